"""`batan probe`."""

import json
import re
import subprocess
from contextlib import aclosing

import pytest

from config.site import parse_site
from drivers.probe import Probe
from tests.drivers.rig import MODBUS, Rig, washer
from tests.drivers.test_profiles import OWN, with_own
from tests.support import BATAN, ENVIRONMENT, batan, free_port


async def look(plant):
    async with aclosing(Probe(plant)) as probe:
        findings = await probe.look()
    return {f.device: f for f in findings}, {tag.tag: tag for f in findings for tag in f.tags}


@pytest.mark.parametrize("transport", MODBUS)
async def test_it_reads_everything_and_writes_nothing(transport):
    async with Rig(MODBUS[transport]) as rig:
        heard = [rig.tap("washer_rack"), rig.tap("washer_drive")]
        rig.machine.temperature_c.value, rig.machine.level_m.good = 75, False
        rig.fault("washer_drive", "watchdog_off")
        devices, tags = await look(rig.plant)
        assert {request[0] for requests in heard for request in requests} == {1, 2, 3, 4}
    assert (tags["washer.temperature_c"].raw, round(tags["washer.temperature_c"].value)) == (0x4000, 75)
    assert not tags["washer.level_m"].ok and "broken wire" in tags["washer.level_m"].note
    facts = {fact.name: fact for fact in devices["washer_rack"].facts}
    assert "p. 57" in facts["counter"].source and not facts["counter"].unconfirmed
    assert (facts["do"].source, facts["do"].unconfirmed) == (None, "all")
    assert "start the instrument's range lower" in tags["washer.ph"].note
    assert tags["washer.steam_valve"].place == "coil 514"
    assert devices["washer_rack"].watchdog_ok and devices["washer_rack"].round_trip_ms > 0
    flaw = "not set to stop" if transport == "tcp" else "is set to 10 s"
    assert flaw in devices["washer_drive"].watchdog and not devices["washer_drive"].ok


async def test_a_simulator_does_not_hide_that_a_time_out_must_be_stated():
    async with Rig(MODBUS["tcp"]) as rig:
        devices, _ = await look(rig.plant)
    assert "a real device needs watchdog_s" in devices["washer_drive"].watchdog


@pytest.mark.parametrize(
    ("old", "new", "tag", "hint"),
    [
        ('"low-first"', '"high-first"', "washer.level_m", 'With word_order = "low-first" it would read 1.3.'),
        ('"one-based"', '"wire"', "washer.level_m", "One address lower reads 1.3"),
        ("40011", "40010", "washer.temperature_c", "One address higher reads 215"),
    ],
)
async def test_it_hints_at_swapped_words_and_an_address_off_by_one(old, new, tag, hint, tmp_path):
    async with Rig(*with_own(tmp_path)) as rig:
        rig.machine.level_m.value, rig.machine.temperature_c.value = 1.3, 21.5
        assert not any(
            "read" in one.note.replace("read_back", "") for one in (await look(rig.plant))[1].values()
        )
        text, path = with_own(tmp_path, OWN.replace(old, new), rig.plant.devices["extra"].settings.address)
        async with aclosing(Probe(parse_site(text, path).plant, ["extra"])) as probe:
            (finding,) = await probe.look()
        assert hint in next(one.note for one in finding.tags if one.tag == tag)


def test_the_command_against_batan_sim_on_a_simulated_serial_line(launch, tmp_path):
    line = f"modbus-rtu://sim:{free_port()}?baud=19200&parity=E"
    plant = tmp_path / "plant.toml"
    plant.write_text(washer(line, line), encoding="utf-8")
    alone = batan("probe", plant, "--device", "washer_drive")
    assert alone.returncode == 1 and "NOT REACHABLE" in alone.stdout and "washer_rack:" not in alone.stdout
    plant.write_text(
        washer(line, line).replace('profile = "', 'timeout_s = 0.6\nprofile = "'), encoding="utf-8"
    )
    launch("Simulating", "sim", plant)
    said = batan("probe", plant, "--device", "washer_drive").stdout
    assert "From hilch/ac_invlib" in said and re.search(r"UNCONFIRMED: .*torque \(steps of 0.1 %\)", said)
    found = json.loads(batan("probe", plant, "--json").stdout)
    assert found["ok"] and all(device["simulated"] for device in found["devices"])
    assert 0.1 < found["bus_cycle_s"][line] < 0.4
    watching = launch(r"(?s)washer\.air_bar.*washer\.air_bar", "probe", plant, "--watch")
    assert re.search(r"washer\.air_bar +input 3 +\d+ +[\d.]+ +bar", watching.found.string)


def test_watching_ends_quietly_when_its_reader_leaves(tmp_path):
    device = f"modbus-tcp://127.0.0.1:{free_port()}"
    plant = tmp_path / "plant.toml"
    plant.write_text(washer(device, f"modbus-tcp://127.0.0.1:{free_port()}"), encoding="utf-8")
    command = [*BATAN, "probe", plant, "--watch"]
    with subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as watch:
        assert watch.stdout.readline()
        watch.stdout.close()
        assert b"Traceback" not in watch.stderr.read()
