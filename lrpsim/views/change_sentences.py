"""Describe the changes of a what-if in words."""

import math
from collections.abc import Iterable

from des.processes.changes import Change, Disruption
from lrpsim.views.event_sentences import time_span
from lrpsim.views.formatting import amount, money, printable, sentence_list
from scenarios.routes.timetable import time_text

_TAKEN_AWAY = {
    "outage": "depot {} had stayed open",
    "shortage": "depot {} had had enough stock",
    "queue": "no vehicle had waited for a dock at depot {}",
    "breakdown": "vehicle {} had not broken down",
    "break": "the driver of vehicle {} had taken no break",
    "traffic": "driving and serving had taken the usual time on route {}",
}
_MOST_TOLD = 3


def supposition(changes: Iterable[Change], clock: bool) -> str:
    """Return the words that follow "What if"."""
    clauses = [_clause(change, clock) for change in changes]
    if len(clauses) > _MOST_TOLD + 1:
        clauses[_MOST_TOLD:] = [f"there had been {len(clauses) - _MOST_TOLD} more changes"]
    return printable(sentence_list(clauses))


def _clause(change: Change, clock: bool) -> str:
    kind, subject, value = change
    if value is None:
        return _TAKEN_AWAY[kind].format(subject)
    if isinstance(value, Disruption):
        what = f"depot {subject} had closed" if kind == "outage" else f"vehicle {subject} had broken down"
        length = "the rest of the day" if value.duration == math.inf else time_span(value.duration, clock)
        return f"{what} at {time_text(value.start, clock)} for {length}"
    if kind == "restock":
        return f"the driver had {'refilled before' if value else 'driven straight on to'} customer {subject}"
    if kind == "start":
        return f"vehicle {subject} had started at {time_text(value, clock)}"
    return f"customer {subject} had {'handed over' if kind == 'pickup' else 'ordered'} {amount(value)}"


def against(cost: float, other: float) -> str:
    """Say how much more or less `cost` is than `other`."""
    return more_or_less(shown_difference(cost, other))


def shown_difference(cost: float, other: float) -> float:
    """Return `cost` minus `other`, so that the difference matches the two rounded costs."""
    return round(cost, 2) - round(other, 2) if abs(cost - other) >= 0.1 else cost - other


def more_or_less(difference: float) -> str:
    if abs(difference) < 1e-9:
        return "the same"
    return f"{money(abs(difference))} {'more' if difference > 0 else 'less'}"
