"""The phases in which a person works at the machine: load, lock, unlock, tip and lower."""

from collections.abc import Callable, Generator

from config.machines.washer import steps
from config.text import Text
from controller.actuators import Actuator
from controller.alarms import Fault, if_sound
from controller.machines.washer import rinsing
from controller.machines.washer.equipment import Washer
from controller.phase import LOOK_S, Run, Sequence
from controller.prompts import Choice
from twin.liquor import Liquor

_COAST_S = 90.0
_YES_NO = Choice({"yes": Text("Yes", "Sí"), "no": Text("No", "No")})
_IF_NOTHING = Text("If nothing happens, check the tip button.", "Si no pasa nada, revise el pulsador.")
MAKE_SAFE = Text('Stop the batch and run "Make safe".', 'Pare el lote y ejecute "Dejar segura".')
_TILT_TOLERANCE_DEG = 0.3


def _release_door(w: Washer, run: Run) -> Sequence:
    turning = Fault(
        "no_standstill",
        Text("The drum has not come to a standstill.", "El tambor no se ha detenido."),
        Text("Check the motor and the standstill sensor.", "Revise el motor y el sensor de reposo."),
    )
    yield from run.until(lambda: w.still, w.drum.ramp_s + _COAST_S, turning)
    yield from w.vessel.prove_drained(run)
    yield from w.vessel.heat.prove_below(run, w.settings.heat.max_open_c)
    if w.vessel.drained and (excess := w.residue.harmful(w.account.dissolving_l)):
        text = Text("The load is not safe to handle.", "No es seguro manipular la carga.")
        raise Fault("unsafe_load", text + rinsing.lacking(w, excess), MAKE_SAFE)
    yield from w.door.release(run)


def load(w: Washer, step: steps.Load, run: Run) -> Sequence:
    run.aim(step.load_kg, "kg")
    yield from _release_door(w, run)
    w.contents.unseen = False
    wet = w.contents.liquor.volume_l > w.settings.bath.drained_l and w.contents.load_kg
    if wet and not run.progress.get("asked") and (yield from _seems_empty(run)):
        w.contents.liquor, w.contents.retention_l_per_kg = Liquor(), None  # the residue stays on the books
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
    w.account.load(step.load_kg, step.stones_kg)
    run.step.actual = step.load_kg


def lock(w: Washer, step: steps.Lock, run: Run) -> Sequence:
    text = Text("Close the door. The drum will then start.", "Cierre la puerta. Luego arrancará el tambor.")
    yield from w.door.secure(run, text, "close_door")


def unlock(w: Washer, step: steps.Unlock, run: Run) -> Sequence:
    """The door locks itself again when released, so the phase lasts until it is open."""
    if not w.io.door_closed.off:
        yield from rinsing.make_up(w, run, lambda kg: w.residue.harmful(w.account.wet_l, kg))
        w.rest()
        yield from _release_door(w, run)
        run.instruct(Text("Open the door.", "Abra la puerta."), "open_door")
        yield from run.until(lambda: w.io.door_closed.off)


def tip(w: Washer, step: steps.Tip, run: Run) -> Sequence:
    full_deg = run.aim(w.settings.tip.angle_deg, "°")
    yield from unlock(w, steps.Unlock(), run)
    text = Text("Stand clear, and hold the button to tip.", "Apártese y mantenga el pulsador para voltear.")
    if w.contents.stones_kg:
        text += Text("Take the stones out with the garments.", "Saque las piedras con las prendas.")
    tilt, time_s = w.io.tilt_deg, w.settings.tip.time_s

    def tipped() -> bool:
        if tilt.measured:
            return tilt.value > full_deg - _TILT_TOLERANCE_DEG
        return bool(run.progress.get("moved_s", 0) > w.vessel.strongest * time_s)

    yield from _move(w, run, w.raising, text, tipped)
    if not (tilt.measured and w.io.down.off and run.progress.get("moved_s", 0) > w.vessel.weakest * time_s):
        yield from _see_it_empty(w, run)
    if w.contents.load_kg:
        run.batch.output["garments_kg"] = w.contents.load_kg
    w.account.unload()


def _seems_empty(run: Run) -> Generator[float, None, bool]:
    text = Text(
        "From beside the machine, look into the drum. Is it empty?",
        "Desde un costado, mire dentro del tambor. ¿Está vacío?",
    )
    return (yield from run.ask(text, "look_inside", _YES_NO, str(len(run.batch.actions)))) == "yes"


def _see_it_empty(w: Washer, run: Run) -> Sequence:
    """Where the tilt, the down switch and the time that it took do not all say that it tipped."""
    w.rest()
    run.instruction = None
    if not (yield from _seems_empty(run)):
        run.progress["moved_s"] = 0.0
        raise Fault(
            "not_tipped",
            Text("The load has not come out.", "La carga no ha salido."),
            Text(
                "Check the hydraulics and the tilt sensor, which an engineer can override.",
                "Revise la hidráulica y el sensor de inclinación, que un ingeniero puede puentear.",
            ),
            suspects=[w.io.tilt_deg],
        )


def lower(w: Washer, step: steps.Lower, run: Run) -> Sequence:
    run.aim(0.0, "°")
    tilt, belied = w.io.tilt_deg, w.io.down.on and not w.down  # then the switch will not show the end
    text = Text(
        "When all is clear, hold the button to lower the machine.",
        "Cuando todo esté despejado, mantenga el pulsador para bajar la máquina.",
    )
    yield from _move(
        w,
        run,
        w.lowering,
        text,
        lambda: w.down and not (belied and tilt.measured and tilt.value > _TILT_TOLERANCE_DEG),
    )


def _move(w: Washer, run: Run, valve: Actuator, text: Text, there: Callable[[], bool]) -> Sequence:
    """Move on a fresh press of the button: one still held, or taped down, starts nothing."""
    if there():
        return
    run.instruct(Text("Release the tip button.", "Suelte el pulsador de volteo.") + _IF_NOTHING)
    yield from run.until(lambda: w.io.tip_button.off)
    run.instruct(text + _IF_NOTHING, "hold_button")
    w.hydraulics.request()
    valve.request()
    moved_s, tilt, tip = 0.0, w.io.tilt_deg, w.settings.tip
    while not there():
        left_s = abs((run.step.target or 0) - tilt.value) / tip.angle_deg * tip.time_s
        yield w.stride(LOOK_S / 2, left_s / 2 * (valve.energised and tilt.measured))
        run.step.actual = w.io.tilt_deg.value
        moved_s += run.ctx.dt_s * valve.energised
        run.progress["moved_s"] = run.progress.get("moved_s", 0.0) + run.ctx.dt_s * valve.energised
        if moved_s > 2 * w.settings.tip.time_s:
            raise Fault(
                "tip_slow",
                Text("The machine is not moving as it should.", "La máquina no se mueve como debería."),
                Text(
                    "Check the hydraulic pump, its oil, the raise and lower valves and the tilt sensor.",
                    "Revise la bomba hidráulica, su aceite, sus válvulas y el sensor de inclinación.",
                )
                + if_sound("tip.time_s"),
                suspects=[w.io.tilt_deg],
            )
