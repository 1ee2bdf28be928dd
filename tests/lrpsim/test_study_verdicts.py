import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lrpsim.jobs.study import Study
from lrpsim.views.latex import latex_table
from lrpsim.views.records.contest import holm


def row(total, input_="x", seed=1, method="ils", **labels):
    costs = {"opening": 10, "routing": total and total - 11, "failure": 1, "total": total, "safety_stock": 0.05}
    others = {"error": None if total else "no design", "breach": None, "policy_used": "paper"}
    return {"input": input_, "seed": seed, "method": method} | labels | costs | others


def study_of(rows, *keys, compared=None):
    return Study(rows, [], [], keys, 0, compared)


def test_a_case_that_the_winner_lost_on_every_seed_is_named():
    rows = [
        row(total + seed, name, seed, method)
        for name in "pqrstu"
        for seed in (1, 2, 3)
        for method, total in (("a", 100), ("b", 90 if name == "u" else 150))
    ]
    found = study_of(rows)
    (duel,) = found.contests[0].duels
    assert [case.difference.better for case in duel.cases] == ["a"] * 5 + ["b"]
    percents = [100 * 10 / (100 + seed) for seed in (1, 2, 3)]
    assert duel.cases[-1].difference.estimate[1:3] == pytest.approx(
        stats.ttest_1samp(percents, 0).confidence_interval()
    )
    assert "not better everywhere. b is cheaper with every seed on u." in str(found)


def test_wilcoxons_test_counts_each_input_once_and_is_corrected_for_three_pairs():
    """If one side wins on all 8 inputs, p is 2 / 2**8."""
    rows = [
        row(100 + k + step * (k + 1), f"i{k}", seed, policy=policy)
        for k in range(8)
        for seed in (1, 2)
        for step, policy in enumerate("abc")
    ]
    (contest,) = study_of(rows, "policy").contests
    tests = [test for duel in contest.duels for test in duel.tests]
    assert [(test.inputs, test.p, test.corrected) for test in tests] == [(8, 2 / 256, 6 / 256)] * 3
    assert [test.better for test in tests] == ["policy = a", "policy = a", "policy = b"]


def test_holms_correction_of_a_worked_example():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@given(st.lists(st.floats(0, 1), min_size=1, max_size=8), st.floats(0.001, 0.5))
def test_holms_correction_rejects_what_his_stepwise_procedure_rejects(p_values, level):
    rejected = []
    for p in sorted(p_values):
        if p * (len(p_values) - len(rejected)) > level:
            break
        rejected.append(p)
    assert sorted(p for p, corrected in zip(p_values, holm(p_values), strict=True) if corrected <= level) == rejected


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([row(20, method="a"), row(30, method="b")], "there is only one pair of runs. Add seeds"),
        ([row(20, method="a"), row(None, method="b")], "a run failed in 1 of 1 pair"),
        ([row(20, "x", method="a"), row(30, "y", method="b")], "no two of their runs differ only in method"),
        ([row(20 + (m == "b"), name, method=m) for m in "ab" for name in "xy"], "needs at least 6 inputs"),
    ],
)
def test_a_missing_verdict_has_a_reason(rows, words):
    assert words in str(study_of(rows))


def test_methods_are_paired_although_another_key_changes_with_them():
    rows = [row(total, seed=seed, method=m, search=m * 2) for m, total in (("a", 50), ("b", 100)) for seed in (1, 2)]
    text = str(study_of(rows, "search"))
    assert "a is better than b: it costs 50% less" in text and "differ in search whenever" in text


def test_a_curve_leaves_out_a_seed_that_failed_at_one_value():
    rows = [row(20, growth=1), row(30, growth=2), row(90, seed=2, growth=1), row(None, seed=2, growth=2)]
    (contest,) = study_of(rows, "growth").contests
    assert contest.curves == {"": {1: 20, 2: 30}}
    assert contest.gaps == {"growth = 1": [0], "growth = 2": [50]}


def test_the_latex_table_has_the_papers_form():
    rows = [
        row(total + seed, name, seed, demand=demand, variability=level)
        for name, total in (("a_1%", 100), ("b", 200))
        for demand in ("hybrid", "fuzzy")
        for level in (0.1, 0.2)
        for seed in (0, 2)
    ]
    rows[-1] = row(None, "b", 2, demand="fuzzy", variability=0.2)
    lines = latex_table(study_of(rows, "demand", "variability")).splitlines()
    first = r" & 10.00 & 90.00 & 1.00 & 101.00 & 5.0\%"
    average = r" & 10.00 & 140.00 & 1.00 & 151.00 & 5.0\%"
    assert "Instance" + " & OC & RC & FC & TC & SS" * 2 + r" \\" in lines
    assert r"\multicolumn{11}{c}{variability = 0.2} \\" in lines
    assert lines.count(rf"a\_1\%{first}{first} \\") == 2
    averages = [line.removeprefix(r"\textbf{Average}") for line in lines if "textbf" in line]
    assert averages == [rf"{average}{average} \\", rf"{average}{' & --' * 5} \\"]
