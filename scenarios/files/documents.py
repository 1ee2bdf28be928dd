"""JSON and TOML documents: parsing, validation and format versions."""

import json
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError, refuse, suggestion
from scenarios.files.output import write_csv, write_text
from scenarios.files.text import read_text
from scenarios.settings_table import in_another_section

VERSIONS = {
    "lrpsim-design": 4,  # 2 adds types of vehicle and reloads; 3 starts; 4 new sites
    "lrpsim-scenario": 1,
    # 2 adds occasional demand; 3 names and units; 4 fleets and clocks; 5 joint days, rules; 6 reading, origin
    "lrpsim-snapshot": 6,
    "lrpsim-summary": 4,  # as its designs
    "lrpsim-contents": 1,
    "lrpsim-steps": 1,
    "lrpsim-trace": 4,  # 2 adds capacity and the event skip; 3 limits, volume and breaks; 4 a controller's inputs
    "lrpsim-table": 1,
    "lrpsim-workbook": 1,
    "lrpsim-plan": 6,  # 2 adds depots without routes; 3 names; 4 vehicles, trips and clock times; 5 volumes, breaks
    "lrpsim-solution": 1,
    "lrpsim-map": 1,
    "lrpsim-scenarios": 1,
    "lrpsim-study": 1,
    "lrpsim-study-run": 4,  # as its design
    "lrpsim-study-index": 1,
    "lrpsim-app-job": 1,
    "lrpsim-app-draft": 1,
    "lrpsim-app-origins": 1,
}

Migration = Callable[[dict[str, Any], int], None]
_EXPECTED = {
    "float": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "a text",
    "list": "a list",
    "tuple": "a list",
    "dict": "a table of names and values",
}
"""What a value must be, by the first word of the type of pydantic's error."""
_LIST_OF_SETTINGS = ". Remove it, or look up its name in the manual's list of settings."


class NewerVersion(InputError):
    """The file was written by a later release."""


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the name of a file, or of a part of one, before every problem that is found inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(*(_within(str(source), found) for found in error.diagnostics)) from None


def _within(source: str, found: Diagnostic) -> Diagnostic:
    if found.statement.startswith(source):
        return found
    return replace(found, file=f"{source}: {found.file}" if found.file else source)


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"This is not valid JSON, or the file is cut off ({error}). Correct the file at that place."
        ) from None


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = ' Remember that text needs quotes, as in depots = "depots.csv".'
        if "\\" in text:
            hint = " Write Windows paths with / or in 'single quotes'."
        raise InputError(f"This is not valid TOML: {error}. Correct the file at that place.{hint}") from None


def stamp(format_: str) -> dict[str, Any]:
    return {"format": format_, "version": VERSIONS[format_]}


def check_version(format_: str, version: object) -> int:
    """Return a stated version as a number. Raises InputError if it is none, or is newer than this release reads."""
    if isinstance(version, str) and version.isdecimal() and len(version) < 9:
        version = int(version)
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"{version!r} is not a version of the {format_} format. Give a whole number of at least 1.")
    known = VERSIONS[format_]
    if version > known:
        raise NewerVersion(
            f"The file has {format_} version {version}, which is newer than this lrpsim can read (version {known}). "
            "Please upgrade lrpsim."
        )
    return int(version)


def version_of(format_: str, document: Any) -> int:
    """Check a document's format, and return its version. A typed file may leave both out, and is then of today's."""
    if not isinstance(document, dict):
        raise InputError(
            f"The file is not in the {format_} format, which must be a JSON object. Give a file in that format."
        )
    if document.get("format", format_) != format_:
        raise InputError(
            f"This file is in the format {document['format']!r}, not {format_}. Check that you gave the right file."
        )
    return check_version(format_, document.get("version", VERSIONS[format_]))


def unstamp(format_: str, document: Any) -> dict[str, Any]:
    """Check a document's format and version, and return the rest of it."""
    version_of(format_, document)
    return {key: value for key, value in document.items() if key not in ("format", "version")}


def read_json(path: Path, format_: str, migrate: Migration | None = None) -> dict[str, Any]:
    """Return the content of a JSON file. `migrate` rewrites that of an earlier version into today's."""
    with naming(path):
        document = parse_json(read_text(path))
        content = unstamp(format_, document)
        if migrate:
            migrate(content, version_of(format_, document))
        return content


def has_format(path: Path, format_: str) -> bool:
    """Return whether the file is a JSON document that states this format."""
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return False
    return isinstance(document, dict) and document.get("format") == format_


def write_json(path: Path, format_: str, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(stamp(format_) | dict(content), indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def write_table(
    path: Path,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    format_: str = "lrpsim-table",
    encoding: str = "utf-8",
) -> None:
    """Write a CSV file with the format's version as its last column."""
    write_csv(path, (*header, "format_version"), ((*row, VERSIONS[format_]) for row in rows), encoding)


def check_keys(given: Mapping[str, Any], known: Any, where: str = "") -> None:
    """Raise InputError for each unknown key of the section `where`, with the setting that was probably meant."""
    problems = []
    for key in (str(key) for key in given if key not in known):
        elsewhere = in_another_section(key) if where in ("", "operations.", "search.") else None
        hint = f"; did you mean {elsewhere!r}?" if elsewhere not in (None, where + key) else suggestion(key, known)
        if where and elsewhere == key:
            hint += f" In a scenario file it must stand above the line [{where[:-1]}]."
        problems.append(f"There is no setting {where + key!r}{hint or _LIST_OF_SETTINGS}")
    refuse(problems)


@cache
def _adapter(shape: Any) -> Any:
    from pydantic import ConfigDict, TypeAdapter

    # Inside a tuple, the configuration reaches dataclasses too. An id typed as 7 is the id "7".
    return TypeAdapter(tuple[shape], config=ConfigDict(coerce_numbers_to_str=True))


def validate(shape: Any, value: Any, where: str = "") -> Any:
    """Return `value` converted to the type `shape`. Raises InputError with the place of each mismatch."""
    from pydantic import ValidationError

    try:
        return _adapter(shape).validate_python((value,))[0]
    except ValidationError as failure:
        problems: list[str] = []
        for error in failure.errors():
            place = ".".join(filter(None, [where, *map(str, error["loc"][1:])]))
            if isinstance(cause := error.get("ctx", {}).get("error"), InputError):
                problems += cause.problems
            elif error["type"].startswith("missing"):
                problems.append(f"The entry {place} is missing. Add it.")
            else:
                problems.append(_mismatch(place or "The file", error))
        raise InputError(*problems) from None


def _mismatch(place: str, error: Mapping[str, Any]) -> str:
    """Say what the value at `place` should be, given one of pydantic's errors."""
    given = repr(error["input"])[:60]
    kind, _, fault = error["type"].partition("_")
    if kind in _EXPECTED and fault in ("type", "parsing", "from_float"):
        return f"{place} must be {_EXPECTED[kind]}, not {given}."
    return f"{place} cannot be {given}. {error['msg']}."
