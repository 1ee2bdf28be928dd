"""The project's files and sheets, and what a scenario uses each of them for."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from lrpsim.app.topics.context import Context
from lrpsim.app.topics.data.drafts import free_name, opened
from lrpsim.app.topics.data.examples import EXAMPLES_FOLDER
from lrpsim.jobs.scenario_file import ScenarioFile
from scenarios.errors import InputError
from scenarios.files.planning.table_kinds import KINDS, PLACES, Guess, any_grid, guess_kind, tables_in
from scenarios.files.tables.columns import text
from scenarios.files.tables.workbooks import split_sheet

Use = Literal["customers", "depots", "both", "vehicles", "orders", "distances", "times", ""]
_FIRST_ROWS = 5
_FIRST_COLUMNS = 8
_NO_GUESS = Guess((), False)


@dataclass(frozen=True)
class Source:
    """A file or a sheet. `name` is as a scenario file writes it, and `title` is as the reader's messages do."""

    name: str
    title: str
    guess: Guess = _NO_GUESS
    first_rows: tuple[tuple[str, ...], ...] = ()
    problem: str = ""
    encoding: str | None = None


def sources_of(context: Context, files: Iterable[str], encoding: str | None = None) -> list[Source]:
    """Return the tables in those of the files that exist."""
    paths = [path for path in dict.fromkeys(map(context.project.path, files)) if path.is_file()]
    versions = [(path, context.project.name_of(path), path.stat().st_mtime_ns, path.stat().st_size) for path in paths]
    return [source for version in versions for source in _sources_in(*version, encoding)]


def all_sources(context: Context, file: ScenarioFile) -> list[Source]:
    """Return the tables that a scenario names, and after them the project's other tables."""
    others = [table["name"] for table in context.project.overview()["tables"]]
    encoding = file.settings.get("encoding")
    found = sources_of(context, [*_files_named(context, file.settings), *others], str(encoding) if encoding else None)
    gone = [name for name in file.undecided if name not in {source.name for source in found}]
    return [*found, *(Source(name, name, problem="This table is no longer in the project.") for name in gone)]


def add_files(context: Context, files: list[str], scenario: str | None = None) -> str:
    """Give each table in these files its use if that is certain, and mark the others as undecided.

    Returns the name of the scenario file. It is a new one if none is given, or if the given one is an example.
    """
    file = opened(context, scenario) if scenario else None
    if file is None or str(file.settings.get("customers")).startswith(f"{EXAMPLES_FOLDER}/"):
        file = ScenarioFile(Path(free_name(context, "scenario")))
    waiting = file.undecided
    for table in waiting:
        if table in files or table.rpartition("#")[0] in files:  # the file was replaced, and is judged again
            file.mark_undecided(table, False)
    known = {source.name for source in sources_of(context, _files_named(context, file.settings))} - set(waiting)
    added = [source for source in sources_of(context, files) if source.name not in known]
    uses = _certain_uses(added, file.settings)
    file.change({use: name for name, use in uses.items()})
    for source in added:
        file.mark_undecided(source.name, source.name not in uses)
    file.save()
    return file.path.name


def set_use(context: Context, scenario: str, source: str, use: Use) -> None:
    """Say which table a file or a sheet is. With "both", the reader finds the depots among its rows."""
    file = opened(context, scenario)
    context.project.path(source)
    book, sheet = split_sheet(checked_source(context, source) if use else source)
    for kind in KINDS:
        if file.settings.get(kind) == source or (kind, use) == ("depots", "both"):
            file.remove((kind,))
    if sheet:
        file.remove(("ignore_sheets", sheet))
    if use:
        file.change({"customers" if use == "both" else use: source})
    elif sheet and book.as_posix() in _files_named(context, {"customers": file.settings.get("customers")}):
        file.change({"ignore_sheets": {sheet: True}})
    _forget_unread_tables(file)
    file.mark_undecided(source, False)
    file.save()


def checked_source(context: Context, source: Any) -> str:
    """Return the name of a file or a sheet. Raises InputError unless it is one of the project."""
    context.project.path(str(source))
    if not context.project.path(split_sheet(str(source))[0]).is_file():
        raise InputError(f"The project has no table {source}. Add the file first.")
    return str(source)


def _forget_unread_tables(file: ScenarioFile) -> None:
    """Remove what was said about the columns of a table that the scenario no longer has."""
    if "#" in str(file.settings.get("customers")):
        return  # a workbook supplies tables that no setting names
    for kind in set(KINDS) - {*file.settings, *PLACES}:
        for section in ("columns", "column_units", "ignore_columns", "no_header", "leave_out"):
            file.remove((section, kind))


def _certain_uses(added: list[Source], settings: Mapping[str, Any]) -> dict[str, str]:
    """Return, by source, each use that is certain, is still free, and has no rival among the added tables."""
    claims = Counter(kind for source in added for kind in source.guess.kinds if source.guess.is_sure)
    uses = {}
    for source in added:
        kind = source.guess.kinds[0] if source.guess.is_sure else None
        if kind and kind not in settings and claims[kind] == 1:
            uses[source.name] = kind
    with_places = [source for source in added if set(PLACES) & set(source.guess.kinds)]
    if "customers" not in settings and [source.guess.kinds for source in with_places] == [PLACES]:
        uses[with_places[0].name] = "customers"  # no other table can hold them
    return uses


def _files_named(context: Context, settings: Mapping[str, Any]) -> list[str]:
    """Return the project's files that the settings take tables from. `check` reports any that lie elsewhere."""
    files = []
    for kind in (kind for kind in KINDS if isinstance(settings.get(kind), str)):
        try:
            files.append(split_sheet(checked_source(context, settings[kind]))[0].as_posix())
        except (InputError, OSError):
            continue
    return files


@lru_cache(maxsize=64)
def _sources_in(path: Path, name: str, changed: int, size: int, encoding: str | None) -> tuple[Source, ...]:
    """Return the tables in a file. `path`, `changed` and `size` only tell the cache when to read it again."""
    try:
        sources = tuple(_source(table, encoding) for table in tables_in(Path(name)))
        return sources or (Source(name, name, problem="The workbook is empty."),)
    except InputError as error:
        return (_unreadable(name, error),)


def _source(name: str, encoding: str | None) -> Source:
    try:
        grid = any_grid(name, encoding)
        rows = [row[:_FIRST_COLUMNS] for _, row in islice(grid.rows, _FIRST_ROWS)]
        first_rows = tuple(tuple(text(cell)[:40] for cell in row) for row in rows)
        return Source(name, grid.name, guess_kind(name, encoding), first_rows, encoding=grid.encoding)
    except InputError as error:
        return _unreadable(name, error)


def _unreadable(name: str, error: InputError) -> Source:
    problem = error.diagnostics[0].message.removeprefix(name).lstrip(":, ")
    return Source(name, name, problem=problem[:1].upper() + problem[1:])
