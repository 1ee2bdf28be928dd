"""A vehicle follows its stops as they are at each moment. The places are the corners of a rectangle of 3 by 4."""

import pytest
from builders import design_of, scenario_of

from des.itinerary import Itinerary
from des.model import Model
from des.processes.engine import Engine
from des.processes.stops import linked
from des.processes.vehicle import Vehicle

CORNERS = [(3, 0, 4), (3, 4, 4), (0, 4, 4)]


def day_with(change, *routes):
    """Run a day on which `change` gets the vehicles at time 1, while they drive to their first stops."""
    scenario = scenario_of(CORNERS)
    vehicles = []

    def intervene(env):
        yield env.timeout(1)
        change(*vehicles)

    def make_vehicle(day, *arguments):
        if not vehicles:
            day.env.process(intervene(day.env))
        vehicles.append(Vehicle(day, *arguments))
        return vehicles[-1]

    engine = Engine(Itinerary(Model(scenario), design_of(scenario, *routes)))
    return engine.day(0, [4, 4, 4], make_vehicle=make_vehicle)


def set_stops(vehicle, stops):
    """Let these stops follow the vehicle's first."""
    first = vehicle.route.stops[0]
    vehicle.stops = list(linked(stops, vehicle.day.legs, first.node, vehicle.home.node, distance_cost=1))


def arrivals(events, vehicle):
    return [(e.time, e.node) for e in events if e.event == "arrive" and e.vehicle == vehicle]


def cost(events, kind):
    return sum(event.cost for event in events if event.cost_kind == kind)


def test_reordered_stops_are_driven_and_priced_in_their_new_order():
    events = day_with(lambda vehicle: set_stops(vehicle, vehicle.stops[::-1]), "1 2 3")
    assert arrivals(events, 1) == [(3, "1"), (8, "3"), (12, "D1"), (17, "2"), (22, "D1")]
    assert cost(events, "routing") == pytest.approx(3 + 5 + 3 + 5)
    assert cost(events, "failure") == pytest.approx(4 + 5 - 3)
    assert [(e.target, e.detour_cost) for e in events if e.event == "decision"] == [("3", 3 + 4 - 5), ("2", 4 + 5 - 3)]


def test_a_stop_can_pass_to_another_vehicle():
    def hand_over(first, second):
        set_stops(second, [first.stops.pop()])

    events = day_with(hand_over, "1 2", "3")
    assert arrivals(events, 1) == [(3, "1"), (6, "D1")]
    assert arrivals(events, 2) == [(4, "3"), (7, "2"), (12, "D1")]
    assert cost(events, "routing") == pytest.approx(6 + 12)
