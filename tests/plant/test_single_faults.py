"""A slice of the single-fault sweep, and proof that it finds what it looks for."""

import json
import os

import pytest
from typer.testing import CliRunner

from benchmarks.plants import plant_text
from config.problems import ConfigError
from config.site import parse_site
from controller.bounds import Bounds
from controller.commands import Start
from controller.machines.press import pressing
from hmi.cli import app
from simulators.bench.sweep.operator import Operator
from simulators.observer import gaps
from tests.machines.paper_line.rig import Workshop

LINTED = "hydropulper/wash/level_m:low"


def campaign(*arguments):
    return CliRunner().invoke(app, ["campaign", *map(str, arguments)], catch_exceptions=False)


def sweep(*cases, plant=None):
    options = [word for case in cases for word in ("--case", case)] + ["--plant", plant] * bool(plant)
    result = campaign("--single-faults", "--json", *options)
    summary = json.loads(result.stdout)
    assert result.exit_code == bool(summary["violations"])
    return summary


def harms(lines):
    return {line["harm"] for line in lines}


def test_a_slice_harms_nobody():
    summary = sweep("washer/last_tumble/temperature_c:stuck", LINTED, "press/hold/platen_up:*")
    assert (summary["violations"], summary["cases"]) == ([], 6)


def test_the_washer_keeps_a_second_witness():
    """In one sweep, as each has to run the healthy batches first."""
    summary = sweep(
        "washer/cool/water_meter_l:high",  # a dead meter does not outvote a sound level sensor for good
        "washer/rinse/temperature_c:drift_down:0.75",  # named as drifting, it is checked by hand
        "washer/paced_dose/steam_valve:welded",  # here and next, a sound sensor has been outvoted
        "washer/paced_cool/water_meter_l:drift_up:246",
    )
    assert (summary["violations"], summary["uncovered"], summary["cases"]) == ([], [], 4)


def test_it_fails_when_a_tank_believes_every_reading(monkeypatch):
    def believe(bounds, *_, **__):
        bounds.reading = bounds.quantity.convert(bounds.sensor.sensed or 0)
        bounds._confirm(bounds.reading)

    monkeypatch.setattr(Bounds, "follow", believe)
    assert harms(sweep(LINTED)["violations"]) & {"overflow", "splash_at_gate"}


def test_second_sensors_are_swept_where_they_are_fitted(tmp_path):
    (plant := tmp_path / "plant.toml").write_text(plant_text("second_sensors"), encoding="utf-8")
    summary = sweep("agitator/fill/level_high:high", "hydropulper/drain/temperature2_c:low", plant=plant)
    assert (summary["cases"], summary["violations"]) == (2, [])


def test_a_gap_is_listed_with_its_hardware_and_does_not_fail():
    (line,) = sweep("belt/*/horn:dead")["uncovered"]
    assert (line["harm"], "sounder" in line["hardware"]) == ("start_without_horn", True)


@pytest.mark.parametrize(
    ("variant", "per_min", "open_"),
    [("shipped", 0.3, True), ("shipped", 0.4, False), ("second_sensors", 0.3, False)],
)
def test_a_gap_ends_at_its_size_and_with_its_hardware(monkeypatch, variant, per_min, open_):
    gap = gaps.Gap("washer", "temperature_c", ("sensor_drift",), ("boil",), "", ("temperature2_c",), 0.3)
    monkeypatch.setattr(gaps, "GAPS", (gap,))
    unit, drift = (
        parse_site(plant_text(variant)).plant.units["washer"],
        {"signal": "temperature_c", "per_min": per_min},
    )
    assert (gaps.gap_for(unit, "sensor_drift", drift, "boil") is gap) == open_


@pytest.mark.parametrize("forks", [True, False])
def test_the_printed_command_replays_a_harm_and_a_dead_end(monkeypatch, forks):
    monkeypatch.setattr(pressing, "_LOOSE_KN", 100)
    if not forks:
        monkeypatch.delattr(os, "fork", raising=False)
    result = campaign("--single-faults", "--case", "press/hold/platen_up:*")
    found = [line for line in result.stdout.splitlines() if line.startswith("VIOLATION press platen_up high")]
    assert [line.split()[4] for line in found] == ["dead_end,", "hands_under_load,"]
    again = campaign(*found[0].partition("batan campaign ")[2].split())
    assert (result.exit_code, again.exit_code) == (1, 1)
    assert found[0] in again.stdout and "true values" in again.stdout


def test_a_part_is_mended_only_if_the_screen_has_named_it(monkeypatch):
    case = "hydropulper/drain/pulp_valve:dead"
    summary = sweep(case)
    assert (summary["needed_repair"], summary["violations"]) == (1, [])
    monkeypatch.setattr(Operator, "_watch_screen", lambda _: None)
    assert harms(sweep(case)["violations"]) == {"dead_end"}


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--case", "press/*"], "Add --single-faults"),
        (["--single-faults", "--wire"], "Leave --wire out"),
        (["--single-faults", "--case", "press/nothing"], "UNIT/PHASE/SIGNAL:WAY"),
    ],
)
def test_a_wrong_request_names_its_mend(arguments, said):
    with pytest.raises(ConfigError, match=said):
        campaign(*arguments)


def test_nobody_is_asked_into_a_press_that_a_recipe_left_closed():
    bench = Workshop("press")
    order = bench.site.library.order(bench.unit.unit, "paper-press", {"minutes": 0.5}).to_json()
    order["steps"] = [step for step in order["steps"] if step["phase"] != "release"]
    bench.command("press", "reset")
    bench.to_state("Idle")
    bench.send(Start(by="ana", unit="press", order=order))
    for job in ("turn", "hang"):
        bench.run_until(lambda job=job: bench.unit.cue and bench.unit.cue.job == job, 600)
        assert bench.rig.force_kn == 0 < bench.rig.peak_kn
