"""A slow, full or damaged disk, and who may have the data folder."""

import contextlib
import shutil
import sqlite3
import threading
from pathlib import Path

import pytest

from config.problems import ConfigError
from controller.context import Refused
from controller.records import store as store_module
from controller.records import writer as writer_module
from controller.records.archive import Archive, Unreadable
from controller.records.database import connect, read_only
from controller.records.store import FILE, Store
from hmi.maintenance.restore import _abandon
from simulators.bench.journal import MemoryJournal
from simulators.bench.virtual import Bench
from tests.support import site_with, wait_for


@contextlib.contextmanager
def running(site, folder):
    with contextlib.closing(Store(folder)) as store:
        bench = Bench(site, recorder=store)
        bench.watchers.append(lambda: store.trouble or store._records.flush(0.05))
        yield bench, store


def fill_the_disk(store):
    """SQLite then fails as it does when a write gets ENOSPC."""
    store.flush()
    store._db.execute("PRAGMA max_page_count = 1")
    store.audit(0, "ana", {"kind": "x" * 20_000}, None)
    wait_for(lambda: store.trouble)


def test_a_full_disk_alarms_refuses_new_batches_and_loses_nothing(site, tmp_path):
    with running(site, tmp_path) as (bench, store):
        batch = bench.start("short")
        bench.run_until(lambda: bench.phase("washer") == "fill", 600)
        fill_the_disk(store)
        bench.answers = False
        bench.run_until(lambda: bench.controller.units["washer"].prompt, 600)
        assert bench.alarms() == ["storage.records"]
        assert "on paper" in bench.controller.units["washer"].prompt.text.en
        assert bench.truth("washer.dosed_kg") == {}
        bench.answers = True
        assert bench.finish(batch).result == "complete"
        assert [action.code for action in batch.actions].count("unrecorded") == 1
        with pytest.raises(Refused, match="cannot be stored"):
            bench.start("short")
        assert Archive(tmp_path).batch(batch.id)["result"] == "running"

        store._db.execute("PRAGMA max_page_count = 1000000")
        wait_for(lambda: not store.trouble)
        bench.start("washer-make-safe")
        assert bench.alarms() == []
    archive = Archive(tmp_path)
    assert archive.batch(batch.id)["result"] == "complete"
    assert sum(bool(entry["refusal"]) for entry in archive.commands(1e12, None, 100)) == 1
    assert store.dropped == 0


@pytest.mark.parametrize("recovers", [False, True])
def test_a_journal_that_missed_a_dose_is_not_trusted(site, tmp_path, monkeypatch, recovers):
    monkeypatch.setattr(writer_module, "_RETRY_S", 0.01)
    with running(site, tmp_path) as (bench, store):
        bench.start("short")
        bench.run_until(lambda: bench.phase("washer") == "fill", 600)
        fill_the_disk(store)
        bench.run_until(lambda: bench.truth("washer.dosed_kg"), 600)
        wait_for((tmp_path / store_module.OUTDATED).exists)
        if recovers:
            store._db.execute("PRAGMA max_page_count = 1000000")
            wait_for(lambda: not store.trouble)
    with running(site, tmp_path) as (bench, _):
        washer = bench.controller.units["washer"]
        assert (bool(washer.batch), washer.machine.contents.unknown) == (recovers, not recovers)


def test_what_cannot_wait_in_memory_is_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(store_module, "_MOST_WAITING", 10)
    with contextlib.closing(Store(tmp_path)) as store:
        fill_the_disk(store)
        for n in range(50):
            store.audit(n, "ana", {}, None)
        store._db.execute("PRAGMA max_page_count = 1000000")
    assert 0 < store.dropped == 51 - len(Archive(tmp_path).commands(1e12, None, 100))


def test_a_disk_that_hangs_never_stalls_the_scan(site, tmp_path, monkeypatch):
    with contextlib.closing(Store(tmp_path)) as store:
        bench, answered = Bench(site, recorder=store), threading.Event()
        batch = bench.start("short")
        store.flush()
        store._db.set_progress_handler(lambda: not answered.wait(), 1)
        monkeypatch.setattr("controller.records.writer.SLOW_S", 0.05)
        assert bench.finish(batch).result == "complete"
        assert bench.alarms()[0] == "storage.records"
        monkeypatch.undo()
        answered.set()
    assert Archive(tmp_path).batch(batch.id)["result"] == "complete"


@pytest.mark.parametrize("left", [0, 0.01, 0.5, 0.95])
def test_a_truncated_database_is_left_alone_and_no_batch_starts(site, tmp_path, left):
    with running(site, tmp_path) as (bench, _):
        bench.start("short")
    whole = (tmp_path / FILE).read_bytes()
    (tmp_path / FILE).write_bytes(remains := whole[: int(left * len(whole))])
    with running(site, tmp_path) as (bench, _):
        assert bench.alarms() == ["storage.records"]
        with pytest.raises(Refused, match="cannot be stored"):
            bench.start("short")
    assert (tmp_path / FILE).read_bytes() == remains
    if left < 0.9:
        with pytest.raises(Unreadable):
            Archive(tmp_path).batches(None, 10)


@pytest.mark.parametrize("lose", [lambda path: path.write_bytes(b"x" * 5000), Path.unlink])
def test_with_its_records_lost_the_washer_still_rinses_before_it_opens(site, tmp_path, lose):
    with running(site, tmp_path) as (bench, _):
        bench.start("short")
        bench.run_until(lambda: bench.phase("washer") == "tumble")
    lose(tmp_path / FILE)
    with contextlib.closing(Store(tmp_path)) as bench.recorder:
        bench.watchers.pop()
        bench.power_cut()
        bench.answers, batch = False, bench.start("washer-make-safe")
        bench.run_until(lambda: bench.controller.units["washer"].prompt, 600)
        bench.answer("washer", 100)
        bench.answers = True
        assert (bench.finish(batch).result, batch.alarms) == ("complete", [])
    assert max(bench.truth("washer.g_per_l").values(), default=0) < 0.25


@pytest.mark.parametrize("emptied", [False, True])
def test_a_batch_outlives_a_start_on_a_full_disk_unless_its_machine_ran(site, tmp_path, monkeypatch, emptied):
    def full(*_):
        raise sqlite3.OperationalError("disk I/O error")

    with running(site, tmp_path) as (bench, _):
        batch = bench.start("short")
    with monkeypatch.context() as patched:
        patched.setattr(store_module, "connect", full)
        with running(site, tmp_path) as (bench, _):
            assert bench.alarms() == ["storage.records"]
            if emptied:
                bench.start("washer-make-safe")
    with running(site, tmp_path) as (bench, _):
        assert bench.state("washer") == ("Stopped" if emptied else "Held")
    assert Archive(tmp_path).batch(batch.id)["result"] == ("aborted" if emptied else "running")


def test_a_unit_that_comes_back_to_the_plant_file_has_no_batch_and_is_not_trusted(site, tmp_path):
    with running(site, tmp_path) as (bench, _):
        batch = bench.start("short")
    with running(site_with("shredder"), tmp_path):
        pass
    assert Archive(tmp_path).batch(batch.id)["result"] == "aborted"
    with running(site, tmp_path) as (bench, _):
        with pytest.raises(Refused, match="do not say what the drum holds"):
            bench.start("short")
        bench.finish(bench.start("washer-make-safe"))
    with running(site, tmp_path) as (bench, _):
        assert bench.start("short")


def test_damaged_trends_are_set_aside_and_production_goes_on(site, tmp_path):
    Store(tmp_path).close()
    (tmp_path / "history.db").write_bytes(b"not a database" * 200)
    (tmp_path / "history.db.damaged").write_bytes(b"an earlier one")
    with running(site, tmp_path) as (bench, store):
        bench.start("short")
        wait_for(lambda: bench.run(1) or (store.flush() and Archive(tmp_path).latest("washer.air_bar")))
    assert (tmp_path / "history.db.damaged2").read_bytes().startswith(b"not a database")
    assert (tmp_path / "history.db.damaged").read_bytes() == b"an earlier one"


def test_a_batch_is_taken_up_from_the_disk_unless_its_record_makes_no_sense(site, tmp_path):
    with running(site, tmp_path) as (bench, _):
        batch = bench.start("short")
    with running(site, tmp_path) as (bench, _):
        assert (bench.state("washer"), bench.batch("washer").id) == ("Held", batch.id)
    for change in ("'$.order.steps[0].phase', 'spin'", "'$.steps', 7"):
        with contextlib.closing(sqlite3.connect(tmp_path / FILE)) as db, db:
            record = f"json_set(record, '$.result', 'running', {change})"
            db.execute(f"UPDATE batches SET result = 'running', record = {record}")
        with running(site, tmp_path) as (bench, _):
            assert bench.state("washer") == "Stopped"
        assert Archive(tmp_path).batch(batch.id)["result"] == "aborted"


def test_one_controller_has_the_folder_at_a_time(tmp_path):
    with contextlib.closing(Store(tmp_path)), pytest.raises(ConfigError, match="in use by a running"):
        Store(tmp_path)
    Store(tmp_path).close()


def test_migrations_run_once_whole_and_never_backwards(tmp_path):
    path, first = tmp_path / "some.db", "CREATE TABLE t (a); INSERT INTO t VALUES (1)"
    connect(path, [first]).close()
    with pytest.raises(sqlite3.Error):
        connect(path, [first, "ALTER TABLE t ADD b; nonsense"])
    with contextlib.closing(connect(path, [first, "ALTER TABLE t ADD b DEFAULT 2"])) as db:
        assert db.execute("SELECT * FROM t").fetchall() == [(1, 2)]
    with pytest.raises(ConfigError, match="newer release"):
        connect(path, [first])


def crash_copy(folder, to):
    """The files as a power cut would leave them: nothing has been closed."""
    to.mkdir()
    for path in folder.glob(f"{FILE}*"):
        shutil.copy(path, to)
    return to


def test_what_has_only_drifted_is_read_recovered_and_restored_to_the_last_digit(site, tmp_path):
    data, whole = tmp_path / "data", MemoryJournal()
    with running(site, data) as (bench, store):
        keep = store.checkpoint
        store.checkpoint = lambda *taken: (keep(*taken), whole.checkpoint(*taken))
        batch = bench.start("short")
        bench.run_until(lambda: bench.truth("washer.dosed_kg").get("caustic_soda", 0) > 1, 600)
        store.flush()
        cut, restored = crash_copy(data, tmp_path / "cut"), crash_copy(data, tmp_path / "restored")
    (last,) = whole.batches()
    dosed_kg, archive = last.doses[0].actual_kg, Archive(cut)
    with contextlib.closing(read_only(cut / FILE)) as db:
        (in_its_row,) = db.execute("SELECT json_extract(record, '$.doses[0].actual_kg') FROM batches")
    assert in_its_row[0] < dosed_kg - 0.5
    assert archive.memory() == whole.memory()
    assert archive.batch(batch.id)["doses"][0]["actual_kg"] == dosed_kg
    assert archive.batches(None, 1)[0]["duration_s"] == last.duration_s
    assert archive.figures(0, [])[0][1]["totals"] == pytest.approx(last.totals)
    for _ in range(2):  # and again, once the drift has been settled
        with contextlib.closing(Store(cut)) as store:
            assert (store.unfinished(), store.memory()) == ([last], whole.memory())
    _abandon(restored / FILE)
    assert Archive(restored).batch(batch.id)["doses"][0]["actual_kg"] == dosed_kg


def test_a_correction_is_not_overlaid_by_an_earlier_drift(site, tmp_path):
    with running(site, tmp_path) as (bench, store):
        batch = bench.start("short")
        bench.run_until(lambda: batch.totals["water_l"] > 20, 600)
        store.revise(batch.id, {"totals": None})
        store.flush()
        assert Archive(tmp_path).batch(batch.id)["totals"] is None


def test_a_checkpoint_of_moving_figures_writes_one_page_and_a_failed_one_is_not_taken_for_stored(tmp_path):
    def checkpoint(number, litres, name="a"):
        store.checkpoint(number, [], {f"tank{n}": {"l": [litres], "name": name * 900} for n in range(20)})

    with contextlib.closing(Store(tmp_path)) as store:
        checkpoint(1, 0.5)
        store.flush()
        before = (log := tmp_path / f"{FILE}-wal").stat().st_size
        checkpoint(2, 1.5)
        store.flush()
        assert 4096 < log.stat().st_size - before < 2 * 4096
        fill_the_disk(store)
        checkpoint(3, 2.5, "b")
        assert not store._records.flush(0.1) and store.stored == 2
        assert Archive(tmp_path).memory()["tank7"] == {"l": [1.5], "name": "a" * 900}
        store._db.execute("PRAGMA max_page_count = 1000000")
        store.flush()
        assert Archive(tmp_path).memory()["tank7"] == {"l": [2.5], "name": "b" * 900}
