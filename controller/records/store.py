"""The data folder: records in one database, trends in another, each written by a thread of its own."""

import contextlib
import logging
import sqlite3
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json, to_json

from config.plant import HISTORY_MB
from config.site import Site
from controller.alarms import AlarmEvent
from controller.batch import Batch
from controller.recorder import DOUBT, Doubt, Recorder
from controller.records import drift, history
from controller.records.database import check, connect, lock_folder
from controller.records.earlier import as_it_stands
from controller.records.writer import Writer
from drivers.image import ProcessImage

log = logging.getLogger(__name__)

FILE = "plant.db"
OUTDATED = "outdated"  # an empty file, which says that the machines are no longer as the database has them
MIGRATIONS = (
    """
    CREATE TABLE batches (id TEXT PRIMARY KEY, unit TEXT, result TEXT, started_at REAL, record TEXT);
    CREATE INDEX batches_by_time ON batches (started_at);
    CREATE TABLE memory (key TEXT PRIMARY KEY, value TEXT);
    CREATE TABLE alarm_log (at REAL, alarm TEXT, change TEXT, priority TEXT, text TEXT, by TEXT);
    CREATE INDEX alarm_log_by_time ON alarm_log (at);
    CREATE TABLE audit (at REAL, by TEXT, command TEXT, refusal TEXT);
    CREATE INDEX audit_by_time ON audit (at)
    """,
    # `frozen` is keyed by a batch's id or, for the batches of release 16f963c, by their unit and recipe.
    """
    CREATE TABLE frozen (key TEXT PRIMARY KEY, value TEXT);
    INSERT INTO frozen SELECT DISTINCT unit || ' ' || json_extract(record, '$.recipe'), NULL
        FROM batches WHERE json_valid(record);
    ALTER TABLE audit ADD COLUMN place REAL;
    UPDATE audit SET place = at;
    CREATE INDEX audit_by_place ON audit (place)
    """,
    "CREATE TABLE drift (id INTEGER PRIMARY KEY, moves BLOB)",
)
ALARM_LOG_ROWS = 200_000
_MOST_WAITING = 100_000

UNFINISHED = "result IN ('running', 'interrupted')"
_ABANDON = "UPDATE batches SET result = 'aborted', record = json_set(record, '$.result', 'aborted')"
_CAST_DOUBT = f"INSERT OR REPLACE INTO memory VALUES ('{DOUBT}', '{to_json(Doubt(True)).decode()}')"
REMEMBERED = f"SELECT key, {drift.VALUE} FROM memory"
_BATCH = "INSERT INTO batches VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET result = ?3, record = ?5"
_REVISE = "UPDATE batches SET record = json_set(record, ?, json(?)) WHERE id = ?"
_FROZEN = "INSERT OR REPLACE INTO frozen VALUES (?, ?)"
_FROZEN_LATE = "UPDATE frozen SET value = ? WHERE key = ?"
_LATEST_AT = "SELECT at FROM audit ORDER BY rowid DESC LIMIT 1"
_MEMORY = "INSERT INTO memory VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2"
_ALARM = "INSERT INTO alarm_log VALUES (?, ?, ?, ?, ?, ?)"
_TRIM_ALARMS = "DELETE FROM alarm_log WHERE rowid <= (SELECT max(rowid) FROM alarm_log) - ?"
_AUDIT = "INSERT INTO audit VALUES (?, ?, ?, ?, ?)"

# A statement with its values, a row of a checkpoint, that checkpoint's number, or `OUTDATED` if the
# machines have not waited for it.
Entry = tuple[str, tuple[Any, ...]] | drift.Row | int | str


class Store(Recorder):
    """Raises `ConfigError` if another controller has the folder. A damaged database is only `trouble`."""

    def __init__(self, folder: Path, history_mb: float = HISTORY_MB) -> None:
        self._lock, self._outdated = lock_folder(folder), folder / OUTDATED
        self._db: sqlite3.Connection | None = None
        self._memory: dict[str, Any] = {}
        self._unfinished: list[Batch] = []
        self._unreadable: str | None = None
        self._unfrozen: list[tuple[str, str]] = []
        self._frozen: dict[str, list[str]] = {}  # by unit: the batch and keys of the last `frozen` stored
        self._drift = drift.Drift({}, {})
        self.latest_at = history.latest_at(folder)
        try:
            self._open(folder)
        except (sqlite3.Error, OSError, ValueError) as error:
            self._unreadable = f"{FILE} cannot be read ({error})"
            self._memory = {DOUBT: asdict(Doubt(True))}
            mend = "Free some disk space or, if it is damaged, use `batan restore`. Then restart"
            log.error("%s. Machines can only be emptied. %s.", self._unreadable, mend)
        except BaseException:
            self._lock.close()
            raise
        self._records: Writer[Entry] = Writer(FILE, self._write, _MOST_WAITING)
        self._history = history.History(folder, history_mb)

    def _open(self, folder: Path) -> None:
        path, has_run = folder / FILE, (folder / history.FILE).exists()
        if has_run and not path.exists():
            self._outdated.touch()
        if has_run and not self._outdated.exists() and not path.stat().st_size:
            raise sqlite3.DatabaseError("it has been emptied")  # which SQLite would take for a new one
        db = connect(path, MIGRATIONS, "synchronous = FULL")
        try:
            check(db)
            drift.prepare(db)
            if self._outdated.exists():
                distrust(db)
                self._outdated.unlink()
            memory = {key: from_json(value) for key, value in db.execute(REMEMBERED)}
            rows = db.execute(f"SELECT id, {drift.RECORD} FROM batches WHERE {UNFINISHED} ORDER BY rowid")
            batches = [batch for row in rows.fetchall() if (batch := _revive(db, *row))]
            unfrozen = db.execute("SELECT key FROM frozen WHERE value IS NULL")
            self._unfrozen = [tuple(key.split(" ", 1)) for (key,) in unfrozen]
            self.latest_at = self.latest_at or next((at for (at,) in db.execute(_LATEST_AT)), None)
        except BaseException:
            db.close()
            raise
        self._db, self._memory, self._unfinished = db, memory, batches

    def freeze_earlier(self, site: Site) -> None:
        """Once, after an upgrade: fix the wording of the reports of batches that froze none."""
        if kinds := self._unfrozen:
            for kind, frozen in zip(kinds, as_it_stands(site, kinds), strict=True):
                self._records.append((_FROZEN_LATE, (_json(frozen), " ".join(kind))))

    def flush(self) -> bool:
        """Wait until all that has been given is on the disk; false if it cannot be."""
        return self._records.flush() and self._history.writer.flush()

    def close(self) -> None:
        if self._records.close() and self._db:
            with contextlib.suppress(sqlite3.Error), self._db:  # or else the next run does it
                drift.settle(self._db)
            self._db.close()
        self._history.close()
        self._lock.close()

    @property
    def trouble(self) -> str | None:
        return self._unreadable or self._records.trouble

    @property
    def history_trouble(self) -> str | None:
        return self._history.writer.trouble

    @property
    def dropped(self) -> int:
        return self._records.dropped + self._history.writer.dropped

    def memory(self) -> Mapping[str, Any]:
        return self._memory

    def unfinished(self) -> Sequence[Batch]:
        return self._unfinished

    def checkpoint(self, number: int, batches: Sequence[Batch], memory: Mapping[str, Any]) -> None:
        entries: dict[Hashable, Entry] = {"checkpoint": number}
        for b in batches:
            columns, record = (b.id, b.unit, b.result, b.started_at), _json(b, {"frozen"})
            entries["batch", b.id] = drift.Row(b.id, _BATCH, columns, record, final=b.result != "running")
            if b.went_on_unrecorded:
                entries[OUTDATED] = OUTDATED
            if b.frozen and self._frozen.get(b.unit) != [b.id, *b.frozen]:  # a demo's plan comes late
                self._frozen[b.unit] = [b.id, *b.frozen]
                entries["frozen", b.id] = _FROZEN, (b.id, _json(b.frozen))
        for key, value in memory.items():
            entries["memory", key] = drift.Row(key, _MEMORY, (key,), to_json(value).decode())
        self._records.replace(entries)

    def revise(self, batch_id: str, changes: Mapping[str, object]) -> None:
        rows = ((f"$.{key}", _json(value), batch_id) for key, value in changes.items())
        self._records.replace({object(): (_REVISE, row) for row in rows})

    def log_alarm(self, event: AlarmEvent) -> None:
        row = (event.at, event.id, event.change, event.priority, _json(event.text), event.by)
        self._records.append((_ALARM, row))
        self._records.replace({"trim": (_TRIM_ALARMS, (ALARM_LOG_ROWS,))})

    def audit(
        self, at: float, by: str, command: Mapping[str, Any], refusal: str | None, place: float = 0
    ) -> None:
        self._records.append((_AUDIT, (at, by, _json(command), refusal, place)))

    def sample(self, at: float, image: ProcessImage, era: int) -> None:
        self._history.sample(at, image, era)
        self.latest_at = at

    def _write(self, entries: list[Entry]) -> None:
        rows = [entry for entry in entries if isinstance(entry, drift.Row)]
        try:
            self._store(rows, [entry for entry in entries if not isinstance(entry, int | str | drift.Row)])
        except Exception:
            if OUTDATED in entries or (self._db is None and any(row.statement == _BATCH for row in rows)):
                self._outdated.touch()  # a full disk still takes an empty file
            raise
        if OUTDATED in entries:
            self._outdated.unlink(missing_ok=True)
        self.stored = next((entry for entry in entries if isinstance(entry, int)), self.stored)

    def _store(self, rows: list[drift.Row], statements: list[tuple[str, tuple[Any, ...]]]) -> None:
        if self._db is None:
            raise sqlite3.DatabaseError(self._unreadable)
        revised = any(statement == _REVISE for statement, _ in statements)
        with self._db:
            written = self._drift.write(self._db, rows, afresh=revised) if rows or revised else self._drift
            for statement, values in statements:
                self._db.execute(statement, values)
        self._drift = written


def distrust(db: sqlite3.Connection) -> list[str]:
    """Returns the batches given up: to resume from an old journal would repeat doses."""
    with db:
        drift.settle(db)
        db.execute("DELETE FROM memory WHERE key LIKE '%.recovery'")  # its meter readings are out of date
        db.execute(_CAST_DOUBT)
        return [batch for (batch,) in db.execute(f"{_ABANDON} WHERE {UNFINISHED} RETURNING id")]


def _revive(db: sqlite3.Connection, batch_id: str, record: str) -> Batch | None:
    try:
        batch = TypeAdapter(Batch).validate_json(record)
        for (frozen,) in db.execute("SELECT value FROM frozen WHERE key = ?", (batch_id,)):
            batch.frozen = from_json(frozen)
        return batch
    except ValidationError as error:
        log.error("Batch %s cannot be resumed, and is recorded as aborted: %s", batch_id, error)
        with db:
            db.execute(f"{_ABANDON} WHERE id = ?", (batch_id,))
        return None


def _json(value: object, without: set[str] | None = None) -> str:
    return to_json(value, exclude=without, inf_nan_mode="null", serialize_unknown=True).decode()
