"""The estimates and moves behind new sites, against sums and searches that know nothing of them."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

import lrpsim
from optimizer.new_sites.depot_legs import DepotLegs
from optimizer.new_sites.swaps import after_swaps
from optimizer.new_sites.weber_points import weber_points
from scenarios.model.roads import Roads
from scenarios.model.travel import Travel
from scenarios.transforms.new_sites import on_one_map, with_sites_of
from scenarios.transforms.site_roads import knowing_the_roads

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
SEEDS = st.integers(0, 10_000)
QUICK = {"iterations": 20, "workers": 1, "replications": 50}


@pytest.mark.parametrize("centre", [None, (10, 70), (179.5, -20)])
def test_no_point_is_better_than_the_weber_point(centre):
    rng = np.random.default_rng(1)
    points = rng.uniform(-5, 5, (9, 2)) + (centre or (0, 0))
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    weights = rng.uniform(1, 3, 9)

    def cost(point):
        return weights @ Travel(centre is not None).between(np.vstack([points, point]), np.array([9]), np.arange(9))

    (found,) = weber_points(points, weights, np.zeros(9, int), 1, centre is not None)
    assert cost(found) == pytest.approx(minimize(cost, centre or (1, 1), method="Nelder-Mead").fun, rel=1e-6)


@given(SEEDS)
def test_no_single_swap_improves_the_depots_after_swaps(seed):
    rng = np.random.default_rng(seed)
    costs = rng.uniform(0, 10, (7, 12))
    rents = rng.uniform(0, 5, 7)
    found = set(after_swaps(costs, rents, np.arange(1 + seed % 3), np.arange(7) != 6).tolist())

    def cost(depots):
        return rents[list(depots)].sum() + costs[list(depots)].min(axis=0).sum()

    assert len(found) == 1 + seed % 3 and 6 not in found
    assert all(cost(found - {old} | {new}) >= cost(found) - 1e-6 for old, new in product(found, set(range(6)) - found))


@given(SEEDS, st.booleans(), st.booleans())
def test_the_legs_give_the_change_in_a_routes_cost(seed, returns, may_cut_anew):
    matrix = np.random.default_rng(seed).uniform(1, 9, (6, 6)) * (1 - np.eye(6))
    scenario = lrpsim.load({"x": range(4), "y": range(4), "demand": [1] * 4}, {"x": [0, 9], "y": [5, 5]}, capacity=9)
    instance = replace(scenario.instance, travel=Travel(distances=matrix), return_to_depot=returns, distance_cost=2)
    scenario = replace(scenario, instance=instance)
    orders = [tuple("1234"[k:] + "1234"[:k]) for k in range(4 if returns and may_cut_anew else 1)]
    first, second = (min(instance.driving_cost(lrpsim.Route(id_, one)) for one in orders) for id_ in ("D1", "D2"))
    legs = DepotLegs(scenario, [lrpsim.Route("D1", orders[0])], np.zeros(4), may_cut_anew)
    costs = legs.costs(scenario, np.array([[4], [5]]))
    assert costs[1, 0] - costs[0, 0] == pytest.approx(second - first)


def test_refills_pull_a_depot_towards_their_customer():
    # Without refills the best place is the centre. With one on half of the days, a's weight is 1.5 against 1 and 1.
    customers = {"id": list("abc"), "x": [0, 40, 40], "y": [0, 30, -30], "observed": ["2;12", "7;7", "7;7"]}
    scenario = lrpsim.load(customers, capacity=10, policy="reactive", new_depots="anywhere", new_depot_cost=1000)
    (site,) = lrpsim.solve(scenario, **QUICK).design.sites
    assert (site.x, site.y) == pytest.approx((40 - 30 * 0.75 / np.sqrt(1 - 0.75**2), 0), abs=1.5)


@dataclass
class Streets:
    """Streets run from south to north at each whole longitude, and a way costs its two differences added up."""

    def snap(self, points, anchor):
        return np.column_stack([points[:, 0].round(), points[:, 1]])

    def measure(self, points):
        on_streets = self.snap(points, None)
        distances = cdist(on_streets, on_streets, "cityblock")
        return distances, distances, 1000 * np.abs(points - on_streets)[:, 0]

    def line(self, origin, destination):
        return np.array([origin, destination])


def on_streets(fewest):
    customers = {"lon": [0.1, 4.1, 2.1, 1.9], "lat": [1.01, 1.02, 4.03, -2.04], "demand": [1] * 4}
    scenario = lrpsim.load(customers, capacity=1, new_depots="anywhere", new_depot_cost=100, min_depots=fewest)
    distances, times, snaps = Streets().measure(scenario.instance.points)
    travel = Travel(True, distances=distances, times=times, roads=Roads("streets", snaps, survey=Streets()))
    return replace(scenario, instance=replace(scenario.instance, travel=travel))


def test_with_roads_every_new_site_lies_on_one():
    one, four = (lrpsim.solve(on_streets(fewest), **QUICK) for fewest in (1, 4))
    assert [site.x for site in one.design.sites] == [2]
    assert one.summary.total == pytest.approx(100 + 2 * (4 + 6.08), abs=0.3)
    assert sorted(site.x for site in four.design.sites) == [0, 2, 2, 4]

    # Two saved runs can be compared without the map.
    first = one.scenario.instance
    saved = replace(first, travel=replace(first.travel, roads=replace(first.travel.roads, survey=None)))
    with pytest.raises(lrpsim.InputError, match="roads again"):
        with_sites_of(replace(one.scenario, instance=saved), four.design)
    joined = replace(one.scenario, instance=knowing_the_roads(saved, [four.scenario.instance]))
    both, designs = on_one_map(joined, [one.design, four.design])
    totals = [lrpsim.simulate(both, design, 1).summary.total for design in designs]
    assert totals == pytest.approx([one.summary.total, 400])
