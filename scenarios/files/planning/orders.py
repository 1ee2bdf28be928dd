"""Reading an order history, and giving an instance the demands that it suggests."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.demand.history.demands import fit_demand
from scenarios.demand.history.newcomers import days_since_joining, first_days
from scenarios.demand.history.record import Orders, Record
from scenarios.diagnostics import Choice
from scenarios.errors import InputError, some
from scenarios.files.planning.column_questions import missing_columns, one_day_choice, require, with_likeliest
from scenarios.files.planning.rates import with_delivery_days
from scenarios.files.planning.statuses import drop_cancelled
from scenarios.files.planning.two_measures import WEIGHTLESS, Measure, amounts_matcher
from scenarios.files.planning.wide_orders import as_rows_of_orders
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.headers import ORDERS, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.qualifiers import words
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.totals import drop_totals
from scenarios.inquiry import report
from scenarios.model.instance import Customer, History, Instance
from scenarios.model.reading import Reading


def open_orders(source: Any, customers: Ids, measure: Measure, options: ReadOptions, is_one_day: bool) -> Table:
    """Read the table of orders, without totals and cancelled orders. With `is_one_day`, it needs no dates."""

    def read(options: ReadOptions) -> Table:
        matcher = amounts_matcher(ORDERS, "quantity", measure, options)
        reshape = partial(as_rows_of_orders, customers=customers, options=options)
        return read_table(source, ORDERS, options, matcher, reshape)

    table = read(options)
    if "customer" not in table.named and (header := _who_receives(table, customers)):
        table = read(options.with_names("orders", {"customer": header}))
    needed = ("customer", "quantity") if is_one_day else ("customer", "quantity", "date")
    table = with_likeliest(table, read, *needed, places=customers)
    if not (is_one_day or table.named.get("date") == ""):
        report(*missing_columns(table, "date", more=[one_day_choice(table)]))
    require(table, "customer", "quantity")
    drop_totals(table, "quantity", "date", "customer")
    drop_cancelled(table)
    return table


def _who_receives(table: Table, customers: Ids) -> str | None:
    """Return the header of an unused column that names the customers better than the one that was found, if any.

    Ask if columns name different customers, such as who pays and who receives. Numbers may equal ids by chance, so
    they only count if the column that was found is in doubt.
    """
    taken = [customers.spelt(text(cell)) for cell in table.cells.get("customer", ())[:100]]
    is_in_doubt = bool(taken) and (not any(taken) or plain(table.headers["customer"]) == "id")
    others = {
        column.header: column
        for column in table.unused()
        if column.header and (is_in_doubt or not column.holds_numbers) and not column.holds_flags
        if all(named := list(map(customers.spelt, column.texts))) and named != taken[: len(named)]
    }
    headers = [*others, table.headers["customer"]] if any(taken) else list(others)
    if len(headers) > 1 or any(column.holds_numbers for column in others.values()):
        choices = (table.taking(f"the goods go to {header!r}", {"customer": header}) for header in headers)
        table.ask(f"Customers are named in {some(headers)}. Which column says who receives the goods?", *choices)
    return next(iter(others), None)


def read_orders(table: Table, instance: Instance) -> Orders:
    """Add up the orders by day and customer."""
    left_out = Ids(instance.reading.left_out_customers)
    if left_out and (former := np.flatnonzero(table.lookup("customer", left_out, None) >= 0).tolist()):
        table.note(f"{len(former):,} rows are left out, because their customers are marked as not counting.")
        table.drop(former)
    customers = instance.customers
    _ask_about_orders_of_depots(table, instance)
    days, quantities, nodes, volumes = _read_rows(table, customers, is_a_history=True)
    if not quantities.any():
        raise InputError(f"In {table.name}, every quantity is 0. Check that the right column holds the quantities.")
    by_calendar = table.options.history_days == "calendar"
    counted = np.arange(days.min(), days.max() + 1) if by_calendar else np.unique(days[quantities > 0])
    if table.has_scenarios:  # one without any order is as likely as the others
        counted = np.unique(days)
    closed = np.setdiff1d(days, counted)
    if len(closed):
        table.note(
            f"{len(closed):,} closed days, on which all orders are 0, are left out: {some(_labels(table, closed))}. "
            "To count them, set history_days = calendar."
        )
    limits.check_limit(f"{table.name}: days times customers", len(counted) * len(customers), limits.HISTORY_CELLS)
    ordered = quantities > 0
    cells = np.searchsorted(counted, days[ordered]) * len(customers) + nodes[ordered]
    matrix = np.bincount(cells, quantities[ordered], len(counted) * len(customers)).reshape(len(counted), -1)
    by_volume = np.bincount(cells, volumes[ordered], matrix.size).reshape(matrix.shape) if "volume" in table else None
    return Orders(_labels(table, counted), matrix, by_volume)


def _ask_about_orders_of_depots(table: Table, instance: Instance) -> None:
    """Ask about orders whose customer is a depot, and carry on without them."""
    is_unknown = table.lookup("customer", Ids.of(instance.customers), None) < 0
    rows = np.flatnonzero(is_unknown & (table.lookup("customer", Ids.of(instance.depots), None) >= 0)).tolist()
    if not 0 < len(rows) < len(table) or table.options.bad_rows == "skip" or table.is_reshaped:
        return
    header = table.headers["customer"]
    depots = sorted({text(table.cells["customer"][index]).removesuffix(".0") for index in rows})
    choices = [table.leaving_out("these orders need no delivery", header, depots)]
    if table.options.depot_ids and table.options.depot_demand != "serve":
        choices.append(Choice("these depots are also customers", {"depot_demand": "serve"}))
    if table.options.depot_demand == "ignore":
        table.note(f"{len(rows):,} orders go to the depots {some(depots)}, and are left out.", header)
    else:
        message = f"Some orders go to {some(depots)}. A place that is only a depot gets no orders."
        table.ask(message, *choices, column=header)
    table.drop(rows)


def _ask_about_the_period(table: Table, days: Array) -> None:
    """Ask whether each quantity is the total of a period, if the dates lie weeks or months apart."""
    gaps = np.diff(days)
    is_stated = table.qualifiers("quantity").period or table.unit_setting("quantity") is not None
    if not len(gaps) or is_stated or table.options.weekdays or table.has_scenarios:
        return
    header_words = words(table.headers["date"])
    looks_weekly = len(gaps) > 2 and gaps.min() == 7 and "delivery" not in header_words
    may_be_weeks = table.is_reshaped or "week" in header_words or looks_weekly
    if gaps.min() >= 28 or (may_be_weeks and not (gaps % 7).any()):
        period = "week" if gaps.min() < 14 else "fortnight" if gaps.min() < 28 else "month"
        meaning, needed = with_delivery_days(f"each is the total of a {period}", [period], table.options)
        unit = table.qualifiers("quantity").unit
        per = f"{unit.name} per" if unit else "per"
        table.ask(
            f"The dates are at least {gaps.min()} days apart. What does each quantity stand for?",
            table.stating(meaning, f"{per} {period}", "quantity", **needed),
            table.stating("each is delivered on one day", f"{per} day", "quantity"),
            column=table.headers["date"],
        )
        table.stated["quantity"] = f"per {period}"  # so that the depots' costs are asked about in the same run


def _read_rows(table: Table, customers: Sequence[Customer], is_a_history: bool) -> tuple[Array, Array, Array, Array]:
    """Return the day, the quantity, the customer and the volume of each order that counts."""
    days = table.dates("date") if "date" in table else np.zeros(len(table))
    if is_a_history:
        _ask_about_the_period(table, np.unique(days[days > 0]))
    quantities = table.numbers("quantity", required=True)
    nodes = table.lookup("customer", Ids.of(customers), "is not in the table of customers")
    volumes = table.numbers("volume", required=True)
    for index in np.flatnonzero((volumes > 0) & (quantities == 0)).tolist():
        table.problem(index, "volume", WEIGHTLESS)
    kept = table.finish("quantity", quantities)
    table.describe()
    return days[kept], quantities[kept], nodes[kept], volumes[kept]


def with_one_days_orders(instance: Instance, table: Table, date: str | None = None) -> Instance:
    """Make the orders the customers' demands, with 0 for whoever has none. Of several days, `date` chooses one."""
    left_out = Ids(instance.reading.left_out_customers)
    for index in np.flatnonzero(table.lookup("customer", left_out, None) >= 0).tolist() if left_out else ():
        table.problem(index, "customer", "this customer's row is marked as not counting, so no vehicle visits it")
    _ask_about_orders_of_depots(table, instance)
    days, quantities, nodes, volumes = _read_rows(table, instance.customers, is_a_history=False)
    if "date" in table:
        chosen = _of_one_day(table, days, date)
        quantities, nodes, volumes = quantities[chosen], nodes[chosen], volumes[chosen]
    elif date is not None:
        raise InputError(f"{table.name} has no dates, so it cannot show the orders of {date}. Leave out the date.")
    weights = np.bincount(nodes, quantities, len(instance.customers)).tolist()
    volume_sums = np.bincount(nodes, volumes, len(instance.customers)).tolist()
    customers = []
    for customer, weight, volume in zip(instance.customers, weights, volume_sums, strict=True):
        per_unit = volume / weight if "volume" in table and weight else customer.volume_per_unit
        customers.append(replace(customer, demand=weight, distribution=None, volume_per_unit=per_unit))
    table.note("The orders are those of one day, and are added up by customer.")
    reading = _remembering(instance, instance.customers)
    return replace(instance, customers=tuple(customers), history=None, reading=reading)


def _remembering(instance: Instance, customers: Iterable[Customer]) -> Reading:
    """Keep the demands that orders are about to replace, so that other orders can start from them again."""
    stated = {customer.id: (customer.demand, customer.distribution) for customer in customers}
    return replace(instance.reading, stated_demands=stated | dict(instance.reading.stated_demands))


def without_orders(instance: Instance) -> Instance:
    """Give the customers the demands of their own table again."""
    stated = instance.reading.stated_demands
    customers = (
        replace(c, demand=stated[c.id][0], distribution=stated[c.id][1]) if c.id in stated else c
        for c in instance.customers
    )
    had_orders = bool(stated) or instance.history is not None
    idle = {customer.id for customer in instance.customers if had_orders and not customer.demand}
    reading = replace(instance.reading, stated_demands={}, formerly_idle=instance.reading.formerly_idle | idle)
    return replace(instance, customers=tuple(customers), reading=reading)


def _of_one_day(table: Table, days: Array, date: str | None) -> Array:
    """Return a mask of the orders of this date. Without a date, the table must have only one day."""
    ordinals = np.unique(days).astype(int)
    dates = _labels(table, ordinals)
    if date is None and len(dates) <= 1:
        return np.ones(len(days), bool)
    if date not in dates:
        wanted = (
            "Choose one of these dates (--date)." if date is None else f"{date} is not among them. Choose one that is."
        )
        raise InputError(f"{table.name} has orders of the days {some(dates)}. {wanted}")
    return days == ordinals[dates.index(date)]


def _labels(table: Table, days: Array) -> tuple[str, ...]:
    """Return the days as ISO dates, or as the numbers of their scenarios."""
    if table.has_scenarios:
        return tuple(map(str, days.tolist()))
    return tuple(datetime.date.fromordinal(day).isoformat() for day in days.tolist())


def fitted(instance: Instance, record: Record) -> Instance:
    """Return the instance with this order history, and with a demand fitted to it wherever it tells enough."""
    instance = without_orders(instance)
    customers = list(instance.customers)
    has_demand = [customer.demand > 0 for customer in customers]
    has_estimate = [customer.demand > 0 and customer.distribution is not None for customer in customers]
    record = replace(record, first_days=first_days(record, has_demand, has_estimate))
    for node in np.flatnonzero(record.has_ordered).tolist():
        customer = customers[node]
        _, quantities, volumes = record.days
        counted = record.counted[:, node]
        if not (counted.any() or has_demand[node]):  # it joined after the last chosen day, so other days must tell
            _, quantities, volumes = record.orders
            counted = days_since_joining(record, node)
        if counted.any():
            estimate = customer.distribution if has_estimate[node] else None
            demand = fit_demand(quantities[counted, node], record.settings.min_orders, estimate)
            customer = replace(customer, demand=demand.nominal, distribution=demand)
        rows = counted if counted.any() else slice(None)
        if volumes is not None and (weight := quantities[rows, node].sum()):
            customer = replace(customer, volume_per_unit=float(volumes[rows, node].sum() / weight))
        customers[node] = customer
    reading = replace(_remembering(instance, instance.customers), customers_with_old_fit=())
    return replace(instance, customers=tuple(customers), history=History(record), reading=reading)
