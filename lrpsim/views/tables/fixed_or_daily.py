"""What planning each morning saves, and whether it calls for other depots."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from des.results.summary import ROUTINELY, Summary
from lrpsim.views.formatting import count, money, percent
from lrpsim.views.records.difference import Difference
from lrpsim.views.section import Section
from lrpsim.views.tables.contrast import depots_section, parts_section
from lrpsim.views.tables.daily import daily_sections
from lrpsim.views.tables.scenarios import daily_fleet
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

FIXED = "fixed routing"
DAILY = "daily routing"
KEPT = "daily routing on the fixed network"


def way_sections(
    scenario: Scenario,
    fixed: Design,
    daily: Design,
    summaries: Mapping[str, Summary],
    differences: Sequence[Difference],
) -> list[Section]:
    """Compare fixed with daily routes: the conclusion first, and then the costs.

    The `differences` are in the order of the pairs of FIXED, DAILY and KEPT.
    """
    fixed_sizes = dict(fixed.depots)
    daily_sizes = dict(daily.depots)
    conclusion = [_verdict(differences[0]), _vehicle_sentence(fixed, summaries[DAILY])]
    reasons = []
    if fixed_sizes == daily_sizes:
        conclusion.append("Both use the same depots, at the same sizes.")
    else:
        what = "the same depots at other sizes" if fixed_sizes.keys() == daily_sizes.keys() else "other depots"
        conclusion.append(f"The design for daily routes has {what}, so this difference has two parts.")
        if differences[2].better == KEPT:
            saving = money(abs(differences[2].estimate.value))
            conclusion.append(f"Daily routes cost {saving} less a day on the fixed design's depots than on their own.")
        reasons += _two_parts(*differences[1:])
        reasons += _unlike_sizing(scenario, summaries[DAILY], summaries[KEPT])
    reasons += _unlike_terms(scenario, summaries[FIXED], summaries[DAILY])
    cautions = [difference.caution for difference in differences if difference.caution]
    costs = parts_section((FIXED, DAILY), summaries[FIXED], summaries[DAILY])
    if cautions:  # one warning about the size of the sample is enough
        costs = costs._replace(text=tuple(line for line in costs.text if not _is_caution(line, summaries)))
    return [
        Section("Fixed or daily routes", text=(*conclusion, *cautions[:1])),
        costs,
        *([Section("What lies behind the difference", text=tuple(reasons))] if reasons else []),
        depots_section({FIXED: fixed, DAILY: replace(daily, routes=())}),
        *daily_sections(summaries[DAILY]),
    ]


def _verdict(difference: Difference) -> str:
    return " ".join(filter(None, (difference.verdict, difference.catch)))


def _is_caution(line: str, summaries: Mapping[str, Summary]) -> bool:
    return any(summary.caution and line.endswith(summary.caution) for summary in summaries.values())


def _vehicle_sentence(fixed: Design, daily: Summary) -> str:
    fleet = daily_fleet(daily)
    return (
        f"Fixed routes need {count(len(fixed.routes), 'vehicle')}. Daily routes need {fleet['usual']:,} on a typical "
        f"day, and at most 1 day in 20 needs more than {fleet['bad']:,}."
    )


def _two_parts(of_routes: Difference, of_depots: Difference) -> list[str]:
    """Split the difference into what the routes bring on the same depots, and what the change of depots brings."""
    of_routes = _renamed(of_routes, {FIXED: FIXED, KEPT: DAILY})
    of_depots = _renamed(of_depots, {DAILY: "changing the depots", KEPT: "keeping them"})
    return [
        f"Part 1, the routes, if both use the depots of the fixed design: {_verdict(of_routes)}",
        f"Part 2, the depots, if routes are planned daily: {_verdict(of_depots)}",
    ]


def _renamed(difference: Difference, names: Mapping[str, str]) -> Difference:
    better = difference.better and names[difference.better]
    return difference._replace(first=names[difference.first], second=names[difference.second], better=better)


def _unlike_sizing(scenario: Scenario, daily: Summary, kept: Summary) -> Iterator[str]:
    """Say so if the depots for daily routes are short more often, which no rule limits as it does for fixed routes."""
    assert daily.daily and kept.daily
    short_days = daily.daily.short_days.value
    if scenario.sizes_for_busy_days and short_days > kept.daily.short_days.value:
        yield (
            "Part 2 compares depots that were chosen under different rules. A depot for fixed routes may be too small "
            f"on at most {100 * scenario.allowed_over_limits:g}% of days (depot_sizing = busy_day). Daily routes have "
            f"no such limit: their design cannot carry all orders on {percent(short_days)} of days, and only pays for "
            "the lost sales. To judge daily routes themselves, use part 1."
        )


def _unlike_terms(scenario: Scenario, fixed: Summary, daily: Summary) -> Iterator[str]:
    """Point out where the comparison is unequal, because only one kind of routing has some freedom."""
    wasted = 1 - scenario.ordering.order_chances.mean()
    if wasted > 0.01 and not scenario.skip_without_order:
        yield (
            f"On fixed routes, {percent(wasted)} of visits are to customers who have not ordered. "
            "The setting skip_without_order leaves those visits out, which may bring much of the saving."
        )
    overflow = max(rate.value for rate in fixed.depot_overflows.values())
    if scenario.operations.stock is None and overflow > ROUTINELY / 10:
        yield (
            f"On fixed routes a depot ships more than its size on {percent(overflow)} of days at no cost. Daily routes "
            "never do that. For a fair comparison, set operations.stock = 1."
        )
    is_fleet_limited = any(vehicle.count for vehicle in scenario.instance.vehicles)
    if is_fleet_limited and daily.daily and daily.daily.short_days.value and fixed.failure_probability.value:
        yield (
            "Drivers on fixed routes refill as often as they must. A daily plan is limited by the setting trips, so it "
            f"leaves orders out on {percent(daily.daily.short_days.value)} of days."
        )
