"""The columns of text that say who may call at a customer."""

import re
from collections.abc import Collection, Mapping, Sequence

from scenarios.errors import InputError, some, suggestion
from scenarios.files.tables.columns import MISSING, Ids, text
from scenarios.files.tables.table import Table

_ANY = (*MISSING, "any", "all", "*")

Access = tuple[tuple[str, ...] | None, str | None]
"""A customer's allowed vehicles, and its depot."""
Names = Mapping[str, Sequence[str]]
"""The ids of the vehicles that each name stands for: its own, or those of a type."""


def read_access(table: Table, names: Names, depots: Collection[str]) -> list[Access]:
    """By row. Without any `names`, the lists are kept as they are, for vehicles that may be given later."""
    lists = _allowed(table, names)
    for index, small_enough in enumerate(_small_enough(table, names)):
        if small_enough:
            lists[index] = tuple(id_ for id_ in lists[index] or small_enough if id_ in small_enough)
            if not lists[index]:
                table.problem(index, "largest_vehicle", "none of its allowed vehicles is small enough")
    return list(zip((allowed or None for allowed in lists), _ties(table, depots), strict=True))


def as_ids(allowed: Sequence[str], names: Names) -> tuple[str, ...]:
    """A name that is unknown stays as it is."""
    spelling = Ids(names)
    return tuple(dict.fromkeys(id_ for name in allowed for id_ in names.get(spelling.spelt(name) or "", [name])))


def _allowed(table: Table, names: Names) -> list[tuple[str, ...]]:
    if "allowed_vehicles" not in table:
        for header, cells in table.unused_texts():
            are_names = all(set(_listed(cell, names)) <= names.keys() and not cell.isdecimal() for cell in cells)
            if names and are_names and any(_listed(cell, names) for cell in cells):
                advice = "if only those may call, set columns.allowed_vehicles to it, or else columns.largest_vehicle"
                table.doubt(f"{table.label}: the column {header!r} names vehicles and is not used; {advice}")
                table.pass_over([header])
        return [()] * len(table)
    both = zip(table.cells["allowed_vehicles"], table.texts("allowed_vehicles", required=False), strict=True)
    lists = [tuple(map(text, cell)) if isinstance(cell, list | tuple) else _listed(said, names) for cell, said in both]
    if any(lists) and not names:
        table.doubt(f"{table.label}: the column {table.headers['allowed_vehicles']!r} has no effect without --vehicles")
    resolved = {allowed: as_ids(allowed, names) for allowed in set(lists)}
    for index, allowed in enumerate(lists):
        for name in (name for name in resolved[allowed] if names and name not in names):
            hint = suggestion(name, names) or f"; the types are {some(names)}"
            table.problem(index, "allowed_vehicles", f"{name!r} is an unknown vehicle{hint}")
    return [resolved[allowed] for allowed in lists]


def _small_enough(table: Table, names: Names) -> list[tuple[str, ...]]:
    """By row: the vehicles up to the largest type that may call."""
    if "largest_vehicle" not in table:
        return []
    header, order = table.headers["largest_vehicle"], table.options.vehicle_order
    cells = [cell if cell.lower() not in _ANY else "" for cell in table.texts("largest_vehicle", required=False)]
    if not names:
        table.doubt(f"{table.label}: the column {header!r} has no effect without --vehicles")
        return []
    if not order:
        types = some(sorted(set(cells) - {""}), 12)
        way = 'list the types in vehicle_order, the smallest first, or set columns.largest_vehicle = ""'
        raise InputError(f"{table.name}: {header!r} gives the largest vehicle that may call, among {types}; {way}")
    if unknown := [name for name in as_ids(order, names) if name not in names]:
        raise InputError(f"vehicle_order names the unknown vehicle {unknown[0]!r}{suggestion(unknown[0], names)}")
    if unranked := {id_ for ids in names.values() for id_ in ids} - set(as_ids(order, names)):
        raise InputError(f"vehicle_order lacks the types of the vehicles {some(sorted(unranked))}")
    ranks, up_to = Ids(order), [as_ids(order[: rank + 1], names) for rank in range(len(order))]
    for index, cell in enumerate(cells):
        if cell and ranks.get(cell) is None:
            table.problem(index, "largest_vehicle", f"{cell!r} is not in vehicle_order{suggestion(cell, order)}")
    return [() if (rank := ranks.get(cell)) is None else up_to[rank] for cell in cells]


def _listed(cell: str, types: Collection[str]) -> tuple[str, ...]:
    if cell in types:
        return (cell,)
    parts = re.split("[;|]" if any("," in id_ for id_ in types) else "[;|,]", cell)
    return () if cell.lower() in _ANY else tuple(dict.fromkeys(filter(None, map(str.strip, parts))))


def _ties(table: Table, depots: Collection[str]) -> list[str | None]:
    """Each row's depot. A column that names none at all holds something else."""
    table.doubt_depots(depots, "lrpsim chooses who is served from where; columns.customers.depot would make it binding")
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
