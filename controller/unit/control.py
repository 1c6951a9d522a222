"""One unit's part in the scan: the way from inputs to outputs, and the commands that it takes."""

import contextlib
import logging
import secrets
import time
from typing import Any

from config import registry
from config.order import Order
from config.plant import Unit
from config.problems import ConfigError
from config.recipe import Value
from config.steering import Change
from config.text import Text
from controller.actuators import enforce
from controller.alarms import AlarmState, Fault, Reaction, UnitAlarms
from controller.batch import Batch, Incident
from controller.checkout.walk import Checkout
from controller.context import Context, Refused
from controller.costing import prices_of
from controller.machine import Machine
from controller.packml import DONE, Command, Mode, State
from controller.prompts import Instruction, Prompt
from controller.recorder import Recorder
from controller.supervision.supervisor import Supervisor
from controller.unit import amending, health
from controller.unit.frozen import freeze
from controller.unit.lifecycle import MISFIT, Lifecycle
from controller.unit.manual import Jogs, Override
from controller.unit.power import Draw, Supply
from controller.unit.queue import Queue
from controller.unit.recovery import Recovery
from controller.unit.sequencer import Sequencer
from controller.unit.wear import UnitWear
from drivers.image import ProcessImage
from twin.rig import Cue

log = logging.getLogger(__name__)

_MOVES: tuple[Command, ...] = ("start", "unhold", "unsuspend")
_REARMS: tuple[Command, ...] = ("reset", "clear", "start", "unhold")
_UNDER_WAY: tuple[State, ...] = (State.STARTING, State.EXECUTE, State.HOLDING, State.HELD, State.UNHOLDING)
_UNDER_WAY += (State.SUSPENDING, State.SUSPENDED, State.UNSUSPENDING)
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
_SHUT_DOWN = Text("Held because the controller was shut down.", "Pausada porque se apagó el controlador.")
_PUT_RIGHT = Text("Put that right, then resume.", "Corríjalo y luego reanude.")
_CLOSING = Text("The controller is shutting down.", "El controlador se está apagando.")
_UNSURE = Text(
    "{s} cannot be relied on now, so no change can be tried on the twin.",
    "{s}: ahora no es fiable, así que no se puede ensayar ningún cambio en el gemelo.",
)
_NO_RECORDS = Text(
    "Records cannot be stored now, so a machine can only be emptied.",
    "Ahora no se pueden guardar los registros, así que solo se puede vaciar una máquina.",
)


class UnitControl:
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
        self.unit, self._image, self._ctx = unit, image, ctx
        self.recovery = recovery = Recovery(image.io[unit.name], ctx)
        kind: type[Machine] = registry.part("controller", unit.kind_name, "MACHINE")
        self.machine = machine = kind(unit, image.io[unit.name], ctx)
        self.mode = Mode.PRODUCTION
        self.override = Override(machine)
        self.queue = ctx.remember(f"{unit.name}.queue", Queue)
        self.power = Draw(supply, machine)
        for interlock in (health.estop_interlock(machine), *machine.interlocks()):
            for actuator in interlock.guards:
                actuator.interlocks.append(interlock)
        declared = [*health.unit_alarms(machine, image), *self.override.alarms(), *machine.alarms()]
        declared += [alarm for bounds in machine.bounds for alarm in bounds.alarms()]
        self.wear = UnitWear(machine)
        self.supervisor = Supervisor(machine, enabled=supervised)
        image.signals |= {signal.tag: signal for signal in machine.io.signals.values()}  # with the twin's
        declared += [alarm for actuator in machine.actuators for alarm in actuator.alarms()]
        slow = [*self.wear.alarms(), *self.supervisor.alarms()]
        self.alarms = UnitAlarms(unit.name, declared, slow, device_alarms, ctx, recorder.log_alarm)
        self.jogs = Jogs(machine)
        self._lifecycle = Lifecycle(machine, self.alarms, recovery, self.jogs)
        recovery.watch(machine)
        self.checkout = Checkout(self, image, self.jogs.drop)
        self._closing = False
        wires = [signal.wire for signal in machine.io.signals.values() if signal.wire]
        self._drives = set(unit.devices) - {wire.device for wire in wires if not wire.via_drive}
        self._found_left_off = recovery.notes.left_off

    @property
    def state(self) -> State:
        return self._lifecycle.packml.state

    @property
    def state_since_s(self) -> float:
        return self._lifecycle.state_since_s

    @property
    def stop_reason(self) -> Text | None:
        return self._lifecycle.stop_reason

    @property
    def sequencer(self) -> Sequencer | None:
        return self._lifecycle.sequencer

    @property
    def batch(self) -> Batch | None:
        return self._lifecycle.batch

    @property
    def interrupted(self) -> Batch | None:
        """The batch that can be resumed, until another starts."""
        sequencer = self._lifecycle.sequencer
        return sequencer.batch if sequencer and sequencer.batch.result == "interrupted" else None

    @property
    def prompt(self) -> Prompt | None:
        prompt = s.run.prompt if (s := self._lifecycle.sequencer) and s.run else None
        return prompt if prompt and prompt.answer is None else None

    @property
    def instruction(self) -> Instruction | None:
        return s.run.instruction if (s := self._lifecycle.sequencer) and s.run else None

    @property
    def cue(self) -> Cue | None:
        shown = self.prompt or self.instruction
        return shown.cue if shown else None

    def note(self, code: str, text: Text, by: str) -> None:
        if batch := self.batch:
            batch.actions.append(Incident(batch.duration_s, code, text, by))

    @property
    def left_off(self) -> bool:
        """A person or a fault has stopped it, or taken it out of production, if only before a restart."""
        return bool(self._found_left_off or self.stop_reason or self.mode is not Mode.PRODUCTION)

    def unchecked(self) -> list[Text]:
        return [*self.machine.unchecked(), *filter(None, [self.checkout.notice])]

    def checkpoint(self) -> list[Batch]:
        self.recovery.notes.left_off = self.left_off
        return self._lifecycle.checkpoint()

    def recover(self, batches: list[Batch]) -> None:
        """Before the first scan: take up the batch that the last run left, Held and with every output off."""
        self._lifecycle.recover(batches)
        self.machine.recover(self.batch or self.interrupted)

    def shut_down(self) -> None:
        """Hold, and start nothing more."""
        self._closing = True
        self.checkout.leave()
        self.jogs.drop()
        self._lifecycle.process_answer()
        if self._lifecycle.packml.allows("hold"):
            self._lifecycle.fire("hold", _SHUT_DOWN, "restart")

    @property
    def settled(self) -> bool:
        return self.state not in DONE and self.machine.at_rest

    # The scan

    def observe(self) -> None:
        batch = self.batch
        if batch and (sequencer := self._lifecycle.sequencer):
            sequencer.tick(self._ctx.dt_s)
        self.override.expire()
        self.machine.observe(batch)
        self.wear.observe()
        looked = self.supervisor.observe(self.batch, self.state, self.alarms, attended=self.cue is not None)
        self.alarms.update(slow_too=looked)
        for alarm in self.alarms.active:
            if alarm.rose or self._blocks(alarm, by_hand=bool(self.jogs), emptying=self._emptying):
                self._lifecycle.react(alarm)

    def act(self) -> None:
        self.override.note(self.batch)
        self._lifecycle.advance()
        if self.state is State.EXECUTE:
            self.machine.regulate()
        if move := self.power.decide(self.state):
            self._lifecycle.fire(*move, "power")
        self.checkout.step()
        self.jogs.expire()
        if tripped := enforce(self.machine.actuators):
            why, action = self.machine.why(tripped), tripped.action or _PUT_RIGHT
            self._lifecycle.react(self.alarms.raise_fault(Fault(f"interlock_{tripped.code}", why, action)))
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
        self._lifecycle.force_abort(text)
        with contextlib.suppress(Exception):
            self.checkout.leave()

    # Commands

    @property
    def _emptying(self) -> bool:
        """Whether all that is left of the batch only empties the machine."""
        sequencer = self.sequencer
        return bool(sequencer and all(s.empties for s in sequencer.order.steps[sequencer.batch.steps_done :]))

    def _blocks(self, alarm: AlarmState, *, by_hand: bool, emptying: bool) -> bool:
        """Neither a dead drive nor a failed sensor keeps a person from cooling and emptying a tank."""
        if not alarm.blocking or (emptying and alarm.alarm.passable()):
            return False
        of_a_tank = (
            self.machine.bounds and alarm.source == self.unit.name and alarm.alarm.reaction is Reaction.HOLD
        )
        return not (by_hand and (of_a_tank or alarm.source in self._drives))

    def blockers(self, *, by_hand: bool = False, emptying: bool = False) -> list[Text]:
        """What stands in the way of any motion, and what to do about it."""
        waiting = sorted(name for name in self.unit.devices if self._image.devices[name].online is None)
        connecting = [Text("Connecting to {d}.", "Conectando con {d}.").format(d=name) for name in waiting]
        blocking = [a for a in self.alarms.active if self._blocks(a, by_hand=by_hand, emptying=emptying)]
        told = [alarm for alarm in blocking if alarm.announced] or blocking
        return [a.text + a.alarm.action for a in told] + connecting + [_CLOSING] * self._closing

    def refusals(self, command: Command, order: Order | None = None) -> list[Text]:
        """Why a command would be refused now; empty if not. With no order, why any start would."""
        if not self._lifecycle.packml.allows(command):
            return [_NOT_WHILE[self.state]]
        if command == "start" and (self.mode is Mode.MANUAL or self.jogs):
            return [Text("The unit is under manual control.", "La unidad está en mando manual.")]
        if command == "clear":
            return [a.text for a in self.alarms.active if a.blocking and a.alarm.reaction is Reaction.ABORT]
        emptying = self._emptying if command != "start" else order is None or order.empties
        return self.blockers(emptying=emptying) if command in _MOVES else []

    def _objections_to_resuming(self) -> list[Text]:
        """The plant file may have been edited since the batch began."""
        if not self.sequencer or self._emptying:
            return []
        order, machine = self.sequencer.order, self.machine
        misfits = [
            m for step in order.steps[self.sequencer.batch.steps_done :] for m in step.misfits(self.unit)
        ]
        reasons = [MISFIT + Text("{p}.", "{p}.").format(p=problem) for _, problem, _ in misfits]
        return reasons + [o.text for o in machine.objections(order) if o.code in machine.LASTING]

    def command(self, command: Command, by: str, order: Order | None = None) -> None:
        self._lifecycle.process_answer()
        reasons = self.refusals(command, order)
        if command == "unhold" and not reasons:
            reasons = self._objections_to_resuming()
        if order and not reasons:
            reasons = [objection.text for objection in self.machine.objections(order)]
            reasons += [_NO_RECORDS] * (self._ctx.checkpoints.failing and not order.empties)
        if reasons:
            raise Refused(Text.join(reasons))
        if command == "start":
            assert order is not None
            self._begin(order, by)
        self._execute(command, by)

    def resume(self, batch_id: str, by: str) -> None:
        """Carry on a batch that the emergency stop interrupted."""
        if (batch := self.interrupted) is None or batch.id != batch_id:
            text = Text(
                'Batch "{b}" cannot be resumed on this unit.', 'El lote "{b}" no se puede reanudar aquí.'
            )
            raise Refused(text.format(b=batch_id))
        reasons = self.refusals("start") or self.blockers(emptying=self._emptying)
        if reasons := reasons or self._objections_to_resuming():
            raise Refused(Text.join(reasons))
        self._lifecycle.reopen(batch)
        self._execute("start", by)

    def amendable(self) -> Sequencer:
        """Refuses if the batch can take no amendment now, or if its dry run would start from a guess."""
        sequencer = self.sequencer
        if not (sequencer and self.batch and self.state in _UNDER_WAY):
            raise Refused(_NOT_WHILE[self.state])
        reasons = self.blockers() + [_NO_RECORDS] * self._ctx.checkpoints.failing
        reasons += [_UNSURE.format(s=b.sensor.label) for b in self.machine.bounds if not b.trusted]
        if reasons or sequencer.unjournalled:
            raise Refused(Text.join(reasons or [amending.MOVED_ON]))
        return sequencer

    def amend(self, seen: tuple[str, int], change: Change, by: str, plan: dict[str, Any] | None) -> None:
        """`seen` is the batch, and its revision, that the change was meant for."""
        self._lifecycle.process_answer()
        sequencer = self.amendable()
        if seen != (sequencer.batch.id, sequencer.batch.revision):
            raise Refused(amending.MOVED_ON)
        try:
            made = amending.Amending(self.unit, sequencer.batch, change)
        except ConfigError as error:
            raise Refused(error.text) from None
        if objections := made.objections(self.machine):
            raise Refused(Text.join([objection.text for objection in objections]))
        sequencer.amend(made, by)
        amending.replan(sequencer.batch, plan)

    def take_over(self, order: Order, batch: Batch) -> None:
        """For a dry run: carry on another controller's batch."""
        self._lifecycle.load(order, batch)
        self._execute("start", batch.operator)
        self._ctx.look_within(0)

    def _execute(self, command: Command, by: str) -> None:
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
        self._lifecycle.fire(command, _BY_HAND[command].format(by=by) if command in _BY_HAND else None)

    def answer(self, prompt_id: str, value: Value | None, by: str) -> None:
        prompt = self.prompt
        if prompt is None or prompt.id != prompt_id:
            raise Refused(Text("That question is no longer open.", "Esa pregunta ya no está abierta."))
        prompt.answer = prompt.expects.accept(value)
        self.note("answer", prompt.text + prompt.answered(), by)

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
        if self.state is State.ABORTED:
            return [Text("Clear and reset the unit first.", "Despeje y rearme primero la unidad.")]
        if self.state is not State.IDLE:
            return [Text("Reset the unit first.", "Rearme primero la unidad.")]
        return self.blockers(by_hand=True)

    def _begin(self, order: Order, by: str) -> None:
        if abandoned := self.interrupted:
            self._lifecycle.end(abandoned, "aborted")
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
            order=order.to_json() | {"labels": {}},  # those are stored once, with what is frozen
            frozen=freeze(self.machine, order.labels) | {"prices": prices_of(self.unit)},
            unchecked=self.unchecked(),
        )
        self._lifecycle.load(order, batch)
