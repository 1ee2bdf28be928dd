"""Which column holds which field: by the whole header first, and then by its words."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations

from scenarios import limits
from scenarios.files.tables.headers import Layout, plain
from scenarios.files.tables.qualifiers import CURRENCIES, qualifiers, word_set, words
from scenarios.files.tables.rows import Suits
from scenarios.files.tables.units import UNITS

_FILLERS = word_set("total daily per day value in of the de del da do du des d der die la le el")
_OF_ANY_PLACE = word_set("site store location loc node point place")
_OF_A_CUSTOMER = _OF_ANY_PLACE | word_set("customer cust client shop stop delivery order cliente kunde kunden klant")
_OF_A_DEPOT = _OF_ANY_PLACE | word_set("depot warehouse facility hub dc deposito almacen lager")
SUBJECTS = {
    "customers": _OF_A_CUSTOMER,
    "orders": _OF_A_CUSTOMER,
    "depots": _OF_A_DEPOT,
    "vehicles": word_set("vehicle truck van"),
}
"""By table, the words that only say what a row is about, as "customer" does in `customer_latitude`."""

_ANY_SUBJECT = _OF_A_CUSTOMER | _OF_A_DEPOT
_ID_WORDS = word_set("id code name no")
_BY_FIELD = {
    field: word_set(listed)
    for fields, listed in {
        "x y lat lon": "coord coords coordinate geo gps deg degrees",
        "earliest latest earliest_2 latest_2 earliest_3 latest_3": "time window tw delivery",
        "service_time start date max_duration break_after break_duration": "time window tw delivery",
        "times distances max_distance": "time travel driving road",
        "demand": "package parcel shipment",
        "capacity": "storage max maximum maxima maximo",
        "speed": "approx approximate media moyenne",
        "depot": " ".join(_OF_A_DEPOT),
        "from to": " ".join(_ID_WORDS),
    }.items()
    for field in fields.split()
}
"""The words that add nothing to one field's meaning. Beside another field they do, as in `travel_low`."""

_MAY_BE_LEFT_OUT = _FILLERS.union(_ANY_SUBJECT, SUBJECTS["vehicles"], *_BY_FIELD.values())
_NEUTRAL = _MAY_BE_LEFT_OUT - _ID_WORDS - SUBJECTS["vehicles"] - {"max", "maximum"}

_TELLING = {
    "lat": ("latitude", "lat"),
    "lon": ("longitude", "lon", "lng"),
    "demand": ("demand",),
    "quantity": ("quantity", "qty"),
    "capacity": ("capacity",),
}
"""A header with one of these words may hold the field. Its other words are unknown, so the user is asked."""

_BESIDE_OBSERVED = ("probability", "prob", "chance", "chances", "likelihood", "likelihoods")
"""Further headers of the field `probabilities`. Without observed values, they mean something else."""

_BESIDE_A_PICKUP = ("delivery", "deliveries", "deliver", "dropoff", "linehaul")
"""Further headers of the field `demand`. Without pickups, they may mean something else."""

PICKUPS = word_set("pickup pickups pick return returns collection backhaul")
_MISLEADING = PICKUPS | word_set("vehicle truck van rate cost price share percent used annual yearly monthly weekly")
_MOST_WORDS = 6


@lru_cache(4096)
def _readings(header: str) -> dict[str, frozenset[str]]:
    """Return each spelling that the header may be, with the words that must be left out to get it.

    A period, a unit and a currency may always be left out, since they are read elsewhere.
    """
    parts = qualifiers(header).rest
    if len(parts) > _MOST_WORDS:
        return {}
    qualifying = {
        k
        for k, word in enumerate(parts)
        if k and parts[k - 1] != "per" and (word in CURRENCIES or (word in UNITS and k == len(parts) - 1))
    }
    optional = sorted(qualifying.union(k for k, word in enumerate(parts) if word in _MAY_BE_LEFT_OUT))
    return {
        "".join(word for k, word in enumerate(parts) if k not in out): frozenset(parts[k] for k in {*out} - qualifying)
        for count in range(len(optional) + 1)
        for out in combinations(optional, count)
    }


def _reads_as(header: str, spelling: str, field: str, layout: Layout) -> bool:
    """Say whether the header is this spelling of the field, with every other word accounted for."""
    left_out = _readings(header).get(spelling)
    if left_out is None:
        return False
    return left_out <= _FILLERS | SUBJECTS.get(layout.name, _ANY_SUBJECT) | _BY_FIELD.get(field, frozenset())


def match(row: Sequence[object], layout: Layout, named: Mapping[str, str], suits: Suits = None) -> dict[str, list[int]]:
    """Return, for each field, the columns of `row` that could hold it, the likeliest first.

    `named` overrides the spellings. An empty name there means that no column holds the field. A column that is matched
    only by its words must be free, and `suits` must approve of its cells for the field.
    """
    found: dict[str, list[int]] = {}
    headers: dict[str, list[int]] = {}
    for column, cell in enumerate(row[: limits.COLUMNS]):
        headers.setdefault(plain(cell), []).append(column)
    for field in layout.fields:
        if named.get(field) and plain(named[field]) in headers:
            exact = [k for k in headers[plain(named[field])] if str(row[k]).strip() == named[field]]
            found[field] = exact or headers[plain(named[field])]
    taken = {column for columns in found.values() for column in columns}
    for field, spellings in layout.fields.items():
        columns = [column for word in spellings.split() for column in headers.get(word, []) if column not in taken]
        if columns and named.get(field) != "":
            found.setdefault(field, columns)
    texts = {column: cell for column, cell in enumerate(row[: limits.COLUMNS]) if isinstance(cell, str) and cell}
    for field, columns in _by_words(texts, layout):
        taken = {column for of_field in found.values() for column in of_field}
        free = [column for column in dict.fromkeys(columns) if column not in taken]
        is_settled = field in named and plain(named[field]) in ("", *headers)
        suitable = [] if is_settled else [k for k in free if suits is None or suits(field, k)]
        if field == "date" and any("delivery" in words(texts[k]) for k in suitable):
            found[field] = suitable + found.get(field, [])  # a delivery date outranks any other date
        elif suitable:
            found.setdefault(field, suitable)
    if "observed" in found and "probabilities" not in named:
        taken = {column for of_field in found.values() for column in of_field}
        columns = [column for word in _BESIDE_OBSERVED for column in headers.get(word, []) if column not in taken]
        if columns:
            found.setdefault("probabilities", columns)
    if "pickup" in found and "demand" not in (*found, *named):
        taken = {column for of_field in found.values() for column in of_field}
        columns = [k for k in texts if any(_reads_as(texts[k], word, "demand", layout) for word in _BESIDE_A_PICKUP)]
        if columns := [k for k in columns if k not in taken and (suits is None or suits("demand", k))]:
            found["demand"] = columns
    if layout.name in ("customers", "depots") and "id" not in named:
        _prefer_an_id(found, texts, layout, suits)
    return found


def _prefer_an_id(found: dict[str, list[int]], headers: dict[int, str], layout: Layout, suits: Suits) -> None:
    """Take a column such as `zone_id` for the id, if only a column of names or no column has been found."""
    names = found.get("name", [])
    known = found.get("id", [])
    if known and known[0] not in names:
        return
    taken = {column for columns in found.values() for column in columns}
    labels = [k for k, header in headers.items() if k not in taken and _is_an_id(header, layout)]
    ids = [k for k in (*known, *labels) if k not in names and (suits is None or suits("unique", k))]
    if ids:
        found["id"] = ids[:1]


def _is_an_id(header: str, layout: Layout) -> bool:
    is_spelt = any(_reads_as(header, word, "id", layout) for word in ("no", "nr", "number", "code"))
    return is_spelt or "id" in (*words(header)[:1], *words(header)[-1:])


def _by_words(headers: dict[int, str], layout: Layout) -> Iterator[tuple[str, list[int]]]:
    """Yield each field with the columns whose words spell it, and then with those that only mention it."""
    by_spelling: dict[str, list[int]] = {}
    for column, header in headers.items():
        for spelling in _readings(header):
            by_spelling.setdefault(spelling, []).append(column)
    # A header that is nothing but neutral words, such as `customer_location`, would pass for an id.
    for field in sorted(layout.fields, key=lambda field: field in ("id", "name", "customer", "depot", "order")):
        spellings = [word for word in _spellings(field, layout) if word not in _NEUTRAL]
        columns = [k for s in spellings for k in by_spelling.get(s, ()) if _reads_as(headers[k], s, field, layout)]
        yield field, [k for k in columns if field != "customer" or "order" not in words(headers[k])]
    said = {column: set(words(header)) for column, header in headers.items()}
    for field, telling in _TELLING.items():
        if field in layout.fields:
            yield field, [k for k in said if said[k].intersection(telling) and not said[k] & _MISLEADING]


def _spellings(field: str, layout: Layout) -> list[str]:
    return f"{layout.fields.get(field, '')} {layout.loosely.get(field, '')}".split()


def is_guess(header: str, field: str, layout: Layout) -> bool:
    """Say whether the header only mentions the field, among words that are not accounted for."""
    spellings = _spellings(field, layout)
    is_spelt = plain(header) in spellings or any(_reads_as(header, word, field, layout) for word in spellings)
    return not is_spelt and any(word in _TELLING.get(field, ()) for word in words(header))
