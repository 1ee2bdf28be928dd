"""What a dispatcher loses against a plan that is made in hindsight, for the same day, depots and vehicles."""

from collections import Counter
from dataclasses import replace

from des.experiments.day_run import DayRun, cost_of, unpriced_failures
from des.experiments.regret import DayRegret, Regrets, has_lost_sales
from des.fixed_routes import FixedRoutes
from des.model import Model
from des.processes.dispatch.replan import Replan
from des.results.events import Event
from optimizer.daily.daily_routes import DailyRoutes
from scenarios.model.design import Design, Vehicles
from scenarios.model.instance import UNLIMITED, Instance, Size
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import opening_cost
from scenarios.routes.own_fleet import kept_vehicles

_TRIPS = 10  # a dispatcher may refill as often as it likes, so hindsight may plan reloads


class DispatcherRegrets:
    """Computes the regret of a scenario's dispatcher on a design, day by day.

    Hindsight is the cheapest of several days that were really simulated, so the true optimum may be lower still.
    """

    def __init__(self, scenario: Scenario, design: Design) -> None:
        alone = replace(scenario, dispatcher=None)
        routes = DailyRoutes if scenario.is_daily else FixedRoutes
        self._dispatched = routes(Model(scenario), design)
        self._alone = routes(Model(alone if scenario.is_daily else replace(alone, policy="optimal")), design)
        self._on_the_same_routes = None if scenario.is_daily else Regrets(self._alone.model.scenario, design)
        self._planned_anew = self._alone if scenario.is_daily else _planned_each_day(alone, self._alone.design)

    def day(self, replication: int) -> DayRegret:
        events = self._dispatched.day_run(replication).events()
        alone = self._alone.day_run(replication).events()
        rivals = [events, alone, *_with_and_without_replanning(self._planned_anew.day_run(replication))]
        if self._on_the_same_routes:
            rivals.append(self._on_the_same_routes.with_best_refills(replication))
        hindsight = min(cost_of(log) for log in rivals if _free_failures(log) <= _free_failures(events))
        let_down = unpriced_failures(events), unpriced_failures(alone)
        return DayRegret(cost_of(events), cost_of(alone), hindsight, [], let_down, has_lost_sales(events))


def _planned_each_day(scenario: Scenario, design: Design) -> DailyRoutes:
    """Return daily routes for the design's vehicles. As on fixed routes, only `stock` limits what a depot ships."""
    instance = replace(scenario.instance, trips=max(scenario.instance.trips, _TRIPS))
    depots = design.depots
    if scenario.operations.stock is None:
        costs = {depot.id: float(opening_cost(scenario, *depot) or 0) for depot in depots}
        sites = (replace(site, sizes=(Size(UNLIMITED, costs.get(site.id, 0.0)),)) for site in instance.depots)
        instance = replace(instance, depots=tuple(sites))
        depots = tuple(depot._replace(size=UNLIMITED) for depot in depots)
        scenario = replace(scenario, size_range=0.0)
    daily = replace(scenario, instance=instance, routes="daily", policy="paper")
    fleet = _same_fleet(instance, design)
    return DailyRoutes(Model(daily), replace(design, depots=depots, fleet=fleet, safety_stock=0.0))


def _same_fleet(instance: Instance, design: Design) -> tuple[Vehicles, ...]:
    """Return the vehicles that the design drives or keeps. Other types are listed with 0, so that none is hired."""
    counts = Counter((route.depot, instance.vehicle_types[route.vehicle].id) for route in design.routes)
    counts |= Counter({(kept.depot, kept.vehicle): kept.number for kept in kept_vehicles(instance, design)})
    counts.update({(design.depots[0].id, pool.id): 0 for pool in instance.pools_for_hire})
    return tuple(Vehicles(depot, number, vehicle) for (depot, vehicle), number in counts.items())


def _with_and_without_replanning(run: DayRun) -> list[list[Event]]:
    """Run a morning's plan. It does not foresee disruptions, so if there are any, also run it with `replan`."""
    events = run.events()
    if not any(event.event in ("breakdown", "outage") for event in events):
        return [events]
    return [events, run.engine.begin(run.replication, run.drawn).run(Replan())]


def _free_failures(events: list[Event]) -> int:
    """Count the late deliveries and the broken limits that have no price. Hindsight may not save money by them."""
    broken = (name for event in events if event.event == "finish" for name in (event.limits or "").split())
    return unpriced_failures(events) + sum(name != "shift_length" for name in broken)
