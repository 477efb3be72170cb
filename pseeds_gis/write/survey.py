"""A plan as a crew meets it: in ground metres, circuit by circuit, and along each line."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer

from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.read.place.coordinates import is_local
from pseeds_gis.schema.structure_fields import with_ends_swapped
from pseeds_gis.schema.tables import records
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import OUT_OF_SERVICE, pole_numbers, without_own_columns
from pseeds_gis.write.projection import WGS84, in_metres, metric_crs
from pseeds_gis.write.renaming import output_settings
from pseeds_gis.write.text import natural_key


@dataclass(frozen=True)
class Survey:
    """`plan.nodes` are in walking order, and have `east`, `north`, `lon`, `lat` and `first` (of its pole).

    Their `pole_id` is the pole's number.
    """

    plan: PlanData
    crs: CRS | None  #: None for a local grid

    def degrees(self, east: float, north: float) -> tuple[float, float]:
        """Longitude and latitude, which a local grid does not have."""
        lon, lat = self._to_degrees.transform(east, north) if self._to_degrees else (np.nan, np.nan)
        return lon, lat

    def named(self, field: str, value: str) -> str:
        """The id `value` of the field, with its pole or poles, since the drawings number only those."""
        nodes = [value] if field == "node_id" else self._nodes_of.get((field, value), [])
        poles = " - ".join(dict.fromkeys(filter(None, map(self.pole_of.get, nodes))))
        return f"{value} ({poles})" if poles not in ("", value) else value

    @cached_property
    def pole_of(self) -> dict[str, str]:
        return dict(zip(self.plan.nodes["node_id"], self.plan.nodes["pole_id"], strict=True))

    @cached_property
    def _nodes_of(self) -> dict[tuple[str, str], list[str]]:
        lines = [*records(self.plan.mv_lines), *records(self.plan.lv_lines)]
        ends = {("line_id", line.line_id): [line.from_node, line.to_node] for line in lines}
        return ends | {("cust_id", row.cust_id): [row.node_id] for row in records(self.plan.customers)}

    @cached_property
    def _to_degrees(self) -> Transformer | None:
        return None if is_local(self.crs) else Transformer.from_crs(self.crs, WGS84, always_xy=True)


def make_survey(plan: PlanData) -> Survey:
    crs = metric_crs(plan, output_settings(plan).dxf_crs)
    layers = {
        name: gpd.GeoDataFrame(
            table.drop(columns="geometry"), geometry=in_metres(table, crs).to_numpy() if len(table) else []
        )
        for name, table in without_own_columns(plan).layers.items()
    }
    layers["mv_lines"] = _outwards(layers["mv_lines"], plan.transformers["node_id"])
    nodes = layers["nodes"]
    east, north = _coordinates(nodes.geometry)
    lon, lat = (
        (np.nan, np.nan) if is_local(plan.nodes.crs) else _coordinates(plan.nodes.geometry.to_crs(WGS84))
    )
    nodes = nodes.assign(pole_id=pole_numbers(nodes), east=east, north=north, lon=lon, lat=lat).iloc[
        _walk(plan, layers["mv_lines"])
    ]
    layers["nodes"] = nodes.assign(first=~nodes["pole_id"].duplicated()).reset_index(drop=True)
    return Survey(PlanData(**layers, summary=plan.summary), crs)


def _coordinates(shapes: gpd.GeoSeries) -> tuple[np.ndarray, np.ndarray]:
    points = shapely.centroid(shapes_of(shapes.mask(shapes.is_empty)))
    return shapely.get_x(points), shapely.get_y(points)


def _outwards(primary: gpd.GeoDataFrame, units: pd.Series) -> gpd.GeoDataFrame:
    """The MV lines, turned so that one at most arrives at each pole, starting from a transformer."""
    lines = primary[["from_node", "to_node"]][primary["action"] != "keep"]
    both = pd.concat([lines, lines.set_axis(["to_node", "from_node"], axis=1)])
    order = {node: i for i, node in enumerate(_depth_first(both, pd.concat([units, lines["from_node"]])))}
    turned = (primary["action"] != "keep") & (primary["from_node"].map(order) > primary["to_node"].map(order))
    return with_ends_swapped(primary, turned).assign(
        from_node=primary["to_node"].where(turned, primary["from_node"]),
        to_node=primary["from_node"].where(turned, primary["to_node"]),
        geometry=primary.geometry.where(~turned, primary.geometry.reverse()),
    )


def _walk(plan: PlanData, primary: pd.DataFrame) -> list[int]:
    """Rows of `nodes`: each circuit from its transformer, a branch at a time; then the rest along the MV."""
    rows = {name: row for row, name in enumerate(plan.nodes["node_id"])}
    units = plan.transformers[plan.transformers["action"] != "remove"]
    lines = plan.lv_lines[~plan.lv_lines["action"].isin(OUT_OF_SERVICE) & (plan.lv_lines["trafo_id"] != "")]
    numbers = dict(zip(plan.nodes["node_id"], map(natural_key, plan.nodes["pole_no"]), strict=True))
    order = [numbers.get(node, ()) for node in lines["to_node"]]
    lines = lines.iloc[sorted(range(len(order)), key=order.__getitem__)]
    met = [*_depth_first(lines, units["node_id"]), *_depth_first(primary, primary["from_node"])]
    return list(dict.fromkeys([*(rows[name] for name in met if name in rows), *range(len(plan.nodes))]))


def _depth_first(lines: pd.DataFrame, roots: pd.Series) -> dict[str, None]:
    beyond = defaultdict(list)
    for start, end in zip(lines["from_node"], lines["to_node"], strict=True):
        beyond[start].append(end)
    met: dict[str, None] = {}
    waiting = roots.tolist()[::-1]
    while waiting:
        if (node := waiting.pop()) not in met:
            met[node] = None
            waiting += beyond[node][::-1]
    return met
