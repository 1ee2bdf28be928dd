"""The reports of a solution, a stress test and a study."""

import base64

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lrpsim import plots, sections
from lrpsim.pages.player import player_data
from lrpsim.pages.render import render
from lrpsim.plots.canvas import encode
from lrpsim.replaying import SHOWCASE, replays
from lrpsim.solving import Solution
from lrpsim.stressing import Stress
from lrpsim.studies.running import Study
from lrpsim.wording import count, interval, money, percent

_MOST_VECTOR_CUSTOMERS = 1500
_MOST_ROWS = 200


def _picture(picture: Axes | Figure, vector: bool = True) -> str:
    data = base64.b64encode(encode(picture, "svg" if vector else "png")).decode()
    return f"data:image/{'svg+xml' if vector else 'png'};base64,{data}"


def report_page(solution: Solution) -> str:
    scenario, design, summary = solution.scenario, solution.design, solution.summary
    small, risky = len(scenario.nominal) <= _MOST_VECTOR_CUSTOMERS, scenario.uncertain or scenario.has_operations
    choices = (SHOWCASE if small else ["worst"]) if risky else [0]
    reach, failing = interval(summary.intervals["total"]), summary.failure_probability
    headlines = [("Expected cost per day", money(summary.total), reach and f"95% interval {reach}")]
    if risky:
        headlines.append(
            ("A bad day", money(summary.cvar.value), f"mean of the worst {100 - 100 * summary.risk_level:.4g}% of days")
        )
        headlines.append(
            (
                "Days with a failure",
                percent(failing.value) if failing.value else f"below {percent(failing.high)}",
                "a detour or a round trip",
            )
        )
    headlines.append(
        (
            "Network",
            count(len(design.depots), "depot"),
            f"{count(len(design.routes), 'route')}, {count(len(scenario.nominal), 'customer')}",
        )
    )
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
    depots, routes = sections.design_sections(scenario, design, summary, _MOST_ROWS)
    return render(
        "report.html",
        title=scenario.instance.name,
        headlines=headlines,
        pictures=pictures,
        depots=depots,
        routes=routes,
        costs=sections.cost_section(summary, solution.candidates[0].simpy),
        risk=sections.risk_sections(summary) + sections.service_sections(summary) if risky else [],
        alternatives=sections.alternatives_section(solution),
        search=sections.search_section(solution),
        assumptions=sections.assumptions_section(scenario),
        player=player_data(replays(scenario, design, choices, None, 1, totals=solution.days.total)),
    )


def stress_page(stress: Stress) -> str:
    *tables, findings = sections.sections(stress)
    picture = "Mean cost as each assumption changes", _picture(plots.stress_overview(stress))
    return render("experiment.html", title="Stress test", before=[findings], picture=picture, after=tables)


def study_page(study: Study, name: str) -> str:
    means, *others = sections.sections(study)
    picture = "Quality against time", _picture(plots.quality_over_time(study))
    return render("experiment.html", title=f"Study: {name}", before=others, picture=picture, after=[means])
