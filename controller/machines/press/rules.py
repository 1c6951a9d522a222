"""The press's interlocks and alarms."""

from collections.abc import Iterator

from config.text import Text
from controller.alarms import Alarm, Priority, Reaction
from controller.interlocks import Interlock
from controller.machines.press.equipment import Press

_DEADBAND_KN = 1.0  # of the force alarms

UNGUARDED = Text(
    "This motor could break the frame if the load cell stuck. Measure its power, or limit its torque.",
    "Este motor podría romper el marco si se pega la celda de carga. Mida su potencia, o limite su par.",
)


def interlocks(p: Press) -> Iterator[Interlock]:
    """None of them forbids opening, short of the top."""
    io, screw = p.io, p.screw
    if not screw.fitted:
        return
    yield Interlock(
        "force",
        Text(
            "The force is not known to be below {f:.0f} kN.",
            "No consta que la fuerza sea menor de {f:.0f} kN.",
        ).format(f=screw.most_kn),
        [screw],
        lambda: not screw.closing or screw.force_kn < screw.most_kn,
    )
    if p.unguarded:
        yield Interlock("unguarded", UNGUARDED, [screw], lambda: not screw.closing)
    yield Interlock(
        "two_hand",
        Text("It closes only with both hands on the control.", "Solo cierra con ambas manos en el mando."),
        [screw],
        lambda: not screw.closing or io.two_hand.on,
        holds=False,
        released=lambda: screw.wanted_rpm < 0 or io.two_hand.off,
    )
    yield Interlock(
        "platen_up",
        Text("The press is fully open.", "La prensa está abierta del todo."),
        [screw],
        lambda: min(screw.wanted_rpm, screw.ramp_rpm) >= 0 or screw.closing or not io.platen_up.on,
        holds=False,
    )
    yield Interlock(
        "reverse_at_rest",
        Text("The motor must stop before it reverses.", "El motor debe parar antes de invertir el giro."),
        [screw],
        lambda: screw.may_turn,
        holds=False,
    )


def alarms(p: Press) -> Iterator[Alarm]:
    force, frame, most_kn_s = p.io.force_kn, p.settings.frame, p.settings.stack.max_rate_kn_s
    above = Text("The force is above {f:g} kN.", "La fuerza supera {f:g} kN.")
    yield Alarm(
        "over_force",
        above.format(f=frame.trip_kn),
        Text(
            'Stand clear. Run "Open the press", or wind the crank back.',
            'Apártese. Ejecute "Abrir la prensa" o afloje con la manivela.',
        ),
        lambda: force.above(frame.trip_kn),
        until=lambda: force.below(frame.trip_kn - _DEADBAND_KN),
        reaction=Reaction.ABORT,
        priority=Priority.HIGH,
        blocks=False,  # releasing is always allowed
    )
    yield Alarm(
        "high_force",
        above.format(f=frame.warn_kn),
        Text("Press no further.", "No prense más."),
        lambda: force.above(frame.warn_kn),
        until=lambda: force.below(frame.warn_kn - _DEADBAND_KN),
        reaction=Reaction.NONE,
    )
    yield Alarm(
        "too_fast",
        Text("Pressing faster than {r:g} kN/s.", "Prensado a más de {r:g} kN/s.").format(r=most_kn_s),
        Text("Go slower, or the sheets will stick together.", "Vaya más despacio o las hojas se pegarán."),
        lambda: p.io.rate_kn_s.above(most_kn_s),
        until=lambda: p.io.rate_kn_s.below(most_kn_s / 2),
        reaction=Reaction.NONE,
        priority=Priority.LOW,
    )
