"""The flags that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer


def option(kind: Any, help_: str, metavar: str | None = None, *names: str) -> Any:
    return Annotated[kind, typer.Option(*names, help=help_, metavar=metavar, show_default=False)]


Input = Annotated[
    str,
    typer.Argument(
        metavar="INPUT",
        help="A benchmark file, scenario TOML, workbook, table of customers, run folder, or example:NAME.",
    ),
]
DesignFile = Annotated[
    str | None,
    typer.Argument(
        metavar="DESIGN", help="A design as JSON, a table or a .sol file. A run folder as INPUT brings its own."
    ),
]
Replications = Annotated[int | None, typer.Option(metavar="N", help="The number of simulated days.")]
Settings = dict[str, Any]
RiskLevel = Annotated[
    float | None, typer.Option(metavar="L", help="CVaR is the mean of days beyond this quantile (0.95).")
]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use (default: all).")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Spread the work over this Dask scheduler.")]
TraceFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the events: .csv, .jsonl, .parquet, or .json for Perfetto.")
]
Backdrop = Annotated[Path | None, typer.Option(metavar="FILE", help="GeoJSON to draw under the page's map.")]
Tiles = Annotated[
    str | None,
    typer.Option(metavar="NAME|URL", help="Map tiles for the page: a provider, or a URL with {z}, {x}, {y}."),
]
Attribution = Annotated[str | None, typer.Option(metavar="TEXT", help="The credit that the tiles' owner asks for.")]
CostsFile = Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write a row of costs per day.")]

_SETTINGS = {
    "depots": option(str | None, "The candidate depots, for a table of customers.", "TABLE"),
    "capacity": option(float | None, "A vehicle's capacity.", "Q"),
    "vehicles": option(str | None, "Types of vehicle: id, capacity, cost, distance_cost, count, depot.", "TABLE"),
    "orders": option(str | None, "Order history: date, customer, quantity.", "TABLE"),
    "distances": option(str | None, "Your own distances: square, or from-to rows.", "TABLE"),
    "times": option(str | None, "Your own travel times.", "TABLE"),
    "roads": option(str | None, "An OpenStreetMap extract, or your OSRM server's address.", "FILE|URL"),
    "demand": option(str | None, "deterministic, stochastic, hybrid, fuzzy or poisson (default: the input's).", "KIND"),
    "variability": option(float | None, "Variance of demand per unit of its mean (default 0.1).", "X"),
    "size_range": option(float | None, "Offer five sizes per depot, this share apart (default 0).", "R"),
    "policy": option(str | None, "paper (default), reactive, optimal, or your own as module:name.", "NAME"),
    "routes": option(str | None, "fixed (default), or daily: planned each morning for the day's orders.", "WAY"),
    "threshold": option(float | None, "The fuzzy preference below which to restock (default 0.45).", "P"),
    "rounding": option(str | None, "Of distances: none, nearest, up, down, dimacs or tenths.", "RULE"),
    "seed": option(int | None, "Of all random numbers (default 0).", "N"),
    "set": option(list[str] | None, "Any setting of a scenario file, as in --set decimal=comma.", "KEY=VALUE"),
}


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the scenario's flags. It gets those that were used as one dict, `settings`."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: value for name in _SETTINGS if (value := arguments.pop(name)) is not None}
        from lrpsim.jobs.own_code import policy_named

        settings = _assignments(given.pop("set", [])) | given
        if "policy" in settings:
            settings["policy"] = policy_named(settings["policy"], Path())
        command(settings=settings, **arguments)

    declared = [
        parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != "settings"
    ]
    shared = [
        inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=a) for n, a in _SETTINGS.items()
    ]
    run.__signature__ = inspect.Signature([*declared, *shared])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*declared, *shared)}
    return run


def _assignments(texts: list[str]) -> dict[str, Any]:
    """A value is read as TOML where it is that, and otherwise as text."""
    import tomllib

    from scenarios.errors import InputError
    from scenarios.files.settings import nested

    settings = {}
    for text in texts:
        key, mark, value = text.partition("=")
        if not mark:
            raise InputError(f"--set needs KEY=VALUE, not {text!r}")
        try:
            parsed = tomllib.loads(f"value = {value}")["value"]
        except ValueError:
            parsed = value
        is_users_word = key.strip().replace("-", "_").startswith(("column_units.", "vehicle_types."))
        settings[key.strip().replace("-", "_", key.partition(".")[0].count("-") if is_users_word else -1)] = parsed
    return nested(settings)
