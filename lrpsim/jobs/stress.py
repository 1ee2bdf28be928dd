"""What a design costs when the assumptions behind it are wrong."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from des.itinerary import Itinerary, Model
from des.results.days import Days
from des.results.summary import summarise
from des.simulation import affordable_days
from lrpsim.jobs.compare import named
from lrpsim.jobs.driving import itinerary_of, many_days
from lrpsim.jobs.sweeps import cases_of, changed, planned_values, usual_sweeps, without_depot
from lrpsim.views.records.difference import paired_interval
from lrpsim.views.records.stress import DEPOT_LOSS, StressPoint, Sweeps
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.stress import stress_sections
from optimizer.settings import worker_count
from scenarios import limits
from scenarios.design import Design
from scenarios.errors import check_range
from scenarios.feasibility import opening_cost
from scenarios.files.documents import write_table
from scenarios.files.output import write_text
from scenarios.scenario import Scenario

_DEFAULT_MARGIN = 0.10
_MOST_DAYS = 20_000


class Stress(Sweeps, Showable):
    """The `points` of every sweep, and the `findings` from them."""

    def sections(self) -> list[Section]:
        return stress_sections(self)

    def to_dict(self) -> dict[str, Any]:
        points = [point._asdict() | {"total": point.total and point.total._asdict()} for point in self.points]
        return vars(self) | {"points": points, "findings": self.findings}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write stress.csv, stress.png and stress.html."""
        from lrpsim.views.pages.report import stress_page
        from lrpsim.views.plots import canvas, experiments

        figures = ("cvar", "failure_probability", "overflow_probability", "acceptable", "overtaken_by")
        rows = [
            (p.factor, p.value, *(p.total or [None] * 3)[:3], *(getattr(p, name) for name in figures))
            for p in self.points
        ]
        write_table(Path(folder, "stress.csv"), ("factor", "value", "total", "total_low", "total_high", *figures), rows)
        canvas.save(experiments.stress_overview(self), Path(folder, "stress.png"))
        write_text(Path(folder, "stress.html"), stress_page(self))


def stress(
    scenario: Scenario,
    design: Design,
    rivals: Sequence[Design] | Mapping[str, Design] = (),
    *,
    sweeps: Mapping[str, Sequence[Any]] | None = None,
    budget: float | None = None,
    max_failure: float | None = None,
    replications: int | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Stress:
    """Change one assumption at a time, and run the design and its `rivals` on the same days.

    `sweeps` maps factors to values, in place of the usual ones. The design is acceptable while its mean cost is within
    `budget` (by default 10% above that as planned) and it fails on at most the share `max_failure` of days.
    """
    check_range("replications", replications, 2, limits.REPLICATIONS)
    check_range("budget", budget)
    check_range("max_failure", max_failure, 0, 1)
    itinerary, others, cores = itinerary_of(scenario, design), named(rivals), worker_count(workers)
    count = replications or min(_MOST_DAYS, max(2, affordable_days(itinerary.model, 0.1)))
    total = float(many_days(itinerary, 0, count, workers=cores).total.mean())
    budget = total + _DEFAULT_MARGIN * abs(total) if budget is None else budget
    cases = list(cases_of(sweeps or usual_sweeps(scenario, design), design))
    points: list[StressPoint] = []
    for factor, value in cases:
        if progress:
            progress(len(points), len(cases))
        lost = value if factor == DEPOT_LOSS else None
        run = partial(_run, Model(changed(scenario, factor, value)), lost, count, cores)
        own, theirs = run(design), {name: days.total for name, other in others.items() if (days := run(other))}
        means = {name: float(totals.mean()) for name, totals in theirs.items()}
        tests = len(cases) * len(others)
        ahead = [name for name in theirs if not own or paired_interval(theirs[name] - own.total, tests).high < 0]
        winner = min(ahead, key=means.__getitem__, default=None)
        if own is None:
            points.append(StressPoint(factor, value, None, None, None, None, False, means, winner))
            continue
        summary = summarise(own)
        failures, overflow = summary.failure_probability.value, max(e.value for e in summary.depot_overflows.values())
        acceptable = summary.total <= budget and (max_failure is None or failures <= max_failure)
        figures = summary.intervals["total"], summary.cvar.value, failures, overflow
        points.append(StressPoint(factor, value, *figures, acceptable, means, winner))
    return Stress(tuple(points), planned_values(scenario), total, budget, max_failure, count)


def _run(model: Model, lost: str | None, count: int, workers: int, design: Design) -> Days | None:
    """A `lost` depot is still paid for. None if it was the only one."""
    sizes = dict(design.depots)
    if lost is None or lost not in sizes:
        return many_days(Itinerary(model, design), 0, count, workers=workers)
    if (rest := without_depot(model.scenario.instance, design, lost)) is None:
        return None
    days = many_days(Itinerary(model, rest), 0, count, workers=workers)
    paid = opening_cost(model.scenario, lost, sizes[lost]) or 0
    return replace(days, columns=days.columns | {name: days.columns[name] + paid for name in ("opening", "total")})
