"""Commands that a user can paste into a shell."""

import os
import shlex
import subprocess


def command_line(*words: object) -> str:
    """Write a call of lrpsim, with the quotes that this system's shell needs."""
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(["lrpsim", *map(str, words)])
