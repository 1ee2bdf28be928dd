"""Many days in blocks, over threads. The number of workers changes nothing but the time."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from des.itinerary import Itinerary
from des.results.days import COSTS, Days, constant
from lrpsim_jit import Array

_BLOCKS_PER_THREAD = 8  # fewer are done before a thread has started


def in_blocks(count: int, size: int, workers: int, work: Callable[[slice], Sequence[Array]]) -> list[Array]:
    """Call `work` for each block of `size` days, and add up the arrays of counts that it returns."""
    starts = range(0, count, size)
    stop = threading.Event()

    def add_up(share: range) -> list[Array]:
        sums: list[Array] = []
        for start in share:
            if stop.is_set():
                break
            counts = work(slice(start, min(count, start + size)))
            sums = [total + more for total, more in zip(sums, counts, strict=True)] if sums else list(counts)
        return sums

    threads = min(workers, 1 + len(starts) // _BLOCKS_PER_THREAD)
    if threads == 1:
        return add_up(starts)
    with ThreadPoolExecutor(threads) as pool:
        try:
            found = list(pool.map(add_up, [starts[k::threads] for k in range(threads)]))
        finally:
            stop.set()  # after Ctrl-C
    return [np.sum(counts, axis=0) for counts in zip(*found, strict=True)]


def as_days(itinerary: Itinerary, measured: dict[str, Array], counts: Sequence[Array]) -> Days:
    """Gather the engine's columns as `Days`. A cost that was not `measured` is the planned cost.

    `counts` begin with the counts by route, by stop and by depot.
    """
    design = itinerary.design
    count = len(measured["failure"])
    if "vehicles" in measured:  # the engine only counts the vehicles that drive
        measured = measured | {"vehicles": measured["vehicles"] + itinerary.standing_cost}
    columns = {name: constant(itinerary.planned.get(name, 0), count) for name in COSTS} | measured
    columns["total"] = measured["failure"] + sum(
        cost for name, cost in itinerary.planned.items() if name not in measured
    )
    for name in COSTS:
        if name in measured and name != "failure":
            columns["total"] += measured[name]
    visited = (customer for route in design.routes for customer in route.customers)
    return Days(
        "compiled",
        columns,
        route_failures=dict(enumerate(counts[0].tolist(), 1)),
        customer_failures=dict(zip(visited, counts[1].tolist(), strict=True)),
        depot_overflows=dict(zip((depot.id for depot in design.depots), counts[2].tolist(), strict=True)),
        limits=itinerary.limits,
    )
