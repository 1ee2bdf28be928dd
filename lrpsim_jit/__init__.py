"""What every package needs for compiling its hot loops with Numba."""

from typing import Any

import numpy as np

from lrpsim_jit.decorators import inner, kernel, uncompiled

__all__ = ["Array", "inner", "kernel", "uncompiled"]

Array = np.ndarray[Any, np.dtype[Any]]
