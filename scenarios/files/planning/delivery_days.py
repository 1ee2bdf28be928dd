"""Cells that name weekdays, and the customers' column `delivery_days`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from scenarios.demand.history.settings import weekdays_named
from scenarios.demand.history.weeks import WEEKDAYS, short_days
from scenarios.diagnostics import Choice
from scenarios.errors import InputError
from scenarios.files.tables.columns import text
from scenarios.files.tables.headers import plain
from scenarios.files.tables.qualifiers import word_set
from scenarios.files.tables.table import Table

DAYS = "delivery_days"

_EVERY_DAY = ("", "daily", "all", "alldays", "everyday", "eachday", "taglich", "diario", "quotidien", "dagelijks")
_DAY_HEADERS = word_set("day days weekday weekdays deliveryday visitday wochentag liefertag liefertage")
_TWO_MEANINGS = {"di": "Tuesday or Sunday", "do": "Thursday or Sunday"}
_GERMAN_OR_DUTCH = word_set("mo fr so bis und montag dienstag mittwoch donnerstag freitag samstag sonntag taglich")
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
    cells = table.cells.get(DAYS, [])
    unnamed = list(filter(_says_every_day, cells))
    if options.default_delivery_days and not unnamed:
        raise InputError(
            "default_delivery_days has no effect here, because no cell of delivery_days is blank or says daily. "
            "Remove that setting."
        )
    if DAYS not in table:
        return
    if len(unnamed) == len(cells) and not (options.default_delivery_days or options.weekdays):
        header = table.headers[DAYS]
        table.release(DAYS)
        table.read_by_other_means([header])
        table.note("The column names no weekday, so all customers belong to the day that is planned.", header)
        return
    listed = _days_of_rows(table)
    week = {day for days in listed for day in days or ()}
    usual = _usual_days(table, unnamed, week) if unnamed else set()
    is_week_known = usual is not None
    if usual is None:
        usual = set(weekdays_named(options.weekdays or "Mon-Fri"))
    elif unnamed:
        note = f"{len(unnamed):,} of {len(table):,} cells are blank or say daily, and are read as {short_days(usual)}."
        table.note(note, table.headers[DAYS])
    week |= usual
    table.cells[DAYS] = [tuple(sorted(days or usual or week)) for days in listed]
    if options.weekdays:
        _leave_out_other_days(table, set(weekdays_named(options.weekdays)))
    if options.days_per_week is None and is_week_known and len(week) > 1:  # a single day may be part of a longer week
        table.options = replace(options, days_per_week=len(week))


def _days_of_rows(table: Table) -> list[set[int] | None]:
    """Return the weekdays that each row names, or None. A cell that cannot be read is a problem of its row."""
    cells = table.cells[DAYS]
    used = {word for cell in cells for word in _words(cell)}
    is_german_or_dutch = used >= _TWO_MEANINGS.keys() or not used.isdisjoint(_GERMAN_OR_DUTCH)
    listed = [None if _says_every_day(cell) else _listed_days(cell) for cell in cells]
    for index, (cell, days) in enumerate(zip(cells, listed, strict=True)):
        unclear = [word for word in _words(cell) if word in _TWO_MEANINGS and not is_german_or_dutch]
        if days is None and not _says_every_day(cell):
            advice = "Write the days as in Mon,Thu or Mon-Fri."
            table.problem(index, DAYS, f"{text(cell)[:40]!r} is not a weekday, and not a list of weekdays. {advice}")
        elif unclear:
            meanings = f"{unclear[0].title()!r} may mean {_TWO_MEANINGS[unclear[0]]}"
            table.problem(index, DAYS, f"{meanings}, depending on the language. Write the day's full name.")
    return listed


def _words(cell: Any) -> list[str]:
    return [plain(word) for word in re.findall(r"[^\W\d]+", str(cell))]


def _usual_days(table: Table, unnamed: list[Any], named: set[int]) -> set[int] | None:
    """Return the days that the `unnamed` cells stand for, which are blank or say daily. Other cells have `named` days.

    Returns None if that is unknown. It then asks, unless only one day is planned and the other days do not matter.
    """
    options = table.options
    if options.default_delivery_days:
        days = _listed_days(options.default_delivery_days)
        if days is None:
            raise InputError(
                f"default_delivery_days must name weekdays, as in Mon-Fri. It is {options.default_delivery_days!r}."
            )
        return days
    blanks = sum(not text(cell) for cell in unnamed)
    week = set(range(7)) if options.days_per_week == 7 else named
    if not blanks and len(week) == (options.days_per_week or 7):
        return week
    is_one_day = options.weekdays is not None and len(weekdays_named(options.weekdays)) == 1
    if not is_one_day or any(table.qualifiers(field).period for field in table.headers):
        _ask_for_the_usual_days(table, len(unnamed), blanks, named)
    return None


def _ask_for_the_usual_days(table: Table, count: int, blanks: int, named: set[int]) -> None:
    header = table.headers[DAYS]
    weeks = {short_days(range(length)): f"Mon-{WEEKDAYS[length - 1][:3]}" for length in (5, 6, 7)}
    if named:
        weeks.setdefault(short_days(named), short_days(named))
    choices = [Choice(f"they get one on {days}", {"default_delivery_days": days}) for days in weeks.values()]
    if blanks:
        choices.append(table.leaving_out("those with a blank cell get no delivery", header, [""]))
    kind = "is blank" if blanks == count else "is blank or says daily" if blanks else "says daily"
    message = f"In {count:,} of {len(table):,} rows, the cell {kind}. On which days do these customers get a delivery?"
    table.ask(message, *choices, column=header)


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
