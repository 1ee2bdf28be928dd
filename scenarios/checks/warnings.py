"""Warnings about a scenario whose input is clear, but whose results need care."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from lrpsim_jit import Array
from scenarios.checks.disruption_rates import rare_disruptions
from scenarios.demand.history.patterns import changed_customers, drift, other_businesses, outliers
from scenarios.demand.history.record import Record
from scenarios.errors import some
from scenarios.model.scenario import Scenario

_LONE = 5  # times the extent of all the other places
_IN_VAIN = 0.1


def suspicions(scenario: Scenario) -> Iterator[str]:
    """Yield each warning about the scenario."""
    instance = scenario.instance
    nominal = np.maximum(scenario.nominal, scenario.ordering.nominal_pickups)
    points = instance.points[: len(nominal) + len(instance.given_depots)]  # new sites are no input
    ids = np.array([place.id for place in instance.places], dtype=object)
    typical = np.median(nominal[~scenario.ordering.is_idle])
    kinds = np.arange(len(points)) >= len(nominal)  # a customer may well stand at a depot
    _, place, sharing = np.unique(np.c_[points, kinds], axis=0, return_inverse=True, return_counts=True)
    on_map = instance.has_coordinates
    for flagged, finding, advice in (
        (
            scenario.ordering.is_visit_only & (not scenario.is_daily),
            "These customers have a demand of 0, and are still visited",
            "To leave them out, set skip_without_order = true.",
        ),
        (
            (nominal > 20 * typical) & (typical > 0),
            "These customers have a demand of over 20 times the median",
            "Check that it is in the same unit as the other demands.",
        ),
        (_far_from_the_others(points), "These places lie far from all the others", "Check their coordinates."),
        (
            (sharing[place.ravel()] > 1) & on_map,
            "These customers or depots have the same coordinates as another one",
            "Check that none is listed twice.",
        ),
    ):
        if flagged.any():
            yield f"{finding}: {some(ids[np.flatnonzero(flagged)])}. {advice}"
    if 0.95 < nominal.sum() / sum(sizes[-1].capacity for sizes in scenario.offers.values()) <= 1:
        yield (
            "All depots together are over 95% full on an average day, so the search has little choice. "
            "Larger sizes or more depots may give a cheaper design."
        )
    if scenario.timing.keeps_windows and scenario.traits.is_random and not scenario.service_level:
        yield (
            "The plan keeps the time windows on an average day. Late orders on other days are counted, but cost "
            "nothing. To make the search avoid them, set operations.late_cost or service_level."
        )
    is_served = ~scenario.ordering.is_idle
    if instance.history and not scenario.traits.may_skip:
        in_vain = 1 - scenario.ordering.order_chances[is_served].mean()
        if in_vain >= _IN_VAIN:
            yield (
                f"{in_vain:.0%} of visits go to a customer who has not ordered on that day. "
                "If drivers know in the morning who has ordered, set skip_without_order = true."
            )
    unknown = [c.id for c in compress(instance.customers, is_served) if c.volume_per_unit is None]
    if scenario.capacities.has_volume and unknown:
        yield (
            f"These customers have no volume, so only their weight fills a vehicle: {some(unknown)}. "
            "If their goods take up room, give their volume too."
        )
    yield from _about_the_clock(scenario)
    yield from rare_disruptions(scenario)
    if instance.history:
        yield from _about_the_history(scenario, instance.history.record, ids)


def _about_the_clock(scenario: Scenario) -> Iterator[str]:
    """Warn if speeds change by the hour, but nothing says when the working day is."""
    instance = scenario.instance
    has_times = any(one.earliest is not None for one in (*instance.places, *instance.vehicles))
    if scenario.timing.has_speed_profile and not has_times:
        yield (
            "speed_profile changes the speed during the day, but no depot, vehicle or customer has an earliest time. "
            "Vehicles may therefore start at time 0, which is midnight. Give the depots a column earliest."
        )


def _about_the_history(scenario: Scenario, record: Record, ids: Array) -> Iterator[str]:
    yield from other_businesses(record)
    if found := drift(record, scenario.growth):
        yield f"In the order history, {found.finding}. {found.advice}"
    changed = changed_customers(record)
    if len(changed):
        yield (
            "These customers order much more or much less in the second half of the order history: "
            f"{some(ids[changed])}. If that change will last, set a later history_from."
        )
    if large := [f"{ids[node]} on {date}" for node, date in outliers(record)]:
        yield (
            f"These orders are many times as large as any other order of their customer: {some(large)}. "
            "Check that they are not typing errors."
        )


def _far_from_the_others(points: Array) -> Array:
    """Return a mask of the places that lie far from the median place, or far beyond the extent of all the others."""
    away = np.hypot(*(points - np.median(points, axis=0)).T)
    flagged = away > 10 * np.quantile(away, 0.75) + 1e-9
    farthest = away == away.max()
    rest = points[~farthest]
    if len(rest) >= max(2, len(points) / 2):
        extent = np.hypot(*np.ptp(rest, axis=0))
        flagged |= farthest & (away > _LONE * extent) & (extent > 0)
    return flagged
