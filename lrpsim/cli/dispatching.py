"""The commands for routes that are planned each morning."""

from pathlib import Path
from typing import Annotated

from typer import Option

import lrpsim
from lrpsim.cli.options import DesignFile, Input, Json, Replications, Settings, Workers, with_settings
from lrpsim.cli.session import guarded, output, progress_bar, say

_OF_A_RUN = ("routes", "design", "deterministic", "scenario", "summary")


@guarded
@with_settings
def fixed_or_daily(
    source: Input,
    *,
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds of search, for each of the two.")] = None,
    iterations: Annotated[int | None, Option(metavar="N", help="A fixed amount of search, for each.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write both run folders and a page here.")] = None,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Say what planning routes each morning saves, and whether it calls for other depots."""
    from lrpsim.jobs.run_folder import check_run_folder

    scenario = lrpsim.load(source, **settings)
    for folder in (out / "fixed", out / "daily") if out else ():
        check_run_folder(folder)
    with progress_bar() as update:
        result = lrpsim.fixed_or_daily(
            scenario,
            time_limit=time_limit,
            iterations=iterations,
            replications=replications,
            workers=workers,
            progress=lambda step: update(step.stage, step.done),
        )
    output(result, json)
    if out is not None:
        result.save(out)
        say(f"Saved in {out}. Open {out / 'comparison.html'}")


@guarded
@with_settings
def plan(
    source: Input,
    design: DesignFile = None,
    *,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The day, if the orders have several.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the routes as .csv, .json or .geojson.")] = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Plan one day's routes from a design's depots, for the orders that --orders names."""
    from lrpsim.cli.arguments import scenario_and_design
    from scenarios.files.settings import READ_KEYS

    if (orders := settings.pop("orders", None)) is None:
        raise lrpsim.InputError("the day's orders are missing: give a table of customer and quantity with --orders")
    if out is not None and out.exists() and (Path(orders).exists() and out.samefile(orders)):
        raise lrpsim.InputError(f"--out would replace the orders in {orders}")
    if out is not None and out.exists() and (out.parent / "scenario.json").exists() and out.stem in _OF_A_RUN:
        raise lrpsim.InputError(f"--out would replace {out}, which belongs to a run folder; choose another name")
    reading = {key: value for key, value in settings.items() if key in READ_KEYS}
    scenario, network = scenario_and_design(source, design, settings | {"routes": "daily"})
    result = lrpsim.plan(scenario, network, orders, date=date, **reading)
    if out is not None:
        result.save(out)
    output(result, json)
    say(f"Wrote {out}" if out else "For a table of stops, add --out FILE.csv.")
