"""Time, memory and cost of the whole job on synthetic instances of 100, 1,000 and 10,000 customers."""

import sys
import tempfile
import time

from common import measure, price

import lrpsim

CASES = ((100, 10, 12), (1000, 50, 30), (10_000, 200, 120))


def job(customers: int, depots: int, seconds: int, method: str) -> None:
    began = time.perf_counter()
    scenario = lrpsim.generate(customers, depots, demand="hybrid", variability=0.2)
    solution = lrpsim.solve(scenario, method=method, time_limit=seconds)
    with tempfile.TemporaryDirectory() as folder:
        solution.save(folder)
    whole = time.perf_counter() - began
    cost = price(scenario, solution.design, 5000)
    print(f"search {solution.seconds:6.1f} s, with reports {whole:6.1f} s, feasible, cost {cost:10.1f}", end="")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        job(int(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), sys.argv[4])
    else:
        for case in CASES:
            for method in ("ils", "paper"):
                _, megabytes, output = measure(__file__, *case, method)
                print(f"{case[0]:6} customers, {method:5}: {output}, peak {megabytes:.0f} MB", flush=True)
