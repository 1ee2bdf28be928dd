"""The commands that drive one design through its days."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from typer import Context, Option

import lrpsim
from lrpsim.cli.flags import check_details, refuse_flags, refuse_settings
from lrpsim.cli.options import (
    Attribution,
    Backdrop,
    CostsFile,
    DesignFile,
    Details,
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
from lrpsim.cli.session import findings_left_to_the_result, guarded, output, progress_bar, say
from scenarios.errors import check_range


@guarded
@with_settings
def simulate(
    context: Context,
    source: Input,
    design: DesignFile = None,
    *,
    replications: Replications = None,
    engine: Annotated[
        str | None, Option(metavar="NAME", help="Simulate with this engine: auto (the default), simpy or compiled.")
    ] = None,
    precision: Annotated[
        float | None, Option(metavar="E", help="Add days until the 95% interval of the average cost is within ± E.")
    ] = None,
    risk_level: RiskLevel = None,
    exceeds: Annotated[
        float | None, Option(metavar="COST", help="Find out how often a day costs more than this, and why.")
    ] = None,
    quantile: Annotated[
        list[float] | None,
        Option(
            metavar="Q",
            help="Show the cost that this share of days stays within, such as 0.999. You can repeat this flag.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="S", help="Add days for --exceeds and --quantile for at most this long. The default is 60."),
    ] = None,
    costs: CostsFile = None,
    trace: TraceFile = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    details: Details = False,
    json: Json = False,
    settings: Settings,
) -> None:
    """Simulate many days, to see what a design costs and how well it serves.

    Change a setting to test the same design in other conditions. INPUT may also be a saved trace, whose days are
    then added up.
    """
    from des.results.traces import is_trace
    from lrpsim.cli.arguments import scenario_and_design
    from lrpsim.cli.next_steps import after_simulating
    from lrpsim.output.files import COST_TABLE, TRACE, check_outputs
    from lrpsim.output.inputs import input_files

    check_details(details, json)
    level = 0.95 if risk_level is None else risk_level
    if design is None and is_trace(Path(source)):
        reason = f"{source} is a saved trace, whose days are only added up"
        refuse_flags(reason, replications=replications, engine=engine, precision=precision)
        refuse_flags(reason, trace=trace, scheduler=scheduler)
        refuse_flags(reason, exceeds=exceeds, quantile=quantile or None, time_limit=time_limit)
        refuse_settings(reason, settings)
        check_outputs(input_files(source), (costs, COST_TABLE))
        result = lrpsim.read_trace(source).simulation(level)
    else:
        scenario, loaded = scenario_and_design(source, design, settings)
        check_outputs(input_files(scenario, source, design), (costs, COST_TABLE), (trace, TRACE))
        bar = progress_bar() if exceeds is not None or quantile else nullcontext(lambda *_: None)
        with findings_left_to_the_result(json), bar as update:
            result = lrpsim.simulate(
                scenario,
                loaded,
                replications,
                engine="auto" if engine is None else engine,
                precision=precision,
                risk_level=level,
                exceeds=exceeds,
                quantile=quantile,
                time_limit=time_limit,
                trace=trace,
                workers=workers,
                scheduler=scheduler,
                progress=lambda done: update("looking for rare days", done),
            )
    if costs is not None:
        result.write_costs(costs)
    output(result.details() if details else result, json, after_simulating(context, result))


@guarded
@with_settings
def replay(
    source: Input,
    design: DesignFile = None,
    *,
    replication: Annotated[
        str | None,
        Option(
            metavar="K",
            help="Choose the day by its number, or as worst, median, best or p95. The default is 0.",
        ),
    ] = None,
    replications: Replications = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="Replay this recorded day or scenario.")] = None,
    vehicle: Annotated[int | None, Option(metavar="N", help="Show only the vehicle with this number.")] = None,
    what_if: Annotated[
        list[str] | None,
        Option(
            metavar="CHANGE", help="Run the day again with this change, such as demand.C7=30. You can repeat this flag."
        ),
    ] = None,
    weigh: Annotated[
        str | None,
        Option(metavar="CUSTOMER", help="Compare refilling with driving on, at the decision before this customer."),
    ] = None,
    from_trace: Annotated[
        Path | None, Option(metavar="FILE", help="Take the day's events from this saved trace.")
    ] = None,
    trace: TraceFile = None,
    html: Annotated[Path | None, Option(metavar="FILE", help="Write a web page that plays the day on a map.")] = None,
    backdrop: Backdrop = None,
    tiles: Tiles = None,
    attribution: Attribution = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Watch one day event by event, in the terminal or on a web page.

    You can also change something about the day, and see what would have happened. INPUT may also be a saved trace.
    """
    from des.results.traces import is_trace
    from lrpsim.cli import stepper
    from lrpsim.cli.arguments import basemap_for, scenario_and_design
    from lrpsim.jobs.day_choice import SHOWCASE
    from lrpsim.jobs.replay import replays
    from lrpsim.output.files import PAGE, TRACE, check_outputs
    from lrpsim.output.inputs import input_files
    from lrpsim.views.units import showing_in, units_of

    if date is not None:
        reason = "--date already chooses the day"
        refuse_flags(reason, replication=replication, replications=replications, from_trace=from_trace)
    if weigh is not None:
        refuse_flags("--weigh shows one decision, and no events", vehicle=vehicle)
    basemap = basemap_for("--html", html, backdrop, tiles, attribution)
    outputs = (html, PAGE), (trace, TRACE)
    showcase = None
    if design is None and is_trace(Path(source)):
        reason = f"{source} is a saved trace, whose days are only read"
        refuse_flags(reason, replications=replications, date=date, from_trace=from_trace)
        refuse_settings(reason, settings)
        check_outputs(input_files(source, backdrop), *outputs)
        day = lrpsim.read_trace(source).replay(replication)
    else:
        scenario, loaded = scenario_and_design(source, design, settings, recorded=date is not None)
        check_outputs(input_files(scenario, source, design, from_trace, backdrop), *outputs)
        if not (scenario.is_daily or what_if or date):  # these can add vehicles
            check_range("vehicle", vehicle, 1, len(loaded.routes))
        if from_trace is not None:
            refuse_flags("the day is chosen among those of the trace", replications=replications)
            day = lrpsim.read_trace(from_trace).replay(replication, scenario, loaded)
        elif html is not None and replication is None and date is None and not what_if and weigh is None:
            showcase = replays(scenario, loaded, SHOWCASE, replications, workers)
            day = lrpsim.replay(scenario, loaded)
        else:
            day = lrpsim.replay(scenario, loaded, replication, replications=replications, date=date, workers=workers)
    day = day.what_if(*what_if) if what_if else day
    weighed = None if weigh is None else day.weigh(weigh)
    day = day.filter(vehicle)
    if html is not None:
        first, *others = showcase or [day]
        first.filter(vehicle).write_html(html, *others, basemap=basemap, weighed=weighed)
        say(f"Open {html} to watch the day.")
    if trace is not None:
        day.write_trace(trace)
    with showing_in(units_of(day.scenario)):
        if weighed is not None:
            output(weighed, json)
        elif json:
            output(day, json)
        elif sys.stdin.isatty() and sys.stdout.isatty() and html is None and trace is None:
            stepper.introduce(day)
            stepper.step_through(day)
        elif html is None:
            stepper.introduce(day)
            print(*(stepper.line(event, day) for event in day), sep="\n")
        elif what_if:
            stepper.introduce(day)
        else:
            print(*map(stepper.heading, showcase or [day]), sep="\n")


@guarded
@with_settings
def backtest(
    context: Context,
    source: Input,
    design: DesignFile = None,
    *,
    actuals: Annotated[
        str | None, Option(metavar="TABLE", help="Compare with the real cost, distance and working time in this table.")
    ] = None,
    cost_kinds: Annotated[
        list[str] | None,
        Option(
            metavar="KINDS",
            help="Say which costs the actuals cover. The default is all that are paid: "
            "opening,vehicles,routing,failure,shipping,time,overtime.",
        ),
    ] = None,
    costs: CostsFile = None,
    trace: TraceFile = None,
    workers: Workers = None,
    details: Details = False,
    json: Json = False,
    settings: Settings,
) -> None:
    """See what a design would have cost on the days of your order history.

    The command also says whether those days agree with the forecast. For a fair test, give orders that the design
    was not chosen for. DESIGN can also be a table of stops with dates. Each day is then driven on its own routes.
    """
    from lrpsim.cli.arguments import backtest_inputs, listed
    from lrpsim.cli.next_steps import after_backtesting
    from lrpsim.output.files import COST_TABLE, TRACE, check_outputs
    from lrpsim.output.inputs import input_files

    check_details(details, json)
    scenario, loaded, spent = backtest_inputs(source, design, actuals, settings)
    check_outputs(input_files(scenario, source, design, actuals), (costs, COST_TABLE), (trace, TRACE))
    kinds = None if cost_kinds is None else listed(cost_kinds)
    with findings_left_to_the_result(json):
        result = lrpsim.backtest(scenario, loaded, actuals=spent, cost_kinds=kinds, trace=trace, workers=workers)
    if costs is not None:
        result.write_costs(costs)
    output(result.details() if details else result, json, after_backtesting(context, result))
