"""What-ifs, weighing and regret know pickups. A scenario with only pickups must behave like its mirror image."""

import pytest

import lrpsim
from scenarios.demand.distributions import Observed
from tests.builders import design_of, scenario_of, with_customers, with_pickups

PLACES = [(9, 1), (2, 1), (8, 8)]
AMOUNT = Observed((0, 2, 7))


def twins(**settings):
    delivering = scenario_of([(*place, AMOUNT) for place in PLACES], policy="reactive", **settings)
    collecting = with_pickups(delivering, [AMOUNT] * 3)
    collecting = with_customers(collecting, demand=[0] * 3, distribution=[None] * 3)
    return delivering, collecting, design_of(delivering, "1 2 3")


def test_a_changed_pickup_and_its_removal_cost_what_they_do_in_the_mirror_image():
    delivering, collecting, design = twins()
    ours = lrpsim.replay(collecting, design).what_if("pickup.1=7", "pickup.2=7")
    theirs = lrpsim.replay(delivering, design).what_if("demand.1=7", "demand.2=7")
    assert ours.costs["failure"] > 0
    assert ours.total == pytest.approx(theirs.total)
    assert [found.total for found in ours.experiments] == pytest.approx([found.total for found in theirs.experiments])
    with pytest.raises(lrpsim.InputError, match="has no pickups"):
        theirs.what_if("pickup.1=3")


@pytest.mark.parametrize("skip_without_order", [False, True])
def test_weighing_and_regret_agree_with_the_mirror_image(skip_without_order):
    *scenarios, design = twins(skip_without_order=skip_without_order)
    gains = [
        lrpsim.replay(scenario, design, what_if=[f"{kind}.{k}=7" for k in "123"]).weigh("2", 40).found.gain.value
        for scenario, kind in zip(scenarios, ("demand", "pickup"), strict=True)
    ]
    assert gains[0] == pytest.approx(gains[1])
    theirs, ours = (lrpsim.regret(scenario, design, replications=40, workers=1) for scenario in scenarios)
    assert ours.stops
    assert [stop.loss.value for stop in ours.stops] == pytest.approx([stop.loss.value for stop in theirs.stops])
    assert ours.against_hindsight.value == pytest.approx(theirs.against_hindsight.value)
