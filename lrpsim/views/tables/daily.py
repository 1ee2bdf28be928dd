"""What daily routes ask of a network: vehicles and goods by depot, and how steady the customers' depots are."""

from des.results.daily import BAD_DAY, DailySummary
from des.results.summary import Summary
from lrpsim.views.formatting import amount, chance, count, percent
from lrpsim.views.section import Section

_MOST_ROWS, _MOST_NAMED = 40, 6
_STEADY = 0.9


def daily_sections(summary: Summary) -> list[Section]:
    if summary.daily is None:
        return []
    return [_vehicle_section(summary.daily), *_steadiness_sections(summary.daily)]


def _vehicle_section(daily: DailySummary) -> Section:
    rows, is_alone = [], len(daily.shipped) == 1
    for row in daily.vehicles:
        if row["depot"] is not None or not is_alone:
            name = "all depots" if row["depot"] is None else row["depot"]
            shipped = daily.shipped.get(row["depot"]) if row["vehicle"] is None else None
            goods = (amount(shipped["usual"]), amount(shipped["bad"])) if shipped else ("", "")
            name += "" if row["vehicle"] is None else f": {row['vehicle']}"
            rows.append((name, *(f"{row[day]:,}" for day in ("usual", "bad", "most")), *goods))
    text = [f"A usual day is the median, and a bad one is exceeded on {1 - BAD_DAY:.0%} of days."]
    text.append(f"Days on which not all orders can be carried: {chance(daily.short_days)}.")
    if len(rows) > _MOST_ROWS:
        text.append(f"Not shown: {count(len(rows) - _MOST_ROWS, 'more row')}. The JSON has all.")
    header = ("depot", "vehicles: usual", "bad", "most", "goods: usual", "bad")
    return Section("What each depot needs", header, rows[:_MOST_ROWS], tuple(text))


def _steadiness_sections(daily: DailySummary) -> list[Section]:
    if len(daily.shipped) == 1 or not daily.served_from:
        return []
    usual = {customer: max(shares.values()) for customer, shares in daily.served_from.items()}
    rows = []
    for customer in sorted((c for c in usual if usual[c] < 1), key=usual.__getitem__)[:_MOST_NAMED]:
        (first, share), *others = daily.served_from[customer].items()
        rows.append((customer, first, percent(share), ", ".join(f"{id_} {percent(part)}" for id_, part in others[:3])))
    always, mostly = (sum(share >= least for share in usual.values()) for least in (1, _STEADY))
    text = (
        f"Of {count(len(usual), 'customer')}, {always:,} were always served from one depot, "
        f"and {mostly:,} on at least {_STEADY:.0%} of their days."
    )
    header = ("least steady", "usual depot", "share", "otherwise") if rows else ()
    return [Section("How steadily customers keep their depot", header, rows, (text,))]
