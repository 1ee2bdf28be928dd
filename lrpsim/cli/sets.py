"""The commands that do a set of runs."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import lrpsim
from lrpsim.cli.flags import Overwrite, check_overwrite
from lrpsim.cli.options import (
    ForceClosed,
    ForceOpen,
    Input,
    Json,
    Replications,
    Scheduler,
    Settings,
    Workers,
    with_settings,
)
from lrpsim.cli.session import (
    BAD_INPUT,
    findings_left_to_the_result,
    guarded,
    output,
    progress_bar,
    say,
    say_where_saved,
)


@guarded
@with_settings
def curve(
    source: Input,
    *,
    within: Annotated[
        str | None,
        Option(
            metavar="D,D,...",
            help="Report the share of demand within these distances of its depot. The default is three round ones.",
        ),
    ] = None,
    force_open: ForceOpen = None,
    force_closed: ForceClosed = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Take this many seconds in all, with the simulations and the reports.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Give each search this many iterations, so the result repeats.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write a report and the run folders here. Work that it has is not repeated."),
    ] = None,
    overwrite: Overwrite = False,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Find the best network for each number of depots.

    The command says what each number costs, how well it serves the customers, and which numbers cannot be told apart
    from the best. It shows up to 8 numbers around the best one. For another range, use --set min_depots=N and
    --set max_depots=N. With --out, an interrupted command continues where it stopped.
    """
    from lrpsim.cli.arguments import forced_depots

    check_overwrite(overwrite, out)
    distances = None if within is None else _distances(within)
    scenario = lrpsim.load(source, **settings | forced_depots(force_open, force_closed))
    with progress_bar() as update, findings_left_to_the_result(json):
        result = lrpsim.curve(
            scenario,
            out,
            within=distances,
            time_limit=time_limit,
            iterations=iterations,
            replications=replications,
            workers=workers,
            progress=lambda step: update(step.stage, step.done),
            overwrite=overwrite,
        )
    output(result, json)
    if out is not None:
        say_where_saved(out)
    elif not json:
        say("For a report with maps, and a run folder for each number of depots, add --out DIR.")


def _distances(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise lrpsim.InputError(
            f"--within needs numbers with commas between them, but it was given {text!r}. Write the distances in the "
            "scenario's unit, as in --within 25,50,100."
        ) from None


@guarded
@with_settings
def scenarios(
    file: Annotated[Path, Argument(metavar="FILE.toml", help="This file names a base and its scenarios.")],
    *,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Share this many seconds among all runs of the command.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Search for this many iterations in each run, so the result repeats.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write a report and the run folders here. Runs that it has are not repeated."),
    ] = None,
    overwrite: Overwrite = False,
    no_regret: Annotated[
        bool, Option("--no-regret", help="Do not price each scenario's network under the other scenarios.")
    ] = False,
    replications: Replications = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Compare named scenarios with the first one.

    Each scenario is solved, or simulated with the design that it names. The command says what each costs against
    the first, and which depots differ. It also finds the network that does best if another scenario comes true.
    Flags for settings change the base. With --out, an interrupted command continues where it stopped.
    """
    from scenarios.files.settings import check_names

    check_overwrite(overwrite, out)
    check_names(settings)  # or --set could repeat one of the arguments below
    with progress_bar() as update, findings_left_to_the_result(json):
        result = lrpsim.scenarios(
            file,
            out,
            time_limit=time_limit,
            iterations=iterations,
            replications=replications,
            regret=not no_regret,
            workers=workers,
            scheduler=scheduler,
            progress=lambda step: update(step.stage, step.done),
            overwrite=overwrite,
            **settings,
        )
    output(result, json)
    if out is not None:
        say_where_saved(out)
    elif not json:
        say("For a report and a run folder for each scenario, add --out DIR.")
    for failed in result.failed:
        say(f"error: The scenario {failed.name!r} has no result. {failed.error}")
    if result.failed:
        raise typer.Exit(BAD_INPUT)


@guarded
def study(
    file: Annotated[
        Path, Argument(metavar="STUDY.toml", help="This file lists the study's inputs, seeds and settings.")
    ],
    *,
    out: Annotated[
        Path, Option(metavar="DIR", help="Write the results to this folder. Runs that it already has are not repeated.")
    ],
    overwrite: Overwrite = False,
    inputs: Annotated[
        Path | None, Option(metavar="DIR", help="Look for the inputs in this folder, and not beside the study's file.")
    ] = None,
    roads: Annotated[
        str | None, Option(metavar="URL", help="Get road distances for all runs from the OSRM server at this address.")
    ] = None,
    compare: Annotated[
        str | None,
        Option(metavar="KEY", help="Print the comparison along this key of the grid, and not along the methods."),
    ] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    json: Json = False,
) -> None:
    """Solve every combination of inputs, settings, methods and seeds.

    A study that was interrupted continues where it stopped. The exit code is 1 if any run failed.
    """
    with progress_bar() as update:
        result = lrpsim.study(
            file,
            out,
            inputs=inputs,
            roads=roads,
            compare=compare,
            overwrite=overwrite,
            workers=workers,
            scheduler=scheduler,
            progress=lambda done, total: update(f"{done} of {total} runs", done / total if total else 1),
        )
    output(result, json)
    say_where_saved(out)
    if result.failed:
        say(
            f"error: {len(result.failed)} of {len(result.rows)} runs failed. "
            f"The first error was: {result.failed[0]['error']}"
        )
        raise typer.Exit(1)
