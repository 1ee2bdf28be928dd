"""A week with `new_depots`: the sites among which it chooses, and better places for the chosen ones."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from optimizer.new_sites.depot_legs import DepotLegs
from optimizer.new_sites.moves import Moves
from optimizer.week.planner import Day
from scenarios.model.design import Design, NewSite
from scenarios.transforms.new_sites import on_one_map, sites_in, with_sites


def with_proposed_sites(days: Sequence[Day], designs: Sequence[Design]) -> tuple[list[Day], list[Design]]:
    """Return the days with a fixed list of candidates, which includes the designs' sites, and the designs."""
    scenario = days[0].scenario
    if scenario.new_depots is None:
        return list(days), list(designs)
    designs = on_one_map(scenario, designs)[1]
    # On roads, a customer's own place need not lie on a road.
    must_move = scenario.new_depots == "anywhere" and scenario.instance.travel.roads
    sites = {site.id: site for site in (() if must_move else sites_in(scenario.instance))}
    sites |= {site.id: site for design in designs for site in design.sites}
    return _with_fixed_sites(days, list(sites.values())), designs


def recentred(days: Sequence[Day], designs: Sequence[Design]) -> tuple[list[Day], list[Design]]:
    """Move each new depot to the best place for the routes of all days. Return the new days and designs."""
    scenario = with_sites(days[0].scenario, designs[0].sites)
    routes = tuple(route for day, design in zip(days, designs, strict=True) for route in design.routes * day.repeats)
    legs = DepotLegs(scenario, routes, np.zeros(len(scenario.nominal)), not scenario.ordering.is_uncertain)
    moved = Moves(scenario, replace(designs[0], routes=routes, fleet=None), legs).recentred()
    remaining = iter(moved.routes)
    new_designs = []
    for day, design in zip(days, designs, strict=True):
        own = tuple(islice(remaining, day.repeats * len(design.routes)))[: len(design.routes)]
        new_designs.append(replace(design, depots=moved.depots, routes=own, fleet=None, sites=()))
    return _with_fixed_sites(days, moved.sites), new_designs


def _with_fixed_sites(days: Sequence[Day], sites: Sequence[NewSite]) -> list[Day]:
    return [day._replace(scenario=replace(with_sites(day.scenario, sites), new_depots=None)) for day in days]
