"""The forecast of future costs in words, and how recorded days compare with it."""

from des.forecast.agreement import Agreement, Move
from des.forecast.interval import BAD_DAY, Forecast
from lrpsim.views.cells import Amount
from lrpsim.views.formatting import amount, count, interval, money, percent
from lrpsim.views.section import Section

_MOST_NAMED = 8


def forecast_interval(forecast: Forecast) -> str:
    """Write the forecast's interval, or nothing if the order history is too short for one."""
    return interval(forecast.estimate) if forecast.estimate and not forecast.too_short else ""


def forecast_sentence(forecast: Forecast) -> str:
    if forecast.too_short:
        days = count(forecast.days, "recorded day")
        return f"Days like the {days} cost {money(forecast.value)} on average, but so few cannot tell what is to come."
    if ends := forecast_interval(forecast):
        return f"Expect days to come to cost {money(forecast.value)} on average (95% interval {ends})."
    return f"Expect days to come to cost {money(forecast.value)} on average."


def record_sentence(forecast: Forecast) -> str:
    """Say how the recorded days' costs compare with those of simulated days."""
    found = (
        f"{forecast.days_above:,} of the {count(forecast.days, 'recorded day')} "
        f"({percent(forecast.days_above / forecast.days)}) cost more than {money(forecast.bad_day)}, "
        f"which {BAD_DAY:.0%} of simulated days stay within, and their mean is {money(forecast.recorded_mean)}"
    )
    if forecast.borne_out:
        return f"{found}."
    return f"The recorded days differ from the simulated ones beyond chance: {found}. {forecast.advice}"


def forecast_sections(forecast: Forecast | None, stated: bool = False) -> list[Section]:
    """Explain a forecast, if there is one. `stated` leaves out the forecast itself, which was shown just above."""
    if forecast is None:
        return []
    text = [] if stated else [forecast_sentence(forecast)]
    if forecast_interval(forecast):
        text.append(
            f"The interval allows for a record of {count(forecast.days, 'day')} in {count(forecast.weeks, 'week')}, "
            "and for a design suiting its own record best. The other intervals show only the noise of sampling."
        )
    if forecast.caution:
        text.append(forecast.caution)
    return [Section("Forecast", text=(*text, record_sentence(forecast)))]


def agreement_sections(agreement: Agreement, days: int, forecast: Forecast | None) -> list[Section]:
    """Compare held-out days with the earlier `forecast`, which is None if there was no order history then."""
    text = [_verdict(agreement, days), *_moves(agreement, days)]
    if forecast and forecast.too_short:
        text.append(f"The forecast rests on {count(forecast.days, 'day')}, which are too few to tell.")
    if agreement.known_days:
        text.append(
            f"That forecast was fitted to {agreement.known_days:,} of these very days, so this is no fair test. "
            "Give a run folder that was solved without them, or later orders."
        )
    moved = list(agreement.customers.items())
    rows = [(name, Amount(move.expected), Amount(move.recorded)) for name, move in moved[:_MOST_NAMED]]
    sections = [Section("Against the forecast", text=tuple(text))]
    if rows:
        more = (f"And {count(len(moved) - len(rows), 'other')}.",) if len(moved) > len(rows) else ()
        sections.append(Section("Customers whose orders moved", ("customer", "expected", "recorded"), rows, more))
    return sections


def _verdict(agreement: Agreement, days: int) -> str:
    expected = interval(agreement.expected) or money(agreement.expected.value)
    verdict = "agree" if agreement.agrees else "do not agree"
    above = f"{agreement.days_above:,} of them ({percent(agreement.days_above / days)})"
    chance = ", which is beyond chance" if agreement.too_many_above else ""
    return (
        f"The costs of these days {verdict} with the forecast. Their mean is {money(agreement.mean)}, where {expected} "
        f"was expected of {count(days, 'day')}, and {above} cost more than its {BAD_DAY:.0%} cost of "
        f"{money(agreement.bad_day)}{chance}."
    )


def _moves(agreement: Agreement, days: int) -> list[str]:
    """Say what has changed in the orders: their volume, their spread, or single customers."""
    text = []
    if agreement.volume:
        text.append(f"The volume moved: a day's orders add up to {_against(agreement.volume)}.")
    if agreement.spread:
        text.append(f"The spread moved: a day's total has a standard deviation of {_against(agreement.spread)}.")
    if agreement.customers:
        text.append(f"The orders of {count(len(agreement.customers), 'customer')} moved otherwise than the rest.")
    if not text and not agreement.agrees:
        text.append(f"In {count(days, 'day')}, no move of the volume, its spread or one customer is beyond chance.")
    return text


def _against(move: Move) -> str:
    return f"{amount(move.recorded)}, against {amount(move.expected)} expected"
