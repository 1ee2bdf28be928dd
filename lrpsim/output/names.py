"""Naming files in results that are handed to other people, without saying where the files lie on this computer."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

_FOLDERS_OF_AN_ABSOLUTE_PATH = re.compile(r"""(?<![\w:/\\.)\]])(?:[A-Za-z]:)?[\\/]+(?:[^\s\\/'"]+[\\/]+)+""")
_FILE_ENDING = re.compile(r"\.(json|csv|tsv|txt|xlsx|xls|ods|sol|fis)$", re.IGNORECASE)


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Return what to show for each of these names of files.

    A path inside the working folder stays as it was typed. Any other path is cut to the file's name, with as many
    folders before it as it takes to tell it from the others. Different names stay different.
    """
    parts = {name: _named_parts(name) for name in names}
    shown: dict[str, str] = {}
    for name, own in parts.items():
        if not _leads_outside(name):
            shown[name] = name
            continue
        others = [other for other in parts.values() if other != own]
        length = 1
        while length < len(own) and any(other[-length:] == own[-length:] for other in others):
            length += 1
        short = "/".join(own[-length:]) or name
        is_taken = short in parts or short in shown.values()
        shown[name] = f"{short} ({len(shown) + 1})" if is_taken else short
    return shown


def design_names(names: Iterable[str]) -> dict[str, str]:
    """Return what to call each design that is named by a path: `mine/today.csv` is called `today`.

    A name that is no path stays as it is. Designs that would be called alike keep their `short_names`.
    """
    short = short_names(names)
    plain = {name: " under ".join(map(_design_name, name.split(" under "))) for name in short}
    uses = Counter([*plain.values(), *(short[name] for name in short if short[name] != plain[name])])
    return {name: plain[name] if uses[plain[name]] == 1 else short[name] for name in short}


def _design_name(name: str) -> str:
    if not (_FILE_ENDING.search(name) or _leads_outside(name) or os.path.isdir(name)):
        return name
    path = Path(name)
    if path.name == "design.json" and os.path.exists(path.with_name("summary.json")):  # a run folder's own design
        path = path.parent
    if path.parent.name == "alternatives":
        return f"rank {path.stem}"
    return _FILE_ENDING.sub("", Path(os.path.abspath(path)).name) or name


def without_folders(text: str, paths: Iterable[Path]) -> str:
    """Cut every absolute path in a message to its last name. Only the folders of `paths` may have spaces."""
    folders = {str(folder) for path in paths for folder in (path, *path.parents) if os.path.isdir(folder)}
    for folder in sorted(folders, key=len, reverse=True):
        text = text.replace(folder, folder.replace(" ", "_"))  # a space would end the path too early
    return _FOLDERS_OF_AN_ABSOLUTE_PATH.sub("", text)


def _leads_outside(name: str) -> bool:
    path = Path(str(name))
    return bool(path.anchor) or ".." in path.parts


def _named_parts(name: str) -> tuple[str, ...]:
    path = Path(str(name))
    return tuple(part for part in path.parts if part not in (path.anchor, ".."))
