"""One process or thread at a time in a run folder. The system frees the lock of one that dies."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_LOCK_FILE = ".lrpsim-lock"
_held = threading.local()


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Wait for the folder, unless this thread has it already. Anything but a folder needs no lock."""
    held: set[Path] = vars(_held).setdefault("folders", set())
    if not folder.is_dir() or (folder := folder.resolve()) in held:
        yield
        return
    with ExitStack() as stack:
        try:
            _lock_the_folder(folder, stack)
        except (ImportError, OSError):  # Windows and some network drives lock only files
            from filelock import FileLock

            with suppress(OSError):  # who cannot write here saves nothing either
                stack.enter_context(FileLock(folder / _LOCK_FILE))
        held.add(folder)
        stack.callback(held.remove, folder)
        yield


def _lock_the_folder(folder: Path, stack: ExitStack) -> None:
    """That leaves no file in it, and works where it is read-only."""
    import fcntl

    stack.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
    fcntl.flock(descriptor, fcntl.LOCK_EX)
