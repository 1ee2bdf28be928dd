"""Draw demands. Both engines and the search take their demands from here."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from des.sampling.joint import JointDays, add_common_part, build_joint_days, choose_days
from des.sampling.streams import Purpose, fill_normal, philox, unit
from fuzzy.sampling import REJECTED, accept, slopes
from lrpsim_jit import Array, inner, kernel, unrolled
from scenarios.demand.distributions import SCORES, Accepted, Constant, Demand, LogNormal
from scenarios.demand.own_model import DemandTable, Drawn
from scenarios.model.scenario import Scenario

BLOCK = 512
"""The number of days that are drawn together: enough to vectorise, few enough for the first-level cache."""

CONSTANT, LOGNORMAL, FUZZY, DISCRETE, TABLE = range(5)
_LAW = np.dtype([("kind", "i8"), ("start", "i8"), ("end", "i8"), ("a", "f8"), ("b", "f8")])
_LOWEST_SCORE = float(SCORES[0])
_SCORE_STEP = float(SCORES[1] - SCORES[0])
_COMMON_FACTOR = int(Purpose.COMMON_FACTOR)

# Two rows of the work array hold what all customers share on a day. The rows before them are scratch space.
_COMMON_FACTOR_ROW = 6
_RECORDED_DAY_ROW = 7


class Sampler(NamedTuple):
    """The customers' demand distributions as arrays, for compiled code.

    `laws` has a record per customer: the kind of distribution, its parameters `a` and `b`, and its slice of `tables`.
    """

    laws: Array
    tables: Array
    seed: int
    correlation: float
    joint: JointDays


class TableSampler(NamedTuple):
    """The demands of a user's own model. The `customers` take theirs from these `columns` of its `table`.

    Any other customer, such as one whose order is known, takes its demand from `others`.
    """

    table: DemandTable
    customers: Array
    columns: Array
    factors: Array
    others: Sampler
    seed: int


_NO_TABLE = np.empty(0)


def build_sampler(scenario: Scenario) -> Sampler | TableSampler:
    """Lay out a scenario's demands for `sample`."""
    laws = _sampler_of_laws(scenario)
    demands = scenario.ordering.demands if scenario.demand_model else ()
    drawn = {node: demand for node, demand in enumerate(demands) if isinstance(demand, Drawn)}
    if not drawn:
        return laws
    return TableSampler(
        table=next(iter(drawn.values())).table,
        customers=np.array(list(drawn)),
        columns=np.array([demand.column for demand in drawn.values()]),
        factors=np.array([demand.factor for demand in drawn.values()]),
        others=laws,
        seed=laws.seed,
    )


def _sampler_of_laws(scenario: Scenario) -> Sampler:
    """Customers with the same distribution share a table."""
    joint = build_joint_days(scenario.ordering.common_part, len(scenario.ordering.demands))
    correlated = (joint.sds > 0) | (scenario.correlation > 0)
    known: dict[tuple[Demand, bool], tuple[int, int, int, float, float]] = {}
    laws = []
    tables = [_NO_TABLE]
    filled = 0
    for key in zip(scenario.ordering.demands, correlated.tolist(), strict=True):
        law = known.get(key)
        if law is None:
            kind, a, b, table = _law(*key)
            law = known[key] = (kind, filled, filled + len(table), a, b)
            tables.append(table)
            filled += len(table)
        laws.append(law)
    return Sampler(np.array(laws, _LAW), np.concatenate(tables), int(scenario.seed), float(scenario.correlation), joint)


def _law(demand: Demand, correlated: bool) -> tuple[int, float, float, Array]:
    """Return a distribution's kind, its parameters `a` and `b`, and its table."""
    if isinstance(demand, Constant):  # tested first, since daily routes have a constant for each order of each day
        return CONSTANT, demand.mean, 0, _NO_TABLE
    if isinstance(demand, Drawn):  # `sample` fills it in
        return CONSTANT, 0, 0, _NO_TABLE
    if outcomes := demand.outcomes():
        values, weights = outcomes
        if len(values) == 1:
            return CONSTANT, values[0], 0, np.empty(0)
        borders = [NormalDist().inv_cdf(level) for level in np.cumsum(weights)[:-1].clip(1e-300, 1 - 1e-16).tolist()]
        return DISCRETE, 0, 0, np.concatenate([values, borders, [np.inf]])
    if isinstance(demand, LogNormal):
        return LOGNORMAL, demand.mean * math.exp(-(demand.sigma**2) / 2), demand.sigma, np.empty(0)
    # A common factor needs a monotone map from one number, so it takes the quantiles of the same distribution.
    if isinstance(demand, Accepted) and not correlated:
        return FUZZY, demand.low, demand.high, slopes(demand.sets)
    return TABLE, 0, 0, demand.quantiles()


def sample(sampler: Sampler | TableSampler, stream: int, first: int, count: int) -> Array:
    """Draw the demands of `count` days from replication `first` on, with a row per customer and a column per day."""
    if isinstance(sampler, Sampler):
        return sample_laws(sampler, stream, first, count)
    demands = sample_laws(sampler.others._replace(seed=sampler.seed), stream, first, count)
    days = sampler.table.days(sampler.seed, stream, first, count)
    demands[sampler.customers] = (days[:, sampler.columns] * sampler.factors).T
    return demands


@kernel
def sample_laws(sampler: Sampler, stream: int, first: int, count: int) -> Array:
    """Do what `sample` does, for compiled code."""
    demands = np.empty((len(sampler.laws), count))
    work = np.empty((8, BLOCK))
    for start in range(0, count, BLOCK):
        size = min(BLOCK, count - start)
        if sampler.correlation > 0:
            fill_normal(sampler.seed, stream + _COMMON_FACTOR, first + start, 0, work, work[_COMMON_FACTOR_ROW][:size])
        if len(sampler.joint.places):
            choose_days(sampler.joint, sampler.seed, stream, first + start, work[_RECORDED_DAY_ROW][:size])
        for customer in range(len(demands)):
            _draw(sampler, stream, first + start, customer, work, demands[customer][start : start + size])
    return demands


@inner
def _draw(sampler: Sampler, stream: int, first: int, customer: int, work: Array, out: Array) -> None:
    """Write one customer's demands on successive days into `out`."""
    law = sampler.laws[customer]
    table = sampler.tables[law.start : law.end]
    a, b = law.a, law.b
    if law.kind == CONSTANT:
        for k in range(len(out)):
            out[k] = a
        return
    if law.kind == FUZZY:
        _draw_fuzzy(sampler.seed, stream, first, customer, table, a, b, work, out)
        return
    fill_normal(sampler.seed, stream, first, customer, work, out)
    if sampler.joint.sds[customer]:
        add_common_part(sampler.joint, customer, work[_RECORDED_DAY_ROW], out)
    if sampler.correlation > 0:
        common_weight = math.sqrt(sampler.correlation)
        own_weight = math.sqrt(1 - sampler.correlation)
        for k in range(len(out)):
            out[k] = common_weight * work[_COMMON_FACTOR_ROW, k] + own_weight * out[k]
    if law.kind == LOGNORMAL:
        half = len(out) // 2
        later = out[half:]
        for k in range(half):  # two at a time, since each step of one waits for the step before
            out[k], later[k] = a * _exp(b * out[k]), a * _exp(b * later[k])
        if len(out) % 2:
            out[-1] = a * _exp(b * out[-1])
    elif law.kind == DISCRETE:
        for k in range(len(out)):
            out[k] = _discrete(table, out[k])
    else:
        for k in range(len(out)):
            place = min(max((out[k] - _LOWEST_SCORE) / _SCORE_STEP, 0.0), len(table) - 1.000001)
            below = int(place)
            out[k] = max(0.0, table[below] + (place - below) * (table[below + 1] - table[below]))


@inner
def _draw_fuzzy(
    seed: int, stream: int, first: int, customer: int, sets: Array, low: float, high: float, work: Array, out: Array
) -> None:
    """Draw fuzzy demands by rejection sampling. Each round makes two proposals for every day that is still pending."""
    days = work[5]  # the pending days come first
    pending = len(out)
    attempt = 0
    for k in range(pending):
        days[k] = k
    while pending:
        values = work[4][:pending]
        for k in range(pending):
            a, b, c, d = philox(seed, first + int(days[k]), customer, stream, attempt)
            work[0, k], work[1, k], work[2, k], work[3, k] = unit(a), unit(b), unit(c), unit(d)
            values[k] = REJECTED
        for row in range(0, 4, 2):
            accept(sets, low, high, work[row], work[row + 1], values)
        pending = 0
        attempt += 1
        for k in range(len(values)):
            day = days[k]
            out[np.uint64(day)] = values[k]
            days[np.uint64(pending)] = day
            pending += values[k] == REJECTED


@inner
def _discrete(table: Array, score: float) -> float:
    """Find the outcome for a normal score by bisection. `table` holds the outcomes, and then their highest scores."""
    count = len(table) // 2
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) // 2
        if score <= table[count + middle]:
            high = middle
        else:
            low = middle + 1
    return table[low]


@unrolled
def _exp(x: float) -> float:
    """Return exp(x) within 1e-10 for |x| < 10, from a series and six squarings. Unlike `math.exp`, this vectorises."""
    t = x / 64
    y = 1 + t * (
        1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t * (1 / 720 + t * (1 / 5040 + t * (1 / 40320)))))))
    )
    for _ in range(6):
        y *= y
    return y
