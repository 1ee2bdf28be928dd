"""The questions that answers would raise, so that a user can settle everything in one round.

The input is read again under complete sets of answers. Whatever is still unsettled then is a follow-up question.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import permutations
from typing import Any

from scenarios.diagnostics import PLUS, Choice, Diagnostic, FollowUp, Template
from scenarios.files.settings import merged
from scenarios.files.tables.rows import HEAD_ROWS
from scenarios.files.tables.table import Table, watching_tables
from scenarios.inquiry import unsettled_in

_MOST_READINGS = 200
_MOST_CELLS = 1_500_000  # in all readings together. Other work counts as the cells that take as long to read
_CELLS_PER_HEAD_ROW = 150  # each of the first rows is tried as the header
_CELLS_PER_COLUMN = 100
_CELLS_PER_FINDING = 100
_NONSENSE = 1 / 4  # an answer that makes this share of the rows wrong names the wrong column
_MOST_ALTERNATIVES = 6  # a question that more answers raise is simply asked
_MANY_QUESTIONS = 6
_NEAR = 2  # different answers, up to which two trials are compared
_DEEPEST = 3  # answers in a chain, of which each raises the next question
_LOOKS_AHEAD = ContextVar("looks_ahead", default=True)

Settings = Mapping[str, Any]
Answers = tuple[Choice, ...]
"""One choice for each question."""


@dataclass(eq=False)
class Trial:
    """One reading of the input. Its `settings` include the `answers`, and the `earlier` ones that led to them."""

    answers: Answers
    earlier: Answers
    settings: Settings
    unsettled: Sequence[Diagnostic]
    neighbours: list[tuple["Trial", list[int]]] = field(default_factory=list)
    """The trials with nearly the same answers, each with the positions of the answers that differ."""

    @cached_property
    def findings(self) -> dict[object, Diagnostic]:
        """The first error or question about each subject."""
        findings: dict[object, Diagnostic] = {}
        for found in self.unsettled:
            findings.setdefault(_subject(found), found)
        return findings


def with_follow_ups(
    read: Callable[[Settings], object], settings: Settings, tables: Sequence[Table], unsettled: list[Diagnostic]
) -> list[Diagnostic]:
    """Add to the errors and questions about an input those that the answers would raise.

    The first reading had to assume answers. Its errors that only follow from these are left out, or name them.

    Args:
        read: Reads the input with the given settings, and raises InputError if anything is unsettled.
        settings: The user's settings.
        tables: The tables that were read. The larger they are, the fewer answers are tried.
        unsettled: The errors and questions of the first reading.

    Returns:
        All errors and questions. Each `FollowUp` among them names the answers that it depends on.
    """
    search = _Search(read, {table.name: len(table) for table in sorted(tables, key=len)})
    search.is_brief = sum(found.kind == "question" for found in unsettled) > _MANY_QUESTIONS
    if 2 * _work(tables, unsettled) > _MOST_CELLS or not any(map(_offers, unsettled)):
        return unsettled
    if not _LOOKS_AHEAD.get() and all(found.kind == "question" for found in unsettled):
        return unsettled
    first = Trial((), (), settings, search.unsettled(settings))  # without the questions about other input
    trials = search.trials(first)
    doubted = {
        subject
        for subject, found in first.findings.items()
        if found.kind == "error" and not _offers(found) and any(_is_free_of(trial, subject, first) for trial in trials)
    }
    search.met = first.findings.keys() - doubted
    kept = [search.pruned(found, trials) for found in unsettled if _subject(found) not in doubted]
    return [*kept, *search.follow_ups(trials)] if _LOOKS_AHEAD.get() else kept


@contextmanager
def one_round_at_a_time() -> Iterator[None]:
    """Look for no follow-ups inside the block. This is quicker for a caller that reads again after each answer."""
    token = _LOOKS_AHEAD.set(False)
    try:
        yield
    finally:
        _LOOKS_AHEAD.reset(token)


def _offers(found: Diagnostic) -> list[Choice]:
    """Return the choices that can be tried. Skipping wrong rows would only hide their errors."""
    is_about_rows = found.kind == "error" and any("bad_rows" in choice.settings for choice in found.choices)
    return [] if is_about_rows else [choice for choice in found.choices if not isinstance(choice, Template)]


def _without_sums(found: Diagnostic) -> Diagnostic:
    """Drop the choices that add a column to another, which would repeat its question for each possible other one."""
    kept = tuple(choice for choice in found.choices if PLUS not in _written(choice) or PLUS in str(found.column))
    return replace(found, choices=kept) if found.column else found


def _is_free_of(trial: Trial, subject: object, other: Trial) -> bool:
    """Say whether a trial lacks a finding of the `other` one, and no error of its own may have ended it too early."""
    errors = (one for one, found in trial.findings.items() if found.kind == "error" and not found.row)
    return subject not in trial.findings and all(one in other.findings for one in errors)


def _work(tables: Sequence[Table], unsettled: Sequence[Diagnostic]) -> int:
    """Return the work of one reading, in cells."""
    cells = sum((len(table) + _CELLS_PER_COLUMN) * len(table.all_headers) for table in tables)
    head_rows = sum(min(len(table) + 1, HEAD_ROWS) for table in tables)
    return cells + _CELLS_PER_HEAD_ROW * head_rows + _CELLS_PER_FINDING * len(unsettled)


@dataclass
class _Search:
    read: Callable[[Settings], object]
    row_counts: Mapping[str | None, int]
    """The number of rows of each file."""
    is_brief: bool = False
    """Whether to leave out the errors that wrong answers would cause, and the offers to add a column to another."""
    readings: int = 0
    work: int = 0
    met: set[object] = field(default_factory=set)
    """The subjects that the user is told about."""

    def unsettled(self, settings: Settings) -> Sequence[Diagnostic]:
        """Read the input apart from the current inquiry, and return its errors and questions."""
        tables: list[Table] = []

        def read() -> None:
            nonlocal tables
            with watching_tables() as tables:
                self.read(settings)

        unsettled = unsettled_in(read)
        if self.is_brief:
            unsettled = list(map(_without_sums, unsettled))
        self.readings += 1
        self.work += _work(tables, unsettled)
        return unsettled

    def failing(self, trial: Trial, share: float) -> set[object]:
        """Return the subjects of the trial's new errors that at least this share of a table's rows has."""
        faulty = Counter(_subject(found) for found in trial.unsettled if found.kind == "error" and found.row)
        new = faulty.keys() - self.met
        return {one for one in new if faulty[one] >= share * self.row_counts.get(trial.findings[one].file, 0)}

    def pruned(self, found: Diagnostic, trials: Sequence[Trial]) -> Diagnostic:
        """Drop each choice under which every cell of the question's column is wrong, whatever else is answered.

        All choices stay if only one would be left, since the cells may then be at fault.
        """
        kept = []
        for choice in found.choices:
            tried = [trial for trial in trials if choice in trial.answers]
            if not (tried and all((found.file, found.column) in self.failing(trial, 1) for trial in tried)):
                kept.append(choice)
        return replace(found, choices=tuple(kept)) if len(kept) > 1 and found.column else found

    def trials(self, start: Trial) -> list[Trial]:
        """Read the input with several sets of answers to the questions that an earlier trial leaves open."""
        trials: list[Trial] = []
        for answers in dict.fromkeys(_sets_of_answers(list(filter(None, map(_offers, start.findings.values()))))):
            if not answers or self.readings >= _MOST_READINGS or self.work >= _MOST_CELLS:
                break
            settings = reduce(merged, (choice.settings for choice in answers), dict(start.settings))
            trials.append(Trial(answers, (*start.earlier, *start.answers), settings, self.unsettled(settings)))
        for trial, other in permutations(trials, 2):
            differences = [index for index, choice in enumerate(trial.answers) if choice is not other.answers[index]]
            if len(differences) <= _NEAR:
                trial.neighbours.append((other, differences))
        return trials

    def follow_ups(self, trials: list[Trial]) -> Iterator[FollowUp]:
        """Yield what is new in these trials, and then what the answers to that raise."""
        waiting: deque[tuple[Trial, FollowUp, int]] = deque()
        cause = FollowUp("")
        depth = 1
        while True:
            new = {_subject(found): found for found in self._new_in(trials, cause, depth)}
            yield from new.values()
            while depth < _DEEPEST and (asked := [subject for subject in new if _offers(new[subject])]):
                raising = [trial for trial in trials if asked[0] in trial.findings]
                start = min(raising, key=lambda trial: len(self.failing(trial, 0)))
                waiting.append((start, new[asked[0]], depth + 1))
                new = {subject: found for subject, found in new.items() if subject not in start.findings}
            if not waiting:
                return
            start, cause, depth = waiting.popleft()
            trials = self.trials(start)

    def _new_in(self, trials: Sequence[Trial], cause: FollowUp, depth: int) -> Iterator[FollowUp]:
        """Yield the new findings of the trials. One that all of them have depends on the same answers as `cause`."""
        for trial in trials:
            nonsense = self.failing(trial, _NONSENSE)
            for subject, found in trial.findings.items():
                is_certain = all(subject in other.findings for other in trials)
                is_an_error = found.kind == "error"
                is_telling = (is_certain and depth == 1) if self.is_brief else (is_certain or depth == 1)
                if subject in self.met or subject in nonsense or (is_an_error and not is_telling):
                    continue
                follow_up = _traced(found, trials)
                if is_certain:
                    follow_up = replace(follow_up, conditions=cause.conditions, exceptions=cause.exceptions)
                if not is_an_error or is_certain or len(follow_up.conditions + follow_up.exceptions) == 1:
                    self.met.add(subject)
                    yield follow_up


def _traced(found: Diagnostic, trials: Sequence[Trial]) -> FollowUp:
    """Return a finding with the answers that it depends on, judged by the most similar trials that lack it."""
    subject = _subject(found)
    headers = {found.column}.union(*(choice.headers for choice in found.choices))
    raising = [trial for trial in trials if subject in trial.findings]
    pairs = [(t, other, changed) for t in raising for other, changed in t.neighbours if _is_free_of(other, subject, t)]
    fewest = min((len(changed) for _, _, changed in pairs), default=0)
    pairs = [pair for pair in pairs if len(pair[2]) == fewest]
    tables = {table for choice in found.choices for table, _ in choice.columns}
    earlier = [one for one in raising[0].earlier if not tables or tables & {table for table, _ in one.columns}]
    conditions = [[choice] for choice in earlier if choice.headers & headers and pairs]
    indices = {index for _, _, changed in pairs for index in changed}
    if found.choices:  # a question about a column's unit depends only on what the column is taken for
        indices = {k for k in indices if all(trial.answers[k].headers & headers for trial in raising)} or indices
    exceptions: list[Choice] = []
    alternatives: list[Choice] = []
    for index in sorted(indices):
        causes = list(dict.fromkeys(trial.answers[index] for trial, _, changed in pairs if index in changed))
        cures = list(dict.fromkeys(other.answers[index] for _, other, changed in pairs if index in changed))
        is_needed = all(trial.answers[index] not in cures for trial in raising)
        is_left_over = all(choice.headers & headers for choice in cures)
        is_usual = is_left_over or len(causes) > 3 * len(cures)
        if is_needed and is_usual and not any(choice.headers & headers for choice in causes):
            exceptions += cures
        elif is_needed:
            conditions.append(list(dict.fromkeys(trial.answers[index] for trial in raising)))
        else:
            alternatives += causes
    if 0 < len(alternatives) <= _MOST_ALTERNATIVES and not (found.kind == "question" and found.column):
        conditions.append(alternatives)
    written = tuple(" or ".join(map(_written, choices)) for choices in conditions)
    return FollowUp(**vars(found), conditions=written, exceptions=tuple(map(_written, exceptions)))


def _written(choice: Choice) -> str:
    return " with ".join(choice.lines)


def _subject(found: Diagnostic) -> object:
    """Return what tells a finding from others. Questions with the same choices are one, as are a column's errors."""
    if found.choices and found.kind == "question":
        return found.file, found.column, tuple(line for choice in found.choices for line in choice.lines)
    return (found.file, found.column) if found.column or found.row else (found.file, found.message)


def _sets_of_answers(offers: Sequence[Sequence[Choice]]) -> Iterator[Answers]:
    """Yield all first choices and all last choices, and then each of these sets with one answer changed."""
    last_first = [choices[::-1] for choices in offers]
    bases = [_agreeing(order, {}) for order in (offers, last_first)]
    yield from bases
    for base in bases:
        for index, choices in enumerate(offers):
            for choice in choices:
                kept = {k: answer for k, answer in enumerate(base) if not answer.contradicts(choice)}
                yield _agreeing(last_first, kept | {index: choice})


def _agreeing(offers: Sequence[Sequence[Choice]], fixed: Mapping[int, Choice]) -> Answers:
    """Add to the `fixed` answers, for each other question, the first choice that contradicts no other answer."""
    chosen = dict(fixed)
    for index in sorted(set(range(len(offers))) - fixed.keys()):
        agreeing = (choice for choice in offers[index] if not any(map(choice.contradicts, chosen.values())))
        chosen[index] = next(agreeing, offers[index][0])
    return tuple(chosen[index] for index in range(len(offers)))
