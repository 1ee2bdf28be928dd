"""The vehicles: their types, and how many there are."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from scenarios.errors import InputError, check_range, suggestion

RULES = (
    "max_volume",
    "time_cost",
    "service_time_per_unit",
    "break_after",
    "break_duration",
    "max_stops",
    "speed_factor",
)
"""A distributor's costs and rules. An instance states them for all vehicles, and a vehicle type for its own."""

_COSTS = ("cost", "standing_cost", "distance_cost")
_PARAMETERS = ("capacity", *_COSTS, "max_duration", "max_distance", *RULES, "co2_per_distance")
SHIFT_AND_END = ("earliest", "latest", "return_to_depot")
"""When a vehicle's day may begin, when it must be over, and whether it ends at the depot."""

_MAY_BE_ZERO = (*_COSTS, "count", "time_cost", "service_time_per_unit", "co2_per_distance")


@dataclass(frozen=True)
class VehicleType:
    """`count` vehicles of one type, at `depot` or at any depot. A parameter that is None takes the instance's value.

    A type may be listed several times, with the same parameters. Its vehicles work between `earliest` and `latest`.
    Without `return_to_depot`, their routes end at the last customer. `cost` is paid on each day on which a vehicle
    drives, and `standing_cost` on every day on which a design keeps it.
    """

    id: str
    capacity: float | None = None
    cost: float | None = None
    distance_cost: float | None = None
    count: int | None = None
    depot: str | None = None
    max_duration: float | None = None
    max_distance: float | None = None
    max_volume: float | None = None
    time_cost: float | None = None
    service_time_per_unit: float | None = None
    break_after: float | None = None
    break_duration: float | None = None
    max_stops: int | None = None
    speed_factor: float | None = None
    speed: float | None = None
    """In the scenario's units. Loading a scenario turns it into the `speed_factor` that gives this speed."""
    earliest: float | None = None
    latest: float | None = None
    return_to_depot: bool | None = None
    co2_per_distance: float | None = None
    standing_cost: float | None = None

    def __post_init__(self) -> None:
        check_figures(self, (*_PARAMETERS, "count", "speed"), f"vehicle {self.id!r}: ")
        check_hours(f"vehicle {self.id!r}", self.earliest, self.latest)


def check_hours(who: str, earliest: float | None, latest: float | None) -> None:
    """Raise InputError if a time is out of range, or if `latest` comes first."""
    check_range(f"{who}: earliest", earliest)
    check_range(f"{who}: latest", latest)
    if latest is not None and latest < (earliest or 0):
        raise InputError(f"For {who}, latest ({latest:g}) lies before earliest ({earliest:g}). Correct one of the two.")


def check_figures(owner: object, names: Sequence[str], prefix: str = "") -> None:
    """Raise InputError if one of the named vehicle parameters of `owner` is out of range."""
    for name in names:
        least = 1e-6 if name == "speed_factor" else 0
        check_range(prefix + name, getattr(owner, name), least, exclude="" if least or name in _MAY_BE_ZERO else "low")


class Pool(NamedTuple):
    """All vehicles of one type at one depot, or at any depot, with a value for every parameter.

    A limit that does not apply is infinite. `factor` is the cost per distance as a multiple of the instance's.
    """

    id: str | None
    capacity: float
    cost: float
    distance_cost: float
    factor: float
    max_duration: float
    max_distance: float
    number: float = math.inf
    depot: str | None = None
    max_volume: float = math.inf
    time_cost: float = 0.0
    service_time_per_unit: float = 0.0
    break_after: float = math.inf
    break_duration: float = 0.0
    max_stops: float = math.inf
    speed_factor: float = 1.0
    earliest: float = 0.0
    latest: float = math.inf
    return_to_depot: bool = True
    co2_per_distance: float = 0.0
    standing_cost: float = 0.0

    @property
    def pace(self) -> float:
        """The vehicles' travel times as a multiple of the scenario's."""
        return 1 / self.speed_factor

    @property
    def rules(self) -> dict[str, float]:
        """The parameters among RULES that differ from their defaults, by name."""
        return {name: getattr(self, name) for name in RULES if getattr(self, name) != self._field_defaults[name]}


def rules_of(owner: object) -> dict[str, Any]:
    """Return the parameters among RULES that an instance or a vehicle type states."""
    return {name: float(value) for name in RULES if (value := getattr(owner, name)) is not None}


def pools_of(types: Sequence[VehicleType], usual: Pool) -> tuple[Pool, ...]:
    """Group the vehicle types into pools, with the `usual` pool's values for what a type leaves out.

    Pools at a depot come first, since they are used first. Where both state a limit on the day, the lower one holds.
    """
    pools: dict[tuple[str, str | None], Pool] = {}
    for vehicle in sorted(types, key=lambda vehicle: vehicle.depot is None):
        rate = usual.distance_cost if vehicle.distance_cost is None else vehicle.distance_cost
        known = pools.get((vehicle.id, vehicle.depot))
        pools[vehicle.id, vehicle.depot] = usual._replace(**rules_of(vehicle))._replace(
            id=vehicle.id,
            capacity=float(vehicle.capacity or usual.capacity),
            cost=usual.cost if vehicle.cost is None else float(vehicle.cost),
            distance_cost=float(rate),
            factor=rate / usual.distance_cost if usual.distance_cost else 1.0,
            max_duration=min(vehicle.max_duration or math.inf, usual.max_duration),
            max_distance=min(vehicle.max_distance or math.inf, usual.max_distance),
            max_stops=float(min(vehicle.max_stops or math.inf, usual.max_stops)),
            number=(math.inf if vehicle.count is None else vehicle.count) + (known.number if known else 0),
            depot=vehicle.depot,
            earliest=float(vehicle.earliest or 0),
            latest=math.inf if vehicle.latest is None else float(vehicle.latest),
            return_to_depot=usual.return_to_depot if vehicle.return_to_depot is None else vehicle.return_to_depot,
            co2_per_distance=usual.co2_per_distance if vehicle.co2_per_distance is None else vehicle.co2_per_distance,
            standing_cost=usual.standing_cost if vehicle.standing_cost is None else float(vehicle.standing_cost),
        )
    return tuple(pools.values()) or (usual,)


def recounted(types: Sequence[VehicleType], counts: Mapping[tuple[str, str | None], float]) -> tuple[VehicleType, ...]:
    """Return the vehicle types with other `counts`, by type and depot.

    A type without vehicles stays in the table, since customers may name it.
    """
    by_id = {vehicle.id: vehicle for vehicle in types}
    rows = [replace(vehicle, depot=None, count=0) for vehicle in by_id.values()]
    for (id_, depot), number in counts.items():
        rows.append(replace(by_id[id_], depot=depot, count=None if number == math.inf else int(number)))
    return tuple(rows)


def half_stated_breaks(pools: Sequence[Pool]) -> Iterator[str]:
    """Yield an error where only one of break_after and break_duration is given."""
    for pool in pools:
        if pool.break_after < math.inf and not pool.break_duration:
            where = "The setting" if pool.id is None else f"For vehicle {pool.id!r},"
            yield f"{where} break_after needs break_duration. Set it to how long a break lasts."
    if any(pool.break_duration for pool in pools) and all(pool.break_after == math.inf for pool in pools):
        yield "The setting break_duration needs break_after. Set it to the driving time after which a break is due."


def contradictions(types: Sequence[VehicleType], depots: Collection[str], distance_cost: float) -> Iterator[str]:
    """Yield an error for each contradiction in the table of vehicles."""
    first: dict[str, VehicleType] = {}
    for vehicle in types:
        known = first.setdefault(vehicle.id, vehicle)
        if differing := [
            name for name in (*_PARAMETERS, *SHIFT_AND_END) if getattr(vehicle, name) != getattr(known, name)
        ]:
            yield (
                f"Vehicle {vehicle.id!r} is listed twice, with different values for {differing[0]}. "
                "Give each type of vehicle an id of its own."
            )
        if vehicle.depot is not None and vehicle.depot not in depots:
            hint = suggestion(vehicle.depot, depots) or ". Use an id from the table of depots."
            yield f"Vehicle {vehicle.id!r} is at the unknown depot {vehicle.depot!r}{hint}"
    if not distance_cost and any(vehicle.distance_cost for vehicle in types):
        yield (
            "The setting distance_cost = 0 cannot be used, because the vehicles have their own costs per distance. "
            "Remove the setting, and put 0 into the table of vehicles."
        )


def shortages(pools: Sequence[Pool], wanted: Counter[tuple[str | None, str]]) -> Iterator[str]:
    """Yield a message wherever the pools have fewer vehicles than are `wanted`, by type and depot."""
    counts = {(pool.id, pool.depot): pool.number for pool in pools}
    for id_, beyond in _beyond_the_depots(pools, wanted).items():
        used = {depot: number for (kind, depot), number in wanted.items() if kind == id_}
        if (free := counts.get((id_, None), 0)) >= sum(beyond.values()):
            continue
        if free:
            most = sum(count for (kind, depot), count in counts.items() if kind == id_ and depot in (None, *used))
            yield f"the design uses {sum(used.values())} vehicles of the type {id_!r}, and can have at most {most:g}"
        for depot in () if free else beyond:
            most = counts.get((id_, depot), 0)
            yield f"the design uses {used[depot]} vehicles of the type {id_!r} at depot {depot!r}, which has {most:g}"


def missing_vehicles(pools: Sequence[Pool], wanted: Counter[tuple[str | None, str]]) -> int:
    """Count the vehicles that are `wanted`, by type and depot, beyond those in the pools."""
    free = {pool.id: pool.number for pool in pools if pool.depot is None}
    beyond = _beyond_the_depots(pools, wanted)
    return int(sum(max(0, sum(by_depot.values()) - free.get(id_, 0)) for id_, by_depot in beyond.items()))


def _beyond_the_depots(
    pools: Sequence[Pool], wanted: Counter[tuple[str | None, str]]
) -> dict[str | None, dict[str, float]]:
    """Count, by type and depot, the wanted vehicles that must come from the pools without a depot."""
    stationed = {(pool.id, pool.depot): pool.number for pool in pools}
    beyond: dict[str | None, dict[str, float]] = {id_: {} for id_, _ in wanted}
    for (id_, depot), number in wanted.items():
        if (lacking := number - stationed.get((id_, depot), 0)) > 0:
            beyond[id_][depot] = lacking
    return beyond
