"""Simulating as many days as a rare event needs, and finding what its days have in common."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from des.driven_design import DrivenDesign
from des.forecast.interval import Forecast, effective_counts, is_above
from des.results import statistics
from des.results.days import Days
from des.results.events import Event
from des.simulation import affordable_days
from des.tails import Exceedances, Quantile, Tail
from lrpsim.jobs.day_choice import costs_again
from lrpsim.views.cause_sentences import tail_section
from lrpsim.views.records.rare_days import Exceedance, Likeness, Recorded, Trait
from optimizer.daily.effort import planned_days
from scenarios.demand.history.weeks import are_scenarios, weekdays_of, weeks_of
from scenarios.model.scenario import Scenario

MOST_KEPT_DAYS = 1_000_000
"""With `exceeds` or `quantile`, only so many days are kept for the other results."""

_ALL_DAYS = 2**32  # a replication is one word of the random generator's counter
_LARGEST_BATCH = 500_000
_SECONDS_PER_BATCH = 2
_USUAL_DAYS_PER_YEAR = 250
_WEEKS_PER_YEAR = 52
_EXAMINED_SECONDS = 0.5
_FEWEST_EXAMINED, _MOST_EXAMINED = 10, 200
_COMMON = 0.5  # of the expensive days
_MOST_TRAITS = 4
_EVENTS = {
    "outage": ("an outage", "an outage of depot {node}"),
    "breakdown": ("a breakdown", "a breakdown of vehicle {vehicle}"),
    "detour": ("a refill", "a refill on route {vehicle}"),
    "round_trip": ("a refill", "a refill on route {vehicle}"),
    "slow_down": ("a slow-down of traffic", "a slow-down of traffic"),
    "late": ("a late order", "a late order"),
    "lost_sale": ("an order that is not delivered in full", "an order that is not delivered in full"),
}
"""For each kind of event that can mark a day, its general and its particular words."""


class Allowance(NamedTuple):
    """How far to go on: up to `most_days` if that is given, and until the `deadline` of `time.monotonic`."""

    most_days: int | None
    deadline: float


def count_rare_days(
    days: Days,
    run: Callable[[int, int], Days],
    exceeds: float | None,
    levels: Sequence[float],
    allowance: Allowance,
    progress: Callable[[float], None] | None,
) -> tuple[Exceedances | None, list[Quantile]]:
    """Go on from `days` until every result is precise. `run` simulates a number of days from a first replication on."""
    exceedances = None if exceeds is None else Exceedances(exceeds)
    tails = [Tail(level, len(days)) for level in levels]
    counters: list[Exceedances | Tail] = [*tails, *([exceedances] if exceedances else [])]
    for counter in counters:
        counter.add(days.total)
    if is_constant(days):
        cost = float(days.total[0])
        return exceedances, [Quantile(level, cost, cost, cost, len(days)) for level in levels]

    done = len(days)
    size = max(2, len(days) // 4)
    most = allowance.most_days or _ALL_DAYS
    while done < (wanted := min(most, max(counter.wanted_days for counter in counters))):
        while done < wanted and (began := time.monotonic()) < allowance.deadline:
            totals = run(done, min(size, wanted - done, _LARGEST_BATCH)).total
            for counter in counters:
                counter.add(totals)
            done += len(totals)
            now = time.monotonic()
            seconds = min(_SECONDS_PER_BATCH, allowance.deadline - now)
            size = max(2, int(len(totals) * seconds / max(now - began, 1e-6)))
            if progress:
                progress(min(1.0, exceedances.hits / Exceedances.ENOUGH_HITS) if exceedances else done / wanted)
        if done < wanted:
            break
    return exceedances, [tail.quantile for tail in tails]


def is_constant(days: Days) -> bool:
    """Tell whether all days are known to cost the same."""
    return not (days.chances.varies or is_above(days.total.max(), days.total.min()))


def exceedance_of(driven: DrivenDesign, counted: Exceedances, days: Days, forecast: Forecast | None) -> Exceedance:
    """Describe the days that were `counted`. `days` are the first of all simulated days."""
    scenario = driven.model.scenario
    value, low, high, _ = counted.estimate
    is_exact = is_constant(days)
    examples = sorted(counted.examples)
    typical_cost, replication = examples[len(examples) // 2] if examples else (None, None)
    likeness = None
    if replication is not None and not costs_again(driven.day_run(replication), typical_cost or 0):
        replication = None
    elif examples and not is_exact:
        likeness = _likeness(driven, [number for _, number in counted.examples])
    return Exceedance(
        value=value,
        low=value if is_exact else low,
        high=value if is_exact else high,
        cost=counted.limit,
        days=counted.days,
        hits=counted.hits,
        is_precise=is_exact or counted.is_precise,
        days_per_year=_days_per_year(scenario),
        replication=replication,
        typical_cost=typical_cost,
        recorded=_recorded(scenario, forecast, counted.limit) if forecast else None,
        likeness=likeness,
    )


def _days_per_year(scenario: Scenario) -> float:
    """Return the delivery days a year: as the settings say, or else on the weekdays that the order history has."""
    settings = scenario.instance.reading.settings
    history = scenario.instance.history
    if days := settings.get("days_per_year"):
        return float(days)
    if days := settings.get("days_per_week"):
        return float(days) * _WEEKS_PER_YEAR
    if history and len(history.dates) >= 7 and not are_scenarios(history.dates):
        return len(set(weekdays_of(history.dates).tolist())) * _WEEKS_PER_YEAR
    return _USUAL_DAYS_PER_YEAR


def _recorded(scenario: Scenario, forecast: Forecast, limit: float) -> Recorded:
    assert scenario.instance.history is not None
    is_hit = is_above(forecast.recorded, limit)
    hits, days = effective_counts(is_hit, weeks_of(scenario.instance.history.dates))
    probability = statistics.proportions([hits], days)[0]._replace(value=float(is_hit.mean()))
    return Recorded(int(is_hit.sum()), len(is_hit), probability)


def _likeness(driven: DrivenDesign, replications: list[int]) -> Likeness:
    """Run some of the expensive days in SimPy, and compare them with as many days of any cost."""
    model = driven.model
    count = affordable_days(model, _EXAMINED_SECONDS, "simpy")
    if model.scenario.is_daily:
        count = min(count, planned_days(model, _EXAMINED_SECONDS))
    count = int(np.clip(count, _FEWEST_EXAMINED, _MOST_EXAMINED))
    rare_runs = [driven.day_run(number) for number in replications[:count]]
    usual_runs = [driven.day_run(number) for number in range(count)]
    logs = [run.events() for run in rare_runs]
    traits = _traits(logs, [run.events() for run in usual_runs])

    more_demand = _surplus([run.demands for run in rare_runs], [run.demands for run in usual_runs])
    more_pickups = _surplus([run.pickups for run in rare_runs], [run.pickups for run in usual_runs])
    source = f"This is the average over {len(logs):,} of these days."
    causes = tail_section("What makes such days expensive", logs, source, model.scenario)
    return Likeness(len(logs), traits, more_demand, more_pickups, causes)


def _surplus(rare_days: list[Sequence[float]], usual_days: list[Sequence[float]]) -> float | None:
    """Return the share by which the rare days' total amount exceeds the usual one, or None if it may be chance."""
    rare, usual = (statistics.mean(np.array([float(sum(day)) for day in days])) for days in (rare_days, usual_days))
    differs = is_above(rare.low, usual.high) or is_above(usual.low, rare.high)
    return rare.value / usual.value - 1 if differs and usual.value > 0 and len(rare_days) > 1 else None


def _traits(rare: list[list[Event]], usual: list[list[Event]]) -> tuple[Trait, ...]:
    """Return the events that most expensive days have, and that are clearly rarer on other days.

    "An outage" is left out where the outage of a particular depot is about as common.
    """
    among_rare, among_usual = (Counter(mark for log in logs for mark in set(_marks(log))) for logs in (rare, usual))
    found = {}
    for mark, hits in sorted(among_rare.items()):
        (share,) = statistics.proportions([hits], len(rare))
        (usual_share,) = statistics.proportions([among_usual[mark]], len(usual))
        if share.value >= _COMMON and share.low > usual_share.high:
            found[mark] = Trait(mark[1] or mark[0], share.value, usual_share.value)
    covered = {
        kind for (kind, words), one in found.items() if words and one.share >= 0.9 * among_rare[kind, ""] / len(rare)
    }
    traits = [trait for (kind, words), trait in found.items() if words or kind not in covered]
    return tuple(sorted(traits, key=lambda trait: trait.usual - trait.share)[:_MOST_TRAITS])


def _marks(events: list[Event]) -> Iterator[tuple[str, str]]:
    """Yield the general words for each notable event, once alone and once with its particular words."""
    for event in events:
        if event.event in _EVENTS:
            general, particular = _EVENTS[event.event]
            yield general, ""
            yield general, particular.format(node=event.node, vehicle=event.vehicle)
