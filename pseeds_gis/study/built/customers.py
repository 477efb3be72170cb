"""The input's customers among those of the plan that was built."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import Point

from pseeds_gis.network.arrays import bools, objects
from pseeds_gis.network.assets import DECISIONS, KVA, LEFT_OUT
from pseeds_gis.network.ids import unique_ids
from pseeds_gis.network.match import pair_up
from pseeds_gis.network.network import Network
from pseeds_gis.network.phases import BITS, phase_masks
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import study as say
from pseeds_gis.schema.tables import appended
from pseeds_gis.study.edits.draft import EDITED

#: A customer with the same id that is this near has been surveyed again. Further off, the id is used twice.
_SURVEYED_AGAIN_M = 10.0
#: What a connection has, whatever the input now says.
_OF_THE_CONNECTION = ("phases", "phases_given", "count_given", "status", "node_id", "pole_id", "trafo_id")


@dataclass(frozen=True)
class Merged:
    network: Network  #: the plan's customers keep their rows, and new ones follow
    ids: dict[str, str]  #: the input's id to that in the graph
    findings: list[Finding]


def with_customers(base: Network, given: gpd.GeoDataFrame, deleted: gpd.GeoDataFrame) -> Merged:
    """Those of the plan take their demand from the input, unless the planner edited them.

    One to which the input gives no curve keeps its own, and with that its demand if it was measured.
    """
    old = base.customers
    given = given[~_were_deleted(given, deleted, old["cust_id"])].reset_index(drop=True)
    places = old.geometry.representative_point().values
    row = pair_up(
        given.geometry.values, places, (given["cust_id"], old["cust_id"]), moved_m=_SURVEYED_AGAIN_M
    )
    known, new = given[row >= 0].set_axis(row[row >= 0]), given[row < 0].assign(status="new")
    new_ids = _free_ids(objects(new["cust_id"]), old["cust_id"])
    ids = dict(
        zip([*known["cust_id"], *new["cust_id"]], [*old["cust_id"][known.index], *new_ids], strict=True)
    )

    known = known.assign(cust_id=objects(old["cust_id"])[known.index])
    known = known[objects(old["source"])[known.index] != EDITED]
    if base.curves:
        blank, curve = objects(known["curve"]) == "", objects(old["curve"])[known.index]
        known = known.assign(curve=np.where(blank, curve, known["curve"]))
        known = known[~(blank & base.curves.metered[base.curves.rows(curve)])]
    was = old.loc[known.index]
    connected = known.index.isin(base.drops["customer"])
    total, old_total = known[KVA].sum(axis=1), was[KVA].sum(axis=1)
    grown = (known["phases"].str.len() > was["phases"].str.len()) & ~np.isclose(total, old_total, rtol=0.01)
    stays = connected & ~grown.to_numpy()
    wired = (phase_masks(was["phases"])[:, None] & BITS) > 0
    weights = np.where((old_total > 0).to_numpy()[:, None], was[KVA], wired)
    known.loc[stays, KVA] = (weights / weights.sum(axis=1, keepdims=True) * total.to_numpy()[:, None])[stays]
    known.loc[stays, list(_OF_THE_CONNECTION)] = was.loc[stays, list(_OF_THE_CONNECTION)]
    known.loc[~stays, "status"] = "new"

    known = known.assign(
        **was[list(LEFT_OUT)], priority=known["priority"].mask(known["priority"] == 0, was["priority"])
    )
    new = new.assign(**LEFT_OUT)

    merged = pd.concat([old.drop(index=known.index), known]).sort_index()
    customers = appended(merged, new.assign(cust_id=new_ids)).drop(columns=list(DECISIONS["customers"]))
    drops = ~bools(base.drops["customer"].isin(known.index[connected & ~stays]))
    findings = _findings(new, new_ids, known[connected & ~stays])
    return Merged(replace(base, customers=customers).subset(drops=drops), ids, findings)


def _were_deleted(given: gpd.GeoDataFrame, deleted: gpd.GeoDataFrame, in_plan: pd.Series) -> np.ndarray:
    """A made-up id may since have gone to another customer, so the place must agree too."""
    deleted = deleted[~deleted["feature"].isin(in_plan)]
    places = deleted.geometry.centroid.values
    ids = (given["cust_id"], deleted["feature"])
    return np.asarray(pair_up(given.geometry.values, places, ids, moved_m=_SURVEYED_AGAIN_M) >= 0)


def _free_ids(wished: np.ndarray, taken: Collection[str]) -> np.ndarray:
    ids, clash = wished.copy(), pd.Index(wished).isin(taken)
    ids[clash] = unique_ids(wished[clash], [*taken, *wished])
    return ids


def _findings(new: gpd.GeoDataFrame, ids: np.ndarray, reconnected: gpd.GeoDataFrame) -> list[Finding]:
    def at(table: gpd.GeoDataFrame, row: int) -> Point:
        return table.geometry.iat[row].representative_point()

    renamed = np.flatnonzero(ids != objects(new["cust_id"]))
    findings = []
    if len(renamed):
        first = renamed[0]
        said = say.BUILT_ID_TAKEN(count=len(renamed), name=ids[first])
        findings.append(said.at("customers", ids[first], at(new, first)))
    return findings + [
        say.BUILT_RECONNECTED().at("customers", name, at(reconnected, row))
        for row, name in enumerate(reconnected["cust_id"])
    ]
