"""Which transformer feeds each customer today."""

import numpy as np

from pseeds_gis.graph.arrays import components
from pseeds_gis.graph.candidate import CandidateGraph
from solver.problem import Ints


def feeders(graph: CandidateGraph) -> Ints:
    """Per customer, the row of the existing unit whose circuit it is connected to, or -1."""
    found = np.full(len(graph.customers), -1, dtype=np.int64)
    if graph.transformers.empty:
        return found
    circuit = components(
        len(graph.nodes), graph.spans.loc[graph.spans["live"], ["from_idx", "to_idx"]].to_numpy()
    )
    unit = np.full(len(graph.nodes), -1)
    unit[circuit[graph.transformers["node"]]] = np.arange(len(graph.transformers))
    drops = graph.drops[graph.drops["existing"]]
    found[drops["customer"]] = unit[circuit[drops["node"]]]
    return found
