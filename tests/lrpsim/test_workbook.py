"""The workbook and the cost to serve of a run folder, read back by other libraries than the one that wrote them."""

import json
import zipfile
from pathlib import Path

import openpyxl
import pytest
from builders import rows
from two_customers import write_files

import lrpsim
from lrpsim.views.cells import Money
from lrpsim.views.section import Section
from lrpsim.views.workbook.sheets import Listing, Page
from lrpsim.views.workbook.writing import write_workbook


def sheets_of(path):
    book = openpyxl.load_workbook(path)
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def column(sheet, title):
    return [row[sheet[0].index(title)] for row in sheet[1:]]


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_the_workbook_agrees_with_the_run(run_folder):
    summary = json.loads((run_folder / "summary.json").read_text())
    sheets = sheets_of(run_folder / "results.xlsx")
    assert list(sheets) == ["Summary", "Assumptions", "Depots", "Routes", "Stops", "Cost to serve", "Risk"]
    assert next(row[1] for row in sheets["Summary"] if row[0] == "total") == pytest.approx(summary["total"])
    assert sum(column(sheets["Cost to serve"], "cost a day")) == pytest.approx(summary["total"])
    assert sum(float(row["cost"]) for row in rows(run_folder / "cost_to_serve.csv")) == pytest.approx(summary["total"])
    assert sum(column(sheets["Depots"], "cost per day")) == pytest.approx(summary["opening"])
    assert column(sheets["Stops"], "customer") == [row["customer"] for row in rows(run_folder / "routes.csv")]
    legs = [row[name] or 0 for row in rows(run_folder / "routes.csv") for name in ("distance", "distance_home")]
    assert sum(column(sheets["Routes"], "distance")) == pytest.approx(sum(map(float, legs)), rel=1e-4)
    parts = parts_of(run_folder / "results.xlsx")
    assert "xl/charts/chart1.xml" in parts
    assert all('state="frozen"' in parts[f"xl/worksheets/sheet{number}.xml"] for number in range(1, 8))


@pytest.mark.parametrize("text", ["=1+1", "{=A1}", "007", "http://example.org", "<r><f>A1</r>"])
def test_users_text_stays_text(tmp_path, text):
    section = Section(text, (text, "cost"), [(text, Money(2))], (text,))
    write_workbook(tmp_path / "b.xlsx", [Page("Page", text, [section]), Listing("List", section, "l.csv")])
    sheets = sheets_of(tmp_path / "b.xlsx")
    assert [row[0] for row in sheets["Page"]] == [text, None, text, text, text, text]
    assert sheets["List"] == [[text, "cost"], [text, 2]]
    assert not any(
        "<f" in xml or "<hyperlink" in xml for name, xml in parts_of(tmp_path / "b.xlsx").items() if "/sheet" in name
    )


def test_a_table_beyond_the_row_limit_points_to_its_csv_file(tmp_path, monkeypatch):
    monkeypatch.setattr("lrpsim.views.workbook.writing.MOST_ROWS", 3)
    listings = [Listing(f"{n} rows", Section("", ("n",), [(1,)] * n), "all.csv") for n in (2, 3)]
    write_workbook(tmp_path / "b.xlsx", listings)
    fits, too_long = sheets_of(tmp_path / "b.xlsx").values()
    assert len(fits) == 3
    assert len(too_long) == 1
    assert "all.csv" in too_long[0][0]


def test_money_has_its_currency_and_a_total_for_the_year(cli):
    write_files(".")
    settings = "--set", "currency=EUR", "--set", "days_per_year=250"
    text = cli("solve", "s.toml", "--iterations", 5, "--workers", 1, "--out", "run", *settings).stdout
    for shown in (text, cli("simulate", "run").stdout, Path("run/report.html").read_text()):
        assert "40.00 EUR" in shown
        assert "10,000 EUR" in shown
    assert "&quot;EUR&quot;" in parts_of("run/results.xlsx")["xl/styles.xml"]
    scenario = lrpsim.load("run")
    assert "40.00 EUR" in str(lrpsim.simulate(scenario, lrpsim.load_design("run", scenario)))
    assert "40.00 EUR" in cli("replay", "run").output
    assert "EUR" not in cli("simulate", "s.toml", "plan.json").stdout


@pytest.mark.parametrize("example", ["starter", "operations"])
def test_the_sample_workbook_gives_the_same_scenario_as_the_sample_tables(cli, example):
    cli("init", "tables", "--example", example)
    for _ in range(2):  # an unchanged sample may be replaced
        cli("init", "book", "--example", example, "--workbook")
    assert not Path("book/customers.csv").exists()
    tables, book = (lrpsim.load(f"{folder}/scenario.toml") for folder in ("tables", "book"))
    assert lrpsim.check(book).facts == lrpsim.check(tables).facts
    assert lrpsim.check(book).demands == lrpsim.check(tables).demands
    assert (book.timing.hours == tables.timing.hours).all()


def test_a_currency_that_contradicts_the_tables_is_refused(cli):
    write_files(".")
    Path("d.csv").write_text("id,x,y,capacity,cost_eur_day\nD,0,0,1000,0\n")
    cli("check", "s.toml", "--set", "currency=€")
    assert "is in EUR" in cli("check", "s.toml", "--set", "currency=GBP", code=2).stderr


def test_the_workbook_of_named_scenarios_has_each_scenario(cli):
    write_files(".")
    Path("all.toml").write_text('base = "s.toml"\n[scenarios.today]\ndesign = "today.csv"\n[scenarios.best]\n')
    cli("scenarios", "all.toml", "--iterations", 5, "--workers", 1, "--no-regret", "--out", "out")
    sheet = sheets_of("out/results.xlsx")["Cost to serve"]
    totals = dict.fromkeys(column(sheet, "scenario"), 0)
    for name, cost in zip(column(sheet, "scenario"), column(sheet, "cost a day"), strict=True):
        totals[name] += cost
    assert totals == pytest.approx({"today": 20 + 40, "best": 40})
    assert "xl/charts/chart1.xml" in parts_of("out/results.xlsx")


def test_a_long_header_gets_room_and_a_word_among_numbers_stands_under_its_header(tmp_path):
    section = Section("Sizes", ("depot", "days with a service failure"), [("A", 1), ("B", "-")])
    write_workbook(tmp_path / "b.xlsx", [Page("Page", "Title", [section])])
    sheet = openpyxl.load_workbook(tmp_path / "b.xlsx")["Page"]
    assert sheet.row_dimensions[4].height >= 30
    assert [sheet[cell].alignment.horizontal for cell in ("A4", "A6", "B4", "B6")] == ["left", "left", "right", "right"]


def test_named_scenarios_say_that_their_order_history_is_short(cli):
    write_files(".")
    Path("all.toml").write_text('base = "s.toml"\n[scenarios.today]\ndesign = "today.csv"\norders = "o.csv"\n')
    scenario = lrpsim.load("s.toml", orders="o.csv")
    caution = lrpsim.solve(scenario, iterations=5, replications=100, workers=1).forecast.caution
    assert caution in cli("scenarios", "all.toml", "--replications", 100, "--workers", 1, "--no-regret").output
