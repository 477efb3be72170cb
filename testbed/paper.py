"""The paper's cases, and its three published choices of transformers, wired under the reference assumptions.

The figures were computed with OpenDSS. Nodes and conductor types are numbered from 1, as in the paper.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pseeds_gis.job import prepare
from pseeds_gis.planning.problem.build import build_problem
from solver import Evaluation, Options, Problem, evaluate, solve
from testbed.candidates import build_graph
from testbed.problems import SAMPLES, make_design

#: Each case's project, and its best known cost. Where none is given, it is the best of this run.
CASES = {
    "Case 1": ("paper_case1/project.toml", 129_403.96),
    "Case 2, greenfield": ("paper_case2/greenfield.toml", 86_883.67),
    "Case 2, existing": ("paper_case2/project.toml", np.inf),
}
#: The paper's answer to case 2, in kVA by node. The 30 kVA unit comes from node 16.
PUBLISHED_CHOICE = {"1": 75, "15": 75, "32": 45, "39": 30}


class Reference(NamedTuple):
    case: int
    transformers_kva: dict
    sections: str  #: from-to:conductor type
    terms: dict
    total: float
    peak_line_loss_kw: float
    max_drop_pct: float


REFERENCES = {
    "case 1, tabu": Reference(
        1,
        {2: 45, 8: 30, 11: 45, 16: 75, 30: 45, 33: 45, 37: 45, 45: 30, 48: 45, 51: 45},
        "1-2:1 2-3:1 2-4:4 2-5:1 3-41:1 4-19:4 5-6:1 7-8:1 8-9:1 10-11:1 11-12:4 12-13:1 14-15:1 15-16:4 "
        "16-17:4 17-18:4 18-28:4 18-39:1 19-20:2 20-21:1 21-22:1 23-24:2 23-25:1 26-27:1 27-28:4 29-30:1 "
        "31-32:1 32-33:1 33-24:2 33-34:1 35-36:1 36-37:4 37-38:1 38-40:1 40-54:1 42-43:1 42-44:1 44-45:1 "
        "45-46:1 47-48:1 48-49:1 50-51:1 51-52:1 52-53:1 ",
        {
            "lines": 21696.17,
            "transformers": 42860.0,
            "line_losses": 14017.29,
            "transformer_no_load_losses": 21419.04,
            "transformer_load_losses": 30580.39,
        },
        130572.89,
        2.3289,
        2.896,
    ),
    "case 1, genetic": Reference(
        1,
        {2: 45, 11: 75, 27: 45, 30: 75, 37: 112.5, 45: 75, 51: 45},
        "1-2:1 2-3:1 2-4:4 2-5:2 4-19:4 5-6:1 5-7:1 8-9:1 9-10:4 10-11:4 11-12:4 12-13:4 13-14:1 15-16:1 "
        "16-17:2 17-18:2 18-39:2 19-20:2 20-21:1 21-22:1 23-25:1 25-26:2 26-27:4 27-28:1 29-30:1 30-31:2 "
        "31-32:1 32-33:1 33-24:1 34-35:1 35-36:4 36-37:4 37-38:4 38-39:4 38-40:1 40-54:1 41-42:1 42-43:1 "
        "42-44:2 44-45:4 45-46:4 46-47:4 47-48:1 49-50:1 50-51:4 51-52:1 52-53:1 ",
        {
            "lines": 27508.34,
            "transformers": 36355.0,
            "line_losses": 18575.51,
            "transformer_no_load_losses": 20285.44,
            "transformer_load_losses": 27343.57,
        },
        130067.86,
        3.0836,
        3.921,
    ),
    "case 2, tabu": Reference(
        2,
        {1: 75, 15: 75, 32: 45, 39: 30},
        "1-2:4 1-3:4 2-4:4 3-6:1 3-5:4 4-8:4 5-9:4 6-18:1 7-10:1 8-12:1 8-11:1 8-13:4 9-14:2 10-15:1 "
        "12-16:1 13-17:2 14-19:1 15-21:1 15-23:1 15-22:4 19-25:1 20-26:1 21-52:1 22-28:4 24-52:1 26-28:2 "
        "27-32:1 29-42:1 29-47:1 30-31:1 31-33:1 32-33:4 32-34:1 34-35:1 34-36:1 37-38:1 38-40:1 38-23:1 "
        "39-47:4 40-41:1 42-43:1 43-44:1 44-46:1 45-50:1 47-48:1 48-49:1 48-50:1 49-51:1 ",
        {
            "lines": 25648.35,
            "transformers": 18735.0,
            "line_losses": 16967.43,
            "transformer_no_load_losses": 11765.14,
            "transformer_load_losses": 15507.14,
        },
        88623.06,
        2.4082,
        4.3716,
    ),
}


def load_case(name: str) -> tuple[Problem, list[str]]:
    """The problem that the case's project gives, and the paper's number of each node."""
    job = prepare("plan", SAMPLES / CASES[name][0], {}, {})
    layers = job.read()
    graph = build_graph(layers, job.settings)
    return build_problem(graph, layers.catalogue, job.settings), graph.nodes["node_id"].tolist()


def price_published_choice(problem: Problem, node_ids: list[str], seeds: int) -> Evaluation:
    """The paper's transformers for case 2, with the best lines, phases and primary that `tabu` finds."""
    units = np.full(len(node_ids), -1)
    for node, kva in PUBLISHED_CHOICE.items():
        units[node_ids.index(node)] = problem.transformers.kva.tolist().index(kva)
    # Locked units that stand already differ from these by a constant price, so the same wiring is best.
    held = replace(problem, nodes=replace(problem.nodes, existing=units, site=units >= 0, locked=units >= 0))
    designs = [solve(held, Options(seed=seed, workers=1)).design for seed in range(seeds)]
    return min((evaluate(problem, design) for design in designs), key=lambda e: (not e.feasible, e.total))


def reference_design(problem, node_ids, reference):
    names = np.array(node_ids)
    ends = zip(names[problem.sections.from_node], names[problem.sections.to_node], strict=True)
    rows = {frozenset(pair): row for row, pair in enumerate(ends)}
    lines = (entry.split(":") for entry in reference.sections.split())
    sizes = problem.transformers.kva.tolist()
    return make_design(
        problem,
        {rows[frozenset(name.split("-"))]: int(kind) - 1 for name, kind in lines},
        {node_ids.index(str(node)): sizes.index(kva) for node, kva in reference.transformers_kva.items()},
    )
