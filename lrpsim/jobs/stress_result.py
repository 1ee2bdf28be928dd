"""The result of a stress test, and the files that it is saved in."""

import os
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from lrpsim.output.folders import OutputFolder
from lrpsim.output.names import short_names
from lrpsim.views.records.ranges import Varied
from lrpsim.views.records.stress import Sweeps
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable, in_own_units
from lrpsim.views.tables.ranges import BREAKING_POINT, varied_sections
from lrpsim.views.tables.stress import factor_sections, findings_section, ranking_section
from scenarios.files.documents import write_table
from scenarios.files.output import write_text
from scenarios.files.stored.designs import DESIGN, write_design
from scenarios.files.stored.snapshot import ARRAYS, SNAPSHOT, write_snapshot

_FILES = (
    *("stress.csv", "stress.png", "stress.html", "tornado.png", "sensitivity.csv", "sensitivity.png"),
    *(f"{BREAKING_POINT}/{name}" for name in (SNAPSHOT, ARRAYS, DESIGN)),
)


@dataclass(frozen=True, repr=False)
class Stress(Sweeps, Showable):
    """The `ranking` of the stresses, the `points` of every sweep, and the `findings` from them.

    With `vary`, there is also each factor's `sensitivity`, and the `nearest` breaking point.
    """

    _inputs: tuple[Path, ...] = field(default=(), compare=False)

    def sections(self) -> list[Section]:
        if self.ranges:
            return [ranking_section(self), findings_section(self), *varied_sections(self)]
        return [ranking_section(self), *factor_sections(self), findings_section(self)]

    def to_dict(self) -> dict[str, Any]:
        hidden = {"_inputs", *(part.name for part in fields(Varied))}
        public = {name: value for name, value in vars(self).items() if name not in hidden}
        lists = {"ranking": [harm.to_dict() for harm in self.ranking], "points": [p.to_dict() for p in self.points]}
        return public | lists | {"findings": self.findings, "cautions": self.cautions} | self.varied_to_dict()

    @in_own_units
    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the page stress.html, with its tables and its plots.

        The nearest breaking point is saved in the folder breaking-point inside it, which `replay` opens.

        Args:
            folder: The folder to write into.
            overwrite: Whether to also replace files that lrpsim did not write or that were edited, but never an input.

        Raises:
            InputError: If the folder cannot be written, or a file in it must not be replaced.
        """
        with stress_folder(Path(folder), self._inputs, overwrite).writing() as draft:
            shown = self._with_short_names()
            shown._write_tables(draft)
            shown._write_views(draft)
            if self.nearest:
                write_design(self.nearest.design, draft / BREAKING_POINT / DESIGN)
                write_snapshot(self.nearest.scenario, draft / BREAKING_POINT)

    def _with_short_names(self) -> "Stress":
        """Return a copy for other people, in which a rival's name does not say where its file lies."""
        shown = short_names([*self.infeasible, *(name for point in self.points for name in point.rivals)])
        points = tuple(
            point._replace(
                rivals={shown[name]: total for name, total in point.rivals.items()},
                overtaken_by=point.overtaken_by and shown[point.overtaken_by],
            )
            for point in self.points
        )
        infeasible = {shown[name]: breach for name, breach in self.infeasible.items()}
        return replace(self, points=points, infeasible=infeasible)

    def _write_tables(self, folder: Path) -> None:
        results: tuple[str, ...] = ("cvar", "failure_probability", "overflow_probability", "acceptable", "overtaken_by")
        results += ("shortfall_probability", "any_failure_probability", "replications", "close_call", "caution")
        header = ("factor", "value", "total", "total_low", "total_high", *results, "breaks", "policy")
        rows = []
        for point in self.points:
            interval = point.total[:3] if point.total else (None, None, None)
            values = [*(getattr(point, name) for name in results), "; ".join(point.breaks), point.policy]
            rows.append(
                (point.factor, point.value, *interval, *values, point.extra and point.extra.value, point.on_time)
            )
        write_table(folder / "stress.csv", (*header, "extra", "on_time"), rows)
        if self.sensitivity:
            columns = [f"{order}{end}" for order in ("first_order", "total_order") for end in ("", "_low", "_high")]
            shares = [(one.factor, *one.first_order[:3], *one.total_order[:3]) for one in self.sensitivity]
            write_table(folder / "sensitivity.csv", ("factor", *columns), shares)

    def _write_views(self, folder: Path) -> None:
        from lrpsim.views.pages.stress import stress_page
        from lrpsim.views.plots import canvas, experiments, importance

        with canvas.own_style():
            canvas.save(experiments.stress_overview(self), folder / "stress.png")
            canvas.save(importance.tornado(self), folder / "tornado.png")
            if self.sensitivity:
                canvas.save(importance.sensitivity(self), folder / "sensitivity.png")
        write_text(folder / "stress.html", stress_page(self))


def stress_folder(path: Path, inputs: Collection[Path], overwrite: bool) -> OutputFolder:
    return OutputFolder(path, _FILES, inputs, overwrite)
