"""A design's traces: every event of the days that the user chooses."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import lrpsim
from des.results.events import Event
from des.results.traces import check_trace_path
from lrpsim.app.topics.context import Context
from lrpsim.app.topics.exporting.downloads import download_name
from lrpsim.app.topics.replaying import check_day, chosen_day
from lrpsim.jobs.day_choice import SHOWCASE
from lrpsim.views.commands import command_line
from scenarios.errors import InputError
from scenarios.model.recorded_days import recorded_day
from scenarios.model.scenario import Scenario

_MOST_VISITS = 1_000_000  # customers times days, which gives several hundred megabytes of text
_MOST_QUICK_VISITS = 10_000
_MOST_PLANNED_DAYS = 2_000
_EVENTS_PER_VISIT = 3.5


@dataclass(frozen=True)
class TraceWish:
    """`days` is one `day` or `date` as for a replay, the first `count` simulated days, or the whole order history."""

    days: Literal["one", "many", "history"]
    ending: Literal["csv", "jsonl", "parquet", "json"]
    day: str = "0"
    date: str | None = None
    count: int = 1


def describe_trace(context: Context, run: str, wish: TraceWish) -> dict[str, Any]:
    """Say how large a trace is, and where it is if it exists. Raises InputError if it cannot be written."""
    scenario, _ = context.run(run)
    name, command, days = _outline(scenario, wish)
    customers = len(scenario.instance.customers)
    most = max(1, min(_MOST_VISITS // customers, _MOST_PLANNED_DAYS if scenario.is_daily else _MOST_VISITS))
    if not 1 <= days <= most:
        raise InputError(
            f"For this design, the app writes a trace of 1 to {most:,} days, and you asked for {days:,}. "
            "A longer trace takes many minutes, and is too large for most programs. Choose other days."
        )
    file = f"trace-{name}.{wish.ending}"
    check_trace_path(Path(file))
    target = download_name(context, run, file)
    needs_many_days = wish.days == "one" and wish.date is None and wish.day in SHOWCASE
    return {
        "target": target,
        "exists": Path(target).is_file(),
        "events": int(float(f"{days * scenario.ordering.order_chances.sum() * _EVENTS_PER_VISIT:.1g}")),
        "isLong": days * customers > _MOST_QUICK_VISITS or (scenario.is_daily and (days > 1 or needs_many_days)),
        "command": command_line(command[0], run, *command[1:], "--trace", file),
    }


def write_short_trace(context: Context, run: str, wish: TraceWish) -> None:
    if describe_trace(context, run, wish)["isLong"]:
        raise InputError("This trace takes a while, so it must run in the background. Reload the page.")
    _write(context, run, wish, is_reported=False)


def write_long_trace(context: Context, run: str, wish: TraceWish) -> None:
    _write(context, run, wish, is_reported=True)


def _write(context: Context, run: str, wish: TraceWish, is_reported: bool) -> None:
    def report(event: Event) -> None:
        if event.event == "day_end":
            context.report("writing the days", (event.replication + 1) / wish.count)

    found = describe_trace(context, run, wish)
    if found["exists"]:
        return
    scenario, design = context.run(run)
    target = Path(found["target"])
    target.parent.mkdir(parents=True, exist_ok=True)
    if is_reported:
        context.report("writing the days", 0)
    if wish.days == "one":
        chosen_day(scenario, design, wish.day, wish.date).write_trace(target)
    elif wish.days == "many":
        lrpsim.simulate(scenario, design, wish.count, trace=target, observer=report if is_reported else None, workers=1)
    else:
        lrpsim.backtest(scenario, design, trace=target)


def _outline(scenario: Scenario, wish: TraceWish) -> tuple[str, list[object], int]:
    """Return a trace's name, its command with the flags that choose the days, and the number of days."""
    if wish.days == "many":
        return f"{wish.count}-days", ["simulate", "--replications", wish.count], wish.count
    if wish.days == "history":
        if scenario.instance.history is None:
            raise InputError("This design has no order history. Choose simulated days.")
        return "order-history", ["backtest"], len(scenario.instance.history.dates)
    if wish.date is not None:
        recorded_day(scenario, wish.date)
        return f"recorded-{wish.date}", ["replay", "--date", wish.date], 1
    check_day(wish.day)
    return f"day-{wish.day}", ["replay", "--replication", wish.day], 1
