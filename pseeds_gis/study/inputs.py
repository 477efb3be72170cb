"""The study of input layers."""

from dataclasses import replace

import geopandas as gpd
import numpy as np

from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.graph.existing import build_existing
from pseeds_gis.network.arrays import bools, floats, shapes_of
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import Json
from pseeds_gis.store.marks import marks_of_inputs
from pseeds_gis.store.originals import given_of, pack_given
from pseeds_gis.store.record import sources_of
from pseeds_gis.study.curves import with_curves
from pseeds_gis.study.energy import with_energy_curve
from pseeds_gis.study.study import Study
from pseeds_gis.study.unit_meters import with_unit_meters


def study_of_layers(layers: Layers, settings: Settings, standing: Network | None = None) -> Study:
    """The network that stands is that of the layers, unless another is given. It starts out as it is."""
    settings, notes = (settings, []) if layers.curves else with_energy_curve(settings, layers.customers)
    network = as_it_is(standing or build_existing(layers, settings), settings)
    network = with_curves(network, settings, layers.curves, network.curves)
    network, scaled = with_unit_meters(network, layers.unit_peaks_kw, settings)
    notes += scaled
    inputs: list[Json] = [
        {"role": role, "source": source, "rows": rows, **layers.readings.get((role, source), {})}
        for role, source, rows in layers.sources
    ]
    for entry in inputs:
        if credit := layers.credits.get(entry["source"]):
            entry["credit"] = credit
    layers = replace(
        layers, customers=network.customers, curves=network.curves, findings=(*layers.findings, *notes)
    )
    return Study(
        settings,
        layers,
        network,
        _background(layers),
        inputs,
        marks_of_inputs(layers.own, network),
        sources_of(layers),
        given=""
        if standing
        else pack_given(given_of(network, layers.originals, layers.mv["mv_id"].tolist())),
    )


def as_it_is(network: Network, settings: Settings) -> Network:
    """With the decisions of doing nothing, and what becomes of each line that a plan leaves idle."""
    return network.as_it_stands().assign(spans={"take_down": taken_down_if_idle(network, settings)})


def taken_down_if_idle(network: Network, settings: Settings) -> np.ndarray:
    """The spans that a plan which does not use them removes. One that is dead today stays as it is."""
    rule, costs = settings.existing.unused_sections, settings.costs
    cheaper = floats(network.spans["length_m"]) * costs.line_removal_m < costs.open_section
    return bools(network.spans["live"]) & (cheaper if rule == "cheaper" else rule == "remove")


def _background(layers: Layers) -> dict[str, gpd.GeoDataFrame]:
    crs, mv = layers.crs, layers.mv[layers.mv.geom_type == "LineString"]
    streets, obstacles = layers.streets, layers.obstacles
    shown = {name: streets[name] for name in plan_layers.STREETS}
    return {
        "streets": make_table(plan_layers.STREETS, shapes_of(streets), crs, **shown),
        "buildings": make_table(plan_layers.BUILDINGS, shapes_of(layers.buildings), crs),
        "obstacles": make_table(
            plan_layers.OBSTACLES,
            shapes_of(obstacles),
            crs,
            obst_id=obstacles["obstacle_id"],
            cross_cost=obstacles["crossing_cost"].replace(np.inf, np.nan),
        ),
        "mv_lines": make_table(
            plan_layers.MV_LINES,
            shapes_of(mv),
            crs,
            line_id=mv["mv_id"],
            given_from=mv["from_pole"],
            given_to=mv["to_pole"],
            action="keep",
            length_m=ground_lengths_m(shapes_of(mv), crs),
        ),
        "ruled_out": make_table(plan_layers.RULED_OUT, crs=crs),
    }
