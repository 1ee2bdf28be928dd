"""Running compiled functions as Python."""

import numpy as np

from lrpsim_jit import inner, uncompiled
from scenarios.routes.clock import drive, service_start


@inner
def _time_in_breaks(leg_time, break_after=40.0):
    return drive(0.0, leg_time, (break_after, 15.0))[0]


def test_callees_in_other_files_run_uncompiled_too():
    """Python cannot call a compiled `inner` function at all."""
    assert uncompiled(_time_in_breaks)(100.0) == 30
    assert not _time_in_breaks.signatures


def test_max_takes_arrays_elementwise():
    assert uncompiled(service_start, elementwise=True)(np.array([1.0, 9.0]), 5.0).tolist() == [5, 9]
