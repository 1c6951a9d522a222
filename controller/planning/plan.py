"""A plan: what a batch would take and do, and whether it may start."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic_core import to_jsonable_python

from config.order import Order
from config.plant import Unit
from config.recipe import Value
from config.text import Text
from controller.batch import Dose, StepRecord
from controller.context import Refused
from twin.finding import Finding


@dataclass(frozen=True)
class Cost:
    currency: str
    total: float
    items: dict[str, float]  # water, electricity, heat, and each chemical
    unpriced: list[str]  # used, but left out of the total for want of a price


@dataclass
class Plan:
    """Its steps, doses, totals, peaks and output are as a batch's record would have them."""

    ok: bool
    unit: str
    recipe: str
    title: Text
    params: dict[str, Value]
    findings: list[Finding]
    complete: bool = False  # the dry run reached the end; otherwise the figures stop where it did
    duration_s: float = 0.0
    steps: list[StepRecord] = field(default_factory=list)
    doses: list[Dose] = field(default_factory=list)
    totals: dict[str, float] = field(default_factory=dict)
    peaks: dict[str, float] = field(default_factory=dict)
    limits: dict[str, float] = field(default_factory=dict)  # by the names of the peaks
    output: dict[str, float] = field(default_factory=dict)
    cost: Cost | None = None

    @classmethod
    def judge(cls, unit: Unit, order: Order, findings: Sequence[Finding], **figures: Any) -> "Plan":
        """Any error refuses the order, unless all it does is empty the machine."""
        if order.empties:
            findings = [replace(finding, severity="warning") for finding in findings]
        findings = sorted(findings, key=lambda finding: finding.severity != "error")
        ok = all(finding.severity != "error" for finding in findings)
        return cls(ok, unit.name, order.recipe, order.title, order.params, findings, **figures)

    @property
    def refusal(self) -> Text | None:
        errors = [finding.message for finding in self.findings if finding.severity == "error"]
        return Text.join(errors) if errors else None

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = to_jsonable_python(self)
        for step in data["steps"]:
            del step["progress"]
        return data


class PlanRefused(Refused):
    def __init__(self, plan: Plan) -> None:
        assert plan.refusal
        super().__init__(plan.refusal)
        self.plan = plan


def cost_of(unit: Unit, totals: dict[str, float], doses: Sequence[Dose]) -> Cost | None:
    """None if nothing that the batch uses has a price."""
    prices = unit.site.prices
    used = [
        ("water", totals.get("water_l", 0) / 1000, prices.water_m3),
        ("electricity", totals.get("electric_kwh", 0), prices.electric_kwh),
        ("heat", totals.get("heat_kwh", 0), prices.heat_kwh),
    ]
    for dose in doses:
        known = unit.chemicals.get(dose.chemical)
        used.append((dose.chemical, dose.actual_kg, known.price_kg if known else None))
    items: dict[str, float] = {}
    for name, amount, price in used:
        if amount and price is not None:
            items[name] = items.get(name, 0.0) + amount * price
    unpriced = sorted({name for name, amount, price in used if amount and price is None})
    return Cost(prices.currency, sum(items.values()), items, unpriced) if items else None
