"""What a result assumes: the settings that differ from their defaults and have an effect, and the data."""

from collections.abc import Iterator, Mapping
from typing import Any

from fuzzy.preference import LEVELS
from lrpsim.jobs.settings_reference import described
from lrpsim.views.section import Section
from lrpsim.views.tables.assumptions import ChangedSetting, assumption_sections
from optimizer.problem.settings import SearchSettings
from scenarios.checks.idle_settings import idle_settings
from scenarios.demand.history.settings import HISTORY_KEYS
from scenarios.files.settings import INSTANCE_KEYS, SCENARIO_KEYS, TRAVEL_KEYS, nested
from scenarios.model.policy import WITH_A_THRESHOLD, policy_name
from scenarios.model.scenario import Scenario
from scenarios.model.user_code import short_name
from scenarios.settings_table import SETTINGS

_YOUR_OWN = "your own"


def assumptions(scenario: Scenario, facts: Mapping[str, str], search: SearchSettings | None = None) -> list[Section]:
    """Tabulate the changed settings, and the `facts` that `check` gives. `search` is None if there was no search."""
    return assumption_sections(scenario, list(changed_settings(scenario, search)), facts)


def changed_settings(scenario: Scenario, search: SearchSettings | None = None) -> Iterator[ChangedSetting]:
    """Yield each setting that differs from its default and has an effect, in the order of the table of settings."""
    values = _reading_values(scenario) | _scenario_values(scenario) | _search_values(search)
    left_out = {"name", *_unused(scenario)}
    for name, setting in SETTINGS.items():
        value = values.get(name)
        if name in left_out or value in (None, (), [], {}):
            continue
        default = described(setting).default
        if value != default and not any(idle_settings(scenario, nested({name: value}), [name])):
            yield ChangedSetting(setting, value, default)


def _unused(scenario: Scenario) -> Iterator[str]:
    """Yield the settings that a scenario may hold without an error, although nothing reads them."""
    if not scenario.is_daily:
        yield from ("daily_effort", "daily_moves")
    if isinstance(scenario.policy, str) and scenario.policy not in WITH_A_THRESHOLD:
        yield "threshold"
    if scenario.policy in ("reactive", "optimal", "credibility"):
        yield "controller"
    if scenario.demand is not None:
        yield "history_model"


def _scenario_values(scenario: Scenario) -> dict[str, Any]:
    instance = scenario.instance
    values = {name: getattr(instance, name) for name in INSTANCE_KEYS}
    values |= {name: getattr(instance.travel, name) for name in TRAVEL_KEYS}
    values |= {name: getattr(scenario, name) for name in SCENARIO_KEYS}
    values |= {f"operations.{name}": value for name, value in vars(scenario.operations).items()}
    values["policy"] = policy_name(scenario.policy)
    values["controller"] = None if scenario.controller.is_default else _YOUR_OWN
    values["fuzzy_demand_sets"] = None if scenario.fuzzy_demand_sets == LEVELS else _YOUR_OWN
    values["processes"] = tuple(map(short_name, scenario.processes))
    for name in ("dispatcher", "demand_model"):
        values[name] = None if values[name] is None else short_name(values[name])
    return values


def _reading_values(scenario: Scenario) -> dict[str, Any]:
    instance = scenario.instance
    values = dict(instance.reading.settings)
    if instance.history:
        values |= {name: getattr(instance.history.record.settings, name) for name in HISTORY_KEYS}
    if roads := instance.travel.roads:
        values |= {"road_profile": roads.profile, "max_snap": roads.max_snap}
    # The cells by which rows were chosen may be private, so only their columns are named.
    values["leave_out"] = {table: _by_columns(columns) for table, columns in values.get("leave_out", {}).items()}
    if "pickup_rows" in values:
        values["pickup_rows"] = _by_columns(values["pickup_rows"])
    return values


def _by_columns(columns: Mapping[str, Any]) -> str:
    return f"rows chosen by {', '.join(columns)}"


def _search_values(search: SearchSettings | None) -> dict[str, Any]:
    if search is None:
        return {}
    values = {f"search.{name}": value for name, value in vars(search).items()}
    if search.method == "paper":
        values |= {f"search.paper.{name}": value for name, value in vars(search.paper).items()}
    return values
