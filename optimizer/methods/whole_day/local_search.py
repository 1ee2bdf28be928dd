"""First improvement on the simulated day: depots and sizes, then whole routes, then single customers."""

from collections.abc import Callable, Sequence
from itertools import permutations

import numpy as np

from optimizer.methods.whole_day import moves
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.judge import Allowance, Judge, Scored

_FEW = 12  # customers, up to which every neighbour is simulated
_MOST_TRADES = 20

Move = Callable[..., moves.Neighbours]


class LocalSearch:
    def __init__(self, judge: Judge, start: Scored, allowance: Allowance, seed: int) -> None:
        self.judge, self.drafts, self.best, self.allowance = judge, judge.drafts, start, allowance
        self._rng, self._tried = np.random.default_rng(seed), {hash(start.draft)}
        self._planned = self.drafts.planned(start.draft)

    def run(self) -> Scored:
        """Until no move gains, or the allowance is spent. Sizes are set in any case, since all else depends on them."""
        granted, self.allowance = self.allowance, Allowance(self.allowance.budget)
        depots, parameters = self.best.draft.depots, self.judge.parameters
        if len(depots) > parameters.few_depots:
            for room in parameters.rooms:
                self._pass(moves.all_resized, [(room,)])
        while len(depots) <= parameters.few_depots and self._pass(moves.resized, [(depot,) for depot in depots]):
            pass
        self.allowance = granted
        while not granted.spent and (self._improve_depots() | self._improve_routes() or self._improve_stops()):
            pass
        return self.best

    def iterate(self) -> Scored:
        """As `run`. What is left of the allowance goes to kicks, each of a few random moves, and to runs from there."""
        best = self.run()
        while not self.allowance.spent:
            self.best = self.judge.score(self._kicked(best.draft))
            self._planned, self._tried = self.drafts.planned(self.best.draft), set()
            self.allowance.visits -= self.judge.visits(len(self.judge.days))
            best = min(best, self.run(), key=lambda scored: scored.objective)
        return best

    def _kicked(self, draft: Draft) -> Draft:
        rng, drafts = self._rng, self.drafts
        for _ in range(rng.integers(*self.judge.parameters.kick)):
            customer, route = int(rng.integers(drafts.n)), int(rng.integers(len(draft.routes)))
            near = [
                b
                for b in drafts.problem.arrays.near[customer, : self.judge.parameters.neighbours].tolist()
                if b != customer
            ]
            options = (
                moves.joined(drafts, draft, customer, int(rng.choice(near))) if near else (),
                moves.split(drafts, draft, customer),
                moves.moved(drafts, draft, route),
                moves.requeued(drafts, draft, route),
                moves.opened(drafts, draft, int(rng.choice(np.flatnonzero(drafts.problem.available)))),
            )
            feasible = [other for other in options[rng.integers(len(options))] if other]
            draft = feasible[rng.integers(len(feasible))] if feasible else draft
        return draft

    def _improve_depots(self) -> bool:
        depots, parameters = self.best.draft.depots, self.judge.parameters
        others = np.setdiff1d(np.flatnonzero(self.drafts.problem.available), depots)
        pairs = self._rng.permutation(list(permutations(depots, 2))).tolist()[:_MOST_TRADES]
        gained = self._pass(moves.resized, [(depot,) for depot in depots]) | self._pass(moves.traded_sizes, pairs)
        gained |= self._pass(moves.closed, [(depot,) for depot in depots])
        return gained | self._pass(
            moves.opened, self._rng.permutation(others)[: parameters.closed_depots, None].tolist()
        )

    def _improve_routes(self) -> bool:
        indices = [(index,) for index in range(len(self.best.draft.routes))]
        return any([self._pass(move, indices) for move in (moves.turned, moves.requeued, moves.moved, moves.retyped)])  # noqa: C419

    def _improve_stops(self) -> bool:
        near = self.drafts.problem.arrays.near[:, 1 : 1 + self.judge.parameters.neighbours].tolist()
        pairs = [(a, b) for a, others in enumerate(near) for b in others]
        return self._pass(moves.joined, pairs) | self._pass(moves.split, [(a,) for a in range(self.drafts.n)])

    def _pass(self, move: Move, arguments: Sequence[Sequence[float]]) -> bool:
        before = self.best
        for k in self._rng.permutation(len(arguments)).tolist():
            if self.allowance.spent:
                break
            any(map(self._try, move(self.drafts, self.best.draft, *arguments[k])))
        return self.best is not before

    def _try(self, draft: Draft | None) -> bool:
        if draft is None or hash(draft) in self._tried:
            return False
        self._tried.add(hash(draft))
        planned = self.drafts.planned(draft)
        if self.drafts.n > _FEW and planned - self._planned > self._most_to_gain(draft):
            return False
        if (better := self.judge.challenge(self.best, draft, self.allowance)) is None:
            return False
        self.best, self._planned = better, planned
        return True

    def _most_to_gain(self, draft: Draft) -> float:
        """What the incumbent costs above its plan: all of it for other depots, and else the changed routes' share."""
        best, kept = self.best, set(draft.routes)
        above = max(0.0, best.objective - self._planned)
        if draft[:2] != best.draft[:2] or best.shortfall > 0:
            return above
        changed = sum(
            extra for route, extra in zip(best.draft.routes, best.extra.tolist(), strict=True) if route not in kept
        )
        return above * max(changed / max(float(best.extra.sum()), 1e-12), 1 / len(kept))
