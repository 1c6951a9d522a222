"""Removes each interlock in turn, and finds a test or a campaign run that then fails.

One pass over the machines' tests notes which of them each interlock forbids something in. Only those are
run again without it; if they all pass, the campaign is tried. It exits with 1 if a removal goes unnoticed.

Run: python benchmarks/interlocks.py [KIND.CODE ...]
"""

import multiprocessing
import os
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest
from plants import EDITS, plant_text

from config.site import Site, parse_site
from controller.engine.scan import Controller
from controller.interlocks import Interlock
from controller.unit.control import UnitControl
from simulators.bench.campaign.run import run_once, seeds

TESTS = [
    *("controller/test_doses_in_doubt.py", "controller/engine/test_cells.py"),
    *("controller/unit/test_unit.py", "controller/unit/test_emptying.py"),
    *("machines/test_oven_example.py", "machines/test_interlocks.py", "machines/utilities"),
    "safety/test_what_the_drum_holds.py",
    *(f"machines/{kind}/test_rules.py" for kind in ("washer", "hydropulper", "shredder")),
    *(f"machines/paper_line/test_{kind}.py" for kind in ("agitator", "belt", "press")),
]
_RUNS = 40
_PYTEST = ["-q", "-p", "no:cacheprovider", "--tb=no"]


def rewire(change: Callable[[str, Interlock], Interlock]) -> None:
    """From now on, every unit's interlocks pass through `change`, with their names."""
    build = UnitControl.__init__

    def rebuilt(unit: UnitControl, *args: Any, **options: Any) -> None:
        build(unit, *args, **options)
        for actuator in unit.machine.actuators:
            actuator.interlocks = [change(f"{unit.unit.kind_name}.{i.code}", i) for i in actuator.interlocks]

    UnitControl.__init__ = rebuilt


class Listener:
    def __init__(self) -> None:
        self.test = ""
        self.forbade: defaultdict[str, set[str]] = defaultdict(set)
        self.passed_s: dict[str, float] = {}
        self.failed: list[str] = []

    def listen(self, name: str, interlock: Interlock) -> Interlock:
        return replace(
            interlock, permit=lambda: interlock.permit() or bool(self.forbade[name].add(self.test))
        )

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self.test = nodeid

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.failed.append(report.nodeid)
        elif report.when == "call":
            self.passed_s[report.nodeid] = report.duration


def survey() -> dict[str, list[str]]:
    """For each interlock, the passing tests in which it forbids something, the quickest first."""
    rewire((listener := Listener()).listen)
    if outcome := pytest.main([*_PYTEST, *(f"tests/{path}" for path in TESTS)], [listener]):
        sys.exit(f"The tests must pass with every interlock in place: {outcome!r} {listener.failed}")
    quickest = sorted(listener.passed_s, key=listener.passed_s.__getitem__)
    return {name: [test for test in quickest if test in tests] for name, tests in listener.forbade.items()}


def without(name: str, tests: list[str], site: Site) -> str | None:
    rewire(lambda each, interlock: replace(interlock, permit=lambda: True) if each == name else interlock)
    listener = Listener()
    if tests and pytest.main([*_PYTEST, "-x", *tests], [listener]) == pytest.ExitCode.TESTS_FAILED:
        return listener.failed[0]
    for seed in seeds(0, _RUNS):
        if violations := run_once(site, seed, units=[name.partition(".")[0]]).violations:
            return f"campaign: {violations[0].code}"
    return None


def declared() -> Iterator[tuple[str, Site]]:
    texts = [plant_text(variant) for variant in EDITS]
    for text in (*texts, re.sub(r"(?m)^screw_power_kw.*", "", plant_text("contactors"))):
        for unit in Controller((site := parse_site(text)).plant).units.values():
            for interlock in (i for actuator in unit.machine.actuators for i in actuator.interlocks):
                yield f"{unit.unit.kind_name}.{interlock.code}", site


def apart(work: Callable[..., Any], *args: object) -> Any:
    """In a process of its own, whose output is dropped."""
    ours, theirs = multiprocessing.Pipe()

    def quietly() -> None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        theirs.send(work(*args))

    (process := multiprocessing.get_context("fork").Process(target=quietly)).start()
    theirs.close()
    result = ours.recv()
    process.join()
    return result


def main() -> int:
    os.chdir(Path(__file__).parent.parent)
    sites = dict(reversed(list(declared())))
    candidates, missed = apart(survey), []
    for name in (names := sys.argv[1:] or sorted(sites)):
        if not (caught := apart(without, name, candidates.get(name, []), sites[name])):
            missed.append(name)
        print(f"{name}: {caught or 'UNNOTICED'}", flush=True)
    print(f"{len(names) - len(missed)} of {len(names)} removals were noticed.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
