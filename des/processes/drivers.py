"""The restocking policies as a SimPy vehicle consults them."""

import math
from collections.abc import Callable

from des.processes.stops import Stop
from fuzzy.mamdani import infer
from scenarios.model.instance import TOLERANCE
from scenarios.model.policy import Situation
from scenarios.model.scenario import Scenario
from scenarios.routes.restocking import CHEAPER

Verdict = tuple[bool, str, float | None, float | None]
"""Whether to restock, the rule that said so, the preference index, and the threshold that applied."""

Driver = Callable[[float, float, float, Stop], Verdict]
"""From the weight and the volume that are left, the time and the next stop."""


def driver_for(scenario: Scenario) -> Driver:
    table, threshold, policy = scenario.controller.table, scenario.threshold, scenario.policy

    def paper(weight: float, room: float, _: float, stop: Stop) -> Verdict:
        load = stop.seems_usable(weight, room)
        if not stop.fuzzy:
            return load < stop.expected_demand - TOLERANCE * stop.capacity, "expected", None, None
        preference = infer(table, (stop.expected_demand / stop.capacity, load / stop.capacity))
        restock = preference < threshold and stop.detour_cost < CHEAPER * stop.round_trip_cost
        return restock, "fuzzy", preference, threshold

    def optimal(load: float, room: float, _: float, stop: Stop) -> Verdict:
        if room < stop.volume_limit:
            return True, "optimal_by_volume", None, stop.volume_limit if stop.volume_limit < math.inf else room
        return (
            load < stop.limit,
            "optimal",
            None,
            max(stop.limit, 0.0) if stop.limit < math.inf else max(stop.capacity, load),
        )

    def custom(weight: float, room: float, time: float, stop: Stop) -> Verdict:
        assert not isinstance(policy, str)
        load = stop.seems_usable(weight, room)
        ahead = stop.id, stop.expected_demand, stop.fuzzy, stop.remaining_demand, stop.stops_left
        known = Situation(load, time, stop.capacity, stop.vehicle, *ahead, stop.detour_cost, stop.round_trip_cost)
        return bool(policy.should_restock(known)), "custom", None, None

    if not isinstance(policy, str):
        return custom
    return {"paper": paper, "optimal": optimal}.get(policy, lambda *_: (False, "reactive", None, None))
