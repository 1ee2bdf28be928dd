"""What a user waits for apart from the search: starting, compiling, and finishing.

Usage: python benchmarks/startup.py [OTHER], where OTHER is the checkout of another release, to run side by side.
"""

import json
import sys
import tempfile
from pathlib import Path

from common import measure, path_of
from engines import DESIGN, NAME

AKCA = [path_of(NAME), "--demand", "hybrid", "--variability", 0.2, "--size-range", 0.25]
LARGE = [path_of("600-30-1a.json"), "--demand", "hybrid"]


def waits(checkout: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:

        def run(*arguments: object, cache: str = "riverside") -> tuple[float, float, str]:
            return measure("-Pm", "lrpsim", *arguments, NUMBA_CACHE_DIR=f"{folder}/{cache}", PYTHONPATH=str(checkout))

        found = {"--help": min(run("--help")[0] for _ in range(5))}
        for name in ("riverside", "starter", "operations"):
            found[f"first solve of example:{name}"] = run("solve", f"example:{name}", cache=name)[0]
        found["simulate, 10,000 days"] = min(run("simulate", *AKCA, DESIGN)[0] for _ in range(3))
        for name, problem in (("Akca", AKCA), ("600 customers", LARGE)):
            runs = [run("solve", *problem, "--time-limit", 3, "--out", f"{folder}/out", "--json") for _ in range(2)]
            found[f"solve beyond its search, {name}"] = min(
                whole - json.loads(out)["seconds"] for whole, _, out in runs
            )
    return found


if __name__ == "__main__":
    columns = [waits(Path(checkout).resolve()) for checkout in (Path(__file__).parents[1], *sys.argv[1:])]
    for name in columns[0]:
        print(name, *(f"{column[name]:.2f} s" for column in columns), sep=" | ")
