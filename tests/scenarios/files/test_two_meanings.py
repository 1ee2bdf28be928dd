"""Rows and columns that have two meanings are settled in one round of questions. All data is synthetic."""

import pytest

import lrpsim
from tests.scenarios.files.test_questions import answered, load

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
WITH_DEADLINES = "id,x,y,demand,latest|A,0,0,3,60|B,0,10,4,200|C,0,20,2,300"
ON_A_GRID = {"customers": "id,lat,lon,demand|A,4,3,1|B,120,50,1|C,7,9,1", "depots": "id,lat,lon|D,0,0"}


@pytest.mark.parametrize(("meaning", "closes_early"), [("only the customer's", False), ("opening hours", True)])
def test_a_customer_that_is_a_depot_too_only_gives_it_hours_if_the_user_says_so(meaning, closes_early):
    instance = answered("depots and customers", meaning, customers=WITH_DEADLINES, depots=None).instance
    assert [customer.latest for customer in instance.customers] == [60, 200, 300]
    assert (instance.depots[0].latest == 60) == closes_early


def test_a_row_that_is_only_a_depot_keeps_its_hours():
    assert answered("only depots", customers=WITH_DEADLINES, depots=None).instance.depots[0].latest == 60


def test_one_file_for_customers_and_depots_raises_the_question_about_hours(tmp_path):
    path = tmp_path / "places.csv"
    path.write_text(WITH_DEADLINES.replace("|", "\n"))
    with pytest.raises(lrpsim.InputError, match="both a customer and a depot"):
        lrpsim.load(path, depots=path, capacity=10)


def test_whole_latitudes_and_longitudes_may_be_on_a_plane():
    instance = answered("on a plane", **ON_A_GRID).instance
    assert not instance.travel.geographic
    assert instance.points.tolist() == [[3, 4], [50, 120], [9, 7], [0, 0]]


def test_whole_latitudes_and_longitudes_may_be_degrees():
    customers = "id,lat,lon,demand|A,50,3,1|B,51,4,1"
    assert answered("are degrees", customers=customers, depots="id,lat,lon|D,52,5").instance.travel.geographic


def test_a_highest_demand_without_a_lowest_one_is_asked_about():
    instance = answered("it is 'demand'", customers="id,x,y,demand,max demand|A,0,10,5,9|B,0,20,4,9").instance
    assert [customer.demand for customer in instance.customers] == [5, 4]


def test_the_offered_depot_is_the_first_row_also_where_an_index_counts_from_zero():
    customers = "index,x,y,demand|0,0,0,0|1,0,10,4|2,0,20,3|3,0,30,2"
    instance = answered("only depots", customers=customers, depots=None).instance
    assert [(place.id, place.y) for place in instance.places] == [("1", 10), ("2", 20), ("3", 30), ("0", 0)]


@pytest.mark.parametrize(
    ("header", "meaning", "cost"),
    [("building cost", "paid once", 80 + 5000 / 10 / 250), ("annual fee", "adds to", 80 + 5000 / 250)],
)
def test_costs_for_different_periods_add_up(header, meaning, cost):
    instance = answered(meaning, depots=f"id,x,y,cost per day,{header}|D,0,0,80,5000").instance
    assert instance.depots[0].sizes[0].cost == pytest.approx(cost)


def test_a_sum_is_daily_also_if_its_first_column_is_monthly():
    depots = "id,x,y,monthly rent,weekly wages|D,0,0,2500,600"
    columns = {"depots": {"cost": "monthly rent + weekly wages"}}
    instance = load(depots=depots, columns=columns, days_per_year=300, days_per_week=6).instance
    assert instance.depots[0].sizes[0].cost == pytest.approx(2500 / 25 + 600 / 6)


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ("rent (EUR)", "fee (USD)", "units differ"),
        ("annual rent", "fee", "Give each a period"),
        ("annual rent", "daily fee", "Set days_per_year"),
    ],
)
def test_unlike_costs_are_not_added_up(first, second, cause):
    with pytest.raises(lrpsim.InputError, match=cause):
        load(depots=f"id,x,y,{first},{second}|D,0,0,80,50", columns={"depots": {"cost": f"{first} + {second}"}})


YEARLY = {"customers": "id,lat,lon,demand|A,52.1,5.1,500|B,52.2,5.2,750", "capacity": 1000}


@pytest.mark.parametrize(("meaning", "divisor"), [("'demand', 'capacity' are per year", 250), ("per day", 1)])
def test_costs_that_turn_out_to_be_yearly_raise_the_question_of_the_other_figures(meaning, divisor):
    scenario = answered("per year", meaning, depots="id,lat,lon,capacity,cost|D,52.0,5.0,5000,250000", **YEARLY)
    assert scenario.nominal.tolist() == [500 / divisor, 750 / divisor]
    (size,) = scenario.instance.depots[0].sizes
    assert (size.capacity, size.cost) == (5000 / divisor, 1000)


@pytest.mark.parametrize(("header", "capacity"), [("capacity_per_year", 1000), ("annual_rent", 24)])
def test_demand_may_be_for_the_period_of_the_depots(header, capacity):
    settings = YEARLY | {"capacity": capacity, "days_per_year": 250}
    assert answered("per year", depots=f"id,lat,lon,{header}|D,52.0,5.0,5000", **settings).nominal.tolist() == [2, 3]


def test_a_yearly_rent_alone_leaves_a_usual_demand_daily():
    assert load(depots="id,lat,lon,annual_rent|D,52.0,5.0,250000", days_per_year=250, **YEARLY).nominal[0] == 500


@pytest.mark.parametrize(("meaning", "expected"), [("unit of distance", (0, 1.2)), ("each day", (1.2, 1))])
def test_a_small_cost_of_a_vehicle_may_be_per_distance(meaning, expected):
    (van,) = answered(meaning, vehicles="id,capacity,Cost|Van,25,1.2").instance.fleet
    assert (van.cost, van.distance_cost) == expected


@pytest.mark.parametrize("spelling", ["NORTH", "North.", "\uff2eorth"])
def test_another_spelling_does_not_make_a_size_a_second_depot(spelling):
    with pytest.raises(lrpsim.InputError, match="'North' lies at the same place"):
        load(depots=f"id,x,y,capacity|North,0,0,10|{spelling},0,0,20")
