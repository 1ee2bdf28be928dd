"""The second stage: generations of long runs on the best depot sets, each followed by recombination."""

import math

import numpy as np

from optimizer.annealing.plain.run import Plan
from optimizer.methods.ils.context import Context, best_per_set
from optimizer.methods.ils.recombination import recombine

_STAGE = "improving routes"
_MOST_RUNS = 8  # per worker and generation


def intensify(context: Context, survivors: list[Plan], until: float) -> None:
    parameters, generation, whole = context.parameters, 0, context.moves_until(until)
    # Several short runs lose to one long run if each is too short to settle.
    planned = np.clip(whole // min(context.full_run, parameters.least_run * context.n), 1, parameters.generations)
    while (left := context.moves_until(until)) > 100 and (not generation or left > 0.02 * whole):
        moves = min(
            left / max(1, planned - generation) * (1 - parameters.partition_share), _MOST_RUNS * context.full_run
        )
        rounds = max(1, round(moves / context.full_run))
        field = _field(context, best_per_set(context.plans or survivors), rounds * context.workers.count, generation)
        if moves >= context.full_run:  # runs from the leader keep some of its outline, and so see fewer other routes
            field[1::2] = [Plan(math.inf, plan.depots) for plan in field[1::2]]
        context.keep(context.anneal(_STAGE, context.annealer, field, moves / rounds, parameters.hot, pooling=True))
        recombine(context, moves)
        generation += 1


def _field(context: Context, leaders: list[Plan], runs: int, generation: int) -> list[Plan]:
    """Most runs go to the leader, some to sets that lie within the scatter between runs, and a few to new sets."""
    margin = context.parameters.rival_margin * context.annealer.leg * context.n / (1 + generation) ** 0.5
    rivals = [plan for plan in leaders[1:] if plan.cost <= leaders[0].cost + margin]
    if runs == 1:
        return rivals[:1] if rivals and generation == 1 else leaders[:1]
    places, new = max(1, runs // context.parameters.runs_per_rival), runs // context.parameters.runs_per_newcomer
    turn = generation % 2 if len(rivals) > places else 0
    return [*rivals[turn:][:places], *context.newcomers(leaders[:1], new), *[leaders[0]] * runs][:runs]
