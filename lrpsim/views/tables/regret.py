"""The tables of a policy's regret, in total and by stop."""

from collections.abc import Mapping, Sequence

from des.results.statistics import Estimate
from lrpsim.views.cells import Money, Row, Share, estimate_cells
from lrpsim.views.formatting import count, money
from lrpsim.views.records.what_if import StopLoss
from lrpsim.views.section import Section

_MOST_STOPS = 10


def regret_sections(
    policies: tuple[str, str],
    days: int,
    totals: Mapping[str, Estimate],
    losses: tuple[Estimate, Estimate],
    stops: Sequence[StopLoss],
    is_exact: bool,
    caution: str | None,
) -> list[Section]:
    """Tabulate a policy's regret. `losses` holds the loss against optimal restocking, then that against hindsight.

    `policies` name the policy that was measured, and the one that ran as optimal restocking.
    """
    policy, optimal = policies
    rows = [
        (f"policy {policy}", Money(totals["policy"].value), None, None),
        ("optimal restocking", Money(totals["optimal"].value), *estimate_cells(losses[0])),
        ("knowing the orders", Money(totals["hindsight"].value), *estimate_cells(losses[1])),
    ]
    worth = money(totals["optimal"].value - totals["hindsight"].value)
    text = [
        f"All three ran on the same {count(days, 'simulated day')}, with the same routes.",
        "Optimal restocking is the best rule for a driver who learns each order only on arrival.",
        f"Knowing the orders in advance would save {'' if is_exact else 'at least '}another {worth} a day.",
    ]
    if optimal != "optimal":
        text.append(f"The policy {optimal!r} runs in place of optimal restocking, because it costs less here.")
    if losses[0].high < 0:
        text.append("The policy beats optimal restocking, because that rule ignores correlation and operating rules.")
    header = ("", "cost per day", f"saving against {policy}", "95% interval")
    sections = [Section("What better refill decisions would save", header, rows, (*text, *filter(None, [caution])))]
    return [*sections, _stop_section(stops)] if stops else sections


def dispatcher_section(
    name: str, days: int, totals: Mapping[str, Estimate], losses: tuple[Estimate, Estimate], caution: str | None
) -> Section:
    """Tabulate a dispatcher's regret. `losses` holds the loss against no dispatcher, then that against hindsight."""
    rows = [
        (f"dispatcher {name}", Money(totals["policy"].value), None, None),
        ("no dispatcher, optimal restocking", Money(totals["optimal"].value), *estimate_cells(losses[0])),
        ("a plan made in hindsight", Money(totals["hindsight"].value), *estimate_cells(losses[1])),
    ]
    text = [
        f"All three ran on the same {count(days, 'simulated day')}, with the same depots and vehicles.",
        "The plan made in hindsight is the cheapest that lrpsim found when it knew the day's orders in advance.",
        f"A better one may exist, so the dispatcher loses at least {money(losses[1].value)} a day against hindsight.",
    ]
    if losses[0].high < 0:
        text.append(f"The dispatcher saves {money(-losses[0].value)} a day against following the plan.")
    header = ("", "cost per day", f"saving against {name}", "95% interval")
    return Section("What better dispatching would save", header, rows, (*text, *filter(None, [caution])))


def _stop_section(stops: Sequence[StopLoss]) -> Section:
    rows: list[Row] = [
        (
            stop.customer,
            stop.vehicle,
            *estimate_cells(stop.loss),
            *(Share(share) if share else None for share in (stop.restocks_needlessly, stop.drives_on_wrongly)),
        )
        for stop in stops[:_MOST_STOPS]
    ]
    if rest := stops[_MOST_STOPS:]:
        loss = sum(stop.loss.value for stop in rest)
        rows.append((count(len(rest), "other stop"), None, Money(loss), None, None, None))
    header = ("before customer", "vehicle", "loss per day", "95% interval", "should drive on", "should refill")
    text = "The last two columns give the share of days on which optimal restocking would make the other choice."
    return Section("Where the policy loses against optimal restocking", header, rows, (text,))
