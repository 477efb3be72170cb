"""The layer of nodes, with the kind of each pole."""

import geopandas as gpd
import numpy as np

import solver
from pseeds_gis.construction.poles import pole_kinds
from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.planning.assess.layers.construction import buried_kinds, stay_fields
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table
from solver.graphs import ancestors
from solver.problem import Floats


def nodes(outcome: Outcome) -> gpd.GeoDataFrame:
    """A row for each of `outcome.used_nodes`."""
    rows = np.flatnonzero(outcome.used_nodes)
    table, result, poles = outcome.network.nodes, outcome.evaluation, outcome.poles
    new_poles = np.bincount(poles, weights=~table["existing"].to_numpy(bool)) > 0
    pole_ids, v_pu = objects(table["pole_id"])[rows], result.v_pu[rows]
    spare_kva, spare_pv_kw = solver.spare_capacity(
        outcome.problem, outcome.design, workers=outcome.settings.search.workers
    )
    return make_table(
        plan_layers.NODES,
        outcome.node_points[rows],
        outcome.network.crs,
        node_id=outcome.node_ids[rows],
        pole_id=np.where(pole_ids == "", outcome.node_ids[rows], pole_ids),
        pole_no=objects(table["pole_no"])[rows],
        action=np.where(new_poles[poles[rows]], "new", "keep").astype(object),
        kind=np.where(table["buried"], buried_kinds(outcome), _pole_kinds(outcome)[poles])[rows],
        buried=table["buried"].to_numpy()[rows],
        trafo_id=outcome.circuits[rows],
        v_min_pu=np.fmin.reduce(v_pu, axis=1),
        v_a_pu=v_pu[:, 0],
        v_b_pu=v_pu[:, 1],
        v_c_pu=v_pu[:, 2],
        cable_chg=result.cable_change[rows],
        dist_m=_distances_m(outcome)[rows],
        ik_min_a=_finite(result.fault_a[rows]),
        ik_3ph_a=_finite(result.fault_3ph_a[rows]),
        ik_need_a=result.fault_need_a[rows],
        spare_kva=spare_kva[rows],
        spare_pv=spare_pv_kw[rows],
        **stay_fields(outcome, rows),
        **{str(name): cells.to_numpy()[rows] for name, cells in outcome.fittings.items()},
        cost=(result.pole_cost + np.nan_to_num(result.stay_cost) + outcome.fittings["assy_cost"].to_numpy())[
            rows
        ],
    )


def _finite(current_a: Floats) -> Floats:
    """An ideal source has no fault current."""
    return np.where(np.isfinite(current_a), current_a, np.nan)


def _distances_m(outcome: Outcome) -> Floats:
    result = outcome.evaluation
    spans = outcome.network.spans
    lengths_m = np.where(spans["kind"] == "jumper", 0.0, spans["length_m"])
    distance_m = pick(lengths_m, result.feeder, 0.0)
    for above in ancestors(result.parent):
        distance_m += pick(distance_m, above, 0.0)
    return np.where(result.root >= 0, distance_m, np.nan)


def _pole_kinds(outcome: Outcome) -> Objects:
    """Per pole, from the directions in which lines leave it once the plan is built."""
    problem, design, poles = outcome.problem, outcome.design, outcome.poles
    hangs = (design.conductor >= 0) | design.primary | (outcome.network.lv_spans & ~outcome.take_down)
    hangs &= ~outcome.network.spans["buried"].to_numpy(bool)
    place = np.zeros(poles.max(initial=-1) + 1, dtype=complex)
    place[poles] = problem.nodes.x_m + 1j * problem.nodes.y_m
    return pole_kinds(place, poles[outcome.network.ends[hangs]])
