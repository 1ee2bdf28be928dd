"""Windows and opening hours, however they are written. They become numbers, or clock times of one working day."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from scenarios.diagnostics import Choice, Diagnostic
from scenarios.errors import InputError, some
from scenarios.files.tables.columns import MISSING, is_filled, text
from scenarios.files.tables.headers import plain
from scenarios.files.tables.pairs import pair_held, windows_in
from scenarios.files.tables.qualifiers import qualifiers, words
from scenarios.files.tables.spellings import clock_minutes, dated_time
from scenarios.files.tables.table import Table
from scenarios.files.tables.units import UNITS, WINDOW_FIELDS
from scenarios.routes.timetable import clock_time

FIELDS = tuple(field for pair in WINDOW_FIELDS for field in pair)
_DOTTED = re.compile("([0-9]{1,2})[.,]([0-5][0-9]?)")
_LONGEST_DAY = datetime.timedelta(hours=36)  # from midnight, so that a night shift fits
_DAY = 1440  # minutes
_NOON = 720
_USUAL_OPENING = 420  # from 7:00 on, a window may well be in the morning
_LONG_SERVICE = 150  # minutes
_ALWAYS = (*MISSING, "any", "anytime", "all day", "24h", "24/7")

Cell = tuple[Table, str, int]
"""Where a cell is: its table, its field and the index of its row."""


def settle_hours(places: Sequence[Table], vehicles: Table | None) -> bool:
    """Rewrite the hours of customers and depots, and those of vehicles. Returns whether they are times of the day."""
    tables = list(places) if vehicles is None else [*places, vehicles]
    for table in tables:
        if "window" in table:
            _split_windows(table)
    cells = {
        (table, field, index): cell
        for table in tables
        for field in FIELDS
        for index, cell in enumerate(table.cells.get(field, ()))
        if cell != ""
    }
    _take_off_dates(cells | _unix_times(cells))
    _put_in_colons(cells)
    if places:
        for pair in WINDOW_FIELDS:
            _move_into_the_night(places[0], places[1], *pair)
        _settle_service_times(places[0])
    by_the_day = any(_is_set_to_hours(table, field) for table, field in {place[:2] for place in cells})
    return by_the_day or any(table.has_clock(field) for table in tables for field in FIELDS)


def _unix_times(cells: dict[Cell, Any]) -> dict[Cell, datetime.datetime]:
    """Return the moments of the cells that count seconds, or milliseconds, since 1970."""
    columns = {place[:2] for place in cells}
    in_seconds = {(table, field) for table, field in columns if table.unit(field, "time") == UNITS["s"]}
    stamps = {place: text(cell) for place, cell in cells.items() if place[:2] in in_seconds}
    return {
        place: datetime.datetime.fromtimestamp(int(stamp[:10]), datetime.UTC)
        for place, stamp in stamps.items()
        if re.fullmatch("[0-9]{10}([0-9]{3})?", stamp)
    }


def _is_set_to_hours(table: Table, field: str) -> bool:
    """Say whether a setting, and not the header, puts a column of times in hours or in days."""
    unit = table.unit(field, "time")
    is_in_header = qualifiers(table.headers[field]).unit is not None
    return unit is not None and unit.size >= 60 and not is_in_header


def _split_windows(table: Table) -> None:
    """Put the fields of one or more time windows in the place of the column that lists them."""
    is_of_customers = table.layout.name == "customers"
    own = [] if "window" in table.named else [field for field in FIELDS if field in table]
    last_own = FIELDS.index(own[-1]) // 2 if own and is_of_customers else -1
    free = WINDOW_FIELDS[last_own + 1 :] if is_of_customers else WINDOW_FIELDS[:1]
    rows = []
    for index, cells in enumerate(zip(table.cells["window"], *_further_windows(table), strict=True)):
        windows = [window for cell in cells for window in _windows_of(table, index, cell)]
        if len(windows) > len(free):
            most = f"up to {len(free)} time windows" if is_of_customers else "only one period"
            cause = f"{text(cells[0])[:40]!r} has {len(windows)} periods, but a row of {table.layout.name} can have"
            table.problem(index, "window", f"{cause} {most}. Remove the others, or join them.", of_the_table=True)
        if windows and any(is_filled(table.cells[field][index]) for field in own):
            cause = f"the row gives its hours both here and in {table.headers[own[0]]!r}. Leave one of them blank."
            table.problem(index, "window", cause, of_the_table=True)
        rows.append(windows)
    pairs = [pair for row in rows for pair in row]
    if afternoons := [f"{first}-{last}" for first, last in pairs if _ends_in_the_afternoon(first, last)]:
        table.note(f"These time windows are taken to end in the afternoon: {some(dict.fromkeys(afternoons))}.")
    rows = [_in_order_of_the_day(table, [_with_end_after_start(*pair) for pair in row]) for row in rows]
    for number, fields in enumerate(free[: max(1, *map(len, rows))]):
        for half, field in enumerate(fields):
            kept = table.cells[field] if field in own else [""] * len(table)
            table.alias("window", field)
            table.cells[field] = [row[number][half] if row[number:] else kept[k] for k, row in enumerate(rows)]
    table.forget("window")


def _further_windows(table: Table) -> list[list[str]]:
    """Return the cells of the columns that go on from the customers' column of windows, as `window_2` does."""
    first = re.sub("[0-9]", "", plain(table.headers["window"]))
    numbered = [c for c in table.unused() if re.sub("[0-9]", "", plain(c.header)) == first != plain(c.header)]
    headers = [column.header for column in numbered if pair_held(column.header, column.sample) == "window"]
    if table.layout.name != "customers" or "window" in table.named:
        return []
    table.read_by_other_means(headers)
    return list(map(table.other_texts, headers))


def _windows_of(table: Table, index: int, cell: Any) -> list[tuple[str, str]]:
    windows = windows_in(cell)
    if windows is None and text(cell).lower() not in _ALWAYS:
        example = "08:00-12:00, 14:00-17:00" if table.layout.name == "customers" else "08:00-17:00"
        cause = f"{text(cell)[:40]!r} is not a time window. Write it as in {example}."
        table.problem(index, "window", cause, of_the_table=True)
    return windows or []


def _in_order_of_the_day(table: Table, windows: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Move a window such as 2:00-5:00 or 2-5 into the afternoon, if it is listed after one that begins later."""
    ordered = windows[:1]
    for window in windows[1:]:
        before, start, end = (clock_minutes(_as_clock_time(time)) or 0 for time in (ordered[-1][0], *window))
        is_on_twelve_hours = all(re.fullmatch("[1-9][01]?(:[0-9]{2})?", time) for time in window)
        if is_on_twelve_hours and 0 < start < min(before, _USUAL_OPENING) and before < start + _NOON and end < _NOON:
            table.note("A time window such as 2:00-5:00 after one of the morning is taken to be in the afternoon.")
            ordered.append((_twelve_hours_later(window[0]), _twelve_hours_later(window[1])))
        else:
            ordered.append(window)
    return ordered


def _as_clock_time(time: str) -> str:
    return f"{time}:00" if time.isdecimal() else time


def _twelve_hours_later(time: str) -> str:
    hours, colon, minutes = time.partition(":")
    return f"{int(hours) + 12}{colon}{minutes}"


def _ends_in_the_afternoon(first: str, last: str) -> bool:
    """Recognise a time window such as 9:00-5:00. An end such as 05:00 is on a clock of 24 hours."""
    start, end = clock_minutes(first), clock_minutes(last)
    return start is not None and end is not None and end < start < 780 and bool(re.fullmatch("[1-9]:[0-9]{2}", last))


def _with_end_after_start(first: str, last: str) -> tuple[str, str]:
    """Move an end that lies before its start into the afternoon, or else into the next day."""
    start, end = clock_minutes(first), clock_minutes(last)
    if start is None or end is None or end >= start:
        return first, last
    return first, clock_time(end + (_DAY // 2 if _ends_in_the_afternoon(first, last) else _DAY))


def _move_into_the_night(customers: Table, depots: Table, earliest: str, latest: str) -> None:
    """Move a time window past midnight, if it ends before any depot opens and recurs while one is still open."""
    opens, closes = ([clock_minutes(cell) for cell in depots.cells.get(field, [""])] for field in WINDOW_FIELDS[0])
    if None in opens or latest not in customers or not (opens and any(closes)):
        return
    first_opening = min(time or 0 for time in opens)
    last_closing = max(filter(None, closes))
    moved = []
    for index, cell in enumerate(customers.cells[latest]):
        start = clock_minutes(customers.cells[earliest][index]) if earliest in customers else None
        end = clock_minutes(cell)
        if end and end < first_opening and (start or 0) + _DAY < last_closing:
            customers.cells[latest][index] = clock_time(end + _DAY)
            if start is not None:
                customers.cells[earliest][index] = clock_time(start + _DAY)
            moved.append(customers.rows[index])
    if moved:
        customers.note(f"The time windows in rows {some(moved)} are taken for those after midnight.")


def _settle_service_times(table: Table) -> None:
    """Read service times as mm:ss where that is stated, and ask where hh:mm makes them very long."""
    cells = table.cells.get("service_time", [])
    if cells and table.qualifiers("service_time").is_mmss:
        cells[:] = [f"0:{cell:0>5}" if re.fullmatch("[0-9]{1,2}:[0-9]{2}", text(cell)) else cell for cell in cells]
    times = list(filter(None, map(clock_minutes, cells)))
    if not times or table.unit_setting("service_time") is not None or "hh" in words(table.headers["service_time"]):
        return
    if np.median(times) >= _LONG_SERVICE:
        table.ask(
            f"Read as hours and minutes, a stop takes about {np.median(times) / 60:.1f} hours.",
            table.stating("the times are minutes and seconds", "mm:ss", "service_time"),
            table.stating("they are hours and minutes", "hh:mm", "service_time"),
            column=table.headers["service_time"],
        )


def _take_off_dates(cells: dict[Cell, Any]) -> None:
    """Turn dates with times into clock times, which count from one midnight and may go past 24:00.

    Where day and month could be swapped, the order that gives the shorter span holds.
    """
    if not cells:
        return
    first = next(iter(cells))[0]
    orders = [first.options.date_order] if first.options.date_order else ["dmy", "mdy"]
    readings = [_moments(cells, order) for order in orders]
    if not readings[0]:
        return
    moments = min(readings, key=lambda found: max(found.values()) - min(found.values()))
    midnight = datetime.datetime.combine(min(moments.values()).date(), datetime.time())
    last = max(moments.values())
    if last - midnight > _LONGEST_DAY:
        dated = next(iter(moments))[0]
        message = f"The time windows run from {midnight.date()} to {last.date()}, and lrpsim plans one day. "
        message += "Keep only the rows of one day, or give clock times without dates."
        without = Choice("the plan may do without time windows", {"columns": dict.fromkeys(WINDOW_FIELDS[0], "")})
        raise InputError(Diagnostic(message, "question", dated.name, choices=(without,)))
    for (table, field, index), moment in moments.items():
        minutes, seconds = divmod(round((moment - midnight).total_seconds()), 60)
        table.cells[field][index] = f"{clock_time(minutes)}:{seconds:02}"


def _moments(cells: dict[Cell, Any], order: str) -> dict[Cell, datetime.datetime]:
    """Return the cells that hold a date and a time, converted to the time zone that most of them state."""
    moments = {place: moment for place, cell in cells.items() if (moment := dated_time(cell, order))}
    for place, cell in cells.items() if moments else ():
        if type(cell) is datetime.date and cell.year > 1904:  # a spreadsheet gives midnight as a bare date
            moments[place] = datetime.datetime.combine(cell, datetime.time())
    offsets = Counter(moment.utcoffset() for moment in moments.values() if moment.tzinfo)
    zone = datetime.timezone(offsets.most_common(1)[0][0] or datetime.timedelta()) if offsets else None
    if len(offsets) > 1 or 0 < offsets.total() < len(cells):
        table = next(iter(moments))[0]
        table.note(f"Times are converted to {zone}, and those without a time zone are taken to be in it.")
    return {place: (m.astimezone(zone) if m.tzinfo else m).replace(tzinfo=None) for place, m in moments.items()}


def _put_in_colons(cells: dict[Cell, Any]) -> None:
    """Rewrite times such as 830 and 8.30 as 08:30, in a table that states hhmm or has a time such as 0800."""
    columns = {(table, field) for table, field, _ in cells}
    marked = {table for table, field in columns if table.qualifiers(field).is_hhmm}
    marked |= {table for (table, _, _), cell in cells.items() if re.fullmatch("0[0-9][0-5][0-9]", text(cell))}
    dotted = {table for (table, _, _), cell in cells.items() if table in marked and _DOTTED.fullmatch(text(cell))}
    for (table, field, index), cell in cells.items():
        unit = table.qualifiers(field).unit
        digits = text(cell)
        if table in dotted and (found := _DOTTED.fullmatch(f"{digits}.0" if len(digits) < 3 else digits)):
            digits = found[1] + found[2].ljust(2, "0")
        if table in marked and (unit is None or (unit.size == 60 and len(digits) > 2)) and digits.isdecimal():
            hours, minutes = divmod(int(digits), 100)
            if minutes < 60 and hours < 48:
                table.cells[field][index] = f"{hours:02}:{minutes:02}"
            else:
                cause = f"{text(cell)} is no time of the day, although the other cells are times such as 0800."
                table.problem(index, field, cause, of_the_table=True)


def are_dotted(table: Table) -> bool:
    """Say whether a table's time windows look like 8.30 and 9.45, which are hardly decimal hours."""
    cells = (text(cell) for field in FIELDS for cell in table.cells.get(field, ()))
    fractions = {re.split("[.,]", cell)[1].ljust(2, "0") for cell in cells if re.fullmatch("[0-9]+[.,][0-9]+", cell)}
    return bool(fractions & {"15", "30", "45"}) and all(fraction < "60" for fraction in fractions)


def read_windows(table: Table, clock: bool) -> list[dict[str, Any]]:
    """Return each customer's hours, by the fields of a `Customer`."""
    columns = [read_hours(table, clock, pair) for pair in WINDOW_FIELDS if pair[0] in table or pair[1] in table]
    rows: list[dict[str, Any]] = []
    for index in range(len(table)):
        windows = [column[index] for column in columns if column[index] != (None, None)]
        if len(windows) < 2:
            rows.append(dict(zip(WINDOW_FIELDS[0], windows[0], strict=True)) if windows else {})
            continue
        if any(None in window for window in (*windows[1:], windows[0][1:])):
            table.problem(index, None, "each of several time windows needs a start and an end. Fill in the blank.")
        rows.append({"time_windows": tuple((start or 0.0, end) for start, end in windows)})
    return rows


def read_hours(
    table: Table, clock: bool, fields: tuple[str, str] = WINDOW_FIELDS[0]
) -> list[tuple[float | None, float | None]]:
    """Return each row's earliest and latest time. Ask about a small number that stands beside clock times."""
    earliest, latest = columns = [table.numbers(field) for field in fields]
    for field, times in zip(fields, columns, strict=True):
        is_stated = field in table and (table.qualifiers(field).unit or table.options.times_unit)
        small = np.flatnonzero((times > 0) & (times <= 24) & (clock and not is_stated)).tolist()
        if small := [index for index in small if clock_minutes(table.cells[field][index]) is None]:
            table.ask(
                f"{times[small[0]]:g} stands beside clock times, and could mean hours or minutes.",
                table.stating("it is a time of the day", "hhmm" if are_dotted(table) else "h", field),
                table.stating("it is minutes after midnight", "min", field),
                column=table.headers[field],
                index=small[0],
            )
            times[small] = np.nan
    latest[(latest == 0) & (earliest > 0) & clock] = _DAY  # the hours end at midnight
    for index in np.flatnonzero((latest < earliest) & clock).tolist():
        hours = f"{clock_time(earliest[index])} to {clock_time(latest[index])}"
        later = clock_time(latest[index] + _DAY)
        table.problem(index, fields[1], f"{hours} ends before it begins. If it ends after midnight, write {later}.")
    is_open = (earliest == 0) & (latest == 0)
    if (clock or fields != WINDOW_FIELDS[0]) and is_open.any():
        is_first = fields == WINDOW_FIELDS[0]
        table.note(f"Hours from 00:00 to 00:00 are taken for {'the whole day' if is_first else 'no further window'}.")
        earliest[is_open] = latest[is_open] = np.nan
    pairs = zip(earliest.tolist(), latest.tolist(), strict=True)
    return [(None if math.isnan(first) else first, None if math.isnan(last) else last) for first, last in pairs]
