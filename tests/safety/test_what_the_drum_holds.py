"""No typed figure, break or edit makes the drum's contents seem safer than they are."""

import math

import pytest

from tests.machines.washer.conftest import DRAIN, FILL, dose, heat, tumble
from tests.safety.conftest import steps

SULPHUR = {"minutes": 20, "temperature_c": 60}
CAUSTIC = steps(FILL, dose("caustic_soda", 30), DRAIN, load_kg=400)


def opens(bench):
    bench.resume("washer")
    return bench.reaches(lambda: not bench.rig.door_closed)


def gets_its_acid(bench):
    return bench.reaches(lambda: "acetic_acid" in bench.rig.bath.dosed_kg)


def test_a_wet_load_left_in_the_drum_is_rinsed_whatever_weight_is_typed_next(floor):
    bench = floor("denim-soften", "heat", load_kg=400)
    bench.stop()
    bench.see_through("washer-make-safe")
    bench.rig.job_load = lambda **_: bench.rig.job_open_door()  # nobody takes 300 kg out
    bench.start("denim-dye-sulphur", load_kg=100, **SULPHUR)
    assert gets_its_acid(bench) and not bench.harms


def test_after_lost_records_a_full_load_is_rinsed_though_the_drum_is_said_to_be_empty(floor):
    bench = floor("trial", "drain", recipes=CAUSTIC)
    bench.lose_records()
    bench.answers = False
    bench.start("washer-make-safe")
    bench.run_until(lambda: bench.unit.prompt and bench.unit.prompt.cue.job == "recall_load", 900)
    bench.answer(0)
    bench.answers = True
    assert bench.finish(bench.record).result == "complete" and not bench.harms


def test_on_a_new_disk_a_drained_load_is_asked_about_and_rinsed(floor):
    bench = floor("trial", recipes=CAUSTIC)
    assert bench.held_by(900) == "unsafe_load"
    bench.lose_records(())
    bench.power_cut()
    assert bench.is_emptied_without_harm()


def test_an_edit_of_the_retention_dilutes_nothing(floor):
    bench = floor("trial", recipes=steps(FILL, dose("caustic_soda", 3.5), tumble(3), DRAIN, load_kg=400))
    assert bench.held_by(900) == "unsafe_load"
    bench.restart_with({r"^retention_l_per_kg = 1 ": "retention_l_per_kg = 2 "})
    opens(bench)
    assert bench.is_emptied_without_harm()


@pytest.mark.parametrize("fails", [True, False])
def test_a_bath_that_cooled_unwatched_is_checked_by_hand(floor, fails):
    bench = floor("trial", "tumble", recipes=steps(FILL, heat(88), tumble(1), DRAIN, load_kg=400))
    if fails:
        bench.fault("sensor_forced", signal="temperature_c", value=44)
    bench.power_cut(4 * 3600)
    assert bench.unit.machine.vessel.heat.most > bench.rig.bath.temperature_c
    opens(bench)
    assert bench.unit.machine.vessel.heat.trusted != fails
    assert bench.is_emptied_without_harm()


def test_so_is_one_whose_rack_was_unheard(floor):
    bench = floor("trial", "tumble", recipes=steps(FILL, heat(88), tumble(1), DRAIN, load_kg=400))
    bench.fault("cable_pulled", device="washer_rack")
    bench.run(1800)
    bench.clear()
    bench.fault("sensor_forced", signal="temperature_c", value=80)
    bench.run(5)
    assert bench.unit.machine.vessel.heat.most > bench.rig.bath.temperature_c > 83


def test_the_door_stays_shut_while_a_line_siphons(floor):
    bench = floor("trial", "drain", recipes=steps(FILL, DRAIN, load_kg=400))
    bench.fault("siphon", chemical="caustic_soda")
    bench.held_by(30)
    assert not opens(bench)
    bench.clear()
    assert bench.is_emptied_without_harm()


def test_the_door_stays_shut_on_chemicals_that_met_after_the_drain(floor):
    body = steps(FILL, dose("sodium_sulphide", 0.45), tumble(2), DRAIN, load_kg=400)
    bench = floor("trial", "unlock", recipes=body)
    bench.do("hold")
    bench.fault("siphon", chemical="acetic_acid", severity=1)
    bench.run(150)
    bench.clear()
    bench.run(40)
    assert not opens(bench)
    assert bench.is_emptied_without_harm()


def test_what_drains_in_a_power_cut_is_not_taken_for_a_heavier_load(floor):
    bench = floor("trial", "drain", recipes=steps('{ phase = "fill", ratio = 20 }', DRAIN, load_kg=40))
    bench.run(4.5)
    bench.power_cut(30)
    bench.run(30)
    assert bench.unit.machine.contents.missing_l == 0


@pytest.mark.parametrize("racks", [False, True])
def test_a_heavier_load_is_noticed_across_a_power_cut_in_its_first_fill(floor, racks):
    bench = floor("denim-dye-sulphur", "lock", load_kg=100, **SULPHUR)
    bench.rig.bath.charge.load_kg = 300
    bench.to_phase("fill", 55)
    bench.power_cut(300, racks=racks)
    assert any(bench.resume("washer") and gets_its_acid(bench) for _ in range(6)) and not bench.harms


@pytest.mark.parametrize("cut", [True, False], ids=["power cut", "hold"])
def test_a_break_does_not_end_the_soak_of_a_thirsty_load(floor, cut):
    bench = floor("denim-dye-sulphur", "fill", **SULPHUR)
    turned_s, then_s = 0.0, bench.now_s

    def soak():
        nonlocal turned_s, then_s
        turned_s, then_s = turned_s + (bench.now_s - then_s) * bool(bench.rig.drum_rpm), bench.now_s
        bench.rig.bath.charge.retention_l_per_kg = 1.6 - 1.5 * math.exp(-turned_s / 90)

    bench.watchers.append(soak)
    bench.run_until(lambda: turned_s > 20 and bench.rig.bath.free_l > 45, 400)
    bench.power_cut(10) if cut else (bench.do("hold"), bench.run(300))
    contents = bench.unit.machine.contents
    assert any(bench.resume("washer") and bench.reaches(lambda: not contents.soaking) for _ in range(3))
    assert contents.retention_l_per_kg > 1.5
