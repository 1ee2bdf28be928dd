"""Settings that can have no effect on a scenario. Whoever gave one expects something that will not happen."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from scenarios.demand.history.settings import HISTORY_KEYS, HistorySettings
from scenarios.model.fleet import RULES
from scenarios.model.policy import PAPER_INPUTS
from scenarios.model.scenario import Scenario

_DEFAULTS = {field.name: field.default for kind in (Scenario, HistorySettings) for field in fields(kind)}
_DEFAULTS |= {"vehicle_cost": 0, "distance_cost": 1}
_BY_TYPE = {"capacity": "capacity", "vehicle_cost": "cost", "distance_cost": "distance_cost"}
_BY_TYPE |= {name: name for name in ("return_to_depot", "co2_per_distance", "standing_cost")}
_BY_TYPE |= {name: name for name in RULES if name not in ("max_stops", "break_after", "break_duration")}

_GIVE_FUZZY_DEMAND = "Give the demands as fuzzy numbers, set demand = fuzzy"

POLICY_NEEDS_FUZZY_DEMAND = (
    f"the policy credibility needs fuzzy demand, and no demand is fuzzy. {_GIVE_FUZZY_DEMAND}, or use another policy."
)


class Idle(NamedTuple):
    """A setting without effect. `causes` are the settings whose change can make it so."""

    name: str
    reason: str
    causes: tuple[str, ...]


def idle_settings(scenario: Scenario, settings: Mapping[str, Any], from_the_call: Collection[str]) -> Iterator[str]:
    """Yield an error for each of the given `settings` that has no effect.

    A value that only repeats the default is harmless. So is a scenario file's setting that a flag puts out of use,
    since the call has no way to take it back.
    """
    for name, reason, causes in _idle(scenario):
        is_overruled = name not in from_the_call and any(cause in from_the_call for cause in causes)
        if _is_changed(name, settings) and not is_overruled:
            yield f"The setting {name} has no effect, since {reason}"


def idle_in_all_runs(runs: Iterable[tuple[Scenario, Mapping[str, Any]]]) -> list[str]:
    """Return an error for each setting that has no effect in any run that changes it. Each run has its settings."""
    reasons: dict[str, str] = {}
    used: set[str] = set()
    for scenario, settings in runs:
        idle = {one.name: one.reason for one in _idle(scenario) if _is_changed(one.name, settings)}
        used.update(name for name in settings if name not in idle and _is_changed(name, settings))
        reasons = idle | reasons
    return [
        f"The setting {name} has no effect in any run of the study, since {reason}"
        for name, reason in reasons.items()
        if name not in used
    ]


def _is_changed(name: str, settings: Mapping[str, Any]) -> bool:
    section, _, key = name.rpartition(".")
    if section:
        return isinstance(settings.get(section), Mapping) and _is_changed(key, settings[section])
    if name == "return_to_depot":
        return settings.get(name) is False
    return settings.get(name) not in (None, 0, [], _DEFAULTS.get(name))


def _idle(scenario: Scenario) -> Iterator[Idle]:
    yield from _idle_for_demand(scenario)
    yield from _idle_for_vehicles(scenario)
    if scenario.new_depots is None:
        for name in ("new_depot_cost", "new_depot_capacity"):
            yield Idle(name, "no new sites are sought. Set new_depots, or remove it.", ("new_depots",))
    if scenario.speed_profile and not scenario.timing.has_speed_profile:
        yield Idle("speed_profile", "all its factors are 1. Change a factor, or remove it.", ())
    ends = {depot.latest for depot in scenario.instance.depots} | {one.latest for one in scenario.instance.vehicles}
    if not scenario.operations.shift_length and ends == {None}:
        reason = (
            "nothing says when overtime begins. "
            "Set operations.shift_length, give the vehicles or the depots a column latest, or remove it."
        )
        yield Idle("operations.overtime_cost", reason, ("vehicles", "depots"))
    if scenario.ordering.has_pickups and not scenario.nominal.any():
        reason = "there are only pickups, and they need no goods from a depot. Remove it."
        yield Idle("operations.stock", reason, ("orders",))
    if scenario.is_daily:
        for name in ("policy", "threshold", "controller", "safety_stock", "credibility", "depot_credibility"):
            reason = "every order is known under routes = daily. Remove it, or set routes = fixed."
            yield Idle(name, reason, ("routes",))
        if scenario.depot_sizing == "busy_day":
            reason = "no depot ships more than its size under routes = daily. Remove it, or set routes = fixed."
            yield Idle("depot_sizing", reason, ("routes",))
    if scenario.depot_credibility:
        reason = "depot_credibility says how large a depot must be. Remove one of the two."
        yield Idle("depot_sizing", reason, ("depot_credibility",))
    if scenario.policy in ("reactive", "optimal"):
        reason = f"the policy {scenario.policy} does not use it. Remove it, or set policy = paper."
        yield Idle("threshold", reason, ("policy",))
    other_inputs = [name for name in scenario.controller.inputs if name not in PAPER_INPUTS]
    if scenario.policy == "paper" and other_inputs:
        reason = f"the policy paper cannot give it the input {other_inputs[0]}. Set policy = fuzzy."
        yield Idle("controller", reason, ("policy",))


def _idle_for_demand(scenario: Scenario) -> Iterator[Idle]:
    instance = scenario.instance
    models = {c.model for c in instance.customers if c.distribution is None}
    models |= {c.model for c in instance.customers if c.pickup and c.pickup_distribution is None}
    kinds = {scenario.demand} if scenario.demand else models
    if not kinds & {"stochastic", "fuzzy", "hybrid"}:
        remedy = "Set demand to one of these, or remove variability."
        if scenario.demand_model is not None:
            remedy = "Change your demand model to make demand vary more or less."
        elif scenario.ordering.is_uncertain:
            remedy = "To make your own demand vary more or less, use variance_factor instead."
        reason = f"it is only for the paper's kinds of demand (demand = stochastic, hybrid or fuzzy). {remedy}"
        yield Idle("variability", reason, ("demand", "orders", "demand_model"))
    if not kinds & {"fuzzy", "hybrid"}:
        reason = "it only applies where demand is hybrid or fuzzy. Set demand to one of these, or remove it."
        yield Idle("fuzzy_demand_sets", reason, ("demand", "orders", "demand_model"))
    if not scenario.ordering.is_uncertain:
        for name in ("correlation", "variance_factor"):
            reason = "no demand is uncertain. Set demand, give an order history, or remove it."
            yield Idle(name, reason, ("demand", "variability", "orders"))
    uses_credibility = scenario.plans_by_credibility or scenario.policy == "credibility"
    if uses_credibility and not scenario.is_daily and not scenario.ordering.is_fuzzy.any():
        causes = ("demand", "variability", "variance_factor", "orders")
        for name in ("credibility", "depot_credibility"):
            yield Idle(name, f"no demand is fuzzy. {_GIVE_FUZZY_DEMAND}, or remove it.", causes)
        if scenario.policy == "credibility":
            yield Idle("policy", POLICY_NEEDS_FUZZY_DEMAND, causes)
    if instance.history and scenario.demand_model is not None:
        reason = "the simulated days come from demand_model. Remove one of the two."
        yield Idle("history_model", reason, ("demand_model",))
    if instance.history is None:
        for name in (*HISTORY_KEYS, "history_model"):
            if not (name == "weekdays" and instance.reading.is_by_weekday):
                yield Idle(name, "there is no order history. Give one with orders, or remove it.", ("columns",))


def _idle_for_vehicles(scenario: Scenario) -> Iterator[Idle]:
    instance = scenario.instance
    for name, field in _BY_TYPE.items():
        if instance.vehicles and all(getattr(vehicle, field) is not None for vehicle in instance.vehicles):
            reason = (
                f"every type of vehicle has its own value. "
                f"Change the table of vehicles, or set vehicle_types.ID.{field}."
            )
            yield Idle(name, reason, ("vehicles", "vehicle_types"))
    if instance.vehicles and all(vehicle.speed for vehicle in instance.vehicles):
        yield Idle("speed", "every type of vehicle has its own speed. Remove it.", ("vehicles",))
    if not instance.unit_volume.any():
        reason = "no customer has a volume beside its demand. Name the column in columns.volume, or remove it."
        yield Idle("max_volume", reason, ())
    if all(customer.service_time is not None for customer in instance.customers):
        reason = 'every customer has its own service time. Remove it, or set columns.service_time = "".'
        yield Idle("service_time", reason, ())
