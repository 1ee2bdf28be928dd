"""What the simulated day says of a draft, as prices for the annealer, which sees one route at a time."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from des.compiled.engine import run_plan
from lrpsim_jit import Array
from optimizer.annealing.fleet.run import FleetAnnealer
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.judge import Judge
from optimizer.problem.arrays import RELOAD

_PROBES = np.array([-6.0, -3, -1.5, 0, 1.5, 3, 6])
_LEVELS = np.array([-8, -5, -3, -2, -1.25, -0.6, 0, 0.6, 1.25, 2, 3, 5, 8])
"""Changes in a depot's load, in steps: those that are simulated, and those that the annealer gets a price for."""
_STEP = 0.04  # of a depot's load, and at least a mean demand


class Feedback(NamedTuple):
    """`depot_prices` has, by open depot, rising loads and what it costs to hold each: opening, and running short."""

    refill_time: float
    delays: Array
    wave_prices: Array
    depot_prices: dict[int, tuple[Array, Array]]


def measure(judge: Judge, annealer: FleetAnnealer, draft: Draft, days: int) -> Feedback:
    plan, rows, rules = judge.drafts.plan(draft), judge.days[:days], judge.setting.rules[0]
    departures = np.zeros((len(rows), len(draft.routes)))
    sums, counts = run_plan(judge.setting, plan, judge.draws, rows, departures)
    homes, loading, depots = plan.opened[plan.routes["home"]], float(rules["loading_time"]), len(judge.drafts.offers)
    waves = _waves(homes, plan.routes["start"], annealer.fleet.docks)
    queues = 0.0 if annealer.fleet.plans_departures else loading * waves  # those that the annealer knows of
    refills = float((sums["detours"] + sums["round_trips"]).mean()) + sum(
        stops.count(RELOAD) for _, stops, _ in draft.routes
    )
    waiting = max(0.0, float(sums["queue_time"].mean() - np.sum(queues))) / refills if refills else 0.0
    delays = _thinned((departures - plan.routes["start"] - queues - loading).clip(0), len(annealer.pricing.repairs))
    found = Feedback(
        loading + min(waiting, 2 * loading), _by_wave(delays, homes, waves, depots), np.zeros((depots, 1)), {}
    )
    # What outages cost each route, less the part that the annealer can now see for itself.
    calm = judge.setting._replace(rules=judge.setting.rules.copy(), outages=judge.setting.outages.copy())
    calm.rules["outage_probability"], calm.outages["duration"] = 0, 0
    losses = (counts.extra - run_plan(calm, plan, judge.draws, rows)[1].extra) / len(rows)
    for sign, heeded in ((-1, found), (1, found._replace(delays=0 * found.delays))):
        losses += sign * applied(annealer, draft.depots, heeded, 1.0).extras(judge.drafts.tour(draft))
    priced = draft.depots if rules["finite_stock"] and len(draft.depots) <= judge.parameters.few_depots else ()
    by_load = {depot: _depot_prices(judge, draft, depot, rows) for depot in priced}
    return found._replace(wave_prices=_by_wave(losses.clip(0), homes, waves, depots), depot_prices=by_load)


def _waves(homes: Array, starts: Array, docks: int) -> Array:
    """For each route, how many loadings come before its own at its dock."""
    order, ranks = np.argsort(starts, kind="stable"), np.zeros(len(homes), np.int64)
    for place, route in enumerate(order):
        ranks[route] = np.count_nonzero(homes[order[:place]] == homes[route])
    return ranks // docks if docks else 0 * ranks


def _thinned(delays: Array, count: int) -> Array:
    """Each route's delays as so many quantiles."""
    levels = np.random.default_rng(0).permutation(count) + 0.5  # so that the first days are like the others
    return np.sort(delays, axis=0)[(levels * len(delays) / count).astype(int)].T


def _by_wave(values: Array, homes: Array, waves: Array, depots: int) -> Array:
    """The routes' values by depot and wave. Where there is no route, it is the wave's mean. No later wave has less."""
    sums, counts = np.zeros((depots, waves.max() + 1, *values.shape[1:])), np.zeros((depots, waves.max() + 1))
    np.add.at(sums, (homes, waves), values)
    np.add.at(counts, (homes, waves), 1)
    counts = counts.reshape(*counts.shape, *[1] * (values.ndim - 1))
    means = np.where(counts > 0, sums / counts.clip(1), sums.sum(axis=0) / counts.sum(axis=0))
    return np.maximum.accumulate(means, axis=1)


def _depot_prices(judge: Judge, draft: Draft, depot: int, rows: Array) -> tuple[Array, Array]:
    """More load at a depot acts as less stock would, and that can be simulated without changing a route."""
    drafts, place, share = judge.drafts, draft.depots.index(depot), float(judge.setting.rules[0]["stock"])
    plan, load = drafts.plan(draft), drafts.loads(draft.routes).get(depot, 0.0)
    step, present = max(_STEP * load, float(drafts.problem.arrays.demand.mean())), plan.sizes[place]
    offered, costs = np.array(drafts.offers[depot]).T
    sizes, objectives = np.unique(np.r_[present - _PROBES * step / share, offered].clip(0)), []
    for size in sizes.tolist():
        plan.sizes[place] = size
        objectives.append(float(judge.objective.by_day(judge.run(plan, rows)[0]).mean()))
    shortage = np.array(objectives) - min(objectives)
    largest = drafts.problem.arrays.sizes[depot]
    loads = np.unique(np.r_[load + _LEVELS * step + 1e-9 * step, largest].clip(0, largest[-1]))
    prices = costs + np.interp(offered - (loads[:, None] - load) / share, sizes, shortage)
    return loads, np.where(loads[:, None] <= largest[: len(offered)], prices, np.inf).min(axis=1)


def applied(
    annealer: FleetAnnealer, depots: tuple[int, ...], feedback: Feedback | None, weight: float
) -> FleetAnnealer:
    """An annealer that keeps exactly these depots open, with or without routes, and heeds the feedback."""
    problem, pricing = copy(annealer.problem), annealer.pricing._replace(weight=weight)
    problem.forced, problem.free = np.isin(np.arange(problem.depots), depots), problem.free[:0]
    if feedback is not None:
        annealer = annealer.slowed(feedback.refill_time)
        pricing = pricing._replace(
            delays=feedback.delays.astype(np.float32, order="C"), wave_prices=feedback.wave_prices
        )
    if feedback is not None and tuple(feedback.depot_prices) == depots:  # they hold beside the same depots only
        width = max(len(loads) for loads, _ in feedback.depot_prices.values())
        sizes, costs = np.zeros((problem.depots, width)), np.zeros((problem.depots, width))
        for depot, prices in feedback.depot_prices.items():
            sizes[depot], costs[depot] = (np.pad(row, (0, width - len(row)), "edge") for row in prices)
        problem.arrays = problem.arrays._replace(sizes=sizes, size_costs=costs)
    return replace(annealer, problem=problem, pricing=pricing)
