"""Running a design for many days on the engine that suits its scenario."""

from des.compiled.engine import run
from des.compiled.evaluator import evaluate
from des.itinerary import Itinerary, Model
from des.processes.engine import Engine
from des.results.days import Days
from des.results.tally import tally
from scenarios.errors import InputError, check_choice

ENGINES = ("auto", "simpy", "compiled")
_VISITS_PER_SECOND = {  # by engine, and by whether there are operating rules
    ("compiled", False): 100e6,
    ("compiled", True): 15e6,
    ("simpy", False): 120e3,
    ("simpy", True): 40e3,
}


def choose_engine(model: Model, engine: str) -> str:
    """Raises InputError if the compiled engine is asked for and cannot express the scenario."""
    check_choice("engine", engine, ENGINES)
    if engine == "compiled" and model.needs_simpy:
        raise InputError(f"engine compiled cannot be used, because {model.needs_simpy}; use simpy or auto")
    return "simpy" if engine == "simpy" or model.needs_simpy else "compiled"


def run_days(itinerary: Itinerary, stream: int, first: int, count: int, engine: str = "auto", workers: int = 1) -> Days:
    """Replications `first` to `first + count - 1`, in this process. SimPy uses only one worker."""
    if choose_engine(itinerary.model, engine) == "compiled":
        compiled = run if itinerary.model.scenario.has_operations else evaluate
        return compiled(itinerary, stream, first, count, workers)
    return tally(Engine(itinerary, stream).days(first, count))


def affordable_days(model: Model, seconds: float, engine: str = "auto", most: int = 200_000) -> int:
    """A round number of days that takes about that long on one core. It depends on sizes alone, so results repeat."""
    scenario, chosen = model.scenario, choose_engine(model, engine)
    if not scenario.random and isinstance(scenario.policy, str):
        if chosen == "simpy":
            return 1
        most = 1000
    days = seconds * _VISITS_PER_SECOND[chosen, scenario.has_operations] / len(scenario.nominal)
    days = min(days, 5000 if chosen == "simpy" else most)
    return int(float(f"{max(days, 10 if model.needs_simpy else 2):.1g}"))
