"""Two designs or policies against each other: their costs by part, and their networks."""

from collections import Counter
from collections.abc import Mapping

from des.forecast.interval import BAD_DAY
from des.results.days import COSTS
from des.results.summary import Summary
from lrpsim.views.cells import Count, Money, MoneyDifference, Row, Share
from lrpsim.views.formatting import COST_WORDS, amount, count, money, tail
from lrpsim.views.section import Section
from lrpsim.views.tables.comparison import shared_remarks
from lrpsim.views.tables.overview import service_failure_share
from scenarios.model.design import Design

_MOST_DEPOTS = 200


def parts_section(names: tuple[str, str], first: Summary, second: Summary) -> Section:
    """Tabulate two designs' or policies' costs by part, with the differences."""

    def row(words: str, a: float, b: float) -> Row:
        return words, Money(a), Money(b), MoneyDifference(a - b)

    costs = ((name, getattr(first, name), getattr(second, name)) for name in (*COSTS, "total"))
    rows = [row(COST_WORDS[name], a, b) for name, a, b in costs if a or b]
    if first.supports(BAD_DAY) and second.supports(BAD_DAY):
        rows.append(row("a bad day (1 in 20 costs more)", *(one.quantiles[BAD_DAY].value for one in (first, second))))
    if first.supports(first.risk_level) and second.supports(second.risk_level):
        rows.append(row(tail(first.risk_level), first.cvar.value, second.cvar.value))
    rows.append(("days with a refill", *(Share(one.failure_probability.value) for one in (first, second)), None))
    rows.append(("days with a service failure", *(Share(service_failure_share(one)) for one in (first, second)), None))
    source = f"Both ran on the same {count(first.replications, 'simulated day')}."
    text = source, *shared_remarks(dict(zip(names, (first, second), strict=True)))
    return Section("Cost per day", ("", *names, "difference"), rows, text)


def main_reason(better: Summary, worse: Summary) -> str:
    """Say on which part of the cost the cheaper design saves most, and on which it spends most in return."""
    savings = {COST_WORDS[name]: getattr(worse, name) - getattr(better, name) for name in COSTS}
    most = max(savings, key=savings.__getitem__)
    least = min(savings, key=savings.__getitem__)
    spent = f", and spends {money(-savings[least])} more on {least}" if savings[least] < -0.005 else ""
    return f"It saves most on {most} ({money(savings[most])}){spent}."


def depots_section(designs: Mapping[str, Design]) -> Section:
    """Tabulate each design's depots. Pass a design with daily routes without its routes."""

    def cell(design: Design, depot: str) -> str:
        sizes = dict(design.depots)
        if depot not in sizes:
            return "not chosen"
        routes = sum(route.depot == depot for route in design.routes)
        return f"size {amount(sizes[depot])}" + (f", {count(routes, 'route')}" if design.routes else "")

    depots = list(dict.fromkeys(depot.id for design in designs.values() for depot in design.depots))
    rows = [(depot, *(cell(design, depot) for design in designs.values())) for depot in depots[:_MOST_DEPOTS]]
    return Section("Depots", ("depot", *designs), rows)


def network_sections(names: tuple[str, str], first: Design, second: Design) -> list[Section]:
    """Compare two designs' depots, and count the customers that they serve from different depots."""
    designs = first, second
    depots = depots_section(dict(zip(names, designs, strict=True)))
    if not (first.routes and second.routes):
        return [depots]
    if (first.depots, first.routes) == (second.depots, second.routes):
        return [Section("What differs", text=("Both have the same depots and routes.",))]
    homes = [{customer: route.depot for route in d.routes for customer in route.customers} for d in designs]
    moves = Counter((home, homes[1][customer]) for customer, home in homes[0].items() if home != homes[1][customer])
    text = [f"{names[0]} has {count(len(first.routes), 'route')} and {names[1]} has {len(second.routes)}."]
    text.append(f"Routes that are the same in both: {len(set(first.routes) & set(second.routes))}.")
    text.append(f"Customers who are served from a different depot: {moves.total():,} of {len(homes[0]):,}.")
    moved = [(*pair, Count(number)) for pair, number in moves.most_common(_MOST_DEPOTS)]
    header = f"depot in {names[0]}", f"depot in {names[1]}", "customers"
    return [depots, Section("Who is served from where", header, moved, tuple(text))]
