"""A commented scenario file for a user's tables: what was found in them, and the choices that are still open."""

import json
import os
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from scenarios.diagnostics import Choice, Diagnostic, FollowUp, key_of, setting_lines
from scenarios.errors import MOST_LISTED, InputError, InputWarning
from scenarios.files.loading import EXAMPLE, PROVISIONAL, load_scenario, read_scenario_file
from scenarios.files.output import write_text
from scenarios.files.planning.further_tables import Sources
from scenarios.files.roads.router import is_address, is_remote
from scenarios.files.settings import merged, usual_form
from scenarios.files.tables.table import Table, watching_tables
from scenarios.files.tables.workbooks import split_sheet

_USUAL = {
    "distance_cost": 1,
    "vehicle_cost": 0,
    "time_cost": "30/h",
    "speed": "40 km/h",
    "service_time": "10 min",
    "max_duration": "9:00",
    "trips": 2,
}


def write_draft(source: str, settings: Mapping[str, Any], path: Path) -> tuple[Diagnostic, ...]:
    """Write the file whether or not the input can be used yet, and return the errors and questions about the input.

    Raises InputError rather than replace a file.
    """
    if path.exists() or path.suffix.lower() != ".toml":
        cause = "this file exists, and is not replaced" if path.exists() else "a scenario file's name must end in .toml"
        raise InputError(f"{path}: {cause}. Give --write-scenario a new name that ends in .toml.")
    if source.startswith(EXAMPLE):
        raise InputError("An example has a scenario file already. Run lrpsim init to get a copy of it.")
    own = read_scenario_file(Path(source)) if source.lower().endswith(".toml") else {"customers": source}
    diagnostics: tuple[Diagnostic, ...] = ()
    with watching_tables() as tables, warnings.catch_warnings(action="ignore", category=InputWarning):
        try:
            load_scenario(source, settings)
        except InputError as error:
            diagnostics = error.diagnostics
    errors = [found for found in diagnostics if found.kind == "error" and not isinstance(found, FollowUp)]
    unlisted = set(map(id, errors[MOST_LISTED:]))
    unsettled = [found for found in diagnostics if id(found) not in unlisted]
    given = _for_the_file(merged(own, settings), path.parent)
    try:
        write_text(path, "\n".join(_lines(given, unsettled, tables, path.parent)) + "\n")
    except TypeError:
        raise InputError(
            "A scenario file cannot hold a setting that is written in Python. Leave that setting out."
        ) from None
    return diagnostics


def _for_the_file(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Make paths relative to the file's folder, and give each ignored column a line of its own."""
    written = {key: usual_form(key, value) if key.startswith("ignore_") else value for key, value in settings.items()}
    for key in (key for key in Sources._fields if key in written and not is_address(written[key])):
        file, sheet = split_sheet(str(written[key]))
        with suppress(ValueError):  # on another drive
            file = Path(os.path.relpath(file.resolve(), folder.resolve()))
        written[key] = file.as_posix() + (f"#{sheet}" if sheet else "")
    return written


def _lines(
    given: dict[str, Any], unsettled: Sequence[Diagnostic], tables: Sequence[Table], folder: Path
) -> Iterator[str]:
    """Yield the file's lines. A given setting that a choice would change is written as provisional."""
    yield "# A scenario for lrpsim. A line that starts with # is off. Run lrpsim check on this file after each change."
    yield "version = 1"
    if is_remote(given.get("roads")):
        yield f"# A server on another computer must be given as a flag: --roads {json.dumps(given.pop('roads'))}"
    written = list(setting_lines(given))
    answers = [{choice.meaning: _choice_lines(choice, folder, written) for choice in one.choices} for one in unsettled]
    contested = {key_of(line) for choices in answers for lines in choices.values() for line in lines}
    yield from (f"{PROVISIONAL}.{line}" if key_of(line) in contested else line for line in written)
    if unsettled:
        yield from ("", "# To be settled. For each question, take the # off the lines of one choice.")
        yield '# A question that begins with "Only if" or "Unless" depends on the answers that it names.'
    offered = set[str]()
    for found, choices in zip(unsettled, answers, strict=True):
        yield ""
        yield from _comment(found.statement, "# - ")
        for meaning, lines in choices.items():
            yield from _comment(f"If {meaning}:", "#   ")
            for line in lines:  # a file may have each key only once
                yield f"#   (the line {line} of an earlier question)" if line in offered else f"# {line}"
        offered.update(*choices.values())
    keys = set(map(key_of, (*written, *offered)))
    yield from ("", "# Prices and rules that the tables may not give, with examples. docs/scenario.md lists all.")
    yield from (f"# {line}" for line in setting_lines({k: v for k, v in _USUAL.items() if k not in keys}))
    yield from ("", "# How the columns were understood. The setting columns changes that.")
    for table in {table.layout.name: table for table in tables}.values():
        yield from _comment(f"{table.label}, as {table.layout.name}: {table.description}", "# - ")


def _choice_lines(choice: Choice, folder: Path, written: Sequence[str]) -> list[str]:
    return [line for line in setting_lines(_for_the_file(choice.settings, folder)) if line not in written]


def _comment(text: str, start: str) -> list[str]:
    printable = "".join(sign if sign.isprintable() else " " for sign in text)
    return textwrap.wrap(printable, 118, initial_indent=start, subsequent_indent="#   ")
