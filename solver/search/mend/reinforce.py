"""The cheapest remedies that are found for a circuit of a given shape."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf, isfinite

from solver.search.mend import remedies
from solver.search.mend.judge import Breaches, Judge, Tree, Verdict
from solver.search.mend.remedies import Cables, Remedy
from solver.search.mend.state import PHASES, PRIMARY, UNIT, WIRE, Changes, Key, State

#: A circuit that needs more changes of phase than this is held by a balance too fine to last.
_FEW_PHASE_CHANGES = 6
#: Per unit. A transformer that is overloaded by more is relieved by nothing that is done to its lines.
_HOPELESS_OVERLOAD = 0.1
#: After the first round, only so many of the most promising remedies are tried again.
_TRIED_AGAIN = 25
#: What is added step by step may cost this many times the best so far, since much is then taken off again.
_OVERSHOOT = 1.6
_LEAST_GAIN = 1e-7


@dataclass(frozen=True, eq=False)
class Attempt:
    changes: Changes  #: all of them, those that it began with too
    verdict: Verdict
    price: float

    @property
    def rank(self) -> tuple[int, float]:
        return len(self.verdict.rows), self.price


class _Search:
    def __init__(self, judge: Judge, tree: Tree, given: Changes, allowed: Breaches, bound: float) -> None:
        self.judge, self.state, self.tree, self.given = judge, judge.state, tree, given
        self.allowed, self.bound, self.cables = allowed, bound, Cables(judge.state, tree)
        self.first = self.attempt(given)
        self.best: Attempt | None = None

    def attempt(self, changes: Changes, price: float | None = None) -> Attempt:
        verdict = self.judge(self.tree, changes)
        return Attempt(
            changes, verdict, (self.state.price(changes) if price is None else price) + verdict.charges
        )

    def offer(self, found: Attempt) -> None:
        """Keep it if, without all that it can spare, it is the best."""
        if not found.verdict.is_within(self.allowed):
            return
        left = {key: self.allowed[key] for key in found.verdict.breaches}

        def price_of(changes: Changes) -> float:
            trial = self.attempt(changes)
            return trial.price if trial.verdict.is_within(left) else inf

        keys = [key for key, value in found.changes.items() if value != self.given.get(key)]
        found = self.attempt(trimmed(self.state, found.changes, keys, price_of, self.given))
        if found.price < self.bound and (self.best is None or found.rank < self.best.rank):
            self.best = found
            if found.verdict.is_sound:
                self.bound = found.price

    def is_too_dear(self, price: float) -> bool:
        return price - self.first.price + self.first.verdict.charges > _OVERSHOOT * (
            self.bound - self.first.price
        )

    def all_remedies(self, now: Attempt) -> Iterator[Remedy]:
        yield from remedies.taps(self.judge, self.tree, now.changes)
        yield from remedies.phase_changes(self.state, self.tree)
        yield from remedies.service_cables(self.state, self.tree, now.verdict)
        if not self.is_too_dear(now.price - now.verdict.charges + self.state.job_price):
            yield from self.cables.remedies(now.changes, now.verdict)
        for unit in remedies.larger_units(self.state, self.tree, now.changes):
            yield remedies.fixed({(UNIT, self.tree.root): unit})

    def step_by_step(self, now: Attempt) -> None:
        """Take whatever gains most for its price. Beside that, try to finish with any one remedy."""
        promising: list[Remedy] = []
        while not now.verdict.is_sound:
            gains = self._gains(now, promising) or self._gains(now, list(self.all_remedies(now)))
            if not gains:
                break
            if finishing := [trial for _, trial in gains if trial.verdict.is_sound]:
                self.offer(min(finishing, key=lambda trial: trial.price))
            if not (
                gains := [
                    gain for gain in gains if not gain[1].verdict.is_sound and not self._is_beaten(gain[1])
                ]
            ):
                return
            now, promising = gains[0][1], [remedy for remedy, _ in gains[1 : _TRIED_AGAIN + 1]]
        self.offer(now)

    def _is_beaten(self, trial: Attempt) -> bool:
        return self.is_too_dear(trial.price - trial.verdict.charges)

    def _gains(self, now: Attempt, tried: list[Remedy]) -> list[tuple[Remedy, Attempt]]:
        """Those that help, the best for its price first."""
        found = []
        rephased = sum(key[0] == PHASES and key[1] in self.tree.load_of_customer for key in now.changes)
        for remedy in tried:
            more = remedy(now.changes)
            if not more or (rephased >= _FEW_PHASE_CHANGES and next(iter(more))[0] == PHASES):
                continue
            changes = now.changes | more
            if not self.is_too_dear(price := self.state.price(changes)) and self.state.is_allowed(price):
                trial = self.attempt(changes, price)
                if (
                    gain := now.verdict.excess - trial.verdict.excess
                ) > _LEAST_GAIN or trial.verdict.is_sound:
                    found.append((gain / max(trial.price - now.price, self.state.job_price), remedy, trial))
        return [(remedy, trial) for _, remedy, trial in sorted(found, key=lambda item: -item[0])]

    def with_enough_transformer(self) -> Attempt | None:
        for unit in remedies.larger_units(self.state, self.tree, self.given):
            trial = self.attempt(self.given | {(UNIT, self.tree.root): unit})
            if trial.verdict.overload <= 0:
                return trial if trial.price < self.bound else None
        return None

    def with_the_largest(self) -> Attempt:
        """For a circuit so far gone that no one step shows a gain."""
        changes = self.given | self.cables.largest(self.given)
        units = remedies.larger_units(self.state, self.tree, changes)
        if units:
            changes[UNIT, self.tree.root] = max(units, key=lambda unit: self.state.grid.units["kva"][unit])
        return self.attempt(changes)


def reinforced(judge: Judge, tree: Tree, given: Changes, allowed: Breaches, bound: float) -> Attempt | None:
    """`given` and more, for a price under `bound`. Of its breaches, only those `allowed` may be left."""
    search = _Search(judge, tree, given, allowed, bound)
    first = search.first
    if first.verdict.is_sound:
        return first
    if first.verdict.overload > 0 and (larger := search.with_enough_transformer()):
        search.step_by_step(larger)
    if first.verdict.overload <= _HOPELESS_OVERLOAD or not isfinite(search.bound):
        search.step_by_step(first)
    if not isfinite(search.bound):
        search.step_by_step(search.with_the_largest())
    return search.best


def trimmed(
    state: State, changes: Changes, keys: list[Key], price_of: Callable[[Changes], float], given: Changes
) -> Changes:
    """With each of `keys` left out or made cheaper, wherever `price_of` finds that the rest will still do."""
    price, settled, own = price_of(changes), False, set(keys)
    while not settled:
        settled = True
        waiting = sorted(keys, key=lambda key: state.item_price(*key, state.value(changes, key)))
        while waiting:
            key = waiting.pop()
            for value in _cheaper(state, changes, key, given.get(key, state.first(key))):
                if (lower := price_of(trial := changes | {key: value})) < price - _LEAST_GAIN:
                    changes, price, settled = trial, lower, False
                    # A line may have been held up only by the next, which it must not be smaller than.
                    beside = (
                        (link for end in state.ends(key[1]) for link in state.links(end))
                        if key[0] == WIRE
                        else ()
                    )
                    waiting += [*sorted(own & {(WIRE, section) for section, _ in beside} - {key}), key]
                    break
    return {key: value for key, value in changes.items() if value != state.value({}, key)}


def _cheaper(state: State, changes: Changes, key: Key, plain: int) -> list[int]:
    """Values to try in place of its own. `plain` is that without the job. None changes a circuit's shape."""
    (kind, row), present = key, state.value(changes, key)
    if present == plain or kind == PRIMARY or (kind in (WIRE, UNIT) and present < 0):
        return []
    if kind == WIRE:  # the next cheaper with each set of phases
        own, phases = state.item_price(kind, row, present), state.grid.wires["phases"]
        offers = [wire for wire in state.wires_on_offer(changes) if state.item_price(kind, row, wire) < own]
        return [plain] * (plain >= 0) + list({phases[wire]: wire for wire in offers}.values())
    if kind == UNIT:
        offers = remedies.units_at_hand(state, changes, row, present)
        return [plain] * (plain >= 0) + offers[: offers.index(present) if present in offers else 0]
    return [plain]
