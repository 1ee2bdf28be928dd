"""The manual is true: its examples run and print what it quotes, its links work, and its reference is current."""

import inspect
import pkgutil
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from quotes import is_quoted_from, refreshed
from write_reference import GENERATED, docstring_sections, regenerated, shown_signature

import lrpsim

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md")), ROOT / "benchmarks/README.md"]
PAGES_WITH_EXAMPLES = [page for page in PAGES if re.search(r"^```(sh|python|text)", page.read_text("utf-8"), re.M)]
API = (ROOT / "docs/api.md").read_text("utf-8")
FUNCTIONS = re.findall(r"<!-- generated: function (.*) -->", API)
MEMBER_TABLES = re.findall(r"<!-- members of (\S+) -->\n\n((?:\|.*\n)+)", API)

OUTPUT = """Open 2 depots. The design is not feasible.
 part       mean
 opening  243.23
 routing  489.95
 total  1,747.31
Searched for 3.1 s.
"""


def run_examples(page, *flags):
    """Use a process of its own, because this one simulates fewer days than a user's does."""
    command = [sys.executable, ROOT / "tools/run_examples.py", page, *flags]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES_WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples_run_and_print_what_is_quoted(page):
    result = run_examples(page)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.slow
def test_a_wrong_quote_fails_until_it_is_refreshed(tmp_path):
    page = tmp_path / "page.md"
    text = "```python\nprint('It costs', 6 * 7)\n```\n\n```text\nIt costs 41\n```\n"
    page.write_text(text)
    assert "page.md:5" in run_examples(page).stdout
    assert run_examples(page).returncode == 1
    run_examples(page, "--write")
    assert page.read_text() == text.replace("41", "42")


@pytest.mark.parametrize(
    ("quote", "is_right"),
    [
        ("opening 243.23\nrouting 489.95", True),
        ("Open 2 depots.\nThe design is not feasible.", True),
        ("part mean\n…\ntotal ~1,760\nSearched for … s.", True),
        ("opening 243.24", False),
        ("opening 243.2", False),
        ("total ~1,800", False),
        ("Open 2 depots. The design is feasible.", False),
        ("Open 2 depots.", False),
        ("opening 243.23\ntotal 1,747.31", False),
        ("opening … 489.95", False),
        ("routing 489.95\n…\nopening 243.23", False),
        ("…", False),
        ("", False),
    ],
)
def test_only_marked_differences_are_allowed_in_a_quote(quote, is_right):
    assert is_quoted_from(quote, OUTPUT) == is_right


def test_refreshing_keeps_a_quotes_extent_and_marks():
    old = " part  mean\n…\n routing  500.00\n total  ~1,750\n"
    assert refreshed(old, OUTPUT) == " part  mean\n…\n routing  489.95\n total  ~1,750\n"
    assert refreshed("", OUTPUT) == OUTPUT


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_event_is_in_the_reference():
    from des.results.events import KINDS, Event

    text = (ROOT / "docs/formats.md").read_text("utf-8")
    assert [name for name in (*KINDS, *Event._fields) if not re.search(rf"[`\[.]{name}[`\]]", text)] == []


def test_every_field_of_a_scenario_and_its_places_is_in_the_reference():
    from scenarios.model.instance import Customer, Depot
    from scenarios.model.scenario import Scenario

    names = {field.name for kind in (Scenario, Customer, Depot) for field in fields(kind)}
    private = {"distribution", "pickup_distribution", "model"}
    assert {name for name in names if f"`{name}`" not in API} == private


@pytest.mark.parametrize("name", ["api.md", "commands.md", "scenario.md"])
def test_generated_parts_are_current(name):
    """If they are not, run tools/write_reference.py."""
    text = (ROOT / "docs" / name).read_text("utf-8")
    assert GENERATED.search(text)
    assert text == regenerated(text)


def test_every_public_function_is_in_the_reference():
    public = {
        f"{module.__name__}:{name}"
        for module in (lrpsim, lrpsim.plots)
        for name in module.__all__
        if inspect.isfunction(getattr(module, name))
    }
    assert public - {function.split()[0] for function in FUNCTIONS} == set()


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_public_function_documents_its_parameters_result_and_errors(function):
    target, *hidden = function.split()
    signature = shown_signature(target, *hidden)
    sections = docstring_sections(target)
    documented = {entry.name.lstrip("*") for entry in sections.get("parameters", ())}
    assert set(signature.parameters) == documented - {name.lstrip("-") for name in hidden}
    assert (
        signature.return_annotation in (None, "None") or "returns" in sections or sections["text"].startswith("Return")
    )

    is_job = re.fullmatch(r"lrpsim:\w+", target) and target != "lrpsim:violations"
    writes = {"path", "folder"} & set(signature.parameters)
    raises = re.search(r"^ +raise ", inspect.getsource(pkgutil.resolve_name(target)), re.M)
    assert "raises" in sections or not (is_job or writes or raises)


@pytest.mark.parametrize(("target", "table"), MEMBER_TABLES, ids=[target for target, _ in MEMBER_TABLES])
def test_the_members_in_the_reference_exist(target, table):
    kind = pkgutil.resolve_name(target)
    listed = re.findall(r"`(\w+)`", "".join(row.split("|")[1] for row in table.splitlines()))
    annotated = {name for base in kind.__mro__ for name in inspect.get_annotations(base)}
    own_classes = [
        base
        for base in kind.__mro__
        if base.__module__.split(".")[0] in ("lrpsim", "scenarios", "des", "optimizer", "fuzzy")
    ]
    assigned = re.findall(r"self\.(\w+)(?::.*)? = ", "".join(map(inspect.getsource, own_classes)))
    assert listed
    assert set(listed) - {*dir(kind), *annotated, *assigned} == set()
