"""Compiling every kernel in advance, by solving a tiny problem of each kind."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from des.sampling.streams import uniforms
from lrpsim.jobs.backtest import backtest
from lrpsim.jobs.bound import bound
from lrpsim.jobs.load import generate, load
from lrpsim.jobs.replay import replay
from lrpsim.jobs.solve import Solution, solve
from lrpsim_jit.folders import writable_folder
from optimizer.methods.large.parameters import LARGE
from scenarios.errors import InputError, InputWarning
from scenarios.model.scenario import Scenario

_NO_FOLDER = (
    "No cache folder can be written, so the compiled code cannot be kept. "
    "Set the environment variable NUMBA_CACHE_DIR to a folder that you may write to."
)


def compile_all(progress: Callable[[str, float], None]) -> Path:
    """Compile the kernels that are not in the cache yet, and return the folder below which they are kept.

    `progress` gets the name of each step and the share of the steps done. Raises InputError if nothing can be kept.
    """
    folder = writable_folder(uniforms)
    if folder is None:
        raise InputError(_NO_FOLDER)
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they would concern the tiny problems
        for done, (name, step) in enumerate(_STEPS.items()):
            progress(f"compiling for {name}", done / len(_STEPS))
            step()
    is_in_the_installation = folder.name == "__pycache__"
    return Path(__file__).parents[2] if is_in_the_installation else folder.parent


def _tiny(**settings: Any) -> Scenario:
    return generate(6, 2, demand="hybrid", variability=3, capacity=70, **settings)


def _solve(scenario: Scenario, **search: Any) -> Solution:
    return solve(scenario, iterations=5, replications=2, workers=1, elite=1, **search)


def _uncertain_demand() -> None:
    for policy in ("paper", "optimal", "fuzzy"):
        solution = _solve(_tiny(policy=policy))
        replay(solution.scenario, solution.design)
    _tiny().controller.evaluate(demand=0, load=0)


def _other_methods() -> None:
    _solve(_tiny(), method="paper")
    _solve(generate(4, 2), method="exact")


def _operating_rules() -> None:
    solution = _solve(_tiny(operations={"stock": 1, "lost_sale_cost": 5, "travel_variation": 0.1}))
    replay(solution.scenario, solution.design)


def _vehicle_rules() -> None:
    _solve(_tiny(max_stops=3))


def _route_rules() -> None:
    _solve(_tiny(return_to_depot=False, speed_profile=[[10, 0.5]], time_cost=1))


def _order_history() -> None:
    orders = [
        {"date": f"2026-01-{day:02}", "customer": str(customer), "quantity": 5 + day * customer % 20}
        for day in range(1, 29)
        for customer in range(1, 7)
    ]
    solution = _solve(load(generate(6, 2, capacity=70), orders=orders))
    backtest(solution.scenario, solution.design, workers=1)


_STEPS: dict[str, Callable[[], object]] = {
    "uncertain demand": _uncertain_demand,
    "the methods paper and exact": _other_methods,
    "fleets and operating rules": _operating_rules,
    "volumes, breaks and other rules of vehicles": _vehicle_rules,
    "pickups, open routes, shifts and rush hours": _route_rules,
    "order histories": _order_history,
    "daily routes": lambda: _solve(_tiny(routes="daily", daily_effort=2)),
    "large networks": lambda: _solve(generate(LARGE + 1, 4)),
    "lower bounds": lambda: bound(generate(6, 2, capacity=70), time_limit=5),
}
