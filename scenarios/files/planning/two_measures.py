"""Tables that give both a weight and a volume. The vehicles say which of them count."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum, auto
from typing import Any

import numpy as np

from scenarios.errors import InputError
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import Layout, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.qualifiers import qualifiers, unit_of, word_set, words
from scenarios.files.tables.rows import Row
from scenarios.files.tables.table import Matcher, Table
from scenarios.model.instance import Customer, Instance

WEIGHTLESS = "a volume needs a weight above 0, since the two move together"
_VOLUME_WORDS, _WEIGHT_WORDS = (
    {"volume", "vol", "cube", "volumen"},
    {"weight", "payload", "mass", "peso", "poids", "gewicht", "nutzlast"},
)
_COUNTS = word_set("qty quantity")
_PER_UNIT = {"per", "unit", "cost", "price", "rate"}
_OTHER_WAY = {"pickup", "pickups", "pick", "return", "returns", "collection", "backhaul"}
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
    """By the settings for all vehicles."""
    given = {key for key in ("capacity", "max_weight", "max_volume", "vehicles") if settings.get(key) is not None}
    if "max_volume" in given:
        return Measure.VOLUME if len(given) == 1 else Measure.BOTH
    return Measure.WEIGHT if "max_weight" in given else Measure.ANY


def measure_of(vehicles: Table | None, usual: Measure) -> Measure:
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


def _states(header: str, names: set[str], kind: str) -> bool:
    """A unit outranks a name: a daily volume may well be in kg."""
    said, unit = set(words(header)), unit_of(header)
    if said & (_OTHER_WAY | _OF_FUEL) or qualifiers(header).per or (said & _PER_UNIT and not qualifiers(header).period):
        return False
    return unit.kind == kind if unit else bool(said & names)


def beside_a_volume(find: Matcher, main: str, second: str, named: Mapping[str, str]) -> Matcher:
    """A column of volumes is the field `second`, if there is another one for `main`."""

    def find_both(row: Row, suits: Callable[[str, int], bool] | None) -> dict[str, list[int]]:
        taken = set(map(plain, named.values()))
        volumes = [k for k, cell in enumerate(row) if is_volume(str(cell)) and plain(cell) not in taken]
        volumes = [k for k in volumes if second not in named and (suits is None or suits(second, k))]
        found = find(["" if k in volumes else cell for k, cell in enumerate(row)], suits)
        if volumes and {main, "likely", "observed"} & found.keys():
            return found | {second: volumes}
        return find(row, suits) if volumes else found

    return find_both


def amounts_matcher(layout: Layout, main: str, measure: Measure, options: ReadOptions) -> Matcher:
    """For customers or orders, whose amount is the field `main`."""
    named = options.named(layout.name)

    def find(row: Row, suits: Callable[[str, int], bool] | None) -> dict[str, list[int]]:
        found = match(row, layout, named, suits)
        if measure is Measure.ANY or main in named or main not in found:
            return found
        taken = {k for field, columns in found.items() if field != main for k in columns}
        is_wanted, first = is_volume if measure is Measure.VOLUME else is_weight, str(row[found[main][0]])
        is_a_count = bool(_COUNTS.intersection(words(first))) and unit_of(first) is None
        if measure is Measure.VOLUME or is_volume(first) or is_a_count:
            wanted = [k for k, cell in enumerate(row) if is_wanted(str(cell)) and k not in taken]
            found[main] = list(dict.fromkeys([*wanted, *found[main]]))
        return found

    return beside_a_volume(find, main, "volume", named) if measure is Measure.BOTH else find


def pass_over_other_measures(table: Table, main: str, measure: Measure) -> None:
    """Where the vehicles say what fills them, the columns that measure the load in another way cannot matter."""
    is_wanted = is_volume if measure is Measure.VOLUME else is_weight
    if measure is not Measure.ANY and is_wanted(table.headers.get(main, "")):
        rivals = table.rivals.get(main, [])
        units = {column.header: unit_of(column.header) for column in table.unused()}
        amounts = [header for header, unit in units.items() if unit and unit.measures == "amount"]
        table.pass_over([h for h in units if not is_wanted(h) and (h in (*rivals, *amounts) or is_volume(h))])


def match_measures(amounts: Table, has_volumes: bool, vehicles: Table | None) -> None:
    """See to it that a volume is never held against a limit on weight. `has_volumes` if the customers have both."""
    header = amounts.headers.get("demand") or amounts.headers.get("quantity") or ""
    if is_volume(header) and has_volumes:
        raise InputError(
            f"{amounts.name}: {header!r} is a volume, and demand is a weight; name that in columns.quantity"
        )
    if is_volume(header) and vehicles is not None and "max_volume" in vehicles:
        said = f"The column is not used, since {amounts.label} gives volumes and no weights."
        vehicles.note(said, vehicles.headers["capacity"])
        vehicles.alias("max_volume", "capacity")
        vehicles.forget("max_volume")


def volume_per_unit(volume: float, amount: float) -> float | None:
    """None for NaN. Raises InputError for a volume that weighs nothing."""
    if volume > 0 and not amount > 0:
        raise InputError(WEIGHTLESS)
    return None if math.isnan(volume) else volume and volume / amount


def with_volumes_per_order(instance: Instance, as_read: Sequence[Customer], table: Table, orders: Table) -> Instance:
    """Where the orders give weights alone, and the customers volumes alone, which were read as their demands."""
    if is_volume(orders.headers["quantity"]) or "volume" in orders or instance.history is None:
        return instance
    table.note("The column is taken for the volume of each customer's mean order.", table.headers["demand"])
    quantities, customers = instance.history.quantities, []
    means = quantities.sum(axis=0) / np.count_nonzero(quantities, axis=0).clip(1)
    for customer, read, mean in zip(instance.customers, as_read, means.tolist(), strict=True):
        customers.append(
            replace(customer, volume_per_unit=read.demand / mean) if mean else replace(customer, demand=0.0)
        )
    return replace(instance, customers=tuple(customers))
