"""Running a design for many days on the engine that suits its scenario."""

from des.compiled.evaluator import evaluate
from des.itinerary import Itinerary, Model
from des.processes.engine import Engine
from des.results.days import Days
from des.results.tally import tally
from scenarios.errors import InputError, check_choice

ENGINES = ("auto", "simpy", "compiled")


def choose_engine(model: Model, engine: str) -> str:
    """Raises InputError if the compiled evaluator is asked for and cannot express the scenario."""
    check_choice("engine", engine, ENGINES)
    if engine == "compiled" and model.needs_simpy:
        raise InputError(f"engine compiled cannot be used, because {model.needs_simpy}; use simpy or auto")
    return "simpy" if engine == "simpy" or model.needs_simpy else "compiled"


def run_days(itinerary: Itinerary, stream: int, first: int, count: int, engine: str = "auto", workers: int = 1) -> Days:
    """Replications `first` to `first + count - 1`, in this process. SimPy uses only one worker."""
    if choose_engine(itinerary.model, engine) == "compiled":
        return evaluate(itinerary, stream, first, count, workers)
    return tally(Engine(itinerary, stream).days(first, count))


def affordable_days(model: Model, seconds: float, engine: str = "auto") -> int:
    """A round number of days that takes about that long on one core. It depends on sizes alone, so results repeat."""
    scenario = model.scenario
    simpy = choose_engine(model, engine) == "simpy"
    if simpy and not scenario.risky and isinstance(scenario.policy, str):
        return 1
    visits = seconds * (100e6 if not simpy else 60e3 if scenario.has_operations else 150e3)
    days = visits / len(scenario.nominal)
    days = min(days, 5000) if simpy else min(days, 200_000 if scenario.uncertain else 1000)
    return int(float(f"{max(days, 10 if model.needs_simpy else 2):.1g}"))
