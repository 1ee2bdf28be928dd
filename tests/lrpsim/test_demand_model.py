"""A user's own function as the source of each day's demands."""

import numpy as np
import pytest
from builders import design_of, scenario_of, workdays
from scipy import stats
from two_customers import write_files

import lrpsim
from des.model import Model
from des.sampling.demands import sample
from des.sampling.streams import Stream
from scenarios.demand.own_model import DemandTable

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")


def opposite(rng):
    return [2, 8] if rng.random() < 0.5 else [8, 2]


def together(rng):
    return [2, 2] if rng.random() < 0.5 else [8, 8]


def pair(model, stated=5, **settings):
    """Two customers on a line. One route costs 40, and a round trip from the second customer 40 more."""
    customers = [(0, 10, stated), (0, 20, stated)]
    return scenario_of(customers, [(0, 0, 99, 0)], demand_model=model, **{"policy": "reactive"} | settings)


@pytest.mark.parametrize("settings", [{}, {"operations": {"loading_time": 1}}])
@pytest.mark.parametrize(("model", "share"), [(opposite, 0), (together, 0.5)])
def test_both_engines_and_the_replay_meet_the_models_own_days(model, share, settings):
    """Independent demands with the same distributions would need a refill on a quarter of days."""
    scenario = pair(model, **settings)
    design = design_of(scenario, "1 2")
    compiled = lrpsim.simulate(scenario, design, 2000, engine="compiled", workers=1).days.total
    assert compiled.mean() == pytest.approx(40 + 40 * share, abs=1.5 * bool(share))
    assert lrpsim.simulate(scenario, design, 40, engine="simpy").days.total.tolist() == compiled[:40].tolist()
    assert [lrpsim.replay(scenario, design, day).total for day in (249, 250, 1999)] == compiled[
        [249, 250, 1999]
    ].tolist()


@pytest.mark.parametrize(("model", "routes"), [(opposite, 1), (together, 2)])
def test_the_search_sees_how_demands_move_together(model, routes):
    """Two routes cost 40. One costs 32, and 20 more on half of the days if the demands are equal."""
    scenario = scenario_of([(6, 8, 5), (-6, 8, 5)], [(0, 0, 99, 0)], demand_model=model, policy="reactive")
    solution = lrpsim.solve(scenario, iterations=50, replications=500, workers=1)
    assert (solution.summary.total, len(solution.design.routes)) == (24 + 8 * routes, routes)


def test_no_day_is_used_twice():
    sampler = Model(pair(lambda rng: rng.uniform(1, 9, 2))).sampler
    days = np.hstack([sample(sampler, int(stream), 0, 600) for stream in Stream] + [sample(sampler, 0, 10**9, 600)])
    planning = sampler.table.planning_days()
    assert len(np.unique(np.r_[days[0], planning[:, 0]])) == days.shape[1] + len(planning)
    assert stats.kstest(days[0], stats.uniform(1, 8).cdf).pvalue > 0.001


def test_the_seed_changes_the_days_but_not_the_plan():
    first, second = (pair(lambda rng: rng.uniform(0, 4, 2), seed=seed) for seed in (1, 2))
    assert first.nominal.tolist() == second.nominal.tolist() == pytest.approx([2, 2], abs=0.05)
    assert (sample(Model(first).sampler, 0, 0, 5) != sample(Model(second).sampler, 0, 0, 5)).all()


def test_stated_demands_that_are_the_models_means_are_kept_exactly():
    assert pair(together).nominal.tolist() == [5, 5]


def test_other_settings_act_on_the_models_days():
    scenario = pair(opposite, stated=1)
    grown = lrpsim.load(scenario, growth=2)
    assert grown.nominal.sum() == pytest.approx(20)
    assert set(sample(Model(grown).sampler, 0, 0, 20).ravel()) == {4, 16}
    at_means = lrpsim.load(scenario, demand="deterministic")
    assert sample(Model(at_means).sampler, 0, 0, 1)[:, 0] == pytest.approx([5, 5], abs=0.15)
    assert lrpsim.load(scenario, demand_model=None).nominal.tolist() == [1, 1]


@pytest.mark.parametrize("setting", [{"demand": "poisson"}, {"correlation": 0.5}, {"variance_factor": 2}])
def test_a_second_source_of_variation_is_refused(setting):
    with pytest.raises(lrpsim.InputError, match=f"{next(iter(setting))}.*demand_model"):
        pair(opposite, **setting)


@pytest.mark.parametrize(
    "earlier", ['demand = "deterministic"', 'demand = "hybrid"\nvariability = 2\ncorrelation = 0.5']
)
def test_a_model_overrules_how_a_file_or_an_earlier_scenario_lets_demand_vary(tmp_path, earlier):
    write_files(tmp_path)
    file = tmp_path / "s.toml"
    file.write_text(file.read_text() + earlier)
    for source in (file, lrpsim.load(file)):
        assert set(sample(Model(lrpsim.load(source, demand_model=opposite)).sampler, 0, 0, 20).ravel()) == {2, 8}


def test_daily_routes_are_planned_for_the_models_orders():
    scenario = pair(together, routes="daily", policy="paper")
    totals = lrpsim.simulate(scenario, design_of(scenario, "1", "2"), 20, workers=1).days.total
    assert totals.tolist() == [40 if day == 2 else 60 for day in sample(Model(scenario).sampler, 0, 0, 20)[0]]


def test_later_orders_are_driven_and_the_model_is_kept():
    orders = [{"date": date, "customer": id_, "quantity": 6} for date in workdays(3) for id_ in "12"]
    scenario = lrpsim.load(pair(opposite), orders=orders)
    design = design_of(scenario, "1 2")
    assert lrpsim.backtest(scenario, design).days.total.tolist() == [80, 80, 80]
    assert lrpsim.simulate(scenario, design, 50).summary.worst == 40


def test_demands_that_are_labelled_with_ids_go_to_those_customers():
    pd = pytest.importorskip("pandas")
    for demands in ({"2": 3, "1": 7}, pd.Series({"2": 3, "1": 7}), pd.Series({2: 3, 1: 7}), pd.Series([7, 3])):
        table = DemandTable(lambda rng, demands=demands: demands, "labelled", ["1", "2"])
        assert table.days(0, 0, 0, 1).tolist() == [[7, 3]]


def test_a_stress_test_names_the_dispatcher_and_the_processes():
    def calm(day):
        yield day.env.timeout(1)

    scenario = pair(opposite, dispatcher="replan", processes=[calm])
    found = lrpsim.stress(scenario, design_of(scenario, "1 2"), sweeps={"growth": [1.1]}, replications=2, workers=1)
    assert "The dispatcher 'replan' decides" in str(found) and "your own events from 'calm'" in str(found)


def test_variability_is_refused_with_advice_that_can_be_followed():
    with pytest.raises(lrpsim.InputError, match="Change your demand model"):
        lrpsim.load(pair(opposite), variability=2)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda rng: [1, 2, 3], "a list of length 3.*2 numbers"),
        (lambda rng: 5, "returned 5"),
        (lambda rng: None, "returned None"),
        (lambda rng: {"1": 2, "3": 3}, "each customer's id"),
        (lambda rng: ["1", "2"], "must return"),
        (lambda rng: [[1], [2, 3]], "must return"),
        (lambda rng: np.ones((3, 2)), r"shape \(3, 2\)"),
        (lambda rng: [1, rng.normal(2, 1)], "customer '2'"),
        (lambda rng: [np.nan, 1], "nan for customer '1'"),
        (lambda: [1, 2], "one argument"),
        (lambda rng: np.random.default_rng().uniform(size=2), "same random numbers"),
    ],
)
def test_a_faulty_model_is_refused_when_it_is_loaded(model, message):
    with pytest.raises(lrpsim.InputError, match=message):
        pair(model)
