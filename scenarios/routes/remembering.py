"""A cache for what is computed about a design, since a job asks the same question in several places."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

Result = TypeVar("Result")

_DESIGNS = 4  # remembered per scenario, so that a comparison can alternate between designs


def once_per_design(function: Callable[[Scenario, Design], Result]) -> Callable[[Scenario, Design], Result]:
    """Remember the function's results for the latest designs of each scenario, for as long as the scenario lives.

    Callers share a result, so they must not change it.
    """
    known = WeakKeyDictionary[Scenario, list[tuple[object, Result]]]()

    @wraps(function)
    def remembering(scenario: Scenario, design: Design) -> Result:
        # A user may build a design from lists and change them later, so the key is a copy.
        key = [tuple(value) if isinstance(value, list) else value for value in vars(design).values()]
        latest = known.get(scenario, [])
        for other, result in latest:
            if other == key:
                return result
        result = function(scenario, design)
        known[scenario] = [(key, result), *latest][:_DESIGNS]
        return result

    return remembering
