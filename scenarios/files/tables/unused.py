"""Columns that no field takes. Those that hold figures or a rule are worth a word, and names and addresses are not."""

import datetime
import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

from scenarios.errors import some
from scenarios.files.tables import spellings
from scenarios.files.tables.pairs import OF_A_WINDOW
from scenarios.files.tables.qualifiers import qualifiers, word_set, words
from scenarios.files.tables.units import UNITS

_DESCRIPTIVE = word_set(
    "name address addr street house zip zipcode postcode postal plz city town country state region phone telephone "
    "tel mobile fax email note notes comment comments description county province district municipality "
    "suburb area postcode nombre nome nom naam direccion endereco adresse adres strasse straat ciudad cidade ville "
    "stadt ort plaats pais pays land provincia estado bairro barrio telefono telefon telefoon cep"
)
_DEPOT_WORDS = word_set("depot warehouse hub dc facility")
_LABELS = frozenset(["id", "no", "nr", "number", "code", "ref", "reference", "sku", "index"])
_OF_A_RULE = word_set("type tipo typ temperature temp day days weekday priority zone skill skills class category shift")
_PICKUPS = word_set("pickup pickups pick collection collect backhaul return abholung recogida coleta")
_DAYS = word_set("monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun")
_OF_A_UNIT = word_set("unit units uom unidad unidade unite einheit eenheid")
_OUT_OF_USE = word_set("closed inactive cancelled canceled disabled retired suspended unavailable")
TOTALS = re.compile(
    r"(grand ?|sub ?)?(totals?|totaal|totale|totales|totaux|sum|suma|soma|summe|gesamt)\W*", re.IGNORECASE
)
FEW_VALUES = 12
_CLOCK = re.compile(r"[0-9]{1,2}[:h.][0-9]{2}|[0-9] ?[ap]m\b", re.IGNORECASE)


def is_number(cell: Any) -> bool:
    for mark in ".,":
        try:
            spellings.parse_number(cell, mark)
        except ValueError:
            continue
        return True
    return False


def holds_figures(header: str, cells: Sequence[Any]) -> bool:
    """Whether most of these cells, which are not blank, are numbers or times that do not merely label the row."""
    said = words(header)
    if not cells or _DESCRIPTIVE & set(said) or (said and said[-1] in _LABELS):
        return False
    if (not said or said[0] == "unnamed") and [str(cell) for cell in cells[:3]] in (
        ["0", "1", "2"][: len(cells)],
        ["1", "2", "3"][: len(cells)],
    ):
        return False  # a data frame's index
    return 2 * sum(is_number(cell) or _is_time(cell) for cell in cells) > len(cells)


def possible_rule(header: str, counts: Counter[str]) -> str | None:
    """What is passed over with a column of text that has these values, if it may be a rule."""
    values, said = [value for value in counts if value], set(words(header))
    if totals := [value for value in values if TOTALS.fullmatch(value)]:
        return f"marks rows as {some(totals)}, and they count as all others do"
    if values and said & OF_A_WINDOW and not said & _DESCRIPTIVE and not holds_figures(header, values):
        return f"may hold windows that cannot be read ({some(values, 3)}), and the plan does not keep them"
    if not values or said & _DESCRIPTIVE or any(is_number(value) or _is_time(value) for value in values):
        return None
    if all(_is_unit_or_period(value) for value in values) and (said & _OF_A_UNIT or len(values[0]) > 1):
        way = 'column_units."HEADER" says what a whole column is in'
        return f"states units or periods ({some(values)}) and is not used; {way}"
    if out_of_use := [value for value in values if _OUT_OF_USE.intersection(words(value)[:1])]:
        return f"marks rows as {some(out_of_use)}, and they count as all others do"
    if any(_PICKUPS.intersection(words(value)) and len(words(value)) <= 3 for value in values):
        return "marks pickups, which lrpsim does not have: every row is taken for a delivery"
    if len(counts) == 1 or said & _LABELS:
        return None
    if all(_DAYS.issuperset(words(value)) for value in values):
        return "names weekdays and is not used: every row counts for the one day that is planned"
    if said & _OF_A_RULE or counts.total() >= 2 * len(counts):
        return f"has few values ({some(values)}) and is not used; if it is a rule, the plan does not keep it"
    return None


def _is_unit_or_period(value: str) -> bool:
    stated = qualifiers(f"a ({value})")
    return not stated.unread and bool(stated.unit or stated.period not in (None, "day"))


def stated_in_title(cells: Sequence[str]) -> str | None:
    """The first of these cells above a header that states a unit or a period."""
    for cell in cells:
        said = words(cell)
        has_unit = any(first in ("in", "en", "em") and second in UNITS for first, second in pairwise(said))
        stated = qualifiers(cell)
        if has_unit or (stated.unit and cell.endswith(")")) or stated.period not in (None, "day"):
            return cell
    return None


def names_depots(header: str, cells: Sequence[str], depots: Collection[str]) -> bool:
    """Numbers may equal depots' ids by chance, and a town may have lent one its name, so the header must agree."""
    said = set(words(header))
    likely = said & _DEPOT_WORDS or not (said & _DESCRIPTIVE or any(map(is_number, cells)))
    return bool(likely) and all(cell in depots for cell in cells)


def _is_time(cell: Any) -> bool:
    if isinstance(cell, datetime.time | datetime.date | datetime.timedelta):
        return True
    return isinstance(cell, str) and len(cell) < 40 and bool(_CLOCK.search(cell) or spellings.date_readings(cell))
