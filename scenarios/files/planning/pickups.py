"""Which numbers of a table are pickups: those in columns of their own, and those in rows that are marked."""

from scenarios.diagnostics import Choice
from scenarios.errors import InputError, some, suggestion
from scenarios.files.planning.row_marks import are_flags
from scenarios.files.tables.columns import is_filled, text
from scenarios.files.tables.header_words import PICKUPS
from scenarios.files.tables.headers import plain
from scenarios.files.tables.qualifiers import word_set, words
from scenarios.files.tables.spellings import is_number
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import PICKUP_FIELDS
from scenarios.files.tables.unused import YES, Unused

_OF_A_DEMAND = ("demand", "likely", "observed")
_OF_A_PICKUP = (*(PICKUP_FIELDS[field] for field in _OF_A_DEMAND), "pickup_distribution")
AMOUNTS = (*_OF_A_DEMAND, *_OF_A_PICKUP[:-1])
"""The fields that can give the size of a demand or of a pickup."""

_MARK = "is_pickup"  # the key of the cells that say which rows are pickups
_COLLECTED = word_set("pickup pickups collection collect backhaul abholung recogida coleta")
_MAY_BE_COLLECTED = PICKUPS | _COLLECTED
_DELIVERED = word_set("delivery deliveries deliver dropoff drop linehaul lieferung entrega")
_OF_A_KIND = word_set("type kind stop order job task service action activity operation tipo typ art")


def has_pickups(table: Table) -> bool:
    return any(field in table for field in _OF_A_PICKUP)


def release_flags(table: Table) -> None:
    """Treat a column `pickup` as unused if it holds yes and no, since it then marks rows and gives no amounts.

    That includes 0 and 1 beside a demand, unless a setting names the column or some demand is 0 where it has a 1.
    """
    cells = list(map(text, table.cells.get("pickup", ())))
    if "pickup" in table.named or not are_flags(cells) or YES.isdisjoint(map(plain, cells)):
        return
    demands = table.cells.get("demand", [""] * len(cells))
    marked = [demand for demand, cell in zip(demands, cells, strict=True) if plain(cell) in YES]
    has_demands = all(is_filled(demand) and text(demand) != "0" for demand in marked)
    if has_demands or not all(map(is_number, filter(None, cells))):
        table.release("pickup")


def adopt_the_spread(table: Table) -> None:
    """Where a table has pickups and no demands, let columns such as `sd` describe the pickups."""
    are_names = all(isinstance(cell, str) for cell in table.cells.get("distribution", ()))
    if "pickup" not in table or any(field in table for field in _OF_A_DEMAND) or not are_names:
        return
    for field, of_pickup in PICKUP_FIELDS.items():
        if field in table and of_pickup not in table:
            table.rename(field, of_pickup)


def mark_pickups(table: Table, can_apply: bool) -> None:
    """Mark the rows that are pickups, and ask where that is unclear.

    `can_apply` is False if an order history gives the amounts, since that can only hold deliveries.
    """
    for header, listed in table.options.pickup_rows.items() if table.layout.name == "customers" else ():
        if header in table.all_headers:
            _mark_as_set(table, header, listed, can_apply)
    for column in table.unused():
        values = _values_of_pickups(column)
        if values and can_apply and _leaves_no_doubt(column):
            _mark(table, column.header, values)
        elif values:
            _ask(table, column, values, can_apply)


def is_marked_as_pickup(table: Table, index: int) -> bool:
    return _MARK in table and table.cells[_MARK][index]


def _values_of_pickups(column: Unused) -> list[str]:
    """Return the values of a column that may mark a row as a pickup."""
    if column.only_describes:
        return []
    if set(map(plain, column.values)) == {"p", "d"}:
        return [value for value in column.values if plain(value) == "p"]
    if column.words & _MAY_BE_COLLECTED and are_flags(column.values):
        return [value for value in column.values if plain(value) in YES]
    return [value for value in column.values if _MAY_BE_COLLECTED.intersection(words(value)) and len(words(value)) <= 3]


def _leaves_no_doubt(column: Unused) -> bool:
    """Say whether a column gives the kind of each stop as a delivery or a pickup."""
    return column.words <= _OF_A_KIND and set(map(plain, column.values)) <= _COLLECTED | _DELIVERED | {""}


def _mark_as_set(table: Table, header: str, values: tuple[str, ...], can_apply: bool) -> None:
    """Apply the setting `pickup_rows` to one column. Raises InputError if it marks no row or cannot be applied."""
    if not can_apply:
        raise InputError(
            "The setting pickup_rows cannot be used with orders, because a table of orders can only hold deliveries. "
            "Give the pickups in a column pickup of the table of customers."
        )
    present = {cell.casefold() for cell in table.other_texts(header)}
    for value in (value for value in values if value.casefold() not in present):
        hint = suggestion(value, present) or ". Remove it from the list."
        raise InputError(f"{table.name}: pickup_rows lists {value!r}, which no row has in {header!r}{hint}")
    _mark(table, header, list(values))


def _mark(table: Table, header: str, values: list[str]) -> None:
    folded = {value.casefold() for value in values}
    marks = [cell.casefold() in folded for cell in table.other_texts(header)]
    table.note(f"{sum(marks):,} of {len(table):,} rows are pickups, so their goods go to the depot.", header)
    table.cells[_MARK] = [mark or is_marked_as_pickup(table, index) for index, mark in enumerate(marks)]
    table.read_by_other_means([header])


def _ask(table: Table, column: Unused, values: list[str], can_apply: bool) -> None:
    header = column.header
    message = f"Rows are marked {some(values)}, so they may be pickups."
    choices = [table.leaving_out("only the other rows are to be planned", header, values)]
    if can_apply:
        meaning = "the demand of these rows is collected, and taken to the depot"
        choices.insert(0, Choice(meaning, {"pickup_rows": {header: values}}))
    else:
        message += " A table of orders can only hold deliveries. Give pickups in a column pickup of the customers."
    if column.holds_numbers and table.layout.name == "customers":
        choices.append(table.taking("the numbers are the amounts to collect", {"pickup": header}))
    table.ask_about_column(header, message, *choices, if_ignored="these rows may be planned as deliveries")
    table.pass_over([header])
