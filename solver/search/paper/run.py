"""What the two methods share: the configurations that they start from, the clock and the record."""

import time
from dataclasses import dataclass, field

import numpy as np

from solver.design import Design
from solver.problem import Floats, Ints, Problem
from solver.search.options import Options, Progress
from solver.search.paper.construction import build, restore
from solver.search.paper.space import Space, genes_of

#: The reduced neighbourhood has a neighbour for each load node, within these bounds.
_NEIGHBOURS = 60, 400
#: The construction prices each section up to this share dearer, so that no two are alike.
_NOISE = 0.3
#: The share of a transformer's rating that the first constructions plan to use.
_PLANNED_LOADING = 0.85
_REPORT_S = 0.1


class OutOfTime(Exception):
    """The time limit has come."""


@dataclass(frozen=True)
class Configuration:
    """A vector of genes with its values."""

    genes: Ints
    cost: float
    unfitness: float  #: the penalties of equation 12
    fitness: float  #: equation 12


@dataclass
class Run:
    """One search of one problem."""

    problem: Problem
    options: Options
    space: Space
    started: float
    rng: np.random.Generator
    history: list[tuple[float, float]] = field(default_factory=list)
    done: float = 0.0  #: by the method's own stopping rule
    _reported: float = 0.0
    _sites: int = 1

    def __post_init__(self) -> None:
        self.space.status["neighbours"] = np.clip(self.space.places["terminal"].sum(), *_NEIGHBOURS)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def tick(self) -> None:
        """Record a new best, report progress, and raise OutOfTime at the limit."""
        status, seconds, limit_s = self.space.status, self.seconds, self.options.time_limit_s
        if status["best_penalty"] == 0 and (
            not self.history or status["best_cost"] < self.history[-1][1] - 0.01
        ):
            self.history.append((seconds, float(status["best_cost"])))
        if self.options.progress and seconds >= self._reported:
            self._reported = seconds + _REPORT_S
            done = self.done if limit_s is None else min(seconds / limit_s, 1.0)
            self.options.progress(Progress("searching", done, float(status["best_cost"])))
        if limit_s is not None and seconds >= limit_s:
            raise OutOfTime

    def current(self) -> Configuration:
        """Where the search is now."""
        status = self.space.status
        cost, fitness = float(status["investment"] + status["losses"]), float(status["fitness"])
        unfitness = round(fitness - cost * float(status["annuity"]), 6)
        return Configuration(self.space.genes.copy(), cost, unfitness, fitness)

    def go_to(self, configuration: Configuration) -> None:
        self.space.proposal[:] = configuration.genes
        restore(self.space)

    def repair(self, genes: Ints) -> Configuration:
        """Go to the valid configuration nearest to any vector."""
        adopt(self.space, genes)
        self.tick()
        return self.current()

    def first_configurations(self) -> list[Configuration]:
        """The given start, and a construction for each size of transformer, which sets how many there are."""
        start: Design | None = self.options.start
        found = [] if start is None else [self.repair(genes_of(start))]
        types, demand_kva = self.problem.transformers, self.problem.customers.kva[self.space.drop >= 0].sum()
        usable_kva = types.kva[types.for_sale | (types.stock > 0)] * self.problem.electrical.max_loading
        counts = {1, *np.ceil(demand_kva / (_PLANNED_LOADING * usable_kva)).astype(int).tolist()}
        found += [self._construct(max(count, 1), 0.0, 1.0) for count in sorted(counts)]
        best = min(found, key=lambda configuration: configuration.fitness)
        self._sites = int((self.units_of(best.genes) >= 0).sum())
        return found

    def construct(self, frequency: Floats | float = 0.0) -> Configuration:
        """Go to a new configuration that shuns genes by the `frequency` of their use so far."""
        count = max(round(self._sites * self.rng.uniform(0.7, 1.3) + self.rng.uniform(-0.5, 0.5)), 1)
        return self._construct(count, frequency, 0.8)

    def units_of(self, vector: np.ndarray) -> np.ndarray:
        """The part of a vector that is about transformers."""
        first = 2 * len(self.space.sections)
        return vector[first : first + len(self.space.nodes)]

    def _construct(self, count: int, frequency: Floats | float, kept_share: float) -> Configuration:
        space, lines = self.space, len(self.space.sections)
        used = np.broadcast_to(frequency, len(space.genes))
        space.proposal[:] = np.repeat(
            [-1, 0], [len(space.genes) - len(space.customers), len(space.customers)]
        )
        kept = self.rng.random(len(space.nodes)) < kept_share
        self.units_of(space.proposal)[:] = np.where(kept, space.nodes["existing"], -1)
        space.weight[:] = space.lv_price * (1 + _NOISE * (self.rng.random(lines) + used[:lines]))
        space.places["appeal"] = 1.1 - self.units_of(used)
        space.status["depth_weight"], space.status["sites_wanted"] = self.rng.uniform(0.1, 0.7), count
        build(space)
        self.tick()
        return self.current()


def adopt(space: Space, genes: Ints) -> None:
    """Make a vector radial and complete with few changes, size it and give it a primary."""
    space.proposal[:] = genes
    space.weight[:] = space.lv_price * np.where(genes[: len(space.sections)] >= 0, 1e-9, 1.0)
    space.status["depth_weight"], space.status["sites_wanted"] = 0.5, 0
    build(space)
