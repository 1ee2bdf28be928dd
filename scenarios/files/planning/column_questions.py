"""Questions about which column holds what. A column on which the result cannot depend raises none."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scenarios.diagnostics import Choice, Diagnostic
from scenarios.errors import InputError, some
from scenarios.files.planning.rates import PRICES, with_delivery_days
from scenarios.files.planning.row_marks import NO, YES
from scenarios.files.tables import spellings
from scenarios.files.tables.columns import TEXT_FIELDS
from scenarios.files.tables.header_words import PICKUPS, is_guess, match
from scenarios.files.tables.headers import plain
from scenarios.files.tables.options import PLUS
from scenarios.files.tables.qualifiers import can_be_added, qualifiers, word_set, words
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import MEASURES
from scenarios.files.tables.unused import Unused
from scenarios.inquiry import report

_MOST_CHOICES = 8
_ADDED_UP = ("demand", "quantity", "cost", "capacity", "service_time", "volume")
_OF_MONEY = word_set("sales sold revenue turnover value spend margin profit price amount umsatz ventas vendas omzet")
_HARMLESS = _OF_MONEY - {"price", "amount"} | word_set(
    "population inhabitants employees staff headcount rating score rank year ano built age since founded sqm sqft m2 "
    "floor altitude elevation z co2 emission emissions length width height axles mileage odometer level zone timezone "
    "created updated modified visited last lead payment credit discount tax priority fuel tank "
    "balance invoice opened seats class odometro consumption consommation litro"
)


class Topic(NamedTuple):
    """What an unused column may be `about`, if its header has one of these `words`, or a unit that measures `unit`.

    `tables` lists the kinds of table that the topic applies to. `fields` are those that could take the column.
    """

    tables: str
    about: str
    fields: tuple[str, ...]
    words: frozenset[str]
    unit: str | None = None


_AMOUNTS = word_set(
    "demand demands quantity qty weight kg tonnes volume cube load pallets cases boxes parcels packages crates "
    "cartons units pieces drop demanda demande bedarf vraag cantidad menge peso poids gewicht"
)
_HOURS = word_set(
    "window windows timewindow tw slot timeslot earliest latest deadline due ready open opens opening close closes "
    "closing hours shift ventana horario janela fenetre creneau horaire horaires zeitfenster frist tijdvenster "
    "start end break"
)
_TIME_WINDOW = Topic("customers depots orders", "a time window", ("earliest", "latest", "window"), _HOURS)
_SERVICE = word_set("service unloading duration dwell time")
_TOPICS = (
    Topic("customers orders", "pickups", (), PICKUPS - {"return"} | {"returned"}),
    Topic("customers", "travel times", (), word_set("travel driving")),
    Topic("customers", "the spread of demand", ("sd",), word_set("sd std stdev stddev sigma deviation variance cv")),
    Topic("customers", "a range of demand", ("low", "likely", "high"), word_set("low lower high upper mode likely")),
    Topic("customers", "how often to visit", (), word_set("frequency freq visits deliveries probability")),
    Topic("depots", "a cost", ("cost", "unit_cost"), PRICES | word_set("rent lease fee fees opex capex overhead")),
    _TIME_WINDOW,
    Topic("customers orders", "a service time", ("service_time",), _SERVICE, "time"),
    Topic("customers", "demand", ("demand",), _AMOUNTS, "amount"),
    Topic("orders", "the quantity", ("quantity",), _AMOUNTS, "amount"),
    Topic("customers", "a limit", (), word_set("max maximum min minimum limit capacity restriction")),
    Topic("depots", "a limit", ("capacity",), word_set("capacity max limit throughput stock supply"), "amount"),
    Topic("depots", "a rule", (), word_set("vehicles trucks vans fleet docks loading minimum min"), "time"),
    Topic("customers depots", "a coordinate", ("lat", "lon"), word_set("lat latitude lon lng longitude")),
    Topic("vehicles", "a speed", ("speed",), word_set("speed"), "speed"),
    Topic("vehicles", "a cost", ("cost", "distance_cost", "time_cost"), PRICES | word_set("hire rent lease")),
    Topic("vehicles", "a capacity", ("capacity",), word_set("cap capacity capacidad payload"), "amount"),
    Topic("vehicles", "where a vehicle starts", (), word_set("lat latitude lon lng longitude x y")),
    Topic("distances times", "a cost", (), PRICES | word_set("toll tolls fee")),
)
_RULES_IN_TEXT = word_set(
    "temperature frozen chilled refrigerated cold frais skill skills requires required must restriction hazmat"
)
_OF_A_VEHICLE = ("cost", "distance_cost", "time_cost", "count", "max_distance", "max_duration", "max_stops")


def review_columns(table: Table) -> None:
    """Ask about each column that may have been taken for the wrong field, or that may matter and is not used."""
    rivals = _rivals(table)
    without_settings = match(table.all_headers, table.layout, {})
    overruled = {table.all_headers[column] for field in table.named for column in without_settings.get(field, ())}
    accounted_for = overruled.union(*rivals.values())
    for column in table.unused():
        topic = None if column.header in accounted_for else _topic_of(table, column)
        if topic is None or _is_settled(table, topic):
            continue
        if len(topic.fields) == 1 and topic.fields[0] in rivals:
            rivals[topic.fields[0]].append(column.header)
        else:
            _ask_about_unused(table, column, topic)
    for field, others in rivals.items():
        _ask_among_rivals(table, field, others)


def _rivals(table: Table) -> dict[str, list[str]]:
    """Return, for each field of numbers or dates that no setting names, the unused columns that are spelt like it."""
    unused = {column.header for column in table.unused()}
    fields = (field for field in table.cells if field in table.layout.fields and field in table.headers)
    return {
        field: [header for header in table.rivals.get(field, ()) if header in unused]
        for field in fields
        if field not in table.named
        and table.headers[field] != table.headers.get("point")
        and (field == "date" or field not in TEXT_FIELDS)
    }


def _topic_of(table: Table, column: Unused) -> Topic | None:
    """Return what an unused column may be about, or None if the result cannot depend on it."""
    if column.only_describes:
        return None
    kind = table.layout.name
    cell_words = {word for value in column.values for word in words(value)}
    is_a_flag = bool(cell_words) and cell_words <= YES | NO
    if _may_hold_hours(kind, column, is_a_flag):
        holds_dates = all(spellings.date_readings(cell) and not spellings.dated_time(cell) for cell in column.sample)
        return None if holds_dates else _TIME_WINDOW
    if (column.words | cell_words) & _RULES_IN_TEXT and kind != "orders" and len(column.values) != 1:
        return Topic(kind, "a rule", () if is_a_flag else ("allowed_vehicles",), column.words)
    holds_only_zeros = bool(column.values) and not any(value.strip("0.,") for value in column.values)
    return _topic_of_numbers(table, column) if column.holds_numbers and not holds_only_zeros else None


def _may_hold_hours(kind: str, column: Unused, is_a_flag: bool) -> bool:
    """Say whether a column in this kind of table may hold time windows or opening hours."""
    if column.words & _HARMLESS:
        return False
    if column.words & _HOURS:
        return column.holds_clock_times or not (column.holds_numbers or is_a_flag)
    return column.holds_clock_times and kind in ("customers", "depots", "vehicles")


def _topic_of_numbers(table: Table, column: Unused) -> Topic | None:
    """Return the first topic that a header suggests. For depots and vehicles, an unknown header may matter too."""
    kind = table.layout.name
    header_words = column.words
    stated = qualifiers(column.header)
    if kind in ("customers", "orders") and (header_words & (_OF_MONEY | PRICES) or stated.currency):
        return None
    if kind == "depots" and stated.currency and not header_words & _HARMLESS:
        header_words |= {"cost"}
    if _HARMLESS.intersection(stated.rest) and not header_words & (_AMOUNTS | PRICES):
        return None
    for topic in _TOPICS:
        has_its_unit = stated.unit is not None and stated.unit.measures == topic.unit
        if kind in topic.tables.split() and (header_words & topic.words or has_its_unit):
            return topic
    missing = tuple(field for field in ("cost", "capacity") if field not in table and field not in table.named)
    if kind == "depots" and missing:
        return Topic(kind, " or ".join(f"the {field}" for field in missing), missing, header_words)
    if kind == "vehicles":
        return Topic(kind, "a cost or a limit", tuple(f for f in _OF_A_VEHICLE if f not in table), header_words)
    return None


def _is_settled(table: Table, topic: Topic) -> bool:
    """Say whether a setting names the column for the topic's main field, so that no other column can hold it."""
    if "window" in topic.fields:
        return "window" in table.named or {"earliest", "latest"} <= table.named.keys()
    if table.layout.name == "vehicles" and len(topic.fields) > 1:  # a vehicle's costs and limits are independent
        return False
    return bool(topic.fields) and topic.fields[0] in table.named


def _ask_about_unused(table: Table, column: Unused, topic: Topic) -> None:
    """Ask whether an unused column holds one of the topic's fields, adds to the cost, or can be ignored."""
    header = column.header
    example = column.sample[0]
    is_of_depots = table.layout.name == "depots"
    fields = [field for field in topic.fields if field in table.layout.fields]
    if "window" in fields:
        is_one_time = spellings.clock_minutes(example) is not None or spellings.dated_time(example)
        fields = ["earliest", "latest"] if column.holds_numbers or is_one_time else ["window"]
    choices = [_taking(table, f"it holds `{field}`", field, header) for field in fields]
    may_be_a_cost = "cost" in fields or (is_of_depots and fields == ["capacity"])
    if may_be_a_cost and "cost" in table and can_be_added([table.headers["cost"], header]):
        choices.append(_taking(table, "it adds to `cost`", "cost", table.headers["cost"] + PLUS + header))
    message = f"The column may hold {topic.about}, such as {str(example)[:40]!r}"
    message += ", but it is not used." if choices else ", and lrpsim cannot apply that here."
    if is_of_depots and topic.about == "a rule":
        message += " Docks, loading times and force_open are settings, and vehicles have their own table."
    table.ask_about_column(header, message, *choices, if_ignored="the plan may do without it")


def _ask_among_rivals(table: Table, field: str, others: list[str]) -> None:
    """Ask which column holds a field, if `others` could hold it too or if the chosen header is only a guess."""
    first = table.headers[field]
    others = [header for header in others if not _is_outranked(field, first, header)]
    if not others and not is_guess(first, field, table.layout):
        return
    headers = [first, *others][:_MOST_CHOICES]
    choices = [_taking(table, f"it is {header!r}", field, header) for header in headers]
    if others and field in _ADDED_UP and can_be_added(headers):
        choices.append(_taking(table, "it is their sum", field, PLUS.join(headers)))
    if field == "demand" and len(headers) == 3:
        corners = dict(zip(("low", "likely", "high"), headers, strict=True))
        units = {} if can_be_added(headers) else table.with_units(dict.fromkeys(headers, ""))
        choices.append(table.taking("they are its lowest, likeliest and highest value", corners, **units))
    if others:
        table.ask(f"Several columns could hold `{field}`: {some(headers, _MOST_CHOICES)}. Which is it?", *choices)
    else:
        message = f"The column may hold `{field}`, but lrpsim does not know all the words of its header."
        table.ask_about_column(first, message, *choices, if_ignored="it holds something else")


def _is_outranked(field: str, first: str, other: str) -> bool:
    """Say whether the `first` header holds the field so plainly that the `other` needs no question.

    A delivery date outranks an order date. A field's own name outranks an amount of money and a volume.
    """
    if field == "date":
        delivery = ("deliver", "actualdeliver", "ship")
        only_first_is_delivery = plain(first).startswith(delivery) and not plain(other).startswith(delivery)
        return only_first_is_delivery or plain(other) in ("day", "timestamp", "orderdate")
    unit = qualifiers(other).unit
    is_a_volume = unit.kind == "volume" if unit else plain(other) == "volume"
    return plain(other) == "amount" or (is_a_volume and plain(first) == field and field != "volume")


def _taking(table: Table, meaning: str, field: str, header: str) -> Choice:
    """Return the choice of a column, with the number of delivery days if its header would raise that question."""
    meaning, days = with_delivery_days(meaning, [qualifiers(header).period], table.options)
    return table.taking(meaning, {field: header}, **days)


def missing_columns(table: Table, *fields: str, more: Sequence[Choice] = ()) -> Iterator[Diagnostic]:
    """Yield a question for each field that has no column. `more` are further choices for the first field."""
    for field in (field for field in fields if field not in table):
        headers = _candidates(table, field)[:_MOST_CHOICES]
        choices = [_taking(table, f"it is {header!r}", field, header) for header in headers]
        if field in _ADDED_UP:
            for group in _addable_groups(headers):
                meaning = f"it is the sum of {some(group, _MOST_CHOICES)}"
                choices.append(_taking(table, meaning, field, PLUS.join(group)))
        choices = choices or [table.taking("you add such a column, or it has another header", {field: "HEADER"})]
        if field == fields[0]:
            choices += more
        message = f"There is no column for `{field}` among {some(filter(None, table.all_headers), 12)}."
        if len(headers) > 1:
            message += f" lrpsim needs one column, and found {len(headers)} that could be it: {some(headers, 12)}."
        yield Diagnostic(message, "question", table.name, choices=tuple(choices))
        table.pass_over(headers)


def _candidates(table: Table, field: str) -> list[str]:
    """Return the headers of the unused columns whose cells could be those of a field."""
    return [column.header for column in table.unused() if column.header and _could_hold(column, field)]


def _addable_groups(headers: Sequence[str]) -> list[list[str]]:
    """Return the groups of headers that begin with the same word and can be added up."""
    groups: dict[str, list[str]] = {}
    for header in headers:
        groups.setdefault(words(header)[0], []).append(header)
    return [group for group in groups.values() if len(group) > 1 and can_be_added(group)]


def _could_hold(column: Unused, field: str) -> bool:
    if field == "date":
        return all(map(spellings.date_readings, column.sample))
    if field in TEXT_FIELDS:
        return True
    is_harmless = column.only_describes or bool(column.words & {"year", "ano", "zone", "zona"})
    return not is_harmless and (column.holds_numbers or MEASURES.get(field) == "time")


def require(table: Table, *fields: str, more: Sequence[Choice] = ()) -> None:
    """Raise InputError unless the table has these fields, and rows."""
    check_for_a_header(table)
    if questions := list(missing_columns(table, *fields, more=more)):
        raise InputError(*questions)
    table.require_rows()


def provisional_column(table: Table, field: str) -> str | None:
    """Ask for a missing field if an unused column could hold it, and return the header to carry on with."""
    headers = [] if field in table or field in table.named else _candidates(table, field)
    if not headers:
        return None
    report(*missing_columns(table, field))
    return headers[0]


def check_for_a_header(table: Table) -> None:
    """Raise InputError if the table's first row looks like data."""
    numbers = [
        cell for cell in table.all_headers if spellings.is_number(cell) or spellings.clock_minutes(cell) is not None
    ]
    if table.headers.keys() <= {"id"} and 2 * len(numbers) >= len(table.all_headers) > 1:
        raise InputError(
            f"{table.name}: the first row looks like data ({some(table.all_headers)}), and not like a header. "
            f"Add a row above it that names each column. The names for this table include "
            f"{', '.join(list(table.layout.fields)[:8])}."
        )
