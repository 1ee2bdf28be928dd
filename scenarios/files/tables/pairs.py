"""Cells that hold two values: a time window such as 08:00-10:00, or a point. A cell may list several time windows."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from scenarios.files.tables.qualifiers import stated_in, word_set, words
from scenarios.files.tables.spellings import clock_minutes

_NUMBER = r"([+-]?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?)"
_WELL_KNOWN = re.compile(rf"(?:srid=[0-9]+; ?)?point ?z? ?\( ?{_NUMBER} +{_NUMBER}(?: +{_NUMBER})? ?\)", re.IGNORECASE)
_LISTED = re.compile(rf"[(\[]? ?{_NUMBER} ?(?:[,;] ?| ){_NUMBER} ?[)\]]?")
_UNTIL = re.compile(r"\s*(?:[-–—~]|\b(?:to|until|bis|a|à|às|tot)\b)\s*", re.IGNORECASE)
_TWO_LISTED = re.compile(r"[(\[] ?['\"]?([0-9:]+)(?:\.0)?['\"]? ?[,;] ?['\"]?([0-9:]+)(?:\.0)?['\"]? ?[)\]]")
_AND = re.compile(r"\s*(?:[,;/|&+\n]|\b(?:and|or|und|y|e|et|en)\b)\s*", re.IGNORECASE)
_NEXT_TIME = re.compile(r"(?<=[0-9hmr.])\s+(?=[0-9])", re.IGNORECASE)
_O_CLOCK = re.compile(r"(?<=[0-9]) ?(?:uhr|uur|hs|horas|heures)\b", re.IGNORECASE)
_OF_A_POINT = word_set(
    "location coordinates coordinate coords coord latlon latlng latlong lat latitude gps geo geolocation geopoint "
    "position point xy x coordenadas ubicacion localizacao coordonnees koordinaten coordinaten locatie"
)
_OF_A_WINDOW = word_set(
    "window windows timewindow tw hours slot timeslot shift time opening open ventana horario janela fenetre creneau "
    "horaire horaires zeitfenster lieferzeit offnungszeiten tijdvenster venster openingstijden"
)
OF_A_PAUSE = word_set("break lunch closed pause pickup")


def point_in(cell: Any) -> tuple[str, str] | None:
    """Return the two coordinates in a cell as they are written, or None."""
    text = ", ".join(map(str, cell)) if isinstance(cell, list | tuple) else str(cell).strip()
    found = _WELL_KNOWN.fullmatch(text) or _LISTED.fullmatch(text)
    is_a_decimal_comma = re.fullmatch("[+-]?[0-9]+,[0-9]+", text)
    return (found[1], found[2]) if found and not is_a_decimal_comma else None


def figure_in(cell: Any) -> tuple[str, str] | None:
    """Return the number and the unit in a cell such as "15 min", or None."""
    found = re.fullmatch(r"\s*([0-9][0-9.,]*) ?([^\W\d]\S*?)\.?\s*", cell) if isinstance(cell, str) else None
    return (found[1], found[2]) if found and stated_in(found[2]).unit else None


def is_well_known_text(cell: Any) -> bool:
    return _WELL_KNOWN.fullmatch(str(cell).strip()) is not None


def window_in(cell: Any) -> tuple[str, str] | None:
    """Return the start and the end of the time window in a cell, or None if the cell holds none."""
    text = str(cell).strip().replace("a.m.", "am").replace("A.M.", "am")
    says_hours = _O_CLOCK.search(text) is not None
    listed = _TWO_LISTED.fullmatch(text)
    parts = listed.groups() if listed else _UNTIL.split(_O_CLOCK.sub("", text))
    if len(parts) != 2:
        return None
    start, end = (_with_colon(part, says_hours) for part in parts)
    if re.search("[ap].?m", end, re.IGNORECASE) and re.fullmatch("[0-9:]+", start):
        start = _with_am_or_pm(start, end)
    are_times = all(time.isdecimal() or clock_minutes(time) is not None for time in (start, end))
    return (start, end) if are_times else None


def windows_in(cell: Any) -> list[tuple[str, str]] | None:
    """Return the start and the end of each time window in a cell, or None if the cell holds anything else."""
    if only := window_in(cell):
        return [only]
    text = re.sub(r"^[(\[]\s*([(\['\"].*?),?\s*[)\]]$", r"\1", str(cell).strip())  # a list, as Python writes it
    in_brackets = re.findall(r"[(\[][^()\[\]]*[)\]]", text)
    if in_brackets and not re.sub(r"[(\[][^()\[\]]*[)\]]|[,;\s]", "", text):
        parts = [part if window_in(part) else part[1:-1] for part in in_brackets]
    else:
        listed = filter(None, (part.strip("'\"") for part in _AND.split(text)))
        parts = [one for part in listed for one in ([part] if window_in(part) else _NEXT_TIME.split(part))]
    windows = [window for window in map(window_in, parts) if window]
    return windows if 0 < len(windows) == len(parts) else None


def _with_colon(time: str, says_hours: bool) -> str:
    """Write `8.30` as `8:30`. If the cell says that its numbers are hours, also write `8` as `8:00`."""
    if says_hours and time.isdecimal() and len(time) < 3:
        return f"{time}:00"
    return re.sub(r"^([0-9]{1,2})\.([0-5][0-9])\b", r"\1:\2", time)


def _with_am_or_pm(start: str, end: str) -> str:
    """Add pm to a start if it is then still before the end, as in `2-5 pm`. Otherwise add am, as in `9-5 pm`."""
    as_pm = clock_minutes(f"{start} pm")
    is_before_end = as_pm is not None and as_pm < (clock_minutes(end) or 0)
    return f"{start} pm" if is_before_end else f"{start} am"


def pair_held(header: str, cells: Sequence[Any]) -> str | None:
    """Return "point" or "window" if a column with these first cells holds such pairs, or else None."""
    said = set(words(header))
    if any(map(is_well_known_text, cells)) or (said & _OF_A_POINT and _mostly(map(point_in, cells))):
        return "point"
    first_windows = (_first_window(str(cell)) for cell in cells)
    return "window" if said & _OF_A_WINDOW and not said & OF_A_PAUSE and _mostly(first_windows) else None


def _first_window(cell: str) -> object:
    """Find a time window in a cell, so that a cell with other text too is refused and not overlooked."""
    first = re.split("[;,/|&]", cell)[0]
    return windows_in(cell) or window_in(first) or re.search(r"[0-9]:[0-9]{2} ?[-–—] ?[0-9]{1,2}:[0-9]{2}", cell)


def _mostly(found: Iterable[object]) -> bool:
    hits = [item is not None for item in found]
    return 2 * sum(hits) > len(hits)
