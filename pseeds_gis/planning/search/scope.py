"""The part of a plan that a search is confined to."""

import os
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.network.arrays import Objects, components, objects, pick
from pseeds_gis.network.rows import nearest_rows, rows_of
from pseeds_gis.planning.search.designs import ends_of, touched
from pseeds_gis.schema.findings import refusal
from pseeds_gis.schema.tables import reprojected
from pseeds_gis.schema.wording import listing
from pseeds_gis.study.edits.reassess import EditedPlan
from solver.problem import Bools


@dataclass(frozen=True)
class Scope:
    """What may change, by row of the edited plan's graph. A circuit is in it whole, or not at all."""

    nodes: Bools
    customers: Bools
    area: Any = None  #: a shape outside which nothing changes, even in those circuits


def scope_of(edited: EditedPlan) -> Scope:
    """Everything, unless the settings name circuits, an area, or the neighbourhood of the edits."""
    outcome, search = edited.outcome, edited.outcome.settings.search
    size, at = len(outcome.node_ids), outcome.customer_nodes
    nodes, home = np.ones(size, dtype=bool), _homes(edited)
    nearest = np.where(at >= 0, at, _nearest_nodes(edited, outcome.customer_points))
    if search.circuits or search.near_edits:
        names = {*_named_circuits(edited, home), *(_near_edits(edited, home) if search.near_edits else ())}
        nodes = np.isin(home, sorted(names))
    area, inside = None, np.ones(len(at), dtype=bool)
    if search.within:
        area = _read_area(search.within, edited)
        inside = shapely.intersects(area, outcome.customer_points)
        reached = shapely.intersects(area, outcome.node_points) & outcome.used_nodes
        reached[nearest[inside & (nearest >= 0)]] = True
        if not (nodes := nodes & reached).any():
            message = "No part of the plan that is to be searched lies in it. Check its place and its CRS."
            raise refusal("nothing_to_search", message, file=search.within)
    in_service = outcome.design.conductor >= 0
    part = components(size, ends_of(outcome.problem)[in_service])
    in_circuit = touched(outcome.problem, in_service) | (outcome.design.transformer >= 0)
    in_circuit[at[at >= 0]] = True
    nodes = np.isin(part, part[nodes])
    return Scope(nodes | ~in_circuit, pick(nodes, nearest, True) & (inside | (at >= 0)), area)


def _nearest_nodes(edited: EditedPlan, shapes: Objects) -> np.ndarray:
    """Of those on a line or with a transformer."""
    outcome = edited.outcome
    rows = np.flatnonzero(
        touched(outcome.problem, outcome.design.conductor >= 0) | (outcome.design.transformer >= 0)
    )
    return pick(rows, nearest_rows(shapes, outcome.node_points[rows], np.inf), -1)


def _homes(edited: EditedPlan) -> Objects:
    """Per node, its circuit; for a dead one, the circuit that it was in, or else the nearest."""
    outcome, written = edited.outcome, edited.draft.layers["nodes"]
    was = pick(objects(written["trafo_id"]), rows_of(outcome.node_ids, written["node_id"]))
    home = np.where(outcome.circuits != "", outcome.circuits, was)
    lost, known = np.flatnonzero(home == ""), np.flatnonzero(home != "")
    home[lost] = pick(
        home[known], nearest_rows(outcome.node_points[lost], outcome.node_points[known], np.inf)
    )
    return home


def _named_circuits(edited: EditedPlan, home: Objects) -> tuple[str, ...]:
    names, known = edited.outcome.settings.search.circuits, sorted(set(home) - {""})
    names = tuple(part.strip() for name in names for part in ([name] if name in known else name.split(",")))
    if unknown := [name for name in names if name not in known]:
        message = f"The plan has no circuit {listing(unknown)}. Name one by its trafo_id: {listing(known)}."
        raise refusal("nothing_to_search", message)
    return names


def _near_edits(edited: EditedPlan, home: Objects) -> set[str]:
    """The circuits with an edit, now or when the plan was last evaluated, and those within a span of them."""
    outcome, findings = edited.outcome, edited.draft.layers["findings"]
    places = [note.place for note in edited.draft.notes] + [
        shape.centroid for *_, shape in edited.draft.deleted
    ]
    places = [place for place in places if place is not None]
    places = places or findings.geometry[findings["code"].str.startswith("edit_")].dropna().tolist()
    if not places:
        message = "The plan has no edits to search near. Save them in your GIS, or name circuits instead."
        raise refusal("nothing_to_search", message)
    touched_circuits = set(pick(home, _nearest_nodes(edited, objects(places))))
    used = np.flatnonzero(outcome.used_nodes)
    own = outcome.node_points[used[np.isin(home[used], sorted(touched_circuits))]]
    near = nearest_rows(outcome.node_points[used], own, outcome.settings.graph.max_span_m) >= 0
    return touched_circuits | set(home[used[near]])


def _read_area(name: str, edited: EditedPlan) -> Any:
    """The union of the polygons in FILE or FILE:LAYER. Without a CRS they are in the plan's."""
    path, _, layer = name.rpartition(":")
    if not os.path.exists(path) or os.path.exists(name):  # noqa: PTH110
        path, layer = name, ""
    try:
        if not os.path.exists(path):  # noqa: PTH110 - Path.exists raises for a name that is too long
            raise OSError("there is no such file")
        table = gpd.read_file(path, layer=layer or None, engine="pyogrio", columns=[])
        table = table if table.crs else table.set_crs(edited.backdrop.output_crs)
        shapes = objects(reprojected(table, edited.draft.crs).geometry.values)
    except (RuntimeError, ValueError, OSError, AttributeError) as error:
        message = f"search.within cannot be read: {error}. Name a layer of polygons as FILE or FILE:LAYER."
        raise refusal("nothing_to_search", message, file=name) from error
    shapes = shapes[(shapely.get_dimensions(shapes) == 2) & np.isfinite(shapely.area(shapes))]
    if not len(shapes):
        raise refusal("nothing_to_search", "It has no polygon. Draw the area to search as one.", file=name)
    area = shapely.union_all(shapely.make_valid(shapes))
    shapely.prepare(area)
    return area
