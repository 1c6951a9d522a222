"""The interlocks that are made for many outputs at once, or that an alarm or a phase usually forestalls."""

import pytest

from benchmarks.plants import EDITS, plant_text
from config.site import parse_site
from controller.actuators import enforce
from controller.commands import Jog, OverrideSensor, SetMode
from controller.context import Refused
from controller.dosing import DosingPump
from controller.motor import Motor
from simulators.bench.virtual import Bench
from tests.machines.paper_line.rig import PRESS_DRIVE
from tests.support import edited, site_with


@pytest.fixture(scope="module", params=EDITS)
def plant(request):
    return parse_site(edited(plant_text(request.param), {r"^power_limit_kw = \d+": "power_limit_kw = 45"}))


def actuators(bench):
    return [actuator for unit in bench.controller.units.values() for actuator in unit.machine.actuators]


def forbidden_by(actuator):
    return [interlock.code for interlock in actuator.forbidden_by()]


def test_nothing_is_switched_on_while_the_emergency_stop_is_in_doubt(plant):
    bench = Bench(plant)
    for unit in bench.sim.units:
        bench.inject(unit, "sensor_broken", signal="estop_ok")
    bench.step()
    for actuator in actuators(bench):
        actuator.request()
        assert enforce([actuator]).code == "estop"
        actuator.write()
        assert not actuator.energised


def test_every_contactor_has_only_so_many_starts_in_an_hour(plant):
    motors = [a for a in actuators(Bench(plant)) if isinstance(a, Motor) and not a.on_drive]
    assert motors
    for motor in motors:
        for _ in range(motor.settings.starts_per_hour):
            assert f"{motor.name}_starts" not in forbidden_by(motor)
            for on in (True, False):
                motor.request(on)
                motor.write()
        motor.request()
        assert enforce([motor]).code == f"{motor.name}_starts"


def test_no_large_motor_starts_while_the_others_take_the_sites_power(plant):
    motors = [actuator for actuator in actuators(Bench(plant)) if isinstance(actuator, Motor)]
    large = [motor for motor in motors if motor.settings.rated_kw >= plant.plant.site.large_motor_kw]
    assert len(large) == 3
    for motor in large:
        for other in motors:
            other.output.value = other is not motor
        assert "site_power" in forbidden_by(motor)


def test_no_dosing_pump_starts_beside_another(batan_bench):
    bench, jog = by_hand(batan_bench, "washer")
    jog("water_valve")
    bench.run(40)
    pumps = [pump.name for pump in bench.controller.units["washer"].machine.pumps.values()]
    for pump in pumps:
        beside = "fixer_pump" if pump == "stabiliser_pump" else "stabiliser_pump"
        jog(beside)
        with pytest.raises(Refused, match="not fit to take"):
            jog(pump)
        jog(beside, 0)


@pytest.mark.parametrize("unit", ["washer", "agitator"])
def test_no_dosing_pump_runs_on_a_meter_that_is_not_measuring(batan_bench, unit):
    bench = batan_bench(site_with(unit))
    pumps = [actuator for actuator in actuators(bench) if isinstance(actuator, DosingPump)]
    assert pumps
    for pump in pumps:
        assert f"{pump.name}_metered" not in forbidden_by(pump)
        pump.meter.counter.override = 0
        assert f"{pump.name}_metered" in forbidden_by(pump)


def test_a_belt_that_breaks_in_reverse_is_stopped_too(batan_bench):
    bench, jog = by_hand(batan_bench, "belt")
    jog("roller", -1)
    bench.run(20)
    assert bench.truth("belt.roller_rpm") < -30 and not bench.alarms()
    bench.inject("belt", "belt_break")
    bench.run_until(lambda: "belt.slip" in bench.alarms(), 10)
    bench.run_until(lambda: bench.truth("belt.roller_rpm") == 0, 10)


def test_a_tied_down_two_hand_control_lets_a_jog_open_the_press_but_not_close_it(batan_bench):
    bench, jog = by_hand(batan_bench, "press", PRESS_DRIVE)
    bench.inject("press", "two_hand_tied")
    bench.run(1)
    with pytest.raises(Refused, match="Let go"):
        jog("screw")
    jog("screw", -1)


def test_a_taped_down_tip_button_lets_no_jog_move_the_washer(batan_bench):
    bench, jog = by_hand(batan_bench, "washer")
    bench.inject("washer", "sensor_forced", signal="tip_button", value=1)
    bench.run(1)
    for actuator in ("hydraulic_pump", "lower_valve"):
        with pytest.raises(Refused, match="Let go"):
            jog(actuator)


def by_hand(batan_bench, unit, edits=None):
    bench = batan_bench(site_with(unit, edits=edits))
    bench.command(unit, "reset")
    bench.send(SetMode(by="ana", unit=unit, mode="manual"))
    return bench, lambda name, direction=1: bench.send(
        Jog(by="ana", unit=unit, actuator=name, direction=direction, lease_s=600)
    )


def test_the_lid_stays_locked_until_the_rotor_has_run_down(batan_bench):
    bench, jog = by_hand(batan_bench, "hydropulper")
    bench.sim.units["hydropulper"].rig.charge.water_l = 300
    bench.run(5)
    jog("rotor")
    bench.run(20)
    jog("rotor", 0)
    bench.run_until(lambda: not bench.truth("hydropulper.rotor_running"), 60)
    with pytest.raises(Refused, match="still be turning"):
        jog("lid_unlock")
    bench.run(25)
    jog("lid_unlock")


def test_the_pulp_valve_is_not_opened_into_a_full_chest(batan_bench):
    bench, jog = by_hand(batan_bench, "hydropulper")
    jog("pulp_valve")
    bench.inject("hydropulper", "chest_full")
    bench.run(1)
    assert not bench.truth("hydropulper.pulp_valve")


def test_the_cord_takes_the_run_command_away_at_once_and_not_by_a_ramp(batan_bench):
    bench = batan_bench(site_with("belt"))
    bench.start("paper-sheets")
    bench.run_until(lambda: bench.truth("belt.roller_rpm") > 32, 120)
    bench.inject("belt", "sensor_forced", signal="cord_ok", value=0)  # so that the hard wiring does not act
    bench.step()
    assert not bench.read("belt.roller_run")


def test_no_steam_on_a_temperature_that_was_typed_in(batan_bench):
    bench, jog = by_hand(batan_bench, "washer")
    jog("water_valve")
    bench.run(90)
    bench.inject("washer", "sensor_broken", signal="temperature_c")
    bench.send(SetMode(by="ana", unit="washer", mode="maintenance"))
    bench.send(OverrideSensor(by="ana", unit="washer", signal="temperature_c", value=20, reason="broken"))
    jog("drum")
    bench.run(10)
    with pytest.raises(Refused, match="not known to be below"):
        jog("steam_valve")


@pytest.mark.parametrize(
    ("unit", "actuator", "code"),
    [("hydropulper", "rotor", "temperature"), ("agitator", "water_valve", "too_warm")],
)
def test_a_typed_temperature_permits_nothing_when_its_sensor_comes_back(unit, actuator, code):
    bench = Bench(site_with(unit))
    (guarded,) = (each for each in actuators(bench) if each.name == actuator)
    assert code not in forbidden_by(guarded)
    bench.inject(unit, "sensor_broken", signal="temperature_c")
    bench.mode(unit, "maintenance")
    bench.override(unit, "temperature_c", 20)
    bench.clear()
    bench.run(5)
    assert code in forbidden_by(guarded)


def test_a_tripped_motor_refuses_a_jog_and_says_what_clears_it():
    bench = Bench(site_with("washer"))
    bench.mode("washer", "manual")
    bench.command("washer", "reset")
    bench.inject("washer", "motor_trip")
    bench.run(2)
    bench.clear()
    bench.run(120)
    with pytest.raises(Refused, match="stop and reset the unit"):
        bench.jog("washer", "drum")
    bench.command("washer", "stop")
    bench.run(1)
    bench.command("washer", "reset")
    bench.run(2)
    bench.jog("washer", "drum", 10)
    bench.run(8)
    assert bench.truth("washer.drum_rpm") > 20


def test_a_gas_detector_stops_steam_and_pumps_and_keeps_the_washer_shut(batan_bench):
    bench, jog = by_hand(batan_bench, "washer", {r"^# (gas_ok = )": r"\1"})
    washer = bench.controller.units["washer"].machine
    guarded = [washer.door, washer.raising, washer.steam, *washer.pumps.values()]
    assert not any("gas" in forbidden_by(actuator) for actuator in guarded)
    bench.inject("washer", "sensor_forced", signal="gas_ok", value=0)
    bench.run(2)
    assert all("gas" in forbidden_by(actuator) for actuator in guarded)
    assert "washer.gas" in bench.alarms()
    with pytest.raises(Refused):
        jog("door_unlock")


def test_a_jog_fills_the_washer_no_further_than_its_limit(batan_bench):
    bench, jog = by_hand(batan_bench, "washer")
    washer = bench.controller.units["washer"].machine
    bench.jog("washer", "water_valve", 1800)
    bench.run(1500)
    assert not bench.truth("washer.water_valve")
    assert bench.truth("washer.liquor_l") == pytest.approx(washer.settings.bath.max_liquor_l, rel=0.03)
    jog("fixer_pump")  # a dose still has room
    bench.run(1)
    bench.inject("washer", "output_welded", signal="water_valve")
    bench.run(120)
    assert "brim" in forbidden_by(washer.pumps["fixer"])


def test_a_drained_drum_stays_shut_on_caustic_that_was_dosed_by_hand(batan_bench):
    bench, jog = by_hand(batan_bench, "washer")
    for actuator, seconds in (("water_valve", 90), ("caustic_soda_pump", 120), ("drain_valve", 300)):
        jog(actuator)
        bench.run(seconds)
        jog(actuator, 0)
    assert forbidden_by(bench.controller.units["washer"].machine.door) == ["safe_to_handle"]
    with pytest.raises(Refused, match="not rinsed"):
        jog("door_unlock")


def test_no_detergent_is_jogged_into_an_empty_agitator(batan_bench):
    _, jog = by_hand(batan_bench, "agitator")
    with pytest.raises(Refused, match="no pulp"):
        jog("detergent_pump")
