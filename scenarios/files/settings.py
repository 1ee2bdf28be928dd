"""Settings by name, as scenario files, flags and Python keywords give them."""

import datetime
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, get_args, get_type_hints

from scenarios.checks.new_sites import against_new_sites
from scenarios.checks.units import ask_about_speed_profile, ask_about_units
from scenarios.demand.history.settings import PERIOD_KEYS
from scenarios.demand.own_model import DemandTable
from scenarios.diagnostics import PLUS, Diagnostic
from scenarios.errors import InputError, refuse
from scenarios.files.controllers import check_threshold, read_controller, read_demand_sets
from scenarios.files.documents import check_keys, validate
from scenarios.files.site_settings import per_day, with_site_settings
from scenarios.files.tables.columns import Ids
from scenarios.files.tables.options import EVERY_TABLE, ReadOptions
from scenarios.files.tables.quantities import in_units, states_its_unit
from scenarios.files.tables.spellings import is_number
from scenarios.model.demand_model import OVERRULED_BY_A_MODEL, table_of, with_stated_demands
from scenarios.model.fleet import RULES
from scenarios.model.instance import Instance
from scenarios.model.operations import Operations
from scenarios.model.scenario import Scenario
from scenarios.model.user_code import CODE_SETTINGS, as_demand_model
from scenarios.settings_table import SETTINGS
from scenarios.settings_table.setting import DISTANCE, FACTOR, PER_TIME, SPEED, TIME

T = TypeVar("T")

INSTANCE_KEYS: dict[str, Any] = {"name": str, "trips": int, "return_to_depot": bool}
INSTANCE_KEYS |= dict.fromkeys(("capacity", "vehicle_cost", "distance_cost", "unit_cost", "co2_per_distance"), float)
INSTANCE_KEYS["standing_cost"] = float
INSTANCE_KEYS |= dict.fromkeys(("max_duration", "max_distance"), float | None)
INSTANCE_KEYS |= dict.fromkeys(RULES, float | None) | {"max_stops": int | None}
TRAVEL_KEYS: dict[str, Any] = {"road_factor": float, "rounding": str}
SCENARIO_KEYS = {name: hint for name, hint in get_type_hints(Scenario).items() if name != "instance"}
READ_KEYS = tuple(field.name for field in fields(ReadOptions))
ALL_KEYS = tuple(dict.fromkeys(name.partition(".")[0] for name in SETTINGS))
_SECTIONS = {"operations", "search", "paper", "columns", "column_units", "unit_columns", "vehicle_types"}
_SECTIONS |= {"ignore_columns", "ignore_sheets", "leave_out", "no_header", "terms", "pickup_rows"}
_LISTS = ("cancelled_statuses", "counted_statuses", "depot_ids", "vehicle_order", "force_open", "force_closed")
_OF_TIME = (TIME, PER_TIME, SPEED)


def merged(base: Mapping[str, Any], changes: Mapping[str, Any], within: bool = False) -> dict[str, Any]:
    """Return `base` overridden by `changes`, section by section. `within` says that both are sections themselves."""
    result = dict(base)
    for key, value in changes.items():
        if key == "ignore_columns" and key in result:
            result[key] = usual_form(key, result[key])
            value = usual_form(key, value)
        if (within or key in _SECTIONS) and isinstance(value, Mapping) and isinstance(result.get(key), Mapping):
            value = merged(result[key], value, within=True)
        result[key] = value
    return result


def nested(settings: dict[str, Any]) -> dict[str, Any]:
    """Turn keys such as `operations.docks` into sections. A part with dots of its own stands in double quotes."""
    result: dict[str, Any] = {}
    for key, value in settings.items():
        for part in reversed(re.findall(r'"[^"]*"|[^.]+', key)):
            value = {part.strip('"'): value}
        result = merged(result, value)
    return result


def with_capacity(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Rename `max_weight` to `capacity`, so that a flag for either overrides a scenario file's other."""
    return {"capacity" if key == "max_weight" else key: value for key, value in settings.items()}


def check_names(settings: Mapping[str, Any], known: Collection[str] = ALL_KEYS) -> None:
    """Raise InputError if one file or one call gives an unknown setting, or the same one under both of its names."""
    check_keys(settings, known)
    if None not in (settings.get("capacity"), settings.get("max_weight")):
        raise InputError("capacity and max_weight both say what a vehicle holds, so one has no effect. Remove one.")


def updated(settings: T, changes: Any, where: str = "") -> T:
    """Return a dataclass of settings with `changes` checked and applied. A misspelt name gets a suggestion."""
    if isinstance(changes, type(settings)):
        return changes
    hints = get_type_hints(type(settings))
    changes = validate(dict[str, Any], changes, where.rstrip("."))
    check_keys(changes, hints, where)
    values = {}
    for key, value in changes.items():
        present = getattr(settings, key)
        if is_dataclass(present):
            values[key] = updated(present, value, f"{where}{key}.")
            continue
        entry = next(iter(get_args(hints[key])), None)
        for item in value if is_dataclass(entry) and isinstance(value, list) else ():
            check_keys(item if isinstance(item, dict) else {}, get_type_hints(entry), f"{where}{key}.")
        values[key] = validate(hints[key], usual_form(key, value), where + key)
    return replace(settings, **values)  # type: ignore[type-var]


def usual_form(key: str, value: Any) -> Any:
    """Return a value in the form that its setting is stored in, such as a list for a text with commas."""
    if key in (*_LISTS, "ignore_columns", "ignore_sheets") and isinstance(value, str | int):
        value = [name.strip() for name in str(value).split(",") if name.strip()]
    if key in ("ignore_columns", "ignore_sheets") and isinstance(value, list | tuple):
        listed = dict.fromkeys(map(str, value), True)
        return {EVERY_TABLE: listed} if key == "ignore_columns" else listed
    if key in ("leave_out", "pickup_rows") and isinstance(value, Mapping):
        return {n: [v] if isinstance(v, str | int) else usual_form(key, v) for n, v in value.items()}
    if key == "columns" and isinstance(value, Mapping):
        return {n: PLUS.join(map(str, v)) if isinstance(v, list) else usual_form(key, v) for n, v in value.items()}
    if key == "weekdays" and isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return value.isoformat() if key in PERIOD_KEYS and isinstance(value, datetime.date) else value


def configure(base: Scenario | Instance, settings: Mapping[str, Any]) -> Scenario:
    """Return a scenario with these settings changed. Raises InputError for unknown names and wrong values."""
    instance = base.instance if isinstance(base, Scenario) else base
    check_keys(settings, ALL_KEYS)
    settings = _as_numbers(per_day(with_capacity(settings), instance), instance.units)
    depots = Ids.of(instance.depots)

    def pick(keys: Mapping[str, Any]) -> dict[str, Any]:
        return {k: validate(hint, usual_form(k, settings[k]), k) for k, hint in keys.items() if k in settings}

    def operations(changes: Any) -> Operations:
        rules = updated(base.operations if isinstance(base, Scenario) else Operations(), changes, "operations.")
        return replace(rules, outages=tuple(replace(one, depot=depots.meant(one.depot)) for one in rules.outages))

    search = base.search if isinstance(base, Scenario) else {}
    special: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("policy", *CODE_SETTINGS), lambda value: value),  # the scenario checks these itself
        "controller": read_controller,
        "fuzzy_demand_sets": read_demand_sets,
        "operations": operations,
        "search": lambda value: merged(search, validate(dict[str, Any], value, "search")),
    }
    changes = pick({key: hint for key, hint in SCENARIO_KEYS.items() if key not in special})
    changes |= {key: read(settings[key]) for key, read in special.items() if key in settings}
    for key in changes.keys() & {"force_open", "force_closed"}:
        changes[key] = tuple(map(depots.meant, changes[key]))
    if (given := pick(INSTANCE_KEYS)) | (travel := pick(TRAVEL_KEYS)):
        instance = replace(instance, travel=replace(instance.travel, **travel), **given)
    if "demand_model" in changes:
        instance, changes = _with_other_demand_model(instance, changes)
    instance = with_site_settings(instance, base if isinstance(base, Scenario) else None, changes)
    if instance.reading.former_defaults:
        unchosen = tuple(name for name in instance.reading.former_defaults if name not in settings)
        instance = replace(instance, reading=replace(instance.reading, former_defaults=unchosen))
    scenario = (
        replace(base, instance=instance, **changes) if isinstance(base, Scenario) else Scenario(instance, **changes)
    )
    if "controller" in settings and scenario.policy == "fuzzy" and not scenario.controller.is_default:
        check_threshold(scenario.controller, scenario.threshold, is_stated="threshold" in settings)
    refuse(against_new_sites(scenario))
    return _with_own_speeds(scenario)


def _with_other_demand_model(instance: Instance, changes: dict[str, Any]) -> tuple[Instance, dict[str, Any]]:
    """Prepare for the `demand_model` among the changes. A first model overrules how demand varied before."""
    given = as_demand_model(changes["demand_model"])
    function = given.function if isinstance(given, DemandTable) else given
    table = table_of(instance)
    if table is not None and table.function is function:
        return instance, changes | {"demand_model": table}
    overruled = OVERRULED_BY_A_MODEL if function is not None and table is None else {}
    return with_stated_demands(instance), overruled | changes | {"demand_model": function}


def _with_own_speeds(scenario: Scenario) -> Scenario:
    """Give each type of vehicle that states its speed the factor on the scenario's speed that makes it so fast."""
    known = scenario.instance.vehicles
    vehicles = tuple(replace(one, speed_factor=one.speed / scenario.speed) if one.speed else one for one in known)
    if any(one.speed for one in known) and scenario.instance.travel.times is not None:
        raise InputError(
            "The vehicles have speeds of their own, and roads or a matrix give the travel times too. "
            "Ignore the column of speeds with ignore_columns, or give a column speed_factor in its place."
        )
    return scenario if vehicles == known else replace(scenario, instance=replace(scenario.instance, vehicles=vehicles))


def _as_numbers(settings: Mapping[str, Any], units: Mapping[str, str], section: str = "") -> dict[str, Any]:
    """Convert the settings that are written with a unit, such as "10:30" or "30/h", to the scenario's `units`."""
    converted = dict(settings)
    for key, value in settings.items():
        name = f"{section}{key}"
        if name == "operations" and isinstance(value, Mapping):
            converted[key] = _as_numbers(value, units, "operations.")
        elif name in ("operations.outages", "operations.breakdowns") and isinstance(value, list):
            converted[key] = [_as_numbers(one, units, f"{name}.") if isinstance(one, Mapping) else one for one in value]
        elif name == "speed_profile":
            converted[key] = [(in_units(name, time, TIME, units), factor) for time, factor in _speed_pairs(value)]
        elif name in SETTINGS or key in ("start", "duration"):
            converted[key] = in_units(name, value, SETTINGS[name].unit if name in SETTINGS else TIME, units)
    return converted


def _speed_pairs(profile: Any) -> list[tuple[Any, Any]]:
    """Return the pairs of `speed_profile`, which may also be a section. Raises InputError for any other form."""
    pairs = list(profile.items()) if isinstance(profile, Mapping) else [] if profile is None else profile
    if not isinstance(pairs, list | tuple) or not all(map(_is_speed_pair, pairs)):
        raise InputError(
            'speed_profile must be pairs of a time and a factor on speed, as in [["07:00", 0.5], ["09:00", 1]], '
            f"not {str(profile)[:60]!r}."
        )
    return [(time, factor) for time, factor in pairs]


def _is_speed_pair(pair: Any) -> bool:
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        return False
    time, factor = pair
    return (states_its_unit(time) or is_number(time)) and is_number(factor)


def _with_units(settings: Mapping[str, Any], units: Collection[str]) -> dict[str, Any]:
    """Return, by full name, the given settings that have one of these kinds of unit."""
    rules = settings.get("operations")
    flat = {**settings, **{f"operations.{k}": v for k, v in (rules.items() if isinstance(rules, Mapping) else ())}}
    return {name: value for name, value in flat.items() if name in SETTINGS and SETTINGS[name].unit in units}


def states_a_unit_of_time(settings: Mapping[str, Any]) -> bool:
    times = [time for time, _ in _speed_pairs(settings.get("speed_profile"))]
    return any(map(states_its_unit, [*_with_units(settings, _OF_TIME).values(), *times]))


def states_a_unit_of_distance(settings: Mapping[str, Any]) -> bool:
    return any(map(states_its_unit, _with_units(settings, (SPEED, DISTANCE)).values()))


def unit_questions(scenario: Scenario, settings: Mapping[str, Any], is_new: bool = False) -> Iterator[Diagnostic]:
    """Ask about the settings that are given as plain numbers. In a scenario that `is_new`, the default speed counts."""
    instance = scenario.instance
    uses_speed = instance.travel.times is None and not (instance.vehicles and all(v.speed for v in instance.vehicles))
    given = ({"speed": scenario.speed} if is_new and uses_speed else {}) | _with_units(settings, (*_OF_TIME, FACTOR))
    given["max_distance"] = settings.get("max_distance")
    plain = [name for name, value in given.items() if value is not None and not states_its_unit(value)]
    yield from ask_about_units(scenario, [name for name in plain if name != "road_factor" and "search" not in name])
    profile = _speed_pairs(settings.get("speed_profile"))
    if profile:
        yield from ask_about_speed_profile(scenario, [not states_its_unit(time) for time, _ in profile])
