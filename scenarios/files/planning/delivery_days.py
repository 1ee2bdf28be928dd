"""Cells that name weekdays, and the customers' column `delivery_days`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from scenarios.demand.history.settings import weekdays_named
from scenarios.demand.history.weeks import WEEKDAYS, short_days
from scenarios.errors import InputError
from scenarios.files.tables.columns import text
from scenarios.files.tables.headers import plain
from scenarios.files.tables.qualifiers import word_set
from scenarios.files.tables.table import Table

DAYS = "delivery_days"

_EVERY_DAY = ("", "daily", "all", "alldays", "everyday", "eachday", "taglich", "diario", "quotidien", "dagelijks")
_DAY_HEADERS = word_set("day days weekday weekdays deliveryday visitday wochentag liefertag liefertage")
_WORKING_DAYS = 5
_IN_ENGLISH = {
    name: WEEKDAYS[day]
    for day, names in enumerate(
        (
            "montag lunes lun lundi segunda maandag",
            "di dienstag martes mar mardi terca dinsdag",
            "mi mittwoch miercoles mie mercredi mer quarta woensdag weds",
            "do donnerstag jueves jue jeudi jeu quinta donderdag",
            "freitag viernes vie vendredi ven sexta vrijdag",
            "samstag sabado sab samedi sam zaterdag",
            "so sonntag domingo dom dimanche dim zondag",
        )
    )
    for name in names.split()
}
_IN_ENGLISH |= dict.fromkeys(("and", "und", "et", "y", "en"), ",")
_IN_ENGLISH |= dict.fromkeys(("to", "through", "thru", "bis"), "-")
_IN_ENGLISH |= dict.fromkeys(("weekdays", "workdays"), "Mon-Fri") | dict.fromkeys(("weekend", "weekends"), "Sat-Sun")


def days_named(cell: Any) -> set[int] | None:
    """Return the weekdays that a cell names, or None if it holds something else. A blank stands for every day."""
    return set(range(7)) if plain(cell) in (*_EVERY_DAY, "any") else _listed_days(cell)


def _listed_days(cell: Any) -> set[int] | None:
    in_english = re.sub(r"([^\W\d]+)\.?", lambda word: _IN_ENGLISH.get(plain(word[1]), word[1]), str(cell))
    try:
        return set(weekdays_named(re.sub(r"[/|&+'\[\]()]", ",", in_english).strip(",; ")))
    except InputError:
        return None


def _says_every_day(cell: Any) -> bool:
    """Recognise a blank and a word such as "daily". A mark such as "-" or "?" says something else."""
    return plain(cell) in _EVERY_DAY and bool(plain(cell) or not text(cell))


def settle_delivery_days(table: Table) -> None:
    """Put each row's weekdays in place of its cell, and leave out the rows that have none of the setting `weekdays`.

    Unless it is set, the table's option `days_per_week` becomes the number of days that the column names.
    """
    options = table.options
    if DAYS not in table:
        return
    header = table.headers[DAYS]
    cells = table.cells[DAYS]
    listed = [None if _says_every_day(cell) else _listed_days(cell) for cell in cells]
    week = {day for days in listed for day in days or ()}
    if daily_rows := sum(map(_says_every_day, cells)):
        week |= set(range(max(_WORKING_DAYS, int(options.days_per_week or 0))))
        week |= set(weekdays_named(options.weekdays) if options.weekdays else ())
        table.note(
            f"{daily_rows:,} of {len(table):,} cells are blank or say daily. These customers get a delivery on each "
            f"of the days {short_days(week)}.",
            header,
        )
    for index, (cell, days) in enumerate(zip(cells, listed, strict=True)):
        if days is None and not _says_every_day(cell):
            advice = "Write the days as in Mon,Thu or Mon-Fri, or write daily."
            table.problem(index, DAYS, f"{text(cell)[:40]!r} is not a weekday, and not a list of weekdays. {advice}")
    table.cells[DAYS] = [tuple(sorted(days or week)) for days in listed]
    if options.weekdays:
        _leave_out_other_days(table, set(weekdays_named(options.weekdays)))
    if options.days_per_week is None and len(week) > 1:  # a single day may be an extract from a longer week
        table.options = replace(options, days_per_week=len(week))


def _leave_out_other_days(table: Table, wanted: set[int]) -> None:
    others = [index for index, days in enumerate(table.cells[DAYS]) if wanted.isdisjoint(days)]
    if len(others) == len(table) and not table.problems:
        raise InputError(
            f"{table.name}: no customer gets a delivery on {short_days(wanted)}. Set weekdays to days that the column "
            f"{table.headers[DAYS]!r} names."
        )
    if others := [index for index in others if not table.has_problem(index)]:
        message = f"{len(others):,} of {len(table):,} rows have no delivery on {short_days(wanted)}, and are left out."
        table.note(message, table.headers[DAYS])
        table.drop(others)


def answer_for_a_week(error: InputError) -> Mapping[str, Any] | None:
    """Return the settings that read a column such as `day` as the delivery days, if the error asks about one."""
    asked = (question for question in error.questions if plain(question.column or "") in _DAY_HEADERS)
    answers = (choice.settings for question in asked for choice in question.choices)
    return next((one for one in answers if DAYS in one.get("columns", {}).get("customers", {})), None)


def planned_days(table: Table) -> list[tuple[int, ...] | None]:
    """Return each row's delivery days, as far as they are among the setting `weekdays`."""
    wanted = weekdays_named(table.options.weekdays or "Mon-Sun")
    rows = table.cells.get(DAYS, [()] * len(table))
    return [tuple(day for day in days if day in wanted) or None for days in rows]
