"""Planning and pricing every day of a week on one network."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from des.busy_days import required_sizes
from des.feasibility import breaches, is_feasible, violations
from des.fixed_routes import FixedRoutes
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import affordable_days
from optimizer.daily.daily_routes import DailyRoutes
from optimizer.problem.objective import Objective, service_of
from optimizer.week.estimates import moved_to
from optimizer.week.network import DepotSet, Levels, is_within
from scenarios.model.design import Design, OpenDepot
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size, defects
from scenarios.transforms.simplifying import restated

_SECONDS_PER_PRICE = 0.05
_FEWEST_DAYS, _MOST_DAYS = 200, 20_000
_DAYS_OF_DAILY_ROUTES = 32

Search = Callable[[str, Scenario, Design | None], Design | None]
"""Takes a name that tells the search from all others, its scenario and a start. Returns None if nothing is feasible."""


class Day(NamedTuple):
    """A scenario that `repeats` on so many days of the week. `name` lists these days."""

    scenario: Scenario
    repeats: int
    name: str

    @property
    def customers(self) -> int:
        return int((~self.scenario.ordering.is_idle).sum())


class Score(NamedTuple):
    """How good a week is. Vehicles that do not exist count first, then missed hard time windows, and then the cost."""

    missing_vehicles: int
    lateness: float
    cost: float

    def beats(self, other: "Score") -> bool:
        return self._replace(cost=self.cost * (1 + 1e-9)) < other


class Plan(NamedTuple):
    """A network, with a design for each day."""

    network: DepotSet
    levels: Levels
    designs: tuple[Design, ...]
    score: Score


class Planner:
    """Tries networks, and keeps the `best` plan. A day is only searched again if its earlier routes no longer fit."""

    def __init__(self, days: Sequence[Day], search: Search, objective: Objective, workers: int) -> None:
        self.days = days
        self.length = sum(day.repeats for day in days)
        self.best: Plan | None = None
        scenario = days[0].scenario
        self.sizes_change_days = scenario.is_daily or scenario.operations.stock is not None
        """Whether a larger depot or a further vehicle can lower the cost of a day whose routes stay the same."""
        self._search = search
        self._objective = objective
        self._workers = workers
        self._models = [Model(day.scenario).of_the_objective for day in days]
        self._searched: dict[tuple[int, DepotSet], dict[Levels, Design | None]] = {}
        self._prices: dict[tuple[int, object], tuple[float, float]] = {}

    def first_plan(self, network: DepotSet, near: Plan | None) -> Plan | None:
        """Plan the busiest day with the sizes and vehicles that suit it, and let each further day add what it needs.

        The searches start from the plan `near`. Returns None if a day fails.
        """
        floor: Levels = (0,) * len(network.highest)
        if not any(network.highest):
            return self.plan(network, floor, near)
        designs: dict[int, Design] = {}
        for index, day in sorted(enumerate(self.days), key=lambda pair: -pair[1].scenario.depot_demands.sum()):
            weight = self.length / day.repeats if designs else 1  # a larger size for this day is paid on all days
            scenario = network.growing(day.scenario, floor, weight)
            design = self._found(f"first {network.depots}", index, network, scenario, near)
            if design is None:
                return None
            designs[index] = design
            floor = tuple(map(max, floor, network.needed_by(day.scenario, design)))
        return self.offer(network, None, [designs[index] for index in sorted(designs)])

    def plan(self, network: DepotSet, limits: Levels, near: Plan | None) -> Plan | None:
        """Plan each day within the `limits`, and keep only the sizes and vehicles that some day needs."""
        designs = []
        for index in range(len(self.days)):
            design = self._routes(index, network, limits, near)
            if design is None:
                return None
            designs.append(design)
        return self.offer(network, limits, designs)

    def improve(self, name: str) -> None:
        """Search each day of the best plan once more, and keep the better of its two designs."""
        assert self.best
        plan = self._with_borrowed_routes(self.best)
        network = plan.network
        designs = []
        for index, design in enumerate(plan.designs):
            scenario = network.pinned(self.days[index].scenario, plan.levels)
            found = self._found(f"{name} {network.depots} {plan.levels}", index, network, scenario, plan) or design
            rivals = design, network.with_network(found, plan.levels)
            designs.append(min(rivals, key=lambda rival: self._price(index, network, plan.levels, rival)))
        self.offer(network, plan.levels, self._with_borrowed_routes(plan._replace(designs=tuple(designs))).designs)

    def _with_borrowed_routes(self, plan: Plan) -> Plan:
        """Let each day take the routes of another day with the same customers, if these are better than its own."""
        visited = [{id_ for route in design.routes for id_ in route.customers} for design in plan.designs]
        designs = []
        for index, own in enumerate(plan.designs):
            alike = (design for design, ids in zip(plan.designs, visited, strict=True) if ids == visited[index])
            scenario = self.days[index].scenario
            rivals = [] if scenario.is_daily else [design for design in alike if not any(defects(scenario, design))]
            designs.append(min([own, *rivals], key=partial(self._price, index, plan.network, plan.levels)))
        return self._priced(plan.network, plan.levels, designs)

    def offer(self, network: DepotSet, limits: Levels | None, designs: Sequence[Design]) -> Plan | None:
        """Price the routes of these designs on the levels that they need. Returns None if a day is infeasible."""
        needs = [network.needed_by(day.scenario, design) for day, design in zip(self.days, designs, strict=True)]
        needed = tuple(map(max, zip(*needs, strict=True)))
        options = [needed]
        if self.sizes_change_days:
            sizes = len(network.depots)
            options.append(limits or (*network.highest[:sizes], *needed[sizes:]))
        plan = min((self._priced(network, levels, designs) for levels in options), key=lambda plan: plan.score)
        if plan.score.cost == math.inf:
            return None
        if self.best is None or plan.score.beats(self.best.score):
            self.best = plan
        return plan

    def _routes(self, index: int, network: DepotSet, limits: Levels, near: Plan | None) -> Design | None:
        """Return a day's design within the limits. The best design under looser limits is still the best if it fits."""
        scenario = self.days[index].scenario
        known = self._searched.setdefault((index, network), {})
        if limits not in known and not self.sizes_change_days:
            for design in (design for looser, design in known.items() if is_within(limits, looser)):
                if design is None or is_within(network.needed_by(scenario, design), limits):
                    return design
        if limits not in known:
            pinned = network.pinned(scenario, limits)
            known[limits] = self._found(f"{network.depots} {limits}", index, network, pinned, near)
        return known[limits]

    def _found(self, name: str, index: int, network: DepotSet, pinned: Scenario, near: Plan | None) -> Design | None:
        """Search the `pinned` form of a day, if possible from that day's routes in the plan `near`."""
        day = self.days[index]
        if not pinned.fleet:
            return None
        start = None
        if near is not None:
            moved = moved_to(day.scenario, near.designs[index], network.depots)
            loads = required_sizes(day.scenario, moved.routes)
            depots = (OpenDepot(id_, cheapest_size(pinned, id_, loads.get(id_, 0)).capacity) for id_ in network.depots)
            start = restated(replace(moved, depots=tuple(depots), fleet=None, sites=()), pinned)
            types = {pool.id for pool in pinned.fleet}
            if any(route.vehicle not in types for route in start.routes) or any(defects(pinned, start)):
                start = None
        design = self._search(f"{day.name} {name}", pinned, start)
        return design and restated(design, day.scenario)

    def _priced(self, network: DepotSet, levels: Levels, routes: Sequence[Design]) -> Plan:
        designs = tuple(network.with_network(design, levels) for design in routes)
        missing = network.missing_vehicles(self.days[0].scenario, levels)
        prices = np.array([self._price(index, network, levels, design) for index, design in enumerate(designs)])
        lateness, cost = (np.array([day.repeats for day in self.days]) @ prices).tolist()
        score = Score(missing, round(lateness, 6), cost + self.length * network.cost(levels))
        return Plan(network, levels, designs, score)

    def _price(self, index: int, network: DepotSet, levels: Levels, design: Design) -> tuple[float, float]:
        """Return a day's lateness, and its cost without that of the network. Both are infinite if it is infeasible."""
        scenario = self.days[index].scenario
        exists = not network.missing_vehicles(scenario, levels)
        if exists and (violations(scenario, design) if scenario.is_daily else not is_feasible(scenario, design)):
            return math.inf, math.inf
        key = index, design if self.sizes_change_days or scenario.operations.random else design.routes
        if key not in self._prices:
            lateness = 0.0 if scenario.is_daily else sum(breaches(scenario, design).late.values())
            self._prices[key] = lateness, self._simulated(index, design) - network.cost(levels)
        return self._prices[key]

    def _simulated(self, index: int, design: Design) -> float:
        """Return a design's cost on days that are the same for all designs, and that the report does not use."""
        model = self._models[index]
        scenario = model.scenario
        if scenario.is_daily:
            count = _DAYS_OF_DAILY_ROUTES if scenario.traits.is_random else 1
            days = DailyRoutes(model, design).days(Stream.POLICY, range(count), "auto", self._workers)
        else:
            count = int(np.clip(affordable_days(model, _SECONDS_PER_PRICE), _FEWEST_DAYS, _MOST_DAYS))
            count = count if scenario.traits.is_random else 1
            days = FixedRoutes(model, design).days(Stream.POLICY, range(count), "auto", self._workers)
        service = service_of(scenario)
        penalty = service.penalty(service.shortfall(service.excess(days.columns), 0)) if service else 0.0
        return float(self._objective.by_day(days.total).mean()) + penalty
