"""How often days go beyond the limits that the plan keeps."""

from des.results.summary import Summary
from lrpsim.views.formatting import LIMIT_WORDS, chance, percent, sentence_list
from scenarios.scenario import Scenario

_ALL_BUT_A_TRACE = 0.9999


def limit_sentences(summary: Summary) -> list[str]:
    return [
        f"Days on which a vehicle {LIMIT_WORDS[limit]}: {chance(share)}."
        for limit, share in summary.over_limits.items()
    ]


def unpriced_sentences(scenario: Scenario, summary: Summary) -> list[str]:
    """What goes wrong on more than the share `allowed_over_limits` of days and is not in the cost, and poor service."""
    rules, found = scenario.operations, []
    priced = ("closing", "shift_length") if rules.overtime_cost else ()
    often = {limit: share.value for limit, share in summary.over_limits.items() if limit not in priced}
    clauses = [
        f"{LIMIT_WORDS[limit]} on {percent(share)} of days"
        for limit, share in often.items()
        if share > scenario.allowed_over_limits
    ]
    if clauses:
        found.append(f"a vehicle {sentence_list(clauses)}, which is not in the cost")
    if scenario.service_level and summary.service and summary.service["on_time"].high < scenario.service_level - 1e-9:
        reached, asked = percent(summary.service["on_time"].value), percent(scenario.service_level)
        found.append(f"only {reached} of deliveries are in full and on time, and service_level is {asked}")
    if (
        summary.service
        and rules.lost_sale_cost is None
        and (fill := summary.service["fill_rate"].value) < _ALL_BUT_A_TRACE
    ):
        found.append(
            f"{percent(1 - fill)} of demand is lost, since a depot has closed when a vehicle comes to refill; "
            "that is not in the cost until operations.lost_sale_cost is set"
        )
    return found
