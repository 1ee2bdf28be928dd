"""Scenarios with new sites among their depots.

A design holds the places of its new sites. A scenario must have these sites as depots before it can drive the design.
The given depots always come first, and the design's sites follow, so that a simulated day is the same in every command.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from scenarios.errors import InputError, some
from scenarios.model.design import Design, NewSite
from scenarios.model.instance import Depot, Instance
from scenarios.model.scenario import Scenario
from scenarios.transforms.site_depots import SiteNames, new_depot, size_of, with_new_depots


def sites_in(instance: Instance) -> tuple[NewSite, ...]:
    """Return the sites of the instance's new depots."""
    return tuple(_site_of(instance, depot) for depot in instance.depots if depot.is_new)


def _site_of(instance: Instance, depot: Depot) -> NewSite:
    return NewSite(depot.id, depot.x, depot.y, instance.travel.geographic, depot.at_customer)


def located(scenario: Scenario, design: Design) -> Design:
    """Return the design with a site for each of its new depots. The scenario gives those that the design lacks."""
    known = {site.id: site for site in (*sites_in(scenario.instance), *design.sites)}
    sites = tuple(known[depot.id] for depot in design.depots if depot.id in known)
    return design if sites == design.sites else replace(design, sites=sites)


def named_in_settings(scenario: Scenario) -> set[str]:
    """Return the ids of the depots that a setting or a table names. Such a new site must stay where it is."""
    instance = scenario.instance
    homes = [*(one.depot for one in instance.customers), *(one.depot for one in instance.vehicles)]
    outages = (outage.depot for outage in scenario.operations.outages)
    return {*scenario.force_open, *scenario.force_closed, *filter(None, homes), *outages}


def with_sites(scenario: Scenario, sites: Iterable[NewSite]) -> Scenario:
    """Return the scenario whose new depots are these sites, and those that a setting names.

    Raises InputError if the scenario has no cost for a site, or cannot find its distances.
    """
    instance = scenario.instance
    present = {_site_of(instance, depot): depot for depot in instance.depots if depot.is_new}
    wanted = {site.id: site for site in sites}
    named = named_in_settings(scenario)
    wanted |= {site.id: site for site in present if site.id in named and site.id not in wanted}
    if list(wanted.values()) == list(present):
        return scenario
    missing = [site.id for site in wanted.values() if site not in present]
    if missing and scenario.new_depot_cost is None:
        raise InputError(
            f"The design opens new sites, and the scenario does not say what they cost: {some(missing)}. Set "
            "new_depots and new_depot_cost as when the design was made, or use the design's run folder as the input."
        )
    size = size_of(scenario.new_depot_cost, scenario.new_depot_capacity)
    depots = [present.get(site) or new_depot(instance, site, size) for site in wanted.values()]
    return replace(scenario, instance=with_new_depots(instance, depots))


def without_new_sites(scenario: Scenario) -> Scenario:
    """Return the scenario with only its given depots, if it has some, and with the sites that a setting names."""
    return with_sites(scenario, ()) if scenario.instance.given_depots else scenario


def with_sites_of(scenario: Scenario, design: Design) -> Scenario:
    """Return the scenario in which the design can be driven: with the given depots and the design's new sites."""
    if not (isinstance(scenario, Scenario) and isinstance(design, Design)):  # the job says what is wrong
        return scenario
    return _with_only(scenario, located(scenario, design).sites)


def _with_only(scenario: Scenario, sites: Sequence[NewSite]) -> Scenario:
    is_fixed_list = scenario.new_depots is None and set(sites) <= set(sites_in(scenario.instance))
    if is_fixed_list or not (sites or scenario.instance.given_depots):
        return scenario
    return with_sites(scenario, sites)


def on_one_map(scenario: Scenario, designs: Iterable[Design]) -> tuple[Scenario, list[Design]]:
    """Return a scenario with the new sites of all designs, and the designs.

    If two designs use one id for different places, the later design's site gets another id.
    """
    designs = list(designs)
    if not (isinstance(scenario, Scenario) and all(isinstance(design, Design) for design in designs)):
        return scenario, designs
    designs = [located(scenario, design) for design in designs]
    every = list(dict.fromkeys(site for design in designs for site in design.sites))
    names = SiteNames(scenario.instance, {site.id for site in every})
    ids: dict[NewSite, str] = {}
    for site in every:
        ids[site] = names.unused(site.id) if site.id in ids.values() else site.id
    designs = [renamed(design, {site.id: ids[site] for site in design.sites}) for design in designs]
    return _with_only(scenario, [site._replace(id=id_) for site, id_ in ids.items()]), designs


def renamed(design: Design, ids: dict[str, str]) -> Design:
    """Return the design with other ids for some of its depots."""
    if all(old == new for old, new in ids.items()):
        return design
    return replace(
        design,
        depots=tuple(depot._replace(id=ids.get(depot.id, depot.id)) for depot in design.depots),
        routes=tuple(replace(route, depot=ids.get(route.depot, route.depot)) for route in design.routes),
        fleet=design.fleet and tuple(row._replace(depot=ids.get(row.depot, row.depot)) for row in design.fleet),
        sites=tuple(site._replace(id=ids.get(site.id, site.id)) for site in design.sites),
    )
