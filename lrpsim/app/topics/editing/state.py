"""A draft as the browser shows it. static/screens/edit/types.js describes the data."""

from functools import lru_cache
from typing import Any

from des.forecast.interval import BAD_DAY, is_above
from des.results.summary import Summary
from lrpsim.app.topics.editing.drafts import Draft
from lrpsim.app.topics.showing import section_data
from lrpsim.jobs.adjusting.appraising import Appraiser
from lrpsim.jobs.adjusting.edits import why_fixed
from lrpsim.views.commands import command_line
from lrpsim.views.formatting import amount, count, money, printable
from lrpsim.views.pages.map_data import plan_data
from lrpsim.views.plain_words import in_plain_words
from lrpsim.views.tables.adjustment import figures_of, verdict_on
from lrpsim.views.tables.findings import simulation_findings
from lrpsim.views.units import showing_in, shown_units, units_of, with_unit
from scenarios.model.design import Design
from scenarios.model.instance import UNLIMITED
from scenarios.model.scenario import Scenario
from scenarios.routes.loads import depot_loads, fullness

_MOST_LISTED = 20  # broken rules
_appraiser_for = lru_cache(maxsize=2)(Appraiser)


def state_of(draft: Draft) -> dict[str, Any]:
    scenario = draft.scenario
    step = draft.current
    with showing_in(units_of(scenario)):
        now = _appraiser_for(scenario).appraisal(step.design)
        return {
            "origin": draft.origin,
            "revision": draft.revision,
            "position": draft.position,
            "last": draft.last,
            "account": printable(step.account),
            "plan": plan_data(scenario.instance, step.design),
            "depots": _depots(scenario, step.design),
            "routes": _routes(scenario, step.design),
            "broken": [_sentence(statement) for statement in now.broken[:_MOST_LISTED]],
            "findings": [_sentence(finding) for finding in simulation_findings(scenario, now.summary)],
            "basis": _basis(scenario, now.summary),
            "againstPrevious": _comparison(draft, max(0, draft.position - 1)),
            "againstSaved": _comparison(draft, 0),
        }


def _comparison(draft: Draft, position: int) -> dict[str, Any]:
    """Compare the current design with that of an earlier step, unless there is no earlier step."""
    appraiser = _appraiser_for(draft.scenario)
    design = draft.current.design
    now = appraiser.appraisal(design)
    days = "--replications", appraiser.day_count
    run, earlier, current = map(draft.file_of, (0, position, draft.position))
    before = appraiser.appraisal(draft.step(position).design) if draft.position else None
    verdict = before and verdict_on(now, before)
    is_another = design != draft.step(position).design
    command = ("compare", f"{run}/scenario.json", earlier, current) if is_another else ("simulate", run, current)
    return {
        "verdict": verdict and {"kind": verdict.kind, "text": _sentence(verdict.text)},
        "figures": section_data([figures_of(now, before)])[0],
        "command": command_line(*command, *days),
    }


def _basis(scenario: Scenario, summary: Summary) -> str:
    days = count(summary.replications, "simulated day")
    text = f"Every design meets the same {days}, under the rules that the design was saved with."
    if summary.supports(BAD_DAY) and is_above(summary.total, summary.quantiles[BAD_DAY].value):
        text += " The average is above a bad day, because a few rare days are much more expensive."
    if scenario.instance.history:
        text += " These figures leave out the forecast adjustment, which the total of a saved design includes."
    return text


def _depots(scenario: Scenario, design: Design) -> list[dict[str, Any]]:
    sizes = dict(design.depots)
    loads = depot_loads(scenario, design.routes)
    depots = []
    for id_, offers in scenario.offers.items():
        chosen = min(range(len(offers)), key=lambda k: abs(offers[k].capacity - sizes[id_])) if id_ in sizes else None
        fixed = why_fixed(scenario, design, id_)
        depots.append(
            {
                "offers": [f"{_quantity(size.capacity)}, for {money(size.cost)} a day" for size in offers],
                "offer": chosen,
                "load": _quantity(loads.get(id_, 0.0)),
                "whyFixed": fixed and printable(fixed),
            }
        )
    return depots


def _routes(scenario: Scenario, design: Design) -> list[dict[str, Any]]:
    shares = fullness(scenario, design.routes)
    return [
        {"vehicle": route.vehicle and printable(route.vehicle), "fullness": round(share, 3)}
        for route, share in zip(design.routes, shares, strict=True)
    ]


def _quantity(value: float) -> str:
    return with_unit(amount(value), shown_units().amount if value < UNLIMITED else None)


def _sentence(statement: str) -> str:
    return printable(in_plain_words(f"{statement[0].upper()}{statement[1:].removesuffix('.')}."))
