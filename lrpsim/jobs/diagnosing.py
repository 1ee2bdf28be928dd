"""Returning a job's warnings and units with its result."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, Protocol, TypeVar

from lrpsim.views.units import showing_in, shown_units, units_of
from scenarios.diagnostics import Diagnostic
from scenarios.errors import hearing_warnings
from scenarios.inquiry import distinct
from scenarios.model.scenario import Scenario


class HasDiagnostics(Protocol):
    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]: ...


Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", bound=HasDiagnostics)


def with_diagnostics(job: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Give the job's result its scenario's units, the job's own warnings, and those about the scenario's tables."""

    @wraps(job)
    def run(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        scenarios = [value for value in (*arguments, *keywords.values()) if isinstance(value, Scenario)]
        units = units_of(scenarios[0]) if scenarios else shown_units()
        with hearing_warnings() as heard, showing_in(units):
            result = job(*arguments, **keywords)
        if scenarios:
            object.__setattr__(result, "units", units)
        of_tables = [one for s in scenarios for one in s.instance.reading.diagnostics if one.kind == "warning"]
        object.__setattr__(result, "diagnostics", tuple(distinct([*heard, *of_tables])))  # results are frozen
        return result

    return run
