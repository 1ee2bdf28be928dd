"""Which orders were called off, by the words in their column of statuses."""

import re
from collections import Counter

from scenarios.diagnostics import Choice
from scenarios.errors import InputError, some, suggestion
from scenarios.files.tables.qualifiers import words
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
    r"|paid|done|ok|sent|in transit|out for delivery|entregad[oa]|entregue|livree?|geliefert|geleverd|"
)
_MOST_LISTED = 12


def drop_cancelled(table: Table) -> None:
    """Leave out the orders that are cancelled, and ask about statuses that could mean either."""
    if "status" not in table:
        return
    statuses = table.optional_texts("status")
    counts = Counter(statuses)
    named = table.options.cancelled_statuses
    set_to_count = set(map(_normalised, table.options.counted_statuses))
    undecided = [status for status in counts if _normalised(status) not in set_to_count]
    if named is None:
        cancelled = sorted(filter(is_called_off, undecided))
        suspects = [status for status in undecided if not _FULFILLED.fullmatch(_normalised(status))]
    else:
        cancelled = [status for status in counts if _normalised(status) in map(_normalised, named)]
        absent = [name for name in named if _normalised(name) not in map(_normalised, counts)]
        suspects = [status for status in undecided if named and (is_called_off(status) or suggestion(status, absent))]
    if unclear := [status for status in suspects if status not in cancelled]:
        _ask_about(table, unclear, list(named or cancelled))
    counted = [status for status in counts if status not in cancelled]
    if not counted:
        raise InputError(
            f"{table.name}: every order is cancelled ({some(cancelled)}). "
            "If some of these statuses count as demand, list only the others in cancelled_statuses."
        )
    note = f"These statuses count as demand: {_listed(counted, counts)}."
    if cancelled:
        left_out = set(cancelled)
        rows = [index for index, status in enumerate(statuses) if status in left_out]
        note += f" {len(rows):,} of {len(statuses):,} rows are cancelled, and left out: {_listed(cancelled, counts)}."
        table.drop(rows)
    table.note(note, table.headers["status"])


def _ask_about(table: Table, unclear: list[str], cancelled: list[str]) -> None:
    counted = table.options.counted_statuses
    choices = [Choice("they do not count", {"cancelled_statuses": [*cancelled, *unclear]})]
    for status in unclear[:_MOST_LISTED] if len(unclear) > 1 else ():
        others = [*counted, *(other for other in unclear if other != status)]
        lists = {"cancelled_statuses": [*cancelled, status], "counted_statuses": others}
        choices.append(Choice(f"of these only {status!r} does not count", lists))
    choices.append(Choice("they count", {"counted_statuses": [*counted, *unclear]}))
    message = f"Orders have the status {some(unclear, _MOST_LISTED)}"
    message += "." if table.options.cancelled_statuses is None else ", which cancelled_statuses does not list."
    table.ask(f"{message} Do they count as demand?", *choices, column=table.headers["status"])


def _normalised(status: str) -> str:
    """Return a status in lower case and without accents, with a space wherever two words meet."""
    return " ".join(words(status))


def is_called_off(status: str) -> bool:
    return bool(_CALLED_OFF.search(_normalised(status))) and not _STANDS.search(_normalised(status))


def _listed(statuses: list[str], counts: Counter[str]) -> str:
    """Return the most frequent statuses with their counts, as text."""
    frequent = sorted(statuses, key=lambda status: -counts[status])
    listed = ", ".join(f"{status!r} ({counts[status]:,})" for status in frequent[:_MOST_LISTED])
    return listed if len(frequent) <= _MOST_LISTED else f"{listed} and {len(frequent) - _MOST_LISTED} more"
