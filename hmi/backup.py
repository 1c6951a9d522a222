"""A backup: a zip of consistent copies of the data folder's databases, with a manifest of their digests."""

import contextlib
import hashlib
import os
import shutil
import sqlite3
import tempfile
import time
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel

from config.problems import ConfigError, Problem
from controller import history, store
from controller.database import check, connect, lock_folder, read_only
from hmi.accounts import book

FORMAT = 1
_MANIFEST = "manifest.json"
_DATABASES = {module.FILE: module.MIGRATIONS for module in (store, history, book)}


class _Manifest(BaseModel):
    format: int
    made_at: float = 0.0
    sha256: dict[str, str] = {}


@dataclass(frozen=True)
class Restored:
    names: list[str]
    replaced: Path | None  # where the folder's own databases were moved to
    abandoned: list[str]  # the batches that were unfinished when the backup was made


def back_up(folder: Path, file: Path) -> list[str]:
    """Returns the names of the databases copied. The file appears whole, or not at all."""
    names = [name for name in _DATABASES if (folder / name).is_file()]
    if not names:
        raise _problem(folder, "holds no records", "Give the folder that `batan run --data` uses.")
    if file.exists():
        raise _problem(file, "already exists", "Choose another name.")
    try:
        with tempfile.TemporaryDirectory(prefix=".batan-", dir=file.parent) as scratch:
            draft, manifest = Path(scratch, "backup.zip"), _Manifest(format=FORMAT, made_at=time.time())
            draft.touch(0o600)  # it holds the hashes of passwords
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                for name in names:
                    _copy(folder / name, copy := Path(scratch, name))
                    manifest.sha256[name] = _digest(copy)
                    archive.write(copy, name)
                    copy.unlink()
                archive.writestr(_MANIFEST, manifest.model_dump_json(indent=2))
            _sync(draft)
            draft.replace(file)
    except OSError as error:
        raise _problem(file, f"cannot be written ({error.strerror})", "Choose another place.") from None
    return names


def _copy(source: Path, target: Path) -> None:
    """In one read transaction, which in WAL mode never makes the controller wait."""
    try:
        with contextlib.closing(read_only(source)) as db, contextlib.closing(sqlite3.connect(target)) as copy:
            db.backup(copy)
            _prove(copy)
    except sqlite3.Error as error:
        mend = "Check the free space. If it is damaged, restore an earlier backup."
        raise _problem(source, f"cannot be copied ({error})", mend) from None


def restore(file: Path, folder: Path) -> Restored:
    """Nothing in the folder changes until the whole backup has been checked."""
    try:
        with contextlib.closing(lock_folder(folder)), tempfile.TemporaryDirectory(dir=folder) as scratch:
            names = _unpack(file, Path(scratch))
            abandoned = _abandon(Path(scratch, store.FILE)) if store.FILE in names else []
            replaced = _move_aside(folder)
            for name in names:
                _sync(Path(scratch, name))
                Path(scratch, name).replace(folder / name)
    except OSError as error:
        mend = "Check the path, the permissions and the free space."
        raise _problem(Path(error.filename or folder), f"cannot be used ({error.strerror})", mend) from None
    return Restored(names, replaced, abandoned)


def _unpack(file: Path, scratch: Path) -> list[str]:
    try:
        with zipfile.ZipFile(file) as archive:
            manifest = _Manifest.model_validate_json(archive.read(_MANIFEST))
            if manifest.format > FORMAT:
                raise _problem(file, "was written by a newer release", "Upgrade Batán.")
            if not manifest.sha256 or manifest.sha256.keys() - _DATABASES.keys():
                raise ValueError("its manifest does not list Batán's databases")
            for name, digest in manifest.sha256.items():
                (path := scratch / name).touch(0o600 if name == book.FILE else 0o666)
                with archive.open(name) as source, path.open("wb") as target:
                    shutil.copyfileobj(source, target)
                if _digest(path) != digest:
                    raise ValueError(f"{name} has been altered")
                with contextlib.closing(sqlite3.connect(path)) as db:
                    if _prove(db) > len(_DATABASES[name]):
                        raise _problem(file, "was written by a newer release", "Upgrade Batán.")
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, sqlite3.Error) as e:
        cause = str(e).splitlines()[0] if str(e) else "it ends too soon"
        mend = "Use another backup. Nothing was changed."
        raise _problem(file, f"is damaged, or is not a backup ({cause})", mend) from None
    return list(manifest.sha256)


def _prove(db: sqlite3.Connection) -> int:
    """Raise unless it is whole; return the version of its schema."""
    check(db, "integrity_check")
    if not (version := int(db.execute("PRAGMA user_version").fetchone()[0])):
        raise sqlite3.DatabaseError("it is empty")
    return version


def _abandon(path: Path) -> list[str]:
    """To resume from an old journal would repeat doses, and its meter readings are long out of date."""
    with contextlib.closing(connect(path, store.MIGRATIONS)) as db, db:
        db.execute("DELETE FROM memory WHERE key LIKE '%.recovery'")
        db.execute(store.CAST_DOUBT)
        return [batch for (batch,) in db.execute(f"{store.ABANDON} WHERE {store.UNFINISHED} RETURNING id")]


def _move_aside(folder: Path) -> Path | None:
    paths = [folder / f"{name}{suffix}" for name in _DATABASES for suffix in ("-wal", "-shm", "")]
    if not (present := [path for path in paths if path.exists()]):
        return None
    aside = Path(tempfile.mkdtemp(prefix=time.strftime("replaced-%Y%m%d-%H%M%S-"), dir=folder))
    for path in present:
        path.replace(aside / path.name)
    return aside


def _digest(path: Path) -> str:
    with path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _sync(path: Path) -> None:
    with path.open("rb+") as content:
        os.fsync(content.fileno())


def _problem(path: Path, message: str, mend: str) -> ConfigError:
    return ConfigError(Problem(str(path), "", message, mend))
