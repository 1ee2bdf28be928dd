"""What daily routes need from a network: vehicles and goods by depot, and which depot serves each customer."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from des.results.statistics import Estimate, rank
from lrpsim_jit import Array

USUAL_DAY = 0.5
BAD_DAY = 0.95


class Use(NamedTuple):
    """What one day's plan uses. `vehicles` are counted by depot and type. `calls` pair a customer with a depot."""

    vehicles: Counter[tuple[str, str | None]]
    shipped: dict[str, float]
    calls: frozenset[tuple[str, str]]


class DailySummary(NamedTuple):
    """The summary of many days with daily routes.

    `vehicles` and `shipped` give the need on the `usual` day, on a `bad` day, and the `most` on any day.
    `short_days` is the share of days on which some orders could not be carried.
    `is_mean_sound` says that there are enough days for the mean's interval, though perhaps not for the CVaR's.
    """

    vehicles: list[dict[str, Any]]
    shipped: dict[str, dict[str, float]]
    served_from: dict[str, dict[str, float]]
    short_days: Estimate
    is_mean_sound: bool


def vehicles_needed(days: Sequence[Use]) -> list[dict[str, Any]]:
    """Return a row for each depot and one for the whole network, each followed by its vehicle types if several."""
    types = sorted({type_ for day in days for _, type_ in day.vehicles if type_ is not None})
    rows = []
    for depot in (*days[0].shipped, None):
        for type_ in (None, *(types if len(types) > 1 else ())):
            counts = [_vehicles_used(day, depot, type_) for day in days]
            if type_ is None or any(counts):
                rows.append({"depot": depot, "vehicle": type_} | _usual_bad_and_most(np.array(counts)))
    return rows


def _vehicles_used(day: Use, depot: str | None, type_: str | None) -> int:
    """Count a day's vehicles of one depot and type. None stands for all depots, or for all types."""
    return sum(n for (home, kind), n in day.vehicles.items() if depot in (None, home) and type_ in (None, kind))


def shipments(days: Sequence[Use]) -> dict[str, dict[str, float]]:
    """Return what each depot ships on a usual day, on a bad day and at most."""
    return {depot: _usual_bad_and_most(np.array([day.shipped[depot] for day in days])) for depot in days[0].shipped}


def _usual_bad_and_most(values: Array) -> dict[str, float]:
    ordered = np.sort(values).tolist()
    usual, bad = (ordered[rank(level, len(ordered))] for level in (USUAL_DAY, BAD_DAY))
    return {"usual": usual, "bad": bad, "most": ordered[-1]}


def served_from(days: Sequence[Use]) -> dict[str, dict[str, float]]:
    """Return, per customer, each depot's share of the customer's deliveries, the largest first."""
    visits = Counter(visit for day in days for visit in day.calls)
    by_customer = defaultdict[str, Counter[str]](Counter)
    for (customer, depot), number in sorted(visits.items()):
        by_customer[customer][depot] = number
    return {
        customer: {depot: number / depots.total() for depot, number in depots.most_common()}
        for customer, depots in by_customer.items()
    }
