"""A design under changed assumptions, and what to conclude."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from des.forecast.interval import is_above
from des.results.statistics import Estimate
from des.results.summary import ROUTINELY
from lrpsim.views.formatting import amount, money, percent, sentence_list
from lrpsim.views.records.ranges import Varied, changes_by_percent
from lrpsim.views.summary_sentences import naming_processes, policy_sentence, with_dispatcher
from scenarios.settings_table.world import WORLD, world_setting

DEPOT_LOSS = "depot_loss"
FACTORS = {
    "variability": "variability of demand",
    "variance_factor": "variance of demand (1 = normal)",
    "growth": "demand (1 = normal)",
    "correlation": "correlation between customers",
    "capacity": "vehicle capacity",
    "threshold": "fuzzy threshold",
    DEPOT_LOSS: "loss of a depot",
}
_FAILURES = "a refill or a service failure"


def factor_words(factor: str) -> str:
    """Return the words for one of the FACTORS, or for any setting that describes the world."""
    return FACTORS.get(factor) or WORLD[world_setting(factor) or factor]


class StressPoint(NamedTuple):
    """The design under one changed assumption. The results are None if the design has lost its only depot."""

    factor: str
    value: float | str
    total: Estimate | None
    cvar: float | None
    failure_probability: float | None
    shortfall_probability: float | None
    any_failure_probability: float | None
    overflow_probability: float | None
    """The highest share of days on which any one depot ships more than its size."""
    acceptable: bool
    rivals: dict[str, float]
    overtaken_by: str | None
    replications: int | None
    close_call: bool
    """Whether the intervals leave `acceptable` open."""
    caution: str | None
    breaks: tuple[str, ...]
    """The limits that the design keeps as planned, but violates at this point."""
    policy: str | None = None
    """The restocking policy that ran at this point."""
    has_overloaded_trip: bool = False
    """Whether a trip's planned load is more than its vehicle may carry. That alone is acceptable."""
    extra: Estimate | None = None
    """The cost a day beyond that as planned, on the same simulated days."""
    on_time: float = 0.0
    """The share of orders that are delivered in full and on time."""

    @property
    def shown(self) -> str:
        return self.value if isinstance(self.value, str) else _shown(self.value)

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {
            "total": self.total and self.total._asdict(),
            "extra": self.extra and self.extra._asdict(),
        }


def _shown(value: float) -> str:
    return f"{value:.3g}" if value < 0.1 else amount(value)


class Harm(NamedTuple):
    """One stress: a lost depot, or a factor at its most harmful value. `extra` is None if no depot is left."""

    description: str
    factor: str
    value: float | str
    extra: Estimate | None
    on_time: float
    failure_probability: float | None
    acceptable: bool
    problem: str | None
    """Why the design is not acceptable, in a few words."""

    @property
    def may_be_chance(self) -> bool:
        """Whether the simulated days leave open if the stress raises or lowers the cost."""
        return self.extra is not None and self.extra.low < 0 < self.extra.high

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"extra": self.extra and self.extra._asdict()}


@dataclass(frozen=True, repr=False)
class Sweeps(Varied):
    """A stress test's points. `base` has each factor's planned value, and `total` the design's mean cost there.

    Each point has at least `replications` days. With `unlimited_stock`, a depot ships beyond its size at no cost.
    """

    points: tuple[StressPoint, ...]
    base: dict[str, float]
    total: float
    budget: float
    max_failure: float | None
    allowed_over_limits: float
    replications: int
    unlimited_stock: bool
    infeasible: dict[str, str]
    """A limit that the design or a rival breaks even as planned."""
    policy: str | None
    """The restocking policy that ran as planned. It differs from `requested_policy` if it stood in for `optimal`."""
    requested_policy: str | None
    controller: str | None
    """Whose fuzzy rules ran as planned: `default` or `own`. It is None if drivers asked no controller."""
    dispatcher: str | None
    processes: tuple[str, ...]
    """The names of the user's processes."""
    name: str
    """The scenario's name, with that of its run folder."""
    design: str
    """A sentence that describes the design."""
    on_time: float
    """The share of orders that are delivered in full and on time as planned."""
    failure_probability: float
    """The share of days with a refill as planned."""

    @property
    def ranking(self) -> list[Harm]:
        """The stresses in order of harm: by their extra cost, and at equal cost by the service that is left."""
        stresses: dict[tuple[str, object], list[StressPoint]] = {}
        for point in self.points:
            if point.value != self.base.get(point.factor):
                stresses.setdefault((point.factor, point.factor == DEPOT_LOSS and point.value), []).append(point)
        worst = map(self._most_harmful, stresses.values())
        return list(map(self._stress, sorted(worst, key=self._harm, reverse=True)))

    def _most_harmful(self, points: list[StressPoint]) -> StressPoint:
        """Choose among a factor's values. If none clearly costs more, the noise in their costs must not decide."""
        if any(point.extra and point.extra.low > 0 for point in points):
            return max(points, key=self._harm)
        unclear = [point for point in points if point.extra and point.extra.high >= 0]
        if not unclear:
            return max(points, key=self._harm)
        return max(unclear, key=lambda point: (not point.acceptable, -point.on_time, self._move(point)))

    def _move(self, point: StressPoint) -> float:
        return 0.0 if isinstance(point.value, str) else abs(point.value - self.base[point.factor])

    def _stress(self, point: StressPoint) -> Harm:
        problem = None
        if point.total is None:
            problem = "no depot left"
        elif is_above(point.total.value, self.budget):
            problem = "over budget"
        elif not point.acceptable:
            problem = "breaks a limit" if point.breaks else "above max_failure"
        results = point.extra, point.on_time, point.failure_probability, point.acceptable, problem
        return Harm(self._description(point), point.factor, point.value, *results)

    def _harm(self, point: StressPoint) -> tuple[float, ...]:
        """Of two points that do the same harm, the one that is further from the plan counts as worse."""
        extra = round(point.extra.value, 6) if point.extra else math.inf
        return extra, -point.on_time, not point.acceptable, self._move(point)

    def _description(self, point: StressPoint) -> str:
        if isinstance(point.value, str):
            return f"Depot {point.value} is lost" + ("" if point.total else ", and no depot is left")
        planned = self.base[point.factor]
        is_higher = point.value > planned
        setting = world_setting(point.factor)
        words = WORLD[setting] if setting else FACTORS[point.factor]
        if point.factor == "correlation":
            return f"Busy days coincide {'more' if is_higher else 'less'} (correlation {point.shown})"
        if point.factor == "threshold":
            return f"Drivers refill {'sooner' if is_higher else 'later'} (threshold {point.shown})"
        if point.factor == "variability" and not planned:
            return f"Demand becomes uncertain (variability {point.shown})"
        if not changes_by_percent(setting or point.factor, planned):
            return f"{words.capitalize()} is {point.shown} instead of {_shown(planned)}"
        if point.value >= 2 * planned:
            return f"{words.capitalize()} is {amount(point.value / planned)} times as high"
        return (
            f"{words.capitalize()} is {100 * abs(point.value / planned - 1):.3g}% {'higher' if is_higher else 'lower'}"
        )

    @property
    def factors(self) -> list[str]:
        return list(dict.fromkeys(point.factor for point in self.points))

    @property
    def criterion(self) -> str:
        """The sentence that defines an acceptable point."""
        conditions = [f"its average cost per day stays within the budget of {money(self.budget)}"]
        if self.max_failure is not None:
            conditions.append(f"at most {percent(self.max_failure)} of days have {_FAILURES}")
        tolerance = ""
        if any(point.breaks for point in self.points):
            conditions.append("it breaks no further limit")
            tolerance = (
                " The share of days over a limit, or of late orders if there is no service level, may rise by "
                f"{100 * self.allowed_over_limits:g} percentage points."
            )
        planned = f"As planned, the design costs {money(self.total)} a day."
        return f"{planned} It counts as acceptable while {sentence_list(conditions)}.{tolerance}"

    @property
    def findings(self) -> list[str]:
        """For each factor, where the design stops being acceptable and where another overtakes it."""
        return [self._finding(factor, [p for p in self.points if p.factor == factor]) for factor in self.factors]

    @property
    def cautions(self) -> list[str]:
        """Warnings about the points at which the findings are less certain than they seem."""
        kinds: dict[str, Callable[[StressPoint], object]] = {
            "The design is so close to the limit that chance could decide": lambda p: p.close_call,
            "The sample is too small for rare days, so the results are less precise": lambda p: p.caution,
            "A depot often ships more than its size, which is free unless you set operations.stock,": (
                lambda p: self.unlimited_stock and p.acceptable and (p.overflow_probability or 0) > ROUTINELY
            ),
        }
        found = {words: [point for point in self.points if test(point)] for words, test in kinds.items()}
        breaches = [f"Even as planned, {name} is not feasible: {why}." for name, why in self.infeasible.items()]
        return [f"{words} {self._places(points)}." for words, points in found.items() if points] + breaches

    @property
    def load_sentences(self) -> list[str]:
        """A sentence on the acceptable points at which `simulate` would say that a vehicle is overloaded."""
        points = [point for point in self.points if point.acceptable and point.has_overloaded_trip]
        if not points:
            return []
        return [
            f"A planned load is more than its vehicle may carry {self._places(points)}. "
            "This is acceptable, because refills cover it and are in the cost."
        ]

    @property
    def policy_sentences(self) -> list[str]:
        """Sentences that name the dispatcher, the processes, the policy, and the points at which another one ran."""
        policy = policy_sentence(self.policy, self.requested_policy, self.controller)
        sentences = list(filter(None, (naming_processes(self.processes), with_dispatcher(policy, self.dispatcher))))
        for other in sorted({point.policy for point in self.points if point.policy} - {self.policy}):
            places = self._places([point for point in self.points if point.policy == other])
            sentences.append(f"They refill by the policy {other!r} {places}.")
        return sentences

    def _places(self, points: list[StressPoint]) -> str:
        if len(points) == len(self.points):
            return "in every case"
        values: dict[str, list[str]] = {}
        for point in points:
            values.setdefault(point.factor, []).append(point.shown)
        return f"in these cases: {'; '.join(self._cases(factor, shown) for factor, shown in values.items())}"

    def _cases(self, factor: str, shown: list[str]) -> str:
        if factor == DEPOT_LOSS:
            return f"without depot {' or '.join(shown)}"
        is_all = len(shown) == sum(point.factor == factor for point in self.points) > 2
        return f"{factor_words(factor)} at {'every value' if is_all else ', '.join(shown)}"

    def _finding(self, factor: str, points: list[StressPoint]) -> str:
        sentences = self._on_depot_loss(points) if factor == DEPOT_LOSS else self._on_a_sweep(points, self.base[factor])
        text = " ".join(sentences)
        return f"{factor_words(factor).capitalize()}: {text}"

    def _on_a_sweep(self, points: list[StressPoint], base: float) -> Iterator[str]:
        if all(point.acceptable for point in points):
            values = f"from {points[0].shown} to {points[-1].shown}" if len(points) > 1 else f"at {points[0].shown}"
            yield f"The design is acceptable {values}."
        for point in _nearest([point for point in points if not point.acceptable], base):
            yield f"{_when(point, base)}, {self._reason(point)}."
            step = points.index(point) + (-1 if float(point.value) > base else 1)
            if point.value != base and 0 <= step < len(points) and points[step].acceptable:
                yield f"The design is still acceptable at {points[step].shown}."
        for point in _nearest([point for point in points if point.overtaken_by], base):
            yield f"{_when(point, base)}, {point.overtaken_by} is cheaper than this design."

    def _on_depot_loss(self, points: list[StressPoint]) -> Iterator[str]:
        if all(point.acceptable for point in points):
            tried = " or ".join(point.shown for point in points) if len(points) < 5 else "any one of its depots"
            yield f"The design is acceptable without {tried}."
        outcomes: dict[str, list[str]] = {}
        for point in points:
            if not point.acceptable:
                outcomes.setdefault(self._reason(point), []).append(point.shown)
        for point in points:
            if point.overtaken_by:
                lead = "cheaper than this design" if point.total else "the cheapest design that still has a depot"
                outcomes.setdefault(f"{point.overtaken_by} is {lead}", []).append(point.shown)
        yield from (f"Without {' or '.join(depots)}, {outcome}." for outcome, depots in outcomes.items())

    def _reason(self, point: StressPoint) -> str:
        """Say why the design is not acceptable at a point."""
        if point.total is None:
            return "this design has no depot left"
        reasons = ["the cost exceeds the budget"] if is_above(point.total.value, self.budget) else []
        if self.max_failure is not None and (point.any_failure_probability or 0) > self.max_failure:
            reasons.append(f"too many days have {_FAILURES}")
        return " and ".join([*reasons, *point.breaks[:1]])


def _nearest(points: list[StressPoint], base: float) -> list[StressPoint]:
    """Return the point at `base`, or else the nearest point on each side of it."""
    at_base = [point for point in points if point.value == base]
    above = [point for point in points if float(point.value) > base]
    below = [point for point in points if float(point.value) < base]
    return at_base[:1] or above[:1] + below[-1:]


def _when(point: StressPoint, base: float) -> str:
    if point.value == base:
        return "Even as planned"
    return f"When it {'rises' if float(point.value) > base else 'falls'} to {point.shown}"
