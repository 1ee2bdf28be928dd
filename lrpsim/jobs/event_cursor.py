"""A cursor that steps through a day's events."""

from bisect import bisect_right
from collections.abc import Callable, Iterator

from des.results.events import FAILURES, Event


class EventCursor:
    """A list of `events`, and a `position` in it that starts before the first."""

    def __init__(self, events: list[Event]) -> None:
        self.events = events
        self.position = -1

    @property
    def current(self) -> Event | None:
        return self.events[self.position] if self.position >= 0 else None

    def __len__(self) -> int:
        return len(self.events)

    def __iter__(self) -> Iterator[Event]:
        return iter(self.events)

    def step(self) -> Event | None:
        """Go to the next event.

        Returns:
            The event, or None at the end of the day, where the cursor stays.
        """
        return self._advance(lambda _: True)

    def back(self) -> Event | None:
        """Go to the previous event.

        Returns:
            The event, or None if the cursor is now before the first event.
        """
        self.position = max(-1, self.position - 1)
        return self.current

    def next_failure(self) -> Event | None:
        """Go to the next refill, service failure or disruption.

        Returns:
            The event, or None if there is no further one. The cursor then stays.
        """
        return self._advance(lambda event: event.event in FAILURES)

    def next_decision(self) -> Event | None:
        """Go to the next decision whether to refill, or to a dispatcher's next action.

        Returns:
            The event, or None if there is no further one. The cursor then stays.
        """
        return self._advance(lambda event: event.event in ("decision", "action"))

    def _advance(self, wanted: Callable[[Event], bool]) -> Event | None:
        for position in range(self.position + 1, len(self.events)):
            if wanted(self.events[position]):
                self.position = position
                return self.current
        return None

    def seek(self, time: float) -> Event | None:
        """Go to the last event at or before `time`.

        Args:
            time: A moment of the day, in the scenario's unit. With a clock, it is in minutes after midnight.

        Returns:
            The event, or None if the day begins later.
        """
        self.position = bisect_right(self.events, time, key=lambda event: event.time) - 1
        return self.current
