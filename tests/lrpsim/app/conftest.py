import pytest

from lrpsim.app.project import Project
from lrpsim.app.topics.context import Context


@pytest.fixture
def context(tmp_path, monkeypatch):
    """What a topic's function gets, for an empty project. The function then runs in the test's own process."""
    folder = tmp_path / "project"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return Context(Project(folder.resolve()))
