"""The model against what was really spent, and a backtest day by day."""

from collections.abc import Callable, Iterator, Sequence

from des.results.days import Days
from lrpsim.views.cells import Cell, Count, Distance, Money, Row, ShareDifference, WorkingTime, cell_text
from lrpsim.views.formatting import COST_WORDS, money, percent, sentence_list
from lrpsim.views.records.actuals import Gap, Match, Reconciliation
from lrpsim.views.section import Section

FIGURE_WORDS = {"cost": "cost", "distance": "distance", "working_time": "working time"}
_KIND_WORDS = COST_WORDS | {"overtime": "overtime", "penalty": "penalties for late or missed orders"}
_NO_GAP = 0.0005  # a smaller share is shown as 0.0%


def actuals_sections(found: Reconciliation) -> list[Section]:
    """Say how far the model is from reality, and tabulate each figure by month and depot."""
    rows = [(FIGURE_WORDS[figure], *_cells(figure, match.total)) for figure, match in found.matches.items()]
    text = [sentence for figure, match in found.matches.items() for sentence in _verdict(figure, match, found.period)]
    text += _cost_sentences(found)
    text += (*found.notes, *(sentence for match in found.matches.values() for sentence in match.left_out))
    overview = Section("The model against the actuals", ("", "days", "model", "actual", "gap"), rows, tuple(text))
    return [overview, *(_by_month(figure, match) for figure, match in found.matches.items())]


def _by_month(figure: str, match: Match) -> Section:
    title = f"{FIGURE_WORDS[figure].capitalize()} by month"
    columns = ("days", "model", "actual", "gap")
    if not match.by_depot:
        rows: list[Row] = [(month, *_cells(figure, gap)) for (month, _), gap in match.by_month.items()]
        return Section(title, ("month", *columns), rows)
    rows = [(month, depot, *_cells(figure, gap)) for (month, depot), gap in match.by_month.items()]
    if len(match.by_month) > len(match.by_depot):
        rows += [("all", depot, *_cells(figure, gap)) for depot, gap in match.by_depot.items()]
    return Section(f"{title} and depot", ("month", "depot", *columns), rows)


_CELLS: dict[str, Callable[[float], Cell]] = {"cost": Money, "distance": Distance, "working_time": WorkingTime}


def _cells(figure: str, gap: Gap) -> Row:
    cell = _CELLS[figure]
    return Count(gap.days), cell(gap.model), cell(gap.actual), None if gap.share is None else ShareDifference(gap.share)


def _verdict(figure: str, match: Match, period: str) -> Iterator[str]:
    word = FIGURE_WORDS[figure]
    share = match.total.share
    if share is None or match.scatter is None:
        yield f"The actual {word} is not above 0, so the gap has no percentage."
        return
    if abs(share) < _NO_GAP:
        text = f"The model's {word} equals the actual {word}."
    else:
        text = f"The model's {word} is {percent(abs(share))} {'below' if share < 0 else 'above'} the actual {word}."
    if match.scatter > abs(share) + _NO_GAP:  # gaps in both directions cancel out in the total
        row = f"a depot's {period}" if match.by_depot else f"a {period}"
        text += f" For {row}, they are {percent(match.scatter)} apart on average."
    shares = {key: gap.share for key, gap in match.by_month.items() if gap.share is not None}
    if len(shares) > 1:
        month, depot = widest = max(shares, key=lambda key: abs(shares[key]))
        if abs(shares[widest]) > abs(share) + _NO_GAP:
            where = f"{month} at {depot!r}" if depot else month
            text += f" The gap is widest in {where} ({cell_text(ShareDifference(shares[widest]))})."
    yield text


def _cost_sentences(found: Reconciliation) -> Iterator[str]:
    def listed(costs: dict[str, float]) -> str:
        return sentence_list([f"{_KIND_WORDS[kind]} ({money(cost)})" for kind, cost in costs.items()])

    if found.counted_costs:
        advice = (
            " If the actuals cover other costs, name them with --cost-kinds." if len(found.counted_costs) > 1 else ""
        )
        yield f"The model's cost here is for {listed(found.counted_costs)}.{advice}"
    if found.other_costs:
        yield f"Left out of the model's cost: {listed(found.other_costs)}."


def day_by_day_section(dates: Sequence[str], days: Days) -> Section:
    columns = (days.columns[name].tolist() for name in ("stops", "total", "distance", "working_time"))
    rows: list[Row] = [
        (date, Count(round(orders)), Money(cost), Distance(distance), WorkingTime(duration))
        for date, orders, cost, distance, duration in zip(dates, *columns, strict=True)
    ]
    header = ("date", "orders", "cost", "distance", "working time")
    return Section("Day by day", header, rows)
