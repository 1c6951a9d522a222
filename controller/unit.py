"""One unit's part in the scan: the way from inputs to outputs, and the commands that it takes."""

import logging
import secrets
import time

from config import registry
from config.order import Order
from config.plant import Unit
from config.recipe import Value
from config.text import Text
from controller import health, interlocks
from controller.alarms import AlarmState, Fault, Reaction, UnitAlarms
from controller.batch import Batch, Incident
from controller.context import Context, Refused
from controller.lifecycle import Lifecycle
from controller.machine import Machine
from controller.manual import Override
from controller.packml import DONE, Command, Mode, PackML, State
from controller.power import Draw, Supply
from controller.queue import Queue
from controller.recorder import Recorder
from controller.recovery import Recovery
from controller.sequencer import Sequencer
from controller.supervision.supervisor import Supervisor
from controller.wear import UnitWear
from drivers.image import ProcessImage

log = logging.getLogger(__name__)

_MOVES: tuple[Command, ...] = ("start", "unhold", "unsuspend")
_REARMS: tuple[Command, ...] = ("reset", "clear", "start", "unhold")
_BY_HAND: dict[Command, Text] = {
    "hold": Text("Held by {by}.", "Pausada por {by}."),
    "suspend": Text("Suspended by {by}.", "Suspendida por {by}."),
    "stop": Text("Stopped by {by}.", "Parada por {by}."),
    "abort": Text("Aborted by {by}.", "Abortada por {by}."),
}
_NOT_WHILE = {
    state: Text("Not while the unit is {s}.", "No mientras la unidad está: {s}.").format(s=state.label)
    for state in State
}
_POWER_CUT = Text(
    "The controller restarted during the batch. Check the machine, then resume.",
    "El controlador se reinició durante el lote. Revise la máquina y luego reanude.",
)
_SHUT_DOWN = Text("Held because the controller was shut down.", "Pausada porque se apagó el controlador.")
_CLOSING = Text("The controller is shutting down.", "El controlador se está apagando.")
_MISFIT = Text(
    "Its recipe no longer fits the plant file.", "Su receta ya no corresponde al archivo de planta."
)
_NO_RECORDS = Text(
    "Records cannot be stored now, so a machine can only be emptied.",
    "Ahora no se pueden guardar los registros, así que solo se puede vaciar una máquina.",
)


class UnitControl(Lifecycle):
    def __init__(
        self,
        unit: Unit,
        image: ProcessImage,
        device_alarms: list[AlarmState],
        ctx: Context,
        recorder: Recorder,
        supply: Supply,
        *,
        supervised: bool,
    ) -> None:
        self.unit, self._image = unit, image
        recovery = Recovery(image.io[unit.name], ctx)
        machine: Machine = registry.part("controller", unit.kind_name, "MACHINE")(
            unit, image.io[unit.name], ctx
        )
        self.mode = Mode.PRODUCTION
        self.override = Override(machine)
        self.queue = ctx.remember(f"{unit.name}.queue", Queue)
        self.power = Draw(supply, machine)
        for interlock in (health.estop_interlock(machine), *machine.interlocks()):
            for actuator in interlock.guards:
                actuator.interlocks.append(interlock)
        declared = [*health.unit_alarms(machine, image), *self.override.alarms(), *machine.alarms()]
        self.wear = UnitWear(machine)
        self.supervisor = Supervisor(machine, enabled=supervised)
        image.signals |= {signal.tag: signal for signal in machine.io.signals.values()}  # with the twin's
        declared += [alarm for actuator in machine.actuators for alarm in actuator.alarms()]
        slow = [*self.wear.alarms(), *self.supervisor.alarms()]
        alarms = UnitAlarms(unit.name, declared, slow, device_alarms, ctx, recorder.log_alarm)
        super().__init__(machine, alarms, recovery)
        recovery.watch(machine)
        self._closing = False
        wires = [signal.wire for signal in machine.io.signals.values() if signal.wire]
        self._drives = set(unit.devices) - {wire.device for wire in wires if not wire.via_drive}
        self._found_left_off = recovery.notes.left_off

    @property
    def left_off(self) -> bool:
        """A person or a fault has stopped it, or taken it out of production, if only before a restart."""
        return bool(self._found_left_off or self.stop_reason or self.mode is not Mode.PRODUCTION)

    def checkpoint(self) -> list[Batch]:
        self.recovery.notes.left_off = self.left_off
        return super().checkpoint()

    def recover(self, batches: list[Batch]) -> None:
        """Before the first scan: take up the batch that the last run left, Held and with every output off."""
        notes = self.recovery.notes
        for batch in batches[:-1]:
            self._end(batch, "aborted")
        for batch in batches[-1:]:
            try:
                self._follow(Order.from_json(batch.order, self.unit.kind), batch)
            except Exception as error:
                log.error("Batch %s no longer fits the plant file: %r", batch.id, error)
                batch.stop_reason = _MISFIT
                self._end(batch, "aborted")
        if batch_left := self.batch:
            self.stop_reason, notes.broken_at = notes.reason or _POWER_CUT, notes.broken_at or notes.at
            if notes.ending:
                self._end(batch_left, notes.ending)
            else:
                self.recovery.count_gap(batch_left)
                batch_left.alarms.append(
                    Incident(batch_left.duration_s, f"{self.unit.name}.restart", _POWER_CUT)
                )
                self._packml = PackML(State.HELD)
        self.state_since_s = self._ctx.now_s
        self.machine.recover(self.batch or self.interrupted)

    def shut_down(self) -> None:
        """Hold, and start nothing more."""
        self._closing = True
        self.jogs.drop()
        self._hear_answer()
        if self._packml.allows("hold"):
            self._fire("hold", _SHUT_DOWN)

    @property
    def settled(self) -> bool:
        return self.state not in DONE and self.machine.at_rest

    # The scan

    def observe(self) -> None:
        batch = self.batch
        if batch and self.sequencer:
            self.sequencer.tick(self._ctx.dt_s)
        self.override.expire()
        self.machine.observe(batch)
        self.wear.observe()
        self.alarms.update(slow_too=self.supervisor.observe(self))
        for alarm in self.alarms.active:
            if alarm.rose or self._blocks(alarm, by_hand=bool(self.jogs)):
                self._react(alarm)

    def act(self) -> None:
        self.override.note(self.batch)
        self._advance()
        if self.state is State.EXECUTE:
            self.machine.regulate()
        if move := self.power.decide(self.state):
            self._fire(*move)
        self.jogs.expire()
        if tripped := interlocks.enforce(self.machine.actuators):
            action = Text("Put that right, then resume.", "Corríjalo y luego reanude.")
            self._react(self.alarms.raise_fault(Fault(f"interlock_{tripped.code}", tripped.text, action)))
        for actuator in self.machine.actuators:
            actuator.write()

    def crash(self, error: Exception) -> None:
        """An error in this unit's own logic: switch it off, without relying on that logic."""
        text = Text("Program error: {e}", "Error del programa: {e}").format(e=repr(error)[:200])
        action = Text("Call the engineer: the log has the details.", "Llame al ingeniero: vea el registro.")
        alarm = self.alarms.raise_fault(Fault("internal", text, action, Reaction.ABORT))
        if alarm.rose:
            log.error("%s: error in the unit's logic", self.unit.name, exc_info=error)
            if batch := self.batch:
                batch.alarms.append(Incident(batch.duration_s, alarm.id, text))
        self._force_abort(text)

    # Commands

    def _blocks(self, alarm: AlarmState, *, by_hand: bool) -> bool:
        """A dead drive does not keep a person from the valves that would empty the machine."""
        return alarm.blocking and not (by_hand and alarm.source in self._drives)

    def blockers(self, *, by_hand: bool = False) -> list[Text]:
        """What stands in the way of any motion, and what to do about it."""
        waiting = sorted(name for name in self.unit.devices if self._image.devices[name].online is None)
        connecting = [Text("Connecting to {d}.", "Conectando con {d}.").format(d=name) for name in waiting]
        blocking = [alarm for alarm in self.alarms.active if self._blocks(alarm, by_hand=by_hand)]
        told = [alarm for alarm in blocking if alarm.announced] or blocking
        return [a.text + a.alarm.action for a in told] + connecting + [_CLOSING] * self._closing

    def refusals(self, command: Command) -> list[Text]:
        """Why a command would be refused now; empty if it would be taken."""
        if not self._packml.allows(command):
            return [_NOT_WHILE[self.state]]
        if command == "start" and (self.mode is Mode.MANUAL or self.jogs):
            return [Text("The unit is under manual control.", "La unidad está en mando manual.")]
        if command == "clear":
            return [a.text for a in self.alarms.active if a.blocking and a.alarm.reaction is Reaction.ABORT]
        return self.blockers() if command in _MOVES else []

    def command(self, command: Command, by: str, order: Order | None = None) -> None:
        self._hear_answer()
        reasons = self.refusals(command)
        if order and not reasons:
            reasons = [objection.text for objection in self.machine.objections(order)]
            reasons += [_NO_RECORDS] * (self._ctx.checkpoints.failing and not order.empties)
        if reasons:
            raise Refused(Text.join(reasons))
        if command == "start":
            assert order is not None
            self._begin(order, by)
        self._obey(command, by)

    def resume(self, batch_id: str, by: str) -> None:
        """Carry on a batch that the emergency stop interrupted."""
        if (batch := self.interrupted) is None or batch.id != batch_id:
            text = Text(
                'Batch "{b}" cannot be resumed on this unit.', 'El lote "{b}" no se puede reanudar aquí.'
            )
            raise Refused(text.format(b=batch_id))
        if reasons := self.refusals("start"):
            raise Refused(Text.join(reasons))
        self.recovery.count_gap(batch)
        batch.result, batch.ended_at, batch.stop_reason = "running", None, None
        self._obey("start", by)

    def _hear_answer(self) -> None:
        """An answer given earlier in this scan counts, even if a hold follows it."""
        run = self.sequencer.run if self.sequencer else None
        if run and run.prompt and run.prompt.answer is not None:
            self._advance()

    def _obey(self, command: Command, by: str) -> None:
        if command in ("start", "unhold"):
            for change in self.recovery.changes() if self.recovery.notes.broken_at else ():
                self.note("changed", change["text"], "")
            self.recovery.forget()
        if command in _REARMS:
            self._found_left_off = False
            self.alarms.rearm()
            self.supervisor.rearm()
            for actuator in self.machine.actuators:
                actuator.rearm()
        self.note(command, Text(command, command), by)
        self._fire(command, _BY_HAND[command].format(by=by) if command in _BY_HAND else None)

    def answer(self, prompt_id: str, value: Value | None, by: str) -> None:
        prompt = self.prompt
        if prompt is None or prompt.id != prompt_id:
            raise Refused(Text("That question is no longer open.", "Esa pregunta ya no está abierta."))
        prompt.answer = prompt.expects.accept(value)
        given = "✓" if prompt.answer is True else str(prompt.answer)
        self.note("answer", prompt.text + Text(given, given), by)

    def set_mode(self, mode: Mode) -> None:
        if self.batch and (self.state is not State.HELD or mode is Mode.MANUAL):
            raise Refused(Text("Not during a batch.", "No durante un lote."))
        self.jogs.drop()
        if mode is not Mode.MAINTENANCE:
            self.override.end()
        self.mode = mode

    def jog_refusals(self) -> list[Text]:
        if self.mode is Mode.PRODUCTION:
            return [Text("Choose manual mode first.", "Elija primero el modo manual.")]
        if self.state is not State.IDLE:
            return [Text("Reset the unit first.", "Rearme primero la unidad.")]
        return self.blockers(by_hand=True)

    def _begin(self, order: Order, by: str) -> None:
        if abandoned := self.interrupted:
            self._end(abandoned, "aborted")
        now = self._ctx.wall()
        stamp = time.strftime("%Y%m%d-%H%M%S", time.localtime(now))
        batch = Batch(
            id=f"{self.unit.name}-{stamp}-{secrets.token_hex(2)}",
            unit=self.unit.name,
            recipe=order.recipe,
            title=order.title,
            params=order.params,
            simulated=any(self._image.devices[name].simulated for name in self.unit.devices),
            operator=by,
            started_at=now,
            order=order.to_json(),
            unchecked=list(self.machine.unchecked()),
        )
        self._follow(order, batch)

    def _follow(self, order: Order, batch: Batch) -> None:
        phases = registry.part("controller", self.unit.kind_name, "PHASES")
        self.sequencer = Sequencer(self.machine, phases, order, batch)
