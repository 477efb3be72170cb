"""The layer of packages, and the package that each job belongs to."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Bools, Ints, bools, floats, ints, objects, pick, shapes_of
from pseeds_gis.network.rows import rows_of
from pseeds_gis.planning.assess.layers.assets import asset_layers
from pseeds_gis.planning.assess.layers.works import Tables, works
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table
from pseeds_gis.store.data import Json
from pseeds_gis.study.study import Study

#: By layer, the field that names a feature, and the one that names a node of it.
_PLACED_BY = {
    "nodes": ("node_id", "node_id"),
    "lv_lines": ("line_id", "from_node"),
    "mv_lines": ("line_id", "from_node"),
    "transformers": ("trafo_id", "node_id"),
    "fuses": ("fuse_id", "node_id"),
    "service_drops": ("drop_id", "node_id"),
    "customers": ("cust_id", "node_id"),
}


@dataclass(frozen=True)
class Listing:
    """A plan's packages. The network's nodes say which of them works where."""

    #: The layer's fields, and what each `saves` of the cost of jobs that it takes the place of.
    table: gpd.GeoDataFrame
    others: pd.DataFrame  #: the jobs that the plan had without them


def job_table(outcome: Outcome) -> gpd.GeoDataFrame:
    """The works of a finished outcome, each with the row of its `node`."""
    tables = asset_layers(outcome, make_table(plan_layers.MV_LINES, crs=outcome.network.crs))
    jobs = works(outcome, tables)
    return jobs.assign(node=_nodes_of(jobs, tables, outcome))


def _nodes_of(jobs: pd.DataFrame, tables: Tables, outcome: Outcome) -> Ints:
    node_ids = np.full(len(jobs), "", dtype=object)
    for layer, (key, node) in _PLACED_BY.items():
        own, table = bools(jobs["layer"] == layer), tables[layer].drop_duplicates(key)
        node_ids[own] = pick(objects(table[node]), rows_of(jobs["feature"][own], table[key]))
    return rows_of(node_ids, outcome.node_ids)


def are_among(jobs: pd.DataFrame, others: pd.DataFrame) -> Bools:
    def keys(table: pd.DataFrame) -> pd.MultiIndex:
        return pd.MultiIndex.from_frame(table[["layer", "feature", "work", "cost"]].round(2))

    return np.asarray(keys(jobs).isin(keys(others)))


def stored_listing(study: Study) -> Listing | None:
    """That of a plan which is measured again."""
    if not study.edits or (table := study.edits.layers["packages"]).empty:
        return None
    jobs = study.edits.layers["works"]
    paid = jobs.groupby("package")["cost"].sum().reindex(table["package"], fill_value=0.0)
    return Listing(table.assign(saves=floats(paid) - table["cost"]), jobs[jobs["package"] == ""])


def with_packages(tables: Tables, outcome: Outcome, listing: Listing) -> dict[str, gpd.GeoDataFrame]:
    """The `works` and the `packages`, both by rank. A package that is chosen costs what its jobs now do."""
    jobs, table = tables["works"], listing.table
    names = pick(objects(outcome.network.nodes["package"]), _nodes_of(jobs, tables, outcome))
    names[are_among(jobs, listing.others) | ~np.isin(names, table["package"][table["chosen"]])] = ""
    jobs = jobs.assign(package=pd.Series(names, jobs.index, object))
    own = jobs.groupby("package")["cost"].agg(["sum", "size"]).reindex(table["package"], fill_value=0)
    chosen, relieved = bools(table["chosen"]), ints(table["relieved"])
    cost = np.where(chosen, floats(own["sum"]) - floats(table["saves"]), table["cost"])
    order = ranked(relieved, cost)
    table = table.assign(
        cost=cost,
        jobs=np.where(chosen, own["size"], table["jobs"]),
        per_cust=cost / np.where(relieved > 0, relieved, np.nan),
        rank=np.argsort(order) + 1,
    ).iloc[order]
    place = rows_of(names, table["package"])
    jobs = jobs.iloc[np.argsort(place, kind="stable")].reset_index(drop=True)
    jobs["work_id"] = np.arange(1, len(jobs) + 1)
    columns = {name: table[name].to_numpy() for name in plan_layers.PACKAGES}
    return {
        "works": jobs,
        "packages": make_table(plan_layers.PACKAGES, shapes_of(table), jobs.crs, **columns),
    }


def ranked(relieved: Ints, cost: np.ndarray) -> Ints:
    """The rows, with the most customers for the money first."""
    each = np.where(relieved > 0, cost.round(2) / relieved.clip(1), np.inf)
    return np.lexsort((cost.round(2), -relieved, each))


def packages_summary(packages: pd.DataFrame) -> Json:
    chosen = packages[packages["chosen"]]
    return {
        "packages": len(packages),
        "chosen": len(chosen),
        "relieved": int(chosen["relieved"].sum()),
        "cost": float(chosen["cost"].sum()),
        "cost_of_all": float(packages["cost"].sum()),
    }
