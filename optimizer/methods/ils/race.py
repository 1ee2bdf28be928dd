"""The first stage: many depot sets get a short run, and the better half goes on to a longer one."""

import math
from dataclasses import replace
from functools import partial
from itertools import chain, zip_longest

import numpy as np

from optimizer.annealing.plain.run import Plan
from optimizer.methods.ils.context import Context, best_per_set
from scenarios.model.design import Design


def race(context: Context, start: Design | None, until: float) -> list[Plan]:
    """The last round's plans, the best first. If none keeps the windows, the search goes on for the least late."""
    survivors = _race(context, start, until)
    if context.plans or not (lenient := context.annealer.lenient()):
        return survivors
    strict, context.annealer, context.tried = context.annealer, lenient, set()
    survivors = _race(context, start, 1.5 * until)
    priced = (strict.price(plan.tour)[0] for plan in context.plans)
    if punctual := [plan for plan in priced if plan.cost < math.inf]:  # a prohibitive price makes a poor search
        context.annealer, context.plans = strict, []
        context.keep(punctual)
    return survivors


def _race(context: Context, start: Design | None, until: float) -> list[Plan]:
    """After each round, sets that suit the leaders' routes join in."""
    parameters, pricing = context.parameters, context.annealer.pricing
    exact = not pricing.active
    coarse = replace(
        context.annealer, pricing=pricing.coarse(parameters.race_samples), records=exact and context.annealer.records
    )
    entrants = _entrants(context, start)
    affordable = context.moves_until(until) * context.workers.count / 4 / (parameters.first_round * context.n + 1000)
    count = int(min(parameters.most_sets, len(entrants), max(2, context.workers.count, affordable)))
    field, rounds = (
        entrants[:count],
        max(3 if count < len(entrants) else 1, round(math.log(max(count, 2) / 2, parameters.thinning))),
    )
    for left in range(rounds, 0, -1):
        context.tried.update(plan.depots for plan in field)
        moves = min(
            context.moves_until(until) / left / math.ceil(len(field) / context.workers.count), context.full_run / 2
        )
        if len(entrants) == 1:
            moves = min(moves, parameters.lone_round * context.n)
        leaders = best_per_set(
            context.anneal("racing depot sets", coarse, field, moves, parameters.warm, exact and left == 1)
        )
        context.keep(context.annealer.price(plan.tour)[0] for plan in leaders[:5] if plan.cost < math.inf)
        if left == 1 or not context.moves_until(until):
            break
        count = max(2, round(count / parameters.thinning))
        field = leaders[: min(count - 1, math.ceil(count * parameters.survivor_share))]
        field += (
            context.newcomers(leaders[:2], count - len(field) + -count % context.workers.count)
            or leaders[len(field) : count]
        )
    return leaders


def _entrants(context: Context, start: Design | None) -> list[Plan]:
    """The most promising first."""
    problem = context.problem
    tasks = [
        partial(context.siting.by_customers, reach, context.siting_steps(3), context.seed())
        for reach in context.parameters.reaches
    ]
    nothing_to_choose = len(problem.free) == problem.available.sum()
    rankings = [[tuple(problem.free.tolist())]] if nothing_to_choose else context.workers.run("choosing depots", tasks)
    entrants = [Plan(math.inf, depots) for depots in dict.fromkeys(chain(*zip_longest(*rankings))) if depots]
    if not entrants:
        entrants = [
            Plan(math.inf, tuple(np.flatnonzero(context.siting.within_depot_range(problem.available)).tolist()))
        ]
    if start is not None:
        tour = problem.tour(start)
        allowed = tuple(depot for depot in problem.depots_of(tour) if problem.available[depot])
        if allowed == problem.depots_of(tour):
            context.keep([context.annealer.price(tour)[0]])
        usable = allowed and len(allowed) <= problem.scenario.depot_range[1]
        entrants.insert(0, Plan(math.inf, allowed if usable else entrants[0].depots, tour))
    return entrants
