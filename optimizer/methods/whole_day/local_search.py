"""First-improvement local search on the simulated day: depots and sizes, then whole routes, then single customers."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import permutations

import numpy as np

from optimizer.methods.whole_day import moves
from optimizer.methods.whole_day.crossover import borrow_routes
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.judge import Allowance, Judge, ScoredDraft

_FEW_CUSTOMERS = 12  # up to which every neighbour is simulated
_ROOM_SHARES = (1.0, 0.85)  # each size is rounded up, so a lower share may give the same room
_MOST_TRADES = 20  # pairs of depots that trade sizes in one pass

Move = Callable[..., moves.Neighbours]


class LocalSearch:
    def __init__(self, judge: Judge, start: ScoredDraft, allowance: Allowance, seed: int) -> None:
        self._judge = judge
        self._drafts = judge.drafts
        self._parameters = judge.parameters
        self._allowance = allowance
        self._rng = np.random.default_rng(seed)
        self._best = start
        self._planned_cost = self._drafts.planned_cost(start.draft)
        self._tried = {hash(start.draft)}

    def run(self) -> ScoredDraft:
        """Improve the draft until no move gains, or until the allowance is spent."""
        self._size_depots()
        while not self._allowance.is_spent:
            has_gained = self._improve_depots()
            has_gained |= self._improve_routes()
            if not (has_gained or self._improve_stops()):
                break
        return self._best

    def iterate(self) -> ScoredDraft:
        """Run an iterated local search: perturb the best draft and improve it again, until the allowance is spent."""
        best = self.run()
        while not self._allowance.is_spent:
            self._best = self._judge.score(self._perturbed(best.draft))
            self._planned_cost = self._drafts.planned_cost(self._best.draft)
            self._tried = set()
            self._allowance.visits -= self._judge.visits(len(self._judge.days))
            best = min(best, self.run(), key=lambda scored: scored.objective)
        return best

    def borrow_from(self, donors: Sequence[Draft]) -> ScoredDraft:
        """Take over those groups of the donors' routes that lower the cost, and return the best draft."""
        for donor in donors:
            while self._pass(partial(borrow_routes, donor=donor), [()]):
                pass
        return self._best

    def settle_sizes(self) -> ScoredDraft:
        """Change single depots' sizes, and trade sizes between depots, until neither gains. Return the best draft."""
        while len(self._best.draft.depots) <= self._parameters.few_depots and self._improve_sizes():
            pass
        return self._best

    def size_like(self, other: Draft) -> ScoredDraft:
        """Size the depots, beginning with about as much spare room as in another draft. Return the best draft."""
        drafts = self._drafts
        room = sum(drafts.offers[depot][offer].capacity for depot, offer in other.offer_by_depot.items())
        factor = room / max(1e-9, sum(drafts.depot_loads(other.routes).values()))
        for share in _ROOM_SHARES:
            self._pass(moves.resize_all_depots, [(share * factor,)])
        self._size_depots()
        return self.settle_sizes()

    def _size_depots(self) -> None:
        """Set the depots' sizes. This is not charged to the allowance, since all other moves depend on the sizes."""
        granted = self._allowance
        self._allowance = Allowance(granted.budget)
        depots = self._best.draft.depots
        if len(depots) > self._parameters.few_depots:
            for factor in self._parameters.size_factors:
                self._pass(moves.resize_all_depots, [(factor,)])
        else:
            while self._pass(moves.resize_depot, [(depot,) for depot in depots]):
                pass
        self._allowance = granted

    def _perturbed(self, draft: Draft) -> Draft:
        """Return the draft after a few random feasible moves."""
        rng = self._rng
        drafts = self._drafts
        for _ in range(rng.integers(*self._parameters.kick)):
            customer = int(rng.integers(drafts.customers))
            route = int(rng.integers(len(draft.routes)))
            nearest = drafts.problem.arrays.near[customer, : self._parameters.neighbours].tolist()
            others = [other for other in nearest if other != customer]
            neighbourhoods = (
                moves.join_customers(drafts, draft, customer, int(rng.choice(others))) if others else (),
                moves.split_route(drafts, draft, customer),
                moves.move_route(drafts, draft, route),
                moves.swap_loading_order(drafts, draft, route),
                moves.open_depot(drafts, draft, int(rng.choice(np.flatnonzero(drafts.problem.available)))),
            )
            feasible = [neighbour for neighbour in neighbourhoods[rng.integers(len(neighbourhoods))] if neighbour]
            if feasible:
                draft = feasible[rng.integers(len(feasible))]
        return draft

    def _improve_sizes(self) -> bool:
        opened = self._best.draft.depots
        pairs = self._rng.permutation(list(permutations(opened, 2))).tolist()[:_MOST_TRADES]
        has_gained = self._pass(moves.resize_depot, [(depot,) for depot in opened])
        has_gained |= self._pass(moves.trade_sizes, pairs)
        return has_gained

    def _improve_depots(self) -> bool:
        opened = self._best.draft.depots
        closed = np.setdiff1d(np.flatnonzero(self._drafts.problem.available), opened)
        has_gained = self._improve_sizes()
        has_gained |= self._pass(moves.close_depot, [(depot,) for depot in opened])
        candidates = self._rng.permutation(closed)[: self._parameters.closed_depots].tolist()
        has_gained |= self._pass(moves.open_depot, [(depot,) for depot in candidates])
        return has_gained

    def _improve_routes(self) -> bool:
        """Try the moves of whole routes. None of them changes the number of routes."""
        indices = [(index,) for index in range(len(self._best.draft.routes))]
        has_gained = False
        for move in (moves.reverse_route, moves.swap_loading_order, moves.move_route, moves.change_vehicle):
            has_gained |= self._pass(move, indices)
        return has_gained

    def _improve_stops(self) -> bool:
        nearest = self._drafts.problem.arrays.near[:, 1 : 1 + self._parameters.neighbours].tolist()
        pairs = [(customer, other) for customer, others in enumerate(nearest) for other in others]
        has_gained = self._pass(moves.join_customers, pairs)
        has_gained |= self._pass(moves.split_route, [(customer,) for customer in range(self._drafts.customers)])
        return has_gained

    def _pass(self, move: Move, arguments: Sequence[Sequence[float]]) -> bool:
        """Try a move with each of these arguments, in random order. Return whether the best draft changed."""
        before = self._best
        for index in self._rng.permutation(len(arguments)).tolist():
            if self._allowance.is_spent:
                break
            for neighbour in move(self._drafts, self._best.draft, *arguments[index]):
                if neighbour is not None and self._try(neighbour):
                    break
        return self._best is not before

    def _try(self, draft: Draft) -> bool:
        """Make the draft the new best if it beats the present one. Return whether it did."""
        key = hash(draft)
        if key in self._tried:
            return False
        self._tried.add(key)
        planned_cost = self._drafts.planned_cost(draft)
        if self._drafts.customers > _FEW_CUSTOMERS and planned_cost - self._planned_cost > self._most_to_save(draft):
            self._allowance.visits -= self._allowance.per_refusal
            return False
        better = self._judge.challenge(self._best, draft, self._allowance)
        if better is None:
            return False
        self._best = better
        self._planned_cost = planned_cost
        return True

    def _most_to_save(self, draft: Draft) -> float:
        """Estimate how much of the best draft's unplanned cost this draft could save.

        A change of depots may save all of it. A change of routes may save only the share of the routes that changed.
        """
        best = self._best
        unplanned_cost = max(0.0, best.objective - self._planned_cost)
        has_other_depots = draft.depots != best.draft.depots or draft.offers != best.draft.offers
        if has_other_depots or best.shortfall > 0 or self._drafts.overflow_penalty(best.draft):
            return unplanned_cost
        kept = set(draft.routes)
        by_route = zip(best.draft.routes, best.recourse_costs.tolist(), strict=True)
        of_changed_routes = sum(cost for route, cost in by_route if route not in kept)
        share = of_changed_routes / max(float(best.recourse_costs.sum()), 1e-12)
        return unplanned_cost * max(share, 1 / len(kept))
