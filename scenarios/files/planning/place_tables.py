"""Opening the tables of customers and of depots, which may be one."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from scenarios.errors import InputError, some, suggestion
from scenarios.files.planning import places
from scenarios.files.planning.rates import with_prices
from scenarios.files.planning.two_measures import Measure, amounts_matcher
from scenarios.files.tables.columns import MISSING, Ids, text
from scenarios.files.tables.grids import open_grid
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import CUSTOMERS, DEPOTS, PAIRS, Layout, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.pairs import is_well_known_text, point_in
from scenarios.files.tables.qualifiers import word_set, words
from scenarios.files.tables.rows import HEAD_ROWS
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.unused import FEW_VALUES, is_number

_DEPOT_MARKS = word_set(
    "depot depots depo warehouse dc distributioncentre distributioncenter hub deposito almacen bodega armazem cd "
    "centrodedistribucion centrodedistribuicao entrepot lager distributiecentrum magazijn"
)
_YES, _NO = word_set("1 true yes y x si sim oui ja"), word_set("0 false no n nao non nein nee") | {""}
_SHARED = ("id", "x", "y", "lat", "lon", "point")


class PlaceTables:
    """`order` has the ids in the order of their rows, where one table has all places."""

    def __init__(
        self, customers: Any, depots: Any, others: Iterable[Any], measure: Measure, options: ReadOptions
    ) -> None:
        """`others` are the tables that refer to places by their ids."""
        self._others, self._measure = [other for other in others if other is not None], measure
        self.customers, self.order = self._read(customers, CUSTOMERS, options), list[str]()
        self.depots = None if depots is None else self._read(depots, DEPOTS, options)
        if self.depots is not None and self.depots.name == self.customers.name and self._marked_rows():
            self.depots = None  # a workbook with one sheet of places
        if rows := self._marked_rows():
            self._take_out(rows, customers, options)
        elif "role" in self.customers:
            self._give_up_the_role()
        tables = [self.customers] if self.depots is None else [self.customers, self.depots]
        is_plane = any("x" in table for table in tables)
        for table in (table for table in tables if "point" in table):
            _split_points(table, is_plane)

    def _read(self, source: Any, layout: Layout, options: ReadOptions) -> Table:
        """Without a header for ids, a column whose cells the other tables mention has them."""
        named = options.named(layout.name)
        if layout.name == "customers":
            matcher = amounts_matcher(layout, "demand", self._measure, options)
        else:
            matcher = with_prices(lambda row, suits: match(row, layout, named, suits), ["unit_cost"], named)
        table = read_table(source, layout, options, matcher)
        if "id" not in table and "id" not in named and self._others:
            mentioned = _first_cells(self._others, options)
            for header, cells in table.unused_texts():
                if header and any(cell.casefold() in mentioned and not is_number(cell) for cell in cells):
                    return self._read(source, layout, options.with_names(layout.name, {"id": header}))
        return table

    def _marked_rows(self) -> list[int]:
        table, wanted = self.customers, self.customers.options.depot_ids
        if wanted:
            ids = Ids(places.ids(table, ""))
            if unknown := [id_ for id_ in wanted if ids.get(id_) is None]:
                raise InputError(
                    f"{table.name}: depot_ids names {some(unknown)}, which no row has{suggestion(unknown[0], ids)}"
                )
            spelt = {ids.spelt(id_) for id_ in wanted}
            return [index for index, id_ in enumerate(places.ids(table, "")) if id_ in spelt]
        for field in ("role", "depot"):
            marks = [plain(text(cell)) for cell in table.cells.get(field, ())]
            is_flag = "depot" in plain(table.headers.get(field, "")) and set(marks) <= _YES | _NO
            if field == "role" or (is_flag and self.depots is None):
                rows = [index for index, mark in enumerate(marks) if mark in (_YES if is_flag else _DEPOT_MARKS)]
                if 0 < len(rows) < len(marks):
                    if field == "depot":
                        table.alias("depot", "role")
                        del table.cells["depot"], table.headers["depot"]
                    return rows
        return self._repeated_depots()

    def _repeated_depots(self) -> list[int]:
        """Rows with a depot's id and no demand, where a matrix or orders could not tell them from that depot."""
        if self.depots is None or not self._others or not ("id" in self.depots and "id" in self.customers):
            return []
        sites, table = set(places.ids(self.depots, "D")), self.customers
        rows = zip(places.ids(table, ""), table.cells.get("demand", [""] * len(table)), strict=True)
        return [k for k, (id_, cell) in enumerate(rows) if id_ in sites and not is_number(id_) and _is_nothing(cell)]

    def _take_out(self, rows: list[int], source: Any, options: ReadOptions) -> None:
        table, ids = self.customers, places.ids(self.customers, "")
        if "id" not in table:  # so that each place keeps the number of its row
            table.cells["id"] = list(ids)
        named, numbers = [ids[index] for index in rows], {table.rows[index] for index in rows}
        if wanting := [ids[k] for k in rows if "demand" in table and not _is_nothing(table.cells["demand"][k])]:
            table.doubt(f"{table.label}: depots have a demand, which is left out: {some(wanting)}")
        if self.depots is None:
            shared = {field: header for field, header in table.headers.items() if field in _SHARED}
            layout = DEPOTS._replace(sheets=CUSTOMERS.sheets, most_rows=CUSTOMERS.most_rows)
            self.depots = self._read(source, layout, options.with_names("depots", shared))
            self.depots.drop(index for index, number in enumerate(self.depots.rows) if number not in numbers)
            self.depots.cells["id"], self.order = list(named), list(dict.fromkeys(ids))
            self.depots.pass_over(self.depots.all_headers)
            table.pass_over(self.depots.headers.values())
        elif strangers := sorted(set(named) - set(places.ids(self.depots, "D"))):
            table.doubt(
                f"{table.label}: these are marked as depots, and {self.depots.label} lacks them: {some(strangers)}"
            )
        table.drop(rows)
        table.notes.append(f"{table.label}: these rows are depots, and no customers: {some(named, 12)}")
        if "role" in table:
            table.doubt_rule(table.headers["role"], Counter(map(text, table.cells["role"])))

    def _give_up_the_role(self) -> None:
        table = self.customers
        if len(counts := Counter(map(text, table.cells.pop("role")))) <= FEW_VALUES:
            table.doubt_rule(table.headers["role"], counts)
        del table.headers["role"]


def _is_nothing(cell: Any) -> bool:
    return text(cell).lower().strip("0.,") in MISSING


def _first_cells(sources: Iterable[Any], options: ReadOptions) -> set[str]:
    files = (source for source in sources if not isinstance(source, np.ndarray))
    grids = (open_grid(source, PAIRS, len, options.encoding) for source in files)
    return {text(cell).casefold() for grid in grids for _, row in islice(grid.rows, HEAD_ROWS) for cell in row}


def _split_points(table: Table, is_plane: bool) -> None:
    """Well-known text has the longitude first. Other pairs have the latitude first, or go by their header."""
    cells, said = table.cells["point"], words(table.headers["point"])
    pairs = [point_in(cell) for cell in cells]
    for index in (index for index, pair in enumerate(pairs) if pair is None):
        table.problem(index, "point", f"{text(cells[index])[:40]!r} is not a point, such as 52.1, 5.0")
    is_plane |= bool({"x", "xy"} & set(said)) or any(abs(float(n)) > 360 for pair in pairs if pair for n in pair)
    first_named = next((word[:3] for word in said if word.startswith(("lat", "lon", "lng"))), "lat")
    east_first = any(map(is_well_known_text, cells)) or first_named != "lat"
    halves = ("x", "y") if is_plane else ("lon", "lat") if east_first else ("lat", "lon")
    table.split("point", halves, [(float(pair[0]), float(pair[1])) if pair else ("", "") for pair in pairs])
