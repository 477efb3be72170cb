"""The search for who is connected: under a budget, or where some are cheaper to serve without the grid.

It takes turns with the search for a design. Each design is a tree of works, which is extended to those who
wait. The best choice on that tree drops some branches and connects others, and is searched for its design.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, product

import numpy as np

from solver.arrays import pick, rows_in
from solver.design import Design, Evaluation
from solver.evaluation import evaluate
from solver.problem import Bools, Floats, Ints, Problem
from solver.search.driver import solve
from solver.search.goals import Budget, Goal, Merit, breaches, chosen_on, standing
from solver.search.options import Options, Progress
from solver.search.works import Extension, Guide, Pricing, Reach, extended, only_for, site_costs, works_of

#: Shares of the effort or the time limit: each choice of customers, and the best one's longer search.
_EACH, _LONGER = 0.03, 0.25
#: Choices that are searched at an effort of 1, and the least at any effort.
_TRIALS, _LEAST_TRIALS = 18, 9
#: Places that are weighed for a new transformer, and those from which a search then begins.
_SITES, _FRESH_STARTS = 24, 3
#: One that would feed this many times the customers of the largest circuit is not searched.
_CROWDED = 1.5
#: Nor is one that shares this much of its customers with a better one, or has less of the known best count.
_ALIKE = 0.7
#: Weighing one takes a shortest-path tree, so a large town gets fewer: about this many nodes in all.
_SITE_NODES = 150_000
#: How each design is extended in turn, and how boldly: a saving may not come, and newcomers may cost more.
_VARIANTS = (
    (Reach(0.3, 1.0), 1.0),
    (Reach(0.7, 0.0), 1.0),
    (Reach(0.1, 0.5), 1.0),
    (Reach(0.3, 1.0), 0.5),
    (Reach(1.0, 1.0), 0.2),
)
#: The best so many designs are those from which a climb goes on.
_ORIGINS = 5
#: A cut may add a stay, and so have to be made again.
_CUTS = 3
#: With no more customers than this to choose from, every better choice is looked at.
FEW = 12
#: A search may save this share of what a tree asks for a choice. So many are searched, at most.
_HOPE, _MOST_OF_FEW = 0.2, 24


@dataclass(frozen=True, eq=False)
class Tried:
    """A choice of customers with its design."""

    design: Design
    evaluation: Evaluation


@dataclass(frozen=True, eq=False)
class _Proposal:
    customers: Bools
    merit: Merit  #: as its tree expects
    origin: Tried
    extension: Extension


class Chooser:
    """Keeps the designs that it has tried, so that it can be asked again for another sum of money."""

    def __init__(self, problem: Problem, options: Options, goal: Goal, everyone: Design) -> None:
        """`everyone` is a design for all who can be served. `options.start` is another to go on from."""
        self.problem, self.options = problem, replace(options, checkpoint=None)
        self.pricing, self.optional = Pricing(losses=goal.losses), goal.optional
        self.everyone = Tried(everyone, evaluate(problem, everyone))
        self.guide = Guide.of(problem, everyone, self.everyone.evaluation, self.pricing)
        self.kept = self.everyone.evaluation.served & ~goal.optional
        self.known, self.tried = [self.everyone], [self.everyone]
        if options.start is not None:
            self.known.append(Tried(options.start, begun := evaluate(problem, options.start)))
            if breaches(begun) <= breaches(self.everyone.evaluation) and begun.served[self.kept].all():
                self.tried.append(self.known[-1])
        self.is_few = 0 < (goal.optional & self.everyone.evaluation.served).sum() <= FEW
        self.searched: set[bytes] = set()
        self.seconds, self.done, self.interrupted = 0.0, 0.0, False

    def best(self, goal: Goal) -> Tried:
        """The best design for the goal, after a further search. Ctrl-C ends that with the best so far."""
        trials = max(round(_TRIALS * min(self.options.effort, 4) ** 0.5), _LEAST_TRIALS)
        try:
            if not self.searched:
                for proposal in self._starts(goal):
                    self._try(proposal, goal)
                self._come_within(goal)
                self._climb(goal, trials // 2)
                best = self.best_so_far(goal)
                self._search(best.evaluation.served, best.design, _LONGER)
            else:  # the sum of money is another
                over = [tried for tried in self.tried[-trials:] if goal.overrun(tried.evaluation)]
                self.tried += [self._cut(goal, tried) for tried in over]
            self._climb(goal, trials // 3)
            self._come_within(goal)
            if self.is_few:
                self._try_every_choice(goal, self.optional)
            elif isinstance(goal, Budget):
                self._try_priorities(goal, trials // 2)
        except KeyboardInterrupt:
            self.interrupted = True
        return self.best_so_far(goal)

    def best_so_far(self, goal: Goal) -> Tried:
        return max(self.tried, key=lambda tried: self.standing(goal, tried))

    def standing(self, goal: Goal, tried: Tried) -> Merit:
        return standing(goal, tried.evaluation, breaches(self.everyone.evaluation))

    def _starts(self, goal: Goal) -> list[_Proposal]:
        """From each design that is known, and from one new transformer at each of the likeliest sites."""
        known = [self._proposal(goal, tried, _VARIANTS[0][0]) for tried in self.known]
        bare = self._without_choice()
        fresh = sorted(self._from_sites(goal, bare), key=lambda proposal: proposal.merit, reverse=True)
        distinct: list[_Proposal] = []
        for proposal in fresh:
            new = proposal.customers & self.optional
            is_hopeless = (
                proposal.merit < known[0].merit
                and new.sum() < _ALIKE * (known[0].customers & self.optional).sum()
            )
            if not is_hopeless and all(
                (other.customers & new).sum() < _ALIKE * new.sum() for other in distinct
            ):
                distinct.append(proposal)
        return known + distinct[:_FRESH_STARTS]

    def _without_choice(self) -> Tried:
        design = only_for(self.problem, self.everyone.design, self.everyone.evaluation, self.kept)
        return Tried(design, evaluate(self.problem, design))

    def _from_sites(self, goal: Goal, origin: Tried) -> Iterator[_Proposal]:
        """With one more transformer each, unless that would feed far more than any does for everyone."""
        result = self.everyone.evaluation
        fed = np.bincount(result.root[self.problem.drops.node[self.everyone.design.drop[result.served]]])
        for site in self._sites(origin).tolist():
            proposal = self._proposal(goal, origin, replace(_VARIANTS[0][0], site=site))
            if (proposal.customers & ~origin.evaluation.served).sum() <= _CROWDED * fed.max(initial=0):
                yield proposal

    def _sites(self, origin: Tried) -> Ints:
        """The cheapest site, those of the design for everyone, and others spread among the customers."""
        nodes, result = self.problem.nodes, self.everyone.evaluation
        price = np.where(origin.evaluation.root < 0, site_costs(self.problem, origin.design), np.inf)
        if not len(free := np.flatnonzero(np.isfinite(price))):
            return free
        place = nodes.x_m + 1j * nodes.y_m
        waiting = self.optional & result.served & ~origin.evaluation.served
        homes = place[self.problem.drops.node[self.everyone.design.drop[waiting]]]
        most = int(np.clip(_SITE_NODES // len(place), 4, _SITES))
        if len(free) <= most or not len(homes):
            return free[:most]
        # Of equal sites, the cheapest is the one nearest to a customer. A site on a line can share its pole.
        near = np.where(result.root[free] >= 0, 0.0, 1.0)
        units = free[self.everyone.design.transformer[free] >= 0]
        sites = [free[np.lexsort((near, price[free]))[0]], *units[: most // 3]]
        for centre in _centres(homes, most - len(sites)):
            sites.append(free[(abs(place[free] - centre) * (1 + near)).argmin()])
        return np.unique(sites)

    def _proposal(self, goal: Goal, origin: Tried, reach: Reach, daring: float = 1.0) -> _Proposal:
        extension = self._extension(origin, reach)
        customers = chosen_on(extension.works, goal.bolder(origin.evaluation, daring), self.kept)
        price = extension.works.price_of(customers & extension.works.offered)
        return _Proposal(customers, goal.merit(customers, price), origin, extension)

    def _extension(self, origin: Tried, reach: Reach) -> Extension:
        works = works_of(self.problem, origin.design, origin.evaluation, self.pricing)
        return extended(self.problem, origin.design, origin.evaluation, works, self.guide, reach)

    def _climb(self, goal: Goal, trials: int) -> None:
        """Search the most promising choices. A design's next variant is proposed once its last is taken."""
        queue: list[tuple[Merit, int, int, _Proposal]] = []
        turns, unavoidable = count(), breaches(self.everyone.evaluation)

        def propose(origin: Tried, variant: int) -> None:
            if variant < len(_VARIANTS):
                proposal = self._proposal(goal, origin, *_VARIANTS[variant])
                offer(proposal, variant)

        def offer(proposal: _Proposal, variant: int) -> None:
            # What grows from a design that breaks a limit is likely to break it too.
            unsound = breaches(proposal.origin.evaluation) > unavoidable
            key = (unsound, *(-value for value in proposal.merit))
            heapq.heappush(queue, (key, next(turns), variant, proposal))

        for tried in sorted(self.tried, key=lambda tried: self.standing(goal, tried))[-_ORIGINS:]:
            propose(tried, 0)
        leader = self.best_so_far(goal)
        if not (self.is_few or goal.overrun(leader.evaluation)) and (
            more := list(self._from_sites(goal, leader))
        ):
            offer(max(more, key=lambda proposal: proposal.merit), len(_VARIANTS))
        while queue and trials and not self.interrupted:
            *_, variant, proposal = heapq.heappop(queue)
            # A search among many gains by chance too, but among few only a better choice is worth one.
            best = self.best_so_far(goal).evaluation
            is_futile = (
                self.is_few
                and not (breaches(best) or goal.overrun(best))
                and proposal.merit <= goal.merit(best.served, goal.price(best))
            )
            if not is_futile and (found := self._try(proposal, goal)):
                trials -= 1
                propose(found, 0)
            propose(proposal.origin, variant + 1)

    def _come_within(self, goal: Goal) -> None:
        """While no design is within the budget, the cheapest is cut harder, down to those who must stay."""
        for turn in count(1):
            best = self.best_so_far(goal)
            if self.interrupted or not goal.overrun(best.evaluation):
                return
            proposal = self._proposal(goal, best, _VARIANTS[0][0], 0.25**turn)
            self._try(proposal, goal)
            if not (proposal.customers & self.optional).any():
                return

    def _try_priorities(self, goal: Budget, trials: int) -> None:
        """Lines that serve many are not the shortest for a few, so those with a priority are tried alone."""
        first, before = (
            self.optional & (goal.priority > 0) & self.everyone.evaluation.served,
            self.best_so_far(goal),
        )
        if not (first & ~before.evaluation.served).any():
            return
        if first.sum() <= FEW:
            self._try_every_choice(goal, first)
        else:
            alone = self._search(self.kept | first, self._without_choice().design, _EACH)
            if alone and goal.overrun(alone.evaluation):
                self._try(self._proposal(goal, alone, _VARIANTS[0][0]), goal)
        if self.best_so_far(goal) is not before:  # the rest of the money goes to others
            self._climb(goal, trials)

    def _try_every_choice(self, goal: Goal, customers: Bools) -> None:
        """Among few customers: each choice that some tree gives hope of beating the best, likeliest first."""
        rows = np.flatnonzero(customers & self.everyone.evaluation.served)
        choices = np.tile(self.kept, (2 ** len(rows), 1))
        choices[:, rows] = list(product((False, True), repeat=len(rows)))
        bare = self._without_choice()
        origins = [(tried, -1) for tried in (bare, *self.known, self.best_so_far(goal))]
        origins += [(bare, site) for site in self._sites(bare).tolist()]
        trees = [(origin, self._extension(origin, Reach(0.7, 0.0, site))) for origin, site in origins]
        prices = np.array([_prices_on(extension, choices, rows) for _, extension in trees])
        hoped = prices.min(axis=0) * (1 - _HOPE)
        for _ in range(max(round(_MOST_OF_FEW * min(self.options.effort, 1) ** 0.5), _LEAST_TRIALS // 2)):
            better = goal.may_beat(self.best_so_far(goal).evaluation, choices, hoped)
            row = next((row for row in better if choices[row].tobytes() not in self.searched), None)
            if row is None or self.interrupted:
                return
            self._try(_Proposal(choices[row], (), *trees[prices[:, row].argmin()]), goal)

    def _try(self, proposal: _Proposal, goal: Goal) -> Tried | None:
        """Its design, cut to the budget, unless these customers have had their search."""
        if self.interrupted or proposal.customers.tobytes() in self.searched:
            return None
        origin, reached = proposal.origin, proposal.customers & proposal.extension.works.offered
        start = proposal.extension.start_for(self.problem, origin.design, origin.evaluation, reached)
        found = self._search(proposal.customers, start, _EACH)
        if found and (cut := self._cut(goal, found)) is not found:
            self.tried.append(found := cut)
        return found

    def _cut(self, goal: Goal, tried: Tried) -> Tried:
        """A design that is over the budget, without the branches that save that. It needs no search."""
        for _ in range(_CUTS):
            if not goal.overrun(tried.evaluation) or not (tried.evaluation.served & self.optional).any():
                break
            works = works_of(self.problem, tried.design, tried.evaluation, Pricing(resized=False))
            design = only_for(self.problem, tried.design, tried.evaluation, chosen_on(works, goal, self.kept))
            tried = Tried(design, evaluate(self.problem, design))
        return tried

    def _search(self, customers: Bools, start: Design, share: float) -> Tried | None:
        if self.interrupted:
            return None
        whole, options = self.problem, self.options
        self.searched.add(customers.tobytes())
        rows = np.flatnonzero(customers[whole.drops.customer])
        row_now = np.full(len(whole.drops.node), -1)
        row_now[rows] = np.arange(len(rows))
        design = start
        if len(rows):
            part = replace(
                options,
                start=replace(start, drop=pick(row_now, start.drop, -1)),
                # The work of a search goes by all the customers of its problem, served or not.
                effort=options.effort * share * float(customers.mean()) ** 0.5,
                time_limit_s=options.time_limit_s and options.time_limit_s * share,
                progress=None,
            )
            found = solve(replace(whole, drops=rows_in(whole.drops, rows)), part)
            design = replace(found.design, drop=pick(rows, found.design.drop, -1))
            self.seconds, self.interrupted = self.seconds + found.seconds, found.interrupted
        self.tried.append(Tried(design, evaluate(whole, design)))
        self.done = min(self.done + share, 1.0)
        if options.progress:
            options.progress(Progress("searching", self.done))
        return self.tried[-1]


def _prices_on(extension: Extension, choices: Bools, rows: Ints) -> Floats:
    """Of each choice among these rows of the customers. Inf where the works do not reach it."""
    works = extension.works
    common = works.built_for(choices[0] & works.offered)
    own = np.array([works.built_for(np.arange(len(works.offered)) == row) & ~common for row in rows])
    used = own.any(axis=0)
    needed = choices[:, rows].astype(float) @ own[:, used] > 0
    price = works.besides + works.cost[common].sum() + needed @ works.cost[used]
    return np.where((choices[:, rows] & ~works.offered[rows]).any(axis=1), np.inf, price)


def _centres(places: np.ndarray, most: int) -> list[complex]:
    """Of groups that come from halving the most populous one, again and again, along its longer side."""
    groups = [places]
    while len(groups) < most and len(groups[0]) > 1:
        group = groups.pop(0)
        along = group.real if group.real.std() > group.imag.std() else group.imag
        groups += np.array_split(group[np.argsort(along, kind="stable")], 2)
        groups.sort(key=len, reverse=True)
    return [complex(np.median(group.real), np.median(group.imag)) for group in groups]
