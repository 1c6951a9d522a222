"""kill -9 in every kind of phase on every machine, and what becomes of the batch.

The controller is a process of its own, with the real store and drivers. The simulators live on in this
one, which gives the controller the time, so that the batch runs faster than real time. Each batch is
killed once in every step, at a random moment, and once while each dosing pump runs.

Run: python benchmarks/kill.py [UNIT ...]
"""

import asyncio
import contextlib
import math
import multiprocessing
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random
from typing import Any

from config.order import Order
from config.plant import Plant
from config.site import Site, parse_site, shipped_plant
from controller.commands import Answer, Command, Start, Transition
from controller.engine.scan import Controller
from controller.planning.virtual import FINEST_S, OPERATOR, next_step_s
from controller.records.archive import Archive
from controller.records.store import Store
from drivers.field import Field
from simulators.bench.virtual import Bench
from simulators.hardware import Hardware
from simulators.observer.judge import Observer
from simulators.plant import SimulatedPlant

COMMON = '{ phase = "prompt", text = "Ready?" }, { phase = "wait", minutes = 0.2 }'
STEPS = {
    "washer": """
        { phase = "load", load_kg = 400 }, { phase = "lock" }, { phase = "fill", ratio = 1.5 },
        { phase = "acidify", chemical = "acetic_acid", ph = 5.5 },
        { phase = "dose", chemical = "cellulase", percent = 0.3 },
        { phase = "dose", chemical = "salt", g_per_l = 20 },
        { phase = "heat", temperature_c = 45 }, { phase = "tumble", minutes = 1, temperature_c = 45 },
        { phase = "sample" }, { phase = "dose", chemical = "caustic_soda", percent = 1 },
        { phase = "cool", temperature_c = 42 }, { phase = "rinse", minutes = 0.5 }, { phase = "drain" },
        { phase = "flush", minutes = 0.2 }, { phase = "unlock" }, { phase = "tip" }, { phase = "lower" },
        { phase = "inspect", text = "It is level." }, { phase = "lock" }, { phase = "fill_test" },
        { phase = "run_test", minutes = 5 }, { phase = "drain_test" }, { phase = "tip_test" },
        { phase = "lower" }, { phase = "sign" }""",
    "agitator": '{ recipe = "paper-pulp", paper_kg = 15, float_minutes = 1 }',
    "belt": '{ recipe = "paper-sheets", sheets = 8 }',
    "press": '{ recipe = "paper-press", minutes = 0.5 }',
    "hydropulper": '{ recipe = "carton-pulping", minutes = 16 }',
    "shredder": '{ recipe = "shred-job", mass_kg = 20 }',
    "utilities": '{ recipe = "utilities-run", hours = 0.05 }',
}
_DEAD_S = 20.0


def control(plant: Plant, data: Path, pipe: Connection) -> None:
    """The process that gets killed. It scans once for each time that it is told."""
    now_s = 0.0
    with contextlib.closing(Store(data)) as store, asyncio.Runner() as runner:
        loop, controller = runner.get_loop(), Controller(plant, store, lambda: 1.8e9 + now_s)
        links, (unit,) = Field(plant, controller.image, lambda: now_s), controller.units.values()
        while request := pipe.recv():
            now_s, commands, catch_up = request
            if catch_up:
                store.flush()
            loop.run_until_complete(links.read())
            refusals = controller.scan(now_s, commands)
            loop.run_until_complete(links.write())
            step = unit.batch.current if unit.batch else None
            pipe.send(
                {
                    "refused": [refusal.en for refusal in refusals if refusal],
                    "step_s": next_step_s(controller, 0.5),
                    "state": unit.state.label.en,
                    "step": (unit.batch.steps_done, step.phase) if unit.batch and step else None,
                    "cue": unit.cue,
                    "prompt": unit.prompt.id if unit.prompt else None,
                }
            )
        loop.run_until_complete(links.close())


@dataclass
class Result:
    phases: set[str] = field(default_factory=set)  # in which it was killed
    kills: int = 0
    flaws: list[str] = field(default_factory=list)
    errors_pct: dict[str, float] = field(default_factory=dict)  # of each chemical's true total


class Trial:
    def __init__(self, site: Site, order: Order, data: Path, seed: int) -> None:
        self.site, self.order, self.data, self.result = site, order, data, Result()
        (self.name,) = site.plant.units
        self.sim, self.chance = SimulatedPlant(site.plant, seed), Random(seed)
        self.target = self.sim.units[self.name]
        self.observer = Observer(self.target)
        self.hardware = Hardware(site.plant, self.sim.terminals, lambda: self.sim.now_s)
        self.processes = multiprocessing.get_context("forkserver")
        self.processes.set_forkserver_preload(
            ["controller.engine.scan", "controller.records.store", "drivers.opcua"]
        )
        self.seen: dict[str, Any] = {"step_s": FINEST_S, "prompt": None}

    def _look(self, *, controlled: bool) -> None:
        scene = self.observer.scene
        scene.now_s, scene.controlled, scene.working = self.sim.now_s, controlled, True
        self.observer.look()

    def boot(self) -> None:
        self.pipe, theirs = self.processes.Pipe()
        self.process = self.processes.Process(target=control, args=(self.served, self.data, theirs))
        self.process.start()
        theirs.close()

    async def step(self, *commands: Command, catch_up: bool = False) -> None:
        self.sim.step(self.seen["step_s"])
        self.hardware.step()
        self._look(controlled=True)
        if self.seen["prompt"] and (answer := self.target.hands.answer(self.seen["cue"]))[0]:
            commands += (Answer(by=OPERATOR, unit=self.name, id=self.seen["prompt"], value=answer[1]),)
        self.pipe.send((self.sim.now_s, commands, catch_up))
        loop, replied = asyncio.get_running_loop(), asyncio.Event()
        loop.add_reader(self.pipe.fileno(), replied.set)
        await replied.wait()
        loop.remove_reader(self.pipe.fileno())
        self.seen = self.pipe.recv()
        self.target.hands.show(self.seen["cue"])

    async def insist(self, command: Command) -> None:
        for _ in range(200):
            await self.step(command)
            if not self.seen["refused"]:
                return self.observer.person_starts()
            await asyncio.sleep(0.25)  # a PLC takes 30 real seconds to free a killed controller's session
        raise RuntimeError(f"{self.name} refuses {command}: {self.seen['refused']}")

    async def kill(self) -> None:
        """The disk is not accelerated, so it catches up first. What the last scan gave it may be lost."""
        await self.step(catch_up=True)
        if not self.seen["step"]:
            return
        self.result.phases.add(self.seen["step"][1])
        self.result.kills += 1
        self.process.kill()
        self.process.join()
        assert self.process.exitcode == -9
        self.target.hands.show(None)
        for _ in range(int(_DEAD_S / 0.25)):
            self.sim.step(0.25)
            self.hardware.step()
            self._look(controlled=False)
            await asyncio.sleep(0)
        self.boot()
        self.seen["prompt"] = None
        for _ in range(6):
            await self.step()
        if self.seen["state"] != "Held" or any(
            s.value for s in self.target.terminals.outputs if s.is_digital
        ):
            self.result.flaws.append(f"came back {self.seen['state']}, or with an output on")

    async def run(self, durations_s: list[float]) -> None:
        self.served = await self.hardware.start(0, free_ports=True)
        self.boot()
        try:
            self.target.rig.prepare(self.order)
            await self.insist(Transition(by=OPERATOR, unit=self.name, command="reset"))
            await self.insist(Start(by=OPERATOR, unit=self.name, order=self.order.to_json()))
            await self._see_through(durations_s)
            self.pipe.send(None)
            await asyncio.to_thread(self.process.join)
        finally:
            self.process.kill()
            await self.hardware.stop()

    async def _see_through(self, durations_s: list[float]) -> None:
        pumps = [line.pump for line in getattr(self.target.terminals, "dosing", {}).values()]
        left_s: dict[object, float] = dict.fromkeys(pumps, 2.0)
        left_s |= {n: (s - 2) * self.chance.uniform(0.1, 0.8) for n, s in enumerate(durations_s)}
        while self.seen["state"] not in ("Complete", "Stopped", "Aborted"):
            if self.sim.now_s > 3 * sum(durations_s) + 3000:
                raise RuntimeError(f"{self.name} is stuck: {self.seen}")
            if self.seen["state"] == "Held":
                await self.insist(Transition(by=OPERATOR, unit=self.name, command="unhold"))
            dt_s = self.seen["step_s"]
            await self.step()
            if self.seen["state"] == "Execute":
                for moment in [self.seen["step"][0], *(pump for pump in pumps if pump.value)]:
                    left_s[moment] -= dt_s
                    if left_s[moment] <= 0:
                        left_s[moment] = math.inf
                        await self.kill()
                        break


def trial(unit: str, steps: str, seed: int = 0) -> Result:
    """Each chemical's total is compared with that of the same batch left in peace."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "recipes").mkdir()
        recipe = f'format = 1\nmachine = "{unit}"\ntitle = "Every phase"\nsteps = [{steps}]'
        (folder / "recipes/every.toml").write_text(recipe, encoding="utf-8")
        site = parse_site(shipped_plant([unit]), folder / "plant.toml")
        order, peace = site.library.order(site.plant.units[unit], "every", {}), Bench(site, seed=seed)
        peace.sim.units[unit].rig.prepare(order)
        wanted = peace.finish(peace.start("every"))
        run = Trial(site, order, folder / "data", seed)
        asyncio.run(run.run([step.duration_s for step in wanted.steps]))
        archive = Archive(folder / "data")
        records = [archive.batch(summary["id"]) or {} for summary in archive.batches(None, 9)]
    result = run.result
    whole = [(record["result"], [step["phase"] for step in record["steps"]]) for record in records]
    if whole != [("complete", [step.phase for step in order.steps])]:
        result.flaws.append(f"the records are {whole}")
    result.flaws += [harm.code for harm in run.observer.harms.values()]
    recorded_kg: defaultdict[str, float] = defaultdict(float)
    for dose in records[0]["doses"]:
        recorded_kg[dose["chemical"]] += dose["actual_kg"]
    for chemical, kg in Observer(peace.sim.units[unit]).dosed_kg().items():
        true_kg = run.observer.dosed_kg().get(chemical, 0.0)
        result.errors_pct[chemical] = 100 * (true_kg / kg - 1)
        if abs(true_kg / kg - 1) > 0.02 or abs(recorded_kg[chemical] / true_kg - 1) > 0.02:
            result.flaws.append(
                f"{chemical}: {true_kg:.4f} kg for {kg:.4f}, recorded {recorded_kg[chemical]:.4f}"
            )
    for name in ("sheets", "shredded_kg", "fibre_kg", "pulp_l"):
        if name in wanted.output and abs(records[0]["output"][name] / wanted.output[name] - 1) > 0.02:
            result.flaws.append(f"{name}: {records[0]['output'][name]:.4g} for {wanted.output[name]:.4g}")
    return result


def main() -> int:
    failed = False
    for unit in sys.argv[1:] or STEPS:
        result = trial(unit, f"{COMMON}, {STEPS[unit]}")
        phases = parse_site(shipped_plant([unit])).plant.units[unit].kind.phases
        result.flaws += [f"never killed in {phase}" for phase in phases.keys() - result.phases]
        errors = ", ".join(f"{chemical} {pct:+.2f} %" for chemical, pct in result.errors_pct.items())
        print(f"{unit}: {result.kills} kills in {len(result.phases)} kinds of phase. {errors}", flush=True)
        for flaw in result.flaws:
            print(f"  FLAW: {flaw}", flush=True)
        failed |= bool(result.flaws)
    return failed


if __name__ == "__main__":
    sys.exit(main())
