import pytest
from pytest import approx

from controller.context import Refused
from controller.packml import State
from tests.drivers.rig import DRIVES
from tests.machines.shredder.conftest import BY_HAND, FEED_CONTACTOR, SMALL_BIN, cutting
from tests.one_unit import OneUnitOnTheWire
from tests.support import site_with

FEEDS = {"drive": None, "contactor": FEED_CONTACTOR, "by hand": BY_HAND}
MOMENTS = {
    "bringing": lambda b: b.unit.prompt,
    "horn": lambda b: b.rig.io.horn.value,
    "speeding up": lambda b: b.rig.shaft.rpm > 5,
    "feeding": lambda b: b.rig.shredded_kg > 3,
    "reversing": lambda b: b.rig.shaft.rpm < -5,
    "changing the bin": lambda b: not b.rig.bin_in_place,
    "running clear": lambda b: b.rig.shredded_kg > 9.9 and "clear" in str(b.unit.instruction),
    "inspecting": lambda b: b.unit.cue and b.unit.cue.job == "inspect",
}


def assert_whole(bench, kg=10):
    batch, rig = bench.complete(), bench.rig
    assert rig.shredded_kg == approx(kg) and rig.waiting_kg == rig.nip_kg == 0
    assert batch.output["shredded_kg"] == approx(kg, abs=0.35)
    assert bench.outputs_off and rig.shaft.rpm == 0
    return batch


def at(shredder, moment):
    bench = shredder(SMALL_BIN)
    bench.start("shred-job", mass_kg=10)
    if moment == "reversing":
        bench.fault("jam")
    bench.run_until(lambda: MOMENTS[moment](bench), 300)
    return bench


@pytest.mark.parametrize("feed", FEEDS)
def test_a_job_goes_through_at_500_kg_an_hour(shredder, feed):
    bench = shredder(FEEDS[feed])
    rig = bench.rig
    bench.start("shred-job", mass_kg=30)
    seen = bench.trace(lambda: (bench.now_s, rig.io.horn.value, rig.shaft.rpm, rig.io.feed_pct.value))
    torque = bench.trace(lambda: rig.shaft.torque_nm * (5 < rig.shredded_kg < 25))
    batch = assert_whole(bench, 30)
    assert batch.alarms == [] and batch.output["unaccounted_kg"] == 0
    assert batch.output["throughput_kg_h"] == approx(500, rel=0.07)
    horn, turning, feeding = ([row[0] for row in seen if row[n] > 0] for n in (1, 2, 3))
    assert horn[-1] - horn[0] >= 2.5 and horn[-1] < turning[0] < feeding[0] - 2
    assert 20 <= turning[-1] - feeding[-1] < 24
    torque = [nm for nm in torque if nm]
    assert sum(torque) / len(torque) == approx(550, rel=0.07) and max(torque) - min(torque) > 60


@pytest.mark.parametrize("feed", FEEDS)
def test_the_feed_slows_as_the_torque_nears_the_designs(shredder, feed):
    bench = cutting(shredder(FEEDS[feed]), 30)
    bench.fault("blunt_blades", severity=0.7)
    bench.run(30)
    before_kg, torque = bench.rig.shredded_kg, bench.trace(lambda: bench.rig.shaft.torque_nm)
    bench.run(60)
    assert sum(torque) / len(torque) < 780  # 893 N·m at full feed
    assert 200 < 60 * (bench.rig.shredded_kg - before_kg) < 440
    assert assert_whole(bench, 30).output["jams"] == 0


def test_bins_are_changed_before_they_are_full_and_all_are_weighed(shredder):
    bench = cutting(shredder(SMALL_BIN), 20)
    in_bin = bench.trace(lambda: bench.rig.bin_kg)
    batch = assert_whole(bench, 20)
    assert batch.alarms == [] and max(in_bin) < 6.9
    assert sum("Change the bin" in action.text.en for action in batch.actions) == 3


@pytest.mark.parametrize("model", DRIVES)
def test_a_change_of_bin_trips_no_make_of_drive(tmp_path, model):
    edits = SMALL_BIN | {r'^profile = "delta-ms300"': f'profile = "{model}"'}
    with OneUnitOnTheWire(site_with("shredder", edits=edits, folder=tmp_path)) as bench:
        batch = assert_whole(cutting(bench, 8), 8)
    assert batch.alarms == [] and any("Change the bin" in action.text.en for action in batch.actions)


def test_more_paper_than_declared_is_all_shredded(shredder):
    bench = cutting(shredder(), 5)
    bench.rig.waiting_kg += 5
    assert assert_whole(bench, 10).output["unaccounted_kg"] == approx(-5, abs=0.3)


@pytest.mark.parametrize(("after_kg", "leaning_s"), [(2, 1), (9.9, 8)])
def test_leaning_on_the_bin_adds_nothing_to_the_certificate(shredder, after_kg, leaning_s):
    bench = cutting(shredder())
    bench.run_until(lambda: bench.rig.shredded_kg > after_kg, 120)
    bench.rig.bin_kg += 15
    bench.run(leaning_s)
    bench.rig.bin_kg -= 15
    assert assert_whole(bench).output["unaccounted_kg"] == 0


def test_a_job_that_falls_short_is_not_finished_by_a_plain_confirmation(shredder):
    bench = cutting(shredder())
    bench.fault("no_paper")
    bench.answers = False
    with pytest.raises(Refused, match="Choose one of"):
        bench.answer()
    assert bench.rig.shaft.rpm == 0
    bench.sim.clear()
    bench.answer("more")
    bench.answers = True
    assert_whole(bench)


def test_a_job_that_weighed_nothing_cannot_be_finished(shredder):
    bench = shredder()
    bench.hands = False
    bench.start("shred-job")
    bench.answer()
    with pytest.raises(Refused, match="Choose one of: more"):
        bench.answer("finished")


@pytest.mark.parametrize("moment", MOMENTS)
@pytest.mark.parametrize("by", ["hold", "power cut"])
def test_a_job_carries_on_after_a_break_at_any_moment(shredder, moment, by):
    bench = at(shredder, moment)
    bench.do("hold", State.HELD) if by == "hold" else bench.power_cut(5)
    bench.run(20)
    assert bench.unit.state is State.HELD and bench.outputs_off and bench.rig.shaft.rpm == 0
    bench.do("unhold")
    seen = bench.trace(lambda: (bench.rig.io.horn.value, bench.rig.shaft.rpm))
    assert_whole(bench)
    assert next((horn for horn, rpm in seen if horn or rpm), True)


@pytest.mark.parametrize("moment", MOMENTS)
@pytest.mark.parametrize(("command", "state"), [("stop", State.STOPPED), ("abort", State.ABORTED)])
def test_a_job_can_be_ended_at_any_moment(shredder, moment, command, state):
    bench = at(shredder, moment)
    bench.do(command, state)
    bench.run(5)
    assert bench.outputs_off and bench.rig.shaft.rpm == bench.rig.belt.rpm == 0
    assert bench.record.result == state.name.lower() and bench.record.signed_by is None
