"""Cells: the units that share devices, and so are scanned together."""

from collections.abc import Iterable
from dataclasses import dataclass

from controller.alarms import AlarmState
from controller.unit import UnitControl


@dataclass
class Cell:
    devices: set[str]
    units: list[UnitControl]
    alarms: list[AlarmState]  # its devices'
    scanned_s: float = 0.0


def cells_of(units: Iterable[UnitControl], device_alarms: list[AlarmState]) -> list[Cell]:
    cells: list[Cell] = []
    for unit in units:
        joined = [cell for cell in cells if cell.devices & unit.unit.devices]
        cells = [cell for cell in cells if not cell.devices & unit.unit.devices]
        devices = unit.unit.devices.union(*(cell.devices for cell in joined))
        members = [member for cell in joined for member in cell.units]
        cells.append(Cell(devices, [*members, unit], [a for a in device_alarms if a.source in devices]))
    return cells
