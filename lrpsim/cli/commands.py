"""The list of commands."""

from typing import Annotated

import typer
from typer import Option

import lrpsim
from lrpsim.cli import daily, designing, driving, judging
from lrpsim.cli.flags import StrictCommand

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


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


for command in (
    designing.solve,
    driving.simulate,
    driving.replay,
    designing.bound,
    judging.compare,
    judging.stress,
    judging.threshold,
    judging.regret,
    driving.backtest,
    daily.plan,
    daily.fixed_or_daily,
    designing.study,
    designing.check,
    designing.init,
):
    app.command(cls=StrictCommand)(command)
