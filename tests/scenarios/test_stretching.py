import numpy as np
import pytest
from builders import scenario_of
from hypothesis import given
from hypothesis import strategies as st

from des.sampling.demands import build_sampler, sample
from lrpsim.jobs.sweeps import changed
from scenarios.demand.distributions import Gamma, LogNormal, Normal, Observed, Occasional, Poisson, Triangular
from scenarios.demand.stretching import stretched

DAYS = 400_000
OWN = [
    *(LogNormal(5, 3), Normal(3, 3), Gamma(4, 3), Poisson(2), Poisson(20), Triangular(0, 2, 30)),
    *(Observed((0, 0, 0, 40)), Observed((1, 1, 1, 40)), Occasional(0.2, 10, 20, 50)),
]
CASES = [(own, {}) for own in OWN] + [(6, {"demand": kind}) for kind in ("stochastic", "fuzzy", "poisson")]


def draw(scenario):
    return sample(build_sampler(scenario), 0, 0, DAYS)[0]


@pytest.mark.parametrize(("demand", "settings"), CASES, ids=str)
def test_each_sweep_changes_only_what_it_names(demand, settings):
    spread = "variability" if settings.get("demand") in ("stochastic", "fuzzy") else ""
    scenario = scenario_of([(0, 0, demand)], capacity=30, **settings | ({spread: 1} if spread else {}))
    base = draw(scenario)
    for factor, value, variance in (
        (spread or "variance_factor", 0.5, 0.5),
        (spread or "variance_factor", 4, 4),
        ("correlation", 0.6, 1),
        ("capacity", 12, 1),
    ):
        swept = changed(scenario, factor, value)
        values = draw(swept)
        assert values.mean() == pytest.approx(base.mean(), abs=5 * (5 * base.var() / DAYS) ** 0.5), factor
        assert values.var() == pytest.approx(variance * base.var(), rel=0.06), factor
        assert swept.ordering.demands[0].fuzzy == scenario.ordering.demands[0].fuzzy


@given(st.lists(st.integers(0, 50), min_size=1, max_size=8), st.sampled_from([0, 0.3, 1.5, 4, 30]))
def test_observed_values_keep_their_mean_exactly_and_a_wider_spread_keeps_the_days_without_an_order(values, factor):
    found, weights = stretched(Observed(tuple(values)), 1, factor).outcomes()
    assert weights @ found == pytest.approx(np.mean(values))
    assert weights @ (found - np.mean(values)) ** 2 == pytest.approx(factor * np.var(values), rel=1e-4, abs=1e-9)
    if factor > 1 and 0 in values:
        assert weights[found == 0].sum() == pytest.approx(values.count(0) / len(values))
