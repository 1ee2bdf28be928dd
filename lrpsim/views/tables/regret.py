"""What a policy loses, and where."""

from collections.abc import Mapping, Sequence

from des.results.statistics import Estimate
from lrpsim.views.formatting import count, interval, money, percent
from lrpsim.views.records.what_if import StopLoss
from lrpsim.views.section import Section

_MOST_STOPS = 10


def regret_sections(
    policy: str,
    days: int,
    totals: Mapping[str, Estimate],
    losses: tuple[Estimate, Estimate],
    stops: Sequence[StopLoss],
    is_exact: bool,
    caution: str | None,
) -> list[Section]:
    """`losses` are those against optimal restocking and against hindsight."""
    rows = [
        (f"policy {policy}", money(totals["policy"].value), "", ""),
        ("optimal restocking", money(totals["optimal"].value), money(losses[0].value), interval(losses[0])),
        ("hindsight", money(totals["hindsight"].value), money(losses[1].value), interval(losses[1])),
    ]
    worth = money(totals["optimal"].value - totals["hindsight"].value)
    text = [
        f"From {count(days, 'day')} in SimPy. In hindsight the drivers know the day's demands, and keep their routes.",
        f"That knowledge is worth {'' if is_exact else 'at least '}{worth} a day beyond optimal restocking.",
    ]
    if losses[0].high < 0:
        text.append(
            "The policy beats optimal restocking, whose programme knows neither correlation nor operating rules."
        )
    header = ("", "cost per day", "the policy loses", "95% interval")
    sections = [Section("What the policy loses", header, rows, (*text, *filter(None, [caution])))]
    return [*sections, _stop_section(stops)] if stops else sections


def _stop_section(stops: Sequence[StopLoss]) -> Section:
    rows = [
        (
            stop.customer,
            str(stop.vehicle),
            money(stop.loss.value),
            interval(stop.loss),
            *(percent(share) if share else "" for share in (stop.restocks_needlessly, stop.drives_on_wrongly)),
        )
        for stop in stops[:_MOST_STOPS]
    ]
    if rest := stops[_MOST_STOPS:]:
        rows.append((count(len(rest), "other stop"), "", money(sum(stop.loss.value for stop in rest)), "", "", ""))
    header = ("before customer", "vehicle", "loss per day", "95% interval", "restocks", "drives on")
    text = "The last two are the shares of days on which it does that, and optimal restocking would not."
    return Section("Where it loses against optimal restocking", header, rows, (text,))
