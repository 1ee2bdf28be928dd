"""Sharing out a curve's time among its searches, and reporting its progress."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

from lrpsim.jobs.runs.runner import Status
from optimizer.problem.budget import Listener, Progress

_LEAST_SECONDS = 0.05  # for a search
_LEAST_SEARCH_SHARE = 0.2  # of a time limit


class Pacer:
    """Keeps the clock. A search has a weight, and all searches that are still to come have the weight `waiting`.

    With a `limit` in seconds, the searches share the time that is left after `reserved` seconds for the reports.
    Otherwise a search gets `seconds_per_weight`, which is None if it counts iterations.
    """

    def __init__(self, limit: float | None, seconds_per_weight: float | None, listener: Listener | None) -> None:
        self.limit = limit
        self.waiting = 0.0
        self.reserved = 0.0
        self._seconds_per_weight = seconds_per_weight
        self._listener = listener
        self._compilation = event.TimingListener()
        self._began = time.perf_counter()
        self._overhead = 0.0  # the seconds that the last search took beyond its share
        self._done = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        """Run the block without counting the time for compiling, as `solve` does."""
        with event.install_listener("numba:compile", self._compilation):
            yield

    @property
    def elapsed(self) -> float:
        compiling = self._compilation.duration if self._compilation.done else 0.0
        return time.perf_counter() - self._began - compiling

    @property
    def left_to_search(self) -> float:
        if self.limit is None:
            return math.inf
        return max(self.limit - self.reserved, _LEAST_SEARCH_SHARE * self.limit) - self.elapsed

    def can_afford(self, searches: int) -> bool:
        """Tell whether so many further searches would each have as much time to search as they need to get ready."""
        return self.left_to_search > 2 * searches * max(self._overhead, _LEAST_SECONDS)

    @contextmanager
    def searching(self, weight: float) -> Iterator[float | None]:
        """Yield the seconds for a search, and note how much longer it takes."""
        seconds = self._seconds_per_weight and weight * self._seconds_per_weight
        if self.limit is not None:
            share = self.left_to_search * weight / max(self.waiting, weight)
            seconds = max(share - self._overhead, _LEAST_SECONDS)
        began = self.elapsed
        yield seconds
        self.waiting -= weight
        self._overhead = max(0.0, self.elapsed - began - (seconds or 0.0))

    def reporter(self, stage: str, share: float) -> Callable[[Status], None]:
        """Return a function for the status of runs that make up this `share` of the work that is left."""
        start = self._done
        span = share * (1 - start)

        def report(status: Status) -> None:
            within = status.step.done if status.step else 0.0
            reached = (status.done + within) / status.missing if status.missing else 1.0
            self._done = max(self._done, start + span * reached)
            self.tell(f"{stage} ({status.done} of {status.missing} done)" if status.missing > 1 else stage)

        return report

    def tell(self, stage: str) -> None:
        if self._listener:
            self._listener(Progress(stage, self._done, None))
