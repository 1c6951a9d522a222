"""Proving that a device will drop its outputs when the controller goes quiet, and feeding it until then."""

from collections.abc import Mapping

from config.devices import MAX_WATCHDOG_S
from config.devices.device import FEED_S
from config.devices.profile import Setting
from config.text import Text
from drivers.access import Access, Lost, Refused

_NONE = Text(
    "{device} has no watchdog, so its outputs would stay on if the controller died. Fit an external "
    "watchdog relay, and name the output that feeds it as watchdog_relay in the plant file.",
    "{device} no tiene watchdog: sus salidas quedarían encendidas si el controlador fallara. Instale un "
    "relé watchdog externo e indique la salida que lo alimenta como watchdog_relay en el archivo de planta.",
)
_UNREADABLE = Text("The watchdog of {device} cannot be read.", "No se puede leer el watchdog de {device}.")
_OFF = Text("The watchdog of {device} is off.", "El watchdog de {device} está desactivado.")
_SLOW = Text(
    "The watchdog of {device} is set to {time:g} s; the most allowed is {most:g} s.",
    "El watchdog de {device} está ajustado a {time:g} s; el máximo permitido es {most:g} s.",
)
_IDLE = Text(
    "The watchdog of {device} is not set to stop its outputs.",
    "El watchdog de {device} no está configurado para apagar sus salidas.",
)
_ELSEWHERE = Text(
    "{device} does not take its commands from its {channel} channel, whose watchdog Batán reads. "
    "If it is reached through another, name that as channel in the plant file.",
    "{device} no recibe sus órdenes por su canal {channel}, cuyo watchdog lee Batán. "
    "Si se llega a él por otro, indíquelo como channel en el archivo de planta.",
)
_UNSTATED = Text(
    "The time-out of the watchdog of {device} cannot be read. Once it is set, give it as watchdog_s in the "
    "plant file.",
    "No se puede leer el tiempo de espera del watchdog de {device}. Una vez ajustado, indíquelo como "
    "watchdog_s en el archivo de planta.",
)

_BEATS = 100  # so that the count fits any type of integer
_SIMULATED_S = 1.5  # a simulator's time-out needs nobody's word
_RELAY_S = 1.2  # an external relay may have dropped out by then, and must not be fed back in

Values = Mapping[str, float | None]


class Watchdog:
    def __init__(self, access: Access) -> None:
        self._access = access
        self._device = device = access.device
        self.relay = device.settings.watchdog_relay
        self.is_stated = bool(device.settings.watchdog_s)
        self.spec = spec = device.profile.watchdog
        self.points = tuple(spec.proof) if spec else ()
        self.time_s: float | None = None  # once proved
        self._beats = 0
        self._was_running = False

    @property
    def feed_s(self) -> float:
        return min(FEED_S, self.time_s / 3) if self.time_s else FEED_S

    async def arm(self) -> None:
        """Set up a watchdog that is set over the wire. If the device has none, the proof will fail."""
        self._was_running = False
        await self._set(self.spec.arm if self.spec else [])

    async def disarm(self) -> None:
        await self._set(self.spec.disarm if self.spec else [])

    async def _set(self, settings: list[Setting]) -> None:
        access = self._access
        for setting in settings:
            name, value = setting.point, setting.value
            try:
                if not self._device.profile[name].persistent or (await access.read([name]))[name] != value:
                    await access.write({name: value})
            except Refused as refusal:
                if refusal.is_final:
                    return
                raise

    def beat(self) -> dict[str, float]:
        """The next values of the points that must keep changing."""
        self._beats = self._beats % _BEATS + 1
        beat: dict[str, float] = {self.relay: self._beats % 2} if self.relay else {}
        if self.spec and self.spec.feed:
            beat[self.spec.feed] = self._beats
        return beat

    def seconds(self, values: Values) -> float | None:
        if self.spec and self.spec.time is None:
            return self._device.settings.watchdog_s or (
                _SIMULATED_S if self._access.status.simulated else None
            )
        if self.spec is None or self.spec.time is None or (raw := values.get(self.spec.time)) is None:
            return None
        return round(raw * self._device.profile[self.spec.time].scale, 3)

    def prove(self, values: Values) -> Text | None:
        """Why the device's outputs may not be used, if so. Raises if it has expired since it was armed."""
        self.check_running(values)
        flaw = self.flaw(values)
        self.time_s = None if flaw else self.seconds(values)
        if self.relay:
            self.time_s = min(_RELAY_S, self.time_s or _RELAY_S)
        return None if self.relay else flaw

    def check_running(self, values: Values) -> None:
        running = self.spec is not None and holds(self.spec.running, values)
        if self._was_running and not running:
            raise Lost("its watchdog expired, or it restarted")
        self._was_running = running

    def flaw(self, values: Values) -> Text | None:
        spec, time_s = self.spec, self.seconds(values)
        if spec is None:
            return _NONE.format(device=self._device.name)
        known = all(values.get(name) is not None for name in self.points)
        if all(values.get(name) is not None for name in spec.commands) and not holds(spec.commands, values):
            flaw = _ELSEWHERE
        elif not known:
            flaw = _UNREADABLE
        elif (time_s is not None and not time_s > 0) or not holds(spec.running, values):
            flaw = _OFF
        elif time_s is not None and time_s > MAX_WATCHDOG_S:
            flaw = _SLOW
        elif not holds(spec.stops, values):
            flaw = _IDLE
        elif time_s is None:
            flaw = _UNSTATED
        else:
            return None
        device = self._device
        flaw = flaw.format(device=device.name, channel=device.channel, time=time_s, most=MAX_WATCHDOG_S)
        return flaw + spec.mend if spec.mend else flaw


class Pulse:
    """A number that a PLC's program keeps changing. Its server answers even when the program has stopped."""

    def __init__(self, within_s: float) -> None:
        self._within_s = within_s
        self._connection = 0
        self._value: float | None = None
        self._changed_s = 0.0
        self.proved = False  # seen to change on this connection

    def take(self, value: float | None, connection: int, now_s: float) -> None:
        if connection != self._connection:
            self._connection, self._changed_s, self.proved = connection, now_s, False
        elif value is not None and value != self._value:
            self._changed_s, self.proved = now_s, True
        elif now_s - self._changed_s >= self._within_s:
            raise Lost("its heartbeat has stopped; is its program running?")
        self._value = value


def holds(conditions: Mapping[str, list[int]], values: Values) -> bool:
    return all(values.get(name) in allowed for name, allowed in conditions.items())
