"""Questions about which column holds what. A column on which the result cannot depend raises none."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scenarios.diagnostics import Choice, Diagnostic
from scenarios.errors import InputError, some
from scenarios.files.planning.rates import PRICES, days_needed
from scenarios.files.planning.row_marks import NO, YES
from scenarios.files.tables import spellings
from scenarios.files.tables.columns import TEXT_FIELDS
from scenarios.files.tables.header_words import is_guess, match
from scenarios.files.tables.headers import plain
from scenarios.files.tables.options import PLUS
from scenarios.files.tables.qualifiers import qualifiers, word_set, words
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import MEASURES
from scenarios.files.tables.unused import Unused, is_number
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
    """What an unused column of numbers may be about, if its header has one of these words or such a unit."""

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
_PLACES = "customers depots"
_TOPICS = (
    Topic("customers orders", "pickups", (), word_set("pickup pickups pick returns returned collection backhaul")),
    Topic("customers", "travel times", (), word_set("travel driving")),
    Topic("customers", "the spread of demand", ("sd",), word_set("sd std stdev stddev sigma deviation variance cv")),
    Topic("customers", "a range of demand", ("low", "likely", "high"), word_set("low lower high upper mode likely")),
    Topic("customers", "how often to visit", (), word_set("frequency freq visits deliveries probability")),
    Topic("depots", "a cost", ("cost", "unit_cost"), PRICES | word_set("rent lease fee fees opex capex overhead")),
    Topic(f"{_PLACES} orders", "a time window", ("earliest", "latest", "window"), _HOURS),
    Topic(
        "customers orders",
        "a service time",
        ("service_time",),
        word_set("service unloading duration dwell time"),
        "time",
    ),
    Topic("customers", "demand", ("demand",), _AMOUNTS, "amount"),
    Topic("orders", "the quantity", ("quantity",), _AMOUNTS, "amount"),
    Topic("customers", "a limit", (), word_set("max maximum min minimum limit capacity restriction")),
    Topic("depots", "a limit", ("capacity",), word_set("capacity max limit throughput stock supply"), "amount"),
    Topic("depots", "a rule", (), word_set("vehicles trucks vans fleet docks loading minimum min"), "time"),
    Topic(_PLACES, "a coordinate", ("lat", "lon"), word_set("lat latitude lon lng longitude")),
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
_SETTINGS_FOR_RULES = {
    "a rule": " Docks, loading times and force_open are settings, and vehicles have their own table."
}


def review_columns(table: Table) -> None:
    """Ask about each column that may have been taken for the wrong field, or that may matter and is not used."""
    rivals = _rivals(table)
    usual = match(table.all_headers, table.layout, {})
    displaced = {table.all_headers[column] for field in table.named for column in usual.get(field, ())}
    listed = {header for headers in rivals.values() for header in headers}
    for column in table.unused():
        topic = None if column.header in {*displaced, *listed} else _topic_of(table, column)
        if topic is None or _is_settled(table, topic):
            continue
        if len(topic.fields) == 1 and topic.fields[0] in rivals:
            rivals[topic.fields[0]].append(column.header)
        else:
            _ask_about(table, column, topic)
    for field, others in rivals.items():
        _ask_among(table, field, others)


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
    kind, said = table.layout.name, column.words
    if column.only_describes:
        return None
    texts = {word for value in column.values for word in words(value)}
    is_a_flag = bool(texts) and texts <= YES | NO
    is_timed = column.holds_clock_times or (said & _HOURS and not column.holds_numbers and not is_a_flag)
    if is_timed and not said & _HARMLESS and (kind in (*_PLACES.split(), "vehicles") or said & _HOURS):
        is_a_date = all(spellings.date_readings(cell) and not spellings.dated_time(cell) for cell in column.sample)
        return None if is_a_date else Topic(kind, "a time window", ("earliest", "latest", "window"), _HOURS)
    if (said | texts) & _RULES_IN_TEXT and kind != "orders" and len(column.values) != 1:
        return Topic(kind, "a rule", ("allowed_vehicles",) * (not is_a_flag), said)
    if not column.holds_numbers or all(str(cell).strip("0.,") == "" for cell in column.values or ["1"]):
        return None
    return _topic_of_numbers(table, column)


def _topic_of_numbers(table: Table, column: Unused) -> Topic | None:
    kind, said, stated = table.layout.name, column.words, qualifiers(column.header)
    is_money = bool(said & (_OF_MONEY | PRICES) or stated.currency)
    if kind in ("customers", "orders") and is_money:
        return None
    if kind == "depots" and stated.currency and not said & _HARMLESS:
        said |= {"cost"}
    is_harmless = bool(set(words(" ".join(stated.rest))) & _HARMLESS) and not said & (_AMOUNTS | PRICES)
    for topic in () if is_harmless else _TOPICS:
        has_its_unit = stated.unit is not None and stated.unit.measures == topic.unit
        if kind in topic.tables.split() and (said & topic.words or has_its_unit):
            return topic
    missing = tuple(field for field in ("cost", "capacity") if field not in table and field not in table.named)
    if kind == "depots" and missing and not is_harmless:
        return Topic(kind, " or ".join(f"the {field}" for field in missing), missing, said)
    if kind == "vehicles" and not is_harmless:
        return Topic(kind, "a cost or a limit", tuple(field for field in _OF_A_VEHICLE if field not in table), said)
    return None


def _is_settled(table: Table, topic: Topic) -> bool:
    """A setting that names the topic's field says that no other column holds it."""
    if "window" in topic.fields:
        return "window" in table.named or {"earliest", "latest"} <= table.named.keys()
    is_about_one_field = len(topic.fields) == 1 or table.layout.name != "vehicles"
    return is_about_one_field and any(field in table.named for field in topic.fields[:1])


def _ask_about(table: Table, column: Unused, topic: Topic) -> None:
    header = column.header
    fields = [field for field in topic.fields if field in table.layout.fields]
    if "window" in fields:
        is_a_pair = not (column.holds_numbers or spellings.clock_minutes(column.sample[0]) is not None)
        fields = ["window"] if is_a_pair and not spellings.dated_time(column.sample[0]) else ["earliest", "latest"]
    choices = [_taking(table, f"it holds `{field}`", field, header) for field in fields]
    may_add = "cost" in fields or (table.layout.name == "depots" and fields == ["capacity"])
    if may_add and "cost" in table and _can_be_added([table.headers["cost"], header]):
        choices.append(_taking(table, "it adds to `cost`", "cost", table.headers["cost"] + PLUS + header))
    said = f"The column may hold {topic.about}, such as {str(column.sample[0])[:40]!r}"
    said += ", but it is not used." if choices else ", and lrpsim cannot apply that here."
    said += _SETTINGS_FOR_RULES.get(topic.about, "") if table.layout.name == "depots" else ""
    table.ask(said, *choices, table.ignoring(header, meaning="the plan may do without it"), column=header)


def _ask_among(table: Table, field: str, others: list[str]) -> None:
    first = table.headers[field]
    others = [header for header in others if not _is_outranked(field, first, header)]
    if not others and not is_guess(first, field, table.layout):
        return
    headers = [first, *others][:_MOST_CHOICES]
    choices = [_taking(table, f"it is {header!r}", field, header) for header in headers]
    if others and field in _ADDED_UP and _can_be_added(headers):
        choices.append(_taking(table, "it is their sum", field, PLUS.join(headers)))
    if field == "demand" and len(headers) == 3:
        corners = dict(zip(("low", "likely", "high"), headers, strict=True))
        units = {} if _can_be_added(headers) else table.with_units(dict.fromkeys(headers, ""))
        choices.append(table.taking("they are its lowest, likeliest and highest value", corners, **units))
    if others:
        table.ask(f"Several columns could hold `{field}`: {some(headers, _MOST_CHOICES)}. Which is it?", *choices)
    else:
        said = f"The column may hold `{field}`, but lrpsim does not know all the words of its header."
        table.ask(said, *choices, table.ignoring(first, meaning="it holds something else"), column=first)


def _is_outranked(field: str, first: str, other: str) -> bool:
    """A delivery date outranks an order date. A field's own name outranks an amount of money and a volume."""
    if field == "date":
        is_delivery = [plain(header).startswith(("deliver", "actualdeliver", "ship")) for header in (first, other)]
        return is_delivery == [True, False] or plain(other) in ("day", "timestamp", "orderdate")
    unit = qualifiers(other).unit
    is_a_volume = unit.kind == "volume" if unit else plain(other) == "volume"
    return plain(other) == "amount" or (is_a_volume and plain(first) == field and field != "volume")


def _can_be_added(headers: Sequence[str]) -> bool:
    return len({(stated.unit, stated.period, stated.multiple) for stated in map(qualifiers, headers)}) == 1


def _taking(table: Table, meaning: str, field: str, header: str) -> Choice:
    """Return the choice of a column, with the number of delivery days if its header would raise that question."""
    condition, days = days_needed(qualifiers(header).period, table.options)
    return table.taking(f"{meaning}, and {condition}" if days else meaning, {field: header}, **days)


def missing_columns(table: Table, *fields: str, more: Sequence[Choice] = ()) -> Iterator[Diagnostic]:
    """Yield a question for each field that has no column. `more` are further ways out for the first field."""
    for field in (field for field in fields if field not in table):
        columns = [column for column in table.unused() if column.header and _could_hold(column, field)]
        headers = [column.header for column in columns][:_MOST_CHOICES]
        choices = [_taking(table, f"it is {header!r}", field, header) for header in headers]
        for added in _alike(headers) if field in _ADDED_UP else ():
            choices.append(_taking(table, f"it is the sum of {some(added, _MOST_CHOICES)}", field, PLUS.join(added)))
        choices = choices or [table.taking("you add such a column, or it has another header", {field: "HEADER"})]
        said = f"There is no column for `{field}` among {some(filter(None, table.all_headers), 12)}."
        if len(headers) > 1:
            said += f" lrpsim needs one column, and found {len(headers)} that could be it: {some(headers, 12)}."
        yield Diagnostic(said, "question", table.name, choices=(*choices, *(more if field == fields[0] else ())))
        table.pass_over(headers)


def _alike(headers: Sequence[str]) -> list[list[str]]:
    """Return the groups of headers that begin with the same word and can be added up."""
    groups: dict[str, list[str]] = {}
    for header in headers:
        groups.setdefault(words(header)[0], []).append(header)
    return [group for group in groups.values() if len(group) > 1 and _can_be_added(group)]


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


def provisional_columns(table: Table, *fields: str) -> dict[str, str]:
    """Ask for each missing field that an unused column could hold, and return the columns to carry on with."""
    chosen: dict[str, str] = {}
    for field in (field for field in fields if field not in table and field not in table.named):
        if headers := [column.header for column in table.unused() if column.header and _could_hold(column, field)]:
            report(*missing_columns(table, field))
            chosen[field] = headers[0]
    return chosen


def check_for_a_header(table: Table) -> None:
    figures = [cell for cell in table.all_headers if is_number(cell) or spellings.clock_minutes(cell) is not None]
    if table.headers.keys() <= {"id"} and 2 * len(figures) >= len(table.all_headers) > 1:
        raise InputError(
            f"{table.name}: the first row looks like data ({some(table.all_headers)}), and not like a header. "
            f"Add a row above it that names each column. The names for this table include "
            f"{', '.join(list(table.layout.fields)[:8])}."
        )
