"""Sample files to start from."""

import os
from pathlib import Path

from scenarios.errors import InputError, some
from scenarios.examples import example_path
from scenarios.files.output import write_text


def init(folder: str | os.PathLike[str] = ".", example: str = "starter") -> list[Path]:
    """Write a commented scenario file with synthetic sample tables. Raises InputError rather than overwrite a file."""
    files = {Path(folder, source.name): source for source in sorted(example_path(example).parent.glob("*.*"))}
    if taken := [str(path) for path in files if path.exists()]:
        raise InputError(f"init does not overwrite files, and these exist: {some(taken)}")
    for path, source in files.items():
        write_text(path, source.read_text(encoding="utf-8"))
    return list(files)
