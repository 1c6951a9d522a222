"""The phases in which a person works at the machine: load, lock, unlock, tip and lower."""

from collections.abc import Callable

from config.machines.washer import steps
from config.text import Text
from controller.actuators import Actuator
from controller.alarms import Fault
from controller.machines.washer.equipment import Washer
from controller.phase import LOOK_S, Run, Sequence

_COAST_S = 60.0
_TILT_TOLERANCE_DEG = 0.3


def _release_door(w: Washer, run: Run) -> Sequence:
    turning = Fault(
        "no_standstill",
        Text("The drum has not come to a standstill.", "El tambor no se ha detenido."),
        Text("Check the motor and the standstill sensor.", "Revise el motor y el sensor de reposo."),
    )
    yield from run.until(lambda: w.still, w.drum.ramp_s + _COAST_S, turning)
    yield from w.door.release(run)


def load(w: Washer, step: steps.Load, run: Run) -> Sequence:
    run.aim(step.load_kg, "kg")
    yield from _release_door(w, run)
    text = Text("Load {kg:g} kg of dry garments.", "Cargue {kg:g} kg de prendas secas.")
    if step.stones_kg:
        text += Text(
            "Put {stones:g} kg of pumice in with them.", "Ponga con ellas {stones:g} kg de piedra pómez."
        )
    if w.contents.liquor.volume_l > w.settings.bath.drained_l:
        text += Text(
            "That counts the wet load that the last batch left in the drum.",
            "Eso incluye la carga mojada que dejó el lote anterior en el tambor.",
        )
    text = text.format(kg=step.load_kg, stones=step.stones_kg)
    yield from run.ask_to_load(text, load_kg=step.load_kg, stones_kg=step.stones_kg)
    w.contents.load_kg, w.contents.stones_kg = step.load_kg, step.stones_kg
    run.step.actual = step.load_kg


def lock(w: Washer, step: steps.Lock, run: Run) -> Sequence:
    text = Text("Close the door. The drum will then start.", "Cierre la puerta. Luego arrancará el tambor.")
    yield from w.door.secure(run, text, "close_door")


def unlock(w: Washer, step: steps.Unlock, run: Run) -> Sequence:
    """The door locks itself again when released, so the phase lasts until it is open."""
    if not w.io.door_closed.off:
        yield from _release_door(w, run)
        run.instruct(Text("Open the door.", "Abra la puerta."), "open_door")
        yield from run.until(lambda: w.io.door_closed.off)


def tip(w: Washer, step: steps.Tip, run: Run) -> Sequence:
    full_deg = run.aim(w.settings.tip.angle_deg, "°")
    yield from unlock(w, steps.Unlock(), run)
    text = Text("Stand clear, and hold the button to tip.", "Apártese y mantenga el pulsador para voltear.")
    if w.contents.stones_kg:
        text += Text("Take the stones out with the garments.", "Saque las piedras con las prendas.")
    yield from _move(w, run, w.raising, text, lambda: w.io.tilt_deg.above(full_deg - _TILT_TOLERANCE_DEG))
    contents = w.contents
    if contents.load_kg:
        run.batch.output["garments_kg"] = contents.load_kg
    contents.load_kg = contents.stones_kg = contents.liquor.volume_l = 0.0
    contents.liquor.chemicals_kg.clear()
    contents.unknown = False


def lower(w: Washer, step: steps.Lower, run: Run) -> Sequence:
    run.aim(0.0, "°")
    text = Text(
        "When all is clear, hold the button to lower the machine.",
        "Cuando todo esté despejado, mantenga el pulsador para bajar la máquina.",
    )
    yield from _move(w, run, w.lowering, text, lambda: w.io.down.on)


def _move(w: Washer, run: Run, valve: Actuator, text: Text, there: Callable[[], bool]) -> Sequence:
    """Move on a fresh press of the button: one still held, or taped down, starts nothing."""
    if there():
        return
    run.instruct(Text("Release the tip button.", "Suelte el pulsador de volteo."))
    yield from run.until(lambda: w.io.tip_button.off)
    run.instruct(text, "hold_button")
    w.hydraulics.request()
    valve.request()
    moved_s = 0.0
    while not there():
        yield LOOK_S / 2
        run.step.actual = w.io.tilt_deg.value
        moved_s += run.ctx.dt_s * valve.energised
        if moved_s > 2 * w.settings.tip.time_s:
            raise Fault(
                "tip_slow",
                Text("The machine is not moving as it should.", "La máquina no se mueve como debería."),
                Text(
                    "Check the hydraulic pump, its oil and the tilt sensor.",
                    "Revise la bomba hidráulica, su aceite y el sensor de inclinación.",
                ),
            )
