"""The units that headers state, and the factors that make the tables agree in them."""

from collections.abc import Mapping
from typing import NamedTuple

from scenarios.errors import InputError


class Unit(NamedTuple):
    """`size` is in minutes, km, kg or m³. Amounts of different `kind`, such as pallets and kg, cannot be converted."""

    name: str
    measures: str
    kind: str
    size: float


def _units(measures: str, kind: str, sizes: Mapping[str, float]) -> dict[str, Unit]:
    return {
        word: Unit(names.split()[0], measures, kind, size) for names, size in sizes.items() for word in names.split()
    }


_COUNTED = (
    "pallets pallet palets palettes paletten paletes",
    "cases case",
    "boxes box cajas caixas",
    "cartons",
    "crates",
    "units pcs pieces unidades unites stuck stuks",
)
UNITS = (
    _units(
        "time",
        "time",
        {
            "s sec secs second seconds seg segundos secondes sekunden seconden": 1 / 60,
            "min mins minute minutes minuto minutos minuten minuut": 1,
            "h hr hrs hour hours hora horas heure heures stunde stunden uur uren": 60,
            "days": 1440,
        },
    )
    | _units("speed", "speed", {"km/h kmh kph kmph": 1 / 60, "mph": 1.609344 / 60})
    | _units(
        "distance",
        "length",
        {
            "m meter meters metre metres metros": 0.001,
            "km kilometers kilometres kilometer kilometre kilometro kilometros": 1,
            "mi mile miles": 1.609344,
        },
    )
    | _units(
        "amount",
        "mass",
        {"kg kgs kilograms kilos": 1, "t tonne tonnes tonelada toneladas tonnen": 1000, "lb lbs pounds": 0.45359237},
    )
    | _units(
        "amount",
        "volume",
        {"m3 cbm": 1, "litres liters l litros liter dm3": 0.001, "hl": 0.1, "ft3 cuft": 0.028316846592, "cm3": 1e-6},
    )
    | {word: unit for names in (*_COUNTED, "tons ton") for word, unit in _units("amount", names, {names: 1}).items()}
)
MEASURES = {
    field: measures
    for measures, fields in {
        "time": "earliest latest service_time times max_duration start "
        "service_time_per_unit break_after break_duration",
        "distance": "x y distances max_distance radius",
        "amount": "demand likely observed low high sd quantity capacity",
        "volume": "volume max_volume",
    }.items()
    for field in fields.split()
}
"""What each field measures. Of a table's amounts, the first that states a unit speaks for those that state none."""

_USUAL = {"time": "min", "distance": "km"}


class Stated(NamedTuple):
    """A column's unit, or None. `where` names the column."""

    field: str
    where: str
    unit: Unit | None


def common_unit(measures: str, columns: list[Stated], settled: str | None) -> Unit | None:
    """Return the unit to convert to: the `settled` one, the only one stated, or else the usual one.

    Amounts take the first column's unit, which is that of demand, since a vehicle's capacity is given in it.
    Raises InputError for units that cannot be converted.
    """
    stated = [(where, unit) for _, where, unit in columns if unit]
    if not stated and not settled:
        return None
    first, unit = ("the saved scenario", UNITS[settled]) if settled else stated[0]
    for where, other in stated:
        if other.kind != unit.kind:
            raise InputError(
                f"{where} is in {other.name}, but {first} is in {unit.name}, and lrpsim cannot convert between them. "
                "Convert one of the two, or set units = ignore if the numbers already agree."
            )
    alike = all(other == unit for _, other in stated)
    return unit if settled or alike or measures not in _USUAL else UNITS[_USUAL[measures]]
