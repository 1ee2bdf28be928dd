"""How a scenario's tables were read, kept so that later tables are read in the same way."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenarios.diagnostics import Diagnostic


@dataclass(frozen=True)
class Reading:
    """A run folder stores the first four fields. The others describe one call on one computer, and are never stored."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    """The reading settings that differ from their defaults."""
    left_out_customers: tuple[str, ...] = ()
    """The ids of the rows that were marked as not counting. An order history may still mention them."""
    is_by_weekday: bool = False
    """Whether the setting `weekdays` chose among the customers."""
    order_unit: str | None = None
    """The unit in which the table of orders gave its quantities, if that had to be converted."""
    diagnostics: tuple[Diagnostic, ...] = ()
    """The notes and warnings about the tables."""
    files: tuple[Path, ...] = ()
    """The absolute paths of the files that the scenario was read from. No output may replace them."""
