"""The same problem gets the same answer, however it is written down."""

from dataclasses import replace

import pytest
from builders import changed, random_instance, with_customers

import lrpsim
from des.model import Model
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize
from scenarios.model.fleet import VehicleType

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
DOCKS = {"docks": 1, "loading_time": 9, "shift_length": 50, "overtime_cost": 1}


def with_windows(scenario, earliest, latest):
    return changed(
        scenario, customers=tuple(replace(c, earliest=earliest, latest=latest) for c in scenario.instance.customers)
    )


REWRITINGS = {
    "a table of one row": lambda s: changed(s, vehicles=(VehicleType("Van", 15, s.instance.vehicle_cost, 1),)),
    "a thousand vans": lambda s: changed(s, vehicles=(VehicleType("Van", count=1000),)),
    "a type of which there is none": lambda s: changed(
        s, vehicles=(VehicleType("Van", 15), VehicleType("X", 99, count=0))
    ),
    "endless windows": lambda s: with_windows(s, 0, 1e9),
    "an endless range": lambda s: changed(s, max_distance=1e9),
    "endless stops and driving": lambda s: changed(s, max_stops=99, break_after=1e9, break_duration=9, speed_factor=1),
    "goods that take no room": lambda s: changed(with_customers(s, volume_per_unit=[0.1] * 14), max_volume=2),
    "a radius around all": lambda s: changed(s, depots=tuple(replace(d, radius=99) for d in s.instance.depots)),
    "the only type allowed": lambda s: with_customers(
        changed(s, vehicles=(VehicleType("Van"),)), allowed_vehicles=[("Van",)] * 14
    ),
    "any number of depots": lambda s: replace(s, min_depots=1, max_depots=3),
    "skipping where all order": lambda s: replace(s, skip_without_order=True),
}


def best(scenario, method="ils"):
    design = optimize(Model(scenario), SearchSettings(method, iterations=30, elite=1), 1).designs[0]
    assert lrpsim.violations(scenario, design) == []
    routes = [(route.depot, route.customers) for route in design.routes]
    return design.depots, routes, lrpsim.simulate(scenario, design, 200).summary.total


@pytest.mark.slow
@pytest.mark.parametrize("rules", [{}, DOCKS], ids=["plain", "docks"])
def test_a_rule_that_binds_nothing_changes_nothing(rules):
    scenario = lrpsim.load(random_instance(1, 14, 3), demand="stochastic", variability=1, operations=rules)
    *design, total = best(scenario)
    for name, rewritten in REWRITINGS.items():
        assert best(rewritten(scenario)) == (*design, pytest.approx(total)), name


def test_the_exact_method_takes_a_problem_that_is_plain_in_all_but_words():
    scenario = lrpsim.load(random_instance(1, 6, 3))
    wordy = changed(REWRITINGS["a thousand vans"](scenario), [(0, 1e9)] * 3, max_duration=1e9)
    assert best(wordy, "exact")[2] == pytest.approx(best(scenario, "exact")[2])
