"""The search with types of vehicle, trips, timetables, whole loads and days without an order."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from builders import changed, design_of, jaillet, random_instance, scenario_of, with_customers
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpsim
from des.feasibility import breaches, is_feasible
from des.itinerary import Itinerary
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import run_days
from optimizer.annealing.annealers import build_annealer
from optimizer.annealing.parameters import Parameters
from optimizer.methods.ils import race
from optimizer.methods.ils.context import Context
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import start_workers
from optimizer.selection import optimize
from scenarios.demand.distributions import Observed
from scenarios.model.fleet import VehicleType

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
A, B, FREE = (30, 0), (30, 40), [(0, 0, 100, 0)]
TYPES = VehicleType("Van", 8, 2, 0.5, 1), VehicleType("Van", 8, 2, 0.5, 1, "D2"), VehicleType("Lorry", 15, 9, 1.5, 1)


def find(scenario, iterations=200, start=None):
    return optimize(Model(scenario), SearchSettings(iterations=iterations), 2, start).designs[0]


def cost(scenario, design):
    return run_days(Itinerary(Model(scenario), design), 0, 0, 1).total[0]


def every_design(scenario):
    """Before each customer but the first there may be a reload, or a new route of any type from any depot."""
    ids, seen = list(scenario.instance.customer_nodes), set()
    starts = list(itertools.product(scenario.offers, {pool.id for pool in scenario.fleet}))
    for order, first, cuts in itertools.product(
        itertools.permutations(ids), starts, itertools.product([None, "reload", *starts], repeat=len(ids) - 1)
    ):
        days = []
        for customer, cut in zip(order, (first, *cuts), strict=True):
            if isinstance(cut, tuple):
                days.append((cut, []))
            days[-1][1].append([customer]) if cut else days[-1][1][-1].append(customer)
        routes = frozenset(lrpsim.Route.of_trips(depot, trips, vehicle) for (depot, vehicle), trips in days)
        if routes not in seen:
            seen.add(routes)
            depots = (lrpsim.OpenDepot(d, scenario.offers[d][0].capacity) for d in {route.depot for route in routes})
            if is_feasible(scenario, design := lrpsim.Design(tuple(depots), tuple(routes))):
                yield design


def tiny(seed, customers=3, **settings):
    windows = seed % 2 == 1
    scenario = lrpsim.load(random_instance(seed, customers, 2, windows=windows), service_time=2, **settings)
    hours = [(4, 140), (None, None)] if seed % 3 else None
    limits = [{}, {"max_duration": 75}, {"max_distance": 70}, {}][seed % 4]
    return changed(scenario, hours, vehicles=TYPES * (seed % 5 > 0), trips=1 + (seed % 7 > 1), **limits)


@pytest.mark.parametrize("seed", range(1, 15))
def test_the_least_late_and_then_cheapest_of_all_designs_is_found(seed):
    scenario = tiny(seed, operations={"loading_time": 3})
    if seed in (5, 9):
        scenario = lrpsim.load(scenario, operations={"late_cost": 0.5, "shift_length": 30, "overtime_cost": 1})

    def score(design):
        return round(sum(breaches(scenario, design).late.values()), 6), cost(scenario, design)

    assert score(find(scenario)) == pytest.approx(min(map(score, every_design(scenario))))


RULES = [
    {},
    {"travel_variation": 0.3, "shift_length": 40, "overtime_cost": 1},
    {"docks": 1, "loading_time": 4, "stock": 0.9, "lost_sale_cost": 9},
]


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 8), st.sampled_from(RULES), st.booleans(), st.sampled_from([None, 1, 2]))
def test_every_design_is_feasible(seed, customers, rules, skipping, depots):
    options = {"min_depots": depots, "max_depots": depots, "skip_without_order": skipping, "size_range": 0.45}
    scenario = tiny(seed, customers, demand="poisson", operations=rules, **options)
    scenario = changed(scenario, vehicles=(*TYPES, VehicleType("Bike", 8, 30)), max_duration=150, max_distance=90)
    elite = optimize(Model(scenario), SearchSettings(iterations=30, elite=2), 2)
    assert all(is_feasible(scenario, design) for design in (*elite.designs, elite.deterministic, *elite.by_depots))


def priced_by_the_annealer(scenario, design):
    problem = FleetProblem(scenario)
    annealer = build_annealer(problem, Model(scenario), Parameters(), Budget(None, None))
    return annealer.price(problem.tour(design))[0].cost, len(annealer.pricing.repairs)


@pytest.mark.parametrize("skipping", [False, True])
@pytest.mark.parametrize("more", [{}, {"max_volume": 16}, {"time_cost": 0.6, "speed_factor": 0.8}])
def test_the_annealers_price_is_the_simulators_on_the_same_days(skipping, more):
    rules = {"loading_time": 5, "late_cost": 0.7, "shift_length": 90, "overtime_cost": 2}
    instance = random_instance(4, 7, 2, windows=True, distributions=True)
    instance = replace(instance, depots=tuple(replace(depot, unit_cost=0) for depot in instance.depots))
    scenario = changed(lrpsim.load(instance, operations=rules, skip_without_order=skipping), [(9, None)] * 2, trips=2)
    scenario = changed(scenario, vehicles=(VehicleType("Van", 14, 2, 0.5), VehicleType("Lorry", 19, 9, 1.5)), **more)
    scenario = with_customers(scenario, volume_per_unit=[0.5, 1.5, 0, 1.2, 1, 0.3, 1])
    design = design_of(scenario, "1 2 | 3 4 by Van", "D2 5 6 7 by Lorry")
    price, days = priced_by_the_annealer(scenario, design)
    simulated = run_days(Itinerary(Model(scenario), design), Stream.SEARCH, 0, days)
    assert price == pytest.approx(simulated.total.mean(), rel=1e-5) and simulated.columns["failure"].mean() > 1


def test_the_search_prices_days_without_an_order_as_jaillet_does():
    """The order that is shortest when all have ordered is not the best one."""
    points, chances = np.array([(41, 42), (26, 12), (47, 46), (35, 21), (45, 15)]), np.array([0.9, 0.9, 0.9, 0.9, 0.1])
    customers = [(*point, Observed((0, 1), (1 - p, p))) for point, p in zip(points.tolist(), chances, strict=True)]
    scenario = changed(scenario_of(customers, FREE, skip_without_order=True), vehicles=(VehicleType("V", count=1),))
    lengths = {order: jaillet(points[[*order]], chances[[*order]]) for order in itertools.permutations(range(5))}
    design, blind = find(scenario), find(replace(scenario, skip_without_order=False))
    ours, theirs = (lengths[tuple(int(id_) - 1 for id_ in own.routes[0].customers)] for own in (design, blind))
    assert ours == pytest.approx(min(lengths.values()), rel=0.002) and ours < 0.99 * theirs
    assert priced_by_the_annealer(scenario, design)[0] == pytest.approx(ours, rel=0.02)


@pytest.mark.parametrize(
    ("customers", "settings", "total"),
    [
        ([(*A, 4, 0, 30, 5), (*B, 4, 0, 50, 5)], {}, 160),
        ([(*A, 25), (*B, 4)], {}, 240),
        ([(*A, 25), (*A, 0)], {"vehicle_cost": 5, "trips": 3}, 185),
        ([(*A, 8), (*B, 8)], {"vehicle_cost": 50, "trips": 2}, 210),
        ([(*A, 4), (*B, 4)], {"max_distance": 110}, 160),
    ],
)
def test_small_cases(customers, settings, total):
    solution = lrpsim.solve(scenario := scenario_of(customers, FREE, **settings), iterations=20)
    assert (solution.summary.total, lrpsim.violations(scenario, solution.design)) == (total, [])


def test_where_windows_cannot_be_kept_the_least_late_plan_comes_with_a_warning():
    """One vehicle is 20 late at B by way of A, and 60 late at A by way of B."""
    scenario = changed(scenario_of([(*A, 4, 0, 30), (*B, 4, 0, 50)], FREE), vehicles=(VehicleType("V", count=1),))
    with pytest.warns(lrpsim.InputWarning, match="least late.*by up to 20: '2'"):
        solution = lrpsim.solve(scenario, iterations=50)
    assert solution.design.routes[0].customers == ("1", "2") and "keeps every time window" in str(solution)


def test_windows_are_kept_in_spite_of_a_queue():
    """From D1 the second vehicle would be late. D2 is dearer, but has a dock of its own."""
    depots, rules = [(0, 0, 100, 0), (60, 0, 100, 25)], {"docks": 1, "loading_time": 20}
    scenario = scenario_of([(*A, 8, 0, 55)] * 2, depots, operations=rules)
    assert lrpsim.violations(scenario, design := find(scenario)) == [] and cost(scenario, design) == 145


@pytest.mark.parametrize("settings", [{}, {"trips": 2}, {"operations": {"stock": 1, "lost_sale_cost": 9}}])
def test_the_number_of_depots_is_bounded(settings):
    customers, depots = [(x, 10, 4) for x in (0, 100, 200)], [(x, 0, 100, 0) for x in (0, 100, 200)]
    scenario = scenario_of(customers, depots, force_open=["D1"], max_depots=2, **settings)
    assert cost(scenario, find(scenario)) == pytest.approx(20 + 10 + 100 + 10100**0.5)
    scenario = scenario_of(customers[:1], [(0, 0, 9, 1), (50, 0, 9, 7), (90, 0, 9, 5)], min_depots=2, **settings)
    assert dict(find(scenario).depots).keys() == {"D1", "D3"}


def test_a_start_may_lack_new_customers_and_have_former_ones():
    scenario = scenario_of([(*A, 3), (*B, 3), (0, 40, 3)], FREE)
    with (
        pytest.warns(lrpsim.InputWarning, match="left out: '9'"),
        pytest.warns(lrpsim.InputWarning, match="added to its routes: '3'"),
    ):
        assert cost(scenario, find(scenario, 1, design_of(scenario, "1 9 2", "9"))) == 140


@pytest.mark.parametrize("method", ["paper", "exact"])
@pytest.mark.parametrize(
    ("customer", "settings", "name"),
    [
        ((*A, 4), {"trips": 2, "vehicle_cost": 1}, "trips"),
        ((*A, 4), {"max_duration": 99}, "max_duration"),
        ((*A, 4), {"min_depots": 2}, "min_depots"),
        ((*A, Observed((0, 4))), {"skip_without_order": True}, "skip_without_order"),
        ((*A, 4), {"vehicles": [{"id": "V", "capacity": 9}, {"id": "W", "capacity": 7}]}, "vehicles"),
        ((*A, 4, 0, 99), {}, "time windows without late_cost"),
        ((*A, 14), {}, "split deliveries"),
    ],
)
def test_other_methods_refuse_by_name(method, customer, settings, name):
    with pytest.raises(lrpsim.InputError, match=f"method {method} does not support .*{name}"):
        lrpsim.solve(scenario_of([customer], FREE * 2, **settings), method=method)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"vehicles": [{"id": "V", "capacity": 5, "count": 1}]}, "demand is 8, and all vehicles carry 5"),
        ({"max_distance": 99}, "No vehicle can serve these customers.*'2'"),
        ({"min_depots": 2}, "min_depots is 2, and only 1 of the depots can open"),
    ],
)
def test_an_infeasible_problem_is_explained(settings, message):
    with pytest.raises(lrpsim.InputError, match=message):
        lrpsim.solve(scenario_of([(*A, 4), (*B, 4)], **settings))


def test_never_to_arrive_does_not_keep_a_window():
    rules = {"lost_sale_cost": 1, "outages": [{"depot": "D1"}]}
    scenario = scenario_of([(*A, 4, 0, 99)], [(0, 0, 9, 1), (0, 1, 9, 300)], operations=rules)
    shut = lrpsim.Design((lrpsim.OpenDepot("D1", 9),), (lrpsim.Route("D1", ("1",)),))
    assert "the goods run out before the plan reaches" in lrpsim.violations(scenario, shut)[0]
    assert find(scenario, 20).depots == (("D2", 9),)


def test_a_start_moves_ahead_of_a_scheduled_breakdown():
    rules = {"breakdowns": [{"vehicle": 1, "start": 480, "duration": 90}]}
    scenario = changed(scenario_of([(*A, 4, 500, 540)], FREE, operations=rules), [(360, None)])
    assert lrpsim.violations(scenario, design_of(scenario, "1")) != []
    assert lrpsim.violations(scenario, find(scenario, 20)) == []


def test_a_customer_beyond_the_range_may_order_rarely_enough():
    scenario = scenario_of([(*A, 4), (60, 0, Observed((0, 4), (29, 1)))], max_distance=100, skip_without_order=True)
    assert lrpsim.violations(scenario, find(scenario, 20)) == []


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([None, 0.97]), st.sampled_from(RULES[1:]))
def test_whole_loads_mix_with_the_other_rules(seed, level, rules):
    scenario = tiny(seed, 4, demand="poisson", operations=rules, service_level=level, size_range=0.45)
    scenario = changed(scenario, vehicles=(VehicleType("Van", 3, 2), VehicleType("Lorry", 6, 5, count=2)), trips=2)
    scenario = changed(scenario, [(None, None)] * 2, max_duration=None, max_distance=None)
    elite = optimize(Model(scenario), SearchSettings(iterations=30, elite=3), 2)
    assert all(is_feasible(scenario, design) for design in elite.designs)


def test_windows_are_hard_again_once_a_lenient_race_has_kept_them(monkeypatch):
    """The first race is made to find nothing, as it may on a large and tight problem."""
    scenario = with_customers(lrpsim.generate(12, 2), earliest=[0, 200] * 6, latest=[150, 350] * 6)
    real, priced = race._race, []

    def at_first_in_vain(context, start, until):
        priced.append(context.annealer.fleet.priced)
        return real(context, start, until) if len(priced) > 1 else []

    monkeypatch.setattr(race, "_race", at_first_in_vain)
    with start_workers(1, Budget(None, 100)) as workers:
        context = Context(Model(scenario), workers, Parameters())
        race.race(context, None, 0.5)
    assert [*priced, context.annealer.fleet.priced] == [False, True, False]
    assert context.plans
    assert not any(lrpsim.violations(scenario, context.problem.design(plan.tour)) for plan in context.plans)
