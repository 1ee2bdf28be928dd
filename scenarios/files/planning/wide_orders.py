"""Orders with a column for each date, or for each customer. Each of their cells becomes a row."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from scenarios.errors import warn
from scenarios.files.tables.columns import MISSING, Ids, text
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import ORDERS
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import HEAD_ROWS, Grid, Row, cell_number
from scenarios.files.tables.spellings import date_readings, decimal_mark, parse_number
from scenarios.files.tables.table import TOTALS
from scenarios.files.tables.unused import holds_figures, is_number

Rows = Sequence[tuple[int, Row]]


def as_rows_of_orders(grid: Grid, customers: Ids, options: ReadOptions) -> Grid:
    """The grid as it is, if it has a row for each order already."""
    head, named = list(islice(grid.rows, HEAD_ROWS)), options.named("orders")
    if not any({"date", "customer", "quantity"} <= match(row, ORDERS, named).keys() for _, row in head):
        for top, (_, header) in enumerate(head[:-1]):
            if shape := _shape(header, head[top + 1 :], customers, named):
                rows = _without_totals(grid, [*head[top + 1 :], *grid.rows], *shape[1:], customers)
                names = [text(cell) for cell in header]
                return grid._replace(rows=_melted(header, rows, *shape, named), across=names)
    return grid._replace(rows=chain(head, grid.rows))


def _shape(header: Row, body: Rows, customers: Ids, named: dict[str, str]) -> tuple[str, int, list[int]] | None:
    """What the columns stand for, the column that names each row, and the columns of quantities."""

    def cells(column: int) -> list[object]:
        return [row[column] for _, row in body if column < len(row) and text(row[column])]

    def are_dates(column: int) -> float:
        return sum(bool(date_readings(cell)) for cell in cells(column))

    def are_customers(column: int) -> float:
        return sum(customers.get(text(cell)) is not None for cell in cells(column))

    dated = [k for k, cell in enumerate(header) if date_readings(cell) and customers.get(text(cell)) is None]
    known = [k for k, cell in enumerate(header) if customers.get(text(cell)) is not None]
    found, others = match(header, ORDERS, named), [k for k in range(len(header)) if k not in {*dated, *known}][:50]
    if len(dated) > 1 and others:
        key = max((found.get("customer") if "customer" in named else None) or others, key=are_customers)
        return ("date", key, dated) if are_customers(key) else None
    if known and not dated and others and are_dates(key := max(found.get("date") or others, key=are_dates)):
        figures = [k for k in range(len(header)) if k in known or holds_figures(text(header[k]), cells(k))]
        return (
            "customer",
            key,
            [k for k in figures if k in known or (k != key and _may_be_a_customer(header[k], found, k))],
        )
    return None


def _may_be_a_customer(name: object, found: dict[str, list[int]], column: int) -> bool:
    return bool(text(name)) and not TOTALS.fullmatch(text(name)) and column not in found.get("date", ())


def _without_totals(grid: Grid, rows: Rows, key: int, columns: list[int], customers: Ids) -> Rows:
    """A last row that is called so, or has no name, and adds up."""
    number, last = rows[-1]
    name = text(last[key]) if key < len(last) else ""
    if (name and not TOTALS.fullmatch(name)) or customers.get(name) is not None:
        return rows
    for column in columns:
        *parts, whole = (_number(row, column) for _, row in rows)
        if abs(sum(parts) - whole) > 0.01 * abs(whole):
            return rows
    warn(f"{grid.label}: row {number} holds the totals, and is left out")
    return rows[:-1]


def _number(row: Row, column: int) -> float:
    cell = row[column] if column < len(row) else ""
    return parse_number(cell, decimal_mark(text(cell)) or ".") if is_number(cell) else 0.0


def _melted(
    header: Row, rows: Rows, across: str, key: int, columns: list[int], named: dict[str, str]
) -> Iterator[tuple[int, Row]]:
    """A blank cell is no order."""
    fields = across, "customer" if across == "date" else "date", "quantity"
    yield 0, [named.get(field) or field for field in fields]
    for number, row in rows:
        for column in columns:
            if column < len(row) and text(row[column]).lower() not in MISSING:
                yield cell_number(number, column), [header[column], row[key] if key < len(row) else "", row[column]]
