"""The second stage: generations of long runs on the best depot sets, each followed by recombination."""

import math
from itertools import count

import numpy as np

from optimizer.annealing.plain.run import Plan
from optimizer.methods.ils.context import Context, best_per_set
from optimizer.methods.ils.recombination import recombine

_MOST_RUNS = 8  # per worker and generation


def intensify(context: Context, survivors: list[Plan], until: float) -> None:
    """Run generations until the share `until` of the budget is used.

    The runs start from the best feasible plans. While there is none, they start from the race's `survivors`.
    """
    parameters = context.parameters
    full_run = context.full_run
    stage_moves = context.moves_until(until)
    # Several short runs lose to one long run if each is too short to settle.
    moves_to_settle = min(full_run, parameters.least_run * context.n)
    planned_generations = np.clip(stage_moves // moves_to_settle, 1, parameters.generations)
    for generation in count():
        moves_left = context.moves_until(until)
        if moves_left <= 100 or (generation and moves_left <= 0.02 * stage_moves):
            return
        generations_left = max(1, planned_generations - generation)
        moves = min(moves_left / generations_left * (1 - parameters.partition_share), _MOST_RUNS * full_run)
        runs_per_worker = max(1, round(moves / full_run))
        leaders = best_per_set(context.plans or survivors)
        starts = _choose_starts(context, leaders, runs_per_worker * context.workers.count, generation)
        if moves >= full_run:
            # A run from a plan keeps some of its outline. Every second run starts afresh, to find other routes.
            starts[1::2] = [Plan(math.inf, plan.depots) for plan in starts[1::2]]
        run_moves = moves / runs_per_worker
        context.keep(
            context.anneal("improving routes", context.annealer, starts, run_moves, parameters.hot, pools_routes=True)
        )
        recombine(context, moves)


def _choose_starts(context: Context, leaders: list[Plan], runs: int, generation: int) -> list[Plan]:
    """Return the starts of one generation's runs.

    Most runs start from the best plan, and a few from untried depot sets. Some start from rivals: plans on other depot
    sets that lie behind by no more than the scatter between runs.
    """
    parameters = context.parameters
    best = leaders[0]
    margin = context.rival_margin / (1 + generation) ** 0.5
    rivals = [plan for plan in leaders[1:] if plan.cost <= best.cost + margin]
    if runs == 1:
        return rivals[:1] if rivals and generation == 1 else [best]
    rival_runs = max(1, runs // parameters.runs_per_rival)
    first_rival = generation % 2 if len(rivals) > rival_runs else 0
    starts = rivals[first_rival : first_rival + rival_runs]
    starts += context.newcomers([best], runs // parameters.runs_per_newcomer)
    starts += [best] * runs
    return starts[:runs]
