"""The network to be designed: customers, candidate depots and vehicles."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.demand.distributions import Demand
from scenarios.demand.history.record import Record
from scenarios.errors import InputError, check_choice, check_range, refuse, some, suggestion
from scenarios.model.design import Route
from scenarios.model.fleet import (
    RULES,
    Pool,
    VehicleType,
    check_figures,
    check_hours,
    contradictions,
    pools_of,
    rules_of,
)
from scenarios.model.reading import Reading
from scenarios.model.roads import course
from scenarios.model.travel import Travel

UNLIMITED = 1e12
"""The capacity of a depot that has no limit. It is finite so that files can hold it."""

TOLERANCE = 1e-9
"""The share of a capacity by which float noise may exceed it."""

MODELS = ("deterministic", "stochastic", "fuzzy", "poisson")


@dataclass(frozen=True)
class Customer:
    """A customer with its nominal `demand`, which varies by `distribution`, or without one by the paper's `model`.

    Each unit of demand takes up `volume_per_unit`. Only the `allowed_vehicles` may visit, and only from its `depot`.

    The nominal `pickup` goes back to the depot. It varies by `pickup_distribution`, or without one by the `model`.
    `time_windows` are pairs of an opening and a closing time. They set `earliest` to the first opening and `latest`
    to the last closing, and are kept only if the customer closes in between.

    With `delivery_days`, in which Monday is 0, the customer is only visited on these days. Its demand is per visit.
    """

    id: str
    x: float
    y: float
    demand: float
    distribution: Demand | None = None
    model: str = "deterministic"
    earliest: float | None = None
    latest: float | None = None
    service_time: float | None = None
    name: str | None = None
    volume_per_unit: float | None = None
    allowed_vehicles: tuple[str, ...] | None = None
    depot: str | None = None
    pickup: float = 0.0
    pickup_distribution: Demand | None = None
    time_windows: tuple[tuple[float, float], ...] = ()
    delivery_days: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        who = f"customer {self.id!r}"
        _check_place(who, self.x, self.y)
        check_choice(f"{who}: model", self.model, MODELS)
        for name in ("demand", "pickup", "service_time", "volume_per_unit"):
            check_range(f"{who}: {name}", getattr(self, name))
        if self.delivery_days is not None:
            object.__setattr__(self, "delivery_days", tuple(self.delivery_days))
        if self.time_windows:
            windows = _joined_windows(who, self.time_windows)
            object.__setattr__(self, "earliest", windows[0][0])
            object.__setattr__(self, "latest", windows[-1][1])
            object.__setattr__(self, "time_windows", windows if len(windows) > 1 else ())
        check_hours(who, self.earliest, self.latest)

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """The start and the end of each period between two time windows."""
        return [(before[1], after[0]) for before, after in pairwise(self.time_windows)]

    @property
    def has_pickup(self) -> bool:
        """Whether the customer ever has goods to be collected."""
        return self.pickup > 0 or (self.pickup_distribution is not None and self.pickup_distribution.largest() > 0)

    def with_order(self, quantity: float, pickup: float | None = None) -> "Customer":
        """Return the customer with exactly this demand, and exactly this `pickup` if one is given.

        It skips the checks, since daily routes need many copies.
        """
        known = object.__new__(Customer)
        vars(known).update(vars(self), demand=quantity, distribution=None, model="deterministic")
        if pickup is not None:
            vars(known).update(pickup=pickup, pickup_distribution=None)
        return known


class Size(NamedTuple):
    capacity: float
    cost: float


FREE = (Size(UNLIMITED, 0.0),)


@dataclass(frozen=True)
class Depot:
    """A candidate site, with the sizes on offer, its own cost per unit shipped, its opening hours and its radius.

    A depot that `is_new` comes from the setting `new_depots`. `at_customer` is the customer at whose place it lies.
    """

    id: str
    x: float
    y: float
    sizes: tuple[Size, ...]
    unit_cost: float = 0.0
    earliest: float | None = None
    latest: float | None = None
    radius: float | None = None
    name: str | None = None
    is_new: bool = False
    at_customer: str | None = None

    def __post_init__(self) -> None:
        who = f"depot {self.id!r}"
        _check_place(who, self.x, self.y)
        check_hours(who, self.earliest, self.latest)
        check_range(f"{who}: the number of sizes", len(self.sizes), 1, limits.SIZES_PER_DEPOT)
        check_range(f"{who}: unit_cost", self.unit_cost)
        check_range(f"{who}: radius", self.radius, exclude="low")
        for size in self.sizes:
            check_range(f"{who}: capacity", size.capacity, exclude="low")
            check_range(f"{who}: cost", size.cost)


@dataclass(frozen=True, eq=False)
class History:
    """An order history: a row of `quantities` for each of the ISO `dates`, and a column for each customer.

    If the orders came after a design was made, `earlier` holds the customers as they were known then, and
    `earlier_record` the order history that their demands were fitted to.
    """

    record: Record
    earlier: tuple[Customer, ...] | None = None
    earlier_record: Record | None = None

    @property
    def dates(self) -> tuple[str, ...]:
        return self.record.days.dates

    @property
    def quantities(self) -> Array:
        return self.record.days.quantities


@dataclass(frozen=True, eq=False)
class Instance:
    """The network and its vehicles. Customers are nodes 0 to n - 1, and the depots follow.

    `notes` say how the input was understood, and `doubts` are the warnings about it. `units` says what its times,
    distances and amounts are in, if the input states that. With `clock`, times are minutes after midnight.

    Without `vehicles`, the fleet is homogeneous and unlimited. If all types have their own capacity, `capacity`
    becomes the largest. `trips`, `max_duration` and `max_distance` bound each vehicle's planned day. The fields
    from `max_volume` to `speed_factor` are `scenarios.model.fleet.RULES`. Without `return_to_depot`, a route ends at
    its last customer.

    Raises InputError for duplicate ids, values out of range, and more than `scenarios.limits` allows.
    """

    name: str
    customers: tuple[Customer, ...]
    depots: tuple[Depot, ...]
    capacity: float
    vehicle_cost: float = 0.0
    distance_cost: float = 1.0
    unit_cost: float = 0.0
    travel: Travel = field(default_factory=Travel)
    history: History | None = None
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    clock: bool = False
    vehicles: tuple[VehicleType, ...] = ()
    trips: int = 1
    max_duration: float | None = None
    max_distance: float | None = None
    max_volume: float | None = None
    time_cost: float | None = None
    service_time_per_unit: float | None = None
    break_after: float | None = None
    break_duration: float | None = None
    max_stops: int | None = None
    speed_factor: float | None = None
    reading: Reading = field(default_factory=Reading)
    splits_deliveries: bool = True
    """Whether several vehicles may share the demand of a customer whom one vehicle could serve."""
    has_coordinates: bool = True
    """False if `x` and `y` are only a layout for maps, estimated from a matrix of distances."""
    benchmark_format: str | None = None
    """The format of the benchmark file that the instance was read from, such as `VRPLIB`."""
    return_to_depot: bool = True
    co2_per_distance: float = 0.0
    standing_cost: float = 0.0

    def __post_init__(self) -> None:
        if self.vehicles and all(vehicle.capacity for vehicle in self.vehicles):
            present = [vehicle for vehicle in self.vehicles if vehicle.count != 0] or self.vehicles
            object.__setattr__(self, "capacity", max(vehicle.capacity or 0 for vehicle in present))
        check_range("trips", self.trips, 1)
        check_figures(self, ("max_duration", "max_distance", *RULES))
        check_range("The vehicle capacity", self.capacity, 1e-9)
        for name in ("vehicle_cost", "standing_cost", "distance_cost", "unit_cost", "co2_per_distance"):
            check_range(name, getattr(self, name))
        if not self.customers:
            raise InputError("There is no customer. Give at least one.")
        for what, places, most in (
            ("customer", self.customers, limits.CUSTOMERS),
            ("depot", self.depots, limits.DEPOTS),
        ):
            limits.check_limit(f"{what}s", len(places), most)
            if twice := [id_ for id_, count in Counter(place.id for place in places).items() if count > 1]:
                raise InputError(f"There are duplicate {what} ids: {some(twice)}. Give each {what} an id of its own.")
        refuse(contradictions(self.vehicles, self.depot_nodes, self.distance_cost))
        refuse(self._unknown_names())
        nodes = len(self.customers) + len(self.depots)
        refuse(
            f"A matrix must have {nodes} rows and columns, for the customers and then the depots. "
            f"This one has the shape {matrix.shape}."
            for matrix in (self.travel.distances, self.travel.times)
            if matrix is not None and matrix.shape != (nodes, nodes)
        )

    def _unknown_names(self) -> Iterator[str]:
        """Yield an error for each unknown depot or vehicle type that a customer names.

        Without a table of vehicles there are no types, and `allowed_vehicles` does not count.
        """
        types = {vehicle.id for vehicle in self.vehicles}
        depots = self.depot_nodes
        for customer in self.customers:
            for id_ in (customer.allowed_vehicles or ()) if types else ():
                if id_ not in types:
                    hint = suggestion(id_, types) or f". Choose from the types {some(sorted(types))}."
                    yield f"Customer {customer.id!r} allows the unknown vehicle {id_!r}{hint}"
            if customer.depot is not None and customer.depot not in depots:
                hint = suggestion(customer.depot, depots) or f". Choose from the depots {some(depots)}."
                yield f"Customer {customer.id!r} is tied to the unknown depot {customer.depot!r}{hint}"

    @cached_property
    def places(self) -> tuple[Customer | Depot, ...]:
        return (*self.customers, *self.depots)

    @cached_property
    def given_depots(self) -> tuple[Depot, ...]:
        """The depots of the input, without new sites."""
        return tuple(depot for depot in self.depots if not depot.is_new)

    @cached_property
    def points(self) -> Array:
        return np.array([(place.x, place.y) for place in self.places], dtype=np.float64)

    @cached_property
    def customer_nodes(self) -> dict[str, int]:
        return {customer.id: node for node, customer in enumerate(self.customers)}

    @cached_property
    def depot_nodes(self) -> dict[str, int]:
        return {depot.id: node for node, depot in enumerate(self.depots, len(self.customers))}

    @cached_property
    def fleet(self) -> tuple[Pool, ...]:
        usual = Pool(
            id=None,
            capacity=float(self.capacity),
            cost=float(self.vehicle_cost),
            distance_cost=float(self.distance_cost),
            factor=1.0,
            max_duration=self.max_duration or math.inf,
            max_distance=self.max_distance or math.inf,
            return_to_depot=self.return_to_depot,
            co2_per_distance=float(self.co2_per_distance),
            standing_cost=float(self.standing_cost),
            **rules_of(self),
        )
        return pools_of(self.vehicles, usual)

    @cached_property
    def fleet_rules(self) -> tuple[str, ...]:
        """The names among `scenarios.model.fleet.RULES` that apply to at least one vehicle."""
        stated = {name for pool in self.fleet for name in pool.rules}
        return tuple(name for name in RULES if name in stated)

    @cached_property
    def has_standing_costs(self) -> bool:
        """Whether some vehicle costs money on a day on which it does not drive."""
        return any(pool.standing_cost for pool in self.fleet)

    @cached_property
    def pools_for_hire(self) -> tuple[Pool, ...]:
        """The vehicles without a standing cost, if the input tells own vehicles from hired ones by that cost."""
        is_stated = self.standing_cost or any(vehicle.standing_cost is not None for vehicle in self.vehicles)
        return tuple(pool for pool in self.fleet if is_stated and pool.number and not pool.standing_cost)

    @cached_property
    def has_open_routes(self) -> bool:
        """Whether any vehicle ends its day at its last customer."""
        return not all(pool.return_to_depot for pool in self.fleet)

    @cached_property
    def has_pickups(self) -> bool:
        return any(customer.has_pickup for customer in self.customers)

    @cached_property
    def unit_volume(self) -> Array:
        """Each customer's volume per unit of demand."""
        return np.array([customer.volume_per_unit or 0.0 for customer in self.customers], dtype=np.float64)

    def holds(
        self, capacity: float | Array, max_volume: float | Array, customers: Array | slice = slice(None)
    ) -> Array:
        """Return how much a full vehicle can deliver to each of these customers, by weight or volume."""
        with np.errstate(divide="ignore"):
            return np.minimum(capacity, max_volume / self.unit_volume[customers])

    @cached_property
    def vehicle_types(self) -> dict[str | None, Pool]:
        """The parameters of each vehicle type by its id. If there is only one type, the id None names it too."""
        types = {pool.id: pool for pool in self.fleet}
        return types | {None: self.fleet[0]} if len(types) == 1 else types

    def path(self, route: Route) -> list[int]:
        """Return the route's nodes from its depot back to its depot, with the depot again for each reload."""
        home = self.depot_nodes[route.depot]
        nodes = self.customer_nodes
        return [home, *(node for trip in route.trips for node in (*map(nodes.__getitem__, trip), home))]

    def driven_path(self, route: Route) -> list[int]:
        """Return the `path` as far as it is driven. An open route ends at its last customer."""
        path = self.path(route)
        return path if self.returns(route) else path[:-1]

    def returns(self, route: Route) -> bool:
        """Return whether the route's vehicle drives back to its depot after its last customer."""
        return not self.has_open_routes or self.vehicle_types[route.vehicle].return_to_depot

    def driving_cost(self, route: Route) -> float:
        """Return the cost of the route's vehicle and of its planned distance."""
        vehicle = self.vehicle_types[route.vehicle]
        nodes = np.array(self.driven_path(route))
        distance = float(self.distance(nodes[:-1], nodes[1:]).sum())
        return vehicle.cost + vehicle.standing_cost + vehicle.distance_cost * distance

    def course(self, nodes: list[int]) -> Array:
        """Return the points of a line through these nodes, which follows the roads if there are any."""
        return course(self.travel.roads, self.points, nodes)

    def distance(self, origins: Array, destinations: Array) -> Array:
        return self.travel.between(self.points, origins, destinations)

    def cost(self, origins: Array, destinations: Array) -> Array:
        """Return the cost of driving between nodes. The index arrays broadcast."""
        return self.distance(origins, destinations) * self.distance_cost


def _joined_windows(who: str, windows: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    """Sort the time windows, and join those that overlap or touch."""
    joined: list[tuple[float, float]] = []
    for opening, closing in sorted((float(start), float(end)) for start, end in windows):
        check_hours(who, opening, closing)
        if joined and opening <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(closing, joined[-1][1])
        else:
            joined.append((opening, closing))
    return tuple(joined)


def _check_place(who: str, x: float, y: float) -> None:
    check_range(f"{who}: x", x, -1e12, 1e12)
    check_range(f"{who}: y", y, -1e12, 1e12)
