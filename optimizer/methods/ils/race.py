"""The first stage: a race of depot sets by successive halving.

Many depot sets get a short run. The better ones go on to a longer run in the next round, where they meet new depot sets
that suit the leaders' routes.

Short runs on one depot set scatter by more than good sets differ. So a set that had bad luck must get another chance:
its next run starts hot enough to reach other routes, and the leader's close rivals stay in the race until its end.
"""

import math
from dataclasses import replace
from functools import partial
from itertools import chain, cycle, islice, zip_longest

from optimizer.annealing.plain.run import Plan
from optimizer.methods.ils.context import Context, best_per_set
from scenarios.model.design import Design

_STAGE = "comparing sets of depots"
_HOT_FROM = 60  # moves per customer
_HOT_FROM_SHARE = 1 / 60  # of a full run
_USUAL_RUN = 120  # moves per customer, at which runs scatter by `rival_margin`
_LAST_RUN = 500  # moves per customer that a set has usually had by the end of the race
_CLOSE_SETS = 6  # the leader and its close rivals, which stay in the race even if a round has fewer places


def race(context: Context, start: Design | None, until: float) -> list[Plan]:
    """Race the depot sets, and return the plans of the last round, the best first.

    If no plan keeps the time windows, a second race allows lateness at a prohibitive price. If that race finds no
    punctual plan either, the rest of the search minimises lateness.
    """
    survivors = _race(context, start, until)
    if context.plans:
        return survivors
    strict = context.annealer
    lenient = strict.lenient()
    if lenient is None:
        return survivors
    context.annealer = lenient
    context.tried_depot_sets = set()
    survivors = _race(context, start, 1.5 * until)
    repriced = (strict.price(plan.tour)[0] for plan in context.plans)
    punctual = [plan for plan in repriced if plan.cost < math.inf]
    if punctual:  # hard time windows make a better search than a prohibitive price does
        context.annealer = strict
        context.plans = []
        context.keep(punctual)
    return survivors


def run_off(context: Context, until: float) -> None:
    """If the race has left the best depot sets too close to call, give each of them one more run."""
    leaders = best_per_set(context.plans)[:_CLOSE_SETS]
    close = _close_sets(context, leaders, _LAST_RUN * context.n)
    if len(close) < 2:
        return
    runs_per_worker = math.ceil(len(close) / context.workers.count)
    moves = min(context.moves_until(until) / runs_per_worker, context.full_run / 2)
    if _may_start_hot(context, moves):
        starts = list(islice(cycle(close), runs_per_worker * context.workers.count))
        hot = context.parameters.hot
        context.keep(context.anneal(_STAGE, context.annealer, starts, moves, hot, pools_routes=True))


def _race(context: Context, start: Design | None, until: float) -> list[Plan]:
    """Run all rounds of one race, on fewer sampled days than the later stages use."""
    parameters = context.parameters
    workers = context.workers.count
    pricing = context.annealer.pricing
    costs_are_exact = not pricing.active
    coarse_annealer = replace(
        context.annealer,
        pricing=pricing.coarse(parameters.race_samples),
        records=costs_are_exact and context.annealer.records,
    )
    entrants = _entrants(context, start)
    affordable = context.moves_until(until) * workers / 4 / (parameters.first_round * context.n + 1000)
    places = int(min(parameters.most_sets, len(entrants), max(2, workers, affordable)))
    rounds_to_two_sets = round(math.log(max(places, 2) / 2, parameters.thinning))
    rounds = max(3 if places < len(entrants) else 1, rounds_to_two_sets)
    starts = entrants[:places]
    for rounds_left in range(rounds, 0, -1):
        context.tried_depot_sets.update(plan.depots for plan in starts)
        runs_per_worker = math.ceil(len(starts) / workers)
        moves = min(context.moves_until(until) / rounds_left / runs_per_worker, context.full_run / 2)
        if len(entrants) == 1:
            moves = min(moves, parameters.lone_round * context.n)
        pools_routes = costs_are_exact and rounds_left == 1
        temperature = parameters.hot if _may_start_hot(context, moves) else parameters.warm
        plans = context.anneal(_STAGE, coarse_annealer, starts, moves, temperature, pools_routes)
        leaders = best_per_set(plans)
        context.keep(context.annealer.price(plan.tour)[0] for plan in leaders[:_CLOSE_SETS] if plan.cost < math.inf)
        if rounds_left == 1 or not context.moves_until(until):
            break
        places = max(2, round(places / parameters.thinning))
        close = _close_sets(context, leaders, moves)
        newcomers = {start.depots for start in starts if start.cost == math.inf}
        newcomers_pay = not newcomers or not close or any(plan.depots in newcomers for plan in close)
        starts = _next_round(context, leaders, len(close), places, newcomers_pay)
    return leaders


def _may_start_hot(context: Context, moves: float) -> bool:
    """Tell whether a run is long enough to settle again after a hot start."""
    return moves >= max(_HOT_FROM * context.n, _HOT_FROM_SHARE * context.full_run)


def _close_sets(context: Context, leaders: list[Plan], moves: float) -> list[Plan]:
    """Return the plans that may lie behind the first through bad luck. The longer the runs, the less luck matters."""
    margin = context.rival_margin * math.sqrt(_USUAL_RUN * context.n / max(1.0, moves))
    return [plan for plan in leaders if plan.cost < leaders[0].cost + margin]


def _next_round(context: Context, leaders: list[Plan], close: int, places: int, newcomers_pay: bool) -> list[Plan]:
    """Fill the next round's places with the best leaders and with new depot sets, or else with further leaders.

    The first `close` leaders get further places if they need them. Unless `newcomers_pay`, one new set is enough.
    """
    usual = min(places - 1, math.ceil(places * context.parameters.survivor_share))
    survivors = leaders[: max(usual, min(close, max(places, _CLOSE_SETS)))]
    wanted = max(places - usual if newcomers_pay else 1, places - len(leaders))
    wanted += -(len(survivors) + wanted) % context.workers.count  # so that no worker is idle
    newcomers = context.newcomers(leaders[:2], wanted)
    return survivors + (newcomers or leaders[len(survivors) : places])


def _entrants(context: Context, start: Design | None) -> list[Plan]:
    """Return the starts for the first round, the most promising first. A feasible `start` also enters the plans."""
    problem = context.problem
    tasks = [
        partial(context.siting.by_customers, trip_weight, context.siting_steps(3), context.seed())
        for trip_weight in context.parameters.reaches
    ]
    all_depots_are_free = len(problem.free) == problem.available.sum()
    rankings = (
        [[tuple(problem.free.tolist())]] if all_depots_are_free else context.workers.run("choosing depots", tasks)
    )
    depot_sets = dict.fromkeys(chain(*zip_longest(*rankings)))
    entrants = [Plan(math.inf, depots) for depots in depot_sets if depots]
    if not entrants:
        entrants = [context.start_with_most_depots()]
    if start is not None:
        tour = problem.tour(start)
        allowed = tuple(depot for depot in problem.depots_of(tour) if problem.available[depot])
        if allowed == problem.depots_of(tour):
            context.keep([context.annealer.price(tour)[0]])
        is_usable = allowed and len(allowed) <= problem.scenario.sites.depot_range[1]
        entrants.insert(0, Plan(math.inf, allowed if is_usable else entrants[0].depots, tour))
    return entrants
