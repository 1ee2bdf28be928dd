"""Making an input's tables agree in their units, and saying what was done."""

from collections.abc import Iterator, Mapping, Sequence

from scenarios.files.planning.rates import settle_rates
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import MEASURES, Stated, Unit, common_unit
from scenarios.inquiry import carrying_on

_IN_THE_SAME_UNIT = {"amount": "the setting capacity", "volume": "the setting max_volume"}
_DEMANDS = ("demand", "likely", "observed", "quantity", "pickup")


def settle_units(tables: Sequence[Table], settled: Mapping[str, str]) -> dict[str, str]:
    """Set each table's factors. Returns the unit of each measure that has one, those already `settled` among them."""
    units = dict(settled)
    for table in tables:
        if table.options.times_unit or any(map(table.has_clock, table.cells)):
            units.setdefault("time", "min")
        if table.options.distances_unit:
            units.setdefault("distance", "km")
    for measures in dict.fromkeys(MEASURES.values()):
        columns = [(table, column) for table in tables for column in _columns(table, measures)]
        unit = None
        with carrying_on():
            unit = common_unit(measures, [column for _, column in columns], units.get(measures))
        if unit is None:
            continue
        units[measures] = unit.name
        others = list(dict.fromkeys(column.unit for _, column in columns if column.unit and column.unit != unit))
        for table, (field, _, _, stated) in columns:
            if measures == "time":
                table.clock_factor = 1 / unit.size
            if stated is None:
                _ask_if_unclear(table, field, unit, others)
            elif stated != unit:
                table.factors[field] = stated.size / unit.size
                message = f"The numbers are converted from {stated.name} to {unit.name}"
                message += f", which is also the unit of {_IN_THE_SAME_UNIT.get(measures, 'the settings')}."
                table.note(message, table.headers[field])
    settle_rates(tables, units)
    return units


def _columns(table: Table, measures: str) -> Iterator[Stated]:
    """Yield the columns of one measure. An amount without a unit takes that of the table's first amount."""
    fields = [field for field, measure in MEASURES.items() if measure == measures and field in table]
    units = {field: table.unit(field, measures) for field in fields}
    first = next(filter(None, units.values()), None) if measures == "amount" else None
    for field in fields:
        yield Stated(field, table.label, table.headers[field], units[field] or first)


def _ask_if_unclear(table: Table, field: str, unit: Unit, others: list[Unit]) -> None:
    """Ask about a column without a unit, if times are not in the usual minutes or if amounts are in several units."""
    if unit.measures == "time" and unit.name != "min":
        names = [unit.name, "min"]
    elif field in _DEMANDS and others and table.layout.name == "customers":
        names = [unit.name, *(other.name for other in others)]
    else:
        return
    if table.unit_setting(field) is None:
        choices = (table.stating(f"it is in {name}", name, field) for name in names)
        message = f"The column states no unit, and other columns are in {' and '.join(n for n in names if n != 'min')}."
        table.ask(message, *choices, column=table.headers[field])
