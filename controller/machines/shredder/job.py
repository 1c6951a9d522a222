"""The phases of a job. What the bin gains is the job's weighed mass, across holds and changes of bin."""

from config.machines.shredder import steps
from config.text import Text
from controller.alarms import Fault
from controller.machines.shredder import cutting
from controller.machines.shredder.equipment import Shredder
from controller.machines.shredder.rules import CLOSE_UP, enclosure
from controller.phase import Run, Sequence
from controller.prompts import Choice

_SAME_BIN_KG = (-0.5, 5.0)  # what a bin's reading may change by, unwatched, if it was not changed
_FLOWING_KG, _LIFTING_S = 0.3, 3.0
_PAUSE_S = 30.0  # with no paper for this long, the feed ends
_LAST_PAUSE_S = 5.0  # or for this long, once the mass is made up
_CHOICES = {
    "finished": Text("Nothing is left", "No queda nada"),
    "more": Text("There is more to shred", "Queda más por triturar"),
}


def prove(s: Shredder, step: steps.Prove, run: Run) -> Sequence:
    if not run.progress.get("brought"):
        text = Text(
            "Bring the job, about {kg:g} kg, with no binders or metal. When you confirm, the horn sounds "
            "and the cutters start.",
            "Traiga el encargo, unos {kg:g} kg, sin carpetas ni metal. Al confirmar sonará la bocina "
            "y arrancarán las cuchillas.",
        )
        yield from run.ask(text.format(kg=step.mass_kg), "bring", kg=step.mass_kg)
        run.progress["brought"] = True
    for code, text, sound in enclosure(s):
        if not sound():
            raise Fault(f"unproved_{code}", text, CLOSE_UP)


def shred(s: Shredder, step: steps.Shred, run: Run) -> Sequence:
    run.aim(step.mass_kg, "kg")
    paper, progress, output = s.settings.paper, run.progress, run.batch.output
    output |= {"security_level": paper.security_level, "particle_mm2": paper.particle_mm2}
    if paper.particle_width_mm:
        output["particle_width_mm"] = paper.particle_width_mm
    output.setdefault("jams", 0)
    while True:
        _take_up_weighing(s, run)
        if progress.get("fed") and progress.get("clear"):
            if (yield from run.ask(_question(s, run), "inspect", _choice(s, run), _round(run))) == "finished":
                break
            progress |= {"fed": False, "round": progress.get("round", 0) + 1}
        elif progress.get("changing") or (progress.get("clear", True) and _bin_due(s)):
            yield from _change_bin(run)
        else:
            yield from _stint(s, run)
    run.batch.sign()
    short_kg = step.mass_kg - output["shredded_kg"]
    output["declared_kg"] = step.mass_kg
    output["unaccounted_kg"] = short_kg if abs(short_kg) > paper.tolerance * step.mass_kg else 0.0
    if feeding_s := progress.get("feeding_s"):
        output["throughput_kg_h"] = 3600 * output["shredded_kg"] / feeding_s


def _stint(s: Shredder, run: Run) -> Sequence:
    """From the horn to a standstill with the cutters clear."""
    s.working, run.progress["clear"] = True, False
    yield from s.horn.sound()
    _take_up_weighing(s, run)  # a bin just put back has settled by now
    for look_s in cutting.with_cutters(s, run, lambda: _feed_and_clear(s, run)):
        yield look_s
        _weigh(s, run)
    s.working, run.progress["clear"], run.instruction = False, True, None


def _round(run: Run) -> str:
    return str(run.progress.get("round", 0))


def _reading_kg(s: Shredder) -> float:
    if s.io.bin_kg.override is not None:
        raise Fault(
            "not_weighed",
            Text(
                "A job cannot be weighed on an overridden scale.",
                "Con la báscula puenteada no se puede pesar.",
            ),
            Text(
                "Mend the scale, or stop the job and clear the cutters in manual mode.",
                "Repare la báscula, o pare el encargo y vacíe las cuchillas en modo manual.",
            ),
        )
    return s.io.bin_kg.value


def _take_up_weighing(s: Shredder, run: Run) -> None:
    reading_kg, (least_kg, most_kg) = _reading_kg(s), _SAME_BIN_KG
    last_kg = run.progress.get("bin_kg")
    if last_kg is None or (s.io.bin_in_place.on and not least_kg < reading_kg - last_kg < most_kg):
        run.progress["bin_kg"] = reading_kg
    _weigh(s, run)


def _weigh(s: Shredder, run: Run) -> None:
    """A sudden fall counts only once it has stood: the bin's switch may be about to say that it is lifted."""
    gained_kg = _reading_kg(s) - run.progress["bin_kg"]
    steady = gained_kg > _SAME_BIN_KG[0] or run.ctx.now_s - s.weighed_s > _LIFTING_S
    if s.io.bin_kg.good and s.io.bin_in_place.on and steady:
        run.step.actual = (run.step.actual or 0.0) + gained_kg
        run.progress["bin_kg"], s.weighed_s = s.io.bin_kg.value, run.ctx.now_s
    run.batch.output["shredded_kg"] = max(run.step.actual or 0.0, 0)


def _bin_due(s: Shredder) -> bool:
    return s.io.bin_kg.above(s.settings.paper.bin_kg)


def _made_up(s: Shredder, run: Run) -> bool:
    return (run.step.actual or 0) >= (1 - s.settings.paper.tolerance) * (run.step.target or 0)


def _feed_and_clear(s: Shredder, run: Run) -> Sequence:
    """Feed until the paper stops coming or the bin is due, and run clear."""
    progress, ctx = run.progress, run.ctx
    mark_kg, mark_s = s.io.bin_kg.value, ctx.now_s
    for look_s in cutting.feed(s, run):
        if s.io.bin_kg.above(mark_kg + _FLOWING_KG) or s.mean_nm > 2 * s.settings.cutters.idle_nm:
            progress["feeding_s"] = progress.get("feeding_s", 0.0) + ctx.now_s - mark_s
            mark_kg, mark_s = s.io.bin_kg.value, ctx.now_s
        if ctx.now_s - mark_s > (_LAST_PAUSE_S if _made_up(s, run) else _PAUSE_S):
            progress["fed"] = True
        if progress.get("fed") or _bin_due(s):
            break
        yield look_s
    yield from cutting.run_clear(s, run)


def _change_bin(run: Run) -> Sequence:
    run.progress["changing"] = True
    text = Text(
        "Change the bin. When you confirm, the horn sounds and the cutters start.",
        "Cambie el contenedor. Al confirmar sonará la bocina y arrancarán las cuchillas.",
    )
    yield from run.ask(text, "change_bin", key=_round(run))
    run.progress |= {"changing": False, "round": run.progress.get("round", 0) + 1}


def _question(s: Shredder, run: Run) -> Text:
    return Text(
        "{kg:.1f} kg of the {declared:g} kg declared are shredded. Look in the hopper and around the feed: "
        "is anything left?",
        "Se trituraron {kg:.1f} kg de los {declared:g} kg declarados. Mire en la tolva y junto a la "
        "alimentación: ¿queda algo?",
    ).format(kg=run.batch.output["shredded_kg"], declared=run.step.target)


def _choice(s: Shredder, run: Run) -> Choice:
    """A job that falls short is finished only by choosing so, and one that weighed nothing cannot be."""
    if (run.step.actual or 0) < _FLOWING_KG:
        return Choice({"more": _CHOICES["more"]}, "more")
    return Choice(_CHOICES, "finished" if _made_up(s, run) else None)
