"""Saving a result as a new run folder, and telling whether its inputs have changed since."""

import hashlib
import re
from collections.abc import Iterable
from itertools import count
from pathlib import Path

import lrpsim
from lrpsim.app.origins import Origin, record_origin
from lrpsim.app.topics.context import Context
from lrpsim.jobs.run_folder import run_folder
from optimizer.problem.workers import first_interrupt
from scenarios.errors import InputError
from scenarios.files.stored.designs import DESIGN
from scenarios.files.stored.snapshot import ARRAYS, SNAPSHOT

_PLAIN_NAME = re.compile(r"\w([\w ()+,.-]{0,58}[\w)])?")


def fingerprint(context: Context, name: str) -> str:
    """Return a text that changes whenever a scenario file, one of its tables or the data of a run folder does."""
    files = sorted(context.files_behind(name))
    if context.project.path(name).is_dir():
        files = [file for file in files if file.name in (SNAPSHOT, ARRAYS, DESIGN)]
    return digest(files)


def digest(files: Iterable[Path]) -> str:
    """Return a hash of the content of those files that exist."""
    parts = (hashlib.sha256(file.read_bytes()).digest() for file in files if file.is_file())
    return hashlib.sha256(b"".join(parts)).hexdigest()


def origin_now(context: Context, scenario: str) -> Origin:
    return Origin(scenario, fingerprint(context, scenario))


def have_changed(context: Context, inputs: dict[str, str]) -> bool:
    """Tell whether any of these scenarios no longer has its fingerprint. One that cannot be read has changed."""
    try:
        return any(fingerprint(context, scenario) != earlier for scenario, earlier in inputs.items())
    except InputError:
        return True


def usual_name(context: Context, scenario: str) -> str:
    """Return a name for a scenario's next design. Once the project has several scenarios, it names the scenario."""
    words = re.findall(r"\w+", Path(scenario).stem[:40])
    is_alone = len(context.project.overview()["scenarios"]) == 1
    return unused_name(context, "-".join(["design"] if is_alone else [*words, "design"]))


def check_name(context: Context, name: str) -> None:
    """Raise InputError, before any long work, if no run folder of this name can be written."""
    if not _PLAIN_NAME.fullmatch(name):
        raise InputError(
            f"A design cannot have the name {name!r}. Use up to 60 letters, digits, spaces and hyphens, "
            "and begin and end with a letter or a digit."
        )
    run_folder(Path("runs", unused_name(context, name)), (), overwrite=False).check()


def unused_name(context: Context, name: str) -> str:
    """Return the name, with a number after it if runs/ has that name already."""
    names = (name if number == 1 else f"{name}-{number}" for number in count(1))
    return next(one for one in names if not context.project.is_taken(f"runs/{one}"))


def save_as_new_run(context: Context, solution: lrpsim.Solution, name: str, origin: Origin | None) -> str:
    """Save a solution in runs/ without replacing anything, and return its folder. Stop has no effect meanwhile."""
    with first_interrupt(lambda: None):
        context.report("saving the design and its report", 1)
        run = f"runs/{unused_name(context, name)}"
        solution.save(run)
        if origin:
            record_origin(context.project, [run], origin)
    return run
