"""One process or thread at a time in an output folder. The system frees the lock of one that dies."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_LOCK_FILE = ".lrpsim-lock"


@contextmanager
def holding(folder: Path, *, to_write: bool = False) -> Iterator[None]:
    """Wait for the folder's lock, unless this thread has it already.

    Only a writer creates the lock file, so that reading never changes a folder.
    """
    lock_file = folder / _LOCK_FILE
    with ExitStack() as stack:
        with suppress(OSError):  # a read-only folder is read without the lock
            if to_write or lock_file.exists():
                from filelock import FileLock  # slow to import

                stack.enter_context(FileLock(lock_file.resolve(), is_singleton=True, preserve_lock_file=True))
        yield
