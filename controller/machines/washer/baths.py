"""The phases of a bath: fill, heat, tumble, cool and drain. The drum tumbles through them all."""

from config.machines.washer import steps
from config.text import Text
from controller import filling
from controller.alarms import Fault, if_sound
from controller.machines.washer.equipment import Rhythm, Washer
from controller.phase import LOOK_S, Run, Sequence

COOL_MARGIN_K = 1.5  # so that noise cannot trip the limit that the bath was cooled for
_TOP_UPS = 8
_NEAR_L = 5.0
_DRAIN_LOOK = 0.25  # of the time left
_NOT_COOLING = Text("The bath is not cooling as it should.", "El baño no se enfría como debería.")
_CHECK_COOLING = Text(
    "Check the cooling water and the steam valve. A full drum must be left to cool.",
    "Revise el agua de enfriamiento y el vapor. Un tambor lleno debe dejarse enfriar.",
) + if_sound("heat.cooling_kw_per_k")


def begin(w: Washer, run: Run, *, keeps_level: bool = True) -> Sequence:
    """Start the drum, and prove the drain shut. The alarms of each are the deadline."""
    w.tumbling, w.keeps_level = True, keeps_level
    yield from run.until(lambda: w.still_s <= w.settings.heat.max_still_s and w.drain.is_closed)


def fill(w: Washer, step: steps.Fill, run: Run) -> Sequence:
    """A load that holds more than the plant file says gets more, until enough stays free."""
    yield from _fill(w, run, run.aim(w.physics.bath_l(w.contents.load_kg, step.ratio), "L"), show=True)
    yield from _free_enough(w, run, show=True)


def _free_enough(w: Washer, run: Run, *, show: bool = False) -> Sequence:
    bath = w.settings.bath
    for _ in range(_TOP_UPS):
        if (lacking_l := bath.min_free_l - w.vessel.level.value) < _NEAR_L or w.account.room_l < 2 * _NEAR_L:
            break
        yield from _fill(w, run, w.contents.liquor.volume_l + lacking_l, show=show)


def _fill(w: Washer, run: Run, target_l: float, *, show: bool = False) -> Sequence:
    liquor, vessel = w.contents.liquor, w.vessel

    def lacking_l() -> float:
        if show:
            run.step.actual = liquor.volume_l
        seen_l = w.physics.held_l(w.contents) + vessel.level.value if vessel.by_either else 0.0
        lacking_l = target_l - max(liquor.volume_l, seen_l)
        spare_l = target_l * (0.5 if vessel.by_either else 0.1)  # with no level, the bound leaves little room
        return min(lacking_l, max(w.account.room_l - _NEAR_L, lacking_l - spare_l))

    yield from begin(w, run, keeps_level=False)
    yield from filling.by_meter(
        run, w.water, lacking_l, w.settings.bath.fill_l_min / 60, vessel=Text("The drum", "El tambor")
    )
    w.contents.bath_l = liquor.volume_l if liquor.volume_l > 1.02 * target_l else target_l


def fill_by_either(w: Washer, run: Run, target_l: float) -> Sequence:
    """For a rinse, which must not wait on the repair of a meter or of a level sensor."""
    contents, vessel = w.contents, w.vessel
    soaked = bool(contents.retention_l_per_kg) and not contents.soaking
    vessel.by_either = w.io.level_m.suspect = True  # until the fill has been judged
    yield from _fill(w, run, target_l)
    w.tumbling = False
    metered_l = w.physics.free_l(contents)
    yield from vessel.judge_fill(
        run, metered_l if soaked else min(metered_l, vessel.level.value + w.account.wet_l)
    )
    vessel.by_either = False


def _top_up(w: Washer, run: Run) -> Sequence:
    """A bath that has lost too much to be heated, as it may in a long hold, is made up on a person's word."""
    contents, level = w.contents, w.vessel.level
    left_l = w.physics.held_l(contents) + level.value
    if (
        contents.bath_l - left_l > w.settings.bath.drained_l
        and level.value < w.settings.heat.min_free_l + _NEAR_L
    ):
        text = Text(
            "The bath is too low to heat. Look for a leak, then confirm to make it up to {v:.0f} L with "
            "water. The chemicals that were lost are not replaced.",
            "El baño está muy bajo para calentarlo. Busque una fuga y confirme para completarlo con agua "
            "hasta {v:.0f} L. Los productos químicos perdidos no se reponen.",
        )
        yield from run.ask(text.format(v=contents.bath_l), "top_up", key=str(len(run.batch.actions)))
        contents.liquor.remove(max(w.physics.free_l(contents) - level.value, 0))
        yield from _fill(w, run, contents.bath_l)
    elif contents.bath_l and level.trusted and level.value < w.settings.heat.min_free_l + _NEAR_L:
        yield from _free_enough(w, run)  # the load has soaked it up


def heat(w: Washer, step: steps.Heat, run: Run) -> Sequence:
    yield from _top_up(w, run)
    yield from _heat(w, run, run.aim(step.temperature_c, "°C"), show=True)


def warm_enough_c(w: Washer, wanted_c: float) -> float:
    band_k = w.settings.heat.band_k
    return max(w.reachable_c(wanted_c) - 0.75 * band_k, wanted_c - 0.9 * band_k)


def heating_window_s(w: Washer) -> float:
    return 90 + 4 * w.heater.late_s


def no_steam(w: Washer) -> Fault:
    return Fault(
        "heating_slow",
        Text("The bath is not warming as it should.", "El baño no se calienta como debería."),
        Text(
            "Check the boiler, the steam valve and trap, and the thermometer.",
            "Revise la caldera, la válvula y la trampa de vapor, y el termómetro.",
        )
        + if_sound("heat.steam_kw"),
        suspects=[w.io.temperature_c],
    )


def _heat(w: Washer, run: Run, wanted_c: float, *, show: bool = False) -> Sequence:
    enough_c = warm_enough_c(w, wanted_c)

    def left_k() -> float:
        if show:
            run.step.actual = w.io.temperature_c.value
        return enough_c - w.io.temperature_c.value

    yield from begin(w, run)
    w.thermostat_c = wanted_c
    for look_s in run.approach(left_k, w.physics.heating_k_s(w.contents), no_steam(w), heating_window_s(w)):
        if w.io.temperature_c.suspect:
            w.thermostat_c = None
            yield from w.vessel.heat.settle(run, emptying=False)
            yield from _heat(w, run, wanted_c, show=show)
            return
        yield look_s


def keep_at(w: Washer, run: Run, wanted_c: float) -> Sequence:
    """Bring a cold bath up to its temperature, and leave the thermostat on."""
    yield from _top_up(w, run)
    if w.io.temperature_c.below(wanted_c - w.settings.heat.band_k):
        yield from _heat(w, run, wanted_c)
    w.thermostat_c = wanted_c


def tumble(w: Washer, step: steps.Tumble, run: Run) -> Sequence:
    """Only the time spent at temperature counts."""
    target_min, wanted_c = run.aim(step.minutes, "min"), step.temperature_c
    temperature, band_k = w.io.temperature_c, w.settings.heat.band_k
    if wanted_c is not None:
        yield from _top_up(w, run)
    yield from begin(w, run)
    w.thermostat_c = wanted_c
    while (served_min := run.step.actual or 0.0) < target_min:
        w.rhythm = Rhythm(step.rpm)  # steam and cooling need a drum that does not rest
        if wanted_c is not None and temperature.below(wanted_c - band_k):
            yield from _heat(w, run, wanted_c)
        elif wanted_c is not None and temperature.above(wanted_c + band_k):
            too_hot = Fault(
                "bath_too_hot",
                Text("The bath stays above its temperature.", "El baño sigue por encima de su temperatura."),
                Text("Check that the steam valve shuts.", "Compruebe que la válvula de vapor cierra."),
                suspects=[temperature],
            )
            cooling_s = w.physics.cooling_s(w.contents, temperature.value, wanted_c, exchanger=True)
            yield from run.until(lambda: temperature.below(wanted_c + band_k), 2 * cooling_s + 300, too_hot)
        else:
            w.rhythm = Rhythm(step.rpm, step.run_s, step.rest_s)
            yield 60 * (target_min - served_min)
            run.step.actual = served_min + run.ctx.dt_s / 60


def cool(w: Washer, step: steps.Cool, run: Run) -> Sequence:
    limit_c = run.aim(min(step.temperature_c or 100, w.settings.heat.max_drain_c), "°C")
    for look_s in _cool(w, run, limit_c):
        run.step.actual = w.vessel.heat.value
        yield look_s
    run.step.actual = w.vessel.heat.value


def no_cooling(w: Washer) -> Fault:
    return Fault("cooling_slow", _NOT_COOLING, _CHECK_COOLING, suspects=[w.io.temperature_c])


def cools_by_water(w: Washer) -> bool:
    return not w.cooling.fitted or w.vessel.level.value < w.settings.heat.min_free_l


def ask_for_cooling(w: Washer, on: bool = True) -> None:
    room = w.account.room_l > 0.02 * w.settings.bath.max_liquor_l
    w.water.request(on and cools_by_water(w) and room and w.drain.is_closed and not w.io.standstill.on)
    w.cooling.request(on)


def _cool(w: Washer, run: Run, limit_c: float) -> Sequence:
    """By the exchanger; with cold water where there is none, or too little liquor to reach it.

    With no thermometer to go by, it cools for the worst case, and a person then checks.
    """
    heat, target_c = w.vessel.heat, limit_c - COOL_MARGIN_K
    while not heat.below(target_c + COOL_MARGIN_K / 3):
        w.tumbling = True
        expected_s = w.physics.cooling_s(w.contents, heat.most, target_c, exchanger=w.cooling.fitted)
        deadline_s = run.ctx.now_s + (2 if heat.trusted else 4) * expected_s + 300
        while heat.reckoned >= target_c:
            if run.ctx.now_s > deadline_s:
                raise no_cooling(w)
            ask_for_cooling(w)
            yield LOOK_S if cools_by_water(w) else w.cooling_look_s(heat.reckoned, target_c)
        w.water.rest()
        w.cooling.rest()
        yield from heat.prove_below(run, target_c)


def drain(w: Washer, step: steps.Drain, run: Run) -> Sequence:
    liquor = w.contents.liquor
    run.aim(w.physics.free_l(w.contents), "L")
    ph = liquor.ph(w.unit.chemicals, w.unit.site.water_alkalinity_meq_l)
    bath = run.progress.setdefault("bath", {"liquor_l": liquor.volume_l, "ph": round(ph, 1)})
    for look_s in empty(w, run):
        run.step.actual = max(bath["liquor_l"] - liquor.volume_l, 0)
        yield look_s


def empty(w: Washer, run: Run) -> Sequence:
    """With no level to go by, it drains for the worst case, and a person then looks."""
    vessel, max_s = w.vessel, w.settings.drain.max_s
    yield from _cool(w, run, w.settings.heat.max_drain_c)
    w.tumbling = True
    w.drain.request()
    blocked = Fault(
        "drain_slow",
        Text("The bath did not drain in {s:g} s.", "El baño no se desaguó en {s:g} s.").format(s=max_s),
        Text("Clear the drain and its lint trap.", "Destape el desagüe y su trampa de pelusa.")
        + if_sound("drain.max_s"),
        suspects=[w.io.level_m],
    )
    within_s = max_s if vessel.level.trusted else 3 * max_s
    for look_s in run.until(lambda: vessel.may_be_drained and w.drain.is_open, within_s, blocked):
        left_s = vessel.level.value / w.physics.drain_l_s(vessel.level.value)
        yield w.stride(look_s, _DRAIN_LOOK * left_s * w.drain.is_open)
    yield from run.wait(w.settings.drain.drip_s)
    yield from vessel.prove_drained(run)
    yield from run.until(lambda: vessel.drained, w.settings.drain.drip_s, blocked)
    if not vessel.level.trusted:
        yield 0  # the account takes in what the person saw while the drain is still open
    w.drain.rest()
    yield from run.until(lambda: w.drain.is_closed)
