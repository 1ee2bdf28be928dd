"""A design: which depots open, how large, and which routes they drive."""

from dataclasses import dataclass
from typing import NamedTuple


class OpenDepot(NamedTuple):
    id: str
    size: float


class Route(NamedTuple):
    """The customers in the order in which they are visited."""

    depot: str
    customers: tuple[str, ...]


@dataclass(frozen=True)
class Design:
    """Route k, counted from 1, is driven by vehicle k. `safety_stock` is the share of every vehicle left unplanned."""

    depots: tuple[OpenDepot, ...]
    routes: tuple[Route, ...]
    safety_stock: float = 0.0
