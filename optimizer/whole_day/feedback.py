"""What the simulated day says of a draft, as prices for the annealer, which sees one route at a time."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.ils.run import Annealer
from optimizer.whole_day.draft import Draft
from optimizer.whole_day.judge import Judge

_PROBES = np.array([-6.0, -3, -1.5, 0, 1.5, 3, 6])
_LEVELS = np.array([-8, -5, -3, -2, -1.25, -0.6, 0, 0.6, 1.25, 2, 3, 5, 8])
"""Changes in a depot's load, in steps: those that are simulated, and those that the annealer gets a price for."""
_STEP = 0.04  # of a depot's load, and at least a mean demand


class Feedback(NamedTuple):
    """`depot_prices` has, by open depot, rising loads and what it costs to hold each: opening, and running short."""

    refill_time: float
    wave_prices: Array
    depot_prices: dict[int, tuple[Array, Array]]


def measure(judge: Judge, draft: Draft, days: int) -> Feedback:
    plan, rows, rules = judge.drafts.plan(draft), judge.days[:days], judge.setting.rules[0]
    _, sums, counts = judge.run(draft, plan, rows)
    homes = [depot for depot, _ in draft.routes]
    waves = np.array([homes[:k].count(depot) // rules["docks"] for k, depot in enumerate(homes)])
    loading, refills = float(rules["loading_time"]), float((sums["detours"] + sums["round_trips"]).mean())
    waiting = max(0.0, float(sums["queue_time"].mean()) - loading * waves.sum()) / refills if refills else 0.0
    calm = judge.setting._replace(rules=judge.setting.rules.copy(), sites=judge.setting.sites.copy())
    calm.rules["outage_probability"], calm.sites["end_outage"] = 0, calm.sites["first_outage"]
    losses = (counts.extra - judge.run(draft, plan, rows, calm)[2].extra) / len(rows)
    by_wave = _wave_prices(losses.clip(0), np.array(homes), waves, len(judge.drafts.offers))
    by_load = {depot: _depot_prices(judge, draft, depot, rows) for depot in draft.depots if rules["finite_stock"]}
    return Feedback(loading + min(waiting, 2 * loading), by_wave, by_load)


def _wave_prices(losses: Array, homes: Array, waves: Array, depots: int) -> Array:
    """What outages cost a route, by depot and wave. Where no route has shown that, it is the wave's mean."""
    means = np.maximum.accumulate(np.bincount(waves, losses) / np.bincount(waves))
    means = np.r_[means, means[-1] + (means[-1] - means[0]) / max(1, len(means) - 1)]
    sums, counts = np.zeros((depots, len(means))), np.zeros((depots, len(means)))
    np.add.at(sums, (homes, waves), losses)
    np.add.at(counts, (homes, waves), 1)
    return np.maximum.accumulate(np.where(counts > 0, sums / counts.clip(1), means), axis=1)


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
    problem.forced = np.isin(np.arange(problem.depots), depots)
    if feedback is not None and timing is not None:
        timing = timing._replace(refill_time=feedback.refill_time, wave_prices=feedback.wave_prices)
        # A depot's prices hold beside the depots that they were measured with.
        if tuple(feedback.depot_prices) == depots:
            width = max(len(loads) for loads, _ in feedback.depot_prices.values())
            sizes, costs = np.zeros((problem.depots, width)), np.zeros((problem.depots, width))
            for depot, prices in feedback.depot_prices.items():
                sizes[depot], costs[depot] = (np.pad(row, (0, width - len(row)), "edge") for row in prices)
            problem.arrays = problem.arrays._replace(sizes=sizes, size_costs=costs)
    return replace(annealer, problem=problem, timing=timing, pricing=annealer.pricing._replace(weight=weight))
