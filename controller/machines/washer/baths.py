"""The phases of a bath: fill, heat, tumble, cool and drain. The drum tumbles through them all."""

from config.machines.washer import steps
from config.text import Text
from controller import filling
from controller.alarms import Fault
from controller.machines.washer.equipment import Washer
from controller.phase import LOOK_S, Run, Sequence
from controller.prompts import Number

_COOL_MARGIN_K = 1.5  # so that noise cannot trip the limit that the bath was cooled for
_DRIP_S = 3.0
_MAX_FLUSHES = 20
_WORST_G_L = 100.0  # what a bath that nobody knows is taken to hold
_WHAT_LOAD = Text(
    "The records do not say what the drum holds, so it will be rinsed as if after the strongest bath. "
    "Enter the dry weight of the garments in it: 0 if it is empty.",
    "Los registros no dicen qué contiene el tambor, así que se enjuagará como tras el baño más fuerte. "
    "Escriba el peso en seco de las prendas que tiene: 0 si está vacío.",
)


def begin(w: Washer, run: Run) -> Sequence:
    """Start the drum, and prove the drain shut. The alarms of each are the deadline."""
    w.tumbling = True
    yield from run.until(lambda: w.still_s <= w.settings.heat.max_still_s and w.drain.is_closed)


def fill(w: Washer, step: steps.Fill, run: Run) -> Sequence:
    yield from _fill(w, run, run.aim(w.physics.bath_l(w.contents.load_kg, step.ratio), "L"), show=True)


def _fill(w: Washer, run: Run, target_l: float, *, show: bool = False) -> Sequence:
    bath, liquor = w.settings.bath, w.contents.liquor

    def lacking_l() -> float:
        if show:
            run.step.actual = liquor.volume_l
        return target_l - liquor.volume_l

    yield from begin(w, run)
    yield from filling.by_meter(
        run, w.water, lacking_l, bath.fill_l_min / 60, vessel=Text("The drum", "El tambor")
    )
    w.contents.bath_l = liquor.volume_l if liquor.volume_l > 1.02 * target_l else target_l


def _top_up(w: Washer, run: Run) -> Sequence:
    """A bath that has lost too much to be heated, as it may in a long hold, is made up on a person's word."""
    contents = w.contents
    lost_l = contents.bath_l - contents.liquor.volume_l
    if lost_l > w.settings.bath.drained_l and w.io.free_liquor_l.below(w.settings.heat.min_free_l):
        text = Text(
            "The bath is too low to heat. Look for a leak, then confirm to make it up to {v:.0f} L with "
            "water. The chemicals that were lost are not replaced.",
            "El baño está muy bajo para calentarlo. Busque una fuga y confirme para completarlo con agua "
            "hasta {v:.0f} L. Los productos químicos perdidos no se reponen.",
        )
        yield from run.ask(text.format(v=contents.bath_l), "top_up", key=str(len(run.batch.actions)))
        yield from _fill(w, run, contents.bath_l)


def heat(w: Washer, step: steps.Heat, run: Run) -> Sequence:
    yield from _top_up(w, run)
    yield from _heat(w, run, run.aim(step.temperature_c, "°C"), show=True)


def _heat(w: Washer, run: Run, wanted_c: float, *, show: bool = False) -> Sequence:
    enough_c = w.reachable_c(wanted_c) - 0.75 * w.settings.heat.band_k
    enough_c = max(enough_c, wanted_c - 0.9 * w.settings.heat.band_k)

    def left_k() -> float:
        if show:
            run.step.actual = w.io.temperature_c.value
        return enough_c - w.io.temperature_c.value

    yield from begin(w, run)
    w.thermostat_c = wanted_c
    no_steam = Fault(
        "heating_slow",
        Text("The bath is not warming as it should.", "El baño no se calienta como debería."),
        Text(
            "Check the boiler, the steam valve and trap, and the thermometer.",
            "Revise la caldera, la válvula y la trampa de vapor, y el termómetro.",
        ),
    )
    yield from run.approach(left_k, w.physics.heating_k_s(w.contents), no_steam, window_s=90)


def tumble(w: Washer, step: steps.Tumble, run: Run) -> Sequence:
    """Only the time spent at temperature counts."""
    target_min, wanted_c = run.aim(step.minutes, "min"), step.temperature_c
    temperature, band_k = w.io.temperature_c, w.settings.heat.band_k
    if wanted_c is not None:
        yield from _top_up(w, run)
    yield from begin(w, run)
    w.thermostat_c = wanted_c
    while (served_min := run.step.actual or 0.0) < target_min:
        if wanted_c is not None and temperature.below(wanted_c - band_k):
            yield from _heat(w, run, wanted_c)
        elif wanted_c is not None and temperature.above(wanted_c + band_k):
            too_hot = Fault(
                "bath_too_hot",
                Text("The bath stays above its temperature.", "El baño sigue por encima de su temperatura."),
                Text("Check that the steam valve shuts.", "Compruebe que la válvula de vapor cierra."),
            )
            cooling_s = w.physics.cooling_s(w.contents, temperature.value, wanted_c, exchanger=True)
            yield from run.until(lambda: temperature.below(wanted_c + band_k), 2 * cooling_s + 300, too_hot)
        else:
            yield 60 * (target_min - served_min)
            run.step.actual = served_min + run.ctx.dt_s / 60


def cool(w: Washer, step: steps.Cool, run: Run) -> Sequence:
    limit_c = run.aim(min(step.temperature_c or 100, w.settings.heat.max_drain_c), "°C")
    for look_s in _cool(w, run, limit_c):
        run.step.actual = w.io.temperature_c.value
        yield look_s
    run.step.actual = w.io.temperature_c.value


def _cool(w: Washer, run: Run, limit_c: float) -> Sequence:
    """By the exchanger; with cold water where there is none, or too little liquor to reach it."""
    temperature, target_c = w.io.temperature_c, limit_c - _COOL_MARGIN_K
    if temperature.below(target_c + _COOL_MARGIN_K / 3):
        return
    yield from begin(w, run)
    expected_s = w.physics.cooling_s(w.contents, temperature.value, target_c, exchanger=w.cooling.fitted)
    deadline_s = run.ctx.now_s + 2 * expected_s + 300
    while not temperature.below(target_c):
        if run.ctx.now_s > deadline_s:
            raise Fault(
                "cooling_slow",
                Text("The bath is not cooling as it should.", "El baño no se enfría como debería."),
                Text(
                    "Check the cooling water and the steam valve. A full drum must be left to cool.",
                    "Revise el agua de enfriamiento y el vapor. Un tambor lleno debe dejarse enfriar.",
                ),
            )
        by_water = not w.cooling.fitted or w.io.free_liquor_l.below(w.settings.heat.min_free_l)
        room_l = 0.98 * w.settings.bath.max_liquor_l - w.contents.liquor.volume_l
        w.water.request(by_water and room_l > 0 and w.has_room)
        w.cooling.request()
        yield LOOK_S if by_water else LOOK_S + 10 * (temperature.value - target_c)
    w.water.rest()
    w.cooling.rest()


def drain(w: Washer, step: steps.Drain, run: Run) -> Sequence:
    run.aim(w.physics.free_l(w.contents), "L")
    run.progress.setdefault("from_l", w.contents.liquor.volume_l)
    for look_s in _drain(w, run):
        run.step.actual = max(run.progress["from_l"] - w.contents.liquor.volume_l, 0)
        yield look_s


def _drain(w: Washer, run: Run) -> Sequence:
    settings = w.settings
    yield from _cool(w, run, settings.heat.max_drain_c)
    w.tumbling = True
    w.drain.request()
    blocked = Fault(
        "drain_slow",
        Text("The bath did not drain in {s:g} s.", "El baño no se desaguó en {s:g} s.").format(
            s=settings.drain.max_s
        ),
        Text("Clear the drain and its lint trap.", "Destape el desagüe y su trampa de pelusa."),
    )
    yield from run.until(lambda: w.drained and w.drain.is_open, settings.drain.max_s, blocked)
    yield from run.wait(_DRIP_S)
    w.drain.rest()
    yield from run.until(lambda: w.drain.is_closed)


def _presume_the_worst(w: Washer, run: Run) -> Sequence:
    contents, most_kg = w.contents, w.settings.capacity_kg
    weight = Number(0, most_kg, "kg", default=most_kg)
    contents.load_kg = float((yield from run.ask(_WHAT_LOAD, "recall_load", weight)))
    contents.liquor.volume_l = (
        contents.load_kg * w.settings.bath.retention_l_per_kg + w.io.free_liquor_l.value
    )
    contents.liquor.add("unknown", _WORST_G_L / 1000 * max(contents.liquor.volume_l, 1))
    contents.unknown = False


def flush(w: Washer, step: steps.Flush, run: Run) -> Sequence:
    """Each round is a whole rinse, so one that was cut short is simply topped up and done again."""
    liquor = w.contents.liquor
    run.step.unit, run.step.actual = "×", run.step.actual or 0

    def done() -> bool:
        cold = w.io.temperature_c.below(w.settings.heat.max_open_c - _COOL_MARGIN_K)
        dilute = all(liquor.g_per_l(c) < w.physics.dilute_g_l for c in liquor.chemicals_kg)
        return w.drained and cold and dilute

    if w.contents.unknown:
        yield from _presume_the_worst(w, run)
    for _ in range(_MAX_FLUSHES):
        if done():
            return
        yield from _fill(
            w, run, min(w.physics.bath_l(w.contents.load_kg, None), 0.95 * w.settings.bath.max_liquor_l)
        )
        yield from run.wait(60 * step.minutes)
        yield from _drain(w, run)
        run.step.actual += 1
    raise Fault(
        "flush_endless",
        Text(
            "Rinsing does not leave the load cold and dilute.",
            "Los enjuagues no dejan la carga fría y diluida.",
        ),
        Text(
            "Check for steam or a chemical leaking in.",
            "Compruebe que no entre vapor ni algún producto químico.",
        ),
    )
