"""A changed day's cost and service, beside those of the real day."""

from collections.abc import Callable, Sequence

from des.results.events import Event
from lrpsim.views.cells import Amount, Money, Row
from lrpsim.views.change_sentences import shown_difference
from lrpsim.views.formatting import amount, money
from lrpsim.views.section import Section
from lrpsim.views.units import shown_units

_NOISE = 1e-9


def difference_section(real: Sequence[Event], changed: Sequence[Event]) -> Section:
    """Tabulate the cost, the refills and the service failures of both days."""
    real_cost, changed_cost = (sum(event.cost for event in day) for day in (real, changed))
    extra_cost = shown_difference(changed_cost, real_cost)
    rows: list[Row] = [("cost", Money(real_cost), Money(changed_cost), _signed(extra_cost, money))]
    after = _service(changed)
    for name, before in _service(real).items():
        rows.append((name, Amount(before), Amount(after[name]), _signed(after[name] - before, amount)))
    return Section("The difference", ("", "real", "changed", "change"), rows)


def _signed(difference: float, write: Callable[[float], str]) -> str:
    if abs(difference) < _NOISE:
        return "none"
    return ("+" if difference > 0 else "−") + write(abs(difference))


def _service(events: Sequence[Event]) -> dict[str, float]:
    losses = [event for event in events if event.event == "lost_sale"]
    return {
        "refills": sum(event.event in ("detour", "round_trip") for event in events),
        "late orders": len({event.node for event in events if event.event == "late"}),
        "incomplete orders": len({event.target for event in losses}),
        f"{shown_units().amount or 'units'} lost": sum(event.amount or 0 for event in losses),
    }
