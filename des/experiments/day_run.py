"""One day that can be run again, with or without changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from des.processes.changes import NO_CHANGES, Change, Changes
from des.processes.engine import Engine, Observer
from des.results.events import Event


@dataclass(frozen=True)
class DayRun:
    """One replication with its what-if changes. `drawn` are its demands before any change."""

    engine: Engine
    replication: int
    drawn: Sequence[float]
    changes: Changes = NO_CHANGES

    @classmethod
    def of(cls, engine: Engine, replication: int) -> "DayRun":
        return cls(engine, replication, engine.demands(replication))

    @property
    def demands(self) -> Sequence[float]:
        return self.engine.demands_under(self.changes, self.drawn)

    @property
    def pickups(self) -> Sequence[float]:
        """The day's pickups by customer, or nothing if the scenario has none."""
        return self.engine.pickups(self.replication, self.changes)

    @property
    def has_own_code(self) -> bool:
        """Whether a policy in Python, a dispatcher or a user's process takes part. Such code may not repeat itself."""
        scenario = self.engine.scenario
        return scenario.is_steered or not isinstance(scenario.policy, str)

    def events(self, observer: Observer | None = None, only: int | None = None) -> list[Event]:
        """Run the day, for all vehicles or `only` the one with that number."""
        return self.engine.day(self.replication, self.drawn, observer, changes=self.changes, only=only)

    def then(self, *changes: Change) -> "DayRun":
        """Return the same day with these changes in addition to its own."""
        return self._with(self.changes.then(*changes))

    def under(self, *changes: Change) -> "DayRun":
        """Return the same day with these changes instead of its own."""
        return self._with(Changes(changes))

    def _with(self, changes: Changes) -> "DayRun":
        return replace(self, engine=self.engine.under(changes), changes=changes)


def unpriced_failures(events: Sequence[Event]) -> int:
    """Count the deliveries that are late at no price, which no cost shows."""
    return sum(event.event == "late" and not event.cost for event in events)


def cost_of(events: Sequence[Event]) -> float:
    return float(sum(event.cost for event in events))
