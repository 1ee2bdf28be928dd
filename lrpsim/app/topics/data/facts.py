"""What was understood of a scenario, in a planner's words. `lrpsim check` gives the same facts more briefly."""

import re
from collections import Counter
from collections.abc import Iterable

from lrpsim.jobs.check import Check
from lrpsim.views.formatting import amount, count
from lrpsim.views.plain_words import in_plain_words
from lrpsim.views.tables.check import fact_rows
from lrpsim.views.units import distance_unit, units_of, with_unit
from scenarios.model.scenario import Scenario

_TECHNICAL = ("name", "operating rules", "area", "weekly pattern")
_LABELS = {
    "total demand": "Demand on an average day",
    "demand kinds": "How demand varies",
    "total pickups": "Pickups on an average day",
    "pickup kinds": "How pickups vary",
    "candidate depots": "Possible depots",
    "history model": "Busy days",
    "limits": "Other rules",
}
_VARIATIONS = {
    "deterministic": "the same every day",
    "observed": "as on the days that you recorded",
    "fuzzy": "within an estimated range",
}
_MOST_VEHICLES = 4  # rows that are described one by one


def plain_facts(result: Check) -> list[tuple[str, str]]:
    """Return each fact's title and text. There are none while the scenario cannot be read."""
    if result.scenario is None:
        return []
    reworded = _reworded(result.scenario)
    facts = {name: reworded.get(name, fact) for name, fact in result.facts.items() if name not in _TECHNICAL}
    distance = distance_unit(result.scenario.instance) or "unit of distance"
    rows = []
    for name, fact in fact_rows({name: fact for name, fact in facts.items() if fact}):
        text = fact.replace("per distance", f"per {distance}").removesuffix(", rounding none").replace("; ", "\n")
        text = re.sub(r"from (\S+) to \1(?= |$)", r"\1", text).replace("your matrix", "from your table")
        text = in_plain_words(re.sub(r"\btrips (?=\d)", "“Trips per vehicle” ", text))
        rows.append((_LABELS.get(name, name.capitalize()), re.sub(r"“([^”]*)” (?=\d)", r"\1: ", text)))
    return rows


def _reworded(scenario: Scenario) -> dict[str, str]:
    """Return the facts that get other words. One that is empty is left out."""
    instance = scenario.instance
    ordering = scenario.ordering
    pickups = zip(instance.customers, ordering.pickups, strict=True)
    facts = {"pickup kinds": _variations(pickup.kind for customer, pickup in pickups if customer.has_pickup)}
    facts["departures"] = "lrpsim chooses when each vehicle leaves"
    if scenario.nominal.any():
        facts["total demand"] = _demand(scenario)
    if not ordering.replaced or instance.history:
        facts["demand kinds"] = _variations(demand.kind for demand in ordering.demands)
    if instance.travel.times is None and instance.travel.roads is None:
        facts["travel times"] = f"the distance at a speed of {_speed(scenario)}"
    if len(instance.vehicles) > _MOST_VEHICLES:
        sizes = [pool.capacity for pool in instance.fleet]
        facts["vehicles"] = f"as in your table, with capacities from {amount(min(sizes))} to {amount(max(sizes))}"
    if instance.vehicles and not instance.unit_cost:
        facts["costs"] = ""
    if instance.history and scenario.demand is None and scenario.demand_model is None:
        is_together = ordering.is_joint and ordering.common_part
        facts["history model"] = (
            "customers are busy together, as on the recorded days"
            if is_together
            else "each customer's orders vary on their own"
        )
    if not scenario.new_depots and all(len(sizes) == 1 for sizes in scenario.offers.values()):
        facts["candidate depots"] = f"{len(instance.depots):,}"
    return facts


def _demand(scenario: Scenario) -> str:
    total = with_unit(amount(scenario.nominal.sum()), units_of(scenario).amount)
    least, most = amount(scenario.nominal.min()), amount(scenario.nominal.max())
    return f"{total} in all. A customer orders {least if least == most else f'between {least} and {most}'}."


def _variations(kinds: Iterable[str]) -> str:
    counted = Counter(_VARIATIONS.get(kind, "at random") for kind in kinds)
    return "; ".join(f"{words}, for {count(number, 'customer')}" for words, number in counted.most_common())


def _speed(scenario: Scenario) -> str:
    units = units_of(scenario)
    if units.distance == "km" and units.time == "min":
        return f"{60 * scenario.speed:.4g} km/h"
    return f"{scenario.speed:.4g} {units.distance or 'units of distance'} per {units.time or 'unit of time'}"
