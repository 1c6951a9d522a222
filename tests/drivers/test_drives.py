"""Four makers' drives behind one motor interface. The words here are from their documents."""

import itertools
import struct

import pytest

from config.signals import Quality
from tests.drivers.rig import DRIVES, MODBUS, Rig, washer

each_drive = pytest.mark.parametrize("model", DRIVES)

# What changes on the wire, as (register, word), for a motor of 1750 rpm at 60 Hz run at 875 rpm.
WORDS = {
    "altivar": {
        "prepare": [(8501, 0x0007), (8602, 0), (8501, 0x0006), (8501, 0x0007)],
        "start": [(8602, 875), (8501, 0x000F)],
        "stop": [(8501, 0x0007), (8602, 0)],
        "reverse": [(8602, 0xFC95), (8501, 0x000F)],
        "reset": [(8501, 0x0080), (8501, 0x0006), (8501, 0x0007)],
    },
    "abb-acs355": {
        "prepare": [(0, 0x047E), (1, 0)],
        "start": [(1, 10000), (0, 0x047F)],
        "stop": [(0, 0x047E), (1, 0)],
        "reverse": [(1, 0xD8F0), (0, 0x047F)],
        "reset": [(0, 0x04F6), (0, 0x047E)],
    },
    "weg-cfw500": {
        "prepare": [(684, 0x0012), (685, 0)],
        "start": [(685, 3982), (684, 0x0017)],  # 8192 is 1800 rpm
        "stop": [(684, 0x0012), (685, 0)],
        "reverse": [(685, 3982), (684, 0x0013)],
        "reset": [(684, 0x0090), (684, 0x0012)],
    },
    "delta-ms300": {
        "prepare": [(0x2000, 0x0001), (0x2002, 0), (0x2001, 0)],
        "start": [(0x2001, 3000), (0x2000, 0x0012)],
        "stop": [(0x2000, 0x0001), (0x2001, 0)],
        "reverse": [(0x2001, 3000), (0x2000, 0x0022)],
        "reset": [(0x2002, 0x0002), (0x2002, 0)],
    },
}


@each_drive
async def test_the_words_on_the_wire(model):
    async with Rig(washer(model=model)) as rig:
        heard, held, drum = rig.tap("washer_drive"), {}, rig.io.drum

        async def changes(seconds=3):
            await rig.run(seconds)
            assert {request[0] for request in heard} <= {3, 6}  # no block write, which could reach 8504
            found = []
            for register, word in (struct.unpack(">HH", r[1:]) for r in heard if r[0] == 6):
                if held.get(register) != word:
                    found.append((register, word))
                held[register] = word
            heard.clear()
            return found

        assert await changes() == WORDS[model]["prepare"]
        drum.run.value, drum.setpoint_rpm.value = 1.0, 875.0
        assert await changes() == WORDS[model]["start"]
        assert rig.machine.drum.motor_rpm.value == pytest.approx(875, abs=0.11)  # half a count of a WEG
        drum.run.value = 0.0
        assert await changes() == WORDS[model]["stop"]
        drum.run.value, drum.setpoint_rpm.value = 1.0, -875.0
        assert await changes() == WORDS[model]["reverse"]
        assert drum.motor_rpm.value == pytest.approx(-875, abs=1)
        rig.machine.drum.fault.value, drum.run.value = 1.0, 0.0
        await changes()
        assert drum.fault.on and drum.ready.off
        assert rig.drive.fault.en.startswith("Motor overload")
        assert rig.drive.fault.es.startswith("Sobrecarga del motor")
        drum.reset.value = 1.0
        during = await changes(1)
        drum.reset.value = 0.0
        assert during + await changes() == WORDS[model]["reset"]
        assert drum.fault.off and drum.ready.on and rig.drive.fault is None and drum.fault_code.value == 0


@each_drive
async def test_running_lasts_until_a_ramp_stop_ends(model):
    async with Rig(washer(model=model), step_s=0.05) as rig:
        await rig.start_everything(rpm=-1500)
        rig.io.drum.run.value = 0.0
        assert await rig.until(lambda: rig.io.drum.running.off) >= 1.45
        assert abs(rig.machine.drum.motor_rpm.value) < 20


@each_drive
async def test_measurements_are_in_the_motors_units(model):
    async with Rig(washer(model=model)) as rig:
        shaft, drum = rig.machine.drum, rig.io.drum
        shaft.torque_pct.value, shaft.power_kw.value, shaft.current_a.value = -63.4, 7.3, 14.2
        shaft.torque_limit_pct.value = 65
        await rig.start_everything()
        assert drum.torque_pct.value == pytest.approx(-63.4)
        assert drum.power_kw.value == pytest.approx(7.3, abs=0.06)
        assert drum.current_a.value == pytest.approx(14.2)
        assert drum.torque_limit_pct.good and drum.torque_limit_pct.value == pytest.approx(65)


@each_drive
async def test_a_torque_limit_that_is_not_in_force_is_bad(model):
    async with Rig(washer(model=model)) as rig:
        await rig.online()
        rig.machine.drum.torque_limit_pct.good = False
        await rig.run(0.5)
        assert rig.io.drum.torque_limit_pct.quality is Quality.BAD


@pytest.mark.parametrize("model", DRIVES[:3])
async def test_closing_a_guard_does_not_restart_the_motor(model):
    async with Rig(washer(model=model)) as rig:
        await rig.start_everything()
        rig.machine.drum.ready.value = 0.0
        await rig.run(1)
        assert rig.io.drum.ready.off and rig.io.drum.fault.off
        rig.machine.drum.ready.value = 1.0
        await rig.run(3)
        assert rig.io.drum.ready.off and not rig.machine.drum.run.value  # until run has gone off
        rig.io.drum.run.value = 0.0
        await rig.run(1)
        assert rig.io.drum.ready.on
        await rig.start_everything()


async def test_a_delta_stays_off_after_a_guard_until_it_is_reset():
    async with Rig(washer(model="delta-ms300")) as rig:
        await rig.start_everything()
        assert not rig.hardware.devices["washer_drive"].warning  # it has been asked for nothing that it lacks
        for closed in (0.0, 1.0):
            rig.machine.drum.ready.value = closed
            await rig.run(2)
            assert rig.io.drum.fault.on and "STO" in rig.drive.fault.en and not rig.machine.drum.run.value
        rig.io.drum.reset.value = 1.0
        await rig.run(1)
        assert rig.io.drum.fault.off and not rig.machine.drum.run.value
        rig.hold()
        await rig.run(1)
        assert rig.io.drum.ready.on
        await rig.start_everything()


async def test_no_refresh_undoes_a_stop_from_a_deltas_keypad_at_low_speed():
    async with Rig(washer(model="delta-ms300")) as rig:
        await rig.start_everything(rpm=150)
        await rig.run(1)
        rig.hardware.devices["washer_drive"].write(6, 0x2000, [1])
        for _ in range(12):
            await rig.run(0.5)
            assert not rig.machine.drum.run.value


async def test_a_guard_opened_at_rest_is_no_fault_of_a_delta_and_the_next_start_clears_it():
    async with Rig(washer(model="delta-ms300")) as rig:
        for closed in (1.0, 0.0, 1.0):
            rig.machine.drum.ready.value = closed
            await rig.run(2)
        assert rig.io.drum.fault.off and rig.io.drum.ready.off and "STO" in rig.drive.fault.en
        await rig.start_everything()


async def test_a_stop_from_the_keypad_is_not_undone():
    async with Rig(washer(model="delta-ms300")) as rig:
        await rig.start_everything()
        rig.hardware.devices["washer_drive"].write(6, 0x2000, [1])
        await rig.run(8)
        assert rig.io.drum.running.off and not rig.machine.drum.run.value


@each_drive
async def test_a_brief_restart_is_a_lost_link_and_not_a_new_start(model):
    async with Rig(washer(model=model)) as rig:
        await rig.start_everything()
        rig.fault("washer_drive", "device_restart", boot_s=0.3)
        rig.each_scan = lambda: pytest.fail("it restarted") if rig.machine.drum.run.value else None
        await rig.until(lambda: not rig.drive.online, 2)


@each_drive
async def test_the_setpoint_can_pass_through_zero_while_running(model):
    async with Rig(washer(model=model), step_s=0.1) as rig:
        await rig.start_everything()
        rig.io.drum.setpoint_rpm.value = -900.0
        await rig.until(lambda: rig.io.drum.motor_rpm.value < -895, 3)


@each_drive
async def test_the_drive_stops_by_itself_when_the_controller_dies(model):
    async with Rig(washer(model=model)) as rig:
        await rig.start_everything()
        rig.now += 1.6
        rig.hardware.step()
        assert not rig.machine.drum.run.value


@pytest.mark.parametrize(
    ("model", "channel", "code"),
    [
        ("altivar", "serial", 5),
        ("altivar", "card", 7),
        ("altivar", "ethernet", 150),
        ("weg-cfw500", "serial", 228),
        ("weg-cfw500", "ethernet", 249),
    ],
)
async def test_an_expiry_that_only_the_drive_saw_is_a_lost_link_on_each_channel(model, channel, code):
    async with Rig(washer(model=model).replace(f'"{model}"', f'"{model}"\nchannel = "{channel}"')) as rig:
        await rig.start_everything()
        rig.hardware.devices["washer_drive"]._fed_s -= 2
        await rig.step()
        assert rig.drive.losses == 1 and not rig.machine.drum.run.value
        await rig.online()
        assert rig.io.drum.fault_code.value == code


@each_drive
async def test_a_drive_with_its_factory_watchdog_is_refused_until_it_is_set(model):
    async with Rig(washer(model=model)) as rig:
        rig.fault("washer_drive", "watchdog_off")
        rig.io.drum.run.value, rig.io.drum.setpoint_rpm.value = 1.0, 500.0
        await rig.run(3)
        assert "On the drive, set" in rig.drive.refusal.en and "ajuste" in rig.drive.refusal.es
        assert not rig.machine.drum.run.value
        rig.hold()
        rig.fault("washer_drive")
        assert await rig.until(lambda: rig.drive.refusal is None) <= 5


@pytest.mark.parametrize(
    ("tenths", "action"), list(itertools.product([0, 20, 21], [0, 1])), ids=lambda value: str(value)
)
async def test_a_watchdog_must_be_on_short_and_set_to_stop(tenths, action):
    async with Rig(MODBUS["rtu"]) as rig:
        rig.hardware.devices["washer_drive"].write(6, 6005, [tenths])
        rig.hardware.devices["washer_drive"].write(6, 7010, [action])
        await rig.online()
        assert (rig.drive.refusal is None) == (tenths == 20 and action == 1)
