"""A curve of 8 points against one `solve`, and each point against a long `solve` for that number of depots alone.

python benchmarks/curve.py SCENARIO [LONG_SECONDS] [SETTING=VALUE...]

The curve covers 1 to 8 depots. Both commands run with their default effort, and write their output folders.
"""

import json
import sys
import tempfile
from pathlib import Path

from common import measure, price

import lrpsim
from des.model import Model
from lrpsim.jobs.solve import for_a_search
from lrpsim.jobs.steered_search import best_designs
from optimizer.problem.settings import SearchSettings, worker_count

POINTS = 8
DAYS = 50_000


def run(command: str, source: str, out: Path, settings: list[str]) -> tuple[float, dict]:
    flags = [word for setting in settings for word in ("--set", setting)]
    seconds, _, output = measure("-m", "lrpsim", command, source, "--out", out, "--json", *flags)
    return seconds, json.loads(output)


def gap(folder: Path, seconds: float) -> float:
    """How much more a point costs than the result of a long search, on the same fresh days."""
    scenario = lrpsim.load(folder)
    ours = price(scenario, lrpsim.load_design(folder, scenario), DAYS)
    model = Model(for_a_search(scenario, {}))
    design = best_designs(model, SearchSettings(time_limit=seconds), worker_count(None)).designs[0]
    return ours / price(scenario, design, DAYS) - 1


def main(source: str, long_seconds: str = "30", *settings: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        measure("-m", "lrpsim", "solve", source, "--iterations", 1)  # so that neither command has to compile
        solving, _ = run("solve", source, out / "solve", list(settings))
        seconds, curve = run("curve", source, out / "curve", [*settings, "min_depots=1", f"max_depots={POINTS}"])
        print(f"solve {solving:.1f} s, curve {seconds:.1f} s: {seconds / solving:.2f} times", flush=True)
        for point in curve["points"]:
            result = point["error"] or f"{point['total']:,.0f}"
            if point["total"] and float(long_seconds):
                result += f", {gap(out / 'curve' / point['folder'], float(long_seconds)):+.2%} against a long solve"
            print(f"{point['depots']} depots: {result}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
