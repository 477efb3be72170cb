"""How a search is run, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from solver.design import Design, Evaluation

Method = Literal["tabu", "paper-tabu", "chu-beasley"]


@dataclass(frozen=True)
class Progress:
    """A report from a running search."""

    stage: Literal["compiling", "searching", "finishing"]
    done: float  #: from 0 to 1
    cost: float | None = None  #: the search's estimate of its best plan


@dataclass(frozen=True, kw_only=True)
class Options:
    """Without `time_limit_s` a search stops on counted work, so a seed gives one plan on any machine size."""

    method: Method = "tabu"
    seed: int = 0
    effort: float = 1.0  #: multiplies the work of `tabu`
    time_limit_s: float | None = None  #: search for this long instead of counting work
    workers: int | None = None  #: threads; None for every core
    scheduler: str | None = None  #: address of a Dask scheduler to run districts on
    checkpoint: Path | None = None  #: written as the search goes, and resumed if it is of this same run
    start: Design | None = (
        None  #: may be partial or infeasible; a feasible, complete one is never beaten by worse
    )
    progress: Callable[[Progress], None] | None = None
    polish: bool = False  #: keep the transformers of `start`, and only settle its poles, spans and drops


@dataclass(frozen=True)
class Result:
    """The best design found: the cheapest feasible one, or else the one that breaks the limits least."""

    design: Design
    evaluation: Evaluation
    seconds: float  #: of search, without compilation
    history: tuple[tuple[float, float], ...]  #: (seconds, exact cost of the best feasible design so far)
    interrupted: bool = False  #: Ctrl-C ended the search early
