"""What a planner should know about a design's windings and supplies, beside its broken limits."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import objects
from pseeds_gis.network.match import SAME_PLACE_M
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import plan as say
from pseeds_gis.schema.messages import search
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


def lateral_findings(tables: Mapping[str, gpd.GeoDataFrame]) -> Iterator[Finding]:
    """The search takes every pole of a standing primary for a supply of all three phases."""
    mv, units = tables["mv_lines"], tables["transformers"]
    units = units[~units["action"].isin(["keep", "remove"])]
    standing, new = mv[mv["action"] == "keep"], mv[mv["action"] == "new"]
    if standing["phases"].isin(["", "ABC"]).all():
        return
    tips = [shapely.get_point(objects(new.geometry.values), end) for end in (0, -1)]
    places = np.concatenate([objects(units.geometry.values), *tips])
    wanted = phase_masks(pd.concat([units["mv_phases"], new["phases"], new["phases"]]))
    work, line = shapely.STRtree(objects(standing.geometry.values)).query(places, "dwithin", SAME_PLACE_M)
    strung = np.zeros(len(places), dtype=np.int64)
    np.bitwise_or.at(strung, work, phase_masks(standing["phases"].replace("", "ABC"))[line])
    names = [("transformers", name) for name in units["trafo_id"]]
    names += [("mv_lines", name) for name in new["line_id"]] * 2
    for row in np.flatnonzero((strung > 0) & (wanted & ~strung > 0)).tolist():
        said = search.PRIMARY_LACKS_PHASE(wanted=PHASE_NAMES[wanted[row]], strung=PHASE_NAMES[strung[row]])
        yield said.at(*names[row], places[row])
