"""The reader's errors and questions as things to click, and the answers to them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from lrpsim.app.topics.context import Context
from lrpsim.app.topics.data.drafts import opened
from lrpsim.app.topics.data.sources import Source, checked_source
from lrpsim.jobs.scenario_file import Key, leaves
from lrpsim.jobs.settings_form import unit_in_words
from lrpsim.views.plain_words import in_plain_words
from lrpsim.views.units import Units
from scenarios.diagnostics import Choice, Diagnostic, Template, field_label
from scenarios.errors import InputError
from scenarios.files.planning.table_kinds import KINDS, any_grid
from scenarios.files.settings import check_names
from scenarios.files.tables.columns import text
from scenarios.files.tables.rows import HEAD_ROWS
from scenarios.model.user_code import CODE_SETTINGS
from scenarios.settings_table import SETTINGS

_NEVER_AN_ANSWER = {*CODE_SETTINGS, "policy", "controller", "roads"}
_INVITATION = re.compile(r" \((?:or )?(?:change|put in) [^()]*\)")
"""How a choice asks for a value of the user's own. In the app, a field takes its place."""
_PLACEHOLDER = re.compile(r"^(?:OTHER HEADER|HEADER|RATE|UNIT|FACTOR|STATUS|DAY)\b")
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "m": "metres", "km": "kilometres", "mi": "miles"}
_SHORT_UNIT = re.compile(rf"(?<= in )({'|'.join(UNIT_NAMES)})$")
_NEIGHBOURS = 4  # columns that are shown on each side of a wrong cell
_NEW_SITES = (
    Choice("you seek sites for new depots, anywhere", {"new_depots": "anywhere", "new_depot_cost": 500}),
    Choice(
        "you seek sites for new depots, at your customers' places", {"new_depots": "customers", "new_depot_cost": 500}
    ),
)


def answer(context: Context, scenario: str, settings: dict[str, Any], words: str) -> None:
    """Write a choice's settings into the scenario file. `words` say what they mean."""
    check_names(settings)
    if forbidden := _NEVER_AN_ANSWER.intersection(settings):
        raise InputError(f"The app does not set {min(forbidden)} as an answer. Reload the page.")
    file = opened(context, scenario)
    tables = {kind: checked_source(context, settings[kind]) for kind in KINDS if kind in settings}
    file.change(tables)  # the list of files shows these, and can change them
    for table in tables.values():
        file.mark_undecided(table, False)
    # A column that gives up a field must not leave it without any column, so the reader looks for one again.
    written = leaves(file.settings)
    released = [
        key for key, value in leaves(settings).items() if key[0] == "columns" and written.get(key) and not value
    ]
    file.change(settings, words)
    for key in released:
        file.remove(key)
    file.save()


def take_back(context: Context, scenario: str, words: str) -> None:
    file = opened(context, scenario)
    file.take_back(words)
    file.save()


def asks_for_depots(found: Diagnostic) -> bool:
    return any(isinstance(choice, Template) and "depots" in choice.settings for choice in found.choices)


def problem_data(found: Diagnostic, scenario: str) -> dict[str, Any]:
    """Return an error, a question or a warning in plain words. The scenario file is no place worth naming."""
    choices = found.choices
    if asks_for_depots(found):
        choices = (*(choice for choice in choices if "new_depots" not in choice.settings), *_NEW_SITES)
    by_label: dict[str, dict[str, Any]] = {}
    for data in map(choice_data, choices):
        by_label.setdefault(data["label"], data)  # they differ only in the examples for their blanks
    message = in_plain_words(found.message)
    return {
        "kind": found.kind,
        "message": message if message.startswith("lrpsim") else message[:1].upper() + message[1:],
        "file": None if found.file == scenario else found.file,
        "row": found.row,
        "column": found.column,
        "choices": list(by_label.values()),
    }


def choice_data(choice: Choice) -> dict[str, Any]:
    """Return a choice with its `blanks`: the values that the user must give, since the choice only has examples."""
    blanks = list(_blanks(choice))
    label = re.sub(r"\b(RATE|FACTOR)\b", "…", _INVITATION.sub("", choice.label))
    label = _SHORT_UNIT.sub(lambda unit: UNIT_NAMES[unit[0]], label)
    for blank in blanks:
        if blank["kind"] == "number" and blank["example"]:
            label = re.sub(rf"\b{re.escape(blank['example'])}\b", "…", label)
    if "depot_ids" in choice.settings:
        label = re.sub("^Rows such as .* are ", "Some rows are ", label)
    if order := choice.settings.get("vehicle_order"):
        label += f": {', '.join(map(repr, order))}"
    return {"label": in_plain_words(label), "settings": choice.settings, "blanks": blanks}


def _blanks(choice: Choice) -> Iterator[dict[str, Any]]:
    is_template = isinstance(choice, Template)
    for key, value in leaves(choice.settings).items():
        first = value[0] if isinstance(value, list) and value else value
        blank = {"key": key, "label": _label_of(key), "pattern": "", "example": ""}
        if is_template and key[0] in KINDS:
            yield blank | {"kind": "table"}
        elif key == ("depot_ids",):
            yield blank | {"kind": "ids", "names": value}
        elif is_template and isinstance(first, str) and (mark := _PLACEHOLDER.match(first)):
            kinds = {"RATE": "number", "FACTOR": "number", "UNIT": "text", "STATUS": "words", "DAY": "words"}
            label = {"RATE": "Exchange rate", "FACTOR": "Factor", "UNIT": "Unit"}.get(mark[0], blank["label"])
            yield blank | {"kind": kinds.get(mark[0], "column"), "label": label, "pattern": "{}" + first[mark.end() :]}
        elif type(value) in (int, float):
            yield blank | {"kind": "number", "example": f"{value:g}", "unit": _unit_of(key)}
        elif isinstance(value, str) and _INVITATION.search(choice.meaning) and (number := _NUMBER.match(value)):
            rest = value[number.end() :]
            yield blank | {"kind": "number", "example": number[0], "pattern": "{}" + rest, "unit": rest.strip()}


def _label_of(key: Key) -> str:
    if setting := SETTINGS.get(".".join(key)):
        return setting.label
    if key[0] == "columns":
        return f"Column with the {field_label(key[-1])}"
    return f"Values of “{key[-1]}”, with commas between them" if key[0] == "leave_out" else "Value"


def _unit_of(key: Key) -> str:
    setting = SETTINGS.get(".".join(key))
    return unit_in_words(setting, Units()) if setting else ""


def with_rows(problems: Sequence[dict[str, Any]], sources: Sequence[Source], settings: Mapping[str, Any]) -> None:
    """Add to each problem that is in a row the `cells` of that row, with their headers."""
    for source in sources:
        in_rows = [problem for problem in problems if problem["file"] == source.title and problem["row"]]
        if not in_rows:
            continue
        with suppress(InputError):  # the problems are still shown, without their rows
            head, rows = _head_and_rows(source, {problem["row"] for problem in in_rows}, settings.get("encoding"))
            for problem in (problem for problem in in_rows if problem["row"] in rows):
                problem["cells"] = _cells(head, rows[problem["row"]], problem["column"])


def _head_and_rows(
    source: Source, numbers: set[int], encoding: str | None
) -> tuple[list[list[str]], dict[int, list[str]]]:
    head: list[list[str]] = []
    rows = {}
    for number, row in any_grid(source.name, encoding).rows:
        if number > max(numbers):
            break
        if len(head) < HEAD_ROWS:
            head.append(list(map(text, row)))
        if number in numbers:
            rows[number] = list(map(text, row))
    return head, rows


def _cells(head: list[list[str]], row: list[str], column: str | None) -> list[dict[str, Any]]:
    """Return the cells around the wrong one. The first cell is always among them, since it names the row."""
    header = next((line for line in head if column in line), head[0])
    wrong = header.index(column) if column in header else None
    start = max(1, (wrong or 0) - _NEIGHBOURS)
    shown = [0, *islice(range(start, max(len(row), len(header))), 2 * _NEIGHBOURS)]
    return [
        {"header": "".join(header[k : k + 1]), "text": "".join(row[k : k + 1])[:60], "isWrong": k == wrong}
        for k in shown
    ]
