"""Trends: each tag's changes, with means by the minute and by the quarter hour, in a file of bounded size."""

import contextlib
import itertools
import logging
import math
import sqlite3
from pathlib import Path

from config.signals import Counter
from controller.records.database import connect, read_only
from controller.records.series import Point, downsample
from controller.records.writer import Writer
from drivers.image import ProcessImage

log = logging.getLogger(__name__)

FILE = "history.db"
MIGRATIONS = (
    """
    CREATE TABLE tags (id INTEGER PRIMARY KEY, name TEXT UNIQUE);
    CREATE TABLE samples (tier INT, tag INT, at REAL, value REAL, PRIMARY KEY (tier, tag, at)) WITHOUT ROWID;
    CREATE TABLE marks (name TEXT PRIMARY KEY, at REAL) WITHOUT ROWID
    """,
    """
    CREATE TABLE eras (first REAL PRIMARY KEY, last REAL, shift REAL, era INT) WITHOUT ROWID;
    INSERT INTO eras SELECT 0, NULL, 0, 0 FROM marks WHERE name = 'newest';
    UPDATE marks SET at = (SELECT CAST(at / 900 AS INT) * 900 + 900 FROM marks WHERE name = 'newest')
        WHERE name = 'averaged'
        AND (SELECT at FROM marks WHERE name = 'sampled') < (SELECT at FROM marks WHERE name = 'newest');
    DELETE FROM marks WHERE name = 'sampled'
    """,
    "CREATE TABLE recent (tag INT, at REAL, value REAL)",
)
# Samples and marks lie on a time line that only goes forward, and leaves out the time between two eras. In
# an era, the wall clock read `shift` more: a whole number of quarter hours, so that means keep to the clock.
# The marks: `newest`, the time of the last sample; `averaged`, how far the coarse tiers reach; and
# `from_<tier>`, how far back each tier reaches.
# Adding to `samples` rewrites a page for every tag, so new samples gather at the end of `recent`, and are
# filed once a quarter of an hour. None of them is earlier than `averaged`.
TIERS = (1, 60, 900)  # the seconds that one value stands for
_DEADBAND = 0.0025  # of the largest value that the tag has shown
_GAP_S = 30.0  # with no sample for this long, nothing was known
_MOST_WAITING = 50_000
_LINGER_S = 2.0

Sample = tuple[float, int, bool, dict[str, float | None]]  # time, era, whether after a gap, and what changed


class History:
    def __init__(self, folder: Path, cap_mb: float) -> None:
        self._path, self._cap_bytes = folder / FILE, cap_mb * 1e6
        self._db: sqlite3.Connection | None = None
        self._last: dict[str, float | None] = {}
        self._bands: dict[str, float] = {}
        self._at, self._era = -math.inf, 0
        self.writer: Writer[Sample] = Writer(FILE, self._write, _MOST_WAITING, _LINGER_S)

    def close(self) -> None:
        if self.writer.close() and self._db:
            self._db.close()

    def sample(self, at: float, image: ProcessImage, era: int = 0) -> None:
        if afresh := era != self._era or not 0 <= at - self._at < _GAP_S:
            self._last, self._era = {}, era
        last, bands, changed = self._last, self._bands, {}
        for tag, signal in image.signals.items():
            value = signal.value if signal.good or (signal.is_output and signal.wire) else None
            if value == (before := last.get(tag)):
                continue
            if value and not isinstance(signal, Counter):
                band = bands[tag] = max(bands.get(tag, 0), _DEADBAND * abs(value))
                if before is not None and abs(value - before) <= band:
                    continue
            last[tag] = changed[tag] = value
        self._at = at if self.writer.append((at, era, afresh, changed)) else -math.inf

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
        names = (f"{FILE}.damaged{n if n > 1 else ''}" for n in itertools.count(1))
        kept = next(name for name in names if not self._path.with_name(name).exists())
        log.error("%s is damaged. It is kept as %s, and trends start afresh.", self._path, kept)
        for suffix in ("", "-wal", "-shm"):
            if (path := self._path.with_name(FILE + suffix)).exists():
                path.replace(path.with_name(kept + suffix))
        self._at = -math.inf


class _Update:
    """One transaction."""

    def __init__(self, db: sqlite3.Connection, cap_bytes: float) -> None:
        self._db, self._cap_bytes = db, cap_bytes
        self._tags: dict[str, int] = dict(db.execute("SELECT name, id FROM tags"))
        self._marks: dict[str, float] = dict(db.execute("SELECT name, at FROM marks"))
        self._shift: float = dict(db.execute("SELECT 0, shift FROM eras ORDER BY first DESC LIMIT 1")).get(
            0, 0
        )

    def apply(self, samples: list[Sample]) -> None:
        marks = self._marks
        for wall_at, era, afresh, changed in samples:
            if afresh or not marks:
                self._restart(wall_at, era)
            at = marks["newest"] = wall_at - self._shift
            rows = [(self._tag(name), at, value) for name, value in changed.items()]
            self._db.executemany("INSERT INTO recent VALUES (?, ?, ?)", rows)
            if at >= marks["averaged"] + TIERS[-1]:
                self._average(at - at % TIERS[-1])
                self._keep_to_cap()  # the file never shrinks, so a long backlog must not go in untrimmed
        self._keep_to_cap()
        self._db.executemany("REPLACE INTO marks VALUES (?, ?)", marks.items())

    def _restart(self, wall_at: float, era: int) -> None:
        """Mark the time since the last sample as unknown, and take the time line up again soon after it."""
        marks, quarter = self._marks, TIERS[-1]
        if (last := marks.get("newest")) is not None:
            self._file_recent()
            self._insert(TIERS[0], [(tag, last + 1e-3, None) for tag in self._tags.values()])
            self._db.execute("UPDATE eras SET last = ? WHERE last IS NULL", (last,))
            free = max(last + 2e-3, marks["averaged"])
            if not free < wall_at - self._shift < free + 2 * quarter:
                self._shift = (wall_at // quarter - free // quarter - 1) * quarter
        at = wall_at - self._shift
        self._db.execute("INSERT INTO eras VALUES (?, NULL, ?, ?)", (at, self._shift, era))
        for name in ("averaged", *(f"from_{tier}" for tier in TIERS)):
            marks.setdefault(name, at - at % quarter)

    def _file_recent(self) -> None:
        self._db.execute(f"REPLACE INTO samples SELECT {TIERS[0]}, * FROM recent ORDER BY rowid")
        self._db.execute("DELETE FROM recent")

    def _average(self, end: float) -> None:
        self._file_recent()
        start, self._marks["averaged"] = self._marks["averaged"], end
        for tag in self._tags.values():
            series = changes(self._db, TIERS[0], tag, start, end)
            for tier in TIERS[1:]:
                means = downsample(series, start, end, tier)
                before = changes(self._db, tier, tag, start, start)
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
        self._db.execute("DELETE FROM eras WHERE last < ?", (min(marks[f"from_{t}"] for t in TIERS),))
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


def changes(db: sqlite3.Connection, tier: int, tag: int, start: float, end: float) -> list[Point]:
    """The value in force at `start`, and the changes from then until `end`."""
    rows = "SELECT at, value FROM samples WHERE tier = ? AND tag = ?"
    held = db.execute(f"{rows} AND at <= ? ORDER BY at DESC LIMIT 1", (tier, tag, start)).fetchall()
    later = db.execute(f"{rows} AND at > ? AND at < ? ORDER BY at", (tier, tag, start, end)).fetchall()
    return [(start, value) for _, value in held] + later


def latest_at(folder: Path) -> float | None:
    """What the wall clock read at the last sample. None if the file cannot say."""
    with contextlib.suppress(sqlite3.Error), contextlib.closing(read_only(folder / FILE)) as db:
        migrated = db.execute("PRAGMA user_version").fetchone()[0] > 1
        shift = "(SELECT shift FROM eras ORDER BY first DESC LIMIT 1)" if migrated else "0"
        for (at,) in db.execute(f"SELECT at + {shift} FROM marks WHERE name = 'newest'"):
            return float(at)
    return None
