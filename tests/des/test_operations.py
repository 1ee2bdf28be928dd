"""The customer at (3, 4) is 5 from D1 at (0, 0), and 5 from D2 at (6, 0)."""

from dataclasses import replace

import numpy as np
import pytest
from builders import cases, design_of, fleet_cases, one_day, route_rule_cases, scenario_of
from hypothesis import given, settings
from hypothesis import strategies as st
from mixes import mixes, moments, under

import lrpsim
from des.itinerary import Itinerary
from des.model import Model
from des.processes.engine import Engine
from des.sampling.demands import build_sampler, sample
from des.simulation import run_days

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
TWO_DEPOTS = [(0, 0, 10, 0), (6, 0, 10, 0)]


def times(day, kind):
    return [event.time for event in day.filter(kind=kind)]


def test_three_vehicles_queue_at_one_dock():
    scenario = scenario_of([(3, 4, 1)] * 3, operations={"docks": 1, "loading_time": 2})
    design = design_of(scenario, "1", "2", "3")
    service = lrpsim.simulate(scenario, design, 2).summary.service
    assert times(lrpsim.replay(scenario, design), "finish") == [12, 14, 16]
    assert (service["queue_time"].value, service["day_length"].value) == (0 + 2 + 4, 16)


def test_an_empty_depot_sends_the_vehicle_on_and_then_the_rest_is_lost():
    scenario = scenario_of(
        [(3, 4, 5), (3, 0, 2)], TWO_DEPOTS, operations={"stock": 1, "lost_sale_cost": 3}, policy="reactive"
    )
    day = one_day(scenario, design_of(scenario, "1 2"), [24, 2])
    assert [(e.node, e.target) for e in day.filter(kind="turned_away")] == [("D1", "D2"), ("D1", None)]
    assert [(e.target, e.amount) for e in day.filter(kind="lost_sale")] == [("1", 4), ("2", 2)]
    assert (day.costs["routing"], day.costs["failure"], day.costs["penalty"]) == (5, 5 + 6 + 5 + 5, 18)


def test_a_vehicle_that_gives_up_pays_only_for_what_it_drove():
    scenario = scenario_of([(10, 0, 5), (100, 0, 5)], [(0, 0, 10, 0)], operations={"stock": 0.5, "lost_sale_cost": 1})
    day = lrpsim.replay(scenario, design_of(scenario, "1 2"))
    assert (day.costs["routing"], day.costs["failure"], day.total) == (10, 10, 20 + 5)


def test_scarce_stock_is_shared_so_that_every_plan_is_covered():
    scenario = scenario_of([(3, 4, 2), (3, 0, 6)], [(0, 0, 14, 0)], operations={"stock": 1, "lost_sale_cost": 3})
    assert [e.amount for e in lrpsim.replay(scenario, design_of(scenario, "1", "2")).filter(kind="refill")] == [6, 8]


def test_an_outage_interrupts_loading():
    rules = {"loading_time": 4, "lost_sale_cost": 1, "outages": [{"depot": "D1", "start": 1, "duration": 10}]}
    scenario = scenario_of([(3, 4, 5)], TWO_DEPOTS, operations=rules)
    day = lrpsim.replay(scenario, design_of(scenario, "1"))
    assert [times(day, kind) for kind in ("turned_away", "refill", "reopen", "finish")] == [[1], [11], [11], [21]]
    assert (day.costs["routing"], day.costs["failure"]) == (10, 6)


@pytest.mark.parametrize(
    ("outages", "loaded"),
    [
        ([("D1", 1, 1)], ("D1", 2 + 4)),
        ([("D1", 1, 6)], ("D1", 7 + 4)),  # D2 would be no sooner
        ([("D1", 1, 6.5)], ("D2", 7 + 4)),
        ([("D1", 1, 30), ("D2", 0, None)], ("D1", 31 + 4)),
        ([("D1", 1, None), ("D2", 0, 9)], ("D2", 9 + 4)),
        ([("D1", 1, 2), ("D1", 2, 3)], ("D1", 5 + 4)),
        ([("D1", 4, 1)], ("D1", 5 + 4)),  # it closes just as the loading ends
    ],
)
def test_a_vehicle_waits_for_a_closed_depot_unless_another_loads_it_sooner(outages, loaded):
    listed = [dict(zip(("depot", "start", "duration"), outage, strict=True)) for outage in outages]
    scenario = scenario_of(
        [(3, 4, 5)], TWO_DEPOTS, operations={"loading_time": 4, "lost_sale_cost": 9, "outages": listed}
    )
    day = lrpsim.replay(scenario, design_of(scenario, "1"))
    assert [(event.node, event.time) for event in day.filter(kind="refill")] == [loaded]
    assert day.total == (10 if loaded[0] == "D1" else 16)


def test_of_two_vehicles_that_arrive_together_the_lower_number_gets_the_last_stock():
    """Both are back at 10, though vehicle 2 sets off home first."""
    customers = [(2, 0, 1, 8, 99), (5, 0, 1)]
    scenario = scenario_of(customers, [(0, 0, 23, 0)], operations={"stock": 1, "lost_sale_cost": 1})
    day = one_day(scenario, design_of(scenario, "1", "2"), [13, 13])
    assert [(event.vehicle, event.amount) for event in day.filter(kind="lost_sale")] == [(2, 3)]


def test_a_breakdown_stops_the_vehicle_on_the_road():
    scenario = scenario_of([(3, 4, 5)], operations={"breakdowns": [{"vehicle": 1, "start": 2.5, "duration": 7}]})
    day = lrpsim.replay(scenario, design_of(scenario, "1"))
    assert times(day, "arrive") == [12, 17]
    assert day.state(6)[1] == (1.5, 2, "D1", 10, 0, "broken_down")


def test_waiting_lateness_and_overtime():
    rules = {"late_cost": 2, "shift_length": 15, "overtime_cost": 10}
    scenario = scenario_of([(3, 4, 1, 8, 9), (3, 0, 1, 0, 10)], service_time=1, operations=rules)
    found = lrpsim.simulate(scenario, design_of(scenario, "1 2"), 2).summary
    assert found.penalty == 2 * (13 - 10) + 10 * (17 - 15)
    assert (found.service["on_time"].value, found.service["day_length"].value) == (0.5, 17)


def test_random_times_have_the_closed_form_mean_and_variance():
    scenario = scenario_of([(3, 4, 1)], service_time=4, operations={"travel_variation": 0.3, "service_variation": 0.5})
    lengths = lrpsim.simulate(scenario, design_of(scenario, "1"), 6000).costs["length"]
    assert lengths.mean() == pytest.approx(14, rel=0.01)
    assert lengths.var() == pytest.approx(2 * 1.5**2 + 2**2, rel=0.08)


def test_random_breakdowns_and_outages_have_their_closed_forms():
    scenario = scenario_of([(3, 4, 2)], operations={"breakdown_probability": 0.4, "repair_time": 6, "horizon": 20})
    design = design_of(scenario, "1")
    assert lrpsim.simulate(scenario, design, 6000).costs["length"].mean() == pytest.approx(
        10 + 0.4 * 0.5 * 6, rel=0.015
    )
    rules = {"outage_probability": 0.6, "horizon": 8, "loading_time": 4, "lost_sale_cost": 1}
    service = lrpsim.simulate(scenario_of([(3, 4, 2)], operations=rules), design, 6000).summary.service
    assert service["fill_rate"].value == pytest.approx(1 - 0.6 * 0.5, abs=0.02)


@given(cases())
def test_rules_that_never_bind_change_no_figure(case):
    idle = lrpsim.load(case[0], operations={"shift_length": 1e9})
    plain, ruled = (lrpsim.simulate(scenario, case[1], 15, engine="simpy").costs for scenario in (case[0], idle))
    for name, column in plain.items():
        assert ruled[name] == pytest.approx(column, abs=1e-8), name


@settings(max_examples=300)
@given(cases(windows=True) | route_rule_cases(), mixes, st.sampled_from([1, 8]), st.sampled_from(["none", "nearest"]))
def test_the_engines_agree_on_every_day_under_any_mix(case, rules, scale, rounding):
    """Distances that are few, small and whole make vehicles, outages and breakdowns meet at the same moments."""
    instance = case[0].instance
    coarse = replace(instance, travel=replace(instance.travel, scale=1 / scale, rounding=rounding))
    scenario = under(rules, replace(case[0], instance=coarse))
    itinerary = Itinerary(Model(scenario), case[1])
    compiled, simpy = (run_days(itinerary, 0, 0, 12, engine) for engine in ("auto", "simpy"))
    assert compiled.columns.keys() == simpy.columns.keys()
    for name, column in compiled.columns.items():
        assert column == pytest.approx(simpy.columns[name], rel=1e-12, abs=1e-9), name
    for counts in ("route_failures", "customer_failures", "depot_overflows"):
        assert getattr(compiled, counts) == getattr(simpy, counts)


@given(cases(), moments, st.sampled_from([1, 10, 100]), st.sampled_from([None, 0.3]))
def test_a_longer_outage_never_raises_the_fill_rate_at_a_single_depot(case, start, duration, stock):
    """With finite stock that holds for one vehicle. Among several, a delayed one may get what another brings home."""
    scenario, ids = case[0], list(case[0].instance.customer_nodes)
    stops = [route.customers for route in case[1].routes] if stock is None else [ids]
    design = lrpsim.Design(case[1].depots[:1], tuple(lrpsim.Route("D1", customers) for customers in stops))
    rates = []
    for length in (duration, 3 * duration, None):
        outage = {"depot": "D1", "start": start, "duration": length}
        rules = {"outages": [outage], "stock": stock, "docks": 1, "loading_time": 3, "lost_sale_cost": 1}
        rates.append(
            lrpsim.simulate(lrpsim.load(scenario, operations=rules), design, 50).summary.service["fill_rate"][0]
        )
    assert rates[0] >= rates[1] - 1e-12 >= rates[2] - 2e-12
    assert stock or rates[1] == pytest.approx(1)


@settings(max_examples=120)
@given(cases(windows=True) | fleet_cases(), mixes)
def test_under_any_mix_the_day_ends_and_every_unit_is_delivered_or_lost(case, rules):
    scenario, design = under(rules, case[0]), case[1]
    engine = Engine(Itinerary(Model(scenario), design))
    for number, demands in enumerate(sample(build_sampler(scenario), 0, 0, 4).T):
        day = lrpsim.Replay(next(engine.days(number, 1)), scenario, design)
        supplied, stock = (
            np.zeros(len(demands)),
            {id_: rules.get("stock", np.inf) * size for id_, size in design.depots},
        )
        for event in day:
            if event.event in ("deliver", "lost_sale"):
                supplied[int(event.target or event.node) - 1] += event.amount
            elif event.event in ("refill", "finish"):
                stock[event.node] += event.load if event.event == "finish" else -event.amount
                assert stock[event.node] > -1e-9
        assert supplied == pytest.approx(demands)
        assert sorted(day.tracks) == list(range(1, len(design.routes) + 1))
        assert [event.time for event in day] == sorted(event.time for event in day)
        assert sorted((e.vehicle, e.node) for e in day.filter(kind="finish")) == [
            (e.vehicle, design.routes[e.vehicle - 1].depot)
            for e in sorted(day.filter(kind="start"), key=lambda e: e.vehicle)
        ]
        loaded, delivered = (sum(e.amount for e in day.filter(kind=kind)) for kind in ("refill", "deliver"))
        assert loaded == pytest.approx(delivered + sum(e.load for e in day.filter(kind="finish")))
        instance = scenario.instance
        path = [
            [
                (instance.depot_nodes if e.node_kind == "depot" else instance.customer_nodes)[e.node]
                for e in day.filter(k, ("start", "arrive"))
            ]
            for k in day.tracks
        ]
        lengths = [instance.distance(np.array(nodes[:-1], int), np.array(nodes[1:], int)).sum() for nodes in path]
        driven = np.dot(lengths, [{None: 1, "Van": 0.5, "Lorry": 1.75}[route.vehicle] for route in design.routes])
        assert day.costs["routing"] + day.costs["failure"] == pytest.approx(driven)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"overtime_cost": 2}, "overtime_cost has no effect, since nothing says when overtime begins"),
        ({"docks": 2}, "docks needs loading_time"),
        ({"stock": 1.5, "lost_sale_cost": 1}, "stock must be at most 1"),
        ({"breakdown_probability": 0.1, "repair_time": 5}, "needs horizon or shift_length"),
        ({"late_cost": 1}, "late_cost needs time windows"),
        ({"service_variation": 1}, "service_variation needs service_time"),
        ({"outages": [{"depot": "D9"}], "lost_sale_cost": 1}, "unknown depot 'D9'"),
        ({"outages": [{"depot": "D1", "strat": 1}], "lost_sale_cost": 1}, "did you mean 'start'"),
        ({"dock": 1}, "did you mean 'docks'"),
    ],
)
def test_contradictions_are_refused_by_name(rules, message):
    with pytest.raises(lrpsim.InputError, match=message):
        scenario_of([(3, 4, 1)], operations=rules)
