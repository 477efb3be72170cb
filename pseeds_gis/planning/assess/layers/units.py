"""The layer of transformers: of what kind each is, and which unit moves where."""

from typing import Any

import geopandas as gpd
import numpy as np

from pseeds_gis.network.arrays import objects, pick
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.network.rows import rows_of
from pseeds_gis.planning.assess.days import peak_times
from pseeds_gis.planning.assess.lifetimes import fails_in
from pseeds_gis.planning.assess.primary import unit_fields
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.owned import old_taps_pu
from pseeds_gis.planning.problem.equipment import ohm_per_pct
from pseeds_gis.read.layers import TRANSFORMER
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.costs import CIRCUIT_TERMS
from pseeds_gis.schema.tables import make_table
from solver.model.laterals import widened
from solver.problem import Ints


def unit_nodes(outcome: Outcome) -> Ints:
    """The nodes that hold a transformer, before the plan or after it."""
    return np.flatnonzero((outcome.design.transformer >= 0) | (outcome.problem.nodes.existing >= 0))


def transformers(outcome: Outcome) -> gpd.GeoDataFrame:
    """A row for each of `unit_nodes`."""
    rows, result, types = unit_nodes(outcome), outcome.evaluation, outcome.problem.transformers
    chosen, existing = outcome.design.transformer[rows], outcome.problem.nodes.existing[rows]
    serving = chosen >= 0
    shown, origin = np.where(serving, chosen, existing), origins(outcome)[rows]
    cases = [~serving, chosen == existing, origin >= 0, result.unit_reused[rows], existing >= 0]
    fed = np.bincount(result.root[outcome.customer_nodes[result.served]], minlength=len(result.root))
    charged = {term.field: result.charges[term.name][rows] for term in CIRCUIT_TERMS}
    return make_table(
        plan_layers.TRANSFORMERS,
        outcome.node_points[rows],
        outcome.network.crs,
        trafo_id=np.where(serving, outcome.unit_ids[rows], _ids_of_removed(outcome, rows)),
        node_id=outcome.node_ids[rows],
        action=np.select(cases, ["remove", "keep", "relocate", "from_stock", "replace"], "new"),
        moved_from=pick(outcome.node_ids, origin),
        moved_id=pick(outcome.old_unit_ids, origin),
        **system_fields(outcome, rows, shown),
        kva=types.kva[shown],
        old_kva=pick(types.kva, existing, np.nan),
        old_tap=old_taps_pu(outcome)[rows],
        **unit_fields(outcome, rows, shown),
        r_ohm=types.r_ohm[shown],
        x_ohm=types.x_ohm[shown],
        no_load_w=types.no_load_w[shown],
        load_w=types.load_loss_w[shown],
        load_pct=np.where(serving, result.unit_load_pct[rows], np.nan),
        peak_kw=result.unit_kw[rows],
        fails_in=fails_in(outcome)[rows],
        peak_at=peak_times(outcome)[rows],
        wind_pct=np.where(serving, result.winding_pct[rows], np.nan),
        unbal_pct=np.where(serving, result.unit_unbalance_pct[rows], np.nan),
        risk_load=np.where(serving & outcome.beyond_mean, result.risk_winding_pct[rows], np.nan),
        loss_kwh=np.where(serving, result.unit_loss_kwh[rows], np.nan),
        customers=fed[rows],
        cost=(result.unit_cost - result.unit_credit + result.unit_removal_cost)[rows] + sum(charged.values()),
        **charged,
        remove_cst=result.unit_removal_cost[rows],
    )


def _ids_of_removed(outcome: Outcome, rows: Ints) -> list[str]:
    """A planner who moves a unit takes its id along, and ids stay unique."""
    in_service = set(outcome.unit_ids)
    return [f"{name} (old)" if name in in_service else name for name in outcome.old_unit_ids[rows]]


def origins(outcome: Outcome) -> Ints:
    """Per node, where its unit comes from, or -1. Freed units go before stock, by the shortest hauls."""
    chosen, nodes = outcome.design.transformer, outcome.problem.nodes
    origin = np.full(len(chosen), -1, dtype=np.int64)
    changed = chosen != nodes.existing
    reused = changed & (chosen >= 0) & outcome.evaluation.unit_reused
    if not reused.any():
        return origin
    from scipy.optimize import linear_sum_assignment  # slow to load, and seldom needed

    place, packages = nodes.x_m + 1j * nodes.y_m, objects(outcome.network.nodes["package"])
    for kind in np.unique(chosen[reused]):
        wanted = np.flatnonzero(reused & (chosen == kind))
        freed = np.flatnonzero(changed & (nodes.existing == kind))
        apart = packages[wanted, None] != packages[freed]
        haul_m = np.abs(place[wanted, None] - place[freed])
        to, source = linear_sum_assignment(haul_m + apart * (haul_m.sum() + 1))
        origin[wanted[to]] = freed[source]
        # A package takes a unit from stock rather than wait for another package's.
        in_stock = outcome.problem.transformers.stock[kind] - (len(wanted) - len(to))
        origin[wanted[to[apart[to, source]][:in_stock]]] = -1
    return origin


def system_fields(outcome: Outcome, nodes: Ints, shown: Ints) -> dict[str, Any]:
    """For the units of types `shown` at `nodes`."""
    types, sale, standing = (
        outcome.problem.transformers,
        outcome.sale.transformers,
        outcome.network.transformers,
    )
    standing_types = outcome.problem.nodes.existing[standing["node"].to_numpy(int)]

    def of_type(column: str, on_sale: Any) -> Any:
        values = np.empty(len(types.kva), dtype=object)
        values[standing_types], values[: len(sale)] = standing[column], on_sale
        return values[shown]

    system, phases = (of_type(column, sale[column]) for column in ("system", "phases"))
    volts_ln = of_type("volts_ln", sale["volts_ln"]).astype(float)
    volts_ln = np.nan_to_num(volts_ln, nan=outcome.settings.network.volts_ln)
    ohm = ohm_per_pct(types.kva[shown], volts_ln, phase_masks(phases))
    # A split-phase unit that stands has the primary phase of the input, or none that is known.
    here = rows_of(nodes, standing["node"])
    stood_split = (system == "split") & (pick(objects(standing["system"]), here) == "split")
    mv_phases = np.where(system == "split", PHASE_NAMES[outcome.evaluation.mv_phases[nodes]], phases)
    known = pick(objects(standing["mv_phases"]), here)
    given = (
        np.zeros(len(nodes), bool) if outcome.design.mv_phase is None else outcome.design.mv_phase[nodes] > 0
    )
    mv_phases = np.where(stood_split & ~given, known, mv_phases)
    if outcome.settings.primary.least_phases > 1:  # with no neutral, a unit hangs between two phases
        kept, masks = shown == outcome.problem.nodes.existing[nodes], phase_masks(mv_phases)
        between = (np.bitwise_count(masks) == 1) & (~kept | (np.bitwise_count(phase_masks(known)) == 2))
        mv_phases = np.where(between, PHASE_NAMES[widened(masks, 2)], mv_phases)
    source = of_type("source", TRANSFORMER)
    assert types.fault_a is not None
    return {
        "source": source,
        "feed_a": np.where(source == TRANSFORMER, np.nan, types.fault_a[shown]),
        "system": system,
        "phases": phases,
        "mv_phases": np.where(source == TRANSFORMER, mv_phases, ""),
        "volts_ln": volts_ln,
        "units": of_type("units", 1).astype(int),
        "bank_kva": of_type("bank_kva", ""),
        "r_pct": types.r_ohm[shown] / ohm,
        "x_pct": types.x_ohm[shown] / ohm,
    }
