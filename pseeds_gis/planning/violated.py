"""The circuit in which each limit is broken."""

import numpy as np

from pseeds_gis.network.arrays import Ints
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.rules import LIMITS


def violated_circuits(outcome: Outcome) -> Ints:
    """For each violation that has a place, the node of its circuit's transformer, or -1."""
    sections, root = outcome.problem.sections, outcome.evaluation.root
    nodes = {
        "lv_lines": sections.from_node,
        "customers": outcome.customer_nodes,
        "": np.empty(0, dtype=np.int64),
    }
    found = []
    for violation in outcome.evaluation.violations:
        layer = LIMITS[violation.kind].layer
        if violation.index >= 0 and violation.kind != "stock":
            found.append(int(root[nodes[layer][violation.index] if layer in nodes else violation.index]))
    return np.array(found, dtype=np.int64)
