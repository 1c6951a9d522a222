"""The most that a quantity could be. It rises on any evidence, and falls only on agreement.

Each scan, the machine says how little and how much the quantity can have changed, from what was commanded
and metered. A reading that keeps within that is believed. One that does not is doubted, until a person's own
observation confirms or outvotes it. Without a reading, the bound falls only when the worst case of the
account and a person both say so.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from config.signals import AnalogIn
from config.text import Text
from controller.alarms import Alarm, Fault, Priority
from controller.context import Context
from controller.phase import Run, Sequence
from controller.prompts import Number
from twin.physics import lag

# As shares of the tolerance:
_NOISE = 1 / 6  # a reading this far behind the account still agrees with it
_BY_EYE = 2 / 3  # a person's figure this near a reading confirms it
_WORTH_STORING = 0.1
_CREEP_PER_S = 1 / 7200  # what evaporation, drips and the like may do unaccounted

_FICKLE_S = 900.0

_TOO_LOW = Text(
    "{s} shows {seen:.0f} {u}, and should show at least {due:.0f}.",
    "{s} indica {seen:.0f} {u} y debería indicar al menos {due:.0f}.",
)
_TOO_HIGH = Text(
    "{s} shows {seen:.0f} {u}, and should show at most {due:.0f}.",
    "{s} indica {seen:.0f} {u} y debería indicar como mucho {due:.0f}.",
)
_CONTRADICTED = Text(
    "{s} shows {seen:.0f} {u}, and its second sensor disagrees.",
    "{s} indica {seen:.0f} {u} y su segundo sensor no coincide.",
)
_OUTVOTED = Text(
    "{s}: a person found {due:.0f} {u}, and the sensors do not bear that out ({seen:.0f}).",
    "{s}: una persona midió {due:.0f} {u} y los sensores no lo confirman ({seen:.0f}).",
)
_CHECK_IT = Text(
    "Resume, or empty the machine: you will be asked to check it by hand.",
    "Reanude o vacíe la máquina: se le pedirá comprobarlo a mano.",
)
_MEND_IT = Text(
    "Mend the sensor and resume, or stop the batch and empty the machine, which needs no sensor.",
    "Repare el sensor y reanude, o pare el lote y vacíe la máquina, para lo que no hace falta.",
)


@dataclass(frozen=True)
class Quantity:
    """What is bounded, and how a person checks it."""

    sensor: AnalogIn
    unit: str
    top: float  # it cannot be more
    tolerance: float  # a reading further than this from the account is doubted
    if_right: Text  # what else would part a sound sensor from the account, and the settings that allow for it
    question: Text
    expects: Number
    per_answer: float = 1.0  # the sensor's units in one of the answer's
    convert: Callable[[float], float] = float  # from the sensor's units
    # Whether any second sensors bear a value out, given how far from it they may be.
    borne_out: Callable[[float, float], bool] = lambda value, within: True
    mark: float = 0.0  # a person confirms a reading only from the same side of this
    unrecorded: float = 0.0  # the most that runs out between the last checkpoint and a power cut's end
    unmetered: bool = False  # only its sensor would show a supply that is stuck on
    harmless: float = math.inf  # from above this, a fall that nobody watched is not taken on one reading


@dataclass
class Known:
    value: float | None = None  # the best estimate; None until there has been a reading
    most: float = 0.0  # what doors, drains, gates and inlets ask
    reckoned: float = (
        0.0  # the account's worst case. Without a reading, `most` falls to it on a person's word
    )
    floor: float = 0.0  # the least and the most that a sound sensor could read by now
    ceiling: float = 0.0
    doubt: Text | None = None
    outvoted: bool = False
    offset: float = 0.0  # of the last figure that a person found, from the reading
    suspect: bool = False
    running_out: bool = False  # so it may be far lower after a power cut than was last stored
    unwatched: float = 0.0  # the worst case after a long break, which stands until a person has checked
    at: float = 0.0  # Unix time


class Bounds:
    def __init__(self, quantity: Quantity, ctx: Context) -> None:
        self.quantity, self.sensor, self._ctx = quantity, quantity.sensor, ctx
        self.reading: float | None = None  # the sensor's own word, smoothed
        self.on_confirmed: Callable[[], None] = lambda: None
        self._stored = ctx.remember(f"{self.sensor.tag}.bounds", Known)
        self._now = known = replace(self._stored)
        self._gap_s = ctx.since_s(known.at) if known.at else 0.0
        self._era = ctx.era
        self._slack = (
            quantity.tolerance / 2 + quantity.unrecorded * known.running_out
        )  # for the first reading
        self._late, self._confirmed_s = 0.0, -math.inf
        self.sensor.doubt, self.sensor.suspect = known.doubt, known.suspect
        if known.value is None:
            self.forget()

    @property
    def value(self) -> float:
        return self._now.value or 0.0

    @property
    def usable(self) -> bool:
        """Whether `value` may correct another account: there has been a reading, and none disputes it."""
        return self._now.value is not None and not self.in_dispute

    @property
    def most(self) -> float:
        return self._now.most

    @property
    def reckoned(self) -> float:
        return self._now.reckoned

    @property
    def least(self) -> float:
        return max(min(self.value, self.reading or 0 if self.trusted else self._now.floor), 0)

    @property
    def behind(self) -> float:
        """How far the reading is under the least that the account gives."""
        return max(self._now.floor - self.value, 0)

    @property
    def trusted(self) -> bool:
        return self.reading is not None and self._now.doubt is None

    @property
    def running_out(self) -> bool:
        return self._now.running_out

    @property
    def in_dispute(self) -> bool:
        """The sensor and the account disagree, and nobody has said which is right."""
        return self._now.doubt is not None and not self._now.outvoted

    @property
    def dt_s(self) -> float:
        """The time that the next `follow` covers, which includes any for which the controller was dead."""
        return self._ctx.dt_s + self._gap_s

    def below(self, limit: float) -> bool:
        return self._now.most < limit

    def forget(self) -> None:
        """Start again from the next reading, and take the worst until it comes."""
        self._now = Known(None, self.quantity.top, self.quantity.top)
        self.sensor.distrust(None)
        self.sensor.suspect = False

    def follow(
        self,
        low: float,
        expected: float,
        high: float,
        smooth_s: float,
        *,
        rises: bool = False,
        falls: bool = False,
    ) -> None:
        """Take the change since the last scan: the least, the likeliest and the most that it can have been.

        While it `rises` or `falls` in ways that nothing accounts for, such a reading is believed. Readings
        are smoothed twice over `smooth_s`, along the likeliest change.
        """
        known, quantity, dt_s, sensed = self._now, self.quantity, self.dt_s, self.sensor.sensed
        self._gap_s, top, tolerance = 0.0, quantity.top, quantity.tolerance
        raw = None if sensed is None else quantity.convert(sensed)
        returns = self.reading is None  # after a restart, a lost link or a broken wire
        if raw is None or self.reading is None:
            self.reading = raw
        else:
            self.reading = lag(max(self.reading + expected, 0), raw, dt_s, smooth_s)
        if known.value is None:
            if raw is not None:
                self._confirm(raw)
            return
        creep = _CREEP_PER_S * tolerance * dt_s
        known.floor += low - creep
        known.ceiling += max(high, 0) + creep  # a fall that comes late lowers no hazard: its phase times it
        known.reckoned = min(max(known.reckoned + high, 0), top)
        known.value = max(known.value + expected, 0)
        if self.reading is not None and not known.outvoted:
            known.value = value = (
                self.reading if self._slack else lag(known.value, self.reading, dt_s, smooth_s)
            )
            known.floor = value if falls else max(known.floor - self._slack, value)
            known.ceiling = value if rises else min(known.ceiling + self._slack, value)
            if returns and known.reckoned > max(quantity.harmless, self.reading + 2 * tolerance):
                known.unwatched, self.sensor.suspect = known.reckoned, True
            self._slack = 0.0
            if known.doubt is None:
                self._judge(value)
            agreed = known.doubt is None and known.floor - value <= _NOISE * tolerance
            known.reckoned = value if agreed else max(known.reckoned, min(value, top))
        if self.trusted:
            known.most = max(known.reckoned, known.unwatched)
        elif (typed := self.sensor.override) is not None and not self.in_dispute:  # a person's word too
            known.most = max(known.reckoned, min(quantity.convert(typed), known.most))
        else:
            known.most = max(known.most, known.reckoned)
        if known.outvoted and quantity.unmetered and self.reading is not None:  # a rise is still evidence
            known.most = max(known.most, min(self.reading + known.offset - _BY_EYE * tolerance, top))
        self._store()

    def runs_out(self, so: bool) -> None:
        if so and not self._now.running_out:
            self._ctx.checkpoints.want()
        self._now.running_out = so

    def allow(self, more: float) -> None:
        """For now, a reading this much further behind the account is not doubted. No bound falls by it."""
        self._late = more

    def _judge(self, value: float) -> None:
        known, tolerance = self._now, self.quantity.tolerance
        if known.floor - value > tolerance + self._late:
            self._doubt(_TOO_LOW, known.floor)
        elif value - known.ceiling > tolerance:
            self._doubt(_TOO_HIGH, known.ceiling)
        elif not self.quantity.borne_out(value, tolerance):
            self._doubt(_CONTRADICTED, value)

    def _doubt(self, text: Text, due: float) -> None:
        sensor, quantity = self.sensor, self.quantity
        seen = quantity.convert(sensor.sensed or 0.0)
        self._now.doubt = text.format(s=sensor.label, seen=seen, due=due, u=quantity.unit)
        sensor.distrust(self._now.doubt)
        self._ctx.checkpoints.want()

    def _confirm(self, value: float) -> None:
        self._now, self._slack = Known(value, value, value, value, value), 0.0
        self.sensor.distrust(None)
        self.on_confirmed()
        self._store()

    def _store(self) -> None:
        """Small changes are not worth a write to the disk."""
        known, stored, least = self._now, self._stored, _WORTH_STORING * self.quantity.tolerance
        known.suspect = self.sensor.suspect
        if (
            stored.value is None
            or self._era is not self._ctx.era
            or abs(self.value - stored.value) + abs(known.most - stored.most) > least
            or known.doubt is not stored.doubt
            or (known.outvoted, known.offset, known.suspect, known.running_out)
            != (stored.outvoted, stored.offset, stored.suspect, stored.running_out)
        ):
            vars(stored).update(vars(known), at=self._ctx.wall())
            self._era = self._ctx.era

    # A person's observation

    def settle(self, run: Run, *, emptying: bool) -> Sequence:
        """Before each step. With a sensor outvoted, the machine can only be emptied."""
        if self.sensor.suspect or self.in_dispute or (self._now.doubt and not emptying):
            yield from self.ask(run, reinstates=not emptying)
        if (doubt := self._now.doubt) and not emptying:
            raise Fault(f"{self.sensor.name}_failed", doubt, _MEND_IT)

    def may_be_below(self, limit: float) -> bool:
        """Either it is proved so, or only a person's word is lacking."""
        return (min(self.value, self.reckoned) if self.trusted else self.reckoned) < limit

    def prove_below(self, run: Run, limit: float) -> Sequence:
        if self.may_be_below(limit) and not self.below(limit):
            yield from self.ask(run)

    def ask(self, run: Run, *, reinstates: bool = False) -> Sequence:
        quantity, key = self.quantity, f"{self.sensor.name}/{len(run.batch.actions)}"
        details = {"signal": self.sensor.name, "per_answer": quantity.per_answer}
        answer = yield from run.ask(quantity.question, "observe", quantity.expects, key, **details)
        self.take_observation(float(answer), reinstates=reinstates)

    def take_observation(self, answer: float, *, reinstates: bool) -> None:
        """A figure that no sensor bears out takes the bound no lower than the account's worst case.

        Once a phase has waited in vain for that, the account's best estimate is the limit instead.
        """
        quantity = self.quantity
        found, known = quantity.convert(answer * quantity.per_answer), self._now
        reading, near = self.reading, _BY_EYE * quantity.tolerance
        limit = self.value if self.sensor.suspect and (reading is None or known.outvoted) else known.reckoned
        # A sensor that keeps being doubted and confirmed would never let the machine be emptied.
        fickle = self.in_dispute and self._ctx.now_s - self._confirmed_s < _FICKLE_S
        vindicated = known.outvoted and found - self.value > near / 2  # the account fell short: a dead meter
        self.sensor.suspect = False
        if (
            reading is not None
            and (reinstates or vindicated or not (known.outvoted or fickle))
            and abs(found - reading) <= near
            and (found < quantity.mark) == (reading < quantity.mark)
            and quantity.borne_out(found, near)
            and quantity.borne_out(reading, quantity.tolerance)
        ):
            self._confirmed_s = self._ctx.now_s
            self._confirm(reading)
            return
        if reading is not None and (reinstates or not known.outvoted):
            known.outvoted = True
            self._doubt(_OUTVOTED, found)
        known.value = known.floor = known.ceiling = found
        known.offset = 0.0 if reading is None else found - reading
        known.most = known.reckoned = max(found, limit)
        known.unwatched = 0.0
        self._store()

    def alarms(self) -> Iterator[Alarm]:
        yield Alarm(
            f"{self.sensor.name}_doubted",
            lambda: self._now.doubt or self.sensor.label,
            _CHECK_IT + self.quantity.if_right,
            lambda: self.in_dispute,
            until=lambda: self._now.doubt is None,
            priority=Priority.HIGH,
            blocks=False,
            danger=True,
        )
