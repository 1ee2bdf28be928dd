"""Periods, rates and multiples in headers. All figures become daily ones, in the scenario's units."""

import math
from collections.abc import Callable, Mapping, Sequence

from scenarios.errors import InputError, some
from scenarios.files.tables.columns import TEXT_FIELDS
from scenarios.files.tables.qualifiers import ANY_UNIT, qualifiers, word_set, words
from scenarios.files.tables.rows import Row
from scenarios.files.tables.table import Matcher, Table
from scenarios.files.tables.units import MEASURES, UNITS, Unit

_PRICES = word_set(
    "cost costs rate price wage pay costo coste precio tarifa custo preco cout prix tarif "
    "kosten preis lohn prijs tarief"
)
_SURCHARGES = word_set("overtime waiting wait idle late lateness penalty delay holding storage inventory")
_RATE_OF = {"distance_cost": "distance", "time_cost": "time", "unit_cost": "amount", "service_time_per_unit": "amount"}
_SPREAD = ("sd", "low", "likely", "high", "observed", "volume")
_PERIODIC = {"customers": ("demand", *_SPREAD), "depots": ("capacity", "cost"), "vehicles": ("cost",)}


def _priced_by(header: str) -> Unit | None:
    """The unit that a price is for, also where no word says "per", as in `cost_km`."""
    stated = qualifiers(header)
    if not (stated.currency or _PRICES.intersection(words(header))):
        return None
    return stated.per or (stated.unit if stated.unit and stated.unit.measures != "amount" else None)


def with_prices(find: Matcher, fields: Sequence[str], named: Mapping[str, str]) -> Matcher:
    """A price per km, per hour or per tonne is the one of these `fields` that it suits, however it is called."""

    def find_all(row: Row, suits: Callable[[str, int], bool] | None) -> dict[str, list[int]]:
        units = {
            k: unit for k, cell in enumerate(row) if cell not in named.values() and (unit := _priced_by(str(cell)))
        }
        found = find(["" if k in units else cell for k, cell in enumerate(row)], suits)
        for field in (field for field in fields if field not in named):
            columns = [k for k, unit in units.items() if unit.measures == _RATE_OF[field]]
            if columns := [k for k in columns if not _SURCHARGES.intersection(words(str(row[k])))]:
                found[field] = found.get(field, []) + columns
        return found

    return find_all


def settle_rates(tables: Sequence[Table], units: Mapping[str, str]) -> None:
    """Add to each table's factors. Raises InputError where a figure cannot be converted."""
    currencies: dict[str, str] = {}
    for table in tables:
        for field in (f for f in table.cells if f in table.layout.fields and (f not in TEXT_FIELDS or f == "observed")):
            stated, where = table.qualifiers(field), f"{table.label}, column {table.headers[field]!r},"
            factor = _multiple(table, field) * _per_day(table, field, where) * _per_unit(table, field, where, units)
            table.factors[field] = table.factors.get(field, 1) * factor
            unread = stated.unread + ([stated.unit.name] if stated.unit and not _suits(stated.unit, field) else [])
            if unread:
                table.doubt(f"{where} is taken as it stands, without {some(unread)}; {_way_on(table, field)}")
            if stated.multiple != 1:
                table.doubt(f"{where} is multiplied by {stated.multiple:,.10g}")
            if stated.currency:
                currencies.setdefault(stated.currency.upper(), where)
    if len(currencies) > 1:
        tables[0].doubt(
            f"currencies are not converted, and {' and '.join(f'{w} is in {c}' for c, w in currencies.items())}"
        )


def _suits(unit: Unit, field: str) -> bool:
    return (MEASURES.get(field) or _RATE_OF.get(field)) in (unit.measures, unit.kind)


def _way_on(table: Table, field: str) -> str:
    return f'column_units."{table.headers[field]}" says what it is in, and "" that it needs no conversion'


def _leading(table: Table, field: str) -> str:
    """A demand's other figures are in its period and its multiple, unless they state their own."""
    stated = table.qualifiers(field)
    follows = field in _SPREAD and not stated.period and stated.multiple == 1
    return next((other for other in ("demand", "likely") if follows and other in table), field)


def _multiple(table: Table, field: str) -> float:
    return table.qualifiers(field if field == "volume" else _leading(table, field)).multiple


def _per_day(table: Table, field: str, where: str) -> float:
    """A standard deviation is taken to be that of a sum of independent days."""
    period, options = table.qualifiers(_leading(table, field)).period, table.options
    if period is None or (period == "day" and field not in _RATE_OF):
        return 1.0
    if field not in _PERIODIC.get(table.layout.name, ()):
        raise InputError(f"{where} is per {period}, which its field {field} cannot be; {_way_on(table, field)}")
    setting = "days_per_week" if period in ("week", "fortnight") else "days_per_year"
    if (days := getattr(options, setting)) is None:
        raise InputError(
            f"{where} is per {period}, and lrpsim plans a day; set {setting} to the number of delivery days"
        )
    days *= {"fortnight": 2, "month": 1 / 12, "quarter": 1 / 4}.get(period, 1)
    divisor = math.sqrt(days) if field == "sd" else days
    table.doubt(f"{where} is per {period}, and is divided by {divisor:.4g}; figures without a period are taken per day")
    return 1 / divisor


def _per_unit(table: Table, field: str, where: str, units: Mapping[str, str]) -> float:
    stated, measures = table.qualifiers(field), _RATE_OF.get(field)
    per = stated.per or (stated.unit if field.endswith("_cost") else None)
    if stated.unread_rate or (stated.per and stated.per.measures != measures):
        of = stated.unread_rate or (per and per.name)
        raise InputError(f"{where} is per {of}, which its field {field} cannot be; {_way_on(table, field)}")
    if per is None or per is ANY_UNIT or per.measures != measures:
        return 1 / stated.count
    unit = UNITS.get(units.get(per.measures, "min" if measures == "time" else ""), per)
    if unit.kind != per.kind:
        raise InputError(f"{where} is per {per.name}, but demand is in {unit.name}; {_way_on(table, field)}")
    if measures == "time" and "time" not in units:
        table.doubt(f"{where} is converted as if times were minutes, which no header says; times_unit settles it")
    elif measures == "amount" and "amount" not in units:
        table.doubt(f"{where} is per {per.name}, so demand is taken to be in that; column_units can say otherwise")
    elif measures != "time" and (unit != per or stated.count != 1):
        rate = per.name if stated.count == 1 else f"{stated.count:g} {per.name}"
        table.doubt(f"{where} is converted from {rate} to {unit.name}")
    return unit.size / per.size / stated.count
