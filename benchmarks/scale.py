"""Time, memory and cost of the whole job on synthetic instances. Usage: python benchmarks/scale.py [CUSTOMERS...]

With `first`, it only times the first designs. With `client`, it times the workbook and the cost to serve.
"""

import sys
import tempfile
import time
import warnings
from pathlib import Path

from common import measure, price

import lrpsim
from des.cost_to_serve import CustomerCost, cost_to_serve
from des.model import Model
from lrpsim.jobs.garbage_collection import rarely_collecting
from lrpsim.views.pages.pictures import picture
from lrpsim.views.plots.maps import cost_map
from lrpsim.views.workbook.solution import solution_sheets
from lrpsim.views.workbook.writing import write_workbook
from optimizer.problem.settings import SearchSettings, worker_count
from optimizer.selection import optimize
from scenarios.files.documents import write_table

CASES = {1000: (10, 10), 10_000: (100, 30), 100_000: (1000, 300)}  # depots and seconds, by customers


def job(customers: int) -> None:
    depots, seconds = CASES[customers]
    scenario = lrpsim.generate(customers, depots, demand="hybrid", variability=0.2, depot_sizing="average_day")
    began = time.perf_counter()
    solution = lrpsim.solve(scenario, time_limit=seconds)
    with tempfile.TemporaryDirectory() as folder:
        solution.save(folder)
    beyond = time.perf_counter() - began - solution.seconds
    cost = price(scenario, solution.design, 200)
    print(f"search {solution.seconds:.1f} s, the rest {beyond:.1f} s, cost {cost:.0f}", end="")


def client_output(customers: int) -> None:
    """Compare the time of a saved `solve` with the part of it that the output for a client takes."""
    depots, seconds = CASES[customers]
    scenario = lrpsim.generate(customers, depots, demand="hybrid", variability=0.2, depot_sizing="average_day")
    began = time.perf_counter()
    solution = lrpsim.solve(scenario, time_limit=seconds)
    with tempfile.TemporaryDirectory() as folder, rarely_collecting():
        solution.save(folder)
        whole = time.perf_counter() - began
        began = time.perf_counter()
        costs = cost_to_serve(scenario, solution.design, solution.summary)
        write_table(Path(folder, "costs.csv"), CustomerCost._fields, costs)
        write_workbook(Path(folder, "book.xlsx"), solution_sheets(solution, {}, ()))
        for _ in ("in total", "per unit"):
            picture(cost_map(scenario, solution.design, {one.customer: one.cost for one in costs}, ""), False)
        extra = time.perf_counter() - began
    print(
        f"{whole:.1f} s in all, of which {extra:.1f} s for the client's output: it adds {extra / (whole - extra):.1%}"
    )


@rarely_collecting()  # as in solve
def first_design(customers: int) -> float:
    scenario = lrpsim.generate(
        customers, CASES[customers][0], demand="hybrid", variability=0.2, depot_sizing="average_day"
    )
    return optimize(Model(scenario), SearchSettings(iterations=1, elite=1), worker_count(None)).history[0][0]


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrpsim.InputWarning)
    if sys.argv[1:2] == ["job"]:
        job(int(sys.argv[2]))
    elif sys.argv[1:] == ["client"]:
        client_output(10_000)
    elif sys.argv[1:] == ["first"]:
        small, large = min(first_design(10_000) for _ in range(2)), first_design(100_000)
        print(f"10,000 customers {small:.2f} s, 100,000 customers {large:.2f} s: {large / small:.1f} times")
    else:
        for customers in list(map(int, sys.argv[1:])) or CASES:
            _, megabytes, output = measure(__file__, "job", customers)
            print(f"{customers:7,} customers, feasible: {output}, peak {megabytes:.0f} MB", flush=True)
