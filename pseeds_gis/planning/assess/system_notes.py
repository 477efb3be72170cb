"""What a planner should know about a design's windings and supplies, beside its broken limits."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import plan as say
from pseeds_gis.schema.tables import records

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
        said = say.WINDING_OVER_RATING(
            winding_pct=result.winding_pct[node], load_pct=result.unit_load_pct[node]
        )
        yield said.at("transformers", outcome.unit_ids[node], outcome.node_points[node])


def _not_on_sale(outcome: Outcome, units: pd.DataFrame) -> Iterator[Finding]:
    """No other system can take the place of a split-phase unit."""
    overloads = ("transformer_overload", "winding_overload")
    names = [outcome.unit_ids[v.index] for v in outcome.evaluation.violations if v.kind in overloads]
    count = (units["trafo_id"].isin(names) & (units["system"] == "split")).sum()
    if count and "split" not in set(outcome.catalogue.transformers["system"]):
        yield say.SYSTEM_NOT_ON_SALE(count=count).at()


def _two_phases_of_wye(outcome: Outcome, units: pd.DataFrame, customers: pd.DataFrame) -> Iterator[Finding]:
    """Where split phase is the rule, a new customer with two phases expects them to be opposed."""
    if outcome.settings.network.systems[0] != "split":
        return
    new = customers[(customers["old_phases"] == "") & (customers["phases"].map(len) == 2)]
    fed = new["trafo_id"].value_counts()
    for unit in records(units[(units["system"] == "3ph") & units["trafo_id"].isin(fed.index)]):
        volts, split_volts = unit.volts_ln * 3**0.5, 2 * unit.volts_ln
        said = say.TWO_PHASES_OF_WYE(count=fed[unit.trafo_id], volts=volts, split_volts=split_volts)
        yield said.at("transformers", unit.trafo_id, unit.geometry)
