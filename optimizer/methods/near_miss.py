"""Where no feasible design is found: which limit was hardest to meet, by how much, and what to do about it."""

import math
from collections.abc import Iterable, Sequence

from des.busy_days import required_sizes
from des.feasibility import violated_limits
from optimizer.methods.depot_attempt import depot_misses
from scenarios.errors import InputError
from scenarios.model.day_limits import VEHICLE_LIMITS
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import defects, exceeds
from scenarios.routes.violations import LIMIT_NAMES, Violation

_OF_A_VEHICLE = ("capacity", "max_volume", "trips", "closing", "vehicle_hours", *VEHICLE_LIMITS)
_OF_TIME = ("max_duration", "closing", "vehicle_hours")
_OF_THE_NETWORK = ("depot_capacity", "depot_sizing", "count", "access", "max_distance", *_OF_TIME)
_OF_A_DEPOT = ("depot_capacity", "depot_sizing")
_COUNTED = {"count": "vehicle", "trips": "trip", "max_stops": "stop", "min_depots": "depot", "max_depots": "depot"}
_OWN_REMEDIES = {
    "access": "Allow these customers more vehicles or depots",
    "closing": "Keep the depot open for longer",
    "depot_sizing": "Offer a larger size in the table of depots",
    "min_depots": "Lower min_depots",
    "vehicle_hours": "Give the vehicles longer hours (earliest and latest in the table of vehicles)",
}


def near_miss(scenario: Scenario, attempts: Sequence[Design] = (), is_proven: bool = False) -> InputError:
    """Return the error that explains why a search failed, from the best of its infeasible `attempts`.

    A method that built no complete design is explained by an attempt to divide the customers among the depots.
    With `is_proven`, no design is feasible, so more time would not help.
    """
    attempt = closest_attempt(scenario, attempts)
    misses = violated_limits(scenario, attempt) if attempt else depot_misses(scenario)
    if scenario.max_depots and any(miss.limit == "access" for miss in misses):
        # A search keeps max_depots even where only more depots could reach every customer.
        misses = [miss for miss in depot_misses(scenario) if miss.limit == "max_depots"] or misses
    verdict = "The problem is infeasible." if is_proven else "No feasible design was found."
    if not misses:
        return InputError(f"{verdict} {_without_a_miss(is_proven)}")
    hardest = max(misses, key=lambda miss: miss.share)
    others = dict.fromkeys(_name(miss.limit) for miss in misses if miss.limit != hardest.limit)
    sentences = [
        verdict,
        f"The limit that was hardest to meet is {_name(hardest.limit)}.",
        f"The best attempt misses it{_amount(scenario, hardest)}: {hardest.statement}.",
    ]
    if others:
        sentences.append(f"That attempt also misses {' and '.join(others)}.")
    sentences.append(f"{', or '.join(_remedies(scenario, hardest.limit))}.")
    if hardest.limit in _OF_A_DEPOT and _overloads_by_split_delivery(scenario, attempt):
        sentences.append(
            "A split delivery takes full vehicle loads from a depot. To make those loads smaller, set safety_stock "
            "or use a smaller vehicle."
        )
    if not is_proven:
        sentences.append("A longer search (time_limit or iterations) may also find a feasible design.")
    return InputError(" ".join(sentences))


def closest_attempt(scenario: Scenario, attempts: Iterable[Design]) -> Design | None:
    """Return the infeasible attempt whose worst miss is smallest. Attempts that cannot be driven do not count.

    An attempt that only fails on busy days comes first, because one setting would make it feasible.
    """
    misses = {design: violated_limits(scenario, design) for design in attempts if not any(defects(scenario, design))}

    def distance(design: Design) -> tuple[bool, float]:
        fails_on_an_average_day = any(miss.limit != "depot_sizing" for miss in misses[design])
        return fails_on_an_average_day, max(miss.share for miss in misses[design])

    return min(filter(misses.get, misses), key=distance, default=None)


def _overloads_by_split_delivery(scenario: Scenario, attempt: Design | None) -> bool:
    """Tell whether a depot that is too small ships part of a split delivery, or without an attempt whether any must."""
    if scenario.is_daily:
        return False
    if attempt is None:
        return bool(scenario.capacities.full_loads.any())
    required = required_sizes(scenario, attempt.routes)
    too_small = {depot for depot, size in attempt.depots if exceeds(required.get(depot, 0.0), size)}
    split = attempt.split_customers
    return any(route.depot in too_small and split.intersection(route.customers) for route in attempt.routes)


def _name(limit: str) -> str:
    return LIMIT_NAMES.get(limit, limit)


def _amount(scenario: Scenario, miss: Violation) -> str:
    if miss.limit == "access":
        return f" at {miss.excess:g} of its stops"
    excess = miss.excess if miss.limit in _COUNTED else float(f"{miss.excess:.3g}")
    return f" by {excess:,.12g} {_unit(scenario, miss.limit, plural='' if excess == 1 else 's')}"


def _unit(scenario: Scenario, limit: str, plural: str) -> str:
    instance = scenario.instance
    if limit in _COUNTED:
        return f"{_COUNTED[limit]}{plural}"
    if limit in _OF_TIME:
        return "min" if instance.clock else instance.units.get("time") or f"unit{plural} of time"
    if limit == "max_distance":
        return "km" if instance.travel.geographic else instance.units.get("distance") or f"unit{plural} of distance"
    return f"unit{plural} of {'volume' if limit == 'max_volume' else 'demand'}"


def _remedies(scenario: Scenario, limit: str) -> list[str]:
    """List the limit itself, and then the other limits of this scenario that may have forced the search to break it."""
    remedies = [_OWN_REMEDIES.get(limit, f"Raise {_name(limit)}")]
    if limit in (*_OF_A_VEHICLE, "access") and any(pool.number < math.inf for pool in scenario.fleet):
        remedies.append("raise the vehicles' count")
    if limit in ("capacity", "max_volume", "count"):
        remedies.append("allow more trips")
    if limit == "count":
        remedies += [
            f"raise {name}" for name in VEHICLE_LIMITS if any(getattr(p, name) < math.inf for p in scenario.fleet)
        ]
        if any(pool.latest < math.inf for pool in scenario.fleet):
            remedies.append("give the vehicles longer hours")
    may_open = scenario.offers.keys() - set(scenario.force_closed)
    if limit in _OF_THE_NETWORK and scenario.sites.depot_range[1] < len(may_open):
        remedies.append(f"raise max_depots above {scenario.max_depots}")
    elif limit in _OF_THE_NETWORK and scenario.force_closed:
        remedies.append("take a depot out of force_closed")
    elif limit in _OF_A_DEPOT:
        remedies.append("add a candidate depot")
    if limit == "depot_capacity" and scenario.depot_credibility:
        remedies.append("lower depot_credibility")
    if limit in ("capacity", "max_volume", "count", "trips") and scenario.credibility:
        remedies.append("lower credibility")
    if limit == "depot_sizing":
        remedies.append("raise allowed_over_limits")
        remedies.append("set depot_sizing = average_day if a depot only has to hold an average day")
    return remedies


def _without_a_miss(is_proven: bool) -> str:
    if is_proven:
        return (
            "The depots can hold the demands, but the vehicles cannot carry them. Raise the vehicles' count or "
            "capacity, or allow more trips. Run solve to see by how much its best attempt misses these limits."
        )
    return (
        "The depots can hold the demands, but the search found no way to divide the customers among them. Use the "
        "method ils, and give it a longer search (time_limit or iterations)."
    )
