"""The new sites of a design that is written or read."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from scenarios.errors import InputError
from scenarios.files.documents import validate
from scenarios.files.tables.columns import text
from scenarios.files.tables.table import Table
from scenarios.model.design import NewSite
from scenarios.model.scenario import Scenario

SITE_KEYS = ("x", "y", "lat", "lon", "customer")
"""The keys that only a new depot has in a design's JSON."""


def describe_site(site: NewSite) -> dict[str, Any]:
    place = {"lat": site.y, "lon": site.x} if site.geographic else {"x": site.x, "y": site.y}
    return place | ({} if site.customer is None else {"customer": site.customer})


def parse_sites(depots: Iterable[dict[str, Any]]) -> Iterator[NewSite]:
    """Yield a site for each of a design's depots that has coordinates."""
    for depot in depots:
        id_ = validate(str, depot["id"], "depots.id")
        keys = [key for key in SITE_KEYS[:4] if depot.get(key) is not None]
        if keys and keys not in (["x", "y"], ["lat", "lon"]):
            raise InputError(f"Depot {id_!r} has {' and '.join(keys)}. Give a new depot x and y, or lat and lon.")
        if keys:
            is_geographic = "lat" in keys
            x, y = (validate(float, depot[key], f"depots.{key}") for key in (keys[::-1] if is_geographic else keys))
            yield NewSite(id_, x, y, is_geographic, validate(str | None, depot.get("customer"), "depots.customer"))


def sites_in_table(table: Table) -> list[NewSite]:
    """Return the sites of the depots whose rows in a table of stops give their coordinates."""
    is_geographic = "depot_lat" in table
    fields = ("depot_lon", "depot_lat") if is_geographic else ("depot_x", "depot_y")
    if not all(field in table for field in ("depot", *fields)):
        return []
    points = np.column_stack([table.numbers(field, signed=True) for field in fields])
    sites: dict[str, NewSite] = {}
    for index in np.flatnonzero(np.isfinite(points).all(axis=1)).tolist():
        x, y = points[index].tolist()
        site = NewSite(text(table.cells["depot"][index]), x, y, is_geographic)
        if sites.setdefault(site.id, site) != site:
            table.problem(
                index, fields[0], f"depot {site.id!r} has another place in an earlier row. Give it one place."
            )
    return list(sites.values())


def as_in(scenario: Scenario, sites: Iterable[NewSite]) -> tuple[NewSite, ...]:
    """Return the sites that are no given depots, each with the customer who is at its place in this scenario.

    Raises InputError if a new site has the id of a given depot.
    """
    instance = scenario.instance
    given = {depot.id: depot for depot in instance.given_depots}
    found = []
    for site in sites:
        depot = given.get(site.id)
        if depot is None:
            found.append(_with_its_customer(scenario, site))
        elif scenario.new_depots and not np.allclose((site.x, site.y), (depot.x, depot.y), rtol=1e-5):
            raise InputError(
                f"The design puts depot {site.id!r} at another place than the table of depots does. Remove the "
                "coordinates from the design, or give the new site another id."
            )
    return tuple(found)


def _with_its_customer(scenario: Scenario, site: NewSite) -> NewSite:
    instance = scenario.instance
    if not instance.has_coordinates and site.customer in instance.customer_nodes:  # the layout may have changed
        customer = instance.customers[instance.customer_nodes[site.customer]]
        return site._replace(x=customer.x, y=customer.y)
    is_there = np.isclose(instance.points[: len(instance.customers)], (site.x, site.y), rtol=1e-13, atol=0).all(axis=1)
    ids = [instance.customers[node].id for node in np.flatnonzero(is_there)]
    meant = (id_ for id_ in ids if id_ == site.customer or site.id == f"new-{id_}")
    is_free = site.customer is None and site.id.startswith("near-") and instance.travel.roads
    return site._replace(customer=None if is_free else next(meant, ids[0] if ids else None))
