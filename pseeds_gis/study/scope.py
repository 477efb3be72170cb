"""The part of a network that a search is confined to. A circuit is in it whole, or is frozen."""

import os
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from shapely import Geometry

from pseeds_gis.network.arrays import Bools, Ints, Objects, bools, components, objects, pick, shapes_of
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import nearest_rows, rows_of
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.messages import search as say
from pseeds_gis.schema.tables import reprojected
from pseeds_gis.schema.wording import Phrase, listing
from pseeds_gis.settings.planning import SearchSettings
from pseeds_gis.study.study import Study


def confined(study: Study, search: SearchSettings) -> Study:
    """To the circuits, the area or the neighbourhood of the edits that `search` names, if it names any."""
    network, area = study.network, None
    if not search.names_scope:
        return study
    nodes = np.ones(len(network.nodes), dtype=bool)
    if search.circuits or search.near_edits:
        if network.units.empty and not study.edits:
            raise say.NOTHING_TO_CONFINE(setting="circuits" if search.circuits else "near_edits").refusal()
        home = _homes(study)
        names = {*_named(search.circuits, home), *(_near_edits(study, home) if search.near_edits else ())}
        nodes = np.isin(home, sorted(names))
    if search.within:
        area = _read_area(search.within, study.layers)
        nearest = _nodes_of_customers(network)[shapely.intersects(area, network.customer_points)]
        reached = shapely.intersects(area, shapes_of(network.nodes)) & network.used_nodes
        reached[nearest[nearest >= 0]] = True
        if not ((nodes := nodes & reached).any() or (nearest < 0).any()):
            raise say.AREA_ELSEWHERE().refusal(file=search.within)
    part = components(len(nodes), network.ends[network.in_service])
    frozen = in_circuits(network) & ~np.isin(part, part[nodes])
    return replace(study, network=network.assign(nodes={"frozen": frozen}), area=area)


def confined_to(study: Study, circuits: set[str]) -> Study:
    """To the circuits with these ids, which may be none."""
    frozen = in_circuits(study.network) & ~np.isin(_homes(study), sorted(circuits))
    return replace(study, network=study.network.assign(nodes={"frozen": frozen}))


def in_circuits(network: Network) -> Bools:
    """The nodes that have a line, a transformer or a drop in service."""
    nodes = network.touched(network.in_service) | network.has_unit
    nodes[network.customer_nodes[network.customer_nodes >= 0]] = True
    return nodes


def frozen_customers(network: Network, area: Geometry | None) -> Bools:
    """Those of the frozen circuits. One without a drop goes by the nearest circuit, and by the area."""
    frozen = bools(network.nodes["frozen"])
    found = (
        pick(frozen, _nodes_of_customers(network), False)
        if frozen.any()
        else np.zeros(len(network.customers), bool)
    )
    if area is not None:
        found |= (network.customer_nodes < 0) & ~shapely.intersects(area, network.customer_points)
    return found


def _nodes_of_customers(network: Network) -> Ints:
    nodes = network.customer_nodes.copy()
    nodes[nodes < 0] = _nearest_nodes(network, network.customer_points[nodes < 0])
    return nodes


def _nearest_nodes(network: Network, shapes: Objects) -> Ints:
    """Of those on a line or with a transformer."""
    rows = np.flatnonzero(network.touched(network.in_service) | network.has_unit)
    return pick(rows, nearest_rows(shapes, shapes_of(network.nodes)[rows], np.inf), -1)


def _homes(study: Study) -> Objects:
    """Per node, its circuit; for a dead one, the circuit that it was in, or else the nearest."""
    network, home = study.network, study.network.circuits.copy()
    if study.edits:
        written = study.edits.layers["nodes"]
        was = pick(objects(written["trafo_id"]), rows_of(network.nodes["node_id"], written["node_id"]))
        home = np.where(home != "", home, was)
    lost, known, points = np.flatnonzero(home == ""), np.flatnonzero(home != ""), shapes_of(network.nodes)
    home[lost] = pick(home[known], nearest_rows(points[lost], points[known], np.inf))
    return home


def _named(circuits: tuple[str, ...], home: Objects) -> list[str]:
    known = sorted(set(home) - {""})
    names = [part.strip() for name in circuits for part in ([name] if name in known else name.split(","))]
    if unknown := [name for name in names if name not in known]:
        raise say.UNKNOWN_CIRCUIT(names=listing(unknown), choices=listing(known)).refusal()
    return names


def _near_edits(study: Study, home: Objects) -> set[str]:
    """The circuits with an edit, and those within a span of them."""
    if not (study.edits and study.edits.places):
        raise say.NO_EDITS().refusal()
    network, points = study.network, shapes_of(study.network.nodes)
    edited = set(pick(home, _nearest_nodes(network, objects(study.edits.places))))
    used = np.flatnonzero(network.used_nodes)
    own = points[used[np.isin(home[used], sorted(edited))]]
    return edited | set(home[used[nearest_rows(points[used], own, study.settings.graph.max_span_m) >= 0]])


def _read_area(name: str, layers: Layers) -> Geometry:
    """The union of the polygons in FILE or FILE:LAYER. Without a CRS they are in the plan's."""
    path, _, layer = name.rpartition(":")
    if not os.path.exists(path) or os.path.exists(name):  # noqa: PTH110
        path, layer = name, ""
    try:
        if not os.path.exists(path):  # noqa: PTH110 - Path.exists raises for a name that is too long
            raise OSError(Phrase("there is no such file"))
        table = gpd.read_file(path, layer=layer or None, engine="pyogrio", columns=[])
        table = table if table.crs else table.set_crs(layers.output_crs)
        shapes = objects(reprojected(table, layers.crs).geometry.values)
    except (RuntimeError, ValueError, OSError, AttributeError) as error:
        raise say.AREA_UNREADABLE(cause=error).refusal(file=name) from error
    shapes = shapes[(shapely.get_dimensions(shapes) == 2) & np.isfinite(shapely.area(shapes))]
    if not len(shapes):
        raise say.NO_AREA().refusal(file=name)
    area = shapely.union_all(shapely.make_valid(shapes))
    shapely.prepare(area)
    return area
