"""An instance together with every assumption about its days."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fuzzy.controller import Controller
from fuzzy.credibility import least_load
from fuzzy.preference import LEVELS, PAPER_CONTROLLER, TUNED_CONTROLLER
from fuzzy.sets import FuzzySet
from lrpsim_jit import Array
from scenarios import limits
from scenarios.demand.history.settings import HISTORY_MODELS
from scenarios.demand.own_model import DemandTable
from scenarios.errors import InputError, check_choice, check_range, refuse, some, suggestion
from scenarios.model.access import Access
from scenarios.model.capacities import Capacities
from scenarios.model.demand_model import table_of, with_drawn_demands
from scenarios.model.dispatching import Dispatcher, OwnProcess
from scenarios.model.fleet import Pool, half_stated_breaks
from scenarios.model.instance import MODELS, Customer, Instance, Size
from scenarios.model.operations import Operations
from scenarios.model.ordering import Ordering
from scenarios.model.policy import POLICIES, Policy
from scenarios.model.sites import Sites
from scenarios.model.timing import Timing, check_speed_profile
from scenarios.model.traits import Traits
from scenarios.model.user_code import as_demand_model, as_dispatcher, as_processes

DEMANDS = (*MODELS, "hybrid")
ROUTES = ("fixed", "daily")
DAILY_MOVES = ("large", "small")
DEPOT_SIZINGS = ("busy_day", "average_day")
NEW_DEPOTS = ("anywhere", "customers")


@dataclass(frozen=True, eq=False)
class Scenario:
    """An instance and the settings of docs/scenario.md. Raises InputError if one is out of range or contradictory.

    The fields, `nominal` and `offers` are public. What else follows from the settings is internal, and is grouped by
    topic in `ordering`, `sites`, `fleet`, `access`, `capacities`, `timing` and `traits`. Each is made on first use.
    """

    instance: Instance
    demand: str | None = None
    variability: float = 0.1
    correlation: float = 0.0
    growth: float = 1.0
    variance_factor: float = 1.0
    size_range: float = 0.0
    safety_stock: float | None = None
    force_open: tuple[str, ...] = ()
    force_closed: tuple[str, ...] = ()
    policy: str | Policy = "paper"
    threshold: float = 0.45
    controller: Controller = PAPER_CONTROLLER
    speed: float = 1.0
    service_time: float = 0.0
    operations: Operations = field(default_factory=Operations)
    seed: int = 0
    search: Mapping[str, Any] = field(default_factory=dict)
    """Defaults for whoever solves the scenario. They are only carried here."""
    min_depots: int | None = None
    max_depots: int | None = None
    skip_without_order: bool = False
    plan_departures: bool | None = None
    history_model: str = "joint"
    allowed_over_limits: float = 0.05
    service_level: float | None = None
    routes: str = "fixed"
    daily_effort: int = 300
    daily_moves: str = "large"
    depot_sizing: str | None = None
    credibility: float | None = None
    depot_credibility: float | None = None
    fuzzy_demand_sets: Mapping[str, FuzzySet] = field(default_factory=LEVELS.copy)
    speed_profile: tuple[tuple[float, float], ...] = ()
    dispatcher: str | Dispatcher | None = None
    processes: tuple[OwnProcess, ...] = ()
    demand_model: Callable[[Any], Any] | None = None
    new_depots: str | None = None
    new_depot_cost: float | None = None
    new_depot_capacity: float | None = None

    def __post_init__(self) -> None:
        check_new_depots(self.new_depots, self.new_depot_cost, self.new_depot_capacity)
        if not self.instance.depots:
            raise InputError("There is no depot. Give at least one.")
        object.__setattr__(self, "dispatcher", as_dispatcher(self.dispatcher))
        object.__setattr__(self, "processes", as_processes(self.processes))
        self._apply_demand_model()
        if self.controller.is_default:  # each policy has its own default
            object.__setattr__(self, "controller", TUNED_CONTROLLER if self.policy == "fuzzy" else PAPER_CONTROLLER)
        if self.demand is not None:
            check_choice("demand", self.demand, DEMANDS)
        if self.depot_sizing is not None:
            check_choice("depot_sizing", self.depot_sizing, DEPOT_SIZINGS)
        check_choice("history_model", self.history_model, HISTORY_MODELS)
        check_choice("routes", self.routes, ROUTES)
        check_range("daily_effort", self.daily_effort, 1, 1_000_000)
        check_choice("daily_moves", self.daily_moves, DAILY_MOVES)
        if not isinstance(self.policy, Policy):
            if isinstance(self.policy, Dispatcher):
                raise InputError("The setting policy was given a dispatcher. Give it as the setting dispatcher.")
            check_choice("policy", self.policy, POLICIES)
        for name in ("variability", "variance_factor", "service_time"):
            check_range(name, getattr(self, name))
        for name in ("correlation", "threshold", "allowed_over_limits", "service_level"):
            check_range(name, getattr(self, name), 0, 1)
        for name in ("credibility", "depot_credibility"):
            check_range(name, getattr(self, name), 0, 1, exclude="low")
            if self.is_daily:  # every order is known before its route is planned
                object.__setattr__(self, name, None)
        check_range("growth", self.growth, 0, 1000, exclude="low")
        check_range("speed", self.speed, 1e-9)
        check_speed_profile(self.speed_profile)
        check_range("size_range", self.size_range, 0, 0.5, exclude="high")
        check_range("safety_stock", self.safety_stock, 0, 1, exclude="high")
        check_range("min_depots", self.min_depots)
        check_range("max_depots", self.max_depots, 1)
        check_range("seed", self.seed, 0, 2**63 - 1)
        refuse(self._contradictions())

    def _apply_demand_model(self) -> None:
        """Give the customers the demands of a new `demand_model`. The field then holds the table of its days.

        From there on the field follows the instance, so a copy with one morning's known orders has no model.
        """
        function = as_demand_model(self.demand_model)
        if function is not None and not isinstance(function, DemandTable):
            object.__setattr__(self, "instance", with_drawn_demands(self.instance, function))
        object.__setattr__(self, "demand_model", table_of(self.instance))

    def _beside_the_demand_model(self) -> Iterator[str]:
        """Yield an error for each setting that would change how a user's own demands vary."""
        if self.demand not in (None, "deterministic"):
            yield f"demand = {self.demand} and demand_model both say how demand varies. Remove one of the two."
        for name, neutral in (("correlation", 0), ("variance_factor", 1)):
            if getattr(self, name) != neutral and self.demand is None:
                yield (
                    f"{name} cannot be used with demand_model, because your function alone decides how the demands "
                    f"vary. Remove {name}, and change the function instead."
                )

    def _contradictions(self) -> Iterator[str]:
        depots = self.instance.depot_nodes
        rules = self.operations
        outages = [outage.depot for outage in rules.outages]
        for name, ids in (("force_open", self.force_open), ("force_closed", self.force_closed), ("outages", outages)):
            for unknown in (id_ for id_ in ids if id_ not in depots):
                hint = suggestion(unknown, depots) or f". Choose from the depots {some(depots)}."
                yield f"{name} names the unknown depot {unknown!r}{hint}"
        for depot in sorted(set(self.force_open) & set(self.force_closed)):
            yield f"Depot {depot!r} is in both force_open and force_closed. Remove it from one of them."
        if (self.min_depots or 0) > (self.max_depots or math.inf):
            yield (
                f"min_depots ({self.min_depots}) is larger than max_depots ({self.max_depots}). Lower min_depots, or "
                "raise max_depots."
            )
        if len(set(self.force_open)) > (self.max_depots or math.inf):
            yield (
                f"force_open names more depots than max_depots ({self.max_depots}) allows. Raise max_depots, or take "
                "a depot out of force_open."
            )
        if self.size_range and any(len(depot.sizes) > 1 for depot in self.instance.depots):
            yield (
                "size_range cannot be used, because the table of depots already lists several sizes for a depot. "
                "Remove size_range, or list one size for each depot."
            )
        if rules.service_variation and not (
            self.timing.service_times.any() or "service_time_per_unit" in self.instance.fleet_rules
        ):
            yield (
                "service_variation needs service_time, because there is no service time that could vary. Set "
                "service_time, or remove service_variation."
            )
        if rules.late_cost and all(customer.latest is None for customer in self.instance.customers):
            yield (
                "late_cost needs time windows, but no customer has one. Add a column latest to the table of "
                "customers, or remove late_cost."
            )
        if self.instance.travel.roads and self.speed != 1:
            yield (
                "speed cannot be used with roads, because the roads already give the travel times. Remove speed. To "
                "make vehicles slower or faster, set speed_factor."
            )
        elif self.instance.travel.times is not None and self.speed != 1:
            yield (
                "speed cannot be used with times, because that matrix already gives the travel times. Remove speed. "
                "To make vehicles slower or faster, set speed_factor."
            )
        if self.depot_credibility and self.depot_sizing == "busy_day":
            yield "depot_credibility and depot_sizing = busy_day both say how large a depot must be. Remove one."
        uses_credibility = self.plans_by_credibility or self.policy == "credibility"
        if uses_credibility and self.demand in ("fuzzy", "hybrid") and any(one.fuzzy for one in self.ordering.replaced):
            name = self.credibility_names or "the policy credibility"
            yield (
                f"demand = {self.demand} replaces your customers' own fuzzy numbers, so {name} would be measured on "
                "other demands than yours. To use your fuzzy numbers, remove the setting demand (--demand). To use "
                "the paper's fuzzy demand, give each customer a single number as its demand."
            )
        yield from self._pickups_on_open_routes()
        if self.demand_model is not None:
            yield from self._beside_the_demand_model()
        yield from half_stated_breaks(self.instance.fleet)
        for pool in self.instance.fleet if self.timing.has_breaks else ():
            longest = self.timing.travel_time(np.array([0]), np.arange(len(self.instance.places))).max() * pool.pace
            if longest > limits.BREAKS * pool.break_after:
                yield (
                    f"break_after ({pool.break_after:g}) is so short that one drive would need over {limits.BREAKS:,} "
                    "breaks. Give it in the same unit as the travel times."
                )

    def _pickups_on_open_routes(self) -> Iterator[str]:
        """Yield an error if a vehicle that does not return may visit a customer who has a pickup."""
        instance = self.instance
        for pool in instance.fleet if instance.has_open_routes and instance.has_pickups else ():
            collected = [c.id for c in instance.customers if c.has_pickup and _may_visit(pool, c)]
            if collected and pool.number and not pool.return_to_depot:
                problem = "Pickups must go back to a depot, but return_to_depot is false"
                if pool.id is None:
                    yield f"{problem}. Remove that setting, or remove the pickups of the customers {some(collected)}."
                else:
                    yield (
                        f"{problem} for vehicle {pool.id!r}, which may visit the customers {some(collected)}. Let it "
                        "return, or give these customers only vehicles that return in the column allowed_vehicles."
                    )

    @cached_property
    def nominal(self) -> Array:
        """Each customer's nominal demand, multiplied by `growth`."""
        return self.ordering.nominal

    @cached_property
    def route_demands(self) -> Array:
        """The room that each customer takes in a vehicle's plan: its nominal demand, or what `credibility` asks for."""
        return least_load(self.ordering.trapezoids, self.credibility) if self.credibility else self.nominal

    @cached_property
    def route_pickups(self) -> Array:
        """The room that each customer's pickup takes in a vehicle's plan, measured as `route_demands` are."""
        ordering = self.ordering
        if self.credibility and ordering.has_pickups:
            return least_load(ordering.mirror.trapezoids, self.credibility)
        return ordering.nominal_pickups

    @cached_property
    def depot_demands(self) -> Array:
        """The room that each customer takes in a depot: its nominal demand, or what `depot_credibility` asks for.

        A pickup takes the room that the delivery has freed, so the larger of the two counts.
        """
        level = self.depot_credibility

        def room(ordering: Ordering) -> Array:
            return least_load(ordering.trapezoids, level) if level else ordering.nominal

        delivered = room(self.ordering)
        return np.maximum(delivered, room(self.ordering.mirror)) if self.ordering.has_pickups else delivered

    @property
    def plans_by_credibility(self) -> bool:
        """Whether a credibility decides what fits, so that the search minimises the planned cost."""
        return bool(self.credibility or self.depot_credibility)

    @property
    def credibility_names(self) -> str:
        """The names of the credibility settings that are set, for messages."""
        return " with ".join(name for name in ("credibility", "depot_credibility") if getattr(self, name))

    @cached_property
    def offers(self) -> dict[str, tuple[Size, ...]]:
        """The sizes on offer at each depot, smallest first."""
        return self.sites.offers

    @property
    def is_daily(self) -> bool:
        """Whether routes are planned each morning, when the day's orders are known."""
        return self.routes == "daily"

    @property
    def is_steered(self) -> bool:
        """Whether a dispatcher or a user's processes take part in a day. Only SimPy can run such a day."""
        return self.dispatcher is not None or bool(self.processes)

    def is_steered_like(self, other: "Scenario") -> bool:
        """Tell whether another scenario has the same dispatcher and the same processes."""
        return self.dispatcher == other.dispatcher and self.processes == other.processes

    @property
    def sizes_for_busy_days(self) -> bool:
        """Whether a depot may ship more than its size on at most the share `allowed_over_limits` of days.

        That is the default, except where the literature's rule is expected, or where `stock` prices a shortfall.
        Under daily routes, no depot ever ships more than its size.
        """
        has_another_rule = self.depot_sizing == "average_day" or self.depot_credibility
        if has_another_rule or self.is_daily or not self.ordering.is_uncertain:
            return False
        follows_the_literature = self.instance.benchmark_format or self.search.get("method") in ("paper", "exact")
        return self.depot_sizing == "busy_day" or not (follows_the_literature or self.operations.stock is not None)

    @cached_property
    def ordering(self) -> Ordering:
        return Ordering(
            instance=self.instance,
            demand=self.demand,
            variability=self.variability,
            growth=self.growth,
            variance_factor=self.variance_factor,
            fuzzy_demand_sets=self.fuzzy_demand_sets,
            history_model=self.history_model,
            skip_without_order=self.skip_without_order,
        )

    @cached_property
    def sites(self) -> Sites:
        return Sites(self.instance, self.size_range, self.min_depots, self.max_depots)

    @cached_property
    def fleet(self) -> tuple[Pool, ...]:
        """The vehicles that a search may use."""
        return tuple(pool for pool in self.instance.fleet if pool.number and pool.depot not in self.force_closed)

    @cached_property
    def access(self) -> Access:
        return Access(self.instance)

    @cached_property
    def capacities(self) -> Capacities:
        loads = np.maximum(self.route_demands, self.route_pickups)
        return Capacities(self.instance, self.fleet, self.access, loads, self.safety_stock or 0)

    @cached_property
    def timing(self) -> Timing:
        return Timing(
            self.instance, self.operations, self.speed, self.service_time, self.plan_departures, self.speed_profile
        )

    @cached_property
    def traits(self) -> Traits:
        return Traits(
            instance=self.instance,
            operations=self.operations,
            ordering=self.ordering,
            timing=self.timing,
            capacities=self.capacities,
            service_level=self.service_level,
            is_daily=self.is_daily,
            is_steered=self.is_steered,
        )


def check_new_depots(kind: str | None, cost: float | None, capacity: float | None) -> None:
    """Raise InputError if one of the three settings for new sites is wrong or missing."""
    check_range("new_depot_cost", cost)
    check_range("new_depot_capacity", capacity, exclude="low")
    if kind is not None:
        check_choice("new_depots", kind, NEW_DEPOTS)
        if cost is None:
            raise InputError(
                "The setting new_depots needs new_depot_cost, since a free depot would open at every customer. Set it "
                "to what a new depot costs a day. To place a given number of depots, set it to 0 and set max_depots."
            )


def _may_visit(pool: Pool, customer: Customer) -> bool:
    return pool.id is None or customer.allowed_vehicles is None or pool.id in customer.allowed_vehicles
