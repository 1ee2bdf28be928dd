"""Opening a further table of a scenario that has been loaded."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from scenarios.diagnostics import Choice
from scenarios.files.reading_settings import options_for, settings_in_vain
from scenarios.files.tables.headers import Layout
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.table import Table, read_table, watching_tables
from scenarios.inquiry import inquiry
from scenarios.model.scenario import Scenario

_MOST_CHOICES = 6


@contextmanager
def reading(scenario: Scenario, layout: Layout) -> Iterator[ReadOptions]:
    """Yield the options with which the scenario's own tables were read, and raise the block's questions together."""
    options = options_for(scenario.instance, {})
    with inquiry() as current, watching_tables() as tables:
        named = {"columns": {layout.name: options.named_for(layout.name)}}
        current.final_checks.append(partial(settings_in_vain, named, tables))
        yield options


@contextmanager
def opened(source: Any, scenario: Scenario, layout: Layout) -> Iterator[Table]:
    """Yield a table whose columns are found by their headers."""
    with reading(scenario, layout) as options:
        yield read_table(source, layout, options)


def ask_among(table: Table, field: str, others: list[str], *more: Choice) -> None:
    """Ask which column holds a field, if the `others` could hold it too and no setting names one."""
    if not others or field in table.named:
        return
    headers = [table.headers[field], *others][:_MOST_CHOICES]
    choices = (table.taking(f"it is {header!r}", {field: header}) for header in headers)
    table.ask(f"Several columns could hold `{field}`: {', '.join(map(repr, headers))}. Which is it?", *choices, *more)
