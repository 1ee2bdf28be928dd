"""Running a design for many days on the engine that suits its scenario."""

import math
from dataclasses import replace

from des.compiled.engine import run
from des.compiled.evaluator import evaluate
from des.hazards import chances_of
from des.itinerary import Itinerary
from des.model import Model
from des.processes.engine import Engine
from des.results import statistics
from des.results.days import Days
from des.results.tally import tally
from des.sampling.streams import Stream
from scenarios.demand.own_model import USUAL_DAYS
from scenarios.errors import InputError, check_choice
from scenarios.model.design import Design
from scenarios.model.policy import policy_name

ENGINES = ("auto", "simpy", "compiled")
_TRIAL_SECONDS = 0.04
# Under operating rules each day has a fixed overhead, which the count of visits misses in a small scenario.
_MOST_OPERATED_TRIAL_DAYS = 15_000
_CLEAR_GAIN = 1.5  # standard errors
_VISITS_PER_SECOND = {  # by engine, and by whether there are operating rules
    ("compiled", False): 100e6,
    ("compiled", True): 15e6,
    ("simpy", False): 120e3,
    ("simpy", True): 40e3,
}


def choose_engine(model: Model, engine: str) -> str:
    """Return `simpy` or `compiled`. Raises InputError if `compiled` is asked for and cannot express the scenario."""
    check_choice("engine", engine, ENGINES)
    if engine == "compiled" and model.needs_simpy:
        raise InputError(
            f"The engine compiled cannot be used, because {model.needs_simpy}. Set engine to simpy or auto."
        )
    return "simpy" if engine == "simpy" or model.needs_simpy else "compiled"


def run_days(itinerary: Itinerary, stream: int, first: int, count: int, engine: str = "auto", workers: int = 1) -> Days:
    """Simulate replications `first` to `first + count - 1` in this process. SimPy uses only one worker."""
    if choose_engine(itinerary.model, engine) == "compiled":
        days = _compiled(itinerary, stream, first, count, workers)
    else:
        days = tally(Engine(itinerary, stream).days(first, count))
    return described(days, itinerary)


def described(days: Days, itinerary: Itinerary) -> Days:
    """Add to `days` what their events do not say: what else could have happened, and which policy ran."""
    requested = policy_name(itinerary.model.scenario.policy)
    days = replace(days, policy=itinerary.policy, requested_policy=requested, controller=itinerary.controller)
    return replace(days, chances=chances_of(itinerary))


def _compiled(itinerary: Itinerary, stream: int, first: int, count: int, workers: int = 1) -> Days:
    return (run if itinerary.operated else evaluate)(itinerary, stream, first, count, workers)


def lay_out(model: Model, design: Design) -> Itinerary:
    """Return a design's itinerary, with its policy's thresholds. Raises InputError if the design cannot be driven.

    The dynamic programme behind `optimal` knows neither correlation nor operating rules, and may round loads. So its
    thresholds are simulated against those of the other built-in policies, which replace them if clearly cheaper.
    """
    best = Itinerary(model, design)
    if model.scenario.policy != "optimal":
        return best
    if model.collects_only:  # the same trial as that of the mirror image, so that both cost the same
        return best.under_policy(lay_out(model.mirror, best.design).policy)
    count = _days_on("compiled", model, _TRIAL_SECONDS, _MOST_OPERATED_TRIAL_DAYS if best.operated else 200_000)
    totals = _compiled(best, Stream.POLICY, 0, count).total
    for rival in (best.under_policy("reactive"), best.under_policy("paper")):
        rival_totals = _compiled(rival, Stream.POLICY, 0, count).total
        gain = statistics.mean((totals - rival_totals).round(9))
        if gain.value > _CLEAR_GAIN * (gain.se or 0):
            best = rival
            totals = rival_totals
    return best


def affordable_days(model: Model, seconds: float, engine: str = "auto", most: int = 200_000) -> int:
    """Return a round number of days that takes about that long on one core.

    The number depends on sizes alone, and not on the machine, so that results repeat.
    """
    return _days_on(choose_engine(model, engine), model, seconds, most)


def _days_on(chosen: str, model: Model, seconds: float, most: int) -> int:
    scenario = model.scenario
    if scenario.demand_model is not None:
        most = min(most, USUAL_DAYS)
    if not scenario.traits.is_random and isinstance(scenario.policy, str):
        if chosen == "simpy":
            return 1
        most = 1000
    days = seconds * _VISITS_PER_SECOND[chosen, scenario.traits.has_operations] / len(scenario.nominal)
    days = min(days, 5000 if chosen == "simpy" else most)
    fewest = 2 if days > 0.5 else 1
    if chosen == "simpy" and model.needs_simpy:
        fewest = 10
    return _to_one_significant_digit(max(days, fewest))


def _to_one_significant_digit(number: float) -> int:
    """Round a number of at least 1, so that 3,720 becomes 4,000."""
    exponent = math.floor(math.log10(number))
    return int(round(number, -exponent))
