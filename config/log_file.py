"""A log of one unit's readings, in a CSV file as a spreadsheet or a data logger saved it."""

import math
import re
import statistics
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from config import cells
from config.csv_file import Row, find_table
from config.files import read_text
from config.problems import Report
from config.schema import Invalid

T = TypeVar("T")

_MAX_BYTES, _HEADER_WITHIN = 50_000_000, 50
_TIME = {"time", "timestamp", "date", "datetime", "elapsed", "t", "fecha", "hora", "tiempo"}
_TIME_UNITS_S = {"ms": 0.001, "s": 1, "sec": 1, "seg": 1, "min": 60, "h": 3600}
_TIME_UNITS_S |= {"seconds": 1, "segundos": 1, "minutes": 60, "minutos": 60}
_SERIAL_DAYS = (36_526, 73_051)  # how a spreadsheet numbers the years 2000 to 2100


@dataclass(frozen=True)
class LogFile:
    time_s: list[float]  # rising
    columns: dict[str, list[float]]  # NaN where a cell is empty
    ignored: list[str]  # the headings that mean nothing here


def heading_key(heading: str) -> str:
    """Without case, accents or punctuation: `Temperatura (°C)` is `temperatura_c`."""
    plain = unicodedata.normalize("NFD", heading.lower()).encode("ascii", "ignore").decode()
    return "_".join(re.findall(r"[a-z0-9]+", plain))


def read_log(
    path: Path,
    names: Mapping[str, str],
    dates: cells.DateOrder | None = None,
    decimal: cells.DecimalMark | None = None,
) -> LogFile:
    """`names` gives the column that each `heading_key` stands for. Raises `ConfigError`."""
    report = Report(str(path))
    text = read_text(path, report, _MAX_BYTES) or ""
    report.raise_if_any()

    def checked(place: str, read: Callable[[], T]) -> T:
        try:
            return read()
        except Invalid as invalid:
            report.at(place).add(str(invalid), invalid.mend)
            report.raise_if_any()
            raise

    delimiter, headings, rows = checked("", lambda: _table(text, names))
    keys = [heading_key(heading) for heading in headings]
    clocks = [n for n, key in enumerate(keys) if _is_time(key)][:2]
    places = checked("", lambda: _places(keys, names))
    stamps = [_stamp([row[n] for n in clocks]) for _, row in rows]
    counted = not re.search(r"\d[-/:]\d", stamps[0]) and stamps[0].count(".") < 2
    numbers = [row[n] for _, row in rows for n in places.values()] + (stamps if counted else [])
    mark = decimal or checked("", lambda: cells.decimal_mark(numbers, delimiter))
    order = dates or checked("", lambda: cells.date_order(stamps))
    time_s: list[float] = []
    columns: dict[str, list[float]] = {name: [] for name in places}
    for (line, row), stamp in zip(rows, stamps, strict=True):
        column = headings[clocks[0]]
        try:
            previous_s = time_s[-1] if time_s else 0.0
            time_s.append(cells.number(stamp, mark) if counted else cells.moment_s(stamp, order, previous_s))
            if math.isnan(time_s[-1]):
                raise Invalid("has no time", "Give every row its time.")
            for name, n in places.items():
                column = headings[n]
                columns[name].append(cells.number(row[n], mark))
        except Invalid as invalid:
            report.at(f"line {line}, {column}").add(str(invalid), invalid.mend)
            report.raise_if_any()
    if counted:
        unit_s = checked(headings[clocks[0]], lambda: _time_unit_s(keys[clocks[0]], time_s))
        time_s = [unit_s * at for at in time_s]
    kept = checked(headings[clocks[0]], lambda: _in_order(time_s))
    ignored = [h for n, h in enumerate(headings) if h and n not in (*clocks, *places.values())]
    return LogFile([time_s[n] for n in kept], {k: [v[n] for n in kept] for k, v in columns.items()}, ignored)


def _is_time(key: str) -> bool:
    return key.partition("_")[0] in _TIME or key in ("seconds", "segundos", "minutes", "minutos")


def _stamp(parts: list[str]) -> str:
    """A date and a time of day may have a column each, in either order."""
    if (
        len(parts) == 2
        and (":" in parts[0]) != (":" in parts[1])
        and all(re.search(r"\d[-/.:]\d+\D\d", p) for p in parts)
    ):
        return " ".join(sorted(parts, key=lambda part: ":" in part))
    return parts[0]


def _table(text: str, names: Mapping[str, str]) -> tuple[str, list[str], list[Row]]:
    """The heading row is the first that, split by some delimiter, names a time and a known column."""

    def is_headings(row: list[str]) -> bool:
        keys = [heading_key(heading) for heading in row]
        return any(map(_is_time, keys)) and any(key in names for key in keys)

    delimiter, rows = find_table(text, is_headings, within=_HEADER_WITHIN, padded=True)
    if not rows:
        known = ", ".join(dict.fromkeys(names.values()))
        raise Invalid("has no row of headings", f"Head one column time, and the others with any of: {known}.")
    headings = rows[0][1]
    readings = [(line, row) for line, row in rows if row != headings]
    return delimiter, [heading.strip() for heading in headings], _rows(readings, len(headings))


def _rows(found: Sequence[Row], width: int) -> list[Row]:
    rows = []
    for line, row in found:
        tidied = [cells.tidy(cell) for cell in row]
        if any(tidied[width:]):
            raise Invalid(
                f"line {line} has more cells than there are headings",
                "With decimal commas, part the cells with semicolons.",
            )
        if any(char.isdigit() for cell in tidied for char in cell):  # not empty, a note, or a row of units
            rows.append((line, tidied + [""] * (width - len(tidied))))
    if len(rows) < 3:
        raise Invalid("has under three rows of readings", "Log the machine through a whole batch.")
    return rows


def _places(keys: list[str], names: Mapping[str, str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for n, key in enumerate(keys):
        if key in names and places.setdefault(names[key], n) != n:
            raise Invalid(f"has two columns for {names[key]}", "Remove or rename one.")
    return places


def _time_unit_s(key: str, times: list[float]) -> float:
    if unit_s := _TIME_UNITS_S.get(key.rpartition("_")[2]):
        return unit_s
    if min(times) > 1e9:  # Unix time
        return 0.001 if min(times) > 1e12 else 1
    step = statistics.median(abs(b - a) for a, b in pairwise(times))
    if _SERIAL_DAYS[0] < min(times) < _SERIAL_DAYS[1] and step < 0.05:
        return 86_400
    raise Invalid("is ambiguous: its numbers could be seconds or minutes", "Head it time_s or time_min.")


def _in_order(time_s: list[float]) -> list[int]:
    """The rows, earliest first, and the last of any that share a time."""
    rows = {at_s: n for n, at_s in enumerate(time_s)}
    if len(rows) < 0.7 * len(time_s):
        raise Invalid("many rows share one time", "Format the column to show seconds, and save it again.")
    return [rows[at_s] for at_s in sorted(rows)]
