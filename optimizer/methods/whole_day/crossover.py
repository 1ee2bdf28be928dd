"""Crossover of two drafts: where some routes of each serve the same customers, one group can replace the other."""

from collections import Counter
from collections.abc import Iterator

from optimizer.methods.whole_day.draft import Draft, DraftRoute
from optimizer.methods.whole_day.drafts import Drafts
from optimizer.methods.whole_day.moves import Neighbours
from optimizer.problem.arrays import RELOAD


def borrow_routes(drafts: Drafts, draft: Draft, donor: Draft) -> Neighbours:
    """Replace a group of routes by the donor's routes for the same customers. Each keeps its turn at the docks."""
    ours, theirs = turns_of(draft), turns_of(donor)
    for customers in _common_groups(draft, donor):
        kept = {route: turn for route, turn in ours.items() if route.stops[0] not in customers}
        borrowed = {route: turn for route, turn in theirs.items() if route.stops[0] in customers}
        if all(route.depot in draft.depots for route in borrowed):
            turns = kept | borrowed
            yield drafts.make(draft.offer_by_depot, sorted(turns, key=turns.__getitem__))


def turns_of(draft: Draft) -> dict[DraftRoute, int]:
    """Return, for each route, how many routes load before it at its depot."""
    counts = Counter[int]()
    turns = {}
    for route in draft.routes:
        turns[route] = counts[route.depot]
        counts[route.depot] += 1
    return turns


def _common_groups(draft: Draft, other: Draft) -> Iterator[set[int]]:
    """Yield the smallest groups of customers that both drafts serve by whole routes, but not by the same routes."""
    groups: list[set[int]] = []
    for route in sorted(set(draft.routes) ^ set(other.routes)):
        customers = set(route.stops) - {RELOAD}
        joined = customers.union(*(group for group in groups if group & customers))
        groups = [*(group for group in groups if not group & customers), joined]
    yield from groups
