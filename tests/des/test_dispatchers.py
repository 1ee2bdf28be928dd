"""Dispatchers and users' processes, on days that can be worked out by hand."""

import inspect
import math
import random
import re
from dataclasses import replace

import pytest

import lrpsim
from des.processes.dispatch import replan
from lrpsim import GoHome, InputError, Reroute, Restock, Skip, Visit, Wait
from scenarios.demand.distributions import Observed
from scenarios.model.fleet import VehicleType
from tests.builders import changed, design_of, scenario_of, with_customers

pytestmark = pytest.mark.filterwarnings("ignore:The design breaks a limit")

LINE = [(10, 0, 4), (20, 0, 4), (-5, 0, 4)]
TWO_DEPOTS = ((0, 0, 100, 0), (30, 0, 100, 0))


class Script:
    """Gives each vehicle its actions in turn, and then follows the plan. It keeps every state."""

    def __init__(self, *actions, **by_vehicle):
        self.actions = {1: actions} | {int(name[1:]): listed for name, listed in by_vehicle.items()}

    def start_day(self):
        self.left = {number: list(actions) for number, actions in self.actions.items()}
        self.states = []

    def decide(self, state):
        self.states.append(state)
        left = self.left.get(state.vehicle.number)
        return left.pop(0) if left else None


def day_with(dispatcher, routes=("1 2", "3"), customers=LINE, depots=TWO_DEPOTS, **settings):
    scenario = scenario_of(customers, depots, dispatcher=dispatcher, **settings)
    return lrpsim.replay(scenario, design_of(scenario, *routes))


def travel(day):
    return pytest.approx(day.costs["routing"]), pytest.approx(day.costs["failure"])


def times(day, kind, **fields):
    return [e.time for e in day.events if e.event == kind and all(getattr(e, k) == v for k, v in fields.items())]


def test_routing_may_be_less_than_planned():
    def nearest(state):
        return Visit(min(state.vehicle.stops, key=state.distance_to)) if state.vehicle.stops else None

    assert travel(day_with(None, ["1 3 2"], capacity=12)) == (70, 0)
    assert travel(day_with(nearest, ["1 3 2"], capacity=12)) == (50, 0)


def test_a_dispatcher_is_asked_after_loading_each_customer_a_wait_and_a_repair():
    script = Script(None, Wait(2), Restock())
    day_with(script, ["1 2 3"], capacity=12, operations={"breakdowns": [{"vehicle": 1, "start": 25, "duration": 5}]})
    asked = [(state.time, state.reason) for state in script.states]
    assert asked[:5] == [(0, "loaded"), (10, "served"), (12, "waited"), (22, "loaded"), (30, "repaired")]
    assert asked[5:] == [(47, "served"), (72, "served")]


@pytest.mark.parametrize(
    ("actions", "routing", "failure"),
    [
        ((None, Restock()), 10 + 10 + 25 + 5, 20),
        ((None, Restock("D2")), 50, 20),
        ((None, Restock(), Visit("3")), 10 + 15 + 25 + 20, 0),  # the depot is on the way to 3, though not to 2
        ((None, Restock("D2"), Restock()), 50, 20 + 30 + 20 - 10),
        ((None, None, None, Restock()), 50, 0),
        ((None, None, None, Restock("D2")), 50, 35 + 30 - 5),
    ],
)
def test_failure_is_the_extra_way_to_where_the_vehicle_really_goes(actions, routing, failure):
    assert travel(day_with(Script(*actions), ["1 2 3"], capacity=12)) == (routing, failure)


def test_a_planned_reload_is_routing():
    assert travel(day_with(Script(None, Restock()), ["1 | 2 3"], trips=2)) == (20 + 50, 0)


def test_an_open_route_ends_where_the_vehicle_is():
    day = day_with(Script(Visit("3"), None, None, Restock("D2")), ["1 2 3"], capacity=12, return_to_depot=False)
    assert travel(day) == (5 + 15 + 10, 10)


def test_another_vehicle_takes_the_customer_that_a_broken_vehicle_was_driving_to():
    breakdown = {"breakdowns": [{"vehicle": 1, "start": 2, "duration": 100}]}
    day = day_with(Script(v2=(None, Visit("1"), Visit("2"))), capacity=12, operations=breakdown)
    assert times(day, "deliver", vehicle=2) == [5, 20, 30]
    assert times(day, "finish", vehicle=1) == [104]
    assert travel(day) == (50 + 2 * 2, 0)
    assert (day.state(103)[1].x, day.state(50)[1].x) == pytest.approx((1, 2))


def test_a_repaired_vehicle_drives_on_if_that_is_shorter():
    breakdown = {"breakdowns": [{"vehicle": 1, "start": 2, "duration": 100}]}
    day = day_with(Script(None, Visit("2")), operations=breakdown)
    assert [(e.node, e.time) for e in day.events if e.event == "deliver" and e.vehicle == 1] == [("2", 120), ("1", 130)]
    assert travel(day) == (40 + 10, 0)


def test_skipped_and_unserved_customers_are_lost_sales():
    day = day_with(Script(Skip("2"), GoHome()), operations={"lost_sale_cost": 3})
    lost = [(e.target, e.detail, e.cost, e.time) for e in day.events if e.event == "lost_sale"]
    assert lost == [("2", "skipped", 12, 0), ("1", "unserved", 12, 10)]
    assert "Nobody has served customer 1: a sale of 4 is LOST (cost of penalties: 12.00)." in day.lines()
    assert "dispatcher" in day.explain()


def test_going_home_early_does_not_win_even_when_the_orders_are_very_late():
    late = {"late_cost": 5, "breakdowns": [{"vehicle": 1, "start": 2, "duration": 1000}]}
    settings = {"customers": [(*customer, 0, 30) for customer in LINE], "operations": late}
    assert day_with(Script(None, GoHome()), **settings).total > day_with(None, **settings).total
    assert day_with(Script(GoHome())).total > day_with(None).total


@pytest.mark.parametrize("give_up", [GoHome(), Skip("1"), Reroute([])])
@pytest.mark.parametrize(
    ("demand", "settings", "planned_cost"),
    [
        (0, {}, 6),
        (0, {"operations": {"lost_sale_cost": 100}}, 6),
        (4, {"time_cost": 1, "break_after": 4, "break_duration": 50}, 6 + 6 + 50),
        (4, {"operations": {"late_cost": 1, "breakdowns": [{"vehicle": 1, "start": 1, "duration": 100}]}}, 6 + 93),
    ],
)
def test_giving_up_a_stop_without_a_price_costs_as_much_as_the_plan(give_up, demand, settings, planned_cost):
    scenario = scenario_of([(3, 0, demand, 0, 10)], TWO_DEPOTS[:1], **settings)
    design = design_of(scenario, "1")
    day = lrpsim.replay(replace(scenario, dispatcher=Script(give_up)), design)
    assert lrpsim.replay(scenario, design).total == pytest.approx(planned_cost) == day.total
    assert "dispatcher" in day.explain()


@pytest.mark.filterwarnings("ignore:.*of demand is not delivered")
def test_giving_up_does_not_win_on_the_days_without_an_order():
    scenario = scenario_of([(3, 0, Observed((0, 8)))], TWO_DEPOTS[:1], dispatcher=Script(GoHome()))
    days = lrpsim.simulate(scenario, design_of(scenario, "1"), 10, workers=1).days
    assert set(days.columns["lost"]) == {0, 8}
    assert days.total.tolist() == [6] * 10


def test_giving_up_may_win_at_the_users_own_price():
    assert day_with(Script(GoHome()), operations={"lost_sale_cost": 0.5}).total == 8 * 0.5 + 10


def test_regret_says_that_lost_sales_have_a_stand_in_price():
    scenario = scenario_of(LINE, capacity=12, dispatcher=Script(GoHome()))
    assert "stand-in price" in lrpsim.regret(scenario, design_of(scenario, "1 2 3"), replications=2, workers=1).caution


def test_hindsight_pays_for_spare_vehicles_and_hires_no_others():
    vehicles = [
        {"id": "Own", "capacity": 10, "standing_cost": 100, "distance_cost": 1},
        {"id": "Hired", "capacity": 10, "standing_cost": 0, "distance_cost": 0.1},
    ]
    customers = [{"id": "a", "x": 10, "y": 0, "demand": 4}]
    depots = [{"id": "D", "x": 0, "y": 0, "capacity": 99, "cost": 0}]
    scenario = lrpsim.load(customers, depots, vehicles=vehicles, dispatcher="replan")
    route = lrpsim.Route("D", ["a"], "Own")
    design = lrpsim.Design((lrpsim.OpenDepot("D", 99),), (route,), fleet=(lrpsim.Vehicles("D", 2, "Own"),))
    assert lrpsim.regret(scenario, design, replications=2, workers=1).totals["hindsight"].value == 2 * 100 + 20


def test_limits_count_the_stops_that_a_vehicle_really_makes():
    day = day_with(Script(Reroute(["3", "1", "2"])), capacity=12, max_stops=2)
    assert [(e.vehicle, e.limits) for e in day.events if e.event == "finish"] == [(2, None), (1, "max_stops")]


@pytest.mark.parametrize("policy", ["paper", "optimal", "credibility", "fuzzy"])
def test_the_policy_decides_on_a_new_order_as_if_it_had_been_planned(policy):
    customers = [(x, y, 4) for x, y in ((9, 1), (2, 1), (8, 8), (1, 3))]
    scenario = scenario_of(customers, policy=policy, demand="fuzzy", variability=1)
    rerouted = replace(scenario, dispatcher=Script(Reroute(["4", "1", "2", "3"])))
    expected = lrpsim.simulate(scenario, design_of(scenario, "4 1 2 3"), 30, workers=1).days.columns
    found = lrpsim.simulate(rerouted, design_of(scenario, "1 3 2 4"), 30, workers=1).days.columns
    assert expected["detours"].any()
    assert found["total"] == pytest.approx(expected["total"])


@pytest.mark.parametrize(
    ("actions", "reason"),
    [
        ((Visit("9"),), "there is no customer '9'"),
        ((Visit(1),), "a customer's id is text"),
        ((None, Visit("1")), "customer '1' has already been served"),
        ((Wait(1), Skip("3")), "customer '3' is being served by vehicle 2"),
        ((Skip("1"), Visit("1")), "customer '1' has already been given up"),
        ((Restock("D7"),), "there is no depot with that id"),
        ((Wait(0),), "a finite duration above 0"),
        ((Wait(math.nan),), "a finite duration above 0"),
        ((Reroute(["1", "1"]),), "listed too often"),
        ((Reroute(["1"], 3),), "no such vehicle"),
        ((Wait(6), Reroute(["1"], 2)), "on its way home"),
        ((True,), "not an action"),
        ((GoHome,), "Add brackets"),
        ((Reroute({"1", "2"}),), "has no order"),
    ],
)
def test_an_impossible_action_names_the_day_the_vehicle_and_the_reason(actions, reason):
    with pytest.raises(InputError, match=f"On day 0 .* for vehicle 1. This is impossible, because .*{reason}"):
        day_with(Script(*actions))


def test_access_restrictions_hold():
    scenario = changed(scenario_of(LINE), vehicles=(VehicleType("Van"), VehicleType("Lorry")))
    scenario = with_customers(scenario, allowed_vehicles=[None, None, ("Van",)])
    script = Script(Visit("3"))
    with pytest.raises(InputError, match="vehicle 1 may not visit customer '3'"):
        lrpsim.replay(replace(scenario, dispatcher=script), design_of(scenario, "1 2 by Lorry", "3 by Van"))
    assert [action for action in script.states[0].legal_actions if isinstance(action, Visit)] == [*map(Visit, "12")]


@pytest.mark.parametrize("action", [Wait(1), Restock(), Reroute([])])
def test_a_dispatcher_that_never_finishes_is_stopped(action):
    with pytest.raises(InputError, match="never finishes day 0"):
        day_with(lambda state: action)


def test_an_exception_in_a_dispatcher_is_reported_with_its_line():
    with pytest.raises(InputError, match=r"vehicle 1, in line \d+ of test_dispatchers.py. KeyError: '2'"):
        day_with(lambda state: state.observed["2"])


def test_a_state_shows_the_same_whatever_the_future_holds_and_stays_as_it_was():
    def seen(*changes):
        script = Script()
        scenario = scenario_of(LINE, TWO_DEPOTS, dispatcher=script, service_time=1, operations={"stock": 1})
        lrpsim.replay(scenario, design_of(scenario, "1 2", "3"), what_if=changes)
        state = script.states[2]
        names = [name for name in dir(state) if name[0] != "_" and name not in ("rng", "situation")]
        return {name: getattr(state, name) for name in names if not callable(getattr(state, name))}

    state = seen("demand.3=4")
    assert state == seen("demand.1=9", "breakdown.1=7+50", "outage.D1=8+50")
    assert (state["time"], state["observed"], state["open_customers"]) == (6, {"3": 4}, ("2",))
    first = state["vehicles"][0]
    assert (first.status, first.serving, first.stops, first.free_at) == ("driving", "1", ("2",), 11)
    assert state["depots"]["D1"].stock == 80


def test_a_state_shows_the_disruptions_that_have_begun_and_the_distributions():
    script = Script()
    customers = [(10, 0, Observed((2, 6)), 3, 40), *LINE[1:]]
    outages = [{"depot": "D1", "start": 1, "duration": 6}, {"depot": "D1", "start": 9, "duration": 6}]
    day_with(script, customers=customers, operations={"outages": outages})
    state = script.states[2]
    assert state.disruptions == (("outage", "D1", 1, 7),)
    assert (state.depots["D1"].is_open, state.depots["D1"].reopens) == (False, 7)
    customer = state.customers["1"]
    assert customer.time_windows == ((3, 40),)
    assert (*customer.demand[:2], customer.demand.quantile(0.2), customer.demand.quantile(0.7)) == (4, 2, 2, 6)


def test_under_daily_routes_all_orders_are_known():
    script = Script()
    day = day_with(script, customers=[(x, y, Observed((2, 3))) for x, y, _ in LINE], routes=["1 2 3"])
    scenario = lrpsim.load(day.scenario, routes="daily")
    daily = lrpsim.replay(scenario, day.design)
    assert script.states[0].observed == {e.node: e.amount for e in daily.events if e.event == "deliver"}
    assert daily.total == lrpsim.replay(replace(scenario, dispatcher=None), day.design).total


def test_a_what_if_overrules_a_dispatcher():
    assert travel(day_with(Script(None, Visit("2"))).what_if("restock.2=true")) == (50, 20)
    assert travel(day_with(Script(None, Restock())).what_if("restock.2=false")) == (50, 0)
    with pytest.raises(InputError, match="cannot be weighed"):
        day_with(Script()).weigh("2")


def test_only_a_policy_or_dispatcher_that_uses_the_days_generator_replays_its_worst_day():
    class Explore:
        def should_restock(self, situation):
            return situation.rng.random() < 0.05

    scenario = scenario_of(LINE, capacity=12)
    design = design_of(scenario, "1 2 3")

    def worst(**code):
        return lrpsim.replay(replace(scenario, **code), design, "worst", replications=200, workers=1).total

    assert worst(policy=Explore()) == 7 + 50 + 20
    assert worst(dispatcher=lambda state: Wait(1) if state.rng.random() < 0.1 else None) == 7 + 50
    other = random.Random(0)
    with pytest.raises(InputError, match=r"the dispatcher .* does not repeat itself"):
        worst(dispatcher=lambda state: Restock() if other.random() < 0.05 else None)


def test_a_process_stops_a_vehicle_on_the_road_and_one_event_triggers_another():
    def puncture(day):
        yield day.env.timeout(1)
        day.break_down(vehicle=1, duration=20)

    def jam(day):
        event = yield day.when("breakdown")
        day.log(f"=jam behind {event.vehicle}")
        day.slow_down(2, 4)

    day = day_with(None, processes=[puncture, jam])
    assert times(day, "deliver") == pytest.approx([1 + 4 + 2, 30, 40])
    assert "Your process notes: =jam behind 1" in day.lines()


def test_a_slow_down_comes_on_top_of_the_speed_profile():
    def jam(day):
        yield day.env.timeout(2)
        day.slow_down(4, 8)

    day = day_with(None, processes=[jam], speed_profile=[[6, 0.5]])
    assert times(day, "deliver", vehicle=1)[0] == pytest.approx(10 + (10 - 2 - 4 / 4 - 4 / 8) / 0.5)


def test_a_process_closes_a_depot():
    def strike(day):
        yield day.when("detour")
        day.close_depot("D1", math.inf)

    day = day_with(Script(None, Restock()), processes=[strike])
    assert [(e.node, e.detail) for e in day.events if e.event == "turned_away"] == [("D1", "closed")]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda day: day.break_down(3, 1), "Give a number from 1 to 2"),
        (lambda day: day.break_down(1, math.inf), "finite number"),
        (lambda day: day.close_depot("D9", 1), "unknown depot"),
        (lambda day: day.slow_down(0.5, 1), "give 2"),
        (lambda day: day.when("crash"), "crash"),
        (lambda day: day.when("arrive", vehicle="1"), "Give a number from 1 to 2"),
        (lambda day: day.when("arrive", node="9"), "no customer or depot"),
        (lambda day: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_wrong_process_is_named(act, message):
    def mine(day):
        yield day.env.timeout(1)
        act(day)

    with pytest.raises(InputError, match=f"Your process mine failed on day 0 at the time 1, in line .*{message}"):
        day_with(None, processes=[mine])


def test_a_process_that_lets_no_time_pass_is_stopped(monkeypatch):
    def spin(day):
        while True:
            yield day.env.timeout(0)

    monkeypatch.setattr("des.processes.dispatch.stepping._MOST_STEPS", 1000)
    with pytest.raises(InputError, match="keep day 0 from ending"):
        day_with(None, processes=[spin])


def test_replan_reorders_after_a_refill():
    customers = [(10, 0, 10), (10, 10, 2), (0, 10, 2), (5, 20, 2)]
    day = day_with("replan", ["1 2 3 4"], customers)
    there_and_back = 2 * 10
    assert day.total == pytest.approx(there_and_back + 200**0.5 + 2 * 125**0.5 + 10)


def test_replan_hands_stops_over_after_a_breakdown():
    late = {"late_cost": 1, "breakdowns": [{"vehicle": 1, "start": 2, "duration": 100}]}
    settings = {"customers": [(*customer, 0, 30) for customer in LINE], "operations": late, "capacity": 12}
    assert day_with(None, **settings).costs["penalty"] == 80 + 90
    assert day_with("replan", **settings).total == pytest.approx(50 + 2 * 2)


def test_replan_hands_stops_over_after_an_outage():
    closed = {"late_cost": 1, "outages": [{"depot": "D2", "start": 0, "duration": 20}]}
    settings = {"routes": ["1", "D2 2"], "customers": [(10, 0, 4), (20, 0, 4, 0, 20)], "operations": closed}
    assert day_with(None, **settings).costs["penalty"] == 10
    assert times(day_with("replan", **settings), "deliver", vehicle=1, node="2") == [20]


def test_replan_hands_stops_over_after_a_shortfall():
    customers = [(50, 0, 5), (50, 2, 4), (60, 2, 4)]
    day = day_with("replan", ["1 2", "3"], customers, TWO_DEPOTS[:1]).what_if("demand.1=9")
    assert day.real.costs["failure"] == day.costs["failure"] == 0
    assert times(day, "deliver", vehicle=2, node="2")


def test_a_copy_of_replan_needs_only_the_public_names():
    source = re.sub(r"from (des|scenarios)\S* import", "from lrpsim import", inspect.getsource(replan))
    copied = {}
    exec(source, copied)
    customers = [(10, 0, 10), (10, 10, 2), (0, 10, 2), (5, 20, 2)]
    totals = [day_with(one, ["1 2 3 4"], customers).total for one in (copied["Replan"], "replan", None)]
    assert totals[0] == totals[1] < totals[2]
    assert not re.search(r"state\._", source.replace("self._state", "state"))


def test_regret_compares_a_dispatcher_with_new_routes_for_the_same_day():
    scenario = scenario_of(LINE, capacity=12, dispatcher=Script(None, Restock()))
    found = lrpsim.regret(scenario, design_of(scenario, "2 3 1"), replications=2, workers=1)
    assert {name: total.value for name, total in found.totals.items()} == {"policy": 77, "optimal": 77, "hindsight": 57}
    assert "dispatcher Script" in str(found)
