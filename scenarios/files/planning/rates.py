"""Periods, rates and multiples in headers. All figures become daily ones, in the scenario's units."""

import math
from collections.abc import Callable, Mapping, Sequence

from scenarios.diagnostics import Choice, Diagnostic
from scenarios.errors import some
from scenarios.files.tables.columns import TEXT_FIELDS
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.qualifiers import ANY_UNIT, Qualifiers, qualifiers, word_set, words
from scenarios.files.tables.rows import Row
from scenarios.files.tables.table import Matcher, Table
from scenarios.files.tables.units import MEASURES, UNITS, Unit
from scenarios.inquiry import report

PRICES = word_set(
    "cost costs rate price fee wage pay costo coste precio tarifa custo preco cout prix tarif "
    "kosten preis lohn prijs tarief"
)
SPREAD = ("sd", "low", "likely", "high", "observed", "volume")
PERIODIC = {
    "customers": ("demand", *SPREAD),
    "orders": ("quantity", "volume"),
    "depots": ("cost", "capacity"),
    "vehicles": ("cost",),
}
_SURCHARGES = word_set("overtime waiting wait idle late lateness penalty delay holding storage inventory")
_RATE_OF = {"distance_cost": "distance", "time_cost": "time", "unit_cost": "amount", "service_time_per_unit": "amount"}
_PERIODS = {
    "week": ("days_per_week", 1),
    "fortnight": ("days_per_week", 2),
    "month": ("days_per_year", 1 / 12),
    "quarter": ("days_per_year", 1 / 4),
    "year": ("days_per_year", 1),
}
_USUAL_DAYS = {"days_per_week": 5, "days_per_year": 250}
_CURRENCY_SIGNS = {"€": "eur", "£": "gbp", "¥": "jpy", "$": "usd"}
_LARGE_DAILY_COST = 10_000
_PROBES = 1000  # cells of a column, for currency signs


def _priced_by(header: str) -> Unit | None:
    """Return the unit that a price is for, also where no word says "per", as in `cost_km`."""
    stated = qualifiers(header)
    if not (stated.currency or PRICES.intersection(words(header))):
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


def settle_rates(tables: Sequence[Table], units: dict[str, str]) -> None:
    """Add to each table's factors, and ask about what cannot be converted. A price per hour settles `units`."""
    priced: list[tuple[Table, str, str]] = []
    for table in tables:
        for field in (f for f in table.cells if f in table.layout.fields and (f not in TEXT_FIELDS or f == "observed")):
            stated = table.qualifiers(field)
            factor = _multiple(table, field) * _per_day(table, field) * _per_unit(table, field, units, tables[0])
            table.factors[field] = table.factors.get(field, 1) * factor
            unread = stated.unread + ([stated.unit.name] if stated.unit and not _suits(stated.unit, field) else [])
            unread = [word for word in unread if (field, word) != ("low", "min")]
            if unread:
                _ask_for_the_unit(table, field, f"lrpsim does not know what {some(unread)} means for these numbers.")
            if stated.multiple != 1:
                table.note(f"The numbers are multiplied by {stated.multiple:,.10g}.", table.headers[field])
            priced += [(table, field, currency) for currency in _currencies(table, field)]
    _ask_about_large_costs(tables)
    for table, field, currency in priced:
        if currency != priced[0][2]:
            _ask_for_a_rate(table, field, currency, *priced[0])


def _ask_about_large_costs(tables: Sequence[Table]) -> None:
    """Where demand is per week or longer, a large depot cost without a period may be for that period too."""
    periods = [t.qualifiers(field).period for t in tables for field in ("demand", "quantity") if field in t]
    period = next((period for period in periods if period in _PERIODS), None)
    for table in (table for table in tables if period and table.layout.name == "depots" and "cost" in table):
        fields = [f for f in ("cost", "capacity") if f in table and not table.qualifiers(f).period]
        fields = [field for field in fields if table.unit_setting(field) is None]
        if "cost" in fields and (table.numbers("cost") >= _LARGE_DAILY_COST).any():
            choices = []
            for chosen in dict.fromkeys((("cost",), tuple(fields))):
                units = {table.headers[f]: f"{_written(table.qualifiers(f))} per {period}".strip() for f in chosen}
                choices.append(Choice(f"the figures in {some(units)} are per {period}", table.with_units(units)))
            daily = table.stating("they are per day", f"{_written(table.qualifiers('cost'))} per day".strip(), "cost")
            said = f"The costs state no period, and demand is per {period}."
            table.ask(said, *choices, daily, column=table.headers["cost"])


def _written(stated: Qualifiers) -> str:
    """Return a column's multiple, unit and currency as `column_units` takes them."""
    multiple = f"{stated.multiple:f}".rstrip("0").rstrip(".") if stated.multiple != 1 else ""
    return " ".join(filter(None, (multiple, stated.unit and stated.unit.name, stated.currency)))


def _currencies(table: Table, field: str) -> list[str]:
    """Return the currency that a column states, or else those whose signs stand in its cells."""
    currency = table.qualifiers(field).currency
    cells = "".join(cell for cell in table.cells[field][:_PROBES] if isinstance(cell, str))
    signs = [code for sign, code in _CURRENCY_SIGNS.items() if sign in cells]
    if len(signs) > 1 and table.options.units != "ignore":
        said = f"The cells are in different currencies ({', '.join(signs).upper()}). Convert them to one currency."
        report(Diagnostic(said, file=table.name, column=table.headers[field]))
        return []
    return [code.upper() for code in ([currency] if currency else signs if table.options.units != "ignore" else [])]


def _ask_for_a_rate(table: Table, field: str, currency: str, first: Table, first_field: str, usual: str) -> None:
    stated = table.qualifiers(field)
    multiple = f" x{stated.multiple:.0f}" if stated.multiple > 1 else " cents" * (stated.multiple < 1)
    per = f" per {stated.count:g} {stated.per.name}" if stated.per else ""
    rest = multiple + per + (f" per {stated.period}" if stated.period else "")
    table.ask(
        f"The column is in {currency}, but {first.headers[first_field]!r} in {first.label} is in {usual}.",
        table.stating(f"one {currency} is worth RATE {usual} (put in the number)", f"RATE {usual}{rest}", field),
        table.stating(f"the numbers are in {usual} already", usual + rest, field),
        column=table.headers[field],
    )


def _suits(unit: Unit, field: str) -> bool:
    return (MEASURES.get(field) or _RATE_OF.get(field) or field) in (unit.measures, unit.kind)


def _ask_for_the_unit(table: Table, field: str, said: str) -> None:
    table.ask(
        said,
        table.stating("the numbers can be taken as they stand", "", field),
        table.stating('they are in a unit such as "kg", "min" or "per week", or need a factor', "UNIT", field),
        table.ignoring(table.headers[field], meaning=f"the column does not hold `{field}`"),
        column=table.headers[field],
    )


def _leading(table: Table, field: str) -> str:
    """A demand's other figures are in its period and its multiple, unless they state their own."""
    stated = table.qualifiers(field)
    follows = field in SPREAD and not stated.period and stated.multiple == 1
    return next((other for other in ("demand", "likely", "quantity") if follows and other in table), field)


def _multiple(table: Table, field: str) -> float:
    return table.qualifiers(field if field == "volume" else _leading(table, field)).multiple


def days_needed(period: str | None, options: ReadOptions) -> tuple[str, dict[str, int]]:
    """If the number of delivery days in this period is not set, return an example: in words, and as a setting."""
    setting = _PERIODS[period][0] if period in _PERIODS else None
    if setting is None or getattr(options, setting) is not None:
        return "", {}
    days = _USUAL_DAYS[setting]
    return f"you deliver on {days} days a {setting.rpartition('_')[2]} (change the number)", {setting: days}


def days_in(table: Table, field: str, period: str | None) -> float:
    """Return the number of delivery days in a period, and ask for it if no setting gives it."""
    if period is None or period == "day":
        return 1.0
    setting, share = _PERIODS[period]
    condition, days = days_needed(period, table.options)
    if days:
        said = f"The numbers are per {period}, and lrpsim plans one day. On how many days do you deliver?"
        daily = table.stating("the numbers are for one day after all", "per day", field)
        table.ask(said, Choice(condition, days), daily, column=table.headers[field])
    return share * (days.get(setting) or getattr(table.options, setting))


def _per_day(table: Table, field: str) -> float:
    """A standard deviation is taken to be that of a sum of independent days."""
    period = table.qualifiers(_leading(table, field)).period
    if period is None or (period == "day" and field not in _RATE_OF):
        return 1.0
    if field not in PERIODIC.get(table.layout.name, ()):
        _ask_for_the_unit(table, field, f"The numbers are per {period}, which `{field}` cannot be.")
        return 1.0
    days = days_in(table, _leading(table, field), period)
    divisor = math.sqrt(days) if field == "sd" else days
    table.note(f"The numbers are per {period}, and are divided by {divisor:.4g} for one day.", table.headers[field])
    return 1 / divisor


def _per_unit(table: Table, field: str, units: dict[str, str], customers: Table) -> float:
    stated, measures = table.qualifiers(field), _RATE_OF.get(field)
    per = stated.per or (stated.unit if field.endswith("_cost") else None)
    if stated.unread_rate or (stated.per and stated.per.measures != measures):
        of = stated.unread_rate or (per and per.name)
        _ask_for_the_unit(table, field, f"The numbers are per {of}, which `{field}` cannot be.")
        return 1.0
    if per is None or per is ANY_UNIT or per.measures != measures:
        return 1 / stated.count
    if measures == "time":
        units.setdefault("time", "min")
    unit = UNITS.get(units.get(per.measures, ""), per)
    rate = per.name if stated.count == 1 else f"{stated.count:g} {per.name}"
    if unit.kind != per.kind:
        _ask_for_the_unit(table, field, f"The numbers are per {rate}, but demand is in {unit.name}.")
    elif measures == "amount" and "amount" not in units and per.kind in ("mass", "volume"):
        names = dict.fromkeys((per.name, *(("kg", "t") if per.kind == "mass" else ("litres", "m3"))))
        holder, amount = next(((customers, f) for f in ("demand", "likely", "quantity") if f in customers), (table, ""))
        choices = [holder.stating(f"demand is in {name}", name, amount) for name in names if amount]
        choices = choices or [table.stating(f"demand is in {per.name}", f"per {stated.count:g} unit", field)]
        table.ask(f"The numbers are per {rate}, but demand states no unit.", *choices, column=table.headers[field])
    elif unit != per or stated.count != 1:
        table.note(f"The numbers are per {rate}, and are converted to a figure per {unit.name}.", table.headers[field])
    return unit.size / per.size / stated.count
