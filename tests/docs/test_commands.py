"""Each page's commands, run in order in a scratch folder, as a reader who has done the tutorial would."""

import contextlib
import re
import shlex
import shutil
import ssl
from pathlib import Path

import pytest
from typer.testing import CliRunner

from config.devices.device import load_profile
from config.devices.pki import Pki
from config.problems import Report
from config.site import load_site, write_site
from controller.records.store import Store
from hmi.cli import app
from simulators.bench.virtual import Bench
from tests.conftest import serving
from tests.docs.manual import PAGES, blocks, name
from tests.support import ROOT, edited, free_port

# How each line that is not run here begins, and why it is not.
NOT_RUN = {
    "make ": ".ci/run runs it",
    "sudo ": "it changes the system; .ci/check-install does the same installations in a scratch folder",
    "prometheus ": "tests/hmi/metrics runs it on these files",
    "python ": "a benchmark takes minutes",
    "api": "it is curl, with a prompt's id to fill in; tests/hmi/api sends the same requests",
}
# Commands that go on until Ctrl+C: what each prints once it is up, and flags that override the page's.
SERVERS = {
    "demo": (r"token=\S+\n", ["--port", "0", "--idle", "--plant", "small"]),
    "run": ("Running", ["--port", "0", "--host", "127.0.0.1"]),
    "probe": (r"washer\.level_m", []),
}
WHOLE_FILE = re.compile(r"^format = \d", re.MULTILINE)


def to_follow(page):
    return [b for b in blocks(page) if b[0] == "sh" or (b[0] == "toml" and WHOLE_FILE.search(b[1]))]


def move_to_free_ports(site):
    plant = Path(site, "plant.toml")
    addresses = {r"127\.0\.0\.1:\d+": lambda _: f"127.0.0.1:{free_port()}"}
    plant.write_text(edited(plant.read_text("utf-8"), addresses), "utf-8")


def supply(text):
    """Make what these commands suppose the reader to have."""
    if "batan init my-plant" not in text:
        write_site(Path("my-plant"), ["press" if "--rehearse" in text else "washer"])
        move_to_free_ports("my-plant")
    if "batan demo" in text:
        write_site(Path("small"), ["washer"])
    if re.search("batan (report|calibrate|backup)", text):
        with contextlib.closing(Store(Path("my-plant/data"))) as store:
            bench = Bench(load_site(Path("my-plant")), recorder=store)
            assert bench.finish(bench.start("denim-soften", load_kg=100, minutes=5)).result == "complete"
    if "trial.csv" in text:
        rows = "".join(f"{s},{20 + s / 15:.2f},1\n" for s in range(0, 600, 5))
        Path("trial.csv").write_text("time_s,temperature_c,steam_valve\n" + rows)
    if "certificate.pem" in text:
        certificate, key = Pki(Path("pki")).identity("server", "urn:manual")
        Path("certificate.pem").write_text(ssl.DER_cert_to_PEM_cert(certificate.read_bytes()))
        shutil.copy(key, "key.pem")
    if "examples/" in text:
        shutil.copytree(ROOT / "examples", "examples")


class Reader:
    def __init__(self, launch, monkeypatch):
        self._launch, self._monkeypatch, self._simulating = launch, monkeypatch, False

    def save(self, text):
        """A whole file is saved where its first line says, and must be valid there."""
        path = Path(re.match(r"# (\S+\.toml)\n", text)[1])
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")
        if path.parent.name == "profiles":
            report = Report(str(path))
            load_profile(path, report)
            report.raise_if_any()
        self.type("batan check my-plant")

    def type(self, line):
        line = re.sub(r"^\w+=\$\((.*)\)$", r"\1", line).replace("$PWD", Path.cwd().as_posix())
        words = shlex.split(line, comments=True)
        if not words or line.startswith(tuple(NOT_RUN)):
            return
        if words[0] == "export":
            self._monkeypatch.setenv(*words[1].split("=", 1))
            return
        assert words[0] == "batan", f"neither run nor listed in NOT_RUN: {line}"
        self._batan(words[1:], 1 if "# exits with 1" in line else 0)

    def _batan(self, arguments, exit_code):
        command = arguments[0]
        if command == "probe" and not self._simulating:  # in place of the real devices
            self._batan(["sim", "my-plant"], 0)
        if command == "sim":  # it alone is left running
            self._simulating = self._launch("Simulating", *arguments)
        elif command in SERVERS and (command != "probe" or "--watch" in arguments):
            ready, flags = SERVERS[command]
            flags = flags + ["--opcua-port", "0"] * ("--opcua-port" in arguments)
            with serving(Path.cwd() / f"{command}.log", ready, *arguments, *flags):
                pass
        else:
            self._in_process(arguments, exit_code)

    def _in_process(self, arguments, exit_code):
        command = arguments[0]
        small = ["--runs", "1"] * (command == "campaign")
        if "--rehearse" in arguments:  # tests/controller/checkout has the washer's, which takes far longer
            arguments[1] = "press"
        result = CliRunner().invoke(app, [*arguments, *small], "a long password\n", catch_exceptions=False)
        assert result.exit_code == exit_code, f"{arguments}: {result.output}"
        if command == "init":
            move_to_free_ports(arguments[1])


@pytest.mark.parametrize("page", [page for page in PAGES if to_follow(page)], ids=name)
def test_a_page_can_be_followed(page, tmp_path, launch, monkeypatch):
    monkeypatch.chdir(tmp_path)
    supply("".join(text for _, text in to_follow(page)))
    reader = Reader(launch, monkeypatch)
    for language, text in to_follow(page):
        if language == "toml":
            reader.save(text)
        else:
            for line in text.replace("\\\n", " ").splitlines():
                reader.type(line)
