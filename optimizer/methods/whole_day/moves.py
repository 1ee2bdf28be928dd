"""The neighbourhoods of a draft. Each function yields changed drafts, and None for a change that is infeasible."""

from collections.abc import Iterator, Sequence

from optimizer.methods.whole_day.draft import Draft, DraftRoute
from optimizer.methods.whole_day.drafts import Drafts
from optimizer.problem.arrays import RELOAD

Neighbours = Iterator[Draft | None]


def resize_depot(drafts: Drafts, draft: Draft, depot: int) -> Neighbours:
    """Make a depot one or two sizes larger or smaller."""
    offers = draft.offer_by_depot
    if depot not in offers:
        return
    for step in (1, -1, 2, -2):
        if 0 <= offers[depot] + step < len(drafts.offers[depot]):
            yield drafts.make(offers | {depot: offers[depot] + step}, draft.routes)


def resize_all_depots(drafts: Drafts, draft: Draft, factor: float) -> Neighbours:
    """Give every depot with routes the smallest size that holds `factor` times its load, or else its largest."""
    offers = draft.offer_by_depot
    for depot, load in drafts.depot_loads(draft.routes).items():
        large_enough = (offer for offer, size in enumerate(drafts.offers[depot]) if size.capacity >= factor * load)
        offers[depot] = next(large_enough, _largest_offer(drafts, depot))
    yield drafts.make(offers, draft.routes)


def trade_sizes(drafts: Drafts, draft: Draft, larger: int, smaller: int) -> Neighbours:
    """Make one depot a size larger and another a size smaller."""
    offers = draft.offer_by_depot
    if offers.get(smaller) and larger in offers and offers[larger] < _largest_offer(drafts, larger):
        yield drafts.make(offers | {larger: offers[larger] + 1, smaller: offers[smaller] - 1}, draft.routes)


def close_depot(drafts: Drafts, draft: Draft, depot: int) -> Neighbours:
    """Move a depot's routes to the other depots. Those keep their sizes, or the nearest grows to replace the stock."""
    offers = {other: offer for other, offer in draft.offer_by_depot.items() if other != depot}
    if not offers or depot not in draft.depots or drafts.problem.forced[depot]:
        return
    others = list(offers)
    routes = [route for route in draft.routes if route.depot != depot]
    routes += [_from_best_depot(drafts, route, others) for route in draft.routes if route.depot == depot]
    yield drafts.make(offers, routes)
    nearest = _by_distance(drafts, depot, others)[0]
    yield drafts.make(offers | {nearest: min(offers[nearest] + 1, _largest_offer(drafts, nearest))}, routes)


def open_depot(drafts: Drafts, draft: Draft, depot: int) -> Neighbours:
    """Open a depot as a reserve, or with one of the three routes that suit it best, or in place of a near depot."""
    offers = draft.offer_by_depot
    if depot in offers:
        return
    largest = _largest_offer(drafts, depot)
    for offer in dict.fromkeys((0, largest // 2, largest)):
        yield drafts.make(offers | {depot: offer}, draft.routes)

    moved = [_from_best_depot(drafts, route, [depot]) for route in draft.routes]
    added_costs = [
        drafts.summary(new).planned_cost - drafts.summary(old).planned_cost
        for old, new in zip(draft.routes, moved, strict=True)
    ]
    for index in sorted(range(len(moved)), key=added_costs.__getitem__)[:3]:
        rest = draft.routes[:index] + draft.routes[index + 1 :]
        yield drafts.make(offers | {depot: 0}, (*rest, moved[index]))
        yield drafts.make(offers | {depot: 0}, (moved[index], *rest))

    for old in _by_distance(drafts, depot, draft.depots)[:2]:
        if not drafts.problem.forced[old]:
            kept = {other: offer for other, offer in offers.items() if other != old}
            routes = [route._replace(depot=depot) if route.depot == old else route for route in draft.routes]
            yield drafts.make(kept | {depot: min(largest, offers[old])}, routes)


def reverse_route(drafts: Drafts, draft: Draft, index: int) -> Neighbours:
    route = draft.routes[index]
    yield _with_routes(drafts, draft, {index: route.with_stops(route.stops[::-1])})


def change_vehicle(drafts: Drafts, draft: Draft, index: int) -> Neighbours:
    """Give a route another type of vehicle: one that is unused, or that of a later route in exchange."""
    route = draft.routes[index]
    for vehicle in drafts.vehicle_types:
        if vehicle != route.vehicle:
            yield _with_routes(drafts, draft, {index: route._replace(vehicle=vehicle)})
    for later, other in enumerate(draft.routes[index + 1 :], index + 1):
        if other.vehicle != route.vehicle:
            exchanged = {index: route._replace(vehicle=other.vehicle), later: other._replace(vehicle=route.vehicle)}
            yield _with_routes(drafts, draft, exchanged)


def swap_loading_order(drafts: Drafts, draft: Draft, index: int) -> Neighbours:
    """Swap a route with a later one at the same depot, or with any later one where vehicles' numbers matter."""
    route = draft.routes[index]
    for later, other in enumerate(draft.routes[index + 1 :], index + 1):
        if drafts.numbers_matter or other.depot == route.depot:
            yield _with_routes(drafts, draft, {index: other, later: route})


def move_route(drafts: Drafts, draft: Draft, index: int) -> Neighbours:
    """Drive a route from one of the three nearest other depots, in either direction, and load it last or first."""
    route = draft.routes[index]
    rest = draft.routes[:index] + draft.routes[index + 1 :]
    other_depots = [depot for depot in draft.depots if depot != route.depot]
    for depot in _by_distance(drafts, route.depot, other_depots)[:3]:
        rotated = _from_best_depot(drafts, route, [depot]).stops
        for stops in dict.fromkeys((rotated, rotated[::-1], route.stops, route.stops[::-1])):
            moved = DraftRoute(depot, stops, route.vehicle)
            yield drafts.make(draft.offer_by_depot, (*rest, moved))
            yield drafts.make(draft.offer_by_depot, (moved, *rest))


def split_route(drafts: Drafts, draft: Draft, customer: int) -> Neighbours:
    """Add or remove a reload before a customer, or give a new vehicle that customer or the route from there on."""
    index, position = _find(draft, customer)
    route = draft.routes[index]
    head, tail = route.stops[:position], route.stops[position:]
    if head and drafts.allows_reloads:
        toggled = head[:-1] if head[-1] == RELOAD else (*head, RELOAD)
        yield _with_routes(drafts, draft, {index: route.with_stops(toggled + tail)})
    splits = dict.fromkeys([(head + tail[1:], (customer,)), (head, tail)])
    for depot in dict.fromkeys((route.depot, *_by_distance(drafts, route.depot, draft.depots)[:3])):
        for kept, given in splits:
            for vehicle in drafts.vehicle_types:
                yield _with_routes(drafts, draft, {index: route.with_stops(kept)}, DraftRoute(depot, given, vehicle))


def join_customers(drafts: Drafts, draft: Draft, a: int, b: int) -> Neighbours:
    """Relocate `a` next to `b`, swap the two, or join them by 2-opt within a route or 2-opt* between routes."""
    first, i = _find(draft, a)
    second, j = _find(draft, b)
    route, other = draft.routes[first], draft.routes[second]
    if first == second:
        for stops in dict.fromkeys(_within_a_route(route.stops, i, j)):
            yield _with_routes(drafts, draft, {first: route.with_stops(stops)})
    else:
        for ours, theirs in dict.fromkeys(_between_routes(route.stops, i, other.stops, j)):
            yield _with_routes(drafts, draft, {first: route.with_stops(ours), second: other.with_stops(theirs)})


def _within_a_route(stops: tuple[int, ...], i: int, j: int) -> Iterator[tuple[int, ...]]:
    a, b = stops[i], stops[j]
    without_a = stops[:i] + stops[i + 1 :]
    for position in (without_a.index(b), without_a.index(b) + 1):
        yield (*without_a[:position], a, *without_a[position:])
    low, high = sorted((i, j))
    yield stops[: low + 1] + stops[low + 1 : high + 1][::-1] + stops[high + 1 :]
    yield tuple(b if stop == a else a if stop == b else stop for stop in stops)


def _between_routes(
    ours: tuple[int, ...], i: int, theirs: tuple[int, ...], j: int
) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    a, b = ours[i], theirs[j]
    for position in (j, j + 1):
        yield ours[:i] + ours[i + 1 :], (*theirs[:position], a, *theirs[position:])
    yield (*ours[:i], b, *ours[i + 1 :]), (*theirs[:j], a, *theirs[j + 1 :])
    yield ours[: i + 1] + theirs[j:], theirs[:j] + ours[i + 1 :]
    yield ours[: i + 1] + theirs[j::-1], ours[:i:-1] + theirs[j + 1 :]


def _with_routes(drafts: Drafts, draft: Draft, changed: dict[int, DraftRoute], *added: DraftRoute) -> Draft | None:
    """Return the draft with some routes replaced, by their index, and others added."""
    # Most changes overload a route, which shows before the draft is built. Routes with reloads need tidying first.
    if not drafts.allows_reloads and not all(drafts.summary(r).is_feasible for r in changed.values() if r.stops):
        return None
    routes = [changed.get(index, route) for index, route in enumerate(draft.routes)]
    return drafts.make(draft.offer_by_depot, [*routes, *added])


def _find(draft: Draft, customer: int) -> tuple[int, int]:
    """Return the index of the customer's route, and the customer's position among its stops."""
    index = next(index for index, route in enumerate(draft.routes) if customer in route.stops)
    return index, draft.routes[index].stops.index(customer)


def _largest_offer(drafts: Drafts, depot: int) -> int:
    return len(drafts.offers[depot]) - 1


def _by_distance(drafts: Drafts, depot: int, others: Sequence[int]) -> list[int]:
    """Sort other depots by their distance from a depot."""
    cost = drafts.problem.arrays.cost.item
    return sorted(others, key=lambda other: cost(drafts.customers + depot, drafts.customers + other))


def _from_best_depot(drafts: Drafts, route: DraftRoute, depots: Sequence[int]) -> DraftRoute:
    """Treat the route's customers as a cycle, and cut it open where one of these depots joins it most cheaply.

    A route with reloads or hard time windows keeps its order.
    """
    cost = drafts.problem.arrays.cost.item
    stops = route.stops
    keeps_order = RELOAD in stops or drafts.problem.scenario.timing.keeps_windows

    def added_cost(depot: int, cut: int) -> float:
        home = drafts.customers + depot
        return cost(stops[cut - 1], home) + cost(home, stops[cut]) - cost(stops[cut - 1], stops[cut])

    cuts = range(1 if keeps_order else len(stops))
    _, depot, cut = min((added_cost(depot, cut), depot, cut) for depot in depots for cut in cuts)
    return DraftRoute(depot, stops[cut:] + stops[:cut], route.vehicle)
