"""When a search stops, and how it tells of its progress."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Progress(NamedTuple):
    """`done` runs from 0 to 1. `best` is the least cost so far by the search's own estimate."""

    stage: str
    done: float
    best: float | None


Listener = Callable[[Progress], None]


class Budget:
    """Seconds, iterations or both. Also keeps the history of the best cost, as (seconds, cost)."""

    def __init__(self, seconds: float | None, iterations: int | None, listener: Listener | None = None) -> None:
        self.seconds, self.iterations = seconds or math.inf, iterations or math.inf
        self.spent = 0.0
        self.interrupted = False
        self.history: list[tuple[float, float]] = []
        self._listener, self._lock = listener, threading.Lock()
        self._started, self._running = time.perf_counter(), False
        self._earlier, self._done, self._share = 0.0, 0.0, 1.0

    def start(self) -> None:
        """Set the clock to zero. A method calls this once its kernels are compiled."""
        self._started, self._running = time.perf_counter(), True

    @contextmanager
    def stage(self, share: float) -> Iterator[None]:
        """For a search that has only this share of what is left, and takes it for the whole."""
        seconds, iterations, around, done = self.seconds, self.iterations, self._share, self._done
        self.seconds, self.iterations, self._share = share * seconds, share * iterations, share * around
        yield
        self._earlier += self.elapsed
        self._done, self._share = done + share * around, (1 - share) * around
        self.seconds, self.iterations, self.spent = (1 - share) * seconds, (1 - share) * iterations, 0.0
        self._started = time.perf_counter()

    def hand_over(self) -> None:
        """Let the next search take what is left for the whole."""
        with self.stage(self.used):
            pass

    @property
    def in_all(self) -> float:
        """The seconds of all stages so far."""
        return self._earlier + self.elapsed

    def interrupt(self) -> None:
        """Ask the search to stop. Raises KeyboardInterrupt if it has not started, since there is nothing to save."""
        self.interrupted = True
        if not self._running:
            raise KeyboardInterrupt

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def used(self) -> float:
        return 1.0 if self.interrupted else min(1.0, max(self.elapsed / self.seconds, self.spent / self.iterations))

    @property
    def goes_by_the_clock(self) -> bool:
        """Whether no number of iterations bounds it, so that a result may depend on timing."""
        return self.iterations == math.inf

    @property
    def expired(self) -> bool:
        """Whether work under way must stop. Iterations never cut it short, since that would depend on timing."""
        return self.interrupted or self.elapsed >= self.seconds

    def record(self, cost: float) -> None:
        with self._lock:
            if cost < (self.history[-1][1] if self.history else math.inf) - 1e-9:
                self.history.append((self.in_all, float(cost)))

    def report(self, stage: str) -> None:
        if self._listener:
            self._listener(
                Progress(stage, self._done + self._share * self.used, self.history[-1][1] if self.history else None)
            )
