"""The layers of LV and MV lines."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.network.assets import LINE_VALUES
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.network.phases import PHASE_NAMES
from pseeds_gis.planning.assess.breakers import trips_a
from pseeds_gis.planning.assess.layers.construction import route_fields
from pseeds_gis.planning.assess.primary import line_fields
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table
from solver.problem import Bools, Ints


def lv_lines(outcome: Outcome) -> gpd.GeoDataFrame:
    """A row for each of `outcome.network.lv_spans`."""
    rows = np.flatnonzero(outcome.network.lv_spans)
    spans, sections, result = outcome.network.spans.iloc[rows], outcome.problem.sections, outcome.evaluation
    chosen, existing = outcome.design.conductor[rows], sections.existing[rows]
    hung = np.where(chosen >= 0, chosen, existing)
    start, end = sections.from_node[rows], sections.to_node[rows]
    backwards = result.feeder[start] == rows
    live = backwards | (result.feeder[end] == rows)
    shapes, given = objects(spans.geometry.values), (spans["given"] != "").to_numpy()
    shapes[backwards] = shapely.reverse(shapes[backwards])
    types, old_names = outcome.problem.conductors, np.where(existing >= 0, objects(spans["conductor"]), "")
    names = pick(objects(outcome.sale.conductors["name"]), np.where(hung == existing, -1, hung))
    trench, trip_a = np.where(_is_laid(outcome), result.trench_cost, 0.0)[rows], trips_a(result)[rows]
    return make_table(
        plan_layers.LV_LINES,
        shapes,
        outcome.network.crs,
        line_id=spans["line_id"],
        from_node=outcome.node_ids[np.where(backwards, end, start)],
        to_node=outcome.node_ids[np.where(backwards, start, end)],
        trafo_id=np.where(live, outcome.circuits[start], ""),
        action=_actions(outcome, rows),
        conductor=np.where(hung == existing, old_names, names),
        old_cond=old_names,
        parallel=np.where(hung == existing, spans["parallel"], 1),
        phases=PHASE_NAMES[types.phases[hung]],
        length_m=np.where(spans["kind"] == "jumper", 0.0, spans["length_m"]),
        **route_fields(spans, existing < 0, outcome),
        trip_a=np.where(trip_a > 0, trip_a, np.nan),
        wire_m=sections.length_m[rows],
        **{name: getattr(types, name)[hung] for name in LINE_VALUES},
        current_a=np.where(live, np.fmax.reduce(result.current_a[rows], axis=1), np.nan),
        load_pct=np.where(live, result.line_load_pct[rows], np.nan),
        risk_amps=np.where(live & outcome.beyond_mean, result.risk_current_a[rows], np.nan),
        loss_kwh=np.where(live, result.line_loss_kwh[rows], np.nan),
        trench_cst=trench,
        cost=result.line_cost[rows] + result.line_removal_cost[rows] + trench,
        remove_cst=result.line_removal_cost[rows],
        given_from=np.where(given, outcome.node_ids[start], ""),
        given_to=np.where(given, outcome.node_ids[end], ""),
        given_rev=given & (backwards != (spans["given"] == "against").to_numpy()),
        twin_ids=spans["twin_ids"],
    )


def _is_laid(outcome: Outcome) -> Bools:
    """Spans with a new LV conductor, which bears the trench that it may share with the primary."""
    chosen = outcome.design.conductor
    return np.asarray((chosen >= 0) & (chosen != outcome.problem.sections.existing))


def _actions(outcome: Outcome, rows: Ints) -> Objects:
    chosen, existing = outcome.design.conductor[rows], outcome.problem.sections.existing[rows]
    cases = [existing < 0, chosen == existing, chosen >= 0, outcome.take_down[rows]]
    return np.select(cases, ["new", "keep", "replace", "remove"], "open").astype(object)


def mv_lines(outcome: Outcome, standing: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A row for each of `primary_spans`, followed by the `standing` ones."""
    rows = primary_spans(outcome)
    spans, sections = outcome.network.spans.iloc[rows], outcome.problem.sections
    fresh = unused_ids("MV", {*standing["line_id"], *outcome.network.spans["mv_id"]})
    trench = np.where(_is_laid(outcome), 0.0, outcome.evaluation.trench_cost)[rows]
    new = make_table(
        plan_layers.MV_LINES,
        spans.geometry.values,
        outcome.network.crs,
        line_id=[name or next(fresh) for name in spans["mv_id"]],
        from_node=outcome.node_ids[sections.from_node[rows]],
        to_node=outcome.node_ids[sections.to_node[rows]],
        action="new",
        phases=PHASE_NAMES[outcome.evaluation.primary_phases[rows]],
        **route_fields(spans, sections.existing[rows] < 0, outcome),
        length_m=np.where(spans["kind"] == "jumper", 0.0, spans["length_m"]),
        trench_cst=trench,
        cost=outcome.evaluation.primary_cost[rows] + trench,
        **line_fields(outcome, rows),
    )
    return pd.concat([new, standing], ignore_index=True) if len(standing) else new


def primary_spans(outcome: Outcome) -> Ints:
    return np.flatnonzero(outcome.design.primary)
