"""The reports of a solution, a stress test and a study."""

import base64

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lrpsim import plots
from lrpsim.jobs.replay import SHOWCASE, replays
from lrpsim.jobs.solve import Solution
from lrpsim.jobs.stress import Stress
from lrpsim.jobs.study import Study
from lrpsim.views.formatting import count, interval, money, percent, tail
from lrpsim.views.pages.player import player_data
from lrpsim.views.pages.render import render
from lrpsim.views.plots.canvas import encode
from lrpsim.views.tables import solution as sections

_MOST_VECTOR_CUSTOMERS = 1500
_MOST_ROWS = 200


def _picture(picture: Axes | Figure, vector: bool = True) -> str:
    data = base64.b64encode(encode(picture, "svg" if vector else "png")).decode()
    return f"data:image/{'svg+xml' if vector else 'png'};base64,{data}"


def report_page(solution: Solution) -> str:
    scenario, design, summary = solution.scenario, solution.design, solution.summary
    small, risky = len(scenario.nominal) <= _MOST_VECTOR_CUSTOMERS, scenario.risky
    choices = (SHOWCASE if small else ["worst"]) if risky else [0]
    pictures = {
        "map": _picture(plots.route_map(scenario, design), small),
        "vehicles": _picture(plots.utilisation(scenario, design, "vehicles")),
        "depots": _picture(plots.utilisation(scenario, design, "depots")),
        "progress": _picture(plots.search_progress(solution)),
    }
    if risky:
        pictures["distribution"] = _picture(plots.cost_distribution(solution))
        pictures |= {by: _picture(plots.failures(summary, by)) for by in ("route", "customer")}
        pictures["alternatives"] = _picture(plots.alternatives(solution))
    return render(
        "report.html",
        title=scenario.instance.name,
        headlines=_headlines(solution, risky),
        pictures=pictures,
        depots=sections.depot_section(scenario, design, _MOST_ROWS),
        routes=sections.route_section(scenario, design, summary, _MOST_ROWS),
        costs=sections.cost_section(summary, solution.candidates[0].simpy),
        risk=sections.risk_sections(summary) + sections.service_sections(summary) if risky else [],
        alternatives=sections.alternatives_section(solution),
        search=sections.search_section(solution),
        assumptions=sections.assumptions_section(scenario),
        player=player_data(replays(scenario, design, choices, None, 1, totals=solution.days.total)),
    )


def _headlines(solution: Solution, risky: bool) -> list[tuple[str, str, str]]:
    design, summary = solution.design, solution.summary
    reach, failing = interval(summary.intervals["total"]), summary.failure_probability
    cost = "Expected cost per day", money(summary.total), reach and f"95% interval {reach}"
    bad_day = "Cost of a bad day", money(summary.cvar.value), tail(summary.risk_level)
    share = percent(failing.value) if failing.value else f"below {percent(failing.high)}"
    size = f"{count(len(design.routes), 'route')}, {count(len(solution.scenario.nominal), 'customer')}"
    risks = [bad_day, ("Days with a failure", share, "a detour or a round trip")] if risky else []
    return [cost, *risks, ("Network", count(len(design.depots), "depot"), size)]


def stress_page(stress: Stress) -> str:
    *tables, findings = sections.sections(stress)
    picture = "Mean cost as each assumption changes", _picture(plots.stress_overview(stress))
    return render("experiment.html", title="Stress test", before=[findings], picture=picture, after=tables)


def study_page(study: Study, name: str) -> str:
    means, *others = sections.sections(study)
    picture = "Quality against time", _picture(plots.quality_over_time(study))
    return render("experiment.html", title=f"Study: {name}", before=others, picture=picture, after=[means])
