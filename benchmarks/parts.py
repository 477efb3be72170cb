"""What each part of the search is worth: the cost without it, over many seeds."""

from contextlib import ExitStack
from math import inf
from unittest.mock import patch

import numpy as np

from benchmarks.cases import planned
from benchmarks.figures import Figures, on_all_cores, part, sized, table
from pseeds_gis.planning import search
from pseeds_gis.planning.refine.finer import passes, polish
from solver.params import PARAMS
from solver.search.town import rounds
from solver.spotting import anneal

_CASES = (("Township", "iec-400"), ("Butiama", "overhead-400"))
_SEEDS, _EFFORT = sized(10, 2), 0.5


def _tuned(**values):
    return patch.object(rounds, "PARAMS", PARAMS._replace(**values))


#: What switches each part off.
_WITHOUT = {
    "The tabu walk": _tuned(first_walk_share=0, last_walk_share=0, founder_walk_share=0, child_walk_share=0),
    "Its tabu memory": _tuned(tenure=0),
    "Breeding": _tuned(breeding_share=0),
    "Foresight in the first search's prices": patch.object(search, "with_foresight", lambda given, *_: given),
    "Rebuilding the primary too": _tuned(primary_share=0),
    "Screening moves by an estimate": _tuned(screen_margin=inf),
    "All the passes": patch.object(passes.Passes, "of", lambda _, options: passes.Passes(options, 0, 0.0)),
    "Spotting poles": patch.object(polish, "spotted", lambda *_: None),
    "Its steps uphill": patch.object(anneal, "COOLING", anneal.COOLING._replace(heat=(1e-9, 1e-9))),
    "Sliding poles": patch.object(passes, "refined", lambda outcome, *_: outcome),
}


def _cost(run: tuple[str, str, str | None, int]) -> float:
    place, preset, lacking, seed = run
    with ExitStack() as stack:
        if lacking:
            stack.enter_context(_WITHOUT[lacking])
        settings = {"preset": preset, "search.seed": seed, "search.effort": _EFFORT, "search.workers": 1}
        return planned(place, settings)["cost"]["total"]


@part("parts", quick=False)
def parts() -> Figures:
    """Each figure is a difference of means, with two standard errors."""
    runs = [(*case, name, seed) for name in (None, *_WITHOUT) for case in _CASES for seed in range(_SEEDS)]
    whole, *others = np.array(list(on_all_cores(_cost, runs))).reshape(-1, len(_CASES), _SEEDS)

    def cell(without: np.ndarray, own: np.ndarray) -> str:
        error = np.sqrt((without.var(ddof=1) + own.var(ddof=1)) / _SEEDS)
        return f"{without.mean() / own.mean() - 1:+.2%} ± {2 * error / own.mean():.2%}"

    rows = ([name, *map(cell, costs, whole)] for name, costs in zip(_WITHOUT, others, strict=True))
    return {"parts": table(["Dearer without", *(f"{place}, `{preset}`" for place, preset in _CASES)], rows)}
