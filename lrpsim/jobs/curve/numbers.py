"""The numbers of depots that a curve covers, and the scenario for each."""

from dataclasses import replace

from lrpsim.jobs.solve import for_a_search
from lrpsim.views.formatting import count
from scenarios.checks.infeasibility import obstacles
from scenarios.errors import InputError, some
from scenarios.model.scenario import Scenario

USUAL_POINTS = 8
_MOST_POINTS = 30
_BELOW_THE_BEST = 3  # the points of a default range that have fewer depots than the best network
_ABOVE_THE_BEST = 2  # the fewest such points with more depots


def possible_numbers(scenario: Scenario) -> range:
    """Return the numbers of depots that the forced depots and the candidates allow."""
    tied = {customer.depot for customer in scenario.instance.customers} - {None}
    fewest = max(1, len(tied | set(scenario.force_open)))
    instance = scenario.instance
    candidates = instance.given_depots if scenario.new_depots else instance.depots
    most = sum(depot.id not in scenario.force_closed for depot in candidates)
    return range(fewest, most + (len(instance.customers) if scenario.new_depots else 0) + 1)


def allowed_numbers(scenario: Scenario) -> range:
    """Return the numbers from `min_depots` to `max_depots`. Raises InputError if they give no useful curve."""
    possible = possible_numbers(scenario)
    allowed = range(scenario.min_depots or possible.start, (scenario.max_depots or possible.stop - 1) + 1)
    if len(allowed) < 2:
        advice = "Widen the range from min_depots to max_depots"
        if len(possible) < 2:
            advice = "Add candidate depots, or force fewer depots open or closed"
        raise InputError(
            f"A curve needs at least two numbers of depots, and this scenario allows only {allowed.start}. "
            f"{advice}. For one number of depots, use solve."
        )
    if scenario.max_depots and len(allowed) > _MOST_POINTS:
        raise InputError(
            f"A curve from {allowed.start:,} to {allowed[-1]:,} depots has {len(allowed):,} points, and the most is "
            f"{_MOST_POINTS}. Raise min_depots or lower max_depots. Without both, the curve shows the "
            f"{USUAL_POINTS} numbers around the cheapest network."
        )
    return allowed


def numbers_around(scenario: Scenario, best: int) -> range:
    """Return the numbers to show. An end that the scenario leaves open follows from the `best` number of depots."""
    allowed = allowed_numbers(scenario)
    if scenario.max_depots:
        return allowed
    first = allowed.start
    if not scenario.min_depots:
        first = max(first, min(best - _BELOW_THE_BEST, allowed.stop - USUAL_POINTS))
        while first < best and obstacle_to(scenario, first + 1):  # one number that is too low shows the reason
            first += 1
    last = max(first + USUAL_POINTS - 1, best + _ABOVE_THE_BEST)
    return range(first, min(last, allowed[-1], first + _MOST_POINTS - 1) + 1)


def with_exactly(scenario: Scenario, depots: int) -> Scenario:
    """Return the scenario in which exactly so many depots open."""
    return for_a_search(replace(scenario, min_depots=depots, max_depots=depots), {})


def obstacle_to(scenario: Scenario, depots: int) -> str | None:
    """Say why no network can have so many depots. Return None if only a search can tell."""
    possible = possible_numbers(scenario)
    if depots < possible.start:
        needed = sorted({*scenario.force_open, *(one.depot for one in scenario.instance.customers if one.depot)})
        return f"These depots must be open, because of force_open or the customers' column depot: {some(needed)}."
    if depots >= possible.stop:
        return f"Only {count(possible.stop - 1, 'depot')} can open."
    return " ".join(obstacles(with_exactly(scenario, depots))) or None
