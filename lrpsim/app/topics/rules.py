"""Setting the rules: the form of a scenario's settings, and copies of a scenario."""

import re
from pathlib import Path
from typing import Any

from lrpsim.app.topics.context import Context
from lrpsim.app.topics.data.drafts import checked, opened, unsettled
from lrpsim.app.topics.data.questions import problem_data
from lrpsim.jobs.check import Check
from lrpsim.jobs.scenario_file import leaves
from lrpsim.jobs.settings_form import COMMON, Typed, form_field, form_groups, typed_settings
from lrpsim.views.plain_words import settings_named_in
from lrpsim.views.units import units_of
from scenarios.diagnostics import Diagnostic
from scenarios.errors import MOST_LISTED, InputError
from scenarios.settings_table import SETTINGS

_PLAIN_NAME = re.compile(r"\w[\w ,.%+()-]{0,79}")
_SETTINGS_OF_COLUMNS = {"cost": "vehicle_cost"}  # the other columns of vehicles and customers have their setting's name
_ALSO_BY_DISTANCE = "While distance_cost is empty, its default is charged too. Enter 0 if you pay only for time."


def form(context: Context, scenario: str) -> dict[str, Any]:
    """Return the form with a scenario's values, and each problem with the field that it belongs to."""
    file = opened(context, scenario)
    result = checked(context, file)
    units = units_of(result.scenario)
    sources = _set_by_tables(result)
    groups = {
        title: [form_field(one, file.settings, units) | {"source": sources.get(one.name, "")} for one in settings]
        for title, settings in form_groups()
    }
    filled = {field["name"]: bool(field["text"]) for fields in groups.values() for field in fields}
    warnings = [one for one in result.diagnostics if one.kind == "warning"]
    has_default_price = not filled["distance_cost"] and "distance_cost" not in sources
    if result.scenario and filled["time_cost"] and has_default_price:
        warnings.insert(0, Diagnostic(_ALSO_BY_DISTANCE, "warning"))
    found = [*unsettled(result)[:MOST_LISTED], *warnings[:MOST_LISTED]]
    depots = result.scenario.instance.depots if result.scenario else ()
    return {
        "groups": [{"title": title, "isCommon": title in COMMON, "fields": fields} for title, fields in groups.items()],
        "problems": [problem_data(one, scenario) | {"field": _field_of(one, filled)} for one in found],
        "depots": list(dict.fromkeys(depot.id for depot in depots if not depot.is_new)),
        "isRead": result.scenario is not None,
        "undecided": len(file.undecided),
    }


def set_value(context: Context, scenario: str, name: str, typed: Typed, suffix: str = "") -> None:
    """Write one field into the scenario file. An empty field gives the setting its default again."""
    settings = typed_settings(name, typed, suffix)
    file = opened(context, scenario)
    key = tuple(name.split("."))
    for old in leaves(file.settings).keys() - leaves(settings).keys():
        if old[: len(key)] == key:
            file.remove(old)
    file.change(settings)
    file.save()


def copy(context: Context, scenario: str, name: str) -> str:
    """Copy a scenario under a new name, and return the name of the new file. Both use the same tables."""
    title = name.strip().removesuffix(".toml")
    if not _PLAIN_NAME.fullmatch(title):
        raise InputError("A name has up to 80 letters, digits, spaces and hyphens. Give such a name.")
    if context.project.is_taken(f"{title}.toml"):
        raise InputError(f"The project already has a scenario called {title}. Give another name.")
    file = opened(context, scenario)
    file.change({"name": title})
    file.path = Path(f"{title}.toml")
    file.save()
    return file.path.name


def _set_by_tables(result: Check) -> dict[str, str]:
    """Return, for each setting whose values come from a table, words that say so."""
    sources = {}
    for table in result.tables:
        if table.kind == "times":
            sources["speed"] = "From your travel times"
        elif table.kind in ("vehicles", "customers"):
            fields = [column.field for column in table.columns if column.field and column.field != "demand"]
            sources |= {_SETTINGS_OF_COLUMNS.get(name, name): f"From your {table.kind}" for name in fields}
    sources.pop("name", None)
    return sources


def _field_of(found: Diagnostic, filled: dict[str, bool]) -> str | None:
    """Return the setting that a problem is about. Of several, it is the first one that has a value."""
    if found.row or found.column:
        return None
    offered = [".".join(key) for choice in found.choices for key in leaves(choice.settings)]
    labelled = [name for name in filled if filled[name] and SETTINGS[name].label.lower() in found.message.lower()]
    names = [name for name in (*offered, *settings_named_in(found.message)) if name in filled] or labelled
    return next((name for name in names if filled[name]), next(iter(names), None))


CALLS = (form, set_value, copy)
