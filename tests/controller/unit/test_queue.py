import contextlib

import pytest

from controller.commands import Dequeue, Enqueue, Start
from controller.context import Refused
from controller.records.store import Store
from controller.unit.queue import LONGEST
from tests.one_unit import OneUnit
from tests.support import site_with

UNIT = "/api/v1/units/shredder"


def order(bench, **params):
    return bench.site.library.order(bench.unit.unit, "shred-job", params).to_json()


def enqueue(bench, **params):
    bench.send(Enqueue(by="test", unit="shredder", order=order(bench, **params)))
    return bench.unit.queue.entries[-1]


def test_a_queued_batch_waits_for_a_person_and_starts_once():
    bench = OneUnit(site_with("shredder"))
    first = bench.start("shred-job", mass_kg=1)
    start = Start(
        by="test", unit="shredder", order=order(bench, mass_kg=1), queued=enqueue(bench, mass_kg=1).id
    )
    with pytest.raises(Refused, match="Not while"):
        bench.send(start)
    bench.complete()
    bench.do("reset")
    bench.run(60)
    assert bench.record is first and bench.outputs_off and len(bench.unit.queue.entries) == 1
    bench.send(start)
    assert bench.complete() is not first and bench.unit.queue.entries == []
    bench.do("reset")
    bench.run(1)
    with pytest.raises(Refused, match="no longer in the queue"):
        bench.send(start)


@pytest.mark.filterwarnings("error:Pydantic")  # not every warning: other tests' garbage may be collected here
def test_the_queue_survives_a_restart(tmp_path):
    site = site_with("shredder")
    with contextlib.closing(Store(tmp_path)) as store:
        bench = OneUnit(site, recorder=store)
        entries = [
            enqueue(bench, reference=name, mass_kg=kg) for name, kg in (("1", 2), ("ñ", 3), ("true", 2.5))
        ]
        bench.send(Dequeue(by="test", unit="shredder", id=entries.pop(1).id))
    with contextlib.closing(Store(tmp_path)) as store:
        assert repr(OneUnit(site, recorder=store).unit.queue.entries) == repr(entries)


def test_the_queue_is_bounded():
    bench = OneUnit(site_with("shredder"))
    for _ in range(LONGEST):
        enqueue(bench)
    with pytest.raises(Refused, match="full"):
        enqueue(bench)


def test_through_the_api(rig):
    client = rig.client("operator")
    for bad in ({"recipe": "denim-soften"}, {"recipe": "shred-job", "params": {"mass_kg": -1}}):
        assert client.post(f"{UNIT}/queue", json=bad).status_code == 422
    for name in "ab":
        unit = client.post(f"{UNIT}/queue", json={"recipe": "shred-job", "params": {"customer": name}}).json()
    first, second = unit["queue"]
    assert (first["title"], first["by"], unit["state"]) == ("Shred a job", "the operator", "Stopped")
    assert client.post(f"{UNIT}/queue/{second['id']}/start").status_code == 409
    assert client.get(f"{UNIT}/queue").json() == [first, second]
    rig.call(lambda bench: (bench.command("shredder", "reset"), bench.run(1)))
    unit = client.post(f"{UNIT}/queue/{second['id']}/start").json()
    assert unit["queue"] == [first] and unit["result"] == "running"
    assert rig.bench.controller.units["shredder"].batch.params["customer"] == "b"
    assert client.delete(f"{UNIT}/queue/{first['id']}").json()["queue"] == []
    assert client.delete(f"{UNIT}/queue/{first['id']}").status_code == 404
