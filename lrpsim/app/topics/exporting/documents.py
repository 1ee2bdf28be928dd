"""A design's workbook, report, tables, map and drivers' sheets."""

import datetime
import time
from pathlib import Path
from typing import Any

import lrpsim
from lrpsim.app.project import TABLE_ENDINGS
from lrpsim.app.topics.context import Context
from lrpsim.app.topics.exporting.downloads import download_name
from lrpsim.app.topics.run_folders import digest
from lrpsim.jobs.export import FILES, SHEETS, export, why_not, write_planned_sheets
from lrpsim.views.commands import command_line
from lrpsim.views.units import showing_in, units_of
from scenarios.errors import InputError

Data = dict[str, Any]


def listing(context: Context, run: str) -> Data:
    """Say for each file where it is, or that it has yet to be made, or why the design cannot have it."""
    scenario, _ = context.run(run)
    files = {}
    for name in FILES:
        file = _existing(context, run, name)
        files[name] = {
            "file": file,
            "isMadeLater": file is not None
            and not context.project.path(file).is_relative_to(context.project.path(run)),
            "whyNot": why_not(name, scenario),
            "command": command_line("export", run, "--out", "exported", "--file", name),
        }
    return {"files": files, "isDaily": scenario.is_daily}


def make_sheets(context: Context, run: str) -> None:
    context.run(run)
    if not _existing(context, run, SHEETS):
        export(run, download_name(context, run), SHEETS)


def make_missing(context: Context, run: str) -> None:
    """Make the files that the run folder lacks. They all come from one simulation."""
    scenario, _ = context.run(run)
    context.report("simulating the design, and writing its files", 0)
    missing = [name for name in FILES if not (why_not(name, scenario) or _existing(context, run, name))]
    if missing:
        export(run, download_name(context, run), missing)


def plan_sheets(context: Context, run: str, orders: str, date: datetime.date | None = None) -> Data:
    """Plan the routes for one day's orders, and write their sheets."""
    scenario, design = context.run(run)
    table = context.project.path(orders)
    if table.suffix.lower() not in TABLE_ENDINGS or not table.is_file() or "#" in orders:
        raise InputError(f"The project has no table {orders}. Choose a table of orders.")
    context.report("planning the routes", 0)
    started = time.time()
    day = date.isoformat() if date else None
    planned = lrpsim.plan(scenario, design, Path(orders), date=day)
    file = download_name(context, run, f"route-sheets-{day or 'day'}-{digest([table])[:8]}.html")
    if not Path(file).exists():
        Path(file).parent.mkdir(parents=True, exist_ok=True)
        write_planned_sheets(planned, Path(file), day or table.name)
    with showing_in(units_of(scenario)):
        summary = " ".join(planned.sections()[0].text)
    flags = ["--orders", orders, *(["--date", day] if day else []), "--sheets", SHEETS]
    return {"file": file, "summary": summary, "plannedAt": started, "command": command_line("plan", run, *flags)}


def _existing(context: Context, run: str, name: str) -> str | None:
    places = (context.project.path(Path(run, name)), context.project.path(download_name(context, run, name)))
    return next((context.project.name_of(path) for path in places if path.is_file()), None)
