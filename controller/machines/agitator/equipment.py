"""The agitator's actuators, and what it is known to hold."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from config.machines.agitator.signals import AgitatorIO
from config.plant import Unit
from config.text import Text
from controller.actuators import Actuator, Valve
from controller.batch import Batch
from controller.context import Context
from controller.dosing import DosingPump
from controller.horn import StartHorn
from controller.line import Line
from controller.machine import Gauge, Machine
from controller.motor import Motor
from controller.phase import Sequence
from controller.vessel import Shape, Vessel
from twin.line import USUAL_CONSISTENCY, Pulp
from twin.machines.agitator.physics import AgitatorPhysics
from twin.machines.agitator.rig import AgitatorRig
from twin.physics import WATER_KJ_KG_K
from twin.shaft import electric_kw
from twin.steady import steady_kw

_IF_THERMOMETER_RIGHT = Text(
    "If the sensor is right, find what cools the tank, or raise trust.temperature_k in the plant file.",
    "Si el sensor está bien, busque qué enfría el tanque o suba trust.temperature_k en el archivo de planta.",
)
_LOSS_KW_PER_K = 0.15  # of an open tank, generously


@dataclass
class Contents(Pulp):
    """The controller's account of the tank as it was made up. It outlives a batch, and a restart."""

    batch: str = ""  # that loaded the paper
    defibred: float = 0.0
    foam_l: float = 0.0  # in the foam tank
    sized_vat: int | None = None  # its sizing has been called for, and it is not yet full


class Agitator(Machine):
    LASTING = ("vats_differ", "overflow")
    io: AgitatorIO

    def __init__(self, unit: Unit, io: AgitatorIO, ctx: Context) -> None:
        super().__init__(unit, io, ctx)
        self.physics = AgitatorPhysics(unit)
        self.settings = settings = self.physics.settings
        self.contents = ctx.remember(f"{unit.name}.contents", Contents)
        self.line = Line(ctx, settings.line)
        travel_s = settings.outlet.travel_s
        self.impeller = self.add(Motor(io.impeller, settings.impeller, ctx, settings.impeller.speed_rpm))
        self.blower = self.add(Motor(io.blower, settings.blower, ctx, settings.blower.rated_rpm))
        self.water = self.add(Valve(io.water, ctx, settings.tank.valve_travel_s))
        self.white_water = self.add(Valve(io.white_water, ctx, settings.tank.valve_travel_s))
        self.outlet = self.add(Valve(io.outlet, ctx, travel_s))
        self.hose = self.add(Valve(io.hose, ctx, travel_s))
        self.vat_valves = [self.add(Valve(vat, ctx, travel_s)) for vat in io.vats if vat.fitted]
        self.skimmer = self.add(Actuator(io.skimmer, ctx))
        self.pumps = {a: self.add(DosingPump(io.dosing[a], s, ctx)) for a, s in settings.dosing.items()}
        self.horn = self.add(StartHorn(io.horn, ctx, settings.outlet.horn_s, self.impeller))
        self.white_failed = False
        self.hose_in: int | None = None  # the vat that a person last put the hose in
        self._metered, tank, physics = "water_l", settings.tank, self.physics
        shape = Shape(
            litres_at=lambda level_m: level_m * physics.l_per_m,
            height_m=tank.height_m,
            drained_l=physics.empty_l,
            full_l=physics.max_l,
            nearly_full_l=0.9 * physics.max_l,
            fill_l_s=tank.fill_l_min / 60,
            outlet_l_s=physics.outlet_l_s,
        )
        inlets = [self.water, self.white_water]
        self.vessel = Vessel(self, io, shape, settings.trust, inlets, _IF_THERMOMETER_RIGHT)
        self.line.live.white_valves.append(self.white_water)

    @property
    def empty(self) -> bool:
        return self.volume_l < self.physics.empty_l

    @property
    def volume_l(self) -> float:
        """Unsmoothed while the pulp is at rest. With no sensor it is the least, so no vat is overfilled."""
        level = self.vessel.level
        calm = level.trusted and self.impeller.at_rest
        return (level.sensor.sensed or 0.0) * self.physics.l_per_m if calm else level.least

    @property
    def defibring_per_s(self) -> float:
        rpm = self.impeller.rpm or 0.0
        return self.physics.defibring_per_s(self.contents.consistency, self.io.temperature_c.value, rpm)

    def warn(self) -> Sequence:
        if self.horn.fitted:
            yield from self.horn.sound()

    def gauges(self) -> Iterator[Gauge]:
        io, tank, rated_nm = self.io, self.settings.tank, self.physics.rated_torque_nm
        yield Gauge(io.level_m, (0, tank.height_m), (0, tank.max_level_m), tank.max_level_m)
        yield Gauge(io.defibred_pct, (0, 100), (0, 100))
        yield Gauge(io.temperature_c, (0, 100), (0, tank.max_c), tank.max_c)
        if self.impeller.measures_torque:
            rated_kw = self.settings.impeller.rated_kw / self.settings.impeller.efficiency
            yield Gauge(io.torque_nm, (0, 1.3 * rated_nm), (0, rated_nm), rated_nm)
            yield Gauge(io.power_kw, (0, 1.3 * rated_kw), (0, rated_kw), rated_kw)

    def unchecked(self) -> Iterator[Text]:
        if not self.impeller.measures_torque:
            yield Text(
                "Torque is not checked, and electricity is estimated: no drive or power meter is wired.",
                "No se vigila el par del eje y la electricidad es estimada: no hay variador ni medidor.",
            )
        if not self.io.hose_connected.fitted:
            yield Text(
                "The hose has no switch: the operator confirms that it is connected.",
                "La manguera no tiene sensor: el operador confirma que está conectada.",
            )
        if not (self.io.hose.closed.fitted or self.io.hose.open.fitted):
            yield Text(
                "The hose valve has no end switch: it is taken to be shut when off.",
                "La válvula de la manguera no tiene final de carrera: se da por cerrada si está apagada.",
            )
        if not self.line.has_belt:
            yield Text(
                "The vats' levels are not measured: the operator confirms that they are empty.",
                "No se mide el nivel de las tinas: el operador confirma que están vacías.",
            )

    def prime(self, rig: AgitatorRig, readings: Mapping[str, float]) -> None:
        litres = readings.get("level_m", 0.0) * self.physics.l_per_m
        rig.pulp = Pulp.of_volume(max(litres, 0), self.contents.consistency or USUAL_CONSISTENCY)
        rig.defibred, rig.foam_l = self.contents.defibred, self.contents.foam_l
        rig.temperature_c = readings.get("temperature_c", rig.temperature_c)

    def take_over(self, rig: AgitatorRig, readings: Mapping[str, float], batch: Batch) -> None:
        rig.hose_connected = any(step.progress.get("connected") for step in batch.steps)

    def observe(self, batch: Batch | None) -> None:
        io, contents, impeller = self.io, self.contents, self.impeller
        if self.water.energised or self.white_water.energised:
            self._metered = "water_l" if self.water.energised else "white_water_l"
        self._follow_vessel(batch)
        water_l = self.vessel.metered_l
        contents.water_l += water_l
        for pump in self.pumps.values():
            pump.take_l()
        if impeller.running:
            contents.defibred = 1 - (1 - contents.defibred) * math.exp(-self.defibring_per_s * self.ctx.dt_s)
        self.vessel.show(io.volume_l, self.volume_l)
        self.show(io.consistency_pct, 100 * contents.consistency)
        self.show(io.defibred_pct, 100 * contents.defibred)
        self.show(io.foam_l, contents.foam_l)
        self.show(io.impeller_rpm, impeller.rpm)
        self.show(io.torque_nm, impeller.torque_nm)
        self.show(io.power_kw, impeller.power_kw)
        if batch:
            batch.count(self._metered, water_l)
            batch.count("electric_kwh", self._electric_kw() * self.ctx.dt_s / 3600)
            batch.note_peaks(io.torque_nm, io.power_kw, io.temperature_c, io.level_m)

    def _follow_vessel(self, batch: Batch | None) -> None:
        vessel, phase = self.vessel, batch.current.phase if batch and batch.current else None
        ways = self.vat_valves
        vessel.follow_level(
            stirred=not self.impeller.at_rest,
            outlet_open=self.outlet.flowing
            and self.hose.flowing
            and (not ways or any(v.flowing for v in ways)),
            outlet_shut=self.outlet.is_closed or (self.hose.is_closed and not self.io.hose_connected.off),
            taken_l=self.settings.foam.tank_l * self.ctx.dt_s * (self.skimmer.energised or phase == "skim"),
            attended=phase == "load" or self.blower.busy,  # bubbles raise the level
        )
        capacity_kj_k = max(vessel.level.least, 1) * WATER_KJ_KG_K
        vessel.follow_heat(
            (capacity_kj_k, capacity_kj_k),
            0,
            _LOSS_KW_PER_K,
            rises=True,
            empty=self.volume_l < self.physics.min_l,
        )

    def _electric_kw(self) -> float:
        blower_kw = (self.blower.power_kw or steady_kw(self.settings.blower)) if self.blower.running else 0.0
        if self.io.power_kw.good:
            return self.io.power_kw.value + blower_kw
        rpm = self.impeller.rpm or 0.0
        torque_nm = self.physics.torque_nm(self.contents.consistency, rpm)
        return electric_kw(self.settings.impeller, torque_nm, rpm) + blower_kw
