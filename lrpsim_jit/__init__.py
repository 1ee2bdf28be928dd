"""What every package needs for compiling its hot loops with Numba."""

from typing import Any

import numpy as np

from lrpsim_jit.decorators import inner, kernel, lean_kernel, uncompiled, unrolled
from lrpsim_jit.records import Record, record, table

__all__ = ["Array", "Record", "inner", "kernel", "lean_kernel", "record", "table", "uncompiled", "unrolled"]

Array = np.ndarray[Any, np.dtype[Any]]
