"""Simulating chosen days in SimPy, to be stepped through."""

from collections.abc import Iterable
from functools import cache

from des.driven_design import DrivenDesign
from des.processes.engine import Observer
from des.results.days import Days, join
from lrpsim.jobs.day_choice import choose_day, costs_again, days_needed, is_supported, why_not_repeatable
from lrpsim.jobs.default_days import days_within, default_days
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.driving import many_days
from lrpsim.jobs.later_orders import recorded_run
from lrpsim.jobs.laying_out import check_and_lay_out
from lrpsim.jobs.replayed_day import Replay
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.demand.history.weeks import day_name
from scenarios.errors import InputError, check_range
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of

_LAST_DAY = 2**32 - 1  # a replication is one word of the random generator's counter
_MOST_SECONDS = 20  # on one core
_DAYS_BEYOND = 10  # a percentile, where time allows


@with_diagnostics
def replay(
    scenario: Scenario,
    design: Design,
    replication: int | str | None = None,
    *,
    replications: int | None = None,
    date: str | None = None,
    observer: Observer | None = None,
    workers: int | None = None,
    what_if: str | Iterable[str] = (),
) -> Replay:
    """Simulate one day in SimPy, to step through its events.

    Args:
        scenario: The scenario.
        design: The design to drive.
        replication: The day's number, by default 0, or `worst`, `median`, `best` or a percentile such as `p95`.
        replications: The number of days among which a day such as `worst` is chosen.
        date: A day of the order history, or the number of one of its scenarios, instead of a replication.
        observer: A function that is called with each event.
        workers: The number of cores to use, by default all.
        what_if: Changes to the day, as for `Replay.what_if`.

    Returns:
        The day, with its cursor before the first event.

    Raises:
        InputError: If there is no such day, or the design cannot be driven.
    """
    scenario = with_sites_of(scenario, design)
    if date is not None and (replication is not None or replications is not None):
        unused = "replications" if replication is None else "replication"
        raise InputError(f"{unused} has no effect here, because date already chooses the day. Leave one of them out.")
    if replication is None and replications is not None:
        raise InputError(
            f"replications has no effect here, because one day is replayed. To replay day number {replications}, "
            f"use --replication {replications} instead (in Python, replication={replications}). "
            f"To replay the most expensive of {replications} simulated days, add --replication worst "
            '(in Python, replication="worst").'
        )
    changes = [what_if] if isinstance(what_if, str) else list(what_if)
    watching = None if changes else observer
    if date is None:
        day = replays(scenario, design, [replication or 0], replications, workers, watching)[0]
    else:
        run = recorded_run(scenario, design, str(date))
        day = Replay(run.events(watching), scenario, design, f"the orders of {day_name(str(date))}", run)
    if changes:
        day = day.what_if(*changes)
        if observer:
            for event in day.events:
                observer(event)
    return day


def replays(
    scenario: Scenario,
    design: Design,
    choices: Iterable[int | str],
    replications: int | None,
    workers: int | None,
    observer: Observer | None = None,
) -> list[Replay]:
    """Replay several days of one design. Days such as `worst` are all chosen from one sample.

    Of several choices, a percentile that needs more days than the sample has is left out.
    """
    check_range("replications", replications, 1, limits.REPLICATIONS)
    driven = check_and_lay_out(scenario, design)

    choices = list(choices)

    @cache
    def simulated() -> Days:
        cores = worker_count(workers)
        if replications:
            return many_days(driven, 0, replications, workers=cores)
        return _extended(default_days(driven, cores), driven, max(map(days_needed, choices)), cores)

    if len(choices) > 1:
        choices = [choice for choice in choices if days_needed(choice) == 1 or is_supported(choice, simulated())]
    last = replications - 1 if replications else _LAST_DAY
    days = []
    for choice in choices:
        number, label, quantile = choose_day(choice, simulated)
        if not 0 <= number <= last:
            raise InputError(f"replication {number} is out of range. Choose a day from 0 to {last:,}.")
        run = driven.day_run(number)
        if quantile is not None and not costs_again(run, simulated().total[number]):
            raise InputError(
                f"Day {number} was {label}, but it cannot be replayed, because {why_not_repeatable(scenario)} "
                "You can also save the days with simulate --trace, and replay that trace."
            )
        days.append(Replay(run.events(observer), scenario, design, label, run, quantile=quantile))
    return days


def _extended(days: Days, driven: DrivenDesign, needed: int, workers: int) -> Days:
    """Add days if a percentile needs at least `needed`, and so many can be simulated in a few seconds."""
    most = days_within(driven.model, _MOST_SECONDS, _MOST_SECONDS, limits.REPLICATIONS)
    if len(days) >= needed or needed > most or not days.chances.varies:
        return days
    wanted = min(most, _DAYS_BEYOND * needed)
    return join([days, many_days(driven, len(days), wanted - len(days), workers=workers)])
