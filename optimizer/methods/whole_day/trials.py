"""Generations of trials. A trial anneals on one set of depots with fed-back prices, and then runs a local search."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from optimizer.annealing.fleet.run import FleetAnnealer
from optimizer.annealing.parameters import MOVES_PER_ITERATION
from optimizer.annealing.plain.run import Plan
from optimizer.methods.ils.context import Context
from optimizer.methods.whole_day import feedback
from optimizer.methods.whole_day.days import SearchDays
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.judge import Allowance, ScoredDraft
from optimizer.methods.whole_day.local_search import LocalSearch
from optimizer.methods.whole_day.proposing import Proposer
from optimizer.methods.whole_day.recombination import SimulatedRoutes, Task
from optimizer.methods.whole_day.scouting import Scout, Trial

_KEPT_DRAFTS = 40  # in the ranking, beside the best of each variant
_POLISHED_DRAFTS, _POLISHED_VARIANTS = 10, 6
_REJUDGED_DRAFTS = 24  # in place of the polished drafts, if the search explores
_BEST_DONORS, _NEW_DONORS = 6, 12  # the drafts that offer their routes in a crossover
_SCOUTING_PATIENCE = 10  # hopeless new sets of depots, after which a leading set gets no further challengers
_RECOMBINED_SETS = 2  # of depots in one generation, unless there are more workers
_FEWEST_MOVES = 100  # that a trial is worth starting for
_LEAST_USEFUL_SHARE = 0.5  # of a generation's time
_POLISHING = "improving designs by simulation"

_Variant = tuple[tuple[int, ...], tuple[int, ...]]


class RankedDraft(NamedTuple):
    objective: float
    draft: Draft


class Trials:
    """`ranking` has the best drafts so far, the best first, all priced on the judge's days.

    With `records`, the best objective is reported as the search's progress. A search that `explores` makes many short
    trials with varied prices, and recombines their routes.
    """

    def __init__(self, days: SearchDays, context: Context, records: bool, explores: bool = False) -> None:
        self.ranking: list[RankedDraft] = []
        self._days = days
        self._drafts = days.drafts
        self._parameters = days.parameters
        self._context = context
        self._records = records
        self._judge = days.judge(days.parameters.racing_days)
        self._trials_by_set = Counter[tuple[int, ...]]()
        self._trials_by_variant = Counter[_Variant]()
        self._fruitless_scouting = Counter[tuple[int, ...]]()
        self._feedback: dict[tuple[int, ...], feedback.Feedback] = {}
        self._measured_after: dict[tuple[int, ...], int] = {}
        self._explores = explores
        self._only_anneals = explores and context.n > days.parameters.few_customers
        self._scouting = Scout(days.drafts, context, prefers_swaps=explores)
        self._proposer = Proposer(context, self._judge, explores)
        self._routes = SimulatedRoutes(self._judge)

    def leaders(self) -> list[Draft]:
        """Return the best draft of each set of depots, the best first."""
        best: dict[tuple[int, ...], Draft] = {}
        for _, draft in self.ranking:
            best.setdefault(draft.depots, draft)
        return list(best.values())

    def _variant_of(self, draft: Draft) -> _Variant:
        """Return a draft's depots and its number of routes. A search that explores counts the routes by depot."""
        return draft.depots, draft.homes if self._explores else (len(draft.routes),)

    def _variants(self) -> list[Draft]:
        """Return the best draft of each variant, the best first."""
        best: dict[_Variant, Draft] = {}
        for _, draft in self.ranking:
            best.setdefault(self._variant_of(draft), draft)
        return list(best.values())

    def _close_variants(self, margin: float) -> list[Draft]:
        """Return the variants whose objective is within this share of the leader's, the leader first."""
        best = self.ranking[0].objective
        close = {draft for objective, draft in self.ranking if objective <= best + margin * abs(best)}
        return [draft for draft in self._variants() if draft in close]

    def adopt(self, drafts: Iterable[Draft | None]) -> None:
        """Add these drafts to the ranking, both as they are and with the depot sizes that suit them."""
        given = [draft for draft in dict.fromkeys(drafts) if draft]
        tasks = [
            partial(self._sized, draft, is_first=index == 0 and not self.ranking) for index, draft in enumerate(given)
        ]
        self._keep(chain(*self._context.workers.run("sizing depots", tasks)))

    def _sized(self, draft: Draft, is_first: bool) -> list[ScoredDraft]:
        """Score a draft before and after sizing its depots. Once the time is up, only the very first is scored."""
        budget = self._context.budget
        if budget.expired and not is_first:
            return []
        scored = self._judge.score(draft)
        return [scored, LocalSearch(self._judge, scored, Allowance(budget, visits=0), seed=0).run()]

    def run(self, stage: str, raced: list[Plan], until: float) -> None:
        """Run generations until that share of the budget is used. `raced` are the annealer's best sets of depots.

        Each generation gives short trials to new sets of depots, and then longer trials to the leading drafts.
        """
        context = self._context
        budget = context.budget
        parameters = self._parameters
        too_few_moves = max(_FEWEST_MOVES, 0.03 * context.moves_until(until))
        generations = self._generations(context.moves_until(until))
        generation = 0
        # Much of a short trial's time goes to measuring prices and to sizing depots, which count as no moves.
        tracks_overhead = budget.goes_by_the_clock and self._explores
        useful_share = _LEAST_USEFUL_SHARE if tracks_overhead else 1.0
        while (moves_left := context.moves_until(until)) > too_few_moves:
            began = budget.elapsed
            known = {entry.draft for entry in self.ranking}
            progress = generation / generations
            moves = useful_share * moves_left / max(1, generations - generation)
            scouted = self._scout(stage, raced, moves * parameters.scouting_share * parameters.scouting_decay**progress)
            self._intensify(stage, moves - scouted, self._usual_moves(progress))
            if self._explores:
                self._cross(stage, known)
            if tracks_overhead:
                useful_share = float(np.clip(moves / context.pace / (budget.elapsed - began), _LEAST_USEFUL_SHARE, 1))
            generation += 1
        self._keep(context.workers.run(stage, self._recombinations(growth=1)))

    def _generations(self, moves: float) -> int:
        """Return the number of generations for a budget of so many moves per worker."""
        fewest, most = self._parameters.generations
        affordable = moves / (self._parameters.trials_per_generation * self._usual_moves(0))
        return int(np.clip(affordable, fewest, most)) if self._explores else fewest

    def _usual_moves(self, progress: float) -> float:
        """Return the length of a leading draft's trial, when that share of the generations is over."""
        context = self._context
        parameters = self._parameters
        longest = min(2 * context.full_run, parameters.long_trial * context.n)
        if not self._explores:
            return longest
        shortest, usual = parameters.exploring_trials
        return min(longest, max(parameters.least_trial, context.n * shortest * (usual / shortest) ** progress))

    def _scout(self, stage: str, raced: list[Plan], moves: float) -> float:
        """Give short trials to new sets of depots, with at most `moves` per worker. Return the moves that were used."""
        context = self._context
        if self._fruitless_scouting[self.ranking[0].draft.depots] >= _SCOUTING_PATIENCE:
            return 0
        per_worker = self._trials_per_worker(int(moves / (self._parameters.shortest_trial * context.n)))
        trials = self._scouting.trials(per_worker * context.workers.count, self.leaders(), raced)
        if not trials:
            return 0
        moves_each = min(moves / per_worker, context.full_run / 2)
        self._run_all(stage, trials, moves_each)
        scouted = {trial.depots for trial in trials}
        if self._explores and not any(
            draft.depots in scouted for draft in self._close_variants(self._parameters.margin)
        ):
            self._fruitless_scouting[self.ranking[0].draft.depots] += len(trials)
        return moves_each * math.ceil(len(trials) / context.workers.count)

    def _intensify(self, stage: str, moves: float, usual_moves: float) -> None:
        """Give trials of about `usual_moves` to the best drafts of the promising sets, with `moves` per worker."""
        context = self._context
        per_worker = self._trials_per_worker(round(moves / usual_moves))
        parents = self._promising(per_worker * context.workers.count)
        trials = [Trial(parent.depots, self._drafts.tour(parent), parent) for parent in parents]
        recombinations = self._recombinations(self._parameters.recombining_growth)
        self._run_all(stage, trials, min(moves / per_worker, 4 * context.full_run), recombinations)

    def _recombinations(self, growth: float) -> list[Task]:
        """Return tasks for the best sets of depots, if their routes have grown by this factor since their last task."""
        context = self._context
        assert isinstance(context.annealer, FleetAnnealer)
        close = self._close_variants(self._parameters.margin) if self._explores else []
        measured = (draft for draft in self.leaders() if draft in close and draft.depots in self._feedback)
        due = [draft for draft in measured if self._routes.have_grown(draft, growth)]
        tasks = []
        for draft in due[: max(_RECOMBINED_SETS, context.workers.count)]:
            priced = feedback.applied(context.annealer, draft.depots, self._feedback[draft.depots], 1.0)
            tasks.append(self._routes.recombination(draft, priced.problem, context.budget))
        return tasks

    def _promising(self, count: int) -> list[Draft]:
        """Share out so many trials among the sets of depots, and return each trial's parent.

        The leader gets at least a third. Each other trial goes to the set that could do best with luck. The fewer
        trials a set has had, the more luck it may still have.
        """
        objectives = {draft: objective for objective, draft in self.ranking}
        leaders = self.leaders()
        share = self._parameters.exploring_margin if self._explores else self._parameters.margin
        margin = share * abs(objectives[leaders[0]])
        parents = [leaders[0]] * math.ceil(count / 3)

        def with_luck(draft: Draft) -> float:
            trials = self._trials_by_set[draft.depots] + parents.count(draft)
            return objectives[draft] - margin / math.sqrt(trials + 2 if self._explores else max(1, trials))

        while len(parents) < count:
            parents.append(min(leaders, key=with_luck))
        return [self._promising_variant(parent.depots, objectives) for parent in parents] if self._explores else parents

    def _promising_variant(self, depots: tuple[int, ...], objectives: dict[Draft, float]) -> Draft:
        """Give a trial to the variant on these depots that could do best with luck, and return its best draft."""
        margin = self._parameters.variant_margin * abs(self.ranking[0].objective)

        def with_luck(draft: Draft) -> float:
            return objectives[draft] - margin / math.sqrt(1 + self._trials_by_variant[self._variant_of(draft)])

        parent = min((draft for draft in self._variants() if draft.depots == depots), key=with_luck)
        self._trials_by_variant[self._variant_of(parent)] += 1
        return parent

    def _trials_per_worker(self, affordable: int) -> int:
        return max(1, min(self._parameters.most_trials, affordable))

    def _run_all(self, stage: str, trials: list[Trial], moves: float, others: Sequence[Task] = ()) -> None:
        """Run each trial for so many moves, on days that the annealer has not seen, beside the `others`."""
        context = self._context
        assert isinstance(context.annealer, FleetAnnealer)
        annealer = self._days.annealer(context.annealer)
        self._measure_prices(stage, annealer, [trial.parent for trial in trials])
        self._trials_by_set.update(trial.depots for trial in trials)
        tasks = [partial(self._run_trial, trial, annealer, moves, context.seed()) for trial in trials]
        results: list[Any] = context.workers.run(stage, [*others, *tasks])
        found, seconds = zip(*results[len(others) :], strict=True)
        context.pace = self._annealing_moves(moves) * len(trials) / max(1e-4, sum(seconds))
        context.budget.spent += max(_FEWEST_MOVES, moves) * len(trials) / MOVES_PER_ITERATION
        self._keep([*results[: len(others)], *found])

    def _measure_prices(self, stage: str, annealer: FleetAnnealer, parents: list[Draft]) -> None:
        """Measure the prices of each parent's set of depots, if it has none or its trials have doubled since.

        Prices for the depots' loads take the longest to measure, so only the leader gets them.
        """
        leader = self.ranking[0].draft
        count = self._days.count(self._parameters.feedback_days, for_rare_events=False)
        trials = self._trials_by_set
        parent_sets = {parent.depots for parent in parents}
        due = [draft for draft in self.leaders() if draft.depots in parent_sets - self._feedback.keys()]
        if leader not in due and trials[leader.depots] >= 2 * self._measured_after.get(leader.depots, 0):
            due.append(leader)
        if leader in due:
            self._measured_after[leader.depots] = max(1, trials[leader.depots])

        def measure(draft: Draft) -> None:
            if not self._context.budget.expired:
                prices = feedback.measure(self._judge, annealer, draft, count, prices_loads=draft == leader)
                self._feedback[draft.depots] = prices

        self._context.workers.run(stage, [partial(measure, draft) for draft in due])

    def _cross(self, stage: str, known: set[Draft]) -> None:
        """Let the best drafts take over good groups of routes: from each other, and from those not `known` before."""
        context = self._context
        drafts = [entry.draft for entry in self.ranking]
        new = [draft for draft in drafts if draft not in known]
        donors = list(dict.fromkeys(drafts[:_BEST_DONORS] + new[:_NEW_DONORS]))

        def crossed(draft: Draft) -> ScoredDraft | None:
            if context.budget.expired:
                return None
            return LocalSearch(self._judge, self._judge.score(draft), Allowance(context.budget), 0).borrow_from(donors)

        self._keep(context.workers.run(stage, [partial(crossed, draft) for draft in drafts[: context.workers.count]]))

    def _run_trial(
        self, trial: Trial, annealer: FleetAnnealer, moves: float, seed: int
    ) -> tuple[ScoredDraft | None, float]:
        """Return the trial's result, if it is feasible, and the seconds that the annealer took."""
        budget = self._context.budget
        if budget.expired:
            return None, 0.0
        began = budget.elapsed
        annealing_moves = int(self._annealing_moves(moves))
        plan = self._proposer.anneal(trial, annealer, self._feedback[trial.parent.depots], annealing_moves, seed)
        seconds = budget.elapsed - began
        if not len(plan.tour):
            return None, seconds
        inherited = trial.parent.offer_by_depot
        draft = self._drafts.from_tour(plan.tour, {depot: inherited.get(depot, 0) for depot in trial.depots})
        if draft is None:
            return None, seconds
        scored = self._with_fitting_sizes(draft, trial.parent, seed) if self._explores else self._judge.score(draft)
        if self._only_anneals:
            return scored, seconds
        return LocalSearch(self._judge, scored, self._allowance(moves - annealing_moves), seed).iterate(), seconds

    def _with_fitting_sizes(self, draft: Draft, parent: Draft, seed: int) -> ScoredDraft:
        """Size a draft's depots, and score it. That takes longer than annealing, so most drafts get fewer days."""
        budget = self._context.budget
        sizes_all = draft.depots != parent.depots or len(draft.depots) > self._parameters.few_depots
        if sizes_all or draft.homes != parent.homes:
            judge = self._judge.on_fewer_days(self._parameters.sizing_share)
            search = LocalSearch(judge, judge.score(draft), Allowance(budget), seed)
            draft = (search.size_like(parent) if sizes_all else search.settle_sizes()).draft
        found = self._judge.score(draft)
        best = self.ranking[0].objective
        if found.objective < best + self._parameters.polishing_margin * abs(best):
            return LocalSearch(self._judge, found, Allowance(budget), seed).settle_sizes()
        return found

    def _annealing_moves(self, moves: float) -> float:
        """Return the annealer's part of a trial. With few customers it soon settles, and leaves more to the rest."""
        until_settled = 2 * self._context.parameters.run_length * self._context.n**2
        share = 1.0 if self._only_anneals else self._parameters.annealing_share
        return max(_FEWEST_MOVES, min(share * moves, until_settled))

    def polish(self, until: float) -> None:
        """Rank the best drafts again on more and fresh days, and improve them there by local search."""
        context = self._context
        workers = context.workers
        if not context.moves_until(until):
            return
        count = _REJUDGED_DRAFTS if self._explores else _POLISHED_DRAFTS
        best = [entry.draft for entry in self.ranking[:count]] + self._variants()[:_POLISHED_VARIANTS]
        self._judge = self._days.judge(self._parameters.polishing_days)
        self._routes = SimulatedRoutes(self._judge)
        self.ranking = []
        self._keep(workers.run(_POLISHING, [partial(self._judge.score, draft) for draft in dict.fromkeys(best)]))
        if self._explores:  # the racing days were too few to tell which of several similar routes is the best
            self._keep(workers.run(_POLISHING, self._recombinations(growth=1)))
            self._cross(_POLISHING, known=set())

        polished: set[Draft] = set()
        while (moves := context.moves_until(until)) > _FEWEST_MOVES:
            waiting = self._close_variants(self._parameters.polishing_margin) + [entry.draft for entry in self.ranking]
            starts = [draft for draft in dict.fromkeys(waiting) if draft not in polished][: workers.count]
            if not starts:
                return
            tasks = [partial(self._polished, draft, moves, context.seed()) for draft in starts]
            found, moves_used = zip(*workers.run(_POLISHING, tasks), strict=True)
            polished.update(starts, (scored.draft for scored in found))
            context.budget.spent += max(_FEWEST_MOVES, *moves_used) * workers.count / MOVES_PER_ITERATION
            self._keep(found)

    def _polished(self, draft: Draft, moves: float, seed: int) -> tuple[ScoredDraft, float]:
        """Return the draft after a local search, and the number of the annealer's moves that this work equals."""
        allowance = self._allowance(moves)
        granted = allowance.visits
        found = LocalSearch(self._judge, self._judge.score(draft), allowance, seed).run()
        return found, (granted - allowance.visits) / self._parameters.visits_per_move if granted < math.inf else 0

    def _allowance(self, moves: float) -> Allowance:
        """Convert so many moves of the annealer into time and simulated visits."""
        budget = self._context.budget
        deadline = budget.elapsed + moves / self._context.pace if budget.seconds < math.inf else math.inf
        visits = math.inf if budget.goes_by_the_clock else moves * self._parameters.visits_per_move
        return Allowance(budget, deadline, visits)

    def _keep(self, found: Iterable[ScoredDraft | None]) -> None:
        """Add these drafts to the ranking, and cut it down to the best drafts and the best of each variant."""
        objectives = {draft: objective for objective, draft in self.ranking}
        for scored in filter(None, found):
            objectives[scored.draft] = scored.objective
            if self._explores:
                self._routes.add(scored)
        self.ranking = sorted(RankedDraft(objective, draft) for draft, objective in objectives.items())
        variants = set(self._variants())
        self.ranking = [
            entry for rank, entry in enumerate(self.ranking) if rank < _KEPT_DRAFTS or entry.draft in variants
        ]
        if self._records and self.ranking:
            self._context.budget.record(self.ranking[0].objective, partial(self._drafts.design, self.ranking[0].draft))
