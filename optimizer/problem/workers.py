"""Running tasks on threads while the caller's thread shows progress and handles Ctrl-C."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from optimizer.problem.budget import Budget

T = TypeVar("T")


class Workers:
    """A pool of `count` threads. The kernels release the GIL, so threads use every core and share the cost matrix."""

    def __init__(self, count: int, budget: Budget, pool: ThreadPoolExecutor) -> None:
        self.count = count
        self.budget = budget
        self._pool = pool

    def run(self, stage: str, tasks: Sequence[Callable[[], T]]) -> list[T]:
        """Run the tasks in parallel while reporting `stage`, and return their results in the order of the tasks."""
        futures = [self._pool.submit(task) for task in tasks]
        self.budget.report(stage)
        while wait(futures, timeout=0.1).not_done:
            self.budget.report(stage)
        return [future.result() for future in futures]


@contextmanager
def start_workers(count: int, budget: Budget) -> Iterator[Workers]:
    """Provide `count` threads. The first Ctrl-C interrupts the budget, upon which the tasks return what they have."""
    with ThreadPoolExecutor(count) as pool, first_interrupt(budget.interrupt):
        try:
            yield Workers(count, budget, pool)
        except BaseException:
            budget.interrupted = True  # or the pool would wait for its tasks to use up the time
            raise


@contextmanager
def first_interrupt(reaction: Callable[[], object]) -> Iterator[None]:
    """Call `reaction` in place of raising KeyboardInterrupt, once. A program's own handler is left alone."""
    usual = signal.default_int_handler
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return

    def handle(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        reaction()

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
