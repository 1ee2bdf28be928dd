"""How often days go beyond the limits that the plan keeps."""

from des.results.summary import Summary
from lrpsim.views.formatting import LIMIT_WORDS, chance, percent, sentence_list
from scenarios.scenario import Scenario


def limit_sentences(summary: Summary) -> list[str]:
    return [
        f"Days on which a vehicle {LIMIT_WORDS[limit]}: {chance(share)}."
        for limit, share in summary.over_limits.items()
    ]


def unpriced_sentences(scenario: Scenario, summary: Summary) -> list[str]:
    """What goes wrong on more than the share `allowed_over_limits` of days, and is not in the cost."""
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
    if summary.service and rules.lost_sale_cost is None and (fill := summary.service["fill_rate"].value) < 1:
        found.append(
            f"{percent(1 - fill)} of demand is lost, since a depot has closed when a vehicle comes to refill; "
            "that is not in the cost until operations.lost_sale_cost is set"
        )
    return found
