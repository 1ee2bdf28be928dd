import numpy as np
import pytest
from builders import EXPECTED, rows
from hypothesis import given
from hypothesis import strategies as st

from fuzzy.mamdani import Mamdani
from fuzzy.preference import PAPER_CONTROLLER
from fuzzy.sets import FuzzySet


def test_controller_matches_scikit_fuzzy():
    table = rows(EXPECTED / "preference.csv")
    found = [PAPER_CONTROLLER.infer(float(row["demand"]), float(row["capacity"])) for row in table]
    assert len(table) == 121
    assert found == pytest.approx([float(row["preference"]) for row in table], abs=0.001)


def test_worked_values_and_clamping():
    assert PAPER_CONTROLLER.infer(0.5, 1) == 0.75
    assert PAPER_CONTROLLER.infer(-3, 7) == pytest.approx(1 - 0.25 / 3)  # the centroid of half a triangle
    assert PAPER_CONTROLLER.infer(0.3, 0.3) == 0.5


def test_fired_rules_have_the_minimum_of_their_conditions():
    fired = {rule.conditions: (rule.conclusion, round(rule.strength, 9)) for rule in PAPER_CONTROLLER.fired(0.2, 0.05)}
    assert fired == {
        ("low", "low"): ("medium", 0.6),
        ("medium", "low"): ("low", 0.4),
        ("low", "medium"): ("high", 0.1),
        ("medium", "medium"): ("medium", 0.1),
    }


corners = st.lists(st.integers(-2, 12), min_size=4, max_size=4).map(lambda c: [k / 10 for k in sorted(c)])


@given(st.lists(st.tuples(corners, corners), min_size=1, max_size=5), st.integers(0, 9))
def test_centre_of_gravity_equals_a_numerical_integral(rules, tenth):
    def degree(shape, x):
        return np.interp(x, np.array(shape) + np.array([0, 1, 2, 3]) * 1e-12, [0, 1, 1, 0], left=0, right=0)

    x, grid = (tenth + 0.37) / 10, (np.arange(20_000) + 0.5) / 20_000
    inputs, outputs = ({str(k): FuzzySet.of(*rule[side]) for k, rule in enumerate(rules)} for side in (0, 1))
    aggregate = np.max([np.minimum(degree(condition, x), degree(result, grid)) for condition, result in rules], axis=0)
    expected = grid @ aggregate / aggregate.sum() if aggregate.any() else 0.5
    assert Mamdani((inputs,), outputs, {(name,): name for name in inputs}).infer(x) == pytest.approx(expected, abs=1e-4)


def test_bad_sets_and_rules_are_refused():
    with pytest.raises(ValueError, match="must not decrease"):
        FuzzySet.of(0, 2, 1)
    with pytest.raises(ValueError, match="'huge'"):
        Mamdani(PAPER_CONTROLLER.inputs, PAPER_CONTROLLER.output, {("low", "huge"): "low"})
