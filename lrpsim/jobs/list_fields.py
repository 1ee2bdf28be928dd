"""The settings that are lists of entries, such as the known outages, as rows of texts for a form."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from scenarios.errors import InputError


class Column(NamedTuple):
    key: str
    label: str
    example: str
    is_needed: bool = True


class ListField(NamedTuple):
    """`explanation` replaces the setting's own, which says how to write the list in a file."""

    explanation: str
    columns: tuple[Column, ...]
    has_keys: bool = True
    """Whether an entry is a section with the columns' keys. Otherwise it is a list in their order."""

    def rows_of(self, value: Any) -> list[list[str]] | None:
        """Return the texts of a setting's value, or None if it is not written as a list of such entries."""
        entries = [] if value is None else value
        keys = [column.key for column in self.columns]
        if not isinstance(entries, list):
            return None
        if self.has_keys and all(isinstance(entry, Mapping) and entry.keys() <= set(keys) for entry in entries):
            return [[str(entry.get(key, "")) for key in keys] for entry in entries]
        if not self.has_keys and all(isinstance(entry, list) and len(entry) == len(keys) for entry in entries):
            return [list(map(str, entry)) for entry in entries]
        return None

    def value_of(self, rows: Sequence[Sequence[str]]) -> list[Any]:
        """Return the setting's value. Raises InputError if a row lacks a part that is needed."""
        entries = []
        for row in rows:
            if isinstance(row, str) or len(row) != len(self.columns):
                raise InputError("This entry does not fit the form. Reload the page.")
            cells = dict(zip(self.columns, map(str.strip, row), strict=True))
            if missing := [column.label for column, text in cells.items() if column.is_needed and not text]:
                raise InputError(f"“{missing[0]}” is empty. Fill it in.")
            entries.append({column.key: _typed(column, text) for column, text in cells.items() if text})
        return entries if self.has_keys else [list(entry.values()) for entry in entries]


def _typed(column: Column, text: str) -> str | float:
    """Return a number as a number. A depot's id stays text, so that 007 does not become 7."""
    if column.key == "depot" or not re.fullmatch(r"\d{1,18}(\.\d+)?", text):
        return text
    return float(text) if "." in text else int(text)


LIST_FIELDS = {
    "operations.outages": ListField(
        "Closes a depot at a given time on every day. Without a length, the outage lasts for the rest of the day.",
        (
            Column("depot", "Depot", ""),
            Column("start", "From", "09:00", is_needed=False),
            Column("duration", "For", "60 min", is_needed=False),
        ),
    ),
    "operations.breakdowns": ListField(
        "Makes the vehicle of a route break down at a given time on every day.",
        (Column("vehicle", "Route", "2"), Column("start", "From", "09:00"), Column("duration", "For", "45 min")),
    ),
    "speed_profile": ListField(
        "How speed changes during the day. With a factor of 0.5, vehicles drive at half their speed from that time on. "
        "Before the first time, the factor is 1.",
        (Column("start", "From", "07:00"), Column("factor", "Factor", "0.5")),
        has_keys=False,
    ),
}
