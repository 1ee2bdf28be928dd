"""Pricing each scenario's network under the other scenarios. The depots stay, and the routes are planned anew."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from des.feasibility import may_be_kept
from des.results import statistics
from lrpsim.jobs.driving import many_days
from lrpsim.jobs.laying_out import on_its_sites
from lrpsim.jobs.runs.run import Run
from lrpsim.jobs.runs.runner import Outcome, Runner, Status, sharing
from lrpsim.jobs.solve import for_a_search
from lrpsim.views.records.difference import paired_interval
from lrpsim.views.records.scenarios import Network, Price
from lrpsim_jit import Array
from scenarios.errors import InputError
from scenarios.model.design import Design, NewSite, OpenDepot
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import defects
from scenarios.transforms.new_sites import with_sites_of
from scenarios.transforms.pinning import CHOICES, with_only


class Depots(NamedTuple):
    """The `opened` depots of a network. Its new `sites` tell it from another network with the same ids."""

    opened: tuple[OpenDepot, ...]
    sites: frozenset[NewSite]


def network_of(design: Design) -> Depots:
    return Depots(tuple(sorted(design.depots)), frozenset(design.sites))


def world_of(run: Run) -> str:
    """Return a key that is the same for scenarios which differ only in how their depots are chosen."""
    return Run(run.name, replace(_for_any_method(run.unassigned or run.scenario), search={}, **CHOICES)).key


def _for_any_method(scenario: Scenario) -> Scenario:
    """State the rule for depot sizes if it only follows from the search method, so that another method keeps it."""
    is_from_method = replace(scenario, search={}).sizes_for_busy_days != scenario.sizes_for_busy_days
    return replace(scenario, depot_sizing="average_day") if is_from_method else scenario


def plan_networks(
    own: Sequence[Outcome],
    runner: Runner,
    limits: dict[str, Any],
    seconds: float | None,
    report: Callable[[Status], None],
) -> dict[tuple[Depots, str], Outcome]:
    """Return the outcome of each network in each world. A scenario that was solved has already given one of them.

    `limits` are the call's limits on the search, and `seconds` is what all these runs may take together.
    """
    cells = {(network_of(one.design), world_of(one.run)): one for one in own[::-1] if not _is_given(one.run)}
    runs: dict[tuple[Depots, str], Run] = {}
    for host in own:
        world = world_of(host.run)
        for guest in (host, *own):  # the host's own design is the best start for its network
            cell = network_of(guest.design), world
            if cell in cells or cell in runs:
                continue
            try:
                runs[cell] = _run_of(guest, host.run, limits)
            except InputError as error:
                cells[cell] = Outcome(host.run, {"error": str(error), "is_refused": True})
    outcomes = runner.finish(sharing(list(runs.values()), seconds), report)
    for outcome in outcomes:
        if outcome.error and not outcome.is_refused:  # a crash says nothing about the network
            raise InputError(f"The run for {outcome.run.name} failed with {outcome.error}")
    return cells | dict(zip(runs, outcomes, strict=True))


def _is_given(run: Run) -> bool:
    """Tell whether the user gave a run's routes or its customers' depots, so that its depots may allow better ones."""
    return run.kept is not None or run.unassigned is not None


def _run_of(guest: Outcome, host: Run, limits: dict[str, Any]) -> Run:
    scenario = _for_any_method(host.unassigned or host.scenario)
    if guest.design.sites and scenario.new_depot_cost is None:  # the host says nothing about new sites
        terms = guest.run.scenario
        scenario = replace(scenario, new_depot_cost=terms.new_depot_cost, new_depot_capacity=terms.new_depot_capacity)
    scenario = with_only(with_sites_of(scenario, guest.design), network_of(guest.design).opened)
    scenario = for_a_search(scenario, limits | {"method": "ils"})  # only ils supports every scenario
    depots = tuple(OpenDepot(id_, scenario.offers[id_][0].capacity) for id_ in scenario.force_open)
    start = replace(guest.design, depots=depots, fleet=None)
    is_usable = not any(defects(scenario, start))
    name = f"the depots of {guest.run.name} under {host.name}"
    return Run(name, scenario, start=start if is_usable else None, replications=host.replications)


def priced_networks(
    own: Sequence[Outcome], cells: dict[tuple[Depots, str], Outcome], totals: dict[str, Array], runner: Runner
) -> tuple[Network, ...]:
    """Simulate the networks on common random numbers. `totals` has the daily costs of each scenario's own design."""
    names_by_network: dict[Depots, list[str]] = {}
    for outcome in own:
        names_by_network.setdefault(network_of(outcome.design), []).append(outcome.run.name)
    worlds = {outcome.run.name: world_of(outcome.run) for outcome in own}
    columns = {
        world: _prices({depots: cells[depots, world] for depots in names_by_network}, totals, runner)
        for world in set(worlds.values())
    }
    served = [column for column in columns.values() if any(price.total for price in column.values())]
    networks = []
    for depots, names in names_by_network.items():
        regrets = [regret for column in served if (regret := column[depots].regret)]
        worst = max(regrets) if regrets and len(regrets) == len(served) else None
        prices = {name: columns[world][depots] for name, world in worlds.items()}
        networks.append(Network(tuple(names), depots.opened, prices, worst))
    return tuple(networks)


def _prices(column: dict[Depots, Outcome], totals: dict[str, Array], runner: Runner) -> dict[Depots, Price]:
    """Price all networks in one world, and each against the cheapest."""
    days = len(next(iter(totals.values())))

    def daily_costs(outcome: Outcome) -> Array:
        if outcome.run.folder:
            return totals[outcome.run.name]
        driven = on_its_sites(outcome.run.scenario, outcome.design)
        return many_days(driven, 0, days, workers=runner.cores, scheduler=runner.scheduler).total

    obstacles = {depots: outcome.error or _breach(outcome) for depots, outcome in column.items()}
    costs = {depots: daily_costs(outcome) for depots, outcome in column.items() if not obstacles[depots]}
    prices = {depots: Price(obstacle=obstacle) for depots, obstacle in obstacles.items()}
    for depots, own_costs in costs.items():
        cheapest = min(costs.values(), key=lambda other: other.mean())
        outcome = column[depots]
        folder = outcome.run.path if runner.output else None
        regret = paired_interval(own_costs - cheapest, comparisons=1)
        prices[depots] = Price(statistics.mean_amount(own_costs), regret, None, outcome.design, folder)
    return prices


def _breach(outcome: Outcome) -> str | None:
    breach = outcome.record["breach"]
    return breach and f"The best routes that were found are not feasible: {breach}."


def missed_design(outcome: Outcome, networks: Sequence[Network]) -> Design | None:
    """Return a design on another network that a scenario's search should have found, because it is clearly cheaper."""
    run = outcome.run
    search = run.scenario.search
    has_another_aim = search["method"] != "ils" or search["risk_weight"] or run.scenario.plans_by_credibility
    if not networks or outcome.error or run.kept or has_another_aim:
        return None
    own = next(network for network in networks if run.name in network.scenarios)
    regret = own.prices[run.name].regret
    prices = [network.prices[run.name] for network in networks]
    cheaper = {one.regret: one.design for one in prices if regret and one.regret and one.regret.high < regret.low}
    allowed = (design for _, design in sorted(cheaper.items()) if design and _is_allowed(run.scenario, design))
    return next(allowed, None)


def _is_allowed(scenario: Scenario, design: Design) -> bool:
    """Tell whether the scenario's own search could have chosen this design."""
    may_lie_there = (
        scenario.new_depots == "anywhere" or (scenario.new_depots and one.customer) for one in design.sites
    )
    return all(may_lie_there) and may_be_kept(with_sites_of(scenario, design), design)
