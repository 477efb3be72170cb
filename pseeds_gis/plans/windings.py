"""Windings that are overloaded where only a transformer's total is limited."""

from collections.abc import Iterator

import numpy as np

from pseeds_gis.findings import Finding
from pseeds_gis.plans.outcome import Outcome

#: A search may load a balanced unit right up to its limit.
_SLACK_PCT = 0.05


def winding_findings(outcome: Outcome) -> Iterator[Finding]:
    """A unit whose total is over the limit has an error already."""
    network, result = outcome.settings.network, outcome.evaluation
    if network.max_winding_pct is not None:
        return
    over = result.winding_pct > network.max_loading_pct + _SLACK_PCT
    over[[v.index for v in result.violations if v.kind == "transformer_overload"]] = False
    for node in np.flatnonzero(over).tolist():
        message = (
            f"Its worst winding is loaded to {result.winding_pct[node]:.1f}%, though the whole unit is at "
            f"{result.unit_load_pct[node]:.1f}%. Balance the phases, or set network.max_winding_pct=100."
        )
        place = outcome.node_points[node]
        yield Finding(
            "warning", "winding_over_rating", message, "transformers", outcome.unit_ids[node], place
        )
