"""What a user changes in one day, while all its other draws stay as they are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

SUBJECTS = {
    "demand": "customer",
    "restock": "customer",
    "outage": "depot",
    "shortage": "depot",
    "queue": "depot",
    "breakdown": "vehicle",
    "start": "vehicle",
    "break": "vehicle",
    "traffic": "vehicle",
}
"""What each kind of change is about."""


class Mishap(NamedTuple):
    start: float
    duration: float


class Change(NamedTuple):
    """`subject` is an id, or a vehicle's number. A `value` of None takes the thing away, and a Mishap is put in."""

    kind: str
    subject: str
    value: float | bool | Mishap | None = None

    @property
    def key(self) -> tuple[object, ...]:
        """Two changes with the same key cannot both hold."""
        return self if self.kind in ("outage", "breakdown") else (self.kind, self.subject)

    def __str__(self) -> str:
        """As a user would type it."""
        match self.value:
            case None | bool():
                text = str(self.value).lower()
            case Mishap(start, duration):
                text = f"{start:.10g}+{duration:.10g}".removesuffix("+inf")
            case _:
                text = f"{self.value:.10g}"
        return f"{self.kind}.{self.subject}={text}"


@dataclass(frozen=True)
class Changes:
    items: tuple[Change, ...] = ()

    def __iter__(self) -> Iterator[Change]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)

    def then(self, *later: Change) -> "Changes":
        """A later change replaces an earlier one of the same thing, and `none` takes away what was put in before."""
        removed = {(change.kind, change.subject) for change in later if change.value is None}
        kept = (change for change in self if (change.kind, change.subject) not in removed)
        return Changes(tuple({change.key: change for change in (*kept, *later)}.values()))

    def removes(self, kind: str, subject: str | int) -> bool:
        return bool(self.items) and Change(kind, str(subject)) in self.items

    def mishaps(self, kind: str, subject: str | int, usual: Sequence[Mishap]) -> list[Mishap]:
        """Those that there are instead of the `usual` ones."""
        if not self.items:
            return list(usual)
        own = (change.value for change in self if (change.kind, change.subject) == (kind, str(subject)))
        return [*(() if self.removes(kind, subject) else usual), *(value for value in own if isinstance(value, Mishap))]

    def numbers(self, kind: str) -> dict[str, float]:
        """The demands or the starts, by subject."""
        return {c.subject: c.value for c in self if c.kind == kind and isinstance(c.value, int | float)}

    @cached_property
    def decisions(self) -> dict[str, bool]:
        """Whether to restock, by the customer that is next."""
        return {customer: bool(restock) for customer, restock in self.numbers("restock").items()}


NO_CHANGES = Changes()
