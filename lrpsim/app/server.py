"""Starting the app, and running it until it is stopped."""

import secrets
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout

from lrpsim.app.guard import Guard
from lrpsim.app.project import Project
from lrpsim.app.web import Site
from scenarios.errors import InputError, check_range
from scenarios.files.output import check_folder

_LOOPBACK = "127.0.0.1"


def serve(folder: Path, port: int | None, on_ready: Callable[[str], None], *, compiles: bool = True) -> None:
    """Run the app on a project folder, which is created if it does not exist, until Ctrl-C.

    `on_ready` gets the address with its token. Without a `port`, a free one is taken.
    """
    check_range("--port", port, 0, 65535)
    check_folder(folder)
    project = Project(folder.resolve())
    with _listening_on(port or 0) as listener, _alone_in(project):
        port = listener.getsockname()[1]
        token = secrets.token_urlsafe(24)
        guarded = Site(project, compiles).application(token)
        guarded.add_middleware(Guard, token=token, port=port)
        config = uvicorn.Config(guarded, log_level="error", ws="none", proxy_headers=False, timeout_graceful_shutdown=1)
        on_ready(f"http://{_LOOPBACK}:{port}/?token={token}")
        uvicorn.Server(config).run([listener])


def _listening_on(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError:
        raise InputError(f"Port {port} is in use or not allowed. Give another --port, or leave it out.") from None


@contextmanager
def _alone_in(project: Project) -> Iterator[None]:
    project.folder.mkdir(parents=True, exist_ok=True)
    path = project.own_path("lock")
    check_folder(path.parent)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(path).acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"The app is already running for {project.folder}. Open the address that it printed, or stop it first."
        ) from None
    with lock:
        yield
