"""Order history: the recorded days, and the demand that each customer's orders suggest."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.demand import Demand, Observed, Occasional, Triangular
from scenarios.errors import some, warn
from scenarios.files.options import ReadOptions
from scenarios.files.table import Table
from scenarios.instance import Customer, History, Instance

_LONE_SPREAD = 0.2  # around the one quantity of a customer whose few orders are all alike
_UNLIKELY = 0.001
_OLD_FIT = "get a fuzzy number from the days since their first order"
_CANCELLED = ("cancelled", "canceled", "void", "voided")
_COUNTING = {
    "recorded": "a day counts if anybody ordered on it, and as 0 for the customers who did not",
    "calendar": "every day from the first to the last counts, as 0 for the customers who did not order",
    "since_first": "a day counts if anybody ordered on it, and for each customer from its first order on",
    "ordered": "days on which a customer did not order are left out of its demand",
}


def read_orders(table: Table, customers: Sequence[Customer]) -> tuple[list[Customer], History, list[str]]:
    """The customers with demand from their orders, the history, and notes on what was done."""
    options = table.options
    table.require("date", "customer", "quantity")
    table.reject_totals("quantity", "date", "customer")
    _drop_cancelled(table)
    days, quantities = table.dates("date"), table.numbers("quantity", required=True)
    nodes = table.lookup("customer", {c.id: k for k, c in enumerate(customers)}, "is not in the table of customers")
    table.finish()
    counted = np.arange(days.min(), days.max() + 1) if options.history_days == "calendar" else np.unique(days)
    limits.check_limit(f"{table.name}: days times customers", len(counted) * len(customers), limits.HISTORY_CELLS)
    cells = np.searchsorted(counted, days) * len(customers) + nodes
    matrix = np.bincount(cells, quantities, len(counted) * len(customers)).reshape(len(counted), -1)
    history = History(tuple(datetime.date.fromordinal(day).isoformat() for day in counted.tolist()), matrix)
    fitted = [_fit(column, options) for column in matrix.T]
    updated = [
        c if d is None else replace(c, demand=d.nominal, distribution=d) for c, d in zip(customers, fitted, strict=True)
    ]
    notes = [
        table.description,
        f"history: {len(counted):,} days from {history.dates[0]} to {history.dates[-1]}; "
        f"orders of one day are added up; {_COUNTING[options.history_days]} (history_days = {options.history_days})",
    ]
    for kind, outcome in (
        (Observed, f"ordered on {options.min_orders} days or more (min_orders) and get their observed distribution"),
        (Triangular | Occasional, "ordered on fewer days, and get their chance of an order and a fuzzy quantity"),
        (type(None), "never ordered and keep the demand of their table"),
    ):
        if ids := [c.id for c, demand in zip(customers, fitted, strict=True) if isinstance(demand, kind)]:
            notes.append(f"{len(ids):,} customers {outcome}: {some(ids, 8)}")
    if idle := [c.id for c in updated if not c.demand]:
        warn(f"customers with neither orders nor a demand are visited with a demand of 0: {some(idle)}")
    new = [c.id for c, column in zip(customers, matrix.T, strict=True) if _looks_new(column)]
    if new and options.history_days in ("recorded", "calendar"):
        warn(
            f"customers order only late in the history, and the days before count as 0: {some(new)}; "
            "if they are new, set history_days = since_first"
        )
    return updated, history, notes


def _drop_cancelled(table: Table) -> None:
    states = table.texts("status", required=False) if "status" in table else []
    if rows := [index for index, state in enumerate(states) if state.lower() in _CANCELLED]:
        table.drop(rows)
        what = f"{len(rows):,} of {len(states):,} rows are cancelled by the column {table.headers['status']!r}"
        table.doubt(f"{table.label}: {what}, and left out; to count them, list it in ignore_columns")
        table.require()


def _fit(quantities: Array, options: ReadOptions) -> Demand | None:
    """Whatever it gives has the mean of the days that count, and their chance of an order."""
    ordered = np.flatnonzero(quantities)
    if len(ordered) == 0:
        return None
    counted = {"ordered": quantities[ordered], "since_first": quantities[ordered[0] :]}.get(
        options.history_days, quantities
    )
    if len(ordered) >= options.min_orders:
        values, counts = np.unique(counted, return_counts=True)
        return Observed(tuple(values.tolist()), tuple(counts.tolist()))
    corners = _corners(quantities[ordered])
    return Triangular(*corners) if len(ordered) == len(counted) else Occasional(len(ordered) / len(counted), *corners)


def _corners(orders: Array) -> tuple[float, float, float]:
    """A triangle from the least to the largest order. Its centroid is their mean, for which one side may move in."""
    low, mean, high = float(orders.min()), float(orders.mean()), float(orders.max())
    if math.isclose(low, high):
        return mean * (1 - _LONE_SPREAD), mean, mean * (1 + _LONE_SPREAD)
    likely = 3 * mean - low - high
    if likely < low:
        return low, low, 3 * mean - 2 * low
    return (low, likely, high) if likely <= high else (3 * mean - 2 * high, high, high)


def _looks_new(quantities: Array) -> bool:
    """Whether its orders would hardly all have come so late by chance."""
    ordered = np.flatnonzero(quantities)
    return (
        len(ordered) > 0 and math.prod(1 - ordered[0] / (len(quantities) - k) for k in range(len(ordered))) < _UNLIKELY
    )


def without_old_fit(notes: Sequence[str]) -> tuple[str, ...]:
    return tuple(note for note in notes if _OLD_FIT not in note)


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
