"""Everything that the screen shows about a scenario's data."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from lrpsim.app.topics.context import Context
from lrpsim.app.topics.data.drafts import checked, opened, unsettled
from lrpsim.app.topics.data.facts import plain_facts
from lrpsim.app.topics.data.questions import UNIT_NAMES, asks_for_depots, choice_data, problem_data, with_rows
from lrpsim.app.topics.data.sources import Source, all_sources
from lrpsim.jobs.check import Check
from lrpsim.views.commands import command_line
from lrpsim.views.pages.map_data import network_data, places_data
from lrpsim.views.plain_words import in_plain_words
from scenarios.diagnostics import Choice, field_label
from scenarios.errors import MOST_LISTED
from scenarios.files.column_report import ColumnReport, TableReport
from scenarios.files.planning.table_kinds import KINDS
from scenarios.settings_table import SETTINGS

_MOST_COLUMNS = 60
_MOST_WARNINGS = 30


def review(context: Context, scenario: str) -> dict[str, Any]:
    """Read a scenario's tables, and return how they were understood and what is still to be settled."""
    file = opened(context, scenario)
    result = checked(context, file)
    found = unsettled(result)
    # While it asks for the depots, the reader carries on with a row that stands in for them.
    has_stand_in = any(map(asks_for_depots, found))
    tables = [table for table in result.tables if not (has_stand_in and table.kind == "depots")]
    tables.sort(key=lambda table: KINDS.index(table.kind))
    sources = all_sources(context, file)
    source_data = [_source_data(source, file.settings, tables, file.undecided) for source in sources]
    if "customers" not in file.settings and file.undecided:
        found = []  # the customers may be among those tables
    errors = [one for one in found if one.kind == "error"]
    questions = [one for one in found if one.kind == "question"]
    problems = [problem_data(one, scenario) for one in (*errors[:MOST_LISTED], *questions)]
    with_rows(problems, sources, file.settings)
    descriptions = {table.description for table in result.tables}
    notes = [one for one in result.diagnostics if one.kind == "note" and one.message not in descriptions]
    warnings = [one for one in result.diagnostics if one.kind == "warning"][:_MOST_WARNINGS]
    places = (place for table in result.tables for place in table.places)
    return {
        "sources": source_data,
        "problems": problems,
        "unlisted": max(0, len(errors) - MOST_LISTED),
        "answers": file.answers,
        "tables": [_table_data(table, file.settings) for table in tables],
        "ids": list(dict.fromkeys(id_ for id_, _, _ in places)) if has_stand_in else [],
        "network": _network(result, tables),
        "facts": plain_facts(result),
        "notes": [problem_data(one, scenario) for one in notes],
        "warnings": [problem_data(one, scenario) for one in warnings],
        "command": command_line("check", scenario),
    }


def _source_data(
    source: Source, settings: Mapping[str, Any], tables: Sequence[TableReport], undecided: Sequence[str]
) -> dict[str, Any]:
    """Describe a file or a sheet. The reader may use it for more than the settings say, as with a whole workbook."""
    named = (kind for kind in KINDS if settings.get(kind) == source.name)
    uses = [*named, *(table.kind for table in tables if table.file == source.title)]
    return {
        "name": source.name,
        "title": source.title,
        "use": "both" if {"customers", "depots"} <= set(uses) else next(iter(uses), ""),
        "isUndecided": source.name in undecided,
        "likely": source.guess.kinds,
        "firstRows": source.first_rows,
        "encoding": None if (source.encoding or "utf").startswith(("utf", "ascii")) else source.encoding,
        "problem": in_plain_words(source.problem),
    }


def _table_data(table: TableReport, settings: Mapping[str, Any]) -> dict[str, Any]:
    columns = table.columns or (_all_cells(table.kind, settings),)
    return {
        "kind": table.kind,
        "title": SETTINGS[table.kind].label,
        "file": table.file,
        "size": table.description.partition(";")[0],
        "columns": [_column_data(column) for column in columns[:_MOST_COLUMNS]],
        "unlisted": max(0, len(table.columns) - _MOST_COLUMNS),
    }


def _all_cells(kind: str, settings: Mapping[str, Any]) -> ColumnReport:
    """Describe a square matrix as one column. Its unit is set for all such figures that state none."""
    setting = SETTINGS[f"{kind}_unit"]
    meaning = f"all {SETTINGS[kind].label.lower()} without a unit are in"
    menu = {unit: Choice(f"{meaning} {unit}", {setting.name: unit}) for unit in setting.choices}
    return ColumnReport("All cells", (), True, None, settings.get(setting.name), None, {"unit": menu})


def _column_data(column: ColumnReport) -> dict[str, Any]:
    menus = {
        what: [
            {"value": value, "text": _menu_text(what, value), **choice_data(choice)} for value, choice in menu.items()
        ]
        for what, menu in column.menus.items()
    }
    return column.to_dict() | {"menus": menus}


def _menu_text(what: str, value: str) -> str:
    if what == "field":
        return field_label(value) or "not used"
    if value == "factor":
        return "times a factor…"
    return f"per {value}" if what == "period" else UNIT_NAMES.get(value, value)


def _network(result: Check, tables: Sequence[TableReport]) -> dict[str, Any] | None:
    """Return the map's data, from the places as they were read so far if the scenario is not complete yet."""
    of_places = [table for table in tables if table.places]
    if result.scenario is not None and not (result.scenario.new_depots and of_places):  # new sites are not known yet
        return network_data(result.scenario.instance)
    if not of_places:
        return None
    is_geographic = of_places[0].is_geographic
    furthest = (180, 90) if is_geographic else (math.inf, math.inf)
    drawn = {
        table.kind: [(id_, x, y) for id_, x, y in table.places if abs(x) < furthest[0] and abs(y) < furthest[1]]
        for table in of_places
        if table.is_geographic == is_geographic
    }
    if not any(drawn.values()):
        return None
    return places_data(drawn.get("customers", []), drawn.get("depots", []), is_geographic)
