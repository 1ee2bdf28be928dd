"""What a route costs beyond its plan: lateness, overtime, breaks, and on sampled days failures and skipped stops."""

from typing import NamedTuple

import numpy as np

from des.model import Model
from lrpsim_jit import Array, Record, inner
from optimizer.annealing.controlled import controlled_limits, demand_moments
from optimizer.annealing.fleet.collecting import new_collector
from optimizer.annealing.fleet.dock_order import wave_of
from optimizer.annealing.fleet.driving import Driver, days_cost, days_over, drive, new_driver
from optimizer.annealing.fleet.pickup_loads import new_part_table
from optimizer.annealing.fleet.sampled_days import BLOCK, sampled_days
from optimizer.annealing.fleet.segments import NOISE, closing_of, first_loading, overrun, size_of, visit
from optimizer.annealing.parameters import HOPELESS
from optimizer.annealing.plain.pricing import PLANNED, RISK_STEPS, SAMPLED, risk_by_load
from optimizer.annealing.state import NONE, State
from optimizer.problem.arrays import Arrays
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.fleet_tables import Fleet, is_extended, is_open, is_retimed, is_varying
from optimizer.problem.random_numbers import mix
from scenarios.routes.clock import due_home, lateness, service_start
from scenarios.routes.departures import plan_day
from scenarios.routes.varying_days import VaryingClock, plan_varying_day
from scenarios.routes.visits import BREAK_TIME, EARLIEST, LATEST, LEG_TIME, SERVICE_TIME

CACHE = np.dtype([("key", "u8"), ("cost", "f4"), ("share_over", "f4")])


class FleetPricing(NamedTuple):
    """`samples` and `repairs` are as in `SampledDays`, and `risk` goes by type of vehicle.

    Outages hold up a route that loads in a wave by `delays[depot, wave]`, by day, and cost it
    `wave_prices[depot, wave]` besides. The last five fields are one thread's own.
    """

    mode: int
    weight: float
    samples: Array
    repairs: Array
    delays: Array
    wave_prices: Array
    risk: Array
    driver: Driver
    cache: Array
    visits: Array
    places: Array
    parts: Array

    @property
    def active(self) -> bool:
        return self.mode != PLANNED

    def for_one_run(self) -> "FleetPricing":
        cache = np.zeros(1 << 16 if self.active else 1, CACHE)
        driver = self.driver.for_one_run()
        work = {name: getattr(self, name).copy() for name in ("visits", "places", "parts")}
        return self._replace(driver=driver, cache=cache, **work)

    def coarse(self, days: int) -> "FleetPricing":
        return self._replace(samples=self.samples[: days // BLOCK], repairs=self.repairs[:days])


def build_fleet_pricing(problem: FleetProblem, model: Model, days: int) -> FleetPricing:
    """Prepare the prices of a problem. `optimal` and a policy in Python are priced as the paper's."""
    scenario = model.scenario
    order = problem.nodes[: problem.customers]
    pools = problem.fleet.pools
    sampled = (
        scenario.traits.is_random
        or scenario.skip_without_order
        or bool(scenario.operations.outages or scenario.service_level)
    )
    samples, repairs = sampled_days(problem, model, 0, days)
    longest = 2 * len(order) + 2
    return FleetPricing(
        mode=SAMPLED if sampled else PLANNED,
        weight=1.0,
        samples=samples,
        repairs=repairs,
        delays=np.zeros((problem.depots, 1, len(repairs)), np.float32),
        wave_prices=np.zeros((problem.depots, 1)),
        risk=np.array([risk_by_load(scenario, pool["capacity"], pool["full"]) for pool in pools]),
        driver=_driver(problem, model, longest),
        cache=np.zeros(1, CACHE),
        visits=np.zeros((longest, BREAK_TIME + 1)),
        places=np.zeros(longest, np.int32),
        parts=new_part_table(len(problem.fleet.places) if problem.fleet.has_pickups else 0),
    )


def _driver(problem: FleetProblem, model: Model, longest: int) -> Driver:
    scenario = model.scenario
    order = problem.nodes[: problem.customers]
    pools = problem.fleet.pools
    types = pools["type"].tolist()
    tables = {}
    for type_ in set(types):
        full = scenario.instance.holds(pools["full"][type_], pools["full_volume"][type_], order)
        tables[type_] = controlled_limits(model, order, full, problem.portions[:, 0])
    return new_driver(
        late_cost=scenario.operations.late_cost,
        limits=problem.restocking_limits(model),
        if_cheaper=model.fuzzy[order],
        controlled=np.array([tables[type_] for type_ in types[: max(types) + 1]]),
        moments=demand_moments(model, order, problem.portions[:, 0]),
        collector=new_collector(problem, model, longest),
        longest=longest,
    )


@inner
def failure_guess(pricing: FleetPricing, pool: Record, load: float, distance: float) -> float:
    """Guess the recourse cost of a trip that is so far from its depot. The guess only steers insertion."""
    step = min(int(max(0.0, load) * RISK_STEPS / pool.capacity + 0.5), 2 * RISK_STEPS)
    return pricing.risk[pool.type, step] * 2 * distance * pool.rate


@inner
def reprice(arrays: Arrays, fleet: Fleet, state: State, pricing: FleetPricing, route: Record, allowance: float) -> None:
    """Set a route's `extra` and, where lateness has a price or the route `is_retimed`, its `overrun`.

    `extra` is infinite if the first days already show it far above `allowance`.
    """
    pool = fleet.pools[route.pool]
    home = fleet.places[route.depot]
    site = route.depot - len(arrays.demand)
    count, key = _list_visits(fleet, state, pricing, route)
    visits = pricing.visits[:count]
    breaks = pool.break_after if is_extended(fleet) else np.inf, pool.break_duration
    closing = closing_of(fleet, pool, route.depot)
    if is_varying(fleet):
        clock = VaryingClock(fleet.periods, fleet.time_windows, pricing.places)
        durations = pool.max_duration, pool.free_duration
        start, end, late, _ = plan_varying_day(visits, clock, home.morning, fleet.margins, durations, breaks)
    else:
        start, end, late, _ = plan_day(visits, home.morning, fleet.margins, pool.max_duration, breaks)
    if fleet.priced or is_retimed(fleet):
        beyond = overrun(fleet, pool, route.depot, end - start, end, size_of(route)) + (0.0 if fleet.priced else late)
        if is_open(fleet, pool):
            beyond += lateness(_last_loading(fleet, visits, pricing.places, start), home.latest, 0.0)
        route.overrun = beyond if beyond > NOISE else 0.0
    late = late if late > NOISE else 0.0
    due = due_home(start, fleet.shift_length, closing)
    pay = pool.time_cost * (end - start) - route.paid
    if pricing.mode == PLANNED:
        route.extra = pay + fleet.late_cost * late + fleet.overtime_cost * lateness(end, due, 0.0)
        return
    entry = pricing.cache[key & np.uint64(len(pricing.cache) - 1)]
    wave = wave_of(fleet, route.rank)
    if entry.key != key:
        total = 0.0
        over = 0
        delays = pricing.delays[site, min(wave, pricing.delays.shape[1] - 1)]
        places = pricing.places[: count - 1 if is_open(fleet, pool) else count]
        loaded = start + pricing.visits[0, SERVICE_TIME]
        for block in range(len(pricing.samples)):
            if block and pricing.weight * total > HOPELESS * (allowance - pay) * BLOCK * block and not fleet.skipping:
                route.extra = np.inf
                return
            disruptions = delays[block * BLOCK :], pricing.repairs[block * BLOCK :]
            drive(fleet, pricing.driver, pool, places, visits, pricing.samples[block], disruptions, loaded)
            if fleet.skipping:
                over += days_over(pricing.driver, pool, route.length, start, closing)
            total += days_cost(fleet, pricing.driver, pool, due, (start, end))
        entry.key = key
        entry.cost = total / len(pricing.repairs)
        entry.share_over = over / len(pricing.repairs)
    if fleet.skipping:  # the day on which all order only counts as far as the days as they come break a limit too
        too_often = max(0.0, entry.share_over - fleet.allowed_over)
        route.overrun *= too_often
        late *= too_often
    weight = pricing.weight if entry.cost > 0 else 1.0  # what days without an order save is no risk
    route.extra = pay + weight * entry.cost + (fleet.late_cost - pricing.driver.late_cost) * late
    route.extra += pricing.wave_prices[site, min(wave, pricing.wave_prices.shape[1] - 1)]


@inner
def _list_visits(fleet: Fleet, state: State, pricing: FleetPricing, route: Record) -> tuple[int, np.uint64]:
    """Fill `places`, and `visits` as `plan_day` takes them. Return their number, and the route's key in the cache."""
    count = 0
    node = route.head
    last = route.depot
    pool = fleet.pools[route.pool]
    key = mix(np.uint64(route.pool + (wave_of(fleet, route.rank) << 32)))
    while node != NONE:
        place = state.nodes[node].place
        row = pricing.visits[count]
        pricing.places[count] = place
        key = mix(key + np.uint64(place))
        row[SERVICE_TIME], _, row[EARLIEST], row[LATEST] = visit(fleet, pool, place, False)
        row[LEG_TIME] = pool.pace * fleet.travel[last, place]
        row[BREAK_TIME] = 0.0
        count += 1
        node = state.nodes[node].next
        last = place
    first = pricing.visits[0]
    first[SERVICE_TIME], _, first[EARLIEST], first[LATEST] = first_loading(fleet, pool, route.depot, route.rank)
    pricing.visits[count - 1, SERVICE_TIME] = 0.0
    pricing.visits[count - 1, LATEST] = closing_of(fleet, pool, route.depot)
    return count, key


@inner
def _last_loading(fleet: Fleet, visits: Array, places: Array, start: float) -> float:
    """Return when the vehicle of an open route is at its depot for the last time, once its day has been planned."""
    last = time = start
    for k in range(1, len(visits)):
        arrival = time + visits[k - 1, SERVICE_TIME] + visits[k, LEG_TIME] + visits[k, BREAK_TIME]
        time = visits[k, EARLIEST] if is_varying(fleet) else service_start(arrival, visits[k, EARLIEST])
        last = time if places[k] == places[0] else last
    return last
