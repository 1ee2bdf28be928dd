"""What a release offers and computes, as plain values.

Run this file with a released lrpsim on the path to write its record: python tests/release_record.py FILE.json
"""

import json
import sys
import warnings

import typer

import lrpsim
from lrpsim.cli import app

MEASURES = ("opening", "vehicles", "routing", "failure", "shipping", "penalty", "total", "detours", "round_trips")
RULES = {
    "travel_variation": 0.3,
    "service_variation": 0.2,
    "docks": 1,
    "loading_time": 4,
    "breakdown_probability": 0.4,
    "repair_time": 20,
    "late_cost": 1,
    "shift_length": 150,
    "overtime_cost": 2,
}
CASES = {
    "own distributions": {},
    "correlated": {"correlation": 0.4, "growth": 1.1},
    "stochastic": {"demand": "stochastic", "variability": 3, "policy": "reactive"},
    "hybrid": {"demand": "hybrid", "variability": 3, "threshold": 0.52, "seed": 7},
    "fuzzy": {"demand": "fuzzy", "variability": 3, "seed": 2**40},
    "poisson": {"demand": "poisson", "policy": "optimal"},
    "times and docks": {"operations": RULES},
    "stock and outages": {
        "operations": RULES | {"stock": 1, "lost_sale_cost": 5, "outages": [{"depot": "N", "start": 30}]}
    },
}


def case(name):
    """A synthetic scenario with every kind of demand, and a design for it."""
    kinds = [
        {"demand": 9},
        {"demand": 11, "sd": 4},
        {"demand": 10, "sd": 5, "distribution": "normal"},
        {"demand": 8, "sd": 5, "distribution": "gamma"},
        {"demand": 12, "distribution": "poisson"},
        {"low": 2, "likely": 9, "high": 19},
        {"observed": "0 4 12 24"},
    ]
    windows = {"earliest": 20, "latest": 70} if "operations" in CASES[name] else {}
    customers = [
        {"id": f"c{k}", "x": k * 17 % 41, "y": k * k % 37} | kinds[k % 7] | (windows if k % 3 else {})
        for k in range(12)
    ]
    depots = [
        {"id": "N", "x": 10, "y": 30, "capacity": 90, "cost": 40, "unit_cost": 0.1},
        {"id": "S", "x": 25, "y": 5, "capacity": 400, "cost": 60},
    ]
    scenario = lrpsim.load(customers, depots, capacity=42, vehicle_cost=3, service_time=2, **CASES[name])
    routes = (lrpsim.Route(home, tuple(f"c{k}" for k in range(first, 12, 3))) for first, home in enumerate("NSN"))
    return scenario, lrpsim.Design((lrpsim.OpenDepot("N", 90), lrpsim.OpenDepot("S", 400)), tuple(routes))


def figures(name, engine):
    costs = lrpsim.simulate(*case(name), 12, engine=engine).costs
    return {measure: costs[measure].tolist() for measure in MEASURES}


def events(name):
    """A late day's events, a line of JSON each."""
    return [json.dumps(event) for event in lrpsim.replay(*case(name), 1_000_003)]


def offered():
    """The public names, the keys that --json prints, and each command's flags."""
    scenario, design = case("hybrid")
    solution = lrpsim.solve(scenario, iterations=5, replications=20)
    results = {
        "solution": solution,
        "candidate": solution.candidates[0],
        "summary": solution.summary,
        "simulation": lrpsim.simulate(scenario, design, 20),
        "comparison": lrpsim.compare(scenario, [design, solution.design], replications=20),
        "stress": lrpsim.stress(scenario, design, sweeps={"growth": [1]}, replications=20),
        "check": lrpsim.check(scenario),
        "threshold": lrpsim.best_threshold(scenario, design, replications=20),
        "day": lrpsim.replay(scenario, design),
    }
    lists = {"names": sorted([*lrpsim.__all__, *(f"plots.{name}" for name in lrpsim.plots.__all__)])}
    for name, result in results.items():
        lists[f"keys of {name}"] = sorted(result.to_dict())
    for name, command in typer.main.get_command(app).commands.items():
        lists[f"flags of {name}"] = sorted(flag for parameter in command.params for flag in parameter.opts)
    return lists


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    record = {
        "lists": offered(),
        "event_fields": lrpsim.Event._fields,
        "days": {name: {"figures": figures(name, "simpy"), "events": events(name)} for name in CASES},
    }
    with open(sys.argv[1], "w", encoding="utf-8") as file:
        json.dump(record, file, indent=1)
