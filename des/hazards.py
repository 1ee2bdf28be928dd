"""What a scenario allows to happen to a design, however rarely. A sample cannot tell that about itself."""

import numpy as np

from des.itinerary import Itinerary
from des.results.sample_size import Chances, Hazard
from scenarios.instance import TOLERANCE

_LEAST_EXPOSURE = 0.05  # an outage that misses the morning's loading may still meet a refill


def chances_of(itinerary: Itinerary) -> Chances:
    scenario, design = itinerary.model.scenario, itinerary.design
    if not scenario.random or not (scenario.has_operations or _plain_day_may_vary(itinerary)):
        return Chances(varies=False)
    rules, depots = scenario.operations, len(design.depots)
    hazards = [Hazard("an unusual order", itinerary.model.rarest_order)]
    if rules.breakdown_probability:
        hazards.append(Hazard("a breakdown", min(1.0, rules.breakdown_probability * len(design.routes))))
    if rules.outage_probability:
        exposure = min(1.0, max(_LEAST_EXPOSURE, rules.loading_time / rules.mishap_horizon))
        hit, loss = rules.outage_probability * exposure, (rules.lost_sale_cost or 0) * float(scenario.nominal.sum())
        hazards.append(Hazard("an outage during loading", min(1.0, hit * len({r.depot for r in design.routes}))))
        if depots > 1 and rules.outage_duration is None:
            hazards.append(Hazard("an outage of every depot", hit * rules.outage_probability ** (depots - 1), loss))
    return Chances(True, tuple(hazard for hazard in hazards if hazard.probability > 0))


def _plain_day_may_vary(itinerary: Itinerary) -> bool:
    """Without operating rules: whether shipping has a price, or the largest demands would make a vehicle refill."""
    model, stops = itinerary.model, itinerary.stops
    scenario = model.scenario
    if model.needs_simpy or any(scenario.unit_costs[depot.id] for depot in itinerary.design.depots):
        return True
    capacity, largest = scenario.instance.capacity, model.largest_demands[stops.customers]
    served = np.cumsum(largest)
    left = capacity - served + np.repeat(np.r_[0, served][stops.starts[:-1]], np.diff(stops.starts))
    return bool(left.min() < -TOLERANCE * capacity or (left + largest < stops.limits).any())
