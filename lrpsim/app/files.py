"""Files that the browser puts into the project, and files that it takes out."""

import re

from starlette.requests import Request
from starlette.responses import FileResponse

from lrpsim.app.project import TABLE_ENDINGS, Project, is_scenario
from scenarios.errors import InputError
from scenarios.files.output import replacing

MOST_UPLOADED = 200_000_000  # bytes of one file
_UPLOADED_ENDINGS = (*TABLE_ENDINGS, ".toml", ".fis")
_PAGE_ENDINGS = (".html", ".png")
_DOWNLOADED_ENDINGS = (*_UPLOADED_ENDINGS, *_PAGE_ENDINGS, ".json", ".jsonl", ".geojson", ".parquet", ".sol")
_PLAIN_NAME = re.compile(r'[^\x00-\x1f<>:"/\\|?*]{1,150}')
# A saved page runs its own scripts, but as a stranger: it cannot call the app.
_PAGE_POLICY = (
    "sandbox allow-scripts allow-downloads allow-modals allow-popups; default-src 'none'; frame-ancestors 'self'; "
    "script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data: https:; form-action 'none'"
)


class TooLarge(InputError):
    """A request is longer than the app accepts."""


class AlreadyThere(InputError):
    """An upload would replace a file."""


async def receive_file(project: Project, name: str, request: Request, may_replace: bool) -> None:
    """Save the request's body as a file of the project. A file that arrives only in part is not kept."""
    if not _PLAIN_NAME.fullmatch(name):
        raise InputError(f'{name!r} is too long, or has one of the characters < > : " / \\ | ? *. Rename the file.')
    path = project.path(name)
    if path.suffix.lower() not in _UPLOADED_ENDINGS:
        raise InputError(f"{name} is not a table or a scenario file. Add files that end in .csv, .xlsx or .toml.")
    _check_may_write(project, name, may_replace)
    too_large = TooLarge(
        f"{name} is larger than {MOST_UPLOADED // 1_000_000} MB. Copy it into the project folder instead."
    )
    if int(request.headers.get("content-length", 0)) > MOST_UPLOADED:
        raise too_large
    with replacing(path) as draft:
        with draft.open("wb") as file:
            async for chunk in request.stream():
                file.write(chunk)
                if file.tell() > MOST_UPLOADED:
                    raise too_large
        if path.suffix.lower() == ".toml" and not is_scenario(draft):
            raise InputError(
                f"{name} does not describe one scenario. If it lists several, or is a study, use the command line."
            )
        _check_may_write(project, name, may_replace)  # another tab may have been quicker


def _check_may_write(project: Project, name: str, may_replace: bool) -> None:
    existing = project.spelling_of(name)
    if existing not in (None, name):
        raise InputError(
            f"The project has a file {existing}, which differs from {name} only in capital letters. "
            "Give your file exactly that name to replace it, or another name to keep both."
        )
    if existing and not may_replace:
        raise AlreadyThere(f"The project already has a file {name}.")


def sent_file(project: Project, name: str, as_download: bool) -> FileResponse:
    """Return a file of the project. Only pages and pictures can be shown in the browser."""
    path = project.path(name)
    if path.suffix.lower() not in _DOWNLOADED_ENDINGS or not path.is_file():
        raise InputError(f"The project has no table or result named {name}.")
    is_shown = path.suffix.lower() in _PAGE_ENDINGS and not as_download
    return FileResponse(
        path, headers={"Content-Security-Policy": _PAGE_POLICY}, filename=None if is_shown else path.name
    )
