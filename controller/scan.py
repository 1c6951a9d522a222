"""The scan: one synchronous step from inputs to outputs, with no I/O in it."""

import logging
import math
import time
from collections.abc import Callable, Iterator, Sequence, Set
from functools import partial

from config.plant import Plant
from config.text import Text
from controller import health
from controller.alarms import AlarmState, update_all
from controller.cell import Cell, cells_of
from controller.commands import Command, UnitCommand
from controller.context import Context, Refused
from controller.journal import Journal, storage_alarms
from controller.packml import State
from controller.power import Supply
from controller.recorder import DOUBT, Doubt, Recorder
from controller.timing import ScanTiming
from controller.unit import UnitControl
from drivers.image import ProcessImage

log = logging.getLogger(__name__)

_RECORD_EVERY_S = 1.0
_FAILED = Text("A program error stopped the command.", "Un error del programa impidió la orden.")


class Controller:
    def __init__(
        self,
        plant: Plant,
        recorder: Recorder | None = None,
        wall: Callable[[], float] = time.time,
        *,
        supervised: bool = True,
    ) -> None:
        self.plant = plant
        self.timing = ScanTiming()
        self.image = image = ProcessImage(plant)
        self.recorder = recorder = recorder or Recorder()
        self.ctx = ctx = Context(plant, recorder.memory(), wall)
        self._device_alarms = [
            AlarmState(name, alarm, ctx, recorder.log_alarm)
            for name, device in image.devices.items()
            for alarm in health.device_alarms(device, image.inputs[name])
        ]
        supply = Supply(ctx)
        self.units = {
            name: UnitControl(
                unit,
                image,
                [a for a in self._device_alarms if a.source in unit.devices],
                ctx,
                recorder,
                supply,
                supervised=supervised,
            )
            for name, unit in plant.units.items()
        }
        self._cells = cells_of(self.units.values(), self._device_alarms)
        ctx.at_work = lambda name: bool(self.units[name].batch or self.units[name].jogs)
        self._storage_alarms = [
            AlarmState("storage", a, ctx, recorder.log_alarm) for a in storage_alarms(recorder)
        ]
        self._journal = Journal(ctx, recorder)
        self._record_due_s = 0.0

    @property
    def alarms(self) -> Iterator[AlarmState]:
        yield from self._device_alarms
        yield from self._storage_alarms
        for unit in self.units.values():
            yield from unit.alarms.own.values()

    def scan(
        self, now_s: float, commands: Sequence[Command] = (), devices: Set[str] | None = None
    ) -> list[Text | None]:
        """Inputs, twin, alarms, commands, states, sequences, interlocks, outputs.

        With `devices` and no command, only the units around those are scanned, so their reaction does not
        wait for the other units' logic. Returns, for each command, None or the reason it was refused.
        """
        began_s = time.perf_counter()
        ctx, image = self.ctx, self.image
        ctx.now_s, ctx.next_step_s = now_s, math.inf
        if image.scanned_s is None:
            self._recover()
            devices = None
        self._journal.before_scan()
        update_all(self._storage_alarms)
        refusals = []
        if commands:  # one may concern any unit, so all observe before it, and act after it
            sound = [self._observe(cell) for cell in self._cells]
            ctx.dt_s = 0.0
            refusals = [self._apply(command) for command in commands]
            for cell, units in zip(self._cells, sound, strict=True):
                self._act(cell, units)
        else:
            for cell in self._cells:
                if devices is None or not devices.isdisjoint(cell.devices):
                    self._act(cell, self._observe(cell))
        image.scanned_s = min([cell.scanned_s for cell in self._cells])
        self._record()
        self.timing.ended(began_s)
        return refusals

    def unscanned_since(self, then_s: float) -> set[str]:
        """The devices of every unit whose last scan was no later."""
        return {device for cell in self._cells if cell.scanned_s <= then_s for device in cell.devices}

    def _observe(self, cell: Cell) -> list[UnitControl]:
        """Returns the units that did so without an error."""
        ctx = self.ctx
        ctx.dt_s = ctx.now_s - cell.scanned_s
        self.image.expire(ctx.now_s, cell.devices)
        update_all(cell.alarms)
        return [unit for unit in cell.units if _isolated(unit, unit.observe)]

    def _act(self, cell: Cell, units: list[UnitControl]) -> None:
        ctx = self.ctx
        ctx.dt_s, cell.scanned_s = ctx.now_s - cell.scanned_s, ctx.now_s
        for unit in units:
            _isolated(unit, unit.act)

    def _recover(self) -> None:
        for cell in self._cells:
            cell.scanned_s = self.ctx.now_s
        unfinished, doubt = self.recorder.unfinished(), self.ctx.remember(DOUBT, Doubt)
        for name, unit in self.units.items():
            if doubt.pending:
                _isolated(unit, unit.machine.doubt_contents)
            _isolated(unit, partial(unit.recover, [batch for batch in unfinished if batch.unit == name]))
        doubt.pending = False

    def shut_down(self) -> None:
        """Hold every unit. Go on scanning until they are `settled`."""
        for unit in self.units.values():
            _isolated(unit, unit.shut_down)

    @property
    def settled(self) -> bool:
        return all(unit.state is State.ABORTED or unit.settled for unit in self.units.values())

    def _apply(self, command: Command) -> Text | None:
        refusal = None
        try:
            command.apply(self)
        except Refused as refused:
            refusal = refused.reason
        except Exception as error:
            refusal = _FAILED
            if isinstance(command, UnitCommand):
                self.units[command.unit].crash(error)
            else:
                log.exception("Error in a command")
        if (entry := command.for_audit()) is not None:
            self.ctx.checkpoints.want()
            self.recorder.audit(self.ctx.wall(), command.by, entry, refusal.en if refusal else None)
        return refusal

    def _record(self) -> None:
        ctx = self.ctx
        if ctx.now_s >= self._record_due_s:
            self._record_due_s = ctx.now_s + _RECORD_EVERY_S
            self.recorder.sample(ctx.wall(), self.image)
        self._journal.after_scan(self.units.values())


def _isolated(unit: UnitControl, work: Callable[[], None]) -> bool:
    """Do one unit's work so that an error in it stops that unit alone."""
    try:
        work()
    except Exception as error:
        unit.crash(error)
        return False
    return True
