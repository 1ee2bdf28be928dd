"""Sentences on how often simulated days exceed the limits that the plan keeps."""

from des.results.summary import Summary
from lrpsim.views.formatting import LIMIT_WORDS, chance, percent, sentence_list
from scenarios.model.scenario import Scenario

_NEGLIGIBLE = 1e-4  # as a share of demand
STAND_IN = "until operations.lost_sale_cost is set, an order that cannot be carried is charged as a trip of its own"


def limit_sentences(summary: Summary) -> list[str]:
    return [
        f"Days on which a vehicle {LIMIT_WORDS[limit]}: {chance(share)}."
        for limit, share in summary.over_limits.items()
    ]


def unpriced_sentences(scenario: Scenario, summary: Summary) -> list[str]:
    """Report poor service, and the failures without a price that happen more often than `allowed_over_limits`."""
    rules = scenario.operations
    found = []
    priced = ("closing", "shift_length") if rules.overtime_cost else ()
    unpriced = {limit: share.value for limit, share in summary.over_limits.items() if limit not in priced}
    clauses = [
        f"{LIMIT_WORDS[limit]} on {percent(share)} of days"
        for limit, share in unpriced.items()
        if share > scenario.allowed_over_limits
    ]
    if clauses:
        found.append(f"a vehicle {sentence_list(clauses)}, which is not in the cost")
    if missed := missed_level(scenario, summary):
        found.append(missed)
    lost = 1 - summary.service["fill_rate"].value if summary.service else 0.0
    if summary.daily and summary.daily.short_days.value and not rules.lost_sale_cost:
        share = percent(summary.daily.short_days.value)
        found.append(f"on {share} of days the depots or the fleet cannot carry all orders; {STAND_IN}")
    elif rules.lost_sale_cost is None and lost > _NEGLIGIBLE:
        found.append(
            f"{percent(lost)} of demand is lost, since a depot has closed when a vehicle comes to refill; "
            "that is not in the cost until operations.lost_sale_cost is set"
        )
    elif lost > scenario.allowed_over_limits:
        found.append(f"{percent(lost)} of demand is not delivered, at the price of operations.lost_sale_cost")
    return found


def missed_level(scenario: Scenario, summary: Summary) -> str | None:
    """Say that the days fall significantly short of the service level, or return None if they do not."""
    level = scenario.service_level
    reached = summary.service.get("on_time")
    if not level or reached is None or reached.high >= level - 1e-9:
        return None
    return f"only {percent(reached.value)} of deliveries are in full and on time, and service_level is {percent(level)}"
