"""The project's scenario files while they are being edited, when they may still be wrong or incomplete."""

from itertools import count
from pathlib import Path

from lrpsim.app.project import is_scenario
from lrpsim.app.topics.context import Context
from lrpsim.jobs.check import Check, check
from lrpsim.jobs.scenario_file import ScenarioFile
from scenarios.diagnostics import Diagnostic, FollowUp
from scenarios.errors import InputError
from scenarios.files.follow_ups import one_round_at_a_time

_NO_CUSTOMERS = "No table holds the customers yet. Add such a table, or say which of your tables it is."


def opened(context: Context, scenario: str) -> ScenarioFile:
    """Open one of the project's scenario files. Raises InputError if there is none of this name."""
    path = context.project.path(scenario)
    is_there = path.suffix.lower() == ".toml" and path.parent == context.project.folder and path.is_file()
    if not is_there or not is_scenario(path):
        raise InputError(f"The project has no scenario {scenario}. Choose another scenario.")
    return ScenarioFile(Path(path.name))


def free_name(context: Context, stem: str, ending: str = ".toml") -> str:
    """Return a name that nothing in the project has yet."""
    names = (f"{stem}{ending}" if number == 1 else f"{stem}-{number}{ending}" for number in count(1))
    return next(name for name in names if not context.project.is_taken(name))


def checked(context: Context, file: ScenarioFile) -> Check:
    """Check a scenario file. Whatever is wrong with it is among the result's diagnostics."""
    try:
        if "customers" not in file.settings:
            raise InputError(_NO_CUSTOMERS)
        context.files_behind(file.path.name)
        with one_round_at_a_time():
            return check(file.path)
    except InputError as error:
        return Check({}, (), (), (), {}, error.diagnostics)


def unsettled(result: Check) -> list[Diagnostic]:
    """Return the errors and questions, without those that only some answer would raise."""
    certain = (one for one in result.diagnostics if not (isinstance(one, FollowUp) and one.conditions))
    return [one for one in certain if one.kind in ("error", "question")]
