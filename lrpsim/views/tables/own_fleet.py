"""How many vehicles to keep, and how often to hire."""

from des.hiring import FleetUse
from lrpsim.views.formatting import count, money, percent
from scenarios.routes.own_fleet import Kept

_MOST_NAMED = 4


def fleet_sentences(use: FleetUse | None) -> tuple[str, ...]:
    """Describe the own and the hired vehicles. Without standing costs, there is nothing to say."""
    if use is None:
        return ()
    return (_kept_sentence(use.kept), *([_hiring_sentence(use)] if use.can_hire else []))


def _kept_sentence(kept: tuple[Kept, ...]) -> str:
    if not kept:
        return "The design keeps no vehicle of its own."
    parts = [f"{row.number:,}{f' × {row.vehicle}' if row.vehicle else ''} at {row.depot}" for row in kept[:_MOST_NAMED]]
    if others := sum(row.number for row in kept[_MOST_NAMED:]):
        parts.append(f"{others:,} more")
    vehicles = count(sum(row.number for row in kept), "own vehicle")
    cost = money(sum(row.cost for row in kept))
    return f"The design keeps {vehicles} ({', '.join(parts)}), at a standing cost of {cost} a day."


def _hiring_sentence(use: FleetUse) -> str:
    if not use.hired_most:
        return "It hires no vehicle on any simulated day."
    vehicles = count(use.hired_most, "vehicle")
    if use.hired_mean == use.hired_most:
        return f"It hires {vehicles} every day."
    if use.hired_most > 1:
        vehicles = f"{use.hired_mean / use.hire_days:.1f} vehicles on average, and at most {use.hired_most:,}"
    return f"On {percent(use.hire_days)} of days, it hires {vehicles}."
