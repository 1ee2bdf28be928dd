"""Writing the files of a run that are meant for people, also those that its folder lacks."""

import os
import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lrpsim.jobs.design_checks import check_design
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.load import load, load_design
from lrpsim.output.folders import OutputFolder
from lrpsim.output.inputs import input_files
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.findings import warning_sections
from lrpsim.views.tables.plan import left_out_sentence
from lrpsim.views.units import showing_in, units_of
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.errors import InputError, check_choice, check_range, refuse
from scenarios.files.documents import read_json
from scenarios.files.output import write_text
from scenarios.files.stored.contents import SUMMARY
from scenarios.files.stored.locking import holding
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of

if TYPE_CHECKING:
    from lrpsim.jobs.plan import PlannedRoutes

SHEETS = "route-sheets.html"
FILES = ("results.xlsx", "report.html", SHEETS, "routes.csv", "cost_to_serve.csv", "map.png", "design.geojson")


@dataclass(frozen=True, repr=False)
class Exported(Showable):
    """The names of the `files` that were written. Those that are `made` were not in the run folder."""

    files: tuple[str, ...]
    made: tuple[str, ...]

    def sections(self) -> list[Section]:
        rows = [(name, "made now" if name in self.made else "copied from the run folder") for name in self.files]
        return [Section("The files", ("file", "source"), rows)]

    def to_dict(self) -> dict[str, Any]:
        return {"files": list(self.files), "made": list(self.made)}


@with_diagnostics
def export(
    run: str | os.PathLike[str],
    out: str | os.PathLike[str],
    files: str | Iterable[str] = (),
    *,
    overwrite: bool = False,
    workers: int | None = None,
) -> Exported:
    """Write a run's workbook, report, route sheets, tables and map to another folder.

    A file that the run folder has is copied. For the others, the design is simulated again on the run's own days.
    A workbook or report that is made in this way has no alternatives, because there is no search.

    Args:
        run: A run folder, also one of a study or of an earlier release.
        out: The folder to write. It is created if it does not exist.
        files: The names of the files to write, such as `results.xlsx` or `route-sheets.html`. The default is all.
        overwrite: Whether to also replace files that lrpsim did not write, or that were edited.
        workers: The number of cores to use, by default all.

    Returns:
        The names of the `files`, and of those that were `made` because the run folder lacks them.

    Raises:
        InputError: If `run` is no run folder, the design cannot have one of the files, or `out` cannot be written.
    """
    folder = Path(run)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a run folder. Give a folder that lrpsim solve wrote.")
    cores = worker_count(workers)
    with holding(folder):
        scenario = load(folder)
        design = load_design(folder, scenario)
    scenario = with_sites_of(scenario, design)
    names = _checked_names(scenario, [files] if isinstance(files, str) else list(files))
    made = tuple(name for name in names if name == SHEETS or not (folder / name).is_file())
    with OutputFolder(Path(out), names, input_files(folder), overwrite).writing() as draft:
        for name in set(names) - set(made):
            shutil.copyfile(folder / name, draft / name)
        if SHEETS in made:
            check_design(scenario, design)
            _write_sheets(draft / SHEETS, scenario, design)
        if simulated := [name for name in made if name != SHEETS]:
            _make_again(simulated, scenario, design, _days_of(folder), cores, draft)
    return Exported(names, made)


def why_not(name: str, scenario: Scenario) -> str | None:
    """Say why a scenario's designs cannot have one of the FILES, or return None if they can."""
    if name == SHEETS and scenario.is_daily:
        return "routes are planned again each morning, so the sheets need one day's orders"
    if name == "design.geojson" and not scenario.instance.travel.geographic:
        return "the places have no latitude and longitude"
    return None


def write_planned_sheets(planned: "PlannedRoutes", path: Path, day: str) -> None:
    """Write the route sheets of one day's plan, after a notice of whatever the plan leaves out or breaks."""
    with showing_in(units_of(planned.scenario)):
        left_out = [left_out_sentence(planned.left_out)] if planned.left_out else []
        breaches = [f"The plan breaks a limit: {breach}." for breach in planned.breaches]
        _write_sheets(path, planned.scenario, planned.design, day, warning_sections([*left_out, *breaches]))


def _checked_names(scenario: Scenario, names: list[str]) -> tuple[str, ...]:
    for name in names:
        check_choice("file", name, FILES)
    reasons = {name: why_not(name, scenario) for name in names or FILES}
    remedies = {SHEETS: "Use lrpsim plan with --sheets."}
    refuse(
        f"{name} cannot be made, because {reasons[name]}. {remedies.get(name, 'Leave it out.')}"
        for name in names
        if reasons[name]
    )
    return tuple(name for name, reason in reasons.items() if reason is None)


def _write_sheets(
    path: Path, scenario: Scenario, design: Design, day: str | None = None, notices: Iterable[Section] = ()
) -> None:
    from lrpsim.views.pages.sheets import sheets_page  # the pages are slow to import

    with showing_in(units_of(scenario)):
        write_text(path, sheets_page(scenario, design, day, list(notices)))


def _days_of(folder: Path) -> int | None:
    """Return the number of days behind a run's results, so that new files agree with its old ones."""
    if not (folder / SUMMARY).is_file():
        return None
    days = read_json(folder / SUMMARY, "lrpsim-summary").get("replications")
    check_range(f"replications in {SUMMARY}", days, 1, limits.REPLICATIONS)
    return days


def _make_again(
    names: list[str], scenario: Scenario, design: Design, days: int | None, cores: int, draft: Path
) -> None:
    from lrpsim.jobs.run_folder import write_run  # the pages are slow to import
    from lrpsim.jobs.solve import priced

    check_design(scenario, design)
    solution = priced(scenario, design, days, cores)
    with tempfile.TemporaryDirectory(dir=draft) as whole_run:
        write_run(solution, solution.to_dict(), None, Path(whole_run))
        for name in names:
            if not Path(whole_run, name).is_file():
                raise InputError(f"{name} could not be drawn for this design. Leave it out.")
            Path(whole_run, name).rename(draft / name)
