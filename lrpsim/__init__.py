"""Design, simulate and replay location-routing networks under uncertain demand.

Only the names in `__all__` are public. They are imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lrpsim.clashes import check_no_clash
from lrpsim.version import __version__

if TYPE_CHECKING:
    from des.results.events import Event
    from des.results.summary import Summary
    from lrpsim import plots
    from lrpsim.checking import check, init
    from lrpsim.comparison import Comparison, best_threshold, compare
    from lrpsim.inputs import generate, load, load_design, save_design, violations
    from lrpsim.replaying import Replay, replay
    from lrpsim.simulation import Simulation, backtest, simulate
    from lrpsim.solving import Solution, solve
    from lrpsim.stressing import Stress, stress
    from lrpsim.studies.running import Study, read_study, study
    from lrpsim.tracing import Trace, read_trace
    from scenarios.design import Design, OpenDepot, Route
    from scenarios.errors import InputError, InputWarning
    from scenarios.policy import Policy, Situation
    from scenarios.scenario import Scenario

__all__ = [
    "Comparison",
    "Design",
    "Event",
    "InputError",
    "InputWarning",
    "OpenDepot",
    "Policy",
    "Replay",
    "Route",
    "Scenario",
    "Simulation",
    "Situation",
    "Solution",
    "Stress",
    "Study",
    "Summary",
    "Trace",
    "__version__",
    "backtest",
    "best_threshold",
    "check",
    "compare",
    "generate",
    "init",
    "load",
    "load_design",
    "plots",
    "read_study",
    "read_trace",
    "replay",
    "save_design",
    "simulate",
    "solve",
    "stress",
    "study",
    "violations",
]

_HOMES = {
    "des.results.events": "Event",
    "des.results.summary": "Summary",
    "lrpsim.checking": "check init",
    "lrpsim.comparison": "Comparison best_threshold compare",
    "lrpsim.inputs": "generate load load_design save_design violations",
    "lrpsim.replaying": "Replay replay",
    "lrpsim.simulation": "Simulation backtest simulate",
    "lrpsim.solving": "Solution solve",
    "lrpsim.stressing": "Stress stress",
    "lrpsim.studies.running": "Study read_study study",
    "lrpsim.tracing": "Trace read_trace",
    "scenarios.design": "Design OpenDepot Route",
    "scenarios.errors": "InputError InputWarning",
    "scenarios.policy": "Policy Situation",
    "scenarios.scenario": "Scenario",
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
