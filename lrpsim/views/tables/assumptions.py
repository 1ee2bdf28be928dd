"""What was assumed: the changed settings and the data."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from typing import Any, NamedTuple

from lrpsim.views.cells import Cell, Plain, cell_text
from lrpsim.views.formatting import count
from lrpsim.views.section import Section
from lrpsim.views.tables.check import fact_rows
from lrpsim.views.units import Units, units_of
from scenarios.demand.history.weeks import are_scenarios
from scenarios.model.scenario import Scenario
from scenarios.routes.timetable import time_text
from scenarios.settings_table.setting import AMOUNT, Setting


class ChangedSetting(NamedTuple):
    """A setting with its value. A `default` of None means that it is off, or that the input decides."""

    setting: Setting
    value: Any
    default: Any


def assumption_sections(
    scenario: Scenario, changed: Sequence[ChangedSetting], facts: Mapping[str, str]
) -> list[Section]:
    """Return a table of the changed settings, and a table of the facts about the data."""
    units = units_of(scenario)
    clock = scenario.instance.clock
    rows = []
    for setting, value, default in changed:
        shown = _speeds(value, clock) if setting.name == "speed_profile" else _cell(value, clock)
        rows.append((setting.name, shown, _unit(setting, units), _cell(default, clock), _meaning(setting)))
    header = ("setting", "value", "unit", "default", "meaning")
    remark = "Every other setting has its default value, or has no effect here."
    return [
        Section("What was assumed", header, rows, (remark,)),
        Section("The data", (), fact_rows({**facts, **_history_period(scenario)})),
    ]


def _history_period(scenario: Scenario) -> dict[str, str]:
    history = scenario.instance.history
    if history is None:
        return {}
    dates = history.dates
    if are_scenarios(dates):
        return {"order history": count(len(dates), "scenario")}
    return {"order history": f"{count(len(dates), 'recorded day')}, from {dates[0]} to {dates[-1]}"}


def _cell(value: Any, clock: bool) -> Cell:
    """Return a setting's value as a cell. A list or a section becomes one text."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return Plain(float(f"{value:.7g}"))
    if value is None or isinstance(value, int | str):
        return value
    if is_dataclass(value):  # an outage or a breakdown
        stated = {name: part for name, part in vars(value).items() if part is not None}
        return _cell(stated | {"start": time_text(stated["start"], clock)}, clock)
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {_part(part, clock)}" for name, part in value.items())
    return ", ".join(_part(part, clock) for part in value)


def _part(value: Any, clock: bool) -> str:
    text = cell_text(_cell(value, clock))
    return text if value is None or isinstance(value, int | float | str) else f"({text})"


def _speeds(profile: Sequence[tuple[float, float]], clock: bool) -> str:
    return ", ".join(f"× {factor:g} from {time_text(time, clock)}" for time, factor in profile)


def _unit(setting: Setting, units: Units) -> str:
    """Return a setting's unit in the scenario's own units, as far as they are known."""
    if setting.unit == AMOUNT:
        return units.amount or AMOUNT
    known = {"money": units.currency, "distance": units.distance, "time": units.time}
    return " ".join(known.get(word) or word for word in setting.unit.split())


def _meaning(setting: Setting) -> str:
    """Return the first sentence of a setting's explanation, without an example that could be taken for its value."""
    sentence = re.split(r"\. (?=[A-Z`])|, as in |, such as ", setting.explanation)[0]
    if setting.choices and sentence.startswith("With "):  # each choice has a sentence of its own
        sentence = setting.explanation
    return sentence.replace("`", "").removesuffix(".") + "."
