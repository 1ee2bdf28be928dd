"""Orders with a column for each date, or for each customer. Each of their cells becomes a row."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError, some
from scenarios.files.tables.columns import MISSING, Ids, text
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import ORDERS
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.qualifiers import unit_of
from scenarios.files.tables.rows import HEAD_ROWS, Grid, Row, cell_number
from scenarios.files.tables.spellings import date_readings, decimal_mark, parse_number
from scenarios.files.tables.unused import TOTALS, Unused, is_number
from scenarios.inquiry import report

Rows = Sequence[tuple[int, Row]]

_BRACKET = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*$")
_LIKE_A_DATE = re.compile(r"[0-9]{1,4}\W+\w+\W+[0-9]{1,4}\b.*")


def as_rows_of_orders(grid: Grid, customers: Ids, options: ReadOptions) -> Grid:
    """The grid as it is, if it has a row for each order already."""
    head, named = list(islice(grid.rows, HEAD_ROWS)), options.named("orders")
    if not any({"date", "customer", "quantity"} <= match(row, ORDERS, named).keys() for _, row in head):
        for top, (_, header) in enumerate(head[:-1]):
            if shape := _shape(header, head[top + 1 :], customers, named):
                rows = _without_totals(grid, [*head[top + 1 :], *grid.rows], *shape[1:], customers)
                names = [text(cell) for cell in header]
                bare = [_without_bracket(cell, customers) for cell in header]
                _check_dates(grid, names, *shape)
                quantity = (named.get("quantity") or "quantity") + _bracket_of(grid, header, bare, shape[2])
                return grid._replace(rows=_melted(bare, rows, *shape, named | {"quantity": quantity}), across=names)
    return grid._replace(rows=chain(head, grid.rows))


def _shape(header: Row, body: Rows, customers: Ids, named: dict[str, str]) -> tuple[str, int, list[int]] | None:
    """What the columns stand for, the column that names each row, and the columns of quantities."""

    def cells(column: int) -> list[object]:
        return [row[column] for _, row in body if column < len(row) and text(row[column])]

    def are_dates(column: int) -> float:
        return sum(bool(date_readings(cell)) for cell in cells(column))

    def are_customers(column: int) -> float:
        return sum(customers.get(text(cell)) is not None for cell in cells(column))

    bare = [_without_bracket(cell, customers) for cell in header]
    dated = [k for k, cell in enumerate(bare) if date_readings(cell) and customers.get(text(cell)) is None]
    known = [k for k, cell in enumerate(bare) if customers.get(text(cell)) is not None]
    found, others = match(header, ORDERS, named), [k for k in range(len(header)) if k not in {*dated, *known}][:50]
    if len(dated) > 1 and others:
        key = max((found.get("customer") if "customer" in named else None) or others, key=are_customers)
        return ("date", key, dated) if are_customers(key) else None
    if known and not dated and others and are_dates(key := max(found.get("date") or others, key=are_dates)):
        columns = (Unused(text(name), cells(k), Counter()) for k, name in enumerate(header))
        figures = [k for k, c in enumerate(columns) if k in known or (c.holds_numbers and not c.only_describes)]
        return (
            "customer",
            key,
            [k for k in figures if k in known or (k != key and _may_be_a_customer(header[k], found, k))],
        )
    return None


def _without_bracket(cell: object, customers: Ids) -> object:
    """A date or an id without the unit that follows it."""
    if not isinstance(cell, str) or customers.get(text(cell)) is not None or not (found := _BRACKET.search(cell)):
        return cell
    name = cell[: found.start()]
    return name if date_readings(name) or customers.get(text(name)) is not None else cell


def _bracket_of(grid: Grid, header: Row, bare: Row, columns: list[int]) -> str:
    """The unit that the columns of quantities state, if they do. A weekday or a town in brackets is none."""
    brackets = (text(header[k])[len(text(bare[k])) :] for k in columns)
    units = {bracket.strip() if unit_of(f"a {bracket}") else "" for bracket in brackets}
    if len(units) > 1:
        raise InputError(f"{grid.name}: the columns of quantities state different units: {some(sorted(units))}")
    return f" {units.pop()}".rstrip()


def _check_dates(grid: Grid, names: list[str], across: str, key: int, columns: list[int]) -> None:
    """A column among the dates whose own date cannot be read would be a day that is lost."""
    others = [name for k, name in enumerate(names) if k != key and k not in columns and not TOTALS.match(name)]
    if across == "date" and (wrong := [name for name in others if _LIKE_A_DATE.fullmatch(name)]):
        raise InputError(f"{grid.name}: these headers stand among dates, and are none: {some(wrong)}")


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
    report(Diagnostic(f"Row {number} holds the totals, and is left out.", "note", grid.label))
    return rows[:-1]


def _number(row: Row, column: int) -> float:
    cell = row[column] if column < len(row) else ""
    return parse_number(cell, decimal_mark(text(cell)) or ".") if is_number(cell) else 0.0


def _melted(
    header: Row, rows: Rows, across: str, key: int, columns: list[int], named: dict[str, str]
) -> Iterator[tuple[int, Row]]:
    """A blank cell is no order. The row's other cells, such as a status, go with each of its orders."""
    fields = across, "customer" if across == "date" else "date", "quantity"
    others = [k for k, name in enumerate(header) if k != key and k not in columns and not TOTALS.fullmatch(text(name))]
    yield 0, [*(named.get(field) or field for field in fields), *(header[k] for k in others)]
    for number, row in rows:
        name, *rest = (row[k] if k < len(row) else "" for k in (key, *others))
        for column in columns:
            if column < len(row) and text(row[column]).lower() not in MISSING:
                yield cell_number(number, column), [header[column], name, row[column], *rest]
