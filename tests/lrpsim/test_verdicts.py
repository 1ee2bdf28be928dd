"""Conclusions must not mislead. A is at (30, 0) and B at (30, 40), so the route through both costs 120."""

from dataclasses import replace

import numpy as np
import pytest
from builders import cases, design_of, scenario_of
from hypothesis import given

import lrpsim
from scenarios.demand.distributions import LogNormal, Observed

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
TOO_SMALL = "sample is too small"


def rare_outages(probability, **rules):
    """Half of the outages strike during the loading. They lose all 8 units at 1,000 each, and save the 120."""
    rules |= {"loading_time": 10, "horizon": 20, "outage_probability": probability, "lost_sale_cost": 1000}
    return scenario_of([(30, 0, 4), (30, 40, 4)], [(0, 0, 100, 0), (0, 0, 100, 0)], operations=rules)


def from_one_depot(scenario):
    both = design_of(scenario, "1 2")
    return replace(both, depots=both.depots[:1])


def test_a_day_on_which_all_is_lost_is_a_failure():
    scenario = rare_outages(1)
    design = from_one_depot(scenario)
    summary = lrpsim.simulate(scenario, design).summary
    found = [summary.failure_probability, summary.shortfall_probability, summary.any_failure_probability]
    assert [share.value for share in found] == pytest.approx([0, 0.5, 0.5], abs=0.005)
    stress = lrpsim.stress(scenario, design, sweeps={"growth": [1]}, max_failure=0.01)
    assert stress.findings == [
        "Demand (1 = normal): Even as planned, too many days have a refill or a service failure."
    ]


def test_a_late_delivery_is_a_failure_and_a_design_that_wins_by_it_is_called_out():
    scenario = scenario_of([(30, 0, 4, 0, 30), (30, 40, 4, 0, 50)])
    late, punctual = design_of(scenario, "1 2"), design_of(scenario, "1", "2")
    verdicts = [lrpsim.stress(scenario, d, sweeps={"growth": [1]}, max_failure=0.5).points[0] for d in (late, punctual)]
    assert [point.acceptable for point in verdicts] == [False, True]
    assert "But it has a service failure on 100.0% of days" in str(lrpsim.compare(scenario, [late, punctual]))


@pytest.mark.parametrize("days", [1, 30, 3000])
def test_too_few_days_for_a_rare_outage_are_said_wherever_an_interval_or_a_verdict_is(days):
    scenario = rare_outages(0.002)
    alone, with_reserve = from_one_depot(scenario), design_of(scenario, "1 2")
    assert TOO_SMALL in str(lrpsim.simulate(scenario, alone, days))
    assert TOO_SMALL in lrpsim.compare(scenario, [alone, with_reserve], replications=days + 1).differences[0].caution
    assert TOO_SMALL in str(lrpsim.stress(scenario, alone, sweeps={"growth": [1]}, replications=days + 1))


def test_a_rare_event_is_heeded_although_other_noise_hides_its_absence():
    noisy = rare_outages(0.0002, travel_variation=0.3, shift_length=100, overtime_cost=1)
    assert "an outage during loading" in lrpsim.simulate(noisy, from_one_depot(noisy), 2000).summary.caution


def test_no_caution_where_no_day_can_differ_or_the_days_suffice(solution):
    bounded = scenario_of([(30, 0, Observed((1, 5))), (30, 40, Observed((1, 5)))])
    found = lrpsim.simulate(bounded, design_of(bounded, "1 2")).summary
    assert (found.caution, found.replications) == (None, 10_000)
    assert lrpsim.simulate(solution.scenario, solution.design).summary.caution is None


@pytest.mark.slow
def test_default_intervals_cover_the_truth_under_a_rare_dear_order():
    """On one day in 2,000 the second customer takes ten more loads: a cost of 1,000."""
    chance, covered = 1 / 2000, np.zeros(2)
    scenario = scenario_of([(30, 0, 4), (30, 40, Observed((4, 104), (1 - chance, chance)))], policy="reactive")
    design, seeds = design_of(scenario, "1 2"), 300
    for seed in range(seeds):
        found = lrpsim.simulate(replace(scenario, seed=seed), design).summary
        pairs = (found.intervals["total"], 7 + 120 + 1000 * chance), (found.cvar, 7 + 120 + 1000 * chance / 0.05)
        covered += [estimate.low <= truth <= estimate.high for estimate, truth in pairs]
    assert min(covered / seeds) >= 0.93


def test_a_precision_is_not_reached_by_missing_the_rare_days():
    scenario = scenario_of([(30, 0, Observed((4, 1004), (0.99998, 0.00002)))])
    found = lrpsim.simulate(scenario, design_of(scenario, "1"), precision=1).summary
    assert found.intervals["total"].low < 7 + 60 + 6000 * 0.00002 < found.intervals["total"].high


@given(cases())
def test_a_design_never_beats_itself(case):
    (difference,) = lrpsim.compare(case[0], [case[1], case[1]], replications=50).differences
    assert (difference.better, difference.estimate.value, difference.caution) == (None, 0, None)


@pytest.mark.parametrize("unit", [1, 1 / 3, 100])
def test_optimal_makes_no_detour_on_a_route_that_is_exactly_full(unit):
    places = [(40, 10, 301), (20, 0, 299), (-20, 0, 301), (-40, 10, 299)]
    scenario = scenario_of([(x, y, d * unit) for x, y, d in places], [(0, -1, 1e6, 0)], 1200 * unit, policy="optimal")
    assert lrpsim.simulate(scenario, design_of(scenario, "1 2 3 4")).summary.detours.value == 0


@pytest.mark.slow
def test_optimal_gives_way_where_its_detours_would_run_into_overtime():
    """By distance alone, a detour of 4 beats a round trip of 100 on every third day. But a refill takes 600."""
    customers = [(30, 0, 5), (-40, 30, LogNormal(4.6, 1.5))]
    rules = {"loading_time": 600, "shift_length": 800, "overtime_cost": 1}
    scenario = scenario_of(customers, operations=rules)
    found = lrpsim.compare(scenario, design_of(scenario, "1 2"), policies=["optimal", "reactive", "paper"])
    assert found.summaries["optimal"].total <= min(summary.total for summary in found.summaries.values())


def test_stress_does_not_pass_a_design_by_shipping_beyond_a_depots_size():
    scenario = scenario_of([(3, 4, 4), (3, -4, 4)], [(0, 0, 4, 1), (6, 0, 4, 1)])
    found = lrpsim.stress(scenario, design_of(scenario, "1", "D2 2"), sweeps={"depot_loss": ["D1"], "growth": [1]})
    assert found.findings[0] == "Loss of a depot: Without D1, depot D2 ships more than its size on 100.0% of days."
    assert [point.acceptable for point in found.points] == [False, True]


def sized(size):
    """A and B order about 4 each, at a depot that is on offer at 5 for 1, at 8 for 2 and at 50 for 7."""
    depots = {"id": ["D"] * 3, "x": [0] * 3, "y": [0] * 3, "capacity": [5, 8, 50], "cost": [1, 2, 7]}
    customers = {"id": ["A", "B"], "x": [30, 30], "y": [0, 40], "demand": [4, 4], "sd": [1, 1]}
    design = lrpsim.Design((lrpsim.OpenDepot("D", size),), (lrpsim.Route("D", ("A", "B")),))
    return lrpsim.load(customers, depots, capacity=10), design


def test_an_overloaded_depot_is_never_called_better():
    (scenario, small), (_, large) = sized(5), sized(50)
    found = lrpsim.compare(scenario, {"small": small, "large": large})
    assert found.best is None
    assert found.differences[0].verdict == (
        "small costs 6.00 less a day than large, but is not feasible: "
        "depot 'D' is planned to ship 8, more than its size of 5."
    )
    stress = lrpsim.stress(scenario, large, {"small": small}, sweeps={"growth": [1]})
    assert "small is not feasible: depot 'D'" in stress.cautions[-1]


def test_sizes_alone_give_an_exact_difference_and_the_free_overflows_are_named():
    (scenario, tight), (_, large) = sized(8), sized(50)
    scenario = replace(scenario, depot_sizing="average_day")  # under busy_day, the small size is not even feasible
    (difference,) = lrpsim.compare(scenario, [tight, large], replications=1000).differences
    assert (difference.estimate[:3], difference.caution) == ((-5, -5, -5), None)
    assert "ships more than its size on 4" in difference.catch  # a little under half of all days


def test_a_difference_that_no_day_has_changed_is_not_called_none():
    scenario = rare_outages(1e-6)
    paid = replace(scenario.instance.depots[1], sizes=(scenario.instance.depots[1].sizes[0]._replace(cost=3),))
    scenario = replace(scenario, instance=replace(scenario.instance, depots=(scenario.instance.depots[0], paid)))
    found = lrpsim.compare(scenario, [from_one_depot(scenario), design_of(scenario, "1 2")], replications=100)
    assert "seems better" in str(found)
    assert "cost the same under both" not in str(found)


def test_a_day_that_is_late_for_free_is_not_just_called_as_planned():
    scenario = scenario_of([(30, 0, 4, 0, 30), (30, 40, 4, 0, 50)])
    assert "1 order was late, at no cost" in lrpsim.replay(scenario, design_of(scenario, "1 2")).explain()


def test_the_recommendation_tells_of_lateness_although_every_day_costs_the_same():
    scenario = scenario_of([(30, 0, 4, 0, 10)], operations={"late_cost": 1})
    assert "On 100.0% of days there is a service failure" in str(lrpsim.solve(scenario, iterations=5))


def test_a_tail_of_one_day_is_too_short_and_not_called_alike():
    scenario = scenario_of([(30, 0, LogNormal(9, 5)), (30, 40, LogNormal(9, 5))], unit_cost=1)
    assert "To allow for the worst days" in lrpsim.simulate(scenario, design_of(scenario, "1 2"), 15).summary.caution


@pytest.mark.parametrize("answer", [(0, None), "no", None, 2, 0.5])
def test_a_policy_must_answer_yes_or_no(answer):
    class Unclear:
        def should_restock(self, situation):
            return answer

    scenario = scenario_of([(3, 4, 3), (6, 8, 3)], policy=Unclear())
    with pytest.raises(lrpsim.InputError, match="must return True or False"):
        lrpsim.simulate(scenario, design_of(scenario, "1 2"), 2)
