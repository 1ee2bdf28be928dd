"""The routes that were really driven, day by day."""

from typing import NamedTuple

from scenarios.model.design import Route


class DrivenDay(NamedTuple):
    """The routes of one ISO `date`. If it is known, `delivered` has each stop's quantity, route after route."""

    date: str
    routes: tuple[Route, ...]
    delivered: tuple[float, ...] | None


class DrivenRoutes(NamedTuple):
    """The `days` in the order of their dates, each depot's size or NaN, and the header of the quantities if any."""

    days: tuple[DrivenDay, ...]
    sizes: dict[str, float]
    quantity_header: str | None
