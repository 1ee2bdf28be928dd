"""Render the pages' templates, with users' text escaped and our own styles and scripts inline."""

import string
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from lrpsim.version import __version__
from lrpsim.views.formatting import printable

_HERE = Path(__file__).parent
_SAFE_IN_A_URL = " " + string.punctuation.translate(str.maketrans("", "", "%#"))


def _import_map() -> dict[str, dict[str, str]]:
    """Return an import map that holds the source of each script, since a page on disk cannot load modules from files.

    An inline module has no folder, so its relative imports are replaced by the names in the map.
    """
    imports = {}
    for script in sorted((_HERE / "assets").glob("*.js")):
        source = script.read_text("utf-8").replace(' from "./', ' from "lrpsim/')
        imports[f"lrpsim/{script.name}"] = f"data:text/javascript;charset=utf-8,{quote(source, _SAFE_IN_A_URL)}"
    return {"imports": imports}


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "asset": lambda name: Markup((_HERE / "assets" / name).read_text("utf-8")),
        "import_map": _import_map,
        "version": __version__,
    }
    environment.filters["printable"] = printable
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)
