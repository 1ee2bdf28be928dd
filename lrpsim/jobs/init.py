"""Sample files to start from."""

import csv
import os
import re
from pathlib import Path

from lrpsim.output.folders import check_replacing
from lrpsim.views.cells import Cell, Plain, Time
from lrpsim.views.section import Section
from lrpsim.views.workbook.sheets import Listing
from scenarios.examples import EXAMPLES, example_path
from scenarios.files.output import check_folder, replacing
from scenarios.files.tables.spellings import clock_minutes

_WORKBOOK = "tables.xlsx"
_SHEETS = ("customers", "depots", "vehicles")
_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")  # an id such as 007 stays text


def init(
    folder: str | os.PathLike[str] = ".", example: str = "starter", *, workbook: bool = False, overwrite: bool = False
) -> list[Path]:
    """Write a commented scenario file with synthetic sample tables.

    Args:
        folder: Where to write the files.
        example: `starter`, `riverside` or `operations`.
        workbook: Whether to write the scenario's tables as the sheets of one Excel workbook, `tables.xlsx`.
        overwrite: Whether to also replace files that are not unchanged samples.

    Returns:
        The paths of the files.

    Raises:
        InputError: If the folder cannot be written, or a user's file would be replaced without `overwrite`.
    """
    target = Path(folder)
    files = _sample_files(example, workbook)
    check_folder(target)
    unchanged = [name for name in files if _is_a_sample(target / name)]
    check_replacing(target, files, _originals(example), overwrite, unchanged)
    for name, content in files.items():
        with replacing(target / name) as draft:
            draft.write_bytes(content)
    return [target / name for name in files]


def _originals(example: str) -> list[Path]:
    return sorted(example_path(example).parent.glob("*.*"))


def _sample_files(example: str, as_workbook: bool) -> dict[str, bytes]:
    """Return the content of each of an example's files, by name."""
    files = {path.name: path.read_bytes() for path in _originals(example)}
    if not as_workbook:
        return files
    from lrpsim.views.workbook.writing import workbook_bytes  # XlsxWriter is slow to import

    scenario_file = example_path(example).name
    sheets = []
    for table in (table for table in _SHEETS if f"{table}.csv" in files):
        header, *rows = csv.reader(files.pop(f"{table}.csv").decode().splitlines())
        cells = [tuple(map(_cell, row)) for row in rows]
        sheets.append(Listing(table, Section(table, tuple(header), cells), f"{table}.csv"))
        files[scenario_file] = files[scenario_file].replace(f"{table}.csv".encode(), f"{_WORKBOOK}#{table}".encode())
    return files | {_WORKBOOK: workbook_bytes(sheets)}


def _cell(text: str) -> Cell:
    if _NUMBER.fullmatch(text):
        return Plain(float(text))
    minutes = clock_minutes(text)
    return text if minutes is None else Time(minutes, clock=True)


def _is_a_sample(path: Path) -> bool:
    """Return whether the file is the same as its namesake in one of the examples."""
    if not (path.is_file() and os.access(path, os.R_OK)):
        return False
    content = path.read_bytes()
    variants = (_sample_files(example, as_workbook) for as_workbook in (False, True) for example in EXAMPLES)
    return any(files.get(path.name) == content for files in variants)
