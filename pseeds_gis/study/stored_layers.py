"""The input layers, as far as a plan's folder holds them."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from pseeds_gis.network.arrays import Objects, pick, shapes_of
from pseeds_gis.network.match import UNMOVED_M
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import nearest_rows, rows_of
from pseeds_gis.read import layers as inputs
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import search as say
from pseeds_gis.schema.tables import appended, make_table
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.study.study import Study

Tables = Mapping[str, gpd.GeoDataFrame]
_UNUSED = {
    "poles": Phrase("unused poles"),
    "sites": Phrase("unused sites"),
    "sections": Phrase("unused sections"),
}


def layers_of(
    network: Network, shown: Tables, sources: Tables, catalogue: inputs.Catalogue, output_crs: CRS
) -> inputs.Layers:
    """`shown` is the plan's background, and `sources` is what its record holds of the input."""
    crs, buildings = network.crs, shown["buildings"]
    mv, obstacles = shown["mv_lines"].explode(ignore_index=True), shown["obstacles"]
    mv, obstacles = (table[~table.geometry.isna() & ~table.is_empty] for table in (mv, obstacles))
    sections = network.spans[network.spans["kind"] == "section"]
    return inputs.Layers(
        crs=crs,
        output_crs=output_crs,
        customers=network.customers.set_geometry(list(_customer_shapes(network, shapes_of(buildings)))),
        streets=_streets(shown["streets"], sources.get("streets"), crs),
        poles=sources.get("poles", make_table(inputs.POLES, crs=crs)),
        sites=sources["sites"] if "sites" in sources else _used_sites(network),
        sections=make_table(inputs.SECTIONS, shapes_of(sections), crs, line_id=sections["line_id"]),
        mv=appended(
            make_table(
                inputs.MV,
                shapes_of(mv),
                crs,
                mv_id=mv["line_id"],
                from_pole=mv["given_from"],
                to_pole=mv["given_to"],
            ),
            sources.get("mv", make_table(inputs.MV, crs=crs)),
        ),
        obstacles=make_table(
            inputs.OBSTACLES,
            shapes_of(obstacles),
            crs,
            obstacle_id=obstacles["obst_id"],
            crossing_cost=obstacles["cross_cost"].fillna(np.inf),
        ),
        buildings=buildings[buildings.area > 0].reset_index(drop=True),
        catalogue=catalogue,
        curves=network.curves,
        existing_lines=make_table(inputs.EXISTING_LINES, crs=crs),
        existing_transformers=make_table(inputs.EXISTING_TRANSFORMERS, crs=crs),
    )


def _customer_shapes(network: Network, buildings: Objects) -> Objects:
    """The plan holds each customer as a point. One whose drop ends elsewhere is the building at its end."""
    points = network.customer_points
    tips = shapely.get_point(pick(shapes_of(network.drops), network.customer_drops, None), -1)
    rows = nearest_rows(np.where(shapely.is_missing(tips), points, tips), buildings, 5 * UNMOVED_M)
    # Two houses may share the wall that a drop ends on.
    own = nearest_rows(points, buildings, UNMOVED_M)
    rows = np.where(shapely.dwithin(pick(buildings, own, None), tips, 5 * UNMOVED_M), own, rows)
    rows[shapely.dwithin(tips, points, UNMOVED_M)] = -1
    return np.where(rows >= 0, pick(buildings, rows, None), points)


def _streets(shown: gpd.GeoDataFrame, stored: gpd.GeoDataFrame | None, crs: CRS) -> gpd.GeoDataFrame:
    """What the plan's layer shows of a street counts before the record."""
    shown = shown.explode(ignore_index=True)
    shown = shown[shown.geom_type == "LineString"]
    columns: dict[str, Any] = {}
    if stored is not None:
        rows = rows_of(shown["street_id"], stored["street_id"])
        columns = {name: pick(stored[name].to_numpy(), rows, value) for name, value in inputs.STREETS.items()}
    columns |= {name: shown[name].to_numpy() for name in inputs.STREETS if name in shown}
    # To the millimetre, as they were read: streets that met must still meet after a change of CRS.
    return make_table(
        inputs.STREETS, shapely.transform(shapes_of(shown), lambda xy: xy.round(3)), crs, **columns
    )


def _used_sites(network: Network) -> gpd.GeoDataFrame:
    """Of the sites of a plan in format 1, only those on its own poles are known."""
    nodes = network.nodes[network.nodes["site_id"] != ""]
    return make_table(
        inputs.SITES,
        shapes_of(nodes),
        network.crs,
        site_id=nodes["site_id"],
        node_id=nodes["node_id"],
        rule=np.where(nodes["forced"], "force", "").astype(object),
        cost=nodes["site_cost"],
    )


def missing_inputs(study: Study) -> list[Finding]:
    """A warning if the plan is of format 1, and was made with input that the format did not keep."""
    roles = {entry.get("role") for entry in study.inputs}
    lost = [words for role, words in _UNUSED.items() if role in roles]
    if any(spec.cost_factors for spec in study.settings.layers.streets):
        lost.append(Phrase("streets' cost factors"))
    return [say.INPUTS_NOT_STORED(lost=joined(lost)).at()] if lost and not study.sources else []
