"""The shredder's actuators, and what it can tell of a jam and of its torque limit."""

from collections.abc import Iterator, Mapping

from config.machines.shredder.signals import ShredderIO
from config.plant import Unit
from config.text import Text
from controller.batch import Batch
from controller.context import Context
from controller.horn import Horn
from controller.machine import Gauge, Machine
from controller.motor import Motor
from twin.machines.shredder.physics import FEED_RPM, ShredderPhysics
from twin.machines.shredder.rig import ShredderRig
from twin.physics import lag
from twin.shaft import electric_kw

_AT_LIMIT = 0.97  # a drive that is limiting reads a little either side of its limit
_STALLED, _STALL_S = 0.25, 1.0  # below this share of the set-point, for this long
_TORQUE_FILTER_S = 1.0


class Shredder(Machine):
    io: ShredderIO

    def __init__(self, unit: Unit, io: ShredderIO, ctx: Context) -> None:
        super().__init__(unit, io, ctx)
        self.physics = ShredderPhysics(unit)
        self.settings = settings = self.physics.settings
        self.cutters = self.add(Motor(io.cutters, settings.cutters, ctx, settings.cutters.speed_rpm))
        self.feed = self.add(Motor(io.feed, settings.feed, ctx, FEED_RPM))
        self.horn = self.add(Horn(io.horn, ctx, settings.horn_s))
        self.working = False  # the sequence will move the cutters without asking anyone again
        self.mean_nm = 0.0  # the torque without the teeth's pulses
        self.weighed_s = 0.0  # when the bin's reading last counted
        self._stalled_s = 0.0

    @property
    def limit_pct(self) -> float | None:
        """The drive's torque limit. A sign-off stands in only where that cannot be read."""
        reading, sign_off = self.io.cutters.torque_limit_pct, self.settings.sign_off
        if reading.fitted and not reading.measured:
            return None
        if self._reads_limit:
            return reading.value
        return max(sign_off.torque_limit_pct, reading.value * reading.fitted) if sign_off else None

    @property
    def _reads_limit(self) -> bool:
        """A limit on current can only show that a sign-off no longer holds."""
        wire = self.io.cutters.torque_limit_pct.wire
        return wire is not None and not wire.indirect

    @property
    def key_protected(self) -> bool:
        limit_pct = self.limit_pct
        return limit_pct is not None and 0 < limit_pct <= self.physics.max_limit_pct

    @property
    def jammed(self) -> bool:
        """Turning forwards, at the jam torque or the drive's limit if that is lower, or stalled."""
        if not (self.cutters.energised and self.cutters.ramp_rpm > 0):
            return False
        limit_nm = _AT_LIMIT * (self.limit_pct or 100) / 100 * self.physics.motor_nm
        return self._stalled_s >= _STALL_S or self.io.torque_nm.above(min(self.physics.jam_nm, limit_nm))

    @property
    def still(self) -> bool:
        turning = abs(self.cutters.rpm or 0) >= 0.02 * self.cutters.full_rpm
        return self.cutters.stopped and not turning and self.feed.at_rest

    @property
    def cutting(self) -> bool:
        """Whether the cutters are ready for paper."""
        cutters = self.cutters
        return cutters.running and cutters.wanted_rpm > 0 and cutters.ramp_rpm == cutters.wanted_rpm

    def prime(self, rig: ShredderRig, readings: Mapping[str, float]) -> None:
        rig.bin_kg = readings.get("bin_kg", 0.0)
        limit = self.io.cutters.torque_limit_pct
        rig.shaft.torque_limit_pct = readings.get(limit.name, rig.shaft.torque_limit_pct)

    def take_over(self, rig: ShredderRig, readings: Mapping[str, float], batch: Batch) -> None:
        for step, written in zip(batch.steps, batch.order["steps"], strict=False):
            if step.progress.get("brought"):
                rig.waiting_kg = max(written["mass_kg"] - batch.output.get("shredded_kg", 0), 0)

    def gauges(self) -> Iterator[Gauge]:
        io, physics, cutters = self.io, self.physics, self.settings.cutters
        if self.cutters.measures_torque:
            rated_kw = cutters.rated_kw / cutters.efficiency
            yield Gauge(io.torque_nm, (0, 1.1 * physics.key_nm), (0, physics.design_nm), physics.jam_nm)
            yield Gauge(io.power_kw, (0, 1.3 * rated_kw), (0, rated_kw), rated_kw)
        most_rpm, bin_kg = 1.05 * cutters.speed_rpm, self.settings.paper.bin_kg
        yield Gauge(io.cutters_rpm, (-1.2 * most_rpm, 1.2 * most_rpm), (-most_rpm, most_rpm))
        yield Gauge(io.bin_kg, (0, 1.2 * bin_kg), (0, 1.02 * bin_kg))

    def unchecked(self) -> Iterator[Text]:
        sign_off = self.settings.sign_off
        if sign_off and not self._reads_limit:
            yield Text(
                "The drive's torque limit is not read: {by} signed it off at {p:g} % on {on}.",
                "No se lee el límite de par del variador: {by} lo certificó en {p:g} % el {on}.",
            ).format(by=sign_off.by, p=sign_off.torque_limit_pct, on=sign_off.on.isoformat())
        if not self.cutters.measures_torque:
            yield Text(
                "Cutter torque is not measured: the feed is never slowed, and only a stall shows a jam.",
                "No se mide el par de las cuchillas: la alimentación no se reduce "
                "y solo su parada revela un atasco.",
            )

    def observe(self, batch: Batch | None) -> None:
        io, cutters, dt_s = self.io, self.cutters, self.ctx.dt_s
        rpm, torque_nm, feed_rpm = cutters.rpm, cutters.torque_nm, self.feed.rpm
        stalled = cutters.running and rpm is not None and rpm < _STALLED * cutters.ramp_rpm > 0
        self._stalled_s = self._stalled_s + dt_s if stalled else 0.0
        if torque_nm or self.mean_nm:
            self.mean_nm = lag(self.mean_nm, torque_nm or 0.0, dt_s, _TORQUE_FILTER_S * cutters.running)
        self.show(io.cutters_rpm, rpm)
        self.show(io.torque_nm, torque_nm)
        self.show(io.power_kw, cutters.power_kw)
        self.show(io.feed_pct, None if feed_rpm is None else 100 * feed_rpm / FEED_RPM)
        if batch:
            batch.count("electric_kwh", self._electric_kw() * dt_s / 3600)
            batch.note_peaks(io.torque_nm, io.power_kw, io.cutters_rpm)

    def _electric_kw(self) -> float:
        settings, power = self.settings, self.io.power_kw
        estimate_kw = electric_kw(settings.cutters, settings.cutters.full_feed_nm, abs(self.cutters.rpm or 0))
        feed_kw = self.feed.power_kw or settings.feed.rated_kw / 3 * self.feed.energised
        return (power.value if power.good else estimate_kw) + feed_kw

    def rest(self) -> None:
        super().rest()
        self.working = False
