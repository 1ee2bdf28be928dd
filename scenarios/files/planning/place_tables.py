"""Opening the tables of customers and of depots, which may be one."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from scenarios.diagnostics import Choice
from scenarios.errors import InputError, some, suggestion
from scenarios.files.planning import places
from scenarios.files.planning.rates import with_prices
from scenarios.files.planning.row_marks import NO, YES
from scenarios.files.planning.two_measures import Measure, amounts_matcher
from scenarios.files.tables.columns import MISSING, text
from scenarios.files.tables.grids import open_grid
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import CUSTOMERS, DEPOTS, ORDERS, PAIRS, Layout, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.pairs import is_well_known_text, point_in
from scenarios.files.tables.qualifiers import word_set, words
from scenarios.files.tables.rows import HEAD_ROWS
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.unused import is_number

_DEPOT_MARKS = word_set(
    "depot depots depo warehouse dc distributioncentre distributioncenter hub deposito almacen bodega armazem cd "
    "centrodedistribucion centrodedistribuicao entrepot lager distributiecentrum magazijn"
)
_FLAG_WORDS = word_set("depot candidate warehouse hub facility")
_SHARED = ("id", "name", "x", "y", "lat", "lon", "point")


class PlaceTables:
    """`order` has the ids in the order of their rows, where one table has all places."""

    def __init__(
        self, customers: Any, depots: Any, orders: Any, matrices: Iterable[Any], measure: Measure, options: ReadOptions
    ) -> None:
        """The `orders` and the `matrices` refer to places by their ids."""
        self._source = customers
        self._orders = orders
        self._others = [other for other in (orders, *matrices) if other is not None]
        self._measure = measure
        self._mentions: set[str] | None = None
        self.order: list[str] = []
        self.customers = self._read(customers, CUSTOMERS, options)
        self.depots = None if depots is None else self._read(depots, DEPOTS, options)
        if self.depots is not None and self.depots.name == self.customers.name and self._marked_rows():
            self.depots = None  # a workbook with one sheet of places
        if rows := self._marked_rows():
            self._take_out(rows)
        if "role" in self.customers:
            self._release_the_role(is_used=bool(rows))
        tables = [self.customers] if self.depots is None else [self.customers, self.depots]
        is_plane = any("x" in table for table in tables)
        for table in (table for table in tables if "point" in table):
            _split_points(table, is_plane)

    def _read(self, source: Any, layout: Layout, options: ReadOptions) -> Table:
        """Without a header for ids, a column has them if the other tables mention its cells or it numbers the rows."""
        named = options.named(layout.name)
        if layout.name == "customers":
            matcher = amounts_matcher(layout, "demand", self._measure, options)
        else:
            matcher = with_prices(lambda row, suits: match(row, layout, named, suits), ["unit_cost"], named)
        table = read_table(source, layout, options, matcher)
        if "id" in table or "id" in named:
            return table
        mentioned = _first_cells(self._others, options)
        columns = {column.header: list(map(text, column.sample)) for column in table.unused() if column.header}
        for header, cells in columns.items():
            is_mentioned = any(cell.casefold() in mentioned and not is_number(cell) for cell in cells)
            counts_the_rows = layout.name == "customers" and cells == places.ids(table, "")[: max(2, len(cells))]
            if is_mentioned or (counts_the_rows and mentioned):
                return self._read(source, layout, options.with_names(layout.name, {"id": header}))
        return table

    def _marked_rows(self) -> list[int]:
        table, wanted = self.customers, self.customers.options.depot_ids
        if wanted:
            ids = places.ids(table, "")
            known = places.known_ids(table, "")
            if unknown := [id_ for id_ in wanted if known.get(id_) is None]:
                raise InputError(
                    f"{table.name}: depot_ids names {some(unknown)}, which no row has{suggestion(unknown[0], known)}"
                )
            spelt = {known.spelt(id_) for id_ in wanted}
            return [index for index, id_ in enumerate(ids) if id_ in spelt]
        for field in ("role", "depot"):
            marks = [plain(text(cell)) for cell in table.cells.get(field, ())]
            says_so = field in table.named or _FLAG_WORDS.intersection(words(table.headers.get(field, "")))
            is_flag = says_so and set(marks) <= YES | NO | {""}
            if field == "role" or (is_flag and self.depots is None):
                rows = [index for index, mark in enumerate(marks) if mark in (YES if is_flag else _DEPOT_MARKS)]
                if 0 < len(rows) < len(marks) + self._marks_candidates:
                    if field == "depot":
                        table.alias("depot", "role")
                        del table.cells["depot"], table.headers["depot"]
                    return rows
        return self._repeated_depots()

    @property
    def _marks_candidates(self) -> bool:
        return "candidate" in plain(self.customers.headers.get("role", ""))

    def _repeated_depots(self) -> list[int]:
        """Return the rows that have a depot's id and order nothing. They only repeat that depot."""
        if self.depots is None or not self._others or not ("id" in self.depots and "id" in self.customers):
            return []
        sites = set(places.ids(self.depots, "D"))
        ids = places.ids(self.customers, "")
        rows = [index for index, id_ in enumerate(ids) if id_ in sites and not is_number(id_)]
        return [index for index in rows if not self._orders_something(index, ids[index])]

    def _orders_something(self, index: int, id_: str) -> bool:
        """Say whether a row has a demand, or is mentioned in the orders."""
        table = self.customers
        if _has_a_demand(table, index):
            return True
        if self._orders is None:
            return self._marks_candidates and not places.has_demand(table)
        if self._mentions is None:
            rows = open_grid(self._orders, ORDERS, len, table.options.encoding).rows
            known = {id_.casefold() for id_ in places.ids(table, "") if not is_number(id_)}
            cells = {cell for _, row in rows for cell in row if isinstance(cell, str)}
            self._mentions = known.intersection(text(cell).casefold() for cell in cells)
        return id_.casefold() in self._mentions or (self._marks_candidates and is_number(id_))

    def _take_out(self, rows: list[int]) -> None:
        """Make these rows depots. Those that order something may stay customers too."""
        table, ids = self.customers, places.ids(self.customers, "")
        table.cells.setdefault("id", list(ids))  # so that each place keeps the number of its row
        if self.depots is None:
            kept = self._also_customers(rows, ids)
            self._read_depots_among_the_customers(rows)
        else:
            sites = set(places.ids(self.depots, "D"))
            kept = {k for k in rows if ids[k] not in sites and self._orders_something(k, ids[k])}
            kept |= self._also_customers([k for k in rows if k not in kept], ids)
        if only_depots := [index for index in rows if index not in kept]:
            table.note(f"These rows are depots and not customers: {some((ids[k] for k in only_depots), 12)}.")
        table.drop(only_depots)

    def _also_customers(self, rows: list[int], ids: list[str]) -> set[int]:
        """A candidate site may well be a customer. A depot with a demand is a question."""
        table, setting = self.customers, self.customers.options.depot_demand
        if setting == "ignore":
            return set()
        if setting == "serve" or self._marks_candidates:
            return {index for index in rows if self._orders_something(index, ids[index])}
        if wanting := [ids[index] for index in rows if _has_a_demand(table, index)]:
            table.ask(
                f"These rows are depots, and have a demand too: {some(wanting)}.",
                Choice("they are also customers", {"depot_demand": "serve"}),
                Choice("their demand needs no delivery", {"depot_demand": "ignore"}),
            )
        return set()

    def _read_depots_among_the_customers(self, rows: list[int]) -> Table:
        table, ids, options = self.customers, places.ids(self.customers, ""), self.customers.options
        shared = {field: header for field, header in table.headers.items() if field in _SHARED}
        layout = DEPOTS._replace(sheets=CUSTOMERS.sheets, most_rows=CUSTOMERS.most_rows)
        ignored = {"depots": dict.fromkeys([*options.ignored("customers"), *options.ignored("depots")], True)}
        options = replace(options, ignore_columns={**options.ignore_columns, **ignored})
        depots = self.depots = self._read(self._source, layout, options.with_names("depots", shared))
        numbers = {table.rows[index] for index in rows}
        depots.drop(index for index, number in enumerate(depots.rows) if number not in numbers)
        depots.cells["id"] = [ids[index] for index in rows]
        depots.read_by_other_means(table.headers.values())
        table.read_by_other_means(depots.headers.values())
        self.order = list(dict.fromkeys(ids))
        return depots

    def with_a_first_row_as_depot(self) -> Table:
        """Return a table of depots to carry on with, while the user is asked which the depots are."""
        depots = self._read_depots_among_the_customers([0])
        depots.pass_over(depots.all_headers)
        if len(self.customers) > 1 and not _has_a_demand(self.customers, 0):
            self.customers.cells.setdefault("id", places.ids(self.customers, ""))
            self.customers.drop([0])
        return depots

    def _release_the_role(self, is_used: bool) -> None:
        """The column's other values may still mark pickups or closed customers."""
        header = self.customers.headers["role"]
        self.customers.release("role")
        if is_used:
            self.customers.headers["role"] = header

    def ask_about_row_numbers(self, is_joined: bool) -> None:
        """Ask before customers get their rows' numbers, if another table or a column has numbers of its own."""
        table = self.customers
        if "id" in table.headers or "id" in table.named:
            return
        labels = [c for c in table.unused() if c.header and len(set(map(text, c.sample))) == len(c.sample)]
        numbers = set(map(str, range(1, len(table) + 1)))
        rivals = [c for c in labels if len(c.sample) > 2 and numbers >= set(map(text, c.sample))]
        rivals = [c for c in rivals if list(map(text, c.sample)) != places.ids(table, "")[: len(c.sample)]]
        if is_joined or rivals:
            table.ask(
                "There is no column of ids, so lrpsim would number the rows. Other tables may mean other numbers.",
                *(table.taking(f"the ids are in {c.header!r}", {"id": c.header}) for c in (rivals or labels)[:8]),
                table.taking("the customers are 1, 2, 3 and so on, in the order of their rows", {"id": ""}),
            )


def _has_a_demand(table: Table, index: int) -> bool:
    cells = (table.cells[field][index] for field in ("demand", "likely", "observed") if field in table)
    return any(text(cell).lower().strip("0.,") not in MISSING for cell in cells)


def _first_cells(sources: Collection[Any], options: ReadOptions) -> set[str]:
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
