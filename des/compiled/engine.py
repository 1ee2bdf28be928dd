"""The compiled engine under operating rules: all of SimPy's figures, without its events."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from des.compiled.blocks import as_days, in_blocks
from des.compiled.day import DEPOT, MEASURES, NONE, TODAY, VEHICLE, Counts, Day, schedule, wake_all
from des.compiled.depots import open_depots
from des.compiled.stock import share_in_the_morning
from des.compiled.tables import DEMAND, Draws, RouteTables, Setting, build_plan, build_setting, draw
from des.compiled.vehicle import act, start
from des.itinerary import Itinerary, LeftOut
from des.results.days import Days
from des.results.limits import LIMITS
from lrpsim_jit import Array, inner, lean_kernel
from scenarios.limits import check_refills
from scenarios.model.instance import TOLERANCE

_VISITS_PER_BLOCK = 30_000  # so that a block's random numbers stay in the processor's cache


def run(itinerary: Itinerary, stream: int, first: int, count: int, workers: int = 1) -> Days:
    """Simulate replications `first` to `first + count - 1`."""
    model = itinerary.model
    plan = build_plan(itinerary)
    setting = build_setting(model.scenario, [depot.id for depot in itinerary.design.depots], model.lost_sales)
    for order in itinerary.left_out:
        setting.customers["is_cut"][model.scenario.instance.customer_nodes[order.customer]] = True
    columns = np.empty((len(MEASURES), count))
    smallest = float(itinerary.full.min())

    def work(part: slice) -> Counts:
        draws = draw(model, setting, stream, first + part.start, part.stop - part.start)
        check_refills(max(draws.values[:, :, DEMAND].max(), draws.pickups.max(initial=0)), smallest)
        sums, counts = run_plan(setting, plan, draws, np.arange(len(draws.values)))
        columns[:, part] = sums.view(np.float64).reshape(len(sums), -1)[:, -len(MEASURES) :].T
        return counts

    counts = in_blocks(count, max(32, _VISITS_PER_BLOCK // len(plan.stops)), workers, work)
    measured = dict(zip(MEASURES, columns, strict=True))
    _add_left_out(measured, itinerary.left_out)
    if not model.scenario.skip_without_order:
        del measured["vehicles"]
    if not model.scenario.timing.pays_time:
        del measured["time"]
    return as_days(itinerary, measured, (counts[0], counts[1][itinerary.customers], counts[2]))


def _add_left_out(measured: dict[str, Array], left_out: Sequence[LeftOut]) -> None:
    for _, amount, cost, whole in left_out:
        measured["penalty"] += cost
        measured["lost"] += amount
        measured["demand"] += amount
        measured["stops"] += whole
        measured["served"] -= not whole


def run_plan(
    setting: Setting, plan: RouteTables, draws: Draws, rows: Array, departures: Array | None = None
) -> tuple[Array, Counts]:
    """Each of MEASURES for these rows of the draws, and the counts over all of them.

    `departures`, with a row for each and a column for each vehicle, is filled with the times of setting off.
    For a vehicle that loads at another depot, that is when it would have to leave its own to arrive at the same time.
    """
    routes = len(plan.routes)
    depots = len(plan.opened)
    customers = len(setting.customers)
    leaves = 1 << routes.bit_length()
    sums = np.zeros(len(rows), TODAY)
    zeros = partial(np.zeros, dtype=np.int64)
    by_limit = routes, len(LIMITS) + 1
    counts = Counts(
        zeros(routes), zeros(customers), zeros(depots), np.zeros(routes), zeros(by_limit), np.zeros(by_limit)
    )
    times = np.empty((len(rows), 0)) if departures is None else departures
    state = np.zeros(routes, VEHICLE), np.zeros(depots, DEPOT), np.empty((routes, depots), np.int32)
    agenda = np.empty(leaves), np.empty(2 * leaves, np.int64)
    last_days = np.full(customers, NONE), np.full(customers, NONE), np.full(customers, NONE)
    _run(Day(setting, plan, draws, counts, *state, *last_days, *agenda, times, sums), rows)
    return sums, counts


def daily_costs(sums: Array) -> Array:
    """Return each day's cost, without the depots' opening costs."""
    return sums["vehicles"] + sums["routing"] + sums["failure"] + sums["shipping"] + sums["penalty"] + sums["time"]


@lean_kernel
def _run(days: Day, rows: Array) -> None:
    """Simulate these rows of the draws. `days.today` and `days.departures` have a row for each day."""
    for k in range(len(rows)):
        day = Day(*days[:-2], days.departures[k:], days.today[k:])
        today = day.today[0]
        today.row = rows[k]
        today.replication = day.draws.first + rows[k]
        today.first_start = np.inf
        open_depots(day)
        for number in range(len(day.vehicles)):
            start(day, number)
        share_in_the_morning(day)
        wake_all(day)
        while day.due[day.agenda[1]] < np.inf:
            first = day.agenda[1]
            schedule(day, first, act(day, first))
        _add_up(day)


@inner
def _add_up(day: Day) -> None:
    """Add up a finished day. A depot counts as shipping what its own vehicles deliver."""
    today = day.today[0]
    counts = day.counts
    for number in range(len(day.vehicles)):
        vehicle = day.vehicles[number]
        day.depots[vehicle.home].shipped += vehicle.delivered
        counts.routes[number] += vehicle.failed_stop != NONE
        counts.extra[number] += vehicle.extra
    today.demand += today.lost
    today.length = max(0.0, today.length - today.first_start)
    today.served += today.stops
    for index in range(len(day.depots)):
        depot = day.depots[index]
        today.demand += depot.shipped
        counts.depots[index] += depot.shipped > day.plan.sizes[index] * (1 + TOLERANCE)
