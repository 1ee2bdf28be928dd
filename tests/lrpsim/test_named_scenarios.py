"""Named scenarios on a line, where every cost can be worked out by hand.

Depot W lies at 0 and costs 10, and depot E lies at 10 and costs 20. Customers A and B lie at 2 and 4, and fit one
vehicle. So a day costs 10 + 8 from W, and 20 + 16 from E.
"""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from two_customers import files_in

import lrpsim
from lrpsim.jobs.runs import performing
from lrpsim.jobs.runs.run import Run
from lrpsim.jobs.runs.runner import sharing
from lrpsim.jobs.scenarios_file import folder_names

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
QUICK = {"iterations": 5, "replications": 10, "workers": 1}
DEPOTS = "id,x,y,capacity,cost\nW,0,0,{},{}\nE,10,0,100,20\n"
FILES = {
    "c.csv": "id,x,y,demand\nA,2,0,4\nB,4,0,4\n",
    "d.csv": DEPOTS.format(10, 10),
    "dear.csv": DEPOTS.format(10, 33),
    "s.toml": 'customers = "c.csv"\ndepots = "d.csv"\ncapacity = 20\n',
    "today.csv": "depot,route,customer\nE,1,A\nE,2,B\n",
}
THREE = '[scenarios.today]\ndesign = "today.csv"\n[scenarios.best]\n[scenarios.rent]\ndepots = "dear.csv"\n'


@pytest.fixture
def write(cli):
    for name, text in FILES.items():
        Path(name).write_text(text)
    return lambda sections: Path("set.toml").write_text(f'base = "s.toml"\n{sections}') and "set.toml"


@pytest.fixture
def without_pictures(monkeypatch):
    monkeypatch.setattr("lrpsim.jobs.run_folder._write_views", lambda *_: None)
    monkeypatch.setattr("lrpsim.views.pages.runs.scenarios_page", lambda *_: "the page")


def totals(results):
    return [result.total for result in results.scenarios]


def test_costs_differences_and_regrets_are_those_worked_out_by_hand(write, cli):
    """Today's two routes from E cost 20 + 16 + 12. With the higher rent, W costs 33 + 8."""
    found = json.loads(cli("scenarios", write(THREE), "--iterations", 5, "--replications", 10, "--json").stdout)
    _, best, rent = scenarios = found["scenarios"]
    assert [(one["name"], one["total"]) for one in scenarios] == [("today", 48), ("best", 18), ("rent", 36)]
    assert (best["difference"]["value"], rent["difference"]["high"]) == (-30, -12)
    assert best["depot_changes"] == {"opened": ["W"], "closed": ["E"], "resized": []}
    assert rent["changes"] == {"depots": "dear.csv"}
    prices = {one["name"]: [price["total"] for price in one["prices"]] for one in found["networks"]}
    assert prices == {"today": [36, 36, 36], "best": [18, 18, 41]}
    assert [one["worst_regret"]["value"] for one in found["networks"]] == [18, 5]
    assert found["least_regret"] == "best"


def test_a_network_that_cannot_serve_a_scenario_is_not_the_safest(write):
    found = lrpsim.scenarios(write("[scenarios.now]\n[scenarios.boom]\ngrowth = 2\n"), **QUICK)
    small, large = found.networks
    assert small.worst_regret is None and "capacity" in small.prices["boom"].obstacle
    assert (found.least_regret, large.worst_regret.value) == (large, 18)
    assert "The network of 'now' cannot serve 'boom'" in str(found)


def test_a_network_keeps_its_size_and_ignores_another_scenarios_choice_of_depots(write):
    Path("d.csv").write_text(DEPOTS.format(10, 10) + "W,0,0,20,11\n")
    file = write('[scenarios.now]\n[scenarios.boom]\ngrowth = 2\n[scenarios.east]\nforce_closed = ["W"]\n')
    small, large, east = lrpsim.scenarios(file, **QUICK).networks
    assert small.prices["boom"].total is None
    assert [price.total.value for price in large.prices.values()] == [19, 19, 19]
    assert (large.worst_regret.value, east.worst_regret.value) == (1, 18)


def test_a_search_that_missed_another_scenarios_network_gets_it(write, without_pictures, monkeypatch):
    usual_search = performing.searched

    def poor_search(scenario, days, threads, listener, start, *rest):
        if start is None and scenario.instance.vehicle_cost:
            scenario = lrpsim.load(scenario, force_closed=["W"])
        return usual_search(scenario, days, threads, listener, start, *rest)

    monkeypatch.setattr(performing, "searched", poor_search)
    file = write("[scenarios.a]\n[scenarios.b]\nvehicle_cost = 1\n[scenarios.c]\nforce_closed = ['W']\n")
    assert totals(lrpsim.scenarios(file, "out", **QUICK)) == [18, 19, 36]
    again = lrpsim.scenarios(file, "out", **QUICK)
    assert (totals(again), again.reused) == ([18, 19, 36], again.runs)


def test_scenarios_with_the_same_demand_meet_the_same_days(write):
    Path("dear.csv").write_text(DEPOTS.format(10, 13))
    sections = '[scenarios.a]\n[scenarios.b]\ndepots = "dear.csv"\n[scenarios.c]\nseed = 1\n'
    settings = {"demand": "poisson", "capacity": 9, "depot_sizing": "average_day", "replications": 500}
    first, same, other = lrpsim.scenarios(write(sections), regret=False, **QUICK | settings).scenarios
    assert first.summary.total_sd > 0.5
    assert same.has_common_days and same.difference.estimate[:3] == pytest.approx((3, 3, 3))
    assert not other.has_common_days and other.difference.estimate.se > 0


def test_a_scenario_may_have_other_customers(write):
    Path("far.csv").write_text("id,x,y,demand\nA,3,0,4\n")
    assert totals(lrpsim.scenarios(write('[scenarios.a]\n[scenarios.b]\ncustomers = "far.csv"\n'), **QUICK)) == [18, 16]


def test_only_the_runs_of_changed_inputs_are_done_again(write, without_pictures):
    file = write(THREE)

    def again(**changes):
        found = lrpsim.scenarios(file, "out", regret=False, **QUICK | changes)
        return totals(found), found.reused

    assert again() == ([48, 18, 36], 0)
    assert again() == ([48, 18, 36], 3)
    Path("dear.csv").write_text(DEPOTS.format(10, 12))
    assert again() == ([48, 18, 20], 2)
    Path("today.csv").write_text("depot,route,customer\nE,1,A\nE,1,B\n")
    assert again() == ([36, 18, 20], 2)
    Path("out/best/design.json").unlink()
    assert again() == ([36, 18, 20], 2)
    assert again(iterations=6) == ([36, 18, 20], 1)
    assert again(vehicle_cost=1) == ([37, 19, 21], 0)
    moved = lrpsim.load("out/rent")
    assert lrpsim.simulate(moved, lrpsim.load_design("out/rent", moved), 2).summary.total == 21


def test_an_interrupted_set_resumes_and_never_mixes_old_runs_with_new_ones(write, without_pictures):
    file = write(THREE)
    lrpsim.scenarios(file, "out", **QUICK)
    Path("c.csv").write_text(FILES["c.csv"].replace("B,4", "B,5"))

    def interrupt(step):
        if step.stage.startswith("2 of 3"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lrpsim.scenarios(file, "out", progress=interrupt, **QUICK)
    left = files_in("out").keys() & {"report.html", "best/design.json", "rent/design.json"}
    assert left == {"best/design.json"}
    steps = []
    resumed = lrpsim.scenarios(file, "out", progress=steps.append, **QUICK)
    assert (totals(resumed), resumed.reused) == ([46, 20, 36], 2)
    assert [step.done for step in steps] == sorted(step.done for step in steps)


@pytest.mark.parametrize(
    ("sections", "flags", "words"),
    [
        ("", "", "has no scenario"),
        ("[scenario.a]", "", "did you mean 'scenarios'"),
        ("[scenarios.a]\n[scenarios.b]\ngrowht = 2", "", "scenario 'b': There is no setting 'growht'"),
        ("[scenarios.a]\n[scenarios.b]\ngrowth = 200", "", "scenario 'b'"),
        ("[scenarios.a]\ndesign = 'none.csv'", "", "none.csv"),
        ("[scenarios.a]\ndesign = 'today.csv'\nforce_closed = ['E']", "", "does not obey"),
        ("[scenarios.a]\ndesign = 'today.csv'\nrisk_weight = 0.5", "", "risk_weight has no effect"),
        ("[scenarios.a]\ndesign = 'today.csv'", "--no-regret --iterations 5", "Nothing is searched"),
        ("[scenarios.a]\ngrowth = 1.1", "--set growth=1.2", "every scenario sets its own"),
        ("[scenarios.a]\nmethod = 'mine:search'", "", "may not name code"),
        ("[scenarios.a]\nroads = 'http://example.invalid'", "", "only name a server on this computer"),
    ],
)
def test_bad_input_is_refused_before_any_run(write, cli, monkeypatch, sections, flags, words):
    monkeypatch.setattr("lrpsim.jobs.runs.runner.spread", None)
    assert words in cli("scenarios", write(sections), "--out", "out", *flags.split(), code=2).stderr
    assert not Path("out").exists()


def test_a_scenario_without_a_design_is_reported_beside_the_others(write, cli):
    Path("c.csv").write_text("id,x,y,demand\nA,2,0,6\nB,4,0,6\nC,4,0,6\n")
    Path("tight.csv").write_text("id,x,y,capacity,cost\nW,0,0,10,1\nE,10,0,10,1\n")
    file = write("[scenarios.a]\n[scenarios.b]\ndepots = 'tight.csv'\n")
    result = cli("scenarios", file, "--iterations", 5, "--workers", 1, "--json", code=2)
    assert [one["total"] for one in json.loads(result.stdout)["scenarios"]] == [36, None]
    assert "The scenario 'b' has no result" in result.stderr


@pytest.mark.slow
def test_the_page_links_to_ordinary_reports_and_names_stay_text(write, tmp_path):
    file = write(f"[scenarios.'<b>../now']\ndesign = '{tmp_path / 'today.csv'}'\n[scenarios.runs]\n")
    found = lrpsim.scenarios(file, "out", **QUICK)
    page = Path("out/report.html").read_text()
    assert "<b>" not in page and "costs 30.00 a day (62.5%) less" in page
    assert all(f'href="{one.folder}/report.html"' in page for one in found.scenarios)
    assert "Given network" in Path("out", found.reference.folder, "report.html").read_text()
    assert not [name for name, content in files_in("out").items() if tmp_path.name.encode() in content]


@given(
    st.lists(st.text("aA2-_ ./\\:é", max_size=4) | st.sampled_from(["runs", "A", "a", "a-2", "..", "NUL"]), unique=True)
)
def test_every_name_gets_a_folder_of_its_own(names):
    folders = [folder.casefold() for folder in folder_names(names)]
    assert len({*folders, "runs", "nul"}) == len(names) + 2
    assert all(folder and not set(folder) & set("./\\: ") for folder in folders)


@given(st.integers(1, 5), st.floats(0.1, 1e4))
def test_the_searches_together_stay_within_the_time_limit(count, limit):
    runs = [Run(str(seed), lrpsim.generate(2, 1, seed)) for seed in range(count)]
    shared = sharing(runs, limit)
    assert 0 < sum(run.seconds for run in shared) <= limit
    assert [run.key for run in shared] == [run.key for run in runs]
