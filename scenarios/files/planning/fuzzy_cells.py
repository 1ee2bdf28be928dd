"""Fuzzy demands as the literature writes them: corners with short headers, corners in one cell, and words."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scenarios.diagnostics import Diagnostic
from scenarios.errors import suggestion
from scenarios.files.tables.columns import is_filled, text
from scenarios.files.tables.headers import plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.spellings import number_in
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import PICKUP_FIELDS
from scenarios.inquiry import report

CORNERS = ("low", "likely", "likely_to", "high")
AMOUNT_FIELDS = ({field: field for field in PICKUP_FIELDS}, PICKUP_FIELDS)
"""The fields of a demand, and those of a pickup. Each goes by the name that it has for a demand."""
_TRIANGLE = ("low", "likely", "high")
_PREFIXES = ("", "d", "q", "demand")
_LETTERS = ("lmu", "lmh", "lmr")
_SERIES = ("12345", "abcde")
_IN_BRACKETS = re.compile(r"[(\[<{]\s*(.+?[,;\s].+?)\s*[)\]>}]")
_SEPARATORS = (r"\s*;\s*", r",\s+", r"\s*,\s*", r"\s+")  # the first two leave a decimal comma alone


def corner_fields(corners: Sequence[Any]) -> dict[str, Any]:
    """Return the three corners of a triangle, or the four of a trapezoid, by their fields."""
    return dict(zip(_TRIANGLE if len(corners) == 3 else CORNERS, corners, strict=True))


def short_corner_headers(table: Table) -> dict[str, str]:
    """Return, by field, the headers of a complete set such as l, m, u or d1, d2, d3. It is empty if there is none.

    A series such as d1, d2, d3 could also be days or distances. It only counts if no other column gives the demand,
    and if its values rise in every row.
    """
    if any(field in table or field in table.named for field in CORNERS) or "demand" in table.named:
        return {}
    unused = {column.header for column in table.unused()} | {table.headers.get("demand", "")}
    headers = {plain(header): header for header in unused}
    for prefix in _PREFIXES:
        for letters in _LETTERS:
            if all(prefix + letter in headers for letter in letters):
                return corner_fields([headers[prefix + letter] for letter in letters])
        for series in _SERIES if "demand" not in table else ():
            found = [headers[prefix + mark] for mark in series if prefix + mark in headers]
            is_complete = len(found) in (3, 4) and all(prefix + mark in headers for mark in series[: len(found)])
            if is_complete and _rise(table, found):
                return corner_fields(found)
    return {}


def taking_corners(options: ReadOptions, headers: Mapping[str, str]) -> ReadOptions:
    """Return the options that read these corners. The letters l and m in their headers are not litres and metres."""
    without_units = {header: "" for header in headers.values() if not header.endswith((")", "]"))}
    units = {**options.column_units, "customers": without_units | options.units_in("customers")}
    return replace(options, column_units=units).with_names("customers", headers)


def _rise(table: Table, headers: Sequence[str]) -> bool:
    if not all(table.all_headers.index(header) in table.other_cells for header in headers):
        return False
    values = np.array([list(map(number_in, table.other_texts(header))) for header in headers], np.float64)
    return not (np.diff(values, axis=0) < 0).any() and bool(np.isfinite(values).any())


def release_lone_corners(table: Table) -> None:
    """Treat a lowest or a highest value as unused if no other corner is given, so that it is asked about."""
    for fields in AMOUNT_FIELDS:
        given = [fields[corner] for corner in CORNERS if fields[corner] in table]
        if given in ([fields["low"]], [fields["high"]]) and given[0] not in table.named:
            table.release(given[0])


def spread_over_corners(table: Table) -> None:
    """Move each amount that is a word of `terms`, or corners in brackets, into the columns of the corners."""
    for fields in AMOUNT_FIELDS:
        _spread(table, fields)
    if table.options.terms and not any(f["low"] in table or _words(table, f["demand"]) for f in AMOUNT_FIELDS):
        report(Diagnostic("The setting terms has no effect, since no demand is one of its words. Remove it."))


def _spread(table: Table, fields: Mapping[str, str]) -> None:
    terms = {word.casefold(): corners for word, corners in table.options.terms.items()}
    amount = fields["demand"]
    for index, cell in enumerate(table.cells.get(amount, ())):
        corners = terms.get(text(cell).casefold()) or _corners_in(cell)
        if corners is None or any(is_filled(table.cells[fields[c]][index]) for c in CORNERS if fields[c] in table):
            continue
        table.cells[amount][index] = ""
        for corner, value in corner_fields(corners).items():
            if fields[corner] not in table:
                table.alias(amount, fields[corner])
                table.cells[fields[corner]] = [""] * len(table)
            table.cells[fields[corner]][index] = value


def _corners_in(cell: Any) -> Sequence[Any] | None:
    if isinstance(cell, list | tuple):
        return cell if len(cell) in (3, 4) else None
    found = _IN_BRACKETS.fullmatch(cell.strip()) if isinstance(cell, str) else None
    splits = (re.split(separator, found[1]) for separator in _SEPARATORS) if found else ()
    return next((parts for parts in splits if len(parts) in (3, 4)), None)


def _words(table: Table, field: str) -> dict[int, str]:
    """Return the amounts that are words, by the index of their row."""
    cells = enumerate(map(text, table.cells.get(field, ())))
    return {index: cell for index, cell in cells if cell[:1].isalpha() and is_filled(cell)}


def blame_unknown_words(table: Table, field: str) -> None:
    """Say how to define each word that stands for an amount. A stray word among numbers is left as a wrong number."""
    words = _words(table, field)
    terms = table.options.terms
    if not terms and 2 * len(words) <= sum(map(is_filled, table.cells.get(field, ()))):
        return
    for word, index in {word: index for index, word in reversed(words.items())}.items():
        key = word if word.isalnum() and word.isascii() else f'"{word}"'
        cause = (
            f"{word!r} is not a number, and not a word of the setting terms{suggestion(word, terms) or '.'} "
            f"Give its lowest, likeliest and highest {field}, as in terms.{key} = [5, 10, 20]."
        )
        table.problem(index, field, cause, of_the_table=True)
    for index in words:
        table.cells[field][index] = 0
