"""Plan, then start: the one way in which the HMI begins a batch, whoever asks for it."""

import asyncio
from collections.abc import Mapping

from config.order import Order
from config.plant import Unit
from config.site import Site
from config.text import Text
from controller.commands import Start
from controller.context import Refused
from controller.planning.plan import Plan, PlanRefused
from controller.planning.rehearsal import Outset
from hmi.control import ControlLink
from hmi.planner import Planner


class Starter:
    """Both methods raise `ConfigError` for a wrong recipe or parameter, and `Unavailable`."""

    def __init__(self, site: Site, control: ControlLink) -> None:
        self._site, self._control = site, control
        self.planner = Planner(site)

    async def plan(self, unit: Unit, recipe: str, params: Mapping[str, object]) -> Plan:
        return await self._plan(unit, await self._order(unit, recipe, params))

    async def start(
        self, unit: Unit, recipe: str, params: Mapping[str, object], by: str, queued: str | None = None
    ) -> Plan:
        """Raises `Refused`; it is a `PlanRefused` if the dry run is the reason."""
        order = await self._order(unit, recipe, params)
        status = self._control.snapshot["units"][unit.name]
        if obstacles := [Text(**text) for text in status["refusals"]["start"]]:
            raise Refused(Text.join(obstacles))
        plan = await self._plan(unit, order)
        if not plan.ok:
            raise PlanRefused(plan)
        await self._control.send(
            Start(
                by=by,
                unit=unit.name,
                order=order.to_json(),
                plan=plan,
                idle_since_s=status["state_since_s"],
                queued=queued,
            )
        )
        return plan

    async def _order(self, unit: Unit, recipe: str, params: Mapping[str, object]) -> Order:
        return await asyncio.to_thread(lambda: self._site.fresh_library().order(unit, recipe, params))

    async def _plan(self, unit: Unit, order: Order) -> Plan:
        outset = Outset.live(unit.name, self._control.snapshot, self._control.memory)
        return await self.planner.plan(unit, order, outset)
