import csv
import datetime
import json
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

import lrpsim
from lrpsim.app.topics.exporting.documents import listing, make_missing, make_sheets, plan_sheets
from lrpsim.app.topics.exporting.traces import TraceWish, describe_trace, write_long_trace, write_short_trace

STORED = Path(__file__).parents[2] / "stored" / "0.3.0"


@pytest.fixture
def project(cli, context):
    """The context of a project with runs of an earlier release. Commands run in the project's folder."""
    for run in ("run", "daily-run"):
        shutil.copytree(STORED / run, run)
    shutil.copy(STORED / "orders.csv", ".")
    return context


def content_of(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("[!.]*") if path.is_file()}


def stops_on(page):
    """Return the ids of the stops. A customer with a name has the id in brackets."""
    return re.findall(r"<tr><td>\d+<td>(?:[^<(]*\()?(\w+)", page)


def run_command(cli, command):
    cli(*shlex.split(command)[1:])


@pytest.mark.slow
def test_missing_files_are_made_outside_the_run_folder(project):
    before = content_of("run")
    assert listing(project, "run")["files"]["results.xlsx"]["file"] is None
    make_missing(project, "run")
    files = listing(project, "run")["files"]
    assert content_of("run") == before
    assert files["routes.csv"]["file"] == "run/routes.csv"
    assert all(Path(entry["file"]).is_file() for entry in files.values())
    assert {run["name"] for run in project.project.overview()["runs"]} == {"run", "daily-run"}
    total = json.loads(Path("run/summary.json").read_text())["forecast"]["value"]
    rows = openpyxl.load_workbook(files["results.xlsx"]["file"], data_only=True)["Summary"].values
    assert pytest.approx(total) in [cell for row in rows for cell in row if isinstance(cell, float)]


def test_sheets_list_every_stop_and_follow_the_design(project, cli):
    make_sheets(project, "run")
    sheets = listing(project, "run")["files"]["route-sheets.html"]
    page = Path(sheets["file"]).read_text()
    _, design = project.run("run")
    assert stops_on(page) == [id_ for route in design.routes for id_ in route.customers]
    run_command(cli, sheets["command"])
    assert Path("exported/route-sheets.html").read_text() == page

    with Path("run/design.json").open("a") as file:
        file.write("\n")
    assert listing(project, "run")["files"]["route-sheets.html"]["file"] is None


@pytest.mark.slow
def test_daily_sheets_have_one_days_orders(project, cli):
    assert "each morning" in listing(project, "daily-run")["files"]["route-sheets.html"]["whyNot"]
    assert (
        "plan with --sheets" in cli("export", "daily-run", "--out", "x", "--file", "route-sheets.html", code=2).output
    )
    planned = plan_sheets(project, "daily-run", "orders.csv", datetime.date(2026, 3, 3))
    page = Path(planned["file"]).read_text()
    with Path("orders.csv").open() as file:
        ordering = {row["customer"] for row in csv.DictReader(file) if row["date"] == "2026-03-03"}
    assert set(stops_on(page)) == ordering
    assert "2026-03-03" in page and "lrpsim plan" not in page
    run_command(cli, planned["command"])
    assert Path("route-sheets.html").read_text() == page


@pytest.mark.parametrize("orders", ["../orders.csv", "run/design.json", "missing.csv"])
def test_orders_must_be_a_table_of_the_project(project, orders):
    shutil.copy("orders.csv", "..")
    with pytest.raises(lrpsim.InputError, match="project"):
        plan_sheets(project, "daily-run", orders)


@pytest.mark.parametrize(
    ("wish", "write"),
    [
        (TraceWish("one", "csv", day="worst"), write_short_trace),
        (TraceWish("one", "json", date="2026-03-03"), write_short_trace),
        (TraceWish("many", "jsonl", count=3), write_long_trace),
        (TraceWish("history", "csv"), write_short_trace),
    ],
)
def test_a_trace_is_what_its_command_writes(project, cli, wish, write):
    assert not describe_trace(project, "run", wish)["exists"]
    write(project, "run", wish)
    found = describe_trace(project, "run", wish)
    run_command(cli, found["command"])
    target = Path(found["target"])
    assert target.read_bytes() == Path(target.name).read_bytes()


@pytest.mark.parametrize(
    ("wish", "words"),
    [
        (TraceWish("many", "csv", count=10**9), "you asked for 1,000,000,000"),
        (TraceWish("many", "csv", count=0), "you asked for 0"),
        (TraceWish("many", "csv", count=50_000), "background"),
        (TraceWish("one", "csv", day="../x"), "whole number"),
        (TraceWish("one", "csv", date="../x"), "not a recorded day"),
    ],
)
def test_a_wrong_trace_is_refused_before_anything_is_written(project, wish, words):
    with pytest.raises(lrpsim.InputError, match=words):
        write_short_trace(project, "run", wish)
    assert not Path("downloads").exists()


def test_export_replaces_nothing_of_the_users(project, cli):
    cli("export", "run", "--out", "out", "--file", "routes.csv")
    Path("out/routes.csv").write_text("my notes")
    assert "--overwrite" in cli("export", "run", "--out", "out", "--file", "routes.csv", code=2).output
    assert "inputs" in cli("export", "run", "--out", "run", "--file", "routes.csv", "--overwrite", code=2).output
    assert "results.xlsx" in cli("export", "run", "--out", "out", "--file", "result.xlsx", code=2).output
    assert "not a run folder" in cli("export", "orders.csv", "--out", "out", code=2).output
