"""Joining what several run folders hold of the roads to their new sites, so that comparing them needs no map."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lrpsim_jit import Array
from scenarios.model.instance import Instance
from scenarios.transforms.site_depots import SiteNames


def knowing_the_roads(instance: Instance, others: Iterable[Instance]) -> Instance:
    """Return the instance with the new depots of the others too, if all have the same given places on roads."""
    for other in others:
        given = len(instance.customers) + len(instance.given_depots)
        are_alike = np.array_equal(
            instance.points[:given], other.points[: len(other.customers) + len(other.given_depots)]
        )
        if instance.travel.roads and other.travel.roads and are_alike:
            instance = _joined(instance, other, given)
    return instance


def _joined(ours: Instance, theirs: Instance, given: int) -> Instance:
    """Append their new depots to ours. `given` is the number of nodes that both have."""
    our_roads, their_roads = ours.travel.roads, theirs.travel.roads
    assert our_roads and their_roads
    names = SiteNames(ours, ours.depot_nodes)
    added = [replace(depot, id=names.unused(depot.id)) for depot in theirs.depots if depot.is_new]
    count = len(ours.places)
    nodes = np.r_[:given, count : count + len(added)]
    lines = {(int(nodes[a]), int(nodes[b])): line for (a, b), line in their_roads.lines.items()} | our_roads.lines
    snaps = np.r_[our_roads.snaps, their_roads.snaps[given:]]
    travel = replace(
        ours.travel,
        distances=_joined_matrix(ours.travel.distances, theirs.travel.distances, nodes, given),
        times=_joined_matrix(ours.travel.times, theirs.travel.times, nodes, given),
        roads=replace(our_roads, snaps=snaps, lines=lines, find=None),
    )
    return replace(ours, depots=(*ours.depots, *added), travel=travel)


def _joined_matrix(ours: Array | None, theirs: Array | None, nodes: Array, given: int) -> Array:
    """Put their rows and columns at `nodes`. Legs between our sites and theirs, which no design drives, are detours."""
    assert ours is not None and theirs is not None
    count = len(ours)
    matrix = np.empty((count + len(theirs) - given,) * 2)
    matrix[np.ix_(nodes, nodes)] = theirs
    matrix[:count, :count] = ours
    for site in range(given, count):
        matrix[site, count:] = (ours[site, :given, None] + theirs[:given, given:]).min(axis=0)
        matrix[count:, site] = (theirs[given:, :given] + ours[:given, site]).min(axis=1)
    return matrix
