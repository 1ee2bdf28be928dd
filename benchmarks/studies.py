"""A study's speed-up on two cores, and its overhead per run."""

import csv
import tempfile
from pathlib import Path

from common import measure

RUNS = 48


def run_study(iterations: int, workers: int, runs: int = RUNS) -> tuple[float, float]:
    """The command's seconds, and the sum of those that its runs spent searching."""
    with tempfile.TemporaryDirectory() as name:
        file = Path(name, "study.toml")
        file.write_text(f'inputs = ["example:riverside"]\nseeds = {list(range(runs))}\niterations = {iterations}\n')
        seconds = measure("-m", "lrpsim", "study", file, "--out", name, "--workers", workers)[0]
        with Path(name, "results.csv").open() as results:
            return seconds, sum(float(row["seconds"]) for row in csv.DictReader(results))


if __name__ == "__main__":
    run_study(10, 1, 1)
    fixed = run_study(10, 1, 1)[0]
    (one, searching), (two, _) = run_study(2000, 1), run_study(2000, 2)
    print(f"{RUNS} runs: {one:.1f} s on one core, {two:.1f} s on two, speed-up {one / two:.2f}")
    print(f"outside the search: {fixed:.1f} s per study, and {(one - searching - fixed) / (RUNS - 1):.2f} s per run")
