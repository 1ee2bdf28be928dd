"""The columns that no field has taken, and what kind of cells they hold."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from scenarios.files.tables import spellings
from scenarios.files.tables.columns import text
from scenarios.files.tables.qualifiers import word_set, words

DESCRIPTIVE = word_set(
    "name address addr street house zip zipcode postcode postal plz city town country state region phone telephone "
    "tel mobile fax email note notes comment comments description county province district municipality "
    "suburb area nombre nome nom naam direccion endereco adresse adres strasse straat ciudad cidade ville "
    "stadt ort plaats pais pays land provincia estado bairro barrio telefono telefon telefoon cep"
)
_LABELS = word_set("id no nr number code ref reference sku index codigo center centre")
OF_BILLING = word_set("payment credit credito invoice billing balance tax loyalty marital geocode geocoding")
TOTALS = re.compile(
    r"(grand ?|sub[ -]?|zwischen|overall )?"
    r"(totals?|totaal|totale|totales|totaux|sum|suma|soma|summe|gesamt|(gesamt)?ergebnis|result)\W*",
    re.IGNORECASE,
)
FEW_VALUES = 20
_CLOCK = re.compile(r"(?<![0-9.])[0-9]{1,2}[:h][0-9]{2}(?![0-9])|[0-9] ?[ap]m\b", re.IGNORECASE)


class Unused(NamedTuple):
    """A column that no field has taken. `sample` has its first cells that are not blank."""

    header: str
    sample: Sequence[Any]
    values: Counter[str]
    """How often each text occurs, blanks included. It is empty if the column has more than a few different texts."""

    @property
    def words(self) -> frozenset[str]:
        return frozenset(words(self.header))

    @property
    def texts(self) -> list[str]:
        """The cells of the sample as text."""
        return list(map(text, self.sample))

    @property
    def only_describes(self) -> bool:
        """Whether the column holds an address, a label or the like. One without a header is usually an index."""
        said = words(self.header)
        return not said or said[0] == "unnamed" or said[-1] in _LABELS or not DESCRIPTIVE.isdisjoint(said)

    @property
    def holds_numbers(self) -> bool:
        return 2 * sum(map(spellings.is_number, self.sample)) > len(self.sample)

    @property
    def holds_clock_times(self) -> bool:
        """Whether most cells have a time of the day without a date."""
        return 2 * sum(map(_has_a_clock_time, self.sample)) > len(self.sample)


def _has_a_clock_time(cell: Any) -> bool:
    if isinstance(cell, datetime.time | datetime.timedelta):
        return True
    return isinstance(cell, str) and bool(_CLOCK.search(cell[:80])) and not spellings.date_readings(cell)
