"""How an input was understood."""

import re
from collections.abc import Mapping, Sequence

from lrpsim.views.section import Section
from scenarios.files.column_report import TableReport

_LABELS = {"windows": "time windows", "whole loads": "full vehicle loads"}
"""What readers see in place of a fact's key. The keys themselves stay, since programs read them."""

_RARE = re.compile("^pickup_|_[23]$")  # fields that only the manual lists
_HOW_TO_NAME = (
    "If you name a column in a way that no question offers, also give its unit or period, as in "
    'column_units."HEADER" = "min" or "kg per week". If the column holds times, also set a speed, such as '
    'speed = "50 km/h", unless a table gives speeds or travel times.'
)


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
    """List what the columns of each table are taken for so far, and the lines that change that."""
    rows = []
    for table in tables:
        rows.append((table.kind, table.description))
        unused = next((column for column in table.columns if not column.is_used), None)
        if unused is not None:
            taken = {column.field for column in table.columns}
            fields = [field for field in unused.menus["field"] if field not in taken and not _RARE.search(field)]
            line = f'columns.{table.kind}.FIELD = "HEADER"'
            rows.append(("", f"To use a column, set {line}. FIELD may be {', '.join(filter(None, fields))}."))
    has_unused = len(rows) > len(tables)
    return Section("How the columns are understood so far", (), rows, (_HOW_TO_NAME,) if has_unused else ())
