"""Units and periods that a table states outside its headers: in a column of their own, or in a title."""

import math
from collections import Counter
from itertools import pairwise

from scenarios.diagnostics import Choice
from scenarios.errors import some
from scenarios.files.planning.rates import PERIODIC, SPREAD, days_in, days_needed
from scenarios.files.tables.headers import plain
from scenarios.files.tables.qualifiers import Qualifiers, qualifiers, stated_in, word_set, words
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import MEASURES, UNITS
from scenarios.files.tables.unused import OF_BILLING, Unused

_UNIT_WORDS = word_set(
    "unit units uom unidad unidade unite einheit eenheid period periodo periode per frequency basis currency"
)
_PRICED = ("cost", "unit_cost", "distance_cost", "time_cost")


def apply_stated_units(table: Table) -> None:
    """Apply the columns of units that `unit_columns` names or that leave no doubt, and ask about the others."""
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


def _is_known(stated: Qualifiers) -> bool:
    return not stated.unread and bool(stated.unit or stated.period or stated.currency or stated.multiple != 1)


def _fields_for(table: Table, stated: Qualifiers) -> list[str]:
    """Return the fields that could be in this unit, period or currency."""
    fields = [field for field in table.cells if field in table.layout.fields and field not in SPREAD]
    fields += ["likely"] if "likely" in table and "demand" not in table else []
    if stated.unit:
        return [field for field in fields if MEASURES.get(field) == stated.unit.measures and not table.has_clock(field)]
    if stated.currency:
        return [field for field in fields if field in _PRICED]
    return [field for field in fields if field in PERIODIC.get(table.layout.name, ())]


def _settle_column(table: Table, column: Unused) -> bool:
    """Apply or ask about a column of units. Returns False if it is no such column."""
    if column.holds_numbers or column.words & OF_BILLING:
        return False
    header = column.header
    values = [value for value, _ in column.values.most_common() if value]
    own_words = column.words - {"of", "measure", "measurement", "in", "de"}
    if plain(header).endswith(("uom", "einheit")) or header == "ME":
        own_words = frozenset(["unit"])
    is_named_so = bool(own_words & _UNIT_WORDS) and not column.only_describes
    stated = [stated_in(value) for value in values]
    if not (values and all(map(_is_known, stated)) and (is_named_so or max(map(len, values)) > 1)):
        are_addresses = any(sign.isdigit() for sign in "".join(map(str, column.sample)).replace("m3", ""))
        is_unclear = is_named_so and own_words <= _UNIT_WORDS and len(values) != 1 and not are_addresses
        if is_unclear:
            said = f"The rows are in different units, such as {some(values or column.sample, 4)}"
            alike = table.ignoring(header, meaning="the numbers can be taken as they stand")
            table.ask(f"{said}, which lrpsim cannot convert. Convert them to one unit.", alike, column=header)
        return is_unclear
    fields = _fields_for(table, stated[0])
    fields = [field for field in fields if own_words & set(words(table.headers[field])) - _UNIT_WORDS] or fields
    is_uniform = len({(one.unit, one.period, one.currency, one.multiple) for one in stated}) == 1
    if is_uniform:
        fields = [field for field in fields if table.unit_setting(field) is None and not _says(table, field, stated[0])]
    if not fields:
        return True
    is_free = not (table.qualifiers(fields[0]).unit or table.qualifiers(fields[0]).period)
    if is_uniform and is_named_so and not stated[0].period and len(fields) == 1 and is_free:
        _convert_rows(table, fields[0], header)
        return True
    choices = _choices(table, header, values, fields)
    said = f"The column states units or periods ({some(values)}). "
    said += "Which numbers do they apply to?" if choices else "lrpsim cannot convert them, so convert them to one."
    table.ask(said, *choices, table.ignoring(header, meaning="all numbers can be taken as they stand"), column=header)
    return True


def _says(table: Table, field: str, stated: Qualifiers) -> bool:
    """Say whether a field is taken in this unit and period anyway."""
    own = table.qualifiers(field)
    agrees = stated.unit in (None, own.unit) and stated.period in (None, own.period or "day")
    return agrees and stated.multiple in (1, own.multiple) and stated.currency in (None, own.currency)


def _choices(table: Table, header: str, values: list[str], fields: list[str]) -> list[Choice]:
    stated = [stated_in(value) for value in values]
    if len({(one.unit and one.unit.kind, one.currency) for one in stated}) > 1:
        return []
    needs = [days_needed(one.period, table.options) for one in stated]
    conditions = list(dict.fromkeys(condition for condition, days in needs if days))
    days = {name: number for _, needed in needs for name, number in needed.items()}
    units = list(dict.fromkeys(one.unit.name for one in stated if one.unit))
    choices = []
    for chosen in [[field] for field in fields] + [fields] * (len(fields) > 1):
        headers = [table.headers[field] for field in chosen]
        meaning = ", and ".join([f"they apply to {some(headers)}", *conditions])
        settings = {"unit_columns": dict.fromkeys(headers, header), **days}
        if len(units) < 2:
            choices.append(Choice(meaning, settings))
        for unit in units if len(units) > 1 else ():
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
    followers = [other for other in SPREAD if other in table and other not in (field, "observed", "volume")]
    if set(factors.values()) != {1.0}:
        for converted in (field, *(followers if field in ("demand", "likely") else ())):
            numbers = zip(table.numbers(converted).tolist(), cells, strict=True)
            table.cells[converted] = ["" if math.isnan(n * factors[unit]) else n * factors[unit] for n, unit in numbers]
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
    stated, said = qualifiers(title), words(title)
    units = [second for first, second in pairwise(said) if first in ("in", "en", "em") and second in UNITS]
    units += [stated.unit.name] if stated.unit and title.endswith(")") else []
    multiple = 1e3 if {"thousand", "thousands"} & set(said) else stated.multiple
    periods = [] if stated.period in (None, "day") else [f"per {stated.period}"]
    return [f"{multiple:.0f}"] * (multiple > 1) + units[:1] + periods


def _ask_about_the_title(table: Table, title: str) -> None:
    by_field: dict[str, list[str]] = {}
    for written in _stated_in_title(title):
        stated = stated_in(written)
        fields = [] if stated.period and "date" in table else _fields_for(table, stated)  # the dates show the period
        has_a_unit = stated.unit and any(table.unit(field, stated.unit.measures) for field in fields)
        if not has_a_unit and not any(table.unit_setting(f) is not None or _says(table, f, stated) for f in fields):
            for field in fields:
                by_field.setdefault(field, []).append(written)
    if not by_field:
        return
    said = f"The title or sheet name {title!r} states a unit or a period. Which numbers does it apply to?"
    kind = table.layout.name
    if kind in by_field:  # a square matrix has no header to state a unit for
        units = dict.fromkeys((UNITS[by_field[kind][0]].name, "min" if kind == "times" else "km"))
        table.ask(said, *(Choice(f"the matrix is in {unit}", {f"{kind}_unit": unit}) for unit in units))
        return
    condition, days = days_needed(qualifiers(title).period, table.options)
    choices = []
    for chosen in [[field] for field in by_field] + [list(by_field)] * (len(by_field) > 1):
        units_of = {table.headers[field]: " ".join(by_field[field]) for field in chosen}
        meaning = f"it applies to {some(units_of)}" + f", and {condition}" * bool(days)
        choices.append(Choice(meaning, table.with_units(units_of) | days))
    table.ask(said, *choices, table.stating("all numbers can be taken as they stand", "", *by_field))
