"""The flags that several commands share."""

import inspect
import re
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from scenarios.errors import InputError
from scenarios.settings_table import SETTINGS


def option(kind: Any, help_: str, metavar: str | None = None, *names: str) -> Any:
    return Annotated[kind, typer.Option(*names, help=help_, metavar=metavar, show_default=False)]


Input = Annotated[
    str,
    typer.Argument(
        metavar="INPUT",
        help="Read the problem from this scenario file, table of customers, workbook, benchmark file or run folder, "
        "or from an example such as example:riverside.",
    ),
]
DesignFile = Annotated[
    str | None,
    typer.Argument(
        metavar="DESIGN",
        help="Read the design from this table, .json or .sol file. Leave it out if INPUT is a run folder.",
    ),
]
Replications = Annotated[int | None, typer.Option(metavar="N", help="Simulate this many days.")]
Settings = dict[str, Any]
RiskLevel = Annotated[
    float | None,
    typer.Option(
        metavar="L", help="Count the days above this quantile as the worst days, for the CVaR. The default is 0.95."
    ),
]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Use this many processor cores. The default is all.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object, for other programs.")]
Details = Annotated[bool, typer.Option("--details", help="Print all tables after the one-screen summary.")]
ForceOpen = Annotated[
    list[str] | None, typer.Option(metavar="IDS", help="Keep these depots open. Separate their ids with commas.")
]
ForceClosed = Annotated[
    list[str] | None, typer.Option(metavar="IDS", help="Keep these depots closed. Separate their ids with commas.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Spread the work over the Dask cluster at this address.")
]
TraceFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Write every event to this .csv, .jsonl or .parquet file, or to .json for the viewer Perfetto.",
    ),
]
Backdrop = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw this GeoJSON file under the map.")]
Tiles = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|URL", help="Show a background map from this provider, or from a URL with {z}, {x} and {y}."
    ),
]
Attribution = Annotated[
    str | None, typer.Option(metavar="TEXT", help="Show this credit for the owner of the background map.")
]
CostsFile = Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write each day's costs to this file.")]


def _flag(name: str, kind: Any, metavar: str) -> tuple[str, Any]:
    return name, option(kind | None, SETTINGS[name].explanation.replace("`", ""), metavar)


_SETTINGS = dict(
    [
        _flag("depots", str, "TABLE"),
        _flag("capacity", float, "Q"),
        _flag("vehicles", str, "TABLE"),
        _flag("orders", str, "TABLE"),
        _flag("distances", str, "TABLE"),
        _flag("times", str, "TABLE"),
        _flag("roads", str, "FILE|URL"),
        _flag("demand", str, "KIND"),
        _flag("variability", float, "X"),
        _flag("size_range", float, "R"),
        _flag("policy", str, "NAME"),
        _flag("dispatcher", str, "NAME"),
        _flag("processes", str, "NAMES"),
        _flag("demand_model", str, "NAME"),
        _flag("routes", str, "WAY"),
        _flag("threshold", float, "P"),
        _flag("rounding", str, "RULE"),
        _flag("seed", int, "N"),
        (
            "set",
            option(
                list[str] | None,
                "Change any setting of the scenario, as in --set trips=2. You can repeat this flag.",
                "KEY=VALUE",
            ),
        ),
    ]
)


def setting_flags(context: typer.Context) -> list[str]:
    """Return the flags for scenario settings that a command was given, for use in another command."""
    words = []
    for name in _SETTINGS:
        given = context.params[name]
        for value in given or () if name == "set" else [given]:
            if value is not None:
                words += [f"--{name.replace('_', '-')}", str(value)]
    return words


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags for scenario settings to a command, which receives the given ones as the dict `settings`."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        from lrpsim.jobs.own_code import with_code_found

        flags = {name: arguments.pop(name) for name in _SETTINGS}
        given = {name: value for name, value in flags.items() if value is not None}
        assigned = _assignments(given.pop("set", []))
        for name in assigned.keys() & given.keys():
            raise InputError(
                f"The setting {name} is given both as a flag and with --set, so one has no effect. Remove one."
            )
        command(settings=with_code_found(assigned | given, Path()), **arguments)

    declared = [
        parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != "settings"
    ]
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _SETTINGS.items()
    ]
    run.__signature__ = inspect.Signature([*declared, *shared])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*declared, *shared)}
    return run


def _assignments(texts: list[str]) -> dict[str, Any]:
    """Return the settings of the --set flags. A value is read as TOML if it is valid TOML, and otherwise as text."""
    import tomllib

    from scenarios.files.settings import merged, nested

    settings: dict[str, Any] = {}
    values: dict[str, Any] = {}
    for text in texts:
        assignment = re.fullmatch(r'((?:"[^"]*"|[^="])+)=(.*)', text, re.DOTALL)
        if assignment is None:
            raise InputError(f"--set needs KEY=VALUE, but it was given {text!r}. Write it as in --set trips=2.")
        section, dot, rest = assignment[1].strip().partition(".")
        section = section.replace("-", "_")
        key = section + dot + (rest.replace("-", "_") if section in ("operations", "search", "columns") else rest)
        try:
            value = tomllib.loads(f"value = {assignment[2]}")["value"]
        except ValueError:
            value = assignment[2].strip()
        if key != "ignore_columns" and values.setdefault(key, value) != value:
            raise InputError(f"--set gives {key} twice, so the first value has no effect. Remove one.")
        settings = merged(settings, nested({key: value}))
    return settings
