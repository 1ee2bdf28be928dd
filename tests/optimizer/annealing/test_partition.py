"""Set partitioning and its cuts, against enumeration."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import highspy
import numpy as np
import pytest
from builders import scenario_of
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

from optimizer.annealing.partition import Column, Limits, partition
from optimizer.annealing.triples import broken_triples
from optimizer.problem.arrays import Problem
from optimizer.problem.budget import Budget

N = 9
GROUPS = [group for size in (1, 2, 3) for group in itertools.combinations(range(N), size)]
SERVES = csr_array([[float(customer in group) for customer in range(N)] for group in GROUPS])


def test_three_half_used_pairs_break_their_triple():
    values = np.array([0.5 * (group in ((0, 1), (1, 2), (0, 2))) for group in GROUPS])
    (row,) = broken_triples(SERVES, values)
    assert [GROUPS[k] for k in row] == [group for group in GROUPS if len({0, 1, 2} & set(group)) >= 2]


@given(st.lists(st.integers(0, len(GROUPS) - 1), min_size=1, max_size=12, unique=True))
@settings(max_examples=40)
def test_a_cut_is_broken_and_forbids_no_partition(used):
    values = np.isin(np.arange(len(GROUPS)), used) * 0.5
    for row in broken_triples(SERVES, values):
        assert values[row].sum() > 1
        assert all(set(GROUPS[a]) & set(GROUPS[b]) for a, b in itertools.combinations(row, 2))


@pytest.mark.parametrize("seed", range(4))
def test_a_thorough_choice_from_few_columns_reaches_the_best_partition(seed):
    rng = np.random.default_rng(seed)
    costs = {group: 10.0 if len(group) == 1 else rng.uniform(3, 4) + 4 * (len(group) == 3) for group in GROUPS}

    @cache
    def least(left):
        fitting = [group for group in GROUPS if left and group[0] == min(left) and left.issuperset(group)]
        return min((costs[group] + least(left.difference(group)) for group in fitting), default=0.0)

    problem = Problem(scenario_of([(k, 1, 1) for k in range(N)], [(0, 0, N, 0)], capacity=3))
    columns = [Column(np.array([N, *group], np.int32), cost) for group, cost in costs.items()]
    budget = Budget(None, None)
    tour = partition(problem, columns, budget, Limits(600, columns=N + 1, thorough=True), start=N)
    chosen = [tuple(route[1:].tolist()) for route in problem.routes(tour)]
    assert math.isclose(sum(costs[group] for group in chosen), least(frozenset(range(N))))
    assert sorted(itertools.chain(*chosen)) == list(range(N))


def test_it_works_on_a_thread_where_another_model_took_more_cores():
    def after_another_model():
        other = highspy.Highs()
        other.setOptionValue("output_flag", False)
        other.setOptionValue("threads", 2)
        other.minimize(other.addVariable(0, 1))
        problem = Problem(scenario_of([(0, 1, 1), (1, 1, 1)], [(0, 0, 2, 0)], capacity=3))
        columns = [Column(np.array(route, np.int32), 5.0) for route in ([2, 0], [2, 1], [2, 0, 1])]
        return partition(problem, columns, Budget(None, None), Limits(), start=2).tolist()

    with ThreadPoolExecutor(1) as apart:
        assert apart.submit(after_another_model).result() == [2, 0, 1]
