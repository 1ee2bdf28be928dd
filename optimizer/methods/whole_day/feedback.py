"""What the simulated day says of a draft, as prices for the annealer, which sees one route at a time."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from des.compiled.engine import run_plan
from lrpsim_jit import Array
from optimizer.annealing.fleet.run import FleetAnnealer
from optimizer.annealing.plain.run import Annealer
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.judge import Judge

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


def measure(judge: Judge, annealer: Annealer, draft: Draft, days: int) -> Feedback:
    plan, rows, rules = judge.drafts.plan(draft), judge.days[:days], judge.setting.rules[0]
    departures = np.zeros((len(rows), len(draft.routes)))
    sums, counts = run_plan(judge.setting, plan, judge.draws, rows, departures)
    homes, loading, depots = plan.opened[plan.routes["home"]], float(rules["loading_time"]), len(judge.drafts.offers)
    waves = np.array([(homes[:k] == depot).sum() // rules["docks"] for k, depot in enumerate(homes)])
    refills = float((sums["detours"] + sums["round_trips"]).mean())
    priced = draft.depots if rules["finite_stock"] and len(draft.depots) <= judge.parameters.few_depots else ()
    by_load = {depot: _depot_prices(judge, draft, depot, rows) for depot in priced}
    if isinstance(annealer, FleetAnnealer):  # it knows no waves, so every loading gets its share of the queues
        queue = float(sums["queue_time"].mean()) / (len(plan.loads) + refills)
        return Feedback(loading + 2 * min(queue, loading), np.zeros(0), np.zeros(0), by_load)
    waiting = max(0.0, float(sums["queue_time"].mean()) - loading * waves.sum()) / refills if refills else 0.0
    delays = _thinned((departures - (waves + 1) * loading).clip(0), annealer)
    found = Feedback(
        loading + min(waiting, 2 * loading), _by_wave(delays, homes, waves, depots), np.zeros((depots, 1)), {}
    )
    # What outages cost each route, less the part that the annealer can now see for itself.
    calm = judge.setting._replace(rules=judge.setting.rules.copy(), sites=judge.setting.sites.copy())
    calm.rules["outage_probability"], calm.sites["end_outage"] = 0, calm.sites["first_outage"]
    losses = (counts.extra - run_plan(calm, plan, judge.draws, rows)[1].extra) / len(rows)
    for sign, heeded in ((-1, found), (1, found._replace(delays=0 * found.delays))):
        columns = applied(annealer, draft.depots, heeded, 1.0).price(judge.drafts.tour(draft))[1]
        losses += sign * np.array([column.cost for column in columns] or 0.0)
    return found._replace(wave_prices=_by_wave(losses.clip(0), homes, waves, depots), depot_prices=by_load)


def _thinned(delays: Array, annealer: Annealer) -> Array:
    """Each route's delays as quantiles, as many as the annealer has days."""
    count = len(annealer.timing.repairs) if annealer.timing else 1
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
        objectives.append(float(judge.objective.by_day(judge.run(draft, plan, rows)[0]).mean()))
    shortage = np.array(objectives) - min(objectives)
    largest = drafts.problem.arrays.sizes[depot]
    loads = np.unique(np.r_[load + _LEVELS * step + 1e-9 * step, largest].clip(0, largest[-1]))
    prices = costs + np.interp(offered - (loads[:, None] - load) / share, sizes, shortage)
    return loads, np.where(loads[:, None] <= largest[: len(offered)], prices, np.inf).min(axis=1)


def applied(annealer: Annealer, depots: tuple[int, ...], feedback: Feedback | None, weight: float) -> Annealer:
    """An annealer that keeps exactly these depots open, with or without routes, and heeds the feedback."""
    problem, timing = copy(annealer.problem), annealer.timing
    problem.forced, problem.free = np.isin(np.arange(problem.depots), depots), problem.free[:0]
    if feedback is not None and timing is not None:
        delays = feedback.delays.astype(np.float32)
        timing = timing._replace(refill_time=feedback.refill_time, delays=delays, wave_prices=feedback.wave_prices)
    if feedback is not None and isinstance(annealer, FleetAnnealer):
        annealer = annealer.slowed(feedback.refill_time)
    if feedback is not None and tuple(feedback.depot_prices) == depots:  # they hold beside the same depots only
        width = max(len(loads) for loads, _ in feedback.depot_prices.values())
        sizes, costs = np.zeros((problem.depots, width)), np.zeros((problem.depots, width))
        for depot, prices in feedback.depot_prices.items():
            sizes[depot], costs[depot] = (np.pad(row, (0, width - len(row)), "edge") for row in prices)
        problem.arrays = problem.arrays._replace(sizes=sizes, size_costs=costs)
    return replace(annealer, problem=problem, timing=timing, pricing=annealer.pricing._replace(weight=weight))
