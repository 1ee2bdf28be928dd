"""Where a day's failure and penalty costs came from, by its events alone.

A refill's travel belongs to the demands that emptied the vehicle, and whatever follows a depot's refusal belongs to
that outage or that empty stock. Lateness and overtime are shared among the delays that the vehicle has met, and what
these do not explain belongs to the roads, the service and the plan itself. So is the pay for the time beyond
the plan.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from des.results.events import Event

EXTRA = ("failure", "penalty")
_NOISE = 1e-9

Key = tuple[str, str]


class HighDemand(NamedTuple):
    """No event says what a route's first customer was expected to order, so there `usual` is what the others left."""

    customer: str
    amount: float
    usual: float
    first: bool


@dataclass
class Cause:
    """`kind` is `demand`, `breakdown`, `break` or `pace` with a vehicle as its `subject`, `outage`, `stock` or
    `queue` with a depot, or `capacity` for what the morning's plan left out. `event` is the index at which it shows
    first. `effects` are its costs in travel, lost sales, lateness, overtime and paid time, and `demands` the unusually
    high ones behind it, the highest first.
    """

    kind: str
    subject: str
    event: int
    effects: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    demands: list[HighDemand] = field(default_factory=list)

    @property
    def cost(self) -> float:
        return sum(self.effects.values())


def causes_of(events: Sequence[Event]) -> list[Cause]:
    """The dearest first. Their costs add up to the day's failure and penalty costs, and the pay for its delays."""
    causes: dict[Key, Cause] = {}
    trails: dict[int, _Trail] = {}
    fullest = max((event.load or 0 for event in events), default=0)
    for index, event in enumerate(events):
        if event.event == "outage":
            causes.setdefault(("outage", event.node or ""), Cause("outage", event.node or "", index))
        elif event.event == "lost_sale" and event.vehicle is None:
            causes.setdefault(("capacity", ""), Cause("capacity", "", index)).effects["lost sales"] += event.cost
        elif event.vehicle is not None and event.event != "skip":
            if event.vehicle not in trails:
                trails[event.vehicle] = _Trail(event, causes, event.capacity or fullest)
            trails[event.vehicle].follow(index, event)
    return sorted((cause for cause in causes.values() if abs(cause.cost) > _NOISE), key=lambda cause: -cause.cost)


class _Trail:
    """One vehicle. `errand` made it turn to a depot, `blamed` holds it up now, and `delays` are times by cause."""

    def __init__(self, start: Event, causes: dict[Key, Cause], fullest: float) -> None:
        self.causes, self.fullest, self.number = causes, fullest, str(start.vehicle)
        self.supply: tuple[Key | None, str] = None, start.node or ""  # what diverted its last loading, and where to
        self.errand: Key | None = None
        self.blamed: Key | None = None
        self.delays: defaultdict[Key, float] = defaultdict(float)
        self.expected: dict[str, float] = {}
        self.demands: dict[str, float] = {}
        self.arrivals: dict[str, int] = {}
        self.loaded, self.index, self.repairs = start.load or 0.0, 0, 0.0
        self.planned = start.duration
        self.usable = 0.0  # at the next stop, by weight and volume

    def follow(self, index: int, event: Event) -> None:
        self.index, duration, place = index, event.duration or 0.0, event.node or ""
        match event.event:
            case "decision":
                self.expected[event.target or ""] = event.expected_demand or 0
                self.usable = event.amount or 0.0
            case "detour" | "round_trip":
                self.errand = self.blamed = self._why_short(event)
            case "turned_away":
                if self.blamed == self.errand and event.target != event.node:  # to wait adds no driving
                    self.blamed = self._cause("outage" if event.detail == "closed" else "stock", place)
                    self._name_demands(self.blamed)
                self._charge(self.errand or self.blamed, "travel", event.cost)
            case "arrive" if event.node_kind == "depot" and event.detail == "planned":  # any further trip starts afresh
                self.repairs, self.expected, self.demands = 0.0, {}, {}
            case "arrive":
                self._arrive(event)
            case "refill":
                self.loaded, self.supply = event.load or 0, (self.blamed if self.blamed != self.errand else None, place)
                self._delay(self.errand, duration)
            case "queue":
                self._delay(self._cause("queue", place), duration)
            case "breakdown":
                self._delay(self._cause("breakdown", self.number), duration)
                self.repairs += duration
            case "break" if event.detail != "waiting":
                self._delay(self._cause("break", self.number), duration)
                self.repairs += duration
            case "finish" if event.cost:
                self._share_the_pay(event.cost / duration, duration)
            case "wait" if event.detail == "closed":
                self._delay(self._cause("outage", place), duration)
            case "wait":  # for a window, so it would be no further along without its delays
                self.delays.clear()
            case "late" | "overtime":
                self._share("lateness" if event.event == "late" else "overtime", event.cost, duration)
            case "lost_sale":
                self._charge(self.blamed, "lost sales", event.cost)

    def _arrive(self, event: Event) -> None:
        if event.cost_kind in EXTRA:
            self._charge(self.blamed, "travel", event.cost)
            self._delay(self.blamed, (event.duration or 0) - self.repairs)
        self.repairs = 0.0
        if event.node_kind == "customer":
            self.errand = self.blamed = None
            if event.amount is not None:
                self.demands[event.node or ""], self.arrivals[event.node or ""] = event.amount, self.index

    def _why_short(self, event: Event) -> Key:
        """If a full vehicle would have done, the depot that loaded it had too little to give."""
        missing = event.amount or self.expected.get(event.target or "", 0) - (event.load or 0)
        by_volume = event.volume is not None and (event.load or 0) > (_NOISE if event.amount else self.usable + _NOISE)
        scarce, (diverted, depot) = not by_volume and self.fullest - self.loaded > max(missing, _NOISE), self.supply
        key = (diverted or self._cause("stock", depot)) if scarce else self._cause("demand", self.number)
        self._name_demands(key)
        return key

    def _name_demands(self, key: Key) -> None:
        if key[0] == "outage":
            return
        cause, room = self.causes[key], max(0.0, self.fullest - sum(self.expected.values()))
        seen = (HighDemand(c, d, self.expected.get(c, room), c not in self.expected) for c, d in self.demands.items())
        high = {d.customer: d for d in (*cause.demands, *seen) if d.amount > d.usual + _NOISE}
        cause.demands = sorted(high.values(), key=lambda demand: demand.usual - demand.amount)
        if key[0] == "demand" and high:
            cause.event = self.arrivals[cause.demands[0].customer]

    def _cause(self, kind: str, subject: str) -> Key:
        self.causes.setdefault((kind, subject), Cause(kind, subject, self.index))
        return kind, subject

    def _delay(self, key: Key | None, duration: float) -> None:
        if key:
            self.delays[key] += duration

    def _charge(self, key: Key | None, effect: str, cost: float) -> None:
        if abs(cost) > _NOISE:
            self.causes[key or self._cause("pace", self.number)].effects[effect] += cost

    def _share_the_pay(self, rate: float, lasted: float) -> None:
        """For the time beyond the plan. The plan has breaks of its own, so any further one goes with the slowness."""
        delays = {key: delay for key, delay in self.delays.items() if key[0] != "break" and delay > 0}
        beyond, explained = max(0.0, lasted - (self.planned or lasted)), sum(delays.values())
        for key, delay in delays.items():
            self._charge(key, "paid time", rate * delay * min(1.0, beyond / explained))
        self._charge(None, "paid time", rate * max(0.0, beyond - explained - _NOISE))

    def _share(self, effect: str, cost: float, duration: float) -> None:
        delays = {key: delay for key, delay in self.delays.items() if delay > 0}
        whole = max(duration, sum(delays.values()), _NOISE)
        for key, delay in delays.items():
            self._charge(key, effect, cost * delay / whole)
        self._charge(None, effect, cost * (1 - sum(delays.values()) / whole))
