"""Starting a worker process, talking to it, and ending it. `worker.py` is the other side."""

import asyncio
import json
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from lrpsim.app.project import Project

_LONGEST_MESSAGE = 1_000_000_000  # bytes
Message = dict[str, Any]


class WorkerDied(Exception):
    """The process ended before it answered."""


class Worker:
    """A process that answers one request at a time. Each message is a line of JSON."""

    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self._process = process

    @classmethod
    async def start(cls, project: Project) -> "Worker":
        # The project folder is kept off Python's path, so that no file in it is ever imported.
        path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path if not _is_the_project(folder, project))
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "lrpsim.app.worker", project.folder),
            env=os.environ | {"PYTHONPATH": path, "PYTHONSAFEPATH": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            limit=_LONGEST_MESSAGE,
            process_group=0,  # so that it can be ended together with the processes that it starts
        )
        return cls(process)

    @property
    def is_alive(self) -> bool:
        return self._process.returncode is None

    async def ask(self, request: Message, on_progress: Callable[[Message], None] = lambda _: None) -> Message:
        """Return the answer to a request, which has either a `result` or `problems`. Raises WorkerDied."""
        assert self._process.stdout
        self.tell(request)
        while (line := await self._process.stdout.readline()).endswith(b"\n"):
            message = json.loads(line)
            if "progress" not in message:
                return message
            on_progress(message)
        raise WorkerDied(_cause_of_death(await self._process.wait()))

    def tell(self, message: Message) -> None:
        assert self._process.stdin
        self._process.stdin.write(json.dumps(message).encode() + b"\n")

    def kill(self) -> None:
        kill_with_children(self._process.pid)

    async def end(self) -> None:
        self.kill()
        await self._process.wait()


def kill_with_children(process_id: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process_id)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process_id, signal.SIGKILL)


def _is_the_project(folder: str, project: Project) -> bool:
    """Tell whether an entry of Python's path is the project folder, without being where lrpsim itself lies."""
    is_project = os.path.realpath(folder) == str(project.folder)
    return is_project and not os.path.realpath(__file__).startswith(str(project.folder / "lrpsim"))


def _cause_of_death(exit_code: int) -> str:
    return (
        f"The process that did this work ended unexpectedly, with exit code {exit_code}. The computer may have run "
        "out of memory. Your files are unchanged, and you can try again."
    )
