"""What a device has been told, and what it has yet to be told."""

import math
from collections.abc import Iterable, Mapping
from operator import attrgetter

from config.signals import Signal
from drivers.access import Access, LinkError, Lost, Silent
from drivers.drive import Drive
from drivers.scaling import Scaling
from drivers.watchdog import Watchdog

_VALUE = attrgetter("value")


class Outputs:
    def __init__(self, access: Access, plain: list[Scaling], drive: Drive | None, dog: Watchdog) -> None:
        self._access, self._plain, self._drive, self._dog = access, plain, drive, dog
        self.signals: list[Signal] = [output.signal for output in plain]
        if drive:
            self.signals += [drive.motor.run, drive.motor.setpoint_rpm, drive.motor.reset]
        profile = access.device.profile
        feed = dog.spec.feed if dog.spec else None
        names = [*self._off(), *filter(None, [feed])]
        self._groups = access.grouping(names)
        self._cyclic = [name for name in self._off() if not profile[name].persistent]
        self._feeders = [] if feed or dog.relay else [drive.vendor.feeder] if drive else self._cyclic
        self._persistent = tuple(name for name in names if profile[name].persistent)
        self.readable = tuple(o.name for o in plain if o.signal.is_digital and o.point.read_back is not None)
        self.written: dict[str, float] = {}  # what the device acknowledged
        self._beat: dict[str, float] = {}
        self._demand: list[float] | None = None  # the signals' values, once the device has acknowledged them
        self._may_be_on: set[Signal] = set()
        self._blind_turn = 0

    def _off(self) -> dict[str, float]:
        values = self._drive.off() if self._drive else {}
        values |= {output.name: output.raw(live=False) for output in self._plain}
        return values | ({self._dog.relay: 0} if self._dog.relay else {})

    def changed(self) -> bool:
        """Whether the scan has decided anything that the device has not acknowledged."""
        return [*map(_VALUE, self.signals)] != self._demand

    def stop_waiting(self) -> bool:
        return any(not signal.value for signal in self._may_be_on)

    async def send(self, live: bool, *, feed: bool = False, refresh: bool = False) -> None:
        """Write what differs, stops first. With `feed` feed the watchdog, and with `refresh` write all."""
        demand = [signal.value for signal in self.signals] if live else [0.0] * len(self.signals)
        on = {signal for signal in self.signals if live and signal.value}
        words = self._drive.words(live) if self._drive else {}
        if feed:
            self._beat = self._dog.beat()
        wanted = words | {output.name: output.raw(live) for output in self._plain} | self._beat
        names = [name for name, value in wanted.items() if self.written.get(name) != value]
        names.sort(key=lambda name: name not in words and wanted[name] != 0)
        if demand != self._demand:  # a write that fails may have landed, or not
            self._demand, self._may_be_on = None, self._may_be_on | on
        if refresh:
            names += [name for name in self._cyclic if not self._drive or self._drive.may_repeat(name)]
        elif feed:
            names += self._feeders
        await self._write(wanted, names)
        self._demand, self._may_be_on = demand, on

    async def _write(self, wanted: Mapping[str, float], names: Iterable[str]) -> None:
        for group in self._groups(names):
            values = {name: wanted.get(name, 0) for name in group}
            self.written |= dict.fromkeys(group, math.nan)  # unknown until acknowledged
            await self._access.write(values)
            self.written |= values

    async def recall(self) -> None:
        """Start afresh, learning what the EEPROM holds so that it is not written again for nothing."""
        held = await self._access.read(self._persistent)
        self.written = {name: value for name, value in held.items() if value is not None}
        self._demand = None

    async def drop(self) -> bool:
        """Write everything off, needing no replies: a device that cannot be heard may still be listening.

        Silence ends the attempt, so as not to hold up a shared bus, and the next one starts further on.
        Returns whether the device acknowledged it all.
        """
        off = self._off()
        groups = self._groups(n for n in off if n in self._cyclic or self.written.get(n, off[n]) != off[n])
        acknowledged = True
        turn = self._blind_turn % len(groups) if groups else 0
        self._demand, self._may_be_on = None, set()
        for group in groups[turn:] + groups[:turn]:
            try:
                await self._access.open()
                await self._write(off, group)
            except Silent:
                self._blind_turn += 1
                raise
            except LinkError:
                acknowledged = False
        self._blind_turn = 0
        return acknowledged

    def check(self, values: Mapping[str, float | None]) -> None:
        """Raise if an output that was switched on reads back off."""
        for name in self.readable:
            if self.written.get(name) == 1 and values.get(name) == 0:
                raise Lost(f"its output {name} went off by itself; it may have restarted")
