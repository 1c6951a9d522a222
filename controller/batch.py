"""The record of one batch. It is plain data, and holds all that is needed to carry the batch on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic_core import to_jsonable_python

from config.recipe import Value
from config.signals import Signal
from config.text import Text
from controller.costing import Cost, cost_at, dosed_kg, shares
from controller.job import Job, Outcome

Result = Literal["running", "complete", "interrupted", "stopped", "aborted"]


@dataclass
class StepRecord:
    phase: str
    text: Text
    source: str
    started_s: float
    duration_s: float = 0.0
    target: float | None = None
    actual: float | None = None
    unit: str = ""
    progress: dict[str, Any] = field(default_factory=dict)  # the phase's own notes on how far it got
    cut: bool = False  # an amendment ended it


@dataclass
class Dose:
    chemical: str
    target_kg: float
    actual_kg: float = 0.0
    by_hand: bool = False


@dataclass
class Lot:
    """A piece of product that a batch made or worked on, such as a stack of sheets."""

    id: str  # the batch that made it and, if that made several, a slash and its number
    sheets: int
    pulp_batches: list[str] = field(default_factory=list)


@dataclass
class Incident:
    """An alarm raised during the batch, or something that a person did to it."""

    at_s: float
    code: str
    text: Text
    by: str = ""


@dataclass
class Amendment:
    """A change that a person made to the order while the batch ran."""

    at_s: float
    by: str
    reason: str
    action: str
    step: int  # counting from 1, as they were numbered then; of an insertion, its first
    text: Text
    values: dict[str, Any] = field(default_factory=dict)  # that were set
    steps: list[dict[str, Any]] = field(default_factory=list)  # that were inserted


@dataclass
class Delay:
    """From a hold, a suspension or an interruption until the batch ran again."""

    at_s: float
    cause: str  # an alarm's id, or "operator", "line", "power" or "restart"
    text: Text
    until_s: float | None = None  # None if it has not run since


@dataclass
class Check:
    """One finding of an acceptance test. A person's inspection has no figures."""

    step: int  # counting from 1
    code: str
    text: Text
    passed: bool
    measured: float | None = None
    most: float | None = None
    unit: str = ""


@dataclass
class Stretch:
    """A part of a batch during which the controller ran, and nobody set its clock."""

    at_s: float
    at: float  # what the wall clock read then
    era: int  # finds its trends, whatever else was recorded under the same dates


@dataclass
class Batch:
    """Times ending in `_s` count from the batch's start; `started_at` and `ended_at` are Unix times."""

    id: str
    unit: str
    recipe: str
    title: Text
    params: dict[str, Value]
    simulated: bool
    operator: str
    started_at: float
    order: dict[str, Any]  # the frozen recipe, as amended
    plan: dict[str, Any] | None = None  # the dry run that it was started or last amended on
    ended_at: float | None = None
    result: Result = "running"
    stop_reason: Text | None = None
    duration_s: float = 0.0
    steps_done: int = 0
    steps: list[StepRecord] = field(default_factory=list)
    doses: list[Dose] = field(default_factory=list)
    totals: dict[str, float] = field(
        default_factory=lambda: {"water_l": 0.0, "electric_kwh": 0.0, "heat_kwh": 0.0}
    )
    peaks: dict[str, float] = field(default_factory=dict)
    output: dict[str, float] = field(default_factory=dict)
    lots: list[Lot] = field(default_factory=list)
    alarms: list[Incident] = field(default_factory=list)
    actions: list[Incident] = field(default_factory=list)
    unchecked: list[Text] = field(default_factory=list)  # checks that lacked their sensor
    checks: list[Check] = field(default_factory=list)
    verdict: Literal["pass", "fail"] | None = None  # of an acceptance test, once it is signed
    signed_by: str | None = None
    amendments: list[Amendment] = field(default_factory=list)
    first_plan: dict[str, Any] | None = None  # once amended, the one that it was started on
    job: Job = field(default_factory=Job)
    job_by: str | None = None  # who last corrected the job, if anybody
    job_at: float | None = None
    as_run: str | None = None  # the batch whose amended steps it repeats
    outcome: Outcome | None = None
    outcome_by: str | None = None
    outcome_at: float | None = None
    cost: Cost | None = None  # as of the last checkpoint
    delays: list[Delay] = field(default_factory=list)
    waited_s: float = 0.0  # for the answers to its prompts
    stretches: list[Stretch] = field(default_factory=list)
    frozen: dict[str, Any] = field(default_factory=dict)  # see `controller.unit.frozen`; stored only once

    @property
    def current(self) -> StepRecord | None:
        """The step that has begun and not ended."""
        return self.steps[self.steps_done] if self.steps_done < len(self.steps) else None

    @property
    def revision(self) -> int:
        """Rises whenever what an amendment would mean may have changed."""
        return self.steps_done + len(self.amendments)

    @property
    def went_on_unrecorded(self) -> bool:
        """A person has let it add chemicals without waiting for a failing disk."""
        return any(action.code == "unrecorded" for action in self.actions)

    def sign(self) -> None:
        """Put the record in the name of whoever answered the last prompt."""
        self.signed_by = next(action.by for action in reversed(self.actions) if action.code == "answer")

    def count(self, total: str, amount: float) -> None:
        self.totals[total] = self.totals.get(total, 0.0) + amount

    def reckon(self) -> None:
        """Bring the cost up to date. A batch that froze no prices has none."""
        if prices := self.frozen.get("prices"):
            self.cost = cost_at(prices, self.totals, dosed_kg(map(vars, self.doses)))

    @property
    def per_kg(self) -> dict[str, Any] | None:
        return shares(to_jsonable_python(self))["per_kg"]

    @property
    def per_garment(self) -> dict[str, Any] | None:
        return shares(to_jsonable_python(self))["per_garment"]

    @property
    def delayed(self) -> bool:
        return bool(self.delays) and self.delays[-1].until_s is None

    def delay(self, cause: str, text: Text) -> None:
        self.end_delay()
        self.delays.append(Delay(self.duration_s, cause, text))

    def end_delay(self) -> None:
        if self.delayed:
            self.delays[-1].until_s = self.duration_s

    def note_peaks(self, *signals: Signal) -> None:
        for signal in signals:
            self.peak(signal.name, signal.value if signal.good else None)

    def peak(self, name: str, value: float | None) -> None:
        if value is not None and value > self.peaks.get(name, -1.0):
            self.peaks[name] = value


def stretches_of(record: Mapping[str, Any]) -> list[tuple[Stretch, float]]:
    """Those of a stored batch, each with the `at_s` of its end. What release 16f963c recorded is era 0."""
    stretches = [Stretch(**stretch) for stretch in record.get("stretches", ())]
    if not stretches or stretches[0].at_s > 1:
        stretches.insert(0, Stretch(0, record["started_at"], 0))
    return list(zip(stretches, [*(s.at_s for s in stretches[1:]), record["duration_s"]], strict=True))
