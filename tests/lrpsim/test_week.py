import datetime
import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook
from tiny_weeks import optimum, tiny_week

import lrpsim
from lrpsim.jobs.week_days import days_of
from optimizer.problem.objective import Objective
from optimizer.week import effort
from optimizer.week.network import DepotSet
from optimizer.week.planner import Day, Planner
from optimizer.week.stand_ins import planned_days

NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DEPOT = [{"id": "D", "x": 0, "y": 0, "capacity": 100, "cost": 7}]
TWO_DEPOTS = "id,x,y,capacity,cost\nWest,-50,0,100,30\nEast,50,0,100,30\n"
TWO_REGIONS = 'id,x,y,demand,delivery_days\nA,-50,10,10,"Mon,Thu"\nB,50,20,10,Tue\n'
TABLES = ("c.csv", "--depots", "d.csv", "--capacity", 20)


def customers(*days, header="demand", demand=10):
    return [
        {"id": f"c{k}", "x": 0, "y": 10 * k, header: demand, "delivery_days": cell} for k, cell in enumerate(days, 1)
    ]


def load(rows, depots=DEPOT, **settings):
    return lrpsim.load(rows, depots, **{"capacity": 100} | settings)


def week(scenario, out=None, **keywords):
    return lrpsim.week(scenario, out, iterations=30, workers=1, replications=20, **keywords)


def totals(result):
    return {day.day: pytest.approx(day.total) for day in result.days}


def history(orders_on, weeks=6):
    """Return a table of orders. `orders_on` takes a day's number, from Monday on, and gives quantities by customer."""
    dates = (datetime.date(2026, 1, 5) + datetime.timedelta(day) for day in range(7 * weeks))
    return [
        {"date": date.isoformat(), "customer": customer, "quantity": quantity}
        for day, date in enumerate(dates)
        for customer, quantity in orders_on(day).items()
    ]


def with_history(orders, count=2, **settings):
    return load([{"id": f"c{k}", "x": 0, "y": 10 * k} for k in range(1, count + 1)], orders=orders, **settings)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("seed", "has_sizes", "has_fleet"),
    [(0, False, False), (1, True, False), slow(2, False, True), slow(2, True, True)],
)
def test_a_tiny_week_reaches_the_optimum_of_an_enumeration(seed, has_sizes, has_fleet):
    rows, depots, vehicles = tiny_week(seed, has_sizes, has_fleet)
    result = week(lrpsim.load(rows, depots, vehicles=vehicles))
    assert result.total == pytest.approx(optimum(rows, depots, vehicles))
    assert len({(day.design.depots, day.design.fleet) for day in result.days}) == 1
    assert [lrpsim.violations(day.scenario, day.design) for day in result.days] == [[], [], []]


def test_a_depot_is_large_enough_for_the_busy_days_of_every_weekday():
    rows = [row | {"sd": sd} for row, sd in zip(customers("Mon", "Tue", demand=45), (1, 10), strict=True)]
    result = week(load(rows, [*DEPOT, DEPOT[0] | {"capacity": 50, "cost": 1}]))
    assert result.depots == (("D", 100),)  # about 3 Tuesdays in 10 need more than 50


def test_the_days_that_stand_in_for_uncertain_ones_offer_the_same_sizes():
    rows = [row | {"sd": sd} for row, sd in zip(customers("Mon", "Tue", demand=45), (1, 10), strict=True)]
    days = [Day(scenario, 1, str(day)) for day, scenario in days_of(load(rows)).items()]
    designs = [lrpsim.Design((), (lrpsim.Route("D", (id_,)),)) for id_ in ("c1", "c2")]
    monday, tuesday = (day.scenario.offers["D"][0].capacity for day in planned_days(days, designs))
    assert monday == tuesday == pytest.approx(100 * 45 / 63, rel=0.02)  # Tuesday's 95th percentile is 63


def test_own_vehicles_are_paid_on_the_days_on_which_they_stay_at_home():
    result = week(load(customers("Mon", "Mon,Tue"), capacity=10, standing_cost=5))
    assert totals(result) == {"Mon": 7 + 10 + 20 + 40, "Tue": 7 + 10 + 40}


@pytest.mark.slow
def test_the_command_saves_a_week_whose_days_are_ordinary_runs(cli):
    Path("c.csv").write_text(TWO_REGIONS)
    Path("d.csv").write_text(TWO_DEPOTS)
    result = json.loads(cli("week", *TABLES, "--iterations", 20, "--workers", 1, "--out", "out", "--json").stdout)
    expected = {"Mon": 60 + 20, "Tue": 60 + 40, "Thu": 60 + 20}  # each day also pays for the idle depot
    assert {day["day"]: day["total"] for day in result["days"]} == pytest.approx(expected)
    assert result["total"] == pytest.approx(260)
    assert json.loads(cli("simulate", "out/Tue", "--json").stdout)["total"] == pytest.approx(100)
    assert json.loads(cli("replay", "out/Thu", "--json").stdout)["total"] == pytest.approx(80)
    page = Path("out/report.html").read_text()
    assert "Mon, Thu" in page
    assert "Tue/report.html" in page
    routes = CalamineWorkbook.from_path("out/results.xlsx").get_sheet_by_name("Routes").to_python()
    assert [row[0] for row in routes if row[0] in expected] == list(expected)


def test_the_command_takes_a_column_day_for_the_delivery_days(cli):
    case = Path(__file__).parents[1] / "cases/reading/weekday-column"
    printed = cli("week", case / "c.csv", "--depots", case / "d.csv", "--capacity", 20, "--iterations", 20, "--json")
    assert [(day["day"], day["total"]) for day in json.loads(printed.stdout)["days"]] == [("Mon", 20), ("Tue", 40)]


def test_a_week_that_was_stopped_repeats_no_search(tmp_path, monkeypatch):
    rows, depots, vehicles = tiny_week(0, False, False)
    scenario = lrpsim.load(rows, depots, vehicles=vehicles)
    searched = []
    optimize = effort.optimize
    monkeypatch.setattr(effort, "optimize", lambda *arguments: searched.append(1) or optimize(*arguments))

    def stop_at(stage):
        def listen(step):
            if stage in step.stage:
                raise KeyboardInterrupt

        searched.clear()
        with pytest.raises(KeyboardInterrupt):
            week(scenario, tmp_path, progress=listen)
        return len(searched)

    assert stop_at("(search 4)") == 3
    assert stop_at("(search 6)") == 2


def test_days_with_the_same_customers_are_solved_once():
    stages = []
    for days in ("Mon", "Mon-Fri"):
        stages.append(set())
        result = week(load(customers(days, days)), progress=lambda step: stages[-1].add(step.stage))
    assert len({sum("search" in stage for stage in one) for one in stages}) == 1
    assert result.total == pytest.approx(5 * (7 + 40))


def test_a_new_site_lies_where_it_is_best_for_all_days():
    corners = {"Mon": (0, 0), "Tue": (100, 0), "Wed": (50, 50 * math.sqrt(3))}
    rows = [{"id": day, "x": x, "y": y, "demand": 1, "delivery_days": day} for day, (x, y) in corners.items()]
    result = week(lrpsim.load(rows, capacity=1, new_depots="anywhere", new_depot_cost=500))
    assert result.total == pytest.approx(3 * (500 + 2 * 100 / math.sqrt(3)), rel=1e-5)  # the triangle's centre


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("Mon-Wed", (0, 1, 2)),
        ("tuesday; Thursday;", (1, 3)),
        ("Mon. and Thurs.", (0, 3)),
        ("Mon/Wed/Fri", (0, 2, 4)),
        ("Mo bis Mi", (0, 1, 2)),
        ("weekdays", (0, 1, 2, 3, 4)),
        ("Mo, Do", (0, 3)),
        ("Di/Do", (1, 3)),
    ],
)
def test_delivery_days_are_read_as_people_write_them(cell, days):
    assert load(customers(cell, "Sat")).instance.customers[0].delivery_days == days


def answers(rows, depots=DEPOT, **settings):
    """Return the scenario that each answer to the first question gives."""
    with pytest.raises(lrpsim.InputError) as raised:
        load(rows, depots, **settings)
    return [load(rows, depots, **settings, **choice.settings) for choice in raised.value.questions[0].choices]


@pytest.mark.parametrize("cell", ["Daily", ""])
def test_the_days_of_a_cell_that_names_none_are_asked_about(cell):
    found = [[one.delivery_days for one in scenario.instance.customers] for scenario in answers(customers(cell, "Sat"))]
    expected = [[days, (5,)] for days in (tuple(range(5)), tuple(range(6)), tuple(range(7)), (5,))]
    assert found == expected + ([] if cell else [[(5,)]])


@pytest.mark.parametrize(("yes", "no"), [("x", ""), (1, 0), ("✓", "-"), (True, False)])
def test_a_column_for_each_weekday_gives_one_day_or_the_week(yes, no):
    rows = [{"id": id_, "x": 0, "y": 5, "demand": 1, "Mon": yes, "Thu": thu} for id_, thu in (("a", yes), ("b", no))]
    _, thursday, whole, _ = answers(rows)
    assert [one.id for one in thursday.instance.customers] == ["a"]
    assert [one.delivery_days for one in whole.instance.customers] == [(0, 3), (0,)]
    with pytest.raises(lrpsim.InputError, match="'Thu: 12' is not a weekday"):
        load([rows[0], rows[1] | {"Thu": 12}], columns={"customers": {"delivery_days": "Mon + Thu"}})


def test_daily_needs_no_question_where_the_week_is_known():
    assert load(customers("daily", "Tue-Sat"), days_per_week=5).instance.customers[0].delivery_days == (1, 2, 3, 4, 5)
    assert len(load(customers("daily", "", "Mon", "Tue"), weekdays="Tue").instance.customers) == 3
    assert [one.delivery_days for one in load(customers("daily", "")).instance.customers] == [None, None]


def test_a_demand_per_week_is_not_shared_among_days_that_were_guessed():
    rows = customers("daily", "Mon", header="demand per week", demand=210)
    assert [scenario.nominal[0] for scenario in answers(rows, weekdays="Mon")] == pytest.approx([42, 35, 30, 210])


@pytest.mark.parametrize(("cell", "days", "problem"), [("Mon", "Mon-Fri", "no effect"), ("", "often", "must name")])
def test_default_delivery_days_are_checked(cell, days, problem):
    with pytest.raises(lrpsim.InputError, match=problem):
        load(customers(cell, "Sat"), default_delivery_days=days)


@pytest.mark.parametrize("cell", ["Sa,Do", "Sa-Di"])
def test_a_short_name_that_is_sunday_in_another_language_is_refused(cell):
    with pytest.raises(lrpsim.InputError, match="or Sunday"):
        load(customers(cell, "lun"))


@settings(max_examples=15)
@given(st.sets(st.integers(0, 6), min_size=1), st.sampled_from([",", "; ", " ", "+"]), st.integers(2, 9))
def test_any_list_of_weekdays_is_read(days, separator, letters):
    cell = separator.join(NAMES[day][:letters] for day in days)
    assert load(customers(cell)).instance.customers[0].delivery_days == tuple(sorted(days))


@pytest.mark.parametrize("cell", ["Mon,Thx", "2", "-", "any", "2026-01-05"])
@pytest.mark.parametrize("chosen", [{}, {"weekdays": "Mon"}])
def test_an_unknown_weekday_is_an_error_with_its_row_and_cell(tmp_path, cell, chosen):
    (tmp_path / "c.csv").write_text(f'id,x,y,demand,delivery_days\nA,0,1,1,Mon\nB,0,2,1,"{cell}"\n')
    with pytest.raises(lrpsim.InputError, match=f"row 3, column 'delivery_days': '{cell}' is not a weekday"):
        load(tmp_path / "c.csv", **chosen)


def test_a_command_for_one_day_asks_which_day_is_meant():
    rows = customers("Mon", "Tue")
    design = lrpsim.Design((lrpsim.OpenDepot("D", 100),), (lrpsim.Route("D", ("c1", "c2")),))
    with pytest.raises(lrpsim.InputError, match="lrpsim week"):
        lrpsim.simulate(load(rows), design)
    with pytest.raises(lrpsim.InputError, match="lrpsim week") as raised:
        lrpsim.solve(load(rows))
    answered = (load(rows, **choice.settings) for choice in raised.value.questions[0].choices)
    assert [[one.id for one in scenario.instance.customers] for scenario in answered] == [["c1"], ["c2"], ["c1", "c2"]]


def test_check_judges_each_day_alone():
    assert not lrpsim.check(load(customers("Mon", "Tue", demand=80))).obstacles
    (obstacle,) = lrpsim.check(load(customers("Mon", "Mon,Tue", demand=80))).obstacles
    assert obstacle.startswith("On Mon: ")


def test_amounts_per_week_add_up_over_the_week():
    rows = [row | {"sd": 4} for row in customers("Mon-Thu", "Mon", header="demand per week", demand=40)]
    scenario = load(rows, [{"id": "D", "x": 0, "y": 0, "capacity": 100, "rent per week": 100}])
    assert scenario.nominal.tolist() == [10, 40]
    assert [one.distribution.sd for one in scenario.instance.customers] == [2, 4]
    assert scenario.offers["D"][0].cost == 25
    assert load(rows, weekdays="Mon").nominal.tolist() == [10, 40]


def test_a_demand_per_day_is_asked_about():
    rows = customers("Mon-Fri", "Mon", header="demand per day")
    with pytest.raises(lrpsim.InputError) as raised:
        load(rows)
    choices = raised.value.questions[0].choices
    assert [load(rows, **choice.settings).nominal.tolist() for choice in choices] == [[10, 10], [10, 50]]


@pytest.mark.parametrize(("period", "days"), [("week", {"days_per_week": 5}), ("year", {"days_per_year": 250})])
def test_rent_is_not_spread_over_days_that_the_week_lacks(period, days):
    depots = [{"id": "D", "x": 0, "y": 0, "capacity": 100, f"rent per {period}": 500}]
    with pytest.raises(lrpsim.InputError, match=f"Set days_per_{period} = (2|104)"):
        week(load(customers("Mon", "Thu"), depots, **days))


def test_each_weekday_of_a_history_has_its_own_demand():
    orders = history(lambda day: {0: {"c1": 60, "c2": 60}, 3: {"c2": 10}}.get(day % 7, {}), weeks=10)
    result = week(with_history(orders, depots=[DEPOT[0] | {"capacity": 200}]))
    assert totals(result) == {"Mon": 7 + 20 + 40, "Thu": 7 + 40}


def test_a_weekday_with_rare_orders_is_asked_about():
    orders = history(lambda day: {"c1": 5} if day % 7 < 2 or day == 5 else {})
    with pytest.raises(lrpsim.InputError, match=r"Only 1 of the 6 weeks .* Saturday") as raised:
        week(with_history(orders))
    assert raised.value.questions[0].choices[0].settings == {"weekdays": "Mon, Tue"}


def test_a_weekday_with_orders_in_two_weeks_of_three_need_not_count_in_every_week():
    orders = history(lambda day: {"c1": 5} if day % 7 < 2 or day % 21 in (5, 12) else {}, weeks=18)
    with pytest.raises(lrpsim.InputError, match="Only 12 of the 18 weeks") as raised:
        days_of(with_history(orders, 1))
    days = days_of(with_history(orders, 1, **raised.value.questions[0].choices[-1].settings))
    assert list(days) == [0, 1, 5]
    assert days[5].nominal[0] == pytest.approx(5 * 12 / 18, rel=0.1)


@pytest.mark.slow
def test_a_week_from_a_history_has_the_forecasts_of_its_days():
    rng = np.random.default_rng(0)
    orders = history(lambda day: {"c1": rng.uniform(10, 30)} if day % 7 < 2 else {}, weeks=12)
    result = week(with_history(orders, 1, unit_cost=1))
    mean = 2 * (7 + 20) + sum(order["quantity"] for order in orders) / 12
    assert result.forecast.low < mean - 2 < mean + 2 < result.forecast.high  # the standard error of the mean is 2.4
    assert "Budget with" in str(result.sections()[0].text)


def test_a_day_takes_the_better_routes_of_another_day():
    days = [Day(load(customers("Mon", "Mon", demand=demand)), 1, str(demand)) for demand in (10, 20)]
    depots = (lrpsim.OpenDepot("D", 100),)
    together = lrpsim.Design(depots, (lrpsim.Route("D", ("c1", "c2")),))
    apart = lrpsim.Design(depots, (lrpsim.Route("D", ("c1",)), lrpsim.Route("D", ("c2",))))
    planner = Planner(days, lambda *_: None, Objective(0, 0.95), 1)
    assert planner.offer(DepotSet.of(days[0].scenario, ["D"]), None, [together, apart]).score.cost == 14 + 40 + 60
    planner.improve("last")
    assert planner.best.score.cost == 14 + 40 + 40


@pytest.mark.slow
def test_a_shorter_week_leaves_no_day_of_the_earlier_one_in_its_folder(tmp_path):
    rows = customers("Mon", "Tue")
    week(load(rows), tmp_path)
    assert "found for the whole week" in (tmp_path / "Tue/report.html").read_text()
    with pytest.raises(lrpsim.InputError, match="holds run folders"):
        lrpsim.load(tmp_path)
    with pytest.raises(lrpsim.InputError, match="say which day you mean"):
        lrpsim.load_design(tmp_path / "Mon/design.json", load(rows))
    shorter = [week(load(rows, weekdays="Mon"), tmp_path) for _ in range(2)]
    assert [result.total for result in shorter] == [7 + 20] * 2
    assert [path.parent.name for path in tmp_path.glob("*/design.json")] == ["Mon"]
    assert "weekdays chose these days" in (tmp_path / "report.html").read_text()


def test_orders_outside_the_delivery_days_are_asked_about():
    orders = history(lambda day: {"c1": 5, "c2": 5} if day % 7 < 2 else {})
    with pytest.raises(lrpsim.InputError, match=r"6 of 24 orders .* 'c1' on Tuesday"):
        week(load(customers("Mon", "Mon,Tue"), orders=orders))


def test_a_week_needs_weekdays():
    with pytest.raises(lrpsim.InputError, match="column delivery_days"):
        week(lrpsim.generate(5, 2))


@pytest.mark.parametrize("has_own_days", [True, False])
def test_check_points_to_week_only_if_the_orders_depend_on_the_weekday(has_own_days):
    rng = np.random.default_rng(0)

    def orders_on(day):
        ordering = range(day % 7, 20, 5) if has_own_days else rng.choice(20, 4, replace=False)
        return {f"c{k + 1}": 5 for k in ordering} if day % 7 < 5 else {}

    assert ("lrpsim week" in str(lrpsim.check(with_history(history(orders_on), 20)).facts)) == has_own_days
