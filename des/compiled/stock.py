"""A depot's goods during one compiled day. `processes.stock` says how they are shared."""

from des.compiled.day import MORNING, ROUND_TRIP, Day, has_pickups, is_made, usable
from des.compiled.pickups import collectable, goods_for_the_trip, has_space, unload
from lrpsim_jit import Record, inner
from scenarios.model.instance import TOLERANCE


@inner
def _need(day: Day, vehicle: Record) -> tuple[float, float]:
    """Return what a vehicle expects to deliver in the rest of the day, and the most that it may be asked for."""
    is_short = vehicle.errand == ROUND_TRIP
    expects = 0.0
    most = 0.0
    for stop in day.plan.stops[vehicle.stop + is_short : vehicle.end]:
        if is_made(day, stop):
            expects = expects + stop.expected
            most = most + stop.largest
    missing = vehicle.missing if is_short else 0.0
    return missing + expects, missing + most


@inner
def has_enough(day: Day, vehicle: Record) -> bool:
    """Return whether a vehicle's goods and its space cover what is expected on the rest of its trip."""
    if not (is_of_use(day, vehicle) and has_goods(day, vehicle)):
        return False
    return not has_pickups(day) or has_space(day, vehicle)


@inner
def is_of_use(day: Day, vehicle: Record) -> bool:
    """Return whether a vehicle that was turned away has anything to deliver, or space where it is only to collect."""
    if vehicle.errand == ROUND_TRIP:
        return False
    stop = day.plan.stops[vehicle.stop]
    slack = TOLERANCE * vehicle.capacity
    if usable(day, vehicle, stop.customer) > slack:
        return True
    return not stop.expected and collectable(vehicle, day.setting.customers[stop.customer].unit_volume, 0.0) > slack


@inner
def has_goods(day: Day, vehicle: Record) -> bool:
    """Return whether a vehicle's load covers the expected demand on the rest of its trip."""
    expects = 0.0
    trip = day.plan.stops[vehicle.stop].trip
    slack = TOLERANCE * vehicle.capacity
    volume = 0.0
    for stop in day.plan.stops[vehicle.stop : vehicle.end]:
        if stop.trip == trip and is_made(day, stop):
            expects += stop.expected
            volume += stop.expected * day.setting.customers[stop.customer].unit_volume
    return vehicle.load + slack >= expects and volume <= vehicle.room * (1 + TOLERANCE)


@inner
def claim_in_the_morning(day: Day, vehicle: Record) -> None:
    home = day.depots[vehicle.home]
    vehicle.claim = _need(day, vehicle)[0]
    home.claims += vehicle.claim
    home.claimants += 1
    home.room += max(0.0, vehicle.capacity - vehicle.claim)


@inner
def share_in_the_morning(day: Day) -> None:
    for depot in day.depots:
        depot.share = min(1.0, max(0.0, depot.stock - depot.claims) / depot.room) if depot.room > 0 else 1.0


@inner
def take(day: Day, vehicle: Record, max_volume: float) -> None:
    """Load a vehicle at the depot where it stands. With pickups, unload them and leave space for the next."""
    depot = day.depots[vehicle.depot]
    wanted = vehicle.capacity
    if day.setting.rules[0].finite_stock:
        wanted = _wanted(day, vehicle)
    vehicle.room = max_volume
    if has_pickups(day):
        most, vehicle.room = goods_for_the_trip(day, vehicle, max_volume)
        surplus = max(0.0, vehicle.load - most)
        depot.stock += surplus
        vehicle.load -= surplus
        wanted = min(wanted, most)
    amount = min(depot.stock, max(0.0, wanted - vehicle.load))
    price = day.setting.sites[depot.site].unit_cost
    depot.stock -= amount
    if amount and price != vehicle.price:
        vehicle.price = (vehicle.price * vehicle.load + price * amount) / (vehicle.load + amount)
    vehicle.load = vehicle.capacity if amount >= vehicle.capacity - vehicle.load else vehicle.load + amount
    if has_pickups(day):
        unload(vehicle, max_volume, price)


@inner
def _wanted(day: Day, vehicle: Record) -> float:
    """Return the load to which a vehicle may fill up when stock is finite."""
    depot = day.depots[vehicle.depot]
    capacity = vehicle.capacity
    is_home = vehicle.depot == vehicle.home
    if vehicle.errand == MORNING and not vehicle.has_left:
        is_full = depot.share == 1 or vehicle.claim >= capacity
        return capacity if is_full else vehicle.claim + depot.share * (capacity - vehicle.claim)
    expects, most = _need(day, vehicle)
    claims = depot.claims - (vehicle.claim if is_home else 0.0)
    others = depot.claimants - is_home
    fair = expects + max(0.0, depot.stock + vehicle.load - expects - claims) / (others + 1)
    return capacity if fair >= capacity * (1 - TOLERANCE) else min(fair, max(expects, most))


@inner
def claim_the_rest(day: Day, vehicle: Record, gives_up: bool) -> None:
    """Update a vehicle's claim on its own depot's stock as the vehicle leaves a depot."""
    expects = vehicle.claim if vehicle.errand == MORNING else _need(day, vehicle)[0]
    claim = 0.0 if gives_up else max(0.0, expects - vehicle.load)
    day.depots[vehicle.home].claims += claim - vehicle.claim
    vehicle.claim = claim


@inner
def bring_back(day: Day, vehicle: Record) -> None:
    home = day.depots[vehicle.home]
    home.stock += vehicle.load
    home.claims -= vehicle.claim
    home.claimants -= 1
