"""Explain why a day, or many days, cost more than planned."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from des.results.causes import Cause, HighDemand, causes_of
from des.results.events import Event
from lrpsim.views.cells import Money, Row, Share
from lrpsim.views.formatting import amount, count, money, printable, sentence_list
from lrpsim.views.section import Section
from scenarios.model.scenario import Scenario
from scenarios.routes.lost_sales import LostSales

_MOST_TOLD = 2  # causes that get a sentence of their own
_MOST_NAMED = 2  # customers
_MOST_ROWS = 6
_LET_DOWN = {"late": "late", "lost_sale": "not delivered in full"}
_SUBJECTS = {
    "demand": "demand on route {}",
    "pickup": "pickups on route {}",
    "outage": "the outage of depot {}",
    "hours": "the opening hours of depot {}",
    "stock": "too little stock at depot {}",
    "queue": "the queue at depot {}",
    "breakdown": "the breakdown of vehicle {}",
    "break": "the break of the driver of vehicle {}",
    "pace": "the time spent driving and serving on route {}",
    "capacity": "the lack of depot or fleet capacity",
    "dispatcher": "the dispatcher's choices",
}
_PLURALS = {
    "demand": "high demand",
    "pickup": "large pickups",
    "outage": "outages",
    "hours": "opening hours",
    "stock": "shortages of stock",
    "queue": "queues",
    "breakdown": "breakdowns",
    "break": "breaks",
    "pace": "time spent driving and serving",
    "capacity": "orders that could not be carried",
    "dispatcher": "the dispatcher's choices",
}


class Part(NamedTuple):
    """A sentence of a day's story, with the cost that it explains and the index of the event to look at."""

    text: str
    cost: float
    event: int | None


def story(events: Sequence[Event], scenario: Scenario | None = None) -> list[Part]:
    """Explain a day's cost in a few sentences. The parts' costs add up to the day's total."""
    causes = causes_of(events, scenario)
    planned = sum(event.cost for event in events) - sum(cause.cost for cause in causes)
    if not causes:
        return [Part(f"The day had no extra costs.{_free_of_charge(events, causes)}", planned, None)]
    told, rest = causes[:_MOST_TOLD], causes[_MOST_TOLD:]
    exact_costs = [planned, *(cause.cost for cause in told)]
    if rest:
        exact_costs.append(sum(cause.cost for cause in rest))
    planned, *costs = _rounded(exact_costs)
    head = f"The regular costs were {money(planned)}, and the extra costs {money(sum(costs))}."
    if scenario and LostSales(scenario).is_stand_in and any(event.event == "lost_sale" for event in events):
        head += " Lost sales have a stand-in price, because operations.lost_sale_cost is not set."
    parts = [Part(head + _free_of_charge(events, causes), planned, None)]
    for cause, cost in zip(told, costs, strict=False):
        parts.append(Part(printable(_sentence(cause, cost)), cost, cause.event))
    if rest:
        parts.append(Part(_smaller_causes(rest, costs[-1]), costs[-1], rest[0].event))
    return parts


def _smaller_causes(causes: Sequence[Cause], cost: float) -> str:
    """Name a single cause, or sum up several by the kind that cost most."""
    if len(causes) == 1:
        return f"{_capitalised(printable(subject_of(causes[0])))} added {money(cost)}."
    kinds = sorted({cause.kind for cause in causes})
    main_kind = max(kinds, key=lambda kind: sum(cause.cost for cause in causes if cause.kind == kind))
    mostly = "mostly " if len(kinds) > 1 else ""
    return f"{len(causes)} smaller causes added {money(cost)} ({mostly}{_PLURALS[main_kind]})."


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def _free_of_charge(events: Sequence[Event], causes: Sequence[Cause]) -> str:
    """Mention the breakdowns that are no cause of a cost, and the late or short deliveries that cost nothing."""
    named = {cause.subject for cause in causes if cause.kind == "breakdown"}
    broken = sorted({e.vehicle or 0 for e in events if e.event == "breakdown" and str(e.vehicle) not in named})
    text = f" Vehicle {broken[0]} broke down." if broken else ""
    if len(broken) > 1:
        text = f" {len(broken)} {'other ' if named else ''}vehicles broke down."
    free = Counter(event.event for event in events if not event.cost)
    for kind, words in _LET_DOWN.items():
        if free[kind]:
            text += f" {count(free[kind], 'order')} {'was' if free[kind] == 1 else 'were'} {words}, at no cost."
    return text


def _rounded(costs: list[float]) -> list[float]:
    """Round costs to cents that add up to the rounded sum, unless a cost is so small that it needs more digits."""
    if min(map(abs, costs)) < 0.1:
        return costs
    return [after - before for before, after in pairwise(round(sum_, 2) for sum_ in accumulate(costs, initial=0.0))]


def subject_of(cause: Cause) -> str:
    return _SUBJECTS[cause.kind].format(cause.subject)


def _sentence(cause: Cause, cost: float) -> str:
    subject = subject_of(cause)
    named = ", and ".join(map(_pickup if cause.kind == "pickup" else _demand, cause.demands[:_MOST_NAMED]))
    if cause.kind == "demand":
        subject = f"high {subject}" if named else f"a refill on route {cause.subject}"
        named = named or "the orders before the refill were no larger than usual"
    if cause.kind == "pickup":
        subject = f"large {subject}" if named else f"a trip to unload on route {cause.subject}"
        named = named or "the pickups before it were no larger than usual"
    reason = f": {named}" if named else ""
    return f"{_capitalised(subject)} cost {money(cost)} in {_effects(cause.effects)}{reason}."


def _demand(demand: HighDemand) -> str:
    ordered = f"customer {demand.customer} ordered {amount(demand.amount)}"
    if demand.first:
        return f"{ordered} when the vehicle had {amount(demand.usual)} to spare"
    return f"{ordered} instead of the usual {amount(demand.usual)}"


def _pickup(pickup: HighDemand) -> str:
    return f"customer {pickup.customer} handed over {amount(pickup.amount)} instead of the usual {amount(pickup.usual)}"


def _effects(effects: Mapping[str, float]) -> str:
    """List a cause's effects, the most expensive first."""
    names = sorted(effects, key=lambda name: -effects[name])
    return sentence_list([name.replace("travel", "extra driving") for name in names])


def tail_section(title: str, days: Iterable[Sequence[Event]], source: str, scenario: Scenario) -> Section:
    """Tabulate the causes of many days with their mean cost per day. The last row is the sum of the others."""
    effects: dict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    customers: dict[str, Counter[str]] = defaultdict(Counter)
    days_seen = Counter[str]()
    kinds = {}
    totals = []
    for events in days:
        totals.append(sum(event.cost for event in events))
        for cause in causes_of(events, scenario):
            subject = subject_of(cause)
            days_seen[subject] += 1
            kinds[subject] = cause.kind
            customers[subject].update(demand.customer for demand in cause.demands[:1])
            for effect, cost in cause.effects.items():
                effects[subject][effect] += cost
    costs = {subject: sum(by_effect.values()) / len(totals) for subject, by_effect in effects.items()}
    ranked = sorted(costs, key=lambda subject: -costs[subject])
    total = sum(totals) / len(totals)
    rows: list[Row] = []
    for subject in ranked[:_MOST_ROWS]:
        named = ", ".join(name for name, _ in customers[subject].most_common(_MOST_NAMED))
        label = f"{subject} (most often from {named})" if named else subject
        rows.append((label, Money(costs[subject]), Share(days_seen[subject] / len(totals)), _effects(effects[subject])))
    for kind, words in _PLURALS.items():
        if rest := [costs[subject] for subject in ranked[_MOST_ROWS:] if kinds[subject] == kind]:
            rows.append((f"other causes: {words}", Money(sum(rest)), None, None))
    rows.append(("regular costs", Money(total - sum(costs.values())), None, None))
    rows.append(("total", Money(total), None, None))
    return Section(title, ("cause", "cost per day", "share of these days", "paid for"), rows, (source,))
