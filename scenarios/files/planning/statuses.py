"""Which orders were called off, by the words in their column of statuses."""

import re
import unicodedata
from collections import Counter

from scenarios.errors import InputError, some, suggestion
from scenarios.files.tables.table import Table

_CALLED_OFF = re.compile(
    r"\b(cancel|canx|cxl|cnl|void|reject|refus|declin|denied|abort|delet|withdr[ae]w|revok|discard|fraud|duplicate"
    r"|draft|storn|abgelehnt|an+ul|geannuleerd|afgewezen|rechaz|rejeit|recusad|rifiut)"
)
# "Not cancelled", "partly cancelled" and "cancellation denied" are orders that stand, at least in part.
_STANDS = re.compile(
    r"\b(not?|non|nicht|part|partly|partial\w*|teil\w*)\b|cancel\w* (request )?(reject|refus|declin|denied)"
)
_FULFILLED = re.compile(
    r"(fully )?(deliver|shipp|complete|fulfill|invoic|dispatch|confirm|clos|receiv|approv|process|bill)e?d?"
    r"|paid|done|ok|"
)
_MOST_LISTED = 12


def drop_cancelled(table: Table) -> list[str]:
    """Leave out the rows that are cancelled, and say which statuses count. Returns that as notes."""
    if "status" not in table:
        return []
    statuses, named = table.texts("status", required=False), table.options.cancelled_statuses
    counts, header = Counter(statuses), table.headers["status"]
    if named is None:
        cancelled = set(filter(_is_called_off, counts))
    else:
        cancelled = {status for status in counts if _words(status) in map(_words, named)}
        for name in named:
            if _words(name) not in map(_words, counts):
                table.doubt(f"{table.label}: no row has the status {name!r}{suggestion(name, counts)}")
    counted = [status for status in counts if status not in cancelled]
    note = f"{table.label}: by the column {header!r}, these count as demand: {_listed(counted, counts)}"
    if cancelled:
        rows = [index for index, status in enumerate(statuses) if status in cancelled]
        left_out = _listed(sorted(cancelled), counts)
        note += f"; {len(rows):,} of {len(statuses):,} rows are cancelled, and left out: {left_out}"
        if not counted:
            raise InputError(
                f"{table.name}: every order is cancelled ({some(cancelled)}); cancelled_statuses settles it"
            )
        table.drop(rows)
    if named is None and (cancelled or not all(_FULFILLED.fullmatch(_words(status)) for status in counted)):
        table.doubt(f"{note}; to leave out others, list them all in cancelled_statuses")
    return [note]


def _words(status: str) -> str:
    """In lower case and without accents, with a space wherever two words meet."""
    parted = re.sub("(?<=[a-z])(?=[A-Z])", " ", status)
    letters = "".join(sign for sign in unicodedata.normalize("NFKD", parted) if not unicodedata.combining(sign))
    return " ".join(re.findall(r"[^\W_]+", letters.lower()))


def _is_called_off(status: str) -> bool:
    return bool(_CALLED_OFF.search(_words(status))) and not _STANDS.search(_words(status))


def _listed(statuses: list[str], counts: Counter[str]) -> str:
    frequent = sorted(statuses, key=lambda status: -counts[status])
    listed = ", ".join(f"{status!r} ({counts[status]:,})" for status in frequent[:_MOST_LISTED])
    return listed if len(frequent) <= _MOST_LISTED else f"{listed} and {len(frequent) - _MOST_LISTED} more"
