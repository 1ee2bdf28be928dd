"""Order history: the recorded days, and the demand that each customer's orders suggest."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.demand import Demand, Observed, Triangular
from scenarios.errors import some, warn
from scenarios.files.headers import ORDERS
from scenarios.files.options import ReadOptions
from scenarios.files.table import read_table
from scenarios.instance import Customer, History

_LONE_SPREAD = 0.2  # around the one quantity of a customer whose few orders are all alike
_COUNTING = {
    "recorded": "a day counts if anybody ordered on it, and as 0 for the customers who did not",
    "calendar": "every day from the first to the last counts, as 0 for the customers who did not order",
    "ordered": "days on which a customer did not order are left out of its demand",
}


def read_orders(
    source: Any, customers: Sequence[Customer], options: ReadOptions
) -> tuple[list[Customer], History, list[str]]:
    """The customers with demand from their orders, the history, and notes on what was done."""
    table = read_table(source, ORDERS, options)
    table.require("date", "customer", "quantity")
    table.reject_totals("quantity", "date", "customer")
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
        (Triangular, "ordered on fewer days and get a fuzzy number from the days since their first order"),
        (type(None), "never ordered and keep the demand of their table"),
    ):
        if ids := [c.id for c, demand in zip(customers, fitted, strict=True) if isinstance(demand, kind)]:
            notes.append(f"{len(ids):,} customers {outcome}: {some(ids, 8)}")
    if idle := [c.id for c in updated if not c.demand]:
        warn(f"customers with neither orders nor a demand are visited with a demand of 0: {some(idle)}")
    return updated, history, notes


def _fit(quantities: Array, options: ReadOptions) -> Demand | None:
    ordered = np.flatnonzero(quantities)
    if len(ordered) == 0:
        return None
    enough = len(ordered) >= options.min_orders
    counted = quantities[ordered] if options.history_days == "ordered" else quantities[0 if enough else ordered[0] :]
    if enough:
        values, counts = np.unique(counted, return_counts=True)
        return Observed(tuple(values.tolist()), tuple(counts.tolist()))
    low, high = float(counted.min()), float(counted.max())
    if math.isclose(low, high):
        return Triangular(low * (1 - _LONE_SPREAD), low, low * (1 + _LONE_SPREAD))
    return Triangular(low, min(high, max(low, float(counted.mean()))), high)
