"""A sheet for the driver of each route, with the times and quantities of an average day."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from des.mean_day import timetables
from lrpsim.views.cells import Amount, Cell, Time
from lrpsim.views.formatting import amount, count
from lrpsim.views.section import Section
from lrpsim.views.units import shown_units, with_unit
from scenarios.model.design import Design, Route
from scenarios.model.instance import Customer, Depot
from scenarios.model.scenario import Scenario
from scenarios.routes.loads import by_route, stop_loads, stop_pickups
from scenarios.routes.timetable import NEVER, Timetable, time_text


class _Line(NamedTuple):
    """One row of a sheet. A column in which no row has a value is left out."""

    stop: Cell
    place: str | None = None
    arrival: Time | None = None
    time_window: str | None = None
    load: Amount | None = None
    deliver: Amount | None = None
    volume: Amount | None = None  # of what is loaded or delivered
    collect: Amount | None = None
    unload: Amount | None = None
    pickup_volume: Amount | None = None
    note: str | None = None


def route_sheets(scenario: Scenario, design: Design, most_stops: int, is_one_day: bool = False) -> list[Section]:
    """Return the sheets of the first routes, until they have `most_stops` stops together.

    With `is_one_day`, the routes were planned for one day's real orders.
    """
    routes = design.routes
    deliveries = by_route(routes, stop_loads(scenario, routes))
    pickups = by_route(routes, stop_pickups(scenario, routes))
    sheets: list[Section] = []
    stops = 0
    for route, table, delivered, collected in zip(
        routes, timetables(scenario, design), deliveries, pickups, strict=True
    ):
        if stops >= most_stops:
            break
        stops += len(route.customers)
        sheet = _Sheet(scenario, route, table, list(delivered), list(collected))
        sheets.append(sheet.section(len(sheets) + 1, is_one_day))
    return sheets


class _Sheet:
    """Writes one route's sheet. `deliveries` and `pickups` are by stop."""

    def __init__(
        self, scenario: Scenario, route: Route, table: Timetable, deliveries: list[float], pickups: list[float]
    ) -> None:
        self._scenario = scenario
        self._instance = scenario.instance
        self._route = route
        self._table = table
        self._deliveries = deliveries
        self._pickups = pickups
        per_unit = self._instance.unit_volume[[self._instance.customer_nodes[id_] for id_ in route.customers]]
        self._volumes = (per_unit * deliveries).tolist()
        self._pickup_volumes = (per_unit * pickups).tolist()
        self._vehicle = self._instance.vehicle_types[route.vehicle]
        self._depot = _named(self._instance.places[self._instance.depot_nodes[route.depot]])

    def section(self, number: int, is_one_day: bool) -> Section:
        lines = list(self._lines())
        vehicle = f", vehicle {self._vehicle.id}" if self._vehicle.id else ""
        hours = self._period(self._table.start, self._table.finish)
        title = f"Route {number} from {self._depot}{vehicle}: {count(len(self._deliveries), 'stop')}, {hours}"
        header = tuple(name.replace("_", " ") for name in _Line._fields)
        remarks = [*self._vehicle_remarks(), *(() if is_one_day else self._order_remarks(lines))]
        return Section(title, header, lines, (" ".join(remarks),)).without_empty_columns()

    def _lines(self) -> Iterator[_Line]:
        made = 0
        last_trip = slice(0)
        for trip, loading in zip(self._route.trips, self._table.loadings, strict=True):
            stops = slice(made, made + len(trip))
            line = self._at_the_depot("Reload" if made else "Start", loading, last_trip)
            load = Amount(sum(self._deliveries[stops]))
            at_depot = [line._replace(load=load, volume=_if_any(sum(self._volumes[stops])))]
            last_trip = stops
            for id_ in trip:
                yield from self._up_to_the_stop(made, id_, at_depot)
                at_depot = []
                made += 1
        yield from self._breaks(made)
        if self._instance.returns(self._route):
            yield self._at_the_depot("Return", self._table.finish, last_trip)
        else:
            yield _Line("End", "The route ends at the last customer.", self._time(self._table.finish))

    def _at_the_depot(self, errand: str, time: float | None, last_trip: slice) -> _Line:
        """Return a line at the depot, where the vehicle unloads what it has collected on its `last_trip`."""
        unload = _if_any(sum(self._pickups[last_trip]))
        volume = _if_any(sum(self._pickup_volumes[last_trip]))
        return _Line(errand, self._depot, self._time(time), unload=unload, pickup_volume=volume)

    def _up_to_the_stop(self, made: int, id_: str, at_depot: list[_Line]) -> list[_Line]:
        """Return a stop in order of time with the breaks, and any loading, that follow the stop before."""
        customer = self._instance.customers[self._instance.customer_nodes[id_]]
        stop = _Line(
            made + 1,
            _named(customer),
            self._time(self._table.arrivals[made]),
            self._time_windows(customer),
            deliver=Amount(self._deliveries[made]) if self._deliveries[made] or not self._pickups[made] else None,
            volume=_if_any(self._volumes[made]),
            collect=_if_any(self._pickups[made]),
            pickup_volume=_if_any(self._pickup_volumes[made]),
            note=self._note(customer, self._table.arrivals[made]),
        )
        lines = [*at_depot, stop, *self._breaks(made)]
        return sorted(lines, key=lambda line: line.arrival.value if line.arrival else NEVER)

    def _breaks(self, made: int) -> list[_Line]:
        length = with_unit(amount(self._vehicle.break_duration), shown_units().time)
        return [_Line("Break", f"Rest for {length}.", self._time(time)) for time in self._table.breaks.get(made, ())]

    def _note(self, customer: Customer, arrival: float | None) -> str | None:
        if arrival is None:
            return "not reached, because the goods run out"
        if customer.id in self._table.late:
            return "late"
        closed = [(0.0, customer.earliest or 0.0), *customer.gaps]
        opening = next((end for start, end in closed if start <= arrival < end), arrival)
        text = time_text(opening, self._instance.clock)
        is_on_closing = any(arrival == start for start, _ in customer.gaps)
        return None if is_on_closing or text == time_text(arrival, self._instance.clock) else f"wait until {text}"

    def _time_windows(self, customer: Customer) -> str | None:
        if not customer.earliest and customer.latest is None:
            return None
        windows = customer.time_windows or [(customer.earliest, customer.latest)]
        return " or ".join(self._period(*window) for window in windows)

    def _period(self, start: float | None, end: float | None) -> str:
        first, last = (time_text(time or 0.0, self._instance.clock) for time in (start, end))
        if end is None:
            return f"from {first}"
        return f"until {last}" if start is None else f"{first} to {last}"

    def _time(self, time: float | None) -> Time | None:
        return None if time is None else Time(time, self._instance.clock)

    def _vehicle_remarks(self) -> Iterator[str]:
        units = shown_units()
        yield "The times are those of an average day."
        if not self._instance.clock:
            yield f"They count {with_unit('the time', units.time and f'in {units.time}')} since the day began."
        yield f"The vehicle holds {with_unit(amount(self._vehicle.capacity), units.amount)}."
        if self._vehicle.max_volume < math.inf:
            yield f"It has room for a volume of {amount(self._vehicle.max_volume)}."

    def _order_remarks(self, lines: list[_Line]) -> Iterator[str]:
        scenario = self._scenario
        if scenario.is_daily:
            yield "Routes are planned again each morning. For a real day's routes, use lrpsim plan."
        elif scenario.ordering.is_uncertain:
            yield "The quantities are planned ones, and real orders vary."
            if any(line.collect for line in lines):
                yield "Spare goods must leave room for the pickups."
            else:
                yield "So fill the rest of the vehicle with spare goods."
        if scenario.skip_without_order:
            yield "Skip a customer who has not ordered."


def _named(place: Customer | Depot) -> str:
    return place.id if place.name in (None, "", place.id) else f"{place.name} ({place.id})"


def _if_any(quantity: float) -> Amount | None:
    return Amount(quantity) if quantity else None
