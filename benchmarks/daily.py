"""Routes that are planned each morning.

python benchmarks/daily.py peer SCENARIO [FIRST:END] [EFFORT...]
                                                       recorded days (by default 0:20), against PyVRP with 1 s for each
python benchmarks/daily.py speed [EFFORT...]           synthetic days of 100 orders, against a long search
python benchmarks/daily.py depots [SCENARIO...]        solve against trying every set of depots, also on generated cases
python benchmarks/daily.py network SCENARIO [SECONDS]  the network for daily routes against that for fixed ones
"""

import sys
import time
import warnings
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pyvrp
from common import FRESH_SEED, search, side_by_side
from pyvrp.stop import MaxRuntime

import lrpsim
from des.model import Model
from des.results import statistics
from optimizer.daily.plans import DailyPlans
from scenarios.demand.distributions import Observed
from scenarios.model.instance import UNLIMITED, Size

SCALE = 1000  # PyVRP needs whole numbers


def with_free_depots(scenario: lrpsim.Scenario, count: int) -> tuple[lrpsim.Scenario, lrpsim.Design]:
    """The first few, without a limit, since PyVRP has none. Only the routes then cost anything."""
    depots = tuple(replace(depot, sizes=(Size(UNLIMITED, 0.0),)) for depot in scenario.instance.depots)
    scenario = replace(scenario, instance=replace(scenario.instance, depots=depots), routes="daily")
    return scenario, lrpsim.Design(tuple(lrpsim.OpenDepot(depot.id, UNLIMITED) for depot in depots[:count]), ())


def timed(scenario: lrpsim.Scenario, design: lrpsim.Design, orders: np.ndarray, effort: int) -> tuple[float, float]:
    """The mean cost and the seconds of a day on one core, with the master plan and the day's simulation."""
    DailyPlans(Model(scenario), design, 1).days_with(orders, 0)
    began = time.perf_counter()
    days = DailyPlans(Model(scenario), design, effort).days_with(orders, 0)
    assert not days.columns["lost"].any()
    return float(days.total.mean()), (time.perf_counter() - began) / len(orders)


def rival(scenario: lrpsim.Scenario, depots: int, orders: np.ndarray) -> float:
    """What exceeds a vehicle goes in whole loads from the nearest depot, as it does with us."""
    instance, ordering = scenario.instance, np.flatnonzero(orders)
    whole, homes = np.ceil(orders / instance.capacity - 1).clip(0), len(orders) + np.arange(depots)
    trips = instance.vehicle_cost + 2 * instance.cost(homes[:, None], np.arange(len(orders))).min(axis=0)
    orders = orders - whole * instance.capacity
    nodes = np.r_[len(orders) + np.arange(depots), ordering]
    exact = instance.cost(nodes[:, None], nodes)
    distances, sizes = np.rint(SCALE * exact).astype(np.int64), [round(SCALE * instance.capacity)]
    clients = [pyvrp.Client(depots + k, [round(SCALE * orders[node])]) for k, node in enumerate(ordering)]
    cost = round(SCALE * instance.vehicle_cost)
    types = [pyvrp.VehicleType(len(clients), sizes, k, k, fixed_cost=cost) for k in range(depots)]
    places = [pyvrp.Location(x, y) for x, y in instance.points[nodes].tolist()]
    data = pyvrp.ProblemData(places, clients, list(map(pyvrp.Depot, range(depots))), types, [distances], [distances])
    return whole @ trips + pyvrp.solve(data, MaxRuntime(1), seed=0, collect_stats=False).cost() / SCALE


def peer(source: str, *efforts: str) -> None:
    days = slice(0, 20)
    if efforts and ":" in efforts[0]:
        days = slice(*map(int, efforts[0].split(":")))
        efforts = efforts[1:]
    scenario, design = with_free_depots(lrpsim.load(source), 3)
    orders = scenario.instance.history.quantities[days]
    theirs = np.mean([rival(scenario, 3, row) for row in orders])
    print(f"{(orders > 0).sum(axis=1).mean():.0f} orders a day; PyVRP {theirs:.2f} in 1 s")
    for effort in map(int, efforts or (300, 600)):
        cost, seconds = timed(scenario, design, orders, effort)
        print(f"effort {effort}: {cost / theirs - 1:+.2%} in {seconds:.3f} s")


def speed(*efforts: str) -> None:
    cases = [
        with_free_depots(lrpsim.generate(100, 5, seed, demand="stochastic", variability=2), 3) for seed in range(3)
    ]
    days = [DailyPlans(Model(scenario), design).orders(0, 0, 40) for scenario, design in cases]
    long = [timed(*case, orders, 5000)[0] for case, orders in zip(cases, days, strict=True)]
    for effort in map(int, efforts or (15, 50, 100, 300)):
        costs, seconds = np.array([timed(*case, orders, effort) for case, orders in zip(cases, days, strict=True)]).T
        print(f"effort {effort}: {np.mean(costs / long) - 1:+.2%}, {1 / seconds.mean():.0f} days a second")


def occasional(seed: int) -> lrpsim.Scenario:
    """Synthetic: 40 customers who order on half of the days, and five or six depots that cost a third of the usual."""
    instance = lrpsim.generate(40, 5 + seed % 2, seed).instance
    amounts = (Observed((0, 0, c.demand, 3 * c.demand)) for c in instance.customers)
    customers = tuple(replace(c, distribution=d) for c, d in zip(instance.customers, amounts, strict=True))
    depots = tuple(replace(d, sizes=(d.sizes[0]._replace(cost=d.sizes[0].cost / 3),)) for d in instance.depots)
    return lrpsim.load(replace(instance, name=f"generated {seed}", customers=customers, depots=depots))


def _totals(scenario: lrpsim.Scenario, days: int, depots: tuple) -> np.ndarray:
    return DailyPlans(Model(replace(scenario, seed=FRESH_SEED)), lrpsim.Design(depots, ())).days(0, 0, days).total


def depots(*sources: str) -> None:
    """Every set has 60 fresh days, and the best three and ours then have 400."""
    for scenario in (*map(lrpsim.load, sources), *map(occasional, range(4))):
        scenario = replace(scenario, routes="daily")
        ours = search(scenario, None).depots
        sites = [lrpsim.OpenDepot(id_, sizes[-1].capacity) for id_, sizes in scenario.offers.items()]
        sets = [chosen for count in range(1, len(sites) + 1) for chosen in combinations(sites, count)]
        means = [totals.mean() for totals in side_by_side(partial(_totals, scenario, 60), sets)]
        close = list({ours, *(sets[k] for k in np.argsort(means)[:3])})
        totals = dict(zip(close, side_by_side(partial(_totals, scenario, 400), close), strict=True))
        best, second = sorted(close, key=lambda chosen: totals[chosen].mean())[:2]
        gap = statistics.mean(totals[second if ours == best else ours] - totals[best])
        verdict = "the best; the second costs" if ours == best else f"not {[d.id for d in best]}, and costs"
        more = f"{gap.value:.1f} ± {gap.high - gap.value:.1f} more"
        print(f"{scenario.instance.name}: {[d.id for d in ours]}, {verdict} {more}", flush=True)


def network(source: str, seconds: str = "60") -> None:
    scenario = lrpsim.load(source, routes="daily")
    designs = {way: search(replace(scenario, routes=way), float(seconds)) for way in ("daily", "fixed")}
    print({way: dict(design.depots) for way, design in designs.items()})
    print(lrpsim.compare(replace(scenario, seed=FRESH_SEED), designs, replications=4000))


if __name__ == "__main__":
    if not (job := {"peer": peer, "speed": speed, "depots": depots, "network": network}.get("".join(sys.argv[1:2]))):
        sys.exit(__doc__)
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    job(*sys.argv[2:])
