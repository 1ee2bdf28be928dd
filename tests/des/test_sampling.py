import numpy as np
import pytest
from builders import scenario_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from des.sampling.demands import build_sampler, sample
from des.sampling.streams import Stream, uniforms
from scenarios.demand.distributions import Gamma, LogNormal, Normal, Observed, Poisson, Triangular
from scenarios.demand.from_scipy import as_demand

DAYS = 200_000


def draw(*demands, days=DAYS, stream=0, first=0, capacity=100, **settings):
    scenario = scenario_of([(0, 0, demand) for demand in demands], capacity=capacity, **settings)
    return sample(build_sampler(scenario), int(stream), first, days)


@pytest.mark.parametrize(
    ("key", "counter", "expected"),
    [  # the known-answer vectors of Random123
        (0, (0, 0, 0, 0), (0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8)),
        (-1, (0xFFFFFFFF,) * 4, (0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD)),
        (
            0x299F31D0A4093822,
            (0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344),
            (0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1),
        ),
    ],
)
def test_the_generator_is_philox(key, counter, expected):
    replication, index, purpose, attempt = counter
    assert tuple(int(u * 2**32) for u in uniforms(key, purpose, replication, index, attempt)) == expected


def test_lognormal_draws_are_scipy_quantiles_of_their_uniform_numbers():
    sigma = np.sqrt(np.log(1 + 9 / 4))
    levels = [uniforms(0, 0, day, 0, 0)[0] for day in range(5000)]
    expected = stats.lognorm(sigma, scale=2 * np.exp(-(sigma**2) / 2)).ppf(levels)
    assert draw(LogNormal(2, 3), days=5000)[0] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("correlation", [0, 0.7])
@pytest.mark.parametrize(
    ("demand", "mean", "variance"),
    [
        (LogNormal(20, 4), 20, 16),
        (Gamma(6, 5), 6, 25),
        (Poisson(3.5), 3.5, 3.5),
        (Poisson(5000), 5000, 5000),
        (Normal(30, 2), 30, 4),
        (Normal(1, 1), 1.0833154705876864, 0.7510878078416088),  # max(0, X), from the normal's partial moments
        (Triangular(2, 5, 14), 7, (4 + 25 + 196 - 10 - 28 - 70) / 18),
        (Triangular(0, 0, 9), 3, 4.5),
        (Observed((1, 1, 4, 10)), 4, 13.5),
        (as_demand(stats.uniform(2, 6)), 5, 3),
        (as_demand(stats.binom(10, 0.3)), 3, 2.1),
        (as_demand(stats.binom(10, 0.5, loc=2.3)), 7.3, 2.5),
        (as_demand(stats.rv_discrete(values=([0.5, 1.7], [0.5, 0.5]))(loc=0.1)), 1.2, 0.36),
        (as_demand(stats.Normal(mu=40, sigma=3) if hasattr(stats, "Normal") else stats.norm(40, 3)), 40, 9),
    ],
)
def test_means_and_variances_with_and_without_a_common_factor(demand, mean, variance, correlation):
    (values,) = draw(demand, correlation=correlation)
    assert demand.nominal == pytest.approx(mean)
    assert values.mean() == pytest.approx(mean, abs=4 * (variance / DAYS) ** 0.5)
    assert values.var() == pytest.approx(variance, rel=0.025)
    assert values.min() >= 0


@pytest.mark.parametrize("correlation", [0, 0.5])
@pytest.mark.parametrize(("nominal", "variability"), [(24, 2.0), (60, 0.2), (2, 4.0), (97, 1.0)])
def test_fuzzy_demand_has_the_density_of_the_largest_membership(nominal, variability, correlation):
    reach = np.sqrt(3 * variability * nominal)
    grid = np.linspace(max(0, nominal - reach), nominal + reach, 4001)
    share = np.minimum(grid / 100, 1)
    mass = integrate.cumulative_trapezoid(
        np.max([1 - 2 * share, 1 - abs(2 * share - 1), 2 * share - 1], axis=0), initial=0
    )
    (values,) = draw(nominal, demand="fuzzy", variability=variability, correlation=correlation)
    assert stats.kstest(values, lambda x: np.interp(x, grid, mass / mass[-1])).pvalue > 0.001


@pytest.mark.skipif(not hasattr(stats, "truncate"), reason="this SciPy has no stats.truncate")
def test_a_transformed_scipy_distribution():
    (values,), law = (
        draw(as_demand(stats.truncate(stats.Normal(mu=10, sigma=4), lb=0))),
        stats.truncnorm(-2.5, 99, 10, 4),
    )
    assert (values.mean(), values.std()) == pytest.approx((law.mean(), law.std()), rel=0.005)


def test_hybrid_alternates_and_zero_stays_zero():
    first, second, third, fourth = draw(50, 50, 0, 0, demand="hybrid", variability=0.2)
    assert (first.mean(), first.var()) == pytest.approx((50, 10), rel=0.01)
    assert first.max() > 50 + 30**0.5 >= second.max()
    assert not third.any() and not fourth.any()


def test_a_fuzzy_number_without_width_is_constant():
    assert (draw(Triangular(0.3, 0.3, 0.1 + 0.2), days=50) == 0.3).all()


def test_the_common_factor_gives_the_correlation():
    assert np.corrcoef(draw(Normal(50, 3), Normal(70, 5), correlation=0.6))[0, 1] == pytest.approx(0.6, abs=0.01)
    assert abs(np.corrcoef(draw(9, 9, 9, demand="hybrid"))[np.triu_indices(3, 1)]).max() < 0.01


def test_growth_and_variance_factor():
    own, modelled = draw(Normal(50, 3), growth=1.2, variance_factor=4)[0], draw(50, demand="stochastic", growth=2)[0]
    assert (own.mean(), own.std(), modelled.mean(), modelled.var()) == pytest.approx((60, 7.2, 100, 10), rel=0.01)


@given(st.integers(0, 10**7), st.integers(0, 1200))
def test_a_day_is_the_same_whichever_days_are_drawn_with_it(first, offset):
    many = draw(9, 30, 4, demand="hybrid", first=first, days=1201)
    assert (many[:, offset] == draw(9, 30, 4, demand="hybrid", first=first + offset, days=1)[:, 0]).all()


def test_streams_and_seeds_share_no_days():
    samples = [draw(9, demand="stochastic", days=200, stream=s, seed=seed)[0] for s in Stream for seed in (0, 1, 2**32)]
    assert len(np.unique(samples)) == 3 * len(Stream) * 200
