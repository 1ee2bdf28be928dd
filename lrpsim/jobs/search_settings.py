"""A scenario's search section, as the optimizer takes it."""

from dataclasses import fields
from typing import Any

from optimizer.problem.settings import SearchSettings
from scenarios.files.settings import updated
from scenarios.model.scenario import Scenario

SEARCH_KEYS = tuple(setting.name for setting in fields(SearchSettings))


def search_settings(scenario: Scenario, given: dict[str, Any]) -> SearchSettings:
    """Return the scenario's search settings, overridden by those `given`.

    A given `time_limit` or `iterations` replaces both of the scenario's limits.
    """
    given = {key: value for key, value in given.items() if value is not None}
    if given.keys() & {"time_limit", "iterations"}:
        given = {"time_limit": None, "iterations": None} | given
    return updated(updated(SearchSettings(), dict(scenario.search), "search."), given)
