"""Work that is done in advance, so that the user does not wait for it later."""

import os
import sys
from importlib import import_module

from lrpsim.app.topics.context import Context


def prepare_to_read(context: Context) -> None:
    import_module("lrpsim.jobs.load")
    import_module("lrpsim.jobs.check")


def prepare_to_simulate(context: Context) -> None:
    import_module("lrpsim.jobs.simulate")
    import_module("lrpsim.jobs.replay")


def compile_kernels(context: Context) -> None:
    if sys.platform != "win32":
        os.nice(19)
    from lrpsim.jobs.compile import compile_all

    compile_all(context.report)


CALLS = (prepare_to_read, prepare_to_simulate)
JOBS = (compile_kernels,)
