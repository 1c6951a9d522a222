"""The washer's interlocks and alarms."""

from collections.abc import Iterator
from functools import partial

from config.machines.washer.sample import Sample
from config.text import Text
from controller.alarms import Alarm, Priority, Reaction
from controller.interlocks import Interlock
from controller.machines.washer.chemistry import hazard
from controller.machines.washer.equipment import Washer
from controller.machines.washer.handling import MAKE_SAFE

_OVERLOAD_S = 10.0
_NOT_TURNING_S = 10.0
_COAST_S = 60.0
_SPARE = 0.0125  # over the limit, so that what a plan fits is not stopped by the error of a meter or a level
_GAS = Text("The gas detector has tripped.", "El detector de gas se disparó.")
_CHECK_DETECTOR = Text(
    "If the air is proved clean, have the detector and its wiring mended.",
    "Si consta que el aire está limpio, haga reparar el detector y su cableado.",
)
_UNFIT = Text(
    "The bath is not fit to take {c}: it is too low or too hot, or has a chemical or a pump that clashes.",
    "El baño no admite {c}: está muy bajo o muy caliente, o hay un producto o una bomba incompatible.",
)
_CLEAR_OUT = Text(
    'Clear the room and run the extraction. Keep the machine shut, stop the batch and run "Make safe".',
    "Desaloje la sala y ponga la extracción. Mantenga cerrada la máquina, "
    'pare el lote y ejecute "Dejar segura".',
)


def interlocks(w: Washer) -> Iterator[Interlock]:
    yield from _enclosure(w)
    yield from _steam(w)
    yield from _liquor(w)
    yield from _tipping(w)
    if w.drum.measures_torque:
        peak_nm = w.settings.drum.peak_torque_nm
        yield Interlock(
            "peak_torque",
            Text("Drum torque is above {t:.0f} N·m.", "El par del tambor supera {t:.0f} N·m.").format(
                t=peak_nm
            ),
            [w.drum],
            lambda: w.io.torque_nm.below(peak_nm),
        )


def _enclosure(w: Washer) -> Iterator[Interlock]:
    process = [w.drum, w.water, w.steam, *w.pumps.values()]
    opening = [w.door, w.raising]
    yield Interlock(
        "door_locked",
        Text("The door is not locked.", "La puerta no está bloqueada."),
        process,
        lambda: w.door.shut,
    )
    yield Interlock(
        "machine_down",
        Text("The machine is not down.", "La máquina no está abajo."),
        process,
        lambda: w.down and not w.raising.energised,
    )
    yield Interlock(
        "drum_still",
        Text("The drum is not at a standstill.", "El tambor no está detenido."),
        opening,
        lambda: w.still and not w.drum.wanted,
    )
    yield Interlock(
        "drained",
        Text("The drum is not drained.", "El tambor no está desaguado."),
        opening,
        lambda: w.vessel.drained,
        action=MAKE_SAFE
        + Text(
            "If the load drips on after each drain, lengthen drain.drip_s in the plant file.",
            "Si la carga sigue goteando tras cada desagüe, alargue drain.drip_s en el archivo de planta.",
        ),
    )
    yield Interlock(
        "cool_to_open",
        Text("The load is not below {c:g} °C.", "La carga no está por debajo de {c:g} °C.").format(
            c=w.settings.heat.max_open_c
        ),
        opening,
        lambda: w.account.cool_to_open,
        action=MAKE_SAFE,
    )
    yield Interlock(
        "safe_to_handle",
        Text("The load is not rinsed safe to handle.", "La carga no está enjuagada para poder manipularla."),
        opening,
        lambda: not w.residue.harmful(w.account.dissolving_l),
        action=MAKE_SAFE,
    )
    yield Interlock(
        "no_fumes",
        Text(
            "Chemicals have met in the drum, or one is still running in.",
            "Se han mezclado productos en el tambor, o sigue entrando uno.",
        ),
        opening,
        lambda: not (w.contents.mixed or any(pump.stray.goes_on() for pump in w.pumps.values())),
        action=MAKE_SAFE,
    )
    if w.io.gas_ok.fitted:
        yield Interlock(
            "gas",
            _GAS,
            [*opening, w.steam, *w.pumps.values()],
            lambda: w.io.gas_ok.on,
            action=_CHECK_DETECTOR,
        )


def _steam(w: Washer) -> Iterator[Interlock]:
    heat, temperature = w.settings.heat, w.io.temperature_c
    yield Interlock(
        "steam_level",
        Text(
            "There is under {v:g} L of free liquor to heat.",
            "Hay menos de {v:g} L de baño libre que calentar.",
        ).format(v=heat.min_free_l),
        [w.steam],
        lambda: w.vessel.covers(heat.min_free_l),
    )
    yield Interlock(
        "steam_turning",
        Text("Steam needs the drum to be turning.", "El vapor requiere que el tambor gire."),
        [w.steam],
        lambda: w.still_s <= heat.max_still_s,
        holds=False,
    )
    yield Interlock(
        "steam_temperature",
        Text(
            "The bath is not known to be below {c:g} °C.", "No consta que el baño esté bajo {c:g} °C."
        ).format(c=heat.trip_c),
        [w.steam],
        lambda: temperature.below(heat.trip_c) and temperature.measured,
    )
    yield Interlock(
        "steam_enzyme",
        Text(
            "More steam would take the enzyme past {c:g} °C.",
            "Más vapor llevaría la enzima a más de {c:g} °C.",
        ).format(c=heat.max_enzyme_c),
        [w.steam],
        lambda: "enzyme" not in w.account.families or temperature.below(heat.max_enzyme_c - w.heater.coast_k),
    )


def _liquor(w: Washer) -> Iterator[Interlock]:
    max_drain_c = w.settings.heat.max_drain_c
    inlets = [w.water, *w.pumps.values()]
    full, level = Text("The drum is full.", "El tambor está lleno."), w.vessel.level
    yield Interlock("full", full, [w.water], lambda: w.account.room_l > 0)
    spare_l = _SPARE * w.settings.bath.max_liquor_l
    small = [*w.pumps.values(), *[w.steam] * w.settings.heat.direct_steam]
    yield Interlock("brim", full, small, lambda: w.account.room_l > -spare_l and not level.in_dispute)
    yield Interlock(
        "drain_shut",
        Text("The drain is not shut.", "El desagüe no está cerrado."),
        [*inlets, w.steam],
        lambda: w.drain.is_closed,
    )
    yield Interlock(
        "hot_drain",
        Text(
            "A bath above {c:g} °C may not be drained.", "No se puede desaguar un baño a más de {c:g} °C."
        ).format(c=max_drain_c),
        [w.drain],
        lambda: w.vessel.heat.below(max_drain_c),
    )
    for chemical, pump in w.pumps.items():
        yield Interlock(
            f"chemistry_{chemical}",
            _UNFIT.format(c=w.unit.chemicals[chemical].name),
            [pump],
            partial(_may_pump, w, chemical),
        )


def _may_pump(w: Washer, chemical: str) -> bool:
    """One pump at a time, as two started together would each find the bath still clean."""
    return hazard(w, chemical) is None and not any(p.busy for c, p in w.pumps.items() if c != chemical)


def _tipping(w: Washer) -> Iterator[Interlock]:
    yield Interlock(
        "tip_button",
        Text("It moves only while the button is held.", "Solo se mueve mientras se presiona el pulsador."),
        [w.hydraulics, w.raising, w.lowering],
        lambda: w.io.tip_button.on,
        holds=False,
        released=lambda: w.io.tip_button.off,
    )
    yield Interlock(
        "tip_door_open",
        Text("The door must be open to tip.", "La puerta debe estar abierta para voltear."),
        [w.raising],
        lambda: w.io.door_closed.off,
    )
    yield Interlock(
        "tip_limit",
        Text("The machine is fully tipped.", "La máquina está volteada del todo."),
        [w.raising],
        lambda: not w.io.tilt_deg.measured or w.io.tilt_deg.value < w.settings.tip.angle_deg,
        holds=False,
    )
    yield Interlock(
        "tip_one_way",
        Text("It cannot be raised and lowered at once.", "No se puede subir y bajar a la vez."),
        [w.raising],
        lambda: not w.lowering.wanted,
    )


def alarms(w: Washer) -> Iterator[Alarm]:
    io, physics, settings = w.io, w.physics, w.settings
    yield Alarm(
        "over_temperature",
        Text("The bath is above {c:g} °C.", "El baño supera {c:g} °C.").format(c=settings.heat.trip_c),
        Text(
            'Shut the steam by hand, then run "Make safe".',
            'Cierre el vapor a mano y ejecute "Dejar segura".',
        ),
        lambda: (io.temperature_c.sensed or 0) > settings.heat.trip_c,
        until=lambda: (io.temperature_c.sensed or 0) < settings.heat.trip_c - 2,
        reaction=Reaction.ABORT,
        priority=Priority.HIGH,
        blocks=False,  # or nothing could be started to cool it
        danger=True,
    )
    yield Alarm(
        "low_air",
        Text("Air pressure is below {p:.2f} bar.", "La presión de aire es menor de {p:.2f} bar.").format(
            p=physics.min_air_bar
        ),
        Text(
            "Start the utilities if the compressor is off, and listen for leaks.",
            "Arranque los servicios si el compresor está apagado y busque fugas.",
        ),
        lambda: io.air_bar.below(physics.min_air_bar),
        until=lambda: io.air_bar.above(physics.min_air_bar + 0.05),
        delay_s=settings.drain.low_air_s,
        passable=lambda: True,  # the drain and the bolt prove their own moves
        suspects=[io.air_bar],
    )
    yield Alarm(
        "overfull",
        Text("The drum is over its limit of {v:g} L.", "El tambor supera su límite de {v:g} L.").format(
            v=settings.bath.max_liquor_l
        ),
        Text("Shut the water by hand, and check its valve.", "Cierre el agua a mano y revise su válvula."),
        lambda: w.contents.liquor.volume_l > 1.02 * settings.bath.max_liquor_l,
        until=lambda: w.contents.liquor.volume_l < settings.bath.max_liquor_l,
        priority=Priority.HIGH,
        blocks=False,
        danger=True,
    )
    yield Alarm(
        "overload",
        Text(
            "Drum torque stays above {t:.0f} N·m.", "El par del tambor se mantiene sobre {t:.0f} N·m."
        ).format(t=physics.continuous_torque_nm),
        Text("Check the load's weight and the bearings.", "Revise el peso de la carga y los rodamientos."),
        lambda: io.torque_nm.above(physics.continuous_torque_nm) and w.drum.ramp_rpm == w.drum.wanted_rpm,
        delay_s=_OVERLOAD_S,
        suspects=[io.drum.torque_pct, io.drum.power_kw],
    )
    yield Alarm(
        "overspeed",
        Text(
            "Above {n:.0f} rpm the load sticks to the drum.",
            "A más de {n:.0f} rpm la carga se pega al tambor.",
        ).format(n=physics.centrifuging_rpm),
        Text(
            "Check the drive's speed scaling and the pulleys.", "Revise la escala del variador y las poleas."
        ),
        lambda: io.drum_rpm.good and abs(io.drum_rpm.value) > physics.centrifuging_rpm,
        delay_s=2,
    )
    yield Alarm(
        "drum_not_turning",
        Text("The motor runs but the drum does not turn.", "El motor gira pero el tambor no."),
        Text("Check the belts and the standstill sensor.", "Revise las correas y el sensor de reposo."),
        lambda: w.drum.energised and w.drum.running and io.standstill.on,
        delay_s=_NOT_TURNING_S,
    )
    yield Alarm(  # or the drum would wait for ever to turn again, while its bath was heated and dosed
        "standstill_unseen",
        Text(
            "The motor has stopped, and the drum is not seen to stand still.",
            "El motor paró y no consta que el tambor esté detenido.",
        ),
        Text(
            "Have the standstill sensor mended. Meanwhile the bath can be cooled and drained.",
            "Haga reparar el sensor de reposo. Mientras tanto se puede enfriar y desaguar el baño.",
        ),
        lambda: w.tumbling and w.drum.stopped and not w.drum.wanted and io.standstill.off,
        delay_s=settings.heat.max_still_s if w.drum.on_drive else _COAST_S,
        until=lambda: not io.standstill.off,
        passable=lambda: True,
    )
    yield from w.vessel.alarms()
    yield from _with_everything_off(w)


def _waits(w: Washer) -> bool:
    """For a person, and with no end set."""
    step = w.batch.current if w.batch else None
    return not w.tumbling or bool(step and step.phase == Sample.phase)


def _with_everything_off(w: Washer) -> Iterator[Alarm]:
    """Dangers that no interlock sees, as no output need be on."""
    live = {name for name, family in w.unit.chemistry.families.items() if family.live}
    yield Alarm(
        "creeping",
        Text("The machine tilts or sinks by itself.", "La máquina se inclina o baja por sí sola."),
        Text(
            "Keep everyone from under it, and prop it. Check the hydraulics and the tilt sensor.",
            "No deje a nadie debajo y apuntálela. Revise la hidráulica y el sensor de inclinación.",
        ),
        lambda: w.creeps,
        priority=Priority.HIGH,
        blocks=False,
        danger=True,
        suspects=[w.io.tilt_deg],
    )
    yield Alarm(
        "not_level",
        Text(
            "The down switch is on, and the machine is tilted.",
            "El sensor dice que está abajo y la máquina está inclinada.",
        ),
        Text(
            "Check the down switch and the tilt sensor.",
            "Revise el sensor de máquina abajo y el de inclinación.",
        ),
        lambda: w.io.down.on and not w.down,
        delay_s=2,
        blocks=False,
        suspects=[w.io.tilt_deg],
    )
    yield Alarm(
        "chemicals_met",
        Text(
            "Chemicals that must not meet are in the drum together.",
            "Hay juntos en el tambor productos que no deben mezclarse.",
        ),
        _CLEAR_OUT,
        lambda: w.contents.mixed,
        priority=Priority.HIGH,
        danger=True,
        passable=lambda: True,
    )
    yield Alarm(
        "gas",
        _GAS,
        _CLEAR_OUT + _CHECK_DETECTOR,
        lambda: w.io.gas_ok.off,
        priority=Priority.HIGH,
        danger=True,
        passable=lambda: True,
    )
    yield Alarm(
        "standing",
        Text(
            "The load stands in a bath of enzyme or bleach, which goes on working on it.",
            "La carga está parada en un baño de enzima o blanqueador, que sigue actuando.",
        ),
        Text(
            'Judge the sample or resume the batch, or stop it and run "Make safe".',
            'Juzgue la muestra o reanude el lote, o párelo y ejecute "Dejar segura".',
        ),
        lambda: _waits(w) and bool(w.contents.dosed) and not live.isdisjoint(w.account.families),
        delay_s=60 * w.settings.bath.max_standing_min,
        reaction=Reaction.NONE,
        danger=True,
    )
