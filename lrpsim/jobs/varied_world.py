"""A fixed design in a world whose settings may take any value within their ranges."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from des.driven_design import DrivenDesign
from des.model import Model
from lrpsim.jobs.laying_out import laid_out
from lrpsim.views.records.ranges import Range
from lrpsim_jit import Array
from scenarios.checks.oversize import check_limits
from scenarios.errors import InputError, suggestion
from scenarios.files.documents import naming
from scenarios.files.loading import load_scenario
from scenarios.files.settings import configure, nested
from scenarios.files.tables.quantities import in_units
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import departures
from scenarios.settings_table import SETTINGS, in_another_section
from scenarios.settings_table.setting import FACTOR, SPEED
from scenarios.settings_table.world import WORLD, world_setting

Vary = Mapping[str, Any] | Sequence[str] | str
"""Ranges by setting, each as a pair or as `LOW..HIGH`, or else texts of the form `SETTING=LOW..HIGH`."""

_ALMOST_ZERO = 1e-9  # of a range's width
_UNSTATED = {"speed_factor": 1.0, "time_cost": 0.0, "service_time_per_unit": 0.0}
_EXAMPLE = "--vary growth=0.9..1.2 (in Python, vary={'growth': (0.9, 1.2)})"


def value_of(scenario: Scenario, setting: str) -> float | None:
    """Return the value that one of the WORLD settings has in the scenario, or None if it is switched off."""
    key = setting.rpartition(".")[2]
    owners = scenario, scenario.operations, scenario.instance, scenario.instance.travel
    value = getattr(next(owner for owner in owners if hasattr(owner, key)), key)
    if key == "horizon":
        value = value or scenario.operations.shift_length
    if key == "lost_sale_cost":  # 0 stands for a price that lrpsim chooses
        value = value or None
    return _UNSTATED.get(key) if value is None else float(value)


def with_planned_starts(driven: DrivenDesign) -> Design:
    """Return the design with its departures written down, so that another scenario does not plan them again."""
    scenario = driven.model.scenario
    design = driven.design
    if scenario.is_daily:
        return design
    pairs = zip(design.routes, departures(scenario, design.routes), strict=True)
    return replace(design, routes=tuple(replace(route, start=start) for route, start in pairs))


@dataclass(frozen=True)
class VariedWorld:
    """`design` has its planned starts. An array of values has one value for each of the `ranges`."""

    scenario: Scenario
    design: Design
    ranges: tuple[Range, ...]

    @property
    def lows(self) -> Array:
        return np.array([one.low for one in self.ranges])

    @property
    def widths(self) -> Array:
        return np.array([one.width for one in self.ranges])

    @property
    def middles(self) -> Array:
        return self.lows + self.widths / 2

    def scenario_at(self, values: Array) -> Scenario:
        """Return the scenario with these values. It can be driven even where the design then breaks a limit."""
        try:
            return self._configured(values, keeps_planned_zero=True)
        except InputError:
            return self._configured(values, keeps_planned_zero=False)

    def driven_at(self, values: Array) -> DrivenDesign:
        return laid_out(Model(self.scenario_at(values)), self.design)

    def _configured(self, values: Array, keeps_planned_zero: bool) -> Scenario:
        """Apply the values. A 0 would switch a rule off that other settings need, so a tiny value stands for it."""
        settings = {}
        for one, value in zip(self.ranges, values.tolist(), strict=True):
            is_switch = SETTINGS[one.setting].unit not in (FACTOR, SPEED)
            if is_switch and abs(value) < _ALMOST_ZERO * one.width and not (keeps_planned_zero and one.planned == 0):
                value = _ALMOST_ZERO * one.width
            settings[one.setting] = value
        return configure(self.scenario, nested(settings))


def varied_world(driven: DrivenDesign, vary: Vary) -> VariedWorld:
    """Read and check the ranges. Raises InputError if one is malformed, or has a value that the scenario refuses."""
    scenario = driven.model.scenario
    ranges: dict[str, Range] = {}
    as_typed = {}
    for name, ends in _named_ranges(vary):
        setting = _checked_setting(name)
        if setting in ranges:
            raise InputError(f"vary gives two ranges for {setting}, so one has no effect. Remove one.")
        low, high = _ends(name, ends)
        numbers = [_number(name, end, SETTINGS[setting].unit, scenario) for end in (low, high)]
        if numbers[0] >= numbers[1]:
            raise InputError(
                f"The range of {name} must go from a lower to a higher value, but it goes from {low} to {high}. "
                "Write the lower value first. To give a setting a single value, use --set."
            )
        ranges[setting] = Range(name, setting, numbers[0], numbers[1], value_of(scenario, setting))
        as_typed[setting] = high
    world = VariedWorld(scenario, with_planned_starts(driven), tuple(ranges.values()))
    with naming("vary"):
        load_scenario(scenario, nested(as_typed))  # refuses a setting that can have no effect, and asks about units
        for is_high in (*np.eye(len(ranges)), *(1 - np.eye(len(ranges))), 0, 1):
            check_limits(world.scenario_at(world.lows + is_high * world.widths))
    return world


def _named_ranges(vary: Vary) -> list[tuple[str, Any]]:
    if isinstance(vary, Mapping):
        return [(str(name), ends) for name, ends in vary.items()]
    parts = (str(text).partition("=") for text in ([vary] if isinstance(vary, str) else vary))
    return [(name.strip(), ends) for name, _, ends in parts]


def _checked_setting(name: str) -> str:
    if setting := world_setting(name):
        return setting
    choices = f"Choose from {', '.join(WORLD)}."
    if name in SETTINGS or in_another_section(name):
        raise InputError(
            f"{name} cannot be varied. The design stays fixed, so only a number that describes the world can have a "
            f"range: demand, prices, speeds, times and disruptions. {choices}"
        )
    raise InputError(f"vary names the unknown setting {name!r}{suggestion(name, WORLD) or f'. {choices}'}")


def _ends(name: str, ends: Any) -> tuple[Any, Any]:
    try:
        low, high = ends.split("..") if isinstance(ends, str) else ends
        if isinstance(ends, str) and "..." in ends:  # the third dot could belong to either number
            raise ValueError(ends)
    except (TypeError, ValueError):
        raise InputError(f"{name} needs a lowest and a highest value. Write them as in {_EXAMPLE}.") from None
    return _as_read(low), _as_read(high)


def _as_read(end: Any) -> Any:
    """Return a number as a float, and a value with a unit as its text."""
    try:
        return float(end) if isinstance(end, str | Real) else end
    except ValueError:
        return str(end).strip().strip("\"'")


def _number(name: str, end: Any, unit: str, scenario: Scenario) -> float:
    number = in_units(name, end, unit, scenario.instance.units)
    if not isinstance(number, Real) or not math.isfinite(number):
        raise InputError(f"The range of {name} has {end!r} where a number is needed. Write it as in {_EXAMPLE}.")
    return float(number)
