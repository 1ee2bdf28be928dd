"""Sentences that every result shares: which policy ran, and what its days are too few to tell."""

from collections.abc import Sequence

from des.results.days import Days
from des.results.statistics import days_for_quantile
from des.results.summary import Summary
from lrpsim.views.formatting import count, money, sentence_list
from scenarios.model.scenario import Scenario
from scenarios.routes.own_fleet import lost_sale_prices

_MEANINGS = {
    "paper": "when the load looks too small for the next order",
    "reactive": "only when the load runs out",
    "optimal": "when that is cheaper on average than driving on",
    "fuzzy": "when the fuzzy controller's preference for driving on is below the threshold",
    "credibility": (
        "when the credibility that the load is enough for the next order is below the threshold, "
        "where any demand that is not fuzzy counts at its mean"
    ),
}


def policy_sentence(policy: str | None, requested: str | None, controller: str | None) -> str | None:
    """Name the restocking policy that ran, and its rules. Return None if there is none, as under daily routes."""
    if policy is None:
        return None
    said = f"Drivers refill by the policy {policy!r}."
    if requested not in (None, policy):
        said += f" It runs in place of {requested!r}, because it costs less here."
    elif policy in _MEANINGS:
        said = f"Drivers refill {_MEANINGS[policy]} (policy {policy!r})."
    rules = controller_phrase(policy, controller)
    return f"{said} The policy uses {rules}." if rules else said


def driving_sentence(summary: Summary) -> str | None:
    """Say who made the decisions on the days: the policy, and any dispatcher."""
    policy = policy_sentence(summary.policy, summary.requested_policy, summary.controller)
    return with_dispatcher(policy, summary.dispatcher)


def with_dispatcher(policy: str | None, dispatcher: str | None) -> str | None:
    """Put the dispatcher, if there is one, before a `policy_sentence`."""
    if dispatcher is None:
        return policy
    said = f"The dispatcher {dispatcher!r} decides what each vehicle does next."
    return f"{said} Where it follows the plan, {policy[0].lower()}{policy[1:]}" if policy else said


def processes_sentence(summary: Summary) -> str | None:
    return naming_processes(summary.processes)


def naming_processes(names: Sequence[str]) -> str | None:
    """Name the user's processes that take part in a day."""
    return f"Each day includes your own events from {sentence_list(list(map(repr, names)))}." if names else None


def controller_phrase(policy: str | None, controller: str | None) -> str | None:
    """Name the fuzzy rules that ran. The name of the policy `paper` already stands for the paper's rules."""
    if controller == "own":
        return "this scenario's own controller, and not the default rules"
    return "the default rules" if controller and policy == "fuzzy" else None


def too_few_days(level: float, days: int) -> str:
    """Say that so many days cannot give the quantile or the CVaR at a level, such as 0.99."""
    needed = days_for_quantile(level)
    return (
        f"The cost of the worst {100 - 100 * level:.4g}% of days is not shown. "
        f"It needs at least {needed:,} days, and this result has {count(days, 'day')}."
    )


def stand_in_sentence(subject: str, scenario: Scenario, days: Days) -> str | None:
    """Say that the costs of `subject` include lost sales at the stand-in price, or return None if they do not."""
    has_lost_sales = "lost" in days.columns and days.columns["lost"].any()
    return stand_in_price_sentence(subject, scenario) if has_lost_sales else None


def stand_in_price_sentence(subject: str, scenario: Scenario) -> str | None:
    """Name the stand-in price of the sales that `subject` has lost, or return None if the user has stated a price."""
    prices = lost_sale_prices(scenario)
    if not prices.is_stand_in:
        return None
    return (
        f"The costs of {subject} include lost sales, at a stand-in price of about {money(prices.per_unit)} a unit. "
        "To use your own price, set operations.lost_sale_cost."
    )
