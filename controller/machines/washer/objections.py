"""Orders that the washer will not start, because it can see that they would do harm."""

from collections.abc import Iterator

from config.machines.washer import steps, trials
from config.order import Order
from config.text import Text
from controller.machine import Machine, Objection
from controller.machines.washer.equipment import Washer
from twin.liquor import Liquor
from twin.machines.washer.physics import Charge

_NOT_EMPTY = Text(
    'The drum still holds a bath, or is hot. Run "Make safe" first.',
    'El tambor aún tiene un baño o está caliente. Ejecute primero "Dejar segura".',
)
_UNKNOWN = Text(
    'The records do not say what the drum holds. Run "Make safe" first.',
    'Los registros no dicen qué contiene el tambor. Ejecute primero "Dejar segura".',
)
_NOT_DOWN = Text(
    'The machine is not down. Run "Unload" first.', 'La máquina no está abajo. Ejecute primero "Descargar".'
)
_LOADED = Text(
    'The test begins with an empty drum. Run "Unload" first.',
    'La prueba empieza con el tambor vacío. Ejecute primero "Descargar".',
)
_OVERSPEED = Text(
    "At {n:.1f} rpm the load would stick to the drum. Keep it below {most:.1f} rpm.",
    "A {n:.1f} rpm la carga se pegaría al tambor. Manténgalo bajo {most:.1f} rpm.",
)
_OVER_TORQUE = Text(
    "Starting the load of step {n} takes {t:.0f} N·m, over the limit of {most:.0f}. "
    "Lengthen ramp_s, or on a contactor fit a soft starter and set soft_start_s.",
    "Arrancar la carga del paso {n} requiere {t:.0f} N·m, más que el límite de {most:.0f}. "
    "Alargue ramp_s o, con contactor, instale un arrancador suave y ajuste soft_start_s.",
)
_OVERLOAD = Text(
    "Tumbling the load of step {n} takes {t:.0f} N·m, and the motor gives {most:.0f}. Load less.",
    "Girar la carga del paso {n} requiere {t:.0f} N·m y el motor da {most:.0f}. Cargue menos.",
)
_OVERFLOW = Text(
    "Step {n} needs {v:.0f} L, and the drum takes {most:.0f}. Lower the ratio or the load.",
    "El paso {n} requiere {v:.0f} L y el tambor admite {most:.0f}. Baje la relación o la carga.",
)
_TOO_HOT = Text(
    "Step {n} asks for {c:g} °C, and this bath can be held at {most:.1f} at most. Lower it.",
    "El paso {n} pide {c:g} °C y este baño solo puede mantenerse a {most:.1f}. Bájela.",
)
_AT_THE_BOIL = Text(
    "Step {n} holds the bath at {c:g} °C, and here water boils at {boil:.1f}. "
    "Expect foam and lost liquor, or lower it.",
    "El paso {n} mantiene el baño a {c:g} °C y aquí el agua hierve a {boil:.1f}. "
    "Cuente con espuma y pérdida de baño, o bájela.",
)
_RINSE_MORE = Text(
    'Add rinses before this step or, if the last batch left it there, run "Make safe" first.',
    'Añada enjuagues antes de este paso o, si lo dejó el lote anterior, ejecute primero "Dejar segura".',
)
_SPARE_ENZYME = Text(
    "Lower the temperature, or give the enzyme a bath of its own.",
    "Baje la temperatura o dé a la enzima un baño aparte.",
)
_LESS_LIQUOR = Text("Lower the ratio or the load.", "Baje la relación o la carga.")
_MENDS = {
    "incompatible_chemicals": _RINSE_MORE,
    "enzyme_too_hot": _SPARE_ENZYME,
    "interlock_steam_enzyme": _SPARE_ENZYME,
    "interlock_full": _LESS_LIQUOR,
    "overfull": _LESS_LIQUOR,
    "interlock_steam_level": Text("Fill before heating.", "Llene antes de calentar."),
    "interlock_door_locked": Text("Add a lock step before it.", "Añada antes un paso de bloqueo."),
    "interlock_drained": Text("Add a drain step before it.", "Añada antes un paso de desagüe."),
    "interlock_cool_to_open": Text("Add a cold rinse before it.", "Añada antes un enjuague en frío."),
    "ph_not_reached": Text("Add a rinse before it.", "Añada antes un enjuague."),
    "heating_slow": Text(
        "The steam cannot reach it: lower the temperature or the ratio.",
        "El vapor no alcanza: baje la temperatura o la relación de baño.",
    ),
}


def mends(w: Washer) -> dict[str, Text]:
    return Machine.mends(w) | _MENDS


def cautions(w: Washer, order: Order) -> Iterator[Objection]:
    boiling_c = w.physics.boiling_c
    for n, step in enumerate(order.steps, 1):
        if isinstance(step, steps.Tumble) and (step.temperature_c or 0) > boiling_c - w.settings.heat.band_k:
            yield Objection("at_the_boil", _AT_THE_BOIL.format(n=n, c=step.temperature_c, boil=boiling_c), n)


def to_order(w: Washer, order: Order) -> Iterator[Objection]:
    physics, settings = w.physics, w.settings
    load = next((step for step in order.steps if isinstance(step, steps.Load)), None)
    if w.contents.unknown and not order.empties:
        yield Objection("contents_unknown", _UNKNOWN)
    elif load and not (w.drained and w.cool_to_open):
        yield Objection("not_empty", _NOT_EMPTY)
    if load and not w.io.down.on:
        yield Objection("not_down", _NOT_DOWN)
    load_kg, stones_kg = (
        (load.load_kg, load.stones_kg) if load else (w.contents.load_kg, w.contents.stones_kg)
    )
    if w.drum.normal_rpm > physics.centrifuging_rpm:
        yield Objection("overspeed", _OVERSPEED.format(n=w.drum.normal_rpm, most=physics.centrifuging_rpm))
    wet = Charge(load_kg, stones_kg, Liquor(physics.bath_l(load_kg, None)))
    start_nm = physics.start_torque_nm(wet, w.drum.ramp_s)
    if load and start_nm > settings.drum.peak_torque_nm:
        n = order.steps.index(load) + 1
        text = _OVER_TORQUE.format(n=n, t=start_nm, most=settings.drum.peak_torque_nm)
        yield Objection("over_torque", text, n)
    if load and (tumbling_nm := physics.tumbling_torque_nm(wet)) > physics.continuous_torque_nm:
        n = order.steps.index(load) + 1
        yield Objection(
            "overload", _OVERLOAD.format(n=n, t=tumbling_nm, most=physics.continuous_torque_nm), n
        )
    hottest_c = min(
        w.reachable_c(100) + settings.heat.band_k / 2, settings.heat.trip_c - settings.heat.band_k
    )
    for n, step in enumerate(order.steps, 1):
        if (
            isinstance(step, steps.Fill)
            and (v := physics.bath_l(load_kg, step.ratio)) > settings.bath.max_liquor_l
        ):
            yield Objection("overflow", _OVERFLOW.format(n=n, v=v, most=settings.bath.max_liquor_l), n)
        if isinstance(step, steps.Heat | steps.Tumble) and (step.temperature_c or 0) > hottest_c:
            yield Objection(
                "unreachable_temperature", _TOO_HOT.format(n=n, c=step.temperature_c, most=hottest_c), n
            )
    if w.contents.load_kg and any(isinstance(step, trials.Sign) for step in order.steps):
        yield Objection("loaded", _LOADED)
