"""Editing a scenario file key by key, so that its comments and its other lines stay.

An answer to one of the reader's questions is noted in a comment behind each line that it has set. So the file itself
says why a line is there, and the answer can be taken back at any later time.
"""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.container import Container
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Item, Table

from scenarios.diagnostics import setting_lines
from scenarios.errors import InputError
from scenarios.files.documents import naming, parse_toml, validate
from scenarios.files.loading import PROVISIONAL
from scenarios.files.output import write_text
from scenarios.files.settings import merged
from scenarios.files.text import read_bytes, read_text

Key = tuple[str, ...]
_NEW_FILE = "# A scenario for lrpsim. All costs are per day.\nversion = 1\n"
_ANSWER = re.compile(r" *# Answer: (?P<answer>[^#]*?)(?: # Before: (?P<before>.*))?$")
_UNDECIDED = "# It is not decided yet what this table holds: "


def leaves(settings: Mapping[str, Any], section: Key = ()) -> dict[Key, Any]:
    """Return each value of nested settings by its full key."""
    found: dict[Key, Any] = {}
    for name, value in settings.items():
        found |= leaves(value, (*section, name)) if isinstance(value, Mapping) else {(*section, name): value}
    return found


class ScenarioFile:
    """The text of a scenario file. Nothing is written before `save`, and a file that is missing starts empty."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = read_text(path) if path.exists() else _NEW_FILE
        self._line_end = "\r\n" if path.exists() and b"\r\n" in read_bytes(path) else "\n"
        with naming(path):
            parse_toml(self._text)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings as they are written, without any check."""
        written = parse_toml(self._text)
        return merged(validate(dict[str, Any], written.pop(PROVISIONAL, {}), PROVISIONAL), written)

    @property
    def answers(self) -> list[str]:
        notes = (_ANSWER.search(item.trivia.comment) for _, _, item in _lines(tomlkit.parse(self._text)))
        return list(dict.fromkeys(note["answer"] for note in notes if note))

    @property
    def undecided(self) -> list[str]:
        """The tables that were added for this scenario, and still wait to be given a use."""
        tables = []
        for quoted in re.findall(f'^{_UNDECIDED}(".*")$', self._text, re.MULTILINE):
            with suppress(ValueError):
                tables.append(json.loads(quoted))
        named = list(self.settings.values())
        return [table for table in tables if table not in named]

    def mark_undecided(self, table: str, is_undecided: bool) -> None:
        line = f"{_UNDECIDED}{json.dumps(table)}\n"
        self._text = (line if is_undecided else "") + self._text.replace(line, "")

    def change(self, settings: Mapping[str, Any], answer: str = "") -> None:
        """Add these settings to those of the file. `answer` says in words what they mean."""
        old = leaves(self.settings)
        new = leaves(merged(self.settings, settings))
        for key in old.keys() - new.keys():
            self.remove(key)
        words = " ".join("".join(sign if sign.isprintable() and sign != "#" else " " for sign in answer).split())
        given = leaves(settings)
        for key, value in new.items():
            if key not in old or old[key] != value or type(old[key]) is not type(value):
                self._put(key, value, words if key in given else "")

    def remove(self, key: Key) -> None:
        """Remove a value or a whole section, if it is there."""
        for start in (key, (PROVISIONAL, *key)):
            for inner in [one for one in leaves(parse_toml(self._text)) if one[: len(start)] == start]:
                self._put(inner, None)

    def take_back(self, answer: str) -> None:
        """Give the lines that an answer has set their earlier values."""
        for key, _, item in list(_lines(tomlkit.parse(self._text))):
            note = _ANSWER.search(item.trivia.comment)
            if note and note["answer"] == answer:
                self._put(key, parse_toml(f"value = {note['before']}")["value"] if note["before"] else None)

    def save(self) -> None:
        write_text(self.path, self._text.replace("\n", self._line_end))

    def _put(self, key: Key, value: Any, answer: str = "") -> None:
        """Set one value, or remove it if it is None. Raises InputError rather than change any other value."""
        expected = {one: old for one, old in leaves(parse_toml(self._text)).items() if one != key}
        expected |= {} if value is None else {key: value}
        with suppress(TOMLKitError, InputError, TypeError, ValueError):
            document = tomlkit.parse(self._text)
            _edit(document, key, value, answer)
            text = tomlkit.dumps(document)
            if repr(sorted(leaves(parse_toml(text)).items())) == repr(sorted(expected.items())):  # nan equals nothing
                self._text = text
                return
        raise InputError(f"{self.path}: {'.'.join(key)} cannot be changed from here. Change it in a text editor.")


def _lines(container: Container, section: Key = ()) -> Iterator[tuple[Key, Container, Item]]:
    """Yield the key, the container and the value of each line that sets something."""
    for name, item in container.body:
        if name is not None and isinstance(item, Table):
            yield from _lines(item.value, (*section, name.key))
        elif name is not None:
            yield (*section, name.key), container, item


def _edit(document: Container, key: Key, value: Any, answer: str) -> None:
    """Change the line that has the key, or that has a section in braces around it. Otherwise add a line."""
    line = next((line for line in _lines(document) if line[0] == key[: len(line[0])]), None)
    if line is None:
        container, rest = _nearest_section(document, key)
        item = _on_one_line(value)
        _set_comment(item, _comment(None, answer))
        container.append(tomlkit.key(rest if len(rest) > 1 else rest[0]), item)
        return
    found, container, old = line
    if found != key:
        value = _changed(old.unwrap(), key[len(found) :], value) or None
        answer = ""  # the line's other values are no part of the answer
    if value is None:
        del container[found[-1]]
        return
    item = _on_one_line(value)
    comment = _comment(old, answer)
    container[found[-1]] = item
    _set_comment(item, comment)


def _nearest_section(container: Container, key: Key) -> tuple[Container, Key]:
    """Return the innermost section around a key that has a heading in the file, and the rest of the key."""
    for name, item in container.body:
        if name is not None and name.key == key[0] and len(key) > 1 and isinstance(item, Table):
            inner, rest = _nearest_section(item.value, key[1:])
            if inner is not item.value or not item.is_super_table():
                return inner, rest
    return container, key


def _changed(section: dict[str, Any], key: Key, value: Any) -> dict[str, Any]:
    inner = (_changed(section.get(key[0], {}), key[1:], value) or None) if len(key) > 1 else value
    return {name: one for name, one in (section | {key[0]: inner}).items() if one is not None}


def _on_one_line(value: Any) -> Item:
    """Return a value that needs no heading, even if it is a section or a list of sections."""
    return tomlkit.value(next(setting_lines({"value": [value]})).removeprefix("value = [")[:-1])


def _set_comment(item: Item, comment: str) -> None:
    item.trivia.comment = comment
    item.trivia.comment_ws = (item.trivia.comment_ws or "  ") if comment else ""


def _comment(old: Item | None, answer: str) -> str:
    """Return the comment for a line that is changed: the user's own, and then the answer with the earlier value."""
    comment = "" if old is None else old.trivia.comment
    own = _ANSWER.sub("", comment)
    if not answer:
        return own
    earlier = _ANSWER.search(comment)
    before = earlier["before"] if earlier else None if old is None else _on_one_line(old.unwrap()).as_string()
    return f"{own} # Answer: {answer}".lstrip() + (f" # Before: {before}" if before else "")
