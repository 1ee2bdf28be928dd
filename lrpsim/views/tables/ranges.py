"""The tables and sentences on settings that vary together."""

from collections.abc import Iterator

from lrpsim.views.cells import Row, Share, estimate_cells
from lrpsim.views.formatting import count, interval, money, percent, sentence_list
from lrpsim.views.records.ranges import BreakingSearch, Combination, Range, Sampling, Varied, changes_by_percent
from lrpsim.views.section import Section

BREAKING_POINT = "breaking-point"
"""The folder in which the nearest breaking point is saved."""

_SMALLEST_MOVE = 1e-6  # of a range's width
_KEY = (
    "Each share is a part of the variance of the average cost, when every value in the ranges is equally likely. "
    "'Alone' is the first-order Sobol index. 'In all' is the total index, which adds the setting's interactions."
)


def varied_sections(varied: Varied) -> list[Section]:
    return [*sensitivity_sections(varied), *breaking_sections(varied)]


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def sensitivity_sections(varied: Varied) -> list[Section]:
    if varied.sampling is None:
        return []
    ranges = {one.name: f"{_number(one.low)} to {_number(one.high)}" for one in varied.ranges}
    rows: list[Row] = [
        (
            varied.words_for(one.factor),
            ranges[one.factor],
            *estimate_cells(one.first_order, Share),
            *estimate_cells(one.total_order, Share),
        )
        for one in varied.sensitivity
    ]
    header = ("setting", "range", "alone", "95% interval", "in all", "95% interval")
    return [Section("Which uncertainty matters", header, rows, tuple(_on_the_shares(varied, varied.sampling)))]


def _on_the_shares(varied: Varied, sampling: Sampling) -> Iterator[str]:
    idle = [varied.words_for(effect.factor) for effect in varied.sensitivity if not effect.changes_cost]
    if len(idle) == len(varied.ranges):
        yield f"None of these settings changes the average cost, which is {money(sampling.low_cost)} a day."
    elif sampling.is_noise:
        yield "These settings change the average cost too little to tell their effect from chance."
    else:
        if len(varied.ranges) > 1:
            yield _leader(varied)
        costs = f"between {money(sampling.low_cost)} and {money(sampling.high_cost)}"
        yield f"In 9 of 10 combinations of the values, the average cost per day lies {costs}."
        yield from _on_interactions(varied)
        if idle:
            yield f"These settings do not change the cost here: {', '.join(idle)}."
    yield from (
        f"The range of {one.name} does not include the scenario's own value, which is {_number(one.planned or 0)}."
        for one in varied.ranges
        if one.excludes_plan
    )
    yield _KEY
    yield (
        f"The shares come from {sampling.combinations:,} combinations with {count(sampling.days, 'simulated day')} "
        "each. The design and its departure times stay the same in all of them."
    )


def _leader(varied: Varied) -> str:
    first, *others = varied.sensitivity
    close = [first, *(one for one in others if one.total_order.high >= first.total_order.low)]
    words = sentence_list([varied.words_for(one.factor) for one in close])
    return (
        f"The setting that matters most is {words}."
        if len(close) == 1
        else f"The settings that matter most are {words}."
    )


def _on_interactions(varied: Varied) -> Iterator[str]:
    for factors, share in varied.interactions:
        pair = " and ".join(map(varied.words_for, factors))
        yield (
            f"There is a strong interaction between {pair}: the effect of one depends on the other. "
            f"It makes up {percent(share.value)} of the variance."
        )
    if not varied.interactions and sum(effect.changes_cost for effect in varied.sensitivity) > 1:
        yield "No strong interaction between two settings was found."


def breaking_sections(varied: Varied) -> list[Section]:
    search = varied.breaking_search
    if search is None:
        return []
    point = search.point
    rows: list[Row] = []
    if not point.reasons:
        text = list(_nothing_breaks(varied, search))
    elif point.distance:
        rows = [
            (one.words, _number(one.planned or 0), _number(point.factors[one.name]), _change(one, point) or "none")
            for one in varied.ranges
        ]
        text = list(_on_the_point(varied, search))
    else:
        text = [f"No change is needed to break the design. Even as planned, {sentence_list(point.reasons)}."]
        text.append(f"On {count(point.days, 'simulated day')}, {_outcome(search)}.")
        if not point.is_clear:
            text.append("The design is so close to the limit that chance could decide.")
    if point.breaks:
        text.append(f"With these values the design also breaks a limit: {point.breaks[0]}.")
    header = ("setting", "as planned", "breaking point", "change")
    table = [Section("The settings at the breaking point", header, rows)] if rows else []
    return [Section("The nearest breaking point", text=(*text, *_on_the_history(search))), *table]


def _change(one: Range, point: Combination) -> str:
    """Write a setting's move as a percentage or as a difference. Write nothing if it has not moved."""
    planned = one.planned or 0
    move = point.factors[one.name] - planned
    if abs(move) <= _SMALLEST_MOVE * one.width:
        return ""
    sign = "+" if move > 0 else "\N{MINUS SIGN}"
    if not changes_by_percent(one.setting, planned):
        return f"{sign}{_number(abs(move))}"
    size = 100 * abs(move / planned)
    return f"{sign}{size:,.0f}%" if size >= 100 else f"{sign}{size:.3g}%"


def _change_in_words(one: Range, point: Combination) -> str:
    if changes_by_percent(one.setting, one.planned):
        return f"{one.words} {_change(one, point)}"
    return f"{one.words} {_number(point.factors[one.name])} instead of {_number(one.planned or 0)}"


def _changes(varied: Varied, point: Combination) -> str:
    """Name the moves, from the largest to the smallest, as in "demand +8% together with speed -12%"."""
    by_size = sorted(varied.ranges, key=lambda one: -abs(point.factors[one.name] - (one.planned or 0)) / one.width)
    first, *others = [_change_in_words(one, point) for one in by_size if _change(one, point)] or ["no change"]
    return f"{first} together with {sentence_list(others)}" if others else first


def _outcome(search: BreakingSearch) -> str:
    point = search.point
    ends = interval(point.cost)
    cost = f"the average cost is {money(point.total)} a day" + (f" (95% interval {ends})" if ends else "")
    parts = [cost]
    if point.on_time < 1:
        parts.append(f"{percent(point.on_time)} of orders are delivered in full and on time")
    if search.limits_failures:
        parts.append(f"{percent(point.any_failure_probability)} of days have a refill or a service failure")
    return ", and ".join(parts)


def _on_the_point(varied: Varied, search: BreakingSearch) -> Iterator[str]:
    point = search.point
    requirements = " or ".join(search.requirements)
    yield f"The smallest change that breaks {requirements} is {_changes(varied, point)}."
    if any(one.excludes_plan for one in varied.ranges):
        yield "Only values within the ranges were tried. A smaller change outside them may break the design too."
    if not search.is_complete:
        yield "The time ran out before the search was complete, so an even smaller change may exist."
    if len(search.requirements) > 1:
        yield f"With that change, {sentence_list(point.reasons)}."
    yield f"This was checked on {count(point.days, 'fresh day')}: {_outcome(search)}."
    if not point.is_clear:
        yield "The limit lies within the precision of that check, so the change that is needed may be a little larger."
    yield f"The distance from the scenario is {point.distance:.3g}, where 1 is the whole range of one setting."


def _nothing_breaks(varied: Varied, search: BreakingSearch) -> Iterator[str]:
    point = search.point
    requirements = " or ".join(search.requirements)
    if search.is_complete:
        yield f"Nothing within the ranges breaks {requirements}."
    else:
        yield f"Nothing that was tried breaks {requirements}, but the time ran out before the search was complete."
    tried = count(search.tried, "combination")
    if point.distance:
        yield f"The worst of {tried} is {_changes(varied, point)}. There {_outcome(search)}."
    else:
        yield f"Of {tried}, none comes nearer to that limit than the scenario itself. As planned, {_outcome(search)}."
    if not point.is_clear:
        yield "That is so close to the limit that chance could decide."


def _on_the_history(search: BreakingSearch) -> Iterator[str]:
    if search.forecast is None or search.budget is None:
        return
    yield (
        "This result takes the demand of the order history as known. Future orders may differ: as planned, the "
        f"forecast of the average cost is {money(search.forecast.value)}, and it could be up to "
        f"{money(search.forecast.high)}."
    )
    if search.forecast.high > search.budget and search.point.distance:
        yield "So the budget may be exceeded even without any change."
