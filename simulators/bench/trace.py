"""What happened on a bench, for a person to read when a test has failed."""

from collections import deque
from collections.abc import Iterator

from config.signals import Counter, Signal
from simulators.bench.stand import Stand
from simulators.bench.virtual import Bench

_COLUMNS = 5


class Trace:
    """Every change of a digital signal, fault, state, step, prompt or alarm, beside the main true values."""

    def __init__(self, stand: Stand, lines: int = 60) -> None:
        self._stand = stand
        self._lines: deque[str] = deque(maxlen=lines)
        self._count = 0
        self._was: dict[tuple[str, str], object] = {}
        self._glimpses: dict[str, object] = {}
        self._digital = {
            name: [s for s in terminals.signals.values() if s.is_digital and s.fitted]
            for name, terminals in stand.sim.terminals.items()
        }
        self._columns = {name: self._main_values(name) for name in stand.sim.units}
        self.look()
        self._lines.clear()
        self._count = 0
        stand.watchers.append(self.look)

    def _main_values(self, unit: str) -> list[Signal]:
        stand, io = self._stand, self._stand.sim.units[unit].rig.io
        if isinstance(stand, Bench) and (gauges := list(stand.controller.units[unit].machine.gauges())):
            return [io.signals[gauge.signal.name] for gauge in gauges][:_COLUMNS]
        analogue = (s for s in io.inputs if not s.is_digital and not isinstance(s, Counter))
        return [s for s in analogue if s.wire and not s.wire.via_drive][:_COLUMNS]

    def look(self) -> None:
        for unit in self._digital:
            before, self._glimpses[unit] = self._glimpses.get(unit), self._glimpse(unit)
            if before == self._glimpses[unit]:
                continue
            for what, value in self._facts(unit):
                if self._was.get((unit, what)) != value:
                    self._was[unit, what] = value
                    values = "  ".join(f"{s.name} {s.value:.4g}" for s in self._columns[unit])
                    event = f"{unit}.{what}: {value or 'none'}"
                    self._lines.append(f"{self._stand.now_s:9.2f}  {event:<44}  | {values}")
                    self._count += 1

    def _glimpse(self, unit: str) -> list[object]:
        """Quick to take, and different whenever one of the facts is."""
        stand = self._stand
        seen: list[object] = [s.value if s.good or s.is_output else None for s in self._digital[unit]]
        seen += stand.sim.units[unit].active
        if isinstance(stand, Bench):
            control = stand.controller.units[unit]
            seen += control.alarms.active
            seen += stand.alive, control.state, control.stop_reason, control.prompt, control.instruction
            seen.append(control.batch and len(control.batch.steps))
        return seen

    def _facts(self, unit: str) -> Iterator[tuple[str, object]]:
        stand = self._stand
        yield "FAULTS", ", ".join(stand.sim.units[unit].active)
        for signal in self._digital[unit]:
            yield (
                signal.name,
                "bad" if not (signal.good or signal.is_output) else "on" if signal.value else "off",
            )
        if isinstance(stand, Bench):
            control = stand.controller.units[unit]
            step, shown = control.batch and control.batch.current, control.prompt or control.instruction
            yield "ALARMS", ", ".join(alarm.id for alarm in control.alarms.active)
            state = stand.state(unit) + (f" ({control.stop_reason})" if control.stop_reason else "")
            yield "STATE", state if stand.alive else "no controller"
            yield "STEP", step and step.text
            yield "ASKS", shown and shown.text

    def __str__(self) -> str:
        earlier = self._count - len(self._lines)
        lines = [f"{'plant s':>9}  {'change':<44}  | true values"]
        lines += [f"{'':9}  ({earlier} earlier changes)"] * bool(earlier)
        lines += [*self._lines, f"{self._stand.now_s:9.2f}  the end"]
        for unit, columns in self._columns.items():
            for signal in columns:
                line = f"{'':11}{signal.tag}: truly {signal.value:.4g} {signal.unit}"
                if isinstance(self._stand, Bench):
                    seen = self._stand.read(f"{unit}.{signal.name}")
                    line += f", read as {'bad' if seen is None else format(seen, '.4g')}"
                lines.append(line)
        return "\n".join(lines)
