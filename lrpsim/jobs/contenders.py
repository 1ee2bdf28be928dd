"""The policies, controllers and dispatchers that a comparison lets drive the same design."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from fuzzy.controller import Controller
from lrpsim.jobs.own_code import OwnCode, dispatcher_named, is_code, policy_named
from scenarios.checks.idle_settings import POLICY_NEEDS_FUZZY_DEMAND
from scenarios.errors import InputError
from scenarios.files.loading import with_input_files
from scenarios.files.settings import configure
from scenarios.model.dispatching import DISPATCHERS
from scenarios.model.scenario import Scenario
from scenarios.model.user_code import WITHOUT, instance_of, short_name

Listed = Sequence[Any] | Mapping[str, Any]
"""Policies, controllers or dispatchers, with or without names of the user's choice."""

NO_DISPATCHER = "no dispatcher"


class Contender(NamedTuple):
    name: str
    scenario: Scenario


def contenders(scenario: Scenario, policies: Listed, controllers: Listed, dispatchers: Listed) -> list[Contender]:
    """Return the scenario under each entry, which replaces only the setting of its own kind.

    A controller or a dispatcher may also stand among the `policies`.
    """
    entries = [(name, _kind_of(value), value) for name, value in _with_names(policies)]
    entries += [(name, "controller", value) for name, value in _with_names(controllers)]
    entries += [(name, "dispatcher", value) for name, value in _with_names(dispatchers)]
    return [Contender(name or _name_of(kind, value), _under(scenario, kind, value)) for name, kind, value in entries]


def _with_names(listed: Listed) -> list[tuple[str | None, Any]]:
    if isinstance(listed, Mapping):
        return [(str(name), value) for name, value in listed.items()]
    return [(None, value) for value in (listed if isinstance(listed, list | tuple) else [listed])]


def _kind_of(value: Any) -> str:
    if isinstance(value, Controller | Path) or (isinstance(value, str) and value.lower().endswith(".fis")):
        return "controller"
    found = OwnCode.find(value, Path()).load() if is_code(value) else value
    is_dispatcher = hasattr(found, "decide") and not hasattr(found, "should_restock")
    return "dispatcher" if is_dispatcher or value in DISPATCHERS else "policy"


def _name_of(kind: str, value: Any) -> str:
    if kind == "dispatcher" and value in (None, WITHOUT):
        return NO_DISPATCHER
    if kind == "controller":
        return str(value) if isinstance(value, str | Path) else "controller"
    return short_name(value)


def _under(scenario: Scenario, kind: str, value: Any) -> Scenario:
    if kind == "dispatcher":
        return replace(scenario, dispatcher=dispatcher_named(value, Path()))
    if scenario.is_daily:
        raise InputError(
            "Policies cannot be compared with routes = daily, because drivers then know every order and need no "
            "restocking policy. Leave out policies and controllers, or set routes = fixed."
        )
    if kind == "controller":
        return with_input_files(configure(scenario, {"policy": "fuzzy", "controller": value}), [value])
    if value == "credibility" and not scenario.ordering.is_fuzzy.any():
        raise InputError(f"These policies cannot be compared, since {POLICY_NEEDS_FUZZY_DEMAND}")
    return replace(scenario, policy=instance_of(value) if inspect.isclass(value) else policy_named(value, Path()))
