"""Columns that mark rows as not counting, as pickups, or as belonging to a weekday."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from scenarios.demand.history.settings import weekdays_named
from scenarios.demand.history.weeks import WEEKDAYS
from scenarios.diagnostics import Choice
from scenarios.errors import InputError, some, suggestion
from scenarios.files.planning.statuses import is_called_off
from scenarios.files.tables.header_words import SUBJECTS
from scenarios.files.tables.headers import plain
from scenarios.files.tables.qualifiers import word_set, words
from scenarios.files.tables.spellings import date_readings
from scenarios.files.tables.table import Table
from scenarios.files.tables.unused import OF_BILLING, Unused

YES = word_set("1 true yes y x si sim oui ja")
NO = word_set("0 false no n nao non nein nee")
_ACTIVE = word_set("active enabled operational activo activa ativo ativa actif aktiv actief")
_INACTIVE = word_set(
    "inactive closed disabled cancelled canceled deleted retired suspended unavailable discontinued terminated "
    "archived inactivo inativo inactif inaktiv inactief cerrado ferme geschlossen gesperrt gesloten"
)
_IN_USE = _ACTIVE | word_set("open operating existing current available live ok inuse inservice new candidate")
_IN_USE |= word_set("proposed potential planned option owned leased rented")
_NOT_ORDERED = word_set("quote quotation offer forecast credit creditnote refund refunded gutschrift angebot")
_SAYS_IN_USE = _ACTIVE | word_set("available include included use valid")
_SAYS_OUT_OF_USE = _INACTIVE | word_set("exclude excluded void")
_MAY_SAY_IN_USE = word_set("open deliver visit serve")
_MAY_SAY_OUT_OF_USE = _INACTIVE | word_set("blocked hold out loschkennzeichen sperre baja")
_STATUS = word_set("status statut situacao")
_PICKUPS = word_set("pickup pickups pick collection collect backhaul return returns abholung recogida coleta")
_DAYS = word_set("day days weekday weekdays dow date week dia dias jour jours semaine tag wochentag liefertag dag")
_BESIDE_A_DAY = word_set("delivery visit service route order planned of de la livraison entrega")
_ANY_MARK = "*"
_DAY_NAMES = {
    name: WEEKDAYS[day]
    for day, names in enumerate(
        (
            "montag lunes lun lundi segunda maandag",
            "di dienstag martes mar mardi terca dinsdag",
            "mi mittwoch miercoles mie mercredi mer quarta woensdag",
            "do donnerstag jueves jue jeudi jeu quinta donderdag",
            "freitag viernes vie vendredi ven sexta vrijdag",
            "samstag sabado sab samedi sam zaterdag",
            "so sonntag domingo dom dimanche dim zondag",
        )
    )
    for name in names.split()
}


def apply_row_marks(table: Table, closed: Sequence[str] = (), opened: Sequence[str] = ()) -> bool:
    """Leave out the rows that do not count, and ask where that is unclear. Returns whether a weekday chose rows.

    `closed` and `opened` are the depots that the settings force to be so.
    """
    for header, values in table.options.leave_out.get(table.layout.name, {}).items():
        if header in table.all_headers:
            _leave_out_as_set(table, header, values)
    is_by_weekday = False
    for column in table.unused():
        if _names_days(table, column):
            is_by_weekday |= _choose_a_day(table, column)
        elif not (_settle_status(table, column, closed, opened) or _ask_about_pickups(table, column)):
            continue
        table.pass_over([column.header])
    _ask_about_columns_of_days(table)
    return is_by_weekday


def _leave_out_as_set(table: Table, header: str, values: Sequence[str]) -> None:
    present = {cell.casefold(): cell for cell in table.other_texts(header)}
    listed = {value.casefold() for value in values}
    for value in listed - present.keys() - {_ANY_MARK}:
        if hint := suggestion(value, present.keys() - listed):
            raise InputError(f"{table.name}: leave_out lists {value!r}, which no row has in {header!r}{hint}")
    marked = [cell for folded, cell in present.items() if folded in listed or (cell and _ANY_MARK in listed)]
    _leave_out(table, header, marked)
    if marked or not listed or _ANY_MARK in listed:  # otherwise the setting has answered nothing
        table.pass_over([header])


def _leave_out(table: Table, header: str, values: Collection[str]) -> None:
    folded = {value.casefold() for value in values}
    indices = [index for index, cell in enumerate(table.other_texts(header)) if cell.casefold() in folded]
    if indices:
        table.note(f"{len(indices):,} of {len(table):,} rows are marked {some(sorted(values))}, and left out.", header)
        table.drop(indices)
    table.read_elsewhere.add(header)


def _leaving_out(table: Table, meaning: str, header: str, values: Collection[str]) -> Choice:
    return Choice(meaning, {"leave_out": {table.layout.name: {header: sorted(values)}}})


def _says_inactive(cell: str) -> bool:
    """Recognise "closed" and "permanently closed", but not a remark such as "closed Mondays"."""
    said = words(cell)
    return len(said) <= 2 and bool(_INACTIVE.intersection(said)) and not any(map(_days_in, said))


def _may_mark_as_out_of_use(column: Unused) -> bool:
    is_said = bool(column.words & _MAY_SAY_OUT_OF_USE) or is_called_off(column.header)
    return is_said and not column.words & OF_BILLING


def _statuses(table: Table, column: Unused) -> tuple[set[str], set[str]] | None:
    """Return the values that mark a row as out of use, and the unclear ones. None if the column has no status."""
    said = column.words - SUBJECTS.get(table.layout.name, frozenset()) - {"is", "in", "flag"}
    values = {value: plain(value) for value in column.values}
    inactive = set(filter(_says_inactive, values))
    if column.words & OF_BILLING:
        return None
    said = frozenset(["active"]) if plain(column.header) == "inservice" else said
    if said and set(values.values()) <= YES | NO | {""}:
        yes, no = ({value for value in values if values[value] in marks} for marks in (YES, NO))
        if said <= _SAYS_IN_USE | _STATUS and not said <= _STATUS:
            return no, values.keys() - yes - no
        if said <= _SAYS_OUT_OF_USE:
            return yes, set()
        if said <= _MAY_SAY_IN_USE | _STATUS and not said <= _STATUS:
            return set(), values.keys() - yes
        if values and _may_mark_as_out_of_use(column):
            return set(), yes
    if table.layout.name == "orders":
        unclear = {value for value in values if values[value] in _NOT_ORDERED or is_called_off(value)}
        unclear |= {value for value in inactive if values[value] != "closed"}
        return (set(), unclear) if unclear and (not column.only_describes or said == {"state"}) else None
    if said & (_STATUS | _SAYS_IN_USE) and not column.only_describes and (said <= _STATUS | _ACTIVE or inactive):
        certain = {value for value in inactive if values[value] in _INACTIVE and said <= _STATUS | _ACTIVE}
        return certain, {value for value in values if values[value] not in _IN_USE | {""}} - certain
    return (set(), inactive) if inactive else None


def _settle_status(table: Table, column: Unused, closed: Sequence[str], opened: Sequence[str]) -> bool:
    header = column.header
    if not column.values and column.words & _STATUS and not column.words & OF_BILLING:
        said = "The column has too many different statuses for lrpsim to tell which rows count."
        leaving_out = _leaving_out(table, "rows with certain statuses do not count", header, ["STATUS"])
        table.ask(said, leaving_out, table.ignoring(header, meaning="all rows count"), column=header)
        return True
    if _may_mark_as_out_of_use(column) and all(map(date_readings, column.sample)):
        leaving_out = _leaving_out(table, "the rows that have a date there do not count", header, [_ANY_MARK])
        said = "The column may say when a row was closed or cancelled."
        table.ask(said, leaving_out, table.ignoring(header, meaning="all rows count"), column=header)
        return True
    if (statuses := _statuses(table, column)) is None:
        return False
    out_of_use, unclear = statuses
    if table.layout.name == "depots" and "id" in table:
        _ask_about_closed_depots(table, header, out_of_use | unclear, closed, opened)
    elif unclear or (out_of_use and out_of_use == column.values.keys()):
        marks = unclear or out_of_use
        choices = [_leaving_out(table, "they do not count", header, unclear | out_of_use)]
        for mark in sorted(unclear) if len(unclear) > 1 else ():
            choices.append(_leaving_out(table, f"of these only {mark!r} does not count", header, {mark} | out_of_use))
        counting = _leaving_out(table, "they count", header, out_of_use)
        choices.append(counting if unclear and out_of_use else table.ignoring(header, meaning="they count"))
        table.ask(f"Rows are marked {some(sorted(marks), 12)}. Do they count?", *choices, column=header)
    else:
        _leave_out(table, header, out_of_use)
    return True


def _ask_about_closed_depots(
    table: Table, header: str, marks: set[str], closed: Sequence[str], opened: Sequence[str]
) -> None:
    rows = zip(table.texts("id"), table.other_texts(header), strict=True)
    if marked := {id_: mark for id_, mark in rows if mark in marks and id_ not in (*closed, *opened)}:
        table.ask(
            f"The depots {some(marked, 12)} are marked {some(sorted(set(marked.values())))}. May a design open them?",
            Choice("they must stay closed", {"force_closed": [*closed, *marked]}),
            table.ignoring(header, meaning="they are candidates like the others"),
            column=header,
        )


def _ask_about_pickups(table: Table, column: Unused) -> bool:
    if table.layout.name not in ("customers", "orders") or column.only_describes:
        return False
    pickups = [value for value in column.values if _PICKUPS.intersection(words(value)) and len(words(value)) <= 3]
    if column.words & _PICKUPS and set(map(plain, column.values)) <= YES | NO | {""}:
        pickups = [value for value in column.values if plain(value) in YES]
    if set(map(plain, column.values)) == {"p", "d"}:
        pickups = [value for value in column.values if plain(value) == "p"]
    if pickups:
        table.ask(
            f"Rows are marked {some(pickups)}, so they may be pickups. lrpsim plans only deliveries.",
            _leaving_out(table, "only the other rows are to be planned", column.header, pickups),
            table.ignoring(column.header, meaning="these rows may be planned as deliveries"),
            column=column.header,
        )
    return bool(pickups)


def _days_in(cell: Any) -> set[int] | None:
    """Return the weekdays that a cell names, or None if it holds something else. A blank stands for every day."""
    if plain(cell) in ("", "daily", "all", "any", "everyday"):
        return set(range(7))
    try:
        in_english = re.sub(r"[^\W\d]+", lambda word: _DAY_NAMES.get(plain(word[0]), word[0]), str(cell))
        return set(weekdays_named(re.sub("[/|&]", ",", in_english)))
    except InputError:
        return None


def _names_days(table: Table, column: Unused) -> bool:
    """Orders with dates may repeat the weekday, which then adds nothing."""
    if table.layout.name == "orders" and "date" in table:
        return False
    are_weekdays = all(_days_in(cell) and len(str(cell)) > 2 for cell in column.sample)
    if are_weekdays and any(len(_days_in(cell) or ()) < 7 for cell in column.sample):
        return True
    is_about_days = bool(column.words & _DAYS) and column.words <= _DAYS | _BESIDE_A_DAY
    is_about_weeks = table.layout.name == "orders" and "week" in column.words and is_about_days
    return (is_about_days and table.layout.name in ("customers", "design")) or is_about_weeks


def _choose_a_day(table: Table, column: Unused) -> bool:
    """Keep the rows of the day that `weekdays` names, or else ask for it. Returns whether the setting was used."""
    header = column.header
    if len(column.values) == 1:
        return table.options.weekdays is not None and _keep_the_day(table, column)
    days = [_days_in(value) for value in column.values]
    if days and None not in days:
        if table.options.weekdays is not None and _keep_the_day(table, column):
            return True
        named = sorted({day for of_row in days if of_row and len(of_row) < 7 for day in of_row})
        choices = [Choice(f"you plan {WEEKDAYS[day]}", {"weekdays": WEEKDAYS[day][:3]}) for day in named]
    else:
        values = sorted(filter(None, column.values))
        meanings = {f"only the rows marked {value!r} count": set(values) - {value} for value in values}
        choices = [_leaving_out(table, meaning, header, others) for meaning, others in meanings.items()]
    choices = choices or [_leaving_out(table, "the rows of other days do not count", header, ["DAY"])]
    said = f"The rows belong to different days, such as {some(list(dict.fromkeys(map(str, column.sample)))[:3])}."
    everyday = table.ignoring(header, meaning="all rows belong to the one day that is planned")
    table.ask(f"{said} lrpsim plans one day at a time.", *choices, everyday, column=header)
    return False


def _keep_the_day(table: Table, column: Unused) -> bool:
    """Leave out the rows of other days. That fails if the days of `weekdays` do not all have the same rows."""
    wanted = set(weekdays_named(table.options.weekdays or ""))
    shared = {value: (_days_in(value) or wanted) & wanted for value in column.values}
    if any(days not in (wanted, set()) for days in shared.values()):
        return False
    _leave_out(table, column.header, [value for value, days in shared.items() if not days])
    return True


def _ask_about_columns_of_days(table: Table) -> None:
    """A table of customers may have a column for each weekday, with a mark or a demand."""
    if table.layout.name != "customers":
        return
    days = {h for h in table.all_headers if len(h) > 2 and len(_days_in(h) or ()) == 1}
    columns = [column for column in table.unused() if column.header in days]
    table.pass_over(days)
    if len(days) < 2 or not columns or days & {*table.headers.values(), *table.options.leave_out.get("customers", ())}:
        return
    choices = []
    for column in columns:
        meaning = f"you plan {column.header}"
        if column.values and set(map(plain, column.values)) <= YES | NO | {""}:
            choices.append(
                _leaving_out(table, meaning, column.header, [v for v in column.values if plain(v) not in YES])
            )
        elif column.holds_numbers:
            choices.append(table.taking(meaning, {"demand": column.header}))
        else:
            choices.append(table.taking(f"{meaning} with these time windows", {"window": column.header}))
    headers = [column.header for column in columns]
    said = f"The columns {some(headers, 7)} are about weekdays, and lrpsim plans one day at a time."
    table.ask(said, *choices, table.ignoring(*headers, meaning="these columns do not matter"))
