"""The table of settings, with each setting's type and default, and the manual's page that is made from it."""

import dataclasses
import json
from collections.abc import Iterator, Mapping
from types import NoneType, UnionType
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

from optimizer.problem.settings import PaperSettings, SearchSettings
from scenarios.files.planning.further_tables import Sources
from scenarios.files.tables.options import ReadOptions
from scenarios.model.instance import Instance
from scenarios.model.operations import Operations
from scenarios.model.scenario import Scenario
from scenarios.model.travel import Travel
from scenarios.model.user_code import CODE_SETTINGS
from scenarios.settings_table import GROUPS
from scenarios.settings_table.setting import Setting
from scenarios.settings_table.world import WORLD

_OWNERS: dict[str, tuple[type, ...]] = {
    "": (Scenario, Instance, Travel, ReadOptions),
    "operations": (Operations,),
    "search": (SearchSettings,),
    "search.paper": (PaperSettings,),
}
_TYPE_NAMES: dict[object, str] = {
    float: "number",
    int: "whole number",
    bool: "true or false",
    str: "text",
    tuple: "list",
    Mapping: "section",
}


class Described(NamedTuple):
    """A setting with its type and default. A `default` of None means that it is off, or that the input decides."""

    setting: Setting
    type: str
    default: Any


def described(setting: Setting) -> Described:
    """Add the type and the default of the field that holds a setting."""
    if setting.name in Sources._fields:
        return Described(setting, "file", None)
    if setting.name in CODE_SETTINGS:
        return Described(setting, "Python code", None)
    section, _, key = setting.name.rpartition(".")
    key = "capacity" if key == "max_weight" else key
    owner = next(owner for owner in _OWNERS[section] if key in get_type_hints(owner))
    default = next(field.default for field in dataclasses.fields(owner) if field.name == key)
    hint = get_type_hints(owner)[key]
    if get_origin(hint) is UnionType:
        hint = next(part for part in get_args(hint) if part is not NoneType)
    is_plain = isinstance(default, str | int | float | tuple) and default != ()
    return Described(setting, _TYPE_NAMES.get(get_origin(hint) or hint, "section"), default if is_plain else None)


def reference_lines() -> Iterator[str]:
    """Yield the tables of docs/scenario.md."""
    for title, settings in GROUPS.items():
        yield from ("", f"## {title}", "", "| setting | type | unit | default | meaning |", "|---|---|---|---|---|")
        for setting, kind, default in map(described, settings):
            kind = ", ".join(f"`{choice}`" for choice in setting.choices) or kind
            shown = "" if default is None else f"`{json.dumps(default)}`"
            mark = " [Can be varied](robustness.md#which-uncertainty-matters)." if setting.name in WORLD else ""
            yield f"| `{setting.name}` | {kind} | {setting.unit} | {shown} | {setting.explanation}{mark} |"
