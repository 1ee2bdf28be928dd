"""How a scenario's tables were read, kept so that later tables are read in the same way."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenarios.demand.distributions import Demand
from scenarios.diagnostics import Diagnostic


@dataclass(frozen=True)
class Reading:
    """A run folder stores all fields but the last five, which describe one call on one computer."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    """The reading settings that were given."""
    measure: str = "any"
    """What fills a vehicle: `weight`, `volume`, `both`, or `any` for whatever demand is given in."""
    left_out_customers: tuple[str, ...] = ()
    """The ids of the rows that were marked as not counting. An order history may still mention them."""
    is_by_weekday: bool = False
    """Whether the setting `weekdays` chose among the rows of a table."""
    order_unit: str | None = None
    """The unit in which the table of orders gave its quantities, if they had to be converted."""
    stated_demands: Mapping[str, tuple[float, Demand | None]] = field(default_factory=dict)
    """The demand and the distribution in the table of customers, for each customer whose orders replaced them."""
    customers_with_old_fit: tuple[str, ...] = ()
    """The ids of the customers whose demand release 0.1.0 fitted without keeping its recorded mean."""
    formerly_idle: frozenset[str] = frozenset()
    """The ids of the customers who had no demand under the orders that later orders or other days have replaced."""
    former_defaults: tuple[str, ...] = ()
    """The settings that nobody chose, and that have an earlier release's default so that an old run keeps its days."""
    days_header: str = "delivery_days"
    """The header of the customers' column of delivery days, if there is one."""
    diagnostics: tuple[Diagnostic, ...] = ()
    """The notes and warnings about the tables."""
    files: tuple[Path, ...] = ()
    """The absolute paths of the files that the scenario was read from. No output may replace them."""
