"""Opening the tables of customers and of depots, which may be one."""

from collections.abc import Iterable
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

from scenarios.diagnostics import Choice, Template
from scenarios.errors import some
from scenarios.files.planning import places
from scenarios.files.planning.column_questions import could_be_found
from scenarios.files.planning.further_tables import Sources
from scenarios.files.planning.fuzzy_cells import (
    release_lone_corners,
    short_corner_headers,
    spread_over_corners,
    taking_corners,
)
from scenarios.files.planning.pickups import AMOUNTS, adopt_the_spread, has_pickups, release_flags
from scenarios.files.planning.place_ids import (
    ask_for_ids,
    columns_with_depot_ids,
    first_cells,
    is_unique,
    name_of,
    rows_with_ids,
    starts_with_names,
)
from scenarios.files.planning.rates import with_prices
from scenarios.files.planning.row_marks import are_flags
from scenarios.files.planning.topics import is_about_depots
from scenarios.files.planning.two_measures import Measure, amounts_matcher
from scenarios.files.tables.columns import MISSING, text
from scenarios.files.tables.grids import open_grid
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import CUSTOMERS, DEPOTS, ORDERS, Layout, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.pairs import is_well_known_text, point_in
from scenarios.files.tables.qualifiers import word_set, words
from scenarios.files.tables.spellings import is_number, number_in
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.unused import DEPOT_MARKS, DESCRIPTIVE, YES, Unused

_FLAG_WORDS = word_set("depot candidate warehouse hub facility")
_ROLES = {"only depots, and get no deliveries": "ignore", "depots and customers": "serve"}
_SHARED = ("id", "name", "x", "y", "lat", "lon", "point")


class PlaceTables:
    """The tables of `customers` and of `depots`. Customers' rows that are marked as depots are moved over.

    `depots` is None if the input names no depots. If one table has all places, `order` has their ids in its order.
    """

    def __init__(self, sources: Sources, measure: Measure, options: ReadOptions) -> None:
        """Read the places. The other `sources` are only searched for the ids that they mention."""
        customers, depots, orders = sources[:3]
        self._source = customers
        self._orders = orders
        self._referring_sources = [other for other in (orders, sources.distances, sources.times) if other is not None]
        self._may_name_depots = [other for other in (customers, sources.vehicles) if other is not None]
        self._measure = measure
        self._ids_in_orders: set[str] | None = None
        self.order: list[str] = []
        self.customers = self._read(customers, CUSTOMERS, options)
        self.depots = None if depots is None else self._read(depots, DEPOTS, options)
        if self.depots is not None and self.depots.name == self.customers.name and self._depot_rows():
            self.depots = None  # a workbook with one sheet of places
        rows = self._depot_rows()
        if rows:
            self._move_to_depots(rows)
        elif self.depots is not None and orders is None and options.depot_demand is None:
            self.ask_about_idle_depots()
        if "role" in self.customers:
            self._release_the_role(is_used=bool(rows))
        tables = [self.customers] if self.depots is None else [self.customers, self.depots]
        is_plane = any("x" in table for table in tables)
        for table in (table for table in tables if "point" in table):
            _split_points(table, is_plane)

    def _read(self, source: Any, layout: Layout, options: ReadOptions) -> Table:
        """Read a table of places. If no header says "id", look for the column of ids by its cells."""
        named = options.named(layout.name)
        if layout.name == "customers":
            matcher = amounts_matcher(layout, "demand", self._measure, options)
        else:
            matcher = with_prices(lambda row, suits: match(row, layout, named, suits), ["unit_cost"], named)
        table = read_table(source, layout, options, matcher)
        if layout.name == "customers":
            if corners := short_corner_headers(table):
                return self._read(source, layout, taking_corners(options, corners))
            release_flags(table)
            release_lone_corners(table)
            adopt_the_spread(table)
            spread_over_corners(table)
        header = None if "id" in table or "id" in named else self._column_of_ids(table)
        return table if header is None else self._read(source, layout, options.with_names(layout.name, {"id": header}))

    def _column_of_ids(self, table: Table) -> str | None:
        """Return the header of the column that other tables mention, or that plainly tells the customers apart.

        Numbers may be mentioned by chance, so these are asked about, unless they count the rows.
        """
        options = table.options
        columns = [column for column in table.unused() if column.header]
        if not columns:
            return None
        mentioned = first_cells(self._referring_sources, options)
        naming_depots = first_cells(self._may_name_depots if table.layout is DEPOTS else [], options)
        for column in columns:
            known = mentioned | (naming_depots if is_unique(column) and not column.words & DESCRIPTIVE else set())
            if any(cell.casefold() in known and not is_number(cell) for cell in column.texts):
                return column.header
        is_of_customers = table.layout.name == "customers"
        counting = [c for c in columns if is_of_customers and c.texts == table.ids()[: max(2, len(c.sample))]]
        shares = {
            column.header: fmean(cell.removesuffix(".0") in mentioned for cell in column.texts)
            for column in (*counting, *filter(is_unique, columns))
        }
        ranked = sorted(shares, key=lambda header: -shares[header])
        least = 0 if self._orders is not None and is_of_customers else 1 / 2
        is_read_twice = table.layout.sheets == CUSTOMERS.sheets and not is_of_customers
        if counting and mentioned and ranked[0] == counting[0].header:
            return ranked[0]
        if is_of_customers and len(headers := columns_with_depot_ids(table)) == 1:
            return headers[0]
        if ranked and shares[ranked[0]] > least and not is_read_twice:
            ask_for_ids(table, ranked)
            return ranked[0]
        are_numbered = mentioned or any(map(is_number, options.depot_ids))
        return table.all_headers[0] if is_of_customers and not are_numbered and starts_with_names(table) else None

    def _depot_rows(self) -> list[int]:
        """Return the customers' rows that are depots: by the setting, by a column of marks, or by a depot's id."""
        if depot_ids := self.customers.options.depot_ids:
            if not all(map(places.known_ids(self.customers).spelt, depot_ids)):
                self.ask_about_row_numbers(is_joined=True)
            return rows_with_ids(self.customers, depot_ids)
        return self._rows_marked_in("role") or self._rows_marked_in("depot") or self._repeated_depots()

    def _rows_marked_in(self, field: str) -> list[int]:
        """Return the rows that the column `role` or `depot` marks as depots.

        The column `depot` usually names each customer's depot. It only marks rows if it holds yes and no, and there is
        no table of depots. A column that marks every row tells nothing, unless it marks candidate sites.
        """
        table = self.customers
        marks = [plain(text(cell)) for cell in table.cells.get(field, ())]
        is_called_a_flag = field in table.named or _FLAG_WORDS.intersection(words(table.headers.get(field, "")))
        is_flag = is_called_a_flag and are_flags(marks)
        if field == "depot" and not (is_flag and self.depots is None):
            return []
        rows = [index for index, mark in enumerate(marks) if mark in (YES if is_flag else DEPOT_MARKS)]
        if len(rows) == len(marks) and not self._marks_candidates:
            return []
        if rows and field == "depot":
            table.rename("depot", "role")
        return rows

    @property
    def _marks_candidates(self) -> bool:
        """Whether the marked rows are candidate sites, which may be customers too."""
        return "candidate" in plain(self.customers.headers.get("role", ""))

    def _repeated_depots(self) -> list[int]:
        """Return the rows that have a depot's id and order nothing. They only repeat that depot."""
        if self.depots is None or not self._referring_sources or not ("id" in self.depots and "id" in self.customers):
            return []
        sites = set(self.depots.ids())
        ids = self.customers.ids()
        rows = [index for index, id_ in enumerate(ids) if id_ in sites and not is_number(id_)]
        return [index for index in rows if not self._orders_something(index, ids[index])]

    def _orders_something(self, index: int, id_: str) -> bool:
        """Say whether a row has a demand, or is mentioned in the orders."""
        table = self.customers
        if _has_a_demand(table, index):
            return True
        if self._orders is None:
            return self._marks_candidates and not places.has_demand(table)
        if self._ids_in_orders is None:
            rows = open_grid(self._orders, ORDERS, len, table.options.encoding).rows
            known = {id_.casefold() for id_ in table.ids() if not is_number(id_)}
            cells = {cell for _, row in rows for cell in row if isinstance(cell, str)}
            self._ids_in_orders = known.intersection(text(cell).casefold() for cell in cells)
        may_order = self._marks_candidates or table.options.depot_demand == "serve"
        return id_.casefold() in self._ids_in_orders or (may_order and is_number(id_))

    def _move_to_depots(self, rows: list[int]) -> None:
        """Make these rows depots. Those that order something may stay customers too."""
        table = self.customers
        table.freeze_ids()
        ids = table.ids()
        if self.depots is None:
            kept = self._also_customers(rows, ids)
            self._read_depots_among_the_customers(rows)
        else:
            sites = set(self.depots.ids())
            kept = {k for k in rows if ids[k] not in sites and self._orders_something(k, ids[k])}
            kept |= self._also_customers([k for k in rows if k not in kept], ids)
        if only_depots := [index for index in rows if index not in kept]:
            table.note(f"These rows are depots and not customers: {some((ids[k] for k in only_depots), 12)}.")
        table.drop(only_depots)

    def _also_customers(self, rows: list[int], ids: list[str]) -> set[int]:
        """Return those of the depots' rows that stay customers. Ask if a depot has a demand."""
        table = self.customers
        setting = table.options.depot_demand
        if setting == "ignore":
            return set()
        if setting == "serve" or self._marks_candidates:
            return {index for index in rows if self._orders_something(index, ids[index])}
        if with_demand := [ids[index] for index in rows if _has_a_demand(table, index)]:
            table.ask(
                f"These rows are depots, and have a demand too: {some(with_demand)}.",
                Choice("they are also customers", {"depot_demand": "serve"}),
                Choice("their demand needs no delivery", {"depot_demand": "ignore"}),
            )
        return set()

    def _read_depots_among_the_customers(self, rows: list[int]) -> Table:
        """Read the customers' source once more as a table of depots, and keep only these rows of it."""
        table = self.customers
        ids = table.ids()
        options = table.options
        shared = {field: header for field, header in table.headers.items() if field in _SHARED}
        shared |= {field: header for field, header in table.named.items() if field in ("earliest", "latest", "window")}
        layout = DEPOTS._replace(sheets=CUSTOMERS.sheets, most_rows=CUSTOMERS.most_rows)
        options = options.sharing("customers", "depots")
        depots = self.depots = self._read(self._source, layout, options.with_names("depots", shared))
        numbers = {table.rows[index] for index in rows}
        depots.drop(index for index, number in enumerate(depots.rows) if number not in numbers)
        depots.cells["id"] = [ids[index] for index in rows]
        depots.read_by_other_means([*table.headers.values(), *table.read_elsewhere])
        table.read_by_other_means(depots.headers.values())
        for column in (column for column in table.unused() if not is_about_depots(column)):
            filled = sum(map(bool, map(number_in, column.sample))) if column.holds_numbers else 0
            filled = len(column.sample) if column.holds_clock_times else filled
            if filled > len(rows) or _marked_rows(table, column) == rows:  # the question is one about the customers
                depots.pass_over([column.header])
        self.order = list(dict.fromkeys(ids))
        return depots

    def ask_about_idle_depots(self) -> None:
        """Ask about customers that have no demand and look like depots, although the depots have their own table."""
        table = self.customers
        rows = [index for index in range(len(table)) if not _has_a_demand(table, index)]
        ids = table.ids()
        names = places.names(table)
        labels = [f"{ids[index]} {names[index]}" for index in rows if places.has_demand(table) or has_pickups(table)]
        is_only_the_first = rows == [0] and len(table) > 2
        if idle := [ids[rows[position]] for position in ([0] if is_only_the_first else _called_depots(labels))]:
            table.ask(
                f"The rows {some(idle)} have no demand, and look like depots. Must a vehicle visit them?",
                Choice("they are no customers", {"depot_ids": idle}),
                Choice("they must be visited", {"depot_demand": "serve"}),
            )

    def ask_for_depots(self) -> Table:
        """Ask which rows are the depots, and return the likeliest ones as a table to carry on with."""
        table = self.customers
        id_setting = places.number_by_the_index(table)
        table.freeze_ids()
        ids = table.ids()
        texts = [*(table.cells.get(field, ()) for field in ("id", "name")), *table.other_cells.values()]
        without_demand = [index for index in range(len(table)) if not _has_a_demand(table, index)]
        likely = [rows for rows in (*map(_called_depots, texts), without_demand) if 0 < len(rows) <= len(table) / 2]
        offers = list(dict.fromkeys(map(tuple, [*likely, [0]])))
        flags = {column.header: _marked_rows(table, column) for column in table.unused()}
        flags = {header: rows for header, rows in flags.items() if header and 0 < len(rows) <= len(table) / 2}
        may_order = not places.has_demand(table) and (self._orders is not None or could_be_found(table, "demand"))
        choices = [table.taking(f"{header!r} marks the depots", {"role": header}) for header in flags]
        for rows, (role, setting) in product(offers, _ROLES.items()):
            listed = [ids[index] for index in rows]
            meaning = f"rows such as {some(listed)} are {role} (change the list)"
            if setting == "ignore" or may_order or any(_has_a_demand(table, index) for index in rows):
                choices.append(Choice(meaning, {"depot_ids": listed, "depot_demand": setting, **id_setting}))
        has_sites = {"cost", "capacity"} & match(table.all_headers, DEPOTS, {}).keys()
        if has_sites and not likely and isinstance(self._source, str | Path):
            choices.append(Choice("every row is a customer and a candidate site too", {"depots": str(self._source)}))
        table.ask(
            "Where are the depots? Give a table of them (--depots TABLE), or say which of these rows are depots.",
            Template("you have a table of depots", {"depots": "depots.csv"}),
            *choices,
            Template("you seek new sites (change the cost)", {"new_depots": "customers", "new_depot_cost": 100}),
        )
        likeliest = next(iter(flags.values()), list(offers[0]))
        table.pass_over(list(flags)[:1])
        depots = self._read_depots_among_the_customers(likeliest)
        depots.pass_over(depots.all_headers)
        if len(table) > 1 and self._orders is None:
            table.drop(index for index in likeliest if index in without_demand)
        return depots

    def _release_the_role(self, is_used: bool) -> None:
        """Treat the column of roles as unused, since it may also mark pickups or closed customers."""
        header = self.customers.headers["role"]
        if is_used and self._orders is None:
            self._ask_about_other_roles(header)
        is_a_flag = are_flags(self.customers.cells["role"])
        self.customers.release("role")
        if is_used:
            self.customers.headers["role"] = header
            self.customers.pass_over([header] if is_a_flag else [])

    def _ask_about_other_roles(self, header: str) -> None:
        """Ask about a kind of place that is no depot and never has a demand, such as a filling station."""
        table = self.customers
        roles = list(map(text, table.cells["role"]))
        served = {role for index, role in enumerate(roles) if _has_a_demand(table, index)}
        others = set(roles) - served - {""}
        if served and others and header not in table.options.leave_out.get("customers", {}):
            table.ask(
                f"The rows marked {some(sorted(others))} have no demand. Must a vehicle visit them?",
                table.leaving_out("they are no customers", header, others),
                table.leaving_out("they must be visited", header, []),
                column=header,
            )
            table.drop(index for index, role in enumerate(roles) if role in others)

    def ask_about_row_numbers(self, is_joined: bool) -> None:
        """Ask before customers get their rows' numbers, if another table or a column has numbers of its own."""
        table = self.customers
        if "id" in table.headers or "id" in table.named:
            return
        row_numbers = list(map(str, range(1, len(table) + 1)))
        unique = [column for column in table.unused() if is_unique(column) and name_of(table, column)]
        reordered = [c for c in unique if set(c.texts) <= set(row_numbers) and c.texts != row_numbers[: len(c.sample)]]
        reordered = [column for column in reordered if column.header and len(column.sample) > 2]
        if is_joined or reordered:
            ask_for_ids(table, [name_of(table, column) for column in reordered or unique])


def _marked_rows(table: Table, column: Unused) -> list[int]:
    """Return the rows with a yes, if the column has only yes and no."""
    marks = (
        table.other_texts(column.header) if column.holds_flags and table.all_headers.count(column.header) == 1 else []
    )
    return [index for index, mark in enumerate(marks) if plain(mark) in YES]


def _called_depots(cells: Iterable[Any]) -> list[int]:
    """Return the positions of the cells that have a word for a depot, as "North Warehouse" has."""
    return [index for index, cell in enumerate(cells) if DEPOT_MARKS.intersection(words(text(cell)))]


def _has_a_demand(table: Table, index: int) -> bool:
    cells = (table.cells[field][index] for field in AMOUNTS if field in table)
    return any(text(cell).lower().strip("0.,") not in MISSING for cell in cells)


def _split_points(table: Table, is_plane: bool) -> None:
    """Split a column of points. The latitude comes first, unless the header or well-known text says otherwise."""
    cells = table.cells["point"]
    header_words = words(table.headers["point"])
    points: list[tuple[Any, Any]] = []
    for index, cell in enumerate(cells):
        pair = point_in(cell)
        if pair is None:
            table.problem(index, "point", f"{text(cell)[:40]!r} is not a point, such as 52.1, 5.0")
        points.append((float(pair[0]), float(pair[1])) if pair else ("", ""))
    exceeds_degrees = any(abs(number or 0) > 360 for point in points for number in point)
    first_named = next((word[:3] for word in header_words if word.startswith(("lat", "lon", "lng"))), "lat")
    if is_plane or exceeds_degrees or {"x", "xy"}.intersection(header_words):
        table.split("point", ("x", "y"), points)
    elif first_named != "lat" or any(map(is_well_known_text, cells)):
        table.split("point", ("lon", "lat"), points)
    else:
        table.split("point", ("lat", "lon"), points)
