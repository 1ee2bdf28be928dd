"""The end of a result on the screen: the commands that a user may want next, ready to paste."""

import os
from itertools import count
from pathlib import Path

import typer

from lrpsim.cli.flags import command_line, typed_arguments
from lrpsim.cli.options import setting_flags
from lrpsim.jobs.own_code import named_code
from lrpsim.jobs.simulate import Simulation
from lrpsim.views.records.solution import Recommendation
from lrpsim.views.section import Command, Section
from lrpsim.views.tables.overview import is_steady
from scenarios.model.user_code import flag_of


def after_solving(context: typer.Context, solution: Recommendation, saved_in: Path | None) -> Section:
    """Say where the run was saved and how to watch a day, or else how to save it."""
    if saved_in is None:
        if context.params["out"] is not None:  # saving failed, and the error says what to do
            return _next_section(context)
        names = (f"run{number if number > 1 else ''}" for number in count(1))
        free_name = next(name for name in names if not os.path.lexists(name))
        again = _command("solve", *typed_arguments(context), "--out", free_name)
        return _next_section(context, "Nothing was saved. To get the routes, a map and a report, run:", again)
    report = saved_in / "report.html"
    saved = f"Open {report} for the map and the routes." if report.exists() else f"The design is saved in {saved_in}."
    own_code = []  # no folder holds code
    for setting, code in named_code(solution.scenario).items():
        own_code += [flag_of(setting), ",".join(one.name for one in code)]
    if is_steady(solution.summary):
        return _next_section(context, f"{saved} To watch a day, run:", _command("replay", saved_in, *own_code))
    replay = _command("replay", saved_in, *own_code, "--replication", "worst")
    return _next_section(context, f"{saved} To watch the worst day, run:", replay)


def after_simulating(context: typer.Context, result: Simulation) -> Section:
    """Say how to watch the most expensive of the simulated or recorded days."""
    worst = int(result.days.total.argmax())
    day = ("--date", result.dates[worst]) if result.dates else ("--replication", result.first + worst)
    inputs = filter(None, (context.params["source"], context.params["design"]))
    replay = _command("replay", *inputs, *setting_flags(context), *day)
    return _next_section(context, f"To watch {'a' if is_steady(result.summary) else 'the worst'} day, run:", replay)


def _command(*words: object) -> Command:
    return Command(command_line(*words))


def _next_section(context: typer.Context, *text: str) -> Section:
    more = () if context.params["details"] else (f"For all tables, add --details to {context.info_name}.",)
    return Section("Next", text=(*text, *more))
