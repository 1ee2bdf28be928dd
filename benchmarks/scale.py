"""Time, memory and cost of the whole job on synthetic instances. Usage: python benchmarks/scale.py [CUSTOMERS...]"""

import sys
import tempfile
import time
import warnings

from common import measure, price

import lrpsim

CASES = {1000: (10, 10), 10_000: (100, 30), 100_000: (1000, 300)}  # depots and seconds, by customers


def job(customers: int) -> None:
    depots, seconds = CASES[customers]
    scenario = lrpsim.generate(customers, depots, demand="hybrid", variability=0.2)
    began = time.perf_counter()
    solution = lrpsim.solve(scenario, time_limit=seconds)
    with tempfile.TemporaryDirectory() as folder:
        solution.save(folder)
    beyond, first = time.perf_counter() - began - solution.seconds, solution.history[0][0]
    cost = price(scenario, solution.design, 200)
    print(
        f"first design {first:.1f} s, search {solution.seconds:.1f} s, the rest {beyond:.1f} s, cost {cost:.0f}", end=""
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    if sys.argv[1:2] == ["job"]:
        job(int(sys.argv[2]))
    else:
        for customers in list(map(int, sys.argv[1:])) or CASES:
            _, megabytes, output = measure(__file__, "job", customers)
            print(f"{customers:7,} customers, feasible: {output}, peak {megabytes:.0f} MB", flush=True)
