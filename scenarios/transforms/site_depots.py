"""Making depots of new sites: their ids, their terms, and their rows in a matrix of distances."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from lrpsim_jit import Array
from scenarios.errors import InputError, some
from scenarios.model.design import NewSite
from scenarios.model.instance import UNLIMITED, Customer, Depot, Instance, Size
from scenarios.model.travel import Travel

_UNKNOWN = -1  # in place of the node whose distances a new depot has


class SiteNames:
    """Makes sites with ids that no customer, no given depot, no `taken` id and no earlier site has."""

    def __init__(self, instance: Instance, taken: Iterable[str] = ()) -> None:
        self._instance = instance
        ids = (*instance.customer_nodes, *(depot.id for depot in instance.given_depots), *taken)
        self._taken = {id_.casefold() for id_ in ids}

    def unused(self, wanted: str) -> str:
        """Return this id, with a number after it if it is taken."""
        id_ = wanted
        number = 1
        while id_.casefold() in self._taken:
            number += 1
            id_ = f"{wanted}-{number}"
        self._taken.add(id_.casefold())
        return id_

    def at_customer(self, node: int) -> NewSite:
        """Return a site at the place of the customer with this node."""
        customer = self._instance.customers[node]
        id_ = self.unused(f"new-{customer.id}")
        return NewSite(id_, customer.x, customer.y, self._instance.travel.geographic, customer.id)

    def at_point(self, x: float, y: float) -> NewSite:
        """Return a site at this point, named after the nearest customer."""
        customer = self._instance.customers[nearest_customer(self._instance, x, y)]
        return NewSite(self.unused(f"near-{customer.id}"), x, y, self._instance.travel.geographic)

    def again(self, site: NewSite) -> NewSite:
        """Return a site at the same place, with an id from here."""
        if site.customer is None:
            return self.at_point(site.x, site.y)
        return self.at_customer(self._instance.customer_nodes[site.customer])


def nearest_customer(instance: Instance, x: float, y: float) -> int:
    """Return the node of the customer who is nearest to a point, in a straight line."""
    count = len(instance.customers)
    points = np.vstack([instance.points[:count], [x, y]])
    return int(Travel(instance.travel.geographic).between(points, np.array([count]), np.arange(count)).argmin())


def _namesake(instance: Instance, site: NewSite) -> Customer:
    node = instance.customer_nodes.get(site.customer or "")
    return instance.customers[nearest_customer(instance, site.x, site.y) if node is None else node]


def place_in_words(instance: Instance, site: NewSite) -> str:
    """Return where a site lies, as in "near Leeds" or "at customer 17"."""
    customer = _namesake(instance, site)
    return f"{'near' if site.customer is None else 'at'} {customer.name or f'customer {customer.id}'}"


def size_of(cost: float | None, capacity: float | None) -> Size:
    """Return the size of a new depot, given the settings `new_depot_cost` and `new_depot_capacity`."""
    return Size(min(capacity or UNLIMITED, UNLIMITED), cost or 0.0)


def new_depot(instance: Instance, site: NewSite, size: Size) -> Depot:
    """Return a site's depot. It has the given depots' longest hours, largest radius and highest cost per unit."""
    if site.geographic != instance.travel.geographic:
        stated, needed = ("lat and lon", "x and y") if site.geographic else ("x and y", "lat and lon")
        raise InputError(f"The new depot {site.id!r} has {stated}, but the customers have {needed}. Give it {needed}.")
    if site.geographic and not (abs(site.x) <= 180 and abs(site.y) <= 90):
        raise InputError(f"The new depot {site.id!r} lies at lat {site.y:g} and lon {site.x:g}. Correct these values.")
    given = instance.given_depots
    terms = {}
    for name, widest in (("earliest", min), ("latest", max), ("radius", max)):
        values = [getattr(depot, name) for depot in given]
        terms[name] = None if None in values else widest(values, default=None)
    return Depot(
        id=site.id,
        x=site.x,
        y=site.y,
        sizes=(size,),
        unit_cost=max((depot.unit_cost for depot in given), default=0.0),
        name=f"new site {place_in_words(instance, site)}" if _namesake(instance, site).name else None,
        is_new=True,
        at_customer=site.customer,
        **terms,
    )


def with_new_depots(instance: Instance, depots: Sequence[Depot]) -> Instance:
    """Return the instance with its given depots and exactly these new ones.

    Raises InputError if the distances of a new depot are unknown.
    """
    travel = instance.travel
    if travel.distances is not None or travel.times is not None:
        kept = [node for node, place in enumerate(instance.places) if not getattr(place, "is_new", False)]
        by_place = {_place(depot): instance.depot_nodes[depot.id] for depot in instance.depots if depot.is_new}
        twins = [
            by_place.get(_place(depot), instance.customer_nodes.get(depot.at_customer or "", _UNKNOWN))
            for depot in depots
        ]
        travel = _with_rows(instance, np.array([*kept, *twins]), depots)
    return replace(instance, depots=(*instance.given_depots, *depots), travel=travel)


def _place(depot: Depot) -> tuple[float, float, str | None]:
    return depot.x, depot.y, depot.at_customer


def _with_rows(instance: Instance, twins: Array, depots: Sequence[Depot]) -> Travel:
    """Return the matrices in which each node has the distances of its twin. The roads give those without a twin."""
    roads = instance.travel.roads
    travel = instance.travel.among(twins)
    points = instance.points[twins]
    first_new = len(twins) - len(depots)
    points[first_new:] = np.reshape([(depot.x, depot.y) for depot in depots], (-1, 2))
    snaps = roads.snaps[twins] if roads else np.zeros(len(twins))
    unknown = twins == _UNKNOWN
    if unknown.any():
        if roads is None or roads.survey is None:
            ids = some(depots[node - first_new].id for node in np.flatnonzero(unknown).tolist())
            advice = "Give the setting roads again." if roads else "With a matrix, a new site must be at a customer."
            raise InputError(f"The distances to these new sites are unknown: {ids}. {advice}")
        distances, times, measured_snaps = roads.survey.measure(points)
        is_new_leg = unknown[:, None] | unknown
        if not (np.isfinite(distances[is_new_leg]).all() and np.isfinite(times[is_new_leg]).all()):
            raise InputError("No road leads from a new site to all customers and back. Correct the site's place.")
        is_far = unknown & (measured_snaps > roads.reach)
        if far := [depots[node - first_new].id for node in np.flatnonzero(is_far).tolist()]:
            raise InputError(
                f"These new sites are more than {roads.reach:g} m from any usable road: {some(far)}. Check their "
                "coordinates. If they are right, raise max_snap."
            )
        assert travel.distances is not None and travel.times is not None
        distances = np.where(is_new_leg, distances, travel.distances)
        travel = replace(travel, distances=distances, times=np.where(is_new_leg, times, travel.times))
        snaps = np.where(unknown, measured_snaps, snaps)
    return replace(travel, roads=roads and roads.for_nodes(twins.tolist(), points, snaps))
