"""Which value of a study's key is cheaper: overall, for each input and case, and by a test over the inputs."""

from collections.abc import Iterator

from lrpsim.views.cells import Count, Row
from lrpsim.views.formatting import amount, count, sentence_list
from lrpsim.views.records.contest import SIGNIFICANCE, Contest, Duel, Outcome, RankTest
from lrpsim.views.section import Section

_MOST_NAMED = 3
_LEAST_INPUTS = 6  # with fewer, no outcome of Wilcoxon's test is significant


def verdict_section(contest: Contest) -> Section:
    title = "Which method is better" if contest.key == "method" else f"Which value of {contest.key} is better"
    return Section(title, text=(*verdict_sentences(contest), *method_sentences(contest)))


def verdict_sentences(contest: Contest) -> tuple[str, ...]:
    verdicts = [_verdict(duel, contest.key) for duel in contest.duels]
    if contest.tied:
        tied = sentence_list(contest.tied)
        verdicts.append(f"The runs differ in {tied} whenever they differ in {contest.key}, so the effects are mixed.")
    return tuple(verdicts)


def method_sentences(contest: Contest) -> tuple[str, ...]:
    """Say how the verdicts were reached."""
    text = [f"A pair is two runs with the same input and seed, which differ only in {contest.key}."]
    if any(any(duel.overall.wins) for duel in contest.duels):
        text.append("Each percentage is a share of the higher cost in a pair.")
    if len(contest.duels) > 1:
        text.append(f"The intervals of the verdicts are widened so that all {len(contest.duels)} hold together.")
    return tuple(text)


def _verdict(duel: Duel, key: str) -> str:
    overall = duel.overall
    found = overall.difference
    if found is None:
        return f"There is no verdict on {duel.first} and {duel.second}, because {_lack(overall, key)}."
    exceptions = [sentence for side in (0, 1) if (sentence := _exceptions(duel, side))]
    summary = found.in_words(in_percent=True)
    if exceptions and found.is_won:
        saving = f"{found.better} costs {amount(abs(found.estimate.value))}% less than {found.worse} on average"
        summary = f"{saving}, but it is not better everywhere."
    source = f"This is based on {count(overall.finished, 'pair')} of runs."
    return " ".join(filter(None, (summary, *exceptions, source, found.caution, *_test_sentences(duel))))


def _lack(outcome: Outcome, key: str) -> str:
    """Say why there are too few pairs for an interval."""
    if outcome.failed:
        return f"a run failed in {outcome.failed:,} of {count(outcome.failed + outcome.finished, 'pair')}"
    if outcome.finished:
        return "there is only one pair of runs. Add seeds"
    return f"no two of their runs differ only in {key}"


def _exceptions(duel: Duel, side: int) -> str | None:
    """Name the inputs and cases that a side wins clearly or with every seed, unless it is the overall winner."""
    name = duel[side]
    overall = duel.overall.difference
    if len(duel.cases) < 2 or (overall and overall.better == name):
        return None
    has_winner = bool(overall and overall.better)  # without one, a few seeds that agree are no news
    judged = [(one, one.difference.better == name) for one in duel.cases if one.difference]
    won = [one for one, is_clear in judged if is_clear or (has_winner and _sweeps(one, side))]
    if not won:
        return None
    places = [f"{one.input} ({one.case})" if one.case else str(one.input) for one in won]
    if len(places) > _MOST_NAMED:
        places[_MOST_NAMED:] = [f"{len(places) - _MOST_NAMED:,} more"]
    how = "with every seed" if all(_sweeps(one, side) for one in won) else "with most or all seeds"
    return f"{name} is cheaper {how} on {sentence_list(places)}."


def _sweeps(outcome: Outcome, side: int) -> bool:
    return outcome.wins[side] == outcome.finished


def _test_sentences(duel: Duel) -> Iterator[str]:
    for test in duel.tests[:1]:
        if test.better:
            yield f"Over the {test.inputs:,} inputs, Wilcoxon's test finds {test.better} cheaper ({_p_phrase(test)})."
        elif any(test.wins):
            yield f"There is no verdict for other inputs, because {_no_finding(test)}."


def _p_phrase(test: RankTest) -> str:
    return f"p = {test.corrected:.2g}"


def _no_finding(test: RankTest) -> str:
    if sum(test.wins) < _LEAST_INPUTS:
        return f"Wilcoxon's test needs at least {_LEAST_INPUTS} inputs that differ, and has {sum(test.wins)}"
    return f"Wilcoxon's test finds no clear difference ({_p_phrase(test)})"


def case_sections(contest: Contest, most_rows: int | None = None) -> Iterator[Section]:
    """Yield, for each two values, the winner and the paired interval of every input and case."""
    for duel in contest.duels:
        if not duel.cases:
            continue
        has_cases = any(outcome.case for outcome in duel.cases)
        rows: list[Row] = [
            (outcome.input, *[outcome.case] * has_cases, *_case_cells(outcome)) for outcome in duel.cases[:most_rows]
        ]
        text = [
            f"A difference below 0 means that {duel.first} is cheaper. "
            f"The wins count the seeds with which {duel.first} is cheaper, and then those with which {duel.second} is."
        ]
        if len(duel.cases) > 1:
            text.append("Each interval holds on its own, so about 1 in 20 misses the true difference.")
        if len(rows) < len(duel.cases):
            text.append(f"Not shown: {count(len(duel.cases) - len(rows), 'more row')}. The report has them all.")
        header = ("input", *["case"] * has_cases, "wins", "difference", "95% interval", "winner")
        yield Section(f"{duel.first} against {duel.second}", header, rows, tuple(text))


def _case_cells(outcome: Outcome) -> Row:
    found = outcome.difference
    has_width = found and found.estimate.low < found.estimate.high
    ends = f"{_signed(found.estimate.low)} to {_signed(found.estimate.high)}" if found and has_width else None
    mean = None if outcome.mean is None else _signed(outcome.mean)
    return _wins(outcome.wins), mean, ends, _winner(outcome)


def _wins(wins: tuple[int, int]) -> str:
    return f"{wins[0]:,} : {wins[1]:,}"


def _signed(percent: float) -> str:
    return f"{percent:+.2f}%" if percent else "0.00%"


def _winner(outcome: Outcome) -> str:
    """Name the winner, or say why there is none."""
    found = outcome.difference
    if found is None:
        return "none: a run failed" if outcome.failed else "none: only one seed"
    if found.better is None:
        return "none: the interval includes 0" if any(outcome.wins) else "none: the costs are equal"
    if found.breach:
        return f"none: {found.better} is cheaper, but not feasible"
    return f"none: {found.better} is cheaper, but failed in a run" if found.caution else found.better


def rank_test_sections(contest: Contest) -> list[Section]:
    """Tabulate Wilcoxon's tests over the inputs, or say why there are none."""
    title = "Wilcoxon's signed-rank test over the inputs"
    rows: list[Row] = [
        (
            f"{duel.first} against {duel.second}",
            test.case or "all",
            Count(test.inputs),
            _wins(test.wins),
            _signed(test.median),
            f"{test.p:.2g}",
            f"{test.corrected:.2g}",
            test.better or ("none: too few inputs differ" if sum(test.wins) < _LEAST_INPUTS else "none: p is too high"),
        )
        for duel in contest.duels
        for test in duel.tests
    ]
    if not rows:
        return [Section(title, text=(f"There is no test, because it needs at least {_LEAST_INPUTS} inputs.",))]
    header = ("", "case", "inputs", "wins", "median", "p", "p after Holm", "cheaper")
    text = (
        "Each input counts once, with its average difference over the seeds.",
        f"A side is called cheaper if p is below {SIGNIFICANCE:g} after Holm's correction for the number of tests.",
    )
    return [Section(title, header, rows, text)]
