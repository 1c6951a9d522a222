"""Putting a weight of chemical in, by pump or by hand, exactly once."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from config.kind import DosingSettings
from config.signals import DosingIO
from config.text import Text
from controller.actuators import Actuator, Meter, StrayFlow
from controller.alarms import Alarm, Fault, if_sound
from controller.batch import Batch, Dose
from controller.context import METERING_EVERY_S, Context
from controller.interlocks import Interlock
from controller.phase import Run, Sequence
from controller.prompts import Choice, Number

_HALF_POLL_S = 0.025  # stopping this early makes the error as often under as over
_SETTLE_S = 1.0
_WEAKEST = 0.85  # of its rate: what a pump is presumed to deliver, whatever its meter says
_STRAY_S = 2.0  # of the pump's flow
_PULSE_S, _PULSE = 0.4, 0.025  # the shortest pulse: in time, and as a share of the dose
_PORTION_S, _PORTIONS = 300.0, (2, 6)  # by hand: one about this often; the fewest and the most
_CUT_SHORT = Text(
    "{p}: this dose was cut short. The meter shows that {a:.3f} of {t:.3f} kg went in.",
    "{p}: esta dosis quedó interrumpida. Según el medidor entraron {a:.3f} de {t:.3f} kg.",
)
_REST_OR_ENOUGH = Choice(
    {"rest": Text("Add the rest", "Añadir lo que falta"), "enough": Text("Add no more", "No añadir más")},
    default="rest",
)
_COUNT_LOST = Text(
    "{p}: the meter lost its count during this dose. At least {a:.3f} of {t:.3f} kg went in. "
    "Check the stock, and enter how much is in; only the rest will be added.",
    "{p}: el medidor perdió su cuenta durante esta dosis. Entraron al menos {a:.3f} de {t:.3f} kg. "
    "Revise el producto y escriba cuánto entró; solo se añadirá lo que falte.",
)
_NOT_COUNTED = Text(
    "{p}: it ran, and its meter counted too little. At least {a:.3f} of {t:.3f} kg went in; more, if the "
    "meter is stuck. Check the stock, and enter how much is in; only the rest will be added.",
    "{p}: funcionó y su medidor contó muy poco. Entraron al menos {a:.3f} de {t:.3f} kg; más, si el "
    "medidor está pegado. Revise el producto y escriba cuánto entró; solo se añadirá lo que falte.",
)


@dataclass
class _Doubts:
    """What the operator must settle before a pump adds any more to a batch."""

    batch: str = ""
    cut_short: bool = False  # the controller restarted during a dose
    count_lost: bool = False  # the meter restarted during a dose
    stray_kg: float = 0.0  # counted while the controller was dead, for no dose in the journal
    presumed_kg: float = 0.0  # pumped and not counted, unless the pump ran dry


class Curve:
    """A dose spread over a time: evenly, or with the square of the time, so that it starts gently.

    Its clock runs only while the step does, so a hold is never made up for with a rush of chemical.
    """

    def __init__(self, run: Run, seconds: float, *, progressive: bool) -> None:
        self._run, self.seconds, self.power = run, seconds, 2 if progressive else 1

    @property
    def along(self) -> float:
        """The share of the time that has been served."""
        return float(self._run.progress.get("along", 0.0))

    def share(self, along: float) -> float:
        return along**self.power

    def until_s(self, share: float) -> float:
        """How soon this share of the dose is due."""
        return (math.pow(min(max(share, 0), 1), 1 / self.power) - self.along) * self.seconds

    def serve(self, look_s: float) -> Sequence:
        yield look_s
        self._run.progress["along"] = min(self.along + self._run.ctx.dt_s / self.seconds, 1.0)

    def wait(self, along: float) -> Sequence:
        while self.along < along:
            yield from self.serve((along - self.along) * self.seconds)

    @property
    def portions(self) -> int:
        return min(max(round(self.seconds / _PORTION_S), _PORTIONS[0]), _PORTIONS[1])


class DosingPump(Actuator):
    def __init__(self, io: DosingIO, settings: DosingSettings, ctx: Context) -> None:
        super().__init__(io.pump, ctx)
        self.settings, self.meter = settings, Meter(io.meter_l)
        self.rate_kg_s = settings.rate_l_min / 60 * settings.stock_kg_per_l
        self.dose: Dose | None = None  # the dose that what the meter counts belongs to
        self.doubts = ctx.remember(f"{io.pump.tag}.doubts", _Doubts)
        self.unmetered_kg = 0.0  # known by other means than the meter, and not yet taken
        self.uncounted_kg = 0.0  # what its running time says went in and its meter does not, not yet taken
        self.ran_s = 0.0
        self._recovering, self._restarts, self._short_l = False, 0, 0.0
        self._rate_l_s = settings.rate_l_min / 60
        self.stray = StrayFlow(self.meter, ctx, _STRAY_S * self._rate_l_s)
        text = Text("{p}: its meter is not measuring.", "{p}: su medidor no está midiendo.").format(
            p=self.label
        )
        self.interlocks.append(Interlock(f"{self.name}_metered", text, (self,), lambda: io.meter_l.measured))

    def take_l(self) -> float:
        """The stock delivered since the last scan. Call it every scan, whatever the state."""
        litres, running = self.meter.take(), self.output.value != 0
        if litres or running or not self.meter.counter.good or not self.stray.begun:  # most pumps stand idle
            self.stray.follow(litres, asked=running)
        if running:
            self.ran_s += self.ctx.dt_s
            self._fall_short(_WEAKEST * self._rate_l_s * self.ctx.dt_s - litres)
        elif self._short_l:
            self._short_l = max(self._short_l - litres, 0)
        if self.dose:
            self.dose.actual_kg += litres * self.settings.stock_kg_per_l
            self.doubts.count_lost |= self.meter.restarts > self._restarts
            self._restarts = self.meter.restarts
        elif self._recovering:
            self.doubts.stray_kg += litres * self.settings.stock_kg_per_l
            self._recovering = not self.meter.counter.good
        if self.unmetered_kg:
            litres, self.unmetered_kg = litres + self.unmetered_kg / self.settings.stock_kg_per_l, 0.0
        return litres

    def _fall_short(self, litres: float) -> None:
        """A meter that counts well under the pump's flow may be what is wrong."""
        self._short_l += litres
        if self._short_l > self._rate_l_s:
            self.uncounted_kg += self._short_l / _WEAKEST * self.settings.stock_kg_per_l
            self._short_l = 0.0

    def alarms(self) -> Iterator[Alarm]:
        yield self.stray.alarm(
            f"{self.name}_stray",
            Text("{p}: chemical flows while it is off.", "{p}: pasa producto estando apagada.").format(
                p=self.label
            ),
            Text(
                "Shut its stock valve and isolate the pump. Keep the machine shut.",
                "Cierre la llave del producto y desconecte la bomba. Mantenga cerrada la máquina.",
            ),
        )

    def count_towards(self, dose: Dose) -> None:
        self.dose, self._restarts = dose, self.meter.restarts

    def recover(self, batch: Batch | None) -> None:
        if batch:
            self.serve(batch)
            progress = batch.current.progress if batch.current else {}
            if progress.get("pump") == self.name:
                self.dose, self.doubts.cut_short = batch.doses[progress["dose"]], True
            else:
                self._recovering = True

    def serve(self, batch: Batch) -> None:
        if self.doubts.batch != batch.id:
            self.settle(batch)

    def settle(self, batch: Batch) -> None:
        vars(self.doubts).update(vars(_Doubts(batch.id)))

    def jog(self, direction: int) -> None:
        self.dose = None
        super().jog(direction)


def open_dose(run: Run, chemical: str, target_kg: float, *, by_hand: bool) -> Dose:
    """This step's entry in the batch's doses: the same one after a hold."""
    if "dose" not in run.progress:
        run.progress["dose"] = len(run.batch.doses)
        run.batch.doses.append(Dose(chemical, target_kg, by_hand=by_hand))
    dose: Dose = run.batch.doses[run.progress["dose"]]
    dose.by_hand |= by_hand  # its pump may have been taken out of the plant file since
    return dose


def by_pump(run: Run, pump: DosingPump, dose: Dose, curve: Curve | None = None) -> Sequence:
    """Pump what the dose still lacks. One intent on the disk covers all the pulses of a curve."""

    def left_kg() -> float:
        if run.step.unit == "kg":
            run.step.actual = dose.actual_kg
        return dose.target_kg - dose.actual_kg - pump.rate_kg_s * _HALF_POLL_S

    pump.serve(run.batch)
    pump.count_towards(dose)
    run.progress["pump"] = pump.name
    yield from _settle_doubts(run, pump, dose)
    yield from run.write_ahead()
    pump.request(not run.progress.get("enough") and left_kg() > 0)
    no_flow = Fault(
        "dose_no_flow",
        Text("{p}: too little flow.", "{p}: caudal insuficiente.").format(p=pump.label),
        Text(
            "Check the stock, the hose and the meter. On resuming you will be asked how much went in.",
            "Revise el producto, la manguera y el medidor. Al reanudar se le preguntará cuánto entró.",
        )
        + if_sound("rate_l_min"),
    )
    if pump.wanted:
        began_s, before_kg = pump.ran_s, dose.actual_kg
        try:
            looks = run.approach(left_kg, pump.rate_kg_s, no_flow, window_s=5, clock=lambda: pump.ran_s)
            yield from _pulse(pump, dose, curve, looks) if curve else looks
        except Fault:  # a dry pump and a stuck meter look alike: take it as in, until a person says
            missed_kg = pump.rate_kg_s * (pump.ran_s - began_s) - (dose.actual_kg - before_kg)
            pump.doubts.presumed_kg = pump.unmetered_kg = max(missed_kg, 0.0)
            raise
    pump.rest()
    yield from run.wait(_SETTLE_S)
    left_kg()
    enough = run.progress.get("enough")
    pump.dose, run.progress["pump"] = None, None
    if curve and not enough:
        yield from curve.wait(1)
    run.progress["enough"] = False


def _pulse(pump: DosingPump, dose: Dose, curve: Curve, looks: Sequence) -> Sequence:
    """Run from half a pulse behind the curve until half a pulse ahead of it, by the meter."""
    half_kg = max(_PULSE * dose.target_kg, _PULSE_S * pump.rate_kg_s) / 2
    pump.rest()
    for look_s in looks:
        ahead_kg = dose.actual_kg - curve.share(curve.along) * dose.target_kg
        due_s = curve.until_s((dose.actual_kg + half_kg) / dose.target_kg)
        left_s = (half_kg - ahead_kg) / pump.rate_kg_s
        pump.request(due_s <= 0 or (pump.wanted and left_s > _HALF_POLL_S))
        yield from curve.serve(min(look_s, left_s) if pump.wanted else due_s)


def _settle_doubts(run: Run, pump: DosingPump, dose: Dose) -> Sequence:
    """Tell the operator what is known of a dose that was cut short, and let them choose."""
    doubts, key = pump.doubts, str(len(run.batch.actions))
    dose.actual_kg, stray_kg, doubts.stray_kg = dose.actual_kg + doubts.stray_kg, doubts.stray_kg, 0.0
    doubts.cut_short |= stray_kg > 0
    known = {"p": pump.label, "a": dose.actual_kg, "t": dose.target_kg}
    doubts.count_lost |= doubts.cut_short and not pump.meter.counter.value  # it may have gone back to zero
    if doubts.presumed_kg or (doubts.count_lost and dose.actual_kg < dose.target_kg):
        text = _NOT_COUNTED if doubts.presumed_kg else _COUNT_LOST
        lost_kg = pump.rate_kg_s * METERING_EVERY_S / 2 * doubts.count_lost
        likely_kg = min(dose.actual_kg + lost_kg, dose.target_kg)
        low_kg = math.floor(1000 * dose.actual_kg) / 1000
        high_kg = round(max(2 * dose.target_kg, dose.actual_kg) + doubts.presumed_kg + 0.001, 3)
        expects = Number(low_kg, high_kg, "kg", default=max(round(likely_kg, 3), low_kg))
        in_kg = float((yield from run.ask(text.format(**known), "dose_lost", expects, key)))
        pump.unmetered_kg += in_kg - dose.actual_kg - doubts.presumed_kg
        dose.actual_kg = in_kg
    elif doubts.cut_short and dose.actual_kg < dose.target_kg:
        choice = yield from run.ask(_CUT_SHORT.format(**known), "dose_cut", _REST_OR_ENOUGH, key)
        run.progress["enough"] = choice == "enough"
    pump.settle(run.batch)


def by_hand(run: Run, name: Text, dose: Dose, key: str = "", share: float = 1.0) -> Sequence:
    """Ask for what this `share` of the dose lacks. If that was asked before, it may be in already: say so."""
    if run.progress.get("added") == key:
        return
    kg = round(share * dose.target_kg - dose.actual_kg, 3)
    text = Text("Add {kg:g} kg of {c}, and confirm the weight.", "Añada {kg:g} kg de {c} y confirme el peso.")
    if run.progress.get("asked") == key:
        text = Text(
            "You were asked for {kg:g} kg of {c}. Do not add it twice: add only what is missing, "
            "and confirm the total.",
            "Ya se pidieron {kg:g} kg de {c}. No lo añada dos veces: añada solo lo que falte "
            "y confirme el total.",
        )
    run.progress["asked"] = key
    yield from run.write_ahead()
    expects = Number(0, round(5 * kg, 3), "kg", default=kg)
    added_kg = yield from run.ask(
        text.format(kg=kg, c=name), "add", expects, key, chemical=dose.chemical, kg=kg
    )
    dose.actual_kg += float(added_kg)
    run.progress["added"] = key
