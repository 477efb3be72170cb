"""Where each row of a layer of lines runs now: on the span it was written for, or on new ones."""

from itertools import pairwise

import numpy as np
import shapely

from pseeds_gis.network.arrays import objects, pick
from pseeds_gis.network.match import UNMOVED_M
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.study.edits.draft import SNAP_M, Draft
from pseeds_gis.study.edits.rows import Rows
from pseeds_gis.study.edits.shapes import add_span, reshape

#: A line's end that misses a pole by less than this, and by a small share of the line's length, is on it.
_END_SNAP_M, _END_SNAP_SHARE = 5.0, 0.25


class Routes:
    """`spans[row]` are the spans that a row of the layer runs along."""

    def __init__(self, draft: Draft, layer: str) -> None:
        self.draft, self.layer = draft, layer
        self.written = draft.record.written[layer]["span"].to_numpy(int)
        original = objects(draft.record.network.spans.geometry.values)[self.written]
        self.rows = rows = Rows(draft, layer, original, objects(draft.spans.shapes)[self.written])
        self.own = pick(self.written, rows.was, -1)
        self.spans: list[list[int]] = [[span] for span in self.own.tolist()]
        redrawn = np.flatnonzero(rows.moved | rows.changed("from_node", "to_node"))
        # A line that is drawn where one was deleted is that line again, with its cost factor and its past.
        freed = [*self.written[rows.deleted], *self.own[redrawn][self.own[redrawn] >= 0]]
        self._freed = {frozenset(self._ends(span)): span for span in freed}
        self._column = "line_id" if layer == "lv_lines" else "mv_id"
        for row in np.flatnonzero(rows.renamed if layer == "lv_lines" else rows.was >= 0).tolist():
            if layer == "lv_lines" or row not in redrawn:
                draft.spans[self._column][self.own[row]] = draft.line_id(layer, rows.ids[row])
        for row in redrawn.tolist():
            self.spans[row] = self._route(row)
            draft.became(layer, row, *(draft.spans[self._column][span] for span in self.spans[row]))
        for span in self._freed.values():
            middle = draft.spans.shapes[span].centroid
            redrawn_there = shapely.dwithin(rows.shapes[redrawn], middle, SNAP_M).any()
            if not redrawn_there and draft.spans["kind"][span] != "existing":
                name = rows.written["line_id"].iat[int(np.flatnonzero(self.written == span)[0])]
                draft.deleted.append((layer, name, draft.spans.shapes[span]))
        for row in np.flatnonzero(rows.changed("length_m") & ~rows.moved).tolist():
            self._set_length(row)

    def _ends(self, span: int) -> tuple[int, int]:
        return self.draft.spans["from_idx"][span], self.draft.spans["to_idx"][span]

    def _route(self, row: int) -> list[int]:
        rows, draft = self.rows, self.draft
        names = [rows.now[column].iat[row] for column in ("from_node", "to_node")]
        if rows.shapes[row] is not None and rows.moved[row]:
            path = self._drawn_path(row, [draft.node_of.get(name, -1) for name in names])
        else:
            if rows.was[row] >= 0:
                names = [
                    name or rows.before(key, row)
                    for name, key in zip(names, ("from_node", "to_node"), strict=True)
                ]
            path = [draft.named_node(name, self.layer, row) for name in names]
        if min(path) < 0:
            return []
        if len(set(path)) < 2:
            draft.fault(say.ONE_POLE(), self.layer, row)
            return []
        return [self._span(row, start, end) for start, end in pairwise(path) if start != end]

    def _drawn_path(self, row: int, named: list[int]) -> list[int]:
        """A pole at each vertex, since a span is straight. A surveyed or buried line only bends there."""
        draft, span = self.draft, self.own[row]
        xy = shapely.get_coordinates(self.rows.shapes[row])
        known = [*named, *(self._ends(span) if span >= 0 else ())]
        reach_m = np.clip(_END_SNAP_SHARE * self.rows.shapes[row].length, SNAP_M, _END_SNAP_M)
        ends = [self._node_at(point, known, reach_m) for point in xy[[0, -1]]]
        if (
            span >= 0
            and (draft.spans["kind"][span] in ("existing", "section") or draft.spans["buried"][span])
            and set(ends) == set(self._ends(span))
        ):
            xy[[0, -1]] = draft.node_xy[ends]
            reshape(draft, draft.spans, span, xy if ends[0] == self._ends(span)[0] else xy[::-1])
            said = say.LINE_RESHAPED(length_m=draft.spans["length_m"][span])
            draft.note(said, self.layer, self.rows.ids[row], draft.spans.shapes[span])
            return ends
        return [ends[0], *(self._node_at(point, []) for point in xy[1:-1]), ends[1]]

    def _node_at(self, xy: np.ndarray, known: list[int], reach_m: float = SNAP_M) -> int:
        draft = self.draft
        # An end that was left where its pole used to stand has moved with the pole.
        stood = draft.record.network.nodes.geometry.values
        for node in known:
            if 0 <= node < len(stood) and stood[node].distance(shapely.Point(xy)) < UNMOVED_M:
                return node
        node = draft.node_near(xy, reach_m, *known)
        node = node if node >= 0 else draft.add_node(xy)
        if self.layer == "mv_lines" and draft.layers["standing_mv"].dwithin(shapely.Point(xy), SNAP_M).any():
            draft.nodes["mv_source"][node] = True
        return node

    def _span(self, row: int, start: int, end: int) -> int:
        draft = self.draft
        wanted, span = self.rows.ids[row], int(self._freed.pop(frozenset((start, end)), -1))
        if span >= 0 and self.layer == "lv_lines" and wanted in ("", draft.spans["line_id"][span]):
            return span
        name = self._handed_on(row) or draft.line_id(self.layer, wanted)
        if span < 0:
            line_id = name if self.layer == "lv_lines" else draft.line_id("lv_lines")
            span = add_span(draft, start, end, line_id, (self.layer, name))
        draft.spans[self._column][span] = name
        return span

    def _handed_on(self, row: int) -> str:
        """The id of a planned line that was redrawn, which goes from its old span to the first new one."""
        spans, old = self.draft.spans, self.own[row]
        if self.layer != "lv_lines" or old < 0 or spans["kind"][old] == "existing":
            return ""
        if spans["line_id"][old] != self.rows.ids[row] or old not in self._freed.values():
            return ""
        spans["line_id"][old] = self.draft.line_id("lv_lines", f"{self.rows.ids[row]} (old)")
        return str(self.rows.ids[row])

    def _set_length(self, row: int) -> None:
        length_m, draft = self.rows.now["length_m"].iat[row], self.draft
        if np.isnan(length_m) or self.spans[row] != [self.own[row]]:
            return
        if not 0 <= length_m < np.inf:
            draft.fault(say.NEGATIVE_LENGTH(length_m=length_m), self.layer, row)
            return
        draft.spans["length_m"][self.own[row]] = length_m
        said = say.LENGTH_CHANGED(before_m=self.rows.before("length_m", row), now_m=length_m)
        draft.note(said, self.layer, self.rows.ids[row], self.rows.shapes[row])
