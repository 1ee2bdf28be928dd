"""Units and periods that a table states outside its headers: in a column of their own, or in a title."""

import math
from collections import Counter
from itertools import pairwise

from scenarios.diagnostics import Choice
from scenarios.errors import some
from scenarios.files.planning.fuzzy_cells import AMOUNT_FIELDS, CORNERS
from scenarios.files.planning.rates import PERIODIC, SPREAD, days_in, with_delivery_days
from scenarios.files.tables.columns import is_filled
from scenarios.files.tables.headers import plain
from scenarios.files.tables.pairs import figure_in
from scenarios.files.tables.qualifiers import Qualifiers, qualifiers, stated_in, unit_of, word_set, words
from scenarios.files.tables.rows import HEAD_ROWS
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import MEASURES, UNITS
from scenarios.files.tables.unused import OF_BILLING, Unused

_UNIT_WORDS = word_set(
    "unit units uom unidad unidade unite einheit eenheid period periodo periode per frequency basis currency"
)
_PRICED = ("cost", "standing_cost", "unit_cost", "distance_cost", "time_cost")


def apply_stated_units(table: Table) -> None:
    """Apply the columns of units that `unit_columns` names or that leave no doubt, and ask about the others."""
    for field in [field for field in table.cells if field in MEASURES or field == "speed"]:
        _take_units_out_of_cells(table, field)
    for field, header in list(table.headers.items()):
        if table.options.unit_columns.get(header) in table.all_headers and field in table:
            _convert_rows(table, field, table.options.unit_columns[header])
    if table.options.units == "ignore":
        return
    for column in table.unused():
        if _settle_column(table, column):
            table.pass_over([column.header])
    for title in table.titles:
        _ask_about_the_title(table, title)


def _take_units_out_of_cells(table: Table, field: str) -> None:
    """Read a column of cells such as "15 min" as numbers, if all cells have the same unit."""
    cells = table.cells[field]
    if not any(map(figure_in, cells[:HEAD_ROWS])):
        return
    figures = {index: figure_in(cell) for index, cell in enumerate(cells) if is_filled(cell) and cell not in (0, "0")}
    units = {unit_of(f"figure ({figure[1]})") if figure else None for figure in figures.values()}
    if len(units) == 1 and (unit := units.pop()) and table.qualifiers(field).unit in (None, unit):
        table.stated[field] = unit.name
        for index, figure in figures.items():
            cells[index] = figure and figure[0]


def _is_known(stated: Qualifiers) -> bool:
    """Say whether a text states a unit, a period, a currency or a multiple, and nothing unknown."""
    return not stated.unread and bool(stated.unit or stated.period or stated.currency or stated.multiple != 1)


def _fields_for(table: Table, stated: Qualifiers) -> list[str]:
    """Return the fields that could be in this unit, period or currency."""
    fields = [field for field in table.cells if field in table.layout.fields and field not in SPREAD]
    fields += [names["likely"] for names in AMOUNT_FIELDS if names["likely"] in table and names["demand"] not in table]
    if stated.unit:
        return [field for field in fields if MEASURES.get(field) == stated.unit.measures and not table.has_clock(field)]
    if stated.currency:
        return [field for field in fields if field in _PRICED]
    return [field for field in fields if field in PERIODIC.get(table.layout.name, ())]


def _settle_column(table: Table, column: Unused) -> bool:
    """Apply or ask about a column of units. Returns False if it is no such column."""
    are_quantities = column.holds_figures and not column.words & _UNIT_WORDS  # such as "15 min"
    if column.holds_numbers or are_quantities or column.words & OF_BILLING:
        return False
    header_words = column.words - {"of", "measure", "measurement", "in", "de"}
    if plain(column.header).endswith(("uom", "einheit")) or column.header == "ME":
        header_words = frozenset(["unit"])
    is_called_unit = bool(header_words & _UNIT_WORDS) and not column.only_describes
    values = [value for value, _ in column.values.most_common() if value]
    are_units = bool(values) and all(_is_known(stated_in(value)) for value in values)
    if are_units and (is_called_unit or max(map(len, values)) > 1):  # single letters may as well be sizes or classes
        _settle_known_units(table, column.header, values, header_words - _UNIT_WORDS, is_called_unit)
        return True
    are_addresses = any(sign.isdigit() for sign in "".join(map(str, column.sample)).replace("m3", ""))
    if is_called_unit and header_words <= _UNIT_WORDS and len(values) != 1 and not are_addresses:
        message = f"The rows are in different units, such as {some(values or column.sample, 4)}"
        message += ", which lrpsim cannot convert. Convert them to one unit."
        table.ask_about_column(column.header, message, if_ignored="the numbers can be taken as they stand")
        return True
    return False


def _settle_known_units(
    table: Table, header: str, values: list[str], subject: frozenset[str], is_called_unit: bool
) -> None:
    """Apply a column of units if it can only mean one field, and ask otherwise.

    `values` are the units, the most frequent first. `subject` is the rest of the header, as "weight" in `weight_unit`.
    """
    stated = [stated_in(value) for value in values]
    fields = _fields_for(table, stated[0])
    fields = [field for field in fields if subject.intersection(words(table.headers[field]))] or fields
    is_uniform = len({(one.unit, one.period, one.currency, one.multiple) for one in stated}) == 1
    if is_uniform:
        fields = [field for field in fields if not _is_settled(table, field, stated[0])]
    if not fields:
        return
    own = table.qualifiers(fields[0])
    if is_uniform and is_called_unit and len(fields) == 1 and not (stated[0].period or own.unit or own.period):
        _convert_rows(table, fields[0], header)
        return
    choices = _choices(table, header, stated, fields)
    message = f"The column states units or periods ({some(values)}). "
    message += "Which numbers do they apply to?" if choices else "lrpsim cannot convert them, so convert them to one."
    table.ask_about_column(header, message, *choices, if_ignored="all numbers can be taken as they stand")


def _is_settled(table: Table, field: str, stated: Qualifiers) -> bool:
    """Say whether a setting gives a field's unit, or the field is taken in the `stated` unit and period anyway."""
    own = table.qualifiers(field)
    agrees = stated.unit in (None, own.unit) and stated.period in (None, own.period or "day")
    agrees = agrees and stated.multiple in (1, own.multiple) and stated.currency in (None, own.currency)
    return agrees or table.unit_setting(field) is not None


def _each_and_all(fields: list[str]) -> list[list[str]]:
    """Return the selections to offer: each field alone, and then all fields together."""
    singles = [[field] for field in fields]
    return [*singles, fields] if len(fields) > 1 else singles


def _choices(table: Table, header: str, stated: list[Qualifiers], fields: list[str]) -> list[Choice]:
    """Return the choices of fields for a column of units. There are none if its units cannot be converted."""
    if len({(one.unit and one.unit.kind, one.currency) for one in stated}) > 1:
        return []
    periods = [one.period for one in stated]
    units = list(dict.fromkeys(one.unit.name for one in stated if one.unit))
    choices = []
    for chosen in _each_and_all(fields):
        headers = [table.headers[field] for field in chosen]
        meaning, days = with_delivery_days(f"they apply to {some(headers)}", periods, table.options)
        settings = {"unit_columns": dict.fromkeys(headers, header), **days}
        if len(units) < 2:
            choices.append(Choice(meaning, settings))
            continue
        for unit in units:
            choices.append(table.stating(f"{meaning}, and your other figures are in {unit}", unit, *chosen, **settings))
    return choices


def _convert_rows(table: Table, field: str, header: str) -> None:
    """Bring each row of a field to one unit: that of `column_units`, or else the most frequent one."""
    table.read_by_other_means([header])
    cells = table.other_texts(header)
    table.stated[field] = next((value for value, _ in Counter(cells).most_common() if value), "")
    common = table.qualifiers(field)
    factors = {value: _factor(table, field, stated_in(value), common) for value in set(cells)}
    for index in (index for index, cell in enumerate(cells) if math.isnan(factors[cell])):
        table.problem(index, field, f"its unit {cells[index]!r} in {header!r} cannot be converted to the others")
    fields = [field]
    for names in AMOUNT_FIELDS:
        if field in (names["demand"], names["likely"]):  # the spread of an amount is in the amount's unit
            fields += [names[other] for other in ("sd", *CORNERS) if names[other] in table and names[other] != field]
    if set(factors.values()) != {1.0}:
        for converted in fields:
            numbers = table.numbers(converted) * [factors[cell] for cell in cells]
            table.cells[converted] = ["" if math.isnan(number) else number for number in numbers.tolist()]
    table.note(f"Each row is in the unit that the column {header!r} gives.", table.headers[field])


def _factor(table: Table, field: str, own: Qualifiers, common: Qualifiers) -> float:
    """Return what turns a number in its `own` unit and period into the `common` ones, or NaN."""
    kinds = {(stated.unit and stated.unit.kind, stated.currency) for stated in (own, common)}
    if not _is_known(own) or len(kinds) > 1:
        return math.nan
    sizes = own.unit.size / common.unit.size if own.unit and common.unit else 1.0
    days = days_in(table, field, common.period) / days_in(table, field, own.period)
    return sizes * days * own.multiple / common.multiple


def _stated_in_title(title: str) -> list[str]:
    """Return the multiple, the unit and the period that a title states, each as `column_units` takes it."""
    stated = qualifiers(title)
    title_words = words(title)
    multiple = 1e3 if {"thousand", "thousands"} & set(title_words) else stated.multiple
    multiples = [f"{multiple:.0f}"] if multiple > 1 else []
    units = [word for before, word in pairwise(title_words) if before in ("in", "en", "em") and word in UNITS]
    if stated.unit and title.endswith(")"):
        units.append(stated.unit.name)
    periods = [] if stated.period in (None, "day") else [f"per {stated.period}"]
    return multiples + units[:1] + periods


def _ask_about_the_title(table: Table, title: str) -> None:
    """Ask which fields a title's unit or period applies to, unless the table settles that itself."""
    by_field: dict[str, list[str]] = {}
    for written in _stated_in_title(title):
        stated = stated_in(written)
        fields = [] if stated.period and "date" in table else _fields_for(table, stated)  # the dates show the period
        has_a_unit = stated.unit and any(table.unit(field, stated.unit.measures) for field in fields)
        if not has_a_unit and not any(_is_settled(table, field, stated) for field in fields):
            for field in fields:
                by_field.setdefault(field, []).append(written)
    if not by_field:
        return
    message = f"The title or sheet name {title!r} states a unit or a period. Which numbers does it apply to?"
    kind = table.layout.name
    if kind in by_field:  # a square matrix has no header to state a unit for
        units = dict.fromkeys((UNITS[by_field[kind][0]].name, "min" if kind == "times" else "km"))
        table.ask(message, *(Choice(f"the matrix is in {unit}", {f"{kind}_unit": unit}) for unit in units))
        return
    choices = []
    for chosen in _each_and_all(list(by_field)):
        units_of = {table.headers[field]: " ".join(by_field[field]) for field in chosen}
        meaning, days = with_delivery_days(f"it applies to {some(units_of)}", [qualifiers(title).period], table.options)
        choices.append(Choice(meaning, table.with_units(units_of) | days))
    table.ask(message, *choices, table.stating("all numbers can be taken as they stand", "", *by_field))
