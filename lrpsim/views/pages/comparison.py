"""The page on which two designs or policies stand side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from des.results.summary import Summary
from lrpsim.views.formatting import money, printable
from lrpsim.views.pages.pictures import picture
from lrpsim.views.pages.player import first_moment, player_data
from lrpsim.views.pages.render import render
from lrpsim.views.plots import canvas, experiments
from lrpsim.views.records.day import PlayedDay
from lrpsim.views.records.difference import Difference
from lrpsim.views.section import Section
from lrpsim.views.tables.comparison import full_verdict, infeasibility_sentences
from lrpsim.views.tables.contrast import main_reason, network_sections, parts_section
from lrpsim_jit import Array
from scenarios.files.maps.basemap import Basemap
from scenarios.model.design import Design

_OWN = ("routes", "lines", "capacities", "isOpen", "sizes", "days")  # the data that the two sides do not share


@canvas.own_style()
def comparison_page(
    difference: Difference,
    summaries: Mapping[str, Summary],
    infeasible: Mapping[str, str],
    by_day: Array,
    days: Mapping[str, Sequence[PlayedDay]],
    others: list[Section],
    basemap: Basemap | None,
) -> str:
    """Render the comparison page.

    `by_day` is the first side's daily cost less the second's. `days` maps each shown day's name to that day on both
    sides. `others` are further sections to show.
    """
    names = difference.first, difference.second
    first_days, second_days = zip(*days.values(), strict=True)
    designs = [_without_changing_routes(side[0]) for side in (first_days, second_days)]
    pair = [summaries[name] for name in names]
    origin = first_moment([*first_days, *second_days])
    sides = [player_data(first_days, basemap, origin), player_data(second_days, None, origin)]
    reason = difference.better and main_reason(*sorted(pair, key=lambda summary: summary.total))
    labels = [
        printable(f"Day {a['replication']}: {money(a['total'])} for {names[0]}, {money(b['total'])} for {names[1]}")
        for a, b in zip(sides[0]["days"], sides[1]["days"], strict=True)
    ]
    shared = {key: value for key, value in sides[0].items() if key not in _OWN}
    own = [
        {key: side[key] for key in _OWN} | {"title": printable(name), "colour": colour}
        for side, name, colour in zip(sides, names, experiments.CONTENDERS, strict=True)
    ]
    return render(
        "comparison.html",
        title=f"{names[0]} against {names[1]}",
        verdict=full_verdict(difference, reason),
        breaches=infeasibility_sentences({name: infeasible[name] for name in names if name in infeasible}),
        costs=parts_section(names, *pair),
        picture=picture(experiments.paired_differences(names, by_day)),
        networks=network_sections(names, *designs),
        others=others,
        player=shared | {"sides": own, "dayNames": list(map(printable, days)), "dayLabels": labels},
    )


def _without_changing_routes(day: PlayedDay) -> Design:
    assert day.scenario and day.design
    return replace(day.design, routes=()) if day.scenario.is_daily else day.design
