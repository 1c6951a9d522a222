"""Rinsing that no recipe spells out: until all is dilute, or for a load that holds extra water."""

import math
from collections.abc import Callable, Mapping
from itertools import takewhile

from config.machines.washer import steps
from config.text import Text
from controller.alarms import Fault
from controller.batch import Batch, Incident
from controller.machines.washer import baths
from controller.machines.washer.equipment import Washer
from controller.phase import Run, Sequence
from controller.prompts import Number
from controller.residue import Excess

_MAX_RINSES = 20
_RINSE_MIN = 2.0
_WHAT_LOAD = Text(
    "The records do not say what the drum holds, so it will be rinsed as if after the strongest bath. "
    "Enter the dry weight of the garments in it: 0 if it is empty.",
    "Los registros no dicen qué contiene el tambor, así que se enjuagará como tras el baño más fuerte. "
    "Escriba el peso en seco de las prendas que tiene: 0 si está vacío.",
)
_ONE_MORE = Text(
    "A rinse was added, as the load still held more {f} than planned.",
    "Se añadió un enjuague, pues la carga aún tenía más {f} que lo previsto.",
)
_ENDLESS = Fault(
    "flush_endless",
    Text(
        "Rinsing does not leave the load cold and dilute.", "Los enjuagues no dejan la carga fría y diluida."
    ),
    Text(
        "Check for steam or a chemical leaking in.", "Compruebe que no entre vapor ni algún producto químico."
    ),
)


def _rinse_l(w: Washer) -> float:
    """Enough for any load that may be there beyond the typed one, and with room left for its water."""
    bath, hidden_l = w.settings.bath, w.account.hidden_l
    return min(w.account.bath_l(None) + bath.rinse_ratio * hidden_l, 0.95 * bath.max_liquor_l - hidden_l)


def _rinse(w: Washer, run: Run, minutes: float) -> Sequence:
    """A whole one, so a rinse that was cut short is simply topped up and done again."""
    yield from baths.fill_by_either(w, run, _rinse_l(w))
    w.tumbling = True
    yield from run.wait(60 * minutes)
    yield from baths.empty(w, run)


def lacking(w: Washer, excess: Excess) -> Text:
    """Says what the load holds, and the rinses that would take it below its limit."""
    stays_l = w.account.wet_l + w.account.hidden_l
    carried = stays_l / (stays_l + _rinse_l(w) - w.physics.soaked_l(w.contents))
    return Text(
        "It holds up to {g:.3g} g/L of {f}, over the limit of {most:.3g}. Rinses lacking: {n}.",
        "Contiene hasta {g:.3g} g/L de {f}, sobre el límite de {most:.3g}. Enjuagues que faltan: {n}.",
    ).format(
        g=excess.g_per_l,
        f=excess.name,
        most=excess.limit,
        n=math.floor(math.log(excess.times) / -math.log(min(carried, 0.99))) + 1,
    )


def flush(w: Washer, step: steps.Flush, run: Run) -> Sequence:
    cold_c, most_kg = w.settings.heat.max_open_c - baths.COOL_MARGIN_K, w.settings.capacity_kg
    run.step.unit, run.step.actual = "×", run.step.actual or 0
    if w.contents.unknown or w.contents.unseen:
        load_kg = float(
            (yield from run.ask(_WHAT_LOAD, "recall_load", Number(0, most_kg, "kg", default=most_kg)))
        )
        if w.contents.unknown or load_kg:
            w.account.presume_the_worst(load_kg)
        w.contents.unseen = False
    for _ in range(_MAX_RINSES):
        if w.vessel.drained and w.residue.dilute(w.account.dissolving_l):
            yield from w.vessel.heat.prove_below(run, cold_c)
            if run.step.actual and w.vessel.heat.trusted and not w.vessel.heat.below(cold_c):
                yield from w.vessel.heat.ask(run)  # cold water should have done it by now
            if w.vessel.heat.below(cold_c):
                return
        yield from _rinse(w, run, step.minutes)
        run.step.actual += 1
    raise _ENDLESS


def _on_paper_kg(w: Washer, batch: Batch) -> dict[str, float]:
    """What the drum would hold if this batch's load were as the plant file says."""
    held_l = bath_l = w.contents.load_kg * w.settings.bath.retention_l_per_kg
    kg: dict[str, float] = {}
    for step in batch.steps[: batch.steps_done]:
        if "dose" in step.progress:
            dose = batch.doses[step.progress["dose"]]
            kg[dose.chemical] = kg.get(dose.chemical, 0.0) + dose.target_kg
        elif step.phase == steps.Fill.phase:
            bath_l = max(step.target or 0.0, step.actual or 0.0)  # a bath made deeper was dosed for that
        elif step.phase == steps.Drain.phase and bath_l:
            kg, bath_l = {name: each * held_l / bath_l for name, each in kg.items()}, held_l
    return w.residue.kg | kg


def make_up(w: Washer, run: Run, too_much: Callable[[Mapping[str, float]], Excess | None]) -> Sequence:
    """Rinse while there is `too_much`, if the recipe's own rinses would have done on paper."""
    for _ in range(_MAX_RINSES):
        excess = too_much(w.residue.kg)
        if not run.progress.get("making_up"):
            if not (excess and w.vessel.drained and w.door.shut) or too_much(_on_paper_kg(w, run.batch)):
                return
            run.batch.actions.append(Incident(run.batch.duration_s, "rinse", _ONE_MORE.format(f=excess.name)))
        run.progress["making_up"] = True
        yield from _rinse(w, run, _RINSE_MIN)
        run.progress["making_up"] = False
    raise _ENDLESS


def as_ratio(w: Washer, step: steps.Fill) -> steps.Fill:
    """For the load that is in the drum."""
    held = w.contents.retention_l_per_kg or w.settings.bath.retention_l_per_kg
    return step.model_copy(update={"ratio": step.holding(held), "free_ratio": None})


def fill(w: Washer, step: steps.Fill, run: Run) -> Sequence:
    """The load is first rinsed fit for what this bath will be given."""
    step = as_ratio(w, step)
    later = run.batch.order["steps"][run.batch.steps_done :]
    bath = takewhile(lambda each: each["phase"] != steps.Drain.phase, later)
    chemicals = [each["chemical"] for each in bath if "chemical" in each]

    def clash(kg: Mapping[str, float]) -> Excess | None:
        return next(
            filter(None, (w.residue.clash(c, 0.95 * w.account.bath_l(step.ratio), kg) for c in chemicals)),
            None,
        )

    yield from make_up(w, run, clash)
    yield from baths.fill(w, step, run)
