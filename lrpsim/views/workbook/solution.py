"""The sheets of a solution."""

from collections.abc import Sequence
from typing import Any

from des.cost_to_serve import CustomerCost
from des.mean_day import timetables
from des.results.summary import Summary
from lrpsim.views.cells import Amount, Cell, Distance, Plain, Time
from lrpsim.views.records.solution import Recommendation
from lrpsim.views.section import Section, without_repeats
from lrpsim.views.tables.cost_to_serve import cost_to_serve_section
from lrpsim.views.tables.costs import cost_section, risk_sections, service_sections
from lrpsim.views.tables.daily import daily_sections
from lrpsim.views.tables.design import depot_section, route_section
from lrpsim.views.tables.findings import warning_sections
from lrpsim.views.tables.forecast import forecast_sections
from lrpsim.views.tables.overview import effort_cells, effort_sentences, overtime_sentences
from lrpsim.views.tables.solution import recommendation, solution_costs, solution_service, solution_warnings
from lrpsim.views.units import shown_units, time_unit
from lrpsim.views.workbook.sheets import Chart, Listing, Page, Sheet
from scenarios.files.planning.plans import plan_table
from scenarios.files.tables.spellings import clock_minutes
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.timetable import Timetable

_STOP_COLUMNS: dict[str, tuple[str, type | None]] = {
    "route": ("route", None),
    "depot": ("depot", None),
    "vehicle_type": ("vehicle", None),
    "trip": ("trip", None),
    "order": ("stop", None),
    "customer": ("customer", None),
    "name": ("name", None),
    "arrival": ("arrival", Time),
    "demand": ("delivery", Amount),
    "pickup": ("pickup", Amount),
    "load_after": ("load afterwards", Amount),
    "volume": ("volume", Plain),
    "distance": ("distance to the stop", Distance),
    "distance_home": ("distance to the depot", Distance),
    "back_at_depot": ("back at the depot", Time),
    **{axis: (axis, Plain) for axis in ("lat", "lon", "x", "y")},
}
"""For each column of routes.csv that the workbook shows, its title and its kind of cell."""


def solution_sheets(solution: Recommendation, assumed: Sequence[Section], suspicions: tuple[str, ...]) -> list[Sheet]:
    """Return the sheets of a solution. `assumed` says what was assumed, and `suspicions` are warnings."""
    scenario = solution.scenario
    summary = solution.summary
    name = scenario.instance.name
    risk = [
        *(risk_sections(summary) if scenario.traits.is_risky else []),
        *service_sections(summary, time_unit(scenario.instance)),
        *daily_sections(summary),
        *forecast_sections(solution.forecast),
        cost_section(summary),
    ]
    return [
        _summary_page(solution, suspicions),
        Page("Assumptions", f"{name}: assumptions", assumed),
        *design_listings(scenario, solution.design, summary, solution.cost_to_serve),
        Page("Risk", f"{name}: risk", without_repeats(risk)),
    ]


def design_listings(
    scenario: Scenario, design: Design, summary: Summary, costs: Sequence[CustomerCost]
) -> list[Listing]:
    """Return the long tables of a design: its depots, routes, stops and cost to serve."""
    tables = timetables(scenario, design)
    routes = route_section(scenario, design, summary, len(design.routes))
    return [
        Listing("Depots", depot_section(scenario, design, len(design.depots)), "routes.csv"),
        Listing("Routes", _with_distances(routes, tables), "routes.csv"),
        Listing("Stops", _stop_section(scenario, design, tables), "routes.csv"),
        Listing("Cost to serve", cost_to_serve_section(scenario, costs), "cost_to_serve.csv"),
    ]


def _summary_page(solution: Recommendation, suspicions: tuple[str, ...]) -> Page:
    costs = solution_costs(solution)
    text = tuple(line for line in costs.text if line not in effort_sentences(solution.summary))  # it has a table
    text += overtime_sentences(solution.scenario, solution.summary)
    costs = costs._replace(header=costs.header or ("", "a day"), text=text)
    sections = [
        Section("Recommendation", text=recommendation(solution)),
        costs,
        _effort_section(solution.summary),
        solution_service(solution),
        *warning_sections([*solution_warnings(solution), *suspicions]),
    ]
    part_count = max(1, len(costs.rows) - 1)  # the last row is the total
    return Page("Summary", solution.scenario.instance.name, sections, Chart("Cost per day", costs, part_count))


def _effort_section(summary: Summary) -> Section:
    daily = effort_cells(summary)
    days = shown_units().days_per_year
    if not days:
        return Section("All vehicles together", ("", "a day"), list(daily.items()))
    yearly = effort_cells(summary, days)
    rows = [(name, cell, yearly[name]) for name, cell in daily.items()]
    return Section("All vehicles together", ("", "a day", f"a year of {days:g} days"), rows)


def _with_distances(routes: Section, tables: Sequence[Timetable]) -> Section:
    """Add each route's distance before the last column, which is the long list of its customers."""
    rows = [(*row[:-1], Distance(table.distance), row[-1]) for row, table in zip(routes.rows, tables, strict=True)]
    return routes._replace(header=(*routes.header[:-1], "distance", routes.header[-1]), rows=rows)


def _stop_section(scenario: Scenario, design: Design, tables: list[Timetable]) -> Section:
    fields, rows = plan_table(scenario, design, tables)
    shown = {fields.index(field): column for field, column in _STOP_COLUMNS.items() if field in fields}
    customer = fields.index("customer")
    stops = [tuple(_stop_cell(row[k], kind) for k, (_, kind) in shown.items()) for row in rows if row[customer]]
    header = tuple(title for title, _ in shown.values())
    return Section("Stops", header, stops, ("The amounts and times are those of an average day.",))


def _stop_cell(value: Any, kind: type | None) -> Cell:
    if value is None or kind is None:
        return value
    if kind is not Time:
        return kind(value)
    is_clock = isinstance(value, str)
    return Time((clock_minutes(value) or 0.0) if is_clock else value, is_clock)
