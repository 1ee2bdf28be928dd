"""Running tasks on threads while the caller's thread shows progress and hears Ctrl-C."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from optimizer.budget import Budget

T = TypeVar("T")


class Crew:
    """The kernels release the GIL, so threads use every core and share the cost matrix."""

    def __init__(self, workers: int, budget: Budget) -> None:
        self.workers, self.budget = workers, budget
        self._pool = ThreadPoolExecutor(workers)

    def run(self, stage: str, tasks: Sequence[Callable[[], T]]) -> list[T]:
        """The results in the order of the tasks. Ctrl-C marks the budget, upon which tasks return what they have."""
        futures: list[Future[T]] = []
        while True:
            try:
                for task in tasks[len(futures) :]:
                    futures.append(self._pool.submit(task))
                self.budget.report(stage)
                if not wait(futures, timeout=0.1).not_done:
                    return [future.result() for future in futures]
            except KeyboardInterrupt:
                if self.budget.interrupted:
                    raise
                self.budget.interrupted = True

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.budget.interrupted |= kind is not None
        self._pool.shutdown(cancel_futures=True)
