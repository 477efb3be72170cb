"""One district's work: it is made a plan of its own, and finished as any plan is."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.clashes import SPAN_GAP_M
from pseeds_gis.construction.spans import is_movable
from pseeds_gis.network.arrays import (
    Bools,
    bools,
    components,
    ints,
    mask_of,
    pick,
    points_at,
    segments,
    shapes_of,
    tips_of,
)
from pseeds_gis.network.assets import DECISIONS, NODES, SPANS, UNITS
from pseeds_gis.network.ids import fresh_ids
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import nearest_rows, rows_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.districts.cut import District
from pseeds_gis.planning.refine.finer.passes import Passes
from pseeds_gis.schema.tables import make_table
from solver import Result
from solver.model.grid import pack
from solver.params import PARAMS
from solver.search.town.schedule import total_work

_STUB_M = 0.01


@dataclass(frozen=True)
class Share:
    """A district's part of the town's work."""

    passes: Passes
    work_a_pole: float  #: at an effort of 1
    spare_budget: float | None
    interrupted: bool  #: the first search was


@dataclass(frozen=True)
class Finished:
    """The nodes that the district had keep their rows. Of its customers there are only the decisions."""

    network: Network
    interrupted: bool


def work_of(outcome: Outcome) -> float:
    return total_work(pack(outcome.problem), 1.0, PARAMS)


def finish(district: District, share: Share) -> Finished:
    """If its new primary would not fit the town's, it is finished again with the old one held."""
    given = found = district.study.network
    for held in (False, True):
        outcome, interrupted = _finished(district, share, _closed(district, held=held))
        if _fits(outcome.network, district):
            found = _opened(outcome.network, district)
        if interrupted or found is not given:
            break
    return Finished(replace(found, customers=found.customers[[*DECISIONS["customers"]]]), interrupted)


def _finished(district: District, share: Share, network: Network) -> tuple[Outcome, bool]:
    study, passes = district.study, share.passes
    outcome = Outcome(network, study.layers.catalogue, study.settings)
    if share.spare_budget is not None:
        budget = max(outcome.evaluation.investment + share.spare_budget, 0.0)
        economics = study.settings.economics.model_copy(update={"budget": budget})
        outcome = replace(outcome, settings=study.settings.model_copy(update={"economics": economics}))
    # A village of this size would get more work for each pole than the town does.
    effort = passes.options.effort * share.work_a_pole * float(network.free_poles.sum()) / work_of(outcome)
    passes = replace(passes, options=replace(passes.options, effort=effort))
    study = replace(study, settings=outcome.settings, network=study.network.subset(nodes=district.original))
    begun = Result(outcome.design, outcome.evaluation, 0.0, (), share.interrupted)
    found, result = passes.finish(outcome, outcome, begun, study)
    return found, result.interrupted and not share.interrupted


def _closed(district: District, *, held: bool) -> Network:
    """A port becomes a supply, or a transformer that the primary must reach. The lines around are frozen."""
    network, ports, upstream = _clear_of_neighbours(district), district.ports, district.upstream
    nodes, spans, exits = network.nodes, network.spans, ports & ~upstream
    leaves, supplies = (np.asarray(at[network.ends].any(axis=1)) for at in (ports, upstream))
    blank = ("generated", "required", "forced", "pinned")
    network = network.assign(
        nodes={name: nodes[name] & ~ports for name in blank}
        | {
            "existing": nodes["existing"] | ports,
            "max_drops": nodes["max_drops"] * ~ports,
            "mv_source": (nodes["mv_source"] & ~ports) | upstream,
            "frozen": np.where(ports, upstream, nodes["frozen"]),
            **{name: np.where(ports, exits, nodes[name]) for name in ("site", "unit_pinned")},
        },
        # A line from a supply pays for its tee-off, which here must not be a reason to do without it.
        spans={
            "lv": spans["lv"] & ~leaves,
            "mv_pinned": spans["mv_pinned"] | (spans["primary"] & (held | supplies)),
        },
    )
    # No new span comes to a frozen line, so a stub of one keeps them from a port that has no other.
    xy, at = shapely.get_coordinates(shapes_of(nodes)[ports]), np.flatnonzero(exits)
    lines = np.r_[district.neighbours, segments(xy, xy + _STUB_M)]
    tips, ends = np.unique(np.stack(tips_of(lines), axis=1).reshape(-1, 2), axis=0, return_inverse=True)
    ends, names = ends.reshape(-1, 2) + len(nodes), fresh_ids("around", len(tips), nodes["node_id"])
    return network.extended(
        nodes=make_table(NODES, points_at(tips), network.crs, node_id=names, existing=True, frozen=True),
        spans=make_table(
            SPANS,
            lines,
            network.crs,
            line_id=fresh_ids("around", len(lines), spans["line_id"]),
            from_idx=ends[:, 0],
            to_idx=ends[:, 1],
            kind="section",
            length_m=shapely.length(lines),
            mv=False,
            strung=True,
        )[ends[:, 0] != ends[:, 1]],
        units=make_table(UNITS, [None] * len(at), node=at, system=district.system),
    )


def _clear_of_neighbours(district: District) -> Network:
    """Without the candidates that a neighbour's line or pole is in the way of."""
    network, lines = district.study.network, district.neighbours
    spans, spacing_m = network.spans, district.study.settings.graph.min_pole_spacing_m
    points, poles = shapes_of(network.nodes), points_at(np.vstack(tips_of(lines)))
    barred = (nearest_rows(points, lines, SPAN_GAP_M) >= 0) | (
        nearest_rows(points, poles, spacing_m or 1e-9) >= 0
    )
    barred &= network.generated_poles & ~network.used_nodes
    near = mask_of(shapely.STRtree(lines).query(shapes_of(spans), "dwithin", SPAN_GAP_M)[0], len(spans))
    unused = is_movable(spans) & ~network.in_service & ~bools(spans["primary"] | (spans["kind"] == "tap"))
    return network.subset(
        spans=~(unused & (near | barred[network.ends].any(axis=1))),
        drops=~barred[ints(network.drops["node"])],
    )


def _marked(marks: Bools, network: Network) -> Bools:
    """A mask of the district's nodes, for a network that has further ones."""
    return mask_of(np.flatnonzero(marks), len(network.nodes))


def _fits(found: Network, district: District) -> bool:
    """Whether only the primary meets the ports, and each is fed from a supply that cannot hang from it."""
    if _marked(district.ports, found)[found.ends[found.in_service]].any():
        return False
    count, exits = len(district.rank), district.ports & ~district.upstream
    piece = components(len(found.nodes), found.ends[bools(found.spans["primary"])])[:count]
    supplies, rank = np.flatnonzero(found.nodes["mv_source"].iloc[:count]), np.full(len(found.nodes), -1)
    np.maximum.at(rank, piece[supplies], district.rank[supplies])
    return bool(((rank[piece[exits]] >= 0) & (rank[piece[exits]] < district.rank[exits])).all())


def _opened(found: Network, district: District) -> Network:
    """Without what `_closed` has added, and with what it has changed as it was."""
    given, count = district.study.network, len(district.rank)
    further = np.arange(len(found.nodes)) >= count
    found = found.subset(
        nodes=~(further & bools(found.nodes["frozen"])),
        units=~_marked(district.ports, found)[ints(found.units["node"])],
    )
    spans, was = found.spans, rows_of(found.spans["line_id"], given.spans["line_id"])
    leaves = _marked(district.ports, found)[found.ends].any(axis=1)
    source = pd.concat([given.nodes["mv_source"], found.nodes["mv_source"].iloc[count:]])
    return found.assign(
        nodes={"mv_source": bools(source)},
        spans={
            "lv": np.where(leaves, pick(bools(given.spans["lv"]), was, True), spans["lv"]),
            "mv_pinned": spans["mv_pinned"] & pick(bools(given.spans["mv_pinned"]), was, False),
        },
    )
