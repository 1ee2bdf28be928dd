"""What each column of a table was taken for, with the settings that would change that."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from scenarios.diagnostics import Choice, Template, field_label
from scenarios.files.planning.rates import PERIODIC, can_hold, with_delivery_days, with_unit
from scenarios.files.tables.columns import TEXT_FIELDS, is_filled, text
from scenarios.files.tables.grids import NUMBERED
from scenarios.files.tables.headers import PAIRS
from scenarios.files.tables.options import PERIODS
from scenarios.files.tables.spellings import number_in
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import UNITS

_EXAMPLES = 3


@dataclass(frozen=True)
class ColumnReport:
    """One column, and the `field`, `unit` and `period` that it was taken for. Each of the three may be None.

    A column without a field may still be used, for example if it says which rows count. `menus` has the choices that
    change the "field", the "unit" and the "period", each by its new value. The field "" ignores the column.
    """

    header: str
    examples: tuple[str, ...]
    is_used: bool
    field: str | None
    unit: str | None
    period: str | None
    menus: dict[str, dict[str, Choice]]

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "menus"}


@dataclass(frozen=True)
class TableReport:
    """One table, such as that of the "customers". `file` is the name by which errors and questions call it.

    `places` has the id and the two coordinates of each row that has them. On the globe, the longitude comes first.
    """

    kind: str
    file: str
    description: str
    columns: tuple[ColumnReport, ...]
    places: tuple[tuple[str, float, float], ...]
    is_geographic: bool

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "file": self.file, "columns": [column.to_dict() for column in self.columns]}


def table_reports(tables: Iterable[Table]) -> tuple[TableReport, ...]:
    """Return a report for each kind of table. If a table was read several times, the last reading counts."""
    return tuple(map(_table_report, {table.layout.name: table for table in tables}.values()))


def _table_report(table: Table) -> TableReport:
    is_square = table.layout.fields is PAIRS.fields and "to" not in table.headers
    columns = () if is_square else tuple(_column_report(table, k) for k in range(len(table.all_headers)))
    is_geographic = "lat" in table
    axes = (map(number_in, table.cells.get(axis, ())) for axis in (("lon", "lat") if is_geographic else "xy"))
    rows = zip(table.ids(), *axes, strict=False)
    places = tuple((id_, x, y) for id_, x, y in rows if x is not None and y is not None)
    return TableReport(table.layout.name, table.name, table.description, columns, places, is_geographic)


def _column_report(table: Table, position: int) -> ColumnReport:
    header = table.all_headers[position]
    fields = [field for field in table.layout.fields if table.headers.get(field) == header]
    field = next((pair for pair in ("point", "window") if pair in fields), fields[0] if fields else None)
    cells = (row[position] for row in table.first_rows if position < len(row))
    examples = tuple(text(cell)[:40] for cell in islice(filter(is_filled, cells), _EXAMPLES))
    is_used = bool(fields) or header in table.read_elsewhere
    header = header or f"{NUMBERED}{position + 1}"
    menus = {"field": _field_menu(table, header, fields)}
    if field is None or field in TEXT_FIELDS:
        return ColumnReport(header, examples, is_used, field, None, None, menus)
    stated = table.qualifiers(field)
    unit = stated.per or stated.unit
    for name, other in {unit.name: unit for unit in UNITS.values()}.items():
        if can_hold(f"figure ({name})", field):
            is_a_rate = can_hold(f"figure (per {name})", field)
            written = with_unit(replace(stated, per=other, unit=None)) if is_a_rate else with_unit(stated, unit=other)
            menus.setdefault("unit", {})[name] = table.stating(f"it is in {written}", written, field)
    for period in ("day", *PERIODS) if field in PERIODIC.get(table.layout.name, ()) else ():
        meaning, days = with_delivery_days(f"it is per {period}", [period], table.options)
        menus.setdefault("period", {})[period] = table.stating(meaning, with_unit(stated, period), field, **days)
    if stated.multiple == 1 and "period" in menus:
        unit_text = f"FACTOR {with_unit(stated)}".strip()
        scaled = table.stating("its numbers are multiplied by FACTOR (put in the number)", unit_text, field)
        menus.setdefault("unit", {})["factor"] = Template.of(scaled)
    taken_per = stated.period or ("day" if "period" in menus else None)
    return ColumnReport(header, examples, is_used, field, unit.name if unit else None, taken_per, menus)


def _field_menu(table: Table, header: str, fields: list[str]) -> dict[str, Choice]:
    """Return the choices of a field for a column that now holds these `fields`."""
    kind = table.layout.name
    released = {field: "" for field in fields if field in table.named}
    in_use = {"ignore_columns": {kind: {header: False}}} if header in table.options.ignored(kind) else {}
    menu = {
        field: table.taking(f"it holds the {field_label(field)}", released | {field: header}, **in_use)
        for field in table.layout.fields
    }
    return menu | {"": table.taking("the column does not matter", released, ignore_columns={kind: {header: True}})}
