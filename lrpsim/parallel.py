"""Running tasks in other processes, on this machine or on a Dask cluster. Tasks carry their data with them."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

from scenarios.errors import InputError, optional_import

Task = TypeVar("Task")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_IDLE_SECONDS = 10  # after which a local worker ends, also if its parent was killed


def spread(
    function: Callable[[Task], Result], tasks: Sequence[Task], workers: int, scheduler: str | None = None
) -> Iterator[tuple[int, Result | BaseException]]:
    """Each task's index with its result or its exception, as they finish."""
    if scheduler is not None and tasks:
        yield from _on_cluster(function, tasks, scheduler)
    elif min(workers, len(tasks)) > 1:
        yield from _on_processes(function, tasks, workers)
    else:
        for index, task in enumerate(tasks):
            try:
                result: Result | BaseException = function(task)
            except Exception as error:
                result = error
            yield index, result


def _on_processes(
    function: Callable[[Task], Result], tasks: Sequence[Task], workers: int
) -> Iterator[tuple[int, Result | BaseException]]:
    """loky needs no `__main__` guard in the user's script, and can send a policy that was defined in a notebook."""
    from loky import get_reusable_executor

    running: dict[Future[Result], int] = {}
    waiting = list(enumerate(tasks))[::-1]
    try:
        while waiting or running:
            # Few at a time, so that a worker that dies takes only those with it. A broken pool is then replaced.
            while waiting and len(running) <= workers:
                index, task = waiting.pop()
                pool = get_reusable_executor(workers, timeout=_IDLE_SECONDS, env={"OPENBLAS_NUM_THREADS": "1"})
                running[pool.submit(function, task)] = index
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.exception() or future.result()
    finally:
        if running:
            pool.shutdown(wait=False, kill_workers=True)


def _on_cluster(
    function: Callable[[Task], Result], tasks: Sequence[Task], scheduler: str
) -> Iterator[tuple[int, Result | BaseException]]:
    distributed = optional_import("distributed", "cluster")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {scheduler} has no workers") from None
        futures = {client.submit(function, task, pure=False): index for index, task in enumerate(tasks)}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except Exception as error:
                result = error
            yield futures.pop(future), result
