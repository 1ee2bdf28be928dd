"""What is allowed in a scenario, and yet is more often a slip than meant."""

from collections.abc import Iterator

import numpy as np

from lrpsim_jit import Array
from scenarios.errors import some
from scenarios.history.patterns import changed_customers, drift, other_businesses, outliers
from scenarios.history.record import Record
from scenarios.instance import Instance
from scenarios.mishaps import harmless_mishaps
from scenarios.scenario import Scenario
from scenarios.travel import LAID_OUT, Travel

_LONE = 5  # times the extent of all the other places
_PROBES = 300  # places that a matrix is compared with, from every other
_FAR_OFF = 6  # times more, or less, than the matrix usually makes of a straight line
_FASTEST = 3  # km a minute
_IN_VAIN = 0.1
_DEAREST_MINUTE, _MOST_HOURS, _FASTEST_FACTOR = 8, 24, 10


def suspicions(scenario: Scenario) -> Iterator[str]:
    instance, nominal, points = scenario.instance, scenario.nominal, scenario.instance.points
    ids, typical = np.array([place.id for place in instance.places], dtype=object), np.median(nominal)
    kinds = np.arange(len(points)) >= len(nominal)  # a customer may well stand at a depot
    _, place, sharing = np.unique(np.c_[points, kinds], axis=0, return_inverse=True, return_counts=True)
    on_map = LAID_OUT not in instance.notes
    for flagged, words in (
        ((nominal == 0) & (not scenario.may_skip), "customers with no demand are still visited"),
        ((nominal > 20 * typical) & (typical > 0), "customers demand over 20 times the median; check their units"),
        (_far_from_the_others(points), "places lie far from all the others"),
        ((points == 0).all(axis=1) & instance.travel.geographic, "places at 0, 0 may lack their coordinates"),
        ((sharing[place.ravel()] > 1) & on_map, "customers or depots share their place with another"),
    ):
        if flagged.any():
            yield f"{words}: {some(ids[np.flatnonzero(flagged)])}"
    if on_map and _look_like_degrees(instance):
        yield "x and y look like degrees, which makes distances wrong; if they are, call the columns lon and lat"
    for name, matrix in (("distances", instance.travel.distances), ("times", instance.travel.times)):
        if matrix is not None and not instance.travel.roads:
            yield from _contradictions(name, matrix, instance, ids, on_map)
    if 0.95 < nominal.sum() / sum(sizes[-1].capacity for sizes in scenario.offers.values()) <= 1:
        yield "all depots together are over 95% full, which leaves the search little choice"
    if scenario.keeps_windows and scenario.random and not scenario.service_level:
        yield "the plan keeps the windows, but lateness on a bad day is free: set operations.late_cost or service_level"
    if instance.clock and instance.travel.geographic and scenario.speed > _FASTEST:
        yield f"speed is in km per minute, so {scenario.speed:g} means {60 * scenario.speed:g} km/h"
    if instance.history and not scenario.may_skip and (vain := 1 - scenario.order_chances.mean()) >= _IN_VAIN:
        yield f"{vain:.0%} of visits are in vain, on days without an order; skip_without_order leaves them out"
    for name, is_set in (("policy", scenario.policy != "paper"), ("safety_stock", scenario.safety_stock)):
        if scenario.is_daily and is_set:
            yield f"{name} has no effect under routes = daily, since every order is known"
    yield from _of_the_vehicles(scenario)
    yield from harmless_mishaps(scenario)
    if instance.history:
        yield from _of_the_record(scenario, instance.history.record, ids)


def _of_the_vehicles(scenario: Scenario) -> Iterator[str]:
    instance, fleet = scenario.instance, scenario.instance.fleet
    if instance.clock or instance.units.get("time") == "min":
        if (wage := max(pool.time_cost for pool in fleet)) >= _DEAREST_MINUTE:
            yield f"time_cost is per minute, so {wage:g} means {60 * wage:,g} an hour"
        if (driving := min(pool.break_after for pool in fleet)) <= _MOST_HOURS:
            yield f"break_after is in minutes, so a break is due every {driving:g} min; write hours as in 4:30"
    if (factor := max(pool.speed_factor for pool in fleet)) >= _FASTEST_FACTOR:
        yield f"speed_factor multiplies the usual speed, so {factor:g} means that many times as fast"
    if scenario.has_volume and (unknown := [c.id for c in instance.customers if c.volume_per_unit is None]):
        yield f"customers have no volume, so only their weight fills a vehicle: {some(unknown)}"


def _of_the_record(scenario: Scenario, record: Record, ids: Array) -> Iterator[str]:
    yield from other_businesses(record)
    if found := drift(record, scenario.growth):
        yield f"{found.finding}; {found.advice}"
    if len(changed := changed_customers(record)):
        advice = "if that will last, set a later history_from"
        yield f"customers order much more or less in the record's second half: {some(ids[changed])}; {advice}"
    if large := [f"{ids[node]} on {date}" for node, date in outliers(record)]:
        yield f"single orders are many times their customer's others, which may be a slip: {some(large)}"


def _far_from_the_others(points: Array) -> Array:
    away = np.hypot(*(points - np.median(points, axis=0)).T)
    flagged, farthest = away > 10 * np.quantile(away, 0.75) + 1e-9, away == away.max()
    if len(rest := points[~farthest]) >= max(2, len(points) / 2) and (extent := np.hypot(*np.ptp(rest, axis=0))) > 0:
        flagged |= farthest & (away > _LONE * extent)
    return flagged


def _look_like_degrees(instance: Instance) -> bool:
    """They would fit on the globe, and lie in a band well off the axes or have the decimals of a geocoder."""
    points, travel = instance.points, instance.travel
    if travel.geographic or travel.distances is not None or any(n.startswith("format:") for n in instance.notes):
        return False
    nearest, farthest = np.abs(points).min(axis=0), np.abs(points).max(axis=0)
    if farthest.max() > 180 or farthest.min() > 90:
        return False
    extent, precise = np.ptp(points, axis=0), (np.abs(points - points.round(2)) > 1e-9).mean() > 0.5
    one_side = (points.min(axis=0) > 0) | (points.max(axis=0) < 0)
    banded = (nearest > 10) & (nearest > 3 * extent) & (extent.max() < 60)
    return bool((one_side & (banded | (precise & (nearest > 10) & (nearest > extent / 2)))).any())


def _contradictions(name: str, matrix: Array, instance: Instance, ids: Array, on_map: bool) -> Iterator[str]:
    nodes = np.arange(len(matrix))
    probes = np.unique(np.linspace(0, len(matrix) - 1, _PROBES).astype(int))
    given = np.stack([matrix[:, probes], matrix[probes].T])
    if not on_map:
        if (idle := (given == 0).all(axis=2).any(axis=0)).any():
            yield f"the matrix of {name} has nothing but zeros for {some(ids[idle])}"
        return
    straight = Travel(instance.travel.geographic).between(instance.points, nodes[:, None], probes)
    apart = straight > 0.02 * straight.max()
    ratios = given / np.where(apart, straight, np.nan)
    usual = np.median(ratios[ratios > 0]) if (ratios > 0).any() else np.nan
    zeros = (ratios == 0).sum(axis=(0, 2))
    odd = ((ratios > _FAR_OFF * usual) | ((ratios > 0) & (ratios < usual / _FAR_OFF))).sum(axis=(0, 2)) > apart.sum(
        axis=1
    )
    if zeros.any():
        worst = some(ids[zeros > zeros.max() / 2])
        yield f"the matrix of {name} has zeros between places that lie apart, above all for {worst}"
    if odd.any():
        yield f"the matrix of {name} contradicts the coordinates of {some(ids[odd])}"
    if name == "distances" and instance.travel.geographic and not 0.5 < np.nan_to_num(usual, nan=1) < 10:
        way = "if they are metres, set distances_unit = m" if usual > 100 else "check their unit"
        yield f"the matrix's distances are about {usual:.3g} times the great circles in km; {way}"
