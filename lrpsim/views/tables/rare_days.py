"""The sentences and tables on rare, expensive days."""

import math
from collections.abc import Iterator, Sequence

from des.results.statistics import days_for_quantile
from des.tails import PRECISION, Quantile
from lrpsim.views.cells import Cell, Count, Interval, Money, Row, cell_text
from lrpsim.views.formatting import count, money, percent
from lrpsim.views.records.rare_days import Exceedance, Likeness, Recorded
from lrpsim.views.section import Section


def exceedance_section(found: Exceedance) -> Section:
    text = list(_on_the_chance(found) if found.hits else _on_no_such_day(found))
    if found.recorded:
        text += _on_the_history(found, found.recorded)
    if found.replication is not None:
        text.append(f"A typical such day is day {found.replication}, which costs {money(found.typical_cost or 0)}.")
    elif found.hits:
        text.append("No such day can be replayed, because your own code decides differently when a day is run again.")
    if found.likeness:
        text += _in_common(found.likeness)
    return Section(f"Days that cost more than {money(found.cost)}", text=tuple(text))


def _rounded(value: float, digits: int = 2) -> str:
    """Write a positive number with so many significant digits, and without an exponent."""
    decimals = digits - 1 - math.floor(math.log10(value))
    return f"{round(value, decimals):,.{max(0, decimals)}f}"


def _chance(share: float) -> str:
    return percent(share) if not 0 < share < 0.1 else f"{_rounded(100 * share)}%"


def _how_often(share: float, days_per_year: float) -> str:
    times = share * days_per_year
    how_often = f"{_rounded(times)} times a year" if times > 1 else f"once in {_rounded(1 / times)} years"
    return f"{how_often}, with {days_per_year:.0f} delivery days a year"


def _on_the_chance(found: Exceedance) -> Iterator[str]:
    if found.low == 1:
        yield "Every day costs more than that, because all days cost the same."
        return
    ends = f"{_chance(found.low)} to {_chance(found.high)}"
    yield f"The chance of such a day is {_chance(found.value)} (95% interval {ends})."
    in_days = f"1 day in {_rounded(1 / found.value)}, or " if found.value < 0.5 else ""
    yield f"That is about {in_days}{_how_often(found.value, found.days_per_year)}."
    yield f"Of {count(found.days, 'simulated day')}, {found.hits:,} cost more."
    if not found.is_precise:
        yield (
            f"That is too few for an interval of ± {PRECISION:.0%}. For a more precise chance, raise --time-limit, and "
            "--replications if you gave it."
        )


def _on_no_such_day(found: Exceedance) -> Iterator[str]:
    if not found.high:
        yield "No day costs more than that, because all days cost the same."
        return
    yield f"None of {count(found.days, 'simulated day')} cost more, so the chance is below {_chance(found.high)}."
    yield f"That is less often than {_how_often(found.high, found.days_per_year)}."


def _on_the_history(found: Exceedance, recorded: Recorded) -> Iterator[str]:
    alone = recorded.probability
    yield (
        f"This chance holds if future days are like the simulated ones. Of the {count(recorded.days, 'day')} in the "
        f"order history, {recorded.hits or 'none'} would have cost more. The history alone only shows that the chance "
        + (
            f"lies between {_chance(alone.low)} and {_chance(alone.high)}."
            if alone.low
            else f"is below {_chance(alone.high)}."
        )
    )
    if alone.low > found.high:
        yield "Such days were more frequent in the history than in the simulation, so trust the history."


def _in_common(likeness: Likeness) -> Iterator[str]:
    source = f"In a sample of {likeness.days:,} such days" if likeness.days > 1 else "On that day"
    for subject, surplus in ("total demand is", likeness.more_demand), ("total pickups are", likeness.more_pickups):
        if surplus:
            direction = "higher" if surplus > 0 else "lower"
            yield f"On such days, {subject} about {_rounded(100 * abs(surplus))}% {direction} than on an average day."
    for what, share, usual in likeness.traits:
        yield f"{share:.0%} of such days have {what}, against about {usual:.0%} of all days."
    if not (likeness.more_demand or likeness.more_pickups or likeness.traits):
        yield "No single event or level of demand sets such days apart from the others."
    cause, cost, is_cause, _ = likeness.causes.rows[0]
    if is_cause:
        yield f"{source}, the largest extra cost came from {cell_text(cause)}: {cell_text(cost)} a day."


def quantile_section(quantiles: Sequence[Quantile], recorded_days: int | None) -> Section:
    """Tabulate the quantiles that the user asked for. `recorded_days` is the length of the order history, if any."""
    rows: list[Row] = [
        (f"{100 * one.level:.10g}% of days cost at most", _value(one), _interval(one), Count(one.days))
        for one in quantiles
    ]
    text = []
    if any(None in one for one in quantiles):
        text.append(
            "Too few days were simulated for some of these results. Raise --time-limit, and --replications if you "
            "gave it."
        )
    if recorded_days and any(days_for_quantile(one.level) > recorded_days for one in quantiles):
        text.append(
            f"The order history has only {count(recorded_days, 'day')}, so it cannot confirm days as rare as these. "
            "The intervals hold if future days are like the simulated ones."
        )
    return Section("Quantiles of the cost of a day", ("", "cost", "95% interval", "simulated days"), rows, tuple(text))


def _value(quantile: Quantile) -> Cell:
    return "unknown" if quantile.value is None else Money(quantile.value)


def _interval(quantile: Quantile) -> Cell:
    if quantile.low is None:
        return None if quantile.high is None else f"at most {money(quantile.high)}"
    if quantile.high is None:
        return f"at least {money(quantile.low)}"
    return Interval(Money(quantile.low), Money(quantile.high))
