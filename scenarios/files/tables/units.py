"""The units that headers state, and the factors that make the tables agree in them."""

from collections.abc import Mapping
from typing import NamedTuple

from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError
from scenarios.unit_sizes import KILOMETRES, MINUTES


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
            "s sec secs second seconds seg segundos secondes sekunden seconden": MINUTES["s"],
            "min mins minute minutes minuto minutos minuten minuut": MINUTES["min"],
            "h hr hrs hour hours hora horas heure heures stunde stunden uur uren": MINUTES["h"],
            "days": MINUTES["days"],
        },
    )
    | _units("speed", "speed", {"km/h kmh kph kmph": 1 / 60, "mph": KILOMETRES["mi"] / 60})
    | _units(
        "distance",
        "length",
        {
            "m meter meters metre metres metros": KILOMETRES["m"],
            "km kilometers kilometres kilometer kilometre kilometro kilometros": KILOMETRES["km"],
            "mi mile miles": KILOMETRES["mi"],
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
_OF_A_DEMAND = ("sd", "low", "likely", "likely_to", "high", "distribution", "observed", "probabilities")
PICKUP_FIELDS = {"demand": "pickup"} | {field: f"pickup_{field}" for field in _OF_A_DEMAND}
"""For each field of a demand, the field that says the same about a pickup."""

WINDOW_FIELDS = (("earliest", "latest"), *((f"earliest_{k}", f"latest_{k}") for k in range(2, 13)))
"""The two fields of each time window that a row can have."""

MEASURES = {
    field: measures
    for measures, fields in {
        "time": "earliest latest service_time times max_duration start "
        "service_time_per_unit break_after break_duration working_time",
        "distance": "x y distances max_distance radius distance",
        "amount": "demand likely likely_to observed low high sd quantity capacity",
        "volume": "volume max_volume",
    }.items()
    for field in fields.split()
}
"""What each field measures. Of a table's amounts, the first that states a unit speaks for those that state none."""

MEASURES |= {of_pickup: "amount" for field, of_pickup in PICKUP_FIELDS.items() if field in MEASURES}
MEASURES |= {field: "time" for pair in WINDOW_FIELDS for field in pair}

_USUAL = {"time": "min", "distance": "km"}


class Stated(NamedTuple):
    """A column's unit, or None."""

    field: str
    file: str
    header: str
    unit: Unit | None


def common_unit(measures: str, columns: list[Stated], settled: str | None) -> Unit | None:
    """Return the unit to convert to: the `settled` one, the only one stated, or else the usual one.

    Amounts take the first column's unit, which is that of demand, since a vehicle's capacity is given in it.
    Raises InputError for units that cannot be converted.
    """
    stated = [(file, header, unit) for _, file, header, unit in columns if unit]
    if not stated and not settled:
        return None
    unit = UNITS[settled] if settled else stated[0][2]
    first = "the saved scenario" if settled else f"{stated[0][1]!r} in {stated[0][0]}"
    for file, header, other in stated:
        if other.kind != unit.kind:
            message = (
                f"The column is in {other.name}, but {first} is in {unit.name}. lrpsim cannot convert between them. "
                'Convert one of the two, or set units = "ignore" if the numbers already agree.'
            )
            raise InputError(Diagnostic(message, file=file, column=header))
    alike = all(other == unit for _, _, other in stated)
    return unit if settled or alike or measures not in _USUAL else UNITS[_USUAL[measures]]
