"""Every job under daily routes."""

import json
from collections import Counter
from pathlib import Path

import pytest
from builders import busy_together, design_of, orders_of, recorded, rows, scenario_of, workdays

import lrpsim
from scenarios.demand.distributions import Observed

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")

QUICK = {"routes": "daily", "daily_effort": 10}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A rectangle of 3 by 4 with the depot at a corner, which holds 20."""
    customers = [(x, y, Observed((0, 3, 9))) for x, y in ((3, 0), (3, 4), (0, 4))]
    scenario = scenario_of(customers, [(0, 0, 20, 7), (50, 0, 20, 90)], operations={"lost_sale_cost": 10}, **QUICK)
    folder = tmp_path_factory.mktemp("daily") / "run"
    lrpsim.solve(scenario, iterations=20, replications=60, elite=2, workers=1).save(folder)
    return folder


def test_a_run_folder_gives_its_days_again(cli, folder):
    summary = json.loads((folder / "summary.json").read_text())
    again = json.loads(cli("simulate", folder, "--replications", 60, "--trace", "t.csv", "--json").stdout)
    assert (
        again["total"]
        == pytest.approx(summary["total"])
        == json.loads(cli("simulate", "t.csv", "--json").stdout)["total"]
    )
    assert again["daily"] == summary["daily"]
    starts = Counter(row["replication"] for row in rows("t.csv") if row["event"] == "start")
    used = sorted(starts[str(day)] for day in range(60))
    needed = {"depot": "D1", "vehicle": None, "usual": used[29], "bad": used[56], "most": used[-1]}
    assert summary["daily"]["vehicles"][0] == needed
    assert "What each depot needs" in (folder / "report.html").read_text()
    worst = cli("replay", folder, "--replication", "worst", "--replications", 60).stdout
    assert "can carry only 2 of the 9" in worst and f"costs {summary['worst']:.2f}" in worst


def test_a_changed_order_is_planned_for(folder):
    scenario = lrpsim.load(folder)
    day = lrpsim.replay(
        scenario, lrpsim.load_design(folder, scenario), what_if=["demand.1=3", "demand.2=3", "demand.3=3"]
    )
    assert day.total == 7 + 14
    assert day.what_if("demand.1=9", "demand.3=0").total == 7 + 6 + 10
    most = day.what_if("demand.1=0", "demand.2=21", "demand.3=0")
    assert (most.total, most.what_if("demand.2=23").total) == pytest.approx((7 + 20 + 10, 7 + 20 + 30))
    assert day.what_if("restock.2=true").total > day.total


def test_tomorrows_plan(cli, folder):
    Path("orders.csv").write_text("customer,quantity\n1,6\n2,1\n3,6\n2,2\n")
    found = json.loads(cli("plan", folder, "--orders", "orders.csv", "--out", "day.csv", "--json").stdout)
    assert (found["total"], found["left_out"]) == (7 + 6 + 12, [])
    assert {row["customer"]: float(row["demand"]) for row in rows("day.csv")} == {"1": 6, "2": 3, "3": 6}
    Path("days.csv").write_text("date,customer,quantity\n2026-03-02,1,5\n2026-03-03,2,26\n")
    assert "Choose one of these dates" in cli("plan", folder, "--orders", "days.csv", code=2).output
    result = cli("plan", folder, "--orders", "days.csv", "--date", "2026-03-03")
    assert "What cannot be carried" in result.stdout and "costs 87.00" in result.stdout
    assert "--orders" in cli("plan", folder, code=2).output
    assert (
        "would replace" in cli("plan", folder, "--orders", "orders.csv", "--out", folder / "routes.csv", code=2).output
    )


def test_what_is_about_a_policy_is_refused(cli, folder):
    for command in (["regret"], ["threshold"], ["compare", "--policies", "paper,optimal"]):
        assert "routes" in cli(*command, folder, code=2).output


def test_a_design_of_depots_alone_needs_daily_routes(cli, folder):
    Path("both.json").write_text('{"depots": [{"id": "D1", "size": 20}, {"id": "D2", "size": 20}]}')
    found = json.loads(cli("compare", folder, "both.json", "--replications", 30, "--html", "c.html", "--json").stdout)
    assert found["best"] == str(folder) and Path("c.html").exists()
    assert "needs routes = daily" in cli("simulate", folder, "both.json", "--routes", "fixed", code=2).output


def test_stress_plans_round_a_lost_depot_and_counts_what_is_not_carried():
    scenario = scenario_of([(3, 4, Observed((4, 6)))], [(0, 0, 9, 1), (6, 0, 9, 1)], capacity=30, **QUICK)
    sweeps = {"depot_loss": ["D1"], "growth": [4]}
    lost, grown = lrpsim.stress(scenario, design_of(scenario), sweeps=sweeps, replications=20, budget=1e6).points
    assert (lost.total.value, lost.acceptable) == (2 + 10, True)
    assert not grown.acceptable and "not all orders can be carried" in grown.breaks[0]


@pytest.mark.slow
def test_backtest_and_forecast():
    """A trip to the first customer is 60, to the second 100, and to both 120."""
    quantities, later = busy_together(30, 2), [[10, 10], [40, 40], [0, 9]]
    scenario = recorded(quantities, capacity=45, unit_cost=1, **QUICK)
    tested = lrpsim.backtest(scenario, design_of(scenario), orders=orders_of(later, workdays(3, 9)))
    assert list(tested.days.total) == pytest.approx([120 + 20, 160 + 80, 100 + 9])
    forecast, volumes = tested.forecast, quantities.sum(axis=1)
    assert quantities.max() <= 45
    assert forecast.recorded_mean == pytest.approx((120 + 40 * (volumes > 45) + volumes).mean())
    assert forecast.low < forecast.recorded_mean < forecast.high < 1.15 * forecast.recorded_mean


def test_fixed_against_daily(tmp_path):
    """Both orders fit a vehicle on a quarter of the days. Then one trip of 12 does for two of 6 and 10."""
    scenario = scenario_of([(3, 0, Observed((2, 9))), (3, 4, Observed((2, 9)))], daily_effort=10)
    found = lrpsim.fixed_or_daily(scenario, iterations=20, replications=100, workers=1)
    assert found.comparison.summaries["daily routing"].total == pytest.approx(7 + 12 / 4 + 16 * 3 / 4, abs=0.5)
    assert found.saving.better == "daily routing" and found.same_depots
    assert "Both use the same depots" in str(found)
    found.save(tmp_path)
    page = (tmp_path / "comparison.html").read_text()
    assert page.count("better than") == 1 and page.count("sample is too small") <= 1
    assert "Fixed routes need 2 vehicles. Daily routes need 2 on a typical day" in page
    assert all(f'href="{name}"' in page for name in ("fixed/report.html", "daily/report.html", "same-day.html"))
    assert [lrpsim.load(tmp_path / way).routes for way in ("fixed", "daily")] == ["fixed", "daily"]


def test_a_study_over_both_ways(tmp_path, folder):
    grid = "iterations = 20\nreplications = 60\n[grid]\nroutes = ['fixed', 'daily']\n"
    (tmp_path / "study.toml").write_text(f"inputs = [{json.dumps(str(folder))}]\n{grid}")
    _, daily = lrpsim.study(tmp_path / "study.toml", tmp_path / "out", workers=1).rows
    assert daily["total"] == pytest.approx(json.loads((folder / "summary.json").read_text())["total"])


def test_a_day_is_planned_anew_without_a_scheduled_outage_or_a_shortage():
    rules = {"lost_sale_cost": 10, "outages": [{"depot": "D1"}]}
    scenario = scenario_of([(3, 4, Observed((8, 9)))], [(0, 0, 20, 0), (3, 14, 5, 0)], operations=rules, **QUICK)
    day = lrpsim.replay(scenario, design_of(scenario), what_if="demand.1=8")
    assert [day.total, day.what_if("outage.D1=none").total, day.what_if("shortage.D2=none").total] == [20 + 30, 10, 20]
    assert [experiment.total for experiment in day.experiments] == [10]


def test_a_comparison_says_who_cannot_carry_everything_and_at_what_price():
    scenario = scenario_of([(3, 4, Observed((4, 6)))], [(0, 0, 5, 1), (0, 0, 9, 6)], **QUICK)
    designs = {depot.id: lrpsim.Design((depot,), ()) for depot in design_of(scenario).depots}
    with pytest.warns(lrpsim.InputWarning, match="D1 include lost sales, at a stand-in price"):
        assert "D1 cannot carry all orders on" in str(lrpsim.compare(scenario, designs, replications=20))


def test_the_report_of_one_customer_who_goes_short(tmp_path):
    scenario = scenario_of([(3, 4, Observed((4, 6)))], [(0, 0, 5, 1)], **QUICK)
    lrpsim.solve(scenario, iterations=5, replications=20, workers=1).save(tmp_path)
    assert "Not delivered in full" in (tmp_path / "report.html").read_text()
