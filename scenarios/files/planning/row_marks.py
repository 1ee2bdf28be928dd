"""Columns that mark rows as not counting, or as belonging to a weekday."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from scenarios.demand.history.settings import weekdays_named
from scenarios.demand.history.weeks import WEEKDAYS
from scenarios.diagnostics import PLUS, Choice, Template
from scenarios.errors import InputError, some, suggestion
from scenarios.files.planning.delivery_days import DAYS, days_named
from scenarios.files.planning.statuses import is_called_off
from scenarios.files.planning.topics import HARMLESS
from scenarios.files.tables.header_words import SUBJECTS
from scenarios.files.tables.headers import plain
from scenarios.files.tables.qualifiers import word_set, words
from scenarios.files.tables.spellings import date_readings, dated_time
from scenarios.files.tables.sums import says_no
from scenarios.files.tables.table import Table
from scenarios.files.tables.unused import NO, OF_BILLING, YES, Unused

_ACTIVE = word_set("active enabled operational activo activa ativo ativa actif aktiv actief attivo operativo")
_INACTIVE = word_set(
    "inactive closed disabled cancelled canceled deleted retired suspended unavailable discontinued terminated "
    "archived inactivo inativo inactif inaktiv inactief cerrado ferme geschlossen gesperrt gesloten"
)
# Statuses of a row that counts, and kinds of row that are no orders.
_AVAILABLE = _ACTIVE | word_set("available disponible disponivel disponibile verfugbar beschikbaar")
_IN_USE = _AVAILABLE | word_set("open operating existing current live ok inuse inservice new candidate")
_IN_USE |= word_set("proposed potential planned option owned leased rented")
_NOT_ORDERED = word_set("quote quotation offer forecast credit creditnote refund refunded gutschrift angebot")
# Headers of a column of flags. They say, or only suggest, what a "yes" means.
_SAYS_IN_USE = _AVAILABLE | word_set("include included use valid")
_SAYS_OUT_OF_USE = _INACTIVE | word_set("exclude excluded void")
_MAY_SAY_IN_USE = word_set("open deliver visit serve")
_MAY_SAY_OUT_OF_USE = _INACTIVE | word_set("blocked hold out loschkennzeichen sperre baja")
_STATUS = word_set("status statut situacao")
_DAYS = word_set("day days weekday weekdays dow date week dia dias jour jours semaine tag wochentag liefertag dag")
_BESIDE_A_DAY = word_set("delivery visit service route order planned of de la livraison entrega")
_CASES = word_set("instance scenario problem dataset instancia escenario cenario")
_ANY_MARK = "*"


class Statuses(NamedTuple):
    """The values of a column that mark a row as out of use, and the values that may do so."""

    out_of_use: set[str]
    unclear: set[str]


def are_flags(cells: Iterable[str]) -> bool:
    """Say whether each cell is a yes, a no or a blank."""
    return set(map(plain, cells)) <= YES | NO | {""}


def _values_among(column: Unused, marks: Collection[str]) -> list[str]:
    return [value for value in column.values if plain(value) in marks]


def apply_row_marks(table: Table, closed: Sequence[str] = (), opened: Sequence[str] = ()) -> bool:
    """Leave out the rows that do not count, and ask where that is unclear. Returns whether a weekday chose rows.

    `closed` and `opened` are the depots of the settings `force_closed` and `force_open`.
    """
    for header, values in table.options.leave_out.get(table.layout.name, {}).items():
        if header in table.all_headers:
            _leave_out_as_set(table, header, values)
    is_by_weekday = False
    for column in table.unused():
        if _names_days(table, column):
            is_by_weekday |= _choose_a_day(table, column)
            table.pass_over([column.header])
        elif _settle_status(table, column, closed, opened) or _ask_about_cases(table, column):
            table.pass_over([column.header])
    if table.layout.name == "customers":
        _ask_about_columns_of_days(table)
    return is_by_weekday


def _leave_out_as_set(table: Table, header: str, values: Sequence[str]) -> None:
    """Apply the setting `leave_out` to one column. Raises InputError for a value that looks misspelt."""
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


def _says_inactive(cell: str) -> bool:
    """Recognise "closed" and "permanently closed", but not a remark such as "closed Mondays"."""
    said = words(cell)
    return len(said) <= 2 and bool(_INACTIVE.intersection(said)) and not any(map(days_named, said))


def _may_mark_as_out_of_use(column: Unused) -> bool:
    return bool(column.words & _MAY_SAY_OUT_OF_USE) or is_called_off(column.header)


def _statuses(table: Table, column: Unused) -> Statuses | None:
    """Sort a column's values by whether their rows count. Returns None if the column holds no statuses."""
    header_words = column.words - SUBJECTS.get(table.layout.name, frozenset()) - {"is", "in", "flag"}
    if plain(column.header) == "inservice":
        header_words = frozenset(["active"])
    if header_words and are_flags(column.values) and (flags := _statuses_of_flags(column, header_words)):
        return flags
    inactive = set(filter(_says_inactive, column.values))
    if table.layout.name == "orders":
        unclear = {value for value in column.values if plain(value) in _NOT_ORDERED or is_called_off(value)}
        unclear |= {value for value in inactive if plain(value) != "closed"}  # a closed order was delivered
        may_be_a_status = not column.only_describes or header_words == {"state"}
        return Statuses(set(), unclear) if unclear and may_be_a_status else None
    is_only_a_status = header_words <= _STATUS | _ACTIVE
    mentions_a_status = bool(header_words & (_STATUS | _SAYS_IN_USE)) and not column.only_describes
    if (mentions_a_status and (is_only_a_status or inactive)) or _values_among(column, _AVAILABLE):
        out_of_use = inactive.intersection(_values_among(column, _INACTIVE)) if is_only_a_status else set()
        in_use = _values_among(column, _IN_USE | {""})
        return Statuses(out_of_use, column.values.keys() - in_use - out_of_use)
    return Statuses(set(), inactive) if inactive else None


def _statuses_of_flags(column: Unused, header_words: frozenset[str]) -> Statuses | None:
    """Sort the values of a column of yes and no by what its header says. "Status" alone says nothing."""
    yes, no = set(_values_among(column, YES)), set(_values_among(column, NO))
    telling = header_words - _STATUS
    if telling and telling <= _SAYS_IN_USE:
        return Statuses(no, unclear=column.values.keys() - yes - no)
    if header_words <= _SAYS_OUT_OF_USE:
        return Statuses(yes, unclear=set())
    if telling and telling <= _MAY_SAY_IN_USE:
        return Statuses(set(), unclear=column.values.keys() - yes)
    if column.values and _may_mark_as_out_of_use(column):
        return Statuses(set(), unclear=yes)
    return None


def _settle_status(table: Table, column: Unused, closed: Sequence[str], opened: Sequence[str]) -> bool:
    """Apply or ask about a column of statuses. Returns False if it is no such column."""
    header = column.header
    if column.words & OF_BILLING:
        return False
    if not column.values and column.words & _STATUS:
        message = "The column has too many different statuses for lrpsim to tell which rows count."
        by_hand = Template.of(table.leaving_out("rows with certain statuses do not count", header, ["STATUS"]))
        table.ask_about_column(header, message, by_hand, if_ignored="all rows count")
        return True
    if _may_mark_as_out_of_use(column) and all(map(date_readings, column.sample)):
        message = "The column may say when a row was closed or cancelled."
        choice = table.leaving_out("the rows that have a date there do not count", header, [_ANY_MARK])
        table.ask_about_column(header, message, choice, if_ignored="all rows count")
        return True
    statuses = _statuses(table, column)
    if statuses is None:
        return False
    out_of_use, unclear = statuses
    would_leave_no_row = bool(out_of_use) and out_of_use == column.values.keys()
    if table.layout.name == "depots" and "id" in table:
        _ask_about_closed_depots(table, header, out_of_use | unclear, closed, opened)
    elif unclear or would_leave_no_row:
        _ask_whether_rows_count(table, header, out_of_use, unclear)
    else:
        _leave_out(table, header, out_of_use)
    return True


def _ask_whether_rows_count(table: Table, header: str, out_of_use: set[str], unclear: set[str]) -> None:
    choices = [table.leaving_out("they do not count", header, unclear | out_of_use)]
    if len(unclear) > 1:
        for mark in sorted(unclear):
            choices.append(table.leaving_out(f"of these only {mark!r} does not count", header, {mark} | out_of_use))
    if unclear and out_of_use:
        choices.append(table.leaving_out("they count", header, out_of_use))
    else:
        choices.append(table.ignoring(header, meaning="they count"))
    table.ask(f"Rows are marked {some(sorted(unclear or out_of_use), 12)}. Do they count?", *choices, column=header)


def _ask_about_closed_depots(
    table: Table, header: str, marks: set[str], closed: Sequence[str], opened: Sequence[str]
) -> None:
    rows = zip(table.texts("id"), table.other_texts(header), strict=True)
    if marked := {id_: mark for id_, mark in rows if mark in marks and id_ not in (*closed, *opened)}:
        statuses = sorted(set(marked.values()))
        message = f"The depots {some(marked, 12)} are marked {some(statuses)}. May a design open them?"
        closing = Choice("they must stay closed", {"force_closed": [*closed, *marked]})
        table.ask_about_column(header, message, closing, if_ignored="they are candidates like the others")


def _names_days(table: Table, column: Unused) -> bool:
    """Say whether a column assigns rows to days, by its cells or else by its header."""
    kind = table.layout.name
    if "date" in table:  # a weekday adds nothing to a date
        return False
    are_weekdays = all(days_named(cell) and len(str(cell)) > 2 for cell in column.sample)
    if are_weekdays and any(len(days_named(cell) or ()) < 7 for cell in column.sample):
        return True
    if kind == "customers" and _holds_nearby_dates(column):
        return True
    is_about_days = bool(column.words & _DAYS) and column.words <= _DAYS | _BESIDE_A_DAY
    return is_about_days and (kind in ("customers", "design") or (kind == "orders" and "week" in column.words))


def _holds_nearby_dates(column: Unused) -> bool:
    """Say whether a column has several dates within a month, as the orders of different days have."""
    readings = [date_readings(value) for value in column.values if value]
    if len(readings) < 2 or not all(readings) or column.words & HARMLESS or any(map(dated_time, column.sample)):
        return False
    days = [min(reading.values()) for reading in readings]
    return not column.holds_numbers and (max(days) - min(days)).days <= 31


def _ask_about_cases(table: Table, column: Unused) -> bool:
    """Ask which case to plan, if a column such as `instance` divides the rows. Returns False for any other column."""
    is_about_cases = column.words & _CASES and column.words <= _CASES | {"id", "no", "name"}
    if not is_about_cases or len(column.values) < 2 or table.layout.name in ("orders", "design"):
        return False
    message = f"The rows seem to belong to separate cases: {some(column.values)}. lrpsim plans one case at a time."
    table.ask_about_column(column.header, message, *_keeping_one(table, column), if_ignored="all rows count")
    return True


def _keeping_one(table: Table, column: Unused) -> list[Choice]:
    """Return, for each value of a column, the choice that keeps only its rows."""
    marks = set(filter(None, column.values))
    return [table.leaving_out(f"only the rows marked {m!r} count", column.header, marks - {m}) for m in sorted(marks)]


def _choose_a_day(table: Table, column: Unused) -> bool:
    """Keep the rows of the day that `weekdays` names, or else ask for it. Returns whether the setting was used."""
    header = column.header
    if len(column.values) == 1:
        return _keep_the_day(table, column)
    days = [days_named(value) for value in column.values]
    if days and None not in days:
        if _keep_the_day(table, column):
            return True
        named = sorted({day for of_row in days if of_row and len(of_row) < 7 for day in of_row})
        choices = [Choice(f"you plan {WEEKDAYS[day]}", {"weekdays": WEEKDAYS[day][:3]}) for day in named]
        if table.layout.name == "customers" and DAYS not in table:
            choices.append(table.taking("you plan the whole week, with lrpsim week", {DAYS: header}))
    else:
        choices = _keeping_one(table, column)
    choices = choices or [Template.of(table.leaving_out("the rows of other days do not count", header, ["DAY"]))]
    examples = list(dict.fromkeys(map(str, column.sample)))[:3]
    message = f"The rows belong to different days, such as {some(examples)}. lrpsim plans one day at a time."
    table.ask_about_column(header, message, *choices, if_ignored="all rows belong to the one day that is planned")
    return False


def _keep_the_day(table: Table, column: Unused) -> bool:
    """Leave out the rows of other days than `weekdays`. Returns False if it is not set, or its days differ in rows."""
    if table.options.weekdays is None:
        return False
    wanted = set(weekdays_named(table.options.weekdays))
    shared = {value: (days_named(value) or wanted) & wanted for value in column.values}
    if any(days not in (wanted, set()) for days in shared.values()):
        return False
    _leave_out(table, column.header, [value for value, days in shared.items() if not days])
    return True


def _ask_about_columns_of_days(table: Table) -> None:
    """Ask which day to plan, if customers have a column for each weekday with a mark, a demand or a time window."""
    day_headers = {header for header in table.all_headers if len(header) > 2 and len(days_named(header) or ()) == 1}
    columns = [column for column in table.unused() if column.header in day_headers]
    table.pass_over(day_headers)
    used = {part for header in table.headers.values() for part in header.split(PLUS)}
    is_answered = day_headers & {*used, *table.options.leave_out.get("customers", ())}
    if len(day_headers) < 2 or not columns or is_answered:
        return
    choices = []
    for column in columns:
        meaning = f"you plan {column.header}"
        if column.values and are_flags(column.values):
            choices.append(table.leaving_out(meaning, column.header, filter(says_no, column.values)))
        elif column.holds_numbers:
            choices.append(table.taking(meaning, {"demand": column.header}))
        else:
            choices.append(table.taking(f"{meaning} with these time windows", {"window": column.header}))
    headers = [column.header for column in columns]
    message = f"The columns {some(headers, 7)} are about weekdays, and lrpsim plans one day at a time."
    if DAYS not in table and all(are_flags(column.values) for column in columns):
        choices.append(table.taking("you plan the whole week, with lrpsim week", {DAYS: PLUS.join(headers)}))
    else:
        message += " To plan all days with lrpsim week, list each customer's days in one column delivery_days."
    table.ask(message, *choices, table.ignoring(*headers, meaning="these columns do not matter"))
