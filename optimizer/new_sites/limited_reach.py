"""Sites for depots that can only reach so far, because of a radius, a time window or a limit on a vehicle's day.

The place with the least driving may then be too far from some customer. So the search also gets candidates in the
middle of groups of customers, and a site moves only as far as its limits allow.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from des.feasibility import depots_out_of_reach
from lrpsim_jit import Array
from optimizer.new_sites.moves import usable_points
from optimizer.new_sites.weber_points import central_points, points_between
from scenarios.model.design import Design, NewSite
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import on_one_map, renamed, with_sites
from scenarios.transforms.site_depots import SiteNames

_FEW_GROUPS = (1, 2, 3)
_MOST_GROUPS = 60  # smaller groups have a customer near their middle
_MOST_CUSTOMERS = 2000  # that are put into groups
_HALVINGS = 8  # of the way that a site may move


def has_limited_reach(scenario: Scenario) -> bool:
    has_radius = any(depot.radius for depot in scenario.instance.depots)
    return has_radius or scenario.traits.has_limits or scenario.timing.keeps_windows


def central_sites(scenario: Scenario, best: Design | None) -> Iterator[NewSite]:
    """Yield sites from which fewer new depots than those of the `best` design may reach their customers."""
    if scenario.new_depots != "anywhere" or not has_limited_reach(scenario):
        return
    instance = scenario.instance
    new = {site.id for site in best.sites} if best else set()
    served = [id_ for route in best.routes if route.depot in new for id_ in route.customers] if best else []
    counts = {len(new) - 1} if served else set(_FEW_GROUPS)
    if scenario.max_depots:
        given = len(best.depots) - len(new) if best and served else len(scenario.force_open)
        counts.add(scenario.max_depots - given)
    nodes = [instance.customer_nodes[id_] for id_ in served or instance.customer_nodes]
    points = instance.points[nodes[:: 1 + len(nodes) // _MOST_CUSTOMERS]]
    names = SiteNames(instance, instance.depot_nodes)
    for count in sorted(counts):
        if 0 < count <= min(_MOST_GROUPS, len(points) - 1):
            centres = central_points(points, count, instance.travel.geographic)
            yield from (names.at_point(*point) for point in usable_points(scenario, centres))


def within_reach(scenario: Scenario, design: Design, moved: Design) -> Design:
    """Return the `moved` design, in which each site that breaks a limit has gone only part of its way from `design`.

    Both designs have their depots and their routes in the same order. A site that must lie at a customer or on a road
    goes all the way or stays.
    """
    scenario, (design, moved) = on_one_map(scenario, [design, moved])
    too_far = depots_out_of_reach(scenario, moved)
    sites = {site.id: site for site in (*design.sites, *moved.sites)}
    pairs = zip(design.depots, moved.depots, strict=True)
    origins = {new.id: sites[old.id] for old, new in pairs if new.id in too_far and new.id != old.id}
    if not origins:
        return moved
    routes = zip(design.routes, moved.routes, strict=True)
    held = replace(moved, routes=tuple(old if new.depot in origins else new for old, new in routes))
    held = renamed(held, {id_: site.id for id_, site in origins.items()})
    held = replace(held, sites=tuple(sites[depot.id] for depot in held.depots if depot.id in sites))
    if scenario.new_depots != "anywhere" or scenario.instance.travel.roads:
        return held
    targets = {site.id: sites[id_] for id_, site in origins.items()}
    return _as_far_as_allowed(scenario, held, targets)


def _as_far_as_allowed(scenario: Scenario, design: Design, targets: dict[str, NewSite]) -> Design:
    """Move some sites towards their `targets`. All find their farthest place at once, by halving the way."""
    present = {site.id: site for site in design.sites}
    starts = np.array([(present[id_].x, present[id_].y) for id_ in targets])
    ends = np.array([(site.x, site.y) for site in targets.values()])

    def after(shares: Array) -> Design:
        points = usable_points(scenario, points_between(starts, ends, shares, scenario.instance.travel.geographic))
        names = SiteNames(scenario.instance, present)
        ways = zip(targets, points, shares, strict=True)
        sites = present | {id_: names.at_point(*point) for id_, point, share in ways if share}
        return replace(renamed(design, {id_: site.id for id_, site in sites.items()}), sites=tuple(sites.values()))

    positions = [list(present).index(id_) for id_ in targets]
    allowed = np.zeros(len(targets))
    for halving in range(1, _HALVINGS + 1):
        shares = allowed + 0.5**halving
        trial = after(shares)
        too_far = depots_out_of_reach(with_sites(scenario, trial.sites), trial)
        allowed = np.where([trial.sites[position].id in too_far for position in positions], allowed, shares)
    return after(allowed)
