"""Reading an order history, and giving an instance the demands that it suggests."""

import datetime
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.demand import Observed, Triangular
from scenarios.errors import InputError, some, warn
from scenarios.files.planning.statuses import drop_cancelled
from scenarios.files.planning.two_measures import WEIGHTLESS
from scenarios.files.tables.columns import Ids
from scenarios.files.tables.qualifiers import words
from scenarios.files.tables.table import Table
from scenarios.history.demands import fit_demand
from scenarios.history.record import Orders, Record
from scenarios.history.settings import COUNTING, HistorySettings
from scenarios.instance import Customer, History, Instance

_UNLIKELY = 0.001
_OLD_FIT = "get a fuzzy number from the days since their first order"
_NOTE_ON_FIT = re.compile(r"history: |[\d,]+ customers (ordered on|never ordered)")


def read_orders(table: Table, customers: Sequence[Customer]) -> tuple[Orders, list[str]]:
    """The orders by day, and notes on what was left out."""
    if "date" not in table:
        try:
            table.require("date", "customer", "quantity")
        except InputError as error:
            raise InputError(f'{error}; for the orders of a single day, set columns.date = ""') from None
    days, quantities, nodes, volumes, notes = _read_rows(table, customers)
    may_be_weeks = table.is_reshaped or "week" in words(table.headers["date"])
    if len(gaps := np.diff(np.unique(days))) and gaps.min() >= (7 if may_be_weeks else 28):
        table.doubt(
            f"{table.label}: the dates are at least {gaps.min()} days apart, and each counts as one day's orders; "
            "if each is the total of 5 days, say, growth = 0.2 makes it one day's"
        )
    if not quantities.any():
        raise InputError(f"{table.name}: every quantity is 0, so there is no demand to learn from")
    by_calendar = table.options.history_days == "calendar"
    counted = np.arange(days.min(), days.max() + 1) if by_calendar else np.unique(days[quantities > 0])
    if len(closed := np.setdiff1d(days, counted)):
        notes.append(
            f"{table.label}: {len(closed):,} closed days, on which all orders are 0, are left out: "
            f"{some(_iso_dates(closed))}; history_days = calendar counts them"
        )
    limits.check_limit(f"{table.name}: days times customers", len(counted) * len(customers), limits.HISTORY_CELLS)
    ordered = quantities > 0
    cells = np.searchsorted(counted, days[ordered]) * len(customers) + nodes[ordered]
    matrix = np.bincount(cells, quantities[ordered], len(counted) * len(customers)).reshape(len(counted), -1)
    by_volume = np.bincount(cells, volumes[ordered], matrix.size).reshape(matrix.shape) if "volume" in table else None
    return Orders(_iso_dates(counted), matrix, by_volume), [table.description, *notes]


def _read_rows(table: Table, customers: Sequence[Customer]) -> tuple[Array, Array, Array, Array, list[str]]:
    """The day, the quantity, the customer and the volume of each order that counts, and notes."""
    table.require("customer", "quantity")
    table.reject_totals("quantity", "date", "customer")
    notes = drop_cancelled(table)
    days = table.dates("date") if "date" in table else np.zeros(len(table))
    quantities = table.numbers("quantity", required=True)
    nodes = table.lookup("customer", Ids(customer.id for customer in customers), "is not in the table of customers")
    volumes = table.numbers("volume", required=True)
    for index in np.flatnonzero((volumes > 0) & (quantities == 0)).tolist():
        table.problem(index, "volume", WEIGHTLESS)
    kept = table.finish("quantity", quantities)
    return days[kept], quantities[kept], nodes[kept], volumes[kept], notes


def with_one_days_orders(instance: Instance, table: Table, date: str | None = None) -> Instance:
    """They become the customers' demands, and whoever has none gets 0. Of several days, `date` chooses one."""
    days, quantities, nodes, volumes, notes = _read_rows(table, instance.customers)
    if "date" in table:
        chosen = _of_one_day(table, days, date)
        quantities, nodes, volumes = quantities[chosen], nodes[chosen], volumes[chosen]
    elif date is not None:
        raise InputError(f"{table.name} has no dates, so it cannot tell the orders of {date}")
    weights, bulks = (np.bincount(nodes, column, len(instance.customers)).tolist() for column in (quantities, volumes))
    customers = []
    for customer, weight, volume in zip(instance.customers, weights, bulks, strict=True):
        bulk = volume / weight if "volume" in table and weight else customer.volume_per_unit
        customers.append(replace(customer, demand=weight, distribution=None, volume_per_unit=bulk))
    said = table.description, *notes, f"{table.label}: the orders are those of one day, and are added up by customer"
    return replace(instance, customers=tuple(customers), history=None, notes=(*instance.notes, *said))


def _of_one_day(table: Table, days: Array, date: str | None) -> Array:
    dates = _iso_dates(ordinals := np.unique(days).astype(int))
    if date is None and len(dates) <= 1:
        return np.ones(len(days), bool)
    if date not in dates:
        wanted = "choose one with --date" if date is None else f"{date} is not among them"
        raise InputError(f"{table.name} has orders of the days {some(dates)}; {wanted}")
    return days == ordinals[dates.index(date)]


def _iso_dates(days: Array) -> tuple[str, ...]:
    return tuple(datetime.date.fromordinal(day).isoformat() for day in days.tolist())


def fitted(instance: Instance, record: Record) -> Instance:
    """With this history, and with a demand from it for each customer who has ever ordered."""
    customers, quantities = list(instance.customers), record.days.quantities
    for node in np.flatnonzero(record.has_ordered).tolist():
        demand = fit_demand(quantities[record.counted[:, node], node], record.settings.min_orders)
        customers[node] = replace(customers[node], demand=demand.nominal, distribution=demand)
        if record.days.volumes is not None and (weight := quantities[:, node].sum()):
            customers[node] = replace(
                customers[node], volume_per_unit=float(record.days.volumes[:, node].sum() / weight)
            )
    pairs = list(zip(customers, record.has_ordered.tolist(), strict=True))
    if idle := [customer.id for customer, has_ordered in pairs if not (has_ordered or customer.demand)]:
        warn(f"customers with neither orders nor a demand are visited with a demand of 0: {some(idle)}")
    new = [customer.id for customer, column in zip(customers, quantities.T, strict=True) if _looks_new(column)]
    if new and record.settings.history_days in ("recorded", "calendar"):
        warn(
            f"customers order only late in the history, and the days before count as 0: {some(new)}; "
            "if they are new, set history_days = since_first"
        )
    notes = *(note for note in instance.notes if not _NOTE_ON_FIT.match(note)), *_notes_on_fit(customers, record)
    return replace(instance, customers=tuple(customers), history=History(record), notes=notes)


def _notes_on_fit(customers: Sequence[Customer], record: Record) -> Iterator[str]:
    dates, settings = record.days.dates, record.settings
    chosen = f", chosen from {len(record.orders.dates):,} by {settings.choice}" if settings.choice else ""
    yield (
        f"history: {len(dates):,} days from {dates[0]} to {dates[-1]}{chosen}; orders of one day are added up; "
        f"{COUNTING[settings.history_days]} (history_days = {settings.history_days})"
    )
    outcomes: dict[str, list[str]] = {}
    for customer, has_ordered in zip(customers, record.has_ordered.tolist(), strict=True):
        if not has_ordered:
            outcome = "never ordered and keep the demand of their table"
        elif not customer.demand:
            outcome = "ordered on none of the chosen days, and get a demand of 0"
        elif isinstance(customer.distribution, Observed):
            outcome = f"ordered on {settings.min_orders} days or more (min_orders) and get their observed distribution"
        else:
            outcome = "ordered on fewer days, and get their chance of an order and a fuzzy quantity"
        outcomes.setdefault(outcome, []).append(customer.id)
    for outcome in sorted(outcomes, key=lambda outcome: (outcome.startswith("never"), outcome)):
        yield f"{len(outcomes[outcome]):,} customers {outcome}: {some(outcomes[outcome], 8)}"


def _looks_new(quantities: Array) -> bool:
    """Whether its orders would hardly all have come so late by chance."""
    ordered = np.flatnonzero(quantities)
    return (
        len(ordered) > 0 and math.prod(1 - ordered[0] / (len(quantities) - k) for k in range(len(ordered))) < _UNLIKELY
    )


def settings_in_notes(notes: Sequence[str]) -> HistorySettings:
    """Before version 5, a saved scenario kept the settings of its fit only in its notes."""
    text = "\n".join(notes)
    counting = re.findall(rf"\(history_days = ({'|'.join(COUNTING)})\)", text)
    least = re.findall(r"ordered on (\d+) days or more \(min_orders\)", text)
    usual = HistorySettings()
    return HistorySettings(
        int(least[-1]) if least else usual.min_orders, counting[-1] if counting else usual.history_days
    )


def warn_of_old_fit(instance: Instance) -> None:
    """A run folder keeps the demands that it was solved for, also those that release 0.1.0 fitted wrongly."""
    if instance.history and any(_OLD_FIT in note for note in instance.notes):
        pairs = zip(instance.customers, instance.history.quantities.mean(axis=0).tolist(), strict=True)
        wrong = [
            c.id for c, mean in pairs if isinstance(c.distribution, Triangular) and not math.isclose(c.demand, mean)
        ]
        if wrong:
            warn(
                f"lrpsim 0.1.0 fitted customers with few orders the old way, which does not keep their recorded mean: "
                f"{some(wrong)}; to fit them anew, give the orders again and solve"
            )
