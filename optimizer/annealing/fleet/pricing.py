"""What a route costs beyond its plan: lateness and overtime, and on sampled days failures and stops left out."""

from typing import NamedTuple

import numpy as np

from des.compiled.tables import DEMAND, SERVICE, TRAVEL, build_setting, draw
from des.model import Model
from des.policies.thresholds import CHEAPER, thresholds_of
from des.sampling.streams import Stream
from lrpsim_jit import Array, Record, inner
from optimizer.annealing.fleet.segments import NOISE, overrun
from optimizer.annealing.plain.pricing import CACHE, CHUNK, PLANNED, RISK_STEPS, SAMPLED, add_up, risk_by_load
from optimizer.annealing.plain.timing import ARRIVING, LEAVING, ORDERED, SERVING, repair_times
from optimizer.annealing.state import NONE, State
from optimizer.problem.arrays import Arrays
from optimizer.problem.fleet import Fleet, FleetProblem
from optimizer.problem.random_numbers import mix
from scenarios.timetable import plan_day

LOAD, COST, CLOCK, LAST, OUT = range(5)
"""The first rows of `days`: the vehicle on each day, its last stop on this trip (0 for none), and whether it is out."""
LEG, DRIVE, DETOUR, AWAY, LIMIT = range(5, 10)
"""The other rows of `days`, and those of `ways`: getting to the next stop on each day, and from each stop before."""
_SLACK = np.float32(1e-6)


class FleetPricing(NamedTuple):
    """`samples[:, customer]` and `repairs` have a column per day. `limits` and `risk` go by type of vehicle.

    `late_cost` is that on sampled days. The last five fields are one thread's own.
    """

    mode: int
    weight: float
    late_cost: float
    samples: Array
    repairs: Array
    limits: Array
    if_cheaper: Array
    risk: Array
    cache: Array
    visits: Array
    places: Array
    ways: Array
    days: Array

    @property
    def active(self) -> bool:
        return self.mode != PLANNED

    def for_one_run(self, timed: bool) -> "FleetPricing":
        own = {name: getattr(self, name).copy() for name in self._fields[-4:]}
        return self._replace(cache=np.zeros(1 << 16 if self.active else 1, CACHE), **own)

    def coarse(self, days: int) -> "FleetPricing":
        return self._replace(samples=np.ascontiguousarray(self.samples[:, :, :days]), repairs=self.repairs[:days])


def build_fleet_pricing(problem: FleetProblem, model: Model, days: int) -> FleetPricing:
    """Every policy but the reactive one is priced as the paper's. The simulation then judges the elite."""
    scenario, order, (covered, most) = model.scenario, problem.nodes[: problem.customers], problem.portions.T
    sampled, days = scenario.random or scenario.skip_without_order, days if scenario.random else 1
    values = draw(model, build_setting(scenario, [scenario.instance.depots[0].id]), Stream.SEARCH, 0, days).values
    values, expected = values[:, order].T, np.clip(scenario.expected[order] - covered, 0, most)
    demands = np.clip(values[DEMAND] - covered[:, None], 0, most[:, None])
    samples = [demands, values[SERVICE] * scenario.service_times[order, None], values[TRAVEL], values[TRAVEL, :, ::-1]]
    pools = problem.fleet.pools
    limits, risk = np.zeros((pools["type"].max() + 1, len(order))), np.zeros((len(pools), 2 * RISK_STEPS + 1))
    for k in np.unique(pools["type"]).tolist() if sampled else ():
        limits[k] = thresholds_of(scenario, expected, model.fuzzy[order], float(pools["full"][k])).limits
        risk[k] = risk_by_load(scenario, pools["capacity"][k], pools["full"][k])
    longest = 2 * len(order) + 2
    return FleetPricing(
        mode=SAMPLED if sampled else PLANNED,
        weight=1.0,
        late_cost=float(scenario.operations.late_cost),
        samples=np.ascontiguousarray(samples, dtype=np.float32),
        repairs=repair_times(scenario.operations, days),
        limits=limits.astype(np.float32),
        if_cheaper=model.fuzzy[order],
        risk=risk,
        cache=np.zeros(1, CACHE),
        visits=np.zeros((longest, 4)),
        places=np.zeros(longest, np.int32),
        ways=np.zeros((LIMIT + 1, longest), np.float32),
        days=np.zeros((LIMIT + 1, CHUNK), np.float32),
    )


@inner
def failure_guess(pricing: FleetPricing, pool: Record, load: float, distance: float) -> float:
    """A quick guess at a trip's failure cost, if it is that far from its depot. It steers, and prices nothing."""
    step = min(int(max(0.0, load) * RISK_STEPS / pool.capacity + 0.5), 2 * RISK_STEPS)
    return pricing.risk[pool.type, step] * 2 * distance * pool.rate


@inner
def reprice(p: Arrays, f: Fleet, s: State, pricing: FleetPricing, route: Record) -> None:
    """Set a route's `extra` and, where lateness has a price, its `overrun`."""
    pool, count, node, last = f.pools[route.pool], 0, route.head, route.depot
    key = mix(np.uint64(route.pool))
    while node != NONE:
        place, own = s.nodes[node].place, pricing.visits[count]
        known, pricing.places[count], key = f.places[place], place, mix(key + np.uint64(place))
        own[0], own[1], own[2], own[3] = f.pace * f.travel[last, place], known.earliest, known.latest, known.service
        count, node, last = count + 1, s.nodes[node].next, place
    first, home = pricing.visits[0], f.places[route.depot]
    pricing.visits[count - 1, 3], first[2] = 0.0, first[2] if f.plans_departures else first[1]
    start, end, late = plan_day(pricing.visits[:count], home.morning, f.margin, pool.max_duration)
    if f.priced:
        beyond = overrun(f, pool, route.depot, end - start, end, route.length)
        route.overrun = beyond if beyond > NOISE else 0.0
    late, due = late if late > NOISE else 0.0, min(start + f.shift_length, home.latest)
    if pricing.mode == PLANNED:
        route.extra = f.late_cost * late + f.overtime_cost * max(0.0, end - due)
        return
    entry = pricing.cache[key & np.uint64(len(pricing.cache) - 1)]
    if entry.key != key:
        total, samples = 0.0, len(pricing.repairs)
        for first_day in range(0, samples, CHUNK):
            total += _drive(p, f, pricing, pool, pricing.places[:count], start, due, first_day)
        entry.key, entry.forwards = key, total / samples
    weight = pricing.weight if entry.forwards > 0 else 1.0  # what days without an order save is no risk
    route.extra = weight * entry.forwards + (f.late_cost - pricing.late_cost) * late


@inner
def _drive(
    p: Arrays, f: Fleet, pricing: FleetPricing, pool: Record, places: Array, start: float, due: float, first_day: int
) -> float:
    """What the days from `first_day` on cost beyond the plan, in all."""
    days, count, opener, depot = pricing.days, min(CHUNK, len(pricing.repairs) - first_day), 0, places[0]
    for day in range(count):
        days[COST, day], days[CLOCK, day], days[OUT, day], days[LAST, day] = 0, start, 0, 0
    for k in range(1, len(places)):
        if k == (len(places) + 1) // 2:
            for day in range(count):
                days[CLOCK, day] += pricing.repairs[first_day + day]
        nearest = 0 if f.skipping else k - opener - 1
        for back in range(nearest, k - opener):
            _set_way(f, pricing, pool, depot, places[opener + back], places[k], back)
        for row in range(LEG, LIMIT + 1):
            own, way = days[row][:count], pricing.ways[row]
            if f.skipping:
                for day in range(count):
                    own[day] = way[np.uint32(days[LAST, day])]
            else:
                for day in range(count):
                    own[day] = way[nearest]
        planned = np.float32(pricing.ways[LEG, k - opener - 1])
        if places[k] < len(p.demand):
            _serve(f, pricing, pool, depot, places[k], k - opener, planned, first_day, count)
        else:
            _return(pricing, places[k - 1], planned, first_day, count)
            opener = k
    for day in range(count):
        overtime = np.float32(f.overtime_cost) * max(np.float32(0), days[CLOCK, day] - np.float32(due))
        days[COST, day] += overtime if days[OUT, day] else np.float32(-pool.cost)
    return add_up(days[COST][:count])


@inner
def _set_way(f: Fleet, pricing: FleetPricing, pool: Record, depot: int, origin: int, stop: int, column: int) -> None:
    """From the depot, a vehicle always restocks first, at no cost but the time."""
    ways, leg, outward = pricing.ways, f.distance[origin, stop], f.distance[depot, stop]
    detour = f.distance[origin, depot] + outward - leg
    ways[LEG, column], ways[DRIVE, column] = pool.rate * leg, f.pace * f.travel[origin, stop]
    ways[DETOUR, column], ways[AWAY, column] = (
        pool.rate * detour,
        f.pace * f.travel[origin, depot] + f.places[depot].service,
    )
    if stop == depot or origin == depot:
        ways[LIMIT, column] = np.inf
    else:
        never = pricing.if_cheaper[stop] and detour >= CHEAPER * (outward + f.distance[stop, depot])
        ways[LIMIT, column] = -np.inf if never else pricing.limits[pool.type, stop] / pool.full


@inner
def _serve(
    f: Fleet,
    pricing: FleetPricing,
    pool: Record,
    depot: int,
    stop: int,
    position: int,
    planned: np.float32,
    first: int,
    count: int,
) -> None:
    days, place, zero, one = pricing.days, f.places[stop], np.float32(0), np.float32(1)
    load, cost, clock, last = days[LOAD][:count], days[COST], days[CLOCK], days[LAST]
    leg, drive, detour, away, limit = days[LEG], days[DRIVE], days[DETOUR], days[AWAY], days[LIMIT]
    demand, serving = pricing.samples[ORDERED, stop][first:], pricing.samples[SERVING, stop][first:]
    arriving, leaving = pricing.samples[ARRIVING, stop][first:], pricing.samples[LEAVING, stop][first:]
    outward, homeward = np.float32(f.pace * f.travel[depot, stop]), np.float32(f.pace * f.travel[stop, depot])
    trip, refill = (
        np.float32(pool.rate * (f.distance[depot, stop] + f.distance[stop, depot])),
        np.float32(f.places[depot].service),
    )
    earliest, latest, late_cost = np.float32(place.earliest), np.float32(place.latest), np.float32(pricing.late_cost)
    share, least, here = np.float32(1 / pool.full), np.float32(0 if f.skipping else -1), np.float32(position)
    for day in range(len(load)):
        restock, wanted = load[day] < limit[day], demand[day] > least
        left = (one if restock else load[day]) - demand[day] * share
        trips = max(zero, np.ceil(-left - _SLACK))
        arrival = clock[day] + (away[day] if restock else zero) + (outward if restock else drive[day]) * arriving[day]
        served = max(arrival, earliest) + trips * (homeward * leaving[day] + refill + outward)
        spent = leg[day] + (detour[day] if restock else zero) + trips * trip + late_cost * max(zero, served - latest)
        cost[day] += (spent if wanted else zero) - planned
        load[day] = left + trips if wanted else load[day]
        clock[day] = served + serving[day] if wanted else clock[day]
        last[day] = here if wanted else last[day]


@inner
def _return(pricing: FleetPricing, stop: int, planned: np.float32, first: int, count: int) -> None:
    days, leaving = pricing.days, pricing.samples[LEAVING, stop][first:]
    for day in range(count):
        days[COST, day] += days[LEG, day] - planned
        days[CLOCK, day] += days[DRIVE, day] * leaving[day]
        days[OUT, day] += days[LAST, day]
        days[LAST, day] = 0
