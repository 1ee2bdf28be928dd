"""Long jobs, such as a search. Each runs in its own process, and its record outlives the app."""

import asyncio
import secrets
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from lrpsim.app.processes import Message, Worker, WorkerDied
from lrpsim.app.project import Project
from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError
from scenarios.files.documents import read_json, validate, write_json

_FORMAT = "lrpsim-app-job"
_MOST_LISTED = 50
State = Literal["waiting", "running", "stopping", "done", "failed", "cancelled", "interrupted"]
_UNFINISHED = ("waiting", "running", "stopping")


@dataclass
class Job:
    """What was asked for, and what came of it. A job is `interrupted` if the app ended before the job did."""

    id: str
    topic: str
    name: str
    title: str
    arguments: dict[str, Any]
    asked_at: float
    state: State = "waiting"
    progress: dict[str, Any] = field(default_factory=dict)
    result: Any = None
    warnings: list[str] = field(default_factory=list)
    problems: list[dict[str, Any]] = field(default_factory=list)


class LongJobs:
    """Runs one job at a time, since a search uses every core and gets worse results from half of them."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._jobs = {job.id: job for job in sorted(self._stored(), key=lambda job: job.asked_at)}
        self._previews: dict[str, Any] = {}
        self._workers: dict[str, Worker] = {}
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._turn = asyncio.Lock()

    def overview(self) -> list[Message]:
        """Return the latest jobs, newest first and without their results."""
        latest = reversed(list(self._jobs.values())[-_MOST_LISTED:])
        return [{key: value for key, value in vars(job).items() if key != "result"} for job in latest]

    def details(self, id_: str) -> Message:
        """Return a job with its result, and with the latest preview that it has sent."""
        return vars(self._job(id_)) | {"preview": self._previews.get(id_)}

    def start(self, topic: str, name: str, title: str, arguments: Message) -> str:
        job = Job(secrets.token_hex(6), topic, name, title, arguments, time.time())
        self._save(job)
        self._jobs[job.id] = job
        self._tasks[job.id] = asyncio.create_task(self._run(job))
        return job.id

    def stop(self, id_: str) -> None:
        """Ask a job to end early with what it has, as Ctrl-C does. A job that has not begun is cancelled."""
        job = self._job(id_)
        if job.state == "running" and job.progress:
            job.state = "stopping"
            self._workers[id_].tell({"stop": True})
        elif job.state != "stopping":
            self.cancel(id_)

    def cancel(self, id_: str) -> None:
        """End a job at once, without a result."""
        job = self._job(id_)
        if job.state in _UNFINISHED:
            job.state = "cancelled"
            self._tasks[id_].cancel()
            self._save(job)

    async def end(self) -> None:
        for task in self._tasks.values():
            task.cancel()
        await asyncio.gather(*self._tasks.values(), return_exceptions=True)

    async def _run(self, job: Job) -> None:
        async with self._turn:
            worker = self._workers[job.id] = await Worker.start(self._project)
            job.state = "running"
            request = {"topic": job.topic, "name": job.name, "arguments": job.arguments, "isJob": True}
            try:
                answer = await worker.ask(request, lambda message: self._note_progress(job, message))
            except WorkerDied as death:
                answer = {"problems": [Diagnostic(str(death)).to_dict()]}
            finally:
                self._previews.pop(job.id, None)
                await self._workers.pop(job.id).end()
        job.result = answer.get("result")
        job.warnings = answer.get("warnings", [])
        job.problems = answer.get("problems", [])
        job.state = "cancelled" if answer.get("isCancelled") else "failed" if job.problems else "done"
        with suppress(InputError):  # if the folder is gone or full, the browser still learns how the job ended
            self._save(job)

    def _note_progress(self, job: Job, message: Message) -> None:
        previews = job.progress.get("previews", 0)
        if "preview" in message:
            self._previews[job.id] = message["preview"]
            previews += 1
        job.progress = message["progress"] | {"previews": previews}

    def _job(self, id_: str) -> Job:
        if id_ not in self._jobs:
            raise InputError("The app does not know this job. Reload the page.")
        return self._jobs[id_]

    def _save(self, job: Job) -> None:
        write_json(self._project.own_path("jobs", f"{job.id}.json"), _FORMAT, asdict(job))

    def _stored(self) -> list[Job]:
        jobs = []
        for path in self._project.own_path("jobs").glob("*.json"):
            with suppress(InputError):  # a damaged record must not keep the app from starting
                jobs.append(validate(Job, read_json(self._project.own_path("jobs", path.name), _FORMAT)))
        for job in jobs:
            if job.state in _UNFINISHED:
                job.state = "interrupted"
        return jobs
