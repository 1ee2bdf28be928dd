"""Noticing a run folder whose files are not of one run."""

import hashlib
from contextlib import suppress
from pathlib import Path

from scenarios.errors import InputError, some, warn
from scenarios.files.documents import NewerVersion, read_json, write_json
from scenarios.files.stored.designs import DESIGN, parse_design
from scenarios.files.stored.snapshot import ARRAYS, SNAPSHOT

SUMMARY, _CONTENTS, _FORMAT = "summary.json", "contents.json", "lrpsim-contents"


def _digests(folder: Path) -> dict[str, str]:
    """Line endings do not count, since version control changes them."""
    paths = filter(Path.is_file, (folder / name for name in (SNAPSHOT, ARRAYS, DESIGN)))
    return {path.name: hashlib.sha256(path.read_bytes().replace(b"\r", b"")).hexdigest() for path in paths}


def write_contents(folder: Path) -> None:
    write_json(folder / _CONTENTS, _FORMAT, _digests(folder))


def warn_if_mixed(folder: Path) -> None:
    """It is no error, since a user may have edited a file on purpose."""
    strangers = []
    with suppress(OSError):
        try:
            strangers = _strangers(folder)
        except NewerVersion:
            raise
        except InputError:  # a file is missing or damaged, which whoever needs it will say
            return
    if strangers:
        warn(
            f"{folder}: {some(strangers)} must have been edited, or be of another run than the rest of the folder; "
            "if that was not meant, solve again"
        )


def _strangers(folder: Path) -> list[str]:
    if (folder / _CONTENTS).exists():
        written = read_json(folder / _CONTENTS, _FORMAT)
        return [name for name, digest in _digests(folder).items() if written.get(name, digest) != digest]
    stored, reported = read_json(folder / DESIGN, "lrpsim-design"), read_json(folder / SUMMARY, "lrpsim-summary")
    return (
        [DESIGN]
        if isinstance(other := reported.get("design"), dict) and parse_design(stored) != parse_design(other)
        else []
    )
