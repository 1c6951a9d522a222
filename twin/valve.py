"""A valve that springs shut, and takes time to travel."""

from config.signals import ValveIO
from twin.physics import slew


class Valve:
    def __init__(self, io: ValveIO, travel_s: float) -> None:
        self.io, self.travel_s = io, travel_s
        self.position = 0.0
        self.stuck_at: float | None = None

    def step(self, dt_s: float, *, powered: bool = True) -> float:
        """Move the valve, and return its mean opening over the step, from 0 to 1."""
        target = float(powered and bool(self.io.valve.value)) if self.stuck_at is None else self.stuck_at
        before = mean = self.position
        if before != target:
            moving_s = min(abs(target - before) * self.travel_s, dt_s)
            self.position = slew(before, target, dt_s / self.travel_s) if self.travel_s else target
            mean = self.position + (before - self.position) / 2 * moving_s / dt_s
        self.io.open.value, self.io.closed.value = self.position >= 1, self.position <= 0
        return mean
