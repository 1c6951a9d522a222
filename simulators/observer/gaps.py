"""The declared gaps: single faults that no fitted sensor can show, and the hardware that covers each."""

import math
from dataclasses import dataclass

from config.plant import Unit
from simulators.faults import Settings


@dataclass(frozen=True)
class Gap:
    kind: str
    signal: str
    faults: tuple[str, ...]
    harms: tuple[str, ...]
    hardware: str
    closed_by: tuple[str, ...] = ()  # with these signals wired, it is no gap
    up_to: float = math.inf  # the largest that escapes: a drift in a minute, a slosh, or a gain's error in %


_BEACON = "a beacon or second sounder, on its own relay"
GAPS = (
    Gap("agitator", "horn", ("output_dead",), ("start_without_horn",), _BEACON),
    Gap("belt", "horn", ("output_dead",), ("start_without_horn",), _BEACON),
    Gap(
        "washer",
        "temperature_c",
        ("sensor_drift",),
        ("scald_at_drain",),
        "a second thermometer, temperature2_c",
        closed_by=("temperature2_c",),
        up_to=0.75,
    ),
    Gap(
        "hydropulper",
        "level_m",
        ("sensor_drift",),
        ("splash_at_gate",),
        "a drain-empty switch, level_empty",
        closed_by=("level_empty",),
        up_to=0.05,
    ),
    Gap(
        "hydropulper",
        "chest_high",
        ("sensor_forced", "sensor_stuck"),
        ("chest_overflow",),
        "a second switch, chest_high2",
        closed_by=("chest_high2",),
    ),
)


def gap_for(unit: Unit, fault: str, settings: Settings, harm: str) -> Gap | None:
    drift, slosh, gain = (float(settings.get(*key)) for key in (("per_min", 0), ("size", 0), ("gain", 1)))
    size = round(drift or slosh or 100 * abs(gain - 1), 9)
    for gap in GAPS:
        closed = gap.closed_by and all(signal in unit.wires for signal in gap.closed_by)
        same = (gap.kind, gap.signal) == (unit.kind_name, settings.get("signal"))
        if same and fault in gap.faults and harm in gap.harms and size <= gap.up_to and not closed:
            return gap
    return None
