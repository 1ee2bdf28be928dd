"""The one place where bytes become text."""

import codecs
from contextlib import suppress
from pathlib import Path

from scenarios import limits
from scenarios.errors import InputError

_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)


def read_bytes(path: Path, most: int = -1) -> bytes:
    """Return the file, or its first `most` bytes. Raises InputError if it is missing, unreadable or too large."""
    try:
        if most < 0:
            limits.check_limit(f"{path}: size in bytes", path.stat().st_size, limits.FILE_BYTES)
        with path.open("rb") as file:
            return file.read(most)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder. Name a file instead.") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror}).") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be the name of a file.") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    """Return the file's text, as `decoded` does."""
    return decoded(path, encoding)[0]


def decoded(path: Path, encoding: str | None = None) -> tuple[str, str]:
    """Return the file's text, with a newline for every line ending, and Python's name for its encoding.

    One `encoding` serves all files of a scenario, so it applies only to those that are not valid UTF-8 and have no
    byte order mark. Raises InputError if the file is missing, empty, binary or cut off.
    """
    try:
        "".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        raise InputError(f"encoding: {encoding!r} is not a known encoding. Use a name such as cp1252.") from None
    text, name = _decode(path, read_bytes(path), encoding)
    if "\0" in text:
        raise _not_text(path)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty. Save or export it again.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), name


def _decode(path: Path, data: bytes, encoding: str | None) -> tuple[str, str]:
    if b"\0" not in data:  # Latin letters in UTF-16 are valid UTF-8 too, with zeros between them.
        with suppress(UnicodeDecodeError):
            return data.decode(), "utf-8"
    if not encoding or data.startswith(_BYTE_ORDER_MARKS):
        encoding = _detect(path, data)
    try:
        return data.decode(encoding), codecs.lookup(encoding).name
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: the text is not valid {encoding}, so the file may be cut off or damaged. "
            "Export it again as UTF-8, or set `encoding` to the encoding that it has."
        ) from None


def _detect(path: Path, data: bytes) -> str:
    import chardet

    # chardet takes UTF-8 with one stray byte for a code page, which would garble every other accent too.
    lenient = data.decode(errors="replace")
    if b"\0" not in data and len(data) - len(lenient) > 2 * lenient.count("\ufffd"):
        return "utf-8"
    era = chardet.EncodingEra.MODERN_WEB
    name = chardet.detect(data, encoding_era=era, max_bytes=len(data), compat_names=False)["encoding"]
    if name is None:
        raise _not_text(path)
    return name


def _not_text(path: Path) -> InputError:
    return InputError(f"{path}: this is not a text file. If it holds a table, export the table as CSV or as xlsx.")
