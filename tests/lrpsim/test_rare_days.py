"""`exceeds` and `quantile`, against chances that are known in closed form."""

import json
import tracemalloc

import pytest
from builders import rows
from closed_forms import one_customer, poisson_sum, two_outages
from scipy import stats

import lrpsim

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")


@pytest.fixture(autouse=True)
def few_examined_days(monkeypatch):
    monkeypatch.setattr("lrpsim.jobs.rare_days._MOST_EXAMINED", 20)


@pytest.mark.parametrize(
    ("case", "in_common"),
    [(poisson_sum, "total demand is"), (two_outages, "of such days have an outage of depot")],
)
def test_the_chance_is_found_to_a_tenth_with_a_day_that_replays(case, in_common):
    scenario, design, cost, truth = case(2e-3, seed=0)
    result = lrpsim.simulate(scenario, design, exceeds=cost, workers=1)
    found = result.exceedance
    assert 0.9 * found.value <= found.low <= truth <= found.high <= 1.1 * found.value
    assert found.years == pytest.approx(1 / (250 * truth), rel=0.1)
    assert lrpsim.replay(scenario, design, found.replication).total == pytest.approx(found.typical_cost)
    assert found.typical_cost > cost and in_common in str(result)


def test_a_day_that_was_never_seen_gets_an_upper_limit():
    scenario, design, *_ = poisson_sum(0.01, seed=0)
    result = lrpsim.simulate(scenario, design, 1000, exceeds=500, quantile=0.99999)
    assert (result.exceedance.value, result.exceedance.high) == (0, pytest.approx(1 - 0.025 ** (1 / 1000)))
    assert "None of 1,000 simulated days cost more, so the chance is below 0.37%" in str(result)
    assert result.quantiles[0.99999][1:4] == (None, result.summary.worst, None)


def test_the_days_stop_when_the_time_is_up():
    scenario, design, cost, _ = poisson_sum(1e-3, seed=0)
    result = lrpsim.simulate(scenario, design, exceeds=cost, time_limit=1e-12)
    assert result.exceedance.days == result.summary.replications and "too few for an interval of" in str(result)


@pytest.mark.parametrize(("cost", "chance"), [(7.3, 0), (7.29, 1)])
def test_a_constant_cost_does_not_exceed_itself(cost, chance):
    result = lrpsim.simulate(*one_customer(distance_cost=0.01, vehicle_cost=0.2), exceeds=cost, quantile=1e-9)
    assert (result.exceedance.value, result.exceedance.low, result.exceedance.high) == (chance, chance, chance)
    assert result.quantiles[1e-9].value == pytest.approx(7.3) and "all days cost the same" in str(result)


def test_memory_does_not_grow_with_the_days(monkeypatch):
    monkeypatch.setattr("lrpsim.jobs.rare_days._LARGEST_BATCH", 20_000)
    scenario, design, cost, _ = poisson_sum(3e-4, seed=0)
    lrpsim.simulate(scenario, design, 100, exceeds=0, quantile=0.5)  # so that imports do not count
    tracemalloc.start()
    result = lrpsim.simulate(scenario, design, exceeds=cost, quantile=[0.9999, 0.0001], workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * result.exceedance.days  # a single column of all days would take 8 bytes a day
    for level, quantile in result.quantiles.items():
        assert quantile.low <= 17 + stats.poisson.ppf(level, 30) <= quantile.high <= quantile.low + 2


def test_an_order_history_says_what_it_can_show_by_itself():
    days = [f"2026-03-{day:02}" for day in range(2, 30) if day % 7 in (2, 3, 4)]
    orders = {"date": days, "customer": ["A"] * 12, "quantity": [3, 4, 5] * 3 + [3, 4, 9]}
    result = lrpsim.simulate(*one_customer(orders=orders, unit_cost=1), 2000, exceeds=25, quantile=0.99)
    found = result.exceedance
    assert (found.recorded.hits, found.recorded.days, found.days_per_year) == (1, 12, 3 * 52)
    assert "Of the 12 days in the order history, 1 would have cost more" in str(result)
    assert "cannot confirm days as rare as these" in str(result)


def test_the_command_prints_the_estimate_and_the_day_to_replay(cli, run_folder):
    flags = "--exceeds", 800, "--quantile", 0.995, "--quantile", 0.25, "--replications", 2000
    found = json.loads(cli("simulate", run_folder, *flags, "--costs", "costs.csv", "--json").stdout)
    costs = [float(row["total"]) for row in rows("costs.csv")]
    assert found["exceedance"]["value"] == sum(cost > 800 for cost in costs) / 2000 > 0
    assert found["quantiles"]["0.995"]["value"] == pytest.approx(sorted(costs)[1989])
    assert f"--replication {found['exceedance']['replication']}" in cli("simulate", run_folder, *flags).stdout
    assert "If you mean 99.9%, write 0.999" in cli("simulate", run_folder, "--quantile", 99.9, code=2).stderr
    assert "has no effect" in cli("simulate", run_folder, "--time-limit", 5, code=2).stderr


def test_large_pickups_set_the_expensive_days_apart():
    """The day costs 17 and the pickup, whose mean is 4."""
    customers = [{"id": "A", "x": 3, "y": 4, "pickup": 4}]
    depots = [{"id": "D", "x": 0, "y": 0, "capacity": 1000, "cost": 7}]
    scenario = lrpsim.load(customers, depots, capacity=100, demand="poisson", unit_cost=1)
    result = lrpsim.simulate(scenario, one_customer()[1], 2000, exceeds=25)
    found = result.exceedance.to_dict()
    assert found["more_demand"] is None and "total pickups are about" in str(result)
    assert found["more_pickups"] == pytest.approx(stats.poisson(4).expect(lb=9, conditional=True) / 4 - 1, abs=0.5)


def test_a_slow_down_sets_the_expensive_days_apart():
    def jam(day):
        yield day.env.timeout(1)
        if day.rng.random() < 0.2:
            day.slow_down(2, duration=100)

    result = lrpsim.simulate(*one_customer(time_cost=1, processes=[jam]), 100, exceeds=28, workers=1)
    assert result.exceedance.likeness.traits[0][:2] == ("a slow-down of traffic", 1)
