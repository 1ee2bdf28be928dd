"""Compiling the kernels in the background, so that a first search rarely has to wait."""

from contextlib import suppress

from lrpsim.app.processes import Message, Worker, WorkerDied
from lrpsim.app.project import Project


class BackgroundCompiler:
    """Runs `lrpsim compile` at a low priority. If that fails, each job compiles what it needs."""

    def __init__(self, project: Project) -> None:
        self.progress: Message | None = None
        self._project = project
        self._worker: Worker | None = None

    async def compile(self) -> None:
        self._worker = await Worker.start(self._project)
        request = {"topic": "preparing", "name": "compile_kernels", "arguments": {}, "isJob": True}
        with suppress(WorkerDied):
            await self._worker.ask(request, self._note_progress)
        await self.end()

    async def end(self) -> None:
        self.progress = None
        worker, self._worker = self._worker, None
        if worker:
            await worker.end()

    def _note_progress(self, message: Message) -> None:
        self.progress = message["progress"]
