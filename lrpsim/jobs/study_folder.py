"""The tables and the page in a study's folder, and what may replace them."""

import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from lrpsim.output.folders import OutputFolder
from scenarios.errors import some, warn
from scenarios.files.documents import has_format
from scenarios.files.stored.contents import read_contents

INDEX = "index.json"
RESULTS = "results.csv"
REPORT = "report.html"
LATEX = "table.tex"
INDEX_FORMAT = "lrpsim-study-index"
_OLD_NAMES = (INDEX, RESULTS, REPORT)
_KEPT_AS = "earlier-{}"


def study_folder(path: Path, inputs: Collection[Path], overwrite: bool) -> OutputFolder:
    """Describe a study's output.

    Releases before 0.4.0 recorded no checksums, so nobody can tell whether their files were edited. Their studies
    must resume all the same, so those files are kept under other names.
    """
    recorded = read_contents(path)
    is_old = INDEX not in recorded and has_format(path / INDEX, INDEX_FORMAT)
    kept = [name for name in _OLD_NAMES if is_old and name not in recorded and (path / name).is_file()]
    return OutputFolder(path, [*_OLD_NAMES, LATEX, *map(_KEPT_AS.format, kept)], inputs, overwrite, expendable=kept)


@contextmanager
def writing_results(output: OutputFolder) -> Iterator[Path]:
    """Yield a folder to write the results into. The files of an earlier release are copied there too."""
    copies = {name: _KEPT_AS.format(name) for name in output.expendable}
    with output.writing() as draft:
        yield draft
        for name, copy in copies.items():
            shutil.copyfile(output.path / name, draft / copy)
    if copies:
        warn(f"{output.path}: the results of an earlier release of lrpsim are kept as {some(copies.values())}.")
