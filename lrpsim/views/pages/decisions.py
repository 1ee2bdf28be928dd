"""What the player needs to show why a fuzzy controller decided as it did."""

from typing import Any

from des.policies.thresholds import paper_controller
from des.results.events import Event
from fuzzy.controller import Controller
from lrpsim.views.event_sentences import is_about_unloading
from scenarios.files.controllers import describe_sets
from scenarios.model.scenario import Scenario


def controller_data(scenario: Scenario) -> dict[str, Any]:
    """Return the sets of each input and of the preference, as pairs of a name and a shape."""
    controller = _asked_in(scenario)
    variables = {**controller.inputs, "preference": controller.output}
    return {name: list(describe_sets(sets).items()) for name, sets in variables.items()}


def decision_data(event: Event, scenario: Scenario, capacity: float) -> dict[str, Any] | None:
    """Return a decision's inputs and the rules that fired, or None if a trace was written with other inputs."""
    controller = _asked_in(scenario)
    inputs = _inputs_of(event, capacity)
    if inputs.keys() != controller.inputs.keys():
        return None
    fired = controller.fired(**inputs)
    return {
        "inputs": list(inputs.items()),
        "rules": [[rule.premise, rule.conclusion, round(strength, 4)] for rule, strength in fired],
        "preference": event.preference,
        "threshold": event.threshold,
    }


def _asked_in(scenario: Scenario) -> Controller:
    return scenario.controller if scenario.policy == "fuzzy" else paper_controller(scenario)


def _inputs_of(event: Event, capacity: float) -> dict[str, float]:
    if event.inputs:
        pairs = (entry.partition("=") for entry in event.inputs.split())
        try:
            return {name: float(value) for name, _, value in pairs}
        except ValueError:  # a trace that was edited
            return {}
    load = event.amount if event.capacity or is_about_unloading(event) else event.load
    capacity = event.capacity or capacity
    return {"demand": (event.expected_demand or 0) / capacity, "load": (load or 0) / capacity}
