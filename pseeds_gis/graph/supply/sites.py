"""Where transformers may stand."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from pseeds_gis.construction.roads import SPARE_M
from pseeds_gis.graph.draft import Draft, Origin
from pseeds_gis.network.arrays import Bools, Floats, Ints, mask_of, nearest, shapes_of
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import Finding, InputError

#: A pole off the streets is no site if a line this long leads to it from one beside a street.
BACK_YARD_M = 100.0


@dataclass(frozen=True)
class Sites:
    """The sites layer, tied to the graph. -1 means none."""

    table: gpd.GeoDataFrame
    xy: Floats
    node: Ints  #: the node of the base graph that it names
    pole: Ints


def place_sites(base: Network, layers: Layers, draft: Draft) -> Sites:
    """Tie each site to the node or pole that it names or stands at, or else give it a pole."""
    table, settings = layers.sites, draft.settings
    xy = shapely.get_coordinates(shapes_of(table))
    node_of = {name: row for row, name in enumerate(base.nodes["node_id"])}
    node = np.array([node_of.get(name, -1) for name in table["node_id"]], dtype=np.int64)
    given = np.flatnonzero(draft.origin == Origin.GIVEN)
    pole_of: dict[str, Any] = dict(
        zip(layers.poles["pole_id"].to_numpy()[draft.poles["row"][given]], given, strict=True)
    )
    pole_of |= dict(zip(base.nodes["pole_id"], draft.pole_of_node, strict=True)) | {"": -1}
    pole = np.array([pole_of.get(name, -1) for name in table["node_id"]], dtype=np.int64)
    pole[node >= 0] = draft.pole_of_node[node[node >= 0]]
    for row in np.flatnonzero((pole < 0) & (table["node_id"] != "").to_numpy()):
        message = f"No node or pole is called {table['node_id'].iat[row]!r}, so the site's position is used."
        draft.report("warning", "site_node_unknown", message, "sites", table["site_id"].iat[row], xy[row])
    gap_m, closest = nearest(xy, draft.xy)
    loose = (pole < 0) & (table["rule"] != "forbid").to_numpy()
    snapped = loose & ((gap_m <= settings.site_snap_m) | (not layers.sections.empty))
    pole[snapped] = closest[snapped]
    rows = np.flatnonzero(loose & ~snapped)
    spot, free = draft.terrain.nudge(xy[rows], settings.max_drop_m)
    radius_m = min(draft.spacing_m, settings.site_snap_m)
    pole[rows[free]] = draft.find_or_add_poles(spot[free], radius_m, Origin.SITE)[0]
    sites = Sites(table, xy, node, pole)
    _report_moves(sites, loose, draft)
    return sites


def _report_moves(sites: Sites, by_position: Bools, draft: Draft) -> None:
    faults = []
    for row in np.flatnonzero(by_position):
        name, pole = sites.table["site_id"].iat[row], sites.pole[row]
        if pole < 0:
            message = "The site is deep inside a footprint or an obstacle, where no pole may stand. Move it."
            if sites.table["rule"].iat[row] == "force":
                faults.append(Finding("error", "site_unusable", message, "sites", name))
            draft.report("warning", "site_unusable", message, "sites", name, sites.xy[row])
            continue
        moved_m = float(np.hypot(*(draft.xy[pole] - sites.xy[row])))
        if moved_m > (0.0 if draft.origin[pole] == Origin.SITE else draft.settings.site_snap_m):
            message = f"The site was moved {moved_m:.1f} m, to the nearest place for it. Check its position."
            draft.report("info", "site_moved", message, "sites", name, sites.xy[row])
    if faults:
        raise InputError(faults)


def _generates(sites: Sites, draft: Draft) -> bool:
    mode = draft.settings.generate_sites
    return mode == "always" or (mode == "auto" and not (sites.table["rule"] == "").any())


def site_poles(sites: Sites, base: Network, draft: Draft) -> Bools:
    """Poles that hold a transformer, or may."""
    count, rule = len(draft.poles), sites.table["rule"].to_numpy()
    listed, forced = (
        mask_of(sites.pole[(rule == name) & (sites.pole >= 0)], count) for name in ("", "force")
    )
    standing = mask_of(draft.pole_of_node[base.nodes["site"].to_numpy(dtype=bool)], count)
    return np.asarray(
        ((listed | _generates(sites, draft)) & ~_barred_poles(sites, draft)) | forced | standing
    )


def room_for_units(draft: Draft) -> Bools:
    """Where a lorry can bring a transformer. On the ground it needs the whole verge, if that is to be had."""
    roads, label = draft.terrain.roads, draft.components()
    roomy = ~roads.is_buried(draft.xy) | (roads.inset_m(draft.xy) < SPARE_M)
    if roads.on_verge:
        beside = ~np.isnan(roads.frontage(draft.xy)[1])
        ways = coo_array((draft.lengths_m() + SPARE_M, tuple(draft.ends.T)), shape=(len(label),) * 2).tocsr()
        if len(sites := np.flatnonzero(roomy & beside & (draft.poles["room"] > 0))):
            behind_m = dijkstra(ways, directed=False, indices=sites, min_only=True, limit=BACK_YARD_M)
            roomy &= beside | np.isinf(behind_m)
    return np.asarray(roomy | ~np.isin(label, label[roomy & (draft.poles["room"] > 0)]))


def apply_sites(
    nodes: gpd.GeoDataFrame, pole: Ints, usable: Bools, needed: Bools, sites: Sites, draft: Draft
) -> None:
    """Fill the site columns of the nodes. `pole` is each node's, and only a `usable` node can feed a line.

    A `needed` pole is a site even where the others are only those of the sites layer.
    """
    table, count = sites.table, len(draft.poles)
    rule, standing = table["rule"].to_numpy(), nodes["site"].to_numpy(dtype=bool)
    # A pole takes one unit, so the other nodes of a pole that has one are no sites.
    site = usable & (_generates(sites, draft) | needed[pole]) & ~mask_of(pole[standing], count)[pole]
    barred = _barred_poles(sites, draft)[pole]
    best = np.full(count, -1)
    for rows in (np.flatnonzero(usable), np.flatnonzero(standing & usable)):
        best[pole[rows[::-1]]] = rows[::-1]
    node = np.where(sites.node >= 0, sites.node, np.r_[best, -1][sites.pole])
    site &= ~barred
    ids, cost, forced = (nodes[name].to_numpy().copy() for name in ("site_id", "site_cost", "forced"))
    # Of sites that share a node, the last written wins: a forced one, or else the cheapest.
    for row in np.lexsort((-table["cost"].to_numpy(), rule == "force")):
        at = node[row]
        if at < 0 or rule[row] == "forbid":
            continue
        if barred[at]:
            message = "A forbidden site is at the same place. A forced site stays, and any other is left out."
            draft.report(
                "warning", "site_conflict", message, "sites", table["site_id"].iat[row], sites.xy[row]
            )
        if not barred[at] or rule[row] == "force":
            site[at], ids[at], cost[at] = True, table["site_id"].iat[row], table["cost"].iat[row]
            forced[at] |= rule[row] == "force"
    for at in np.flatnonzero(barred & standing):
        message = "A transformer stands on this forbidden site and may stay. Delete it from its layer if not."
        draft.report(
            "warning", "site_conflict", message, "sites", nodes["node_id"].iat[at], draft.xy[pole[at]]
        )
    nodes["site"], nodes["site_id"], nodes["site_cost"], nodes["forced"] = site | standing, ids, cost, forced


def _barred_poles(sites: Sites, draft: Draft) -> Bools:
    """The pole that a forbidden site names, or else those near it, and at least the nearest within a span."""
    forbidden = (sites.table["rule"] == "forbid").to_numpy()
    barred = mask_of(sites.pole[forbidden & (sites.pole >= 0)], len(draft.poles))
    xy, rows = sites.xy[forbidden & (sites.pole < 0)], np.flatnonzero(draft.up)
    if len(xy) and len(rows):
        gap_m, closest = nearest(xy, draft.xy[rows])
        barred[rows[closest[gap_m <= draft.max_span_m]]] = True
        near = KDTree(xy).query(draft.xy[rows])[0] <= draft.settings.site_snap_m
        barred[rows[near]] = True
    return barred
