"""Numbers, times and dates as people write them."""

import datetime
import math
import re
from contextlib import suppress
from typing import Any

_SPACES = re.compile(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9]))")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 32}  # from the full-width forms
_CURRENCY = "$€£¥ \t\u00a0\u202f"
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMBER = r"[+-]?(([0-9]+|[1-9][0-9]{0,2}(T[0-9]{2,3})*T[0-9]{3})(D[0-9]*)?|D[0-9]+)([eE][+-]?[0-9]+)?"
_WRITTEN = {  # by decimal mark; D is that mark, and T the thousands separator
    mark: re.compile(_NUMBER.replace("D", f"[{mark}]").replace("T", f"[{other}]")) for mark, other in (".,", ",.")
}
_MONTHS = (
    "january february march april may june july august september october november december "
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre "
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro "
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre "
    "januar februar märz april mai juni juli august september oktober november dezember "
    "januari februari maart april mei juni juli augustus september oktober november december"
)
_TIME = re.compile(
    r"[T ,]+[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)? ?([ap]m)? ?(z|utc|[+-][0-9:]{2,5})?$", re.IGNORECASE
)
_CLOCK = re.compile(r"([0-9]{1,2})(?:[:h]([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?)? ?(?:([ap])\.?m\.?|h|uhr)?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")


def _bare(text: str) -> str:
    return _SPACES.sub("", text.translate(_NARROW).strip(_CURRENCY).removeprefix("'").replace("−", "-"))


def is_ambiguous(text: str) -> bool:
    """Say whether the one point or comma of a number could be a decimal mark or a thousands separator."""
    return _EITHER.fullmatch(_bare(text)) is not None


def decimal_mark(text: str) -> str | None:
    """Return the decimal mark with which `text` is a number, or None if both marks or neither will do."""
    marks = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(_bare(text))]
    return marks[0] if len(marks) == 1 else None


def parse_number(cell: Any, mark: str | None = None) -> float:
    """Return the finite number in a cell, or raise ValueError. Without a decimal `mark`, the cell shows its own."""
    if isinstance(cell, str):
        mark = mark or decimal_mark(cell) or "."
        text = _bare(cell)
        if not _WRITTEN[mark].fullmatch(text):
            raise ValueError("is not a number")
        cell = text.replace("," if mark == "." else ".", "").replace(",", ".")
    try:
        number = math.nan if isinstance(cell, bool) else float(cell)
    except (TypeError, OverflowError):
        raise ValueError("is not a number") from None
    if not math.isfinite(number):
        raise ValueError("is not a finite number")
    return number


def number_in(cell: Any) -> float | None:
    """Return the finite number in a cell, or None."""
    try:
        return parse_number(cell)
    except ValueError:
        return None


def is_number(cell: Any) -> bool:
    return number_in(cell) is not None


def clock_minutes(cell: Any) -> float | None:
    """Return the minutes in a time such as 08:30 or 8:30 pm, or in a spreadsheet's time cell, or else None."""
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds()) / 60 if cell >= datetime.timedelta() else None
    if isinstance(cell, datetime.date):  # a spreadsheet puts a time from 24:00 on on one of its calendar's first days
        first = datetime.date(1904, 1, 1) if cell.year == 1904 else datetime.date(1899, 12, 31)
        days = cell.toordinal() - first.toordinal()
        time = cell.time() if isinstance(cell, datetime.datetime) else None
        return 1440 * max(0, days) + (clock_minutes(time) or 0) if -2 < days < 3 else None
    if isinstance(cell, datetime.time):
        return 60 * cell.hour + cell.minute + round(cell.second + cell.microsecond / 1e6) / 60
    found = isinstance(cell, str) and _CLOCK.fullmatch(" ".join(cell.translate(_NARROW).lower().split()))
    if not found:
        return None
    hours, minutes, seconds, half_of_day = found.groups()
    if not (minutes or half_of_day) or (half_of_day and not 1 <= int(hours) <= 12):
        return None
    hour = int(hours)
    if half_of_day:
        hour = hour % 12 + (12 if half_of_day == "p" else 0)
    return 60 * hour + int(minutes or 0) + float((seconds or "0").replace(",", ".")) / 60


def dated_time(cell: Any, order: str = "dmy") -> datetime.datetime | None:
    """Return the date and time in a cell such as 2026-03-10T08:30Z or 10/03/2026 08:30, or else None."""
    if isinstance(cell, str) and re.match(r"\s*[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:", cell):
        with suppress(ValueError):
            cell = datetime.datetime.fromisoformat(cell.strip())
    if isinstance(cell, str) and (time := _TIME.search(cell.strip())):
        readings = date_readings(cell)
        minutes = clock_minutes(time[0].strip("T ,"))
        if readings and minutes is not None:
            date = readings.get(order) or next(iter(readings.values()))
            cell = datetime.datetime.combine(date, datetime.time()) + datetime.timedelta(minutes=minutes)
    return cell if isinstance(cell, datetime.datetime) and cell.year > 1904 else None


def time_of_day(cell: Any) -> float | None:
    """Return the minutes since midnight in a date such as 2026-03-31 08:30, or None if it has no time."""
    if isinstance(cell, datetime.datetime):
        return clock_minutes(cell.time())
    found = _TIME.search(str(cell).translate(_NARROW).strip()[:80])
    return clock_minutes(found[0].lstrip("Tt ,").removesuffix(found[4] or "")) if found else None


def date_readings(cell: Any) -> dict[str, datetime.date]:
    """Return the date that a cell means, for each order of day, month and year that gives a valid date."""
    if isinstance(cell, datetime.date):
        return dict.fromkeys(("dmy", "mdy", "ymd"), datetime.date(cell.year, cell.month, cell.day))
    text = _WEEKDAY.sub("", _TIME.sub("", str(cell).translate(_NARROW).strip()[:80]).lower()).removesuffix(".0")
    if re.fullmatch(r"[2-7][0-9]{4}(\.[0-9]+)?", text):  # a spreadsheet's day number
        return date_readings(datetime.date(1899, 12, 30) + datetime.timedelta(int(float(text))))
    parts = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=[0-9])(st|nd|rd|th|er)\b|\bde\b", "", text))
    if len(parts) == 1 and len(text) == 8:
        parts = [text[:4], text[4:6], text[6:]]
    if re.fullmatch(r"[0-9]{4}[-/][0-9]{2}", text):  # a month stands for its first day
        parts.append("1")
    if len(parts) != 3:
        return {}
    readings = {order: date for order in ("dmy", "mdy", "ymd") if (date := _date(dict(zip(order, parts, strict=True))))}
    named_month = any(part.isalpha() for part in parts)
    if len(parts[0]) == 4 or named_month or (text.count(".") == 2 and "dmy" in readings):  # these leave no doubt
        return date_readings(next(iter(readings.values()))) if readings else {}
    return readings


def _date(parts: dict[str, str]) -> datetime.date | None:
    names = {
        k % 12 + 1 for k, name in enumerate(_MONTHS.split()) if len(parts["m"]) > 2 and name.startswith(parts["m"])
    }
    if len(parts["y"]) not in (2, 4) or len(parts["d"]) > 2:
        return None
    try:
        year = datetime.datetime.strptime(parts["y"], "%y" if len(parts["y"]) == 2 else "%Y").year
        return datetime.date(year, names.pop() if len(names) == 1 else int(parts["m"]), int(parts["d"]))
    except (ValueError, OverflowError):
        return None
