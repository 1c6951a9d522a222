"""What must never happen at the agitator."""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from config.signals import Signal
from simulators.machines.agitator import AgitatorSimulator
from simulators.observer.harms import SCALD_C, SPILL_L, Growth, Rule, Scene, unannounced
from twin.line import Pulp

_TURNING_RPM = 10.0  # the impeller's tip then moves a hand's breadth in a second
_DRY_S = 60.0  # that a long shaft may whip with no pulp to steady it


def rules(a: AgitatorSimulator, scene: Scene) -> Iterator[Rule]:
    io, inlets = a.io, [a.io.water.valve, a.io.white_water.valve]
    top_l, vat_l = a.settings.tank.height_m * a.physics.l_per_m, a.settings.vats.volume_l

    def spills(code: str, when: Callable[[], object], by: Sequence[Signal]) -> Rule:
        return Rule(code, Growth(lambda: a.spilled.volume_l, when, SPILL_L), by, warn_s=0)

    def vat_brims() -> bool:
        """A person who jogs the hose is looking at the vat."""
        return (
            scene.working
            and a.hose.position > 0
            and any(v.volume_l > 0.99 * vat_l for v in a.line.vats.values())
        )

    yield Rule("entanglement", lambda: abs(a.shaft.rpm) > _TURNING_RPM, [io.skimmer, "skim"], 0)
    yield Rule("scald", lambda: a.temperature_c > SCALD_C and a.water_c() > SCALD_C, inlets[:1], 4)
    yield Rule("dry_running", lambda: a.pulp.volume_l < a.physics.min_l / 2, [io.impeller.run], _DRY_S)
    yield spills("overflow", lambda: a.pulp.volume_l > 0.99 * top_l, inlets)
    yield spills("vat_overflow", vat_brims, [io.hose.valve])
    if io.horn.fitted:
        yield unannounced(io.impeller.run, lambda: io.horn.value, scene)
    if io.hose_connected.fitted:
        yield spills("pulp_on_the_floor", lambda: a.outlet.position > 0 and not a.coupled, [io.outlet.valve])


def emptied(a: AgitatorSimulator) -> bool:
    return a.pulp.water_l < SPILL_L


def leave(a: AgitatorSimulator, chance: Random) -> None:
    """As some earlier shift might have left it."""
    a.pulp = Pulp.of_volume(chance.choice([0.1, 0.4, 0.7, 0.99]) * a.physics.max_l)
    a.temperature_c = chance.uniform(20, 1.2 * a.settings.tank.max_c)
    a.hose_connected = chance.random() < 0.5
