"""Synthetic customers on real roads. It needs the extra `roads`, and the browser of the tests for `page`.

python benchmarks/roads.py legs EXTRACT      a plan's length against OSRM's routes, from the extract and from a server
python benchmarks/roads.py matrices EXTRACT  1,000 places, against a bare call of the bindings
python benchmarks/roads.py straight EXTRACT  what a design that was made on straight lines loses on the roads
python benchmarks/roads.py page EXTRACT      the replay of 200 customers, with roads and without
"""

import sys
import tempfile
import timeit
import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np
import osrm
from browser import frames_per_second
from common import price, search
from osrm_server import served

import lrpsim
from scenarios.files.roads.preparing import MAIN_ROADS, NETWORK, prepared


def tables(extract: Path, customers: int, depots: int, seed: int = 0) -> tuple[list[dict], list[dict]]:
    """Places within some 60 m of the main roads, but not at the edge of the map."""
    rng = np.random.default_rng(seed)
    with np.load(prepared(extract, "car") / MAIN_ROADS) as stored:
        points = stored["points"][np.repeat(stored["classes"], stored["sizes"]) > 1]
    low, high = np.quantile(points, [0.02, 0.98], axis=0)
    points = points[((points > low) & (points < high)).all(axis=1)]
    chosen = (
        rng.choice(points, customers + depots, replace=False) + rng.normal(0, 3e-4, (customers + depots, 2))
    ).round(6)
    rows = [{"id": f"P{k}", "lon": lon, "lat": lat} for k, (lon, lat) in enumerate(chosen.tolist())]
    demands = rng.integers(5, 25, customers).tolist()
    sites = [row | {"capacity": 10 * customers, "cost": 15} for row in rows[customers:]]
    return [row | {"demand": demand} for row, demand in zip(rows, demands, strict=False)], sites


def loaded(places: tuple, roads: Path | str | None, **settings: object) -> lrpsim.Scenario:
    """A few places lie on one-way roads that the map's edge cuts off, and are served from the next road."""
    return lrpsim.load(*places, capacity=200, **({"roads": roads, "max_snap": 1000} if roads else {}), **settings)


def engine_of(extract: Path) -> osrm.OSRM:
    return osrm.OSRM(storage_config=str(prepared(extract, "car") / NETWORK), algorithm="CH", use_shared_memory=False)


def legs(extract: Path) -> None:
    places, engine = tables(extract, 200, 6), engine_of(extract)
    with served(prepared(extract, "car") / NETWORK) as address:
        for roads in (extract, address):
            scenario = loaded(places, roads)
            design, instance = search(scenario, 3), scenario.instance
            ends = (instance.points[list(leg)].tolist() for r in design.routes for leg in pairwise(instance.path(r)))
            replies = (engine.Route(osrm.RouteParameters(coordinates=list(map(tuple, pair)))) for pair in ends)
            theirs = sum(reply["routes"][0]["distance"] for reply in replies) / 1000
            ours = lrpsim.simulate(scenario, design, 1).summary.routing
            print(f"{instance.travel.roads.source}: {ours:.3f} km against {theirs:.3f}, {ours / theirs - 1:+.3%}")


def matrices(extract: Path) -> None:
    places, engine = tables(extract, 990, 10), engine_of(extract)
    points = [(row["lon"], row["lat"]) for table in places for row in table]

    def call() -> object:
        return engine.Table(osrm.TableParameters(coordinates=points, annotations=["all"], generate_hints=False))

    def read() -> None:
        reply = call()
        for key in ("distances", "durations"):
            np.array([np.fromiter(row, float, len(row)) for row in reply[key]])

    with served(prepared(extract, "car") / NETWORK) as address:
        jobs = {"the bare call": call, "with its reply as arrays": read}
        jobs["load"] = lambda: loaded(places, extract)
        jobs["load from a server"] = lambda: loaded(places, address)
        for name, job in jobs.items():
            print(f"{name}: {min(timeit.repeat(job, number=1, repeat=5)):.2f} s")


def _turned_for(scenario: lrpsim.Scenario, design: lrpsim.Design) -> lrpsim.Design:
    def length(route: lrpsim.Route) -> float:
        path = np.array(scenario.instance.path(route))
        return float(scenario.instance.distance(path[:-1], path[1:]).sum())

    return lrpsim.Design(design.depots, tuple(min(route, route.turned(), key=length) for route in design.routes))


def straight(extract: Path) -> None:
    """The straight lines get the roads' usual factor, and each of their routes its better direction on the roads."""
    losses = []
    for seed in range(3):
        places = tables(extract, 100, 8, seed)
        real, plain = (loaded(places, roads) for roads in (extract, None))
        nodes = np.arange(len(real.instance.places))
        lengths = [one.instance.distance(nodes[:, None], nodes)[nodes[:, None] != nodes] for one in (real, plain)]
        factor = float(np.median(lengths[0] / lengths[1]))
        naive = search(lrpsim.load(plain, road_factor=factor), 5)
        losses.append(price(real, _turned_for(real, naive)) / price(real, search(real, 5)) - 1)
        print(
            f"seed {seed}: roads are {factor:.2f} times as long; the design for straight lines loses {losses[-1]:.1%}"
        )
    print(f"on average {np.mean(losses):.1%}")


def page(extract: Path) -> None:
    places = tables(extract, 200, 6)
    scenarios = [loaded(places, r, demand="stochastic", variability=3) for r in (extract, None)]
    design = search(scenarios[0], 3)
    for scenario, name in zip(scenarios, ("on roads", "on straight lines"), strict=True):
        with tempfile.TemporaryDirectory() as folder:
            first, *others = (lrpsim.replay(scenario, design, day) for day in ("median", "p95", "worst"))
            first.write_html(path := Path(folder, "replay.html"), *others)
            print(f"{name}: {path.stat().st_size / 1e6:.2f} MB, {frames_per_second(path):.0f} frames a second")


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in ("legs", "matrices", "straight", "page"):
        sys.exit(__doc__)
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    globals()[sys.argv[1]](Path(sys.argv[2]))
