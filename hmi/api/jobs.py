"""What people say of a batch once it exists: its outcome, and corrections to its job."""

import asyncio
from typing import Any

from fastapi import HTTPException

from config.text import Language, Text
from controller import commands
from controller.job import Job, Outcome
from hmi.api.dependencies import Body, Lang, Operator, Plant, new_router
from hmi.api.records import find_batch
from hmi.presentation.present import public_batch
from hmi.presentation.shapes.records import Batch
from hmi.services.totals import RESULTS

router = new_router("records")

_WRITE_TRIES, _WRITE_WAIT_S = 100, 0.05
_NOT_OVER = Text("That batch has not ended yet.", "Ese lote aún no ha terminado.")
_NOT_STORED = Text(
    "It is not on the disk yet. Look at the batch again in a moment.",
    "Aún no está en el disco. Vuelva a mirar el lote en un momento.",
)


class Verdict(Body):
    outcome: Outcome | None


async def _stored(
    plant: Plant, before: dict[str, Any], command: commands.CorrectJob | commands.Judge, language: Language
) -> Batch:
    """The record, once the command's change is on the disk."""
    await plant.control.send(command)
    stamp = f"{command.kind}_at"
    for _ in range(_WRITE_TRIES):
        record = await asyncio.to_thread(find_batch, plant, command.batch)
        if record.get(stamp) != before.get(stamp):
            return public_batch(record, language)
        await asyncio.sleep(_WRITE_WAIT_S)
    raise HTTPException(503, _NOT_STORED)


@router.post("/batches/{id}/outcome")
async def judge_batch(plant: Plant, caller: Operator, id: str, body: Verdict, lang: Lang) -> Batch:
    """Mark a batch that has ended, or with null take the mark off. Returns its record."""
    record = await asyncio.to_thread(find_batch, plant, id)
    if record["result"] not in RESULTS:
        raise HTTPException(409, _NOT_OVER)
    return await _stored(plant, record, commands.Judge(by=caller.name, batch=id, outcome=body.outcome), lang)


@router.put("/batches/{id}/job")
async def correct_job(plant: Plant, caller: Operator, id: str, body: Job, lang: Lang) -> Batch:
    """Replace a batch's job, at any time. Returns its record, which says who did."""
    record = await asyncio.to_thread(find_batch, plant, id)
    body.check_received_by(record["ended_at"] or plant.control.snapshot["at"])
    return await _stored(plant, record, commands.CorrectJob(by=caller.name, batch=id, job=body), lang)
