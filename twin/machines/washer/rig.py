"""The washer behind its signals."""

from collections.abc import Mapping
from typing import Any

from config.machines.washer.signals import WasherIO
from config.plant import Unit
from twin.air import AirMain
from twin.machines.washer.bath import Bath
from twin.machines.washer.cloth import Agitation
from twin.machines.washer.physics import Charge, WasherPhysics
from twin.physics import circle_m2, slew
from twin.rig import Job, Rig, Task, World, report_seconds
from twin.shaft import Shaft
from twin.valve import Valve

_STEAM_TRAVEL_S = 2.0
_ACTUATOR_BAR = 3.0  # the least air that opens the drain or draws the bolt
_DRAIN_STROKE_M = 0.1
_STANDSTILL_RPM = 0.5
_GAS_G_L = 0.3  # of an acid, and of what it drives off, for a detector to notice
_EMPTIES_AT = 0.9  # of the full tilt


class WasherRig(Rig):
    io: WasherIO
    stride_s = 60.0

    def __init__(self, unit: Unit, world: World) -> None:
        super().__init__(unit, world)
        self.physics = WasherPhysics(unit)
        self.settings = settings = self.physics.settings
        self.bath, self._agitation = Bath(self.physics), Agitation()
        self.shaft = Shaft(self.io.drum, settings.drum, self.physics.full_rpm)
        self.water = Valve(self.io.water, settings.bath.valve_travel_s)
        self.steam = Valve(self.io.steam, _STEAM_TRAVEL_S)
        self.cooling = Valve(self.io.cooling, _STEAM_TRAVEL_S)
        self.drain = Valve(self.io.drain, settings.drain.travel_s)
        self.air = world.share(AirMain)
        self.door_closed = True
        self.button_held = False
        self.tilt_deg = 0.0
        self._mixture: object = None  # the pH is slow to work out, and changes only with this

    # What the surroundings supply. A simulator overrides these to make things go wrong.

    def air_bar(self) -> float:
        return self.air.supply_bar

    def water_l_s(self) -> float:
        return self.settings.bath.fill_l_min / 60

    def steam_kw(self) -> float:
        return self.settings.heat.steam_kw

    def cooling_kw_per_k(self) -> float:
        return self.settings.heat.cooling_kw_per_k

    def drain_l_s(self) -> float:
        return self.physics.drain_l_s(self.bath.free_l)

    def stock_l_s(self, chemical: str) -> float:
        return self.settings.dosing[chemical].rate_l_min / 60

    def tilt_deg_s(self) -> float:
        return self.settings.tip.angle_deg / self.settings.tip.time_s

    def resist_nm(self) -> float:
        if abs(self.shaft.rpm) > self.physics.centrifuging_rpm:
            return self.settings.drum.friction_nm
        return self.physics.tumbling_torque_nm(self.bath.charge)

    @property
    def drum_rpm(self) -> float:
        return self.shaft.rpm

    @property
    def door_locked(self) -> bool:
        return self.door_closed and not (self.io.door_unlock.value and self._has_air)

    @property
    def _has_air(self) -> bool:
        return self.powered and self.air_bar() > _ACTUATOR_BAR

    def step(self, dt_s: float) -> None:
        inertia_kg_m2 = self.physics.inertia_kg_m2(self.bath.charge)
        self.shaft.step(dt_s, inertia_kg_m2, self.resist_nm(), powered=self.powered)
        self._flow(dt_s)
        steam_kw = self.steam.step(dt_s, powered=self.powered) * self.steam_kw()
        cooling = self.cooling.step(dt_s, powered=self.powered) * self.cooling_kw_per_k()
        self.bath.exchange(dt_s, steam_kw, cooling)
        self.bath.cloth.exchange(self._agitation.worth_s(dt_s, turning=abs(self.drum_rpm) >= _STANDSTILL_RPM))
        self._tip(dt_s)
        self._report()

    def _flow(self, dt_s: float) -> None:
        if opening := self.water.step(dt_s, powered=self.powered):
            litres = opening * self.water_l_s() * dt_s
            self.bath.pour(litres)
            self.io.water_meter_l.value += litres
        for chemical, line in self.io.dosing.items():
            if line.pump.value and self.powered:
                self.deliver(chemical, self.stock_l_s(chemical) * dt_s)
        before = self.drain.position
        if opening := self.drain.step(dt_s, powered=self._has_air):
            stroke_m = _DRAIN_STROKE_M * max(self.drain.position - before, 0)
            self.air.fill(1000 * circle_m2(self.settings.drain.cylinder_bore_mm / 1000) * stroke_m)
            self.bath.drain(opening * self.drain_l_s() * dt_s)

    def deliver(self, chemical: str, litres: float) -> None:
        self.bath.pour(litres)
        self.bath.dose(chemical, litres * self.settings.dosing[chemical].stock_kg_per_l)
        self.io.dosing[chemical].meter_l.value += litres

    def _tip(self, dt_s: float) -> None:
        io, full_deg = self.io, self.settings.tip.angle_deg
        if self.powered and io.hydraulic_pump.value and io.raise_valve.value != io.lower_valve.value:
            end_deg = 1.05 * full_deg if io.raise_valve.value else 0.0
            self.tilt_deg = slew(self.tilt_deg, end_deg, self.tilt_deg_s() * dt_s)
        if self.tilt_deg > _EMPTIES_AT * full_deg and not self.door_closed:
            self.bath.charge = Charge()

    def _report(self) -> None:
        io, bath = self.io, self.bath
        io.standstill.value = abs(self.drum_rpm) < _STANDSTILL_RPM
        io.door_closed.value, io.door_locked.value = self.door_closed, self.door_locked
        io.level_m.value = self.physics.level_m(bath.free_l)
        io.temperature_c.value = bath.temperature_c
        report_seconds(io, bath.free_l, self.settings.bath.drained_l, self.settings.bath.max_liquor_l)
        liquor = bath.charge.liquor
        if (mixture := (liquor.volume_l, *liquor.chemicals_kg.items())) != self._mixture:
            self._mixture = mixture
            io.ph.value = liquor.ph(self.unit.chemicals, self.unit.site.water_alkalinity_meq_l)
            io.gas_ok.value = not (io.gas_ok.fitted and self._gassing())
        io.air_bar.value = self.air_bar()
        io.tilt_deg.value, io.down.value = self.tilt_deg, self.tilt_deg < 0.2
        io.tip_button.value = self.button_held
        io.liquor_l.value, io.free_liquor_l.value = bath.charge.liquor.volume_l, bath.free_l
        io.drum_rpm.value, io.torque_nm.value = self.drum_rpm, abs(self.shaft.torque_nm)
        io.power_kw.value = self.shaft.power_kw

    def _gassing(self) -> bool:
        liquor, known = self.bath.charge.liquor, self.unit.chemicals
        held = {
            f
            for c in liquor.chemicals_kg
            if c in known and liquor.g_per_l(c) > _GAS_G_L
            for f in known[c].families
        }
        return "acid" in held and not held.isdisjoint(("sulphide", "hypochlorite"))

    def unseen(self) -> Mapping[str, Any]:
        bath, liquor = self.bath, self.bath.charge.liquor
        return {
            "load_kg": bath.charge.load_kg,
            "dosed_kg": dict(bath.dosed_kg),
            "g_per_l": {chemical: liquor.g_per_l(chemical) for chemical in liquor.chemicals_kg},
            "spilled_l": bath.spilled_l,
            "heat_kwh": bath.heat_kwh,
        }

    def job_open_door(self) -> Task:
        while self.door_locked:
            yield 0
        self.door_closed = False

    def job_close_door(self) -> Task:
        yield 2
        self.door_closed = True

    def job_load(self, load_kg: float, stones_kg: float) -> Task:
        yield from self.job_open_door()
        yield 10
        charge = self.bath.charge
        if load_kg < charge.load_kg:
            charge.liquor.remove(self.physics.held_l(charge) * (1 - load_kg / charge.load_kg))
        charge.load_kg, charge.stones_kg = load_kg, stones_kg

    def job_add(self, chemical: str, kg: float) -> Task:
        yield 5
        self.bath.dose(chemical, kg)

    def job_sample(self) -> Task:
        yield 20

    def job_test_ph(self) -> Job:
        yield 5
        return round(self.io.ph.value, 1)

    def job_look_inside(self) -> Job:
        yield 5
        return "no" if self.bath.charge.load_kg else "yes"

    def job_recall_load(self) -> Job:
        yield 0
        return min(self.bath.charge.load_kg, self.physics.settings.capacity_kg)

    def job_measure_tilt(self) -> Job:
        yield 5
        return round(self.tilt_deg, 1)

    def job_hold_button(self) -> Task:
        try:
            yield 1
            self.button_held = True
            while True:
                yield 1
        finally:
            self.button_held = False
