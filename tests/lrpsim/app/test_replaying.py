import json
import shlex
import shutil
from pathlib import Path

import pytest

import lrpsim
from lrpsim.app.topics.replaying import choices, played_day
from lrpsim.jobs.run_folder import write_data
from lrpsim.jobs.solve import priced

STORED = Path(__file__).parents[2] / "stored" / "0.3.0"


@pytest.fixture
def line(cli, context):
    """A depot at 0 and customers at 3 and 7, who order 4 each from a vehicle of 10. Driving the route costs 14."""
    Path("customers.csv").write_text("id,x,y,demand\nA,3,0,4\nB,7,0,4\n")
    Path("depots.csv").write_text("id,x,y,capacity,opening_cost\nD,0,0,100,0\n")
    scenario = lrpsim.load("customers.csv", depots="depots.csv", capacity=10)
    design = lrpsim.Design((lrpsim.OpenDepot("D", 100),), (lrpsim.Route("D", ("A", "B")),))
    solution = priced(scenario, design, 2, 1)
    Path("run").mkdir()
    write_data(solution, solution.to_dict(), Path("run"))
    return "run"


def rows_of(played):
    return {name: cells for name, *cells in played["difference"]["rows"]}


def by_command(cli, played):
    return json.loads(cli(*shlex.split(played["command"])[1:], "--json").stdout)


def test_a_reversed_decision_costs_its_detour(line, context):
    played = played_day(context, line, changes=("restock.B=true",))
    # From A to the depot and on to B is 3 + 7, instead of 4.
    assert rows_of(played)["cost"] == ["14.00", "20.00", "+6.00"]
    assert rows_of(played)["refills"] == ["0", "1", "+1"]
    (decision,) = (event for event in played["player"]["days"][0]["events"] if event["kind"] == "decision")
    assert decision["restock"] is False


def test_a_depot_closes_once_a_lost_unit_has_a_price(cli, context, line):
    assert choices(context, line)["needsPrice"]
    played = played_day(context, line, changes=("demand.B=9", "outage.D=1"), price=50)
    # The vehicle carries 10, and cannot fetch the other 3 units.
    assert rows_of(played)["units lost"] == ["0", "3", "+3"]
    assert rows_of(played)["incomplete orders"] == ["0", "1", "+1"]
    printed = by_command(cli, played)
    assert printed["penalty"] == 150
    assert printed["total"] == pytest.approx(played["player"]["days"][0]["branches"][0]["total"])


def test_a_change_without_effect_says_why(line, context):
    (change,) = played_day(context, line, changes=("restock.B=no",))["changes"]
    assert (change["text"], change["whyIdle"]) == ("restock.B=false", "the driver made that choice anyway")


@pytest.mark.parametrize(
    ("wish", "words"),
    [
        ({"changes": ("demand.Z=1",)}, "This change cannot be made: there is no customer 'Z'"),
        ({"changes": ("demand.A=1",) * 51}, "at most 50 changes"),
        ({"day": "-1"}, "whole number"),
        ({"date": "2026-01-01"}, "order history"),
        ({"weigh": "A"}, "first stop"),
        ({"run": "../run"}, "outside the project"),
    ],
)
def test_a_wrong_wish_is_refused(line, context, wish, words):
    with pytest.raises(lrpsim.InputError, match=words):
        played_day(context, **{"run": line} | wish)


@pytest.mark.parametrize(("run", "wish"), [("run", {"day": "bad"}), ("daily-run", {"date": "2026-03-03"})])
def test_the_command_gives_the_same_days(cli, context, run, wish):
    shutil.copytree(STORED / run, run)
    played = played_day(context, run, changes=("demand.a=131",), **wish)
    (day,) = played["player"]["days"]
    printed = by_command(cli, played)["what_if"]
    assert printed["real_total"] != printed["total"]
    assert (printed["real_total"], printed["total"]) == pytest.approx((day["total"], day["branches"][0]["total"]))


def test_the_named_days_are_those_of_the_command_line(cli, context):
    shutil.copytree(STORED / "run", "run")
    for day, word in (("typical", "median"), ("bad", "p95"), ("worst", "worst")):
        printed = json.loads(cli("replay", "run", "--replication", word, "--json").stdout)
        assert played_day(context, "run", day)["player"]["days"][0]["replication"] == printed["replication"]
