"""`batan checkout`."""

import json
import subprocess

from typer.testing import CliRunner

from config.problems import ConfigError
from hmi.cli import app
from tests.hmi.api.rig import Rig
from tests.support import BATAN, ENVIRONMENT, free_port, site_with


def test_a_rehearsal_ends_in_a_report_marked_simulated(tmp_path):
    done = CliRunner().invoke(
        app, ["checkout", "press", "--rehearse", "--json", "--out", f"{tmp_path}/r.html"]
    )
    assert (done.exit_code, json.loads(done.stdout)["verdict"]) == (0, "pass")
    assert "SIMULATED. These lines" in (tmp_path / "r.html").read_text("utf-8")


def test_an_engineer_walks_it_at_a_terminal(tmp_path):
    with Rig(site_with("press"), tmp_path) as rig:
        given = ["checkout", "press", "--url", rig.url, "--token", rig.tokens["engineer"]]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
        with subprocess.Popen([*BATAN, *given], env=ENVIRONMENT, **pipes) as terminal:

            def reply(to, words=""):
                assert any(to in line for line in terminal.stdout)
                print(words, file=terminal.stdin, flush=True)

            for _ in range(2):
                asked = next(line for line in terminal.stdout if "make that" in line)
                rig.call(
                    lambda b, pressed="FALSE" in asked: b.inject("press", "estop") if pressed else b.clear()
                )
                print(file=terminal.stdin, flush=True)
            reply("make that", "not yet")
            reply("Enter confirms", "skip <b>No ladder</b>")
            reply("low value", "a lot")
            reply("Enter a number", "skip No gauge")
            reply("Disconnect", "skip No tools")
            reply("Type: sign", "sign")
            assert "incomplete, signed by" in terminal.stdout.read()
            assert terminal.wait(60) == 1
        sheet = json.loads(CliRunner().invoke(app, [*given, "--json"]).stdout)
        assert [line["result"] for line in sheet["lines"]] == ["passed", *["untried"] * 3]
        assert "&lt;b&gt;No ladder" in rig.client("viewer").get("/api/v1/units/press/checkout/report").text
        assert "sign" in [e["details"]["action"] for e in rig.trail() if e["action"] == "command.checkout"]
        for wrong, says in [
            ([*given[:-1], rig.tokens["operator"], "--line", "loop.force_kn"], "engineer"),
            ([*given, "--line", "door"], 'no line "door"'),
            (["checkout", "pres", *given[2:]], "Try: press"),
            (given[:4], "batan token add"),
            ([*given, "--url", f"http://127.0.0.1:{free_port()}"], "no plant answers"),
        ]:
            error = CliRunner().invoke(app, wrong).exception
            assert isinstance(error, ConfigError) and says in str(error)
