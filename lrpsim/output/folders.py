"""Writing into an output folder, where only the files that lrpsim wrote and nobody has changed may be replaced."""

import os
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from lrpsim.output.inputs import check_is_no_input
from scenarios.errors import MOST_LISTED, InputError, some
from scenarios.files.output import check_folder
from scenarios.files.stored.contents import CONTENTS, checksum, has_contents, read_contents, write_contents
from scenarios.files.stored.locking import holding
from scenarios.files.stored.swapping import drafting, settle, swap_in


@dataclass(frozen=True)
class OutputFolder:
    """The files that one command writes into a folder. Other files there are left alone.

    `names` are all the files that the command may write. Those that it does not write this time are deleted, because
    they would belong to an earlier result. `expendable` names files that may be replaced without a recorded checksum.
    `parts` are output folders directly inside this one, which are replaced together with it.
    """

    path: Path
    names: Collection[str]
    inputs: Collection[Path] = ()
    overwrite: bool = False
    expendable: Collection[str] = ()
    parts: tuple["OutputFolder", ...] = ()

    def check(self) -> None:
        """Raise InputError if the folder cannot be written, or if writing would destroy a user's file."""
        check_folder(self.path)
        with _explaining_failures(self.path), self._locked(to_write=False):
            settle(self.path)
            for folder in (self, *self.parts):
                own = [*folder.expendable, CONTENTS] if has_contents(folder.path) else folder.expendable
                check_replacing(folder.path, [*folder.names, CONTENTS], folder.inputs, folder.overwrite, own)

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Yield an empty folder to write into. When the block ends, its files replace the earlier ones all at once.

        If InputError is raised, the earlier files are as they were.
        """
        self.check()
        with _explaining_failures(self.path), drafting(self.path) as draft:
            yield draft
            with self._locked(to_write=True):
                self.check()  # a file may have been edited while the draft was written
                self.record_checksums(draft)
                paths = [folder.path / name for folder in (self, *self.parts) for name in folder.names]
                swap_in(draft, self.path, [path.relative_to(self.path) for path in paths])

    def record_checksums(self, draft: Path) -> None:
        """Write the draft's contents.json, keeping what other commands have recorded for their own files."""
        others = {name: value for name, value in read_contents(self.path).items() if name not in self.names}
        written = {name: checksum(draft / name) for name in self.names if (draft / name).exists()}
        write_contents(draft, others | written)
        for part in self.parts:
            part.record_checksums(draft / part.path.name)

    @contextmanager
    def _locked(self, to_write: bool) -> Iterator[None]:
        with ExitStack() as locks:
            for folder in (self, *self.parts):
                locks.enter_context(holding(folder.path, to_write=to_write))
            yield


def check_replacing(
    folder: Path, names: Collection[str], inputs: Collection[Path], overwrite: bool, expendable: Collection[str]
) -> None:
    """Raise InputError if one of these files is an input or, without `overwrite`, holds a user's work."""
    present = [name for name in names if os.path.lexists(folder / name)]
    for name in present:
        check_is_no_input(folder / name, inputs)
        if (folder / name).is_dir():
            raise InputError(f"{folder / name}: this is a folder, where lrpsim writes a file. Choose another folder.")
    if overwrite:
        return
    recorded = read_contents(folder)
    at_risk = [name for name in present if name not in expendable]
    unknown = [name for name in at_risk if name not in recorded or not (folder / name).exists()]
    edited = [name for name in at_risk if name not in unknown and checksum(folder / name) != recorded[name]]
    findings = []
    if edited:
        findings.append(
            f"{some(edited, MOST_LISTED)} would be replaced or deleted, and your changes there would be lost."
        )
    if unknown:
        findings.append(
            f"{some(unknown, MOST_LISTED)} would be replaced or deleted, and may hold your own work: "
            "lrpsim has no record of writing exactly this content."
        )
    if findings:
        advice = "Choose another folder, or allow it with --overwrite (in Python, overwrite=True)."
        raise InputError(f"{folder}: {' '.join(findings)} {advice}")


@contextmanager
def _explaining_failures(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        name = Path(error.filename).name if error.filename else ""
        advice = "Close any program that has it open" if isinstance(error, PermissionError) else "Check the disk"
        raise InputError(
            f"{folder / name} cannot be written: {error.strerror or error}. {advice}, or choose another folder."
        ) from None
