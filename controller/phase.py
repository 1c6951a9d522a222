"""What a phase is written with.

A phase is a generator, advanced once a scan. Each `yield` gives the longest it can go without another
look. It asks for everything it needs, because all requests are withdrawn between phases. After a hold
it is started again from the top, and finds in `run.step` how far it had got.
"""

import secrets
from collections.abc import Callable, Generator
from typing import Any

from config.recipe import Value
from config.text import Text
from controller.alarms import Fault
from controller.batch import Batch, Incident
from controller.context import Context
from controller.prompts import Confirm, Expected, Instruction, Prompt
from twin.rig import Cue

Sequence = Generator[float, None, None]
LOOK_S = 0.5  # for a wait on feedback
_INTENT_S = 120.0  # how long a person's last word stands for a start
_STILL_WANTED = Text(
    "See that everyone is clear, and confirm: the machine will start.",
    "Compruebe que todos estén apartados y confirme: la máquina va a arrancar.",
)
_UNRECORDED = Text(
    "Records are not being stored. After a power cut or a restart, this batch could not be resumed. "
    "Confirm to go on, and note each addition on paper.",
    "No se están guardando los registros. Tras un corte de energía o un reinicio, no se podría reanudar. "
    "Confirme para seguir y anote cada adición en papel.",
)
_ASKED_BEFORE = Text(
    "This was asked before: load only what is missing.", "Esto ya se pidió: cargue solo lo que falte."
)
_WENT_ON = Text("Went on while records could not be stored.", "Siguió sin poder guardar los registros.")


class Suspend(Exception):
    """Raised by a phase that is starved or blocked. The phase starts again once `until` is true."""

    def __init__(self, reason: Text, until: Callable[[], bool]) -> None:
        super().__init__(reason.en)
        self.reason, self.until = reason, until


class Run:
    """One attempt at one step of a batch."""

    def __init__(self, batch: Batch, ctx: Context) -> None:
        self.batch, self.ctx = batch, ctx
        self.step = batch.steps[batch.steps_done]
        self.progress = self.step.progress
        self.prompt: Prompt | None = None
        self.instruction: Instruction | None = None

    def aim(self, target: float, unit: str) -> float:
        """Record the step's target. The first attempt's stands until an amendment, and is returned."""
        if self.step.target is None:
            self.step.target, self.step.actual, self.step.unit = target, self.step.actual or 0.0, unit
        return self.step.target

    def wait(self, seconds: float) -> Sequence:
        end_s = self.ctx.now_s + seconds
        while self.ctx.now_s < end_s - 1e-9:
            yield end_s - self.ctx.now_s

    def serve(self, minutes: float) -> Sequence:
        """Make this time the step's target, and let pass what has not been served yet."""
        target_min = self.aim(minutes, "min")
        while (served_min := self.step.actual or 0.0) < target_min:
            yield 60 * (target_min - served_min)
            self.step.actual = served_min + self.ctx.dt_s / 60

    def until(self, done: Callable[[], bool], within_s: float = 0, fault: Fault | None = None) -> Sequence:
        """Wait for feedback. Only a wait for a person, or one that an alarm guards, may lack a deadline."""
        deadline_s = self.ctx.now_s + within_s
        while not done():
            if fault and self.ctx.now_s >= deadline_s:
                raise fault
            yield LOOK_S

    def approach(
        self,
        left: Callable[[], float],
        rate: float,
        fault: Fault,
        window_s: float = 10,
        clock: Callable[[], float] | None = None,
    ) -> Sequence:
        """Wait until nothing is `left` of a quantity that the twin expects to fall at `rate` a second.

        It is a fault to take over twice the expected time, or to make under a fifth of the expected
        progress in any window. For work done in pulses, `clock` gives the seconds worked.
        """
        now_s = clock or (lambda: self.ctx.now_s)
        mark, mark_s = left(), now_s()
        deadline_s = mark_s + 2 * mark / rate + window_s
        while (remaining := left()) > 0:
            if (elapsed_s := now_s() - mark_s) >= window_s:
                if mark - remaining < rate * elapsed_s / 5 or now_s() > deadline_s:
                    raise fault
                mark, mark_s = remaining, now_s()
            yield 0.8 * remaining / rate

    def ask(
        self, text: Text, job: str = "", expects: Expected | None = None, key: str = "", **details: Any
    ) -> Generator[float, None, Value]:
        """Wait for an answer. A phase that asks for one `job` several times tells them apart by `key`."""
        prompt = Prompt(secrets.token_hex(6), text, expects or Confirm(), self._cue(job, key, details, True))
        self.prompt = prompt
        while prompt.answer is None:
            yield LOOK_S
        self.prompt = None
        return prompt.answer

    def ask_to_load(self, text: Text, **details: Any) -> Generator[float, None, Value]:
        """After a hold or a restart, some of the load may be in already."""
        if self.progress.get("asked"):
            text += _ASKED_BEFORE
        self.progress["asked"] = True
        self.ctx.checkpoints.want()
        return self.ask(text, "load", **details)

    def reconfirm(self) -> Sequence:
        """After a wait for a switch: whoever closed it, or the draught that did, may not mean a start."""
        batch = self.batch
        heard_s = max((action.at_s for action in batch.actions if action.by), default=0.0)
        if batch.duration_s - heard_s > _INTENT_S:
            self.instruction = None
            yield from self.ask(_STILL_WANTED, key=str(len(batch.actions)))

    def write_ahead(self) -> Sequence:
        """Wait until `progress` would survive a power cut, before doing what must never be done twice.

        While the disk is failing, a person may let the batch go on without that, once for the whole batch.
        """
        checkpoints = self.ctx.checkpoints
        number, question = checkpoints.want(), self.ask(_UNRECORDED, "unrecorded")
        while checkpoints.stored < number:
            if not checkpoints.failing:
                yield 0
            elif self.batch.went_on_unrecorded:
                break
            elif next(question, None) is None:
                self.batch.actions.append(Incident(self.batch.duration_s, "unrecorded", _WENT_ON))
            else:
                yield LOOK_S
        self.prompt = None

    def instruct(self, text: Text, job: str = "", *, ongoing: bool = False, **details: Any) -> None:
        """Show an instruction until the next one, or the end of the phase."""
        self.instruction = Instruction(text, self._cue(job, "", details, False), ongoing)

    def _cue(self, job: str, key: str, details: dict[str, Any], answered: bool) -> Cue:
        return Cue(f"{self.batch.id}/{self.batch.steps_done}/{job}/{key}", job, details, answered)
