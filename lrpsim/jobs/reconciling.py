"""Comparing a backtest with what was really spent: on the same days, at the same depots and for the same costs."""

import datetime
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from des.results.ledger import SPENDING, Ledger
from lrpsim.views.formatting import count
from lrpsim.views.records.actuals import Gap, Match, Reconciliation
from lrpsim.views.tables.actuals import FIGURE_WORDS
from lrpsim.views.units import units_of
from scenarios.demand.history.weeks import are_scenarios
from scenarios.diagnostics import Choice, Diagnostic
from scenarios.errors import InputError, check_choice, some
from scenarios.files.tables.qualifiers import words
from scenarios.model.actuals import Actuals, Span
from scenarios.model.scenario import Scenario

Key = tuple[Span, str | None]
"""A row's days and its depot."""

_OTHER_UNIT_FACTOR = 20  # hours are 60 times minutes, and no usable model is that far off
_OTHER_UNITS = {"distance": ("km", "m", "mi"), "working_time": ("h", "min", "s")}
_WORKING_WEEK = range(5)


class Reconciler:
    """Raises InputError before any day is driven if `actuals` cannot be compared with a backtest of these `dates`.

    `known_dates` are all dates with orders or routes. `cost_kinds` are the costs that the table covers, by default all
    that are paid.
    """

    def __init__(
        self,
        scenario: Scenario,
        actuals: Actuals,
        cost_kinds: Sequence[str] | None,
        dates: Sequence[str],
        known_dates: Collection[str],
    ) -> None:
        if scenario.growth != 1:
            raise InputError(
                f"The setting growth multiplies every order by {scenario.growth:g}, so these are not the days of "
                f"{actuals.name}. To compare with what really happened, set growth = 1."
            )
        if are_scenarios(tuple(dates)):
            raise InputError(f"The orders have numbered scenarios and no dates, so {actuals.name} cannot be compared.")
        self._entries = Ledger().entries
        self._scenario = scenario
        self._actuals = actuals
        self._kinds = _checked_kinds(scenario, actuals, cost_kinds)
        self._numbers = {datetime.date.fromisoformat(date): number for number, date in enumerate(dates)}
        known = set(map(datetime.date.fromisoformat, known_dates))
        self._days = {span: self._tested_days(span, known) for span in dict.fromkeys(actuals.spans)}
        if not any(self._days.values()):
            whole = "" if actuals.period == "day" else "whole "
            raise InputError(
                f"{actuals.name} is from {min(actuals.spans).first} to {max(actuals.spans).last}, and the backtest is "
                f"from {dates[0]} to {dates[-1]}. They have no {whole}{actuals.period} in common. Give the orders or "
                "the routes of the same days."
            )

    def _tested_days(self, span: Span, known: set[datetime.date]) -> list[int]:
        """Return the numbers of a span's days in the backtest, or none if the backtest lacks a working day of it."""
        first = min(known)
        last = max(known)
        working = {date.weekday() for date in known}.union(_WORKING_WEEK if (last - first).days < 6 else ())
        for date in span.days:
            may_have_work = date in known if first <= date <= last else date.weekday() in working
            if may_have_work and date not in self._numbers:
                return []
        return [self._numbers[date] for date in span.days if date in self._numbers]

    def compare(self, ledger: Ledger) -> Reconciliation:
        """Compare the table with the days that the ledger has seen."""
        self._entries = ledger.entries
        actuals = self._actuals
        opened = {depot for entries in self._entries.values() for depot in entries if depot}
        rows: dict[Key, list[int]] = defaultdict(list)
        for row, key in enumerate(zip(actuals.spans, actuals.depots or [None] * len(actuals.spans), strict=True)):
            if self._days[key[0]] and key[1] in (None, *opened):
                rows[key].append(row)
        if not rows:
            raise InputError(f"{actuals.name} has no row for the depots {some(sorted(opened))} on the tested days.")
        matches = {}
        notes = list(self._left_out(rows, opened))
        costed: list[Key] = []
        for figure, column in actuals.figures.items():
            sums = {key: float(column[numbers].sum()) for key, numbers in rows.items()}
            filled = {key: value for key, value in sums.items() if not math.isnan(value)}
            if not filled:
                notes.append(f"The column {actuals.headers[figure]!r} is left out, because of its blank cells.")
                continue
            matches[figure] = self._match(figure, filled, blank=sorted(sums.keys() - filled.keys()))
            costed = list(filled) if figure == "cost" else costed
        if not matches:
            raise InputError(f"{actuals.name} has blank cells on all tested days. Fill them in, with 0 for nothing.")
        notes += self._assumed_units(matches)
        costs = {kind: sum(self._model(key, [kind]) for key in costed) for kind in (*SPENDING, "penalty")}
        counted = {kind: cost for kind, cost in costs.items() if cost and kind in self._kinds}
        others = {kind: cost for kind, cost in costs.items() if cost and kind not in self._kinds}
        return Reconciliation(actuals.period, matches, counted, others, tuple(notes))

    def _model(self, key: Key, names: Iterable[str]) -> float:
        """Add up these entries of the ledger for the days and the depot of a row."""
        span, depot = key
        days = (self._entries[number] for number in self._days[span])
        entries = [entry for day in days for id_, entry in day.items() if depot in (None, id_)]
        return sum(entry.get(name, 0.0) for name in names for entry in entries)

    def _match(self, figure: str, actual: dict[Key, float], blank: list[Key]) -> Match:
        model = {key: self._model(key, self._kinds if figure == "cost" else [figure]) for key in actual}

        def gap(keys: Collection[Key]) -> Gap:
            days = {number for span, _ in keys for number in self._days[span]}
            return Gap(sum(model[key] for key in keys), sum(actual[key] for key in keys), len(days))

        months: dict[tuple[str, str | None], list[Key]] = defaultdict(list)
        depots: dict[str, list[Key]] = defaultdict(list)
        for span, depot in actual:
            months[f"{span.first:%Y-%m}", depot].append((span, depot))
            if depot:
                depots[depot].append((span, depot))
        total = gap(actual)
        scatter = sum(abs(model[key] - actual[key]) for key in actual) / total.actual if total.actual > 0 else None
        left_out = f"For {FIGURE_WORDS[figure]}, these are left out because of a blank cell: {self._named(blank)}."
        by_month = {month: gap(months[month]) for month in sorted(months)}
        by_depot = {depot: gap(depots[depot]) for depot in sorted(depots)}
        return Match(total, by_month, by_depot, scatter, (left_out,) if blank else ())

    def _left_out(self, rows: dict[Key, list[int]], opened: set[str]) -> Iterator[str]:
        """Say which rows and which tested days have no counterpart."""
        actuals = self._actuals
        period = actuals.period
        if spans := sorted(span for span, days in self._days.items() if not days):
            reason = "does not have" if period == "day" else "does not cover in full"
            named = self._named((span, None) for span in spans)
            yield f"Left out: {count(len(spans), period)} of {actuals.name} that the backtest {reason} ({named})."
        listed = {date for span in self._days for date in span.days}
        if unlisted := [date.isoformat() for date in self._numbers if date not in listed]:
            yield f"Left out: {count(len(unlisted), 'tested day')} that {actuals.name} lacks ({some(unlisted, 3)})."
        if actuals.depots:
            if closed := sorted(set(actuals.depots) - opened):
                yield f"Left out: the rows of {some(closed)}, because the design does not open these depots."
            spans = sorted({span for span, _ in rows})
            if lacking := [(span, depot) for span in spans for depot in sorted(opened) if (span, depot) not in rows]:
                named = self._named(lacking)
                yield f"Left out: the model's figures where {actuals.name} has no row for a depot ({named})."
        if any(len(numbers) > 1 for numbers in rows.values()):
            yield f"Rows of the same {period}{' and depot' if actuals.depots else ''} are added up."
        if period == "week":
            yield "A week counts in the month in which it begins."

    def _named(self, keys: Iterable[Key]) -> str:
        spelling = "%Y-%m" if self._actuals.period == "month" else "%Y-%m-%d"
        return some((span.first.strftime(spelling) + (f" at {depot}" if depot else "") for span, depot in keys), 3)

    def _assumed_units(self, matches: dict[str, Match]) -> Iterator[str]:
        """Say which columns state no unit. Raises InputError if the figures show that they are in another one."""
        actuals = self._actuals
        units = units_of(self._scenario)
        for figure in (figure for figure in actuals.without_unit if figure in matches):
            header = actuals.headers[figure]
            model, actual, _ = matches[figure].total
            if min(model, actual) > 0 and max(model / actual, actual / model) > _OTHER_UNIT_FACTOR:
                message = f"The column states no unit, and the model's figures are {model / actual:,.3g} times its own."
                choices = [
                    Choice(f"it is in {unit}", {"column_units": {"actuals": {header: unit}}})
                    for unit in _OTHER_UNITS[figure]
                ]
                raise InputError(Diagnostic(message, "question", actuals.name, column=header, choices=tuple(choices)))
            setting = "distances_unit" if figure == "distance" else "times_unit"
            unit = self._scenario.instance.reading.settings.get(setting)
            if unit := unit or (units.distance if figure == "distance" else units.time):
                yield f"The column {header!r} states no unit, and is taken to be in {unit}."


def _checked_kinds(scenario: Scenario, actuals: Actuals, kinds: Sequence[str] | None) -> tuple[str, ...]:
    header = actuals.headers.get("cost")
    if kinds is None:
        has_rent = any(size.cost for sizes in scenario.offers.values() for size in sizes)
        if header and has_rent and {"transport", "freight"}.intersection(words(header)):
            raise InputError(
                f"{actuals.name}: the column {header!r} may leave out what the depots cost. Say which costs it covers, "
                f"as in --cost-kinds {','.join(kind for kind in SPENDING if kind not in ('opening', 'shipping'))}."
            )
        return SPENDING
    if header is None:
        raise InputError(f"cost_kinds has no effect, because {actuals.name} has no column of costs. Leave it out.")
    for kind in kinds or [""]:
        check_choice("cost_kinds", kind, SPENDING)
    return tuple(dict.fromkeys(kinds))
