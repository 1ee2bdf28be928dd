"""Draw days from the joint history model: a recorded day's common part, plus each customer's own residual.

A customer's score is then a mixture of normal distributions, one for each recorded day. A table maps it back to a
standard normal score, so that the customer's demand has exactly the distribution that it has alone.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from des.sampling.streams import Purpose, philox, unit
from lrpsim_jit import Array, inner
from scenarios.demand.history.common_part import CommonPart, residual_sds

_STEPS = 255  # of the table, so that a place in it fits a byte
_MARGIN = 5.0  # residual standard deviations by which the table extends beyond the recorded days
_LEAST_SD = 1.5  # in steps. A narrower residual would fall between the table's entries
_RECORDED_DAY = int(Purpose.RECORDED_DAY)


class JointDays(NamedTuple):
    """The joint history model as arrays, for compiled code.

    A customer's position in its row of `scores` is `places[customer, day]` plus `sds[customer]` times a residual.
    An `sd` of 0 marks a customer who shares nothing with the others. Without a history there are no days.
    """

    places: Array
    sds: Array
    scores: Array


def build_joint_days(common: CommonPart | None, customers: int) -> JointDays:
    """Tabulate the common part of an order history for each customer."""
    if not common:
        return JointDays(np.zeros((0, 0), np.uint8), np.zeros(customers), np.zeros((0, 0), np.float32))
    places = np.zeros((customers, len(common.factors)), np.uint8)
    sds = np.zeros(customers)
    scores = np.zeros((customers, _STEPS + 1), np.float32)
    for customer in np.flatnonzero(common.loadings.any(axis=0)):
        part = common.factors @ common.loadings[:, customer]
        sd = max(float(residual_sds(part)), _LEAST_SD * np.ptp(part) / (_STEPS - 2 * _MARGIN * _LEAST_SD))
        step = (np.ptp(part) + 2 * _MARGIN * sd) / _STEPS
        places[customer] = ((part - part.min() + _MARGIN * sd) / step).round()
        sds[customer] = sd / step
        shares = np.bincount(places[customer], minlength=_STEPS + 1) / len(part)
        levels = np.convolve(ndtr(np.arange(-_STEPS, _STEPS + 1) / sds[customer]), shares, "valid")
        scores[customer] = ndtri(levels.clip(1e-15, 1 - 1e-15))
    return JointDays(places, sds, scores)


@inner
def choose_days(joint: JointDays, seed: int, stream: int, first: int, days: Array) -> None:
    """Write into `days` the recorded day behind each replication from `first` on."""
    for k in range(len(days)):
        days[k] = int(unit(philox(seed, first + k, 0, stream + _RECORDED_DAY, 0)[0]) * joint.places.shape[1])


@inner
def add_common_part(joint: JointDays, customer: int, days: Array, residuals: Array) -> None:
    """Turn a customer's residuals on these recorded days into its standard normal scores."""
    places = joint.places[customer]
    sd = joint.sds[customer]
    scores = joint.scores[customer]
    for k in range(len(residuals)):
        place = min(max(places[np.uint64(days[k])] + sd * residuals[k], 0.0), _STEPS - 1e-9)
        below = np.uint64(place)
        residuals[k] = scores[below] + (place - below) * (scores[below + np.uint64(1)] - scores[below])
