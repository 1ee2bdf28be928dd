"""What a design's policy or dispatcher loses against optimal restocking and against hindsight."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from des.experiments.regret import DayRegret, Regrets, is_hindsight_exact
from des.hazards import chances_of
from des.model import Model
from des.results import statistics
from des.results.sample_size import Chances, paired_caution
from des.results.statistics import Estimate
from des.simulation import affordable_days, lay_out
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.laying_out import check_and_lay_out, fixed_routes_of
from lrpsim.parallel import in_order
from lrpsim.views.records.what_if import StopLoss
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.summary_sentences import stand_in_price_sentence
from lrpsim.views.tables.regret import dispatcher_section, regret_sections
from optimizer.daily.effort import planned_days
from optimizer.daily.hindsight import DispatcherRegrets
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.errors import check_range
from scenarios.model.design import Design
from scenarios.model.policy import policy_name
from scenarios.model.scenario import Scenario
from scenarios.model.user_code import short_name
from scenarios.transforms.new_sites import with_sites_of

_SECONDS = 2  # for one run of each day, and a day takes about three
_VISITS_PER_BATCH = 100_000
_POLICY_WORDS = ("under the policy", "under optimal restocking")


@dataclass(frozen=True, repr=False)
class Regret(Showable):
    """What a policy loses a day, against optimal restocking and against knowing all orders in advance.

    `totals` has the mean costs under `policy`, `optimal` and `hindsight`. The `stops` add up to `against_optimal`.
    Unless `is_exact` is true, knowing the orders may be worth more than `against_hindsight`.
    `policy` and `optimal_policy` name the rules that ran: another built-in policy runs in place of `optimal` if it is
    clearly cheaper.

    With a `dispatcher`, the total under `policy` is the dispatcher's, and the one under `optimal` is that without it.
    Hindsight then plans new routes for each day, and there are no `stops`.
    """

    policy: str
    replications: int
    totals: dict[str, Estimate]
    against_optimal: Estimate
    against_hindsight: Estimate
    stops: list[StopLoss]
    is_exact: bool
    caution: str | None
    optimal_policy: str
    dispatcher: str | None = None

    def sections(self) -> list[Section]:
        losses = self.against_optimal, self.against_hindsight
        if self.dispatcher:
            return [dispatcher_section(self.dispatcher, self.replications, self.totals, losses, self.caution)]
        policies = self.policy, self.optimal_policy
        return regret_sections(
            policies, self.replications, self.totals, losses, self.stops, self.is_exact, self.caution
        )

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "totals": {name: total._asdict() for name, total in self.totals.items()},
            "against_optimal": self.against_optimal._asdict(),
            "against_hindsight": self.against_hindsight._asdict(),
            "stops": [stop._asdict() | {"loss": stop.loss._asdict()} for stop in self.stops],
        }


@with_diagnostics
def regret(
    scenario: Scenario, design: Design, *, replications: int | None = None, workers: int | None = None
) -> Regret:
    """Measure what the scenario's policy or dispatcher loses against optimal restocking and against hindsight.

    For a policy, hindsight knows the day's orders and keeps the routes. For a dispatcher, it also plans new routes
    for the same depots and vehicles.

    Args:
        scenario: A scenario with fixed routes or a dispatcher.
        design: The design to drive.
        replications: The number of days. The default depends on the scenario's size.
        workers: The number of cores to use, by default all.

    Returns:
        Both losses, and the stops at which the policy decides wrongly.

    Raises:
        InputError: If routes are planned daily without a dispatcher, or the design cannot be driven.
    """
    scenario = with_sites_of(scenario, design)
    check_range("replications", replications, 2, limits.WEIGHED_DAYS)
    if scenario.dispatcher is not None:
        return _of_a_dispatcher(scenario, design, replications, worker_count(workers))
    itinerary = fixed_routes_of(scenario, design, "Measuring the regret of a policy").itinerary
    seconds = _SECONDS / (1 + len(design.routes) / 20 if scenario.operations.vehicles_meet else 1)
    count = replications or max(2, affordable_days(itinerary.model, seconds, "simpy"))
    size = math.ceil(_VISITS_PER_BATCH / len(itinerary.customers))
    days = _days(partial(_batch, Regrets, scenario, design), count, size, worker_count(workers))
    return _summed_up(days, scenario, design, itinerary.policy, chances_of(itinerary))


def _of_a_dispatcher(scenario: Scenario, design: Design, replications: int | None, workers: int) -> Regret:
    driven = check_and_lay_out(scenario, design)
    affordable = min(planned_days(driven.model, _SECONDS), affordable_days(driven.model, _SECONDS / 4, "simpy"))
    count = replications or max(2, affordable)
    days = _days(partial(_batch, DispatcherRegrets, scenario, design), count, max(affordable, 10), workers)
    first_day = driven.days(0, range(1), "simpy")
    found = _summed_up(days, scenario, design, first_day.policy or policy_name(scenario.policy), first_day.chances)
    return replace(found, dispatcher=short_name(scenario.dispatcher))


def _days(batch: Callable[[range], list[DayRegret]], count: int, size: int, workers: int) -> list[DayRegret]:
    batches = [range(count)[start : start + size] for start in range(0, count, size)]
    return [day for days in in_order(batch, batches, workers) for day in days]


def _batch(
    kind: type[Regrets] | type[DispatcherRegrets], scenario: Scenario, design: Design, days: range
) -> list[DayRegret]:
    return list(map(kind(scenario, design).day, days))


def _summed_up(days: list[DayRegret], scenario: Scenario, design: Design, name: str, chances: Chances) -> Regret:
    """Return the means over these days. `name` is that of the policy that ran."""
    policy, optimal, hindsight = np.array([day[:3] for day in days]).T
    has_lost_sales = any(day.has_lost_sales for day in days)
    stand_in = stand_in_price_sentence("these days", scenario) if has_lost_sales else None
    cautions = stand_in, _service_caution(days, scenario), paired_caution(policy, hindsight, [chances])
    optimal_policy = name if scenario.is_daily else lay_out(Model(replace(scenario, policy="optimal")), design).policy
    return Regret(
        policy=name,
        optimal_policy=optimal_policy,
        replications=len(days),
        totals=dict(zip(DayRegret._fields, map(statistics.mean, (policy, optimal, hindsight)), strict=False)),
        against_optimal=statistics.mean((policy - optimal).round(9)),
        against_hindsight=statistics.mean((policy - hindsight).round(9)),
        stops=_losses_by_stop(days),
        is_exact=is_hindsight_exact(scenario),
        caution=" ".join(filter(None, cautions)) or None,
    )


def _service_caution(days: Sequence[DayRegret], scenario: Scenario) -> str | None:
    policy, optimal = np.mean([day.let_down for day in days], axis=0)
    if policy == optimal:
        return None
    ours, other = ("with the dispatcher", "without it") if scenario.dispatcher else _POLICY_WORDS
    return (
        f"The service differs too: {policy:.3g} orders a day are late at no cost {ours}, and "
        f"{optimal:.3g} {other}. To give lateness a cost, set operations.late_cost."
    )


def _losses_by_stop(days: Sequence[DayRegret]) -> list[StopLoss]:
    """Return the mean loss at each stop, the most expensive first."""
    costs: defaultdict[tuple[int, str], list[float]] = defaultdict(list)
    restocks: defaultdict[tuple[int, str], int] = defaultdict(int)
    for day in days:
        for loss in day.losses:
            costs[loss.vehicle, loss.customer].append(loss.cost)
            restocks[loss.vehicle, loss.customer] += loss.restock
    stops = []
    for stop, found in costs.items():
        mean = statistics.mean(np.r_[found, np.zeros(len(days) - len(found))])
        stops.append(StopLoss(*stop, mean, restocks[stop] / len(days), (len(found) - restocks[stop]) / len(days)))
    return sorted(stops, key=lambda stop: -stop.loss.value)
