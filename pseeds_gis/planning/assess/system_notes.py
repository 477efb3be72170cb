"""What a planner should know about a design's windings and supplies, beside its broken limits."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import records

#: These follow from a design, so a later run of a stored plan makes its own.
SYSTEM_CODES = ("winding_over_rating", "two_phases_of_wye", "system_not_on_sale")
#: A search may load a balanced unit right up to its limit.
_SLACK_PCT = 0.05


def system_findings(outcome: Outcome, tables: Mapping[str, pd.DataFrame]) -> list[Finding]:
    return [
        *_hot_windings(outcome),
        *_not_on_sale(outcome, tables["transformers"]),
        *_two_phases_of_wye(outcome, tables["transformers"], tables["customers"]),
    ]


def _hot_windings(outcome: Outcome) -> Iterator[Finding]:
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


def _not_on_sale(outcome: Outcome, units: pd.DataFrame) -> Iterator[Finding]:
    """No other system can take the place of a split-phase unit."""
    overloads = ("transformer_overload", "winding_overload")
    names = [outcome.unit_ids[v.index] for v in outcome.evaluation.violations if v.kind in overloads]
    count = (units["trafo_id"].isin(names) & (units["system"] == "split")).sum()
    if count and "split" not in set(outcome.catalogue.transformers["system"]):
        message = (
            f"{count:,} split-phase transformer(s) are overloaded, and the catalogue has none to put in "
            "their place. Add some to it, or use the preset overhead-240."
        )
        yield Finding("warning", "system_not_on_sale", message)


def _two_phases_of_wye(outcome: Outcome, units: pd.DataFrame, customers: pd.DataFrame) -> Iterator[Finding]:
    """Where split phase is the rule, a new customer with two phases expects them to be opposed."""
    if outcome.settings.network.systems[0] != "split":
        return
    new = customers[(customers["old_phases"] == "") & (customers["phases"].map(len) == 2)]
    fed = new["trafo_id"].value_counts()
    for unit in records(units[(units["system"] == "3ph") & units["trafo_id"].isin(fed.index)]):
        message = (
            f"It is three-phase, so its {fed[unit.trafo_id]:,} new two-phase customer(s) get "
            f"{unit.volts_ln * 3**0.5:.0f} V between their phases, and not {2 * unit.volts_ln:.0f} V."
        )
        yield Finding("info", "two_phases_of_wye", message, "transformers", unit.trafo_id, unit.geometry)
