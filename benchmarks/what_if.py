"""How long a what-if takes in the stepper, and what the prepared branches add to a page. The cases are synthetic."""

import io
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from statistics import median

from operating_scenarios import synthetic

import lrpsim
from lrpsim.cli.stepper import step_through
from lrpsim.jobs.day_choice import SHOWCASE
from lrpsim.jobs.replay import replays
from lrpsim.views.pages.player import replay_page
from lrpsim.views.records.day import PlayedDay


def seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return median(times)


def answer_times(day: lrpsim.Replay, key: str) -> list[float]:
    """From the key to the next prompt, at each of the day's first decisions."""
    keys, times = ["d", key, "r"] * 10 + ["q"], list[float]()

    def ask(_: str) -> str:
        times.append(time.perf_counter())
        return keys[len(times) - 1]

    with redirect_stdout(io.StringIO()):
        step_through(day, ask)
    return [times[k + 1] - times[k] for k in range(1, len(times) - 1, 3)]


def measure(name: str, scenario: lrpsim.Scenario) -> None:
    design = lrpsim.solve(scenario, time_limit=3).design
    days = replays(scenario, design, SHOWCASE, None, None)
    other, weigh = (answer_times(days[-1].following(None), key) for key in "ow")

    def page(days: list[lrpsim.Replay], with_branches: bool) -> str:
        return replay_page(
            [d.record if with_branches else PlayedDay(d.events, scenario, design, d.label) for d in days]
        )

    def ratio(chosen: Callable[[], list[lrpsim.Replay]], repeats: int) -> float:
        return seconds(lambda: page(chosen(), True), repeats) / seconds(lambda: page(chosen(), False), repeats)

    print(f"{name}: a what-if in {median(other):.3f} s, at most {max(other):.3f} s; weighed in {median(weigh):.2f} s")
    print(
        f"  {sum(len(day.record.branches) for day in days)} branches make the page "
        f"{len(page(days, True)) / len(page(days, False)):.2f} times as large. Writing it takes "
        f"{ratio(lambda: replays(scenario, design, SHOWCASE, None, None), 5):.2f} times as long, and "
        f"{ratio(lambda: days, 15):.2f} times if its days have been chosen and run already"
    )


if __name__ == "__main__":
    measure("100 customers", lrpsim.generate(100, 8, demand="hybrid", variability=2))
    measure("100 customers under all operating rules", synthetic("mixed", 100, 8, 0))
    measure("example:operations", lrpsim.load("example:operations"))
