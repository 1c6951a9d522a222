"""The washer's interlocks and alarms."""

from collections.abc import Iterator
from functools import partial

from config.text import Text
from controller.alarms import Alarm, Priority, Reaction
from controller.interlocks import Interlock
from controller.machines.washer.chemistry import hazard
from controller.machines.washer.equipment import Washer

_OVERLOAD_S = 10.0
_NOT_TURNING_S = 10.0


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
        lambda: w.io.down.on and not w.raising.energised,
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
        lambda: w.drained,
    )
    yield Interlock(
        "cool_to_open",
        Text("The load is not below {c:g} °C.", "La carga no está por debajo de {c:g} °C.").format(
            c=w.settings.heat.max_open_c
        ),
        opening,
        lambda: w.cool_to_open,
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
        lambda: w.io.free_liquor_l.above(heat.min_free_l) and w.io.level_m.measured,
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
        lambda: not w.holds_enzyme or temperature.below(heat.max_enzyme_c - w.coast_k),
    )


def _liquor(w: Washer) -> Iterator[Interlock]:
    max_drain_c = w.settings.heat.max_drain_c
    inlets = [w.water, *w.pumps.values()]
    yield Interlock("full", Text("The drum is full.", "El tambor está lleno."), inlets, lambda: w.has_room)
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
        lambda: w.io.temperature_c.below(max_drain_c),
    )
    for chemical, pump in w.pumps.items():
        yield Interlock(
            f"chemistry_{chemical}",
            Text("The bath is not fit to take {c}.", "El baño no admite {c}.").format(
                c=w.unit.chemicals[chemical].name
            ),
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
        lambda: w.io.tilt_deg.below(w.settings.tip.angle_deg),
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
        lambda: io.temperature_c.above(settings.heat.trip_c),
        until=lambda: io.temperature_c.below(settings.heat.trip_c - 2),
        reaction=Reaction.ABORT,
        priority=Priority.HIGH,
        blocks=False,  # or nothing could be started to cool it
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
    )
    yield Alarm(
        "overfull",
        Text("The drum is over its limit of {v:g} L.", "El tambor supera su límite de {v:g} L.").format(
            v=settings.bath.max_liquor_l
        ),
        Text("Shut the water by hand, and check its valve.", "Cierre el agua a mano y revise su válvula."),
        lambda: io.liquor_l.above(1.02 * settings.bath.max_liquor_l),
        until=lambda: io.liquor_l.below(settings.bath.max_liquor_l),
        priority=Priority.HIGH,
        blocks=False,
    )
    yield Alarm(
        "overload",
        Text(
            "Drum torque stays above {t:.0f} N·m.", "El par del tambor se mantiene sobre {t:.0f} N·m."
        ).format(t=physics.continuous_torque_nm),
        Text("Check the load's weight and the bearings.", "Revise el peso de la carga y los rodamientos."),
        lambda: io.torque_nm.above(physics.continuous_torque_nm),
        delay_s=_OVERLOAD_S,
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
