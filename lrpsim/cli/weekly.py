"""The command for a whole week."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import lrpsim
from lrpsim.cli.flags import Overwrite, check_overwrite
from lrpsim.cli.options import ForceClosed, ForceOpen, Input, Json, Replications, Settings, Workers, with_settings
from lrpsim.cli.session import findings_left_to_the_result, guarded, output, progress_bar, say, say_where_saved


@guarded
@with_settings
def week(
    source: Input,
    *,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Use this many seconds for the whole command.")
    ] = None,
    iterations: Annotated[
        int | None,
        Option(metavar="N", help="Use this many iterations in each of the many searches, so the result repeats."),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write a report and a run folder for each day here. Finished work is not repeated."),
    ] = None,
    overwrite: Overwrite = False,
    force_open: ForceOpen = None,
    force_closed: ForceClosed = None,
    replications: Replications = None,
    workers: Workers = None,
    json: Json = False,
    settings: Settings,
) -> None:
    """Design one network for a week, with routes for each day.

    The depots, their sizes and the own vehicles are the same on all days. The days come from the customers' column
    delivery_days, with cells such as Mon,Thu, or from the order history. With --out, an interrupted command continues
    where it stopped.
    """
    from lrpsim.cli.arguments import forced_depots

    check_overwrite(overwrite, out)
    scenario = _loaded(source, settings | forced_depots(force_open, force_closed))
    with progress_bar() as update, findings_left_to_the_result(json):
        result = lrpsim.week(
            scenario,
            out,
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
        say("For a report and a run folder for each day, add --out DIR.")


def _loaded(source: Any, settings: dict[str, Any]) -> "lrpsim.Scenario":
    """Load the input. Other commands ask about a column such as `day`, but here it can only mean the delivery days."""
    from scenarios.files.planning.delivery_days import answer_for_a_week
    from scenarios.files.settings import merged

    try:
        return lrpsim.load(source, **settings)
    except lrpsim.InputError as error:
        answer = answer_for_a_week(error)
        if answer is None:
            raise
    return lrpsim.load(source, **merged(settings, answer))
