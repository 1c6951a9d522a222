"""The washer beside its twin: the drum's torque, the bath's level, and its heat."""

from collections.abc import Iterator

from config.signals import AnalogIn, Derived
from config.text import Text
from controller.alarms import Alarm, Priority
from controller.batch import Batch
from controller.machines.washer.equipment import Washer
from controller.supervision.drive import Drive
from controller.supervision.residual import Balance, Residual, Stock
from controller.supervision.tank import Tank
from controller.supervision.watch import Cause, Watch, drifting, reading, stuck
from twin.air import SUPPLY_BAR
from twin.physics import LATENT_KJ_KG, WATER_KJ_KG_K, G, lag

_FLOOR_K = 0.6
_ROOM_K, _LOSS_SHARE = 5.0, 0.25  # how far the room, and the loss to it, may be from the plant file's
_PASSING = 0.2  # of the steam: less unexplained heat than this is laid to the thermometer
_AT_BOIL_K, _PAST_BOIL_K = 0.3, 1.5
_SOAKS = 1.5  # a dry load may take up this many times what it should before a level must show
_LOAD_FILTER_S = 20.0
_SHUT_THE_STEAM = Text(
    "Shut the steam by hand, and check its valve.", "Cierre el vapor a mano y revise su válvula."
)


class WasherWatch(Watch):
    machine: Washer
    PACED = ("fill", "heat", "tumble", "rinse", "cool", "drain")

    def __init__(self, w: Washer) -> None:
        super().__init__(w)
        io, bath = w.io, w.settings.bath
        self.drive = Drive(w.drum, 0.11)
        self.tank = Tank(io.level_m, io.water_meter_l, bath.fill_l_min / 60, bath.valve_travel_s, quick=True)
        self.heat = Stock(w.settings.heat.lag_s)
        self.heating, self.cooling = Balance(0.16, 60, 10), Balance(0.2, 60, 10)
        self.coasting, self.boiling = Balance(0, 600, 10), Residual(60)
        self.load_kg = io.add(
            "estimated_load_kg", Derived(Text("Load, by torque", "Carga, según el par"), "kg")
        )
        self._poured_l = self._steam_s = 0.0  # since the last drain; since the steam valve last moved
        self._steaming = False
        self._weighed: tuple[str, float] = ("", 0.0)  # the batch, and for how long

    def foreseen(self) -> tuple[AnalogIn, ...]:
        io = self.machine.io
        return io.temperature_c, io.liquor_l, io.torque_nm, io.power_kw, io.drum_rpm, io.air_bar

    def follow(self, batch: Batch | None, dt_s: float, *, attended: bool) -> None:
        w, io, drive = self.machine, self.machine.io, self.drive
        if w.contents.unknown:  # the twin can expect nothing
            return
        resist_nm = w.physics.tumbling_torque_nm(w.contents)
        drive.follow(resist_nm, w.physics.inertia_kg_m2(w.contents), dt_s, known=batch is not None)
        if batch and drive.steady and io.torque_nm.good and io.standstill.off:
            self._weigh(batch, dt_s)
        in_l = self.tank.metered_l(w.water.energised, dt_s)
        if in_l is not None:
            in_l += dt_s / 60 * sum([p.settings.rate_l_min for p in w.pumps.values() if p.energised])
        self._follow_level(in_l, dt_s, attended)
        self._follow_heat(in_l, dt_s, attended)
        free_l = self.tank.litres.expected
        self.expect(io.liquor_l, None if free_l is None else free_l + w.physics.held_l(w.contents))
        self.expect(io.temperature_c, self.heat.expected)
        self.expect(io.torque_nm, drive.expected_nm)
        self.expect(io.power_kw, drive.expected_kw)
        self.expect(io.drum_rpm, drive.expected_rpm)
        self.expect(io.air_bar, SUPPLY_BAR)

    def _weigh(self, batch: Batch, dt_s: float) -> None:
        """The dry load that would take this torque, with the stones and the water that it would hold."""
        w, contents = self.machine, self.machine.contents
        drum, retention = w.settings.drum, w.settings.bath.retention_l_per_kg
        wet_kg = (w.io.torque_nm.value - drum.friction_nm) / (G * drum.lift_arm_m) - contents.stones_kg
        load_kg = max(wet_kg / (1 + retention), wet_kg - contents.liquor.volume_l, 0)
        weighed_s = self._weighed[1] if self._weighed[0] == batch.id else 0.0
        w.show(self.load_kg, lag(self.load_kg.value, load_kg, dt_s, min(weighed_s, _LOAD_FILTER_S)))
        self._weighed = batch.id, weighed_s + dt_s

    def _follow_level(self, in_l: float | None, dt_s: float, attended: bool) -> None:
        w, bath = self.machine, self.machine.settings.bath
        free_l = reading(w.io.free_liquor_l)
        self._poured_l = 0.0 if w.drain.energised else self._poured_l + (in_l or 0)
        soaked = self._poured_l > _SOAKS * w.contents.load_kg * bath.retention_l_per_kg + 3 * bath.drained_l
        if attended or not w.io.down.on or not (soaked or (free_l or 0) > 2 * bath.drained_l):
            in_l = None
        elif in_l is not None and w.settings.heat.direct_steam and w.steam.energised:
            in_l += w.settings.heat.steam_kw * dt_s / LATENT_KJ_KG
        out_l = w.physics.drain_l_s(free_l or 0) * dt_s * w.drain.is_open
        if not (w.drain.is_open or w.drain.is_closed):
            in_l = None
        floor_l = 0.8 * bath.drained_l + (0.02 if out_l else 0.006) * (free_l or 0)
        self.tank.follow(free_l, in_l, out_l, floor_l, dt_s, calm=True)

    def _follow_heat(self, in_l: float | None, dt_s: float, attended: bool) -> None:
        w, heat, site = self.machine, self.machine.settings.heat, self.machine.unit.site
        now_c, steaming = reading(w.io.temperature_c), w.steam.energised
        self._steam_s, self._steaming = self._steam_s + dt_s if steaming == self._steaming else 0.0, steaming
        if now_c is None or in_l is None or not w.io.free_liquor_l.above(heat.min_free_l / 2):
            self.heat.follow(now_c, None, None, _FLOOR_K, dt_s)
            return
        at_boil = self._at_boil
        self.boiling.count(at_boil and not steaming, dt_s)
        loss_kw = heat.loss_kw_per_k * (now_c - site.ambient_c)
        cold_kw_per_k = heat.cooling_kw_per_k * w.cooling.energised + in_l / dt_s * WATER_KJ_KG_K
        kw = heat.steam_kw * (steaming and not at_boil) - loss_kw - cold_kw_per_k * (now_c - site.water_c)
        doubt_kw = _LOSS_SHARE * abs(loss_kw) + _ROOM_K * heat.loss_kw_per_k + self.drive.expected_kw / 2
        balance = None
        if attended or w.water.energised or w.drain.energised or self._steam_s < 3 * heat.lag_s:
            pass
        elif steaming:
            balance = None if at_boil else self.heating
        elif w.cooling.energised:
            balance = self.cooling
        else:
            balance, doubt_kw = self.coasting, doubt_kw + abs(kw + loss_kw)
        k_per_kw = dt_s / w.physics.heat_capacity_kj_k(w.contents)
        self.heat.follow(now_c, kw * k_per_kw, balance, _FLOOR_K, dt_s, doubt_kw * k_per_kw)

    def _steam_passes(self) -> bool:
        """At the boil the heat no longer shows on the thermometer, but the bath boils away."""
        w = self.machine
        extra_kw = self.heat.trend_per_s * w.physics.heat_capacity_kj_k(w.contents)
        return (
            (self.coasting.high and extra_kw > _PASSING * w.settings.heat.steam_kw)
            or (self.cooling.high and w.thermostat_c is not None)
            or (self.cooling.high and extra_kw > 1.1 * self._cooling_kw)
            or (self.boiling.high and (self.coasting.high or self.tank.standing.low))
        )

    def _thermometer_drifts(self) -> bool:
        return self.coasting.low or (self.coasting.high and not self._at_boil)

    @property
    def _at_boil(self) -> bool:
        """No open bath gets hotter than this, so a reading well above it is the thermometer's."""
        return (
            -_AT_BOIL_K < self.machine.io.temperature_c.value - self.machine.physics.boiling_c < _PAST_BOIL_K
        )

    @property
    def _cooling_kw(self) -> float:
        w = self.machine
        return w.settings.heat.cooling_kw_per_k * (w.io.temperature_c.value - w.unit.site.water_c)

    def causes(self) -> Iterator[Cause]:
        io, drive, tank = self.machine.io, self.drive, self.tank
        balances = (self.heating, self.cooling, self.coasting)
        no_steam = Text("If it is right, no steam is arriving.", "Si está bien, no llega vapor.")
        yield Cause(
            "steam_stuck_open",
            Text(
                "The bath gains heat with the steam off. The steam valve is probably stuck open.",
                "El baño se calienta con el vapor apagado. Probablemente su válvula está pegada abierta.",
            ),
            _SHUT_THE_STEAM,
            self._steam_passes,
            (self.coasting, self.cooling, self.boiling),
            (tank.standing, self.heat),
            priority=Priority.HIGH,
        )
        yield stuck(io.temperature_c, self.heat, balances, no_steam)
        yield Cause(
            "weak_steam",
            Text(
                "The bath warms too slowly. The steam is probably weak.",
                "El baño se calienta demasiado despacio. Probablemente el vapor es débil.",
            ),
            Text(
                "Check the boiler's pressure, the strainer and the steam trap.",
                "Revise la presión de la caldera, el filtro y la trampa de vapor.",
            ),
            lambda: self.heating.low,
            (self.heating,),
        )
        passing = Text(
            "If it is right, the steam or the cooling valve is letting by.",
            "Si está bien, la válvula de vapor o la de enfriamiento no cierra del todo.",
        )
        yield drifting(io.temperature_c, self._thermometer_drifts, (self.coasting, self.cooling), passing)
        yield Cause(
            "weak_cooling",
            Text(
                "The bath cools too slowly. The cooling water is probably weak.",
                "El baño se enfría demasiado despacio. Probablemente falta agua de enfriamiento.",
            ),
            Text(
                "Check the cooling water, and that the steam valve shuts.",
                "Revise el agua de enfriamiento y que la válvula de vapor cierre.",
            ),
            lambda: self.cooling.high,
            (self.cooling,),
        )
        yield drive.worn_bearing()
        yield drive.overload(
            Text(
                "Compare the load by torque with the weight entered, and see that nothing rubs on the drum.",
                "Compare la carga según el par con el peso indicado, y vea que nada roce el tambor.",
            )
        )
        yield drive.belt_slip(lambda: io.standstill.off)
        yield from drive.meter_causes()
        yield from tank.causes(
            Text("Clear the drain and its lint trap.", "Destape el desagüe y su trampa de pelusa.")
        )

    def alarms(self) -> Iterator[Alarm]:
        """High above the sea, a bath boils before it reaches the temperature that trips."""
        yield Alarm(
            "boiling",
            Text("The bath is boiling with the steam off.", "El baño hierve con el vapor apagado."),
            Text("Stand clear of the vent.", "Apártese del respiradero.") + _SHUT_THE_STEAM,
            lambda: self.boiling.high and "steam_stuck_open" in self.named,
            priority=Priority.HIGH,
            blocks=False,  # or nothing could be started to cool it
        )


WATCH = WasherWatch
