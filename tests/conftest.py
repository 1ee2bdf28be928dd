import gc
import os
from importlib.metadata import version
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]

# Another Numba, or checked indices, give other machine code. In one cache they would replace each other.
_CACHE = f"numba-{version('numba')}" + "-checked" * bool(os.getenv("NUMBA_BOUNDSCHECK"))
os.environ.setdefault("NUMBA_CACHE_DIR", str(ROOT / ".numba_cache" / _CACHE))

gc.set_threshold(50_000, 20, 20)  # as the command line does: Numba's many objects make each collection slow

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def brief_selection():
    """Choosing among designs and policies on a tenth of the usual days is enough for tests, and much quicker."""
    from des.simulation import affordable_days

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("optimizer.ranking.affordable_days", lambda *a, **k: min(20_000, affordable_days(*a, **k)))
        patch.setattr("des.simulation._TRIAL_SECONDS", 0.004)
        patch.setattr("optimizer.baseline._SECONDS", 0.01)
        yield


@pytest.fixture(scope="session")
def public():
    """The path of a public instance. They are not ours to ship, so a test skips where one is missing."""
    from public import Missing, locate

    def find(name):
        try:
            return locate(name)
        except Missing as missing:
            pytest.skip(str(missing))

    return find


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder, and check its exit code."""
    from typer.testing import CliRunner

    from lrpsim.cli import app

    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture(scope="session")
def solution():
    import lrpsim

    return lrpsim.solve(lrpsim.load("example:riverside", seed=3), iterations=500, replications=1000, workers=2)


@pytest.fixture(scope="session")
def run_folder(solution, tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved") / "run"
    solution.save(folder)
    return folder
