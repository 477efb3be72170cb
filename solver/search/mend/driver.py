"""Mending circuits one after another: a beam of ways to share the load out, each then reinforced."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from solver.design import Design, Evaluation
from solver.model.grid import pack
from solver.problem import ANY_FUSE, Bools, Floats, Problem
from solver.search.held.holds import Holds
from solver.search.mend.judge import Breaches, Judge, Tree, Verdict, tree_of
from solver.search.mend.reinforce import reinforced, trimmed
from solver.search.mend.reshape import Reshaper, Step
from solver.search.mend.state import DROP, PHASES, PRIMARY, TAP, UNIT, WIRE, Changes, Key, State, Taps

#: Open points, swaps and new transformers for one broken circuit, and the ways that are kept after each.
_MOST_STEPS, _BEAM = 4, 2
#: A remedy that needs other work seems dearer by this share of that work's price: the two can then only be
#: built together, which leaves a budget less choice.
_TYING = 1 / 3


@dataclass(frozen=True)
class Mended:
    design: Design
    tap_pu: Floats  #: per node; NaN where no tap was set


@dataclass(frozen=True, eq=False)
class _Option:
    """Changes, and the circuits that they touch, by root."""

    changes: Changes
    steps: tuple[Changes, ...]
    trees: dict[int, Tree]
    verdicts: dict[int, Verdict]
    price: float

    @property
    def excess(self) -> float:
        return sum(verdict.excess for verdict in self.verdicts.values())

    @property
    def breaches(self) -> int:
        return sum(len(verdict.rows) for verdict in self.verdicts.values())


@dataclass(frozen=True, eq=False)
class _Group:
    """Accepted options that share circuits."""

    options: tuple[_Option, ...]

    @property
    def roots(self) -> set[int]:
        return {root for option in self.options for root in option.trees}

    @property
    def price(self) -> float:
        return sum(option.price for option in self.options)


def mend(
    problem: Problem,
    design: Design,
    evaluation: Evaluation,
    roots: Iterable[int],
    broken: Iterable[int],
    holds: Holds,
    taps: Taps,
    report: Callable[[float], None],
) -> Mended:
    """Mend the circuits of `roots`. No load goes to one that is `broken`, until that is mended.

    `report` is told the share of them that is done.
    """
    state = State(pack(problem), design, evaluation.root, holds, taps)
    held_fuses = holds.fuses | (problem.sections.locked & (state.grid.sections["existing_fuse"] >= 0))
    mender = _Mender(Judge(state, held_fuses), Reshaper(state, evaluation.unit_load_pct, set(broken)))
    # The largest go first, so that the transformers which they give up can serve the next.
    order = sorted(set(roots), key=lambda root: (-np.nan_to_num(mender.reshaper.load_kva[root]), root))
    for count, root in enumerate(order):
        report(count / len(order))
        if not holds.frozen_nodes[root]:
            mender.mend(root)
    mender.tidy()
    found = state.mended_design()
    if design.fuse is not None:
        found = replace(found, fuse=np.where(mender.sections_touched() & ~held_fuses, ANY_FUSE, design.fuse))
    return Mended(found, np.r_[taps.pu, np.nan][state.now[TAP]])


class _Mender:
    def __init__(self, judge: Judge, reshaper: Reshaper) -> None:
        self.judge, self.state, self.reshaper = judge, judge.state, reshaper
        self.group_of: dict[int, _Group] = {}  #: by root
        self.worked = set[int]()  #: the roots of those that are not only given load
        self.freed: dict[int, list[int]] = {}  #: by type of transformer, the roots that have given one up
        self.allowed: Breaches = {}  #: those that the circuit had, which it may keep if nothing mends them
        self._present: dict[int, tuple[Tree, Verdict]] = {}

    def present(self, root: int) -> tuple[Tree, Verdict]:
        if root not in self._present:
            tree = tree_of(self.state, {}, root)
            assert tree is not None
            self._present[root] = tree, self.judge(tree, {})
        return self._present[root]

    def option(self, changes: Changes, steps: tuple[Changes, ...], trees: dict[int, Tree]) -> _Option:
        verdicts = {root: self.judge(tree, changes) for root, tree in trees.items()}
        stood = [root for root in trees if self.state.now[UNIT][root] >= 0]
        charges = sum(v.charges for v in verdicts.values()) - sum(self.present(k)[1].charges for k in stood)
        return _Option(changes, steps, trees, verdicts, self.state.price(changes) + charges)

    def rank(self, option: _Option) -> tuple[int, float]:
        shared = (root for root in option.trees if root in self.group_of)
        tied = {self.group_of[root] for root in shared if root in self.worked or self._works_on(option, root)}
        stock = self.state.grid.units["owned"] - self.state.used
        for (kind, _), unit in option.changes.items():
            if kind == UNIT and 0 < stock[unit] <= len(self.freed.get(unit, ())):
                tied.add(self.group_of[self.freed[unit][0]])
        return option.breaches, option.price + _TYING * sum(max(group.price, 0) for group in tied)

    def _works_on(self, option: _Option, root: int) -> bool:
        """Whether it does more to a circuit than to give it load."""
        if self.state.now[UNIT][root] < 0:
            return True
        tree = self.present(root)[0]
        rows = {WIRE: tree.bus_of_section, PHASES: tree.load_of_customer, DROP: tree.load_of_customer}
        return any(row in rows.get(kind, (root,) * (kind != PRIMARY)) for kind, row in option.changes)

    def mend(self, root: int) -> None:
        tree, verdict = self.present(root)
        self.allowed = verdict.breaches
        best = bare = self.option({}, (), {root: tree})
        beam = [bare]
        for depth in range(_MOST_STEPS + 1):
            for option in beam:
                if found := self._reinforced(option, self._bound(best)):
                    best = min(best, found, key=self.rank)
            if depth < _MOST_STEPS:
                options = [found for option in beam for found in self._reshaped(option, self._bound(best))]
                best = min([best, *(found for found in options if not found.breaches)], key=self.rank)
                beam = self._most_promising(options, bare, best)
        self._join(best)
        self._accept(best)
        if not best.breaches:
            self.reshaper.closed.discard(root)

    def _bound(self, best: _Option) -> float:
        return inf if best.breaches else self.rank(best)[1]

    def _reinforced(self, option: _Option, bound: float) -> _Option | None:
        for root, tree in option.trees.items():
            if not (verdict := option.verdicts[root]).is_sound:
                others = option.price - self.state.price(option.changes) - verdict.charges
                if not (found := reinforced(self.judge, tree, option.changes, self.allowed, bound - others)):
                    return None
                option = self.option(found.changes, option.steps, option.trees)
        return option

    def _reshaped(self, option: _Option, bound: float) -> Iterator[_Option]:
        """One step further, from the circuit that is worst off. Of steps to one circuit, the two best."""
        if not option.breaches:
            return
        root = max(option.verdicts, key=lambda root: option.verdicts[root].excess)
        roots = {node: own for own, tree in option.trees.items() for node in tree.nodes}
        groups: dict[tuple[int, bool], list[_Option]] = {}
        for step in self.reshaper.steps(option.trees[root], option.changes, roots, bound - option.price):
            if (found := self._stepped(option, root, step, bound)) and found.excess < option.excess:
                is_new = step.other not in option.trees and self.state.now[UNIT][step.other] < 0
                kind = -1 if is_new else step.other, (UNIT, step.other) in step.changes
                groups.setdefault(kind, []).append(found)
        for group in groups.values():
            least = min(group, key=lambda found: (found.excess, found.price))
            most_for_money = max(
                group,
                key=lambda found: (option.excess - found.excess) / max(found.price - option.price, 1e-9),
            )
            yield from dict.fromkeys([least, most_for_money])

    def _stepped(self, option: _Option, root: int, step: Step, bound: float) -> _Option | None:
        changes = option.changes | step.changes
        if (price := self.state.price(changes)) >= bound or not self.state.is_allowed(price):
            return None
        trees = dict(option.trees)
        for changed in {root, step.other}:
            if (tree := tree_of(self.state, changes, changed)) is None:
                return None
            trees[changed] = tree
        return self.option(changes, (*option.steps, step.changes), trees)

    def _most_promising(self, options: list[_Option], bare: _Option, best: _Option) -> list[_Option]:
        """Those that leave least to mend, and those that seem cheapest once that is allowed for."""
        options = [option for option in options if option.breaches and option.price < self._bound(best)]
        by_excess = sorted(options, key=lambda option: option.excess)
        by_price = sorted(options, key=lambda option: option.price + best.price * option.excess / bare.excess)
        return list(dict.fromkeys([*by_price[:_BEAM], *by_excess[:_BEAM]]))

    def _accept(self, option: _Option) -> None:
        state = self.state
        for root in {
            *option.trees,
            *(row for kind, row in option.changes if kind == UNIT),
        } & self._present.keys():
            state.root[self._present.pop(root)[0].nodes] = -1
        state.accept(option.changes)
        for root, tree in option.trees.items():
            state.root[tree.nodes] = root
            demand_a = state.demand_a[tree.customers].sum()
            self.reshaper.load_kva[root] = demand_a * state.grid.model["volts_ln"] / 1000

    def _join(self, option: _Option) -> None:
        """Note it with the earlier work on the same circuits."""
        earlier = dict.fromkeys(self.group_of[root] for root in option.trees if root in self.group_of)
        group = _Group((*(done for group in earlier for done in group.options), option))
        self.group_of |= dict.fromkeys(group.roots, group)
        self.worked |= {root for root in option.trees if self._works_on(option, root)}
        put_up = [unit for (kind, _), unit in option.changes.items() if kind == UNIT]
        for root in (root for root in option.trees if (UNIT, root) in option.changes):
            if (unit := int(self.state.now[UNIT][root])) >= 0 and unit not in put_up:
                self.freed.setdefault(unit, []).append(root)

    def tidy(self) -> None:
        """Leave out whatever other work has made needless."""
        for group in dict.fromkeys(self.group_of.values()):
            keys = list(dict.fromkeys(key for option in group.options for key in option.changes))
            self._tidy(group.roots, keys, [step for option in group.options for step in option.steps])

    def _tidy(self, roots: set[int], keys: list[Key], steps: list[Changes]) -> None:
        state, now = self.state, [self.present(root) for root in sorted(roots)]
        left = {key: gap for _, verdict in now for key, gap in verdict.breaches.items()}
        served = sum(len(tree.customers) for tree, _ in now)

        def option_of(changes: Changes) -> _Option | None:
            fed = [root for root in sorted(roots) if state.value(changes, (UNIT, root)) >= 0]
            trees = {root: tree for root in fed if (tree := tree_of(state, changes, root))}
            if len(trees) < len(fed) or sum(len(tree.customers) for tree in trees.values()) != served:
                return None
            found = self.option(changes, (), trees)
            return found if all(verdict.is_within(left) for verdict in found.verdicts.values()) else None

        def price_of(changes: Changes) -> float:
            return found.price if (found := option_of(changes)) else inf

        changes, price = trimmed(state, {}, keys, price_of, {}), inf
        while price > (price := price_of(changes)):
            for step in steps:
                undone = changes | {key: state.first(key) for key in step}
                changes = min(changes, undone, key=price_of)
            changes = trimmed(state, changes, keys, price_of, {})
        if changes and (found := option_of(changes)):
            self._accept(found)

    def sections_touched(self) -> Bools:
        inside = np.isin(self.state.root, list(self.group_of))
        return np.asarray(inside[self.state.grid.sections["from_node"]])
