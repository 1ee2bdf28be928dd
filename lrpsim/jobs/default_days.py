"""How many days a job simulates unless it is told: a usual number, and more while its intervals would not hold."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from des.model import Model
from des.results.days import Days, join
from des.results.sample_size import WORST_DAYS, Need, needs
from des.simulation import affordable_days, choose_engine
from lrpsim.jobs.driving import Driven, many_days
from optimizer.daily.plans import planned_days

SIMPY_DAYS, PLAIN_DAYS, OPERATING_DAYS = 1_000, 10_000, 100_000
_MOST_DAYS = 2_000_000
_MOST_SECONDS = 5  # on one core, for each design
_MARGIN = 4  # a sample with too few rare days also underrates how many it needs, so stopping at the need would be early

Judge = Callable[[list[Days]], Iterable[Need]]


def usual_days(model: Model, engine: str = "auto") -> int:
    if model.scenario.is_daily:
        return planned_days(model)
    if choose_engine(model, engine) == "simpy" or (model.scenario.has_operations and not model.scenario.random):
        return SIMPY_DAYS
    return (
        max(SIMPY_DAYS, affordable_days(model, 1, most=OPERATING_DAYS)) if model.scenario.has_operations else PLAIN_DAYS
    )


def days_within(model: Model, seconds: float, planning: float = 5, most: int = 200_000) -> int:
    """As many as take those seconds on one core to drive, or under daily routes so many to plan."""
    return planned_days(model, planning) if model.scenario.is_daily else affordable_days(model, seconds, most=most)


def own_needs(samples: list[Days], risk_level: float = 0.95) -> Iterator[Need]:
    """What the mean and the CVaR of the first sample need."""
    return needs(np.sort(samples[0].total), samples[0].chances, risk_level)


def no_more(_: list[Days]) -> Iterable[Need]:
    """For a number of days that the user has set."""
    return ()


def enough_days(
    itineraries: Sequence[Driven],
    least: int,
    judge: Judge,
    workers: int,
    seconds: float = _MOST_SECONDS,
    scheduler: str | None = None,
) -> list[Days]:
    """The same days for each itinerary, as many as `judge` asks for within about that time. SimPy keeps to `least`.

    Days that have to be planned are doubled at most, and only for the mean.
    """
    run = partial(many_days, workers=workers, scheduler=scheduler)
    samples = [run(itinerary, 0, least) for itinerary in itineraries]
    if any(itinerary.model.needs_simpy for itinerary in itineraries):
        return samples
    if any(one.model.scenario.is_daily and one.model.scenario.uncertain for one in itineraries):
        if any(need.days > least and need.cause != WORST_DAYS for need in judge(samples)):
            return [join([days, run(one, least, least)]) for days, one in zip(samples, itineraries, strict=True)]
        return samples
    most = min(affordable_days(itinerary.model, seconds, most=_MOST_DAYS) for itinerary in itineraries)
    while (count := len(samples[0])) < (wanted := min(most, _MARGIN * max(judge(samples), default=Need(0, "")).days)):
        more = min(most, count * min(10, max(2, math.ceil(wanted / count)))) - count
        pairs = zip(samples, itineraries, strict=True)
        samples = [join([days, run(itinerary, count, more)]) for days, itinerary in pairs]
    return samples


def default_days(itinerary: Driven, workers: int, risk_level: float = 0.95, scheduler: str | None = None) -> Days:
    """Those of `simulate`, among which `replay` also chooses."""
    judge = partial(own_needs, risk_level=risk_level)
    return enough_days([itinerary], usual_days(itinerary.model), judge, workers, scheduler=scheduler)[0]
