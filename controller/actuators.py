"""Things that a sequence switches, and meters that it reads. Only `write` touches an output."""

import math
from collections.abc import Iterator, Sequence

from config.signals import Counter, Signal, ValveIO
from config.text import Text
from controller.alarms import Alarm, Priority
from controller.batch import Batch
from controller.context import Context
from controller.interlocks import Interlock

PROOF_MARGIN_S = 3.0
ROUNDING = 1e-6  # of a counter
_STRAY_MEMORY_S, _STRAY_ENDS_S = 600.0, 30.0


class Actuator:
    """A plain on/off output, and the base of those that have feedback."""

    def __init__(self, output: Signal, ctx: Context, name: str = "", label: Text | None = None) -> None:
        self.output, self.ctx = output, ctx
        self.name, self.label = name or output.name, label or output.label
        self.interlocks: list[Interlock] = []
        self.wanted = False
        self.blocked = False

    @property
    def fitted(self) -> bool:
        return self.output.fitted

    @property
    def energised(self) -> bool:
        return self.output.value != 0

    @property
    def busy(self) -> bool:
        return self.wanted or self.output.value != 0

    @property
    def at_rest(self) -> bool:
        return not self.energised

    def forbidden_by(self) -> list[Interlock]:
        return [interlock for interlock in self.interlocks if not interlock.permit()]

    def request(self, on: bool = True) -> None:
        self.wanted = on

    def jog(self, direction: int) -> None:
        """A request from manual mode: 1 on, 0 off, and -1 reverse where there is one."""
        self.request(direction > 0)

    def rest(self) -> None:
        """Withdraw the request, and let the actuator come to rest in its own way."""
        self.wanted = False

    def cut(self) -> None:
        """Off at once."""
        self.rest()
        self.output.value = False

    def rearm(self) -> None:
        """A person has asked for the unit to go on: reset whatever has latched."""

    def recover(self, batch: Batch | None) -> None:
        """Before the first scan, with the batch that the last run left unfinished."""

    def write(self) -> None:
        self.output.value = self.wanted and not self.blocked

    def alarms(self) -> Iterator[Alarm]:
        return iter(())


class Valve(Actuator):
    """Proves its position by whichever end switches are wired."""

    def __init__(self, io: ValveIO, ctx: Context, travel_s: float = 2.0, *, passable: bool = False) -> None:
        """If `passable`, the machine may be emptied though the valve is not proved shut."""
        super().__init__(io.valve, ctx, label=io.label)
        self.io, self.travel_s, self._passable = io, travel_s, passable

    @property
    def is_open(self) -> bool:
        if self.io.open.fitted:
            return self.io.open.on
        return self.energised and (self.io.closed.off or not self.io.closed.fitted)

    @property
    def flowing(self) -> bool:
        """Both its output and its switches say that it is open."""
        return self.energised and self.is_open

    @property
    def is_closed(self) -> bool:
        if self.energised:
            return False
        return self.io.closed.on if self.io.closed.fitted else self.io.open.off or not self.io.open.fitted

    def alarms(self) -> Iterator[Alarm]:
        if not (self.io.open.fitted or self.io.closed.fitted):
            return
        action = Text(
            "Check its air supply, its linkage and its end switches.",
            "Revise su aire, su mecanismo y sus finales de carrera.",
        )
        yield Alarm(
            f"{self.io.name}_not_open",
            Text("{v} did not open.", "{v}: no abrió.").format(v=self.label),
            action,
            lambda: self.energised and not self.is_open,
            delay_s=self.travel_s + PROOF_MARGIN_S,
            suspects=(self.io.open, self.io.closed),
        )
        yield Alarm(
            f"{self.io.name}_not_closed",
            Text("{v} is not shut.", "{v}: no está cerrada.").format(v=self.label),
            action
            + Text(
                "To empty the machine, shut the line by hand and have an engineer override the switch.",
                "Para vaciar la máquina, cierre la línea a mano y pida a un ingeniero que puentee el sensor.",
            ),
            lambda: not self.energised and not self.is_closed,
            delay_s=self.travel_s + PROOF_MARGIN_S,
            passable=lambda: self._passable,
            suspects=(self.io.open, self.io.closed),
        )


class Meter:
    """Turns a device's running total into what has passed since the last scan."""

    def __init__(self, counter: Counter) -> None:
        self.counter = counter
        self._last, self._falls = counter.taken, 0

    @property
    def restarts(self) -> int:
        """Each one lost whatever had passed since the reading before it."""
        return self._falls + self.counter.restarts

    def take(self) -> float:
        """What passed while the signal was bad, or the controller dead, is counted when it returns."""
        counter, last = self.counter, self._last
        if counter.value == last or not counter.measured:
            return 0.0
        self._last = counter.taken = counter.value
        if last is None:
            return 0.0
        self._falls += counter.value < last - ROUNDING
        return max(counter.value - last, 0.0)


class StrayFlow:
    """Notices a meter that counts while nothing is asked for: a welded relay, a passing valve, a siphon."""

    def __init__(self, meter: Meter, ctx: Context, least_l: float, run_on_s: float = 0.0) -> None:
        self._counter, self._ctx, self._least_l = meter.counter, ctx, least_l
        self._grace_s = run_on_s + PROOF_MARGIN_S
        self.begun = False
        self._asked_s = self._litres = self._counted_s = 0.0

    def follow(self, litres: float, *, asked: bool) -> None:
        """What a meter shows on coming back may have passed while it was asked for."""
        now_s = self._ctx.now_s
        if asked or not self.begun or not self._counter.good:
            self._asked_s, self.begun = now_s, True
        elif litres and now_s - self._asked_s > self._grace_s:
            self._litres = self._litres * math.exp((self._counted_s - now_s) / _STRAY_MEMORY_S) + litres
            self._counted_s = now_s

    def goes_on(self) -> bool:
        return self._litres > self._least_l and self._ctx.now_s - self._counted_s < _STRAY_ENDS_S

    def alarm(self, code: str, text: Text, action: Text) -> Alarm:
        action += Text(
            "If the meter still counts, an engineer can override it.",
            "Si el medidor sigue contando, un ingeniero puede puentearlo.",
        )
        return Alarm(
            code,
            text,
            action,
            self.goes_on,
            priority=Priority.HIGH,
            danger=True,
            passable=lambda: True,
            suspects=[self._counter],
        )


def enforce(actuators: Sequence[Actuator]) -> Interlock | None:
    """Block every actuator that is forbidden, and return the first interlock that must hold the unit."""
    tripped = None
    for actuator in actuators:
        if actuator.busy:
            broken = actuator.forbidden_by()
            actuator.blocked = bool(broken)
            if broken and actuator.wanted and tripped is None:
                tripped = next((interlock for interlock in broken if interlock.holds), None)
    return tripped
