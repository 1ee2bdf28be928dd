"""The page of a set of runs, and what named scenarios, fixed-or-daily and studies put on it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from des.results.summary import Summary
from lrpsim.views.pages.pictures import picture
from lrpsim.views.pages.render import render
from lrpsim.views.pages.report import MOST_DETAILED
from lrpsim.views.plots import experiments, maps, runs
from lrpsim.views.plots.canvas import own_style
from lrpsim.views.records.contest import Contest
from lrpsim.views.records.scenarios import ScenarioResults
from lrpsim.views.records.study import Runs
from lrpsim.views.section import Section
from lrpsim.views.tables import contests, scenarios, study
from lrpsim.views.tables.findings import warning_sections
from lrpsim.views.tables.savings import saving_sections
from scenarios.files.maps.basemap import Basemap
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

_MOST_MAPS = 12
_NO_VERDICT = "There is no verdict, because the study has only one method and varies no setting."


class Figure(NamedTuple):
    caption: str
    source: str


Card = Section | Figure
Part = str | Card | list[Card]
"""A heading, a card across the whole page, or cards that stand side by side where there is room."""


def runs_page(
    kind: str, title: str, lead: Sequence[str], links: Sequence[tuple[str, str]], parts: Sequence[Part]
) -> str:
    """Render the page. `lead` has the conclusions, and each of the `links` is a text and a relative path."""
    return render("runs.html", kind=kind, title=title, lead=lead, links=links, parts=parts)


def cost_chart(summaries: Mapping[str, Summary]) -> Figure:
    return Figure("What a day costs", picture(runs.stacked_costs(summaries)))


def map_figures(designs: Mapping[str, tuple[Scenario, Design]], basemap: Basemap | None = None) -> list[Card]:
    """Return a map for each of the first few designs."""
    figures: list[Card] = []
    for name, (scenario, design) in list(designs.items())[:_MOST_MAPS]:
        caption = f"{name}, with the routes for an average day" if scenario.is_daily else name
        is_small = len(scenario.nominal) <= MOST_DETAILED
        figures.append(Figure(caption, picture(maps.route_map(scenario, design, basemap=basemap), is_small)))
    return figures


@own_style()
def scenarios_page(results: ScenarioResults, title: str) -> str:
    found = results.scenarios
    networks = scenarios.network_sections(results)
    parts: list[Part] = [
        *warning_sections(scenarios.finding_sentences(results)),
        [cost_chart({one.name: one.summary for one in found if one.summary}), scenarios.changes_section(results)],
        scenarios.totals_section(results),
        *saving_sections(results),
        scenarios.cost_parts_section(results),
        scenarios.effort_section(results),
        "The networks",
        scenarios.depots_section(results),
        map_figures({one.name: (one.scenario, one.design) for one in found if one.design}),
    ]
    if networks:
        parts += ["If another scenario comes true", *networks]
    links = [(f"the report of {one.name}", f"{one.folder}/report.html") for one in found if one.folder]
    return runs_page("Scenarios", title, scenarios.conclusions(results), links, parts)


@own_style()
def fixed_or_daily_page(
    sections: Sequence[Section],
    summaries: Mapping[str, Summary],
    designs: Mapping[str, tuple[Scenario, Design]],
    links: Sequence[tuple[str, str]],
    basemap: Basemap | None,
) -> str:
    """Render the page of fixed-or-daily. The first of the `sections` is the conclusion, and the second the costs."""
    conclusion, costs, *others = sections
    parts: list[Part] = [[cost_chart(summaries), costs], *others, map_figures(designs, basemap)]
    scenario, _ = next(iter(designs.values()))
    return runs_page(conclusion.title, scenario.instance.name, conclusion.text, links, parts)


@own_style()
def study_page(found: Runs, title: str, links: Sequence[tuple[str, str]]) -> str:
    parts: list[Part] = [study.runs_section(found)]
    for contest in found.contests:
        parts += _contest_parts(contest, has_verdict_on_top=contest is found.contests[0])
    parts += ["All runs", study.means_section(found), *study.service_sections(found)]
    if study.service_curves(found):
        parts.append([Figure("Cost against service", picture(experiments.service_curve(found)))])
    else:
        parts.append([Figure("How the cost falls during the search", picture(experiments.quality_over_time(found)))])
    lead = contests.verdict_sentences(found.contests[0]) if found.contests else [_NO_VERDICT]
    return runs_page("Study", title, lead, links, parts)


def _contest_parts(contest: Contest, has_verdict_on_top: bool) -> Iterator[Part]:
    yield f"By {contest.key}"
    method = Section("How the runs are compared", text=contests.method_sentences(contest))
    yield method if has_verdict_on_top else contests.verdict_section(contest)
    figures: list[Card] = []
    if contest.gaps:
        figures.append(Figure("How far from the cheapest", picture(runs.gap_boxes(contest.key, contest.gaps))))
    if contest.curves:
        figures.append(Figure(f"Cost against {contest.key}", picture(runs.cost_curves(contest.key, contest.curves))))
    if figures:
        yield figures
    yield from contests.case_sections(contest)
    yield from contests.rank_test_sections(contest)
