"""Several rows for one customer: one for each product or parcel, or one in the table of depots too."""

from collections import Counter

import numpy as np

from scenarios.diagnostics import Choice
from scenarios.errors import some
from scenarios.files.planning.places import has_coordinates
from scenarios.files.tables.columns import is_filled, text
from scenarios.files.tables.headers import plain
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import PICKUP_FIELDS
from scenarios.files.tables.unused import DEPOT_MARKS

_AMOUNTS = ("demand", "volume", "pickup")
_HOURS = ("earliest", "latest", "window")
_OF_UNCERTAIN_DEMAND = {*PICKUP_FIELDS, *PICKUP_FIELDS.values()} - set(_AMOUNTS)
_SUM = Choice("the rows of one place are one stop, and their demands add up", {"repeated_rows": "sum"})


def settle_repeated_rows(table: Table) -> None:
    """Add up the rows of one place if a setting says so. Otherwise ask where an id repeats, or many places do."""
    groups = _alike_rows(table)
    many_repeat = 0 < len(groups) <= len(table) * 2 / 3
    if table.options.repeated_rows == "sum":
        _add_up(table, groups)
    elif many_repeat and table.options.repeated_rows is None and {"id", "place"}.isdisjoint(table.headers):
        stops = Choice("each row is a stop of its own", {"repeated_rows": "stops"})
        table.ask(f"The {len(table):,} rows have no ids, and many lie at the same place.", _SUM, stops)
    if table.options.bad_rows != "skip":
        _ask_about_repeated_ids(table, can_be_added=len(groups) == len(set(table.ids())))


def ask_about_customers_among_depots(customers: Table, depots: Table) -> None:
    """Ask if the table of depots has the customers too, and a column that calls only the other rows depots."""
    if "id" not in customers.headers or not set(customers.ids()) < set(depots.ids()):
        return
    for column in depots.unused():
        others = {value for value in column.values if plain(value) not in DEPOT_MARKS}
        if 0 < len(others) < len(column.values):
            message = f"The table of depots has all customers too, and rows that are marked {some(sorted(others))}."
            leaving_out = depots.leaving_out("these rows are no depots", column.header, others)
            depots.ask_about_column(column.header, message, leaving_out, if_ignored="every row is a depot")
            depots.drop(k for k, value in enumerate(depots.other_texts(column.header)) if value in others)
            return


def ask_about_shared_hours(customers: Table, depots: Table) -> None:
    """Ask whether a row that is both a customer and a depot gives its time window to the depot too."""
    is_one_table = depots.layout.sheets == customers.layout.sheets or depots.name == customers.name
    of_both = set(customers.rows) if is_one_table else set()
    shared = {
        field: header
        for field, header in depots.headers.items()
        if field in _HOURS and header == customers.headers.get(field)
        if field not in customers.options.named_for("depots")
        if any(row in of_both and is_filled(cell) for row, cell in zip(depots.rows, depots.cells[field], strict=True))
    }
    if shared:
        depots.ask(
            f"Some rows are both a customer and a depot. What do their times in {some(shared.values())} mean?",
            depots.taking("they are only the customer's time window", dict.fromkeys(shared, "")),
            depots.taking("they are also the depot's opening hours", shared),
        )


def _alike_rows(table: Table) -> list[list[int]]:
    """Group the rows that differ only in their amounts. There are no groups if the demands cannot be added up."""
    has_ids = "id" in table.headers
    has_amounts = "demand" in table or "pickup" in table
    if not has_amounts or _OF_UNCERTAIN_DEMAND & table.cells.keys() or not (has_ids or has_coordinates(table)):
        return []
    columns = [cells for field, cells in table.cells.items() if field not in _AMOUNTS and (has_ids or field != "id")]
    groups: dict[tuple[str, ...], list[int]] = {}
    for index, row in enumerate(zip(*columns, strict=True)):
        groups.setdefault(tuple(map(text, row)), []).append(index)
    return list(groups.values())


def _add_up(table: Table, groups: list[list[int]]) -> None:
    """Keep the first row of each group, with the amounts of all its rows. Rows with a wrong cell stay apart."""
    fields = [field for field in _AMOUNTS if field in table]
    amounts = {f: table.numbers(f, required="pickup" not in table) / table.factors.get(f, 1) for f in fields}
    usable = ([index for index in rows if not table.has_problem(index)] for rows in groups)
    repeated = [rows for rows in usable if len(rows) > 1]
    for field, numbers in amounts.items():
        for rows in repeated:
            table.cells[field][rows[0]] = float(np.nansum(numbers[rows]))
    table.drop(index for rows in repeated for index in rows[1:])
    table.note(f"The demands of several rows are added up for {len(repeated):,} of {len(table):,} customers.")


def _ask_about_repeated_ids(table: Table, can_be_added: bool) -> None:
    ids = table.ids()
    repeated = [id_ for id_, count in Counter(ids).items() if id_ and count > 1]
    if not repeated:
        return
    first = ids.index(repeated[0])
    second = ids.index(repeated[0], first + 1)
    header = table.headers["id"]
    choices = [table.taking("each row is a stop of its own, at the place that it names", {"id": "", "place": header})]
    different_rows = set(zip(*(map(text, cells) for cells in table.cells.values()), strict=True))
    if len(different_rows) == len(set(ids)):
        choices.append(Choice("the rows were repeated by mistake, and count once", {"bad_rows": "skip"}))
    if can_be_added:
        choices.append(_SUM)
    message = f"The id {repeated[0]!r} is already used in row {table.rows[first]}."
    table.ask(f"{message} Correct the ids if the rows are different places.", *choices, column=header, index=second)
    table.cells.setdefault("place", ids)
    table.cells["id"] = [str(number) for number in range(1, len(table) + 1)]
