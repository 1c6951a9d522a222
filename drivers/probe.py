"""Looking at a plant's devices without writing to any of them."""

import asyncio
import math
import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace

from config.devices.profile import MEASURES, Profile
from config.plant import Plant
from config.signals import Signal
from drivers.access import Access, LinkError, Pace, Raw, Refused, Silent
from drivers.bindings import bind
from drivers.drive import Drive
from drivers.hints import hint
from drivers.image import ProcessImage
from drivers.link import connect, endpoints
from drivers.modbus.device import ModbusDevice
from drivers.vetting import vet
from drivers.watchdog import Watchdog

_DEVICE_FAILURE = 4
_AGAIN_S = 0.05
_NO_DATA = "No data: a broken wire, a failed sensor, or a value outside its range."


@dataclass
class Tag:
    tag: str
    place: str
    raw: float | None
    value: float | None
    unit: str
    ok: bool
    note: str = ""


@dataclass(frozen=True)
class Fact:
    name: str
    source: str | None
    unconfirmed: str | None  # the part that its source leaves open, or all of it


@dataclass
class Finding:
    device: str
    model: str
    address: str
    reachable: bool = False
    detail: str = ""
    round_trip_ms: float | None = None
    simulated: bool = False
    watchdog: str = ""
    watchdog_ok: bool = True
    refusal: str = ""  # why `batan run` would not use it, besides its watchdog
    tags: list[Tag] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return self.reachable and self.watchdog_ok and not self.refusal and all(tag.ok for tag in self.tags)


class Probe:
    def __init__(self, plant: Plant, only: Collection[str] = ()) -> None:
        self._plant, self._image = plant, ProcessImage(plant)
        chosen = replace(plant, devices={n: d for n, d in plant.devices.items() if not only or n in only})
        self._links = [
            connect(devices, self._image.devices, Pace(time.monotonic, real_time=True))
            for devices in endpoints(chosen)
        ]
        self._identified: set[str] = set()

    async def look(self) -> list[Finding]:
        async def along(link: list[Access]) -> list[Finding]:
            return [await self._look_at(access) for access in link]

        return [finding for found in await asyncio.gather(*map(along, self._links)) for finding in found]

    async def aclose(self) -> None:
        for link in self._links:
            for access in link:
                await access.close()

    async def _look_at(self, access: Access) -> Finding:
        device, status = access.device, access.status
        unit = "" if device.profile.protocol == "opcua" else f" unit {device.settings.unit_id}"
        finding = Finding(device.name, device.profile.title, device.settings.address + unit)
        finding.facts = _facts(device.profile)
        replies = sum(status.round_trips)
        try:
            await access.open()
            while device.name not in self._identified:
                with suppress(Silent):
                    status.simulated = await access.marker() is not None
                    self._identified.add(device.name)
                if not access.waking:
                    break
                await asyncio.sleep(_AGAIN_S)
            await access.open()
            await self._examine(access, finding)
            finding.reachable = sum(status.round_trips) > replies
            finding.detail = access.notice if finding.reachable else "no reply"
        except LinkError as error:
            finding.detail = str(error)
            if isinstance(error, Refused) and error.code == _DEVICE_FAILURE and device.profile.watchdog:
                finding.detail += "; its watchdog may have expired, which `batan run` or a power cycle clears"
            self._identified.discard(device.name)
            access.forget()
        finding.simulated = status.simulated
        if finding.reachable and status.round_trip_s is not None:
            finding.round_trip_ms = round(1000 * status.round_trip_s, 2)
        return finding

    async def _examine(self, access: Access, finding: Finding) -> None:
        _, inputs, outputs, drive = bound = bind(self._plant, self._image, access.device)
        dog, doubt = Watchdog(access), await vet(access, bound.points)
        shown = [one for one in outputs if one.point.node or one.point.read_back is not None]
        names = [one.name for one in inputs + shown]
        names += [*drive.polls, "fault_code", *drive.settings] if drive else []
        names += dog.points if outputs or drive else []
        values = await access.read(dict.fromkeys(names))
        values |= dict.fromkeys(doubt.points)
        if refusal := doubt.why or (drive.flaw(values, access.device.name) if drive else None):
            finding.refusal = refusal.en
        finding.watchdog, finding.watchdog_ok = (
            _verdict(dog, values) if outputs or drive else ("not needed", True)
        )
        if drive:
            finding.tags += await self._motor(access, drive, values)
        for one in inputs + shown:
            finding.tags.append(await _tag(access, one.signal, one.name, values, one.value(values[one.name])))
        doubted = {access.device.profile[name].place for name in doubt.points}
        for tag in finding.tags:
            tag.note = "Not believed." if tag.place in doubted else tag.note
        for one in outputs:
            if one not in shown:
                note = "An output with no `read_back`."
                finding.tags.append(
                    Tag(one.signal.tag, one.point.place, None, None, one.signal.unit, True, note)
                )

    async def _motor(self, access: Access, drive: Drive, values: Raw) -> list[Tag]:
        if values["status"] is not None:
            drive.take(values, 0, access.status)
        points = {"running": "status", "ready": "status", "fault": "status", "fault_code": "fault_code"}
        points |= {role: name for role, (name, _) in MEASURES.items() if name in values}
        tags = []
        for role, name in points.items():
            signal: Signal = getattr(drive.motor, role)
            known = signal.good and values["status"] is not None and values[name] is not None
            tags.append(tag := await _tag(access, signal, name, values, signal.value if known else None))
            if role == "fault_code" and access.status.fault:
                tag.note = access.status.fault.en
            elif name == "torque_limit" and not known and values[name] is not None:
                tag.note = "The drive is not in a mode that applies its limit."
        return tags


def _facts(profile: Profile) -> list[Fact]:
    facts = (
        Fact(name, profile.sources.get(fact.source or ""), fact.unconfirmed if fact.source else "all")
        for name, fact in profile.facts()
    )
    return list(dict.fromkeys(facts))


async def _tag(access: Access, signal: Signal, name: str, values: Raw, value: float | None) -> Tag:
    point, raw = access.device.profile[name], values[name]
    guess = await hint(access, point, raw) if isinstance(access, ModbusDevice) else ""
    note = guess
    if point.bad_bits and point.span and raw is not None and raw < point.span[0] + 0.01 * point.span[1]:
        note = "A little less may pass for a broken wire: start the instrument's range lower."
    if value is None:
        refusal = access.missing.get(name, "").rpartition(": ")[2]
        note = f"Refused: {refusal}." if refusal else _NO_DATA
        note += f" {guess}"
    raw = raw if raw is not None and math.isfinite(raw) else None
    return Tag(signal.tag, point.place, raw, value, signal.unit, value is not None, note.strip())


def _verdict(dog: Watchdog, values: Raw) -> tuple[str, bool]:
    spec = dog.spec
    if spec is not None:  # what Batán sets on connecting is taken as set
        readable = all(values.get(name) is not None for name in dog.points)
        armed = {name: allowed[0] for name, allowed in spec.running.items() if allowed}
        values = (
            {**values, **armed, **{s.point: s.value for s in spec.arm}} if spec.arm and readable else values
        )
    if (flaw := dog.flaw(values)) is None:
        when = "armed by batan run on connecting" if spec and spec.arm else "on, and set to stop"
        stated = "" if spec and spec.time else " (stated, not read)"
        if stated and not dog.is_stated:
            stated = " (simulated; a real device needs watchdog_s)"
        return f"{dog.seconds(values):g} s{stated}, {when}", True
    if dog.relay:
        return f"an external relay on {dog.relay}, which only a test can prove", True
    return flaw.en, False
