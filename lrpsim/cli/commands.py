"""The list of commands, grouped by what a user wants to do, each with an example."""

import inspect
from collections.abc import Callable
from itertools import groupby
from typing import Annotated, Any

import typer
from typer import Option
from typer.core import TyperGroup

import lrpsim
from lrpsim.cli import compiling, daily, designing, driving, exporting, judging, serving, sets, weekly
from lrpsim.cli.flags import StrictCommand

GROUPS: dict[str, dict[Callable[..., None], str]] = {
    "Work in the browser": {
        serving.app: "lrpsim app my-project",
    },
    "Prepare your data": {
        designing.init: "lrpsim init mine",
        designing.check: "lrpsim check mine/scenario.toml",
    },
    "Design a network": {
        designing.solve: "lrpsim solve mine/scenario.toml --out run",
        sets.curve: "lrpsim curve mine/scenario.toml --out curve",
        weekly.week: "lrpsim week mine/scenario.toml --out week",
        sets.scenarios: "lrpsim scenarios scenarios.toml --out results",
        daily.fixed_or_daily: "lrpsim fixed-or-daily mine/scenario.toml --out ways",
        exporting.export: "lrpsim export run --out for-the-client",
    },
    "Test a design": {
        driving.simulate: "lrpsim simulate run --set growth=1.1",
        driving.backtest: "lrpsim backtest run --orders mine/orders.csv",
        judging.compare: "lrpsim compare run mine/today.csv",
        judging.stress: "lrpsim stress run --out stress",
    },
    "Look at one day": {
        driving.replay: "lrpsim replay run --replication worst --html day.html",
        daily.plan: "lrpsim plan run --orders mine/orders.csv --date 2026-03-02",
    },
    "Study methods and policies": {
        designing.bound: "lrpsim bound run",
        judging.threshold: "lrpsim threshold run",
        judging.tune: "lrpsim tune run --out tuned.fis",
        judging.regret: "lrpsim regret run",
        sets.study: "lrpsim study study.toml --out results",
    },
    "Set up a computer": {
        compiling.compile: "lrpsim compile",
    },
}
"""For each group's title, its commands with their examples."""


class GroupedCommands(TyperGroup):
    """Lists the commands in their groups. Typer does that only in Rich's boxes, which are slow to import."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        commands: dict[str, Any] = dict(self.commands)
        for title, names in groupby(commands, lambda name: commands[name].rich_help_panel):
            with formatter.section(title):
                for name in names:
                    summary = inspect.cleandoc(commands[name].help).splitlines()[0]
                    formatter.write_dl([(f"{name:<14}", summary)])
                    formatter.write(f"{'':20}{commands[name].epilog.splitlines()[-1].strip()}\n")


app = typer.Typer(
    cls=GroupedCommands,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"lrpsim {lrpsim.__version__}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version of lrpsim.")
    ] = False,
) -> None:
    """Choose depots and delivery routes when demand is uncertain, and simulate what they cost.

    To begin, run lrpsim app, or the examples of init, check and solve below. For a command's flags, run
    lrpsim COMMAND --help.
    """


for title, examples in GROUPS.items():
    for command, example in examples.items():
        # The character \b keeps Typer from breaking the example's line.
        app.command(cls=StrictCommand, rich_help_panel=title, epilog=f"\b\nExample:\n  {example}")(command)
