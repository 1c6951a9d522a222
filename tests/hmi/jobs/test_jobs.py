"""A job from its start to its outcome, its cost and its certificate."""

import contextlib
import json

import pytest

from config.problems import ConfigError
from config.text import Text
from controller.batch import Batch
from controller.commands import Judge
from controller.context import Refused
from controller.job import Job
from controller.recorder import Recorder
from controller.records.archive import Archive
from controller.records.store import Store
from hmi.documents.certificate import levels
from hmi.documents.report import batch_report
from simulators.bench.virtual import Bench
from tests.hmi.api.rig import Rig
from tests.hmi.documents.test_documents import words
from tests.hmi.jobs.conftest import PRICES, SOFTEN, sheet, stored
from tests.releases.release import cli
from tests.support import site_with

HOSTILE = """=1+1 <img src=x onerror=alert(1)> {{ 7*7 }} {x} '); DROP TABLE batches;-- "Ñ" 100%_\\"""
TEXTS = ("customer", "order", "colour", "note", "handed_over_by", "received_by")
WASHER, SHREDDER = "/api/v1/units/washer", "/api/v1/units/shredder"


def shred(rig, **job):
    return rig.call(lambda bench: bench.finish(bench.start("shred-job", mass_kg=2, job=job)))


def test_hostile_text_stays_text_and_is_in_no_metric(rig):
    client, job = rig.client("admin"), dict.fromkeys(TEXTS, HOSTILE)
    rig.call(lambda bench: bench._make_idle("shredder"))
    entry = {"recipe": "shred-job", "params": {"mass_kg": 2}, "job": job}
    (queued,) = client.post(f"{SHREDDER}/queue", json=entry).json()["queue"]
    client.post(f"{SHREDDER}/queue/{queued['id']}/start").raise_for_status()
    running = client.get("/metrics").text
    batch = rig.call(lambda bench: bench.finish(bench.batch("shredder")))
    path = stored(rig, batch)
    assert client.get(path).json()["job"] == job | {"garments": None, "received_at": None}

    answers = [client.get(f"{path}/{name}") for name in ("report", "certificate")]
    for page in answers:
        assert "<img" not in page.text and words(page.text).count(HOSTILE) == 4
    answers.append(client.get("/api/v1/export/batches.csv", params={"customer": HOSTILE}))
    (row,) = sheet(answers[-1])
    # Another guard follows the semicolon, where a Spanish spreadsheet would begin a cell.
    assert {row[f"job.{key}"] for key in TEXTS[:4]} == {"'" + HOSTILE.replace(";--", ";'--")}
    answers.append(client.get("/api/v1/export/steps.csv", params={"batch": batch.id}))
    assert not [answer.url for answer in answers if "onerror" in str(answer.headers.raw)]
    assert 'unit="shredder"' in running and "onerror" not in running + client.get("/metrics").text

    for wrong in ("a\r\nSet-Cookie: a=b", "a\0", "x" * 201, "\ud800", ["a"]):
        body, kind = json.dumps({"customer": wrong}), {"Content-Type": "application/json"}
        refusal = client.put(f"{path}/job", content=body, headers=kind)
        assert refusal.status_code == 422 and "customer" in refusal.json()["detail"]


@pytest.mark.parametrize("garments", [0, 2.5, "1.500", "many", True, 10**9])
def test_a_count_that_is_not_one_is_refused(rig, garments):
    entry = {"recipe": "denim-soften", "job": {"garments": garments}}
    refusal = rig.client("operator").post(f"{WASHER}/queue", json=entry)
    assert refusal.status_code == 422 and "garments" in refusal.json()["detail"]


def test_batches_are_found_by_any_part_whatever_its_accents_and_in_pages(tmp_path):
    customers = ["Peña & Muñoz", "PENA", "100% Algodón", "1000 algodon", "a_b", "axb", "O'Brien"]
    with contextlib.closing(Store(tmp_path)) as store:
        for n, customer in enumerate(customers):
            job = Job(customer=customer, order=f"P-{n}")
            batch = Batch(
                str(n), "washer", f"dye{'-dark' * (n % 2)}", Text("", ""), {}, False, "", 100 * n, {}
            )
            batch.result, batch.job, batch.outcome = "complete", job, ("accepted", "rework", None)[n % 3]
            if n == 6:  # as a shredding job has it
                batch.job, batch.params = Job(), {"customer": customer, "reference": "Caja 9"}
            store.checkpoint(n, [batch], {})
            assert store.flush()
    with Rig(site_with("shredder"), tmp_path) as rig:
        client = rig.client("viewer")

        def found(**query):
            return "".join(batch["id"] for batch in client.get("/api/v1/batches", params=query).json())

        assert [found(customer=text) for text in ("peña", " MUNOZ ", "algodón", "")] == [
            "10",
            "0",
            "32",
            "6543210",
        ]
        assert [found(customer=text) for text in ("%", "_", "a_b", "'", "' OR 1 --")] == [
            "2",
            "4",
            "4",
            "6",
            "",
        ]
        assert (found(order="p-3"), found(order="caja"), found(recipe="dye")) == ("3", "6", "6420")
        assert (found(outcome="accepted"), found(outcome="none")) == ("630", "52")
        assert (found(start=100, end=300), found(start=100, recipe="dye", outcome="none")) == ("21", "2")
        assert (found(recipe="dye", limit=2), found(recipe="dye", limit=2, before="4")) == ("64", "20")
        assert client.get("/api/v1/batches?outcome=fine").status_code == 422


def test_an_outcome_is_for_a_batch_that_has_ended_and_says_who(rig):
    client = rig.client("operator")
    rig.bench.answers = False  # so that it waits
    batch = rig.call(lambda bench: bench.start("shred-job", mass_kg=2))
    path = stored(rig, batch)
    assert client.post(f"{path}/outcome", json={"outcome": "accepted"}).status_code == 409
    client.put(f"{path}/job", json={"customer": "Notaría"}).raise_for_status()  # later checkpoints keep it
    rig.bench.answers = True
    stored(rig, rig.call(lambda bench: bench.finish(batch)))
    shred(rig)  # so that the controller has let go of the first
    for outcome in ("rework", None, "accepted"):
        record = client.post(f"{path}/outcome", json={"outcome": outcome}).json()
        assert (record["outcome"], record["outcome_by"]) == (outcome, "the operator")
    assert (record["job"]["customer"], record["job_by"]) == ("Notaría", "the operator")
    marks = [entry for entry in rig.trail() if entry["action"] == "command.outcome"]
    assert [(mark["by"], mark["details"]["outcome"]) for mark in marks[:3]] == [
        ("the operator", outcome) for outcome in ("accepted", None, "rework")
    ]
    assert client.post("/api/v1/batches/none/outcome", json={"outcome": "rework"}).status_code == 404


def test_no_outcome_is_taken_that_cannot_be_stored():
    bench = Bench(site_with("shredder"), recorder=type("Full", (Recorder,), {"trouble": "disk full"})())
    with pytest.raises(Refused, match="cannot be stored"):
        bench.send(Judge(by="test", batch="any", outcome="accepted"))


def test_prices_are_those_of_the_start_through_a_restart_with_others(tmp_path):
    dearer = site_with(
        "washer", edits=PRICES | {r"water_m3 = 0.72": "water_m3 = 50", "price_kg = 3": "price_kg = 9"}
    )
    with contextlib.closing(Store(tmp_path)) as store:
        bench = Bench(site_with("washer", edits=PRICES), recorder=store)
        bench.stride_s = 5
        bench.start("denim-soften", job={"garments": 80}, **SOFTEN)
        bench.run_until(lambda: bench.phase("washer") == "tumble")
    with contextlib.closing(Store(tmp_path)) as bench.recorder:
        bench._served = dearer.plant
        bench.power_cut()
        batch = bench.finish(bench.resume("washer"))
    assert (batch.result, batch.job.garments) == ("complete", 80)
    assert batch.cost.items["softener"] == pytest.approx(3 * 0.8, rel=0.02)
    assert batch.cost.items["water"] == pytest.approx(0.72e-3 * batch.totals["water_l"])
    assert [40 * batch.per_kg["cost"], 80 * batch.per_garment["cost"]] == pytest.approx(
        [batch.cost.total] * 2
    )
    archive = Archive(tmp_path)
    report = words(batch_report(dearer, archive, archive.batch(batch.id), "en"))
    assert "0.72 /m³" in report and "3 /kg" in report and "50 /m³" not in report


def test_a_batch_is_run_again_as_it_was_amended(rig):
    def amended(bench):
        batch = bench.start("denim-soften", **SOFTEN)
        bench.run_until(lambda: bench.phase("washer") == "tumble")
        bench.amend("washer", "insert", after=batch.steps_done + 1, steps=[{"phase": "tumble", "minutes": 1}])
        bench.finish(batch)
        bench._make_idle("washer")
        return batch

    client, first = rig.client("operator"), rig.call(amended)
    stored(rig, first)
    plain = {"recipe": "denim-soften", "params": first.params}
    again = plain | {"as_run": first.id}
    for wrong in ({"recipe": "denim-desize"}, {"params": {"load_kg": 400}}, {"as_run": "none"}):
        assert client.post(f"{WASHER}/queue", json=again | wrong).status_code == 409
    (entry,) = client.post(f"{WASHER}/queue", json=again).json()["queue"]
    status = client.post(f"{WASHER}/queue/{entry['id']}/start").json()
    assert status["step_count"] == len(first.steps)
    second = rig.call(lambda bench: bench.finish(bench.batch("washer")))
    assert [step.text for step in second.steps] == [step.text for step in first.steps]
    report = words(client.get(f"{stored(rig, second)}/report").text)
    assert f"Steps as amended in {first.id}" in report and "Dry load 40 kg" in report


def test_a_certificate_waits_for_its_customer_and_records_custody(rig):
    client, path = rig.client("operator"), stored(rig, shred(rig))
    refusal = client.get(f"{path}/certificate")
    assert refusal.status_code == 404 and "no customer" in refusal.text
    job = {"customer": "Notaría", "handed_over_by": "its courier", "received_by": "the gate"}
    assert "later than" in client.put(f"{path}/job", json=job | {"received_at": 9e9}).json()["detail"]
    with pytest.raises(Refused, match="later than"):
        rig.call(lambda bench: bench.start("shred-job", job={"received_at": 9e9}))
    client.put(f"{path}/job", json=job | {"received_at": 1_700_049_600}).raise_for_status()
    page = words(client.get(f"{path}/certificate").text)
    assert "DIN 66399, level P-3 DIN 32757, level 3" in page
    assert "Handed over by its courier Received by the gate Received on 2023-11-1" in page
    assert "Brought to the machine by scripted operator" in page and "corrected by the operator" in page


@pytest.mark.parametrize(
    ("mm2", "width_mm", "stated", "expected"),
    [
        (2001, None, 1, (0, 0)),
        (2000, None, 3, (1, 1)),
        (800, None, 2, (2, 2)),
        (320.1, 2, 3, (2, 2)),
        (320, None, 3, (3, 3)),
        (160, None, 3, (3, 3)),
        (160, 6.1, 4, (3, 3)),
        (160, 6, 4, (4, 3)),
        (30, 3, 4, (4, 4)),
        (30, 2, 2, (5, 2)),
        (10, 1, 6, (6, 5)),
        (5, 1, 6, (7, 6)),
    ],
)
def test_no_level_is_higher_than_the_particle_proves(mm2, width_mm, stated, expected):
    output = {"particle_mm2": mm2, "security_level": stated} | (
        {"particle_width_mm": width_mm} if width_mm else {}
    )
    assert tuple(levels(output).values()) == expected


def test_the_command_line_takes_a_job():
    record = json.loads(cli("batch", "shred-job", "--set", "mass_kg=1", "--job", "customer=Peña", "--json"))
    assert (record["job"]["customer"], record["cost"]) == ("Peña", None)
    with pytest.raises(ConfigError, match='Did you mean "customer"'):
        cli("batch", "shred-job", "--job", "costumer=Peña")
