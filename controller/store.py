"""The data folder: records in one database, trends in another, each written by a thread of its own."""

import logging
import sqlite3
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json, to_json

from config.plant import HISTORY_MB
from controller import history
from controller.alarms import AlarmEvent
from controller.batch import Batch
from controller.database import check, connect, lock_folder
from controller.recorder import DOUBT, Doubt, Recorder
from controller.writer import Writer
from drivers.image import ProcessImage

log = logging.getLogger(__name__)

FILE = "plant.db"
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
)
ALARM_LOG_ROWS = 200_000
_MOST_WAITING = 100_000

UNFINISHED = "result IN ('running', 'interrupted')"
ABANDON = "UPDATE batches SET result = 'aborted', record = json_set(record, '$.result', 'aborted')"
CAST_DOUBT = f"INSERT OR REPLACE INTO memory VALUES ('{DOUBT}', '{to_json(Doubt(True)).decode()}')"
_BATCH = "INSERT INTO batches VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET result = ?3, record = ?5"
_MEMORY = "INSERT OR REPLACE INTO memory VALUES (?, ?)"
_ALARM = "INSERT INTO alarm_log VALUES (?, ?, ?, ?, ?, ?)"
_TRIM_ALARMS = "DELETE FROM alarm_log WHERE rowid <= (SELECT max(rowid) FROM alarm_log) - ?"
_AUDIT = "INSERT INTO audit VALUES (?, ?, ?, ?)"

Entry = tuple[str, tuple[Any, ...]] | int  # a statement with its values, or the number of a checkpoint


class Store(Recorder):
    """Raises `ConfigError` if another controller has the folder. A damaged database is only `trouble`."""

    def __init__(self, folder: Path, history_mb: float = HISTORY_MB) -> None:
        self._lock = lock_folder(folder)
        self._db: sqlite3.Connection | None = None
        self._memory: dict[str, Any] = {}
        self._unfinished: list[Batch] = []
        self._unreadable: str | None = None
        try:
            self._open(folder)
        except (sqlite3.Error, ValueError) as error:
            self._unreadable = f"{FILE} cannot be read ({error})"
            self._memory = {DOUBT: asdict(Doubt(True))}
            mend = "Use `batan restore`, or move it away"
            log.error("%s. Machines can only be emptied. %s.", self._unreadable, mend)
        except BaseException:
            self._lock.close()
            raise
        self._records: Writer[Entry] = Writer(FILE, self._write, _MOST_WAITING)
        self._history = history.History(folder, history_mb)

    def _open(self, folder: Path) -> None:
        path, has_run = folder / FILE, (folder / history.FILE).exists()
        gone = has_run and not path.exists()
        if has_run and not gone and not path.stat().st_size:
            raise sqlite3.DatabaseError("it has been emptied")  # which SQLite would take for a new one
        db = connect(path, MIGRATIONS, "synchronous = FULL")
        try:
            check(db)
            if gone:
                with db:
                    db.execute(CAST_DOUBT)
            memory = {key: from_json(value) for key, value in db.execute("SELECT * FROM memory")}
            rows = db.execute(f"SELECT id, record FROM batches WHERE {UNFINISHED} ORDER BY rowid").fetchall()
            batches = [batch for row in rows if (batch := _revive(db, *row))]
        except BaseException:
            db.close()
            raise
        self._db, self._memory, self._unfinished = db, memory, batches

    def flush(self) -> bool:
        """Wait until all that has been given is on the disk; false if it cannot be."""
        return self._records.flush() and self._history.writer.flush()

    def close(self) -> None:
        if self._records.close() and self._db:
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
            entries["batch", b.id] = _BATCH, (b.id, b.unit, b.result, b.started_at, _json(b))
        for key, value in memory.items():
            entries["memory", key] = _MEMORY, (key, to_json(value).decode())
        self._records.replace(entries)

    def log_alarm(self, event: AlarmEvent) -> None:
        row = (event.at, event.id, event.change, event.priority, _json(event.text), event.by)
        self._records.append((_ALARM, row))
        self._records.replace({"trim": (_TRIM_ALARMS, (ALARM_LOG_ROWS,))})

    def audit(self, at: float, by: str, command: Mapping[str, Any], refusal: str | None) -> None:
        self._records.append((_AUDIT, (at, by, _json(command), refusal)))

    def sample(self, at: float, image: ProcessImage) -> None:
        self._history.sample(at, image)

    def _write(self, entries: list[Entry]) -> None:
        if self._db is None:
            raise sqlite3.DatabaseError(self._unreadable)
        with self._db:
            for entry in entries:
                if not isinstance(entry, int):
                    self._db.execute(*entry)
        self.stored = next((entry for entry in entries if isinstance(entry, int)), self.stored)


def _revive(db: sqlite3.Connection, batch_id: str, record: str) -> Batch | None:
    try:
        return TypeAdapter(Batch).validate_json(record)
    except ValidationError as error:
        log.error("Batch %s cannot be resumed, and is recorded as aborted: %s", batch_id, error)
        with db:
            db.execute(f"{ABANDON} WHERE id = ?", (batch_id,))
        return None


def _json(value: object) -> str:
    return to_json(value, inf_nan_mode="null", serialize_unknown=True).decode()
