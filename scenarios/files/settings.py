"""Settings by name, as scenario files, flags and Python keywords give them."""

import datetime
import re
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, get_args, get_type_hints

from fuzzy.mamdani import Mamdani
from fuzzy.preference import PAPER_CONTROLLER
from fuzzy.sets import FuzzySet
from scenarios.errors import InputError, warn
from scenarios.files.documents import check_keys, validate
from scenarios.files.instances import Sources
from scenarios.files.tables.options import PLUS, ReadOptions
from scenarios.files.tables.spellings import clock_minutes
from scenarios.files.tables.units import UNITS
from scenarios.fleet import RULES
from scenarios.history.settings import CHOICE_KEYS, PERIOD_KEYS
from scenarios.instance import Instance
from scenarios.scenario import Scenario

T = TypeVar("T")

INSTANCE_KEYS: dict[str, Any] = {"name": str, "trips": int}
INSTANCE_KEYS |= dict.fromkeys(("capacity", "vehicle_cost", "distance_cost", "unit_cost"), float)
INSTANCE_KEYS |= dict.fromkeys(("max_duration", "max_distance"), float | None)
INSTANCE_KEYS |= dict.fromkeys(RULES, float | None) | {"max_stops": int | None}
TRAVEL_KEYS: dict[str, Any] = {"road_factor": float, "rounding": str}
SCENARIO_KEYS = {name: hint for name, hint in get_type_hints(Scenario).items() if name != "instance"}
READ_KEYS = tuple(field.name for field in fields(ReadOptions))
ALL_KEYS = (*Sources._fields, *READ_KEYS, *INSTANCE_KEYS, *TRAVEL_KEYS, *SCENARIO_KEYS, "max_weight")
_TIMES = {"start", "duration", "horizon", "service_time", "loading_time", "shift_length", "max_duration"}
_TIMES |= {"repair_time", "outage_duration", "break_after", "break_duration"}
_SECTIONS = ("operations", "search", "paper", "columns", "column_units", "vehicle_types")
_LISTS = ("ignore_columns", "cancelled_statuses", "depot_ids", "vehicle_order")
_HOURLY = dict.fromkeys(("time_cost", "late_cost", "overtime_cost"), r"(?:/|per )\s*(?:h|hr|hour)") | {"speed": "km/h"}


def merged(base: Mapping[str, Any], changes: Mapping[str, Any], within: bool = False) -> dict[str, Any]:
    """`base` overridden by `changes`, section by section."""
    result = dict(base)
    for key, value in changes.items():
        is_section = (
            (within or key in _SECTIONS) and isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        )
        result[key] = merged(result[key], value, within=True) if is_section else value
    return result


def nested(settings: dict[str, Any]) -> dict[str, Any]:
    """Keys such as `operations.docks` as sections. A part with dots of its own stands in double quotes."""
    result: dict[str, Any] = {}
    for key, value in settings.items():
        for part in reversed(re.findall(r'"[^"]*"|[^.]+', key)):
            value = {part.strip('"'): value}
        result = merged(result, value)
    return result


def with_capacity(settings: Mapping[str, Any]) -> dict[str, Any]:
    """`max_weight` is another name for `capacity`. Of the two, the later one holds."""
    return {"capacity" if key == "max_weight" else key: value for key, value in settings.items()}


def updated(settings: T, changes: Any, where: str = "") -> T:
    """A dataclass of settings with `changes` checked and applied. A misspelt name gets a suggestion."""
    if isinstance(changes, type(settings)):
        return changes
    hints = get_type_hints(type(settings))
    changes = validate(dict[str, Any], changes, where.rstrip("."))
    check_keys(changes, hints, where)
    values = {}
    for key, value in changes.items():
        if is_dataclass(present := getattr(settings, key)):
            values[key] = updated(present, value, f"{where}{key}.")
            continue
        entry = next(iter(get_args(hints[key])), None)
        for item in value if is_dataclass(entry) and isinstance(value, list) else ():
            check_keys(item if isinstance(item, dict) else {}, get_type_hints(entry), f"{where}{key}.")
        values[key] = validate(hints[key], _in_its_usual_form(key, value), where + key)
    return replace(settings, **values)  # type: ignore[type-var]


def _in_its_usual_form(key: str, value: Any) -> Any:
    """A list may be typed with commas, weekdays may be a list, and TOML reads a date as a date."""
    if key in _LISTS and isinstance(value, str | int):
        return [name.strip() for name in str(value).split(",") if name.strip()]
    if key == "depot_ids" and isinstance(value, list | tuple):
        return list(map(str, value))
    if key == "columns" and isinstance(value, Mapping):
        return {
            n: PLUS.join(map(str, v)) if isinstance(v, list) else _in_its_usual_form(key, v) for n, v in value.items()
        }
    if key == "weekdays" and isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return value.isoformat() if key in PERIOD_KEYS and isinstance(value, datetime.date) else value


def configure(base: Scenario | Instance, settings: Mapping[str, Any], quiet: bool = False) -> Scenario:
    """A scenario with these settings changed. Raises InputError for unknown names and wrong values."""
    scenario = base if isinstance(base, Scenario) else Scenario(base)
    minute = 1 / UNITS[scenario.instance.units.get("time", "min")].size
    check_keys(settings := as_numbers(with_capacity(settings), minute), ALL_KEYS)

    def pick(keys: Mapping[str, Any]) -> dict[str, Any]:
        return {key: validate(hint, settings[key], key) for key, hint in keys.items() if key in settings}

    special: dict[str, Callable[[Any], Any]] = {
        "policy": lambda value: value,
        "controller": lambda value: value if isinstance(value, Mamdani) else read_controller(value),
        "operations": lambda value: updated(scenario.operations, value, "operations."),
        "search": lambda value: merged(scenario.search, validate(dict[str, Any], value, "search")),
    }
    changes = pick({key: hint for key, hint in SCENARIO_KEYS.items() if key not in special})
    changes |= {key: read(settings[key]) for key, read in special.items() if key in settings}
    if (given := pick(INSTANCE_KEYS)) | (travel := pick(TRAVEL_KEYS)):
        changes["instance"] = replace(scenario.instance, travel=replace(scenario.instance.travel, **travel), **given)
    result = replace(scenario, **changes)
    if not quiet:
        _warn_of_idle_settings(result, settings)
    return result


def as_numbers(value: Any, minute: float = 1.0, key: str = "") -> Any:
    """With times such as "10:30" and rates such as "30/h" as numbers, in every section. A `minute` is so long."""
    if key in ("controller", "columns", "column_units", *Sources._fields):
        return value
    if isinstance(value, Mapping):
        return {name: as_numbers(item, minute, name) for name, item in value.items()}
    if isinstance(value, list):
        return [as_numbers(item, minute) for item in value]
    if key in _HOURLY and (rate := re.fullmatch(rf"\s*([0-9]+(?:\.[0-9]+)?)\s*{_HOURLY[key]}\s*", str(value))):
        return float(rate[1]) / 60 / minute
    minutes = clock_minutes(value) if key in _TIMES else None
    return value if minutes is None else minutes * minute


def _warn_of_idle_settings(scenario: Scenario, settings: Mapping[str, Any]) -> None:
    customers = scenario.instance.customers
    replaced = sum(customer.distribution is not None for customer in customers)
    if settings.get("demand") and replaced:
        warn(f"demand = {scenario.demand} replaces the distributions that the input gives for {replaced:,} customers")
    by_type = {"capacity": "capacity", "vehicle_cost": "cost", "distance_cost": "distance_cost"}
    for key, field in (by_type | {name: name for name in RULES if name != "max_stops"}).items():
        if key in settings and {getattr(vehicle, field) is None for vehicle in scenario.instance.vehicles} == {False}:
            warn(f"{key} has no effect, since every type of vehicle has its own")
    if (
        {"max_volume", "vehicles"} & settings.keys()
        and "max_volume" in scenario.instance.fleet_rules
        and not scenario.has_volume
    ):
        warn("max_volume has no effect, since no customer has a volume beside its demand")
    if idle := [key for key in CHOICE_KEYS if settings.get(key) and not scenario.instance.history]:
        warn(f"without an order history, there are no days for {' and '.join(idle)} to choose; set orders")
    modelled = any(c.model in ("stochastic", "fuzzy") and c.distribution is None for c in customers)
    if settings.get("variability") and scenario.demand is None and not modelled:
        warn("variability has no effect unless demand is stochastic, hybrid or fuzzy")


def read_controller(section: Any) -> Mamdani:
    """Sets are lists of corners, and `rules[demand set][load set]` is a preference. What is left out is the paper's."""
    given = validate(dict[str, dict[str, Any]], section, "controller")
    check_keys(given, ("demand", "load", "preference", "rules"), "controller.")
    given = describe_controller(PAPER_CONTROLLER) | given
    rules = validate(dict[str, dict[str, str]], given.pop("rules"), "controller.rules")
    corners = validate(dict[str, dict[str, list[float]]], given, "controller")
    try:
        sets = {part: {name: FuzzySet.of(*points) for name, points in named.items()} for part, named in corners.items()}
        table = {(demand, load): result for demand, row in rules.items() for load, result in row.items()}
        controller = Mamdani((sets["demand"], sets["load"]), sets["preference"], table)  # type: ignore[arg-type]
    except ValueError as error:
        raise InputError(f"controller: {error}") from None
    probes = [(k + 0.5) / 20 for k in range(20)]
    if gap := next(((d, load) for d in probes for load in probes if not controller.fired(d, load)), None):
        raise InputError(f"controller: no rule fires for a demand of {gap[0]:g} and a load of {gap[1]:g} of a vehicle")
    return controller


def describe_controller(controller: Mamdani) -> dict[str, Any]:
    """What `read_controller` reads."""
    variables = zip(("demand", "load", "preference"), (*controller.inputs, controller.output), strict=True)
    rules: dict[str, dict[str, str]] = {}
    for (demand, load), preference in controller.rules.items():
        rules.setdefault(demand, {})[load] = preference
    return {part: {name: list(s.corners) for name, s in sets.items()} for part, sets in variables} | {"rules": rules}
