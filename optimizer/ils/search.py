"""The search from start to end: race depot sets, deepen the survivors, and gather the elite."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from des.itinerary import Model
from des.sampling.demands import sample
from optimizer.budget import Budget
from optimizer.crew import Crew
from optimizer.found import Found, nothing_found
from optimizer.ils.deepening import deepen
from optimizer.ils.parameters import Parameters
from optimizer.ils.pricing import PLANNED, build_pricing
from optimizer.ils.race import race
from optimizer.ils.run import Annealer, Plan
from optimizer.ils.siting import Siting
from optimizer.ils.workshop import Workshop, best_per_set, ranked
from optimizer.partition import Limits, partition
from optimizer.problem import Problem
from optimizer.settings import SearchSettings
from scenarios.design import Design
from scenarios.generator import generate
from scenarios.scenario import Scenario

_SPARE_CANDIDATES = 3  # the search's samples may misjudge close designs


def search(
    model: Model, settings: SearchSettings, crew: Crew, start: Design | None, tuned: Parameters | None = None
) -> Found:
    """Raises InputError if no feasible design is found."""
    _compile()
    if model.scenario.uncertain:
        sample(model.sampler, 0, 0, 1)
        _ = model.thresholds
    crew.budget.start()
    shop = Workshop(model, crew, tuned := tuned or Parameters())
    pricing = shop.annealer.pricing
    hedging = bool(settings.risk_weight) and pricing.mode != PLANNED
    nominal_from = 1 - tuned.deterministic_share * pricing.active
    hedge_from = nominal_from - tuned.hedging_share * hedging
    survivors = race(shop, start, tuned.race_share * hedge_from)
    _vary(shop, hedge_from)
    deepen(shop, survivors, hedge_from)
    if not shop.plans:
        _rescue(shop, survivors[0])
    elite = shop.distinct(shop.plans, settings.elite + _SPARE_CANDIDATES)
    cautious = _hedge(shop, settings, nominal_from) if hedging else []
    cheapest = _ignore_uncertainty(shop, elite) if pricing.active else elite[0]
    designs = dict.fromkeys(shop.problem.design(plan.tour) for plan in (*elite, *cautious))
    return Found(tuple(designs), shop.problem.design(cheapest.tour))


@cache
def _compile() -> None:
    """A tiny search, so that compiling and importing are not charged to the time limit."""
    problem, unlimited = Problem(Scenario(generate(4, 2))), Budget(None, None)
    annealer = Annealer(problem, build_pricing(problem, Model(problem.scenario), 1), Parameters(), unlimited, 1.0)
    plan = annealer.run(Plan(math.inf, Siting(problem).by_customers(1, 2, 0)[0]), 200, 1.0, 0)
    partition(problem, annealer.price(plan.tour)[1], unlimited, Limits())


def _vary(shop: Workshop, until: float) -> None:
    """Hasty runs on the best depots. On small instances thorough runs all end alike, leaving no close runner-up."""
    moves, runs = 15 * shop.n, 8
    if shop.plans and moves * runs < 0.05 * shop.moves_until(until):
        starts, pace = [Plan(math.inf, shop.plans[0].depots)] * runs, shop.pace
        shop.keep(shop.anneal("improving routes", shop.annealer, starts, moves, shop.tuned.hot))
        shop.pace = pace  # such short runs are mostly overhead


def _rescue(shop: Workshop, leader: Plan) -> None:
    """Nothing was feasible: make overloads all but forbidden, and if need be open every depot."""
    strict = replace(shop.annealer, parameters=replace(shop.tuned, penalty=1e6), budget=Budget(None, None))
    for start in (leader, Plan(math.inf, tuple(np.flatnonzero(shop.problem.available).tolist()))):
        if not shop.plans:
            shop.keep([strict.run(start, 50_000, shop.tuned.hot, shop.seed())])
    if not shop.plans:
        raise nothing_found(shop.budget.interrupted)


def _hedge(shop: Workshop, settings: SearchSettings, until: float) -> list[Plan]:
    """Designs for a planner who fears bad days.

    CVaR does not separate by route. It weighs a rare failure up to 1 / (1 - level) times as much as the mean does, so
    failures get several weights up to that, and simulation then ranks the results by the true objective.
    """
    tails, plans = np.geomspace(1, 1 / (1 - settings.risk_level), 5)[1:].tolist(), []
    leaders = best_per_set(shop.plans)[:2]
    for done, tail in enumerate(tails):
        pricing = shop.annealer.pricing._replace(weight=1 + settings.risk_weight * (tail - 1))
        starts = [leaders[k % len(leaders)] for k in range(max(2, shop.workers))]
        moves = shop.moves_until(until) / (len(tails) - done) / math.ceil(len(starts) / shop.workers)
        annealer = replace(shop.annealer, pricing=pricing, records=False)
        plans += shop.distinct(shop.anneal("trading cost for risk", annealer, starts, moves, shop.tuned.hot), 2)
    return plans


def _ignore_uncertainty(shop: Workshop, elite: list[Plan]) -> Plan:
    """The cheapest design on nominal demands and without penalties, to show what planning for them saved.

    It starts from the elite, so that the saving is not just that of a longer search.
    """
    pricing = shop.annealer.pricing
    pricing = pricing._replace(mode=PLANNED, timing=pricing.timing._replace(active=False))
    blind, leaders = replace(shop.annealer, pricing=pricing, records=False), best_per_set(shop.plans)[:4]
    rounds = int(np.clip(shop.moves_until(1) / shop.full_run, 1, 8))
    starts = [leaders[k % len(leaders)] for k in range(rounds * shop.workers)]
    moves = min(shop.moves_until(1) / rounds, 2 * shop.full_run)
    heat = shop.tuned.hot if moves > shop.tuned.least_run * shop.n else 3 * shop.tuned.cold
    plans = shop.anneal("solving for nominal demand", blind, starts, moves, heat)
    return ranked([*(blind.price(plan.tour)[0] for plan in elite), *plans])[0]
