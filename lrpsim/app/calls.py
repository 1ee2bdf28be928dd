"""Short calls, which workers answer that stay alive and keep their scenarios loaded."""

import asyncio

from lrpsim.app.processes import Message, Worker, WorkerDied
from lrpsim.app.project import Project
from scenarios.diagnostics import Diagnostic


class Caller:
    """Passes calls to one worker, one after the other, and replaces the worker if it dies."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._worker: Worker | None = None
        self._turn = asyncio.Lock()

    async def call(self, topic: str, name: str, arguments: Message) -> Message:
        async with self._turn:
            if self._worker is None or not self._worker.is_alive:
                self._worker = await Worker.start(self._project)
            try:
                return await self._worker.ask({"topic": topic, "name": name, "arguments": arguments, "isJob": False})
            except WorkerDied as death:
                await self._worker.end()
                return {"problems": [Diagnostic(str(death)).to_dict()], "isFault": True}

    async def end(self) -> None:
        if self._worker:
            await self._worker.end()
