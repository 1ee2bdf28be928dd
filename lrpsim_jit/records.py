"""Structured arrays: kernels pass one row by reference, and read its fields as attributes."""

from typing import Any

import numpy as np

Record = Any


def record(integers: str, floats: str, width: str = "i8") -> np.dtype[np.void]:
    """Return a row's type, from the names of its fields with spaces between them."""
    fields = [*((name, width) for name in integers.split()), *((name, "f8") for name in floats.split())]
    return np.dtype(fields, align=True)


def table(row: np.dtype[np.void], *columns: Any) -> np.ndarray[Any, np.dtype[np.void]]:
    """Return rows of that type. The first column gives their number, and a later one may be one value for all."""
    rows = np.empty(len(columns[0]), row)
    for name, column in zip(row.names or (), columns, strict=True):
        rows[name] = column
    return rows
