"""Interlocks, which have the last word on every output in every mode."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from config.text import Text

if TYPE_CHECKING:
    from controller.actuators import Actuator


@dataclass(frozen=True, slots=True)
class Interlock:
    """While `permit` is false its actuators stay off, and `text` tells the operator why.

    Asking for a forbidden actuator holds the unit, so that nothing starts when the permit returns.
    With `holds` false the request waits instead, as for a hold-to-run button.
    """

    code: str
    text: Text
    guards: Sequence["Actuator"]
    permit: Callable[[], bool]
    holds: bool = True
    released: Callable[[], bool] | None = None  # of such a button: a jog is refused unless it has been let go


def enforce(actuators: Sequence["Actuator"]) -> Interlock | None:
    """Block every actuator that is forbidden, and return the first interlock that must hold the unit."""
    tripped = None
    for actuator in actuators:
        if actuator.busy:
            broken = actuator.forbidden_by()
            actuator.blocked = bool(broken)
            if broken and actuator.wanted and tripped is None:
                tripped = next((interlock for interlock in broken if interlock.holds), None)
    return tripped
