"""Whole loads where vehicles or depots are tight."""

from itertools import product

import pytest
from builders import changed, with_customers
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import lrpsim
from des.model import Model
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize
from scenarios.model.fleet import VehicleType

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")


def case(demands, vans, trucks, sizes=(999,), **settings):
    """`vans` and `trucks` are a capacity and a count."""
    customers = [(10, 3 * k, demand) for k, demand in enumerate(demands)]
    vehicles = [{"id": id_, "capacity": q, "count": n} for id_, (q, n) in (("Van", vans), ("Truck", trucks))]
    return lrpsim.load(customers, [(0, k, size, 1) for k, size in enumerate(sizes)], vehicles=vehicles, **settings)


def solved(scenario):
    design = optimize(Model(scenario), SearchSettings(iterations=60, elite=1), 1).designs[0]
    assert lrpsim.violations(scenario, design) == []
    return design


def can_be_served(demands, capacities):
    """By trying each vehicle as a whole load for each customer, and each of the others for each rest."""
    for takers in product([None, *range(len(demands))], repeat=len(capacities)):
        whole = list(zip(takers, capacities, strict=True))
        rests = [demand - sum(q for taker, q in whole if taker == k) for k, demand in enumerate(demands)]
        free = [q for taker, q in whole if taker is None]
        for carriers in product(range(len(free)), repeat=len(rests)) if min(rests) > 0 else ():
            if all(sum(r for r, c in zip(rests, carriers, strict=True) if c == k) <= q for k, q in enumerate(free)):
                return True
    return False


@settings(max_examples=30)
@given(
    st.tuples(st.integers(20, 90), st.integers(1, 35), st.integers(1, 20)),
    st.tuples(st.integers(12, 24), st.integers(1, 3)),
    st.tuples(st.integers(30, 49), st.integers(1, 2)),
)
@example((60, 7, 14), (20, 2), (46, 1))
@example((35, 21, 35), (17, 3), (47, 1))
@example((106, 19, 40), (24, 3), (48, 2))
def test_what_the_vehicles_can_carry_is_solved(demands, vans, trucks):
    assume(can_be_served(demands, [vans[0]] * vans[1] + [trucks[0]] * trucks[1]))
    solved(case(demands, vans, trucks))


@pytest.mark.parametrize("van_cost", [0, 50])
def test_an_order_that_fits_a_truck_but_no_depot_comes_in_vans_from_two(van_cost):
    scenario = case([40], (20, None), (44, None), sizes=(32, 25), vehicle_types={"Van": {"cost": van_cost}})
    design = solved(scenario)
    assert {route.depot for route in design.routes} == {"D1", "D2"}
    assert lrpsim.bound(scenario, design, time_limit=5).gap >= 0


def test_a_start_may_send_the_rest_of_such_an_order_on_a_truck():
    """The truck's 14 fit one depot, and the van's 23 the other. Two vans would cost far more."""
    scenario = case([35, 1, 1], (23, 2), (35, 1), sizes=(25, 22), vehicle_types={"Van": {"cost": 500}})
    routes = lrpsim.Route("D1", ("1",), "Van"), lrpsim.Route("D2", ("1", "2", "3"), "Truck")
    start = lrpsim.Design((lrpsim.OpenDepot("D1", 25), lrpsim.OpenDepot("D2", 22)), routes)
    design = optimize(Model(scenario), SearchSettings(iterations=60, elite=1), 1, start).designs[0]
    assert sorted(route.vehicle for route in design.routes) == ["Truck", "Van"]


def test_an_order_whose_smallest_load_fits_no_depot_is_refused():
    with pytest.raises(
        lrpsim.InputError, match="largest depot has a capacity of 19, and these customers each need more"
    ):
        solved(case([30], (20, None), (44, None), sizes=(19, 19)))


def test_a_large_network_splits_such_an_order_too(monkeypatch):
    monkeypatch.setattr("optimizer.methods.default.LARGE", 30)
    scenario = lrpsim.generate(40, 9, 1)
    size = scenario.instance.depots[0].sizes[0].capacity
    scenario = with_customers(scenario, demand=[1.2 * size] + [5] * 39)
    solved(changed(scenario, vehicles=(VehicleType("Van", size / 4), VehicleType("Truck", 2 * size))))
