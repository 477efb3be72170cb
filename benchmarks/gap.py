"""How far the search is from the optimum, on small pieces of real streets."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import geopandas as gpd
import numpy as np

import solver
from benchmarks.cases import CASES, job_of, print_table
from benchmarks.linear import LinearModel
from pseeds_gis.planning.plan import plan
from pseeds_gis.planning.problem.build import build_problem
from pseeds_gis.read.layers import Layers
from pseeds_gis.study.inputs import study_of_layers
from testbed.candidates import build_graph

_PLACES, _PIECES_EACH = ("Township", "Duitama neighbourhood"), 10
_STREET_REACH_M, _SECONDS = 40, 60


def piece(place: str, number: int) -> Layers:
    """The 30 to 60 customers nearest to a random one, with the streets around them."""
    layers, rng = job_of(place).read(), np.random.default_rng([list(CASES).index(place), number])
    houses = layers.customers
    middle = houses.geometry.iat[rng.integers(len(houses))].centroid
    houses = houses.take(np.sort(np.argsort(houses.distance(middle).to_numpy())[: rng.integers(30, 61)]))
    streets = gpd.clip(layers.streets, houses.union_all().convex_hull.buffer(_STREET_REACH_M), True)
    streets = streets.sort_index().explode(ignore_index=True)
    return replace(layers, customers=houses.reset_index(drop=True), streets=streets)


def _measure(which: tuple[str, int]) -> tuple[list[object], tuple[float, ...]]:
    layers, settings = piece(*which), job_of(which[0], {"search.workers": 1}).settings
    graph = build_graph(layers, settings)
    problem = build_problem(graph, layers.catalogue, settings)
    found, model = solver.solve(problem, solver.Options(workers=1)), LinearModel(problem)
    assert found.evaluation.feasible and found.evaluation.served.all()
    answer, ours = model.solve(_SECONDS), model.price(found.design, found.evaluation)
    finer = plan(study_of_layers(layers, settings)).data.summary["cost"]["total"]
    gaps = [cost / answer.bound - 1 for cost in (ours, found.evaluation.total, finer)]
    cells = [f"{which[0]} {which[1]}", len(problem.customers.kva), len(problem.sections.length_m)]
    cells += [f"{answer.bound:,.0f}", "yes" if answer.proven else "no", *(f"{gap:.2%}" for gap in gaps)]
    return cells, (answer.proven, *gaps)


def run() -> None:
    """The search's design is priced by the linear model, and then by the exact flow, which has unbalance."""
    pieces, figures = [(place, number) for place in _PLACES for number in range(_PIECES_EACH)], []

    def rows(pool: ProcessPoolExecutor):
        for cells, numbers in pool.map(_measure, pieces):
            figures.append(numbers)
            yield cells
        proven, *gaps = np.transpose(figures)
        yield ["Mean", "", "", "", f"{proven.sum():.0f} of {len(proven)}", *(f"{g.mean():.2%}" for g in gaps)]
        yield ["Worst", "", "", "", "", *(f"{gap.max():.2%}" for gap in gaps)]

    head = ["Piece", "Customers", "Sections", "Bound, US$", "Optimum proven", "Gap", "At the exact price"]
    with ProcessPoolExecutor() as pool:
        print_table([*head, "With finer poles"], rows(pool))
