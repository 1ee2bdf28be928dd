"""The folder for files that are made for a design on demand. Its run folder is never changed."""

from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path

from lrpsim.app.topics.context import Context
from scenarios.files.stored.designs import DESIGN
from scenarios.files.stored.snapshot import ARRAYS, SNAPSHOT


def download_name(context: Context, run: str, file: str = "") -> str:
    """Return the project's name for a file that is made for a run, or for the folder of such files.

    The name depends on the run's content. So a file that exists is never out of date, and is never replaced.
    """
    folder = context.project.path(run)
    mark = fingerprint(context.project.path(folder / name) for name in (DESIGN, SNAPSHOT, ARRAYS))
    return context.project.name_of(context.project.path(Path("downloads", f"{folder.name}-{mark}", file)))


def fingerprint(files: Iterable[Path]) -> str:
    digest = sha256()
    for file in files:
        if file.is_file():
            digest.update(file.read_bytes())
    return digest.hexdigest()[:8]
