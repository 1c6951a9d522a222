"""What a unit does in each PackML state, and what that does to its batch."""

import contextlib
from collections.abc import Callable

from config.text import Text
from controller.alarms import AlarmState, Fault, Reaction, UnitAlarms
from controller.batch import Batch, Incident, Result
from controller.machine import Machine
from controller.manual import Jogs
from controller.packml import DONE, Command, PackML, State
from controller.phase import LOOK_S, Sequence, Suspend
from controller.prompts import Instruction, Prompt
from controller.recovery import Recovery
from controller.sequencer import Sequencer
from twin.rig import Cue

_SETTLE_S = 60.0  # a machine that will not come to rest has its own alarm, and must not trap the state
_ENDS = (State.COMPLETE, State.STOPPED, State.ABORTED)
_ENDINGS: dict[Command, Result] = {"stop": "stopped", "abort": "aborted"}
_REACTIONS: dict[Reaction, Command] = {Reaction.ABORT: "abort", Reaction.HOLD: "hold"}


class Lifecycle:
    def __init__(self, machine: Machine, alarms: UnitAlarms, recovery: Recovery) -> None:
        self.machine, self.alarms, self.recovery = machine, alarms, recovery
        self._ctx = machine.ctx
        self.jogs = Jogs(machine)
        self.sequencer: Sequencer | None = None  # kept after its batch ends, until the next starts
        self.stop_reason: Text | None = None
        self.state_since_s = self._ctx.now_s
        self._packml = PackML()
        self._acting: Sequence | None = None
        self._ended: list[Batch] = []  # since the last checkpoint
        self._resume_when: Callable[[], bool] | None = None

    @property
    def state(self) -> State:
        return self._packml.state

    @property
    def batch(self) -> Batch | None:
        """The batch in progress."""
        return self.sequencer.batch if self.sequencer and self.sequencer.batch.result == "running" else None

    @property
    def interrupted(self) -> Batch | None:
        """The batch that can be resumed, until another starts."""
        batch = self.sequencer.batch if self.sequencer else None
        return batch if batch and batch.result == "interrupted" else None

    @property
    def prompt(self) -> Prompt | None:
        prompt = self.sequencer.run.prompt if self.sequencer and self.sequencer.run else None
        return prompt if prompt and prompt.answer is None else None

    @property
    def instruction(self) -> Instruction | None:
        return self.sequencer.run.instruction if self.sequencer and self.sequencer.run else None

    @property
    def cue(self) -> Cue | None:
        shown = self.prompt or self.instruction
        return shown.cue if shown else None

    def note(self, code: str, text: Text, by: str) -> None:
        if batch := self.batch:
            batch.actions.append(Incident(batch.duration_s, code, text, by))

    def _react(self, alarm: AlarmState) -> None:
        if alarm.rose and alarm.announced and (batch := self.batch):
            batch.alarms.append(Incident(batch.duration_s, alarm.id, alarm.text))
        if command := _REACTIONS.get(alarm.alarm.reaction):
            self.jogs.drop()
            if self._packml.allows(command):
                self._fire(command, alarm.text, interrupts=alarm.alarm.code == "estop")

    def _fire(self, command: Command, cause: Text | None = None, *, interrupts: bool = False) -> None:
        if self.batch and command in _ENDINGS:
            notes = self.recovery.notes
            resumable = interrupts and notes.ending is None  # not if a person had stopped it already
            notes.ending = "interrupted" if resumable else _ENDINGS[command]
            if resumable:
                notes.broken_at = notes.broken_at or self._ctx.wall()
        # The first cause stands until a person moves on. Being starved or blocked is not a cause to keep.
        if command in ("reset", "start", "unhold", "unsuspend") or self.state in (
            State.SUSPENDING,
            State.SUSPENDED,
        ):
            self.stop_reason = None
        self.stop_reason = self.stop_reason or cause
        self._resume_when = None
        self._packml.fire(command)
        self._enter()

    def _enter(self) -> None:
        state, machine = self.state, self.machine
        self.state_since_s = self._ctx.now_s
        if self._acting:
            self._acting.close()
        self._acting = None
        self.jogs.drop()
        machine.rest()
        if state is State.ABORTING:
            for actuator in machine.actuators:
                actuator.cut()
        if state in (State.STARTING, State.UNHOLDING, State.UNSUSPENDING):
            self._acting = machine.warn()
        elif state is State.EXECUTE and self.sequencer:
            self._acting = self.sequencer.execute()
        elif state in DONE:
            self._acting = self._settle()
        if batch := self.batch:
            self._ctx.checkpoints.want()
            if state in _ENDS:
                self._end(batch, self.recovery.notes.ending or "complete")

    def _end(self, batch: Batch, result: Result) -> None:
        self.recovery.note(batch, self.stop_reason)
        batch.result, batch.ended_at = result, batch.ended_at or self._ctx.wall()
        batch.stop_reason = batch.stop_reason or self.stop_reason
        self.recovery.notes.ending = None
        if result != "interrupted":
            self.recovery.forget()
        self._ended.append(batch)
        self._ctx.checkpoints.want()

    def checkpoint(self) -> list[Batch]:
        """Bring the unit's notes up to date, and return the batches that may have changed."""
        # A pump may deliver a little after its batch has ended, and that belongs in the record.
        metered = self.sequencer.batch if self.sequencer and self.recovery.metering else None
        self.recovery.note(self.batch, self.stop_reason)
        batches, self._ended = [*self._ended, self.batch or metered], []
        return list({batch.id: batch for batch in batches if batch}.values())

    def _force_abort(self, cause: Text) -> None:
        """Straight to Aborted, trusting none of the machine's own logic."""
        acting, self._acting = self._acting, None
        cuts = [actuator.cut for actuator in self.machine.actuators]
        for step in (acting.close if acting else None, self.jogs.drop, self.machine.rest, *cuts):
            with contextlib.suppress(Exception):
                if step:
                    step()
        for signal in self.machine.io.outputs:
            signal.value = 0.0
        self.stop_reason = self.stop_reason or cause
        if self.state is not State.ABORTED:
            self._packml, self.state_since_s = PackML(State.ABORTED), self._ctx.now_s
        if batch := self.batch:
            self._end(batch, "aborted")

    def _settle(self) -> Sequence:
        while not self.machine.at_rest and self._ctx.now_s - self.state_since_s < _SETTLE_S:
            yield LOOK_S

    def _advance(self) -> None:
        """Step the state's work, and pass through as many states as are done at once."""
        if self.state is State.SUSPENDED and self._resume_when and self._resume_when():
            self._fire("unsuspend")
        while self._acting:
            try:
                self._ctx.look_within(next(self._acting))
            except StopIteration:
                self._packml.fire("done")
                self._enter()
            except Fault as fault:
                self._acting = None
                self._react(self.alarms.raise_fault(fault))
            except Suspend as suspend:
                self._fire("suspend", suspend.reason)
                self._resume_when = suspend.until
            else:
                return
