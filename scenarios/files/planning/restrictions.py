"""The columns of text that say who may call at a customer, and those that state a rule which lrpsim does not have."""

import re
from collections.abc import Collection

from scenarios.errors import some, suggestion
from scenarios.files.tables.columns import MISSING, text
from scenarios.files.tables.header_words import word_set, words
from scenarios.files.tables.table import Table

_ANY = (*MISSING, "any", "all", "*")
_PICKUPS = word_set("pickup pickups pick collection collect backhaul abholung recogida coleta")
_DAYS = word_set("monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun")


def read_allowed_vehicles(table: Table, types: Collection[str]) -> list[tuple[str, ...] | None]:
    """By row. Without `types` they are kept for vehicles that may be given later."""
    if "allowed_vehicles" not in table:
        for header, cells in table.unused_texts():
            if types and all(set(_listed(cell, types)) <= set(types) for cell in cells):
                advice = "if only those may call, set columns.allowed_vehicles to it"
                table.doubt(f"{table.label}: the column {header!r} names vehicles and is not used; {advice}")
        return [None] * len(table)
    both = zip(table.cells["allowed_vehicles"], table.texts("allowed_vehicles", required=False), strict=True)
    lists = [tuple(map(text, cell)) if isinstance(cell, list | tuple) else _listed(said, types) for cell, said in both]
    for index, allowed in enumerate(lists):
        for id_ in (id_ for id_ in allowed if types and id_ not in types):
            hint = suggestion(id_, types) or f"; the types are {some(types)}"
            table.problem(index, "allowed_vehicles", f"{id_!r} is an unknown vehicle{hint}")
    if any(lists) and not types:
        table.doubt(f"{table.label}: the column {table.headers['allowed_vehicles']!r} has no effect without --vehicles")
    return [allowed or None for allowed in lists]


def _listed(cell: str, types: Collection[str]) -> tuple[str, ...]:
    if cell in types:
        return (cell,)
    parts = re.split("[;|]" if any("," in id_ for id_ in types) else "[;|,]", cell)
    return () if cell.lower() in _ANY else tuple(dict.fromkeys(filter(None, map(str.strip, parts))))


def read_ties(table: Table, depots: Collection[str]) -> list[str | None]:
    """Each row's depot. A column that names none at all holds something else."""
    table.doubt_depots(depots, "lrpsim chooses who is served from where; columns.depot would make it binding")
    cells = table.texts("depot", required=False) if "depot" in table else [""] * len(table)
    ties = [cell if cell in depots or cell.lower() not in _ANY else None for cell in cells]
    if any(ties) and not any(tie in depots or suggestion(tie, depots) for tie in set(ties) if tie):
        table.doubt(f"{table.label}: the column {table.headers['depot']!r} names none of the depots, and is not used")
        table.headers.pop("depot")
        return [None] * len(table)
    for index, tie in enumerate(ties):
        if tie and tie not in depots:
            table.problem(index, "depot", f"{tie!r} is an unknown depot{suggestion(tie, depots)}")
    return ties


def doubt_other_rules(table: Table) -> None:
    for header, cells in table.unused_texts():
        said = [set(words(cell)) for cell in cells]
        if any(cell & _PICKUPS and len(cell) <= 3 for cell in said):
            rule = "marks pickups, which lrpsim does not have: every row is taken for a delivery"
        elif all(cell and cell <= _DAYS for cell in said) and len(set(cells)) > 1:
            rule = "names weekdays, and lrpsim plans one day: every row is served on it"
        else:
            continue
        table.doubt(f"{table.label}: the column {header!r} {rule}; take out the rows that do not belong")
