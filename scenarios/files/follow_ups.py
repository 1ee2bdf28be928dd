"""The questions that answers would raise, so that a user can settle everything in one round.

The input is read again under complete sets of answers. Whatever is still unsettled then is a follow-up question.
"""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import Context, ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

from scenarios.diagnostics import Choice, Diagnostic, FollowUp, Template, key_of
from scenarios.errors import InputError
from scenarios.files.settings import merged
from scenarios.files.tables.rows import HEAD_ROWS
from scenarios.files.tables.table import Table, watching_tables

_MOST_READINGS = 200
_MOST_CELLS = 1_500_000  # in all readings together. Other work counts as the cells that take as long to read
_CELLS_PER_HEAD_ROW = 150  # each of the first rows is tried as the header
_CELLS_PER_COLUMN = 100
_CELLS_PER_FINDING = 100
_NONSENSE = 1 / 4  # an answer that makes this share of the rows wrong names the wrong column
_MOST_TRACINGS = 8  # trials in which the causes of one finding are looked for
_MOST_CONDITIONS = {"question": 3, "error": 1}  # what needs more comes from answers that do not go together
_DEEPEST = 3  # answers in a chain, of which each raises the next question
_LOOKS_AHEAD = ContextVar("looks_ahead", default=True)

Settings = Mapping[str, Any]
Answers = tuple[Choice, ...]
"""One choice for each question."""


@dataclass
class Trial:
    """One reading of the input. Its `settings` include the `answers`."""

    answers: Answers
    settings: Settings
    unsettled: Sequence[Diagnostic]

    @cached_property
    def findings(self) -> dict[object, Diagnostic]:
        """The first error or question about each subject."""
        return {_subject(found): found for found in reversed(self.unsettled)}

    @cached_property
    def errors(self) -> set[object]:
        """The subjects of the errors."""
        return {subject for subject, found in self.findings.items() if found.kind == "error"}

    def differences(self, other: "Trial") -> set[int]:
        """Return the positions of the questions that the other trial answers differently."""
        return {index for index, choice in enumerate(self.answers) if choice is not other.answers[index]}


def with_follow_ups(
    read: Callable[[Settings], object], settings: Settings, tables: Sequence[Table], unsettled: list[Diagnostic]
) -> list[Diagnostic]:
    """Add to the errors and questions about an input those that the answers would raise.

    Args:
        read: Reads the input with the given settings, and raises InputError if anything is unsettled.
        settings: The user's settings.
        tables: The tables that were read. The larger they are, the fewer answers are tried.
        unsettled: The errors and questions of the first reading.

    Returns:
        All errors and questions. Each `FollowUp` among them names the answers that raise it.
    """
    search = _Search(read, {table.name: len(table) for table in sorted(tables, key=len)})
    if 2 * _work(tables, unsettled) > _MOST_CELLS or not any(found.choices for found in unsettled):
        return unsettled
    if not _LOOKS_AHEAD.get() and all(found.kind == "question" for found in unsettled):
        return unsettled
    asked = search.unsettled(settings)  # without the questions about other input, such as a design
    search.asked.update(map(_subject, asked))
    trials = search.trials(asked, settings)
    causes = {_subject(found): _cause(found, trials) for found in asked if not (found.choices or found.row)}
    marked = []
    for found in unsettled:
        conditions = causes.get(_subject(found)) if found in asked else None
        marked.append(FollowUp(**vars(found), conditions=conditions) if conditions else search.pruned(found, trials))
    return [*marked, *search.follow_ups(trials, (), _DEEPEST)] if _LOOKS_AHEAD.get() else marked


@contextmanager
def one_round_at_a_time() -> Iterator[None]:
    """Look for no follow-ups inside the block. This is quicker for a caller that reads again after each answer."""
    token = _LOOKS_AHEAD.set(False)
    try:
        yield
    finally:
        _LOOKS_AHEAD.reset(token)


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
    readings: int = 0
    work: int = 0
    asked: set[object] = field(default_factory=set)
    """The subjects of the first reading."""
    met: Counter[object] = field(default_factory=Counter)
    """How often each subject of a follow-up has come up."""
    traced: Counter[object] = field(default_factory=Counter)

    def unsettled(self, settings: Settings) -> Sequence[Diagnostic]:
        """Read the input apart from the current inquiry, and return its errors and questions."""
        tables: list[Table] = []
        unsettled: Sequence[Diagnostic] = ()

        def read() -> None:
            nonlocal tables
            with watching_tables() as tables, warnings.catch_warnings(action="ignore"):
                self.read(settings)

        try:
            Context().run(read)
        except InputError as error:
            unsettled = error.diagnostics
        self.readings += 1
        self.work += _work(tables, unsettled)
        return unsettled

    def failing(self, trial: Trial, share: float) -> set[object]:
        """Return the subjects of the trial's new errors that at least this share of a table's rows has."""
        faulty = Counter(_subject(found) for found in trial.unsettled if found.kind == "error" and found.row)
        new = faulty.keys() - self.asked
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

    def trials(self, asked: Sequence[Diagnostic], settings: Settings) -> list[Trial]:
        """Read the input with several sets of answers to the `asked` questions."""
        offers = [[choice for choice in found.choices if not isinstance(choice, Template)] for found in asked]
        trials: list[Trial] = []
        for answers in _sets_of_answers(list(filter(None, offers))):
            if self.readings >= _MOST_READINGS or self.work >= _MOST_CELLS:
                break
            if answers and all(answers != trial.answers for trial in trials):
                answered = reduce(merged, (choice.settings for choice in answers), dict(settings))
                trials.append(Trial(answers, answered, self.unsettled(answered)))
        return trials

    def follow_ups(self, trials: Sequence[Trial], conditions: tuple[str, ...], depth: int) -> Iterator[FollowUp]:
        """Yield what is new in these trials, and then what the answers to that raise. `conditions` led to them."""
        unfinished = []
        for trial in trials:
            needs = []
            passed_over = self.asked | self.failing(trial, _NONSENSE)
            for subject, found in {_subject(one): trial.findings[_subject(one)] for one in trial.unsettled}.items():
                if subject in passed_over or self.met[subject] == 2 or self.traced[subject] == _MOST_TRACINGS:
                    continue  # twice is enough: beside all first choices, and beside all last choices
                self.traced[subject] += 1
                is_certain = len(trials) > 1 and all(subject in other.findings for other in trials)
                if found.kind == "error" and depth < _DEEPEST and not is_certain:
                    continue  # it comes from an answer to a follow-up, and not from the `conditions` alone
                needed = tuple(dict.fromkeys((*conditions, *_conditions(subject, trial, trials))))
                if len(needed) <= _MOST_CONDITIONS[found.kind]:
                    self.met[subject] += 1
                    if self.met[subject] == 1:
                        yield FollowUp(**vars(found), conditions=needed)
                    needs.append(needed)
            if needs and depth > 1:
                unfinished.append((trial, min(needs, key=len)))
        for trial, shared in unfinished:
            yield from self.follow_ups(self.trials(trial.unsettled, trial.settings), shared, depth - 1)


def _cause(found: Diagnostic, trials: Sequence[Trial]) -> tuple[str, ...]:
    """Return the answers that raise an error of the first reading, which had to assume answers."""
    subject = _subject(found)
    raising = next((trial for trial in trials if subject in trial.findings), None)
    return _conditions(subject, raising, trials) if raising else ()


def _subject(found: Diagnostic) -> object:
    """Return what tells a finding from others. Questions with the same choices are one, as are a column's errors."""
    if found.choices and found.kind == "question":
        return found.file, found.column, tuple(line for choice in found.choices for line in choice.lines)
    return (found.file, found.column) if found.column or found.row else (found.file, found.message)


def _sets_of_answers(offers: Sequence[Sequence[Choice]]) -> Iterator[Answers]:
    """Yield all first choices and all last choices, and then each of these sets with one answer changed."""
    orders = offers, [choices[::-1] for choices in offers]
    yield from (_agreeing(order, {}) for order in orders)
    for order in orders:
        for index, choices in enumerate(order):
            yield from (_agreeing(order, {index: choice}) for choice in choices)


def _agreeing(offers: Sequence[Sequence[Choice]], fixed: Mapping[int, Choice]) -> Answers:
    """Add to the `fixed` answers, for each other question, the first choice that contradicts no earlier answer."""
    chosen = dict(fixed)
    lines = {key_of(line): line for choice in fixed.values() for line in choice.lines}
    for index, choices in enumerate(offers):
        agreeing = (one for one in choices if all(lines.get(key_of(line), line) == line for line in one.lines))
        choice = chosen.setdefault(index, next(agreeing, choices[0]))
        lines = {key_of(line): line for line in choice.lines} | lines
    return tuple(chosen[index] for index in range(len(offers)))


def _conditions(subject: object, trial: Trial, trials: Sequence[Trial]) -> tuple[str, ...]:
    """Return the answers of a trial that a finding depends on, judged by the most similar trials that lack it."""
    lacking = [other for other in trials if subject not in other.findings]
    # A new error may have ended a reading before it came to the finding.
    complete = [other for other in lacking if other.errors <= trial.findings.keys()]
    differences = [trial.differences(other) for other in complete]
    fewest = min(map(len, differences), default=0)
    conditions = []
    for index in sorted({index for changed in differences if len(changed) == fewest for index in changed}):
        alike = (other for other in trials if subject in other.findings and trial.differences(other) <= {index})
        conditions.append(" or ".join(" with ".join(other.answers[index].lines) for other in alike))
    return tuple(conditions)
