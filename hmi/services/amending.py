"""Try, then amend: the one way in which the HMI changes a batch that is under way."""

import asyncio
from dataclasses import dataclass

from config.order import Order
from config.plant import Unit
from config.site import Site
from config.steering import Change, Offer, Steering
from config.text import Text
from controller.commands import Amend, Recall
from controller.context import Refused
from controller.planning.rehearsal import Outset
from controller.unit.amending import MOVED_ON, Amending
from controller.unit.plan import Plan, PlanRefused
from hmi.accounts.roles import Caller, Role
from hmi.services.control import ControlLink, Unavailable
from hmi.services.planner import Planner

_JOURNAL_S = 3.0
UNUSUAL = Text(
    "This needs an engineer: an operator makes only the usual changes, within the recipe's ranges.",
    "Esto requiere un ingeniero: el operador solo hace cambios habituales, en los rangos de la receta.",
)
_NOT_STORED = Text(
    "The change was accepted, but the disk has not stored it, and a restart would undo it. Do not repeat it.",
    "Se aceptó el cambio, pero el disco no lo ha guardado y un reinicio lo desharía. No lo repita.",
)


class Unusual(Exception):
    """The change is not this caller's to make."""


@dataclass(frozen=True)
class Trial:
    text: Text
    plan: Plan
    time_left_s: float | None


class Amender:
    """Its methods raise `Refused` and `Unavailable`."""

    def __init__(self, site: Site, control: ControlLink, planner: Planner) -> None:
        self._site, self._control, self._planner = site, control, planner

    async def offers(self, unit: Unit) -> tuple[int, list[Offer]]:
        """With the revision that they hold for."""
        batch = (await self._recall(unit)).batch
        assert batch
        order = Order.from_json(batch.order, unit.kind)
        offers = Steering.of(unit, order).offers(batch.steps_done) if batch.current else ()
        return batch.revision, list(offers)

    async def amend(
        self, unit: Unit, change: Change, seen: tuple[str, int], caller: Caller, *, dry_run: bool
    ) -> Trial:
        """`seen` is the batch and its revision. Also raises `ConfigError` and `Unusual`."""
        change = await asyncio.to_thread(lambda: change.unrolled(self._site.fresh_library(), unit))
        outset = await self._recall(unit)
        if (batch := outset.batch) is None or (batch.id, batch.revision) != seen:
            raise Refused(MOVED_ON)
        amending = Amending(unit, batch, change)
        if not (amending.is_usual or caller.role.covers(Role.ENGINEER)):
            raise Unusual
        plan = await self._planner.plan(unit, amending.order, outset, change)
        if not dry_run:
            if not plan.ok:
                raise PlanRefused(plan)
            await self._control.send(
                Amend(
                    by=caller.name, unit=unit.name, batch=seen[0], revision=seen[1], change=change, plan=plan
                )
            )
            await self._journalled(unit, batch.id, len(batch.amendments) + 1)
        return Trial(amending.text, plan, plan.duration_s - batch.duration_s if plan.complete else None)

    async def _recall(self, unit: Unit) -> Outset:
        try:
            return Outset.recalled(await self._control.send(Recall(by="", unit=unit.name)))
        except Refused as refused:  # the controller does not audit a look
            raise Refused(refused.reason) from None

    async def _journalled(self, unit: Unit, batch: str, count: int) -> None:
        """So that whoever hears of success can rely on it."""
        try:
            async with asyncio.timeout(_JOURNAL_S):
                async for snapshot in self._control.snapshots():
                    status = snapshot["units"][unit.name]
                    if status["batch"] != batch or status["amendments"] >= count:
                        return
        except TimeoutError:
            raise Unavailable(_NOT_STORED) from None
