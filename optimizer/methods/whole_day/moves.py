"""The neighbours of a draft. Each function yields changed drafts, or None for one that would not be feasible."""

from collections.abc import Iterator, Sequence

from optimizer.methods.whole_day.draft import Draft, DraftRoute, Drafts
from optimizer.problem.arrays import RELOAD

Neighbours = Iterator[Draft | None]


def resized(drafts: Drafts, draft: Draft, depot: int) -> Neighbours:
    sizes = draft.sizes
    for step in (1, -1, 2, -2) if depot in sizes else ():
        if 0 <= sizes[depot] + step < len(drafts.offers[depot]):
            yield drafts.make(sizes | {depot: sizes[depot] + step}, draft.routes)


def all_resized(drafts: Drafts, draft: Draft, room: float) -> Neighbours:
    """Every depot at the smallest size that holds `room` times its load."""
    loads = drafts.loads(draft.routes)
    sizes = {
        depot: next((k for k, size in enumerate(offers) if size.capacity >= room * loads[depot]), len(offers) - 1)
        for depot, offers in ((depot, drafts.offers[depot]) for depot in loads)
    }
    yield drafts.make(draft.sizes | sizes, draft.routes)


def traded_sizes(drafts: Drafts, draft: Draft, larger: int, smaller: int) -> Neighbours:
    sizes = draft.sizes
    if sizes.get(smaller) and larger in sizes and sizes[larger] + 1 < len(drafts.offers[larger]):
        yield drafts.make(sizes | {larger: sizes[larger] + 1, smaller: sizes[smaller] - 1}, draft.routes)


def closed(drafts: Drafts, draft: Draft, depot: int) -> Neighbours:
    """Its routes go to the nearest others. These keep their sizes, or one of them grows to make up for its stock."""
    sizes = {other: offer for other, offer in draft.sizes.items() if other != depot}
    if sizes and depot in draft.depots and not drafts.problem.forced[depot]:
        moved = [_nearest(drafts, route, list(sizes)) for route in draft.routes if route[0] == depot]
        routes = [route for route in draft.routes if route[0] != depot] + moved
        yield drafts.make(sizes, routes)
        heir = _by_distance(drafts, depot, list(sizes))[0]
        yield drafts.make(sizes | {heir: min(sizes[heir] + 1, len(drafts.offers[heir]) - 1)}, routes)


def opened(drafts: Drafts, draft: Draft, depot: int) -> Neighbours:
    """As a reserve without routes, with one of the three routes that suit it best, or in the place of a near depot."""
    sizes, last = draft.sizes, len(drafts.offers[depot]) - 1
    if depot in sizes:
        return
    for offer in dict.fromkeys((0, last // 2, last)):
        yield drafts.make(sizes | {depot: offer}, draft.routes)
    taken = [_nearest(drafts, route, [depot]) for route in draft.routes]
    growth = [
        drafts.facts(new).planned - drafts.facts(old).planned for old, new in zip(draft.routes, taken, strict=True)
    ]
    for index in sorted(range(len(taken)), key=growth.__getitem__)[:3]:
        rest = draft.routes[:index] + draft.routes[index + 1 :]
        yield from (
            drafts.make(sizes | {depot: 0}, routes) for routes in ((*rest, taken[index]), (taken[index], *rest))
        )
    for old in _by_distance(drafts, depot, draft.depots)[:2]:
        if not drafts.problem.forced[old]:
            kept = {other: offer for other, offer in sizes.items() if other != old} | {depot: min(last, sizes[old])}
            yield drafts.make(kept, [(depot, *route[1:]) if route[0] == old else route for route in draft.routes])


def turned(drafts: Drafts, draft: Draft, index: int) -> Neighbours:
    for depot, stops, kind in draft.routes[index : index + 1]:
        yield _with(drafts, draft, {index: (depot, stops[::-1], kind)})


def retyped(drafts: Drafts, draft: Draft, index: int) -> Neighbours:
    """With another type of vehicle: one that is left, or that of a later route in exchange."""
    for depot, stops, kind in draft.routes[index : index + 1]:
        yield from (_with(drafts, draft, {index: (depot, stops, other)}) for other in drafts.types if other != kind)
        for later, route in enumerate(draft.routes[index + 1 :], index + 1):
            if route[2] != kind:
                yield _with(drafts, draft, {index: (depot, stops, route[2]), later: (*route[:2], kind)})


def requeued(drafts: Drafts, draft: Draft, index: int) -> Neighbours:
    """Changing places with a later route at the same docks, or with any where vehicles' numbers matter."""
    for other, route in enumerate(draft.routes[index + 1 :], index + 1):
        if drafts.numbered or route[0] == draft.routes[index][0]:
            yield _with(drafts, draft, {index: route, other: draft.routes[index]})


def moved(drafts: Drafts, draft: Draft, index: int) -> Neighbours:
    """The route from one of the nearest other depots, either way round, and last or first at its docks."""
    for home, stops, kind in draft.routes[index : index + 1]:
        rest = draft.routes[:index] + draft.routes[index + 1 :]
        for depot in _by_distance(drafts, home, [depot for depot in draft.depots if depot != home])[:3]:
            best = _nearest(drafts, (home, stops, kind), [depot])[1]
            for order in dict.fromkeys((best, best[::-1], stops, stops[::-1])):
                yield drafts.make(draft.sizes, (*rest, (depot, order, kind)))
                yield drafts.make(draft.sizes, ((depot, order, kind), *rest))


def split(drafts: Drafts, draft: Draft, customer: int) -> Neighbours:
    """A further vehicle: for this customer alone, or for the rest of its route from there on. Or a reload before it."""
    index, place = _find(draft, customer)
    home, stops, kind = draft.routes[index]
    if place and drafts.trips > 1:
        earlier = stops[: place - 1] if stops[place - 1] == RELOAD else (*stops[:place], RELOAD)
        yield _with(drafts, draft, {index: (home, earlier + stops[place:], kind)})
    for depot in dict.fromkeys((home, *_by_distance(drafts, home, draft.depots)[:3])):
        for kept, new in {stops[:place] + stops[place + 1 :]: (customer,), stops[:place]: stops[place:]}.items():
            yield from (_with(drafts, draft, {index: (home, kept, kind)}, (depot, new, k)) for k in drafts.types)


def joined(drafts: Drafts, draft: Draft, a: int, b: int) -> Neighbours:
    """The usual moves that bring two customers next to each other, or exchange them."""
    (first, i), (second, j) = _find(draft, a), _find(draft, b)
    (home, ours, kind), (other, theirs, their_kind) = draft.routes[first], draft.routes[second]
    without = ours[:i] + ours[i + 1 :]
    if first == second:
        place, low, high = without.index(b), min(i, j), max(i, j)
        orders = [(*without[:k], a, *without[k:]) for k in (place, place + 1)]
        orders.append(ours[: low + 1] + ours[low + 1 : high + 1][::-1] + ours[high + 1 :])
        orders.append(tuple(b if stop == a else a if stop == b else stop for stop in ours))
        yield from (_with(drafts, draft, {first: (home, order, kind)}) for order in dict.fromkeys(orders))
        return
    pairs = [(without, (*theirs[:k], a, *theirs[k:])) for k in (j, j + 1)]
    pairs.append(((*ours[:i], b, *ours[i + 1 :]), (*theirs[:j], a, *theirs[j + 1 :])))
    pairs.append((ours[: i + 1] + theirs[j:], theirs[:j] + ours[i + 1 :]))
    pairs.append((ours[: i + 1] + theirs[j::-1], ours[:i:-1] + theirs[j + 1 :]))
    for one, another in dict.fromkeys(pairs):
        yield _with(drafts, draft, {first: (home, one, kind), second: (other, another, their_kind)})


def _with(drafts: Drafts, draft: Draft, changed: dict[int, DraftRoute], *added: DraftRoute) -> Draft | None:
    if drafts.trips == 1 and not all(drafts.facts(route).fits for route in changed.values() if route[1]):
        return None
    return drafts.make(draft.sizes, [*(changed.get(k, route) for k, route in enumerate(draft.routes)), *added])


def _find(draft: Draft, customer: int) -> tuple[int, int]:
    return next((k, stops.index(customer)) for k, (_, stops, _) in enumerate(draft.routes) if customer in stops)


def _by_distance(drafts: Drafts, depot: int, others: Sequence[int]) -> list[int]:
    return sorted(others, key=lambda other: drafts.problem.arrays.cost.item(drafts.n + depot, drafts.n + other))


def _nearest(drafts: Drafts, route: DraftRoute, depots: Sequence[int]) -> DraftRoute:
    """The route's cycle of customers, cut open where one of these depots joins it most cheaply.

    One with reloads or windows keeps its order.
    """
    cost, stops, n = drafts.problem.arrays.cost.item, route[1], drafts.n
    joins = (
        (cost(stops[k - 1], n + depot) + cost(n + depot, stop) - cost(stops[k - 1], stop), depot, k)
        for depot in depots
        for k, stop in enumerate(stops[:1] if RELOAD in stops or drafts.problem.scenario.keeps_windows else stops)
    )
    _, depot, k = min(joins)
    return depot, stops[k:] + stops[:k], route[2]
