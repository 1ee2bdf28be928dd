"""What a route costs beyond its plan: lateness, overtime, breaks, and on sampled days failures and skipped stops."""

from typing import NamedTuple

import numpy as np

from des.model import Model
from lrpsim_jit import Array, Record, inner
from optimizer.annealing.fleet.dock_order import wave_of
from optimizer.annealing.fleet.driving import Driver, days_cost, days_over, drive, new_driver
from optimizer.annealing.fleet.sampled_days import BLOCK, sampled_days
from optimizer.annealing.fleet.segments import NOISE, first_loading, overrun, size_of, visit
from optimizer.annealing.parameters import HOPELESS
from optimizer.annealing.plain.pricing import PLANNED, RISK_STEPS, SAMPLED, risk_by_load
from optimizer.annealing.state import NONE, State
from optimizer.problem.arrays import Arrays
from optimizer.problem.fleet import Fleet, FleetProblem, is_extended
from optimizer.problem.random_numbers import mix
from scenarios.routes.clock import due_home, lateness
from scenarios.routes.departures import BREAK_TIME, EARLIEST, LATEST, LEG_TIME, SERVICE_TIME, plan_day

CACHE = np.dtype([("key", "u8"), ("cost", "f4"), ("share_over", "f4")])


class FleetPricing(NamedTuple):
    """`samples` and `repairs` are as in `SampledDays`, and `risk` goes by type of vehicle.

    Outages hold up a route that loads in a wave by `delays[depot, wave]`, by day, and cost it
    `wave_prices[depot, wave]` besides. The last four fields are one thread's own.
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

    @property
    def active(self) -> bool:
        return self.mode != PLANNED

    def for_one_run(self) -> "FleetPricing":
        cache, driver = np.zeros(1 << 16 if self.active else 1, CACHE), self.driver.for_one_run()
        return self._replace(driver=driver, cache=cache, visits=self.visits.copy(), places=self.places.copy())

    def coarse(self, days: int) -> "FleetPricing":
        return self._replace(samples=self.samples[: days // BLOCK], repairs=self.repairs[:days])


def build_fleet_pricing(problem: FleetProblem, model: Model, days: int) -> FleetPricing:
    """Every policy but the reactive one is priced as the paper's. The simulation then judges the elite."""
    scenario, order, pools = model.scenario, problem.nodes[: problem.customers], problem.fleet.pools
    sampled = (
        scenario.random or scenario.skip_without_order or bool(scenario.operations.outages or scenario.service_level)
    )
    (samples, repairs), longest = sampled_days(problem, model, 0, days), 2 * len(order) + 2
    return FleetPricing(
        mode=SAMPLED if sampled else PLANNED,
        weight=1.0,
        samples=samples,
        repairs=repairs,
        delays=np.zeros((problem.depots, 1, len(repairs)), np.float32),
        wave_prices=np.zeros((problem.depots, 1)),
        risk=np.array([risk_by_load(scenario, pool["capacity"], pool["full"]) for pool in pools]),
        driver=new_driver(scenario.operations.late_cost, problem.restocking_limits(model), model.fuzzy[order], longest),
        cache=np.zeros(1, CACHE),
        visits=np.zeros((longest, BREAK_TIME + 1)),
        places=np.zeros(longest, np.int32),
    )


@inner
def failure_guess(pricing: FleetPricing, pool: Record, load: float, distance: float) -> float:
    """A quick guess at a trip's failure cost, if it is that far from its depot. It steers, and prices nothing."""
    step = min(int(max(0.0, load) * RISK_STEPS / pool.capacity + 0.5), 2 * RISK_STEPS)
    return pricing.risk[pool.type, step] * 2 * distance * pool.rate


@inner
def reprice(p: Arrays, f: Fleet, s: State, pricing: FleetPricing, route: Record, allowance: float) -> None:
    """Set a route's `extra` and, where lateness has a price or there are breaks, its `overrun`.

    `extra` is infinite if the first days already show it far above `allowance`.
    """
    pool, home, site = f.pools[route.pool], f.places[route.depot], route.depot - len(p.demand)
    count, key = _list_visits(f, s, pricing, route)
    visits, breaks = pricing.visits[:count], (pool.break_after if is_extended(f) else np.inf, pool.break_duration)
    start, end, late, _ = plan_day(visits, home.morning, f.margins, pool.max_duration, breaks)
    if f.priced or (is_extended(f) and f.has_breaks):
        beyond = overrun(f, pool, route.depot, end - start, end, size_of(route)) + (0.0 if f.priced else late)
        route.overrun = beyond if beyond > NOISE else 0.0
    late = late if late > NOISE else 0.0
    due = due_home(start, f.shift_length, home.latest)
    pay = pool.time_cost * (end - start) - route.paid
    if pricing.mode == PLANNED:
        route.extra = pay + f.late_cost * late + f.overtime_cost * lateness(end, due, 0.0)
        return
    entry, wave = pricing.cache[key & np.uint64(len(pricing.cache) - 1)], wave_of(f, route.rank)
    if entry.key != key:
        total, over, delays = 0.0, 0, pricing.delays[site, min(wave, pricing.delays.shape[1] - 1)]
        places, loaded = pricing.places[:count], start + pricing.visits[0, SERVICE_TIME]
        for block in range(len(pricing.samples)):
            if block and pricing.weight * total > HOPELESS * (allowance - pay) * BLOCK * block and not f.skipping:
                route.extra = np.inf
                return
            mishaps = delays[block * BLOCK :], pricing.repairs[block * BLOCK :]
            drive(f, pricing.driver, pool, places, visits, pricing.samples[block], mishaps, loaded)
            if f.skipping:
                last_return = min(start + pool.max_duration, home.latest)
                over += days_over(pricing.driver, pool.max_distance - route.length, last_return, pool.max_stops)
            total += days_cost(f, pricing.driver, pool, due, (start, end))
        entry.key, entry.cost, entry.share_over = key, total / len(pricing.repairs), over / len(pricing.repairs)
    if f.skipping:  # the day on which all order only counts as far as the days as they come break a limit too
        too_often = max(0.0, entry.share_over - f.allowed_over)
        route.overrun, late = route.overrun * too_often, late * too_often
    weight = pricing.weight if entry.cost > 0 else 1.0  # what days without an order save is no risk
    route.extra = pay + weight * entry.cost + (f.late_cost - pricing.driver.late_cost) * late
    route.extra += pricing.wave_prices[site, min(wave, pricing.wave_prices.shape[1] - 1)]


@inner
def _list_visits(f: Fleet, s: State, pricing: FleetPricing, route: Record) -> tuple[int, np.uint64]:
    """Fill `places`, and `visits` as `plan_day` takes them. Returns their number, and the route's key in the cache."""
    count, node, last, pool = 0, route.head, route.depot, f.pools[route.pool]
    key = mix(np.uint64(route.pool + (wave_of(f, route.rank) << 32)))
    while node != NONE:
        place, row = s.nodes[node].place, pricing.visits[count]
        pricing.places[count], key = place, mix(key + np.uint64(place))
        row[SERVICE_TIME], _, row[EARLIEST], row[LATEST] = visit(f, pool, place, False)
        row[LEG_TIME] = pool.pace * f.travel[last, place]
        row[BREAK_TIME] = 0.0
        count, node, last = count + 1, s.nodes[node].next, place
    first = pricing.visits[0]
    first[SERVICE_TIME], _, first[EARLIEST], first[LATEST] = first_loading(f, route.depot, route.rank)
    pricing.visits[count - 1, SERVICE_TIME] = 0.0
    return count, key
