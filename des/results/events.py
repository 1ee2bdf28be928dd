"""The event log: one flat, typed record for each thing that happens. docs/formats.md describes every kind."""

from collections.abc import Iterable
from typing import NamedTuple


class Event(NamedTuple):
    """One thing that happened, at `node`. `load` is what the vehicle holds afterwards. Costs add up to the total."""

    replication: int
    time: float
    event: str
    vehicle: int | None = None
    node: str | None = None
    node_kind: str | None = None
    load: float | None = None
    cost: float = 0.0
    cost_kind: str | None = None
    amount: float | None = None
    duration: float | None = None
    detail: str | None = None
    target: str | None = None
    restock: bool | None = None
    expected_demand: float | None = None
    preference: float | None = None
    threshold: float | None = None
    detour_cost: float | None = None
    round_trip_cost: float | None = None
    capacity: float | None = None
    limits: str | None = None
    volume: float | None = None
    inputs: str | None = None
    collected: float | None = None
    distance: float | None = None
    co2: float | None = None


KINDS = (
    *("open", "start", "decision", "arrive", "deliver", "detour", "round_trip", "refill", "finish", "day_end"),
    *("wait", "late", "overtime", "queue", "turned_away", "lost_sale", "outage", "reopen", "breakdown", "repaired"),
    *("skip", "break", "resume", "what_if", "collect", "action", "turn_back", "correction", "slow_down", "note"),
    "keep",
)
FAILURES = ("detour", "round_trip", "turned_away", "lost_sale", "breakdown", "late", "slow_down")
"""The kinds that a replay marks as something going wrong."""

_UNASKED = ("what_if", "enough")
_POLICIES = {"expected": "paper", "fuzzy": "paper", "controller": "fuzzy"}


def policy_in(events: Iterable[Event]) -> str | None:
    """Return the policy that made the first restocking decision, or None if no driver had to decide."""
    rules = (event.detail for event in events if event.event == "decision" and event.detail not in _UNASKED)
    rule = (next(rules, None) or "").removesuffix("_unload").removesuffix("_by_volume")
    return _POLICIES.get(rule, rule) or None
