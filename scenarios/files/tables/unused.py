"""The columns that no field has taken, and what kind of cells they hold."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from scenarios.files.tables import spellings
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.pairs import figure_in, windows_in
from scenarios.files.tables.qualifiers import word_set, words

DESCRIPTIVE = word_set(
    "name address addr street house zip zipcode postcode postal plz city town country state region phone telephone "
    "tel mobile fax email note notes comment comments description county province district municipality "
    "suburb area nombre nome nom naam direccion endereco adresse adres strasse straat ciudad cidade ville "
    "stadt ort plaats pais pays land provincia estado bairro barrio telefono telefon telefoon cep"
)
DEPOT_MARKS = word_set(
    "depot depots depo warehouse dc distributioncentre distributioncenter hub deposito almacen bodega armazem cd "
    "centrodedistribucion centrodedistribuicao entrepot lager distributiecentrum magazijn magazzino magazyn gudang"
)
_LABELS = word_set("id no nr number code ref reference sku index node codigo center centre")
OF_BILLING = word_set("payment credit credito invoice billing balance tax loyalty marital geocode geocoding")
TOTALS = re.compile(
    r"(grand ?|sub[ -]?|zwischen|overall )?"
    r"(totals?|totaal|totale|totales|totaux|sum|suma|soma|summe|gesamt|(gesamt)?ergebnis|result)\W*",
    re.IGNORECASE,
)
FEW_VALUES = 20
YES = word_set("1 true yes y x si sim oui ja")
NO = word_set("0 false no n nao non nein nee")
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
        return self.is_a_label or not DESCRIPTIVE.isdisjoint(self.words)

    @property
    def is_a_label(self) -> bool:
        said = words(self.header)
        return not said or said[0] == "unnamed" or said[-1] in _LABELS

    @property
    def cell_words(self) -> frozenset[str]:
        """The words in the cells, if the column has only a few different texts."""
        return frozenset(word for value in self.values for word in words(value))

    @property
    def counts_the_rows(self) -> bool:
        """Whether the cells are consecutive numbers from 0, 1 or 2, as those of an index are."""
        numbers = list(map(spellings.number_in, self.sample))
        return len(numbers) > 2 and any(numbers == list(range(first, first + len(numbers))) for first in range(3))

    @property
    def rises(self) -> bool:
        """Whether each of many numbers is larger than the one before, as serial numbers are."""
        numbers = [spellings.number_in(cell) or 0 for cell in self.sample]
        return len(numbers) > 4 and numbers == sorted(set(numbers))

    def names(self, places: Ids) -> bool:
        """Say whether most cells are ids of these places."""
        return 2 * sum(places.spelt(cell) is not None for cell in self.texts) > len(self.sample)

    @property
    def holds_flags(self) -> bool:
        """Whether each cell is a yes, a no or a blank."""
        return bool(self.cell_words) and all(" ".join(words(value)) in YES | NO | {""} for value in self.values)

    @property
    def holds_figures(self) -> bool:
        """Whether most cells are numbers, with or without a unit as in "15 min"."""
        return 2 * sum(bool(spellings.is_number(c) or figure_in(c)) for c in self.sample) > len(self.sample)

    @property
    def holds_only_zeros(self) -> bool:
        return bool(self.values) and not any(value.strip("0.,") for value in self.values)

    @property
    def holds_ranges(self) -> bool:
        """Whether each cell is a range of times, such as "8-12"."""
        return not self.holds_numbers and all(map(windows_in, self.sample))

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
