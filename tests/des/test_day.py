"""Days worked out on paper. The depot is at (0, 0), and the customers at (3, 4) and (3, 0): legs of 5, 4 and 3."""

import pytest
from builders import cases, design_of, one_day, scenario_of
from hypothesis import given

import lrpsim
from scenarios.demand.distributions import Triangular

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize(
    ("customers", "policy", "routing", "failure", "detours", "round_trips"),
    [
        ([(3, 4, 10)], "paper", 10, 0, 0, 0),
        ([(3, 4, 6), (3, 0, 4)], "paper", 12, 0, 0, 0),
        ([(3, 4, 9.7), (3, 4, 0.1), (3, 0, 0.2)], "paper", 12, 0, 0, 0),  # equal to the load but for float noise
        ([(3, 4, 25)], "paper", 10, 20, 0, 2),
        ([(3, 4, 20)], "paper", 10, 10, 0, 1),
        ([(3, 4, 7), (3, 0, 4)], "paper", 12, 5 + 3 - 4, 1, 0),
        ([(3, 4, 7), (3, 0, 4)], "optimal", 12, 4, 1, 0),
        ([(3, 4, 7), (3, 0, 4)], "reactive", 12, 6, 0, 1),
        ([(3, 4, 10), (3, 0, 0)], "paper", 12, 0, 0, 0),
        ([(0, 0, 35)], "paper", 0, 0, 0, 3),
    ],
)
def test_worked_days(engine, customers, policy, routing, failure, detours, round_trips):
    scenario = scenario_of(customers, policy=policy)
    design = design_of(scenario, " ".join(scenario.instance.customer_nodes))
    found = lrpsim.simulate(scenario, design, 3, engine=engine).summary
    assert (found.opening, found.routing, found.failure, found.total) == pytest.approx(
        (7, routing, failure, 7 + routing + failure)
    )
    assert (found.detours.value, found.round_trips.value) == (detours, round_trips)


def test_the_story_of_a_detour_and_a_round_trip_with_its_clock():
    scenario = scenario_of(
        [(3, 4, 5), (3, 0, 4)], speed=2, service_time=1, vehicle_cost=3, distance_cost=2, unit_cost=0.5
    )
    day = one_day(scenario, design_of(scenario, "1 2"), [7, 12])
    assert [(e.time, e.event, e.node, e.load) for e in day.filter(1)] == [
        (0, "start", "D1", 10),
        (2.5, "arrive", "1", 10),
        (3.5, "deliver", "1", 3),
        (3.5, "decision", "1", 3),
        (3.5, "detour", "1", 3),
        (6, "arrive", "D1", 3),
        (6, "refill", "D1", 10),
        (7.5, "arrive", "2", 10),
        (7.5, "deliver", "2", 0),
        (7.5, "round_trip", "2", 0),
        (9, "arrive", "D1", 0),
        (9, "refill", "D1", 10),
        (10.5, "arrive", "2", 10),
        (11.5, "deliver", "2", 8),
        (13, "arrive", "D1", 8),
        (13, "finish", "D1", 8),
    ]
    assert day.costs == {"opening": 7, "vehicles": 3, "routing": 24, "failure": 20, "shipping": 9.5, "penalty": 0}


@pytest.mark.parametrize(("load", "restock"), [(0.83, True), (0.85, False)])
def test_a_fifth_of_a_vehicle_triggers_a_detour_below_a_load_of_0_084(load, restock):
    scenario = scenario_of([(3, 4, 5), (3, 0, Triangular(1, 2, 3))])
    (decision,) = one_day(scenario, design_of(scenario, "1 2"), [10 - load, 0.5]).filter(kind="decision")
    assert (decision.restock, decision.preference < 0.45) == (restock, restock)
    assert (decision.expected_demand, decision.threshold, decision.detour_cost, decision.round_trip_cost) == (
        2,
        0.45,
        4,
        6,
    )


def test_no_fuzzy_detour_where_it_costs_as_much_as_a_round_trip():
    scenario = scenario_of([(8, 0, 5), (3, 0, Triangular(1, 2, 3))])
    assert one_day(scenario, design_of(scenario, "1 2"), [10, 2]).filter(kind="decision").events[0].restock is False


@given(cases())
def test_goods_are_conserved_and_time_runs_forwards(case):
    day = lrpsim.replay(*case, 5)
    assert [event.time for event in day] == sorted(event.time for event in day)
    for vehicle, route in enumerate(case[1].routes, 1):
        own = day.filter(vehicle)

        def total(*kinds, own=own):
            return sum(event.amount or 0 for event in own.filter(kind=kinds))

        assert total("start", "refill") == pytest.approx(total("deliver") + own.events[-1].load)
        assert total("deliver") == pytest.approx(total("arrive"))
        assert tuple(e.node for e in own.filter(kind="arrive") if e.amount is not None) == route.customers
        assert all(0 <= event.load <= 15 for event in own)


@given(cases())
def test_nothing_depends_on_a_demand_before_it_is_revealed(case):
    scenario, design = case
    hidden, demands = design.routes[0].customers[-1], [6.0] * len(scenario.nominal)

    def until_revealed(value):
        demands[int(hidden) - 1] = value
        events = one_day(scenario, design, demands).events
        return events[: next(k for k, event in enumerate(events) if event.node == hidden)]

    assert until_revealed(0.0) == until_revealed(40.0)
