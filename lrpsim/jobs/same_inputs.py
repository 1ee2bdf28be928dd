"""Making sure that run folders are only compared if they were solved for the same input."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from itertools import starmap
from pathlib import Path
from typing import Any

import numpy as np

from fuzzy.credibility import least_load
from lrpsim.views.formatting import sentence_list
from scenarios.errors import InputError, warn
from scenarios.files.loading import load_scenario
from scenarios.files.settings import INSTANCE_KEYS, TRAVEL_KEYS
from scenarios.files.stored.designs import DESIGN, read_design
from scenarios.files.stored.snapshot import SNAPSHOT, describe_settings, read_snapshot
from scenarios.model.instance import TOLERANCE, Instance
from scenarios.model.scenario import Scenario
from scenarios.model.user_code import CODE_SETTINGS
from scenarios.transforms.site_roads import knowing_the_roads

_CHOICES: dict[str, Any] = {
    "force_open": (),
    "force_closed": (),
    "min_depots": None,
    "max_depots": None,
    "safety_stock": None,
}
"""The restrictions whose effect shows in a design's cost, each with the value that restricts nothing."""

_REQUIREMENTS = ("depot_sizing", "depot_credibility", "allowed_over_limits", "service_level")
"""The settings under which a design can save money by serving its customers worse."""

_OF_AN_AVERAGE_DAY = 0.5  # the depot_credibility that is about as strict as none

_LOW_INDICES = (0.5, 0.4, 0.3, 0.2, 0.1, 0.01, 1e-12)

_OF_THE_SEARCH = ("name", "search", "seed")

_OF_NEW_SITES = ("new_depots", "new_depot_cost", "new_depot_capacity")


def shared_scenario(
    scenario: Scenario, source: str, designs: Sequence[str], settings: Mapping[str, Any], ignored: Collection[str] = ()
) -> Scenario:
    """Return the scenario on which the designs of several run folders are compared, whichever folder comes first.

    A choice such as `force_open` is lifted unless all folders have it. Of a requirement such as `service_level`, the
    strictest applies. Of several values of `credibility`, the lowest applies.

    Args:
        scenario: The scenario of `source`, with `settings` applied.
        source: The input. Unless it is a run folder, the user has chosen one input for all designs.
        designs: The paths of the other designs. Only those of run folders have an input of their own.
        settings: The user's settings, which apply to all folders.
        ignored: Settings that the comparison does not take from the folders.

    Raises:
        InputError: If the folders differ in anything that changes what a day costs.
    """
    if not _is_run(source):
        return scenario
    runs = [(source, scenario), *((other, _scenario_of(other, settings)) for other in filter(_is_run, designs))]
    scenario = _with_all_new_sites([one for _, one in runs])
    ours = _by_name(scenario)
    differing: dict[str, None] = {}
    for other, their_scenario in runs[1:]:
        theirs = _by_name(their_scenario)
        names = [name for name in ours if name not in (*_OF_THE_SEARCH, *ignored) and ours[name] != theirs[name]]
        may_differ = {*_CHOICES, *_REQUIREMENTS, "credibility", "new_depots"}
        if their_scenario.new_depot_cost is None:  # its design opens no new site
            may_differ.update(_OF_NEW_SITES)
        if "safety_stock" in names and any(starmap(_has_split_deliveries, runs)):
            may_differ.remove("safety_stock")  # it sets the size of the full loads
        differences = [_in_words(name, ours[name], theirs[name]) for name in names if name not in may_differ]
        if differences:
            raise InputError(
                f"{source} and {other} were solved for different inputs, so their costs cannot be compared directly. "
                f"They differ in {sentence_list(differences)}. "
                f"To price both designs on the input of {source}, give the arguments '{source} {Path(other, DESIGN)}'. "
                f"To price both on the input of {other}, give '{other} {Path(source, DESIGN)}'."
            )
        differing |= dict.fromkeys(names)

    changes = {name: _CHOICES[name] for name in differing if name in _CHOICES}
    if changes:
        warn(
            f"The run folders differ in {sentence_list(list(changes))}. That only restricts which design may be "
            "chosen, so the designs are compared without this restriction."
        )
    if "credibility" in differing:
        index = _mildest_credibility([one for _, one in runs])
        rule = f"credibility = {index:g}" if index else "the nominal demands"
        warn(
            "The run folders differ in credibility. That only restricts which design may be chosen, so all loads are "
            f"checked by a rule that every folder keeps: {rule}."
        )
        changes["credibility"] = index
    requirements = [name for name in differing if name in _REQUIREMENTS]
    if requirements:
        strictest = _strictest([one for _, one in runs], requirements)
        rules = [f"{name} = {_value(value)}" for name, value in strictest.items() if value is not None]
        warn(
            f"The run folders differ in {sentence_list(requirements)}. "
            f"All designs are judged by the stricter requirement: {sentence_list(rules)}."
        )
        changes |= strictest
    return replace(scenario, **changes) if changes else scenario


def _with_all_new_sites(scenarios: Sequence[Scenario]) -> Scenario:
    """Return the first scenario, with what the others know of new sites: their terms, and the roads to them."""
    first = scenarios[0]
    priced = next((one for one in scenarios if one.new_depot_cost is not None), None)
    if priced is None:
        return first
    terms = {name: getattr(priced, name) for name in _OF_NEW_SITES}
    return replace(first, instance=knowing_the_roads(first.instance, [one.instance for one in scenarios[1:]]), **terms)


def _mildest_credibility(scenarios: Sequence[Scenario]) -> float | None:
    """Return an index that asks no more room for any customer than any of the scenarios. None is the nominal demand."""
    lowest = min(one.credibility or 1.0 for one in scenarios)
    nominal = next((one for one in scenarios if one.credibility is None), None)
    if nominal is None:
        return lowest
    ordering = nominal.ordering
    amounts = (ordering, ordering.mirror) if ordering.has_pickups else (ordering,)
    corners = np.vstack([one.trapezoids for one in amounts])
    usual = np.concatenate([one.nominal for one in amounts])
    if (usual <= least_load(corners, lowest) * (1 + TOLERANCE)).all():
        return None
    indices = [lowest, *(index for index in _LOW_INDICES if index < lowest)]
    mild = (index for index in indices if (least_load(corners, index) <= usual * (1 + TOLERANCE)).all())
    return next(mild, indices[-1])


def _strictest(scenarios: Sequence[Scenario], requirements: Collection[str]) -> dict[str, Any]:
    """Return the settings that hold all scenarios to the strictest form of each of these requirements."""
    settings: dict[str, Any] = {}
    if "depot_sizing" in requirements:
        settings |= {"depot_sizing": "busy_day", "depot_credibility": None}
    elif "depot_credibility" in requirements:
        levels = [one.depot_credibility for one in scenarios]
        level = max(levels, key=lambda level: (level or _OF_AN_AVERAGE_DAY, level is None))
        settings |= {"depot_sizing": None if level else "average_day", "depot_credibility": level}
    if "allowed_over_limits" in requirements:
        settings["allowed_over_limits"] = min(one.allowed_over_limits for one in scenarios)
    if "service_level" in requirements:
        settings["service_level"] = max(one.service_level or 0.0 for one in scenarios)
    return settings


def _has_split_deliveries(folder: str, scenario: Scenario) -> bool:
    """Tell whether the folder's scenario needs a split delivery, or its design has one."""
    if scenario.capacities.full_loads.any():
        return True
    if not Path(folder, DESIGN).is_file():
        return False
    return bool(read_design(folder, scenario, {}).split_customers)


def _is_run(path: str) -> bool:
    return Path(path, SNAPSHOT).is_file()


def _scenario_of(folder: str, settings: Mapping[str, Any]) -> Scenario:
    try:
        return load_scenario(folder, settings)
    except InputError:  # a setting may suit only the first folder, or the policy was written in Python
        code = {key: settings[key] for key in CODE_SETTINGS if key in settings}
        return read_snapshot(Path(folder, SNAPSHOT), code | {"policy": "paper"})


def _by_name(scenario: Scenario) -> dict[str, Any]:
    """Return all data and settings of a scenario, under the names by which a user knows them."""
    settings = describe_settings(scenario)
    operations = {f"operations.{name}": value for name, value in settings.pop("operations").items()}
    settings["depot_sizing"] = scenario.sizes_for_busy_days  # its default depends on the method of the search
    settings["safety_stock"] = scenario.safety_stock or 0.0
    return dict(_data(scenario.instance)) | settings | operations


def _data(instance: Instance) -> Iterator[tuple[str, Any]]:
    travel = instance.travel
    yield "the customers", {customer.id: _stated(customer) for customer in instance.customers}
    yield "the depots", {depot.id: _stated(depot) for depot in instance.given_depots}
    yield "the vehicles", instance.vehicles
    yield "the rule for split deliveries", [instance.splits_deliveries]
    yield "the kind of coordinates", (travel.geographic, travel.scale)
    given = slice(len(instance.customers) + len(instance.given_depots))  # the new sites follow, and may differ
    for name, matrix in (("the distances", travel.distances), ("the travel times", travel.times)):
        yield name, _contents(None if matrix is None else matrix[given, given])
    days = instance.history.record.days if instance.history else None
    yield "the order history", days and (_contents(days.quantities), _contents(days.volumes))
    yield from ((name, getattr(instance, name)) for name in INSTANCE_KEYS)
    yield from ((name, getattr(travel, name)) for name in TRAVEL_KEYS)


def _stated(place: Any) -> list[Any]:
    """Return what is stated about a customer or a depot, apart from the name that is shown."""
    return [getattr(place, part.name) for part in fields(place) if part.name != "name"]


def _contents(array: Any) -> bytes:
    return b"" if array is None else np.ascontiguousarray(array, dtype=float).tobytes()


def _in_words(name: str, ours: Any, theirs: Any) -> str:
    """Name a difference, with both values if they are short."""
    if name.startswith("the ") or not all(isinstance(one, str | int | float | None) for one in (ours, theirs)):
        return name
    return f"{name} ({_value(ours)} against {_value(theirs)})"


def _value(value: str | float | None) -> str:
    if value is None:
        return "not set"
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
