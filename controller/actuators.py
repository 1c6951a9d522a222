"""Things that a sequence switches, and meters that it reads. Only `write` touches an output."""

from collections.abc import Iterator

from config.signals import Counter, Signal, ValveIO
from config.text import Text
from controller.alarms import Alarm
from controller.batch import Batch
from controller.context import Context
from controller.interlocks import Interlock

PROOF_MARGIN_S = 3.0
ROUNDING = 1e-6  # of a counter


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

    def __init__(self, io: ValveIO, ctx: Context, travel_s: float = 2.0) -> None:
        super().__init__(io.valve, ctx, label=io.label)
        self.io, self.travel_s = io, travel_s

    @property
    def is_open(self) -> bool:
        if self.io.open.fitted:
            return self.io.open.on
        return self.energised and (self.io.closed.off or not self.io.closed.fitted)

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
        )
        yield Alarm(
            f"{self.io.name}_not_closed",
            Text("{v} is not shut.", "{v}: no está cerrada.").format(v=self.label),
            action,
            lambda: not self.energised and not self.is_closed,
            delay_s=self.travel_s + PROOF_MARGIN_S,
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
