"""The folder for files that are made for a design on demand. Its run folder is never changed."""

from pathlib import Path

from lrpsim.app.topics.context import Context
from lrpsim.app.topics.run_folders import fingerprint


def download_name(context: Context, run: str, file: str = "") -> str:
    """Return the project's name for a file that is made for a run, or for the folder of such files.

    The name depends on the run's content. So a file that exists is never out of date, and is never replaced.
    """
    folder = context.project.path(run)
    mark = fingerprint(context, run)[:8]
    return context.project.name_of(context.project.path(Path("downloads", f"{folder.name}-{mark}", file)))
