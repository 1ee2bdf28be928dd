"""The manual's examples run, page by page in an empty folder.

A `python` block is executed, and so is each `lrpsim` line of an `sh` block. A `toml`, `csv` or `json` block is written
to the file that its fence names. Blocks marked `console` need something from outside, and are not run. The commands of
a block marked `sh asks` must stop with a question.
"""

import re
import shlex
from pathlib import Path

import pytest

from des import simulation
from optimizer.problem.settings import SearchSettings

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh|toml|csv|json(?= )) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda page: page.name)
def test_examples_run(page, cli, monkeypatch):
    monkeypatch.setattr(SearchSettings, "seconds", lambda self, _: None if self.iterations else 0.15)
    monkeypatch.setattr("lrpsim.jobs.solve.affordable_days", lambda *_, **__: 100)
    monkeypatch.setattr(simulation, "_VISITS_PER_SECOND", {k: v / 30 for k, v in simulation._VISITS_PER_SECOND.items()})
    monkeypatch.setattr("optimizer.daily.plans._MOVES_PER_SECOND", 1)
    names, ran = {}, 0
    for language, file, code in BLOCK.findall(page.read_text("utf-8")):
        if file and language != "sh":
            Path(file).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, names)
            ran += 1
        for line in code.replace("\\\n", "").splitlines() if language == "sh" else ():
            if line.startswith("lrpsim "):
                cli(*shlex.split(line, comments=True)[1:], code=2 if file == "asks" else 0)
                ran += 1
    assert ran


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_event_is_in_the_reference():
    from des.results.events import KINDS, Event

    text = (ROOT / "docs/formats.md").read_text("utf-8")
    assert [name for name in (*KINDS, *Event._fields) if not re.search(rf"[`\[.]{name}[`\]]", text)] == []


def test_the_page_of_settings_is_current():
    """If it is not, run docs/write_settings.py."""
    from lrpsim.jobs.settings_reference import reference_lines

    assert (ROOT / "docs/scenario.md").read_text("utf-8").endswith("\n".join(reference_lines()) + "\n")
