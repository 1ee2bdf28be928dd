"""Feedback from the simulated day to the annealer, which sees one route at a time.

The annealer cannot see queues, outages or stock. So a draft is simulated, and what these cost becomes prices.
A wave is a round of loading at a depot: the first vehicles at its docks are wave 0, and those behind them wave 1.
"""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from des.compiled.engine import run_plan
from des.compiled.tables import Setting
from lrpsim_jit import Array
from optimizer.annealing.fleet.run import FleetAnnealer
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.judge import Judge
from optimizer.problem.arrays import RELOAD

_WAVE_PRICE_RANGE = 1.6  # a trial's prices of waves are up to so many times higher or lower than measured
_STEP = 0.04  # of a depot's load, and at least one mean demand
_SIMULATED_STEPS = np.array([-6.0, -3, -1.5, 0, 1.5, 3, 6])
_PRICED_STEPS = np.array([-8, -5, -3, -2, -1.25, -0.6, 0, 0.6, 1.25, 2, 3, 5, 8])
"""Changes in a depot's load, in steps. The annealer's prices are interpolated between the simulated changes."""


class Feedback(NamedTuple):
    """`refill_time` includes the queue. `delays` of departure and `wave_prices` of outages go by depot and wave.

    `depot_prices` has, by open depot, rising loads and the cost of holding each: opening, and running out of stock.
    """

    refill_time: float
    delays: Array
    wave_prices: Array
    depot_prices: dict[int, tuple[Array, Array]]


def measure(judge: Judge, annealer: FleetAnnealer, draft: Draft, count: int, prices_loads: bool = True) -> Feedback:
    """Simulate a draft on the judge's first `count` days, and return the prices for the annealer.

    Without `prices_loads`, there are no `depot_prices`.
    """
    plan = judge.drafts.plan(draft)
    days = judge.days[:count]
    departures = np.zeros((len(days), len(draft.routes)))
    sums, counts = run_plan(judge.setting, plan, judge.draws, days, departures)

    rules = judge.setting.rules[0]
    loading_time = float(rules["loading_time"])
    depots = len(judge.drafts.offers)
    homes = plan.opened[plan.routes["home"]]
    waves = _waves(homes, plan.routes["start"], annealer.fleet.docks)
    known_queues = 0.0 if annealer.fleet.plans_departures else loading_time * waves
    delays = (departures - plan.routes["start"] - known_queues - loading_time).clip(0)
    feedback = Feedback(
        refill_time=loading_time + min(_wait_per_refill(draft, sums, known_queues), 2 * loading_time),
        delays=_by_wave(_quantiles(delays, len(annealer.pricing.repairs)), homes, waves, depots),
        wave_prices=np.zeros((depots, 1)),
        depot_prices={},
    )

    # Price what outages cost each route, less the part that the annealer now sees through the delays.
    _, undisturbed = run_plan(_without_outages(judge.setting), plan, judge.draws, days)
    outage_costs = (counts.extra - undisturbed.extra) / len(days)
    tour = judge.drafts.tour(draft)
    outage_costs -= applied(annealer, draft.depots, feedback, 1.0).extras(tour)
    outage_costs += applied(annealer, draft.depots, feedback._replace(delays=0 * feedback.delays), 1.0).extras(tour)
    feedback = feedback._replace(wave_prices=_by_wave(outage_costs.clip(0), homes, waves, depots))

    if not (prices_loads and rules["finite_stock"]) or len(draft.depots) > judge.parameters.few_depots:
        return feedback
    return feedback._replace(depot_prices={depot: _depot_prices(judge, draft, depot, days) for depot in draft.depots})


def _wait_per_refill(draft: Draft, sums: Array, known_queues: Array | float) -> float:
    """Return the mean time for which a refill or a reload queues, apart from the queues that the annealer knows."""
    reloads = sum(route.stops.count(RELOAD) for route in draft.routes)
    refills = float((sums["detours"] + sums["round_trips"]).mean()) + reloads
    if not refills:
        return 0.0
    return max(0.0, float(sums["queue_time"].mean() - np.sum(known_queues))) / refills


def _without_outages(setting: Setting) -> Setting:
    rules = setting.rules.copy()
    rules["outage_probability"] = 0
    outages = setting.outages.copy()
    outages["duration"] = 0
    return setting._replace(rules=rules, outages=outages)


def _waves(homes: Array, starts: Array, docks: int) -> Array:
    """Return, for each route, how many loadings come before its own at its dock."""
    ranks = np.zeros(len(homes), np.int64)
    if not docks:
        return ranks
    order = np.argsort(starts, kind="stable")
    for position, route in enumerate(order):
        ranks[route] = np.count_nonzero(homes[order[:position]] == homes[route])
    return ranks // docks


def _quantiles(delays: Array, count: int) -> Array:
    """Return `count` quantiles of each route's delays. The first ones are spread evenly, as a fair sample."""
    levels = np.argsort(np.argsort((np.arange(count) + 0.5) * 2**0.5 % 1)) + 0.5
    return np.sort(delays, axis=0)[(levels * len(delays) / count).astype(int)].T


def _by_wave(values: Array, homes: Array, waves: Array, depots: int) -> Array:
    """Average the routes' values by depot and wave, so that no later wave has a smaller value.

    A depot without a route in some wave gets that wave's mean over all depots.
    """
    shape = depots, waves.max() + 1
    sums = np.zeros((*shape, *values.shape[1:]))
    counts = np.zeros(shape)
    np.add.at(sums, (homes, waves), values)
    np.add.at(counts, (homes, waves), 1)
    counts = counts.reshape(*shape, *[1] * (values.ndim - 1))
    means = np.where(counts > 0, sums / counts.clip(1), sums.sum(axis=0) / counts.sum(axis=0))
    return np.maximum.accumulate(means, axis=1)


def _depot_prices(judge: Judge, draft: Draft, depot: int, days: Array) -> tuple[Array, Array]:
    """Return rising loads for a depot, and the cost of opening and of shortages at the best size for each load.

    More load at a depot acts as less stock would, and less stock can be simulated without changing a route.
    """
    drafts = judge.drafts
    plan = drafts.plan(draft)
    index = draft.depots.index(depot)
    stock_share = float(judge.setting.rules[0]["stock"])
    load = drafts.depot_loads(draft.routes).get(depot, 0.0)
    step = max(_STEP * load, float(drafts.problem.arrays.demand.mean()))
    offered_sizes, opening_costs = np.array(drafts.offers[depot]).T

    sizes = np.unique(np.r_[plan.sizes[index] - _SIMULATED_STEPS * step / stock_share, offered_sizes].clip(0))
    objectives = []
    for size in sizes.tolist():
        plan.sizes[index] = size
        objectives.append(float(judge.objective.by_day(judge.run(plan, days).costs).mean()))
    shortage_costs = np.array(objectives) - min(objectives)

    most_loads = drafts.problem.arrays.sizes[depot]
    loads = np.unique(np.r_[load + _PRICED_STEPS * step + 1e-9 * step, most_loads].clip(0, most_loads[-1]))
    equivalent_sizes = offered_sizes - (loads[:, None] - load) / stock_share
    prices = opening_costs + np.interp(equivalent_sizes, sizes, shortage_costs)
    return loads, np.where(loads[:, None] <= most_loads[: len(offered_sizes)], prices, np.inf).min(axis=1)


def varied(feedback: Feedback, rng: np.random.Generator) -> Feedback:
    """Return the feedback with random changes, so that trials share out the routes among the depots in other ways."""
    factor = _WAVE_PRICE_RANGE ** rng.uniform(-1, 1)
    wave_prices = feedback.wave_prices
    if rng.random() < 0.5:  # differences between depots may be due to the present routes alone
        wave_prices = np.broadcast_to(wave_prices.mean(axis=0), wave_prices.shape)
    depot_prices = feedback.depot_prices if rng.random() < 0.5 else {}
    return feedback._replace(wave_prices=np.ascontiguousarray(factor * wave_prices), depot_prices=depot_prices)


def applied(
    annealer: FleetAnnealer, depots: tuple[int, ...], feedback: Feedback | None, weight: float
) -> FleetAnnealer:
    """Return an annealer that keeps exactly these depots open, and uses the feedback and this `weight` on recourse."""
    problem = copy(annealer.problem)
    problem.forced = np.isin(np.arange(problem.depots), depots)
    problem.free = problem.free[:0]
    pricing = annealer.pricing._replace(weight=weight)
    if feedback is not None:
        annealer = annealer.slowed(feedback.refill_time)
        delays = feedback.delays.astype(np.float32, order="C")
        pricing = pricing._replace(delays=delays, wave_prices=feedback.wave_prices)
        if tuple(feedback.depot_prices) == depots:  # a depot's prices hold only beside the same other depots
            sizes, costs = _price_tables(feedback.depot_prices, problem.depots)
            problem.arrays = problem.arrays._replace(sizes=sizes, size_costs=costs)
    return replace(annealer, problem=problem, pricing=pricing)


def _price_tables(depot_prices: dict[int, tuple[Array, Array]], depots: int) -> tuple[Array, Array]:
    """Return the loads and their prices as two tables with a row per depot, in which short rows repeat their end."""
    width = max(len(loads) for loads, _ in depot_prices.values())
    sizes = np.zeros((depots, width))
    costs = np.zeros((depots, width))
    for depot, (loads, prices) in depot_prices.items():
        padding = 0, width - len(loads)
        sizes[depot] = np.pad(loads, padding, "edge")
        costs[depot] = np.pad(prices, padding, "edge")
    return sizes, costs
