"""The end of a result on the screen: the commands that a user may want next, ready to paste."""

import os
from itertools import count
from pathlib import Path

import typer

from lrpsim.cli.flags import typed_arguments
from lrpsim.cli.options import setting_flags
from lrpsim.jobs.own_code import named_code
from lrpsim.jobs.simulate import Simulation
from lrpsim.jobs.stress_result import Stress
from lrpsim.views.commands import command_line
from lrpsim.views.formatting import money
from lrpsim.views.records.solution import Recommendation
from lrpsim.views.section import Command, Section
from lrpsim.views.tables.overview import is_steady
from lrpsim.views.tables.ranges import BREAKING_POINT
from scenarios.model.scenario import Scenario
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
    own_code = _own_code_flags(solution.scenario)
    if is_steady(solution.summary):
        return _next_section(context, f"{saved} To watch a day, run:", _command("replay", saved_in, *own_code))
    replay = _command("replay", saved_in, *own_code, "--replication", "worst")
    return _next_section(context, f"{saved} To watch the worst day, run:", replay)


def after_simulating(context: typer.Context, result: Simulation) -> Section:
    """Say how to watch the most expensive of the simulated or recorded days."""
    worst = int(result.days.total.argmax())
    day = ("--date", result.dates[worst]) if result.dates else ("--replication", result.first + worst)
    inputs = filter(None, (context.params["source"], context.params["design"]))
    if result.exceedance and result.exceedance.replication is not None:
        replay = _command("replay", *inputs, *setting_flags(context), "--replication", result.exceedance.replication)
        return _next_section(context, f"To watch a typical day above {money(result.exceedance.cost)}, run:", replay)
    replay = _command("replay", *inputs, *setting_flags(context), *day)
    return _next_section(context, f"To watch {'a' if is_steady(result.summary) else 'the worst'} day, run:", replay)


def after_backtesting(context: typer.Context, result: Simulation) -> Section:
    """Say how to watch the most expensive day. A day of dated routes can only be replayed from a trace."""
    if result.agreement:
        return after_simulating(context, result)
    if context.params["trace"] is None:
        return _next_section(context, "To watch these days afterwards, add --trace days.csv to backtest.")
    replay = _command("replay", context.params["trace"], "--replication", int(result.days.total.argmax()))
    return _next_section(context, "To watch the most expensive day, run:", replay)


def after_stressing(result: Stress, saved_in: Path | None) -> list[str]:
    """Say where the results were saved and how to watch the breaking point, or else how to save them."""
    if saved_in is None:
        return [f"For plots{', and to save the breaking point' if result.nearest else ''}, add --out DIR."]
    lines = [f"The results are saved in {saved_in}. Open {saved_in / 'stress.html'} for the plots."]
    if result.nearest:
        replay = _command("replay", saved_in / BREAKING_POINT, *_own_code_flags(result.nearest.scenario))
        lines.append(f"To watch a day at the breaking point, run: {replay}")
    return lines


def _command(*words: object) -> Command:
    return Command(command_line(*words))


def _next_section(context: typer.Context, *text: str) -> Section:
    more = () if context.params["details"] else (f"For all tables, add --details to {context.info_name}.",)
    return Section("Next", text=(*text, *more))


def _own_code_flags(scenario: Scenario) -> list[str]:
    """Return the flags that name the scenario's Python code again, since no folder holds code."""
    flags = []
    for setting, code in named_code(scenario).items():
        flags += [flag_of(setting), ",".join(one.name for one in code)]
    return flags
