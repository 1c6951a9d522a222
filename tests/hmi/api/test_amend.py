"""Amending over HTTP: roles, revisions, the record and the audit trail."""

WASHER = "/api/v1/units/washer"


def test_a_change_is_tried_made_once_and_recorded_with_who_and_why(rig, monkeypatch):
    def soften(bench):
        bench.start("denim-soften", load_kg=40, minutes=10)
        bench.run_until(lambda: bench.phase("washer") == "tumble")
        bench.command("washer", "hold")

    operator, engineer = rig.client("operator"), rig.client("engineer")
    assert "Stopped" in operator.get(f"{WASHER}/amend").json()["refusal"]
    rig.call(soften)
    status = operator.get(WASHER).json()
    step, seen = status["steps_done"] + 1, {key: status[key] for key in ("batch", "revision")}
    more = seen | {"action": "set", "step": step, "values": {"minutes": 17}, "reason": "<i>áspero</i>"}
    unlock = seen | {"action": "insert", "after": step, "steps": [{"phase": "unlock"}]}
    assert operator.get(f"{WASHER}/amend").json()["offers"][0]["amount"]["base"] == 10

    def post(client, body):
        return client.post(f"{WASHER}/amend", json=body, params={"lang": "es"})

    tried = post(operator, more | {"dry_run": True}).json()
    assert tried["ok"] and "17 min" in tried["text"] and 17 * 60 < tried["time_left_s"] < 25 * 60
    for client, body, code, said in [
        (operator, more | {"values": {"minutes": 200}}, 403, "ingeniero"),
        (operator, unlock, 403, "ingeniero"),
        (engineer, unlock, 409, f"Paso {step + 1}"),
        (engineer, more | {"revision": 0}, 409, "avanzó"),
        (engineer, more | {"batch": "another"}, 409, "avanzó"),
        (engineer, more | {"values": {"minutes": "many"}}, 422, "values.minutes"),
        (engineer, more | {"after": 3}, 422, "no es válida"),
        (engineer, more | {"reason": "two\nlines"}, 422, "reason"),
    ]:
        answer = post(client, body)
        assert (answer.status_code, said in answer.json()["detail"]) == (code, True), answer.text
    half_a_pair = b'{"batch":"b","revision":0,"action":"set","step":1,"values":{"text":"\\ud800"}}'
    headers = {"content-type": "application/json"}
    assert engineer.post(f"{WASHER}/amend", content=half_a_pair, headers=headers).status_code == 422
    assert operator.get(WASHER).json()["revision"] == seen["revision"]

    assert post(operator, more).json()["revision"] == seen["revision"] + 1
    record = operator.get(f"/api/v1/batches/{seen['batch']}").json()  # from the disk
    assert [(a["by"], a["reason"]) for a in record["amendments"]] == [("the operator", "<i>áspero</i>")]
    assert post(operator, more).status_code == 409
    assert "17 min" in operator.get(f"{WASHER}/steps").json()[step - 1]
    assert operator.get(WASHER).json()["time_left_s"] > 17 * 60
    trail = rig.trail(by="the operator")
    assert sorted(entry["refusal"] is None for entry in trail) == [False, False, False, True]

    monkeypatch.setattr("hmi.services.amending._JOURNAL_S", 0.2)
    monkeypatch.setattr(rig.bench.recorder, "checkpoint", lambda *given: None)  # the disk falls silent
    answer = post(operator, more | {"revision": seen["revision"] + 1, "values": {"minutes": 18}})
    assert (answer.status_code, "un reinicio lo desharía" in answer.json()["detail"]) == (503, True)
