"""One day as something that can be run again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from des.processes.changes import NO_CHANGES, Change, Changes
from des.processes.engine import Engine, Observer
from des.results.events import Event


@dataclass(frozen=True)
class DayRun:
    """`drawn` are the day's demands before any change."""

    engine: Engine
    replication: int
    drawn: Sequence[float]
    changes: Changes = NO_CHANGES

    @classmethod
    def of(cls, engine: Engine, replication: int) -> "DayRun":
        return cls(engine, replication, engine.demands(replication))

    @property
    def demands(self) -> Sequence[float]:
        return self.engine.wanted(self.drawn, self.changes)

    def events(self, observer: Observer | None = None, only: int | None = None) -> list[Event]:
        return self.engine.day(self.replication, self.drawn, observer, changes=self.changes, only=only)

    def then(self, *changes: Change) -> "DayRun":
        return self._with(self.changes.then(*changes))

    def under(self, *changes: Change) -> "DayRun":
        """With these changes instead of its own."""
        return self._with(Changes(changes))

    def _with(self, changes: Changes) -> "DayRun":
        return replace(self, engine=self.engine.under(changes), changes=changes)


def let_down(events: Sequence[Event]) -> int:
    """The deliveries that are short or late at no price, of which no cost tells."""
    return sum(event.event in ("late", "lost_sale") and not event.cost for event in events)


def cost_of(events: Sequence[Event]) -> float:
    return float(sum(event.cost for event in events))
