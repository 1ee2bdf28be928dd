"""The page of a stress test."""

from lrpsim.views.pages.pictures import picture
from lrpsim.views.pages.render import render
from lrpsim.views.plots import experiments, importance
from lrpsim.views.plots.canvas import own_style
from lrpsim.views.records.stress import Sweeps
from lrpsim.views.tables.ranges import BREAKING_POINT, breaking_sections, sensitivity_sections
from lrpsim.views.tables.stress import factor_sections, findings_section, ranking_section


@own_style()
def stress_page(stress: Sweeps) -> str:
    return render(
        "stress.html",
        title=f"Stress test: {stress.name}",
        design=stress.design,
        ranking=ranking_section(stress),
        tornado=picture(importance.tornado(stress)),
        sensitivity=sensitivity_sections(stress),
        shares=picture(importance.sensitivity(stress)) if stress.sensitivity else None,
        breaking=breaking_sections(stress),
        saved_in=BREAKING_POINT if stress.nearest else None,
        findings=findings_section(stress),
        curves=picture(experiments.stress_overview(stress)),
        tables=factor_sections(stress),
    )
