"""The plots. `lrpsim.plots` exports the public ones."""

import os
import sys
from contextlib import suppress

# Jupyter hands its backend down to every program that it starts, and Matplotlib cannot be imported where that is not
# installed. These pictures need no backend.
if "matplotlib" not in sys.modules and (_backend := os.environ.pop("MPLBACKEND", None)):
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
