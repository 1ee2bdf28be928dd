"""The files that a call reads, which none of its outputs may replace."""

from collections.abc import Iterable
from pathlib import Path

from scenarios.errors import InputError
from scenarios.files.stored.contents import SUMMARY
from scenarios.files.stored.designs import ALTERNATIVES, DESIGN
from scenarios.files.stored.snapshot import ARRAYS, SNAPSHOT
from scenarios.files.tables.workbooks import split_sheet
from scenarios.model.scenario import Scenario

STEPS = "steps.json"
"""The finished steps of a search for new sites. The result of the search deletes this file."""

REPORT = "report.html"
RUN_FILES = (
    STEPS,
    SNAPSHOT,
    ARRAYS,
    DESIGN,
    SUMMARY,
    "deterministic.json",
    "routes.csv",
    "cost_to_serve.csv",
    "results.xlsx",
    "design.geojson",
    "solution.sol",
    "map.png",
    REPORT,
    *(f"{ALTERNATIVES}/{rank}.json" for rank in range(2, 101)),  # a search keeps at most 100 designs
)
"""Every file that a run folder may have."""


def input_files(*sources: Scenario | str | Path | None) -> tuple[Path, ...]:
    """Return the existing files behind scenarios, run folders, file names and names such as `book.xlsx#Sheet`."""
    paths: list[Path] = []
    for source in sources:
        if isinstance(source, Scenario):
            paths += source.instance.reading.files
        elif source is not None and Path(source).is_dir():
            paths += [Path(source, name) for name in RUN_FILES]
        elif source is not None:
            paths.append(split_sheet(source)[0])
    return tuple(path.resolve() for path in dict.fromkeys(paths) if path.is_file())


def check_is_no_input(path: Path, inputs: Iterable[Path]) -> None:
    """Raise InputError if `path` is one of the inputs, under whatever name or link."""
    if path.is_file() and any(source.is_file() and path.samefile(source) for source in inputs):
        raise InputError(
            f"{path}: the output would replace this file, which is one of the inputs. "
            "Write the output under another name or into another folder."
        )
