"""Public instances, found by name and content in checkouts of their repositories, and the figures known for them."""

import csv
import hashlib
import os
import re
import tempfile
from collections import defaultdict
from functools import cache
from pathlib import Path

REFERENCE = Path(__file__).resolve().parent / "reference"


class Missing(Exception):
    pass


def reference(name: str) -> list[dict[str, str]]:
    with (REFERENCE / name).open(newline="") as file:
        return list(csv.DictReader(file))


def digest(text: str) -> str:
    """Of the numbers alone, so that line endings and names do not count. Sets reuse names, and copies get damaged."""
    numbers = re.findall(r"-?[0-9.]*[0-9]", re.sub(r"(?m)^(NAME|COMMENT).*", "", text))
    return hashlib.sha256(" ".join(numbers).encode()).hexdigest()[:12]


def _stem(name: str) -> str:
    """Yang's instances come with several sets of release times, all of which are taken out."""
    return re.sub(r"(R0\.[0-9]+|-trips)$", "-trips", Path(name).stem)


@cache
def _files() -> dict[str, list[Path]]:
    """Those under LRPSIM_INSTANCES, or else those beside this checkout."""
    beside, found = REFERENCE.parents[2], defaultdict(list)
    repositories = {beside / row["repository"].partition("/")[2] for row in reference("instances.csv")}
    named = os.environ.get("LRPSIM_INSTANCES")
    for root in [Path(named)] if named else sorted({*repositories, *beside.glob("*/instances")}):
        for folder, _, names in os.walk(root):
            for name in sorted(names):
                found[_stem(name)].append(Path(folder, name))
    return found


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()


def locate(name: str) -> Path:
    """Raises Missing, which says where to get it."""
    (row,) = (row for row in reference("instances.csv") if row["file"] == name)
    for path in (candidates := _files().get(_stem(name), [])):
        text = path.read_text("latin-1")
        plain = re.sub(r"RELEASE_TIME_SECTION[^A-Z]*", "", text).replace("MTVRPTWR", "MTVRPTW")
        if digest(plain) == row["digest"]:
            if plain != text:
                (path := Path(_scratch().name, name)).write_text(plain, "latin-1")
            return path
    state = "differs from the copy that was measured" if candidates else "was not found"
    raise Missing(f"{name} {state}; clone github.com/{row['repository']} beside lrpsim, or set LRPSIM_INSTANCES")
