"""Each depot's costs, distance and working time on each day, added up from events."""

from collections import defaultdict

from des.results.events import Event

OVERTIME = "overtime"
SPENDING = ("opening", "vehicles", "routing", "failure", "shipping", "time", OVERTIME)
"""The kinds of cost that are paid. Of the penalties, that is only overtime."""


class Ledger:
    """An observer of events. `entries` go by day, by depot, and by kind of cost, `distance` or `working_time`.

    Whatever a vehicle does counts for its own depot.
    """

    def __init__(self) -> None:
        self.entries: dict[int, dict[str | None, dict[str, float]]] = {}
        self._events: list[Event] = []

    def __call__(self, event: Event) -> None:
        if event.cost or event.event in ("open", "start", "finish"):
            self._events.append(event)
        if event.event == "day_end":
            self.entries[event.replication] = _by_depot(self._events)
            self._events = []


def _by_depot(events: list[Event]) -> dict[str | None, dict[str, float]]:
    homes = {event.vehicle: event.node for event in events if event.event == "start"}
    entries: dict[str | None, dict[str, float]] = {}
    for event in events:
        depot = homes.get(event.vehicle, event.node if event.node_kind == "depot" else None)
        entry = entries.setdefault(depot, defaultdict(float))
        if event.cost_kind:
            entry[OVERTIME if event.event == "overtime" else event.cost_kind] += event.cost
        if event.event == "start":
            entry["working_time"] -= event.time
        elif event.event == "finish":
            entry["working_time"] += event.time
            entry["distance"] += event.distance or 0.0
    return entries
