"""What days with routes of their own ask of a network: vehicles, and which depot serves whom."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from des.results.statistics import Estimate, rank
from lrpsim_jit import Array

USUAL_DAY, BAD_DAY = 0.5, 0.95


class Use(NamedTuple):
    """One day's plan. `vehicles` are counted by depot and type, and `calls` are pairs of a customer and a depot."""

    vehicles: Counter[tuple[str, str | None]]
    shipped: dict[str, float]
    calls: frozenset[tuple[str, str]]


class DailySummary(NamedTuple):
    """`vehicles` and `shipped` have the figures of the `usual` day, of a `bad` one, and the `most`.

    `short_days` are those on which not all could be carried. `is_mean_sound` says that the days are enough for the
    mean's interval, if not for those of the worst days.
    """

    vehicles: list[dict[str, Any]]
    shipped: dict[str, dict[str, float]]
    served_from: dict[str, dict[str, float]]
    short_days: Estimate
    is_mean_sound: bool


def vehicles_needed(days: Sequence[Use]) -> list[dict[str, Any]]:
    """A row for each depot, then for each of its types if there are several, and one for the whole network."""
    types = sorted({type_ for day in days for _, type_ in day.vehicles if type_ is not None})
    rows = []
    for depot in (*days[0].shipped, None):
        for type_ in (None, *(types if len(types) > 1 else ())):
            counts = [
                sum(n for (home, kind), n in day.vehicles.items() if depot in (None, home) and type_ in (None, kind))
                for day in days
            ]
            if type_ is None or any(counts):
                rows.append({"depot": depot, "vehicle": type_} | _levels(np.array(counts)))
    return rows


def shipments(days: Sequence[Use]) -> dict[str, dict[str, float]]:
    return {depot: _levels(np.array([day.shipped[depot] for day in days])) for depot in days[0].shipped}


def _levels(values: Array) -> dict[str, float]:
    ordered = np.sort(values).tolist()
    usual, bad = (ordered[rank(level, len(ordered))] for level in (USUAL_DAY, BAD_DAY))
    return {"usual": usual, "bad": bad, "most": ordered[-1]}


def served_from(days: Sequence[Use]) -> dict[str, dict[str, float]]:
    """By customer: each depot's share of its deliveries, the largest first."""
    counts = defaultdict[str, Counter[str]](Counter)
    for (customer, depot), number in sorted(Counter(call for day in days for call in day.calls).items()):
        counts[customer][depot] = number
    return {id_: {depot: n / of.total() for depot, n in of.most_common()} for id_, of in counts.items()}
