"""Returning a job's warnings with its result."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, Protocol, TypeVar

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
    """Give the job's result the warnings that the job issued, and those about its scenario's tables."""

    @wraps(job)
    def run(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with hearing_warnings() as heard:
            result = job(*arguments, **keywords)
        scenarios = [value for value in (*arguments, *keywords.values()) if isinstance(value, Scenario)]
        of_tables = [one for s in scenarios for one in s.instance.reading.diagnostics if one.kind == "warning"]
        object.__setattr__(result, "diagnostics", tuple(distinct([*heard, *of_tables])))  # results are frozen
        return result

    return run
