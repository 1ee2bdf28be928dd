"""What a design costs when the assumptions behind it are wrong."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from des.days import Days
from des.itinerary import Itinerary, Model
from des.simulation import affordable_days
from des.statistics import Estimate
from des.summary import summarise
from lrpsim.comparison import named, paired
from lrpsim.inputs import itinerary_of
from lrpsim.showing import Showable
from lrpsim.simulation import many_days
from lrpsim.wording import amount, money, percent
from optimizer.settings import worker_count
from scenarios import limits
from scenarios.design import Design
from scenarios.errors import check_choice, check_range
from scenarios.feasibility import opening_cost
from scenarios.files.documents import VERSIONS
from scenarios.files.output import write_csv, write_text
from scenarios.scenario import Scenario

DEPOT_LOSS = "depot_loss"
FACTORS = {
    "variability": "variability",
    "variance_factor": "variance of demand, as a multiple",
    "growth": "demand, as a multiple",
    "correlation": "correlation between customers",
    "capacity": "vehicle capacity",
    "threshold": "fuzzy threshold",
    DEPOT_LOSS: "loss of a depot",
}
_DEFAULT_MARGIN = 0.10
_MOST_DAYS = 20_000


class StressPoint(NamedTuple):
    """The design under one changed assumption. The figures are None where it has lost its only depot."""

    factor: str
    value: float | str
    total: Estimate | None
    cvar: float | None
    failure_probability: float | None
    overflow_probability: float | None
    """Of the depot that most often ships more than its size."""
    acceptable: bool
    rivals: dict[str, float]
    overtaken_by: str | None


@dataclass(frozen=True, repr=False)
class Stress(Showable):
    """`base` has each factor's value in the scenario, and `total` the design's mean cost there."""

    points: tuple[StressPoint, ...]
    base: dict[str, float]
    total: float
    budget: float
    max_failure: float | None
    replications: int

    @property
    def factors(self) -> list[str]:
        return list(dict.fromkeys(point.factor for point in self.points))

    @property
    def criterion(self) -> str:
        failure = "" if self.max_failure is None else f", with a failure on at most {percent(self.max_failure)} of days"
        return f"Acceptable: a mean cost of at most {money(self.budget)}{failure}. As planned: {money(self.total)}."

    @property
    def findings(self) -> list[str]:
        """For each factor, where the design stops being acceptable and where another overtakes it."""
        return [self._finding(factor, [p for p in self.points if p.factor == factor]) for factor in self.factors]

    def _finding(self, factor: str, points: list[StressPoint]) -> str:
        if factor == DEPOT_LOSS:
            failing, beaten = [p for p in points if not p.acceptable], [p for p in points if p.overtaken_by]
            text = (
                f"not acceptable without {' or '.join(str(p.value) for p in failing)}"
                if failing
                else "acceptable without any one"
            )
            return (
                f"Loss of a depot: {text}{''.join(f'; without {p.value}, {p.overtaken_by} is better' for p in beaten)}."
            )
        base, parts = self.base[factor], []
        sides = {"": [p for p in points if p.value == base]}
        sides["up"] = [p for p in points if float(p.value) > base]
        sides["down"] = [p for p in points[::-1] if float(p.value) < base]
        for test, words in (
            (lambda p: not p.acceptable, "not acceptable"),
            (lambda p: p.overtaken_by, "overtaken by {}"),
        ):
            for side, along in sides.items():
                if first := next(filter(test, along), None):
                    where = f"first at {amount(float(first.value))} going {side}" if side else "even as planned"
                    parts.append(f"{words.format(first.overtaken_by)} {where}")
                    if not side:
                        break
        if all(point.acceptable for point in points):
            parts.insert(0, f"acceptable from {amount(float(points[0].value))} to {amount(float(points[-1].value))}")
        return f"{FACTORS[factor].capitalize()}: {'; '.join(parts)}."

    def to_dict(self) -> dict[str, Any]:
        points = [point._asdict() | {"total": point.total and point.total._asdict()} for point in self.points]
        return vars(self) | {"points": points, "findings": self.findings}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write stress.csv, stress.png and stress.html."""
        from lrpsim import plots
        from lrpsim.pages.report import stress_page

        header = (
            "factor",
            "value",
            "total",
            "total_low",
            "total_high",
            *StressPoint._fields[3:7],
            "overtaken_by",
            "format_version",
        )
        rows = (
            (*p[:2], *(p.total or [None] * 3)[:3], *p[3:7], p.overtaken_by, VERSIONS["lrpsim-table"])
            for p in self.points
        )
        write_csv(Path(folder, "stress.csv"), header, rows)
        plots.save(plots.stress_overview(self), Path(folder, "stress.png"))
        write_text(Path(folder, "stress.html"), stress_page(self))


def stress(
    scenario: Scenario,
    design: Design,
    rivals: Sequence[Design] | Mapping[str, Design] = (),
    *,
    sweeps: Mapping[str, Sequence[Any]] | None = None,
    budget: float | None = None,
    max_failure: float | None = None,
    replications: int | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Stress:
    """Change one assumption at a time, and run the design and its `rivals` on the same days.

    `sweeps` maps factors to values, in place of the usual ones. The design is acceptable while its mean cost is within
    `budget` (by default 10% above that as planned) and it fails on at most the share `max_failure` of days.
    """
    check_range("replications", replications, 2, limits.REPLICATIONS)
    check_range("budget", budget)
    check_range("max_failure", max_failure, 0, 1)
    itinerary, others, cores = itinerary_of(scenario, design), named(rivals), worker_count(workers)
    count = replications or min(_MOST_DAYS, max(2, affordable_days(itinerary.model, 0.1)))
    total = float(many_days(itinerary, 0, count, workers=cores).total.mean())
    budget = total + _DEFAULT_MARGIN * abs(total) if budget is None else budget
    base = {
        name: float(getattr(scenario.instance if name == "capacity" else scenario, name))
        for name in FACTORS
        if name != DEPOT_LOSS
    }
    if not scenario.uncertain:
        base["variability"] = 0.0
    cases = list(_cases(sweeps or _usual_sweeps(scenario, design, base), design))
    points: list[StressPoint] = []
    for factor, value in cases:
        if progress:
            progress(len(points), len(cases))
        model, lost = Model(_changed(scenario, factor, value)), value if factor == DEPOT_LOSS else None
        own = _run(model, design, lost, count, cores)
        theirs = {
            name: days.total for name, other in others.items() if (days := _run(model, other, lost, count, cores))
        }
        means = {name: float(totals.mean()) for name, totals in theirs.items()}
        ahead = [
            n for n in theirs if not own or paired(n, "", theirs[n] - own.total, len(cases) * len(others)).better == n
        ]
        winner = min(ahead, key=means.__getitem__, default=None)
        if own is None:
            points.append(StressPoint(factor, value, None, None, None, None, False, means, winner))
            continue
        summary = summarise(own)
        failures, overflow = summary.failure_probability.value, max(e.value for e in summary.depot_overflows.values())
        acceptable = summary.total <= budget and (max_failure is None or failures <= max_failure)
        figures = summary.intervals["total"], summary.cvar.value, failures, overflow
        points.append(StressPoint(factor, value, *figures, acceptable, means, winner))
    return Stress(tuple(points), base, total, budget, max_failure, count)


def _usual_sweeps(scenario: Scenario, design: Design, base: dict[str, float]) -> dict[str, Sequence[Any]]:
    """Those that can have an effect in this scenario."""
    customers = scenario.instance.customers
    own = scenario.demand == "poisson" or (
        scenario.demand is None and any(c.distribution or c.model == "poisson" for c in customers)
    )
    sweeps: dict[str, list[float]] = {}
    if own and scenario.uncertain:
        sweeps["variance_factor"] = [scenario.variance_factor * k for k in (0.5, 1.5, 2, 4, 8)]
    else:
        sweeps["variability"] = [(base["variability"] or 0.1) * k for k in (0.5, 1, 2, 4, 8, 16)]
    sweeps["growth"] = [scenario.growth * k for k in (0.9, 1.02, 1.05, 1.1, 1.2, 1.4)]
    if scenario.uncertain:
        sweeps["correlation"] = [0, 0.2, 0.4, 0.6, 0.8, 1]
    sweeps["capacity"] = [base["capacity"] * k for k in (0.7, 0.8, 0.9, 0.95, 0.98, 1.1)]
    if scenario.policy == "paper" and any(demand.fuzzy for demand in scenario.demands):
        sweeps["threshold"] = [0.3, 0.4, 0.45, 0.48, 0.5, 0.52, 0.55, 0.6]
    with_base = {factor: [*values, base[factor]] for factor, values in sweeps.items()}
    return {**with_base, DEPOT_LOSS: [depot.id for depot in design.depots]}


def _cases(sweeps: Mapping[str, Sequence[Any]], design: Design) -> Iterator[tuple[str, Any]]:
    for factor, values in sweeps.items():
        check_choice("a sweep", factor, FACTORS)
        for value in values if factor == DEPOT_LOSS else sorted({round(float(value), 10) for value in values}):
            if factor == DEPOT_LOSS:
                check_choice("a lost depot", value, dict(design.depots))
            yield factor, value


def _changed(scenario: Scenario, factor: str, value: Any) -> Scenario:
    if factor == "capacity":
        return replace(scenario, instance=replace(scenario.instance, capacity=value))
    if factor == "variability" and not scenario.uncertain:
        return replace(scenario, demand="stochastic", variability=value)
    return scenario if factor == DEPOT_LOSS else replace(scenario, **{factor: value})


def _run(model: Model, design: Design, lost: str | None, count: int, workers: int) -> Days | None:
    """The routes of a `lost` depot, which is still paid for, are driven from the open depot that suits each best."""
    sizes, instance = dict(design.depots), model.scenario.instance
    if lost is None or lost not in sizes:
        return many_days(Itinerary(model, design), 0, count, workers=workers)
    depots, routes = tuple(depot for depot in design.depots if depot.id != lost), []
    if not depots:
        return None
    homes = np.array([instance.depot_nodes[depot.id] for depot in depots])
    for route in design.routes:
        first, last = (np.array([instance.customer_nodes[route.customers[end]]]) for end in (0, -1))
        nearest = depots[int(np.argmin(instance.cost(homes, first) + instance.cost(last, homes)))].id
        routes.append(route._replace(depot=nearest) if route.depot == lost else route)
    days = many_days(Itinerary(model, Design(depots, tuple(routes))), 0, count, workers=workers)
    paid = opening_cost(model.scenario, lost, sizes[lost]) or 0
    return replace(days, columns=days.columns | {name: days.columns[name] + paid for name in ("opening", "total")})
