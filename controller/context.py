"""What the whole scan shares: the time, and what must be remembered across restarts."""

import functools
import logging
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import orjson
from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_jsonable_python

from config.plant import Plant
from config.text import Text

log = logging.getLogger(__name__)

T = TypeVar("T")
METERING_EVERY_S = 1.0  # between checkpoints while a meter counts: this much is in doubt if its count is lost

_adapter: Callable[[type], TypeAdapter[Any]] = functools.cache(TypeAdapter)
_unknown = functools.partial(to_jsonable_python, serialize_unknown=True)


class Refused(Exception):
    """A command that cannot be carried out now, and why."""

    def __init__(self, reason: Text) -> None:
        super().__init__(reason.en)
        self.reason = reason


@dataclass
class Checkpoints:
    """How far the journal has got. Checkpoints are numbered from 1."""

    taken: int = 0
    stored: int = 0
    wanted: bool = False
    failing: bool = False

    def want(self) -> int:
        """Have one taken at the end of this scan, and return its number."""
        self.wanted = True
        return self.taken + 1


@dataclass(frozen=True)
class Era:
    """A time during which the controller ran, and nobody set the wall clock."""

    id: int
    zero_at: float  # what the wall clock would have read at the plant clock's zero


class Context:
    """`now_s` is the monotonic plant clock, which every deadline uses. `wall` only dates records."""

    def __init__(
        self, plant: Plant, stored: Mapping[str, Any], wall: Callable[[], float] = time.time
    ) -> None:
        self.plant, self.wall = plant, wall
        self.now_s = self.dt_s = 0.0
        self.era: Era | None = None  # none before the first scan, or in a dry run
        self.clock_was_behind = False  # when the last run ended
        self.next_step_s = math.inf
        self.checkpoints = Checkpoints()
        self.at_work: Callable[[str], bool] = lambda unit: False  # whether it has a batch, or is being jogged
        self._shared: dict[str, Any] = {}
        self._stored = dict(stored)
        self._json: dict[str, bytes] = {}  # of each thing remembered, when it was last looked at
        self.remembered: dict[str, Any] = {}
        self.unreadable: set[str] = set()  # the keys of what was stored and had to be forgotten

    def look_within(self, seconds: float) -> None:
        """Tell an accelerated clock the longest step it may take next. Real time polls faster anyway."""
        if seconds < self.next_step_s:
            self.next_step_s = seconds

    def since_s(self, at: float) -> float:
        """The time since a date that the last run stored. None counts if the clock was known to be wrong.

        Whoever stores such a date stores it anew in each `era`.
        """
        return 0.0 if self.clock_was_behind else max(self.wall() - at, 0.0)

    def remember(self, key: str, kind: type[T]) -> T:
        """A dataclass that outlives restarts. Units that name the same key share it."""
        if key not in self.remembered:
            try:
                self.remembered[key] = _adapter(kind).validate_python(self._stored.get(key, {}))
            except ValidationError as error:
                why = "its unit has been out of the plant file" if self._stored[key] is None else error
                log.error("What was remembered as %s is forgotten: %s", key, why)
                self.remembered[key] = kind()
                self.unreadable.add(key)
        held: T = self.remembered[key]
        return held

    def recalls(self, key: str) -> bool:
        return key in self._stored

    def orphans(self, name: str) -> list[str]:
        """The units that had this remembered, and are no longer in the plant file."""
        units = (key.removesuffix(f".{name}") for key in self._stored if key.endswith(f".{name}"))
        return [unit for unit in units if unit not in self.plant.units]

    def share(self, key: str, kind: type[T]) -> T:
        """Like `remember`, for what units tell each other that must not outlive the run."""
        held: T = self._shared.setdefault(key, kind())
        return held

    def memory(self) -> dict[str, Any]:
        """All that is remembered, as JSON."""
        now: dict[str, Any] = _unknown(self.remembered)
        return now

    def changed_memory(self) -> dict[str, Any]:
        """What is remembered and has changed since the last call, as JSON."""
        changed = {}
        for key, held in self.remembered.items():
            json = orjson.dumps(held, _unknown, orjson.OPT_NON_STR_KEYS)  # far quicker than pydantic
            if json != self._json.get(key):
                self._json[key] = json
                if (value := orjson.loads(json)) != self._stored.get(key):
                    changed[key] = self._stored[key] = value
        return changed
