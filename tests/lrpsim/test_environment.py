"""The Gymnasium environment: its episodes, masks, forks, traces and agents."""

import warnings
from copy import deepcopy

import numpy as np
import pytest
from builders import cases, design_of, route_rule_cases, scenario_of
from hypothesis import given, settings
from hypothesis import strategies as st
from mixes import mixes, under
from scipy import stats

import lrpsim
from scenarios.demand.distributions import Observed

gymnasium = pytest.importorskip("gymnasium")
pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
COIN = Observed((2, 8))


def line(**settings):
    """One route of 60 to three customers on a line, who each order 2 or 8. A vehicle holds 15."""
    scenario = scenario_of([(0, 10, COIN), (0, 20, COIN), (0, 30, COIN)], [(0, 0, 99, 7)], capacity=15, **settings)
    return scenario, design_of(scenario, "1 2 3")


def play(env, choose, **reset):
    """Return the rewards of one episode."""
    _, info = env.reset(**reset)
    rewards = []
    is_over = False
    while not is_over:
        observation, reward, is_over, _, info = env.step(choose(info))
        assert observation in env.observation_space
        rewards.append(reward)
    return rewards


def planned(info):
    return info["planned_action"]


def orders_in(env):
    env.follow_plan()
    return [event.amount for event in env.replay() if event.event == "arrive" and event.amount is not None]


@pytest.mark.parametrize("actions", ["all", "restock"])
def test_gymnasiums_checker_has_no_complaint(actions):
    from gymnasium.utils.env_checker import check_env

    env = lrpsim.make_env(*line(), actions=actions)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env)


@settings(max_examples=25)
@given(cases(windows=True) | route_rule_cases(), mixes, st.sampled_from(["all", "restock"]))
def test_the_planned_actions_cost_what_the_policy_costs(case, rules, actions):
    scenario, design = under(rules, *case), case[1]
    env = lrpsim.make_env(scenario, design, actions=actions)
    totals = [-sum(play(env, planned, options={"replication": day})) for day in range(3)]
    assert totals == pytest.approx(lrpsim.simulate(scenario, design, 3, workers=1).days.total)


@settings(max_examples=15)
@given(cases(windows=True) | route_rule_cases(), mixes)
def test_every_action_that_the_mask_allows_is_possible_and_paid_for(case, rules):
    env = lrpsim.make_env(under(rules, *case), case[1])
    env.action_space.seed(0)
    rewards = play(env, lambda info: env.action_space.sample(info["action_mask"]), seed=0)
    assert -sum(rewards) == pytest.approx(env.replay().total)


@settings(max_examples=10)
@given(cases(windows=True) | route_rule_cases(), mixes, st.integers(0, 4))
def test_a_fork_stands_at_the_same_decision_whatever_the_rules(case, rules, steps):
    env = lrpsim.make_env(under(rules, *case, correlation=0), case[1])
    env.action_space.seed(0)
    _, info = env.reset(seed=0)
    for _ in range(steps):
        _, _, is_over, _, info = env.step(env.action_space.sample(info["action_mask"]))
        if is_over:
            return
    if info["action_mask"].sum() > 1:  # or else no vehicle leaves on this day
        ours, theirs = env.state, env.fork(1).state
        assert (ours.events, ours.vehicles, ours.observed) == (theirs.events, theirs.vehicles, theirs.observed)


def test_daily_routes_follow_each_mornings_plan():
    scenario, design = line(routes="daily")
    env = lrpsim.make_env(scenario, design)
    totals = [-sum(play(env, planned, options={"replication": day})) for day in range(6)]
    assert totals == pytest.approx(lrpsim.simulate(scenario, design, 6, workers=1).days.total)


def test_the_restocking_actions_drive_on_or_refill():
    """Refilling after the first two customers adds 20 and 40."""
    env = lrpsim.make_env(*line(), actions="restock")
    assert sum(rewards := play(env, lambda _: 1, seed=0)) == -(7 + 60 + 20 + 40)
    assert len(rewards) == 2


def test_a_day_without_a_decision_has_one_step():
    scenario = scenario_of([(3, 4, 5)])
    assert play(lrpsim.make_env(scenario, design_of(scenario, "1"), actions="restock"), lambda _: 1) == [-17]


def test_a_masked_action_follows_the_plan_and_says_so():
    env = lrpsim.make_env(*line(policy="reactive"))
    env.reset(seed=0)
    first = env.action_meanings.index(lrpsim.Visit("1"))
    assert not env.step(first)[4]["action_mask"][first]
    assert env.step(first)[4]["was_masked"] and env.state.vehicle.place == "2"


def test_an_agent_that_only_waits_is_sent_home_and_pays_for_the_lost_sales():
    env = lrpsim.make_env(*line(operations={"lost_sale_cost": 100}), wait=2)
    rewards = play(env, lambda _: env.action_meanings.index(lrpsim.Wait(2)), seed=0)
    assert -sum(rewards) >= 7 + 100 * 6


def test_training_days_repeat_by_seed_and_are_not_those_of_a_report():
    env = lrpsim.make_env(*line())
    days = [env.reset(seed=seed)[1]["replication"] for seed in (1, None, 1, 2)]
    assert days[0] == days[2] and len(set(days)) == 3
    with pytest.raises(lrpsim.InputError, match="replications"):
        lrpsim.simulate(*line(), min(days) + 1)


def test_an_observation_shows_nothing_of_orders_still_to_come():
    env = lrpsim.make_env(*line())
    by_first_order = {}
    for day in range(12):
        env.reset(options={"replication": day})
        observation = env.step(None)[0]
        by_first_order.setdefault(env.state.observed["1"], set()).add(observation.tobytes())
    assert {order: len(seen) for order, seen in by_first_order.items()} == {2: 1, 8: 1}


def test_a_fork_keeps_the_past_and_draws_the_rest_afresh():
    env = lrpsim.make_env(*line(), actions="restock")
    env.reset(options={"replication": 4})
    seen = env.state.observed["1"]
    futures = np.array([orders_in(env.fork(seed)) for seed in range(200)])
    assert set(futures[:, 0]) == {seen}
    assert stats.chisquare(np.unique(futures[:, 1:], axis=0, return_counts=True)[1], [50] * 4).pvalue > 0.001
    assert orders_in(env.fork(3)) == futures[3].tolist()
    assert -env.follow_plan() == lrpsim.replay(*line(), 4).total


def test_a_fork_knows_who_has_ordered():
    customers = [(0, 10 * k, Observed((0, 0, 0, 1, 2))) for k in range(1, 7)]
    scenario = scenario_of(customers, capacity=15, skip_without_order=True)
    env = lrpsim.make_env(scenario, design_of(scenario, "1 2 3 4 5 6"))
    env.reset(seed=1)
    visits = len(env.state.vehicle.stops)
    futures = np.array([orders_in(env.fork(seed)) for seed in range(30)])
    assert futures.shape[1] == visits and set(futures.ravel()) == {1, 2}


def two_vehicles(**operations):
    """Vehicle 1 is asked at its first customer while vehicle 2 may still be on its long first leg."""
    scenario = scenario_of([(0, 10, 1), (0, 20, 1), (12, 0, 1)], operations=operations)
    return lrpsim.make_env(scenario, design_of(scenario, "1 2", "3"), actions="restock")


def first_time(env, kind, vehicle):
    env.follow_plan()
    return next((e.time for e in env.replay() if (e.event, e.vehicle) == (kind, vehicle)), np.inf)


def test_a_drive_that_is_under_way_is_drawn_given_that_it_has_not_ended():
    env = two_vehicles(travel_variation=0.5)
    day = 0
    while env.reset(options={"replication": day}) and env.state.vehicles[1].status != "driving":
        day += 1
    sigma = np.sqrt(np.log(1.25))
    law = stats.lognorm(sigma, scale=12 * np.exp(-(sigma**2) / 2))
    arrivals = np.array([first_time(env.fork(seed), "arrive", 2) for seed in range(150)])
    assert stats.kstest(law.sf(arrivals) / law.sf(env.state.time), "uniform").pvalue > 0.001


def test_a_breakdown_that_has_not_come_is_drawn_given_that():
    """It comes with the probability 0.8, between 0 and 20. If it has not by 10, 0.4 of the remaining 0.6 is left."""
    env = two_vehicles(breakdown_probability=0.8, repair_time=1, horizon=20)
    day = 0
    while env.reset(options={"replication": day}) and env.state.disruptions:
        day += 1
    times = np.array([first_time(env.fork(seed), "breakdown", 2) for seed in range(150)])
    assert times.min() > 10
    assert stats.binomtest(int(np.isfinite(times).sum()), 150, 2 / 3).pvalue > 0.001


def nothing(day):
    yield day.env.timeout(1)


@pytest.mark.parametrize(
    "setting", [{"correlation": 0.5}, {"demand_model": lambda rng: rng.uniform(1, 9, 3)}, {"processes": [nothing]}]
)
def test_a_future_that_cannot_be_drawn_is_refused_with_the_reason(setting):
    env = lrpsim.make_env(*line(**setting), actions="restock")
    env.reset(seed=0)
    with pytest.raises(lrpsim.InputError, match=f"cannot be forked.*{next(iter(setting))}"):
        env.fork(0)


@pytest.mark.parametrize("is_fork", [False, True])
def test_an_episode_is_saved_and_replayed(tmp_path, is_fork):
    scenario, design = line()
    env = lrpsim.make_env(scenario, design)
    env.reset(seed=0)
    reward = env.step(lrpsim.Visit("3"))[1]
    env = env.fork(2) if is_fork else env
    reward += env.follow_plan()
    env.save_trace(tmp_path / "episode.csv")
    day = lrpsim.read_trace(tmp_path / "episode.csv").replay(None, scenario, design)
    assert day.total == -reward
    assert next(event.node for event in day if event.event == "deliver") == "3"
    day.write_html(tmp_path / "episode.html")


@pytest.mark.parametrize("actions", ["all", "restock"])
def test_an_agent_costs_the_same_in_a_comparison_as_in_the_environment(actions):
    def agent(observation, mask):
        possible = np.flatnonzero(mask[:3]) if actions == "all" else [int(observation[0] < 0.5)]
        return possible[-1] if len(possible) else len(mask) - 1

    scenario, design = line()
    env = lrpsim.make_env(scenario, design, actions=actions)
    totals = []
    for day in range(10):
        observation, info = env.reset(options={"replication": day})
        is_over = False
        while not is_over:
            observation, _, is_over, _, info = env.step(agent(observation, info["action_mask"]))
        totals.append(env.replay().total)
    result = lrpsim.compare(scenario, design, policies=[env.as_policy(agent), "reactive"], replications=10, workers=1)
    assert result.entries["agent"][1].tolist() == totals != result.entries["reactive"][1].tolist()


def test_an_agent_with_all_actions_is_refused_on_a_design_with_other_depots():
    scenario = scenario_of([(0, 10, 4)], [(0, 0, 99, 0), (5, 0, 99, 0)])
    here, there = (lrpsim.Design((lrpsim.OpenDepot(id_, 99),), (lrpsim.Route(id_, ["1"]),)) for id_ in ("D1", "D2"))
    agent = lrpsim.make_env(scenario, here).as_policy(lambda observation, mask: 0)
    driven = lrpsim.load(scenario, dispatcher=agent)
    assert lrpsim.replay(driven, here, 0).total == 20
    with pytest.raises(lrpsim.InputError, match="other open depots"):
        lrpsim.replay(driven, there, 0)


def test_an_agent_that_never_finishes_is_sent_home_as_in_the_environment():
    scenario, design = line(time_cost=1)
    env = lrpsim.make_env(scenario, design, wait=2)
    wait = env.action_meanings.index(lrpsim.Wait(2))
    rewards = play(env, lambda info: wait, options={"replication": 0})
    day = lrpsim.replay(lrpsim.load(scenario, dispatcher=env.as_policy(lambda observation, mask: wait)), design, 0)
    assert day.total == pytest.approx(-sum(rewards))
    assert day.costs["time"] == 2 * (100 + 25 * 3)


def test_an_environment_can_be_copied_between_episodes():
    env = lrpsim.make_env(*line())
    assert play(deepcopy(env), planned, seed=1) == play(env, planned, seed=1)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda env: (env.reset(), deepcopy(env)), "Use fork"),
        (lambda env: env.step(0), "Call reset first"),
        (lambda env: env.reset(options={"day": 1}), "only option"),
        (lambda env: env.reset(options={"replication": -1}), "whole number"),
        (lambda env: env.reset() and env.step(99), "from 0 to 9"),
        (lambda env: env.reset() and env.save_trace("early.csv"), "has not ended"),
        (lambda env: env.reset() and env.follow_plan() and env.step(0), "has ended"),
        (lambda env: lrpsim.make_env(*line(dispatcher="replan")), "dispatcher has no effect"),
        (lambda env: lrpsim.make_env(*line(routes="daily"), actions="restock"), "no restocking decision"),
    ],
)
def test_misuse_says_what_to_do(misuse, message):
    with pytest.raises(lrpsim.InputError, match=message):
        misuse(lrpsim.make_env(*line()))
