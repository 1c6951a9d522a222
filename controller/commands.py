"""Everything that can be asked of the controller. Commands are data, so they cross the local socket."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Protocol

from pydantic import BaseModel, ConfigDict, Field

from config.order import Order
from config.recipe import MAX_TEXT, Value
from config.steering import Change
from config.text import Text
from controller import packml
from controller.alarms import AlarmState
from controller.context import Context, Refused
from controller.job import Job, Outcome
from controller.recorder import Recorder
from controller.unit import standby
from controller.unit.control import UnitControl
from controller.unit.manual import LEASE_S
from controller.unit.plan import Plan

MAX_SHELF_MIN = 480
_OVERTAKEN = Text(
    "The unit was stopped while the batch was being planned. Start it again.",
    "La unidad se paró mientras se planificaba el lote. Vuelva a iniciarlo.",
)
_NOT_STORED = Text("Records cannot be stored now.", "Ahora no se pueden guardar los registros.")


class Target(Protocol):
    """The controller, as a command sees it."""

    units: dict[str, UnitControl]
    ctx: Context
    recorder: Recorder

    @property
    def alarms(self) -> Iterator[AlarmState]: ...


class Command(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    by: str

    def apply(self, controller: Target) -> None:
        """Carry it out, or raise `Refused`."""
        raise NotImplementedError

    @property
    def halts(self) -> bool:
        """Whether it only brings a machine to rest, and so is better late than never."""
        return False

    def answer(self, controller: Target) -> Any:
        """What its sender is told after the scan, if it was carried out."""
        return None

    def for_audit(self) -> dict[str, Any] | None:
        bulk = {"steps", "sources", "title", "labels", "ranges"}
        return self.model_dump(
            mode="json", exclude={"by": True, "plan": True, "idle_since_s": True, "order": bulk}
        )


class UnitCommand(Command):
    unit: str

    def apply(self, controller: Target) -> None:
        if self.unit not in controller.units:
            raise Refused(Text('There is no unit "{u}".', 'No existe la unidad "{u}".').format(u=self.unit))
        self.apply_to(controller.units[self.unit])

    def apply_to(self, unit: UnitControl) -> None:
        raise NotImplementedError


def _order_for(unit: UnitControl, order: dict[str, Any]) -> Order:
    try:
        return Order.from_json(order, unit.unit.kind)
    except (LookupError, TypeError, ValueError):
        raise Refused(Text("That recipe is not for this unit.", "Esa receta no es de esta unidad.")) from None


class _Starting(UnitCommand):
    def apply(self, controller: Target) -> None:
        super().apply(controller)
        standby.switch_on(controller.units.values(), controller.units[self.unit], self.by)


class Start(_Starting):
    kind: Literal["start"] = "start"
    order: dict[str, Any]
    plan: Plan | None = None
    job: Job | None = None
    as_run: str | None = None  # the batch whose amended steps the order repeats
    queued: str | None = None  # the entry of the queue that this is
    idle_since_s: float | None = None  # the unit's `state_since_s` when the plan was begun

    def apply_to(self, unit: UnitControl) -> None:
        if self.plan and self.plan.refusal:
            raise Refused(self.plan.refusal)
        if self.idle_since_s not in (None, unit.state_since_s):
            raise Refused(_OVERTAKEN)
        entry = None if self.queued is None else unit.queue.find(self.queued)
        if self.job:
            self.job.check_received_by(unit.machine.ctx.wall())
        unit.command("start", self.by, _order_for(unit, self.order))
        if entry:
            unit.queue.remove(entry.id)
        if batch := unit.batch:
            batch.job, batch.as_run = self.job or Job(), self.as_run
            if self.plan:
                self.plan.give_to(batch)


class Recall(UnitCommand):
    """Changes nothing. Its answer is the `Outset` for the dry run of an amendment, all of one instant."""

    kind: Literal["recall"] = "recall"

    def apply_to(self, unit: UnitControl) -> None:
        unit.amendable()

    def answer(self, controller: Target) -> Any:
        unit = controller.units[self.unit]
        readings = {
            name: float(signal.value) for name, signal in unit.machine.io.signals.items() if signal.good
        }
        return {
            "memory": unit.machine.ctx.remembered,
            "readings": readings,
            "batch": unit.sequencer and unit.sequencer.batch,
        }

    def for_audit(self) -> None:
        return None


class Amend(UnitCommand):
    kind: Literal["amend"] = "amend"
    batch: str
    revision: int
    change: Change  # unrolled
    plan: Plan | None = None

    def apply_to(self, unit: UnitControl) -> None:
        if self.plan and self.plan.refusal:
            raise Refused(self.plan.refusal)
        unit.amend(
            (self.batch, self.revision), self.change, self.by, self.plan.to_json() if self.plan else None
        )


class Enqueue(UnitCommand):
    kind: Literal["enqueue"] = "enqueue"
    order: dict[str, Any]
    job: Job | None = None
    as_run: str | None = None

    def apply_to(self, unit: UnitControl) -> None:
        order = _order_for(unit, self.order)
        unit.queue.add(order, self.by, unit.machine.ctx.wall(), self.job or Job(), self.as_run)


class Dequeue(UnitCommand):
    kind: Literal["dequeue"] = "dequeue"
    id: str = Field(max_length=MAX_TEXT)

    def apply_to(self, unit: UnitControl) -> None:
        unit.queue.remove(self.id)


class Resume(_Starting):
    """Start again a batch that is `interrupted`."""

    kind: Literal["resume"] = "resume"
    batch: str = Field(max_length=MAX_TEXT)

    def apply_to(self, unit: UnitControl) -> None:
        unit.resume(self.batch, self.by)


class Transition(UnitCommand):
    """Any PackML command but start."""

    kind: Literal["transition"] = "transition"
    command: packml.Command

    @property
    def halts(self) -> bool:
        return self.command in ("hold", "stop", "abort")

    def apply_to(self, unit: UnitControl) -> None:
        if self.command == "start":
            raise Refused(Text("Choose a recipe.", "Elija una receta."))
        unit.command(self.command, self.by)


class Answer(UnitCommand):
    kind: Literal["answer"] = "answer"
    id: str
    value: Value | None = None

    def apply_to(self, unit: UnitControl) -> None:
        unit.answer(self.id, self.value, self.by)


class SetMode(UnitCommand):
    kind: Literal["mode"] = "mode"
    mode: packml.Mode

    def apply_to(self, unit: UnitControl) -> None:
        unit.set_mode(self.mode)


class Jog(UnitCommand):
    kind: Literal["jog"] = "jog"
    actuator: str
    direction: Literal[-1, 0, 1]
    renew: bool = False
    lease_s: float = Field(LEASE_S, gt=0)  # in plant time, so an accelerated demo needs a longer one

    def apply_to(self, unit: UnitControl) -> None:
        if self.direction and (reasons := unit.jog_refusals()):
            raise Refused(reasons[0])
        unit.jogs.jog(self.actuator, self.direction, renew=self.renew, lease_s=self.lease_s)

    def for_audit(self) -> dict[str, Any] | None:
        return None if self.renew else super().for_audit()


class OverrideSensor(UnitCommand):
    """Without a value, it ends the override."""

    kind: Literal["override"] = "override"
    signal: str = ""
    value: float | None = None
    minutes: float = Field(30, gt=0, le=120)
    reason: str = Field("", max_length=MAX_TEXT)

    def apply_to(self, unit: UnitControl) -> None:
        if self.value is None:
            unit.override.end()
        elif unit.mode is not packml.Mode.MAINTENANCE:
            raise Refused(Text("Choose maintenance mode first.", "Elija primero el modo de mantenimiento."))
        elif not self.reason.strip():
            raise Refused(Text("Give the reason.", "Indique el motivo."))
        else:
            unit.override.set(self.signal, self.value, 60 * self.minutes, self.reason)


class MarkServiced(UnitCommand):
    kind: Literal["serviced"] = "serviced"
    motor: str
    job: str

    def apply_to(self, unit: UnitControl) -> None:
        unit.wear.mark_done(self.motor, self.job, self.by)


CheckoutAction = Literal["begin", "answer", "skip", "leave", "sign"]


class CheckOut(UnitCommand):
    kind: Literal["checkout"] = "checkout"
    action: CheckoutAction
    line: str | None = None
    id: str = ""  # of the question
    value: Value | None = None  # the answer, or the reason for a skip

    def apply_to(self, unit: UnitControl) -> None:
        match self.action:
            case "begin":
                unit.checkout.begin(self.line, self.by)
            case "answer":
                unit.checkout.answer(self.id, self.value, self.by)
            case "skip":
                unit.checkout.skip(self.line, self.value, self.by)
            case "leave":
                unit.checkout.leave()
            case "sign":
                unit.checkout.sign(self.by)


class _Remark(Command):
    """Sets the key of a batch's record that is named by its `kind`, with who and when."""

    kind: str
    batch: str = Field(max_length=MAX_TEXT)

    def apply(self, controller: Target) -> None:
        if controller.recorder.trouble:
            raise Refused(_NOT_STORED)
        key = self.kind
        changes = {key: getattr(self, key), f"{key}_by": self.by, f"{key}_at": controller.ctx.wall()}
        for unit in controller.units.values():
            if unit.sequencer and unit.sequencer.batch.id == self.batch:  # or a checkpoint would undo it
                vars(unit.sequencer.batch).update(changes)
        controller.recorder.revise(self.batch, changes)


class CorrectJob(_Remark):
    kind: Literal["job"] = "job"
    job: Job


class Judge(_Remark):
    kind: Literal["outcome"] = "outcome"
    outcome: Outcome | None


class AlarmCommand(Command):
    alarm: str

    def find(self, controller: Target) -> AlarmState:
        found = next((a for a in controller.alarms if a.id == self.alarm and a.listed), None)
        if found is None:
            raise Refused(Text("That alarm is no longer listed.", "Esa alarma ya no está en la lista."))
        return found


class Acknowledge(AlarmCommand):
    kind: Literal["acknowledge"] = "acknowledge"

    def apply(self, controller: Target) -> None:
        self.find(controller).acknowledge(self.by)


class Shelve(AlarmCommand):
    kind: Literal["shelve"] = "shelve"
    minutes: float = Field(ge=0, le=MAX_SHELF_MIN)  # 0 unshelves

    def apply(self, controller: Target) -> None:
        self.find(controller).shelve(60 * self.minutes, self.by)


AnyCommand = Annotated[
    Start
    | Recall
    | Amend
    | Enqueue
    | Dequeue
    | Resume
    | Transition
    | Answer
    | SetMode
    | Jog
    | OverrideSensor
    | MarkServiced
    | CheckOut
    | CorrectJob
    | Judge
    | Acknowledge
    | Shelve,
    Field(discriminator="kind"),
]
