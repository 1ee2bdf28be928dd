"""The warnings about a result. The result shows them itself, so the command line does not print them again."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from des.feasibility import breaches, missed_windows, violations
from des.results.summary import Summary, most_frequent
from lrpsim.views.formatting import LIMIT_WORDS, money, percent, sentence_list
from lrpsim.views.records.solution import Recommendation
from lrpsim.views.section import Section
from lrpsim.views.tables.forecast import record_sentence
from lrpsim.views.tables.limits import missed_level
from scenarios.diagnostics import Diagnostic, Kind
from scenarios.model.scenario import Scenario
from scenarios.routes.own_fleet import lost_sale_prices

_MOST_NAMED = 3
_OVERTIME = ("closing", "shift_length")
_NOISE = 1e-12  # as a share of demand


@dataclass(frozen=True)
class Finding(Diagnostic):
    """A warning that is part of the printed result."""

    kind: Kind = "warning"


def findings_among(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Return the text of each finding, without the warnings about the input."""
    return [found.message for found in diagnostics if isinstance(found, Finding)]


def warning_sections(sentences: Iterable[str]) -> list[Section]:
    """Return the section of warnings, or no section if there are none."""
    text = tuple(sentences)
    return [Section("Warnings", text=text)] if text else []


def solution_findings(solution: Recommendation) -> list[str]:
    """Return the warnings about a recommended design."""
    scenario = solution.scenario
    if solution.is_given:
        found = [f"The design breaks a limit: {one}." for one in violations(scenario, solution.design)[:_MOST_NAMED]]
    else:
        late = missed_windows(scenario, breaches(scenario, solution.design).late)
        found = [f"No plan was found that keeps every time window. This one is the least late: {one}." for one in late]
    found += simulation_findings(scenario, solution.summary)
    if solution.forecast and not solution.forecast.borne_out:
        found.append(record_sentence(solution.forecast))
    return found


def simulation_findings(
    scenario: Scenario, summary: Summary, of_depot_sizes: bool = True, is_backtest: bool = False
) -> list[str]:
    """Return the warnings about poor service, and about frequent problems that have no price in the total."""
    found = list(_full_depots(scenario, summary, is_backtest)) if of_depot_sizes else []
    found += _exceeded_limits(scenario, summary)
    if missed := missed_level(scenario, summary):
        found.append(f"The service level is not met: {missed}.")
    if summary.requested_policy == "optimal" and scenario.ordering.has_pickups and scenario.nominal.any():
        found.append(
            "With both deliveries and pickups, the policy optimal is only approximate, because it decides about "
            "refilling and about unloading separately. Another rule may cost a little less."
        )
    return [*found, *_undelivered_orders(scenario, summary)]


def _full_depots(scenario: Scenario, summary: Summary, is_backtest: bool) -> Iterator[str]:
    """Name the depots that often ship more than their size at no cost.

    A share of simulated days must be clearly too high. A share of recorded days is a fact, however few they are.
    """
    rates = most_frequent(summary.depot_overflows, len(summary.depot_overflows))
    allowed = scenario.allowed_over_limits
    shares = {id_: rate.value for id_, rate in rates if (rate.value if is_backtest else rate.low) > allowed}
    often = [f"{id_!r} on {percent(share)} of days" for id_, share in shares.items()]
    if not often or scenario.operations.stock is not None:
        return
    subject = (
        "A depot ships more than its size" if len(often) == 1 else f"{len(often)} depots ship more than their size"
    )
    others = [f"{len(often) - _MOST_NAMED} more"] if len(often) > _MOST_NAMED else []
    advice = "To count the excess as lost sales, set operations.stock = 1."
    if scenario.depot_credibility:
        advice = f"For larger depots, solve with a higher depot_credibility. {advice}"
    elif scenario.ordering.is_uncertain and not scenario.sizes_for_busy_days:
        advice = f"For larger depots, solve with depot_sizing = busy_day. {advice}"
    elif is_backtest:
        advice = f"If you expect more days like these, solve again with them as the order history. {advice}"
    yield f"{subject}: {sentence_list([*often[:_MOST_NAMED], *others])}. This is not in the cost. {advice}"


def _exceeded_limits(scenario: Scenario, summary: Summary) -> Iterator[str]:
    """Name the limits without a price that vehicles exceed on more days than `allowed_over_limits`."""
    priced = _OVERTIME if scenario.operations.overtime_cost else ()
    clauses = {
        limit: f"{LIMIT_WORDS[limit]} on {percent(share.value)} of days"
        for limit, share in summary.over_limits.items()
        if limit not in priced and share.value > scenario.allowed_over_limits
    }
    advice = "For routes with more slack, solve with a tighter limit, and simulate that design with the real limit."
    if any(limit in _OVERTIME for limit in clauses):
        advice += " To give overtime a price, set operations.overtime_cost."
    if clauses:
        yield f"A vehicle {sentence_list(list(clauses.values()))}. This is not in the cost. {advice}"


def _undelivered_orders(scenario: Scenario, summary: Summary) -> Iterator[str]:
    """Report lost sales if there are many, or if the user has not chosen their price."""
    prices = lost_sale_prices(scenario)
    lost = 1 - summary.service["fill_rate"].value if summary.service else 0.0
    short_days = summary.daily.short_days.value if summary.daily else 0.0
    found = f"{percent(lost)} of demand is not delivered."
    if short_days:
        found = f"On {percent(short_days)} of days the depots or the fleet cannot carry all orders."
    is_often_short = short_days > scenario.allowed_over_limits
    if is_often_short:
        found += (
            f" That is more than allowed_over_limits ({100 * scenario.allowed_over_limits:g}%), because under daily "
            "routes a shortage is priced as lost sales, and is not limited. For fewer such days, solve with "
            f"a {'higher ' if scenario.service_level else ''}service_level or a higher operations.lost_sale_cost."
        )
    if prices.is_stand_in and (short_days or lost > _NOISE):
        yield (
            f"{found} You have set no price for lost sales, so a lost order costs as much as an extra trip to its "
            f"customer. That is about {money(prices.per_unit)} for each lost unit. "
            "To use your own price, set operations.lost_sale_cost."
        )
    elif is_often_short or lost > scenario.allowed_over_limits:
        yield f"{found} Each lost unit is charged at {money(prices.per_unit)}, which is operations.lost_sale_cost."
