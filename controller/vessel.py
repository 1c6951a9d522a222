"""A tank under the single-fault rule: the most liquor and heat that it could hold."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from config.kind import Trust
from config.signals import Derived, TankIO
from config.text import Text
from controller import phase
from controller.actuators import Meter, StrayFlow, Valve
from controller.alarms import Alarm
from controller.bounds import Bounds, Quantity
from controller.machine import Machine
from controller.prompts import Number
from twin.physics import WATER_KJ_KG_K, lag

_METER = 0.1  # how far a water meter and a level may differ over a fill
_STIRRED_S, _DRAINING_S, _CALM_S = 1.8, 1.0, 0.3  # smoothing; the first takes slosh out
_SETTLES_S, _RIPPLE_M = 20.0, 0.006
_LAG_S = 20.0  # the longest that heat takes from a valve to the thermometer
_LOSS, _SURROUNDINGS_K = 2.0, 10.0  # how far the loss to the room, and room and mains, may be from the file's
_MOVES_K = 0.2  # a thermometer that moves this far is not stuck
_HARMLESS_C = 45.0
_UNRECORDED_S = 8.0
_STRAY_S = 10.0  # of the usual flow

_SIGHT_GLASS = Text(
    "Without opening anything, read the level at the sight glass, and enter it in cm: 0 if it is empty.",
    "Sin abrir nada, lea el nivel en el visor y escríbalo en cm: 0 si está vacío.",
)
_HAND_THERMOMETER = Text(
    "Without opening anything, take the temperature with a hand thermometer, and enter it.",
    "Sin abrir nada, tome la temperatura con un termómetro de mano y escríbala.",
)
_IF_LEVEL_RIGHT = Text(
    "If the sensor is right, look for a leak and check the water meter. "
    "If all is sound, raise trust.level_l in the plant file.",
    "Si el sensor está bien, busque una fuga y revise el medidor de agua. "
    "Si todo está bien, suba trust.level_l en el archivo de planta.",
)


@dataclass(frozen=True)
class Shape:
    litres_at: Callable[[float], float]  # a level in metres
    height_m: float
    drained_l: float
    full_l: float  # a high-level switch is on by here,
    nearly_full_l: float  # and off below this
    fill_l_s: float
    outlet_l_s: Callable[[float], float]  # from so many litres


class Unproved(NamedTuple):
    """What a heater's lag and evaporation are said to do. They put off a doubt, and lower no bound."""

    stored_kw: float = 0.0  # going into the heater; negative as it comes out
    vapour_kw: float = 0.0
    late_kw: float = 0.0  # coming out, of heat that was seen to go missing


_NOTHING = Unproved()


@dataclass
class _Water:
    poured_l: float = 0.0  # metered in, less the most that the outlet can have let out
    surplus_l: float = 0.0  # of that, what the meter alone speaks for


class Vessel:
    """Call `follow_level`, then `follow_heat`, in every scan."""

    def __init__(
        self,
        machine: Machine,
        io: TankIO,
        shape: Shape,
        trust: Trust,
        inlets: Sequence[Valve],
        heat_mend: Text,
    ) -> None:
        """`heat_mend` says what to see to when a doubted thermometer turns out to be right."""
        self._io, self._shape, self._site, self._ctx = io, shape, machine.unit.site, machine.ctx
        self._inlets = [inlet for inlet in inlets if inlet.fitted]
        self.weakest, self.strongest = 1 - trust.supplies, 1 / (1 - trust.supplies)  # of the plant file's
        top_l = shape.litres_at(shape.height_m)
        level = Quantity(
            sensor=io.level_m,
            unit="L",
            top=top_l,
            tolerance=trust.level_l,
            if_right=_IF_LEVEL_RIGHT,
            question=_SIGHT_GLASS,
            expects=Number(0, round(100 * shape.height_m), "cm"),
            per_answer=0.01,
            convert=shape.litres_at,
            borne_out=self._switches_bear_out,
            mark=shape.drained_l,
            unrecorded=_UNRECORDED_S * self.strongest * shape.outlet_l_s(shape.full_l),
        )
        heat = Quantity(
            sensor=io.temperature_c,
            unit="°C",
            top=100.0,
            tolerance=trust.temperature_k,
            if_right=heat_mend,
            question=_HAND_THERMOMETER,
            expects=Number(0, 100, "°C"),
            borne_out=lambda c, within_k: self._second_c is None or abs(c - self._second_c) <= within_k,
            unmetered=True,
            harmless=_HARMLESS_C,
        )
        self.level, self.heat = Bounds(level, self._ctx), Bounds(heat, self._ctx)
        self.level.on_confirmed = self._take_level
        self._water = self._ctx.remember(f"{io.unit}.water", _Water)
        self._meter = Meter(io.water_meter_l)
        self._stray = StrayFlow(self._meter, self._ctx, _STRAY_S * shape.fill_l_s, self._inlets[0].travel_s)
        machine.bounds += [self.level, self.heat]
        self.by_either = False  # a request: fill until either meter or level says enough, and judge after
        self.metered_l = self.gone_l = 0.0  # in this scan; what has gone is proved gone through the outlet
        self.sure_l = 0.0  # the liquor that both the meter and the level, or a person, vouch for
        self._in_l = 0.0, 0.0  # the least and the most that came in, in this scan
        self._inlet_s = self._warming_k_s = self._cooling_k_s = self._unfelt_k = self._excused_k = 0.0
        self._moved_c = self._vapour_k = 0.0  # the reading when it last moved, and the vapour's work since
        self._second_c: float | None = None
        self._attended_s = self._stirred_s = -math.inf
        self.stirred = False
        self._dry_l = shape.drained_l  # once drained, it takes as much again, in drips, to undo that
        self._mean_m, self._crest_s, self._trough_s = 0.0, -math.inf, -math.inf

    @property
    def drained(self) -> bool:
        return self.level.below(self._dry_l) and self._outlet_did_its_work and self._switch_is_dry

    @property
    def may_be_drained(self) -> bool:
        """Either it is, or only a person's word is lacking."""
        return self.level.may_be_below(self._dry_l) and self._outlet_did_its_work and self._switch_is_dry

    @property
    def _outlet_did_its_work(self) -> bool:
        return self._water.poured_l < self._shape.drained_l

    @property
    def _switch_is_dry(self) -> bool:
        return not (self._io.level_empty.off and self.level.trusted)

    def prove_drained(self, run: phase.Run) -> phase.Sequence:
        if self.may_be_drained:
            yield from self.level.prove_below(run, self._dry_l)

    def room_l(self, full_l: float) -> float:
        """What may still go in before it holds `full_l`."""
        high = self._io.level_high.on and self.level.trusted
        return 0.0 if high or self.level.in_dispute else full_l - self.level.most

    def covers(self, litres: float) -> bool:
        """Whether it holds at least this, by the meter and by the level."""
        return self.level.trusted and self.level.value > litres and self._water.poured_l > litres

    def show(self, signal: Derived, litres: float) -> None:
        """Publish a volume, which is no better than the level that it rests on."""
        level = self._io.level_m
        signal.doubt = None if level.good else level.doubt
        if level.good or level.sensed is not None:
            signal.set(litres, self._ctx.now_s)
        else:
            signal.spoil()

    def _take_level(self) -> None:
        self._water.poured_l = self.level.value

    def _switches_bear_out(self, litres: float, within_l: float) -> bool:
        io, shape = self._io, self._shape
        strict = within_l < self.level.quantity.tolerance  # a person is looking, and the liquor is at rest
        return not (
            (io.level_high.on and litres < shape.nearly_full_l - within_l)
            or (io.level_high.off and litres > shape.full_l + within_l)
            or (io.level_empty.on and litres > shape.drained_l + within_l)
            or (io.level_empty.off and strict and litres < shape.drained_l)
        )

    def judge_fill(self, run: phase.Run, metered_l: float) -> phase.Sequence:
        """After a fill `by_either`, which by the meter should have left this much."""
        level = self.level
        level.sensor.suspect = level.trusted and abs(level.value - metered_l) > level.quantity.tolerance
        yield from level.settle(run, emptying=True)

    def follow_level(
        self,
        *,
        stirred: bool,
        outlet_open: bool,
        outlet_shut: bool,
        outflow: tuple[float, float, float] = (1, 1, 1),
        added_l: float = 0.0,
        taken_l: float = 0.0,
        attended: bool = False,
        vanishes: bool = False,
    ) -> None:
        """The outlet may be proved open, proved shut, or neither.

        `outflow` scales its flow: the least, the likeliest and the most. Up to `added_l` and `taken_l` came
        and went by other ways. While `attended`, or with no work in hand, people may put anything in. While
        liquor `vanishes`, as into a dry load, the level may fall as it likes.
        """
        level, water, shape, dt_s = self.level, self._water, self._shape, self._ctx.dt_s
        self.stirred = stirred
        metered_l, least_l, most_l = self._inflow_l()
        water.poured_l += metered_l
        shows = not vanishes or level.value > shape.drained_l
        low, expected, high = least_l - taken_l, metered_l * shows, most_l + added_l
        level.runs_out(not outlet_shut)
        if not outlet_shut:
            low -= self.strongest * outflow[2] * shape.outlet_l_s(level.most) * dt_s
        if outlet_open:
            expected -= outflow[1] * shape.outlet_l_s(level.value) * dt_s
            high -= self.weakest * outflow[0] * shape.outlet_l_s(level.reckoned) * dt_s
        if attended:
            self._attended_s = self._ctx.now_s
        rises = self._ctx.now_s - self._attended_s < _SETTLES_S or not self._ctx.at_work(self._io.unit)
        if self._heaves() or stirred:
            self._stirred_s = self._ctx.now_s
        sloshes = self._ctx.now_s - self._stirred_s < _SETTLES_S
        smooth_s = (_STIRRED_S if outlet_shut else _DRAINING_S) if sloshes else _CALM_S
        level.follow(low, expected, high, smooth_s, rises=rises, falls=vanishes)
        self._dry_l = shape.drained_l * (2 if self.drained and not outlet_open else 1)
        before_l = self.sure_l
        if outlet_open:
            out_l = self.strongest * outflow[2] * shape.outlet_l_s(water.poured_l) * dt_s
            water.poured_l = max(water.poured_l - out_l, min(water.poured_l, level.value))
            self.sure_l = min(before_l, level.most)
        else:
            self.sure_l = 0.0 if level.in_dispute else self._vouched_l(metered_l)
        self.gone_l = before_l - self.sure_l if outlet_open else 0.0

    def _vouched_l(self, metered_l: float) -> float:
        """With no level to bear it out, the meter counts for no more than the inlet's time open."""
        water, held_l = self._water, min(self.level.value, self._water.poured_l)
        surplus_l = water.surplus_l + metered_l - self._shape.fill_l_s * self._ctx.dt_s * self._running
        water.surplus_l = 0.0 if self.level.trusted else min(max(surplus_l, 0), held_l)
        return held_l - water.surplus_l

    @property
    def _running(self) -> bool:
        return self._ctx.now_s - self._inlet_s <= self._inlets[0].travel_s

    def _heaves(self) -> bool:
        """Whether the level has lately been both above and below its own mean."""
        now_s, level_m = self._ctx.now_s, self._io.level_m.sensed or 0.0
        if level_m > self._mean_m + _RIPPLE_M:
            self._crest_s = now_s
        elif level_m < self._mean_m - _RIPPLE_M:
            self._trough_s = now_s
        self._mean_m = lag(self._mean_m, level_m, self._ctx.dt_s, _STIRRED_S)
        return now_s - min(self._crest_s, self._trough_s) < _SETTLES_S / 4

    def _inflow_l(self) -> tuple[float, float, float]:
        """As metered, at the least and at the most."""
        now_s, meter = self._ctx.now_s, self._io.water_meter_l
        self.metered_l = metered_l = self._meter.take()
        if asked := any(inlet.output.value for inlet in self._inlets):
            self._inlet_s = now_s
        self._stray.follow(metered_l, asked=asked)
        running = self._running
        timed_l = self.strongest * self._shape.fill_l_s * self._ctx.dt_s * running
        self._in_l = (1 - _METER) * metered_l * running, max((1 + _METER) * metered_l, timed_l)
        if self.by_either or not meter.measured:
            return metered_l, 0.0, self._in_l[1]
        return metered_l, (1 - _METER) * metered_l, (1 + _METER) * metered_l

    def follow_heat(
        self,
        capacity_kj_k: tuple[float, float],
        heating_kw: float,
        loss_kw_per_k: float,
        cooler_kw_per_k: float = 0.0,
        *,
        rises: bool = False,
        empty: bool = False,
        unproved: Unproved = _NOTHING,
    ) -> None:
        """The capacity is the least and the most. With `rises`, heat may come unaccounted."""
        heat, site, (light, heavy) = self.heat, self._site, capacity_kj_k
        dt_s = heat.dt_s or 1e-6
        cold = site.ambient_c - _SURROUNDINGS_K, site.water_c - _SURROUNDINGS_K
        warm = site.ambient_c + _SURROUNDINGS_K, site.water_c + _SURROUNDINGS_K
        room_kj_k, cooler_kj_k = loss_kw_per_k * dt_s, cooler_kw_per_k * dt_s
        slowest = room_kj_k / _LOSS, self.weakest * cooler_kj_k + WATER_KJ_KG_K * self._in_l[0]
        quickest = room_kj_k * _LOSS, self.strongest * cooler_kj_k + WATER_KJ_KG_K * self._in_l[1]
        cooled_k = warmed_k = surely_k = 0.0
        for cold_c, warm_c, slow_kj_k, quick_kj_k in zip(cold, warm, slowest, quickest, strict=True):
            share = -math.expm1(-quick_kj_k / light)
            cooled_k += share * max(heat.value - cold_c, 0)
            warmed_k += share * max(warm_c - heat.reckoned, 0)
            surely_k -= math.expm1(-slow_kj_k / heavy) * max(heat.reckoned - warm_c, 0)
        least_k = self.weakest * heating_kw * dt_s / heavy
        warmed_k += self.strongest * max(heating_kw, unproved.late_kw) * dt_s / light
        # The thermometer goes on moving after the cause has stopped, and starts late.
        cooling_k_s, warming_k_s = cooled_k / dt_s, warmed_k / dt_s
        self._cooling_k_s = max(lag(self._cooling_k_s, cooling_k_s, dt_s, _LAG_S), cooling_k_s)
        self._warming_k_s = max(lag(self._warming_k_s, warming_k_s, dt_s, _LAG_S), warming_k_s)
        self._unfelt_k = lag(self._unfelt_k, _LAG_S * least_k / dt_s, dt_s, _LAG_S)
        excused_k = self.weakest * unproved.stored_kw * dt_s / heavy
        self._vapour_k += self.strongest * unproved.vapour_kw * dt_s / light
        if abs(heat.value - self._moved_c) > _MOVES_K:  # or vapour would excuse a stuck one's steam for ever
            excused_k, self._vapour_k, self._moved_c = excused_k + self._vapour_k, 0.0, heat.value
        self._excused_k = max(min(self._excused_k, heat.behind) + excused_k, 0)
        heat.allow(self._unfelt_k + self._excused_k)
        second, was_c = self._io.temperature2_c, self._second_c or self._io.temperature2_c.value
        self._second_c = lag(was_c, second.value, dt_s, 2 * _CALM_S) if second.measured else None
        low, high = least_k - self._cooling_k_s * dt_s, self._warming_k_s * dt_s - surely_k
        expected = 0.0 if heat.trusted else (low + high) / 2
        heat.follow(low, expected, high, _CALM_S, rises=rises or empty, falls=empty)

    def alarms(self) -> Iterator[Alarm]:
        yield self._stray.alarm(
            "water_stray",
            Text("Water is coming in with its valve off.", "Entra agua con la válvula apagada."),
            Text(
                "Shut the water by hand, and check its valve.", "Cierre el agua a mano y revise su válvula."
            ),
        )
