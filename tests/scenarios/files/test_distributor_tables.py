"""The columns for paid time, volumes, breaks and who may call where."""

import pytest
from builders import answered

import lrpsim

pytestmark = pytest.mark.filterwarnings("error::lrpsim.InputWarning")
DEPOTS = [{"id": "North", "x": 0, "y": 0, "capacity": 9000, "cost": 0}]


def load(customer, vehicle=None, depots=DEPOTS, **settings):
    vehicles = {"vehicles": [{"id": "Van"} | vehicle]} if vehicle else {}
    return lrpsim.load([{"id": "A", "x": 30, "y": 0} | customer], depots, **vehicles, **settings)


@pytest.mark.parametrize(
    ("customer", "vehicle", "settings"),
    [
        ({"weight": 800, "volume": 2}, {"max_weight": 1000, "max_volume": 10}, {}),
        ({"Volume (m³)": 2, "Weight (kg)": 800}, {"Capacity (kg)": 1000, "Capacity (m3)": 10}, {}),
        ({"demand_kg": 800, "demand_m3": 2}, {"payload_t": 1, "load volume (litres)": 10_000}, {}),
        ({"demand": 800, "volume": 2}, {"capacity": 1000}, {"max_volume": 10}),
        ({"weight": 800, "volume": 2}, None, {"max_weight": 1000, "max_volume": 10}),
    ],
)
def test_weight_and_volume(customer, vehicle, settings):
    instance = load(customer, vehicle, **settings).instance
    assert (instance.customers[0].demand, instance.unit_volume[0]) == (800, 2 / 800)
    assert (instance.fleet[0].capacity, instance.fleet[0].max_volume) == pytest.approx((1000, 10))


@pytest.mark.parametrize(
    ("customer", "vehicle", "demand", "capacity", "said"),
    [
        ({"weight": 800, "volume": 2}, {"max_weight": 1000}, 800, 1000, "demand = 'weight'; ignored: 'volume'"),
        ({"weight": 800, "volume": 2}, {"max_volume": 10}, 2, 10, "demand = 'volume'; ignored: 'weight'"),
        ({"volume": 2}, {"max_weight": 1000, "max_volume": 10}, 2, 10, "'max_weight': The column is not used"),
        ({"weight": 800}, {"max_weight": 1000, "max_volume": 10}, 800, 1000, "'max_volume': The column is not used"),
    ],
)
def test_one_measure_is_never_held_against_the_other(customer, vehicle, demand, capacity, said):
    scenario = load(customer, vehicle)
    assert (scenario.nominal[0], scenario.instance.capacity, scenario.capacities.has_volume) == (
        demand,
        capacity,
        False,
    )
    assert said in " ".join(lrpsim.check(scenario).notes)


def test_a_history_gives_the_volume_of_all_orders_together():
    orders = [
        {"date": f"2026-01-0{day}", "customer": "A", "volume": v, "weight": w}
        for day, w, v in ((5, 100, 1), (6, 300, 7))
    ]
    scenario = load({}, {"max_weight": 1000, "max_volume": 10}, orders=orders)
    assert (scenario.nominal[0], scenario.instance.unit_volume[0]) == pytest.approx((200, 8 / 400))


@pytest.mark.parametrize(
    ("header", "value"), [("cost_per_hour", 30), ("Hourly wage", 30), ("time_cost (EUR/h)", 30), ("time_cost", 0.5)]
)
def test_a_wage_is_converted_to_the_unit_of_time(header, value):
    scenario = load(
        {"demand": 1, "latest": "09:00"}, {"capacity": 9, header: value, "break_after": "4:30", "break_duration": 45}
    )
    assert scenario.fleet[0].rules == {"time_cost": 0.5, "break_after": 270, "break_duration": 45}


def test_a_rate_for_overtime_is_no_wage_unless_the_user_says_so():
    tables = {"demand": 1}, {"capacity": 9, "overtime cost per hour": 30}
    assert not answered("do without it", load, *tables).timing.pays_time
    assert answered("`time_cost`", load, *tables).fleet[0].time_cost == 0.5


@pytest.mark.parametrize(
    ("customer", "vehicle", "cause"),
    [
        ({"demand": 1, "allowed_vehicles": "Van; Vann"}, {"capacity": 9}, "row 1.*'Vann' is an unknown vehicle.*'Van'"),
        ({"demand": 1, "depot": "Nort"}, {"capacity": 9}, "'Nort' is an unknown depot.*'North'"),
        ({"weight": 0, "volume": 1}, {"max_weight": 9, "max_volume": 9}, "a volume needs a weight"),
        ({"demand": 1}, {"capacity": 9, "break_after": 9}, "break_after needs break_duration"),
        ({"demand": 1}, {"capacity": 9, "max_stops": 2.5}, "not a whole number"),
        ({"demand": 1}, {"capacity": 9, "speed_factor": 0}, "speed_factor"),
        ({"demand": 1}, {"capacity": 9, "break_after": 1e-9, "break_duration": 1}, "same unit as the travel times"),
    ],
)
def test_a_wrong_rule_is_refused(customer, vehicle, cause):
    with pytest.raises(lrpsim.InputError, match=cause):
        load(customer, vehicle)


@pytest.mark.parametrize(
    ("column", "meaning"),
    [
        ({"type": "Return"}, "planned as deliveries"),
        ({"returned": 5}, "do without it"),
        ({"lunch": "14:00"}, "do without it"),
        ({"truck": "Van"}, "does not matter"),
        ({"depot": "no"}, "may choose each customer's depot"),
    ],
)
def test_a_column_that_may_be_a_rule_is_left_out_only_if_the_user_says_so(column, meaning):
    scenario = answered(meaning, load, {"demand": 1} | column, {"capacity": 9})
    assert scenario.traits.plan_rules == ("vehicles",) and scenario.nominal[0] == 1


@pytest.mark.parametrize(
    ("column", "meaning", "field", "value"),
    [
        ({"gate": "14:00"}, "`earliest`", "earliest", 840),
        ({"truck": "Van"}, "only these vehicles", "allowed_vehicles", ("Van",)),
    ],
)
def test_an_answer_makes_a_column_a_rule(column, meaning, field, value):
    (customer,) = answered(meaning, load, {"demand": 1} | column, {"capacity": 9}).instance.customers
    assert getattr(customer, field) == value


def test_a_run_folder_keeps_every_rule(tmp_path):
    vehicle = {
        "max_weight": 9,
        "max_volume": 7,
        "time_cost": 1,
        "break_after": 40,
        "break_duration": 5,
        "speed_factor": 2,
    }
    customer = {"weight": 1, "volume": 2, "allowed_vehicles": "Van", "depot": "North"}
    scenario = load(customer, vehicle, [DEPOTS[0] | {"radius": 50}], max_stops=4, service_time_per_unit=3)
    lrpsim.solve(scenario, iterations=2).save(tmp_path)
    saved = lrpsim.load(tmp_path).instance
    assert (saved.customers, saved.depots, saved.fleet) == (
        scenario.instance.customers,
        scenario.instance.depots,
        scenario.instance.fleet,
    )


def bulky(volumes):
    """Orders of 100 kg, on a Friday, a Saturday, and so on."""
    return [{"date": f"2026-01-{9 + k:02}", "customer": "A", "weight": 100, "volume": v} for k, v in enumerate(volumes)]


def test_only_the_chosen_days_give_the_volume_also_from_a_run_folder(tmp_path):
    scenario = load({}, {"max_weight": 1000, "max_volume": 10}, orders=bulky([1, 8]))
    lrpsim.solve(scenario, iterations=2, replications=50).save(tmp_path)
    assert [lrpsim.load(one, weekdays="Sat").instance.unit_volume[0] for one in (scenario, tmp_path)] == [0.08, 0.08]


def test_a_backtest_gives_later_orders_their_own_volume():
    scenario = load({}, {"max_weight": 1000, "max_volume": 10}, orders=bulky([1, 1]))
    design = lrpsim.solve(scenario, iterations=2, replications=50).design
    assert lrpsim.backtest(lrpsim.load(scenario, orders=bulky([15, 15])), design).summary.failure == 60


def test_volumes_by_customer_go_with_weights_by_order():
    orders = [{key: value for key, value in row.items() if key != "volume"} for row in bulky([0, 0])]
    scenario = load({"volume": 4}, {"max_weight": 1000, "max_volume": 10}, orders=orders)
    assert (scenario.nominal[0], scenario.instance.unit_volume[0]) == (100, 0.04)


@pytest.mark.parametrize(("limit", "demand"), [("max_weight", 900), ("max_volume", 2)])
def test_one_limit_makes_its_measure_the_demand(limit, demand):
    assert load({"weight": 900, "volume": 2}, **{limit: 1000}).nominal[0] == demand
    assert load({"demand": 900, "volume": 2}, {limit: 1000}).nominal[0] == demand


def test_units_of_the_rules():
    vehicle = {"capacity": 9, "service_time_per_unit (s/t)": 30_000, "speed_factor (%)": 80}
    found = load({"demand (kg)": 1, "latest": "09:00"}, vehicle).fleet[0].rules
    assert found == pytest.approx({"service_time_per_unit": 0.5, "speed_factor": 0.8})
    with pytest.raises(lrpsim.InputError, match="are per day, which `time_cost` cannot be"):
        load({"demand": 1}, {"capacity": 9, "time_cost (EUR/day)": 45})
