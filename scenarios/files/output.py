"""Writing files so that a failure leaves the earlier one whole, and so that text stays text in a spreadsheet."""

import csv
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from scenarios.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` if the block ends well. Raises InputError if it cannot."""
    if path.is_dir():
        raise InputError(f"{path} cannot be written, because it is a folder. Give the name of a file.")
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        yield path
        return
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(4)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            with suppress(OSError):  # a file that was private stays so
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. Check that you may write there and that no program "
            "has the file open, or choose another name."
        ) from None


def check_folder(folder: Path) -> None:
    """Raise InputError now if files could not be written into `folder` later."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            f"{folder} cannot be written, because {nearest} is not a folder that you may write to. Choose another "
            "folder."
        )


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def defuse(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. `restore` undoes it."""
    return "'" + text if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def restore(text: str) -> str:
    """Remove the apostrophe that `defuse` put before a text."""
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA_STARTS) else text


def excel_encoding(rows: Iterable[Sequence[object]]) -> str:
    """Return UTF-8, with the byte order mark that Excel needs if a cell has more than ASCII."""
    is_ascii = all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
    return "utf-8" if is_ascii else "utf-8-sig"


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], encoding: str = "utf-8") -> None:
    with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows([defuse(cell) if type(cell) is str else cell for cell in row] for row in rows)
