"""What the drum holds: the best estimate, and the bounds beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from config.machines.washer.signals import WasherIO
from config.signals import Quality
from config.text import Text
from config.tuning import fitted_on
from controller.actuators import Valve
from controller.dosing import DosingPump
from controller.machine import Machine
from controller.machines.washer.heater import Heater
from controller.machines.washer.mixing import Mixing
from controller.residue import UNKNOWN, Residue
from controller.vessel import Shape, Unproved, Vessel
from twin.machines.washer.physics import Charge, WasherPhysics
from twin.physics import LATENT_KJ_KG, WATER_KJ_KG_K

_LEVEL_TRUST, _LEVEL_TRUST_L = 0.1, 20.0  # the meters stand unless the level disagrees by more than this
_LEAST_HELD, _MOST_HELD = 0.75, 1.7  # what a load may hold, over the plant file's figure
_MIXES_S, _SOAKING = 10.0, 1 / 30  # of turning, for a rinse to count at all; standing does this share
_WEAK_STEAM, _JUDGED_K, _LAG_S = 0.85, 8.0, 20.0
_PACED_K, _PACED_LOSS = 16.0, 1.5  # a gradient's pulses take longer to judge, and the room takes more
_SUMP_L = 5.0  # what a drain leaves beside the load, and what the level cannot tell of the load's own
_WORST_G_L = 100.0  # what a bath that nobody knows is taken to hold
_IF_THERMOMETER_RIGHT = Text(
    "If the bath is truly hotter, shut the steam by hand: its valve is passing. If colder, check the boiler. "
    "If all is sound, correct heat.steam_kw or raise trust.supplies in the plant file.",
    "Si el baño está de verdad más caliente, cierre el vapor a mano: su válvula no cierra. Si está más frío, "
    "revise la caldera. Si todo está bien, corrija heat.steam_kw o suba trust.supplies "
    "en el archivo de planta.",
)


@dataclass
class Contents(Charge):
    """The best estimate. It outlives a batch, and a restart."""

    bath_l: float = 0.0  # the bath as filled, which g/L refer to
    dosed: list[str] = field(default_factory=list)  # into this bath
    unknown: bool = False  # the records were lost or restored, so the rest of this may be untrue
    soaking: bool = False  # in its first bath, which shows how much water the load holds
    mixed: bool = False  # incompatible chemicals have met in this bath
    missing_l: float = 0.0  # gone with no drain: through a leak, or into a load heavier than was typed
    unseen: bool = False  # the records are new, and no batch has begun since
    assumed_l_per_kg: float | None = None  # the plant file's retention, when the residue was reckoned


@dataclass
class _Steam:
    share: float = 1.0  # of the plant file's figure, as last found with a thermometer that a person confirmed


class Account:
    def __init__(
        self, machine: Machine, io: WasherIO, physics: WasherPhysics, water: Valve, drain: Valve
    ) -> None:
        unit, settings, bath = machine.unit, physics.settings, physics.settings.bath
        self._ctx, self._io, self._physics, self._settings = machine.ctx, io, physics, settings
        self._water, self._drain, self._known = water, drain, unit.chemicals
        shape = Shape(
            litres_at=physics.free_at_level_l,
            height_m=settings.drum.diameter_m,
            drained_l=bath.drained_l,
            full_l=bath.max_liquor_l,
            nearly_full_l=bath.max_liquor_l - settings.capacity_kg * bath.retention_l_per_kg,
            fill_l_s=bath.fill_l_min / 60,
            outlet_l_s=physics.drain_l_s,
        )
        self._new = not self._ctx.recalls(f"{unit.name}.contents")
        self.contents = self._ctx.remember(f"{unit.name}.contents", Contents)
        self.vessel = Vessel(machine, io, shape, settings.trust, [water], _IF_THERMOMETER_RIGHT)
        self.residue = Residue(unit, self._ctx, physics.dilute_g_l, self.contents.liquor.chemicals_kg)
        self._lag_is_fitted = bool(fitted_on(unit, "heat.heater_lag_s"))
        self.heater = Heater(physics, fitted=self._lag_is_fitted)
        self._vapour_is_fitted = bool(fitted_on(unit, "heat.evaporation_l_h"))
        self._steam = self._ctx.remember(f"{unit.name}.steam", _Steam)
        self.vessel.heat.on_confirmed = self._take_steam
        self.paced = False  # set in each scan of a gradient, whose pulses of steam are judged as one
        self._ran_out = self.vessel.level.running_out  # the last run ended in mid-drain
        self._soaked_s = self._steamed_s = self._due_k = self._from_c = self._weak_share = 0.0
        self._mixing_s = _MIXES_S
        self._mixing = Mixing(unit.name, self._ctx, bath.exchange_s, self.residue.kg)
        self.contents.unseen |= self._new
        if (
            before := self.contents.assumed_l_per_kg
        ) is not None:  # an edit of the plant file dilutes nothing
            self.residue.keep(max(self.wet_l / self._wet_l(before), 1))
        self.contents.assumed_l_per_kg = bath.retention_l_per_kg
        renamed = self._new and self._ctx.orphans("contents")
        if renamed or (self.contents.unknown and UNKNOWN not in self.residue.kg):
            self.doubt()

    @property
    def cool_to_open(self) -> bool:
        return self.vessel.heat.below(self._settings.heat.max_open_c)

    @property
    def room_l(self) -> float:
        """By the meters and by the level alike."""
        most_l, held_l = self._settings.bath.max_liquor_l, self._physics.held_l(self.contents)
        return min(self.vessel.room_l(most_l - held_l), most_l - self.contents.liquor.volume_l)

    @property
    def wet_l(self) -> float:
        """The most liquor that a drain leaves, and so carries over."""
        return self._wet_l(self._settings.bath.retention_l_per_kg)

    def _wet_l(self, assumed: float) -> float:
        retention = max(self.contents.retention_l_per_kg or _MOST_HELD * assumed, assumed)
        return self.contents.load_kg * retention + _SUMP_L

    @property
    def dissolving_l(self) -> float:
        return self.wet_l + self.vessel.sure_l

    @property
    def hidden_l(self) -> float:
        """What a load heavier than was typed may carry over besides. It is never counted as diluting."""
        room_kg = max(self._settings.capacity_kg - self.contents.load_kg, 0)
        return min(self.contents.missing_l, room_kg * self._settings.bath.retention_l_per_kg)

    @property
    def families(self) -> set[str]:
        """Of what has been dosed into this bath."""
        return {family for c in self.contents.dosed if c in self._known for family in self._known[c].families}

    @property
    def absorbing(self) -> bool:
        """Whether the load may still be taking up water."""
        contents = self.contents
        most_l = contents.load_kg * _MOST_HELD * self._settings.bath.retention_l_per_kg
        return contents.soaking and contents.liquor.volume_l - self.vessel.level.value <= most_l

    def bath_l(self, ratio: float | None) -> float:
        """The liquor for a ratio, with more where this load would leave too little free."""
        least_l = self._physics.soaked_l(self.contents) + self._settings.bath.min_free_l
        return max(self._physics.bath_l(self.contents.load_kg, ratio), least_l)

    def book(self, chemical: str, kg: float) -> None:
        self.contents.liquor.add(chemical, kg)
        self.residue.add(chemical, kg)
        self.contents.mixed |= self.residue.met(chemical, self.dissolving_l)
        if chemical not in self.contents.dosed:
            self.contents.dosed.append(chemical)

    def load(self, load_kg: float, stones_kg: float) -> None:
        contents = self.contents
        if not contents.load_kg:
            contents.missing_l = 0.0
        elif load_kg < contents.load_kg:  # what was taken out took its share of the liquor
            self.residue.keep(load_kg / contents.load_kg)
            share_l = self._physics.held_l(contents) * (1 - load_kg / contents.load_kg)
            contents.liquor.remove(share_l)
            contents.missing_l += share_l  # only the typed weight says so
        contents.load_kg, contents.stones_kg, contents.soaking = load_kg, stones_kg, load_kg > 0
        self._soaked_s = 0.0

    def take_up(self, liquor_l: float) -> None:
        """In a replay, which begins with whatever was in the drum."""
        self.contents.liquor.volume_l, self._new = liquor_l, False
        self.contents.soaking &= liquor_l < self._settings.bath.drained_l

    def unload(self) -> None:
        vars(self.contents).update(vars(Contents(assumed_l_per_kg=self.contents.assumed_l_per_kg)))
        self.residue.keep(0)

    def doubt(self) -> None:
        self.contents.unknown = True
        self.residue.add(UNKNOWN, _WORST_G_L / 1000 * self._settings.bath.max_liquor_l)

    def presume_the_worst(self, load_kg: float) -> None:
        """Of a load that nobody knows. It may be dry, hold the most that any does, or fill the drum."""
        contents = self.contents
        contents.load_kg, contents.stones_kg = load_kg, 0.0
        contents.unknown, contents.soaking, contents.retention_l_per_kg = False, False, None
        contents.liquor.volume_l = self._physics.soaked_l(contents) + self.vessel.level.value
        contents.missing_l = self._settings.bath.max_liquor_l
        self.residue.kg[UNKNOWN] = _WORST_G_L / 1000 * self.dissolving_l
        self._mixing.forget()

    def follow_liquor(
        self, pumps: Mapping[str, DosingPump], steam_kw: float, *, stirred: bool, may_leak: bool
    ) -> None:
        vessel, contents, drain, io = self.vessel, self.contents, self._drain, self._io
        added_l = 0.0
        for chemical, pump in pumps.items():
            if (stock_l := pump.take_l()) or pump.uncounted_kg:
                added_l += max(stock_l, 0)
                self.book(chemical, stock_l * pump.settings.stock_kg_per_l)
                self.residue.add(chemical, pump.uncounted_kg)
                pump.uncounted_kg = 0.0
        condensed_l = self._settings.heat.direct_steam * steam_kw * self._ctx.dt_s / LATENT_KJ_KG
        contents.liquor.volume_l += added_l + condensed_l
        vessel.follow_level(
            stirred=stirred,
            outlet_open=drain.flowing,
            outlet_shut=drain.is_closed,
            added_l=added_l + vessel.strongest * condensed_l,
            vanishes=may_leak or self.absorbing,
        )
        contents.liquor.volume_l += vessel.metered_l
        if self._new and vessel.level.usable:  # with no record of it, a bath may hold anything
            self._new = False
            if not vessel.drained:
                self.doubt()
        self._mixing_s += self._ctx.dt_s * (1 if io.standstill.off else _SOAKING)
        if vessel.metered_l and not stirred:
            self._mixing_s = 0.0
        if vessel.gone_l and self._mixing_s >= _MIXES_S and not contents.unknown:
            stays_l = self.dissolving_l + self.hidden_l
            self.residue.keep(stays_l / (stays_l + vessel.gone_l), self._mixing.unmixed.kg)
        turning = io.standstill.off and bool(io.drum.run.value)
        self._mixing.follow(vessel.sure_l, self.wet_l, turning=turning, shut=drain.is_closed)
        if contents.soaking:
            self._learn_retention(stirred=stirred)
        if vessel.level.usable and not vessel.by_either:
            self._check_against_level()
        free_l = vessel.level.value
        if drain.is_open:
            if vessel.level.trusted:  # unsmoothed, as a drain is over in seconds
                free_l = self._physics.free_at_level_l(io.level_m.sensed or 0)
            if vessel.drained:
                contents.bath_l, contents.dosed, contents.mixed = 0.0, [], False
                for pump in pumps.values():
                    pump.doubts.stray_kg = 0.0  # it has gone, and is no part of a later bath's dose
        vessel.show(io.free_liquor_l, free_l)
        vessel.show(io.liquor_l, contents.liquor.volume_l)

    def _learn_retention(self, *, stirred: bool) -> None:
        """What was metered in and does not show on the level is in the load."""
        contents, level, bath = self.contents, self.vessel.level, self._settings.bath
        self._soaked_s = 0.0 if self._water.busy else self._soaked_s + self._ctx.dt_s * stirred
        settled = self._drain.busy or self._soaked_s > bath.soak_s
        if not level.trusted:
            if (
                level.sensor.stamp_s is not None and level.sensor.quality is not Quality.STALE
            ):  # it has failed
                contents.retention_l_per_kg, contents.soaking = None, False
        elif settled:
            contents.soaking = level.value <= bath.drained_l
        elif self._drain.is_closed:
            share = (
                (contents.liquor.volume_l - level.value) / contents.load_kg / (bath.retention_l_per_kg or 1)
            )
            contents.retention_l_per_kg = min(max(share, _LEAST_HELD), _MOST_HELD) * bath.retention_l_per_kg

    def _check_against_level(self) -> None:
        """Correct the best estimate by the level. No hazard falls by this."""
        liquor, seen_l = self.contents.liquor, self.vessel.level.value
        booked_l = self._physics.free_l(self.contents)
        slack_l = _LEVEL_TRUST * booked_l + _LEVEL_TRUST_L
        ran_out, self._ran_out = self._ran_out, self._ran_out and not self.vessel.level.trusted
        kept_l = seen_l if self._drain.is_open or ran_out else seen_l + slack_l
        if booked_l > kept_l:
            liquor.remove(booked_l - kept_l)
            self.contents.missing_l += (booked_l - kept_l) * (self._drain.is_closed and not ran_out)
        elif seen_l > booked_l + slack_l and not (self._drain.busy or self.contents.soaking):
            liquor.volume_l = seen_l - slack_l + self._physics.soaked_l(self.contents)

    def follow_heat(self, steam_kw: float, *, cooling: bool) -> None:
        contents, heat = self.contents, self._settings.heat
        light = heavy = self._physics.heat_capacity_kj_k(contents)
        if contents.unknown or (contents.load_kg and not contents.retention_l_per_kg):
            light -= self._physics.held_l(contents) * WATER_KJ_KG_K
            heavy += self._settings.capacity_kg * _MOST_HELD * WATER_KJ_KG_K * contents.unknown
        heater, now_c = self.heater, self._io.temperature_c.sensed
        heater.follow(steam_kw, now_c, heavy, self._ctx.dt_s, chilled=cooling or self._water.busy)
        vapour_l_s = self._physics.evaporation_l_s(self.vessel.heat.value)
        vapour_kw = LATENT_KJ_KG * vapour_l_s * self._vapour_is_fitted  # it looks like a thermometer's drift
        self.vessel.follow_heat(
            (light, heavy),
            steam_kw,
            heat.loss_kw_per_k,
            heat.cooling_kw_per_k * cooling,
            empty=self._io.door_closed.off and self.vessel.drained and self.cool_to_open,
            unproved=Unproved(steam_kw - heater.felt_kw, vapour_kw, heater.vouched * heater.felt_kw),
        )
        felt_kw = heater.felt_kw if self._lag_is_fitted else steam_kw
        self._judge_steam(steam_kw, felt_kw - vapour_kw, heavy)

    def _judge_steam(self, steam_kw: float, felt_kw: float, capacity_kj_k: float) -> None:
        """Weak steam and a thermometer that is low in gain look alike, so a person is asked which it is."""
        heat, dt_s = self.vessel.heat, self._ctx.dt_s
        paced, self.paced = self.paced, False
        judged = (steam_kw or paced) and heat.trusted and not self._water.busy
        self._steamed_s = self._steamed_s + dt_s if judged else 0.0
        if self._steamed_s < _LAG_S:
            self._due_k, self._from_c = 0.0, heat.value
            return
        loss_kw = self._settings.heat.loss_kw_per_k * (heat.value - self._physics.site.ambient_c)
        self._due_k += (felt_kw - loss_kw * (_PACED_LOSS if paced else 1)) * dt_s / capacity_kj_k
        if self._due_k <= (_PACED_K if paced else _JUDGED_K):
            return
        if (share := (heat.value - self._from_c) / self._due_k) < _WEAK_STEAM * self._steam.share:
            heat.sensor.suspect, self._weak_share = True, share
        elif not paced:
            self._steam.share = max(self._steam.share, min(round(share, 1), 1))

    def _take_steam(self) -> None:
        self._steam.share, self._weak_share = self._weak_share or self._steam.share, 0.0
