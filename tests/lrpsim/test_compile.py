"""Compiling in advance, and what commands say about compiling."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import pytest

from des.sampling.streams import uniforms
from lrpsim.cli.session import compilation_notice

AFTER_COMPILING = """
import importlib, pathlib, re, warnings
import lrpsim
from lrpsim.jobs.compile import compile_all
from lrpsim_jit.decorators import KERNELS

def signatures():
    return {(kernel.__module__, kernel.__name__, kind) for kernel in KERNELS for kind in kernel.signatures}

for package in ("fuzzy", "scenarios", "des", "optimizer"):
    for file in pathlib.Path(package).rglob("[a-z]*.py"):
        if re.search("@(lean_)?kernel", file.read_text("utf-8")):
            importlib.import_module(".".join(file.with_suffix("").parts))
compile_all(lambda *_: None)
called = {(kernel.__module__, name) for kernel in KERNELS for name in kernel.py_func.__code__.co_names}
unloaded = {(kernel.__module__, kernel.__name__) for kernel in KERNELS if not kernel.signatures}
print("left out:", sorted(unloaded - called))  # a kernel that another one calls is built into that one
compiled = signatures()
warnings.simplefilter("ignore")
for name in ("riverside", "operations", "starter"):
    scenario = lrpsim.load(f"example:{name}")
    lrpsim.replay(scenario, lrpsim.solve(scenario, iterations=5, replications=20, elite=2, workers=1).design)
print("compiled later:", [found[:2] for found in signatures() - compiled])
"""


def refuse_writing(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)


def test_the_notice_says_whether_compiling_will_happen_again(monkeypatch):
    assert "once for each kind" in compilation_notice(uniforms)
    refuse_writing(monkeypatch)
    assert "in every run" in compilation_notice(uniforms)


def test_a_users_own_compiled_function_gets_no_notice():
    assert compilation_notice(numba.njit(lambda: 1)) is None


def test_compile_refuses_where_nothing_could_be_kept(cli, monkeypatch):
    refuse_writing(monkeypatch)
    assert "NUMBA_CACHE_DIR" in cli("compile", code=2).stderr


@pytest.mark.slow
def test_compile_reaches_every_kernel_and_leaves_nothing_for_the_examples():
    """It runs in a process of its own, since other tests load kernels too."""
    root = Path(__file__).parents[2]
    result = subprocess.run([sys.executable, "-c", AFTER_COMPILING], cwd=root, capture_output=True, text=True)
    assert result.stdout.splitlines() == ["left out: []", "compiled later: []"], result.stderr
