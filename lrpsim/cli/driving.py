"""The commands that drive one design through its days."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import lrpsim
from lrpsim.cli.options import (
    Attribution,
    Backdrop,
    CostsFile,
    DesignFile,
    Input,
    Json,
    Replications,
    RiskLevel,
    Scheduler,
    Settings,
    Tiles,
    TraceFile,
    Workers,
    with_settings,
)
from lrpsim.cli.session import guarded, output, say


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
    what_if: Annotated[
        list[str] | None, Option(metavar="CHANGE", help="Run the day with this changed, such as demand.C7=30.")
    ] = None,
    weigh: Annotated[
        str | None, Option(metavar="CUSTOMER", help="Weigh both choices at the decision before this customer.")
    ] = None,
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
        if html is not None and replication is None and date is None and not what_if:
            shown = replays(scenario, plan, SHOWCASE, replications, workers)
    day = day.what_if(*what_if) if what_if else day
    weighed = None if weigh is None else day.weigh(weigh)
    if html is not None:
        first, *others = shown or [day]
        first.write_html(html, *others, basemap=basemap)
        say(f"Wrote {html}")
    if trace is not None:
        day.write_trace(trace)
    day = day.filter(vehicle)
    if weighed is not None:
        output(weighed, json)
    elif json:
        output(day, json)
    elif sys.stdin.isatty() and sys.stdout.isatty() and html is None and trace is None:
        stepper.introduce(day)
        stepper.step_through(day)
    elif html is None:
        stepper.introduce(day)
        print(*(stepper.line(event, day.clock) for event in day), sep="\n")
    elif what_if:
        stepper.introduce(day)
    else:
        print(*map(stepper.heading, shown or [day]), sep="\n")


@guarded
@with_settings
def backtest(
    source: Input,
    design: DesignFile = None,
    *,
    costs: CostsFile = None,
    trace: TraceFile = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Run a design on the recorded days of the order history."""
    from lrpsim.cli.arguments import scenario_and_design

    result = lrpsim.backtest(
        *scenario_and_design(source, design, settings, recorded=True), trace=trace, workers=workers
    )
    if costs is not None:
        result.write_costs(costs)
    output(result, json)
