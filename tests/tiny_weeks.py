"""Tiny random weeks, and their optimum by an enumeration that shares no code with the product."""

import math
import random
from functools import cache
from itertools import pairwise, permutations, product

DAYS = ("Mon", "Tue", "Wed")


def tiny_week(seed, has_sizes, has_fleet):
    """Return the tables of six customers and three depots, and of two own types of vehicle and one for hire."""
    draw = random.Random(seed)

    def place():
        return {"x": draw.randrange(100), "y": draw.randrange(100)}

    visits = ("Mon", "Tue", "Wed", "Mon,Wed", "Tue,Wed", draw.choice(("Mon", "Tue", "Mon,Tue")))
    customers = [
        {"id": f"c{k}", **place(), "demand": draw.randint(3, 10), "delivery_days": days}
        for k, days in enumerate(visits)
    ]
    depots = []
    for k in range(3):
        site = {"id": f"d{k}", **place()}
        cost = draw.randint(10, 50)
        depots.append(site | {"capacity": 35, "cost": cost})
        if has_sizes:
            depots.append(site | {"capacity": draw.randint(10, 20), "cost": cost * draw.choice((0.3, 0.6))})
    vehicles = [{"id": "hired", "capacity": 15, "cost": draw.randint(20, 80), "standing_cost": 0, "count": ""}]
    if has_fleet:
        for id_, capacity, count in (("van", 12, ""), ("truck", 22, 1)):
            standing_cost = draw.randint(capacity // 2, 2 * capacity)
            vehicles.append(
                {"id": id_, "capacity": capacity, "cost": 2, "standing_cost": standing_cost, "count": count}
            )
    return customers, depots, vehicles


def partitions(items):
    if not items:
        yield []
        return
    first, *rest = items
    for groups in partitions(rest):
        yield [(first,), *groups]
        yield from ([*groups[:k], (first, *group), *groups[k + 1 :]] for k, group in enumerate(groups))


def optimum(customers, depots, vehicles):
    """Return the least cost of a week, over every combination of the days' routes, depots and vehicles."""
    ids = sorted({depot["id"] for depot in depots})
    points = {place["id"]: (place["x"], place["y"]) for place in (*customers, *depots)}
    demands = {customer["id"]: customer["demand"] for customer in customers}
    own = list(product(ids, (vehicle["id"] for vehicle in vehicles if vehicle["standing_cost"])))
    by_id = {vehicle["id"]: vehicle for vehicle in vehicles}

    @cache
    def tour(depot, group):
        paths = ((depot, *order, depot) for order in permutations(group))
        return min(sum(math.dist(points[a], points[b]) for a, b in pairwise(path)) for path in paths)

    @cache
    def rent(depot, load):
        offers = (one["cost"] for one in depots if one["id"] == depot and one["capacity"] >= load)
        return min(offers, default=math.inf) if load else 0

    def ways(day):
        """Map what a day needs (each depot's rent, then each number of own vehicles) to its cheapest routes."""
        costs = {}
        for groups in partitions([one["id"] for one in customers if day in one["delivery_days"]]):
            loads = [sum(map(demands.get, group)) for group in groups]
            options = ([(d, v["id"]) for d in ids for v in vehicles if v["capacity"] >= load] for load in loads)
            for homes in product(*options):
                routes = list(zip(homes, groups, loads, strict=True))
                rents = (rent(depot, sum(load for (home, _), _, load in routes if home == depot)) for depot in ids)
                need = (*rents, *map(homes.count, own))
                cost = sum(tour(depot, group) + by_id[vehicle]["cost"] for (depot, vehicle), group, _ in routes)
                costs[need] = min(cost, costs.get(need, math.inf))
        return costs

    def fixed_cost(need):
        kept = list(zip(own, need[len(ids) :], strict=True))
        if any(sum(n for (_, id_), n in kept if id_ == one["id"]) > (one["count"] or math.inf) for one in vehicles):
            return math.inf
        return len(DAYS) * (sum(need[: len(ids)]) + sum(by_id[id_]["standing_cost"] * n for (_, id_), n in kept))

    def undominated(costs):
        kept = []
        for need, cost in sorted(costs.items(), key=lambda item: item[1]):
            if not any(all(a <= b for a, b in zip(other, need, strict=True)) for other, _ in kept):
                kept.append((need, cost))
        return kept

    weeks = product(*(undominated(ways(day)) for day in DAYS))
    return min(
        sum(cost for _, cost in days) + fixed_cost(tuple(map(max, *(need for need, _ in days)))) for days in weeks
    )
