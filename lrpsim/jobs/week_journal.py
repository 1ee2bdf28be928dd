"""The results of a week's searches, kept in its folder so that a week that was stopped can go on."""

import time
from collections import UserDict
from pathlib import Path

from lrpsim.jobs.runs.saved import read_record, write_record
from optimizer.week.effort import Entry
from scenarios.errors import InputError
from scenarios.files.documents import NewerVersion
from scenarios.files.stored.designs import describe_design, parse_design

_SECONDS_BETWEEN_SAVES = 2


class Journal(UserDict[str, Entry]):
    """Entries by name. With a `folder`, they are read from the record `key`, and are saved every few seconds."""

    def __init__(self, folder: Path | None, key: str) -> None:
        super().__init__()
        self._folder = folder
        self._key = key
        self._saved_at = time.monotonic()
        self.data = _read(folder, key) if folder else {}

    def __setitem__(self, name: str, entry: Entry) -> None:
        self.data[name] = entry
        if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        if self._folder and self.data:
            searches = {name: [design and describe_design(design), seconds] for name, (design, seconds) in self.items()}
            write_record(self._folder, self._key, {"searches": searches})
        self._saved_at = time.monotonic()


def _read(folder: Path, key: str) -> dict[str, Entry]:
    """Return the saved entries. If the record is missing or damaged, there are none."""
    try:
        searches = read_record(folder, key)["searches"].items()
        return {name: Entry(design and parse_design(design), float(seconds)) for name, (design, seconds) in searches}
    except NewerVersion:
        raise
    except (InputError, OSError, KeyError, TypeError, ValueError, AttributeError):
        return {}
