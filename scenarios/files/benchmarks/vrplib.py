"""VRPLIB, as TSPLIB, PyVRP and LKH-3 define it. Depots are free and unlimited, and ids are the file's node numbers."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError, check_choice, refuse, some
from scenarios.files.benchmarks.origin import benchmark_fields
from scenarios.files.benchmarks.tsplib_distances import TYPES, full_matrix, travel_by_rule
from scenarios.files.benchmarks.vrplib_entries import Entries
from scenarios.inquiry import report
from scenarios.model.fleet import VehicleType
from scenarios.model.instance import FREE, Customer, Depot, Instance
from scenarios.model.travel import LAID_OUT, Travel, layout

_BY_VEHICLE = {  # by the field of a type of vehicle: the entry, and the instance's field for one value for all
    "capacity": ("CAPACITY", "capacity"),
    "cost": ("VEHICLES_FIXED_COST", "vehicle_cost"),
    "distance_cost": ("VEHICLES_UNIT_DISTANCE_COST", "distance_cost"),
    "max_duration": ("VEHICLES_MAX_DURATION", "max_duration"),
    "max_distance": ("VEHICLES_MAX_DISTANCE", "max_distance"),
}
_EITHER = (*(name for name, _ in _BY_VEHICLE.values()), "SERVICE_TIME", "VEHICLES_MAX_RELOADS")
_PICKUPS = "PICKUP_AND_DELIVERY_SECTION"
_NEVER = 1e7  # what files with pickups give as the latest time of a place that has no time window
_KNOWN = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "EOF"),
    "SCALE",  # it only sets the precision of LKH-3's own arithmetic
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *(f"{name}_SECTION" for name in ("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "DEPOT", "TIME_WINDOW")),
    *("VEHICLES_DEPOT_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION", *_EITHER, *(f"{name}_SECTION" for name in _EITHER)),
}
_MODELLED_TYPE = re.compile(r"(A|C|D|HF|H|MD|MT|FSM|(?P<open>O))*VRP(TW|SD|(?P<pickups>SPD(TW)?))?")
_OTHER_TYPE = re.compile(r"(A|C|D|HF|MD|MT)*(SD|PC|P|G)C?VRP.*|.*VRP.*(B|PD).*|PDP.*|.*TSP.*|.*(CC|CUM).*VRP.*")


def read_vrplib(text: str, name: str) -> Instance:
    entries = Entries(text)
    refuse(_unmodelled(entries))
    count = entries.whole("DIMENSION")
    limits.check_limit("DIMENSION", count, limits.CUSTOMERS + limits.DEPOTS)
    points, travel, has_coordinates = _geography(entries, count)
    stops = _stops_with_pickups(entries, count) if _PICKUPS in entries else _stops(entries, count)
    homes = _depots(entries, count)
    is_service_for_all = "SERVICE_TIME" in entries
    for home in (stops[k] for k in homes):
        if home["demand"] or home.get("pickup") or (home["service_time"] and not is_service_for_all):
            raise InputError("lrpsim does not model a demand or a service time at a depot. Set both to 0.")
    others = np.setdiff1d(np.arange(count), homes).tolist()
    rows = zip(points[:, :2].tolist(), stops, strict=True)
    places = [Customer(str(node), x, y, **stop) for node, ((x, y), stop) in enumerate(rows, 1)]
    depots = tuple(Depot(p.id, p.x, p.y, FREE, 0, p.earliest, p.latest) for p in map(places.__getitem__, homes))
    travel = travel.among(np.array([*others, *homes]))
    customers = tuple(places[k] for k in others)
    fleet = _fleet(entries, [depot.id for depot in depots], customers)
    origin = benchmark_fields("VRPLIB") if has_coordinates else benchmark_fields("VRPLIB", LAID_OUT)
    return Instance(name, customers, depots, travel=travel, has_coordinates=has_coordinates, **origin, **fleet)


def _stops(entries: Entries, count: int) -> list[dict[str, Any]]:
    """Return each node's demand, time window and service time, by the fields of a customer."""
    demands = entries.rows("DEMAND_SECTION", count, 1).ravel().tolist()
    service: list[Any] = entries.each("SERVICE_TIME", count) or [None] * count
    timed = "TIME_WINDOW_SECTION" in entries
    windows = entries.rows("TIME_WINDOW_SECTION", count, 2).tolist() if timed else [(None, None)] * count
    return [
        {"demand": demand, "earliest": earliest, "latest": latest, "service_time": time}
        for demand, (earliest, latest), time in zip(demands, windows, service, strict=True)
    ]


def _stops_with_pickups(entries: Entries, count: int) -> list[dict[str, Any]]:
    """Return the same as `_stops`, and each node's pickup. A row's first value, its demand, has no meaning here."""
    for name in ("DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"):
        if name in entries:
            raise InputError(f"The file gives both {_PICKUPS} and {name}. Remove {name}.")
    usual_time = entries.number("SERVICE_TIME") if "SERVICE_TIME" in entries else None
    return [
        {
            "demand": delivery,
            "pickup": pickup,
            "earliest": earliest or None,
            "latest": None if latest == _NEVER else latest,
            "service_time": time or usual_time,
        }
        for _, earliest, latest, time, pickup, delivery in entries.rows(_PICKUPS, count, 6).tolist()
    ]


def _type(entries: Entries) -> str:
    return entries.values.get("TYPE", "CVRP").upper()


def _unmodelled(entries: Entries) -> Iterator[str]:
    kind = _type(entries)
    modelled = _MODELLED_TYPE.fullmatch(kind)
    known = _KNOWN | {_PICKUPS} if modelled and modelled["pickups"] else _KNOWN  # other types give it other meanings
    unknown = [name for name in entries.names if name not in known]
    if _PICKUPS in known:
        entries.require(_PICKUPS)
    if _OTHER_TYPE.fullmatch(kind.replace("VRPSPD", "VRP")):
        unknown.append(f"TYPE {kind}")
    if unknown:
        meaning = " (backhauls)" if any("BACKHAUL" in name for name in unknown) else ""
        meaning += " (the sum of arrival times as the objective)" if re.search("CC|CUM", kind) else ""
        yield (
            f"lrpsim does not model {some(unknown, 12)}{meaning}. Ignoring that would change the problem. To solve "
            "the simpler problem, remove it from the file."
        )
    elif not modelled:
        yield (
            f"lrpsim does not know TYPE {kind[:40]!r}, which may stand for rules that it lacks. "
            "If the file's sections say all there is, change its TYPE to CVRP."
        )


def _geography(entries: Entries, count: int) -> tuple[Array, Travel, bool]:
    """Return the points, the distance rule, and whether the points are the file's own coordinates."""
    kind = entries.text("EDGE_WEIGHT_TYPE")
    check_choice("EDGE_WEIGHT_TYPE", kind, TYPES)
    if kind != "EXPLICIT":
        if "EDGE_WEIGHT_SECTION" in entries:
            raise InputError(
                f"The file has an EDGE_WEIGHT_SECTION, but its EDGE_WEIGHT_TYPE is {kind}. Change the type to "
                "EXPLICIT, or remove the section."
            )
        points = entries.rows("NODE_COORD_SECTION", count, 3 if kind.endswith("3D") else 2)
        return points[:, ::-1] if kind == "GEO" else points, travel_by_rule(kind, points), True
    matrix = full_matrix(entries.text("EDGE_WEIGHT_FORMAT"), entries.flat("EDGE_WEIGHT_SECTION"), count)
    for section in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"):
        if section in entries:
            return entries.rows(section, count, 2), Travel(distances=matrix), True
    return layout(matrix), Travel(distances=matrix), False


def _depots(entries: Entries, count: int) -> list[int]:
    listed = entries.flat("DEPOT_SECTION")
    listed = listed[:-1] if len(listed) and listed[-1] == -1 else listed
    if not len(listed) or not np.isin(listed, np.arange(1, count + 1)).all():
        raise InputError(f"DEPOT_SECTION must name at least one node, and only nodes from 1 to {count}.")
    return sorted({int(node) - 1 for node in listed})


def _fleet(entries: Entries, depots: list[str], customers: tuple[Customer, ...]) -> dict[str, Any]:
    """Return the instance's fields for its vehicles, which are listed in the file's order."""
    limited = "VEHICLES" in entries
    if not limited and any(name.startswith(("VEHICLES_", "CAPACITY_")) for name in entries.sections):
        entries.require("VEHICLES")
    count = entries.whole("VEHICLES") if limited else 1
    limits.check_limit("VEHICLES", count, limits.VEHICLES)
    if "CAPACITY_SECTION" not in entries:
        entries.require("CAPACITY")
    kind = _MODELLED_TYPE.fullmatch(_type(entries))
    fields: dict[str, Any] = {"capacity": 1, "return_to_depot": not (kind and kind["open"])}
    figures: dict[str, list[Any]] = {}
    for field, (name, common) in _BY_VEHICLE.items():
        if (values := entries.each(name, count)) and len(set(values)) > 1:
            figures[field] = values
        elif values:
            fields[common] = values[0]
    if "DISTANCE" in entries and entries.number("DISTANCE"):  # 0 is no limit
        has_service = any(customer.service_time is not None for customer in customers)
        field = "max_duration" if has_service else "max_distance"  # in the classic sets it counts service times too
        fields[field] = min(entries.number("DISTANCE"), fields.get(field, np.inf))
    homes = _homes(entries, depots, count) if limited else []
    if "VEHICLES_RELOAD_DEPOT_SECTION" in entries:
        fields["trips"] = _trips(entries, homes, len(customers))
    if limited and (figures or count < len(customers) or len(depots) > 1):
        fields["vehicles"] = tuple(_types(figures, homes if len(depots) > 1 else [None] * count))
    return fields


def _homes(entries: Entries, depots: list[str], count: int) -> list[str]:
    if "VEHICLES_DEPOT_SECTION" in entries:
        homes = [f"{node:.0f}" for node in entries.rows("VEHICLES_DEPOT_SECTION", count, 1).ravel().tolist()]
        if unknown := sorted(set(homes) - set(depots)):
            raise InputError(
                f"VEHICLES_DEPOT_SECTION names nodes that are not depots: {some(unknown)}. Use the nodes in "
                "DEPOT_SECTION."
            )
        return homes
    if len(depots) > 1:
        report(Diagnostic(f"There is no VEHICLES_DEPOT_SECTION, so all vehicles are at depot {depots[0]!r}.", "note"))
    return depots[:1] * count


def _trips(entries: Entries, homes: list[str], customers: int) -> int:
    section = "VEHICLES_RELOAD_DEPOT_SECTION"
    most = entries.each("VEHICLES_MAX_RELOADS", len(homes)) or [customers]
    if [f"{node:.0f}" for node in entries.rows(section, len(homes), 1).ravel().tolist()] != homes:
        raise InputError(
            f"{section}: lrpsim does not model reloads at another depot than a vehicle's own. List only each "
            "vehicle's own depot."
        )
    if len(set(most)) > 1:
        raise InputError(
            "VEHICLES_MAX_RELOADS_SECTION: lrpsim does not model vehicles that differ in their trips. Give all "
            "vehicles the same number of reloads."
        )
    return int(most[0]) + 1


def _types(by_field: dict[str, list[Any]], homes: list[Any]) -> Iterator[VehicleType]:
    ids: dict[tuple[float, ...], str] = {}
    for (home, *figures), alike in groupby(zip(homes, *by_field.values(), strict=True)):
        id_ = ids.setdefault(tuple(figures), f"T{len(ids) + 1}" if by_field else "vehicle")
        yield VehicleType(id_, count=len(list(alike)), depot=home, **dict(zip(by_field, figures, strict=True)))
