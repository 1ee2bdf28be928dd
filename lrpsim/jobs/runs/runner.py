"""Doing the runs of a set that are not yet in its folder, and saving each as it finishes."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from lrpsim.jobs.run_folder import run_folder
from lrpsim.jobs.runs.performing import Performed, perform
from lrpsim.jobs.runs.run import Run
from lrpsim.jobs.runs.saved import finished_record, save_run, write_record
from lrpsim.jobs.solve import Solution
from lrpsim.output.folders import OutputFolder
from lrpsim.output.names import without_folders
from lrpsim.parallel import spread
from optimizer.problem.budget import Listener, Progress
from scenarios.errors import InputError, warn
from scenarios.files.documents import naming
from scenarios.files.stored.contents import read_contents
from scenarios.files.stored.designs import parse_design
from scenarios.files.stored.snapshot import SNAPSHOT
from scenarios.model.design import Design

_LEAST_SEARCH_SHARE = 0.25  # of a run's part of a time limit
_SECONDS_TO_SIMULATE = {"fixed": 1.5, "daily": 10.0}  # for each run, with its part of the comparison
_SECONDS_TO_DRAW = 2.0


@dataclass(frozen=True, eq=False)
class Outcome:
    """What became of a run. `record` has its main results, or its `error`.

    `solution` is only set if the runner `keeps_solutions`, and the run was not reused from an earlier call.
    """

    run: Run
    record: dict[str, Any]
    is_reused: bool = False
    solution: Solution | None = None

    @property
    def error(self) -> str | None:
        return self.record.get("error")

    @property
    def is_refused(self) -> bool:
        """Whether the run failed because of its input, as when no feasible design was found."""
        return bool(self.record.get("is_refused"))

    @cached_property
    def design(self) -> Design:
        """The design of a run that did not fail."""
        return parse_design(self.record["design"])


class Status(NamedTuple):
    """How far the `missing` runs are. A run in this process also reports each `step` of its own, with its `name`."""

    done: int
    missing: int
    name: str | None = None
    step: Progress | None = None


@dataclass(frozen=True)
class Runner:
    """Does sets of runs. Without an `output`, nothing is saved and nothing is reused.

    `output` names the files that describe the whole set, such as its page. The caller writes them at the end.
    `private` are further paths that no message may show.

    Runs go one after another, each on all `cores`, so each gives the result of `solve`. If they go `side_by_side`, or
    to a `scheduler`, each has one core.
    """

    output: OutputFolder | None
    cores: int
    scheduler: str | None = None
    side_by_side: bool = False
    keeps_solutions: bool = False
    private: Collection[Path] = ()
    _outcomes: dict[str, Outcome] = field(default_factory=dict, init=False)

    def finish(self, runs: Sequence[Run], report: Callable[[Status], None]) -> list[Outcome]:
        """Return an outcome for each run. Runs with the same key are done once, also over several calls.

        Raises InputError before any work if a file of the user's would be replaced.
        """
        distinct = {run.key: run for run in runs}
        outcomes = self._outcomes
        unknown = [run for key, run in distinct.items() if key not in outcomes]
        outcomes.update((outcome.run.key, outcome) for outcome in self._reusable(unknown))
        missing = [run for key, run in distinct.items() if key not in outcomes or run.better]
        outdated = self._checked_folders(missing)
        report(Status(0, len(missing)))
        for done, (run, result) in enumerate(self._performed(missing, report), 1):
            if run.is_essential and isinstance(result, BaseException):
                with naming(f"run {run.name!r}"):
                    raise result
            if done == 1:
                self._remove(outdated)
            outcomes[run.key] = self._saved(run, result)
            report(Status(done, len(missing)))
        return [replace(outcomes[run.key], run=run) for run in runs]

    def check(self, folders: Iterable[str]) -> None:
        """Raise InputError if the set's files, or these run folders, cannot be written later."""
        if self.output:
            self.output.check()
            for name in folders:
                if os.path.lexists(self.output.path / name):
                    run_folder(self.output.path / name, self.output.inputs, self.output.overwrite).check()

    def without_folders(self, text: str) -> str:
        """Cut the absolute paths in a message, since results are handed to other people."""
        inputs = self.output.inputs if self.output else ()
        return without_folders(text, {Path.cwd(), *inputs, *self.private})

    def _reusable(self, runs: Collection[Run]) -> Iterator[Outcome]:
        for run in runs:
            record = self.output and run.may_be_reused and finished_record(self.output.path, run)
            if record:
                yield Outcome(run, record, is_reused=True)

    def _folder_of(self, run: Run) -> OutputFolder:
        assert self.output
        return run_folder(self.output.path / run.path, self.output.inputs, self.output.overwrite)

    def _checked_folders(self, missing: list[Run]) -> tuple[OutputFolder, ...]:
        """Check that everything may be written, and return the named run folders that hold an outdated run."""
        if self.output is None:
            return ()
        self.output.check()
        for run in missing:
            if not run.is_draft:
                self._folder_of(run).check()
        named = (self._folder_of(run) for run in missing if run.folder)
        return tuple(folder for folder in named if read_contents(folder.path))

    def _remove(self, outdated: tuple[OutputFolder, ...]) -> None:
        """Remove outdated runs together with the set's page, so that a kill never leaves old runs beside new ones."""
        if self.output and outdated:
            with replace(self.output, parts=outdated).writing():
                pass

    def _performed(
        self, runs: list[Run], report: Callable[[Status], None]
    ) -> Iterator[tuple[Run, Performed | BaseException]]:
        work = partial(perform, has_files=self.output is not None, has_solution=self.keeps_solutions)
        if self.side_by_side or self.scheduler is not None:
            apart = any(run.method for run in runs)  # a user's method may take its whole process with it
            results = spread(partial(work, threads=1), runs, self.cores, self.scheduler, apart)
        else:

            def here(index: int) -> Performed:
                def listener(step: Progress) -> None:
                    report(Status(index, len(runs), runs[index].name, step))

                return work(runs[index], self.cores, listener=listener)

            results = spread(here, range(len(runs)), workers=1)
        return ((runs[index], result) for index, result in results)

    def _saved(self, run: Run, result: Performed | BaseException) -> Outcome:
        if isinstance(result, BaseException):
            is_refused = isinstance(result, InputError)
            cause = str(result) if is_refused else f"{type(result).__name__}: {result}"
            record = {"error": self.without_folders(cause), "is_refused": is_refused}
            if self.output:
                write_record(self.output.path, run.key, record)
            return Outcome(run, record)
        result.record["warnings"] = list(map(self.without_folders, result.record["warnings"]))
        if self.output:
            save_run(self.output.path, run, self._folder_of(run), result)
        return Outcome(run, result.record, solution=result.solution)


def optional_output(
    out: str | os.PathLike[str] | None, names: Collection[str], inputs: Collection[Path], overwrite: bool
) -> OutputFolder | None:
    """Describe the files of a set whose folder may be left out.

    Raises InputError if `overwrite` then has no effect, or if the set's report would replace that of a run folder.
    """
    if out is None and overwrite:
        raise InputError("overwrite has no effect here, because nothing is written without out. Leave it out.")
    if out is None:
        return None
    if (Path(out) / SNAPSHOT).exists() and set(names) & set(run_folder(Path(out), inputs, overwrite).names):
        raise InputError(
            f"{out} is a run folder. Its report would be replaced, and would no longer fit its design. "
            "Choose another folder."
        )
    return OutputFolder(Path(out), names, inputs, overwrite)


def as_progress(listener: Listener | None, start: float = 0.0, end: float = 1.0) -> Callable[[Status], None]:
    """Return a function that passes a runner's status on as progress, which rises from `start` to `end`."""
    reached = 0.0

    def report(status: Status) -> None:
        nonlocal reached
        if listener is None or not status.missing:
            return
        stage = f"{status.done} of {status.missing} runs done"
        step = status.step or Progress(stage, 0.0, None)
        if status.step:
            stage = f"{status.name} (run {status.done + 1} of {status.missing}): {step.stage}"
        reached = max(reached, (status.done + step.done) / status.missing)
        listener(step._replace(stage=stage, done=start + reached * (end - start)))

    return report


def sharing(runs: Sequence[Run], seconds: float | None) -> list[Run]:
    """Give each search an equal share of a time limit, after the usual time for simulating and saving the runs."""
    searches = len({run.key for run in runs if run.kept is None})
    if seconds is None or not searches:
        return list(runs)
    distinct = {run.key: run for run in runs}.values()
    other_work = sum(_SECONDS_TO_SIMULATE[run.scenario.routes] for run in distinct)
    other_work += sum(_SECONDS_TO_DRAW for run in distinct if run.folder)
    share = max(seconds - other_work, _LEAST_SEARCH_SHARE * seconds) / searches
    return [replace(run, seconds=share) for run in runs]


def repeat_warnings(outcomes: Sequence[Outcome]) -> None:
    """Issue the runs' warnings about their input. One that not every searched run has gets the run's name."""
    searched = [outcome for outcome in outcomes if not outcome.error and outcome.run.kept is None]
    for outcome in outcomes:
        for warning in outcome.record.get("warnings", ()):
            is_common = all(warning in other.record["warnings"] for other in searched)
            warn(warning if is_common else f"{outcome.run.name}: {warning}")
