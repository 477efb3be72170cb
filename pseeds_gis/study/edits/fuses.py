"""The fuses of an edited plan: those that the planner set, those that stay, and those to choose again."""

from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.graph.existing.fuses import Feeders
from pseeds_gis.network.arrays import objects, pick, shapes_of
from pseeds_gis.network.match import same_shapes
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import rows_of
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import numbers
from pseeds_gis.study.edits.draft import Draft
from solver.problem import Bools, Ints

#: Ratings that are none: no fuse, and one to choose.
_NONE, _ANY = 0.0, np.nan


def apply_fuses(draft: Draft, network: Network, feeders: Feeders) -> tuple[Network, pd.Series]:
    """`network` has every other edit. Also, by line, the rating that each fuse had which is left open."""
    spans, written = network.spans, draft.record.written["fuses"]
    if draft.settings.network.fault_rule is None:
        return network, pd.Series()
    was_at = np.array(written.get("span", []), dtype=np.int64)
    serving = (written["action"] != "remove").to_numpy(bool)
    before_a = np.full(len(spans), _NONE)
    before_a[was_at[serving]] = written["rating_a"][serving]
    wanted_a, standing_a = before_a.copy(), spans["fuse_a"].to_numpy(float, copy=True)
    assumed = (spans["fuse_id"] != "").to_numpy(bool) & np.isnan(standing_a)
    # A plan that was made with the rule off has no fuses but those that stand.
    free = _rewired(draft, feeders) if draft.record.fused else np.isnan(standing_a)
    wanted_a[free | assumed] = _ANY
    names = dict(zip(was_at.tolist(), written["fuse_id"], strict=True))
    typed = _typed_ratings(draft, network, feeders, was_at, names)
    for span, rating_a in typed.items():
        wanted_a[span] = rating_a
        if assumed[span] and rating_a > 0:  # the planner says what stands there
            standing_a[span] = rating_a
    wanted_a[feeders.near < 0] = _NONE
    ids = spans["fuse_id"].mask(assumed & (wanted_a == _NONE) & (feeders.near >= 0), "")
    new_ids = pd.Series(names, dtype=object).reindex(spans.index, fill_value="")
    columns = {"fuse_a": standing_a, "fuse_id": ids, "new_fuse_a": wanted_a, "new_fuse_id": new_ids}
    left_open = np.isnan(wanted_a) & ~assumed & draft.record.fused
    return network.assign(spans=columns), pd.Series(before_a, spans["line_id"])[left_open]


def _rewired(draft: Draft, feeders: Feeders) -> Bools:
    """The spans of each circuit in which some line is new, is turned round, or has another transformer."""
    lines, units = draft.record.written["lv_lines"], draft.record.written["transformers"]
    in_service = ~lines["action"].isin(["open", "remove"]).to_numpy(bool)
    near = np.full(len(feeders.near), -1)
    near[lines["span"][in_service]] = rows_of(
        lines["from_node"][in_service], draft.record.network.nodes["node_id"]
    )
    changed = (feeders.near != near) | ~np.isin(feeders.root, units["node"][units["action"] != "remove"])
    return np.isin(feeders.root, feeders.root[changed & (feeders.root >= 0)])


def _typed_ratings(
    draft: Draft, network: Network, feeders: Feeders, was_at: Ints, names: dict[int, str]
) -> dict[int, float]:
    """The rating of each span whose fuse was added, changed, moved or deleted. `names` gains their ids."""
    now, written = draft.layers["fuses"], draft.record.written["fuses"]
    was = rows_of(now["fuse_id"], written["fuse_id"])
    places = objects(draft.record.network.nodes.geometry)[np.array(written.get("node", []), dtype=np.int64)]
    points, on_pole = (
        shapes_of(now),
        feeders.node_points[np.where(feeders.near < 0, network.ends[:, 0], feeders.near)],
    )
    unmoved = same_shapes(points, pick(places, was, None))
    unmoved |= same_shapes(points, pick(on_pole[was_at], was, None))
    typed: dict[int, float] = {}
    stay = set()
    for row, fuse in enumerate(records(now)):
        old = written.iloc[was[row]] if was[row] >= 0 else None
        same_line = old is not None and fuse.line_id == old["line_id"]
        action = fuse.action.strip().lower()
        if old is not None and same_line and (unmoved[row] or fuse.geometry is None):
            span = int(old["span"])
            stay.add(span)
            _mark(draft, row, span, pinned=fuse.pinned and action != "remove")
            if np.isclose(fuse.rating_a, old["rating_a"]) and (action == "remove") == (
                old["action"] == "remove"
            ):
                continue
        else:
            span = _span_of(
                draft, network, feeders, fuse, row, by_place=same_line or not fuse.line_id.strip()
            )
        if span >= 0 and _is_known(draft, network, fuse, row, span):
            if span in typed:
                draft.fault(say.TWO_FUSES(), "fuses", row)
            typed[span] = _NONE if action == "remove" else fuse.rating_a
            _mark(draft, row, span, pinned=typed[span] > 0)
            others = (name for at, name in names.items() if at != span)
            names[span] = names.get(span, "") if fuse.fuse_id in others else fuse.fuse_id
    draft.refuse_faults()
    gone = was_at[(written["action"] != "remove").to_numpy(bool)].tolist()
    typed = {span: _NONE for span in gone if span not in stay} | typed
    for span, rating_a in typed.items():
        line, message = draft.spans["line_id"][span], say.FUSE_SET if rating_a else say.FUSE_DELETED
        if not np.isnan(rating_a):
            draft.note(message(line=line, rating_a=rating_a), "fuses", line, on_pole[span])
    return typed


def _mark(draft: Draft, row: int, span: int, *, pinned: bool) -> None:
    draft.became("fuses", row, line_id := draft.spans["line_id"][span])
    (draft.pinned["fuses"].add if pinned else draft.pinned["fuses"].discard)(line_id)


def _span_of(draft: Draft, network: Network, feeders: Feeders, fuse: Any, row: int, *, by_place: bool) -> int:
    if not by_place:
        found = np.flatnonzero((network.spans["line_id"] == fuse.line_id.strip()) & network.lv_spans)
        said = say.FUSE_LINE_UNKNOWN(line=fuse.line_id)
    else:
        reach_m = draft.settings.existing.transformer_reach_m
        found = np.zeros(0, np.int64) if fuse.geometry is None else feeders.spans_at(fuse.geometry, reach_m)
        said = say.FUSE_AT_BRANCH() if len(found) else say.FUSE_OFF_LINE()
    if len(found) == 1:
        return int(found[0])
    draft.fault(said, "fuses", row)
    return -1


def _is_known(draft: Draft, network: Network, fuse: Any, row: int, span: int) -> bool:
    """Whether its rating is blank, for sale, or that of the fuse which stands there."""
    sale_a, stands = draft.catalogue.fuses["rating_a"], network.spans.iloc[span]
    declared = stands["fuse_id"] != "" and np.isnan(stands["fuse_a"]) and 0 < fuse.rating_a < np.inf
    if declared or np.isnan(fuse.rating_a) or fuse.rating_a in (*sale_a, stands["fuse_a"]):
        return True
    sizes = numbers(sale_a)
    draft.fault(say.UNKNOWN_FUSE(rating_a=fuse.rating_a, choices=sizes), "fuses", row)
    return False
