"""The command that hands a run's results to other people."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import lrpsim
from lrpsim.cli.flags import Overwrite
from lrpsim.cli.options import Json, Workers
from lrpsim.cli.session import guarded, output, say


@guarded
def export(
    run: Annotated[Path, Argument(metavar="RUN", help="Take the results from this run folder.")],
    *,
    out: Annotated[Path, Option(metavar="DIR", help="Write the files to this folder.")],
    file: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Write only this file, such as route-sheets.html. You can repeat this flag."),
    ] = None,
    overwrite: Overwrite = False,
    workers: Workers = None,
    json: Json = False,
) -> None:
    """Write a run's workbook, report, route sheets, tables and map to a folder.

    A file that the run folder has is copied. The others are made now, for example for a run of a study or of an
    earlier release. The run folder stays as it is.
    """
    output(lrpsim.export(run, out, file or (), overwrite=overwrite, workers=workers), json)
    say(f"The files are saved in {out}.")
