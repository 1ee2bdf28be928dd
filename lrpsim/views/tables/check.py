"""How an input was understood."""

from collections.abc import Mapping, Sequence

from lrpsim.views.section import Section
from scenarios.files.column_report import TableReport

_LABELS = {"windows": "time windows", "whole loads": "full vehicle loads"}
"""What readers see in place of a fact's key. The keys themselves stay, since programs read them."""


def fact_rows(facts: Mapping[str, str]) -> list[tuple[str, str]]:
    return [(_LABELS.get(key, key), fact) for key, fact in facts.items()]


def check_sections(
    facts: Mapping[str, str], notes: tuple[str, ...], suspicions: tuple[str, ...], obstacles: tuple[str, ...]
) -> list[Section]:
    """List the facts about an input, its warnings (`suspicions`) and its reasons for infeasibility (`obstacles`)."""
    sections = [
        Section("How the input was understood", (), fact_rows(facts), notes),
        Section("Worth a look", text=suspicions or ("Nothing looks suspicious.",)),
    ]
    if obstacles:
        sections.append(Section("No design can be feasible", text=obstacles))
    return sections


def column_section(tables: Sequence[TableReport]) -> Section:
    """List what the columns of each table are taken for so far, and say how to change that."""
    rows = [(table.kind, table.description) for table in tables]
    hint = 'To read a field from another column, set a line such as columns.customers.demand = "HEADER".'
    return Section("How the columns are understood so far", (), rows, (hint,))
