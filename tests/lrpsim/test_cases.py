"""Small synthetic inputs in which rules meet. Their right values come from designs that were worked out by hand."""

from pathlib import Path

import pytest

import lrpsim
from des.model import Model
from optimizer.problem.settings import SearchSettings
from optimizer.selection import optimize

pytestmark = pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
CASES = Path(__file__).parents[1] / "cases"


def case(name, *designs, **settings):
    scenario = lrpsim.load(CASES / name / "scenario.toml", **settings)
    return scenario, *(lrpsim.load_design(CASES / name / design, scenario) for design in designs)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("hard-windows-late-every-day", 120.42),
        ("docks-pass-closing-time", 584.69),
        ("departure-into-known-outage", 119.21),
        ("departure-ignores-service-risk", 412),
        ("trips-leave-half-empty", 261),
        ("foreign-goods-at-home-price", 238.11),
        ("whole-load-refused", 321.71),
        ("whole-load-nothing-found", 640),
        ("whole-load-opens-far-depot", 205.22),
        ("whole-loads-counted-on-the-mean", 421.5),
        ("skip-limits-count-every-customer", 441),
    ],
)
def test_the_search_is_as_good_as_the_design_by_hand(name, most):
    (scenario,) = case(name)
    design = optimize(Model(scenario), SearchSettings(iterations=300, elite=1), 2).designs[0]
    assert lrpsim.violations(scenario, design) == []
    assert lrpsim.simulate(scenario, design, 20_000).summary.total <= most


@pytest.mark.parametrize(
    ("name", "design", "total", "short"),
    [
        ("departure-zero-slack", "typed.csv", 163, 0.01),
        ("skip-rations-stock", "hand.json", 190, 0),
        ("refill-hoards-stock", "hand.json", 272.6, 0),
    ],
)
def test_a_design_by_hand_costs_what_it_should(name, design, total, short):
    found = lrpsim.simulate(*case(name, design), 100_000).summary
    assert found.total == pytest.approx(total, abs=1)
    assert found.shortfall_probability.value == pytest.approx(short, abs=0.002)


def test_goods_cost_what_the_depot_that_gave_them_charges():
    (scenario,) = case("foreign-goods-at-home-price")
    routes = tuple(lrpsim.Route("Cheap", (customer,)) for customer in "ab")
    design = lrpsim.Design((lrpsim.OpenDepot("Cheap", 200), lrpsim.OpenDepot("Dear", 200)), routes)
    assert [lrpsim.simulate(scenario, design, 1, engine=name).summary.shipping for name in ("simpy", "compiled")] == [
        180
    ] * 2


def test_a_driver_with_enough_aboard_does_not_wait():
    assert lrpsim.replay(*case("reload-waits-with-enough-aboard", "hand.json"), 2).total == 94


def test_a_depot_loads_nobody_after_its_hours():
    day = lrpsim.replay(*case("closed-depot-still-loads", "hand.json"))
    assert {event.node for event in day.filter(kind="refill")} == {"Main"}


def test_limits_that_days_break_are_reported(tmp_path):
    with pytest.warns(lrpsim.InputWarning, match=r"beyond max_distance on (69|70)\.\d% of days"):
        simulation = lrpsim.simulate(*case("limits-broken-unreported", "design.json"), 20_000)
    assert simulation.to_dict()["over_limits"].keys() == {"max_distance", "max_duration", "closing"}
    traced = lrpsim.simulate(*case("limits-broken-unreported", "design.json"), 30, trace=tmp_path / "trace.csv")
    assert lrpsim.read_trace(tmp_path / "trace.csv").simulation().summary.over_limits == traced.summary.over_limits


def test_compare_says_that_the_cheaper_design_is_late():
    scenario, *designs = case("compare-hides-lateness", "a.json", "b.json")
    assert "only 0.0% of orders in full and on time, against 92.3%" in str(lrpsim.compare(scenario, designs))


def test_stress_does_not_accept_a_broken_limit():
    found = lrpsim.stress(
        *case("stress-depot-loss-acceptable", "design.json"), sweeps={"depot_loss": "AB"}, replications=99
    )
    assert [point.acceptable for point in found.points] == [False, False]
    assert all(word in " ".join(found.points[0].breaks) for word in ("max_distance", "windows", "vehicles", "closes"))


def test_a_day_on_which_all_order_counts_only_as_often_as_it_comes():
    assert lrpsim.violations(*case("skip-limits-count-every-customer", "hand.json")) == []
    said, *_ = lrpsim.violations(*case("skip-limits-count-every-customer", "hand.json", max_duration=300))
    assert "max_duration (300) if all its customers order" in said and "allowed_over_limits" in said


def test_check_shows_what_mishaps_come_to():
    found = lrpsim.check(*case("outage-never-bites"))
    assert "about 6.0% of vehicles" in found.facts["breakdowns"]
    assert "outage_all_day" in found.suspicions[-1]
    assert (
        lrpsim.check(*case("outage-never-bites", operations={"outage_all_day": True, "horizon": 57})).suspicions == ()
    )


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (
            {"force_closed": ["B"]},
            r"misses it by [\d.]+ min: route \d is back at \d\d:\d\d, [\d.]+ min after depot 'A' closes",
        ),
        ({"max_distance": 55}, r"from depot '.' to 'c0' alone is 56 long, more than max_distance \(55\)"),
    ],
)
def test_where_nothing_is_feasible_the_limit_is_named_with_its_excess(settings, said):
    with pytest.raises(lrpsim.InputError, match=said):
        lrpsim.solve(*case("docks-pass-closing-time", **settings), iterations=20)
