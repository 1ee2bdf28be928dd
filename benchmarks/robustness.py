"""Sobol indices, breaking points and rare days against known answers.

Usage: forms [SEEDS] | demo | grid | rare poisson|outages [SEEDS [SMALLEST_CHANCE]] | memory
"""

import json
import sys
import tempfile
import time
import warnings
from itertools import product

import numpy as np
from closed_forms import CASES, grid_distance, one_customer, poisson_sum, true_indices, two_outages
from common import measure

import lrpsim

SIX_FACTORS = {
    "growth": (0.9, 1.2),
    "variability": (0.5, 2),
    "correlation": (0, 0.5),
    "distance_cost": (0.9, 1.1),
    "vehicle_cost": (0, 5),
    "unit_cost": (0, 0.05),
}
NO_SWEEP = {"growth": [1]}


def forms(seeds: str = "3") -> None:
    """The error of the indices and of the nearest distance, on costs that are known in closed form."""
    for name, case in CASES.items():
        truth = true_indices(case)
        nearest = grid_distance(case, 2001 if len(case.vary) == 2 else 301)
        errors = []
        covered = []
        ratios = []
        for seed in range(int(seeds)):
            problem = one_customer(seed=seed, **case.settings)
            found = lrpsim.stress(
                *problem, sweeps=NO_SWEEP, vary=case.vary, budget=case.budget, time_limit=1e4, workers=1
            )
            for effect in found.sensitivity:
                for estimate, value in zip((effect.first_order, effect.total_order), truth[effect.factor], strict=True):
                    errors.append(abs(estimate.value - value))
                    covered.append(estimate.low - 2e-4 <= value <= estimate.high + 2e-4)  # the midpoint rule's error
            ratios.append(found.nearest.distance / nearest - 1)
        print(
            f"{name}: largest error of an index {max(errors):.4f}, {sum(covered)} of {len(covered)} intervals cover; "
            f"distance {min(ratios):+.2%} to {max(ratios):+.2%} of the grid's"
        )


def demo_design() -> tuple[lrpsim.Scenario, lrpsim.Solution]:
    scenario = lrpsim.load("example:riverside")
    return scenario, lrpsim.solve(scenario, iterations=200, workers=1)


def demo() -> None:
    """The whole command, with six factors."""
    with tempfile.TemporaryDirectory() as folder:
        demo_design()[1].save(folder)
        flags = [f"--vary={name}={low}..{high}" for name, (low, high) in SIX_FACTORS.items()]
        seconds, _, output = measure("-m", "lrpsim", "stress", folder, *flags, "--json")
    print(f"six factors: {seconds:.1f} s, every interval within {json.loads(output)['sampling']['precision']:.3f}")


def grid() -> None:
    """The demo's breaking point against a grid, in which each point is simulated on other days.

    The cost is linear in distance_cost, so the grid has that factor's exact breaking value.
    """
    scenario, solution = demo_design()
    for names in (("growth", "distance_cost"), ("growth", "variability", "distance_cost")):
        vary = {name: SIX_FACTORS[name] for name in names}
        began = time.process_time()
        found = lrpsim.stress(
            scenario, solution.design, sweeps=NO_SWEEP, vary=vary, budget=800, time_limit=1e4, workers=1
        )
        distances = []
        for values in product(*(np.linspace(*vary[name], 31 if name == "growth" else 16) for name in names[:-1])):
            changed = lrpsim.load(scenario, seed=99, **dict(zip(names, values, strict=False)))
            summary = lrpsim.simulate(changed, solution.design, 30_000, workers=1).summary
            rate = max(1, (800 - summary.opening) / (summary.routing + summary.failure))
            moves = [(value - 1) / np.ptp(vary[name]) for name, value in zip(names, (*values, rate), strict=True)]
            distances += [np.linalg.norm(moves)] if rate <= vary["distance_cost"][1] else []
        ratio = found.nearest.distance / min(distances) - 1
        print(f"{len(names)} factors: {ratio:+.2%} of the grid's distance ({time.process_time() - began:.0f} s)")


def rare(kind: str, seeds: str = "100", smallest: str = "1e-5") -> None:
    """How many intervals of `exceeds` cover the true chance."""
    for chance in (chance for chance in (1e-2, 1e-3, 1e-4, 1e-5) if chance >= float(smallest)):
        covered = precise = 0
        for seed in range(int(seeds)):
            scenario, design, cost, truth = {"poisson": poisson_sum, "outages": two_outages}[kind](chance, seed)
            found = lrpsim.simulate(scenario, design, exceeds=cost, time_limit=1e4, workers=1).exceedance
            covered += found.low <= truth <= found.high
            precise += found.is_precise
        print(f"{kind}, chance {truth:.2g}: {covered} of {seeds} cover, {precise} are within 10%", flush=True)


def memory() -> None:
    """The peak memory of a process, as the number of days grows."""
    for chance in (1e-4, 1e-5, 1e-6):
        code = (
            f"import sys; sys.path[:0] = {sys.path[:1]}; import lrpsim; from closed_forms import poisson_sum; "
            f"s, d, cost, _ = poisson_sum({chance}, 0); "
            "print(lrpsim.simulate(s, d, exceeds=cost, time_limit=1e4, workers=1).exceedance.days)"
        )
        _, megabytes, days = measure("-c", code)
        print(f"{int(days):,} days: {megabytes:.0f} MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    {"forms": forms, "demo": demo, "grid": grid, "rare": rare, "memory": memory}[sys.argv[1]](*sys.argv[2:])
