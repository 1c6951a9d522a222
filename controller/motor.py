"""A motor on a drive or a contactor, in the speed and torque of the shaft that it turns."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from config.kind import MotorSettings
from config.signals import AnalogIn, MotorIO
from config.text import Text
from controller.actuators import Actuator
from controller.alarms import Alarm, Priority
from controller.batch import Batch
from controller.context import Context
from controller.interlocks import Interlock
from twin.physics import RPM, slew
from twin.shaft import DRIVE_STOP_S, rated_torque_nm

_START_PROOF_S = 5.0
_RESET_PULSE_S = 1.0
_UNDER_WAY_S = 1.0  # of running one way, after which a stop is no part of a start
_EXPLAINED_S = 0.5  # for a guard's or a trip's own signal to come, perhaps through another device
_CREEP = 0.05  # of full speed: the ramp waits here until the drive says that it is running
_RAMP_STEP_S = 0.5  # a late scan must not turn the ramp into a jump


@dataclass
class _Starts:
    at: list[float] = field(default_factory=list)  # a contactor's latest, as Unix times


class Motor(Actuator):
    """The controller ramps the set-point itself, so a ramp does not depend on the drive's settings."""

    def __init__(
        self,
        io: MotorIO,
        settings: MotorSettings,
        ctx: Context,
        full_rpm: float,
        normal_rpm: float = 0,
        *,
        few_starts: bool = False,
    ) -> None:
        """`full_rpm` is the shaft's speed at the motor's rated speed; `normal_rpm` its working speed.

        Starts are limited on a contactor, and with `few_starts` on a drive too.
        """
        super().__init__(io.run, ctx, io.name, io.label)
        self.io, self.settings, self.full_rpm = io, settings, full_rpm
        self.on_drive = io.drive is not None
        self.normal_rpm = min(normal_rpm or full_rpm, full_rpm) if self.on_drive else full_rpm
        self.rated_nm = rated_torque_nm(settings, full_rpm)
        self.wanted_rpm = self.ramp_rpm = 0.0
        self.gentleness = 1.0  # lengthens a drive's ramp
        self._starts_s: deque[float] = deque(maxlen=settings.starts_per_hour)
        self._starts = ctx.remember(f"{io.run.tag}.starts", _Starts)
        self._era = ctx.era
        self._reset_at_s: float | None = None
        self._ran_s = 0.0
        self._dropped_at_s: float | None = None
        self._few_starts = few_starts or not self.on_drive
        if self._few_starts:
            text = Text(
                "{m} has used its {n} starts for this hour.", "{m} ya usó sus {n} arranques de esta hora."
            ).format(m=self.label, n=settings.starts_per_hour)
            self.interlocks.append(Interlock(f"{io.name}_starts", text, (self,), self.may_start))

    @property
    def running(self) -> bool:
        return self.io.running.on

    @property
    def stopped(self) -> bool:
        return not self.energised and self.io.running.off

    @property
    def at_rest(self) -> bool:
        return not self.energised and not self.running

    @property
    def tripped(self) -> bool:
        return self.io.fault.on and not self._resetting(3 * _RESET_PULSE_S)

    @property
    def at_speed(self) -> bool:
        near = self.rpm is None or abs(self.rpm - self.ramp_rpm) < 0.1 * self.full_rpm
        return self.wanted and self.running and self.ramp_rpm == self.wanted_rpm and near

    @property
    def ramp_s(self) -> float:
        return self.settings.ramp_s if self.on_drive else self.settings.soft_start_s

    @property
    def rpm(self) -> float | None:
        """Measured on a drive; on a contactor, what a running motor turns at. None if unknown."""
        if self.io.motor_rpm.fitted:
            return _scaled(self.io.motor_rpm, self.full_rpm / self.settings.rated_rpm)
        return (self.ramp_rpm if self.running else 0.0) if self.io.running.good else None

    @property
    def measures_torque(self) -> bool:
        return self.io.torque_pct.fitted or self.io.power_kw.fitted

    @property
    def torque_nm(self) -> float | None:
        """Its size, from the drive or else from power and speed. None if unknown."""
        if self.io.torque_pct.fitted:
            return abs(self.io.torque_pct.value) * self.rated_nm / 100 if self.io.torque_pct.good else None
        rpm = max(abs(self.rpm or 0), 0.2 * self.full_rpm) if self.on_drive else self.full_rpm
        efficiency = self.settings.efficiency * self.settings.gear_efficiency
        return _scaled(self.io.power_kw, 1000 * efficiency / (rpm * RPM))

    @property
    def power_kw(self) -> float | None:
        """Electrical power, measured or else from torque and speed. None if unknown."""
        if self.io.power_kw.fitted:
            return _scaled(self.io.power_kw, 1)
        torque_nm, rpm = self.torque_nm, self.rpm
        if torque_nm is None or rpm is None:
            return None
        return torque_nm * abs(rpm) * RPM / 1000 / (self.settings.efficiency * self.settings.gear_efficiency)

    def turn(self, rpm: float) -> None:
        """Ask for a speed, negative for reverse. A contactor knows only full speed forwards."""
        self.wanted_rpm = slew(0, rpm, self.full_rpm) if self.on_drive else self.full_rpm * (rpm > 0)
        self.wanted = self.wanted_rpm != 0

    def request(self, on: bool = True) -> None:
        self.turn(self.normal_rpm * on)

    def jog(self, direction: int) -> None:
        self.turn(self.normal_rpm * direction)

    def rest(self) -> None:
        self.wanted, self.wanted_rpm = False, 0.0

    def cut(self) -> None:
        super().cut()
        self.ramp_rpm = self.io.setpoint_rpm.value = 0.0

    def rearm(self) -> None:
        self._dropped_at_s = None
        if self.io.fault.on:
            self._reset_at_s = self.ctx.now_s

    def write(self) -> None:
        self.io.reset.value = self._resetting(_RESET_PULSE_S)
        if self._era is not self.ctx.era:
            self._date_starts()
        if self._dropped_at_s is not None:
            self._explain_drop(self._dropped_at_s)
        if not self.busy:
            self._ran_s = 0.0
            return
        self._watch_run()
        if not self.on_drive:
            self.ramp_rpm = 0.0 if self.blocked else self.wanted_rpm
        elif self.blocked or not (self.running or self.wanted):
            self.ramp_rpm = 0.0
        else:
            self._ramp()
        run = not self.blocked and (self.wanted or self.ramp_rpm != 0)
        if run and not self.energised:
            self._count_start()
        self.output.value = run
        self.io.setpoint_rpm.value = self.ramp_rpm / self.full_rpm * self.settings.rated_rpm
        if not self.at_speed:
            self.ctx.look_within(_RAMP_STEP_S)

    def _watch_run(self) -> None:
        """A motor that stops unasked would start again when its circuit closes, or at its next reversal."""
        stopped = self.io.ready.off or (self.wanted and self.io.running.off)
        if stopped and self.energised and self._ran_s >= _UNDER_WAY_S:
            self._dropped_at_s, self._ran_s = self.ctx.now_s, 0.0
            self._explain_drop(self.ctx.now_s)
        elif self.energised and self.running and self.ramp_rpm * self.wanted_rpm >= 0:
            self._ran_s += self.ctx.dt_s * (not self.io.ready.off)
        else:
            self._ran_s = 0.0

    def _explain_drop(self, at_s: float) -> None:
        """Forget it if it was a flicker, has an alarm of its own, or has been told."""
        flicker = self.energised and self.running and not self.io.ready.off
        if flicker or self.io.fault.on or self.forbidden_by() or self.ctx.now_s - at_s > 4 * _EXPLAINED_S:
            self._dropped_at_s = None
        self.ctx.look_within(_EXPLAINED_S)

    def recover(self, batch: Batch | None) -> None:
        last_at = max(self._starts.at, default=0.0)
        last_s = self.ctx.now_s - self.ctx.since_s(last_at)
        self._starts_s.extend(last_s - (last_at - at) for at in self._starts.at)

    def _count_start(self) -> None:
        if self._few_starts:
            self._starts_s.append(self.ctx.now_s)
            self._date_starts()
            self.ctx.checkpoints.want()

    def _date_starts(self) -> None:
        self._starts.at = [self.ctx.wall() - (self.ctx.now_s - at_s) for at_s in self._starts_s]
        self._era = self.ctx.era

    def _ramp(self) -> None:
        if not self.energised:  # pick up a shaft that the drive is still braking
            self.ramp_rpm = (self.rpm or 0.0) if self.running else 0.0
        step_rpm = self.full_rpm * min(self.ctx.dt_s, _RAMP_STEP_S) / (self.gentleness * self.ramp_s)
        self.ramp_rpm = slew(self.ramp_rpm, self.wanted_rpm, step_rpm)
        if not self.running:
            self.ramp_rpm = slew(0, self.ramp_rpm, _CREEP * self.full_rpm)

    def _resetting(self, for_s: float) -> bool:
        return self._reset_at_s is not None and self.ctx.now_s - self._reset_at_s < for_s

    def may_start(self) -> bool:
        spent = len(self._starts_s) == self._starts_s.maxlen and self.ctx.now_s - self._starts_s[0] < 3600
        return self.energised or not spent

    def _lags(self) -> bool:
        rpm = self.rpm
        return self.energised and self.running and abs((rpm or 0) - self.ramp_rpm) > 0.25 * self.full_rpm

    def _dropped_out(self) -> bool:
        if self._dropped_at_s is None or self.ctx.now_s - self._dropped_at_s < _EXPLAINED_S - 1e-6:
            return False
        return not (self.io.fault.on or self.forbidden_by())

    def _fault_text(self) -> Text:
        text = Text("{m}: the motor has tripped.", "{m}: el motor se disparó.").format(m=self.label)
        if self.io.fault_code.good:
            text += Text("Drive code {c:g}.", "Código del variador {c:g}.").format(c=self.io.fault_code.value)
        return text

    def alarms(self) -> Iterator[Alarm]:
        if not self.fitted:
            return
        yield Alarm(
            f"{self.name}_tripped",
            self._fault_text,
            Text(
                "Remove the cause. Resuming or resetting the unit resets the drive.",
                "Elimine la causa. Al reanudar o rearmar la unidad se rearma el variador.",
            ),
            lambda: self.tripped,
            blocks=False,
        )
        yield Alarm(
            f"{self.name}_no_start",
            Text("{m}: the motor did not start.", "{m}: el motor no arrancó.").format(m=self.label),
            Text(
                "Check its isolator, the safety circuit, and that the drive is in remote.",
                "Revise su seccionador, el circuito de seguridad y que el variador esté en remoto.",
            ),
            lambda: self.energised and not self.running,
            delay_s=_START_PROOF_S,
        )
        yield Alarm(
            f"{self.name}_dropped_out",
            Text("{m}: the motor stopped unasked.", "{m}: el motor se detuvo sin orden.").format(
                m=self.label
            ),
            Text(
                "Find out who or what stopped it: its keypad, its isolator or the safety circuit.",
                "Averigüe quién o qué lo paró: su teclado, su seccionador o el circuito de seguridad.",
            ),
            self._dropped_out,
            blocks=False,
        )
        yield Alarm(
            f"{self.name}_no_stop",
            Text("{m}: the motor runs though it is off.", "{m}: el motor sigue en marcha sin orden.").format(
                m=self.label
            ),
            Text(
                "Press the emergency stop. Check for a welded contactor or a drive in local control.",
                "Pulse el paro de emergencia. Busque un contactor pegado o un variador en mando local.",
            ),
            lambda: not self.energised and self.running,
            delay_s=self.ramp_s + DRIVE_STOP_S + _START_PROOF_S,
            priority=Priority.HIGH,
        )
        if self.io.motor_rpm.fitted:
            yield Alarm(
                f"{self.name}_stalled",
                Text("{m}: the motor is not at its speed.", "{m}: el motor no alcanza su velocidad.").format(
                    m=self.label
                ),
                Text(
                    "Look for a jam, and check that the drive's own ramps are short.",
                    "Busque un atasco y compruebe que las rampas propias del variador sean cortas.",
                ),
                self._lags,
                delay_s=_START_PROOF_S,
            )


def _scaled(signal: AnalogIn, factor: float) -> float | None:
    return signal.value * factor if signal.good else None
