"""Running a search that the user wrote: a function of a scenario and a `Task` that yields designs."""

import ctypes
import math
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path

import numpy as np

from des.busy_days import enlarged
from des.feasibility import is_feasible, violations
from des.itinerary import Itinerary
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import affordable_days, run_days
from lrpsim_jit import Array
from optimizer.methods.found import Found, nothing_found
from optimizer.methods.near_miss import closest_attempt
from optimizer.methods.warm_up import compile_engine
from optimizer.problem.budget import Budget
from optimizer.problem.objective import Objective
from optimizer.problem.settings import SearchSettings
from scenarios.errors import InputError, warn
from scenarios.model.design import Design, Route
from scenarios.model.scenario import Scenario
from scenarios.model.variants import at_means
from scenarios.routes.feasibility import defects, opens_as_forced
from scenarios.routes.violations import design_violations

_PRICING_SECONDS = 0.003  # for simulating one design
_MOST_DAYS = 8192
_GRACE_SECONDS = 2.0  # beyond the time limit, so that the method can finish a step
_GRACE_SHARE = 0.2  # of the time limit, if that is longer
_KEPT_ATTEMPTS = 100  # the latest infeasible designs, which explain a failure
_SPARE_CANDIDATES = 3  # designs beyond the elite that go on to selection


class Task:
    """What your own method receives beside the scenario: a `seed`, its budget, the costs, and a way to price designs.

    `iterations`, if set, is the most designs that the method may yield.
    """

    def __init__(self, model: Model, settings: SearchSettings, budget: Budget) -> None:
        self.seed = model.scenario.seed
        self.iterations = settings.iterations
        self._model = model
        self._budget = budget
        self._objective = Objective(settings.risk_weight, settings.risk_level)
        self._days = affordable_days(model, _PRICING_SECONDS, most=_MOST_DAYS)

    @property
    def time_left(self) -> float:
        """The seconds that remain: infinite if only `iterations` limits the search, and 0 after Ctrl-C."""
        return 0.0 if self._budget.expired else self._budget.seconds - self._budget.elapsed

    @cached_property
    def costs(self) -> Array:
        """The matrix of driving costs, from row to column. The customers come first, in order, and then the depots."""
        nodes = np.arange(len(self._model.scenario.instance.places))
        return self._model.scenario.instance.cost(nodes[:, None], nodes)

    def price(self, design: Design) -> float:
        """Return the design's objective on the search's days, which all designs share, or infinity if infeasible.

        With `credibility` or `depot_credibility`, the objective is the planned cost.
        """
        return self._price(_sized_for_busy_days(self._model.scenario, design), self._model.of_the_objective)

    def _price(self, design: Design, model: Model) -> float:
        if not is_feasible(self._model.scenario, design):
            return math.inf
        days = run_days(
            Itinerary(model, design), Stream.SEARCH, 0, self._days if model.scenario.traits.is_random else 1
        )
        return float(self._objective.by_day(days.total).mean())


def _sized_for_busy_days(scenario: Scenario, design: Design) -> Design:
    """Enlarge the depots of a design that is feasible on an average day, so that no method must know of busy days."""
    if not scenario.sizes_for_busy_days or any(defects(scenario, design)) or design_violations(scenario, design):
        return design
    return enlarged(scenario, design)


Method = Callable[[Scenario, Task], Iterable[Design]]


class _Stopped(BaseException):
    """Raised inside a method that has overrun its time limit."""


class _Run(threading.Thread):
    """The thread on which the method runs, so that a method that never returns cannot hold up the caller.

    `prices` holds the feasible designs. `refusal` says why the last design was refused, and `error` what was raised.
    `as_yielded` holds, for each design whose depots were enlarged, the design that the method gave.
    """

    def __init__(self, method: Method, model: Model, task: Task, budget: Budget) -> None:
        super().__init__(daemon=True)
        self._method = method
        self._scenario = model.scenario
        self._task = task
        self._budget = budget
        self.prices: dict[Design, float] = {}
        self.as_yielded: dict[Design, Design] = {}
        self.attempts: deque[Design] = deque(maxlen=_KEPT_ATTEMPTS)
        self.refusal = "It yielded no design at all"
        self.error = ""

    def run(self) -> None:
        try:
            designs = self._method(self._scenario, self._task)
            for design in [designs] if isinstance(designs, Design) else designs:
                self._evaluate(design)
                self._budget.spent += 1
                if self._budget.used >= 1:
                    return
        except BaseException as error:  # also SystemExit, which must not end a whole study
            self.error = f"{type(error).__name__}: {error}{_origin(error)}"

    def _evaluate(self, design: Design) -> None:
        """Record the price of a design that the method has yielded, or why the design is refused."""
        if not isinstance(design, Design):
            raise TypeError(f"It must yield a lrpsim.Design, not a {type(design).__name__}")
        routes = (route if isinstance(route, Route) else Route(*route) for route in design.routes)
        yielded = Design(tuple(design.depots), tuple(routes), design.safety_stock)
        design = _sized_for_busy_days(self._scenario, yielded)
        if not opens_as_forced(self._scenario, design):
            self.refusal = "The depots of its last design do not obey force_open or force_closed"
            return
        price = self._task.price(design)
        if price == math.inf:
            reason = violations(self._scenario, design)[0].rstrip(".")
            self.refusal = f"In its last design, {reason[0].lower()}{reason[1:]}"
            self.attempts.append(design)
        else:
            if design != yielded:
                self.as_yielded[design] = yielded
            self.prices[design] = price
            self._budget.record(price, lambda: design)

    def stop(self) -> None:
        """Raise `_Stopped` inside the method. That takes effect as soon as the method runs Python code."""
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self.ident or 0), ctypes.py_object(_Stopped))


def _origin(error: BaseException) -> str:
    """Return the file and line in the user's code from which the error came, as text for a message."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if frame.filename != __file__]
    return f" ({Path(theirs[0].filename).name}, line {theirs[0].lineno})" if theirs else ""


def _enlargement(name: str, yielded: Design, resized: Design) -> str:
    """Say which depots of a method's design were enlarged."""
    pairs = zip(yielded.depots, resized.depots, strict=True)
    changes = [f"{depot!r} from {old:g} to {new:g}" for (depot, old), (_, new) in pairs if new != old]
    return (
        f"{name} chose depots that are too small for busy days. In one of its best designs, lrpsim enlarged "
        f"{', '.join(changes)}. To keep your method's sizes, set depot_sizing = average_day."
    )


def search(method: Method, model: Model, settings: SearchSettings, budget: Budget) -> Found:
    """Run the user's method. Raises InputError if it fails, overruns its time or yields no feasible design."""
    scenario = model.scenario
    name = f"Your method {settings.method}"
    task = Task(model, settings, budget)
    compile_engine(model)
    budget.start()
    run = _Run(method, model, task, budget)
    run.start()
    deadline = budget.seconds + max(_GRACE_SECONDS, _GRACE_SHARE * budget.seconds)
    while run.is_alive() and budget.elapsed < deadline and not budget.interrupted:
        budget.report("searching")
        run.join(0.05)
    # The method may still be running, so take its results before stopping it.
    overran = run.is_alive()
    prices = run.prices.copy()
    error = run.error
    if overran:
        run.stop()
    if error:
        raise InputError(f"{name} failed with {error}. Correct its code.")
    if overran and not budget.interrupted:
        raise InputError(
            f"{name} overran its time limit of {budget.seconds:g} s, and was stopped. Make it yield designs more "
            "often, or raise time_limit."
        )
    if not prices:
        if budget.interrupted or closest_attempt(scenario, run.attempts):
            raise nothing_found(budget.interrupted, run.attempts)
        raise InputError(
            f"{name} gave no feasible design. {run.refusal}. Use lrpsim.violations to see which limits a design breaks."
        )
    best = sorted(prices, key=prices.__getitem__)[: settings.elite + _SPARE_CANDIDATES]
    resized = next((design for design in best if design in run.as_yielded), None)
    if resized:
        warn(_enlargement(name, run.as_yielded[resized], resized))
    mean_model = Model(at_means(scenario))
    return Found(tuple(best), min(best, key=lambda design: task._price(design, mean_model)))
