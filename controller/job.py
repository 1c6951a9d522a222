"""Whom a batch is for, and what they made of it. None of this steers a machine."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from config.reading.numbers import read_number
from config.recipe import MAX_TEXT
from config.schema import Invalid
from config.text import Text
from controller.context import Refused

Outcome = Literal["accepted", "rework", "rejected"]
OUTCOMES = {
    "accepted": Text("Accepted", "Aceptado"),
    "rework": Text("Rework", "Reprocesar"),
    "rejected": Text("Rejected", "Rechazado"),
}
_MOST_GARMENTS = 100_000
_AS_PARAMETERS = {"customer": "customer", "order": "reference"}


def _one_line(given: object) -> str:
    text = str(given) if type(given) is int else given  # such as an order's number
    if not isinstance(text, str) or len(text) > MAX_TEXT or re.search("[\0-\x1f\ud800-\udfff]", text):
        raise Invalid("is not one line of text", f"Use at most {MAX_TEXT} characters.")
    return text.strip()


def _number(given: object) -> float | None:
    return None if given is None else read_number(given, most=_MOST_GARMENTS)


_CLOCKS_APART_S = 300.0
_RECEIVED_LATER = Text(
    "The date received is later than the job. Correct it.",
    "La fecha de recepción es posterior al encargo. Corríjala.",
)
_Line = Annotated[str, BeforeValidator(_one_line)]


class Job(BaseModel):
    """Any key may be left out. The last three are the custody of documents to shred."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    customer: _Line = Field("", examples=["Confecciones del Valle"])
    order: _Line = Field("", examples=["P-2041"])
    garments: Annotated[int | None, BeforeValidator(_number)] = Field(
        None, ge=1, le=_MOST_GARMENTS, description="How many.", examples=[620]
    )
    colour: _Line = Field("", examples=["Navy"])
    note: _Line = Field("", examples=["As the sample of 3 May"])
    handed_over_by: _Line = Field("", examples=["The customer's courier"])
    received_by: _Line = Field("", examples=["night-shift"])
    received_at: Annotated[float | None, BeforeValidator(_number)] = Field(
        None, ge=0, le=1e10, description="Unix time.", examples=[1700049600.5]
    )

    def check_received_by(self, at: float) -> None:
        """A certificate must not say that documents came after they were destroyed."""
        if self.received_at and self.received_at > at + _CLOCKS_APART_S:
            raise Refused(_RECEIVED_LATER)


def job_of(record: Mapping[str, Any]) -> dict[str, Any]:
    """A stored batch's, with every key. A recipe's own `customer` and `reference` fill what it lacks."""
    job = Job().model_dump() | (record.get("job") or {})
    for key, param in _AS_PARAMETERS.items():
        job[key] = job[key] or str(record["params"].get(param, "")).strip()
    return job
