"""Each test has an installation of its own: lrpsim_jit, and a package whose kernel calls into two other files."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

FILES = {
    "__init__.py": "",
    "constants.py": "FACTOR = 2\n",
    "callee.py": "from fuzzy.constants import FACTOR\nfrom lrpsim_jit import inner\n"
    "@inner\ndef scaled(x):\n    return FACTOR * x + 1\n",
    "caller.py": "from fuzzy.callee import (\n    scaled,\n)\nfrom lrpsim_jit import kernel\n"
    "@kernel\ndef answer(x):\n    return scaled(x)\n",
}
OTHER_NUMBA = """
from numba.core import caching, cpu, registry
cpu.CPUTargetOptions = object
load, template = caching.IndexDataCacheFile.load, registry.CPUDispatcher.get_call_template
caching.IndexDataCacheFile.load = lambda self, key, more=None: load(self, key)
registry.CPUDispatcher.get_call_template = lambda self, *arguments: template(self, *arguments)
"""


@pytest.fixture
def site(tmp_path):
    ours = Path(__file__).parents[2] / "lrpsim_jit"
    shutil.copytree(ours, tmp_path / ours.name, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "fuzzy").mkdir()
    for name, text in FILES.items():
        (tmp_path / "fuzzy" / name).write_text(text)
    return tmp_path


def read_only(*folders):
    """A prelude that refuses all writing below these folders. Permissions would not bind root."""
    return f"""
import os, sys
def refuse(event, arguments):
    is_writing = event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
    if is_writing and str(arguments[0]).startswith({tuple(map(str, folders))}):
        raise PermissionError(arguments[0])
sys.addaudithook(refuse)
"""


def start(site, argument=10, prelude=""):
    code = f"{prelude}\nfrom fuzzy.caller import answer\nprint(answer({argument}), len(answer.stats.cache_hits))"
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(site / "home"), "HOME": str(site / "home")}
    return subprocess.Popen([sys.executable, "-Bc", code], cwd=site, env=environment, stdout=subprocess.PIPE, text=True)


def run(*arguments, **options):
    """The answer, and whether it came from the cache."""
    return start(*arguments, **options).communicate()[0].strip()


@pytest.mark.parametrize("prelude", ["", OTHER_NUMBA], ids=["this Numba", "its private API changed"])
@pytest.mark.slow
def test_an_upgrade_of_a_callee_or_of_a_constant_takes_effect(site, prelude):
    assert [run(site, prelude=prelude) for _ in range(2)] == ["21 0", "21 1"]
    (site / "fuzzy/callee.py").write_text(FILES["callee.py"].replace("+ 1", "+ 2"))
    assert run(site, prelude=prelude) == "22 0"
    (site / "fuzzy/constants.py").write_text("FACTOR = 3\n")
    assert run(site, prelude=prelude) == "32 0"


@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt(site):
    run(site)
    for ending, damage in (
        ("nbi", lambda data: data[:40]),
        ("nbc", lambda data: b""),
        ("nbc", lambda data: data[:900] + bytes(byte ^ 1 for byte in data[900:1500]) + data[1500:]),
    ):
        (path,) = site.rglob(f"*.{ending}")
        path.write_bytes(damage(path.read_bytes()))
        assert [run(site) for _ in range(2)] == ["21 0", "21 1"]


@pytest.mark.slow
def test_a_read_only_installation_caches_elsewhere_or_not_at_all(site):
    (site / "fuzzy/__pycache__").touch()  # permissions do not bind root, so a file stands in the folder's place
    assert [run(site) for _ in range(2)] == ["21 0", "21 1"]
    shutil.rmtree(site / "home")
    (site / "home").touch()
    assert run(site) == "21 0"


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["fuzzy", "chosen"])
def test_a_cache_that_was_filled_is_read_once_it_is_read_only(site, folder):
    choice = f"import os; os.environ['NUMBA_CACHE_DIR'] = {str(site / folder)!r}" if folder == "chosen" else ""
    assert run(site, prelude=choice) == "21 0"
    assert run(site, prelude=choice + read_only(site)) == "21 1"
    assert run(site, prelude=choice + read_only(site / folder)) == "21 1"
    (site / "fuzzy/constants.py").write_text("FACTOR = 3\n")
    assert run(site, prelude=choice + read_only(site)) == "31 0"
    assert [run(site, prelude=choice + read_only(site / folder)) for _ in range(2)] == ["31 0", "31 1"]


@pytest.mark.slow
def test_two_first_runs_at_once_never_get_each_others_code(site):
    first, second = start(site, 10), start(site, 0.25)
    assert [process.communicate()[0].split()[0] for process in (first, second)] == ["21", "1.5"]
    assert [run(site, argument).split()[0] for argument in (10, 0.25)] == ["21", "1.5"]
    one, other = site.rglob("*.nbc")
    shutil.copy(one, other)  # what remains if both have chosen the same file
    assert [run(site, argument).split()[0] for argument in (10, 0.25)] == ["21", "1.5"]
