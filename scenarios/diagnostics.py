"""What lrpsim has to say about an input, as data that the terminal and the pages format."""

import datetime
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

Kind = Literal["error", "question", "warning", "note"]

PLUS = " + "
"""Between the headers of columns that are added up."""

_FIELD_LABELS = {
    "lat": "latitude",
    "lon": "longitude",
    "x": "x coordinate",
    "y": "y coordinate",
    "point": "pair of coordinates",
    "sd": "standard deviation",
    "low": "lowest demand",
    "likely": "likeliest demand",
    "likely_to": "end of the likeliest demands",
    "high": "highest demand",
    "observed": "observed demands",
    "earliest": "earliest time",
    "latest": "latest time",
    "window": "time window",
    "role": "mark for depots",
    "count": "number of vehicles",
    "from": "start of a leg",
    "to": "end of a leg",
    "times": "travel time",
    "distances": "distance",
    "max_duration": "longest working time",
    "max_distance": "longest distance",
    "max_stops": "largest number of stops",
    "max_volume": "largest volume",
    "distance_cost": "cost per distance",
    "time_cost": "cost per time",
    "unit_cost": "cost per unit",
}


def field_label(field: str) -> str:
    """Return the name of a table's field in everyday words."""
    return _FIELD_LABELS.get(field, field.replace("_", " "))


@dataclass(frozen=True)
class Choice:
    """One answer to a question.

    `meaning` completes the sentence "If ...". `settings` give that answer, and are nested as in a scenario file.
    """

    meaning: str
    settings: Mapping[str, Any]

    def __hash__(self) -> int:
        """Leave out the settings, which cannot be hashed, so that a question can be a key."""
        return hash(self.meaning)

    @cached_property
    def lines(self) -> list[str]:
        """The settings as lines of a scenario file."""
        return list(setting_lines(self.settings))

    @property
    def label(self) -> str:
        """The meaning as a text for a button, with everyday words for the fields."""
        text = re.sub("`([a-z0-9_]+)`", lambda field: f"the {field_label(field[1])}", self.meaning)
        return text[:1].upper() + text[1:]

    def to_dict(self) -> dict[str, Any]:
        """Return plain values that JSON can hold."""
        texts = {"meaning": self.meaning, "label": self.label, "lines": self.lines}
        return texts | {"settings": dict(self.settings), "is_template": isinstance(self, Template)}

    @cached_property
    def claims(self) -> dict[object, object]:
        """The line of each setting, and the field of each column by its table and header. An ignored one has None."""
        claims: dict[object, object] = {key_of(line): line for line in self.lines}
        for table, headers in _by_table(self.settings, "ignore_columns"):
            claims |= {(table, header): None for header in headers}
        for table, named in _by_table(self.settings, "columns"):
            claims |= {(table, part): field for field, header in named.items() for part in header.split(PLUS) if part}
        return claims

    @cached_property
    def columns(self) -> set[tuple[str, str]]:
        """The table and the header of each column that the choice gives a field or a unit."""
        with_units = {(table, header) for table, units in _by_table(self.settings, "column_units") for header in units}
        return with_units | {key for key, field in self.claims.items() if isinstance(key, tuple) and field}

    @cached_property
    def headers(self) -> set[str]:
        """The headers of the `columns`."""
        return {header for _, header in self.columns}

    def contradicts(self, other: "Choice") -> bool:
        """Say whether the two choices give one setting different values, or use one column in different ways."""
        return any(other.claims.get(key, value) != value for key, value in self.claims.items())


def _by_table(settings: Mapping[str, Any], name: str) -> list[tuple[str, Mapping[str, Any]]]:
    """Return the parts of a setting that are about one table each."""
    parts = settings[name].items() if isinstance(settings.get(name), Mapping) else ()
    return [(table, part) for table, part in parts if isinstance(part, Mapping)]


class Template(Choice):
    """A choice in which the user must fill in a value, such as the name of a file."""

    @classmethod
    def of(cls, choice: Choice) -> "Template":
        return cls(choice.meaning, choice.settings)


@dataclass(frozen=True)
class Diagnostic:
    """One finding about an input, and where it was found.

    An `error` must be corrected, and a `question` must be answered with one of its `choices`. A `warning` is about a
    result that is right but needs care. A `note` says how the input was understood.
    """

    message: str
    kind: Kind = "error"
    file: str | None = None
    row: int | None = None
    column: str | None = None
    choices: tuple[Choice, ...] = ()

    @property
    def setting(self) -> str | None:
        """The name of the setting that the first choice gives a value, if there is a choice."""
        return next((key_of(line) for choice in self.choices for line in choice.lines), None)

    @property
    def statement(self) -> str:
        """The place and the message, without the choices."""
        row = None if self.row is None else f"row {self.row}"
        column = None if self.column is None else f"column {self.column!r}"
        place = ", ".join(filter(None, (self.file, row, column)))
        return f"{place}: {self.message}" if place else self.message

    @property
    def lines(self) -> list[str]:
        """The statement, and below it each choice with its settings."""
        lines = [self.statement]
        for choice in self.choices:
            lines.append(f"  If {choice.meaning}, set:")
            lines += [f"      {line}" for line in choice.lines]
        return lines

    def __str__(self) -> str:
        """Return the statement and its choices on one line."""
        if not self.choices:
            return self.statement
        sentence = self.statement if self.statement.endswith((".", "?")) else f"{self.statement}."
        return sentence + "".join(f" If {one.meaning}, set {' and '.join(one.lines)}." for one in self.choices)

    def to_dict(self) -> dict[str, Any]:
        """Return plain values that JSON can hold."""
        return vars(self) | {"setting": self.setting, "choices": [choice.to_dict() for choice in self.choices]}


@dataclass(frozen=True)
class FollowUp(Diagnostic):
    """A question or an error that depends on the answers to other questions.

    It applies if all its `conditions` are met, and none of its `exceptions`. Both are answers, written as settings.
    """

    conditions: tuple[str, ...] = ()
    exceptions: tuple[str, ...] = ()

    @property
    def statement(self) -> str:
        """The place and the message, with the answers that it depends on."""
        parts = [f"only if you set {', and also '.join(self.conditions)}"] if self.conditions else []
        parts += [f"unless you set {' or '.join(self.exceptions)}"] if self.exceptions else []
        said = ", and ".join(parts)
        return f"{said[0].upper()}{said[1:]}: {super().statement}" if said else super().statement


def key_of(line: str) -> str:
    """Return the name of the setting in a line that `setting_lines` wrote."""
    return line.rpartition(" = ")[0]


def setting_lines(settings: Mapping[str, Any], section: str = "") -> Iterator[str]:
    """Write settings as TOML with dotted keys, so that a line means the same wherever a user adds it."""
    for name, value in settings.items():
        key = section + _toml_key(name)
        if isinstance(value, Mapping):
            yield from setting_lines(value, f"{key}.")
        elif value is not None:
            yield f"{key} = {_toml_value(value)}"


def _toml_key(name: str) -> str:
    return name if re.fullmatch("[A-Za-z0-9_]+", name) else _toml_value(name)


def _toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml_key(name)} = {_toml_value(item)}" for name, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml_value, value)) + "]"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
