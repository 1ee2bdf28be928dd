"""The commands for routes that are planned each morning."""

from pathlib import Path
from typing import Annotated

from typer import Option

import lrpsim
from lrpsim.cli.flags import Overwrite, check_overwrite, refuse_settings
from lrpsim.cli.options import DesignFile, Input, Json, Replications, Scheduler, Settings, Workers, with_settings
from lrpsim.cli.session import findings_left_to_the_result, guarded, output, progress_bar, say


@guarded
@with_settings
def fixed_or_daily(
    source: Input,
    *,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Search for this many seconds for each design.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Search for this many iterations for each design, so the result repeats.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="Write both runs and a page here. A run that it has is not repeated.",
        ),
    ] = None,
    overwrite: Overwrite = False,
    replications: Replications = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Find out what it saves to plan new routes each morning.

    The command designs one network for fixed routes and one for daily routes, and compares them on the same
    simulated days. It also says whether daily routes need other depots.
    """
    check_overwrite(overwrite, out)
    if "routes" in settings:
        refuse_settings("both fixed and daily routes are tried", {"routes": None})
    scenario = lrpsim.load(source, **settings)
    with progress_bar() as update, findings_left_to_the_result(json):
        result = lrpsim.fixed_or_daily(
            scenario,
            out,
            overwrite=overwrite,
            scheduler=scheduler,
            time_limit=time_limit,
            iterations=iterations,
            replications=replications,
            workers=workers,
            progress=lambda step: update(step.stage, step.done),
        )
    output(result, json)
    if out is not None:
        say(f"The results are saved in {out}. Open {out / 'comparison.html'} to compare the designs.")


@guarded
@with_settings
def plan(
    source: Input,
    design: DesignFile = None,
    *,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="Plan this day, if the orders have several.")] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the routes to this .csv, .json or .geojson file.")
    ] = None,
    sheets: Annotated[
        Path | None, Option(metavar="FILE", help="Write a web page with a sheet to print for each driver.")
    ] = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Plan the routes for one day's orders.

    The routes start from the design's depots. Give the day's orders with --orders, as a table of customer and
    quantity.
    """
    from lrpsim.cli.arguments import scenario_and_design
    from lrpsim.jobs.export import write_planned_sheets
    from lrpsim.jobs.plan import plan_for
    from lrpsim.output.files import DESIGN, PAGE, check_outputs
    from lrpsim.output.inputs import input_files
    from scenarios.files.loading import load_one_day
    from scenarios.files.reading_settings import reading_part
    from scenarios.files.tables.table import watching_tables
    from scenarios.inquiry import inquiry

    orders = settings.pop("orders", None)
    if orders is None:
        raise lrpsim.InputError("The day's orders are missing. Give a table of customer and quantity with --orders.")
    if settings.get("routes", "daily") != "daily":
        refuse_settings("plan always plans the routes for the day's orders", {"routes": None})
    if "growth" in settings:
        refuse_settings("plan takes the day's orders as they are", {"growth": None})
    reading = reading_part(settings)
    with inquiry(), watching_tables():  # so that the questions about all tables come together
        scenario, network = scenario_and_design(source, design, settings | {"routes": "daily"})
        today = load_one_day(scenario, orders, date, reading)
    check_outputs(input_files(scenario, source, design, orders), (out, DESIGN), (sheets, PAGE))
    with findings_left_to_the_result(json):
        result = plan_for(scenario, network, today)
    if out is not None:
        result.save(out)
    if sheets is not None:
        write_planned_sheets(result, sheets, date or Path(orders).name)
        say(f"Open {sheets} to print the drivers' sheets.")
    output(result, json)
    say(f"The routes are saved in {out}." if out else "For a table of stops, add --out FILE.csv.")
