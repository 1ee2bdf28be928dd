"""What an unused column may be about, judged by the words of its header and by the shape of its cells."""

import re
from typing import NamedTuple

from scenarios.files.planning.fuzzy_cells import CORNERS
from scenarios.files.planning.rates import PRICES
from scenarios.files.tables import spellings
from scenarios.files.tables.header_words import PICKUPS
from scenarios.files.tables.qualifiers import qualifiers, word_set
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import UNITS
from scenarios.files.tables.unused import Unused

_OF_MONEY = word_set(
    "sales sold revenue turnover value spend margin profit price amount income umsatz ventas vendas omzet valor "
    "importe facturacion faturamento ventes montant preis precio preco prix"
)
_STAMPS = word_set("created updated modified visited timezone timestamp")
HARMLESS = (_OF_MONEY - {"price", "amount"}) | _STAMPS
HARMLESS |= word_set(
    "population pop inhabitants poblacion populacao einwohner employees staff headcount rating score rank year ano "
    "annee jahr baujahr built age since founded sqm sqft m2 floor altitude elevation z co2 emission emissions axles "
    "mileage odometer level zone zona cluster group sector segment tier last lead payment credit credito discount tax "
    "priority prioridad prioridade priorite prioritat prio vip newsletter loyalty verified fuel tank balance invoice "
    "opened seats class odometro consumption consommation consumo verbrauch litro model modelo"
)
_OF_A_VEHICLES_SIZE = word_set("length width height")
_AMOUNTS = word_set(
    "demand demands quantity qty weight kg tonnes volume cube load pallets cases boxes parcels packages crates "
    "cartons units pieces drop demanda demande bedarf vraag cantidad menge peso poids gewicht"
)
_HOURS = word_set(
    "window windows timewindow tw slot timeslot earliest latest deadline due ready open opens opening close closes "
    "closing hours shift ventana horario janela fenetre creneau horaire horaires zeitfenster frist tijdvenster "
    "start end break"
)
_RULES_IN_TEXT = word_set(
    "temperature frozen chilled refrigerated cold frais skill skills requires required must restriction hazmat"
)
_PARTS_OF_A_DAY = word_set(
    "morning afternoon evening night manana tarde noche manha noite matin midi soir vormittag vormittags nachmittag "
    "nachmittags ochtend middag mattina pomeriggio"
)
_VEHICLES = word_set("truck trucks van vans lorry lorries trailer camion camiones caminhao furgoneta lkw")
_WEEKS = word_set("week weeks fortnight semana semaine woche")
_LONGEST_DAY = 2400  # as minutes, or as a clock time without its colon
_QUARTER_HOUR = 900  # seconds
_DAY_IN_SECONDS = 86_400


class Topic(NamedTuple):
    """What an unused column may be `about`, if its header has one of these `words`, or a unit that measures `unit`.

    `tables` lists the kinds of table that the topic applies to. `fields` are those that could take the column.
    """

    tables: str
    about: str
    fields: tuple[str, ...] = ()
    words: frozenset[str] = frozenset()
    unit: str | None = None


_TIME_WINDOW = Topic("customers depots orders", "a time window", ("earliest", "latest", "window"), _HOURS)
_FREQUENCY = Topic("customers", "how often to visit", (), word_set("frequency freq visits deliveries probability"))
START_OF_A_VEHICLE = Topic("vehicles", "where a vehicle starts", (), word_set("lat latitude lon lng longitude x y"))
_SERVICE = word_set("service unloading duration dwell time")
_TOPICS = (
    Topic("customers orders", "pickups", ("pickup",), PICKUPS - {"return"} | {"returned", "empties", "waste"}),
    Topic("customers", "travel times", (), word_set("travel driving")),
    Topic("customers", "the spread of demand", ("sd",), word_set("sd std stdev stddev sigma deviation variance cv")),
    Topic("customers", "a range of demand", CORNERS, word_set("low lower high upper mode likely")),
    _FREQUENCY,
    Topic("orders", "the probability of a scenario", (), word_set("probability probabilities prob likelihood")),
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
    Topic(
        "vehicles",
        "a cost",
        ("cost", "standing_cost", "distance_cost", "time_cost"),
        PRICES | word_set("hire rent lease"),
    ),
    Topic("vehicles", "a capacity", ("capacity",), word_set("cap capacity capacidad payload"), "amount"),
    START_OF_A_VEHICLE,
    Topic("vehicles", "working hours", ("earliest", "latest"), word_set("start end from until earliest latest")),
    Topic("distances times", "a cost", (), PRICES | word_set("toll tolls fee")),
)
_UNKNOWN = (
    Topic("customers", "a time or another rule", ("service_time", "earliest", "latest", "sd")),
    Topic("depots", "a cost or a limit", ("cost", "capacity", "unit_cost", "radius", "earliest", "latest")),
    Topic(
        "vehicles",
        "a cost or a limit",
        ("cost", "distance_cost", "time_cost", "count", "max_distance", "max_duration", "max_stops", "speed"),
    ),
    Topic("distances times", "a distance, a time or a rule", ("distances", "times")),
)
"""What numbers may be about if their header says nothing that lrpsim knows."""

RULE_OF_AN_ORDER = Topic("orders", "a rule for each order")
YES_OR_NO = Topic("customers depots vehicles orders distances times", "a rule")


def topic_of(table: Table, column: Unused) -> Topic | None:
    """Return what an unused column may be about, or None if the result cannot depend on it."""
    kind = table.layout.name
    names_parts_of_a_day = column.cell_words & _PARTS_OF_A_DAY or column.cell_words == {"am", "pm"}
    if names_parts_of_a_day and not column.only_describes:
        return _TIME_WINDOW._replace(fields=())
    if _may_hold_hours(kind, column):
        return _TIME_WINDOW
    is_a_price = kind != "customers" and column.words & PRICES and not column.is_a_label
    if column.only_describes and not is_a_price:
        return None
    if column.holds_only_zeros:
        return None
    if column.holds_figures and not column.holds_flags:
        return _topic_of_numbers(table, column)
    if len(column.values) == 1:  # all rows are alike
        return _topic_of_numbers(table, column) if "1" in column.values else None
    if (column.words | column.cell_words) & _RULES_IN_TEXT and kind != "orders":
        return Topic(kind, "a rule", () if column.holds_flags else ("allowed_vehicles",))
    if column.words & HARMLESS:
        return None
    if column.holds_flags:
        return (_named_topic(table, column) if column.holds_numbers else None) or YES_OR_NO
    if kind == "customers" and column.cell_words & _VEHICLES:
        return Topic(kind, "a rule about vehicles", ("allowed_vehicles",))
    return _FREQUENCY if kind == "customers" and column.cell_words & _WEEKS else None


def _may_hold_hours(kind: str, column: Unused) -> bool:
    """Say whether a column in this kind of table may hold time windows or opening hours."""
    if column.words & _STAMPS:
        return False
    if column.holds_clock_times:
        return kind != "orders" or bool(column.words & _HOURS)
    if column.words & HARMLESS or column.only_describes:
        return False
    if all(map(spellings.dated_time, column.sample)) or column.holds_ranges:
        return kind != "orders" or bool(column.words & _HOURS)
    holds_dates = all(map(spellings.date_readings, column.sample))
    return bool(column.words & _HOURS) and not (column.holds_numbers or column.holds_flags or holds_dates)


def _topic_of_numbers(table: Table, column: Unused) -> Topic | None:
    """Return the topic of a column of numbers. Under an unknown header, they matter unless their size rules it out."""
    kind = table.layout.name
    stated = qualifiers(column.header)
    if kind in ("customers", "orders") and (column.words & (_OF_MONEY | PRICES) or stated.currency):
        return None
    harmless = HARMLESS if kind == "customers" else HARMLESS | _OF_A_VEHICLES_SIZE
    is_in_minutes = stated.unit == UNITS["min"] and "lead" not in column.words
    if harmless.intersection(stated.rest) and not (is_in_minutes or column.words & (_AMOUNTS | PRICES)):
        return None
    if topic := _named_topic(table, column):
        return topic
    are_codes = all(re.fullmatch("[0-9]{10,}[1-9]", cell) for cell in column.texts)  # too long and exact for a cost
    if column.counts_the_rows or are_codes or (kind in ("customers", "orders") and not _may_be_times(column)):
        return None
    if kind == "orders" and table.named.get("date") == "":
        return RULE_OF_AN_ORDER
    for topic in (topic for topic in _UNKNOWN if kind in topic.tables.split()):
        return topic._replace(fields=tuple(field for field in topic.fields if is_open(table, field)))
    return None


def is_open(table: Table, field: str) -> bool:
    """Say whether lrpsim found no column for a field by itself. The choices must not change with other answers."""
    has_a_window = field in ("earliest", "latest") and "window" in table.named
    return field not in table or field in table.named or has_a_window


def _named_topic(table: Table, column: Unused) -> Topic | None:
    """Return the first topic that the words or the unit of a header suggest."""
    stated = qualifiers(column.header)
    header_words = column.words | ({"cost"} if stated.currency else set())
    for topic in (topic for topic in _TOPICS if table.layout.name in topic.tables.split()):
        if header_words & topic.words or (stated.unit is not None and stated.unit.measures == topic.unit):
            return topic
    return None


def _may_be_times(column: Unused) -> bool:
    """Say whether the numbers could be times within one day, in minutes or in seconds. A sales figure could not."""
    numbers = [number for number in map(spellings.number_in, column.sample) if number is not None]
    are_seconds = all(number % _QUARTER_HOUR == 0 and number <= _DAY_IN_SECONDS for number in numbers)
    return are_seconds or all(0 <= number <= _LONGEST_DAY for number in numbers)


def is_about_depots(column: Unused) -> bool:
    """Say whether a header names a topic of depots."""
    return any(column.words & topic.words for topic in _TOPICS if topic.tables == "depots")
