"""Each open depot's stock, queue and outages over a day."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from des.processes.changes import Change
from des.results.events import Event


class Levels(NamedTuple):
    """A depot's day. `stock` and `queue` hold (time, level from then on), and `outages` hold (start, end).

    `stock` is empty if the depot's stock is unlimited.
    """

    stock: list[tuple[float, float]]
    queue: list[tuple[float, float]]
    outages: list[tuple[float, float]]


def depot_levels(events: Sequence[Event], stock_share: float | None, origin: float = 0) -> dict[str, Levels]:
    """Return each open depot's levels, with times counted from `origin`.

    A depot starts with `stock_share` of its size, and takes back what its vehicles bring home.
    """
    changes = {event.node or "": Levels([], [(0, 0)], []) for event in events if event.event == "open"}
    marks = {event.detail for event in events if event.event == "what_if"}
    unlimited = {depot for depot in changes if str(Change("shortage", depot)) in marks}
    end = events[-1].time - origin
    for event in events:
        if event.node_kind != "depot" or event.node not in changes:
            continue
        stock, queue, outages = changes[event.node]
        time = event.time - origin
        if event.event in ("open", "refill", "finish") and stock_share is not None and event.node not in unlimited:
            amount = event.amount or 0
            stock_changes = {"open": stock_share * amount, "refill": -amount, "finish": event.load or 0}
            stock.append((time, stock_changes[event.event]))
        elif event.event == "queue":
            queue += [(time - (event.duration or 0), 1), (time, -1)]
        elif event.event == "outage":
            outages.append((time, min(end, time + (event.duration or end))))
    return {
        depot: Levels(_running(changed.stock), _running(changed.queue), changed.outages)
        for depot, changed in changes.items()
    }


def _running(changes: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Turn pairs of a time and a change into pairs of a time and the running total."""
    ordered = sorted((round(time, 6), change) for time, change in changes)
    levels = dict(zip((time for time, _ in ordered), accumulate(change for _, change in ordered), strict=True))
    return [(time, round(level, 6) + 0.0) for time, level in levels.items()]
