"""A scenario with all its data and settings, saved so that it needs no other file and can be moved."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

import numpy as np

from lrpsim_jit import Array
from scenarios.demand import distributions as kinds
from scenarios.demand.history.common_part import CommonPart
from scenarios.demand.history.record import Orders, Record
from scenarios.demand.history.settings import HistorySettings
from scenarios.errors import InputError
from scenarios.files.documents import naming, read_json, validate, write_json
from scenarios.files.output import replacing
from scenarios.files.planning.orders import settings_in_notes
from scenarios.files.settings import INSTANCE_KEYS, SCENARIO_KEYS, configure, describe_controller, updated
from scenarios.files.stored.migrations import reading_before_version_6, without_cells
from scenarios.files.stored.road_arrays import describe_roads, road_arrays, stored_roads
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.units import UNITS
from scenarios.model.fleet import RULES, VehicleType
from scenarios.model.instance import Customer, Depot, History, Instance
from scenarios.model.reading import Reading
from scenarios.model.scenario import Scenario
from scenarios.model.travel import Travel

SNAPSHOT, ARRAYS = "scenario.json", "arrays.npz"
CUSTOM_POLICY = "custom"
_READING: dict[str, Any] = {
    "settings": dict[str, Any],
    "measure": Literal["any", "weight", "volume", "both"],
    "left_out_customers": tuple[str, ...],
    "is_by_weekday": bool,
    "order_unit": str | None,
}
_KINDS = {
    kind.kind: kind
    for kind in (
        *(kinds.Constant, kinds.Poisson, kinds.LogNormal, kinds.Normal, kinds.Gamma),
        *(kinds.Observed, kinds.Occasional, kinds.Tabulated, kinds.Triangular),
    )
}


def describe_settings(scenario: Scenario) -> dict[str, Any]:
    return {key: getattr(scenario, key) for key in SCENARIO_KEYS} | {
        "policy": scenario.policy if isinstance(scenario.policy, str) else CUSTOM_POLICY,
        "controller": describe_controller(scenario.controller),
        "operations": asdict(scenario.operations),
        "search": dict(scenario.search),
    }


def _describe(instance: Instance) -> tuple[dict[str, Any], dict[str, Array]]:
    travel, record = instance.travel, instance.history.record if instance.history else None
    arrays = {"distances": travel.distances, "times": travel.times, "history": record and record.orders.quantities}
    arrays["volumes"], customers = record and record.orders.volumes, []
    for customer in instance.customers:
        entry = {key: value for key, value in vars(customer).items() if value is not None}
        if customer.distribution:
            entry["distribution"] = _describe_demand(customer.distribution)
        customers.append(entry)
    document = _stated({key: getattr(instance, key) for key in (*INSTANCE_KEYS, "clock")})
    if record:
        document["history_settings"] = asdict(record.settings)
    return document | {
        "travel": {key: getattr(travel, key) for key in ("geographic", "scale", "road_factor", "rounding")},
        "notes": instance.notes,
        "doubts": instance.doubts,
        "units": dict(instance.units),
        "dates": record and record.orders.dates,
        "arrays": [name for name, array in arrays.items() if array is not None],
        "vehicles": [_stated(asdict(vehicle)) for vehicle in instance.vehicles],
        "depots": [_stated(asdict(depot)) for depot in instance.depots],
        "customers": customers,
    }, {name: array for name, array in arrays.items() if isinstance(array, np.ndarray)}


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


def _stated(fields: dict[str, Any]) -> dict[str, Any]:
    """Without the rules that are not set, so that data keeps its fingerprint when a release adds one."""
    optional = (*RULES, "radius", "name", "speed")
    return {key: value for key, value in fields.items() if value is not None or key not in optional}


def fingerprint(instance: Instance) -> str:
    """A hash of the data itself, whatever file it came from and whatever that is called."""
    document, arrays = _describe(instance)
    digest = hashlib.sha256(json.dumps(document | {"name": "", "notes": "", "doubts": ""}, sort_keys=True).encode())
    for array in arrays.values():
        digest.update(array.tobytes())
    return digest.hexdigest()


def write_snapshot(scenario: Scenario, folder: Path) -> None:
    instance, arrays = _describe(scenario.instance)
    if (common := scenario.common_part) is not None:
        arrays |= common._asdict()
    if roads := scenario.instance.travel.roads:
        instance["roads"], arrays = describe_roads(roads), arrays | road_arrays(roads)
    instance["arrays"] = list(arrays)
    instance["reading"] = _describe_reading(scenario.instance.reading)
    if arrays:
        with replacing(folder / ARRAYS) as draft, draft.open("wb") as file:
            np.savez_compressed(file, allow_pickle=False, **arrays)
    write_json(folder / SNAPSHOT, "lrpsim-snapshot", {"settings": describe_settings(scenario), "instance": instance})


def read_snapshot(path: Path, policy: Any = None) -> Scenario:
    """The saved scenario. `policy` stands in for one that was written in Python."""
    document = read_json(path, "lrpsim-snapshot")
    with naming(path):
        try:
            instance = _instance(dict(document["instance"]), path.with_name(ARRAYS))
            settings = dict(document["settings"])
            if instance.history:  # before version 5 there was no other model
                settings.setdefault("history_model", "independent")
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"the saved scenario is damaged: {error!r}") from None
        if settings.get("policy") == CUSTOM_POLICY:
            if policy is None:
                raise InputError("it was solved with a policy written in Python, which no file holds; give a policy")
            settings["policy"] = policy
        return configure(instance, settings)


def _instance(data: dict[str, Any], arrays_path: Path) -> Instance:
    arrays = {}
    if names := data.pop("arrays"):
        try:
            with np.load(arrays_path) as archive:
                arrays = {name: archive[name] for name in names}
        except Exception as error:  # zip, zlib and NumPy each have errors of their own
            raise InputError(f"{arrays_path.name} is missing or damaged: {error}") from None
    customers = []
    for entry in data.pop("customers"):
        distribution = _stored_demand(entry.pop("distribution", None))
        if "allowed_vehicles" in entry:
            entry["allowed_vehicles"] = validate(tuple[str, ...], entry["allowed_vehicles"], "allowed_vehicles")
        customers.append(Customer(**entry | {"id": str(entry["id"])}, distribution=distribution))
    history = _history(data.pop("dates"), data.pop("history_settings", None), data["notes"], arrays)
    roads = stored_roads(data.pop("roads"), arrays) if "roads" in data else None
    doubts = validate(tuple[str, ...], data.pop("doubts", ()), "doubts")
    if "reading" in data:
        reading = _stored_reading(data.pop("reading"))
    else:
        reading, doubts = reading_before_version_6(doubts, customers, history), without_cells(doubts)
    return Instance(
        reading=reading,
        customers=tuple(customers),
        depots=validate(tuple[Depot, ...], data.pop("depots"), "depots"),
        vehicles=validate(tuple[VehicleType, ...], data.pop("vehicles", ()), "vehicles"),
        travel=Travel(**data.pop("travel"), distances=arrays.get("distances"), times=arrays.get("times"), roads=roads),
        history=history,
        notes=tuple(data.pop("notes")),
        doubts=doubts,
        units={key: name for key, name in data.pop("units", {}).items() if name in UNITS},
        **data,
    )


def _history(dates: list[str] | None, settings: Any, notes: list[str], arrays: dict[str, Array]) -> History | None:
    if not dates:
        return None
    settings = settings_in_notes(notes) if settings is None else validate(HistorySettings, settings, "history_settings")
    common = CommonPart(arrays["factors"], arrays["loadings"]) if "factors" in arrays else None
    record = Record(Orders(tuple(dates), arrays["history"], arrays.get("volumes")), settings, common)
    if common is not None and (len(common.factors), common.loadings.shape[1]) != record.days.quantities.shape:
        raise InputError(f"{ARRAYS} was fitted to other days; choose days with --set, and not by editing {SNAPSHOT}")
    return History(record)
