"""Annealing one place at a time."""

import math
from dataclasses import replace

import numpy as np
import pytest
from builders import changed, scenario_of

import lrpsim
from des.model import Model
from optimizer.annealing.parameters import Parameters
from optimizer.methods.ils import reheating
from optimizer.methods.ils.context import Context
from optimizer.methods.ils.reheating import reheat
from optimizer.problem.budget import Budget
from optimizer.problem.workers import start_workers
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.fleet import VehicleType

VILLAGES, HOUSES, RADIUS = 24, 4, 1000
FLEETS = [(), (VehicleType("van", count=VILLAGES + 3), VehicleType("dear", cost=1e5))]


def villages(vehicles):
    """Around the depot, each a vehicle's load at one spot. So the best design has a route to each."""
    angles = np.repeat(np.arange(VILLAGES) * 2 * math.pi / VILLAGES, HOUSES)
    customers = [(RADIUS * math.cos(angle), RADIUS * math.sin(angle), 1) for angle in angles]
    return changed(scenario_of(customers, [(0, 0, 1000, 0)], capacity=HOUSES), vehicles=vehicles)


def tangled(context):
    """Every second pair of villages has exchanged a house."""
    houses = np.arange(1, VILLAGES * HOUSES + 1).reshape(VILLAGES, HOUSES)
    houses[0::4, 3], houses[1::4, 0] = houses[1::4, 0].copy(), houses[0::4, 3].copy()
    kind = context.problem.scenario.fleet[0].id
    routes = tuple(Route("D1", tuple(map(str, row)), kind) for row in houses.tolist())
    return context.annealer.price(context.problem.tour(Design((OpenDepot("D1", 1000),), routes)))[0]


@pytest.mark.parametrize("vehicles", FLEETS)
def test_a_run_around_one_village_mends_that_one_and_leaves_the_far_ones(vehicles):
    with start_workers(1, Budget(None, 1)) as workers:
        context = Context(Model(villages(vehicles)), workers, Parameters(mean_removed=3.0))
    annealer = replace(context.annealer, centres=np.arange(HOUSES, dtype=np.int32))
    design = context.problem.design(annealer.run(tangled(context), 2000, 0.1, 0).tour)
    served = {frozenset(map(int, route.customers)) for route in design.routes}
    assert {frozenset({1, 2, 3, 4}), frozenset({49, 50, 51, 53})} <= served


@pytest.mark.parametrize("vehicles", FLEETS)
def test_reheating_mends_all_places_within_its_iterations(vehicles):
    scenario = villages(vehicles)
    with start_workers(2, Budget(None, 2000)) as workers:
        context = Context(Model(scenario), workers, Parameters(place_run=30))
        context.keep([tangled(context)])
        assert context.plans[0].cost > 1.05 * VILLAGES * 2 * RADIUS
        reheat(context, 1)
    design = context.problem.design(context.plans[0].tour)
    assert lrpsim.simulate(scenario, design, 1).summary.total == pytest.approx(VILLAGES * 2 * RADIUS)
    assert 0.9 < workers.budget.spent / 2000 <= 1


def test_a_worker_that_gains_no_more_turns_to_an_unlike_plan(monkeypatch):
    variants = []
    monkeypatch.setattr(reheating, "recombine", lambda context, moves, plans: variants.append(plans))
    with start_workers(1, Budget(None, 2000)) as workers:
        parameters = Parameters(place_run=30, place_patience=100, reheating_rounds=1)
        context = Context(Model(villages(())), workers, parameters)
        worse = tangled(context)
        context.keep([worse, context.annealer.run(worse, 50_000, 1.0, 0)])
        reheat(context, 1)
    assert [plan.cost for plan in variants[0]] == pytest.approx([VILLAGES * 2 * RADIUS] * 2)
