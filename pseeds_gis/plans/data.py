"""The result of planning, evaluating or checking."""

from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd

from pseeds_gis.schema import LAYERS
from pseeds_gis.tables import make_table


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PlanData:
    """One GeoDataFrame per layer of plan.gpkg, all in the output CRS, and the content of summary.json."""

    nodes: gpd.GeoDataFrame
    lv_lines: gpd.GeoDataFrame
    transformers: gpd.GeoDataFrame
    customers: gpd.GeoDataFrame
    service_drops: gpd.GeoDataFrame
    mv_lines: gpd.GeoDataFrame
    service_areas: gpd.GeoDataFrame
    findings: gpd.GeoDataFrame
    works: gpd.GeoDataFrame
    streets: gpd.GeoDataFrame
    buildings: gpd.GeoDataFrame
    obstacles: gpd.GeoDataFrame
    candidate_nodes: gpd.GeoDataFrame
    candidate_spans: gpd.GeoDataFrame
    candidate_drops: gpd.GeoDataFrame
    as_written: gpd.GeoDataFrame
    summary: dict[str, Any]
    fuses: gpd.GeoDataFrame = field(default_factory=lambda: make_table(LAYERS["fuses"]))
    ruled_out: gpd.GeoDataFrame = field(default_factory=lambda: make_table(LAYERS["ruled_out"]))

    @property
    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        """Every layer by name, the empty ones too."""
        return {name: getattr(self, name) for name in LAYERS}
