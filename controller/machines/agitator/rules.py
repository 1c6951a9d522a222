"""The agitator's interlocks and alarms."""

from collections.abc import Iterator

from config.text import Text
from controller.alarms import Alarm, Priority, Reaction
from controller.interlocks import Interlock
from controller.machines.agitator.equipment import Agitator

_OVERLOAD_S = 10.0


def interlocks(a: Agitator) -> Iterator[Interlock]:
    io, tank, inlets = a.io, a.settings.tank, [a.water, a.white_water]
    yield Interlock(
        "low_level",
        Text("The level is below {h:g} m.", "El nivel está por debajo de {h:g} m.").format(
            h=tank.min_level_m
        ),
        [a.impeller],
        lambda: a.vessel.level.trusted and a.volume_l > a.physics.min_l,
    )
    if a.horn.fitted:
        yield a.horn.interlock
    yield Interlock(
        "blower_agitation",
        Text("The blower needs the agitator to be turning.", "El soplador requiere que el agitador gire."),
        [a.blower],
        lambda: a.impeller.running and a.impeller.wanted,
    )
    yield Interlock(
        "outlet_shut",
        Text("The outlet is not shut.", "La salida no está cerrada."),
        inlets,
        lambda: a.outlet.is_closed and not a.outlet.wanted,
    )
    yield Interlock(
        "high_level",
        Text("The tank is full.", "El tanque está lleno."),
        inlets,
        lambda: io.level_m.measured and a.vessel.room_l(a.physics.max_l) > 0,
    )
    yield Interlock(
        "too_warm",
        Text("The water is not below {c:g} °C.", "El agua no está por debajo de {c:g} °C.").format(
            c=tank.max_c
        ),
        inlets,
        lambda: io.temperature_c.measured and io.temperature_c.below(tank.max_c),
    )
    yield Interlock(
        "skim_still",
        Text(
            "The agitator must be stopped to skim.", "El agitador debe estar parado para retirar la espuma."
        ),
        [a.skimmer],
        lambda: a.impeller.stopped,
    )
    if detergent := a.pumps.get("detergent"):
        text = Text("There is no pulp to take the detergent.", "No hay pulpa que reciba el detergente.")
        yield Interlock("no_bath", text, [detergent], lambda: a.vessel.covers(a.physics.min_l / 2))
    if io.hose_connected.fitted:
        yield Interlock(
            "hose_connected",
            Text("The hose is not connected.", "La manguera no está conectada."),
            [a.outlet, a.hose],
            lambda: io.hose_connected.on,
        )
    yield Interlock(
        "hose_shut",
        Text(
            "The hose valve must be shut before the outlet opens.",
            "La válvula de la manguera debe estar cerrada antes de abrir la salida.",
        ),
        [a.outlet],
        lambda: a.outlet.energised or a.hose.is_closed,
    )
    yield Interlock("vat_full", Text("The vat is full.", "La tina está llena."), [a.hose], lambda: _room(a))


def _room(a: Agitator) -> bool:
    """In every vat that the hose may be running into, as far as a sensor can tell."""
    vats = a.settings.vats
    fed = [n for n, valve in enumerate(a.vat_valves) if valve.energised]
    if not a.vat_valves:
        fed = list(range(vats.count)) if a.hose_in is None else [a.hose_in]
    return all((a.line.vat_l(n) or 0) < (vats.fill_l + vats.volume_l) / 2 for n in fed)


def alarms(a: Agitator) -> Iterator[Alarm]:
    io, settings, rated_nm = a.io, a.settings, a.physics.rated_torque_nm
    high_m = settings.tank.max_level_m
    yield Alarm(
        "overfull",
        Text("The level is above {h:g} m.", "El nivel supera {h:g} m.").format(h=high_m),
        Text("Shut the water by hand, and check its valves.", "Cierre el agua a mano y revise sus válvulas."),
        lambda: a.vessel.level.value > 1.02 * a.physics.max_l,
        until=lambda: a.vessel.level.value < a.physics.max_l,
        danger=True,
        priority=Priority.HIGH,
        blocks=False,  # or it could not be emptied
    )
    yield from a.vessel.alarms()
    yield Alarm(
        "overload",
        Text("Shaft torque stays above {t:.1f} N·m.", "El par del eje se mantiene sobre {t:.1f} N·m.").format(
            t=rated_nm
        ),
        Text(
            "Isolate the motor, and look for string or plastic round the impeller.",
            "Desconecte el motor y busque cuerdas o plástico enredados en el impulsor.",
        ),
        lambda: io.torque_nm.above(rated_nm),
        delay_s=_OVERLOAD_S,
    )
    yield Alarm(
        "no_white_water",
        Text("No white water came, so fresh water is used.", "No llegó agua blanca; se usa agua limpia."),
        Text("Check the white-water pump and its strainer.", "Revise la bomba de agua blanca y su filtro."),
        lambda: a.white_failed and a.water.energised,
        reaction=Reaction.NONE,
        priority=Priority.LOW,
    )
    yield Alarm(
        "weak_flotation",
        Text("Flotation is below its target.", "La flotación no alcanza su objetivo."),
        Text(
            "Float for longer, and use less water next time.",
            "Prolongue la flotación y use menos agua la próxima vez.",
        ),
        lambda: (
            a.blower.running
            and a.physics.flotability(a.contents.consistency, a.impeller.normal_rpm)
            < settings.blower.flotability
        ),
        reaction=Reaction.NONE,
        priority=Priority.LOW,
    )
