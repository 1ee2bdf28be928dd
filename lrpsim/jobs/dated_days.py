"""Driving dated routes in SimPy, each on its own day."""

import math
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from des.driven_design import EventWriter
from des.feasibility import violated_limits
from des.itinerary import Itinerary, LeftOut
from des.model import Model
from des.processes.engine import Engine, Observer
from des.results.days import Days
from des.results.events import Event
from des.results.tally import Tally
from lrpsim.jobs.unpriced import warn_of
from lrpsim.views.formatting import amount, count, sentence_list
from lrpsim_jit import Array
from scenarios.errors import InputError, InputWarning, some
from scenarios.files.documents import naming
from scenarios.model.design import Design, OpenDepot, Vehicles
from scenarios.model.driven_routes import DrivenDay, DrivenRoutes
from scenarios.model.recorded_days import recorded_day, with_unit_volumes
from scenarios.model.scenario import Scenario
from scenarios.routes.completion import with_vehicles
from scenarios.routes.feasibility import cheapest_size
from scenarios.routes.own_fleet import as_fleet, kept_vehicles, lost_sale_prices
from scenarios.transforms.driven_days import known_day, shared_out
from scenarios.transforms.mornings import with_orders

_SAME_QUANTITY = 0.01  # the share by which the routes' quantities may differ from the order history


class _Day(NamedTuple):
    """A day's `routes` with all quantities, the `missed` orders by customer, and the day's volumes per unit."""

    routes: DrivenDay
    missed: Array
    unit_volumes: Array | None = None


class DatedDays:
    """The days of dated routes that can be driven. `known_dates` are all dates with routes or orders.

    `notes` say what was assumed. Raises InputError if no day is left.
    """

    def __init__(self, scenario: Scenario, driven: DrivenRoutes) -> None:
        if scenario.dispatcher is not None:
            raise InputError("A dispatcher would change the routes that were driven. Remove the setting dispatcher.")
        self._scenario = scenario
        self._lost_sales = lost_sale_prices(scenario)
        self.notes: list[str] = []
        history = scenario.instance.history
        self.known_dates = {*(day.date for day in driven.days), *(history.record.orders.dates if history else ())}
        self._days = [self._with_quantities(day) for day in self._chosen(driven)]
        self.dates = tuple(day.routes.date for day in self._days)
        self._depots = self._sized(driven.sizes)
        self._fleet = self._kept_fleet()
        self._explain(driven)

    def _chosen(self, driven: DrivenRoutes) -> list[DrivenDay]:
        """Return the days that the settings choose, and whose quantities are known."""
        history = self._scenario.instance.history
        days = [day for day in driven.days if day.delivered is None or any(day.delivered)]
        if history is None:
            return days
        settings = history.record.settings
        chosen = [day for day, counts in zip(days, settings.chooses([d.date for d in days]), strict=True) if counts]
        if not chosen:
            raise InputError(
                f"The routes are from {days[0].date} to {days[-1].date}, and {settings.choice} leaves none of their "
                "days. Choose other days with history_from, history_to and weekdays."
            )
        if len(chosen) < len(days):
            self.notes.append(f"{settings.choice} leaves out {count(len(days) - len(chosen), 'day')} of the routes")
        orders = history.record.orders
        with_an_order = {date for date, row in zip(orders.dates, orders.quantities, strict=True) if row.any()}
        unknown = [day.date for day in chosen if day.delivered is None and day.date not in with_an_order]
        if len(unknown) == len(chosen):
            raise InputError(
                f"The routes are from {chosen[0].date} to {chosen[-1].date}, but the order history has no order on "
                "their days. Give the orders of these days with --orders, or give the routes a column quantity."
            )
        if unknown:
            warn_of([f"These days have routes, but no orders, so they are left out: {some(unknown)}."])
        if without_routes := sorted(set(history.dates) - {day.date for day in driven.days}):
            self.notes.append(f"The order history has {count(len(without_routes), 'more day')}, without routes")
        return [day for day in chosen if day.date not in unknown]

    def _with_quantities(self, day: DrivenDay) -> _Day:
        """Give each stop its quantity, and each route a type of vehicle."""
        scenario = self._scenario
        instance = scenario.instance
        nodes = [instance.customer_nodes[customer] for route in day.routes for customer in route.customers]
        missed = np.zeros(len(instance.customers))
        unit_volumes = None
        if day.delivered is not None:
            day = day._replace(delivered=tuple(quantity * scenario.growth for quantity in day.delivered))
            orders = np.bincount(nodes, day.delivered, len(missed)).astype(float)
        elif instance.history:
            _, recorded = recorded_day(scenario, day.date)
            orders = recorded.quantities[0]
            unit_volumes = recorded.unit_volumes_on(0)
            missed = np.where(np.isin(np.arange(len(missed)), nodes), 0.0, orders)
        else:  # a visit shows that the customer ordered
            chances = scenario.ordering.order_chances
            orders = scenario.nominal / np.where(chances > 0, chances, 1)
        with naming(f"the routes of {day.date}"), warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # one note says it for all days
            routes = with_vehicles(with_orders(scenario, orders), day.routes) if instance.vehicles else day.routes
            if unknown := {route.vehicle for route in routes} - instance.vehicle_types.keys():
                raise InputError(f"The vehicle {some(unknown)} is unknown. Use an id from the table of vehicles.")
        delivered = day.delivered or tuple(shared_out(scenario, routes, orders))
        return _Day(DrivenDay(day.date, routes, delivered), missed, unit_volumes)

    def _sized(self, sizes: dict[str, float]) -> tuple[OpenDepot, ...]:
        """Open every depot of the table. One without a size gets the cheapest that holds its busiest day."""
        busiest = dict.fromkeys(sizes, 0.0)
        for day in self._days:
            shipped = dict.fromkeys(sizes, 0.0)
            homes = (route.depot for route in day.routes.routes for _ in route.customers)
            for depot, quantity in zip(homes, day.routes.delivered or (), strict=True):
                shipped[depot] += quantity
            busiest = {depot: max(busiest[depot], shipped[depot]) for depot in sizes}
        chosen = {id_: cheapest_size(self._scenario, id_, busiest[id_]).capacity for id_ in sizes}
        unstated = [id_ for id_, size in sizes.items() if math.isnan(size) and len(self._scenario.offers[id_]) > 1]
        if unstated:
            listed = sentence_list([f"{id_!r} has {amount(chosen[id_])}" for id_ in unstated[:8]])
            self.notes.append(f"A depot gets the cheapest size that holds its busiest day: {listed}")
        return tuple(OpenDepot(id_, chosen[id_] if math.isnan(size) else size) for id_, size in sizes.items())

    def _kept_fleet(self) -> tuple[Vehicles, ...] | None:
        """Return the vehicles with a standing cost: of each type and at each depot, as many as any day needs."""
        instance = self._scenario.instance
        if not instance.has_standing_costs:
            return None
        most = Counter[tuple[str | None, str]]()
        for day in self._days:
            kept = kept_vehicles(instance, Design(self._depots, day.routes.routes))
            most |= Counter({(row.vehicle, row.depot): row.number for row in kept})
        self.notes.append(f"Standing costs are paid on every day for {count(most.total(), 'vehicle')}")
        return as_fleet(most)

    def _explain(self, driven: DrivenRoutes) -> None:
        """Say where the quantities and the vehicles come from, and warn of what the tables disagree in."""
        instance = self._scenario.instance
        if driven.quantity_header:
            source = f"the quantities in the column {driven.quantity_header!r}"
            self._compare_with_the_orders(driven.quantity_header)
        else:
            source = "that day's orders" if instance.history else "each customer's average order"
        self.notes.insert(0, f"Each day is driven on its own routes, with {source}")
        has_untyped_routes = any(route.vehicle is None for day in driven.days for route in day.routes)
        if has_untyped_routes and None not in instance.vehicle_types:
            self.notes.append("A route without a vehicle_type gets the cheapest type that suits it")
        missed = Counter(instance.customers[node].id for day in self._days for node in np.flatnonzero(day.missed))
        if missed:
            first = next(day.routes.date for day in self._days if day.missed.any())
            sentence = (
                f"The order history has {count(missed.total(), 'order')} that no route of the same day visits, first "
                f"on {first}. The customers are {some(missed)}. Each counts as not delivered, "
                "and has a penalty in the total."
            )
            warn_of([sentence])

    def _compare_with_the_orders(self, header: str) -> None:
        history = self._scenario.instance.history
        if history is None:
            return
        orders = history.record.orders
        totals = dict(zip(orders.dates, orders.quantities.sum(axis=1).tolist(), strict=True))
        common = [day.routes for day in self._days if day.routes.date in totals]
        ordered = sum(totals[day.date] for day in common)
        delivered = sum(sum(day.delivered or ()) for day in common) / self._scenario.growth
        if not math.isclose(ordered, delivered, rel_tol=_SAME_QUANTITY):
            sentence = (
                f"The routes deliver {amount(delivered)}, but the order history has {amount(ordered)} on the same "
                f"days. To drive the orders instead, add {header!r} to the setting ignore_columns."
            )
            warn_of([sentence])

    def drive(self, write: EventWriter, observer: Observer | None) -> Days:
        """Run all days, pass their events to `write` and `observer`, and warn of the limits that the routes break."""
        tally = Tally()
        breaches: list[str] = []

        def events() -> Iterator[Event]:
            for number, day in enumerate(self._days):
                with naming(f"the routes of {day.routes.date}"):
                    itinerary, originals = self._laid_out(day)
                if broken := violated_limits(itinerary.model.scenario, itinerary.design):
                    breaches.append(f"on {day.routes.date}, {broken[0].statement}")
                log = [_with_original_ids(event, originals) for event in next(Engine(itinerary).days(number, 1))]
                tally.add(log)
                for event in log:
                    if observer:
                        observer(event)
                    yield event

        write(events())
        if breaches:
            sentence = (
                f"On {len(breaches):,} of {count(len(self._days), 'day')}, the routes break a limit of the scenario. "
                f"For example, {breaches[0]}. They are driven anyway. Check the scenario's limits."
            )
            warn_of([sentence])
        return replace(tally.days(), route_failures={})  # each day has other routes

    def _laid_out(self, day: _Day) -> tuple[Itinerary, dict[str, str]]:
        scenario = with_unit_volumes(self._scenario, day.unit_volumes)
        today, routes, originals = known_day(scenario, day.routes.routes, day.routes.delivered or ())
        nodes = np.flatnonzero(day.missed)
        costs = self._lost_sales.cost(nodes, day.missed[nodes], scenario).tolist() if len(nodes) else []
        left_out = [
            LeftOut(scenario.instance.customers[node].id, day.missed.item(node), cost, whole=True)
            for node, cost in zip(nodes.tolist(), costs, strict=True)
        ]
        model = Model(today, None if originals else self._lost_sales)
        return Itinerary(model, Design(self._depots, routes, fleet=self._fleet), left_out), originals


def _with_original_ids(event: Event, originals: dict[str, str]) -> Event:
    if event.node not in originals and event.target not in originals:
        return event
    node = originals.get(event.node or "", event.node)
    return event._replace(node=node, target=originals.get(event.target or "", event.target))
