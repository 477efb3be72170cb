"""A village small enough to price by hand, with two designs that no search has a say in.

        B1 ---- B2              Spans are 40 m, and the tap from the MV at M is 30 m.
        |        :              Every drop is 10 m, and customer cA2 is at pole A2.
A0 ---- A1 ---- A2 ---- A3 ---- A4
|
M
"""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from pseeds_gis.api import as_plan
from pseeds_gis.network import assets
from pseeds_gis.network.network import Network
from pseeds_gis.planning.assess.assemble import assemble
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.read.content.catalogue import read_catalogue
from pseeds_gis.read.layers import CUSTOMERS
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table
from pseeds_gis.settings.load import load_settings
from pseeds_gis.study.inputs import as_it_is
from pseeds_gis.study.stored_layers import layers_of
from pseeds_gis.study.study import Study

GRID = CRS("+proj=tmerc +lat_0=5.8 +lon_0=-73 +k=1 +ellps=WGS84 +units=m")
PLACES = {
    "M": (0, -30), "A0": (0, 0), "A1": (40, 0), "A2": (80, 0), "A3": (120, 0), "A4": (160, 0), "B1": (40, 40),
    "B2": (80, 40),
}  # fmt: skip
NODES = list(PLACES)
SPANS = ["M-A0", "A0-A1", "A1-A2", "A2-A3", "A3-A4", "A1-B1", "B1-B2", "A2-B2"]
#: Pole to kVA on A, B and C.
LOADS = {"A0": (3, 0, 0), "A2": (0, 3, 0), "A3": (0, 0, 3), "A4": (2, 0, 0), "B1": (1, 2, 3), "B2": (2, 1, 0)}
OLD_LINE = {"r_ohm_km": 1.5, "x_ohm_km": 0.3, "rn_ohm_km": 1.8, "xn_ohm_km": 0.3, "ampacity_a": 120.0}


def graph_of(*, stands):
    """With `stands`, every pole and LV line but A2-B2 exists, fed by a 75 kVA unit at A0."""
    ends = np.array([[NODES.index(name) for name in span.split("-")] for span in SPANS])
    xy = np.array(list(PLACES.values()), dtype=float)
    lines, old = (
        shapely.linestrings(xy[ends]),
        np.array([stands and s not in ("M-A0", "A2-B2") for s in SPANS]),
    )
    nodes = make_table(
        assets.NODES, shapely.points(xy), GRID, node_id=NODES, pole_id=NODES, max_drops=4, site=True,
        existing=[stands or name == "M" for name in NODES],
        mv_source=[name == "M" or (stands and name == "A0") for name in NODES],
    )  # fmt: skip
    spans = make_table(
        assets.SPANS, lines, GRID, line_id=SPANS, from_idx=ends[:, 0], to_idx=ends[:, 1], live=old,
        length_m=shapely.length(lines), kind=["tap", *np.where(old, "existing", "street")[1:].tolist()],
        lv=[span != "M-A0" for span in SPANS], conductor=np.where(old, "Cu 16", "").tolist(),
        cost_factor=[1.5 if span == "A3-A4" else 1.0 for span in SPANS],
        **{name: np.where(old, value, np.nan) for name, value in OLD_LINE.items()},
    )  # fmt: skip
    at, kva = [NODES.index(name) for name in LOADS], np.array(list(LOADS.values()), dtype=float)
    homes = xy[at] + [0, 10]
    customers = make_table(
        CUSTOMERS, shapely.points(homes), GRID, cust_id=[f"c{name}" for name in LOADS],
        phases=["".join(np.compress(load > 0, list("ABC"))) for load in kva],
        kva_a=kva[:, 0], kva_b=kva[:, 1], kva_c=kva[:, 2], phases_given=True,
    )  # fmt: skip
    drops = make_table(
        assets.DROPS, shapely.linestrings(np.stack([xy[at], homes], axis=1)), GRID,
        customer=range(len(at)), node=at, length_m=10.0, existing=stands, live=stands,
    )  # fmt: skip
    units = make_table(
        assets.TRANSFORMERS, [shapely.Point(0, 0)] * stands, GRID, trafo_id="old", node=1, kva=75.0,
        no_load_w=300.0, load_loss_w=1200.0, r_pct=1.6, x_pct=3.0, source_pu=1.02,
    )  # fmt: skip
    return Network(GRID, nodes, spans, customers, drops, units)


def outcome_of(graph, overrides=None, *, lines=(), units=(), primary=(), permutations=()):
    """The network as it stands, with the given changes. A type of -1 takes something out of service."""
    settings = load_settings(overrides=overrides)
    catalogue = read_catalogue(settings, Path())
    today = Outcome(as_it_is(graph, settings), catalogue, settings)
    design = replace(deepcopy(today.design), drop=np.arange(len(LOADS)), primary=np.isin(SPANS, primary))
    for array, names, changes in (
        (design.conductor, SPANS, lines),
        (design.transformer, NODES, units),
        (design.permutation, list(LOADS), permutations),
    ):
        for name, value in dict(changes).items():
            array[names.index(name)] = value
    return today.with_design(design)


def plan_of(outcome, crs="EPSG:4326"):
    fences = [shapely.LineString([(150, 20), (170, 20)]), shapely.LineString([(110, -20), (130, -20)])]
    tables = {
        "mv_lines": make_table(
            plan_layers.MV_LINES,
            [shapely.LineString([(-50, -30), (200, -30)])],
            GRID,
            line_id="feeder",
            action="keep",
        ),
        "obstacles": make_table(
            plan_layers.OBSTACLES, fences, GRID, obst_id=["river", "runway"], cross_cost=[700, np.nan]
        ),
    }
    for name in ("streets", "buildings", "ruled_out"):
        tables[name] = make_table(plan_layers.LAYERS[name], crs=GRID)
    layers = layers_of(outcome.network, tables, {}, outcome.catalogue, CRS(crs))
    return as_plan(
        assemble(outcome, Study(outcome.settings, layers, outcome.network, tables), "plan", [], {})
    )


def greenfield(overrides=None, graph=None):
    """A 25 kVA unit at A1, ABC 4x50 on A1-A2 and ABC 4x25 elsewhere."""
    lines = dict.fromkeys(SPANS[1:-1], 0) | {"A1-A2": 1}
    graph = graph or graph_of(stands=False)
    return outcome_of(graph, overrides, lines=lines, units={"A1": 0}, primary=["M-A0", "A0-A1"])


def reinforced(overrides=None):
    """The old unit moves to A1, one from stock goes to A3, and the lines and a phase change to suit."""
    return outcome_of(
        graph_of(stands=True),
        {"existing.stock": {"25": 1}, "demand.growth_pct": 20, "network.sag_pct": 5, **(overrides or {})},
        lines={"A2-A3": -1, "A1-A2": 1, "B1-B2": -1, "A2-B2": 0},
        units={"A0": -1, "A1": 8, "A3": 0},
        primary=["A0-A1", "A1-A2", "A2-A3"],
        permutations={"A4": 1},
    )
