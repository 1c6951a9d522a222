"""When the batches and the memory are checkpointed: always together, and as they stand between two scans."""

from collections.abc import Iterable, Iterator

from config.text import Text
from controller.alarms import Alarm, Priority, Reaction
from controller.context import METERING_EVERY_S, Context
from controller.recorder import Recorder
from controller.unit.control import UnitControl

_EVERY_S = 5.0


class Journal:
    def __init__(self, ctx: Context, recorder: Recorder) -> None:
        self._ctx, self._recorder = ctx, recorder
        self._taken_s = 0.0

    def before_scan(self) -> None:
        checkpoints = self._ctx.checkpoints
        checkpoints.stored, checkpoints.failing = self._recorder.stored, self._recorder.trouble is not None

    def after_scan(self, units: Iterable[UnitControl]) -> None:
        ctx, checkpoints = self._ctx, self._ctx.checkpoints
        age_s = ctx.now_s - self._taken_s if self._recorder.periodic else 0.0
        metering = age_s >= METERING_EVERY_S and any(unit.recovery.metering for unit in units)
        if checkpoints.wanted or metering or age_s >= _EVERY_S:
            batches = [batch for unit in units for batch in unit.checkpoint()]
            checkpoints.taken, checkpoints.wanted, self._taken_s = checkpoints.taken + 1, False, ctx.now_s
            self._recorder.checkpoint(checkpoints.taken, batches, ctx.changed_memory())


def storage_alarms(recorder: Recorder) -> Iterator[Alarm]:
    records = Text("Records are not being stored: {why}.", "No se están guardando los registros: {why}.")
    history = Text("Trends are not being stored: {why}.", "No se están guardando las tendencias: {why}.")
    yield Alarm(
        "records",
        lambda: records.format(why=recorder.trouble),
        Text(
            "Batches in progress go on, and a new one starts only to empty a machine. "
            "Have the engineer free some disk space, or restore a backup if the database is damaged. "
            "If the alarm stays, empty the machines and restart Batán.",
            "Los lotes en curso siguen y solo arranca uno nuevo para vaciar una máquina. "
            "Pida al ingeniero que libere espacio "
            "en el disco o que restaure un respaldo si la base de datos está dañada. "
            "Si la alarma sigue, vacíe las máquinas y reinicie Batán.",
        ),
        lambda: recorder.trouble is not None,
        reaction=Reaction.NONE,
        priority=Priority.HIGH,
    )
    yield Alarm(
        "history",
        lambda: history.format(why=recorder.history_trouble),
        Text("Have the engineer check the disk.", "Pida al ingeniero que revise el disco."),
        lambda: recorder.history_trouble is not None,
        reaction=Reaction.NONE,
        priority=Priority.LOW,
    )
    missed = Text("A scheduled backup was not made.", "No se hizo un respaldo programado.")
    yield Alarm(
        "backup",
        lambda: missed + (recorder.backup_trouble or Text("", "")),
        Text(
            "Have the engineer check the backup disk. It is tried again every 10 minutes.",
            "Pida al ingeniero que revise el disco de respaldo. Se reintenta cada 10 minutos.",
        ),
        lambda: recorder.backup_trouble is not None,
        reaction=Reaction.NONE,
        priority=Priority.LOW,
    )
