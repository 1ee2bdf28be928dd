"""Periods, rates and multiples in headers. All figures become daily ones, in the scenario's units."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import median

from scenarios.diagnostics import Choice, Diagnostic, Template
from scenarios.errors import some
from scenarios.files.planning.delivery_days import DAYS
from scenarios.files.planning.fuzzy_cells import AMOUNT_FIELDS
from scenarios.files.tables.columns import TEXT_FIELDS
from scenarios.files.tables.options import PERIODS, ReadOptions
from scenarios.files.tables.qualifiers import ANY_UNIT, CURRENCIES, Qualifiers, qualifiers, word_set, words
from scenarios.files.tables.rows import Row, Suits
from scenarios.files.tables.table import Matcher, Table
from scenarios.files.tables.units import MEASURES, PICKUP_FIELDS, UNITS, Unit
from scenarios.inquiry import report
from scenarios.model.instance import Instance

PRICES = word_set(
    "cost costs rate price fee wage pay costo coste precio tarifa custo preco cout prix tarif "
    "kosten preis lohn prijs tarief"
)
_OF_A_SPREAD = ("sd", "low", "likely", "likely_to", "high", "observed")
SPREAD = (*_OF_A_SPREAD, "volume", *(PICKUP_FIELDS[field] for field in _OF_A_SPREAD))
PERIODIC = {
    "customers": ("demand", "pickup", *SPREAD),
    "orders": ("quantity", "volume"),
    "depots": ("cost", "capacity"),
    "vehicles": ("cost", "standing_cost"),
}
_AMOUNTS = ("demand", "quantity", "pickup")
_SURCHARGES = word_set("overtime waiting wait idle late lateness penalty delay holding storage inventory")
_RATE_OF = {"distance_cost": "distance", "time_cost": "time", "unit_cost": "amount", "service_time_per_unit": "amount"}
_RATE_OF["co2_per_distance"] = "distance"
_USUAL_UNITS = {"time": ("min", "h", "s"), "distance": ("km", "m", "mi")}
_USUAL_DAYS = 5  # in a week
_USUAL_WEEKS = 50  # in a year
_CURRENCY_SIGNS = {"€": "eur", "£": "gbp", "¥": "jpy", "$": "usd"}
_LARGE_DAILY_COST = 10_000
HUGE_DAILY_COST = 50_000
_PROBES = 1000  # cells of a column, for currency signs


def _priced_by(header: str) -> Unit | None:
    """Return the unit that a price is for, also where no word says "per", as in `cost_km`."""
    stated = qualifiers(header)
    if not (stated.currency or PRICES.intersection(words(header))):
        return None
    return stated.per or (stated.unit if stated.unit and stated.unit.measures != "amount" else None)


def with_prices(find: Matcher, fields: Sequence[str], named: Mapping[str, str]) -> Matcher:
    """Extend a matcher, so that a price per km, hour or tonne goes to the one of `fields` that has such a unit."""

    def find_all(row: Row, suits: Suits) -> dict[str, list[int]]:
        free = {k: str(cell) for k, cell in enumerate(row) if cell not in named.values()}
        units = {k: unit for k, header in free.items() if (unit := _priced_by(header))}
        found = find(["" if k in units else cell for k, cell in enumerate(row)], suits)
        for field in (field for field in fields if field not in named):
            for k, unit in units.items():
                if unit.measures == _RATE_OF[field] and _SURCHARGES.isdisjoint(words(free[k])):
                    found[field] = [*found.get(field, []), k]
        return found

    return find_all


def settle_rates(tables: Sequence[Table], units: dict[str, str]) -> None:
    """Enter multiples, periods and rates into each table's factors, and ask about what cannot be converted.

    A price per hour adds minutes to `units`, if they have no unit of time yet.
    """
    priced: list[tuple[Table, str, str]] = []
    for table in tables:
        for field in (f for f in table.cells if f in table.layout.fields and (f not in TEXT_FIELDS or f in SPREAD)):
            stated = table.qualifiers(field)
            factor = _multiple(table, field) * _per_day(table, field) * _per_unit(table, field, units, tables[0])
            table.factors[field] = table.factors.get(field, 1) * factor
            unread = stated.unread + ([stated.unit.name] if stated.unit and not _suits(stated.unit, field) else [])
            unread = [word for word in unread if not _is_a_minimum(field, word)]
            if unread:
                _ask_for_the_unit(table, field, f"lrpsim does not know what {some(unread)} means for these numbers.")
            if stated.multiple != 1:
                table.note(f"The numbers are multiplied by {stated.multiple:,.10g}.", table.headers[field])
            priced += [(table, field, currency) for currency in _currencies(table, field)]
        _ask_for_the_period_of_pickups(table)
    for table, field, currency in priced:
        if currency != priced[0][2]:
            _ask_for_a_rate(table, field, currency, *priced[0])
    if priced:
        _check_shown_currency(*priced[0])


def _check_shown_currency(table: Table, field: str, currency: str) -> None:
    """Report a setting `currency` that would label the tables' money as another currency."""
    shown = table.options.currency
    header = table.headers[field]
    is_any_dollar = currency == "USD" and "usd" not in header.lower()  # many currencies share the sign $
    if shown is None or shown == "$" or is_any_dollar:
        return
    code = _CURRENCY_SIGNS.get(shown, shown.lower())
    if code in CURRENCIES and code.upper() != currency:
        message = (
            f"The column is in {currency}, but the setting currency is {shown}, and it converts nothing. "
            f"Set currency to {currency}, or convert the column."
        )
        report(Diagnostic(message, file=table.name, column=header))


def _ask_for_the_period_of_pickups(table: Table) -> None:
    """Ask whether pickups that state no period are for the same period as the demand."""
    demand, pickup = (next((f for f in (k["demand"], k["likely"]) if f in table), None) for k in AMOUNT_FIELDS)
    if demand and pickup and (period := _longer_period([table], demand)):
        _ask_which_are_per(period, [(table, field) for field in _lacking_a_period(table, pickup)], "demand is")


def ask_about_periods(tables: Sequence[Table], instance: Instance) -> None:
    """Ask about figures without a period that may not be daily. `tables` has the customers first, the depots last."""
    customers, *_, depots = tables
    demand = [(customers, field) for field in _lacking_a_period(customers, "demand", "likely", "observed")][:1]
    capacity = [(depots, field) for field in _lacking_a_period(depots, "capacity")]
    largest_cost = max(depots.numbers("cost"), default=0)
    cost = [(depots, field) for field in _lacking_a_period(depots, "cost") if largest_cost >= _LARGE_DAILY_COST]
    if period := _longer_period(tables, *_AMOUNTS):
        _ask_which_are_per(period, [*cost, *capacity] if cost else [], "demand is")
    elif cost and largest_cost >= HUGE_DAILY_COST and "lat" in depots:
        _ask_for_the_period_of_costs(depots, largest_cost)
    elif (period := _longer_period([depots], "capacity", "cost")) and demand and instance.history is None:
        is_huge = largest_cost >= HUGE_DAILY_COST * depots.factors.get("cost", 1)  # as the table has it
        was_left_unsaid = is_huge and not qualifiers(depots.headers["cost"]).period
        fills_vehicles = median(c.demand for c in instance.customers) > max(one.capacity for one in instance.fleet)
        if was_left_unsaid or fills_vehicles or _longer_period([depots], "capacity"):
            _ask_which_are_per(period, [*demand, *capacity], "the depots have figures")


def _longer_period(tables: Sequence[Table], *fields: str) -> str | None:
    """Return the first period other than a day that one of these fields states."""
    periods = (table.qualifiers(field).period for table in tables for field in fields if field in table)
    return next((period for period in periods if period in PERIODS), None)


def _lacking_a_period(table: Table, *fields: str) -> list[str]:
    present = [field for field in fields if field in table and table.options.units != "ignore"]
    return [field for field in present if not table.qualifiers(field).period and table.unit_setting(field) is None]


def _ask_which_are_per(period: str, columns: Sequence[tuple[Table, str]], reason: str) -> None:
    """Ask whether the first of these columns, all of them or none of them are for this period."""
    if not columns:
        return
    choices = []
    for count in (*range(1, len(columns) + 1), 0):
        units: dict[str, dict[str, str]] = {}
        for position, (table, field) in enumerate(columns):
            unit = with_unit(table.qualifiers(field), period if position < count else "day")
            units.setdefault(table.layout.name, {})[table.headers[field]] = unit
        headers = some(table.headers[field] for table, field in columns[:count])
        meaning = f"the figures in {headers} are per {period}" if count else "they are per day"
        choices.append(Choice(meaning, {"column_units": units}))
    table, field = columns[0]
    table.ask(f"The numbers state no period, and {reason} per {period}.", *choices, column=table.headers[field])


def _ask_for_the_period_of_costs(depots: Table, largest: float) -> None:
    """Ask about real sites whose costs state no period, and are too large to be daily in most currencies."""
    choices = []
    for period in ("year", "month", "day"):
        meaning, days = with_delivery_days(f"they are per {period}", [period], depots.options)
        choices.append(depots.stating(meaning, with_unit(depots.qualifiers("cost"), period), "cost", **days))
    message = f"The costs state no period, and {largest:,.0f} is a lot for one day. Which period are they for?"
    depots.ask(message, *choices, column=depots.headers["cost"])


def with_unit(stated: Qualifiers, period: str | None = None, unit: Unit | None = None) -> str:
    """Return what a column states, with another period or unit, as `column_units` takes it."""
    multiple = f"{stated.multiple:f}".rstrip("0").rstrip(".") if stated.multiple != 1 else ""
    period = period or stated.period
    unit = unit or stated.unit
    rate = stated.per and f"per {stated.count:g} {stated.per.name}"
    return " ".join(filter(None, (multiple, unit and unit.name, stated.currency, rate, period and f"per {period}")))


def _currencies(table: Table, field: str) -> list[str]:
    """Return the currency that a column states, or else those whose signs stand in its cells."""
    currency = table.qualifiers(field).currency
    cells = "".join(cell for cell in table.cells[field][:_PROBES] if isinstance(cell, str))
    signs = [code for sign, code in _CURRENCY_SIGNS.items() if sign in cells and table.options.units != "ignore"]
    if len(signs) > 1:
        message = f"The cells are in different currencies ({', '.join(signs).upper()}). Convert them to one currency."
        report(Diagnostic(message, file=table.name, column=table.headers[field]))
        return []
    return [code.upper() for code in ([currency] if currency else signs)]


def _ask_for_a_rate(table: Table, field: str, currency: str, first: Table, first_field: str, usual: str) -> None:
    """Ask for the exchange rate from a column's `currency` to the `usual` one of the first priced column."""
    stated = table.qualifiers(field)
    rest = ""
    if stated.multiple != 1:
        rest += f" x{stated.multiple:.0f}" if stated.multiple > 1 else " cents"
    if stated.per:
        rest += f" per {stated.count:g} {stated.per.name}"
    if stated.period:
        rest += f" per {stated.period}"
    rate = table.stating(f"one {currency} is worth RATE {usual} (put in the number)", f"RATE {usual}{rest}", field)
    table.ask(
        f"The column is in {currency}, but {first.headers[first_field]!r} in {first.label} is in {usual}.",
        Template.of(rate),
        table.stating(f"the numbers are in {usual} already", usual + rest, field),
        column=table.headers[field],
    )


def _is_a_minimum(field: str, word: str) -> bool:
    """Say whether the word "min" in a header stands for a lowest value, and not for minutes."""
    return word == "min" and field in ("low", "pickup_low")


def _suits(unit: Unit, field: str) -> bool:
    return (MEASURES.get(field) or _RATE_OF.get(field) or field) in (unit.measures, unit.kind)


def can_hold(header: str, field: str) -> bool:
    """Say whether the unit and the rate that a header states, if any, allow its column to hold this field."""
    stated = qualifiers(header)
    if stated.period in PERIODS and not any(field in fields for fields in PERIODIC.values()):
        return False
    if stated.per:
        return stated.per.measures == _RATE_OF.get(field)
    return stated.unit is None or _suits(stated.unit, field) or _is_a_minimum(field, stated.unit.name)


def _ask_for_the_unit(table: Table, field: str, message: str) -> None:
    header = table.headers[field]
    names = _USUAL_UNITS.get(MEASURES.get(field, ""), ())
    example = "" if names else ' such as "kg" or "per week"'
    choices = [
        *(table.stating(f"they are in {name}", name, field) for name in names),
        table.stating("the numbers can be taken as they stand", "", field),
        Template.of(table.stating(f"they are in another unit{example}, or need a factor", "UNIT", field)),
    ]
    if field not in table.named:
        choices.append(table.ignoring(header, meaning=f"the column does not hold `{field}`"))
    table.ask(message, *choices, column=header)


def _leading(table: Table, field: str) -> str:
    """Return the field whose period and multiple apply. The spread of a demand follows the demand by default."""
    stated = table.qualifiers(field)
    follows = field in SPREAD and not stated.period and stated.multiple == 1
    leaders = ("pickup", "pickup_likely") if field.startswith("pickup") else ("demand", "likely", "quantity", "pickup")
    return next((other for other in leaders if follows and other in table), field)


def _multiple(table: Table, field: str) -> float:
    return table.qualifiers(field if field == "volume" else _leading(table, field)).multiple


def with_delivery_days(meaning: str, periods: Iterable[str | None], options: ReadOptions) -> tuple[str, dict[str, int]]:
    """Extend the meaning of a choice by the delivery days that its periods need, and return them as settings too."""
    settings = [PERIODS[period][0] for period in periods if period in PERIODS]
    days = {setting: _usual_days(setting, options) for setting in settings if getattr(options, setting) is None}
    return ", and ".join([meaning, *map(_days_in_words, days, days.values())]), days


def _usual_days(setting: str, options: ReadOptions) -> int:
    """Return the number of delivery days to suggest for `days_per_week` or `days_per_year`."""
    return round((options.days_per_week or _USUAL_DAYS) * (_USUAL_WEEKS if setting == "days_per_year" else 1))


def _days_in_words(setting: str, days: int) -> str:
    return f"you deliver on {days} days a {setting.removeprefix('days_per_')} (change the number)"


def days_in(table: Table, field: str, period: str | None) -> float:
    """Return the number of delivery days in a period, and ask for it if no setting gives it."""
    if period is None or period == "day":
        return 1.0
    setting, share = PERIODS[period]
    days = getattr(table.options, setting)
    if days is None:
        days = _usual_days(setting, table.options)
        message = f"The numbers are per {period}, and lrpsim plans one day. On how many days do you deliver?"
        daily = table.stating("the numbers are for one day after all", "per day", field)
        table.ask(message, Choice(_days_in_words(setting, days), {setting: days}), daily, column=table.headers[field])
    return share * days


def _per_day(table: Table, field: str) -> float:
    """Return the factor that makes a field's numbers daily. For a standard deviation, days are independent."""
    period = table.qualifiers(_leading(table, field)).period
    if DAYS in table and field in PERIODIC["customers"] and period is not None:
        return _per_visit(table, field, period)
    if period is None or (period == "day" and field not in _RATE_OF):
        return 1.0
    if table.layout.name == "actuals":  # they are compared with the model's sum for the same period
        return 1.0
    if field not in PERIODIC.get(table.layout.name, ()):
        _ask_for_the_unit(table, field, f"The numbers are per {period}, which `{field}` cannot be.")
        return 1.0
    days = days_in(table, _leading(table, field), period)
    divisor = math.sqrt(days) if field in ("sd", "pickup_sd") else days
    table.note(f"The numbers are per {period}, and are divided by {divisor:.4g} for one day.", table.headers[field])
    return 1 / divisor


def _per_visit(table: Table, field: str, period: str) -> float:
    """Share a customer's amount for a period among its visits. Returns the factor that makes the amount weekly."""
    leading = _leading(table, field)
    header = table.headers[leading]
    working_days = table.options.days_per_week or _USUAL_DAYS
    if period == "day":
        if table.unit_setting(leading) is None and any(len(days) < working_days for days in table.cells[DAYS]):
            stated = table.qualifiers(leading)
            weekly = with_unit(replace(stated, multiple=stated.multiple * working_days), "week")
            table.ask(
                "The numbers are per day, but some customers do not get a delivery on every day.",
                table.stating("each visit delivers this amount", with_unit(stated), leading),
                table.stating(f"the visits share the amount of {working_days:g} days a week", weekly, leading),
                column=header,
            )
        return 1.0
    setting, weeks = PERIODS[period]
    if setting == "days_per_year":
        weeks = days_in(table, leading, period) / working_days
    power = -0.5 if field in ("sd", "pickup_sd") else -1
    visits = zip(table.rows, table.cells[DAYS], strict=True)
    table.row_factors[field] = {row: max(1, len(days)) ** power for row, days in visits}
    of_weeks = "" if weeks == 1 else f" in {weeks:.4g} weeks"
    table.note(f"The numbers are per {period}, and are shared equally among each customer's visits{of_weeks}.", header)
    return float(weeks**power)


def _per_unit(table: Table, field: str, units: dict[str, str], customers: Table) -> float:
    """Return the factor that turns a rate, such as a price per 100 km, into a rate per unit of the scenario."""
    stated = table.qualifiers(field)
    measures = _RATE_OF.get(field)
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
        amount = next((other for other in ("demand", "likely", "quantity", "pickup") if other in customers), None)
        choices = [customers.stating(f"demand is in {name}", name, amount) for name in names if amount]
        choices = choices or [table.stating(f"demand is in {per.name}", f"per {stated.count:g} unit", field)]
        table.ask(f"The numbers are per {rate}, but demand states no unit.", *choices, column=table.headers[field])
    elif unit != per or stated.count != 1:
        table.note(f"The numbers are per {rate}, and are converted to a figure per {unit.name}.", table.headers[field])
    return unit.size / per.size / stated.count
