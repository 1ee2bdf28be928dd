"""A study's runs compared along one of its keys, in pairs of runs that differ in nothing else."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from des.results.statistics import CONFIDENCE
from lrpsim.views.formatting import count
from lrpsim.views.records.difference import Difference, paired
from lrpsim_jit import Array

Row = dict[str, Any]
Pair = tuple[Row, Row]

SIGNIFICANCE = round(1 - CONFIDENCE, 9)
_MOST_VALUES_IN_ALL_PAIRS = 5  # of more values, each is compared with the first only


class Outcome(NamedTuple):
    """The pairs of runs of one `input` and `case`. Both are None for all pairs together.

    `difference` is in percent of the higher cost in a pair, and needs two `finished` pairs. `mean` needs only one.
    `wins` counts the pairs in which each side is cheaper, and `failed` those in which a run failed.
    """

    input: str | None
    case: str | None
    finished: int
    failed: int
    wins: tuple[int, int]
    mean: float | None
    difference: Difference | None

    def to_dict(self) -> dict[str, Any]:
        difference = self.difference
        winner = difference.better if difference and difference.is_won else None
        return self._asdict() | {"difference": difference and difference.estimate._asdict(), "winner": winner}


class RankTest(NamedTuple):
    """Wilcoxon's signed-rank test over the inputs, in one `case` or, if that is None, over all cases.

    Each input counts once, with its mean difference in percent. `corrected` is the p-value after Holm's correction.
    `leader` is the side that the ranks favour, whether or not that is significant.
    """

    case: str | None
    inputs: int
    wins: tuple[int, int]
    median: float
    p: float
    corrected: float
    leader: str

    @property
    def better(self) -> str | None:
        return self.leader if self.corrected < SIGNIFICANCE else None


class Duel(NamedTuple):
    """Two values of a key against each other: `overall`, for each input and case, and in `tests` over the inputs."""

    first: str
    second: str
    overall: Outcome
    cases: list[Outcome]
    tests: list[RankTest]

    def to_dict(self) -> dict[str, Any]:
        tests = [test._asdict() | {"better": test.better} for test in self.tests]
        cases = [case.to_dict() for case in self.cases]
        return self._asdict() | {"overall": self.overall.to_dict(), "cases": cases, "tests": tests}


class Contest(NamedTuple):
    """The comparison along `key`. The keys in `tied` always change together with it.

    `gaps` has, by value, each run's cost above its cheapest rival in percent. For a numeric key, `curves` has the
    average cost by value for each case.
    """

    key: str
    tied: tuple[str, ...]
    duels: list[Duel]
    gaps: dict[str, list[float]]
    curves: dict[str, dict[float, float]]

    def to_dict(self) -> dict[str, Any]:
        return {"key": self.key, "tied": self.tied, "pairs": [duel.to_dict() for duel in self.duels]}


def varied_keys(rows: Sequence[Row], keys: Iterable[str]) -> list[str]:
    return [key for key in keys if len({row[key] for row in rows}) > 1]


def tied_keys(rows: Sequence[Row], key: str, keys: Iterable[str]) -> tuple[str, ...]:
    """Return the other keys whose values match those of `key` one to one."""

    def values(*names: str) -> int:
        return len({tuple(row[name] for name in names) for row in rows})

    return tuple(other for other in keys if other != key and values(other) == values(key) == values(key, other))


def value_label(row: Row, key: str) -> str:
    """Name a run's value of a key. A method's name needs no key before it."""
    value = "default" if row[key] is None else row[key]
    return str(value) if key == "method" else f"{key} = {str(value).lower() if isinstance(value, bool) else value}"


def case_label(row: Row, keys: Iterable[str]) -> str:
    return ", ".join(value_label(row, key) for key in keys)


def contest_along(rows: Sequence[Row], key: str, keys: Sequence[str]) -> Contest:
    """Compare the values of `key`. `keys` are all the keys that vary."""
    tied = tied_keys(rows, key, keys)
    others = [other for other in keys if other != key and other not in tied]
    rivals: dict[tuple[str, str, int], dict[str, Row]] = defaultdict(dict)
    for row in rows:
        rivals[row["input"], case_label(row, others), row["seed"]][value_label(row, key)] = row
    values = list(dict.fromkeys(value_label(row, key) for row in rows))
    sides = list(combinations(values, 2))
    if len(values) > _MOST_VALUES_IN_ALL_PAIRS:
        sides = sides[: len(values) - 1]
    duels = _with_holms_correction([_duel(first, second, rivals, len(sides)) for first, second in sides])
    return Contest(key, tied, duels, _gaps(values, rivals.values()), _curves(rows, key, others))


def _duel(first: str, second: str, rivals: dict[tuple[str, str, int], dict[str, Row]], duels: int) -> Duel:
    groups: dict[tuple[str, str], list[Pair]] = defaultdict(list)
    for (input_, case, _), runs in rivals.items():
        if first in runs and second in runs:
            groups[input_, case].append((runs[first], runs[second]))
    sides = first, second
    cases = [_outcome(sides, pairs, 1)._replace(input=input_, case=case) for (input_, case), pairs in groups.items()]
    overall = _outcome(sides, [pair for pairs in groups.values() for pair in pairs], duels)
    names = list(dict.fromkeys(outcome.case for outcome in cases))
    tests = [_rank_test(sides, None, cases)]
    if len(names) > 1:
        tests += (_rank_test(sides, name, [one for one in cases if one.case == name]) for name in names)
    return Duel(first, second, overall, cases, [test for test in tests if test])


def _outcome(sides: tuple[str, str], pairs: list[Pair], comparisons: int) -> Outcome:
    """Compare two sides. One that wins only where it succeeds, or by breaking a limit, is not called better."""
    finished = [pair for pair in pairs if not any(row["error"] for row in pair)]
    percents = np.array([_percent(first["total"], second["total"]) for first, second in finished])
    wins = int((percents < 0).sum()), int((percents > 0).sum())
    mean = float(percents.mean()) if finished else None
    outcome = Outcome(None, None, len(finished), len(pairs) - len(finished), wins, mean, None)
    if len(finished) < 2:
        return outcome
    found = paired(*sides, percents, comparisons)
    low, high = np.clip(found.estimate[1:3], -100, 100).tolist()  # few pairs give an interval beyond what can be
    found = found._replace(estimate=found.estimate._replace(low=low, high=high))
    if found.better:
        better = sides.index(found.better)
        worse = 1 - better
        breaches = [pair[better]["breach"] for pair in finished if not pair[worse]["breach"]]
        failures = sum(bool(pair[better]["error"] and not pair[worse]["error"]) for pair in pairs)
        caution = f"But {found.better} failed in {count(failures, 'run')} in which {found.worse} found a design."
        found = found._replace(breach=next(filter(None, breaches), None), caution=caution if failures else None)
    return outcome._replace(difference=found)


def _percent(first: float, second: float) -> float:
    return round(100 * (first - second) / (max(abs(first), abs(second)) or 1), 9)


def _rank_test(sides: tuple[str, str], case: str | None, outcomes: list[Outcome]) -> RankTest | None:
    from scipy.stats import rankdata, wilcoxon  # slow to import

    by_input = defaultdict(list)
    for outcome in outcomes:
        if outcome.mean is not None:
            by_input[outcome.input].append(outcome.mean)
    if len(by_input) < 2:
        return None
    means = np.array([np.mean(values) for values in by_input.values()]).round(9)
    differing = means[means != 0]
    p = float(wilcoxon(differing).pvalue) if len(differing) > 1 else 1.0
    leader = sides[int((np.sign(differing) * rankdata(abs(differing))).sum() > 0)]
    wins = int((means < 0).sum()), int((means > 0).sum())
    return RankTest(case, len(means), wins, float(np.median(means)), p, p, leader)


def holm(p_values: Sequence[float]) -> Array:
    """Return the p-values after Holm's correction, in their given order."""
    order = np.argsort(p_values, kind="stable")
    scaled = np.asarray(p_values, dtype=float)[order] * np.arange(len(order), 0, -1)
    corrected = np.empty(len(order))
    corrected[order] = np.minimum(1, np.maximum.accumulate(scaled))
    return corrected


def _with_holms_correction(duels: list[Duel]) -> list[Duel]:
    """Correct the tests over all cases as one family, and the tests of single cases as another."""
    for is_overall in (True, False):
        family = [
            (duel.tests, index)
            for duel in duels
            for index, test in enumerate(duel.tests)
            if (test.case is None) == is_overall
        ]
        for (tests, index), corrected in zip(family, holm([tests[index].p for tests, index in family]), strict=True):
            tests[index] = tests[index]._replace(corrected=float(corrected))
    return duels


def _gaps(values: list[str], rivals: Iterable[dict[str, Row]]) -> dict[str, list[float]]:
    gaps: dict[str, list[float]] = {value: [] for value in values}
    for runs in rivals:
        totals = {value: row["total"] for value, row in runs.items() if not row["error"]}
        least = min(totals.values(), default=0)
        for value, total in totals.items() if len(totals) > 1 and least > 0 else ():
            gaps[value].append(100 * (total / least - 1))
    return {value: of_value for value, of_value in gaps.items() if of_value}


def _curves(rows: Sequence[Row], key: str, others: list[str]) -> dict[str, dict[float, float]]:
    """Average the cost by value. Only inputs and seeds that have a result at every value of their case count."""
    numeric = [row for row in rows if row[key] is not None]
    if not all(isinstance(row[key], int | float) and not isinstance(row[key], bool) for row in numeric):
        return {}
    by_case = defaultdict[str, dict[tuple[str, int], dict[float, float]]](lambda: defaultdict(dict))
    for row in numeric:
        if not row["error"]:
            by_case[case_label(row, others)][row["input"], row["seed"]][row[key]] = row["total"]
    curves = {}
    for case, series in by_case.items():
        values = sorted({value for totals in series.values() for value in totals})
        complete = [totals for totals in series.values() if len(totals) == len(values)]
        if complete and len(values) > 1:
            curves[case] = {value: float(np.mean([totals[value] for totals in complete])) for value in values}
    return curves
