"""The PackML state model, numbered as in OPC 30050."""

from enum import IntEnum, StrEnum
from typing import Literal

from transitions import Machine

from config.text import Text


class State(IntEnum):
    CLEARING = 1
    STOPPED = 2
    STARTING = 3
    IDLE = 4
    SUSPENDED = 5
    EXECUTE = 6
    STOPPING = 7
    ABORTING = 8
    ABORTED = 9
    HOLDING = 10
    HELD = 11
    UNHOLDING = 12
    SUSPENDING = 13
    UNSUSPENDING = 14
    RESETTING = 15
    COMPLETING = 16
    COMPLETE = 17

    @property
    def label(self) -> Text:
        return _LABELS[self]


_SPANISH = (
    *("Despejando", "Parada", "Arrancando", "Lista", "Suspendida", "En marcha", "Parando", "Abortando"),
    *("Abortada", "Pausando", "En pausa", "Reanudando", "Suspendiendo", "Saliendo de suspensión"),
    *("Rearmando", "Terminando", "Terminada"),
)
_LABELS = {state: Text(state.name.capitalize(), es) for state, es in zip(State, _SPANISH, strict=True)}


class Mode(StrEnum):
    PRODUCTION = "production"
    MANUAL = "manual"
    MAINTENANCE = "maintenance"


Command = Literal["reset", "start", "hold", "unhold", "suspend", "unsuspend", "stop", "abort", "clear"]

S = State
_ABORTED = {S.ABORTING, S.ABORTED}
COMMANDS: dict[Command, tuple[set[State], State]] = {
    "reset": ({S.STOPPED, S.COMPLETE}, S.RESETTING),
    "start": ({S.IDLE}, S.STARTING),
    "hold": ({S.EXECUTE, S.STARTING, S.UNHOLDING, S.SUSPENDING, S.SUSPENDED, S.UNSUSPENDING}, S.HOLDING),
    "unhold": ({S.HELD}, S.UNHOLDING),
    "suspend": ({S.EXECUTE}, S.SUSPENDING),
    "unsuspend": ({S.SUSPENDED}, S.UNSUSPENDING),
    "stop": (set(S) - {S.STOPPING, S.STOPPED, S.CLEARING} - _ABORTED, S.STOPPING),
    "abort": (set(S) - _ABORTED, S.ABORTING),
    "clear": ({S.ABORTED}, S.CLEARING),
}

# Where each acting state leads once its work is done.
DONE = {
    S.RESETTING: S.IDLE,
    S.STARTING: S.EXECUTE,
    S.EXECUTE: S.COMPLETING,
    S.COMPLETING: S.COMPLETE,
    S.HOLDING: S.HELD,
    S.UNHOLDING: S.EXECUTE,
    S.SUSPENDING: S.SUSPENDED,
    S.UNSUSPENDING: S.EXECUTE,
    S.STOPPING: S.STOPPED,
    S.ABORTING: S.ABORTED,
    S.CLEARING: S.STOPPED,
}


class PackML:
    """Synchronous and unqueued, with no callbacks: a queued machine can delay or lose a stop."""

    state: State

    def __init__(self, initial: State = State.STOPPED) -> None:
        self._machine = Machine(self, states=State, initial=initial, auto_transitions=False)
        for command, (sources, target) in COMMANDS.items():
            self._machine.add_transition(command, [*sources], target)
        for source, target in DONE.items():
            self._machine.add_transition("done", source, target)

    def allows(self, command: Command) -> bool:
        return self.state in COMMANDS[command][0]

    def fire(self, trigger: Command | Literal["done"]) -> None:
        self._machine.dispatch(trigger)
