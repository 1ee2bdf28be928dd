"""Tables that give both a weight and a volume. The vehicles say which of them count."""

import math
from collections.abc import Callable
from enum import Enum, auto

from scenarios.errors import InputError
from scenarios.files.tables.header_words import match, unit_of, words
from scenarios.files.tables.headers import Layout, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import Row
from scenarios.files.tables.table import Matcher, Table
from scenarios.files.tables.units import UNITS

_VOLUME_WORDS, _WEIGHT_WORDS = {"volume", "vol", "cube"}, {"weight", "payload", "mass"}
_PER_UNIT = {"per", "unit", "cost", "price", "rate"}
_OTHER_WAY = {"pickup", "pickups", "pick", "return", "returns", "collection", "backhaul"}


class Measure(Enum):
    """What fills a vehicle: whatever demand is given in, its weight, or also its volume."""

    ANY = auto()
    WEIGHT = auto()
    BOTH = auto()


def measure_of(vehicles: Table | None, has_max_volume: bool) -> Measure:
    if has_max_volume or (vehicles is not None and "max_volume" in vehicles):
        return Measure.BOTH
    return Measure.WEIGHT if vehicles is not None and is_weight(vehicles.headers["capacity"]) else Measure.ANY


def is_volume(header: str) -> bool:
    return _states(header, _VOLUME_WORDS, "volume")


def is_weight(header: str) -> bool:
    return _states(header, _WEIGHT_WORDS, "mass")


def _states(header: str, names: set[str], kind: str) -> bool:
    """A unit outranks a name: a daily volume may well be in kg."""
    said, unit = set(words(header)), UNITS.get(unit_of(header) or "")
    if said & _OTHER_WAY or (said & _PER_UNIT and "day" not in said):
        return False
    return unit.kind == kind if unit else bool(said & names)


def beside_a_volume(find: Matcher, main: str, second: str, options: ReadOptions) -> Matcher:
    """A column of volumes is the field `second`, if there is another one for `main`."""

    def find_both(row: Row, suits: Callable[[str, int], bool] | None) -> dict[str, list[int]]:
        named = {plain(name) for name in options.columns.values()}
        volumes = [k for k, cell in enumerate(row) if is_volume(str(cell)) and plain(cell) not in named]
        volumes = [k for k in volumes if second not in options.columns and (suits is None or suits(second, k))]
        found = find(["" if k in volumes else cell for k, cell in enumerate(row)], suits)
        if volumes and {main, "likely", "observed"} & found.keys():
            return found | {second: volumes}
        return find(row, suits) if volumes else found

    return find_both


def amounts_matcher(layout: Layout, main: str, measure: Measure, options: ReadOptions) -> Matcher:
    """For customers or orders, whose amount is the field `main`."""

    def find(row: Row, suits: Callable[[str, int], bool] | None) -> dict[str, list[int]]:
        found = match(row, layout, options.columns, suits)
        if measure is Measure.ANY or main in options.columns or main not in found:
            return found
        taken = {k for field, columns in found.items() if field != main for k in columns}
        weights = [k for k, cell in enumerate(row) if is_weight(str(cell)) and k not in taken]
        if is_volume(str(row[found[main][0]])):
            found[main] = list(dict.fromkeys([*weights, *found[main]]))
        return found

    return beside_a_volume(find, main, "volume", options) if measure is Measure.BOTH else find


def match_measures(amounts: Table, has_volumes: bool, vehicles: Table | None) -> None:
    """See to it that a volume is never held against a limit on weight. `has_volumes` if the customers have both."""
    header = amounts.headers.get("demand") or amounts.headers.get("quantity") or ""
    if is_volume(header) and has_volumes:
        raise InputError(
            f"{amounts.name}: {header!r} is a volume, and demand is a weight; name that in columns.quantity"
        )
    if is_volume(header) and vehicles is not None and "max_volume" in vehicles:
        unused = f"the column {vehicles.headers['capacity']!r} is not used"
        vehicles.doubt(f"{vehicles.label}: {unused}, since {amounts.label} gives volumes and no weights")
        vehicles.alias("max_volume", "capacity")
        vehicles.forget("max_volume")


def volume_per_unit(volume: float, amount: float) -> float | None:
    """None for NaN. Raises InputError for a volume that weighs nothing."""
    if volume > 0 and not amount > 0:
        raise InputError("a volume needs a weight above 0, since the two move together")
    return None if math.isnan(volume) else volume and volume / amount
