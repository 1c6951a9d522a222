"""The washer's actuators, what it is known to hold, and the two loops that run across phases."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from config.machines.washer.signals import WasherIO
from config.plant import Unit
from config.text import Text
from controller.actuators import Actuator, Meter, Valve
from controller.alarms import Fault
from controller.batch import Batch
from controller.context import Context
from controller.dosing import DosingPump
from controller.lock import Lock
from controller.machine import Gauge, Machine
from controller.motor import Motor
from controller.phase import LOOK_S
from twin.machines.washer.physics import Charge, WasherPhysics
from twin.machines.washer.rig import WasherRig
from twin.shaft import electric_kw

_BELOW_BOIL_K = 0.3
_DWELL_S = 1.0  # at a standstill, between directions
_LEVEL_TRUST, _LEVEL_TRUST_L = 0.1, 20.0  # the meters stand unless the level disagrees by more than this


@dataclass
class Contents(Charge):
    """The controller's account of the drum. It outlives a batch, and a restart."""

    bath_l: float = 0.0  # the bath as filled, which g/L refer to
    dosed: list[str] = field(default_factory=list)  # into this bath
    unknown: bool = False  # the records were lost or restored, so the rest of this may be untrue


class Washer(Machine):
    io: WasherIO

    def __init__(self, unit: Unit, io: WasherIO, ctx: Context) -> None:
        super().__init__(unit, io, ctx)
        self.physics = physics = WasherPhysics(unit)
        self.settings = settings = physics.settings
        self.contents = ctx.remember(f"{unit.name}.contents", Contents)
        self.drum = self.add(Motor(io.drum, settings.drum, ctx, physics.full_rpm, settings.drum.speed_rpm))
        stuck = Fault(
            "door_bolt",
            Text("The door's bolt did not move.", "El cerrojo de la puerta no se movió."),
            Text("Check the bolt, its air and its switch.", "Revise el cerrojo, su aire y su interruptor."),
        )
        self.door = self.add(Lock(io.door_unlock, io.door_closed, io.door_locked, ctx, stuck))
        self.water = self.add(Valve(io.water, ctx, settings.bath.valve_travel_s))
        self.steam = self.add(Valve(io.steam, ctx))
        self.cooling = self.add(Valve(io.cooling, ctx))
        self.drain = self.add(Valve(io.drain, ctx, settings.drain.travel_s))
        self.hydraulics = self.add(Actuator(io.hydraulic_pump, ctx))
        self.raising = self.add(Actuator(io.raise_valve, ctx))
        self.lowering = self.add(Actuator(io.lower_valve, ctx))
        self.pumps = {c: self.add(DosingPump(io.dosing[c], s, ctx)) for c, s in settings.dosing.items()}
        self.still_s = float("inf")
        self.tumbling = False  # requests, like an actuator's
        self.thermostat_c: float | None = None
        self._water_meter = Meter(io.water_meter_l)
        self._direction, self._turned_s = 1, 0.0

    @property
    def still(self) -> bool:
        return self.io.standstill.on and self.drum.stopped

    @property
    def drained(self) -> bool:
        return self.io.free_liquor_l.below(self.settings.bath.drained_l)

    @property
    def cool_to_open(self) -> bool:
        return self.io.temperature_c.below(self.settings.heat.max_open_c)

    @property
    def has_room(self) -> bool:
        """By the meters' account and by the level alike."""
        room_l = self.settings.bath.max_liquor_l - self.physics.held_l(self.contents)
        return self.physics.free_l(self.contents) < room_l and self.io.free_liquor_l.below(room_l)

    @property
    def holds_enzyme(self) -> bool:
        known = self.unit.chemicals
        return any(c in known and "enzyme" in known[c].families for c in self.contents.dosed)

    @property
    def coast_k(self) -> float:
        """How far the temperature goes on rising after the steam is shut."""
        return self.physics.heating_k_s(self.contents) * self.settings.heat.lag_s

    def reachable_c(self, temperature_c: float) -> float:
        return min(temperature_c, self.physics.boiling_c - _BELOW_BOIL_K)

    def book(self, chemical: str, kg: float) -> None:
        self.contents.liquor.add(chemical, kg)
        if chemical not in self.contents.dosed:
            self.contents.dosed.append(chemical)

    def doubt_contents(self) -> None:
        self.contents.unknown = True

    def prime(self, rig: WasherRig, readings: Mapping[str, float]) -> None:
        contents = self.contents
        rig.bath.charge = Charge(contents.load_kg, contents.stones_kg, copy.deepcopy(contents.liquor))
        rig.bath.temperature_c = readings.get("temperature_c", rig.bath.temperature_c)
        rig.door_closed = bool(readings.get("door_closed", True))
        if not readings.get("down", True):
            rig.tilt_deg = max(readings.get("tilt_deg", 0), 1)

    def gauges(self) -> Iterator[Gauge]:
        io, physics, settings = self.io, self.physics, self.settings
        peak_nm, max_l = settings.drum.peak_torque_nm, settings.bath.max_liquor_l
        rated_kw = settings.drum.rated_kw / settings.drum.efficiency
        yield Gauge(io.temperature_c, (0, 100), (0, physics.boiling_c), settings.heat.trip_c)
        yield Gauge(io.liquor_l, (0, 1.1 * max_l), (0, 0.95 * max_l), max_l)
        if self.drum.measures_torque:
            yield Gauge(io.torque_nm, (0, 1.2 * peak_nm), (0, physics.continuous_torque_nm), peak_nm)
            yield Gauge(io.power_kw, (0, 1.3 * rated_kw), (0, rated_kw), rated_kw)
        most_rpm = physics.centrifuging_rpm
        yield Gauge(io.drum_rpm, (-1.2 * most_rpm, 1.2 * most_rpm), (-most_rpm, most_rpm), most_rpm)
        yield Gauge(io.air_bar, (0, 10), (physics.min_air_bar, 8))

    def unchecked(self) -> Iterator[Text]:
        if not self.drum.measures_torque:
            yield Text(
                "Drum torque is not checked, and electricity is estimated: no drive or power meter is wired.",
                "No se vigila el par del tambor y la electricidad es estimada: no hay variador ni medidor.",
            )
        if not self.io.ph.fitted:
            yield Text(
                "pH is not measured: the operator tests the bath.", "No se mide el pH: lo prueba el operador."
            )

    def observe(self, batch: Batch | None) -> None:
        io, dt_s = self.io, self.ctx.dt_s
        water_l = self._account()
        self.still_s = 0.0 if io.standstill.off else self.still_s + dt_s
        self.show(io.drum_rpm, self.drum.rpm)
        self.show(io.torque_nm, self.drum.torque_nm)
        self.show(io.power_kw, self.drum.power_kw)
        if batch:
            drum_kw = io.power_kw.value if io.power_kw.good else self._expected_kw()
            batch.count("water_l", water_l)
            batch.count(
                "electric_kwh",
                (drum_kw + self.settings.tip.pump_kw * self.hydraulics.energised) * dt_s / 3600,
            )
            batch.count("heat_kwh", self.settings.heat.steam_kw * self.steam.energised * dt_s / 3600)
            batch.note_peaks(io.torque_nm, io.power_kw, io.temperature_c, io.liquor_l)

    def _expected_kw(self) -> float:
        return electric_kw(
            self.settings.drum, self.physics.tumbling_torque_nm(self.contents), abs(self.drum.rpm or 0)
        )

    def _account(self) -> float:
        """Add what the meters count, and take away what the level shows has gone. Returns the water."""
        io, liquor = self.io, self.contents.liquor
        water_l = self._water_meter.take()
        liquor.volume_l += water_l
        for chemical, pump in self.pumps.items():
            if stock_l := pump.take_l():
                liquor.volume_l += stock_l
                self.book(chemical, stock_l * pump.settings.stock_kg_per_l)
        seen_l = self._check_against_level() if io.level_m.good else None
        self.show(io.free_liquor_l, seen_l)
        self.show(io.liquor_l, None if seen_l is None else liquor.volume_l)
        if self.drain.is_open and self.drained:
            self.contents.bath_l, self.contents.dosed = 0.0, []
        return water_l

    def _check_against_level(self) -> float:
        """Correct the account by the level, and return the free liquor."""
        physics, liquor = self.physics, self.contents.liquor
        seen_l, booked_l = physics.free_at_level_l(self.io.level_m.value), physics.free_l(self.contents)
        slack_l = _LEVEL_TRUST * booked_l + _LEVEL_TRUST_L
        if self.io.level_m.override is not None:
            # A typed-in level must not open the door on a bath: count it out at half the expected flow.
            if self.drain.is_open:
                liquor.remove(min(booked_l, physics.drain_l_s(booked_l) / 2 * self.ctx.dt_s))
            return max(seen_l, booked_l)
        kept_l = seen_l if self.drain.is_open else seen_l + slack_l
        if booked_l > kept_l:
            liquor.remove(booked_l - kept_l)
        elif seen_l > booked_l + slack_l and not self.drain.busy:
            liquor.volume_l = seen_l - slack_l + self.contents.load_kg * self.settings.bath.retention_l_per_kg
        return seen_l

    def rest(self) -> None:
        super().rest()
        self.tumbling, self.thermostat_c = False, None

    def regulate(self) -> None:
        if self.tumbling:
            self._tumble()
        if self.thermostat_c is not None:
            self._thermostat(self.thermostat_c)

    def _tumble(self) -> None:
        """On a drive, turn each way in turn, with a proven standstill between."""
        left_s = self.settings.drum.reverse_every_s - self._turned_s
        if left_s > 0 or not self.drum.on_drive:
            self._turned_s += self.ctx.dt_s * self.drum.energised
            self.drum.jog(self._direction)
            if self.drum.on_drive:
                self.ctx.look_within(self.settings.drum.reverse_every_s - self._turned_s)
            return
        self.drum.rest()
        self.ctx.look_within(LOOK_S)
        if self.still and self.still_s >= _DWELL_S:
            self._direction, self._turned_s = -self._direction, 0.0

    def _thermostat(self, wanted_c: float) -> None:
        temperature, band_k = self.io.temperature_c, self.settings.heat.band_k
        set_c = self.reachable_c(wanted_c)
        off_c = set_c - min(self.coast_k, 0.6 * band_k)
        on_c = min(off_c - 0.15 * band_k, set_c - 0.5 * band_k)
        self.steam.request(temperature.below(off_c if self.steam.energised else on_c))
        self.cooling.request(temperature.above(set_c + band_k * (0.25 if self.cooling.energised else 0.9)))
        if self.steam.wanted:
            self.ctx.look_within(
                0.5 * (off_c - temperature.value) / self.physics.heating_k_s(self.contents) + 0.25
            )

    @property
    def at_rest(self) -> bool:
        return super().at_rest and not self.io.standstill.off
