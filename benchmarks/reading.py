"""Time and memory for reading synthetic tables of the usual size, and of ten times that."""

import datetime
import tempfile
from pathlib import Path

import numpy as np
from common import measure

READ = """
import resource, sys, time
from lrpsim import load
load("example:starter")
before, began = resource.getrusage(0).ru_maxrss, time.perf_counter()
load(sys.argv[1] + "/c.csv", sys.argv[1] + "/d.csv", orders=sys.argv[1] + "/o.csv", capacity=500)
print(f"{time.perf_counter() - began:.2f} s, {(resource.getrusage(0).ru_maxrss - before) / 1024:.0f} MB more", end="")
"""


def write_tables(folder: Path, customers: int) -> None:
    rng, days = np.random.default_rng(0), [datetime.date(2025, 1, 1) + datetime.timedelta(k) for k in range(250)]
    with (folder / "c.csv").open("w") as file:
        file.write("id,x,y,demand\n")
        file.writelines(f"C{k},{x:.2f},{y:.2f},20\n" for k, (x, y) in enumerate(rng.uniform(0, 999, (customers, 2))))
    with (folder / "d.csv").open("w") as file:
        file.write("id,x,y,capacity,cost\n")
        file.writelines(f"D{k},{k % 999},{7 * k % 999},9000,100\n" for k in range(customers // 10))
    with (folder / "o.csv").open("w") as file:
        file.write("date,customer,quantity\n")
        for day in days:
            file.writelines(
                f"{day},C{k},{quantity}\n" for k, quantity in enumerate(rng.poisson(20, customers).tolist())
            )


if __name__ == "__main__":
    for count in (2000, 20_000):
        with tempfile.TemporaryDirectory() as name:
            write_tables(Path(name), count)
            print(f"{count:,} customers, {count // 10:,} sites, {250 * count:,} orders: {measure('-c', READ, name)[2]}")
