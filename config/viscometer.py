"""A viscometer's table of rpm and Pa·s: in the plant file, or in a file that a spreadsheet saved."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator

from config.csv_file import find_table
from config.files import read_text
from config.problems import Report
from config.recipe import parse_number
from config.schema import Invalid, Positive


def _can_be_fitted(rows: list[list[float]]) -> list[list[float]]:
    if any(len(row) != 2 for row in rows) or len({row[0] for row in rows}) < 2:
        raise Invalid("is not a viscometer table", "Give pairs of rpm and Pa·s, at two speeds or more.")
    return rows


Readings = Annotated[list[list[Positive]], AfterValidator(_can_be_fitted)]


def read_readings(path: Path) -> list[list[float]]:
    """Titles before the first reading are passed over, as are speeds without one. Raises `ConfigError`."""
    report = Report(str(path))
    try:
        _, rows = find_table(read_text(path, report) or "", _begins_readings)
    except Invalid as invalid:
        report.add(str(invalid), invalid.mend)
        rows = []
    readings: list[list[float]] = []
    for line, cells in rows:
        if len(numbers := _numbers(cells)) < 2:
            continue
        readings.append(reading := [number for number in numbers if number is not None and number > 0])
        if not len(reading) == len(numbers) == 2:
            report.at(f"line {line}").add("is not two numbers above zero", "Write the rpm, then the Pa·s.")
    report.raise_if_any()
    return readings


def _numbers(cells: list[str]) -> list[float | None]:
    return [parse_number(cell) for cell in cells if cell.strip()]


def _begins_readings(cells: list[str]) -> bool:
    return len(numbers := _numbers(cells)) >= 2 and numbers[0] is not None
