"""A motor that stops unasked stays stopped until a person resumes, whatever it is wired to."""

import pytest

from tests.one_unit import OneUnitOnTheWire
from tests.support import site_with

TUMBLE = """format = 1
machine = "washer"
title = "Tumble"
steps = [{ phase = "lock" }, { phase = "fill", ratio = 2 }, { phase = "tumble", minutes = 5 }]"""
BELT_CONTACTOR = {r'^roller = "belt_drive".*': "", r"^# (roller_(run|running) =)": r"\1"}


def open_unseen(bench, monkeypatch, seconds):
    """The safety circuit opens, and no contact that Batán reads shows it."""
    with monkeypatch.context() as patched:
        patched.setattr(type(bench.rig), "powered", False)
        bench.run(seconds)


@pytest.mark.parametrize("before_s", [2, 0], ids=["at speed", "slowing"])
@pytest.mark.parametrize("model", ["altivar", "delta-ms300"])
def test_the_next_reversal_does_not_restart_the_drum(model, before_s, tmp_path, monkeypatch):
    edits = {r'^profile = "altivar"': f'profile = "{model}"'}
    with OneUnitOnTheWire(site_with("washer", edits=edits, folder=tmp_path, recipes={"t": TUMBLE})) as bench:
        bench.start("t")
        washer = bench.unit.machine
        bench.run_until(lambda: washer._turned_s >= washer.settings.drum.reverse_every_s - before_s, 300)
        if model == "altivar":
            open_unseen(bench, monkeypatch, 1)
        else:
            bench.hardware.devices["washer_drive"].write(6, 0x2000, [1])  # Stop, on its keypad
        bench.run(30)
        assert (bench.state("washer"), bench.alarm_codes) == ("Held", ["drum_dropped_out"])
        bench.resume("washer")
        bench.run_until(lambda: washer.drum.at_speed, 30)


def test_nor_does_its_circuit_closing_restart_a_contactor(monkeypatch):
    with OneUnitOnTheWire(site_with("belt", edits=BELT_CONTACTOR)) as bench:
        bench.manual()
        bench.jog("roller")
        bench.run(12)
        assert bench.rig.shaft.energised
        open_unseen(bench, monkeypatch, 2)
        bench.run(3)
        assert not bench.rig.shaft.energised
