"""How much more voltage each part of a circuit may lose. It only steers moves: the evaluation judges them."""

import numpy as np

from pseeds_gis.network.arrays import Floats, pick
from pseeds_gis.planning.outcome import Outcome
from solver.graphs import ancestors

#: Share of the headroom that one move may use, since several on one path add up.
SHARE = 0.25


def customer_headroom_pct(outcome: Outcome) -> Floats:
    result = outcome.evaluation
    drop_pct = np.fmax(result.drop_pct, result.risk_drop_pct)
    return np.nan_to_num(outcome.settings.network.max_drop_pct - drop_pct, nan=np.inf)


def node_headroom_pct(outcome: Outcome) -> Floats:
    """Per node, what one move may take from the worst customer at it or beyond."""
    headroom_pct, at = np.full(len(outcome.network.nodes) + 1, np.inf), outcome.customer_nodes
    np.minimum.at(headroom_pct, at, customer_headroom_pct(outcome))
    for above in ancestors(outcome.evaluation.parent):
        np.minimum.at(headroom_pct, above, headroom_pct[:-1].copy())
    return np.asarray(SHARE * np.maximum(headroom_pct[:-1], 0.0) + 1e-9)


def fall_pct_m(outcome: Outcome) -> Floats:
    """Per span, the voltage that a metre of it loses on its worst phase."""
    result, length_m = outcome.evaluation, outcome.network.spans["length_m"].to_numpy()
    fed, fall_pct = np.flatnonzero(result.feeder >= 0), np.zeros(len(length_m))
    steps = result.v_pu[pick(result.parent, fed, -1)] - result.v_pu[fed]
    fall_pct[result.feeder[fed]] = 100 * np.nan_to_num(np.fmax.reduce(steps, axis=1))
    return np.asarray(np.maximum(fall_pct, 0.0) / np.maximum(length_m, 1.0))
