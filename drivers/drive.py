"""A variable-speed drive behind `MotorIO`, whoever made it."""

import math
from collections.abc import Mapping

from config.devices.profile import MEASURES, Profile
from config.kind import MotorSettings
from config.signals import MotorIO, Signal
from config.text import Text
from drivers.access import Lost
from drivers.image import DeviceStatus
from drivers.scaling import checked
from drivers.vendors import VENDORS, Demand, State
from drivers.watchdog import holds

_UNNAMED = Text("Drive fault {code}", "Falla {code} del variador")
_NOT_SET_UP = Text(
    "{device} is not set up as its profile needs.", "{device} no está configurado como pide su perfil."
)


def gain(profile: Profile, name: str, nameplate: MotorSettings) -> float:
    """The motor signal's value for one count of a drive's point."""
    point = profile[name]
    if point.unit == "% synchronous":
        pole_pairs = max(60 * nameplate.rated_hz // nameplate.rated_rpm, 1)
        return point.scale * 60 * nameplate.rated_hz / pole_pairs / 100
    if name in ("speed", "setpoint") and point.unit != "rpm":
        return point.scale * nameplate.rated_rpm / (nameplate.rated_hz if point.unit == "Hz" else 100)
    return point.scale * (nameplate.rated_kw / 100 if name == "power" and point.unit == "%" else 1)


class Drive:
    def __init__(self, profile: Profile, motor: MotorIO, nameplate: MotorSettings) -> None:
        assert profile.drive is not None
        self._profile, self._spec, self.motor = profile, profile.drive, motor
        self.vendor = VENDORS[profile.drive.protocol]()
        self.state = State(running=False, ready=False, fault=False)
        self.polls = tuple(profile.drive_polls())
        self.limit_points = ("torque_limit", *self._spec.limit_settings) * ("torque_limit" in profile.points)
        self.settings = (*self._spec.needs, *self.limit_points)
        self._measures: list[tuple[Signal, str, float]] = [
            (getattr(motor, signal), name, gain(profile, name, nameplate))
            for signal, (name, _) in MEASURES.items()
            if name in profile.points
        ]
        self.measured = [name for _, name, _ in self._measures]
        self._rpm_per_count = gain(profile, "setpoint", nameplate)
        self._speed_gain = gain(profile, "speed", nameplate)
        self._slow_rpm = 0.1 * nameplate.rated_rpm
        self._status = 0
        self._direction = 0.0  # of the set-point
        self._started = self._was_driving = False
        self._safe_off = False  # a guard was opened at rest: no trip, so the next start resets it
        self.dropped_out = False  # it stopped unasked: a guard, a fault, its keypad or a restart

    @property
    def at_rest(self) -> bool:
        return not (self.state.running or self.motor.run.value or self.motor.reset.value)

    def may_repeat(self, name: str) -> bool:
        """Where the control word does not feed the watchdog, each run command is a new start."""
        return name != "control" or self.vendor.feeder == name or not self._started

    def off(self) -> dict[str, float]:
        self._started = self._was_driving = self.dropped_out = False
        return {**self.vendor.stop, "setpoint": 0}

    def shows_fault(self, values: Mapping[str, float | None]) -> bool:
        return self.vendor.state(int(values.get("status") or 0), 0).fault

    def shows_driving(self, status: int) -> bool:
        state = self.vendor.state(status, 0)
        return state.running and not (state.fault or self.vendor.stopping(status))

    def take(self, values: Mapping[str, float | None], now_s: float, status: DeviceStatus) -> None:
        """Put a poll into the motor's signals."""
        if (word := values["status"]) is None:
            raise Lost("it has no status word where its profile says; is it another make of drive?")
        self._status, code = int(word), int(values.get("fault_code") or 0) & self.vendor.code_mask
        was, state, motor = self.state, self.vendor.state(self._status, code), self.motor
        driving = state.running and not self.vendor.stopping(self._status)
        sign = -1 if self.vendor.backwards(self._status) else 1
        rpm = (values.get("speed") or 0) * self._speed_gain * sign
        if was.running and state.ready and abs(rpm) > self._slow_rpm / 10:
            state = state._replace(running=True)  # some drives clear their bit as a ramp stop begins
        self.state = state
        if status.online and state.fault and not was.fault and code in self._spec.link_faults:
            raise Lost("its watchdog expired")
        self.dropped_out |= self._started and (not state.ready or (self._was_driving and not driving))
        self._was_driving = self._started and driving and rpm * self._direction >= self._slow_rpm
        self._safe_off = code == self.vendor.safe_off_code and not self._started
        motor.running.set(float(state.running), now_s)
        motor.ready.set(float(state.ready and not self.dropped_out), now_s)
        motor.fault.set(float(state.fault and not self._safe_off), now_s)
        motor.fault_code.set(code if state.fault else 0, now_s)
        status.fault = self._spec.faults.get(str(code)) or _UNNAMED.format(code=code) if state.fault else None
        for signal, name, per_count in self._measures:
            point = self._profile.points[name]
            raw = self._limit(values) if name == "torque_limit" else checked(point, values.get(name))
            if raw is None:
                signal.spoil()
            else:
                signal.set(raw * per_count * (sign if name == "speed" else 1), now_s)

    def _limit(self, values: Mapping[str, float | None]) -> float | None:
        """The loosest of its torque limits, in counts of `torque_limit`, if they are in force."""
        spec, points, worth = self._spec, self._profile.points, 1.0
        if step := spec.torque_limit_step:
            worth = 0 if (code := values.get(step.point)) is None else step.scales.get(f"{code:g}", 0)
        limits = []
        for name in ("torque_limit", *spec.torque_limit_others):
            if (raw := checked(points[name], values.get(name))) is None:
                return None
            limits.append(abs(raw) * points[name].scale / points["torque_limit"].scale)
        return max(limits) * worth if worth and holds(spec.limit_applies, values) else None

    def flaw(self, values: Mapping[str, float | None], device: str) -> Text | None:
        """Why it may not be run as it is set, if so."""
        if holds(self._spec.needs, values):
            return None
        flaw = _NOT_SET_UP.format(device=device)
        return flaw + self._spec.mend if self._spec.mend else flaw

    def words(self, live: bool) -> dict[str, float]:
        """What to write, in order. A drive that dropped out stays stopped until `run` has gone off."""
        motor = self.motor
        if not (live and motor.run.value):
            self._started = self._was_driving = self.dropped_out = False
        run = live and bool(motor.run.value) and self.state.ready and not self.dropped_out
        self._started |= run
        rpm = motor.setpoint_rpm.value if run and math.isfinite(motor.setpoint_rpm.value) else 0.0
        direction = 0 if abs(rpm) < self._slow_rpm else math.copysign(1, rpm)
        if direction != self._direction:  # on the way through zero, some drives show "stopped"
            self._direction, self._was_driving = direction, False
        reset = live and bool(motor.reset.value or (self._safe_off and motor.run.value))
        words = self.vendor.words(self._status, Demand(run, rpm < 0, reset))
        setpoint = round((rpm if self.vendor.signed else abs(rpm)) / self._rpm_per_count)
        starting = run and not self.state.running
        return {"setpoint": setpoint, **words} if starting else {**words, "setpoint": setpoint}
