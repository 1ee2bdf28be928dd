"""What a design costs when the assumptions behind it are wrong."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from des.driven_design import DrivenDesign
from des.forecast.interval import is_above
from des.model import Model
from des.results import statistics
from des.results.days import Days
from des.results.sample_size import Need, caution, needs, paired_needs
from des.results.summary import Summary, on_time, summarise
from lrpsim.jobs.breaking_point import BreakingPointSearch, check_planned_values, requirements_of
from lrpsim.jobs.compare import named
from lrpsim.jobs.default_days import days_within, enough_days, no_more
from lrpsim.jobs.design_checks import first_breach
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.kept_limits import KeptLimits, has_overloaded_trip, overloaded_depots
from lrpsim.jobs.laying_out import check_and_lay_out, laid_out
from lrpsim.jobs.sensitivity import sensitivity_of
from lrpsim.jobs.stress_result import Stress
from lrpsim.jobs.sweeps import cases_of, changed, check_sweeps, planned_values, usual_sweeps, without_depot
from lrpsim.jobs.varied_world import Vary, varied_world, with_planned_starts
from lrpsim.output.inputs import input_files
from lrpsim.views.formatting import count as counted
from lrpsim.views.formatting import sentence_list
from lrpsim.views.records.difference import paired_interval
from lrpsim.views.records.stress import DEPOT_LOSS, StressPoint
from lrpsim.views.summary_sentences import stand_in_sentence
from lrpsim.views.tables.limits import missed_level
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.errors import InputError, check_range, warn
from scenarios.files.stored.snapshot import SNAPSHOT
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import opening_cost
from scenarios.routes.own_fleet import kept_vehicles, with_stated_fleet
from scenarios.transforms.new_sites import on_one_map

_OURS = "the design"
_DEFAULT_MARGIN = 0.10
_USUAL_DAYS = 20_000
_SECONDS = 0.1  # on one core, for each design at each value
_MOST_SECONDS = 1.0  # the same, where rare events need more days
_PLANNING_SECONDS = 1
_USUAL_TIME_LIMIT = 120
_MOST_NAMED_DEPOTS = 6


@with_diagnostics
def stress(
    scenario: Scenario,
    design: Design,
    rivals: Sequence[Design] | Mapping[str, Design] = (),
    *,
    sweeps: Mapping[str, Sequence[Any]] | None = None,
    vary: Vary | None = None,
    budget: float | None = None,
    max_failure: float | None = None,
    replications: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Stress:
    """Find which assumptions matter most, and where a design stops being acceptable.

    One assumption is changed at a time, and the stresses are ranked. The settings in `vary` also change together.
    A design is acceptable while it meets `budget` and `max_failure`, and keeps the limits that it keeps as planned.

    Args:
        scenario: The scenario as planned.
        design: The design to test.
        rivals: Other designs, which are driven on the same days.
        sweeps: The values to try for each factor, in place of the usual ones.
        vary: The range of each setting that is uncertain, as in `{"growth": (0.9, 1.2)}`. The result then has each
            setting's Sobol indices. With `budget`, `max_failure` or a service level, it has the nearest breaking point.
        budget: The highest acceptable mean cost. For the sweeps, the default is 10% above the mean cost as planned.
        max_failure: The highest acceptable share of days with a refill or a service failure.
        replications: The number of days at each value.
        time_limit: The seconds to spend on `vary`, by default at most 120. It ends sooner once it is precise.
        workers: The number of cores to use, by default all.
        progress: A function that is called with the number of steps done and the number of all steps.

    Returns:
        The `ranking`, the `points` of every sweep and the `findings`. With `vary`, also `sensitivity` and `nearest`.

    Raises:
        InputError: If a factor or a value is wrong, or the design cannot be driven.
    """
    check_range("replications", replications, 2, limits.REPLICATIONS)
    check_range("budget", budget)
    check_range("max_failure", max_failure, 0, 1)
    check_range("time_limit", time_limit, exclude="low")
    if time_limit is not None and not vary:
        raise InputError("time_limit has no effect here, because it only limits the work on vary. Leave it out.")
    others = named(rivals)
    scenario, (design, *placed) = on_one_map(scenario, [design, *others.values()])
    others = dict(zip(others, placed, strict=True))
    driven = check_and_lay_out(scenario, design, others.values())
    check_sweeps(scenario, sweeps or {}, design)
    world = varied_world(driven, vary) if vary else None
    requirements = requirements_of(scenario, budget, max_failure)
    if world and requirements:
        check_planned_values(world)
    cores = worker_count(workers)
    cases = list(cases_of(sweeps or usual_sweeps(scenario, design), design))
    steps = len(cases) * (4 if world else 1)

    def report(done: float) -> None:
        if progress:
            progress(int(done), steps)

    result, planned = _swept(
        driven, design, others, cases, _Criterion(budget, max_failure), replications, cores, report
    )
    if world is None:
        return result
    began = time.monotonic()
    seconds = time_limit or _USUAL_TIME_LIMIT
    deadline = began + (seconds / 2 if requirements else seconds)
    varied = sensitivity_of(world, replications, cores, deadline, lambda done: report(len(cases) * (1 + 2 * done)))
    if requirements:
        search = BreakingPointSearch(world, driven, requirements, replications, cores)
        seconds_left = max(began + seconds - time.monotonic(), seconds / 2)
        varied = replace(varied, breaking_search=search.run(planned, budget, seconds_left))
    return replace(result, **vars(varied))


class _Criterion(NamedTuple):
    budget: float | None
    max_failure: float | None


def _swept(
    driven: DrivenDesign,
    design: Design,
    others: dict[str, Design],
    cases: list[tuple[str, Any]],
    criterion: _Criterion,
    replications: int | None,
    workers: int,
    report: Callable[[int], None],
) -> tuple[Stress, Days]:
    """Simulate each case. Return the result, and the days of the unchanged scenario."""
    scenario = driven.model.scenario
    count = replications or max(2, days_within(driven.model, _SECONDS, _PLANNING_SECONDS, _USUAL_DAYS))
    judge = no_more if replications or scenario.is_daily else _needs
    sampled = partial(enough_days, least=count, judge=judge, workers=workers)
    (planned_days,) = sampled([driven])
    planned = summarise(planned_days)
    total = planned.total
    kept = KeptLimits(scenario, design, planned)
    budget = total + _DEFAULT_MARGIN * abs(total) if criterion.budget is None else criterion.budget
    breaches = {name: first_breach(scenario, one) for name, one in ({_OURS: design} | others).items()}
    barred = set() if breaches[_OURS] else {name for name in others if breaches[name]}
    designs = [design, *others.values()]
    timed = [with_planned_starts(one) for one in (driven, *(laid_out(driven.model, d) for d in others.values()))]
    points: list[StressPoint] = []
    stand_in = None
    for factor, value in cases:
        report(len(points))
        model = Model(changed(scenario, factor, value))
        lost = value if factor == DEPOT_LOSS else None
        ours, *theirs = _run(model, designs if lost else timed, lost, partial(sampled, seconds=_MOST_SECONDS))
        running = {name: days for name, days in zip(others, theirs, strict=True) if days}
        remaining = without_depot(scenario.instance, design, lost) if lost else design
        broken = partial(kept.broken, model.scenario, remaining or design)
        admitted = {name: days for name, days in running.items() if name not in barred}
        winner = _winner(model.scenario, ours, admitted, len(cases) * len(others))
        point = _point(factor, value, ours, running, winner, criterion._replace(budget=budget), broken)
        if ours:
            is_overloaded = has_overloaded_trip(model.scenario, remaining or design)
            extra = _extra_cost(ours, planned_days)
            point = point._replace(has_overloaded_trip=is_overloaded, extra=extra, on_time=on_time(ours).value)
            stand_in = stand_in or stand_in_sentence("some cases", scenario, ours)
        points.append(point)
    if stand_in:
        warn(stand_in)
    result = Stress(
        points=tuple(points),
        base=planned_values(scenario, (factor for factor, _ in cases)),
        total=total,
        budget=budget,
        max_failure=criterion.max_failure,
        allowed_over_limits=scenario.allowed_over_limits,
        replications=count,
        unlimited_stock=scenario.operations.stock is None and not scenario.is_daily,
        infeasible={name: breach for name, breach in breaches.items() if breach},
        policy=planned.policy,
        requested_policy=planned.requested_policy,
        controller=planned.controller,
        dispatcher=planned.dispatcher,
        processes=tuple(planned.processes),
        name=_run_name(scenario),
        design=_design_sentence(scenario, design),
        on_time=on_time(planned_days).value,
        failure_probability=planned.failure_probability.value,
        _inputs=input_files(scenario),
    )
    return result, planned_days


def _extra_cost(ours: Days, planned: Days) -> statistics.Estimate:
    """Estimate what a case adds to the cost of a day, from the days that both samples have."""
    count = min(len(ours), len(planned))
    return statistics.mean((ours.total[:count] - planned.total[:count]).round(9))


def _run_name(scenario: Scenario) -> str:
    folders = [file.parent.name for file in scenario.instance.reading.files if file.name == SNAPSHOT]
    return f"{scenario.instance.name}, from the folder {folders[0]}" if folders else scenario.instance.name


def _design_sentence(scenario: Scenario, design: Design) -> str:
    ids = [depot.id for depot in design.depots]
    names = f" ({sentence_list(ids)})" if len(ids) <= _MOST_NAMED_DEPOTS else ""
    routes = "daily routes" if scenario.is_daily else counted(len(design.routes), "route")
    return f"The design has {counted(len(ids), 'depot')}{names} and {routes}."


def _needs(samples: list[Days]) -> Iterable[Need]:
    """Return the finite needs for more days. At a value where no day fails, more days would hardly change a finding."""
    return (need for need in needs(samples[0].total, samples[0].chances) if need.days < math.inf)


def _run(
    model: Model, designs: list[Design], lost: str | None, sampled: Callable[[list[DrivenDesign]], list[Days]]
) -> list[Days | None]:
    """Simulate each design without the `lost` depot. A design with nothing left gets None.

    The depot is still paid for, and so are the standing costs of the vehicles that are lost with it.
    """
    scenario = model.scenario
    sizes = [dict(design.depots).get(lost or "") for design in designs]
    left = [
        without_depot(scenario.instance, d, lost) if lost and size else d
        for d, size in zip(designs, sizes, strict=True)
    ]
    driven = [laid_out(model, design) for design in left if design]
    samples = iter(sampled(driven) if driven else ())
    found: list[Days | None] = []
    for whole, design, size in zip(designs, left, sizes, strict=True):
        days = next(samples) if design else None
        if days and design and lost and size:
            rent = opening_cost(scenario, lost, size) or 0
            standing = max(0.0, _standing_cost(scenario, whole) - _standing_cost(scenario, design))
            paid = {"opening": rent, "vehicles": standing, "total": rent + standing}
            days = replace(days, columns=days.columns | {name: days.columns[name] + paid[name] for name in paid})
        found.append(days)
    return found


def _standing_cost(scenario: Scenario, design: Design) -> float:
    instance = scenario.instance
    return sum(row.cost for row in kept_vehicles(instance, with_stated_fleet(instance, design)))


def _point(
    factor: str,
    value: float | str,
    ours: Days | None,
    rivals: dict[str, Days],
    winner: str | None,
    criterion: _Criterion,
    broken: Callable[[Summary], tuple[str, ...]],
) -> StressPoint:
    means = {name: float(days.total.mean()) for name, days in rivals.items()}
    if ours is None:
        return StressPoint(
            factor,
            value,
            total=None,
            cvar=None,
            failure_probability=None,
            shortfall_probability=None,
            any_failure_probability=None,
            overflow_probability=None,
            acceptable=False,
            rivals=means,
            overtaken_by=winner,
            replications=None,
            close_call=False,
            caution=None,
            breaks=(),
        )
    summary = summarise(ours)
    breaks = broken(summary)
    measures = summary.intervals["total"], summary.any_failure_probability
    checks = [(found, most) for found, most in zip(measures, criterion, strict=True) if most is not None]
    close = all(found.low <= most for found, most in checks) and any(
        is_above(found.high, most) for found, most in checks
    )
    return StressPoint(
        factor,
        value,
        total=summary.intervals["total"],
        cvar=summary.cvar.value if summary.supports(summary.risk_level) else None,
        failure_probability=summary.failure_probability.value,
        overflow_probability=max(rate.value for rate in summary.depot_overflows.values()),
        acceptable=not breaks and not any(is_above(found.value, most) for found, most in checks),
        rivals=means,
        overtaken_by=winner,
        shortfall_probability=summary.shortfall_probability.value,
        any_failure_probability=summary.any_failure_probability.value,
        replications=len(ours),
        close_call=close and not breaks,
        caution=caution(needs(ours.total, ours.chances), len(ours)),
        breaks=breaks,
        policy=summary.policy,
    )


def _winner(scenario: Scenario, ours: Days | None, rivals: dict[str, Days], tests: int) -> str | None:
    """Return the cheapest rival that clearly wins without missing the service level or overloading a depot."""

    def is_sound(days: Days) -> bool:
        summary = summarise(days)
        return not missed_level(scenario, summary) and not overloaded_depots(scenario, summary)

    ahead = [name for name, days in rivals.items() if not ours or _is_ahead(days, ours, tests)]
    if ahead and ours and is_sound(ours):
        ahead = [name for name in ahead if is_sound(rivals[name])]
    return min(ahead, key=lambda name: rivals[name].total.mean(), default=None)


def _is_ahead(rival: Days, ours: Days, tests: int) -> bool:
    """Tell whether the rival is significantly cheaper, on a sample large enough for the interval to hold."""
    sound = all(need.days <= len(ours) for need in paired_needs(rival.total, ours.total, (rival.chances, ours.chances)))
    interval = paired_interval(rival.total - ours.total, tests)
    return interval.high < 0 and (sound or interval.low == interval.high)
