"""The result of planning, evaluating or checking."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
from pyproj import CRS

from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.language import Language, language
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.schema.tables import make_table, reprojected

Json = dict[str, Any]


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
    other_poles: gpd.GeoDataFrame = field(default_factory=lambda: make_table(LAYERS["other_poles"]))
    packages: gpd.GeoDataFrame = field(default_factory=lambda: make_table(LAYERS["packages"]))

    @property
    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        """Every layer by name, the empty ones too."""
        return {name: getattr(self, name) for name in LAYERS}

    @property
    def language(self) -> Language:
        """That of its findings, and of whatever is written from it."""
        return language(self.summary.get("settings", {}).get("output", {}).get("language", "en"))


def findings_layer(findings: Sequence[Finding], crs: CRS) -> gpd.GeoDataFrame:
    columns = {name: [getattr(finding, name) for finding in findings] for name in plan_layers.FINDINGS}
    return make_table(plan_layers.FINDINGS, [finding.place for finding in findings], crs, **columns)


def make_plan(tables: Mapping[str, gpd.GeoDataFrame], content: Json, crs: CRS) -> PlanData:
    """A plan in `crs`, in which the layers that are not in `tables` are empty."""
    layers = {
        name: reprojected(tables[name], crs) if name in tables else make_table(columns, crs=crs)
        for name, columns in plan_layers.LAYERS.items()
    }
    return PlanData(**layers, summary=content)
