"""Trends: each tag's changes, with means by the minute and by the quarter hour, in a file of bounded size."""

import logging
import math
import sqlite3
from pathlib import Path

from config.signals import Counter
from controller.database import connect
from controller.series import Point, downsample, plottable
from controller.writer import Writer
from drivers.image import ProcessImage

log = logging.getLogger(__name__)

FILE = "history.db"
MIGRATIONS = (
    """
    CREATE TABLE tags (id INTEGER PRIMARY KEY, name TEXT UNIQUE);
    CREATE TABLE samples (tier INT, tag INT, at REAL, value REAL, PRIMARY KEY (tier, tag, at)) WITHOUT ROWID;
    CREATE TABLE marks (name TEXT PRIMARY KEY, at REAL) WITHOUT ROWID
    """,
)
# The marks: `sampled`, the time of the last sample; `newest`, the latest ever; `averaged`, how far the
# coarse tiers reach; and `from_<tier>`, how far back each tier reaches.
TIERS = (1, 60, 900)  # the seconds that one value stands for
_DEADBAND = 0.0025  # of the largest value that the tag has shown
_GAP_S = 30.0  # with no sample for this long, nothing was known
_MOST_WAITING = 50_000
_LINGER_S = 2.0

Sample = tuple[float, bool, dict[str, float | None]]  # its time, whether it follows a gap, and what changed


class History:
    def __init__(self, folder: Path, cap_mb: float) -> None:
        self._path, self._cap_bytes = folder / FILE, cap_mb * 1e6
        self._db: sqlite3.Connection | None = None
        self._last: dict[str, float | None] = {}
        self._bands: dict[str, float] = {}
        self._at = -math.inf
        self.writer: Writer[Sample] = Writer(FILE, self._write, _MOST_WAITING, _LINGER_S)

    def close(self) -> None:
        if self.writer.close() and self._db:
            self._db.close()

    def sample(self, at: float, image: ProcessImage) -> None:
        if afresh := not 0 <= at - self._at < _GAP_S:
            self._last = {}
        last, bands, changes = self._last, self._bands, {}
        for tag, signal in image.signals.items():
            value = signal.value if signal.good or (signal.is_output and signal.wire) else None
            if value == (before := last.get(tag)):
                continue
            if value and not isinstance(signal, Counter):
                band = bands[tag] = max(bands.get(tag, 0), _DEADBAND * abs(value))
                if before is not None and abs(value - before) <= band:
                    continue
            last[tag] = changes[tag] = value
        self._at = at if self.writer.append((at, afresh, changes)) else -math.inf

    def _write(self, samples: list[Sample]) -> None:
        try:
            if self._db is None:
                self._db = connect(self._path, MIGRATIONS, "page_size = 1024", "synchronous = NORMAL")
            with self._db:
                _Update(self._db, self._cap_bytes).apply(samples)
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                self._set_aside()
            raise

    def _set_aside(self) -> None:
        """Trends are not worth refusing batches for: a damaged file is kept, and a new one begun."""
        if self._db:
            self._db.close()
        self._db = None
        log.error("%s is damaged. It is kept as %s.damaged, and trends start afresh.", self._path, FILE)
        for suffix in ("", "-wal", "-shm"):
            if (path := self._path.with_name(FILE + suffix)).exists():
                path.replace(path.with_name(f"{FILE}.damaged{suffix}"))
        self._at = -math.inf


class _Update:
    """One transaction."""

    def __init__(self, db: sqlite3.Connection, cap_bytes: float) -> None:
        self._db, self._cap_bytes = db, cap_bytes
        self._tags: dict[str, int] = dict(db.execute("SELECT name, id FROM tags"))
        self._marks: dict[str, float] = dict(db.execute("SELECT name, at FROM marks"))

    def apply(self, samples: list[Sample]) -> None:
        marks = self._marks
        for at, afresh, changes in samples:
            if afresh or not marks:
                self._restart(at)
            if marks["sampled"] < marks["newest"]:  # the clock went back: new values replace the old
                self._erase(TIERS[0], marks["sampled"] + 1e-4, at + 1e-4)
            self._insert(TIERS[0], [(self._tag(name), at, value) for name, value in changes.items()])
            marks["sampled"], marks["newest"] = at, max(at, marks["newest"])
            if at >= marks["averaged"] + TIERS[-1]:
                self._average(at - at % TIERS[-1])
                self._keep_to_cap()  # the file never shrinks, so a long backlog must not go in untrimmed
        self._keep_to_cap()
        self._db.executemany("REPLACE INTO marks VALUES (?, ?)", marks.items())

    def _restart(self, at: float) -> None:
        """Mark the time since the last sample as unknown."""
        marks, quarter = self._marks, at - at % TIERS[-1]
        if (last := marks.get("sampled")) is not None:
            self._insert(TIERS[0], [(tag, last + 1e-3, None) for tag in self._tags.values()])
            if at < last:
                marks["newest"] = max(marks["newest"], last + 1e-3)
                self._average(last - last % TIERS[-1] + 2 * TIERS[-1])
        marks["sampled"], marks["newest"] = at, marks.get("newest", at)
        for name in ("averaged", *(f"from_{tier}" for tier in TIERS)):
            marks.setdefault(name, quarter)
        marks["averaged"] = min(marks["averaged"], quarter)

    def _average(self, end: float) -> None:
        start, self._marks["averaged"] = self._marks["averaged"], end
        for tier in TIERS[1:]:
            self._erase(tier, start, end)
        for tag in self._tags.values():
            series = _series(self._db, TIERS[0], tag, start, end)
            for tier in TIERS[1:]:
                means, before = (
                    downsample(series, start, end, tier),
                    _series(self._db, tier, tag, start, start),
                )
                steady = bool(means and before and means[0][1] == before[-1][1])
                self._insert(tier, [(tag, *point) for point in means[steady:]])

    def _keep_to_cap(self) -> None:
        while self._used_bytes() > self._cap_bytes and self._trim():
            pass

    def _trim(self) -> bool:
        """Drop the oldest tenth of the tier that reaches back the most intervals."""
        marks = self._marks
        tier = max(TIERS, key=lambda tier: (marks["averaged"] - marks[f"from_{tier}"]) / tier)
        if (span := marks["averaged"] - marks[f"from_{tier}"]) < tier:
            return False
        marks[f"from_{tier}"] += span / 10
        held = "SELECT max(at) FROM samples WHERE tier = ?1 AND tag = ?2 AND at <= ?3"
        rows = [(tier, tag, marks[f"from_{tier}"]) for tag in self._tags.values()]
        self._db.executemany(f"DELETE FROM samples WHERE tier = ?1 AND tag = ?2 AND at < ({held})", rows)
        return True

    def _used_bytes(self) -> int:
        sql = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count"
        return int(self._db.execute(f"{sql}, pragma_page_size").fetchone()[0])

    def _tag(self, name: str) -> int:
        if name not in self._tags:
            self._tags[name] = self._db.execute("INSERT INTO tags (name) VALUES (?)", (name,)).lastrowid or 0
        return self._tags[name]

    def _insert(self, tier: int, rows: list[tuple[int, float, float | None]]) -> None:
        self._db.executemany(f"REPLACE INTO samples VALUES ({tier}, ?, ?, ?)", rows)

    def _erase(self, tier: int, start: float, end: float) -> None:
        rows = [(tier, tag, start, end) for tag in self._tags.values()]
        self._db.executemany("DELETE FROM samples WHERE tier = ? AND tag = ? AND at >= ? AND at < ?", rows)


def _series(db: sqlite3.Connection, tier: int, tag: int, start: float, end: float) -> list[Point]:
    """The value in force at `start`, and the changes from then until `end`."""
    rows = "SELECT at, value FROM samples WHERE tier = ? AND tag = ?"
    held = db.execute(f"{rows} AND at <= ? ORDER BY at DESC LIMIT 1", (tier, tag, start)).fetchall()
    later = db.execute(f"{rows} AND at > ? AND at < ? ORDER BY at", (tier, tag, start, end)).fetchall()
    return [(start, value) for _, value in held] + later


def trend(db: sqlite3.Connection, name: str, start: float, end: float, points: int) -> list[Point]:
    """From the coarsest tier that is fine enough, or else the finest that reaches back far enough."""
    db.execute("BEGIN")
    marks: dict[str, float] = dict(db.execute("SELECT name, at FROM marks"))
    if not (tag := db.execute("SELECT id FROM tags WHERE name = ?", (name,)).fetchone()):
        return []
    width = max((end - start) / max(points - 1, 1), TIERS[0])
    start = max(start, min(marks[f"from_{TIERS[-1]}"], marks["averaged"]))
    end = min(end, marks["newest"] + 1e-3)
    fit = max(tier for tier in TIERS if tier <= 2 * width)
    tier = next((t for t in TIERS if t >= fit and marks[f"from_{t}"] <= start), TIERS[-1])
    joint = start if tier == TIERS[0] else min(max(marks["averaged"], start), end)
    series = _series(db, tier, tag[0], start, joint) + _series(db, TIERS[0], tag[0], joint, end)
    return plottable(downsample(series, start, end, width), end, width)


def latest(db: sqlite3.Connection, name: str) -> float | None:
    sql = "SELECT value FROM samples WHERE tier = ? AND tag = (SELECT id FROM tags WHERE name = ?)"
    rows = db.execute(f"{sql} ORDER BY at DESC LIMIT 1", (TIERS[0], name)).fetchall()
    return rows[0][0] if rows else None
