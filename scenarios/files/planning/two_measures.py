"""Tables that give both a weight and a volume. The vehicles say which of them count."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import StrEnum, auto
from typing import Any

import numpy as np

from scenarios.diagnostics import Choice
from scenarios.errors import InputError, some
from scenarios.files.tables.header_words import PICKUPS, match
from scenarios.files.tables.headers import Layout, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.qualifiers import qualifiers, unit_of, word_set, words
from scenarios.files.tables.rows import Row, Suits
from scenarios.files.tables.table import Matcher, Table
from scenarios.model.instance import Customer, Instance

WEIGHTLESS = "a volume needs a weight above 0, since lrpsim takes the volume as proportional to the weight."
_VOLUME_WORDS = word_set("volume vol cube volumen")
_WEIGHT_WORDS = word_set("weight payload mass peso poids gewicht nutzlast")
_COUNTS = word_set("qty quantity")
_PER_UNIT = word_set("per unit cost price rate")
_OF_FUEL = word_set(
    "fuel tank diesel petrol gas consumption combustible combustivel consumo tanque carburant consommation reservoir "
    "kraftstoff verbrauch brandstof verbruik"
)


class Measure(StrEnum):
    """What fills a vehicle: whatever demand is given in, its weight, its volume, or both."""

    ANY = auto()
    WEIGHT = auto()
    VOLUME = auto()
    BOTH = auto()


def measure_set(settings: Mapping[str, Any]) -> Measure:
    """Return what fills a vehicle, by the settings for all vehicles."""
    given = {key for key in ("capacity", "max_weight", "max_volume", "vehicles") if settings.get(key) is not None}
    if "max_volume" in given:
        return Measure.VOLUME if len(given) == 1 else Measure.BOTH
    return Measure.WEIGHT if "max_weight" in given else Measure.ANY


def measure_of(vehicles: Table | None, usual: Measure) -> Measure:
    """Return what fills a vehicle, by the table of vehicles if there is one."""
    if vehicles is None:
        return usual
    if usual in (Measure.BOTH, Measure.VOLUME) or "max_volume" in vehicles:
        return Measure.BOTH
    header = vehicles.headers["capacity"]
    return Measure.WEIGHT if is_weight(header) else Measure.VOLUME if is_volume(header) else Measure.ANY


def is_volume(header: str) -> bool:
    return _states(header, _VOLUME_WORDS, "volume")


def is_weight(header: str) -> bool:
    return _states(header, _WEIGHT_WORDS, "mass")


def _states(header: str, names: frozenset[str], kind: str) -> bool:
    """Say whether a header states a load of this `kind`. Its unit outranks its words: a daily volume may be in kg."""
    header_words = set(words(header))
    stated = qualifiers(header)
    is_a_rate = stated.per or (header_words & _PER_UNIT and not stated.period)
    if is_a_rate or header_words & (PICKUPS | _OF_FUEL):
        return False
    return stated.unit.kind == kind if stated.unit else bool(header_words & names)


def beside_a_volume(find: Matcher, main: str, second: str, named: Mapping[str, str]) -> Matcher:
    """Extend a matcher, so that a column of volumes is the field `second` if another column holds `main`."""

    def find_both(row: Row, suits: Suits) -> dict[str, list[int]]:
        taken = set(map(plain, named.values()))
        volumes = [k for k, cell in enumerate(row) if is_volume(str(cell)) and plain(cell) not in taken]
        volumes = [k for k in volumes if second not in named and (suits is None or suits(second, k))]
        found = find(["" if k in volumes else cell for k, cell in enumerate(row)], suits)
        if volumes and {main, "likely", "observed", "pickup"} & found.keys():
            return found | {second: volumes}
        return find(row, suits) if volumes else found

    return find_both


def amounts_matcher(layout: Layout, main: str, measure: Measure, options: ReadOptions) -> Matcher:
    """Return a matcher for customers or orders that prefers, for `main`, a column of the vehicles' measure."""
    named = options.named(layout.name)

    def find(row: Row, suits: Suits) -> dict[str, list[int]]:
        found = match(row, layout, named, suits)
        if measure is Measure.ANY or main in named or main not in found:
            return found
        taken = {k for field, columns in found.items() if field != main for k in columns}
        is_wanted = is_volume if measure is Measure.VOLUME else is_weight
        first = str(row[found[main][0]])
        is_a_count = bool(_COUNTS.intersection(words(first))) and unit_of(first) is None
        if measure is Measure.VOLUME or is_volume(first) or is_a_count:
            wanted = [k for k, cell in enumerate(row) if is_wanted(str(cell)) and k not in taken]
            found[main] = list(dict.fromkeys([*wanted, *found[main]]))
        return found

    return beside_a_volume(find, main, "volume", named) if measure is Measure.BOTH else find


def pass_over_other_measures(table: Table, main: str, measure: Measure) -> None:
    """Pass over the columns that measure the load in another way than the vehicles do."""
    is_wanted = is_volume if measure is Measure.VOLUME else is_weight
    if measure is not Measure.ANY and is_wanted(table.headers.get(main, "")):
        rivals = table.rivals.get(main, [])
        for header in (column.header for column in table.unused()):
            unit = unit_of(header)
            is_an_amount = header in rivals or is_volume(header) or (unit and unit.measures == "amount")
            if is_an_amount and not is_wanted(header):
                table.pass_over([header])


def match_measures(amounts: Table, has_volumes: bool, vehicles: Table | None) -> None:
    """Ensure that no volume is held against a weight limit. `has_volumes` says that customers have both."""
    header = amounts.headers.get("demand") or amounts.headers.get("quantity") or ""
    if "volume" in words(amounts.headers.get("pickup", "")) and header and not is_volume(header):
        message = f"The pickups seem to be volumes, but {header!r} is not. Both need the same unit."
        same_unit = amounts.taking("they are in the unit of the demand", {"pickup": amounts.headers["pickup"]})
        if "pickup" not in amounts.named:
            amounts.ask_about_column(amounts.headers["pickup"], message, same_unit)
    if is_volume(header) and has_volumes:
        raise InputError(
            f"{amounts.name}: {header!r} is a volume, and demand is a weight. Name the weight in columns.quantity."
        )
    if is_volume(header) and vehicles is not None and "max_volume" in vehicles:
        message = f"The column is not used, since {amounts.label} gives volumes and no weights."
        vehicles.note(message, vehicles.headers["capacity"])
        vehicles.alias("max_volume", "capacity")
        vehicles.forget("max_volume")


def volume_per_unit(volume: float, amount: float) -> float | None:
    """Return the volume per unit of demand, or None for NaN. Raises InputError for a volume without weight."""
    if volume > 0 and not amount > 0:
        raise InputError(WEIGHTLESS)
    return None if math.isnan(volume) else volume and volume / amount


def with_default_volumes(instance: Instance, orders: Table) -> Instance:
    """Give a volume to the customers that have a demand, but no order that shows their volume. Ask if none is set."""
    lacking = {c.id for c in instance.customers if c.volume_per_unit is None and c.demand > 0}
    if not (lacking and instance.unit_volume.any()):
        return instance
    default = orders.options.default_volume_per_unit
    if default is None:
        usual = float(f"{np.median(instance.unit_volume[instance.unit_volume > 0]):.3g}")
        orders.ask(
            f"These customers have a demand, but no order shows their volume: {some(sorted(lacking))}.",
            Choice("their goods take up as much room as the others' usually do", {"default_volume_per_unit": usual}),
            Choice("their goods take up no room", {"default_volume_per_unit": 0}),
        )
    customers = (replace(c, volume_per_unit=default) if c.id in lacking else c for c in instance.customers)
    return replace(instance, customers=tuple(customers))


def with_volumes_per_order(instance: Instance, as_read: Sequence[Customer], table: Table, orders: Table) -> Instance:
    """Take the demands `as_read` for the volumes of mean orders, where customers give volumes and orders weights."""
    if is_volume(orders.headers["quantity"]) or "volume" in orders or instance.history is None:
        return instance
    table.note("The column is taken for the volume of each customer's mean order.", table.headers["demand"])
    quantities = instance.history.quantities
    means = quantities.sum(axis=0) / np.count_nonzero(quantities, axis=0).clip(1)
    customers = tuple(
        replace(customer, volume_per_unit=read.demand / mean) if mean else replace(customer, demand=0.0)
        for customer, read, mean in zip(instance.customers, as_read, means.tolist(), strict=True)
    )
    return replace(instance, customers=customers)
