"""The tables beside those of the places: orders, vehicles and matrices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from lrpsim_jit import Array
from scenarios.demand.history.record import Record
from scenarios.diagnostics import Choice
from scenarios.files.documents import naming
from scenarios.files.planning.column_questions import review_columns
from scenarios.files.planning.matrices import Labels, open_matrix, read_matrix
from scenarios.files.planning.matrix_questions import ask_about_the_matrix
from scenarios.files.planning.orders import fitted, open_orders, read_orders, with_one_days_orders, without_orders
from scenarios.files.planning.pickups import mark_pickups
from scenarios.files.planning.plausibility import ask_about_durations, ask_about_long_limits
from scenarios.files.planning.restrictions import as_ids
from scenarios.files.planning.row_marks import apply_row_marks
from scenarios.files.planning.stated_units import apply_stated_units
from scenarios.files.planning.two_measures import Measure, pass_over_other_measures, with_default_volumes
from scenarios.files.planning.vehicles import read_vehicles, vehicle_names
from scenarios.files.tables.columns import Ids
from scenarios.files.tables.headers import CUSTOMERS, DEPOTS, PAIRS, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.table import Table, read_table, watching_tables
from scenarios.files.tables.units import UNITS
from scenarios.inquiry import carrying_on, inquiry, report, unsettled_in
from scenarios.model.instance import Instance


class Sources(NamedTuple):
    """The inputs, each a path or a table in Python. `customers` may also be a benchmark file or a whole workbook."""

    customers: Any
    depots: Any = None
    orders: Any = None
    distances: Any = None
    times: Any = None
    vehicles: Any = None
    roads: Any = None
    """An OpenStreetMap extract, or the address of an OSRM server."""


def ask_about_the_rest(sources: Sources, options: ReadOptions, read: Callable[[Sources], object]) -> None:
    """If a table of places cannot be opened, `read` the input with a stand-in for it, and ask about the others."""
    stand_ins: dict[str, Any] = {}
    for source, layout in ((sources.customers, CUSTOMERS), (sources.depots, DEPOTS)):
        if source is not None and unsettled_in(partial(read_table, source, layout, options)):
            stand_ins[layout.name] = {"id": ["stand-in 00"], "name": ["stand-in 00"]}
    unjudged: set[str | None] = set(stand_ins)  # and the matrices, which need the ids of all places
    if sources.depots is None:  # they are then sought among the stand-in's rows
        unjudged.add(DEPOTS.name)

    def read_the_rest() -> None:
        with inquiry(), watching_tables() as tables:
            with carrying_on():
                read(sources._replace(**stand_ins))
            unjudged.update(table.name for table in tables if table.layout.fields is PAIRS.fields)

    found = unsettled_in(read_the_rest) if stand_ins else ()
    report(*(one for one in found if one.kind == "question" and one.file not in unjudged))


@dataclass
class FurtherTables:
    """The tables are first opened, then brought to common units with those of the places, and then added."""

    options: ReadOptions
    labels: Labels
    vehicles: Table | None = None
    orders: Table | None = None
    matrices: dict[str, Table | Array] = field(default_factory=dict)
    is_by_weekday: bool = False

    @property
    def tables(self) -> list[Table]:
        return [table for table in (self.orders, self.vehicles, *self.matrices.values()) if isinstance(table, Table)]

    def open_orders(self, source: Any, customers: Ids, measure: Measure, is_one_day: bool = False) -> None:
        if source is None:
            return
        with carrying_on():
            orders = open_orders(source, customers, measure, self.options, is_one_day)
            self.is_by_weekday = apply_row_marks(orders)
            mark_pickups(orders, can_apply=False)
            apply_stated_units(orders)
            pass_over_other_measures(orders, "quantity", measure)
            review_columns(orders)
            self.orders = orders

    def open_matrices(self, sources: Sources, has_speed: bool) -> None:
        """Open the matrices of times and of distances. `has_speed` says that the setting `speed` is given."""
        for what in ("times", "distances"):
            self._open_matrix(getattr(sources, what), what)
        for what, other in (("times", "distances"), ("distances", "times")):
            table = self.matrices.get(what)
            if isinstance(table, Table) and other in table.headers and getattr(sources, other) is None:
                self._open_second_column(table, getattr(sources, what), other, has_speed)

    def _open_second_column(self, table: Table, source: Any, what: str, has_speed: bool) -> None:
        """Read the other matrix from a table of pairs that has both distances and times, or ask if that is unclear."""
        header = table.headers[what]
        if what == "times" and (has_speed or plain(header) == "cost"):
            message = "The column is not used, since the setting speed gives travel times too."
            table.ask_about_column(header, message, Choice("it holds the times (remove speed)", {what: table.name}))
        elif plain(header) == "cost":
            message = "The column is not used, since it may not be a distance."
            table.ask_about_column(header, message, Choice("it holds the distances", {what: table.name}))
        else:
            options = table.options.sharing(table.layout.name, what)
            self._open_matrix(source, what, options.with_names(what, options.named_for(table.layout.name)))

    def _open_matrix(self, source: Any, what: str, options: ReadOptions | None = None) -> None:
        """Open a matrix. With `options`, its table was opened before, and its unused columns were asked about."""
        if source is None:
            return
        with carrying_on():
            matrix = open_matrix(source, what, self.labels, options or self.options)
            if isinstance(matrix, Table):
                if "to" not in matrix:
                    matrix.pass_over(matrix.all_headers)  # a square matrix may have further places
                apply_row_marks(matrix)
                apply_stated_units(matrix)
                if options is not None:
                    matrix.pass_over(set(matrix.all_headers).difference(*matrix.rivals.values()))
                review_columns(matrix)
            elif unit := getattr(self.options, f"{what}_unit"):
                matrix = matrix * UNITS[unit].size
            self.matrices[what] = matrix

    def added_to(self, instance: Instance, all_tables: Sequence[Table]) -> Instance:
        """Return the instance with these tables. One that cannot be read is reported, and the others are still read."""
        if self.orders is not None:
            with carrying_on():
                instance = self._with_orders(instance, self.orders)
        for what, matrix in self.matrices.items():
            with carrying_on():
                read: dict[str, Any] = {what: read_matrix(matrix, what, self.labels, instance.points)}
                read |= {"scale": 1.0} if what == "distances" else {}
                instance = replace(instance, travel=replace(instance.travel, **read))
        for what, matrix in self.matrices.items():
            table = matrix if isinstance(matrix, Table) else None
            if getattr(instance.travel, what) is not None:
                ask_about_the_matrix(instance, what, table, all_tables, self.options)
            if table is not None:
                table.describe()
        if self.vehicles is not None:
            with carrying_on():
                instance = _with_vehicles(instance, self.vehicles)
        return instance

    def _with_orders(self, instance: Instance, table: Table) -> Instance:
        unit = table.unit("quantity", "amount")
        converted = unit.name if unit and unit.name != instance.units.get("amount") else None
        is_by_weekday = instance.reading.is_by_weekday or self.is_by_weekday
        reading = replace(instance.reading, order_unit=converted, is_by_weekday=is_by_weekday)
        instance = without_orders(replace(instance, reading=reading))
        if "date" not in table:
            return with_one_days_orders(instance, table)
        orders = read_orders(table, instance)
        with naming(table.name):
            record = Record(orders, self.options.for_history)
        return with_default_volumes(fitted(instance, record), table)

    def ask_about_the_orders_unit(self, instance: Instance) -> None:
        """Ask whether later orders without a unit are in that of the earlier orders, or in that of the scenario."""
        table = self.orders
        earlier = instance.reading.order_unit
        if table is not None and earlier and not (table.unit("quantity", "amount") or table.unit_setting("quantity")):
            usual = instance.units["amount"]
            said = f"The column states no unit. The scenario's orders were in {earlier}, and its demand is in {usual}."
            choices = (table.stating(f"it is in {name}", name, "quantity") for name in (earlier, usual))
            table.ask(said, *choices, column=table.headers["quantity"])


def _with_vehicles(instance: Instance, table: Table) -> Instance:
    ask_about_durations(table, instance.units)
    ask_about_long_limits(table, "max_distance", instance)
    if "max_volume" in table and not instance.unit_volume.any():
        table.note("The column is not used, since no customer has a volume.", table.headers["max_volume"])
    names = vehicle_names(table)
    vehicles = read_vehicles(table, instance)
    customers = tuple(
        replace(c, allowed_vehicles=as_ids(c.allowed_vehicles, names)) if c.allowed_vehicles else c
        for c in instance.customers
    )
    with naming(table.name):
        return replace(instance, customers=customers, vehicles=vehicles)
