"""A search's stopping criterion, and its reports of progress."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from scenarios.model.design import Design

DesignMaker = Callable[[], Design]
"""A function that builds a design. A search offers these, since most of its designs are never asked for."""


class _Figures(NamedTuple):
    stage: str
    done: float
    best: float | None


class Progress(_Figures):
    """A report from a running search.

    `stage` says what the search is doing, and `done` runs from 0 to 1. `best` is the lowest cost so far by the search's
    own estimate, or None while it has no feasible design.
    """

    maker: DesignMaker | None = None

    @property
    def design(self) -> Design | None:
        """The best design so far, or None. It is built each time that you ask for it."""
        return self.maker() if self.maker else None

    def offering(self, maker: DesignMaker | None) -> "Progress":
        """Return this report with another design."""
        offer = Progress(*self)
        offer.maker = maker
        return offer

    def __reduce__(self) -> tuple[type["Progress"], tuple[object, ...]]:
        """Leave the design behind when a report goes to another process, since it holds the whole search."""
        return Progress, tuple(self)


Listener = Callable[[Progress], None]


class Budget:
    """A limit in seconds, in iterations, or in both. A missing limit is infinite.

    A search adds the iterations that it makes to `spent`. `history` holds its best cost over time, as (seconds, cost).
    Inside a `stage`, the limits, `spent`, `elapsed` and `used` are those of the stage.
    """

    def __init__(self, seconds: float | None, iterations: int | None, listener: Listener | None = None) -> None:
        self.seconds = seconds or math.inf
        self.iterations = iterations or math.inf
        self.spent = 0.0
        self.interrupted = False
        self.history: list[tuple[float, float]] = []
        self._listener = listener
        self._best_design: DesignMaker | None = None
        self._history_lock = threading.Lock()
        self._started_at = time.perf_counter()
        self._has_started = False
        self._earlier_seconds = 0.0
        # The part of the whole budget that earlier stages had, and the part that the present stage has
        self._earlier_share = 0.0
        self._present_share = 1.0

    def start(self) -> None:
        """Set the clock to zero. A method calls this once its kernels are compiled."""
        self._started_at = time.perf_counter()
        self._has_started = True

    @contextmanager
    def stage(self, share: float) -> Iterator[None]:
        """Let the `with` block see `share` of the budget as the whole budget. Afterwards, the rest is the whole."""
        seconds, iterations = self.seconds, self.iterations
        earlier_share = self._earlier_share
        outer_share = self._present_share

        def scale_to(part: float) -> None:
            self.seconds = part * seconds
            self.iterations = part * iterations
            self._present_share = part * outer_share

        scale_to(share)
        yield
        scale_to(1 - share)
        self._earlier_share = earlier_share + share * outer_share
        self._earlier_seconds += self.elapsed
        self._started_at = time.perf_counter()
        self.spent = 0.0

    def hand_over(self) -> None:
        """Let the next search see what is left as its whole budget."""
        with self.stage(self.used):
            pass

    @property
    def in_all(self) -> float:
        """The seconds of all stages so far."""
        return self._earlier_seconds + self.elapsed

    def interrupt(self) -> None:
        """Ask the search to stop. Raises KeyboardInterrupt if it has not started, since there is nothing to save."""
        self.interrupted = True
        if not self._has_started:
            raise KeyboardInterrupt

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started_at

    @property
    def used(self) -> float:
        """The share of the budget that is used, from 0 to 1."""
        if self.interrupted or not (self.seconds and self.iterations):  # earlier stages may have left nothing
            return 1.0
        return min(1.0, max(self.elapsed / self.seconds, self.spent / self.iterations))

    @property
    def goes_by_the_clock(self) -> bool:
        """Whether there is no limit on iterations, so that a result may depend on timing."""
        return self.iterations == math.inf

    @property
    def expired(self) -> bool:
        """Whether work under way must stop. Iterations never cut it short, since that would depend on timing."""
        return self.interrupted or self.elapsed >= self.seconds

    def record(self, cost: float, design: DesignMaker | None = None) -> None:
        """Keep the cost, and the design that has it, if it is the lowest so far. Any thread may call this."""
        with self._history_lock:
            if cost < (self.history[-1][1] if self.history else math.inf) - 1e-9:
                self.history.append((self.in_all, float(cost)))
                self._best_design = design or self._best_design

    def report(self, stage: str) -> None:
        """Send the progress to the listener, if there is one."""
        if self._listener:
            done = self._earlier_share + self._present_share * self.used
            best = self.history[-1][1] if self.history else None
            self._listener(Progress(stage, done, best).offering(self._best_design))
