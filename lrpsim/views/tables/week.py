"""A week's network and its days, as tables and sentences."""

from lrpsim.views.cells import Amount, Count, Money, Row
from lrpsim.views.formatting import count, interval, money, sentence_list
from lrpsim.views.records.week import WeekResults
from lrpsim.views.section import Section
from lrpsim.views.tables.costs import costs_by_kind
from lrpsim.views.tables.design import depot_section, new_site_sentences
from lrpsim.views.tables.findings import warning_sections
from lrpsim.views.tables.overview import effort_cells
from lrpsim.views.units import shown_units
from scenarios.errors import some
from scenarios.routes.loads import depot_loads

_MOST_NAMED = 8
_OF_ONE_DAY = ("planned load", "routes")


def week_sections(week: WeekResults) -> list[Section]:
    return [
        Section("One network for the week", text=conclusions(week)),
        days_section(week),
        costs_section(week),
        depots_section(week),
        *fleet_sections(week),
        *warning_sections(week.findings),
    ]


def conclusions(week: WeekResults) -> tuple[str, ...]:
    ids = [depot.id for depot in week.depots]
    names = sentence_list(ids) if len(ids) <= _MOST_NAMED else some(ids, _MOST_NAMED)
    text = [f"Open {count(len(ids), 'depot')} for the whole week: {names}."]
    text += new_site_sentences(week.days[0].scenario, week.days[0].design)
    if week.days[0].scenario.instance.has_standing_costs:
        kept = sum(row.number for row in week.fleet)
        text.append(f"Keep {count(kept, 'own vehicle')}." if kept else "Keep no own vehicle, and hire on each day.")
    return (*text, *_cost_sentences(week))


def _cost_sentences(week: WeekResults) -> list[str]:
    days = len(week.days)
    has_history = week.days[0].forecast is not None
    spread = interval(week.estimate)
    on_average = f" on average (95% interval: {spread})" if spread else ""
    if spread and has_history:  # that interval only shows how precise the simulation is
        on_average = " on average"
    text = [f"A week with deliveries on {count(days, 'day')} costs {money(week.total)}{on_average}."]
    budget = week.forecast or week.estimate
    if week.forecast and interval(week.forecast):
        text.append(
            f"Budget with {money(budget.value)} a week (95% interval: {interval(budget)}). This forecast allows for "
            "future orders that differ from the order history."
        )
    elif has_history and not week.forecast:
        text.append("The order history has too few weeks to say how much future weeks may cost.")
    if week.is_a_part:
        text.append(
            "The setting weekdays chose these days. If you also deliver on other days, the total leaves out their "
            "routes, and their share of any cost per week, month or year."
        )
    per_year = shown_units().days_per_year
    if per_year and per_year <= 53 * days:
        text.append(f"A year of {per_year:g} delivery days costs {money(budget.value * per_year / days, 0)}.")
    return text


def days_section(week: WeekResults) -> Section:
    header = ("day", "customers", "demand", "routes", "distance", "working time", "CO2", "cost")
    rows: list[Row] = []
    for day in week.days:
        efforts = effort_cells(day.summary)
        demand = Amount(float(day.scenario.nominal.sum()))
        sizes = Count(day.customers), demand, Count(len(day.design.routes))
        rows.append((day.day, *sizes, *map(efforts.get, header[4:7]), Money(day.total, 2)))
    text = []
    if week.days[0].scenario.is_daily:
        text.append("Routes are planned each morning. The table counts those for an average day of that weekday.")
    return Section("The days", header, rows, tuple(text)).without_empty_columns()


def costs_section(week: WeekResults) -> Section:
    """Tabulate each day's cost by kind, and in a last row that of the week."""
    section = costs_by_kind("day", {day.day: day.summary for day in week.days}, [day.scenario for day in week.days])
    _, *columns = zip(*section.rows, strict=True)
    sums = (Money(sum(cell.value for cell in column), 2) for column in columns)
    paid = "depots and own vehicles" if week.fleet else "depots"
    text = (f"All {paid} are paid on each of these days, also on a day on which they are not used.",)
    return Section("Cost by kind", section.header, [*section.rows, ("week", *sums)], (*text, *section.text))


def depots_section(week: WeekResults) -> Section:
    loads = [depot_loads(day.scenario, day.design.routes) for day in week.days]
    first = depot_section(week.days[0].scenario, week.days[0].design, len(week.depots))
    lasting = [index for index, title in enumerate(first.header) if title not in _OF_ONE_DAY]
    rows: list[Row] = [
        (*(row[index] for index in lasting), *(Amount(of_day.get(depot.id, 0)) for of_day in loads))
        for depot, row in zip(week.depots, first.rows, strict=True)
    ]
    header = (*(first.header[index] for index in lasting), *(day.day for day in week.days))
    return Section("Depots", header, rows, ("Each weekday's column has the depot's planned load on that day.",))


def fleet_sections(week: WeekResults) -> list[Section]:
    """Tabulate the own vehicles, and how many of them have a route on each day."""
    types = week.days[0].scenario.instance.vehicle_types
    rows: list[Row] = []
    for depot, vehicle, number, cost in week.fleet:
        driving = (
            sum((route.depot, types[route.vehicle].id) == (depot, vehicle) for route in day.design.routes)
            for day in week.days
        )
        rows.append((depot, vehicle, Count(number), Money(cost), *map(Count, driving)))
    header = ("depot", "vehicle", "kept", "standing cost per day", *(day.day for day in week.days))
    text = ("Each weekday's column says how many of these vehicles have a route on that day.",)
    return [Section("Own vehicles", header, rows, text).without_empty_columns()] if rows else []
