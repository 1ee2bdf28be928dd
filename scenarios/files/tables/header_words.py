"""Which column holds which field: by the whole header first, and then by its words."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations

from scenarios import limits
from scenarios.files.tables.headers import Layout, plain
from scenarios.files.tables.qualifiers import CURRENCIES, qualifiers, word_set, words
from scenarios.files.tables.units import UNITS

_NEUTRAL = word_set(
    "customer cust client store shop site depot warehouse facility location loc node point place stop delivery "
    "order time window tw total daily per day value coord coords coordinate geo gps deg degrees in of the storage "
    "travel driving road de del da do du des d der die la le el cliente kunde kunden klant deposito almacen lager"
)
"""Words that may stand before or after a spelling without changing what it means."""

_TELLING = {
    "lat": ("latitude", "lat"),
    "lon": ("longitude", "lon", "lng"),
    "demand": ("demand",),
    "quantity": ("quantity", "qty"),
    "capacity": ("capacity",),
}
"""As a last resort, one of these words makes a column a field's, whatever else its header says."""

_MISLEADING = word_set(
    "vehicle truck van rate cost price share percent used annual yearly monthly weekly "
    "pickup pickups pick return returns collection backhaul"
)
_MOST_WORDS = 6


@lru_cache(4096)
def _readings(header: str, ids: bool) -> frozenset[str]:
    """The header as a spelling, without its period, and with its unit, its currency and any neutral words left out."""
    parts = qualifiers(header).rest
    if len(parts) > _MOST_WORDS:
        return frozenset()
    optional = [k for k, word in enumerate(parts) if word in _NEUTRAL or (ids and word in ("id", "code", "name", "no"))]
    optional += [
        k
        for k, word in enumerate(parts)
        if k and parts[k - 1] != "per" and (word in CURRENCIES or (word in UNITS and k == len(parts) - 1))
    ]
    optional = sorted(set(optional))
    left_out = (set(some) for count in range(len(optional) + 1) for some in combinations(optional, count))
    return frozenset("".join(word for k, word in enumerate(parts) if k not in out) for out in left_out)


def match(
    row: Sequence[object], layout: Layout, named: Mapping[str, str], suits: Callable[[str, int], bool] | None = None
) -> dict[str, list[int]]:
    """For each field, the columns of `row` that could hold it, the likeliest first.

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
        if not is_settled and (free := [k for k in free if suits is None or suits(field, k)]):
            better = field == "date" and any("delivery" in words(texts[k]) for k in free)
            found[field] = free + found.get(field, []) if better else found.get(field, free)
    return found


def _by_words(headers: dict[int, str], layout: Layout) -> Iterator[tuple[str, list[int]]]:
    readings = {column: _readings(header, "to" in layout.fields) for column, header in headers.items()}
    # A header that is nothing but neutral words, such as `customer_location`, would pass for an id.
    for field in sorted(layout.fields, key=lambda field: field in ("id", "name", "customer", "depot", "order")):
        spellings = f"{layout.fields[field]} {layout.loosely.get(field, '')}".split()
        telling = (word for word in spellings if word not in _NEUTRAL)
        columns = [column for word in telling for column, found in readings.items() if word in found]
        yield field, [k for k in columns if field != "customer" or "order" not in words(headers[k])]
    for field in (field for field in _TELLING if field in layout.fields):
        said = {column: set(words(header)) for column, header in headers.items()}
        yield (
            field,
            [
                column
                for column, telling in said.items()
                if telling & set(_TELLING[field]) and not telling & _MISLEADING
            ],
        )


def is_guess(header: str, field: str, layout: Layout) -> bool:
    """Whether only the last resort took this header for the field."""
    spellings = f"{layout.fields.get(field, '')} {layout.loosely.get(field, '')}".split()
    return field in _TELLING and plain(header) not in spellings and not _readings(header, False) & set(spellings)
