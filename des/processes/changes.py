"""What a user changes in one day, while all the day's other random draws stay as they are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

SUBJECTS = {
    "demand": "customer",
    "pickup": "customer",
    "restock": "customer",
    "outage": "depot",
    "shortage": "depot",
    "queue": "depot",
    "breakdown": "vehicle",
    "start": "vehicle",
    "break": "vehicle",
    "traffic": "vehicle",
}
"""What each kind of change applies to."""


class Disruption(NamedTuple):
    """The time of a depot's outage or a vehicle's breakdown."""

    start: float
    duration: float


class Change(NamedTuple):
    """One what-if change to a `subject`, which is an id or a vehicle's number.

    The value None removes what `kind` names, such as a depot's outages. A Disruption is added to the others.
    """

    kind: str
    subject: str
    value: float | bool | Disruption | None = None

    @property
    def key(self) -> tuple[object, ...]:
        """A value that is equal for two changes that cannot both hold."""
        return self if self.kind in ("outage", "breakdown") else (self.kind, self.subject)

    def __str__(self) -> str:
        """Return the change as a user would type it."""
        match self.value:
            case None | bool():
                text = str(self.value).lower()
            case Disruption(start, duration):
                text = f"{start:.10g}+{duration:.10g}".removesuffix("+inf")
            case _:
                text = f"{self.value:.10g}"
        return f"{self.kind}.{self.subject}={text}"


@dataclass(frozen=True)
class Changes:
    """The what-if changes that hold on one day."""

    items: tuple[Change, ...] = ()

    def __iter__(self) -> Iterator[Change]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)

    def then(self, *later: Change) -> "Changes":
        """Add changes. Each replaces an earlier one with the same key, and a removal undoes earlier additions."""
        removed = {(change.kind, change.subject) for change in later if change.value is None}
        kept = (change for change in self if (change.kind, change.subject) not in removed)
        return Changes(tuple({change.key: change for change in (*kept, *later)}.values()))

    def removes(self, kind: str, subject: str | int) -> bool:
        return bool(self.items) and Change(kind, str(subject)) in self.items

    def disruptions(self, kind: str, subject: str | int, usual: Sequence[Disruption]) -> list[Disruption]:
        """Return a depot's outages or a vehicle's breakdowns, given the `usual` ones of the unchanged day."""
        kept = () if self.removes(kind, subject) else usual
        values = (change.value for change in self if (change.kind, change.subject) == (kind, str(subject)))
        return [*kept, *(value for value in values if isinstance(value, Disruption))]

    def numbers(self, kind: str) -> dict[str, float]:
        """Return, by subject, the numbers that the changes of one kind set, such as demands or start times."""
        return {c.subject: c.value for c in self if c.kind == kind and isinstance(c.value, int | float)}

    @cached_property
    def decisions(self) -> dict[str, bool]:
        """The imposed restocking decisions, by the customer that is next."""
        return {customer: bool(restock) for customer, restock in self.numbers("restock").items()}


NO_CHANGES = Changes()
