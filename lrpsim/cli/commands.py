"""The commands and their own flags."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import lrpsim
from lrpsim.cli.options import (
    Attribution,
    Backdrop,
    CostsFile,
    DesignFile,
    Input,
    Json,
    Replications,
    Scheduler,
    Tiles,
    TraceFile,
    Workers,
    with_settings,
)
from lrpsim.cli.session import BAD_INPUT, guarded, output, progress_bar, say

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)

Settings = dict[str, Any]
RiskLevel = Annotated[float | None, Option(metavar="L", help="CVaR is the mean of days beyond this quantile (0.95).")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"lrpsim {lrpsim.__version__}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[bool, Option("--version", callback=_print_version, is_eager=True, help="Print it.")] = False,
) -> None:
    """Design, simulate and replay location-routing networks under uncertain demand.

    Try: lrpsim solve example:riverside --out run
    """


@app.command()
@guarded
@with_settings
def solve(
    source: Input,
    *,
    method: Annotated[
        str | None, Option(metavar="NAME", help="ils (default), paper, exact or module:function.")
    ] = None,
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds of search (default: by size).")] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="A fixed amount of search, for results that repeat.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the design, the report and the rest here.")] = None,
    start: Annotated[str | None, Option(metavar="DESIGN", help="Start from this design.")] = None,
    force_open: Annotated[list[str] | None, Option(metavar="IDS", help="Depots that must be open.")] = None,
    force_closed: Annotated[list[str] | None, Option(metavar="IDS", help="Depots that must stay closed.")] = None,
    safety_stock: Annotated[
        float | None, Option(metavar="SHARE", help="Leave this share of each vehicle unplanned.")
    ] = None,
    risk_weight: Annotated[float | None, Option(metavar="W", help="Minimise (1 - W) × mean + W × CVaR.")] = None,
    risk_level: RiskLevel = None,
    backdrop: Backdrop = None,
    tiles: Tiles = None,
    attribution: Attribution = None,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Design a network and report what it costs."""
    from lrpsim.cli.arguments import basemap_for, listed, read_design
    from lrpsim.views.formatting import money
    from optimizer.workers import first_interrupt

    own = {
        "force_open": listed(force_open) or None,
        "force_closed": listed(force_closed) or None,
        "safety_stock": safety_stock,
    }
    scenario = lrpsim.load(source, **settings | {key: value for key, value in own.items() if value is not None})
    first = None if start is None else read_design(start, scenario, settings, complete=True)
    (basemap := basemap_for("--out", out, backdrop, tiles, attribution)).check(scenario.instance)
    if out is not None:
        from lrpsim.jobs.run_folder import check_run_folder

        check_run_folder(out)
    with progress_bar() as update:
        solution = lrpsim.solve(
            scenario,
            method=method,
            time_limit=time_limit,
            iterations=iterations,
            start=first,
            replications=replications,
            workers=workers,
            progress=lambda p: update(p.stage + ("" if p.best is None else f", best {money(p.best)}"), p.done),
            risk_weight=risk_weight,
            risk_level=risk_level,
        )
    try:
        if out is not None:
            with first_interrupt(lambda: say("Saving. Another Ctrl-C gives that up.")):
                solution.save(out, basemap)
    finally:  # a long search is not lost to a full disk
        output(solution, json)
    if out is not None:
        report = f"Open {out / 'report.html'}, or run" if (out / "report.html").exists() else "Run"
        say(f"Saved in {out}. {report}: lrpsim replay {out} --replication worst")


@app.command()
@guarded
@with_settings
def simulate(
    source: Input,
    design: DesignFile = None,
    *,
    replications: Replications = None,
    engine: Annotated[str, Option(metavar="NAME", help="auto, simpy or compiled.")] = "auto",
    precision: Annotated[float | None, Option(metavar="E", help="Run until the total is known to ± E (95%).")] = None,
    risk_level: RiskLevel = None,
    costs: CostsFile = None,
    trace: TraceFile = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Run a design for many days, or add up a saved trace."""
    from des.results.traces import is_trace
    from lrpsim.cli.arguments import scenario_and_design

    level = 0.95 if risk_level is None else risk_level
    if design is None and is_trace(Path(source)):
        if settings or trace or replications or precision:
            raise lrpsim.InputError(f"{source} is a saved trace, which is only added up: settings cannot change it")
        result = lrpsim.read_trace(source).simulation(level)
    else:
        result = lrpsim.simulate(
            *scenario_and_design(source, design, settings),
            replications,
            engine=engine,
            precision=precision,
            risk_level=level,
            trace=trace,
            workers=workers,
            scheduler=scheduler,
        )
    if costs is not None:
        result.write_costs(costs)
    output(result, json)


@app.command()
@guarded
@with_settings
def replay(
    source: Input,
    design: DesignFile = None,
    *,
    replication: Annotated[str | None, Option(metavar="K", help="A number (default 0), worst, median or p95.")] = None,
    replications: Replications = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="A recorded day of the order history.")] = None,
    vehicle: Annotated[int | None, Option(metavar="N", help="Show only this vehicle.")] = None,
    from_trace: Annotated[Path | None, Option(metavar="FILE", help="Take the events from a saved trace.")] = None,
    trace: TraceFile = None,
    html: Annotated[Path | None, Option(metavar="FILE", help="Write a page that plays the day.")] = None,
    backdrop: Backdrop = None,
    tiles: Tiles = None,
    attribution: Attribution = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Step through one day. INPUT may also be a saved trace."""
    from des.results.traces import check_trace_path, is_trace
    from lrpsim.cli import stepper
    from lrpsim.cli.arguments import basemap_for, scenario_and_design
    from lrpsim.jobs.replay import SHOWCASE, replays

    if trace is not None:
        check_trace_path(trace)
    if date is not None and (replication is not None or from_trace is not None):
        raise lrpsim.InputError("--date contradicts --replication and --from-trace: each chooses the day")
    shown, basemap = None, basemap_for("--html", html, backdrop, tiles, attribution)
    if design is None and is_trace(Path(source)):
        day = lrpsim.read_trace(source).replay(replication)
    elif from_trace is not None:
        day = lrpsim.read_trace(from_trace).replay(replication, *scenario_and_design(source, design, settings))
    else:
        scenario, plan = scenario_and_design(source, design, settings, recorded=date is not None)
        day = lrpsim.replay(scenario, plan, replication or 0, replications=replications, date=date, workers=workers)
        if html is not None and replication is None and date is None:
            shown = replays(scenario, plan, SHOWCASE, replications, workers)
    if html is not None:
        first, *others = shown or [day]
        first.write_html(html, *others, basemap=basemap)
        say(f"Wrote {html}")
    if trace is not None:
        day.write_trace(trace)
    day = day.filter(vehicle)
    if json:
        output(day, json)
    elif sys.stdin.isatty() and sys.stdout.isatty() and html is None and trace is None:
        print(stepper.heading(day))
        stepper.step_through(day)
    elif html is None:
        print(stepper.heading(day), *(stepper.line(event, day.clock) for event in day), sep="\n")
    else:
        print(*map(stepper.heading, shown or [day]), sep="\n")


@app.command()
@guarded
@with_settings
def compare(
    source: Input,
    designs: Annotated[list[str] | None, Argument(metavar="DESIGN...", help="The designs to compare.")] = None,
    *,
    policies: Annotated[
        list[str] | None, Option(metavar="NAMES", help="Policies to compare, as paper,optimal.")
    ] = None,
    html: Annotated[Path | None, Option(metavar="FILE", help="Write a page that shows two side by side.")] = None,
    backdrop: Backdrop = None,
    tiles: Tiles = None,
    attribution: Attribution = None,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Run designs or policies on the same days, and say which is better."""
    from lrpsim.cli.arguments import basemap_for, listed, scenario_and_designs
    from lrpsim.jobs.own_code import policy_named

    scenario, entries = scenario_and_designs(source, designs or [], settings, runners_up=not policies)
    basemap = basemap_for("--html", html, backdrop, tiles, attribution)
    named = [policy_named(name, Path()) for name in listed(policies)]
    result = lrpsim.compare(scenario, entries, policies=named, replications=replications, workers=workers)
    output(result, json)
    if html is not None:
        result.write_html(html, basemap)
        say(f"Wrote {html}")


@app.command()
@guarded
@with_settings
def stress(
    source: Input,
    designs: Annotated[
        list[str] | None, Argument(metavar="DESIGN [RIVAL...]", help="The design, then any rivals.")
    ] = None,
    *,
    budget: Annotated[float | None, Option(metavar="COST", help="The highest acceptable mean (default: +10%).")] = None,
    max_failure: Annotated[
        float | None, Option(metavar="SHARE", help="The highest acceptable share of failing days.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the table and the plots here.")] = None,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Find where a design stops being acceptable if the assumptions are wrong."""
    from lrpsim.cli.arguments import scenario_and_designs

    scenario, rivals = scenario_and_designs(source, designs or [], settings, runners_up=True)
    design = rivals.pop(next(iter(rivals)))
    with progress_bar() as update:
        result = lrpsim.stress(
            scenario,
            design,
            rivals,
            budget=budget,
            max_failure=max_failure,
            replications=replications,
            workers=workers,
            progress=lambda done, total: update("sweeping", done / total),
        )
    output(result, json)
    if out is not None:
        result.save(out)
    say(f"Saved in {out}. Open {out / 'stress.html'}" if out else "For plots, add --out DIR.")


@app.command()
@guarded
@with_settings
def threshold(
    source: Input,
    design: DesignFile = None,
    *,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Find the fuzzy threshold at which a design costs least."""
    from lrpsim.cli.arguments import scenario_and_design

    scenario, plan = scenario_and_design(source, design, settings)
    output(lrpsim.best_threshold(scenario, plan, replications=replications, workers=workers), json)


@app.command()
@guarded
@with_settings
def backtest(
    source: Input,
    design: DesignFile = None,
    *,
    costs: CostsFile = None,
    trace: TraceFile = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Run a design on the recorded days of the order history."""
    from lrpsim.cli.arguments import scenario_and_design

    result = lrpsim.backtest(*scenario_and_design(source, design, settings, recorded=True), trace=trace)
    if costs is not None:
        result.write_costs(costs)
    output(result, json)


@app.command()
@guarded
def study(
    file: Annotated[Path, Argument(metavar="STUDY.toml", help="The inputs, seeds and grid of settings.")],
    *,
    out: Annotated[Path, Option(metavar="DIR", help="Where the results go. Finished runs there are kept.")],
    inputs: Annotated[Path | None, Option(metavar="DIR", help="Look for the inputs here, not beside the file.")] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    json: Json = False,
) -> None:
    """Run a grid of inputs, settings, methods and seeds. Exits with 1 if a run failed."""
    with progress_bar() as update:
        result = lrpsim.study(
            file,
            out,
            inputs=inputs,
            workers=workers,
            scheduler=scheduler,
            progress=lambda done, total: update(f"{done} of {total} runs", done / total if total else 1),
        )
    output(result, json)
    say(f"Saved in {out}. Open {out / 'report.html'}")
    if result.failed:
        say(f"error: {len(result.failed)} of {len(result.rows)} runs failed; the first: {result.failed[0]['error']}")
        raise typer.Exit(1)


@app.command()
@guarded
@with_settings
def check(source: Input, *, json: Json = False, settings: Settings) -> None:
    """Show how the input was understood, without solving."""
    result = lrpsim.check(lrpsim.load(source, **settings))
    output(result, json)
    if result.obstacles:
        say(f"error: {result.obstacles[0]}")
        raise typer.Exit(BAD_INPUT)


@app.command()
@guarded
def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write the files.")] = Path(),
    example: Annotated[str, Option(metavar="NAME", help="starter, riverside or operations.")] = "starter",
) -> None:
    """Write a commented scenario file with sample tables."""
    print(*lrpsim.init(folder, example), sep="\n")
    say(f"The data is synthetic. Put in your own, then run: lrpsim check {folder / 'scenario.toml'}")
