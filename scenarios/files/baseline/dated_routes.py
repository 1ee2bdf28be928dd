"""A table of stops with dates: the routes that were really driven."""

import datetime
from itertools import groupby, islice
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios.diagnostics import Template
from scenarios.errors import InputError
from scenarios.files.baseline.opening import ask_among, reading
from scenarios.files.planning.column_questions import require
from scenarios.files.planning.plans import Stops, plan_matcher, read_stops
from scenarios.files.planning.row_marks import apply_row_marks
from scenarios.files.planning.stated_units import apply_stated_units
from scenarios.files.reading_settings import options_for
from scenarios.files.stored.designs import is_table
from scenarios.files.tables.columns import is_filled, text
from scenarios.files.tables.headers import DATED_PLAN, plain
from scenarios.files.tables.qualifiers import words
from scenarios.files.tables.spellings import date_readings, time_of_day
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.totals import drop_totals
from scenarios.files.tables.units import Stated, common_unit
from scenarios.model.design import Design, Route
from scenarios.model.driven_routes import DrivenDay, DrivenRoutes
from scenarios.model.scenario import Scenario

_PROBES = 100  # cells
_OTHER_UNIT_FACTOR = 5  # quantities that differ this much from the usual orders may be in another unit


def read_dated_routes(source: Any, scenario: Scenario) -> DrivenRoutes | None:
    """Read a table of stops with dates. Return None if the source is any other kind of design."""
    if not _has_dates(source, scenario):
        return None
    with reading(scenario, DATED_PLAN) as options:
        table = read_table(source, DATED_PLAN, options, plan_matcher(options, DATED_PLAN))
        require(table, "date", "route", "customer")
        ask_among(table, "date", [h for h in table.rivals["date"] if plain(h) not in ("day", "orderdate", "timestamp")])
        drop_totals(table, "quantity", "date", "customer")
        apply_row_marks(table)
        table.require_rows()
        days = table.dates("date")
        table.finish()
        table.cells["time_of_day"] = list(map(time_of_day, table.cells["date"]))
        table.cells["date"] = days.tolist()
        stops = read_stops(table, scenario)
        _ask_about_the_times_of_day(table, stops)
        quantities = _quantities(table, scenario) if "quantity" in table else None
    by_day: dict[int, list[tuple[Route, list[float]]]] = {}
    for key, route in stops.routes.items():
        amounts = [0.0 if quantities is None else float(quantities[rows].sum()) for rows in stops.rows[key]]
        by_day.setdefault(key[2], []).append(_with_one_stop_per_visit(route, amounts))
    driven = []
    for day, pairs in sorted(by_day.items()):
        delivered = None if quantities is None else tuple(amount for _, amounts in pairs for amount in amounts)
        driven.append(DrivenDay(datetime.date.fromordinal(day).isoformat(), tuple(r for r, _ in pairs), delivered))
    return DrivenRoutes(tuple(driven), stops.sizes, table.headers.get("quantity"))


def _has_dates(source: Any, scenario: Scenario) -> bool:
    """Tell whether a design is a table with a column of dates."""
    options = options_for(scenario.instance, {})
    if isinstance(source, Design) or not is_table(source, options.encoding):
        return False
    table = read_table(source, DATED_PLAN, options, plan_matcher(options, DATED_PLAN))
    if "date" in table.named:
        return bool(table.named["date"])
    if "date" in table:
        cells = list(islice(filter(is_filled, table.cells["date"]), _PROBES))
        return "date" in words(table.headers["date"]) or any(map(date_readings, cells))
    could_be_dates = (one for one in table.unused() if not one.holds_numbers and len(one.values) != 1)
    return "route" in table and any(all(map(date_readings, one.sample)) for one in could_be_dates)


def _ask_about_the_times_of_day(table: Table, stops: Stops) -> None:
    """Ask if the dates have times of day that put the stops in another order than their rows."""
    if "order" in table or "order" in table.named:
        return
    for (_, route, _), visits in stops.rows.items():
        times = [time for rows in visits if (time := table.cells["time_of_day"][rows[0]]) is not None]
        if times != sorted(times):
            table.ask(
                f"The times put the stops of route {route!r} in another order than their rows. Sort the rows by them.",
                table.taking("the rows' order counts", {"order": ""}),
                column=table.headers["date"],
            )
            return


def _quantities(table: Table, scenario: Scenario) -> Array:
    """Return each row's quantity in the unit of the scenario's demand."""
    instance = scenario.instance
    header = table.headers["quantity"]
    ask_among(table, "quantity", table.rivals["quantity"])
    apply_stated_units(table)
    unit = table.unit("quantity", "amount")
    wanted = common_unit("amount", [Stated("quantity", table.label, header, unit)], instance.units.get("amount"))
    factor = unit.size / wanted.size if unit and wanted else 1.0
    quantities = table.numbers("quantity", required=True) * factor * table.qualifiers("quantity").multiple
    table.finish()
    if not quantities.any():
        raise InputError(f"In {table.name}, every quantity is 0. Check that {header!r} holds the quantities.")
    orders = len(set(zip(table.cells["date"], map(text, table.cells["customer"]), strict=True)))
    mean = float(quantities.sum()) / orders
    usual = float(scenario.nominal.sum() / max(scenario.ordering.order_chances.sum(), 1e-9)) / scenario.growth
    is_settled = table.unit_setting("quantity") is not None or (unit and "amount" in instance.units)
    if usual and not is_settled and abs(np.log(mean / usual)) > np.log(_OTHER_UNIT_FACTOR):
        table.ask_about_column(
            header,
            f"An average delivery is {mean:,.4g} here, and {usual:,.4g} in the scenario. Is the unit the same?",
            table.stating("the numbers can be taken as they stand", "", "quantity"),
            Template.of(table.stating("they must be multiplied (put in the number)", "FACTOR", "quantity")),
            if_ignored="the scenario's orders should be used instead",
        )
    return quantities


def _with_one_stop_per_visit(route: Route, amounts: list[float]) -> tuple[Route, list[float]]:
    """Join the stops of a trip that follow each other at one customer, and add up their amounts."""
    remaining = iter(amounts)
    trips = []
    joined = []
    for trip in route.trips:
        visits = [(customer, len(list(stops))) for customer, stops in groupby(trip)]
        trips.append([customer for customer, _ in visits])
        joined += [sum(islice(remaining, count)) for _, count in visits]
    return Route.of_trips(route.depot, trips, route.vehicle, route.start), joined
