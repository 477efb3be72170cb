"""An outcome's overhead poles and wires, in an order that follows from their places alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.ground import headroom_m, is_over_road, profiles_m
from pseeds_gis.construction.plane import Points, points_of
from pseeds_gis.construction.sag import Cables
from pseeds_gis.construction.spans import GIVEN_KINDS
from pseeds_gis.construction.structures.parts import LV, MV, Wires
from pseeds_gis.network.arrays import Bools, Floats, Ints, Objects, bools, floats, mask_of, objects, shapes_of
from pseeds_gis.network.mv_conductors import mv_on_sale
from pseeds_gis.network.sources import off_grid
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.primary import conductor_rows
from pseeds_gis.read.content.mechanics import with_estimates
from pseeds_gis.read.layers import MECHANICAL_COLUMNS, Layers

#: A given line is one span if it is no longer than this many of the longest new span, and all but straight.
_SPANS_AT_MOST, _STRAIGHT = 2.0, 1.02
#: Poles nearer than this are one place, with nothing to hang between them.
_APART_M = 0.5


@dataclass(frozen=True)
class Site:
    """The poles that are new, or that the plan adds to, and those at the far ends of their spans."""

    of_node: Ints  #: the pole of each node, or -1
    node: Ints  #: of each pole, the node that bears its cost
    place: Points
    new: Bools
    loaded: Bools  #: it is new, or gains a wire or a transformer
    given_type: Objects
    given_ground_m: Floats
    pinned: Bools
    gains_mv: Bools
    under_mv: Bools  #: it has MV, before the plan or after it
    kva: Floats  #: of a transformer that is put up on it
    old_kva: Floats
    wires: Wires
    #: Per wire: its `span`, its cable's `name`, whether that is `estimated`, whether it runs `backwards`
    #: along the span, and whether it is new but `unmapped`, being more than one span.
    lines: pd.DataFrame


def site_of(outcome: Outcome, layers: Layers) -> Site:
    network, chosen, standing = outcome.network, outcome.design.transformer, outcome.problem.nodes.existing
    nodes, pole, rules = network.nodes, outcome.poles, outcome.settings.construction
    # To the millimetre, as a stored plan has them.
    place = points_of(np.rint(shapely.get_coordinates(outcome.node_points) * 1000) / 1000)
    overhead, put_up = outcome.used_nodes & ~bools(nodes["buried"]), (chosen >= 0) & (chosen != standing)
    lines = pd.concat([_lv_lines(outcome), _mv_lines(outcome)], ignore_index=True)
    ends = network.ends[lines["span"]]
    gains_mv = mask_of(ends[(lines["level"] == MV) & lines["new"]], len(nodes))
    loaded = overhead & (~bools(nodes["existing"]) | put_up | mask_of(ends[lines["new"]], len(nodes)))
    hung = ~bools(network.spans["buried"])[lines["span"]] & overhead[ends].all(axis=1)
    hung &= abs(np.diff(place[ends]))[:, 0] > _APART_M
    hung &= np.isin(pole[ends], pole[loaded]).any(axis=1)
    lines, ends = lines[hung], ends[hung]

    rows = np.flatnonzero(overhead & np.isin(pole, np.r_[pole[loaded], pole[ends].ravel()]))
    rows = rows[np.lexsort((bools(nodes["existing"])[rows], place[rows].imag, place[rows].real))]
    of_node = np.full(len(nodes), -1)
    of_node[rows] = pd.factorize(pole[rows])[0]
    node = rows[np.unique(of_node[rows], return_index=True)[1]]

    def anywhere(mask: Bools) -> Bools:
        return mask_of(of_node[rows][mask[rows]], len(node))

    def first_given(values: pd.Series) -> pd.Series:
        return values.iloc[rows].groupby(of_node[rows]).first()

    backwards = of_node[ends[:, 0]] > of_node[ends[:, 1]]
    ends = np.where(backwards[:, None], ends[:, ::-1], ends)
    order = np.lexsort((lines["kg_m"], of_node[ends[:, 1]], of_node[ends[:, 0]], lines["level"]))
    lines, ends = lines.assign(backwards=backwards).iloc[order].reset_index(drop=True), ends[order]
    run_m, unmapped = _runs_m(outcome, lines, abs(np.diff(place[ends]))[:, 0].astype(float))
    new, level = bools(lines["new"]) & ~unmapped, lines["level"].to_numpy(np.int64)
    # LV runs on only within its circuit, and each feeder begins at its transformer.
    kind = pd.factorize(lines["name"] + lines["count"].astype(str) + new.astype(str))[0][:, None]
    joints = np.where(level[:, None] == LV, ends + len(nodes) * kind, kind)
    joints = np.where(
        (level[:, None] == LV) & (chosen[ends] >= 0), -1 - np.arange(len(ends))[:, None], joints
    )
    over_road = is_over_road(place[ends[:, 0]], place[ends[:, 1]], layers.streets, rules)
    kva = np.append(outcome.problem.transformers.kva, np.nan)
    return Site(
        of_node=of_node,
        node=node,
        place=place[node],
        new=anywhere(~bools(nodes["existing"])),
        loaded=anywhere(loaded),
        given_type=objects(first_given(nodes["pole_type"].where(nodes["pole_type"] != "")).fillna("")),
        given_ground_m=floats(first_given(nodes["ground_m"])),
        pinned=anywhere(bools(nodes["pinned"])),
        gains_mv=anywhere(gains_mv),
        under_mv=anywhere(gains_mv | ((bools(nodes["mv_source"]) | (chosen >= 0)) & ~off_grid(network))),
        kva=floats(first_given(pd.Series(np.where(put_up, kva[chosen], np.nan)))),
        old_kva=floats(first_given(pd.Series(kva[standing]).mask(off_grid(network)))),
        wires=Wires(
            ends=of_node[ends],
            joints=joints,
            level=level,
            run_m=run_m,
            count=floats(lines["count"]),
            cables=Cables.of(lines),
            new=new,
            humps_m=profiles_m(place, ends, network.relief, network.crs),
            need_m=headroom_m(level == MV, over_road, rules),
        ),
        lines=lines.assign(unmapped=unmapped & lines["new"]),
    )


def _runs_m(outcome: Outcome, lines: pd.DataFrame, apart_m: Floats) -> tuple[Floats, Bools]:
    """Each wire's span, and whether its line has further poles that the input does not show."""
    spans, longest_m = outcome.network.spans.iloc[lines["span"]], outcome.settings.graph.max_span_m
    bends = shapely.length(shapes_of(spans)) > _STRAIGHT * apart_m + _APART_M
    unmapped = bools(spans["kind"].isin(GIVEN_KINDS)) & (bends | (apart_m > _SPANS_AT_MOST * longest_m))
    return np.where(unmapped, np.minimum(apart_m, longest_m), apart_m), unmapped


def _lv_lines(outcome: Outcome) -> pd.DataFrame:
    """Those that hang once the plan is built. One that stays has the figures of its resistance."""
    chosen, standing, types = (
        outcome.design.conductor,
        outcome.problem.sections.existing,
        outcome.problem.conductors,
    )
    new = (chosen >= 0) & (chosen != standing)
    old = np.flatnonzero((standing >= 0) & ~new & ((chosen >= 0) | ~outcome.take_down))
    figures = {
        "r_ohm_km": types.r_ohm_km[standing[old]],
        "phase_count": np.bitwise_count(types.phases[standing[old]]),
    }
    kept = with_estimates(pd.DataFrame(figures)).assign(name=lambda table: table["kg_m"].astype(str))
    columns = ["name", "estimated", *MECHANICAL_COLUMNS]
    parts = [
        outcome.sale.conductors[columns].iloc[chosen[new]].assign(span=np.flatnonzero(new), new=True),
        kept[columns].assign(span=old, new=False),
    ]
    return pd.concat([part for part in parts if len(part)] or parts[:1]).assign(level=LV, count=1)


def _mv_lines(outcome: Outcome) -> pd.DataFrame:
    """A system that has laterals of one phase has a neutral too."""
    rows, sale = np.flatnonzero(outcome.design.primary), mv_on_sale(outcome.catalogue, outcome.settings)
    spans = outcome.network.spans.iloc[rows]
    cables = sale.iloc[conductor_rows(spans, sale, outcome.settings)]
    wires = np.bitwise_count(outcome.evaluation.primary_phases[rows]) + (
        outcome.settings.primary.least_phases == 1
    )
    return cables[["name", *MECHANICAL_COLUMNS]].assign(
        estimated=False,
        span=rows,
        new=True,
        level=MV,
        count=np.where(cables["kind"] == "cable", 1, wires) * spans["mv_parallel"].clip(lower=1).to_numpy(),
    )
