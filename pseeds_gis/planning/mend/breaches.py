"""Where the broken limits of an outcome are: in which circuits, and which customers they affect."""

import numpy as np

from pseeds_gis.network.arrays import Bools, Ints, mask_of, pick
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.rules import LIMITS


def breach_nodes(outcome: Outcome) -> Ints:
    """For each violation, the node at and beyond which it is felt, or -1 for one of the whole plan."""
    result, ends, nodes = outcome.evaluation, outcome.network.ends, []
    for breach in result.violations:
        layer, row = LIMITS[breach.kind].layer, breach.index
        if not layer or row < 0 or breach.kind == "stock":
            nodes.append(-1)
        elif layer == "customers":
            nodes.append(outcome.customer_nodes[row])
        elif layer in ("lv_lines", "mv_lines"):
            nodes.append(ends[row, int(result.feeder[ends[row, 0]] != row)])
        else:
            nodes.append(row)
    return np.array(nodes, dtype=np.int64)


def broken_circuits(outcome: Outcome) -> list[int]:
    """By the nodes of their transformers."""
    return sorted(set(pick(outcome.evaluation.root, breach_nodes(outcome), -1).tolist()) - {-1})


def affected_customers(outcome: Outcome) -> Bools:
    """Those whose supply passes through a broken limit, or who have one of their own."""
    result, nodes = outcome.evaluation, breach_nodes(outcome)
    own = np.array([LIMITS[breach.kind].layer == "customers" for breach in result.violations], dtype=bool)
    felt = mask_of(nodes[~own & (nodes >= 0)], len(result.root))
    while (further := pick(felt, result.parent, False) & ~felt).any():
        felt |= further
    rows = [breach.index for breach, is_own in zip(result.violations, own, strict=True) if is_own]
    affected: Bools = pick(felt, outcome.customer_nodes, False) | mask_of(rows, len(result.served))
    return affected & result.served


def not_in(outcome: Outcome, other: Outcome) -> Bools:
    """For each violation, whether the other outcome is free of it. The two have the same rows."""
    known = {(breach.kind, breach.index) for breach in other.evaluation.violations}
    return np.array([(b.kind, b.index) not in known for b in outcome.evaluation.violations], dtype=bool)
