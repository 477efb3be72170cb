"""An outcome on the part of its graph that it uses, with other shapes, priced and checked again."""

from dataclasses import replace

import geopandas as gpd

from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.construction.survey import surveyed
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import Bools, Ints, Shapes, bools, shapes_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.violated import violated_circuits
from pseeds_gis.schema.tables import crs_of


def reshaped(table: gpd.GeoDataFrame, rows: Ints, lines: Shapes) -> gpd.GeoDataFrame:
    """The table with these rows on new lines, and measured again."""
    shapes, length_m = shapes_of(table).copy(), table["length_m"].to_numpy(copy=True)
    shapes[rows], length_m[rows] = lines, ground_lengths_m(lines, crs_of(table))
    return table.assign(length_m=length_m, geometry=gpd.GeoSeries(shapes, crs=table.crs))


def redrawn(outcome: Outcome, kept: Bools, terrain: Terrain) -> Outcome:
    """Once its shapes have changed. Only the `kept` spans remain, and the drops that hang or stand."""
    drops = outcome.network.drops
    network = outcome.network.subset(spans=kept, drops=bools(drops["chosen"] | drops["existing"]))
    return replace(outcome, network=surveyed(network, terrain.roads, terrain.footprints))


def spare_taps(outcome: Outcome, changed: Bools) -> Bools:
    """Unused taps that touch no changed node. They stay, for the primary to follow an edited transformer."""
    return bools(outcome.network.spans["kind"] == "tap") & ~changed[outcome.network.ends].any(axis=1)


def broken_circuits(outcome: Outcome) -> list[int]:
    """The nodes of the transformers whose circuits break a limit."""
    return sorted(set(violated_circuits(outcome).tolist()))
