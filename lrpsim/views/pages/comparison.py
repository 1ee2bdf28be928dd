"""The page that compares designs or policies with the first of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from des.results.summary import Summary
from lrpsim.views.formatting import money, printable, sentence_list
from lrpsim.views.pages.pictures import picture
from lrpsim.views.pages.player import first_moment, player_data
from lrpsim.views.pages.render import render
from lrpsim.views.pages.report import MOST_DETAILED
from lrpsim.views.plots import canvas, experiments, maps
from lrpsim.views.records.day import PlayedDay
from lrpsim.views.records.difference import Difference
from lrpsim.views.section import Section
from lrpsim.views.tables.comparison import full_verdict, infeasibility_sentences
from lrpsim.views.tables.contrast import main_reason, network_sections, parts_section
from lrpsim_jit import Array
from scenarios.files.maps.basemap import Basemap
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

_OWN = ("routes", "lines", "capacities", "isOpen", "sizes", "days")  # the data that the two sides do not share


class Side(NamedTuple):
    """One of the compared designs or policies, with its `costs` by day."""

    scenario: Scenario
    design: Design
    summary: Summary
    costs: Array

    @property
    def fixed_part(self) -> Design:
        """The design without any routes that change from day to day."""
        return replace(self.design, routes=()) if self.scenario.is_daily else self.design


@canvas.own_style()
def comparison_page(
    sides: Mapping[str, Side],
    differences: Sequence[Difference],
    infeasible: Mapping[str, str],
    played: tuple[str, str],
    days: Mapping[str, Sequence[PlayedDay]],
    others: list[Section],
    basemap: Basemap | None,
) -> str:
    """Render the comparison page.

    `differences` compare the first side with each other side. `days` maps each shown day's name to that day on the two
    sides that are `played`. `others` are further sections to show.
    """
    first, *rest = sides
    return render(
        "comparison.html",
        title=f"{first} against {sentence_list(rest)}",
        verdicts=[_verdict(difference, sides) for difference in differences],
        breaches=infeasibility_sentences(infeasible),
        headlines=_headlines(sides, differences),
        maps=_maps(sides, basemap),
        pairs=[_pair((difference.first, difference.second), sides) for difference in differences],
        others=others,
        played=played,
        player=_player(played, days, basemap),
    )


def _verdict(difference: Difference, sides: Mapping[str, Side]) -> str:
    if difference.better is None:
        return full_verdict(difference)
    better = sides[difference.better].summary
    worse = sides[difference.worse].summary
    return full_verdict(difference, main_reason(better, worse), worse.total)


def _headlines(sides: Mapping[str, Side], differences: Sequence[Difference]) -> list[tuple[str, str, str]]:
    """Return a tile for each side, as its name, its cost per day and how that differs from the first side's."""
    first = next(iter(sides))
    tiles = [(first, money(sides[first].summary.total), "a day, on average")]
    for difference in differences:
        remark = f"a day, with no clear difference from {first}"
        if difference.better:
            direction = "more" if difference.better == first else "less"
            remark = f"a day, {money(abs(difference.estimate.value))} {direction} than {first}"
        tiles.append((difference.second, money(sides[difference.second].summary.total), remark))
    return tiles


def _maps(sides: Mapping[str, Side], basemap: Basemap | None) -> list[tuple[str, str]]:
    """Return a caption and a map for each design. Sides that drive the same design share a map."""
    users: dict[tuple[Any, ...], list[str]] = {}
    for name, side in sides.items():
        users.setdefault((side.design.depots, side.design.routes, side.scenario.is_daily), []).append(name)
    drawn = []
    for names in users.values():
        scenario, design, *_ = sides[names[0]]
        caption = sentence_list(names) + (", on an average day" if scenario.is_daily else "")
        is_small = len(scenario.nominal) <= MOST_DETAILED
        drawn.append((caption, picture(maps.route_map(scenario, design, basemap=basemap), is_small)))
    return drawn


def _pair(names: tuple[str, str], sides: Mapping[str, Side]) -> dict[str, Any]:
    first, second = (sides[name] for name in names)
    return {
        "title": f"The costs of {names[0]} and {names[1]}",
        "costs": parts_section(names, first.summary, second.summary),
        "picture": picture(experiments.paired_differences(names, first.costs - second.costs)),
        "networks": network_sections(names, first.fixed_part, second.fixed_part),
    }


def _player(names: tuple[str, str], days: Mapping[str, Sequence[PlayedDay]], basemap: Basemap | None) -> dict[str, Any]:
    first_days, second_days = zip(*days.values(), strict=True)
    origin = first_moment([*first_days, *second_days])
    sides = [player_data(first_days, basemap, origin), player_data(second_days, None, origin)]
    labels = [
        printable(f"Day {a['replication']}: {money(a['total'])} for {names[0]}, {money(b['total'])} for {names[1]}")
        for a, b in zip(sides[0]["days"], sides[1]["days"], strict=True)
    ]
    shared = {key: value for key, value in sides[0].items() if key not in _OWN}
    own = [
        {key: side[key] for key in _OWN} | {"title": printable(name), "colour": colour}
        for side, name, colour in zip(sides, names, experiments.CONTENDERS, strict=True)
    ]
    return shared | {"sides": own, "dayNames": list(map(printable, days)), "dayLabels": labels}
