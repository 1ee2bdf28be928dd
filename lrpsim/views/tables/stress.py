"""A stress test."""

from lrpsim.views.formatting import money, percent
from lrpsim.views.records.stress import FACTORS, StressPoint, Sweeps
from lrpsim.views.section import Section
from lrpsim.views.tables.costs import estimate_row


def stress_sections(stress: Sweeps) -> list[Section]:
    header = ("value", "mean", "95% interval", "CVaR", "failing days", "depot over size", "acceptable", "overtaken by")
    parts = []
    for factor in stress.factors:
        rows = [_stress_row(point, stress.base.get(factor)) for point in stress.points if point.factor == factor]
        parts.append(Section(FACTORS[factor].capitalize(), header, rows))
    text = (
        stress.criterion,
        *stress.findings,
        *stress.cautions,
        f"Each figure is from {stress.replications:,} days or more.",
    )
    return [*parts, Section("Findings", text=text)]


def _stress_row(point: StressPoint, planned: float | None) -> tuple[str, ...]:
    value = point.shown
    if point.total is None:
        return value, "", "", "", "", "", "NO: no depot left", point.overtaken_by or ""
    costs = (
        *estimate_row(f"{value} (as planned)" if point.value == planned else value, point.total),
        money(point.cvar or 0),
    )
    shares = percent(point.any_failure_probability or 0), percent(point.overflow_probability or 0)
    verdict = "yes" if point.acceptable else "NO: breaks a limit" if point.breaks else "NO"
    if point.close_call:
        verdict += ", too close to call"
    return *costs, *shares, verdict, point.overtaken_by or ""
