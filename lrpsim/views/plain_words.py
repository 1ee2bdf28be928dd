"""Messages for a reader who sees a form, and so knows neither the names of settings nor flags."""

import re

from scenarios.diagnostics import field_label
from scenarios.settings_table import SETTINGS, in_another_section
from scenarios.settings_table.setting import Setting

_NAMES_IN_BRACKETS = re.compile(r" \((--[a-z][^()]*|policy '\w+')\)")
_ADVICE_ON_DAYS = re.compile(r"(?<=\.) [^.]*--replications[^.]*\.")  # a form has no field for the number of days
_NAME = r"[a-z][a-z0-9_]*(?:\.[a-z0-9_]+)*"
_MENTION = re.compile(
    r"(?<!\w)'[^']*'(?!\w)"  # a user's own text, which stays as it is
    r"|(?<![\w-])--(?P<flag>[a-z][a-z-]+)(?: [A-Z]+\b)?"
    rf"|(?<![\w.`])(?P<tick>`)?(?P<name>{_NAME})(?: = (?P<value>\w+(?:[-.]\w+)*))?(?(tick)`|(?![\w(]))"
    r"|`(?P<code>[^`]+)`"
)
_OF_COLUMNS = ("columns", "column_units", "ignore_columns", "leave_out")  # they go on with a table and a column
_ABOUT_THE_VALUES_OF = {
    "threshold": "policy",
    **dict.fromkeys(("depot_sizing", "search.time_limit", "search.iterations"), "search.method"),
}
"""For a setting whose explanation names the values of another setting, that other setting."""
_BEFORE_A_NAME = ("setting ", "settings ", "Set ", " set ", "Remove ")
_AFTER_A_NAME = (" must ", " cannot ", " needs ", ": ")


def in_plain_words(text: str, about: Setting | None = None) -> str:
    """Replace the settings and flags in a message by their labels. `about` is the setting that the text explains."""
    text = _NAMES_IN_BRACKETS.sub("", text).replace("use lrpsim week", "go to Compare and choose “A week”")
    return _MENTION.sub(lambda found: _in_words(found, about), _ADVICE_ON_DAYS.sub("", text))


def settings_named_in(text: str) -> list[str]:
    """Return the full names of the settings that a message mentions, in their order."""
    return [setting.name for setting in map(_setting_in, _MENTION.finditer(text)) if setting]


def _setting_in(found: re.Match[str]) -> Setting | None:
    """Return the setting that is mentioned. A word such as "speed" only counts where it is used as a name."""
    name = found["name"] or (found["flag"] or "").replace("-", "_")
    is_marked = found["flag"] or found["tick"] or found["value"] or "_" in name or "." in name
    is_introduced = found.string.endswith(_BEFORE_A_NAME, 0, found.start())
    is_the_subject = found.start() == 0 and found.string.startswith(_AFTER_A_NAME, found.end())
    if not (is_marked or is_introduced or is_the_subject):
        return None
    section = name.partition(".")[0]
    return SETTINGS.get(section if section in _OF_COLUMNS else name) or SETTINGS.get(in_another_section(name) or "")


def _in_words(found: re.Match[str], about: Setting | None) -> str:
    name, value = found["name"], found["value"]
    if found["tick"] and about and name in about.value_labels:
        return f"“{about.value_labels[name]}”"
    setting = _setting_in(found)
    before = found.string[: found.start()]
    if found["tick"] and not value and (before.endswith("column ") or not (about or before.endswith("set "))):
        return f"“{field_label(name)}”"
    if found["tick"] and about and about.name in _ABOUT_THE_VALUES_OF:
        labels = SETTINGS[_ABOUT_THE_VALUES_OF[about.name]].value_labels
        if name in labels:
            return f"“{labels[name]}”"
    if setting is None:
        return f"“{found[0][1:-1]}”" if found["tick"] or found["code"] else found[0]
    return f"“{setting.label}: {setting.value_labels.get(value, value)}”" if value else f"“{setting.label}”"
