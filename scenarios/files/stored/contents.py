"""The checksums of the files that lrpsim wrote into a folder, which show whether a file was changed since."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from scenarios.errors import InputError, some, warn
from scenarios.files.documents import NewerVersion, has_format, read_json, write_json
from scenarios.files.stored.designs import DESIGN, parse_design
from scenarios.files.stored.migrations import migrate_design
from scenarios.files.stored.snapshot import ARRAYS, SNAPSHOT

SUMMARY = "summary.json"
CONTENTS = "contents.json"
_FORMAT = "lrpsim-contents"


def checksum(path: Path) -> str:
    """Return a hash of the file. Line endings do not count, since version control changes them."""
    return hashlib.sha256(path.read_bytes().replace(b"\r", b"")).hexdigest()


def has_contents(folder: Path) -> bool:
    """Tell whether the folder has a contents.json that lrpsim wrote."""
    return has_format(folder / CONTENTS, _FORMAT)


def read_contents(folder: Path) -> dict[str, str]:
    """Return the recorded checksums by file name. There are none if lrpsim did not write the folder's contents.json."""
    return read_json(folder / CONTENTS, _FORMAT) if has_contents(folder) else {}


def write_contents(folder: Path, checksums: Mapping[str, str]) -> None:
    write_json(folder / CONTENTS, _FORMAT, checksums)


def warn_if_mixed(folder: Path) -> None:
    """Warn if a run folder's files do not belong together. It is no error, since an edit may be deliberate."""
    edited = []
    with suppress(OSError):
        try:
            edited = _edited_files(folder)
        except NewerVersion:
            raise
        except InputError:  # a file is missing or damaged, which whoever needs it will say
            return
    if edited:
        warn(
            f"{folder}: these files were edited after the run, or come from another run: {some(edited)}. If you did "
            "not mean to change them, run solve again."
        )


def _edited_files(folder: Path) -> list[str]:
    """Return the names of the edited files. Without checksums, compare the design with the summary's copy."""
    written = read_contents(folder)
    if DESIGN in written:
        names = [name for name in (SNAPSHOT, ARRAYS, DESIGN) if name in written and (folder / name).is_file()]
        return [name for name in names if written[name] != checksum(folder / name)]
    stored = read_json(folder / DESIGN, "lrpsim-design", migrate_design)
    reported = read_json(folder / SUMMARY, "lrpsim-summary").get("design")
    if isinstance(reported, dict) and parse_design(stored) != parse_design(reported):
        return [DESIGN]
    return []
