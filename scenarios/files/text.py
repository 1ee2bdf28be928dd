"""The one place where bytes become text."""

import codecs
from pathlib import Path

from scenarios import limits
from scenarios.errors import InputError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{number}" for number in (*range(1250, 1258), 932, 949)), "gb18030"]


def read_bytes(path: Path, most: int = -1) -> bytes:
    """The file, or its first `most` bytes. Raises InputError if it is missing, unreadable or too large."""
    try:
        if most < 0:
            limits.check_limit(f"{path}: size in bytes", path.stat().st_size, limits.FILE_BYTES)
        with path.open("rb") as file:
            return file.read(most)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be the name of a file") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text, with every line ending as a newline. Warns where it has to guess a code page."""
    data = read_bytes(path)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_encoding(data, path)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"encoding: {encoding!r} is not a known encoding") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid {encoding} ({error}); is it cut off, or is `encoding` wrong?") from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_encoding(data: bytes, path: Path) -> str:
    head = data[:4096]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        lenient = data.decode(errors="replace")
        broken = lenient.count("\ufffd")
        if len(data) - len(lenient) > 2 * broken:  # most characters beyond ASCII are sound UTF-8
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}, line {line}: a stray byte in UTF-8 text; mend it, or set `encoding`") from None
        guess = _code_page(data)
        warn(f"{path} is not UTF-8 and was read as {guess}; if names look wrong, set `encoding`")
        return guess
    return "utf-8"


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in data[:2_000_000].splitlines() if not line.isascii()][:500])
    high = sum(byte > 127 for byte in sample)
    letters = high + sum(chr(byte).isalpha() for byte in sample if byte < 128)
    # A few accents among Latin letters give a detector too little to go by, and the Western page is the commonest.
    if high < letters / 2 and not any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d"):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
