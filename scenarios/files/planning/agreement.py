"""Making an input's tables agree in their units, and saying what was done."""

from collections.abc import Iterator, Mapping, Sequence

from scenarios.files.planning.rates import settle_rates
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import MEASURES, Stated, common_unit

_IN_THE_SAME_UNIT = {"amount": "the vehicle's capacity", "volume": "the setting max_volume"}


def settle_units(tables: Sequence[Table], settled: Mapping[str, str]) -> dict[str, str]:
    """Set each table's factors. Gives the unit of each measure that has one, those already `settled` among them."""
    units = dict(settled)
    for table in tables:
        if table.options.times_unit or any(map(table.has_clock, table.cells)):
            units.setdefault("time", "min")
        if table.options.distances_unit:
            units.setdefault("distance", "km")
    for measures in dict.fromkeys(MEASURES.values()):
        columns = [(table, column) for table in tables for column in _columns(table, measures)]
        if not (unit := common_unit(measures, [column for _, column in columns], units.get(measures))):
            continue
        units[measures] = unit.name
        for table, (field, where, stated) in columns:
            if measures == "time":
                table.clock_factor = 1 / unit.size
            if stated and stated != unit:
                table.factors[field] = stated.size / unit.size
                if (
                    field in ("times", "distances") and not table.qualifiers(field).unit
                ):  # just what the setting asks for
                    continue
                if field == "service_time" and not table.qualifiers(field).unit:
                    way = f'if it is in {unit.name}, set column_units."{table.headers[field]}" = "{unit.name}"'
                    table.doubt(f"{where} is taken to be in {stated.name} too, by times_unit; {way}")
                    continue
                also = _IN_THE_SAME_UNIT.get(measures, "speeds, costs and other settings")
                table.doubt(f"{where} is converted from {stated.name} to {unit.name}; give {also} in {unit.name} too")
        unstated = [(table, column.where) for table, column in columns if not column.unit]
        if measures == "time" and unit.name != "min":  # where nothing is said, people mostly mean minutes
            for table, where in unstated:
                table.doubt(f"{where} states no unit, and is taken to be in {unit.name} as the other times are")
    settle_rates(tables, units)
    return units


def _columns(table: Table, measures: str) -> Iterator[Stated]:
    fields = [field for field, measure in MEASURES.items() if measure == measures and field in table]
    units = {field: table.unit(field, measures) for field in fields}
    first = next(filter(None, units.values()), None) if measures == "amount" else None
    for field in fields:
        yield Stated(field, f"{table.label}, column {table.headers[field]!r},", units[field] or first)
