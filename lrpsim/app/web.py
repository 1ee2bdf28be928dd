"""The addresses that the browser calls."""

import asyncio
import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from lrpsim.app.calls import Caller
from lrpsim.app.compiling import BackgroundCompiler
from lrpsim.app.files import AlreadyThere, TooLarge, receive_file, sent_file
from lrpsim.app.long_jobs import LongJobs
from lrpsim.app.origins import with_origins
from lrpsim.app.processes import Message
from lrpsim.app.project import Project
from lrpsim.app.topics import READING_TOPICS
from lrpsim.version import __version__
from scenarios.errors import InputError
from scenarios.examples import EXAMPLES
from scenarios.files.documents import parse_json, validate

_STATIC = Path(__file__).parent / "static"
_ASSETS = Path(__file__).parents[1] / "views" / "pages" / "assets"
_LONGEST_REQUEST = 20_000_000  # bytes
_STATUS_CODES = {TooLarge: 413, AlreadyThere: 409}


class Site:
    """The app's state, and the answer to each address. Reading tables never waits for a simulation."""

    def __init__(self, project: Project, compiles: bool) -> None:
        self._project = project
        self._jobs = LongJobs(project)
        self._reader = Caller(project)
        self._simulator = Caller(project)
        self._compiler = BackgroundCompiler(project)
        self._compiles = compiles

    def application(self, token: str) -> Starlette:
        mimetypes.add_type("text/javascript", ".js")  # the registry of Windows may say otherwise
        routes = [
            Route("/", lambda _: FileResponse(_STATIC / "index.html")),
            Route("/api/overview", self._overview),
            Route("/api/calls/{topic}/{name}", self._call, methods=["POST"]),
            Route("/api/jobs", self._start_job, methods=["POST"]),
            Route("/api/jobs/{id}", self._job),
            Route("/api/jobs/{id}/stop", self._stop_job, methods=["POST"]),
            Route("/api/jobs/{id}/cancel", self._cancel_job, methods=["POST"]),
            Route("/files/{name:path}", self._download),
            Route("/files/{name:path}", self._upload, methods=["PUT"]),
            # These two follow the folders of the package, so that the scripts' relative imports hold.
            Mount("/app/static", StaticFiles(directory=_STATIC)),
            Mount("/views/pages/assets", StaticFiles(directory=_ASSETS)),
        ]
        handlers: dict[Any, Any] = {InputError: _refusal, OSError: _refusal, ClientDisconnect: _refusal}
        return Starlette(routes=[Mount(f"/{token}", routes=routes)], exception_handlers=handlers, lifespan=self._life)

    @asynccontextmanager
    async def _life(self, _: Starlette) -> AsyncIterator[None]:
        preparing = asyncio.create_task(self._prepare())
        yield
        preparing.cancel()
        await asyncio.gather(self._jobs.end(), self._reader.end(), self._simulator.end(), self._compiler.end())

    async def _prepare(self) -> None:
        """Start the workers in the order in which a user needs them."""
        await self._reader.call("preparing", "prepare_to_read", {})
        await self._simulator.call("preparing", "prepare_to_simulate", {})
        if self._compiles:
            await self._compiler.compile()

    async def _overview(self, _: Request) -> Response:
        files = await asyncio.to_thread(lambda: with_origins(self._project, self._project.overview()))
        work = {"jobs": self._jobs.overview(), "compiling": self._compiler.progress}
        return JSONResponse(files | work | {"version": __version__, "examples": EXAMPLES})

    async def _call(self, request: Request) -> Response:
        topic = request.path_params["topic"]
        caller = self._reader if topic in READING_TOPICS else self._simulator
        answer = await caller.call(topic, request.path_params["name"], await _body_of(request))
        return JSONResponse(answer, 500 if answer.get("isFault") else 422 if "problems" in answer else 200)

    async def _start_job(self, request: Request) -> Response:
        body = await _body_of(request)
        topic, name, title = (validate(str, body.get(key), key) for key in ("topic", "name", "title"))
        arguments = validate(Message, body.get("arguments"), "arguments")
        return JSONResponse({"id": self._jobs.start(topic, name, title, arguments)})

    async def _job(self, request: Request) -> Response:
        return JSONResponse(self._jobs.details(request.path_params["id"]))

    async def _stop_job(self, request: Request) -> Response:
        self._jobs.stop(request.path_params["id"])
        return JSONResponse({})

    async def _cancel_job(self, request: Request) -> Response:
        self._jobs.cancel(request.path_params["id"])
        return JSONResponse({})

    async def _download(self, request: Request) -> Response:
        return sent_file(self._project, request.path_params["name"], "download" in request.query_params)

    async def _upload(self, request: Request) -> Response:
        await receive_file(self._project, request.path_params["name"], request, "replace" in request.query_params)
        return JSONResponse({})


async def _body_of(request: Request) -> Message:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LONGEST_REQUEST:
            raise TooLarge("The request is too large for the app.")
    return validate(Message, parse_json(body.decode(errors="replace")), "The request")


async def _refusal(_: Request, error: Exception) -> Response:
    if not isinstance(error, InputError):
        error = InputError(f"The project folder cannot be used: {getattr(error, 'strerror', 'the upload broke off')}.")
    problems = [found.to_dict() for found in error.diagnostics]
    return JSONResponse({"problems": problems}, _STATUS_CODES.get(type(error), 422))
