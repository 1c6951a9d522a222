import contextlib
import gc
import os
import re
import subprocess
from dataclasses import dataclass

import httpx
import pytest

from simulators.bench.virtual import Bench
from tests.support import BATAN, ENVIRONMENT, wait_for


def pytest_xdist_auto_num_workers():
    """One more than there are cores, as some tests spend their time waiting on a real clock."""
    return min((os.cpu_count() or 1) + 1, 8)


def pytest_collection_finish():
    """Looking for garbage among all that has been imported would take a twentieth of the run."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def _trace_every_bench(_batan_trace, monkeypatch):
    """Tests that make a bench of their own get the kit's trace when they fail, as `batan_bench` does."""
    build = Bench.__init__

    def traced(bench, *arguments, **options):
        build(bench, *arguments, **options)
        _batan_trace(bench)

    monkeypatch.setattr(Bench, "__init__", traced)


@pytest.fixture(autouse=True)
def _keep_this_priority(monkeypatch):
    """A `batan run` that a test calls in its own process would put it ahead of the others for good."""
    monkeypatch.setattr("hmi.process.priority.CONTROL", 0)


@dataclass
class Server:
    process: subprocess.Popen
    found: re.Match  # what it printed when it was ready


@contextlib.contextmanager
def serving(log, ready, *arguments):
    """Run a `batan` command until the block ends, once it has printed something that matches `ready`."""
    with log.open("w") as output:
        command = [*BATAN, *map(str, arguments)]
        process = subprocess.Popen(command, stdout=output, stderr=output, cwd=log.parent, env=ENVIRONMENT)

    def announced():
        assert process.poll() is None, log.read_text()
        return re.search(ready, log.read_text())

    try:
        yield Server(process, wait_for(announced, 120))
    finally:
        process.terminate()
        try:
            process.wait(60)
        finally:
            process.kill()
    assert "Traceback" not in log.read_text(), log.read_text()


@pytest.fixture
def launch(tmp_path):
    """`launch(ready, *arguments)` starts a `batan` server that lasts as long as the test."""
    with contextlib.ExitStack() as stack:
        logs = (tmp_path / f"server-{n}.log" for n in range(100))
        yield lambda ready, *arguments: stack.enter_context(serving(next(logs), ready, *arguments))


@dataclass
class Demo:
    process: subprocess.Popen
    link: str
    url: str
    token: str

    def client(self, token=None):
        headers = {"Authorization": f"Bearer {token or self.token}"}
        return httpx.Client(base_url=f"{self.url}/api/v1", headers=headers, trust_env=False, timeout=30)


@pytest.fixture
def demo(launch):
    """`demo(*arguments)` starts `batan demo` on a free port, with every machine idle unless `at_work`."""

    def start(*arguments, at_work=False):
        arguments = arguments if at_work else ("--idle", *arguments)
        server = launch(r"(http://[\d.:]+)/\?token=(\S+)\n", "demo", "--port", 0, *arguments)
        return Demo(server.process, server.found[0].strip(), server.found[1], server.found[2])

    return start
