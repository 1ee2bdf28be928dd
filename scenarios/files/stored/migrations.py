"""Stored files of earlier format versions, rewritten into today's before any other code reads them.

Each `migrate_` function changes a parsed document in place, and goes by its version number alone. What an earlier
version kept only in the wording of a note is recovered here, since the text of those files can no longer change.

Tables and traces need no migration, because they are read by column name.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from fuzzy.preference import PAPER_CONTROLLER
from lrpsim_jit import Array
from scenarios.demand.history.newcomers import first_days
from scenarios.demand.history.record import Record
from scenarios.errors import InputError, some, warn
from scenarios.files.controllers import controller_of
from scenarios.files.documents import validate
from scenarios.files.planning.orders import fitted
from scenarios.files.stored.design_sites import SITE_KEYS
from scenarios.model.design import Vehicles
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario

Document = dict[str, Any]

_WITHOUT_EFFECT = (2, 2, 3, 3)  # a set of the preference with no area from 0 to 1
_FORMAT_NOTE = "format: "
_NO_COORDINATES_NOTE = "there are no coordinates, so maps show a layout that is estimated from the distances"
_OLD_FIT_NOTE = "get a fuzzy number from the days since their first order"
_FIT_NOTE = re.compile(r"history: [\d,]+ days from |[\d,]+ customers (ordered on|never ordered)")
_HISTORY_DAYS_NOTE = re.compile(r"\(history_days = (recorded|calendar|since_first|ordered)\)")
_MIN_ORDERS_NOTE = re.compile(r"ordered on (\d+) days or more \(min_orders\)")
_ROAD_WARNING = "roads: "
_CONVERSION_WARNING = re.compile(r"is converted from (\w+) to \w+; give the vehicle's capacity")
_WARNING_WITH_CELLS = re.compile(
    r"(the column .*?) (has few values|marks rows as|may hold windows|states units or periods) .*"
)


def migrate_design(design: Document, version: int) -> None:
    """Remove the keys that were free for other tools in that version, and have a meaning now."""
    if version < 2:
        routes = validate(list[Document], design.get("routes", []), "routes")
        design["routes"] = [{key: route[key] for key in route.keys() - {"vehicle", "reloads"}} for route in routes]
    if version < 3:
        try:  # a fleet that was typed into an older design still counts
            validate(tuple[Vehicles, ...] | None, design.get("fleet"), "fleet")
        except InputError as error:
            warn(f"The design's fleet cannot be read, so it is ignored. To use it, correct this: {error}")
            del design["fleet"]
    if version < 4:
        depots = validate(list[Document], design.get("depots"), "depots")
        design["depots"] = [{key: depot[key] for key in depot.keys() - set(SITE_KEYS)} for depot in depots]


def migrate_study_run(run: Document, version: int) -> None:
    if version < 3 and "error" not in run:
        run.setdefault("time", 0.0)  # no time was paid


def migrate_snapshot(snapshot: Document, arrays: Mapping[str, Array], version: int) -> None:
    """Add what a saved scenario of that version lacks. A damaged one may raise KeyError, TypeError and the like."""
    instance = snapshot["instance"]
    if version < 3:
        instance.update(doubts=[], units={})
    if version < 4:
        instance["vehicles"] = []
    if version < 5 and instance["dates"]:
        instance["history_settings"] = _history_settings_in(instance["notes"])
        snapshot["former_defaults"] = {"history_model": "independent"}
    if version < 6:
        snapshot["settings"].setdefault("depot_sizing", "average_day")
        if snapshot["settings"].get("routes") == "daily":
            snapshot.setdefault("former_defaults", {})["daily_moves"] = "small"
        _separate_controller_from_demand(snapshot["settings"])
        formats = [note.removeprefix(_FORMAT_NOTE) for note in instance["notes"] if note.startswith(_FORMAT_NOTE)]
        instance["benchmark_format"] = formats[0] if formats else None
        instance["splits_deliveries"] = not formats
        instance["has_coordinates"] = _NO_COORDINATES_NOTE not in instance["notes"]
        instance["reading"] = _reading_of(instance, arrays)
        instance["notes"] = [note for note in instance["notes"] if not _FIT_NOTE.match(note)]
        instance["doubts"] = [_without_cells(warning) for warning in instance["doubts"]]
        if "roads" in instance:
            instance["roads"]["warnings"] = [text for text in instance["doubts"] if text.startswith(_ROAD_WARNING)]


def _separate_controller_from_demand(settings: Document) -> None:
    """Keep the days of a controller whose demand sets shaped the demand, and whose single values had no effect."""
    controller = settings.get("controller") or {}
    if "demand" in controller:
        settings["fuzzy_demand_sets"] = controller["demand"]
    preferences = controller.get("preference", {})
    if singletons := [name for name, corners in preferences.items() if corners[0] == corners[-1]]:
        preferences.update(dict.fromkeys(singletons, _WITHOUT_EFFECT))
        warn(
            f"An earlier release ignored the preferences that are single values: {some(singletons)}. "
            "This run folder still does, so that its days stay the same. To use them, give the controller again."
        )
    if controller_of(controller) == PAPER_CONTROLLER:
        settings["controller"] = None


def _history_settings_in(notes: list[str]) -> Document:
    """Return the settings of the fit that the notes mention. The latest note counts."""
    text = "\n".join(notes)
    settings: Document = {}
    for history_days in _HISTORY_DAYS_NOTE.findall(text):
        settings["history_days"] = history_days
    for min_orders in _MIN_ORDERS_NOTE.findall(text):
        settings["min_orders"] = int(min_orders)
    return settings


def _reading_of(instance: Document, arrays: Mapping[str, Array]) -> Document:
    """Work out how the tables were read, as far as the rest of the saved instance shows it."""
    reading: Document = {
        "settings": {},
        "measure": "any",
        "left_out_customers": [],
        "is_by_weekday": False,
        "order_unit": None,
        "stated_demands": {},
        "customers_with_old_fit": [],
    }
    if not instance["dates"]:
        return reading
    # Knowing of a conversion makes later orders without a unit raise a question.
    units = _CONVERSION_WARNING.findall("\n".join(instance["doubts"]))
    reading["order_unit"] = units[0] if units else None
    has_old_fit = any(_OLD_FIT_NOTE in note for note in instance["notes"])
    for customer, quantities in zip(instance["customers"], arrays["history"].T, strict=True):
        if not quantities.any():
            continue
        # The demands in the table of customers were not kept, so a customer who stops ordering has none.
        reading["stated_demands"][str(customer["id"])] = [0.0, None]
        if has_old_fit and _misses_recorded_mean(customer, quantities):
            reading["customers_with_old_fit"].append(customer["id"])
    return reading


def _misses_recorded_mean(customer: Document, quantities: Array) -> bool:
    is_triangular = customer.get("distribution", {}).get("kind") == "triangular"
    return is_triangular and not math.isclose(customer["demand"], float(np.mean(quantities)))


def _without_cells(warning: str) -> str:
    """Remove the quoted cells of an unused column from a warning, so that they reach no new page."""
    return _WARNING_WITH_CELLS.sub(r"\1 may matter, and is not used", warning)


def warn_of_old_fit(instance: Instance) -> None:
    """Warn of demands that release 0.1.0 fitted wrongly. A run folder keeps them, since it was solved for them."""
    if customers := instance.reading.customers_with_old_fit:
        warn(
            "This run was saved by lrpsim 0.1.0, which fitted customers with few orders in a way that does not keep "
            f"their average demand: {some(customers)}. To fit them correctly, run solve again with the order history."
        )


def _with_new_customers_recognised(scenario: Scenario) -> Scenario:
    """Fit the demands again if an earlier release counted the days before a new customer's first order as 0."""
    instance = scenario.instance
    if instance.history is None or instance.history.record.first_days is not None:
        return scenario
    record = Record(instance.history.record.orders, instance.history.record.settings)
    nobody = [False] * len(instance.customers)
    starts = first_days(record, nobody, nobody)
    if starts is None:
        return scenario
    warn(
        "An earlier release counted the days before these customers' first orders as 0: "
        f"{some(compress(instance.customer_nodes, starts))}. The new design counts each from its first order, "
        "so a seed gives other days. To count all days, set history_days = from_start."
    )
    return replace(scenario, instance=fitted(instance, record))


def with_todays_defaults(scenario: Scenario) -> Scenario:
    """Return the scenario for a new design, without the former defaults that only keep an old run's days."""
    scenario = _with_new_customers_recognised(scenario)
    reading = scenario.instance.reading
    if not reading.former_defaults:
        return scenario
    defaults = {name: getattr(Scenario, name) for name in reading.former_defaults}
    for name, default in defaults.items():
        former = getattr(scenario, name)
        warn(
            f"An earlier release saved this scenario with {name} = {former}. The new design is for today's default, "
            f"{default}, so a seed gives other days. To keep the saved days, set {name} = {former}."
        )
    instance = replace(scenario.instance, reading=replace(reading, former_defaults=()))
    return replace(scenario, instance=instance, **defaults)
