"""The agitator's recipe, and each of its rules provoked."""

import pytest

from config.problems import ConfigError
from controller.context import Refused
from tests.machines.paper_line.rig import AUTOMATIC, BY_HAND, Workshop, contactor
from tests.support import site_with
from twin.line import Pulp


def pulping(phase=None, after_s=0, edits=None, **params):
    bench = Workshop("agitator", edits=edits)
    bench.start("paper-pulp", **params)
    if phase:
        bench.to_phase(phase, after_s)
    return bench


def holding(litres, edits=None):
    bench = Workshop("agitator", edits=edits)
    bench.rig.pulp = Pulp.of_volume(litres)
    bench.run(3)
    return bench


@pytest.mark.parametrize(
    "edits",
    [None, AUTOMATIC, BY_HAND | contactor("impeller", meter=False), contactor("impeller")],
    ids=["shipped", "automatic", "by hand", "contactor"],
)
def test_25_kg_takes_475_litres_and_fills_the_vats(edits):
    bench = Workshop("agitator", edits=edits)
    batch, rig = bench.complete("paper-pulp"), bench.rig
    vats = rig.unseen()["vats_l"]
    assert batch.totals["water_l"] == pytest.approx(475, abs=1.5)
    assert rig.dosed_kg == pytest.approx({"detergent": 0.05, "sizing": 1.5}, rel=0.02)
    assert rig.foam_l == pytest.approx(10, abs=0.7)
    assert min(vats[:2]) > 184 and max(vats) <= 190 and rig.spilled.volume_l == 0
    assert sum(vat.fibre_kg for vat in bench.line.vats.values()) == pytest.approx(25, rel=0.005)
    assert batch.totals["electric_kwh"] == pytest.approx(0.33, rel=0.1)
    assert bool(batch.unchecked[1:]) == (edits is not None and edits.keys() >= BY_HAND.keys())


def test_the_figures_follow_the_parameters():
    bench = Workshop("agitator")
    batch = bench.complete("paper-pulp", paper_kg=20, consistency=0.08, deink=False, sizing_l=1)
    steps = {step.phase: step for step in batch.steps}
    assert list(steps) == ["load", "fill", "trim", "defibre", "transfer"]
    assert batch.totals["water_l"] == pytest.approx(230, abs=1.5)
    assert steps["defibre"].duration_s == pytest.approx(20 * 60 * 8 / 5, rel=0.12)
    last_l = bench.line.vats[1].volume_l  # it never reaches half full, and is sized in proportion
    assert bench.rig.dosed_kg == pytest.approx({"sizing": 1 + last_l / 95}, rel=0.03)


def test_the_agitator_starts_at_half_the_tank_s_height_or_when_a_small_fill_ends():
    bench = pulping()
    bench.run_until(lambda: bench.rig.shaft.rpm)
    assert bench.phase("agitator") == "fill" and bench.rig.io.level_m.value == pytest.approx(0.6, abs=0.02)
    bench = pulping(paper_kg=12)
    bench.run_until(lambda: bench.rig.shaft.rpm)
    assert bench.rig.pulp.water_l == pytest.approx(228, abs=1.5)


def test_the_horn_sounds_before_the_impeller_starts_minutes_into_the_fill():
    bench = pulping("fill", 60)
    io = bench.rig.io
    bench.run_until(lambda: io.horn.value or io.impeller.run.value)
    bench.run(2.5)
    assert io.horn.value and not io.impeller.run.value
    bench.run(1)
    assert io.impeller.run.value


def test_the_operator_may_trim_the_water_but_not_past_the_top():
    bench = pulping("fill")
    bench.answers = False
    bench.run_until(lambda: bench.unit.prompt)
    with pytest.raises(Refused, match=r"from 0 to (4[5-9]|50)"):
        bench.answer("agitator", 80)
    bench.answer("agitator", 45)
    bench.to_phase("defibre")
    assert bench.rig.pulp.water_l == pytest.approx(520, abs=1.5)


def test_defibring_goes_on_until_the_operator_finds_only_pulp():
    bench = pulping("defibre", 5, look_percent=50)
    assert "about 5 min" in bench.unit.instruction.text.en
    bench.run_until(lambda: bench.unit.prompt)
    assert bench.rig.defibred == pytest.approx(0.5, abs=0.02)
    bench.to_phase("dose")
    assert bench.rig.defibred > 0.85
    assert bench.read("agitator.defibred_pct") == pytest.approx(100 * bench.rig.defibred, abs=1)


def test_the_foam_tank_takes_two_batches_and_is_then_emptied():
    bench, foam_l = Workshop("agitator"), []
    for _ in range(3):
        bench.complete("paper-pulp", float_minutes=1)
        foam_l.append(round(bench.rig.foam_l))
    assert foam_l == [10, 20, 10] and bench.rig.spilled.volume_l == 0


@pytest.mark.parametrize(
    ("params", "why"), [({"paper_kg": 28}, "Load less"), ({"paper_kg": 10}, "Load more")]
)
def test_a_batch_that_does_not_suit_the_tank_is_refused(params, why):
    with pytest.raises(Refused, match=why):
        pulping(**params)


@pytest.mark.parametrize("consistency", [0.049, 0.081])
def test_consistency_stays_between_5_and_8_percent(consistency):
    with pytest.raises(ConfigError, match="out of range"):
        pulping(consistency=consistency)


def test_a_tank_that_is_not_empty_must_be_emptied_first():
    bench = holding(300)
    with pytest.raises(Refused, match="not empty"):
        bench.start("paper-pulp")
    bench.complete("paper-transfer")
    assert bench.rig.pulp.volume_l < 1


def test_no_agitation_below_the_lowest_level():
    bench = pulping(
        "defibre", 5, {r"^\[units.agitator.foam\]": "[units.agitator.trust]\nlevel_l = 500\n\\g<0>"}
    )
    bench.fault("leak", l_min=120)
    assert bench.held_by(300) == "interlock_low_level"
    bench.run(2)
    assert bench.rig.shaft.rpm == 0 and bench.rig.io.level_m.value > 0.3


def test_no_blower_without_agitation():
    bench = holding(400)
    bench.manual()
    with pytest.raises(Refused, match="needs the agitator"):
        bench.jog("blower")
    bench = pulping("float", 10)
    assert bench.rig.blower.shaft.rpm
    bench.fault("motor_trip")
    bench.held_by(20)
    assert bench.inert


def test_no_fill_with_the_outlet_open():
    bench = pulping("fill", 30)
    bench.fault("outlet_stuck_open")
    assert bench.held_by(20) == "interlock_outlet_shut"
    bench.run(2)
    assert bench.rig.water.position == 0 and bench.rig.io.water_meter_l.value < 45


def test_no_paper_is_called_for_until_the_outlet_is_proved_closed():
    bench = Workshop("agitator")
    bench.fault("outlet_stuck_open")
    bench.start("paper-pulp")
    assert bench.held_by(20) == "outlet_not_closed" and bench.rig.pulp.fibre_kg == 0


def test_high_level_closes_the_inlets_even_by_hand_and_a_dead_meter_holds_the_fill():
    bench = holding(540)
    bench.rig.step_s = 0.5
    bench.manual()
    bench.jog("water_valve")
    bench.run(90)
    assert bench.inert and bench.rig.io.level_m.value == pytest.approx(0.9, abs=0.006)
    bench = pulping("fill", 30)
    bench.fault("sensor_stuck", signal="water_meter_l")
    assert bench.held_by(60) == "level_m_doubted"


def test_a_valve_stuck_open_raises_the_alarm_before_the_brim():
    bench = pulping("defibre")
    bench.fault("water_stuck_open")
    assert bench.held_by(200) == "water_stray"
    bench.run_until(lambda: "agitator.overfull" in bench.alarms(), 200)
    assert bench.rig.spilled.volume_l == 0


def test_no_fill_above_45_degrees():
    bench = pulping("fill", 200)
    bench.fault("hot_water", celsius=90)
    assert bench.held_by(300) == "interlock_too_warm"
    bench.run(10)
    assert bench.rig.temperature_c < 46.5 and bench.inert


@pytest.mark.parametrize(
    ("phase", "fault", "code"),
    [
        ("fill", "no_water", "fill_slow"),
        ("defibre", "overload", "overload"),
        ("dose", "stock_empty", "dose_no_flow"),
        ("float", "blower_trip", "blower_no_start"),
        ("skim", "skimmer_blocked", "skim_slow"),
        ("transfer", "blocked_drain", "transfer_slow"),
    ],
)
def test_a_fault_holds_the_batch_which_then_resumes(phase, fault, code):
    bench = pulping(phase, edits=AUTOMATIC)
    bench.fault(fault)
    assert bench.held_by(90) == code
    bench.sim.clear()
    bench.run(120)
    assert bench.inert
    assert bench.finish(bench.resume("agitator")).result == "complete"
    assert bench.rig.dosed_kg == pytest.approx({"detergent": 0.05, "sizing": 1.5}, rel=0.03)


def test_the_outlet_opens_only_on_a_connected_hose_whose_valve_is_shut():
    bench = holding(400)
    bench.manual()
    with pytest.raises(Refused, match="not connected"):
        bench.jog("outlet_valve")
    bench.rig.hose_connected = True
    bench.fault("hose_stuck_open")
    bench.run(1)
    with pytest.raises(Refused, match="must be shut before"):
        bench.jog("outlet_valve")
    assert bench.rig.pulp.volume_l == pytest.approx(400)


def test_a_hose_that_comes_off_shuts_the_outlet():
    bench = holding(400)
    bench.rig.step_s = 0.5
    bench.start("paper-transfer")
    bench.run_until(lambda: bench.line.vats[0].volume_l > 30)
    bench.fault("hose_off")
    assert bench.held_by(10) == "interlock_hose_connected"
    bench.run(10)
    assert bench.rig.spilled.volume_l < 6 and bench.rig.outlet.position == 0


def test_the_hose_shuts_on_a_full_vat_even_by_hand():
    bench = Workshop("agitator", "belt", brisk=False)
    bench.rig.pulp, bench.rig.hose_connected = Pulp.of_volume(400), True
    bench.manual()
    bench.run(5)
    bench.jog("outlet_valve")
    bench.jog("hose_valve")
    bench.run(200)
    assert 200 < bench.line.vats[0].volume_l < 210 and bench.rig.spilled.volume_l == 0


def test_no_skimming_while_the_agitator_turns():
    bench = holding(400, AUTOMATIC)
    bench.manual()
    bench.jog("impeller")
    bench.run(4)
    with pytest.raises(Refused, match="stopped to skim"):
        bench.jog("skimmer")


def test_weak_flotation_is_warned_of():
    bench = pulping("skim", edits={r"^air_l_min = 70": "air_l_min = 10"})
    assert [alarm.code for alarm in bench.unit.batch.alarms] == ["agitator.weak_flotation"]
    assert bench.unit.batch.output["flotability"] == pytest.approx(94.7, abs=0.2)


@pytest.mark.parametrize(
    ("unit", "edits", "problem"),
    [
        ("agitator", {r"^# (vat1_valve)": r"\1"}, "only some vats"),
        ("agitator", {r"^fill_l = 190": "fill_l = 220"}, "more than a vat holds"),
        ("agitator", {r"^max_level_m = 0.9": "max_level_m = 1.3"}, "out of order"),
        ("agitator", {r"^sizing = ": "glue = "}, "glue"),
        ("belt", {r"^wet_kg = 0.17": "wet_kg = 0.04"}, "no more than"),
        ("press", {r"^trip_kn = 45": "trip_kn = 50"}, "out of order"),
        ("press", {r"^# (screw_(run|running) =)": r"\1"}, "(?s)two-hand control.*could not open"),
        ("utilities", {r"^tank_l = \{.*": ""}, "goes with the pump"),
        ("utilities", {r"^on_bar = 6.8": "on_bar = 9"}, "out of order"),
    ],
)
def test_settings_that_contradict_each_other_are_errors(unit, edits, problem):
    with pytest.raises(ConfigError, match=problem):
        site_with(unit, edits=edits)
