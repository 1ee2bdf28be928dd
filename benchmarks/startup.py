"""What a user waits for apart from the search: starting, compiling, and finishing."""

import json
import tempfile

from common import measure, path_of
from engines import DESIGN, NAME

AKCA = [path_of(NAME), "--demand", "hybrid", "--variability", 0.2, "--size-range", 0.25]
LARGE = [path_of("600-30-1a.json"), "--demand", "hybrid"]


def main() -> None:
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as out:

        def run(*arguments: object, cache: str = cache) -> tuple[float, float, str]:
            return measure("-m", "lrpsim", *arguments, NUMBA_CACHE_DIR=cache)

        first, second = (run("solve", *AKCA, "--iterations", 10)[0] for _ in range(2))
        print(f"first compilation: {first - second:.1f} s")
        with tempfile.TemporaryDirectory() as other:
            first, second = (run("solve", "example:operations", "--iterations", 10, cache=other)[0] for _ in range(2))
        print(f"first compilation with operating rules: {first - second:.1f} s")
        print(f"--help: {min(run('--help')[0] for _ in range(5)):.2f} s")
        print(f"simulate, 10,000 days: {min(run('simulate', *AKCA, DESIGN)[0] for _ in range(3)):.2f} s")
        for name, problem in (("Akca", AKCA), ("600 customers", LARGE)):
            seconds, _, output = run("solve", *problem, "--time-limit", 5, "--out", out, "--json")
            print(f"{name}: solve takes {seconds - json.loads(output)['seconds']:.1f} s more than its search")


if __name__ == "__main__":
    main()
