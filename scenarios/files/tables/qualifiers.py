"""What a header says beyond its field: a unit, a period, what it is a rate of, a multiple and a currency."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

from scenarios.files.tables.units import UNITS, Unit

ANY_UNIT = Unit("unit", "amount", "any", 1)


def word_set(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, listed in meanings.items() for word in listed.split()}


_PER = word_set("per por par pro je")
_PERIODS = _by_word(
    {
        "day": "day d workday dia jour j tag dag",
        "week": "week wk semana semaine woche",
        "fortnight": "fortnight quincena quinzaine",
        "quarter": "quarter trimestre quartal kwartaal",
        "month": "month mo mth mes mois monat maand",
        "year": "year yr y a annum ano an annee jahr jaar",
    }
)
_ADJECTIVES = _by_word(
    {
        "day": "daily diaria diario journalier journaliere quotidien quotidienne taglich dagelijks dagelijkse",
        "week": "weekly semanal hebdo hebdomadaire wochentlich wochentliche wekelijks wekelijkse "
        "wochenbedarf wochenmenge pw",
        "fortnight": "fortnightly biweekly quincenal quinzenal",
        "quarter": "quarterly trimestral trimestriel trimestrielle",
        "month": "monthly mensual mensal mensuel mensuelle monatlich monatliche maandelijks maandelijkse monatsmiete "
        "pcm mtl",
        "year": "annual yearly pa anual annuel annuelle jahrlich jahrliche jaarlijks jaarlijkse "
        "jahresmiete jahresbedarf",
    }
)
_UNCLEAR_PERIODS = word_set("pm ytd mtd qtd")
_COMPOUNDS = {"wochenbedarf": "bedarf", "wochenmenge": "menge", "jahresbedarf": "bedarf"}
_COMPOUNDS |= {"monatsmiete": "miete", "jahresmiete": "miete"}
_SIGNS = {"€": " eur ", "$": " usd ", "£": " gbp ", "¥": " jpy ", "%": " percent "}
CURRENCIES = word_set("eur usd gbp chf jpy cny inr brl mxn cop clp ars pen aud nzd cad sek nok dkk pln czk idr zar")
_MULTIPLES = {"thousand": 1e3, "thousands": 1e3, "k": 1e3, "tsd": 1e3, "million": 1e6, "millions": 1e6}
_MULTIPLES |= {"mio": 1e6, "mn": 1e6, "percent": 0.01}
_CENTS = word_set("cents cent ct pence centavos centimes")
_OF_ONE = word_set("vehicle truck van route shift stop visit customer store delivery order depot site distance time")
"""A figure per one of these is what its field means anyway."""
_HARMLESS = word_set(
    "in en em of deg degrees decimal wgs84 wgs 84 hh mm ss hhmm clock local optional avg average mean max net approx "
    "est estimated euro euros dollars"
)


@dataclass
class Qualifiers:
    """A figure is `multiple` times `unit`, in each `period`, and per `count` times `per`.

    `rest` are the words outside brackets that state no period. `unread` are those in brackets that mean nothing known,
    and `unread_rate` what it is a rate of, if that is not known.
    """

    unit: Unit | None = None
    period: str | None = None
    per: Unit | None = None
    count: float = 1.0
    multiple: float = 1.0
    currency: str | None = None
    is_hhmm: bool = False
    is_mmss: bool = False
    rest: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    unread_rate: str | None = None


@lru_cache(4096)
def words(header: str) -> tuple[str, ...]:
    """Return the words of a header, also of one in `camelCase`, in lower case and without accents."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", header[:200]).replace("#", " no "))
    return tuple(re.findall(r"[^\W_]+", re.sub(r"[\u0300-\u036f]", "", spaced.casefold())))


@lru_cache(4096)
def qualifiers(header: str) -> Qualifiers:
    """Return what a header states. The result is cached, so the caller must not change it."""
    found = Qualifiers()
    brackets = r"(?<=.)(?:\(([^()]*)\)|\[([^\[\]]*)\])"
    inside = " ".join("".join(groups) for groups in re.findall(brackets, header[:200]))
    outside = _tokens(re.sub(brackets, " ", header[:200]), in_brackets=False)
    if _ends_in_a_period(outside):
        outside.insert(-1, "per")
    found.rest, outer = _take_rates(found, outside)
    inner = _take_rates(found, _tokens(inside, in_brackets=True))[1]
    found.currency = next((word for word in (*inner, *outer) if word in CURRENCIES), None)
    found.is_hhmm = "hhmm" in inner and ":" not in inside
    found.is_mmss = "ss" in inner and "hh" not in inner
    found.multiple = 0.01 if _CENTS.intersection([*inner, *outer]) else 1.0
    for word in inner:
        if word in UNITS and not (found.currency and word == "m"):
            found.unit = found.unit or UNITS[word]
        elif word in _MULTIPLES or word == "m" or re.fullmatch("10+", word):
            found.multiple *= float(word) if word.isdecimal() else _MULTIPLES.get(word, 1e6)
        elif word in _PERIODS and len(word) > 1:
            found.period = _PERIODS[word]
        elif word not in CURRENCIES | _HARMLESS | _CENTS:
            found.unread.append(word)
    found.unread += [word for word in outer[1:] if word in _UNCLEAR_PERIODS]
    if last := [word for word in outer if word not in CURRENCIES][-1:]:
        found.unit = found.unit or UNITS.get(last[0])
    return found


def _ends_in_a_period(tokens: list[str]) -> bool:
    """Recognise a header such as `rent_eur_month`. A last word such as "day" is left alone, as in `delivery_day`."""
    if len(tokens) < 2 or tokens[-2] in _PER or tokens[-2].isdecimal():
        return False
    return tokens[-1] not in ("a", "y", "an") and _PERIODS.get(tokens[-1], "day") != "day"


def _tokens(text: str, in_brackets: bool) -> list[str]:
    """Split a text into words. A slash means "per", except outside brackets before a word such as "Long"."""
    text = re.sub(r"(?i)\bp\. ?a\b", " pa ", text.translate(str.maketrans(_SIGNS)))
    text = re.sub(r"(?i)(?<![a-z])km[/_ ](per[_ ])?h(r|our)?\b", " kmh ", text)
    text = re.sub(r"(?i)(?<![a-z])[x×] ?(10{1,2})\b", r" \1 ", text) if in_brackets else text
    text = re.sub(r"(?i)\bcu(bic)?\.? ?(ft|feet)\b", "cuft", text)
    text = re.sub(r"(?i)(\bx ?)?(\b1[,.' ]?|(?<![0-9]))000s?\b", " 1000 ", text)
    text = re.sub(rf"(?i)\b([km])({'|'.join(CURRENCIES)})\b", r"\1 \2", re.sub(r"\b([0-9]+)(?=[A-Za-z])", r"\1 ", text))
    first, *others = (list(words(part)) for part in text.split("/"))
    for part in filter(None, others):
        is_rate = in_brackets or part[0] in _PERIODS or part[0] in UNITS or part[0].isdecimal()
        first += ["per", *part] if is_rate else part
    return first


def _take_rates(found: Qualifiers, tokens: list[str]) -> tuple[list[str], list[str]]:
    """Enter the periods and rates among the words into `found`.

    Returns the words that state no period, and the words that state neither a period nor a rate.
    """
    without_periods = []
    without_either = []
    end = 0
    while end < len(tokens):
        start = end
        word = tokens[start]
        end += 1
        if word in _ADJECTIVES:
            found.period = _ADJECTIVES[word]
            if word in _COMPOUNDS:
                without_periods.append(_COMPOUNDS[word])
            continue
        if word == "hourly":
            found.per = UNITS["h"]
        elif word in _PER and end < len(tokens):
            if tokens[end].isdecimal() and int(tokens[end]) and end + 1 < len(tokens):  # as in "per 100 km"
                found.count = float(tokens[end])
                end += 1
            denominator = tokens[end]
            end += 1
            if denominator in _PERIODS:
                found.period = _PERIODS[denominator]
                continue
            if denominator == "unit":
                found.per = ANY_UNIT if _OF_ONE.isdisjoint(tokens[end:]) else None
            elif unit := UNITS.get(denominator) or UNITS.get(f"{denominator}s"):
                found.per = unit
            elif denominator not in _OF_ONE:
                found.unread_rate = denominator
        else:
            without_either.append(word)
        without_periods += tokens[start:end]
    return without_periods, without_either


@lru_cache(4096)
def stated_in(text: str) -> Qualifiers:
    """Read a unit that stands alone, such as "kg/week". It may begin with any factor, as in "0.0062 EUR"."""
    factor = re.match(r"\s*(-?[0-9]+(?:\.[0-9]+)?)(?: |$)", text)
    found = qualifiers(f"figure ({text[factor.end() :] if factor else text})")
    return replace(found, multiple=found.multiple * float(factor[1])) if factor else found


def unit_of(header: str) -> Unit | None:
    """Return the unit of a header such as `Latest (min)`, `distance_m` or `Demand [kg/day]`."""
    return qualifiers(header).unit


def can_be_added(headers: Iterable[str]) -> bool:
    """Say whether the columns state the same unit, period and multiple, and no two currencies."""
    stated = list(map(qualifiers, headers))
    currencies = {one.currency for one in stated} - {None}
    return len({(one.unit, one.per, one.period, one.multiple) for one in stated}) == 1 and len(currencies) < 2
