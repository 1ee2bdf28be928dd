"""The tables of a stress test."""

from lrpsim.views.cells import Cell, Joined, Money, MoneyDifference, Row, Share
from lrpsim.views.formatting import money, percent
from lrpsim.views.records.stress import DEPOT_LOSS, StressPoint, Sweeps, factor_words
from lrpsim.views.section import Section

_HEADER = (
    *("value", "average", "worst 5%", "refills", "service failures", "depot too small"),
    *("acceptable", "cheaper design"),
)
_KEY = (
    "The costs are per day, and 'worst 5%' is the average cost of the worst 5% of days.",
    "Each percentage is a share of days: with a refill, with an order that is late or incomplete, "
    "and on which a depot ships more than its size.",
)


def ranking_section(stress: Sweeps) -> Section:
    """Tabulate the stresses in order of harm."""
    header = ("stress", "extra cost a day", "in full, on time", "refill days", "acceptable")
    rows: list[Row] = [
        (
            harm.description,
            MoneyDifference(harm.extra.value) if harm.extra else None,
            Share(harm.on_time),
            None if harm.failure_probability is None else Share(harm.failure_probability),
            "yes" if harm.acceptable else f"NO: {harm.problem}",
        )
        for harm in stress.ranking
    ]
    text = [
        f"As planned, a day costs {money(stress.total)}, {percent(stress.on_time)} of orders are delivered in full and "
        f"on time, and {percent(stress.failure_probability)} of days have a refill.",
        "Each assumption is changed alone, and is shown at the most harmful of the values that were tried.",
    ]
    if unclear := [harm.description for harm in stress.ranking if harm.may_be_chance]:
        text.append(f"For these stresses, the change in cost may be due to chance: {'; '.join(unclear)}.")
    if any(harm.factor == DEPOT_LOSS and harm.extra for harm in stress.ranking):
        text.append("A lost depot is still paid for, and the other depots serve its customers.")
    return Section("The stresses in order of harm", header, rows, tuple(text))


def factor_sections(stress: Sweeps) -> list[Section]:
    """Return a table for each factor."""
    width = len(_HEADER) if any(point.overtaken_by for point in stress.points) else -1
    parts = []
    for factor in stress.factors:
        rows = [_stress_row(point, stress.base.get(factor)) for point in stress.points if point.factor == factor]
        parts.append(Section(factor_words(factor).capitalize(), _HEADER[:width], [row[:width] for row in rows]))
    rivals = ("A cheaper design is one that you named, or a runner-up of the run, such as 'rank 2'.",)
    return [part._replace(text=_KEY if width == -1 else _KEY + rivals) for part in parts[:1]] + parts[1:]


def findings_section(stress: Sweeps) -> Section:
    text = (
        stress.criterion,
        *stress.findings,
        *stress.load_sentences,
        *stress.cautions,
        *stress.policy_sentences,
        f"Each case ran on at least {stress.replications:,} simulated days.",
    )
    return Section("Findings", text=text)


def _stress_row(point: StressPoint, planned: float | None) -> Row:
    value: Cell = point.shown
    if point.total is None:
        return value, None, None, None, None, None, "NO: no depot left", point.overtaken_by
    if point.value == planned:
        value = Joined((value, "(as planned)"), " ")
    costs = Money(point.total.value), None if point.cvar is None else Money(point.cvar)
    shares = point.failure_probability, point.shortfall_probability, point.overflow_probability
    verdict = "yes" if point.acceptable else "NO"
    if point.close_call:
        verdict += " (close)"
    return value, *costs, *(Share(share or 0) for share in shares), verdict, point.overtaken_by
