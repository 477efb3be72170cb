"""How much of an earlier plan still fits a study: its ground, its catalogue and its locks."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.spans import longest_span_m
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.graph.supply.primary import TAP_ASIDE_M
from pseeds_gis.network.arrays import Bools, bools, floats, ints, objects, pick, shapes_of, tips_of
from pseeds_gis.network.match import SAME_PLACE_M, UNMOVED_M
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import nearest_rows, rows_named, rows_of
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.schema.tables import appended
from pseeds_gis.settings.graph import GraphSettings
from pseeds_gis.settings.model import Settings
from pseeds_gis.study.inputs import taken_down_if_idle
from pseeds_gis.study.study import Study
from solver.arrays import closing_lines

#: A line or a pole that is this near to a roof or an obstacle is on it.
_ON_M = 0.05
#: A pole or a customer that has moved by less is still the earlier plan's.
MOVED_M = 5.0
#: Settings of the graph by which a higher value, and a lower one, rules out no line that was allowed.
_MAY_RISE = ("max_span_m", "max_drop_m", "max_drops_per_pole", "long_drop_factor", "max_offset_m")
_MAY_FALL = ("min_pole_spacing_m", "clearance_m")


def still_allowed(start: Network, rules: Settings, study: Study) -> Bools:
    """Its new lines that the study's ground allows, if they were laid out by `rules` that are no looser."""
    settings, layers, nodes, spans = study.settings, study.layers, start.nodes, start.spans
    if not (_is_no_stricter(settings, rules) and layers.sections.empty):
        return np.zeros(len(spans), dtype=bool)
    points, lines, terrain = shapes_of(nodes), shapes_of(spans), Terrain(layers, settings)

    def near(shapes: np.ndarray, within_m: float) -> Bools:
        return nearest_rows(points, shapes, within_m) >= 0

    xy, source = shapely.get_coordinates(points), bools(nodes["mv_source"])
    free = ~terrain.footprints.within(points, _ON_M) & ~near(terrain.obstacles, _ON_M)
    free &= (terrain.roads.is_buried(xy) == bools(nodes["buried"])) & np.isfinite(terrain.roads.inset_m(xy))
    aside_m = max(settings.graph.mv_snap_m, (TAP_ASIDE_M + _ON_M) * settings.designs_primary)
    free = np.where(source, near(shapes_of(layers.mv), aside_m), free)
    given = near(np.r_[shapes_of(study.network.nodes), shapes_of(layers.poles)], SAME_PLACE_M)
    usable = given | (free & (bools(nodes["generated"]) & ~bools(nodes["existing"]) | source))
    usable &= ~superseded(start, study)

    xy, line = shapely.get_coordinates(lines, return_index=True)
    first = np.flatnonzero(line[1:] == line[:-1])
    cost = np.bincount(line[first], terrain.crossing_cost(xy[first], xy[first + 1]), len(lines))
    clear = (cost <= floats(spans["extra_cost"])) & ~terrain.footprints.within(lines, _ON_M)
    new = bools(spans["kind"].isin(["street", "spur", "link", "tap"]))
    return np.asarray(
        new & (start.in_service | bools(spans["primary"])) & clear & usable[start.ends].all(axis=1)
    )


def _is_no_stricter(settings: Settings, earlier: Settings) -> bool:
    now, then = dict(settings.graph), dict(earlier.graph)
    free = {"poles_per_span", "drop_choices"}
    free |= {name for name in _MAY_RISE if now[name] > then[name]}
    free |= {name for name in _MAY_FALL if now[name] < then[name]}
    mv_m, earlier_mv_m = (longest_span_m(each, primary_alone=True) for each in (settings, earlier))
    return (
        all(now[name] == then[name] for name in GraphSettings.model_fields.keys() - free)
        and settings.construction == earlier.construction
        and mv_m >= earlier_mv_m
    )


def superseded(start: Network, study: Study) -> Bools:
    """Its poles that the input now puts a little aside, numbers otherwise, or knows to stand or not."""
    nodes, poles = start.nodes, study.layers.poles
    poles = poles[~poles["pole_id"].isin(study.network.nodes["pole_id"])]
    points, named = shapes_of(nodes), rows_named(nodes["pole_id"], poles["pole_id"])
    same = shapely.dwithin(points, pick(shapes_of(poles), named, None), UNMOVED_M)
    same &= pick(bools(poles["existing"]), named, False) == bools(nodes["existing"])
    known = nearest_rows(points, shapes_of(study.network.nodes), SAME_PLACE_M) >= 0
    return np.asarray(
        ~same & ~known & ((named >= 0) | (nearest_rows(points, shapes_of(poles), MOVED_M) >= 0))
    )


def drops_allowed(drops: gpd.GeoDataFrame, study: Study) -> Bools:
    """Those within reach that cross no further obstacle."""
    cost = Terrain(study.layers, study.settings).crossing_cost(*tips_of(shapes_of(drops)))
    return bools(drops["length_m"] <= study.settings.graph.max_drop_m) & (cost <= floats(drops["extra_cost"]))


def for_catalogue(start: Network, earlier: Catalogue, study: Study) -> Network:
    """With the nearest cable for each that is no longer on sale, and no system that is no longer wanted."""
    old, new, units = earlier.conductors, study.layers.catalogue.conductors, start.units
    apart = abs(floats(old["ampacity_a"])[:, None] - floats(new["ampacity_a"]))
    apart += 1e9 * (ints(old["phase_count"])[:, None] != ints(new["phase_count"]))
    names = np.where(old["name"].isin(new["name"]), old["name"], objects(new["name"])[apart.argmin(axis=1)])
    systems = study.settings.network.systems
    held = bools(start.nodes["unit_pinned"] | start.nodes["frozen"])[ints(units["node"])]
    wanted = held | bools(units["system"].isin([*systems, "3ph"]) | (units["like"] != ""))
    chosen = pd.Series(pick(names, rows_of(start.spans["new_conductor"], old["name"])), dtype=object)
    return start.assign(
        spans={"new_conductor": chosen}, units={"system": units["system"].where(wanted, systems[0])}
    )


def fitted(network: Network, settings: Settings) -> Network:
    """Decisions that were taken over from another network, made to suit these assets and their locks."""
    spans, customers = network.spans, network.customers
    stands, frozen = bools(spans["kind"] == "existing"), network.frozen_spans
    held = bools(spans["pinned"]) | frozen
    # What the earlier plan builds may have been built since, and what it keeps may be gone.
    same = bools((spans["new_conductor"] == spans["conductor"]) & (spans["new_phases"] == spans["phases"]))
    locked = bools(spans["locked"] & spans["live"]) & ~held
    keep = stands & (bools(spans["keep"]) | (bools(spans["strung"]) & same) | locked)
    strung = network.in_service & ~keep & (bools(spans["lv"]) | held)
    network = replace(network, units=_fitted_units(network))
    used = np.flatnonzero(keep | strung)
    loops = closing_lines(network.ends, used[np.lexsort((~locked[used], ~held[used]))], network.has_unit)
    keep[loops] = strung[loops] = False
    free = ~(bools(customers["locked"]) | settings.existing.lock_phases) | bools(customers["pinned"])
    return network.assign(
        spans={
            "keep": keep,
            "strung": strung,
            "primary": spans["primary"] & (bools(spans["mv"] | spans["mv_pinned"]) | frozen),
            "take_down": np.where(held, spans["take_down"], taken_down_if_idle(network, settings)),
            "new_fuse_a": spans["new_fuse_a"].where(bools(spans["fuse_pinned"]) | frozen),
        },
        customers={"permutation": customers["permutation"] * free},
    )


def _fitted_units(network: Network) -> gpd.GeoDataFrame:
    """On sites only. A locked transformer stays, unless the planner has pinned its absence."""
    units, standing, pinned = network.units, network.as_it_stands().units, bools(network.nodes["unit_pinned"])
    here = rows_of(units["node"], standing["node"])
    same = np.isclose(pick(floats(standing["kva"]), here, np.nan), units["kva"])
    same &= pick(objects(standing["system"]), here) == units["system"]
    units = units.assign(
        like=units["like"].mask(same & ~pinned[units["node"]], pick(objects(standing["like"]), here))
    )
    locked = standing[bools(network.transformers["locked"]) & ~pinned[standing["node"]]]
    units = units[bools(network.nodes["site"])[units["node"]] & ~units["node"].isin(locked["node"])]
    # An id that the input has given to another transformer is given up.
    owner = pick(ints(standing["node"]), rows_of(units["trafo_id"], standing["trafo_id"]), -1)
    taken = (owner >= 0) & (owner != units["node"]) & ~pinned[units["node"]]
    return appended(units.assign(trafo_id=units["trafo_id"].mask(taken, "")), locked)
