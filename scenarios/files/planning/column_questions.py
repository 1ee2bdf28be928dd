"""Questions about which column holds what. A column on which the result cannot depend raises none."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import product

from scenarios.diagnostics import PLUS, Choice, Diagnostic, Template
from scenarios.errors import InputError, some
from scenarios.files.planning.fuzzy_cells import corner_fields
from scenarios.files.planning.rates import can_hold, with_delivery_days
from scenarios.files.planning.topics import RULE_OF_AN_ORDER, START_OF_A_VEHICLE, YES_OR_NO, Topic, is_open, topic_of
from scenarios.files.tables import spellings
from scenarios.files.tables.columns import TEXT_FIELDS, Ids
from scenarios.files.tables.grids import NUMBERED
from scenarios.files.tables.header_words import is_guess, match
from scenarios.files.tables.headers import CUSTOMERS, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.pairs import OF_A_PAUSE
from scenarios.files.tables.periods import PERIOD_WORDS, names_scenarios
from scenarios.files.tables.qualifiers import can_be_added, qualifiers, stated_in, word_set, words
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import MEASURES
from scenarios.files.tables.unused import YES, Unused
from scenarios.inquiry import report

_MOST_CHOICES = 8
_ORIGINS = word_set("depot warehouse hub dc facility origin source from start")
_ADDED_UP = ("demand", "pickup", "quantity", "cost", "capacity", "service_time", "volume")


def review_columns(table: Table) -> None:
    """Ask about each column that may have been taken for the wrong field, or that may matter and is not used."""
    rivals = _rivals(table)
    without_settings = match(table.all_headers, table.layout, {})
    overruled = {table.all_headers[column] for field in table.named for column in without_settings.get(field, ())}
    accounted_for = overruled.union(table.in_question, *rivals.values(), _other_periods(table))
    for column in table.unused():
        topic = None if column.header in accounted_for else topic_of(table, column)
        if topic is None or _is_settled(table, topic):
            continue
        if topic is YES_OR_NO:
            _ask_about_flags(table, column)
        elif len(topic.fields) == 1 and topic.fields[0] in rivals:
            rivals[topic.fields[0]].append(column.header)
        else:
            _ask_about_unused(table, column, topic)
    for field, others in rivals.items():
        _ask_among_rivals(table, field, others)


def _other_periods(table: Table) -> set[str]:
    """Return the headers of a series such as "day 1" and "day 2", if a setting has chosen among them."""
    series = {header for header in table.all_headers if _is_a_period(header)}
    return set() if series.isdisjoint(table.named.values()) and table.options.default_demand is None else series


def _is_a_period(header: str) -> bool:
    found = re.fullmatch("([a-z]{2,})[0-9]+", plain(header))
    return bool(found and found[1] in PERIOD_WORDS)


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


def _is_settled(table: Table, topic: Topic) -> bool:
    """Say whether a setting names the column for the topic's main field, so that no other column can hold it."""
    if "window" in topic.fields:
        return "window" in table.named or {"earliest", "latest"} <= table.named.keys()
    if topic.fields == ("demand",) and "demand" not in table:
        return table.options.default_demand is not None
    if not topic.words or (table.layout.name == "vehicles" and len(topic.fields) > 1):  # the fields are independent
        return False
    return bool(topic.fields) and topic.fields[0] in table.named


def _ask_about_unused(table: Table, column: Unused, topic: Topic) -> None:
    """Ask whether an unused column holds one of the topic's fields, adds to the cost, or can be ignored."""
    header = column.header
    example = column.sample[0]
    is_of_depots = table.layout.name == "depots"
    fields = [field for field in topic.fields if field in table.layout.fields]
    if table.layout.name == "vehicles" and len(fields) > 1:
        fields = [field for field in fields if is_open(table, field)]
    if "window" in fields:
        is_one_time = spellings.clock_minutes(example) is not None or spellings.dated_time(example)
        fields = ["earliest", "latest"] if column.holds_numbers or is_one_time else ["window"]
        has_first_window = {"earliest", "latest"} <= table.cells.keys() - table.named.keys()
        if len(fields) > 1 and has_first_window and table.layout.name == "customers":
            fields += ["earliest_2", "latest_2"]
        fields = [field for field in fields if field in table.layout.fields]
    choices = [_taking(table, f"it holds `{field}`", field, header) for field in fields if can_hold(header, field)]
    may_be_a_cost = "cost" in topic.about or (is_of_depots and fields == ["capacity"])
    if may_be_a_cost and "cost" in table and can_hold(header, "cost"):
        choices += _adding_to_the_cost(table, header)
    if is_of_depots and "cost" in fields and not topic.words:  # the unknown words may state a period
        for period in ("month", "year"):
            meaning, days = with_delivery_days(f"it is a depot's cost per {period}", [period], table.options)
            per_period = table.with_units({header: f"per {period}"}) | days
            choices.append(table.taking(meaning, {"cost": header}, **per_period))
    message = f"The column may hold {topic.about}, such as {str(example)[:40]!r}"
    message += ", but it is not used." if choices else ", and lrpsim cannot apply that here."
    if is_of_depots and table.layout.sheets == CUSTOMERS.sheets:
        message += " This question is about the rows of the depots."
    if table.layout.name == "orders" and {"window", "service_time"}.intersection(topic.fields):
        message += " If these are one day's orders, give this table as the customers, and the column can be used."
    if table.layout.name == "customers" and "window" in topic.fields and column.words & OF_A_PAUSE - {"pickup"}:
        message += " For a customer that closes at lunch, write 08:00-12:00, 14:00-17:00 in a column time_windows."
    if table.layout.name == "orders" and topic.fields == ("pickup",):
        message += " A table of orders can only hold deliveries. Give pickups in the table of customers."
    if topic is RULE_OF_AN_ORDER:
        message += " It has no rule such as a first or a last day for an order, and delivers all orders on one day."
    if topic is START_OF_A_VEHICLE:
        message += " List each such place in the table of depots, and give its id here in a column depot."
    if is_of_depots and topic.about == "a rule":
        message += " Docks, loading times and force_open are settings, and vehicles have their own table."
    table.ask_about_column(header, message, *choices, if_ignored="the plan may do without it")


def _adding_to_the_cost(table: Table, header: str) -> Iterator[Choice]:
    """Yield the ways to add a column to the cost. Beside a cost with a period, one without may be paid only once."""
    parts = [table.headers["cost"], header]
    cost, other = map(qualifiers, parts)
    ways = {"it adds to `cost`": ""} if can_be_added(parts) or (cost.period and other.period) else {}
    if cost.period and not other.period and other.multiple == 1:
        ways[f"it is per {cost.period} too, and adds to `cost`"] = f"per {cost.period}"
        ways["it is paid once, and a tenth of it (change the 0.1) adds to each year's `cost`"] = "0.1 per year"
    for way, unit in ways.items():
        meaning, days = with_delivery_days(way, [cost.period, other.period or stated_in(unit).period], table.options)
        units = table.with_units({header: unit}) if unit else {}
        yield table.taking(meaning, {"cost": PLUS.join(parts)}, **units, **days)


def _ask_about_flags(table: Table, column: Unused) -> None:
    """Ask whether a column of yes and no says which rows count."""
    yes = [value for value in column.values if plain(value) in YES]
    others = [value for value in column.values if value not in yes]
    choices = [
        table.leaving_out(f"only the rows marked {some(kept)} count", column.header, left_out)
        for kept, left_out in ((yes, others), (others, yes))
        if yes and others
    ]
    message = "The column marks some rows with a yes or a no, and lrpsim does not know what the mark means."
    table.ask_about_column(column.header, message, *choices, if_ignored="all rows count, and are treated alike")


def ask_about_shared_categories(customers: Table, vehicles: Table) -> None:
    """Ask about a category, such as a skill, that customers and vehicles both have. It may say who can visit whom."""
    for column, other in product(customers.unused(), vehicles.unused()):
        is_varied = len(column.values) > 1 and len(other.values) > 1
        if is_varied and not (column.holds_numbers or column.holds_flags) and set(column.texts) & set(other.texts):
            message = (
                f"The column has the same values as {other.header!r} in {vehicles.label}, so it may say which vehicles "
                "can visit a customer. lrpsim needs such a rule as a column allowed_vehicles with the vehicles' ids."
            )
            customers.ask_about_column(column.header, message, if_ignored="all vehicles may visit everyone")
            customers.pass_over([column.header])


def _ask_among_rivals(table: Table, field: str, others: list[str]) -> None:
    """Ask which column holds a field, if `others` could hold it too or if the chosen header is only a guess."""
    first = table.headers[field]
    others = [header for header in others if not _is_outranked(field, first, header)]
    if not others and (not is_guess(first, field, table.layout) or _is_the_only_position(table, field)):
        return
    headers = [first, *others][:_MOST_CHOICES]
    choices = [_taking(table, f"it is {header!r}", field, header) for header in headers]
    if others and field in _ADDED_UP and can_be_added(headers):
        choices.append(_taking(table, "it is their sum", field, PLUS.join(headers)))
    if field == "demand" and len(headers) in (3, 4):
        corners = corner_fields(headers)
        units = {} if can_be_added(headers) else table.with_units(dict.fromkeys(headers, ""))
        choices.append(table.taking("they are its lowest, likeliest and highest value", corners, **units))
    if others:
        table.ask(f"Several columns could hold `{field}`: {some(headers, _MOST_CHOICES)}. Which is it?", *choices)
    else:
        message = f"The column may hold `{field}`, but lrpsim does not know all the words of its header."
        table.ask_about_column(first, message, *choices, if_ignored="it holds something else")


def _is_the_only_position(table: Table, field: str) -> bool:
    """Say whether a field is half of the only latitude and longitude, and these give the rows their own places."""
    if field not in ("lat", "lon") or not all(half in table and not table.rivals.get(half) for half in ("lat", "lon")):
        return False
    has_others = "x" in table or any(column.words & {"lat", "latitude"} for column in table.unused())
    points = set(zip(map(str, table.cells["lat"]), map(str, table.cells["lon"]), strict=True))
    are_degrees = all(abs(spellings.number_in(cell) or 0) <= 180 for point in points for cell in point)
    is_of_depots = table.layout.name == "customers" and _ORIGINS.intersection(words(table.headers[field]))
    return are_degrees and 2 * len(points) > len(table) and not (has_others or is_of_depots)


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
    periods = [] if field in TEXT_FIELDS else [qualifiers(header).period]
    meaning, days = with_delivery_days(meaning, periods, table.options)
    return table.taking(meaning, {field: header}, **days)


def missing_columns(
    table: Table, *fields: str, more: Sequence[Choice] = (), places: Ids | None = None
) -> Iterator[Diagnostic]:
    """Yield a question for each field that has no column.

    `more` are further choices for the first field. `places` are the ids that a column of the table may hold.
    """
    for field in (field for field in fields if field not in table):
        every = _candidates(table, field, places)
        headers = every[:_MOST_CHOICES]
        choices = [_taking(table, f"it is {header!r}", field, header) for header in headers]
        choices += _sums(table, field, every) if field in _ADDED_UP else []
        by_hand = Template.of(table.taking("another column holds it (put in its header)", {field: "HEADER"}))
        choices = [*(choices or [by_hand]), *(more if field == fields[0] else ())]
        message = f"There is no column for `{field}` among {some(filter(None, table.all_headers), 12)}."
        if len(every) > 1:
            message += f" lrpsim needs one column, and found {len(every)} that could be it."
        yield Diagnostic(message, "question", table.name, choices=tuple(choices))
        table.in_question.update(headers)


def could_be_found(table: Table, field: str) -> bool:
    """Say whether an unused column could hold a field."""
    return bool(_candidates(table, field))


def _candidates(table: Table, field: str, places: Ids | None = None) -> list[str]:
    """Return the headers of the unused columns whose cells could be those of a field, the likeliest first."""
    columns = [column for column in table.unused() if column.header and _could_hold(column, field)]
    naming = [column for column in columns if places and column.names(places)]
    if field in TEXT_FIELDS:
        return [column.header for column in sorted(naming or columns, key=lambda column: len(column.values) == 1)]
    columns = [column for column in columns if can_hold(column.header, field)] or columns
    spelt = word_set(table.layout.fields.get(field, ""))

    def rank(column: Unused) -> tuple[bool, ...]:
        is_a_label = column in naming or len(column.values) == 1 or column.rises
        return spelt.isdisjoint(column.words), column.header in table.in_question, is_a_label

    return [column.header for column in sorted(columns, key=rank)]


def _sums(table: Table, field: str, headers: Sequence[str]) -> Iterator[Choice]:
    """Yield the choices that add up headers with the same first word. A series of periods has a mean too."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for header in (header for header in table.all_headers if header in headers and not header.startswith(NUMBERED)):
        groups.setdefault(words(re.sub("[0-9]", "", header))[:1], []).append(header)
    for group in (group for group in groups.values() if len(group) > 1 and can_be_added(group)):
        total = PLUS.join(group)
        if all(map(_is_a_period, group)):
            period = {1: "day", 7: "week", 31: "month"}[PERIOD_WORDS[plain(group[0]).rstrip("0123456789")]]
            meaning, days = with_delivery_days(f"it is the mean of {some(group)}", [period], table.options)
            units = table.with_units({total: f"{1 / len(group):.12g} per {period}"})
            yield table.taking(meaning, {field: total}, **units, **days)
        yield _taking(table, f"it is the sum of {some(group, _MOST_CHOICES)}", field, total)


def _could_hold(column: Unused, field: str) -> bool:
    if field == "date":
        names_a_period = column.words & PERIOD_WORDS.keys() or names_scenarios(column.header)
        is_numbered = names_a_period and all(cell.isdecimal() for cell in column.texts)
        return bool(is_numbered) or all(map(spellings.date_readings, column.sample))
    if field in TEXT_FIELDS:
        return True
    is_an_index = column.counts_the_rows and column.texts[0] == "0"
    is_harmless = column.only_describes or is_an_index or bool(column.words & {"year", "ano", "zone", "zona"})
    return not (is_harmless or column.holds_only_zeros) and (column.holds_figures or MEASURES.get(field) == "time")


def require(table: Table, *fields: str, more: Sequence[Choice] = ()) -> None:
    """Raise InputError unless the table has these fields, and rows."""
    if questions := list(missing_columns(table, *fields, more=more)):
        raise InputError(*questions)
    table.require_rows()


def with_likeliest(
    table: Table, read: Callable[[ReadOptions], Table], *fields: str, places: Ids | None = None
) -> Table:
    """Ask for each missing field that a column could hold, and `read` the table again with the likeliest columns."""
    assumed: dict[str, str] = {}
    for field in (field for field in fields if field not in (*table.cells, *table.named)):
        if headers := [header for header in _candidates(table, field, places) if header not in assumed.values()]:
            assumed[field] = headers[0]
            more = [one_day_choice(table)] if field == "date" else []
            report(*missing_columns(table, field, more=more, places=places))
    if not assumed:
        return table
    again = read(table.options.with_names(table.layout.name, assumed))
    again.in_question |= table.in_question
    return again


def one_day_choice(orders: Table) -> Choice:
    return orders.taking("these are the orders of a single day", {"date": ""})
