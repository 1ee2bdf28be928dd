"""Messages for a reader who sees a form, and so knows neither the names of settings nor flags."""

import re

from scenarios.diagnostics import field_label
from scenarios.settings_table import SETTINGS, in_another_section
from scenarios.settings_table.setting import Setting

_FLAGS_IN_BRACKETS = re.compile(r" \(--[a-z][^()]*\)")
_NAME = r"[a-z][a-z0-9_]*(?:\.[a-z0-9_]+)*"
_MENTION = re.compile(
    r"(?<!\w)'[^']*'(?!\w)"  # a user's own text, which stays as it is
    r"|(?<![\w-])--(?P<flag>[a-z][a-z-]+)(?: [A-Z]+\b)?"
    rf"|(?<![\w.`])(?P<tick>`)?(?P<name>{_NAME})(?: = (?P<value>\w+(?:[-.]\w+)*))?(?(tick)`|(?![\w(]))"
    r"|`(?P<code>[^`]+)`"
)
_OF_COLUMNS = ("columns", "column_units", "ignore_columns", "leave_out")  # they go on with a table and a column
_BEFORE_A_NAME = ("setting ", "settings ", "Set ", " set ", "Remove ")
_AFTER_A_NAME = (" must ", " cannot ", " needs ", ": ")


def in_plain_words(text: str, about: Setting | None = None) -> str:
    """Replace the settings and flags in a message by their labels. `about` is the setting that the text explains."""
    return _MENTION.sub(lambda found: _in_words(found, about), _FLAGS_IN_BRACKETS.sub("", text))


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
    is_a_column = found["tick"] and not about and not value and not found.string.endswith("set ", 0, found.start())
    if is_a_column:
        return f"“{field_label(name)}”"
    if setting is None:
        return f"“{found[0][1:-1]}”" if found["tick"] or found["code"] else found[0]
    return f"“{setting.label}: {setting.value_labels.get(value, value)}”" if value else f"“{setting.label}”"
