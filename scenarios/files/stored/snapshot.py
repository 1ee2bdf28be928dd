"""A scenario with all its data and settings, saved so that it needs no other file and can be moved."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from lrpsim_jit import Array
from scenarios.demand import distributions as kinds
from scenarios.demand.history.common_part import CommonPart
from scenarios.demand.history.record import Orders, Record
from scenarios.demand.history.settings import HistorySettings
from scenarios.errors import InputError, refuse
from scenarios.files.controllers import controller_of, demand_sets_of, describe_controller, describe_sets
from scenarios.files.documents import naming, parse_json, validate, version_of, write_json
from scenarios.files.output import replacing
from scenarios.files.settings import INSTANCE_KEYS, SCENARIO_KEYS, configure, updated
from scenarios.files.stored.migrations import migrate_snapshot
from scenarios.files.stored.road_arrays import describe_roads, road_arrays, stored_roads
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.units import UNITS
from scenarios.files.text import read_text
from scenarios.model.demand_model import table_of, with_stated_demands
from scenarios.model.dispatching import DISPATCHERS
from scenarios.model.fleet import RULES, SHIFT_AND_END, VehicleType
from scenarios.model.instance import Customer, Depot, History, Instance
from scenarios.model.reading import Reading
from scenarios.model.scenario import Scenario
from scenarios.model.travel import Travel
from scenarios.model.user_code import CODE_SETTINGS, WITHOUT, flag_of, import_name

SNAPSHOT = "scenario.json"
ARRAYS = "arrays.npz"
CUSTOM_POLICY = "custom"
_FORMAT = "lrpsim-snapshot"
_DISTRIBUTIONS = ("distribution", "pickup_distribution")
# These are left out, so that data keeps its fingerprint.
_LATER_DEFAULTS = (("return_to_depot", True), ("co2_per_distance", 0), ("standing_cost", 0))
_READING: dict[str, Any] = {
    "settings": dict[str, Any],
    "measure": Literal["any", "weight", "volume", "both"],
    "left_out_customers": tuple[str, ...],
    "is_by_weekday": bool,
    "order_unit": str | None,
    "customers_with_old_fit": tuple[str, ...],
}
_KINDS = {
    kind.kind: kind
    for kind in (
        *(kinds.Constant, kinds.Poisson, kinds.LogNormal, kinds.Normal, kinds.Gamma),
        *(kinds.Observed, kinds.Occasional, kinds.Tabulated, kinds.Triangular, kinds.Trapezoidal),
    )
}


def describe_settings(scenario: Scenario) -> dict[str, Any]:
    table = table_of(scenario.instance)
    return {key: getattr(scenario, key) for key in SCENARIO_KEYS} | {
        "policy": scenario.policy if isinstance(scenario.policy, str) else CUSTOM_POLICY,
        "dispatcher": None if scenario.dispatcher is None else import_name(scenario.dispatcher),
        "processes": ",".join(map(import_name, scenario.processes)) or None,
        "demand_model": table and import_name(table.function),
        "controller": None if scenario.controller.is_default else describe_controller(scenario.controller),
        "fuzzy_demand_sets": describe_sets(scenario.fuzzy_demand_sets),
        "operations": asdict(scenario.operations),
        "search": dict(scenario.search),
    }


def _describe(instance: Instance) -> tuple[dict[str, Any], dict[str, Array]]:
    """Return the instance's data as a JSON document, and its arrays by name."""
    travel = instance.travel
    record = instance.history.record if instance.history else None
    arrays = {"distances": travel.distances, "times": travel.times, "history": record and record.orders.quantities}
    arrays["volumes"] = record and record.orders.volumes
    customers = []
    for customer in with_stated_demands(instance).customers:  # a user's model is given again, and drawn again
        entry = {key: value for key, value in vars(customer).items() if value is not None}
        entry |= {key: _describe_demand(entry[key]) for key in _DISTRIBUTIONS if key in entry}
        customers.append({key: value for key, value in entry.items() if value or key not in ("pickup", "time_windows")})
    document = _stated({key: getattr(instance, key) for key in (*INSTANCE_KEYS, "clock")})
    if not instance.splits_deliveries:  # stated only then, so that all other data keeps its fingerprint
        document["splits_deliveries"] = False
    document = {key: value for key, value in document.items() if (key, value) not in _LATER_DEFAULTS}
    if record:
        document["history_settings"] = asdict(record.settings)
    return document | {
        "travel": {key: getattr(travel, key) for key in ("geographic", "scale", "road_factor", "rounding")},
        "notes": instance.notes,
        "doubts": instance.doubts,
        "units": dict(instance.units),
        "dates": record and record.orders.dates,
        "arrays": [name for name, array in arrays.items() if array is not None],
        "vehicles": [_stated(asdict(vehicle), *SHIFT_AND_END) for vehicle in instance.vehicles],
        "depots": [_describe_depot(depot) for depot in instance.depots],
        "customers": customers,
    }, {name: array for name, array in arrays.items() if isinstance(array, np.ndarray)}


def _describe_depot(depot: Depot) -> dict[str, Any]:
    return _stated(asdict(depot) | {"is_new": depot.is_new or None}, "is_new", "at_customer")


def _describe_demand(demand: kinds.Demand) -> dict[str, Any]:
    return {"kind": demand.kind} | {key: value for key, value in vars(demand).items() if key != "sets"}


def _stored_demand(described: dict[str, Any] | None) -> kinds.Demand | None:
    return validate(_KINDS[described.pop("kind")], described, "distribution") if described else None


def _describe_reading(reading: Reading) -> dict[str, Any]:
    stated = {id_: [mean, law and _describe_demand(law)] for id_, (mean, law) in reading.stated_demands.items()}
    return {key: getattr(reading, key) for key in _READING} | {"stated_demands": stated}


def _stored_reading(described: dict[str, Any]) -> Reading:
    stated = {id_: (float(mean), _stored_demand(law)) for id_, (mean, law) in described["stated_demands"].items()}
    updated(ReadOptions(), described["settings"], "reading.")
    plain = {key: validate(shape, described[key], f"reading.{key}") for key, shape in _READING.items()}
    return Reading(**plain, stated_demands=stated)


def _stated(fields: dict[str, Any], *others: str) -> dict[str, Any]:
    """Drop the optional fields that are None, so that data keeps its fingerprint when a release adds one."""
    optional = (*RULES, "radius", "name", "speed", "co2_per_distance", "standing_cost", *others)
    return {key: value for key, value in fields.items() if value is not None or key not in optional}


def fingerprint(instance: Instance) -> str:
    """Return a hash of the instance's data, whatever its name and whichever file it came from."""
    document, arrays = _describe(instance)
    digest = hashlib.sha256(json.dumps(document | {"name": "", "notes": "", "doubts": ""}, sort_keys=True).encode())
    for array in arrays.values():
        digest.update(array.tobytes())
    return digest.hexdigest()


def write_snapshot(scenario: Scenario, folder: Path) -> None:
    instance, arrays = _describe(scenario.instance)
    if (common := scenario.ordering.common_part) is not None:
        arrays |= common._asdict()
    if (history := scenario.instance.history) and history.record.first_days is not None:
        arrays["first_days"] = history.record.first_days
    if roads := scenario.instance.travel.roads:
        instance["roads"] = describe_roads(roads)
        arrays = arrays | road_arrays(roads)
    instance["arrays"] = list(arrays)
    instance["benchmark_format"] = scenario.instance.benchmark_format
    instance["has_coordinates"] = scenario.instance.has_coordinates
    instance["reading"] = _describe_reading(scenario.instance.reading)
    if arrays:
        with replacing(folder / ARRAYS) as draft, draft.open("wb") as file:
            np.savez_compressed(file, allow_pickle=False, **arrays)
    write_json(folder / SNAPSHOT, _FORMAT, {"settings": describe_settings(scenario), "instance": instance})


def read_snapshot(path: Path, given: Mapping[str, Any] | None = None) -> Scenario:
    """Return the saved scenario. The `given` settings stand in for those that were a user's Python code."""
    with naming(path):
        document = parse_json(read_text(path))
        version = version_of(_FORMAT, document)
        try:
            arrays = _read_arrays(path.with_name(ARRAYS), document["instance"].pop("arrays"))
            migrate_snapshot(document, arrays, version)
            instance = _stored_instance(document["instance"], arrays)
            settings = dict(document["settings"])
            former_defaults = dict(document.get("former_defaults", {}))
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(
                f"The saved scenario is damaged ({error!r}). Restore the file from a copy, or run solve again."
            ) from None
        settings = _with_code_again(settings, given or {})
        fuzzy_parts = _fuzzy_parts(settings)
        others = {key: value for key, value in (former_defaults | settings).items() if key not in fuzzy_parts}
        scenario = replace(configure(instance, others), **fuzzy_parts)
    unchosen = tuple(name for name in former_defaults if name not in settings)
    if not unchosen:
        return scenario
    reading = replace(instance.reading, former_defaults=unchosen)
    return replace(scenario, instance=replace(scenario.instance, reading=reading))


def _with_code_again(settings: dict[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Replace the names of a user's code by the `given` code. Raises InputError for each one that is not given."""
    errors = []
    code = {}
    if settings.get("policy") == CUSTOM_POLICY:
        code["policy"] = given.get("policy")
        if code["policy"] is None:
            errors.append(
                "This run was solved with a policy written in Python, and a run folder cannot store code. Give "
                "the policy again with --policy (in Python, policy=)."
            )
    for key in CODE_SETTINGS:
        if settings.get(key) in (None, *DISPATCHERS):
            continue
        code[key] = given.get(key)
        if key not in given:
            errors.append(_missing_code(key, str(settings[key])))
    refuse(errors)
    return settings | code


def _missing_code(key: str, name: str) -> str:
    can_be_imported = "__main__:" not in name and "<" not in name
    flag = f"{flag_of(key)} {name}" if can_be_imported else f"{flag_of(key)} module:name"
    return (
        f"This run was solved with {key} = {name}, and a run folder cannot store code. If you trust that code, give "
        f"it again with {flag} (in Python, {key}=). To do without it, give {flag_of(key)} {WITHOUT}."
    )


def _fuzzy_parts(settings: dict[str, Any]) -> dict[str, Any]:
    """Read the saved sets and rules as they are. They replay their days even if a new scenario could not have them."""
    readers = {"controller": controller_of, "fuzzy_demand_sets": demand_sets_of}
    return {key: read(settings[key]) for key, read in readers.items() if settings.get(key) is not None}


def _read_arrays(path: Path, names: list[str]) -> dict[str, Array]:
    if not names:
        return {}
    try:
        with np.load(path) as archive:
            return {name: archive[name] for name in names}
    except Exception as error:  # zip, zlib and NumPy each have errors of their own
        raise InputError(
            f"{path.name} is missing or damaged ({error}). Restore the file from a copy, or run solve again."
        ) from None


def _stored_instance(data: dict[str, Any], arrays: dict[str, Array]) -> Instance:
    dates = data.pop("dates")
    roads = stored_roads(data.pop("roads"), arrays) if "roads" in data else None
    return Instance(
        reading=_stored_reading(data.pop("reading")),
        customers=tuple(map(_stored_customer, data.pop("customers"))),
        depots=validate(tuple[Depot, ...], data.pop("depots"), "depots"),
        vehicles=validate(tuple[VehicleType, ...], data.pop("vehicles"), "vehicles"),
        travel=Travel(**data.pop("travel"), distances=arrays.get("distances"), times=arrays.get("times"), roads=roads),
        history=_stored_history(dates, data.pop("history_settings"), arrays) if dates else None,
        notes=tuple(data.pop("notes")),
        doubts=validate(tuple[str, ...], data.pop("doubts"), "doubts"),
        units={key: name for key, name in data.pop("units").items() if name in UNITS},
        **data,
    )


def _stored_customer(entry: dict[str, Any]) -> Customer:
    entry["id"] = str(entry["id"])
    entry |= {key: _stored_demand(entry.get(key)) for key in _DISTRIBUTIONS}
    if "allowed_vehicles" in entry:
        entry["allowed_vehicles"] = validate(tuple[str, ...], entry["allowed_vehicles"], "allowed_vehicles")
    return Customer(**entry)


def _stored_history(dates: list[str], described: Any, arrays: dict[str, Array]) -> History:
    settings = validate(HistorySettings, described, "history_settings")
    common = CommonPart(arrays["factors"], arrays["loadings"]) if "factors" in arrays else None
    record = Record(
        Orders(tuple(dates), arrays["history"], arrays.get("volumes")), settings, common, arrays.get("first_days")
    )
    if common is not None and (len(common.factors), common.loadings.shape[1]) != record.days.quantities.shape:
        raise InputError(
            f"{ARRAYS} was fitted to other days than {SNAPSHOT} names. Undo your changes to {SNAPSHOT}, and choose "
            "the days with --set instead."
        )
    return History(record)
