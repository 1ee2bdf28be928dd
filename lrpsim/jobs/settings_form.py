"""The table of settings as a form: a field for each setting, and the values that a user types into it."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from lrpsim.jobs.list_fields import LIST_FIELDS
from lrpsim.jobs.scenario_file import leaves
from lrpsim.jobs.settings_reference import described
from lrpsim.views.plain_words import in_plain_words
from lrpsim.views.units import Units
from scenarios.diagnostics import setting_lines
from scenarios.errors import InputError
from scenarios.files.documents import parse_toml
from scenarios.files.planning.table_kinds import KINDS
from scenarios.files.settings import nested
from scenarios.files.tables.quantities import states_its_unit
from scenarios.model.user_code import CODE_SETTINGS
from scenarios.settings_table import GROUPS, SETTINGS
from scenarios.settings_table.setting import AMOUNT, DISTANCE, MONEY, PER_TIME, SPEED, TIME, Setting

Typed = str | list[str] | list[list[str]]
"""What a field holds: a text, some names, or the rows of a list."""
COMMON = {
    "What a vehicle holds and costs": ("capacity", "vehicle_cost", "distance_cost", "time_cost", "currency"),
    "The working day": (
        *("speed", "service_time", "service_time_per_unit", "trips", "max_duration"),
        *("operations.shift_length", "operations.overtime_cost"),
    ),
    "What to plan": ("routes", "weekdays", "growth", "max_depots", "force_open", "force_closed", "name"),
}
LEFT_OUT = {
    **dict.fromkeys(KINDS, "The tables are chosen with the data."),
    **dict.fromkeys(
        ("columns", "no_header", "ignore_columns", "ignore_sheets", "column_units", "unit_columns"),
        "Columns and sheets are set with the data, where their cells can be seen.",
    ),
    **dict.fromkeys(CODE_SETTINGS, "It names Python code, which the app never runs."),
    **dict.fromkeys(("roads", "road_profile", "max_snap"), "The app takes no server and no file of roads."),
    "controller": "It is a file or a long section, which is written in a text editor.",
    "fuzzy_demand_sets": "It is a long section, which is written in a text editor.",
}
"""The settings that have no field, each with the reason."""

_UNIT_MENUS = {
    TIME: {" min": "minutes", " h": "hours"},
    PER_TIME: {"/h": "per hour", "/min": "per minute"},
    SPEED: {" km/h": "km/h", " mph": "mph"},
    DISTANCE: {" km": "km", " mi": "miles"},
}
"""By kind of unit, what is written behind the number, and what the menu shows for it."""
_USUALLY_IN_HOURS = ("max_duration", "break_after", "operations.shift_length", "operations.horizon")
_LISTS_OF_NAMES = ("force_open", "force_closed", "depot_ids", "vehicle_order", "cancelled_statuses", "counted_statuses")
_YES_OR_NO = {"true": "yes", "false": "no"}
_NUMBER = r"-?\d{1,18}(\.\d+)?"
_FOR_THE_TERMINAL = re.compile(r" (A benchmark file|Run folders from|For a rule that you wrote in Python).*?\.(?= |$)")
"""The sentences of an explanation that are about things which the form does not offer."""
_described = cache(described)


def form_groups() -> Iterator[tuple[str, list[Setting]]]:
    """Yield each group's title and settings. The groups of `COMMON` come first, and no setting comes twice."""
    yield from ((title, [SETTINGS[name] for name in names]) for title, names in COMMON.items())
    elsewhere = {*LEFT_OUT, *(name for names in COMMON.values() for name in names)}
    for title, settings in GROUPS.items():
        if rest := [setting for setting in settings if setting.name not in elsewhere]:
            yield title, rest


def form_field(setting: Setting, written: Mapping[str, Any], units: Units) -> dict[str, Any]:
    """Describe a setting's field, with the value that it has among the `written` settings."""
    value: Any = written
    for part in setting.name.split("."):
        value = value.get(part) if isinstance(value, Mapping) else None
    kind = _kind_of(setting)
    options = _YES_OR_NO if kind == "switch" else setting.value_labels
    text, suffix, suffixes = _with_unit_menu(setting, _as_text(setting, value), units)
    default = _as_text(setting, _described(setting).default)
    if suffixes and default not in ("", "0"):
        default += f" {unit_in_words(setting, units).replace(' per ', '/')}" if units.time else ""
    if setting.unit == SPEED and (units.distance, units.time) == ("km", "min"):
        default = f"{60 * _described(setting).default:g} km/h"
    field = {
        "name": setting.name,
        "label": setting.label,
        "explanation": in_plain_words(_FOR_THE_TERMINAL.sub("", setting.explanation), setting),
        "kind": kind,
        "options": list((options | ({text: text} if options and text and text not in options else {})).items()),
        "text": text,
        "names": [str(name) for name in value] if isinstance(value, list) else _split(text),
        "default": options.get(default, default),
        "unit": unit_in_words(setting, units),
        "suffixes": list(suffixes.items()),
        "suffix": suffix,
    }
    listed = LIST_FIELDS.get(setting.name)
    rows = listed.rows_of(value) if listed else None
    if listed is None or rows is None:
        return field
    columns = [
        {"key": one.key, "label": one.label, "example": one.example, "isNeeded": one.is_needed}
        for one in listed.columns
    ]
    return field | {"kind": "rows", "explanation": listed.explanation, "columns": columns, "rows": rows}


def _with_unit_menu(setting: Setting, text: str, units: Units) -> tuple[str, str, dict[str, str]]:
    """Split a value into its number and its unit. Also return the menu of units, which is empty if there is none."""
    menu = dict(_UNIT_MENUS.get(setting.unit, {}))
    if menu and _is_number(text):
        return text, "", menu | {"": unit_in_words(setting, units)}
    for suffix in menu:
        if text.endswith(suffix):
            return text.removesuffix(suffix), suffix, menu
    if menu and (written := re.fullmatch(rf"({_NUMBER})(?P<unit>[ /a-z]+)", text)):
        return written[1], written["unit"], menu | {written["unit"]: written["unit"].strip()}
    is_in_hours = setting.name in _USUALLY_IN_HOURS or (setting.unit == TIME and ":" in text)
    return text, " h" if is_in_hours else next(iter(menu), ""), menu


def unit_in_words(setting: Setting, units: Units) -> str:
    """Return the unit that a plain number has in a scenario with these units."""
    time = units.time or "time unit"
    distance = units.distance or "distance unit"
    money = units.currency or ""
    words = {
        TIME: units.time or "time units",
        PER_TIME: f"per {time}",
        SPEED: f"{units.distance or 'distance units'} per {time}",
        DISTANCE: units.distance or "distance units",
        MONEY: f"{money} a day",
        AMOUNT: units.amount or AMOUNT,
        "money per distance": f"{money} per {distance}",
        "money per unit": f"{money} per unit",
        "kg per distance": f"kg per {distance}",
    }
    return f"{setting.unit} (0.1 is 10%)" if "share" in setting.unit else words.get(setting.unit, setting.unit).strip()


def typed_settings(name: str, typed: Typed, suffix: str = "") -> dict[str, Any]:
    """Return the nested settings that a field's content stands for. They are empty if the field is.

    Raises InputError if the form has no such field, or if the content cannot be written into a scenario file.
    Whether the value suits the setting is left to the scenario's own checks.
    """
    if name not in SETTINGS or name in LEFT_OUT:
        raise InputError(f"The form has no setting {name!r}. Reload the page.")
    setting = SETTINGS[name]
    kind = _kind_of(setting)
    if isinstance(typed, list):
        return nested({name: LIST_FIELDS[name].value_of(typed) if name in LIST_FIELDS else typed}) if typed else {}
    text = typed.strip()
    text = "0" + text if kind == "number" and re.fullmatch(r"\.\d+", text) else text
    if not text:
        return {}
    if kind in ("lines", "list"):
        return _parsed(setting, text if kind == "lines" else f"{name} = {text}")
    if kind in ("menu", "switch") and text not in (setting.value_labels or _YES_OR_NO):
        raise InputError(f"{text!r} is not a choice for “{setting.label}”. Choose one from the menu.")
    value: Any = text == "true" if kind == "switch" else _split(text) if kind == "names" else text
    if kind == "number" and suffix and not states_its_unit(text):
        value = text + suffix  # also behind a wrong number, so that the unit is still there when it is corrected
    elif kind == "number" and _is_number(text):
        value = float(text) if "." in text else int(text)
    return nested({name: value})


def _kind_of(setting: Setting) -> str:
    if setting.value_labels:
        return "menu"
    if setting.name in _LISTS_OF_NAMES:
        return "names"
    kinds = {"true or false": "switch", "section": "lines", "list": "list", "text": "text"}
    return kinds.get(_described(setting).type, "number")


def _as_text(setting: Setting, value: Any) -> str:
    if isinstance(value, Mapping):
        return "\n".join(setting_lines({setting.name: value}))
    if isinstance(value, list) and _kind_of(setting) in ("names", "text"):
        return ", ".join(map(str, value))
    if value is None or isinstance(value, str):
        return value or ""
    return next(setting_lines({"value": value})).removeprefix("value = ").removesuffix(".0")


def _parsed(setting: Setting, lines: str) -> dict[str, Any]:
    key = tuple(setting.name.split("."))
    refusal = InputError(f"This cannot be read as “{setting.label}”. Write it as in the example in the explanation.")
    try:
        settings = parse_toml(lines)
    except InputError:
        raise refusal from None
    if any(inner[: len(key)] != key for inner in leaves(settings)):
        raise refusal
    return settings


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(_NUMBER, text))


def _split(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
