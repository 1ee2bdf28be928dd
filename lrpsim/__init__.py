"""Design, simulate and replay location-routing networks under uncertain demand.

Only the names in `__all__` are public. They are imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lrpsim.clashes import check_no_clash
from lrpsim.version import __version__

if TYPE_CHECKING:
    from des.processes.dispatch.own_processes import Day
    from des.processes.dispatch.sights import VehicleState
    from des.processes.dispatch.state import State
    from des.results.events import Event
    from des.results.summary import Summary
    from fuzzy.controller import Controller
    from lrpsim import plots
    from lrpsim.jobs.backtest import backtest
    from lrpsim.jobs.best_threshold import best_threshold
    from lrpsim.jobs.bound import bound
    from lrpsim.jobs.check import check
    from lrpsim.jobs.compare import Comparison, compare
    from lrpsim.jobs.curve.job import curve
    from lrpsim.jobs.export import export
    from lrpsim.jobs.fixed_or_daily import fixed_or_daily
    from lrpsim.jobs.init import init
    from lrpsim.jobs.load import generate, load, load_design, save_design, violations
    from lrpsim.jobs.make_env import make_env
    from lrpsim.jobs.named_scenarios import scenarios
    from lrpsim.jobs.plan import plan
    from lrpsim.jobs.read_trace import Trace, read_trace
    from lrpsim.jobs.regret import regret
    from lrpsim.jobs.replay import replay
    from lrpsim.jobs.replayed_day import Replay
    from lrpsim.jobs.simulate import Simulation, simulate
    from lrpsim.jobs.solve import Solution, solve
    from lrpsim.jobs.stress import stress
    from lrpsim.jobs.stress_result import Stress
    from lrpsim.jobs.study import Study, read_study, study
    from lrpsim.jobs.tune import Tuning, tune
    from lrpsim.jobs.week import week
    from optimizer.methods.own_method import Task
    from optimizer.problem.budget import Progress
    from scenarios.diagnostics import Diagnostic
    from scenarios.errors import InputError, InputWarning
    from scenarios.files.maps.basemap import Basemap, basemap
    from scenarios.model.design import Design, NewSite, OpenDepot, Route, Vehicles
    from scenarios.model.dispatching import Dispatcher, GoHome, Reroute, Restock, Skip, Visit, Wait
    from scenarios.model.policy import Policy, Situation
    from scenarios.model.scenario import Scenario

__all__ = [
    "Basemap",
    "Comparison",
    "Controller",
    "Day",
    "Design",
    "Diagnostic",
    "Dispatcher",
    "Event",
    "GoHome",
    "InputError",
    "InputWarning",
    "NewSite",
    "OpenDepot",
    "Policy",
    "Progress",
    "Replay",
    "Reroute",
    "Restock",
    "Route",
    "Scenario",
    "Simulation",
    "Situation",
    "Skip",
    "Solution",
    "State",
    "Stress",
    "Study",
    "Summary",
    "Task",
    "Trace",
    "Tuning",
    "VehicleState",
    "Vehicles",
    "Visit",
    "Wait",
    "__version__",
    "backtest",
    "basemap",
    "best_threshold",
    "bound",
    "check",
    "compare",
    "curve",
    "export",
    "fixed_or_daily",
    "generate",
    "init",
    "load",
    "load_design",
    "make_env",
    "plan",
    "plots",
    "read_study",
    "read_trace",
    "regret",
    "replay",
    "save_design",
    "scenarios",
    "simulate",
    "solve",
    "stress",
    "study",
    "tune",
    "violations",
    "week",
]

_HOMES = {
    "des.processes.dispatch.own_processes": "Day",
    "des.processes.dispatch.sights": "VehicleState",
    "des.processes.dispatch.state": "State",
    "scenarios.model.dispatching": "Dispatcher GoHome Reroute Restock Skip Visit Wait",
    "des.results.events": "Event",
    "des.results.summary": "Summary",
    "fuzzy.controller": "Controller",
    "lrpsim.jobs.backtest": "backtest",
    "lrpsim.jobs.best_threshold": "best_threshold",
    "lrpsim.jobs.bound": "bound",
    "lrpsim.jobs.check": "check",
    "lrpsim.jobs.compare": "Comparison compare",
    "lrpsim.jobs.curve.job": "curve",
    "lrpsim.jobs.export": "export",
    "lrpsim.jobs.fixed_or_daily": "fixed_or_daily",
    "lrpsim.jobs.init": "init",
    "lrpsim.jobs.named_scenarios": "scenarios",
    "lrpsim.jobs.plan": "plan",
    "lrpsim.jobs.load": "generate load load_design save_design violations",
    "lrpsim.jobs.make_env": "make_env",
    "lrpsim.jobs.regret": "regret",
    "lrpsim.jobs.replay": "replay",
    "lrpsim.jobs.replayed_day": "Replay",
    "lrpsim.jobs.simulate": "Simulation simulate",
    "lrpsim.jobs.solve": "Solution solve",
    "lrpsim.jobs.stress": "stress",
    "lrpsim.jobs.stress_result": "Stress",
    "lrpsim.jobs.study": "Study read_study study",
    "lrpsim.jobs.tune": "Tuning tune",
    "lrpsim.jobs.week": "week",
    "lrpsim.jobs.read_trace": "Trace read_trace",
    "optimizer.methods.own_method": "Task",
    "optimizer.problem.budget": "Progress",
    "scenarios.model.design": "Design NewSite OpenDepot Route Vehicles",
    "scenarios.diagnostics": "Diagnostic",
    "scenarios.errors": "InputError InputWarning",
    "scenarios.files.maps.basemap": "Basemap basemap",
    "scenarios.model.policy": "Policy Situation",
    "scenarios.model.scenario": "Scenario",
}

check_no_clash()

if not TYPE_CHECKING:  # so that a type checker still reports a misspelt name

    def __getattr__(name: str) -> Any:
        if name == "plots":
            return import_module("lrpsim.plots")
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'lrpsim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
