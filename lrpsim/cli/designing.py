"""The commands that lead from tables to a design."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import lrpsim
from lrpsim.cli.flags import Overwrite, check_details, check_overwrite, refuse_search_settings
from lrpsim.cli.options import (
    Attribution,
    Backdrop,
    DesignFile,
    Details,
    ForceClosed,
    ForceOpen,
    Input,
    Json,
    Replications,
    RiskLevel,
    Settings,
    Tiles,
    Workers,
    with_settings,
)
from lrpsim.cli.session import BAD_INPUT, findings_left_to_the_result, guarded, output, progress_bar, say
from lrpsim.views.commands import command_line
from scenarios.errors import refuse


@guarded
@with_settings
def solve(
    context: typer.Context,
    source: Input,
    *,
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Search with this method: ils (the default), paper, exact, or your own as module:function.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="S", help="Search for this many seconds. The default depends on the problem's size."),
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Search for this many iterations, so that the result repeats.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the design, the routes, a map and a report to this folder.")
    ] = None,
    overwrite: Overwrite = False,
    start: Annotated[str | None, Option(metavar="DESIGN", help="Start the search from this design.")] = None,
    assign: Annotated[
        str | None,
        Option(metavar="TABLE", help="Serve each customer from the depot that this table gives, and plan the routes."),
    ] = None,
    force_open: ForceOpen = None,
    force_closed: ForceClosed = None,
    safety_stock: Annotated[
        float | None,
        Option(metavar="SHARE", help="Keep this share of each vehicle's capacity free in the plan, such as 0.1."),
    ] = None,
    risk_weight: Annotated[
        float | None,
        Option(
            metavar="W",
            help="Give this weight, from 0 to 1, to the cost of the worst days (CVaR). The average cost gets the rest.",
        ),
    ] = None,
    risk_level: RiskLevel = None,
    bound: Annotated[bool, Option("--bound", help="Also prove how much a better design could save at most.")] = False,
    bound_time: Annotated[
        float | None, Option(metavar="S", help="Do what --bound does, for this many seconds.")
    ] = None,
    backdrop: Backdrop = None,
    tiles: Tiles = None,
    attribution: Attribution = None,
    replications: Replications = None,
    workers: Workers = None,
    details: Details = False,
    json: Json = False,
    settings: Settings,
) -> None:
    """Choose the depots and routes that cost least on average.

    The command prints the design, its cost per day and its service. With --out it also writes a run folder with the
    routes, a map and a report. Other commands take that folder in place of INPUT and DESIGN.
    Ctrl-C stops the search early, and keeps the best design so far.
    """
    from lrpsim.cli.arguments import basemap_for, forced_depots
    from lrpsim.cli.next_steps import after_solving
    from lrpsim.jobs.run_folder import run_folder
    from lrpsim.output.inputs import input_files
    from lrpsim.views.formatting import money
    from optimizer.problem.workers import first_interrupt

    check_overwrite(overwrite, out)
    check_details(details, json)
    given = forced_depots(force_open, force_closed) | ({} if safety_stock is None else {"safety_stock": safety_stock})
    scenario = lrpsim.load(source, **settings | given)
    start_design = None if start is None else lrpsim.load_design(start, scenario, complete=True)
    basemap = basemap_for("--out", out, backdrop, tiles, attribution)
    basemap.check(scenario.instance)
    if out is not None:
        run_folder(out, input_files(scenario, source, start, assign, backdrop), overwrite).check()
    with progress_bar() as update, findings_left_to_the_result(json):
        solution = lrpsim.solve(
            scenario,
            method=method,
            time_limit=time_limit,
            iterations=iterations,
            start=start_design,
            assign=assign,
            replications=replications,
            workers=workers,
            progress=lambda p: update(p.stage + ("" if p.best is None else f", best {money(p.best)}"), p.done),
            bound=bound_time or bound,
            resume_in=out,
            risk_weight=risk_weight,
            risk_level=risk_level,
        )
    saved_in = None
    try:
        if out is not None:
            with first_interrupt(lambda: say("The result is being saved. Press Ctrl-C again to stop without it.")):
                solution.save(out, basemap, overwrite=overwrite)
            saved_in = out
    finally:  # a long search is not lost to a full disk
        output(solution.details() if details else solution, json, after_solving(context, solution, saved_in))


@guarded
@with_settings
def bound(
    source: Input,
    design: DesignFile = None,
    *,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Work on the proof for this many seconds. The default is 10 to 60.")
    ] = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Prove a lower bound on the cost of any design.

    The bound is for the planned cost, before refills and penalties. With a design, the command also says how much
    a better plan could save at most.
    """
    from lrpsim.cli.arguments import scenario_and_design

    if design is None and not Path(source).is_dir():
        refuse_search_settings(settings)
        scenario = lrpsim.load(source, **settings)
        given = None
    else:
        scenario, given = scenario_and_design(source, design, settings)
    with progress_bar() as update:
        result = lrpsim.bound(scenario, given, time_limit=time_limit, progress=lambda p: update(p.stage, p.done))
    output(result, json)


@guarded
@with_settings
def check(
    source: Input,
    *,
    write_scenario: Annotated[
        Path | None,
        Option(metavar="FILE.toml", help="Write a scenario file that lists each open question."),
    ] = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Show how lrpsim understands your data, and what is wrong or unclear.

    Nothing is solved. Run this whenever you have changed your tables.
    """
    if write_scenario is not None:
        from scenarios.files.scenario_draft import write_draft

        unsettled = write_draft(source, settings, write_scenario)
        step = f"Answer the questions in {write_scenario}, and then" if unsettled else "After changing it,"
        say(f"Wrote {write_scenario}. {step} run: {command_line('check', write_scenario)}")
    result = lrpsim.check(source, **settings)
    if result.scenario is None:
        if json or result.tables:
            output(result, json)
        refuse(result.diagnostics)
    output(result, json)
    if result.obstacles:
        say(f"error: {result.obstacles[0]}")
        raise typer.Exit(BAD_INPUT)


@guarded
def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Write the files to this folder.")] = Path(),
    example: Annotated[
        str, Option(metavar="NAME", help="Write this example: starter, riverside or operations.")
    ] = "starter",
    workbook: Annotated[
        bool, Option("--workbook", help="Write the tables as the sheets of one Excel workbook.")
    ] = False,
    overwrite: Overwrite = False,
) -> None:
    """Write a scenario file and sample tables to start from.

    The sample data is synthetic. Replace it with your own.
    """
    print(*lrpsim.init(folder, example, workbook=workbook, overwrite=overwrite), sep="\n")
    say("These files hold synthetic data. Try them as they are, or put in your own data. Then run:")
    say(f"  {command_line('check', folder / 'scenario.toml')}")
