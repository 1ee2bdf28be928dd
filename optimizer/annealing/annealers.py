"""Which annealer suits a problem."""

import math

import numpy as np

from des.model import Model
from des.results.statistics import safely_below
from optimizer.annealing.fleet.pricing import build_fleet_pricing
from optimizer.annealing.fleet.run import FleetAnnealer
from optimizer.annealing.parameters import MOST_STIFFNESS, SHORT_ROUTE, Parameters
from optimizer.annealing.plain.pricing import build_pricing
from optimizer.annealing.plain.run import Annealer
from optimizer.problem.arrays import Problem
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import FleetProblem

_SAMPLED_DEMANDS = 250_000  # in all, so that they stay in the processor's cache
MOST_FLEET_DAYS = 2048
_LEAST_PART = 0.32  # of allowed_over_limits


def build_annealer(problem: Problem, model: Model, parameters: Parameters, budget: Budget) -> Annealer:
    days = int(np.clip(2 ** round(math.log2(_SAMPLED_DEMANDS / problem.customers)), 256, 8192))
    leg = _typical_leg(problem)
    if isinstance(problem, FleetProblem):
        days = min(MOST_FLEET_DAYS, max(256, days // 4))
        pricing = build_fleet_pricing(problem, model, days)
        fleet = problem.fleet._replace(allowed_over=min(problem.fleet.allowed_over, _safe_share_over(problem, days)))
        return FleetAnnealer(problem, pricing, parameters, budget, leg * _stiffness(problem), fleet=fleet)
    return Annealer(problem, build_pricing(problem, model, days), parameters, budget, leg)


def _safe_share_over(problem: Problem, days: int) -> float:
    """Return the share of so many sampled days on which a route may exceed a limit.

    Among many routes, the annealer finds those that are lucky on its days. So the fewer the days, the further the share
    must lie below `allowed_over_limits`, or some route will prove infeasible on other days.
    """
    allowed = problem.scenario.allowed_over_limits
    return max(_LEAST_PART * allowed, safely_below(allowed, days))


def near_leg(problem: Problem, least: float = 1e-9) -> float:
    """Return the mean cost of a leg from a customer to one of its four nearest neighbours."""
    arrays = problem.arrays
    n = problem.customers
    return max(least, float(arrays.cost[np.arange(n)[:, None], arrays.near[:, : min(n, 5)]].mean() * 1.25))


def _stiffness(problem: FleetProblem) -> float:
    """Return the factor on the temperature for a problem with time windows.

    Time windows fix the order of a route's stops. The longer a route can be, the more heat it takes to reshape.
    """
    if not problem.scenario.timing.keeps_windows:
        return 1.0
    fleet = problem.fleet
    n = problem.customers
    places = fleet.places[:n]
    drive = fleet.pace * fleet.travel[np.arange(n), problem.arrays.near[:, :5].T].mean()
    span = places["latest"][places["latest"] < np.inf].max(initial=0) - places["earliest"].min()
    longest_days = np.minimum(fleet.pools["max_duration"], fleet.pools["latest"] - fleet.pools["earliest"])
    by_time = min(span, longest_days.max()) / max(float(places["service"].mean() + drive), 1e-9)
    return float(np.clip(min(by_time, problem.orders_per_load, n / 4) / SHORT_ROUTE, 1, MOST_STIFFNESS))


def _typical_leg(problem: Problem) -> float:
    """Return the cost of a leg to a near customer, plus a customer's share of a trip from a near depot."""
    arrays = problem.arrays
    n = problem.customers
    trips = np.sort(arrays.cost[n:, :n], axis=0)[: 1 + min(10, problem.depots // 3)].mean(axis=0)
    return float(near_leg(problem, 0) + (trips * arrays.demand).mean() / arrays.capacity) or 1.0
