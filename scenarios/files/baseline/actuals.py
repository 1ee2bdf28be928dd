"""A table of what was really spent, driven and worked."""

import calendar
import datetime
import re
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios.diagnostics import PLUS, Choice
from scenarios.errors import InputError, some
from scenarios.files.baseline.opening import ask_among, opened
from scenarios.files.planning.agreement import settle_units
from scenarios.files.planning.column_questions import missing_columns, require
from scenarios.files.planning.rates import PRICES
from scenarios.files.planning.restrictions import ask_about_depot_columns
from scenarios.files.planning.row_marks import apply_row_marks
from scenarios.files.planning.stated_units import apply_stated_units
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.headers import ACTUALS
from scenarios.files.tables.qualifiers import can_be_added, qualifiers, word_set, words
from scenarios.files.tables.spellings import date_readings
from scenarios.files.tables.table import Table
from scenarios.files.tables.totals import drop_totals
from scenarios.files.tables.units import MEASURES
from scenarios.files.tables.unused import Unused
from scenarios.model.actuals import FIGURES, Actuals, Span
from scenarios.model.scenario import Scenario

_MONTH_WORDS = word_set("month mes mois monat maand")
_TOPICS = {
    "cost": PRICES | word_set("fuel wages rent tolls toll lease spend spent expenses amount"),
    "distance": word_set("distance mileage"),
    "working_time": word_set("time duration overtime"),
}
_NOT_SPENT = word_set("budget budgeted plan planned forecast target estimate estimated presupuesto soll begroting")
_MONTH_AND_YEAR = re.compile(r"([^\W\d_]+\.?[-/. ]+[0-9]{2,4}|[0-9]{1,2}[-/.][0-9]{4})")
_YEAR_AND_MONTH = re.compile(r"[0-9]{4}[-/][0-9]{2}")


def read_actuals(source: Any, scenario: Scenario, units: dict[str, str]) -> Actuals:
    """Read the table, and convert it to the scenario's `units`. Raises InputError if it is wrong or unclear."""
    depot_ids = Ids.of(scenario.instance.depots)
    with opened(source, scenario, ACTUALS) as table:
        require(table, "date")
        ask_about_depot_columns(table, depot_ids, "it is the depot that the figures are for")
        apply_stated_units(table)
        for field in FIGURES:
            _ask_about_other_columns(table, field)
        fields = [field for field in FIGURES if field in table]
        if not fields:
            others = [table.taking(f"a column holds `{field}`", {field: "HEADER"}) for field in FIGURES[1:]]
            raise InputError(*missing_columns(table, "cost", more=others))
        drop_totals(table, fields[0], "date")
        apply_row_marks(table)
        _ask_about_budget_rows(table)
        table.require_rows()
        for field in fields[fields[0] == "cost" :]:
            _ask_if_the_scenario_has_no_unit(table, field, units)
        settle_units([table], units)
        figures = {field: table.numbers(field, signed=field == "cost") for field in fields}
        depots = None
        if "depot" in table:
            table.lookup("depot", depot_ids, "is an unknown depot")
            depots = tuple(map(depot_ids.meant, table.texts("depot")))
        names_months = _complete_months(table)
        days = table.dates("date")
        table.finish()
        period = "month" if names_months else _period(table, fields, np.unique(days))
    is_week_ending = not {"ending", "end"}.isdisjoint(words(table.headers["date"]))
    spans = tuple(_span(day, period, is_week_ending) for day in days.tolist())
    headers = {field: table.headers[field] for field in fields}
    without_unit = [field for field in fields if field != "cost" and not _has_own_unit(table, field)]
    return Actuals(table.label, period, spans, depots, figures, headers, tuple(without_unit))


def _has_own_unit(table: Table, field: str) -> bool:
    return bool(table.qualifiers(field).unit) or table.unit_setting(field) is not None or table.has_clock(field)


def _could_hold(column: Unused, field: str) -> bool:
    stated = qualifiers(column.header)
    if stated.per or column.only_describes or not (column.holds_figures or column.holds_clock_times):
        return False
    if stated.currency or column.words & _TOPICS["cost"]:
        return field == "cost"
    if stated.unit:
        return stated.unit.measures == MEASURES.get(field)
    return bool(column.words & _TOPICS[field]) and column.words.isdisjoint({"start", "end"})


def _ask_about_other_columns(table: Table, field: str) -> None:
    """Ask about the unused columns that may hold a figure or a part of it, such as fuel beside wages."""
    others = [column.header for column in table.unused() if _could_hold(column, field)]
    if not others or field in table.named:
        return
    headers = [table.headers[field], *others] if field in table else others
    sums: list[Choice] = []
    if len(headers) > 1 and can_be_added(headers):
        sums.append(table.taking("it is their sum", {field: PLUS.join(headers)}))
    if field in table:
        ask_among(table, field, others, *sums)
        return
    choices = [table.taking(f"it is {header!r}", {field: header}) for header in others]
    ignoring = table.ignoring(*others, meaning=f"`{field}` should not be compared")
    table.ask(f"The table may have `{field}`, but lrpsim cannot tell in which column.", *choices, *sums, ignoring)


def _ask_about_budget_rows(table: Table) -> None:
    """Ask about rows that are marked as a budget or a plan, since they would be added to what was spent."""
    for column in table.unused():
        marks = [value for value in column.values if _NOT_SPENT.intersection(words(value))]
        if marks:
            message = f"Rows are marked {some(sorted(marks))}. Do they show what really happened?"
            leaving_out = table.leaving_out("they do not", column.header, marks)
            table.ask_about_column(column.header, message, leaving_out, if_ignored="they do")


def _ask_if_the_scenario_has_no_unit(table: Table, field: str, units: dict[str, str]) -> None:
    measures = MEASURES[field]
    unit = table.unit(field, measures)
    if unit and measures not in units:
        message = f"The column is in {unit.name}, but the scenario states no unit of {measures}."
        stating = Choice(f"the scenario is in {unit.name} (or put in its unit)", {f"{measures}s_unit": unit.name})
        table.ask_about_column(table.headers[field], message, stating, if_ignored="it should not be compared")


def _complete_months(table: Table) -> bool:
    """Turn each month, such as "March 2026", into its first day. Tell whether the column holds months."""
    cells = list(map(text, table.cells["date"]))
    is_called_month = not _MONTH_WORDS.isdisjoint(words(table.headers["date"]))
    months = 0
    for index, cell in enumerate(cells):
        has_year = is_called_month or cell[-4:].isdecimal()  # "Mar-26" could be a day
        if cell.isdecimal() and len(cell) < 4:
            table.problem(index, "date", f"{cell!r} has no year. Write a date, or a month such as 2026-03.")
        elif _MONTH_AND_YEAR.fullmatch(cell) and has_year and (first := date_readings(f"1 {cell}").get("dmy")):
            table.cells["date"][index] = first
            months += 1
        elif _YEAR_AND_MONTH.fullmatch(cell):
            months += 1
    if 0 < months < len(cells):
        raise InputError(
            f"{table.name}: some rows are for a month, and others are not. Use months or days in all rows."
        )
    return bool(months)


def _period(table: Table, fields: list[str], days: Array) -> str:
    """Return whether each row is for a day, a week or a month. Ask if the dates leave that open."""
    stated = {table.qualifiers(field).period for field in ("date", *fields)} - {None}
    if table.unit_setting("date"):
        stated = {table.qualifiers("date").period or "day"}
    if len(stated) > 1 or stated - {"day", "week", "month"}:
        raise InputError(f"{table.name}: all figures must be for the same period, which is a day, a week or a month.")
    dates = list(map(datetime.date.fromordinal, days.tolist()))
    are_months_apart = len({(date.year, date.month) for date in dates}) == len(dates)
    are_weeks_apart = not (np.diff(days) % 7).any()
    if period := next(iter(stated), None):
        if (period == "month" and not are_months_apart) or (period == "week" and not are_weeks_apart):
            raise InputError(
                f"{table.name}: the figures are per {period}, but the dates are not whole {period}s apart."
            )
        return period
    header_words = set(words(table.headers["date"]))
    are_ends = {date.day for date in dates} == {1} or all((date + datetime.timedelta(1)).day == 1 for date in dates)
    if are_months_apart and (header_words & _MONTH_WORDS or (are_ends and len(dates) > 1)):
        return "month"
    if are_weeks_apart and "week" in header_words:
        return "week"
    possible = ["week"] if are_weeks_apart and len(dates) > 2 and not table.options.weekdays else []
    if are_months_apart and (are_ends or (len(dates) > 1 and np.diff(days).min() >= 28)):
        possible.append("month")
    if possible:
        meanings = {"week": "the week that begins on its date", "month": "its whole month", "day": "one day"}
        choices = (table.stating(f"a row is for {meanings[one]}", f"per {one}", "date") for one in (*possible, "day"))
        table.ask("The dates do not show which period a row is for.", *choices, column=table.headers["date"])
    return "day"


def _span(day: int, period: str, is_week_ending: bool) -> Span:
    date = datetime.date.fromordinal(day)
    if period == "month":
        return Span(date.replace(day=1), date.replace(day=calendar.monthrange(date.year, date.month)[1]))
    further_days = datetime.timedelta(6 if period == "week" else 0)
    return Span(date - further_days, date) if is_week_ending else Span(date, date + further_days)
