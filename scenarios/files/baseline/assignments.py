"""A table that says which depot serves which customer."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from scenarios.errors import refuse, some, warn
from scenarios.files.baseline.opening import ask_among, opened
from scenarios.files.loading import with_input_files
from scenarios.files.planning.column_questions import require
from scenarios.files.planning.row_marks import apply_row_marks
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.headers import ASSIGN
from scenarios.files.tables.table import Table
from scenarios.model.scenario import Scenario


def assigned(scenario: Scenario, source: Any) -> Scenario:
    """Return the scenario in which exactly the table's depots are open, and serve the customers that it gives them.

    Raises InputError if the table is wrong or unclear, or if it contradicts the scenario.
    """
    instance = scenario.instance
    with opened(source, scenario, ASSIGN) as table:
        homes, named = _read(table, scenario)
        refuse(f"{table.name}: {conflict}" for conflict in _conflicts(scenario, named))
    customers = tuple(replace(one, depot=homes.get(one.id, one.depot)) for one in instance.customers)
    if outside := [one.id for one in customers if one.depot not in (None, *named)]:
        refuse([f"{table.name}: the table of customers ties {some(outside)} to depots that this table does not name."])
    is_idle = scenario.ordering.is_idle
    free = [one.id for one, idle in zip(customers, is_idle, strict=True) if one.depot is None and not idle]
    if free and len(named) > 1:
        warn(
            f"{table.label} gives no depot for {len(free):,} of {len(customers):,} customers: {some(free)}. "
            "lrpsim chooses one of the open depots for each of them."
        )
    if len(named) == 1:  # ties would change nothing, and some methods know none
        customers = instance.customers
    tied = replace(instance, customers=customers, notes=(*instance.notes, f"{table.label}: {table.description}"))
    is_open = {depot.id: depot.id in named for depot in instance.depots}
    force_open = tuple(id_ for id_ in is_open if is_open[id_])
    force_closed = tuple(id_ for id_ in is_open if not is_open[id_])
    return with_input_files(
        replace(scenario, instance=tied, force_open=force_open, force_closed=force_closed, new_depots=None), [source]
    )


def _read(table: Table, scenario: Scenario) -> tuple[dict[str, str], set[str]]:
    """Return each customer's depot, and all depots that are named. A row without a customer only opens its depot."""
    instance = scenario.instance
    customer_ids = Ids.of(instance.customers)
    depot_ids = Ids.of(instance.depots)
    require(table, "customer", "depot")
    _ask_about_other_depots(table, depot_ids)
    apply_row_marks(table)
    left_out = Ids(instance.reading.left_out_customers)
    table.drop(index for index, cell in enumerate(table.cells["customer"]) if left_out.spelt(text(cell)))
    depots = list(map(depot_ids.meant, table.optional_texts("depot")))
    table.drop(index for index, depot in enumerate(depots) if not depot)
    table.require_rows()
    table.lookup("depot", depot_ids, "is an unknown depot")
    named = set(filter(None, depots))
    table.drop(index for index, customer in enumerate(table.optional_texts("customer")) if not customer)
    table.lookup("customer", customer_ids, "is an unknown customer")
    table.finish()
    homes: dict[str, str] = {}
    pairs = zip(
        map(customer_ids.meant, table.texts("customer")), map(depot_ids.meant, table.texts("depot")), strict=True
    )
    for index, (customer, depot) in enumerate(pairs):
        own = instance.customers[customer_ids[customer]].depot
        if homes.setdefault(customer, depot) != depot:
            table.problem(index, None, f"an earlier row gives {customer!r} to {homes[customer]!r}. Give it one depot.")
        elif own not in (None, depot):
            table.problem(index, None, f"the table of customers ties {customer!r} to {own!r}. Correct one of the two.")
    table.finish()
    return homes, named


def _ask_about_other_depots(table: Table, depots: Ids) -> None:
    """Ask which column counts if another one names other depots, such as a backup or a proposal."""
    taken = [depots.spelt(cell) for cell in map(text, table.cells["depot"]) if cell]
    others = []
    for column in table.unused():
        named = list(map(depots.spelt, column.texts))
        is_likely = not column.holds_numbers or column.header in table.rivals["depot"]
        if is_likely and all(named) and named != taken[: len(named)] and column.words.isdisjoint({"city", "town"}):
            others.append(column.header)
    ask_among(table, "depot", others)


def _conflicts(scenario: Scenario, named: set[str]) -> Iterator[str]:
    """Yield each setting that rules out opening exactly these depots."""
    advice = "Change the table or that setting."
    if closed := [id_ for id_ in scenario.force_closed if id_ in named]:
        yield f"the table opens {some(closed)}, which force_closed keeps closed. {advice}"
    if missing := [id_ for id_ in scenario.force_open if id_ not in named]:
        yield f"force_open names {some(missing)}, but only the depots in this table are open. {advice}"
    if scenario.min_depots and len(named) < scenario.min_depots:
        yield f"min_depots is {scenario.min_depots}, but the table opens only {len(named)}. {advice}"
    if scenario.max_depots and len(named) > scenario.max_depots:
        yield f"max_depots is {scenario.max_depots}, but the table opens {len(named)}. {advice}"
