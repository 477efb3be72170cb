"""Where each row of a layer of lines runs now: on the span it was written for, or on new ones."""

from itertools import pairwise

import numpy as np
import shapely

from pseeds_gis.edits.draft import SNAP_M, UNMOVED_M, Draft, Rows
from pseeds_gis.edits.shapes import measure, reshape
from pseeds_gis.plans.outcome import objects, pick


class Routes:
    """`spans[row]` are the spans that a row of the layer runs along."""

    def __init__(self, draft: Draft, layer: str) -> None:
        self.draft, self.layer = draft, layer
        self.written = draft.record.written[layer]["span"].to_numpy(int)
        original = objects(draft.record.graph.spans.geometry.values)[self.written]
        self.rows = rows = Rows(draft, layer, original, objects(draft.spans.shapes)[self.written])
        self.own = pick(self.written, rows.was, -1)
        self.spans: list[list[int]] = [[span] for span in self.own.tolist()]
        redrawn = np.flatnonzero(rows.moved | rows.changed("from_node", "to_node"))
        # A line that is drawn where one was deleted is that line again, with its cost factor and its past.
        freed = [*self.written[rows.deleted], *self.own[redrawn][self.own[redrawn] >= 0]]
        self._freed = {frozenset(self._ends(span)): span for span in freed}
        for row in redrawn.tolist():
            self.spans[row] = self._route(row)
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
            draft.fault(
                "edit_bad_geometry",
                self.layer,
                row,
                "It ends on the pole where it starts. Redraw or delete it.",
            )
            return []
        return [self._span(row, start, end) for start, end in pairwise(path) if start != end]

    def _drawn_path(self, row: int, named: list[int]) -> list[int]:
        """A pole at each vertex, since a span is straight. A surveyed line's vertices are only its course."""
        draft, span = self.draft, self.own[row]
        xy = shapely.get_coordinates(self.rows.shapes[row])
        known = [*named, *(self._ends(span) if span >= 0 else ())]
        ends = [self._node_at(point, known) for point in xy[[0, -1]]]
        if (
            span >= 0
            and draft.spans["kind"][span] in ("existing", "section")
            and set(ends) == set(self._ends(span))
        ):
            xy[[0, -1]] = draft.node_xy[ends]
            reshape(draft, draft.spans, span, xy if ends[0] == self._ends(span)[0] else xy[::-1])
            message = f"The line was reshaped, and is now {draft.spans['length_m'][span]:.1f} m long."
            draft.note("edit_line_changed", self.layer, self.rows.ids[row], draft.spans.shapes[span], message)
            return ends
        return [ends[0], *(self._node_at(point, []) for point in xy[1:-1]), ends[1]]

    def _node_at(self, xy: np.ndarray, known: list[int]) -> int:
        draft = self.draft
        # An end that was left where its pole used to stand has moved with the pole.
        stood = draft.record.graph.nodes.geometry.values
        for node in known:
            if 0 <= node < len(stood) and stood[node].distance(shapely.Point(xy)) < UNMOVED_M:
                return node
        node = draft.node_near(xy, SNAP_M, *known)
        node = node if node >= 0 else draft.add_node(xy)
        if self.layer == "mv_lines" and draft.layers["standing_mv"].dwithin(shapely.Point(xy), SNAP_M).any():
            draft.nodes["mv_source"][node] = True
        return node

    def _span(self, row: int, start: int, end: int) -> int:
        draft = self.draft
        if (span := self._freed.pop(frozenset((start, end)), -1)) >= 0:
            return int(span)
        name = draft.line_id(self.rows.ids[row] if self.layer == "lv_lines" else "")
        return add_span(draft, start, end, self.layer, name)

    def _set_length(self, row: int) -> None:
        length_m, draft = self.rows.now["length_m"].iat[row], self.draft
        if np.isnan(length_m) or self.spans[row] != [self.own[row]]:
            return
        if not 0 <= length_m < np.inf:
            draft.fault(
                "edit_bad_value", self.layer, row, f"length_m is {length_m:g}. Give zero or more metres."
            )
            return
        draft.spans["length_m"][self.own[row]] = length_m
        message = (
            f"Its length was changed from {self.rows.before('length_m', row):.1f} m to {length_m:.1f} m."
        )
        draft.note("edit_line_changed", self.layer, self.rows.ids[row], self.rows.shapes[row], message)


def add_span(draft: Draft, start: int, end: int, layer: str, name: str) -> int:
    shape, length_m, extra_cost = measure(draft, draft.node_xy[[start, end]], layer, name)
    return draft.spans.append(
        shape,
        line_id=name,
        from_idx=start,
        to_idx=end,
        kind="jumper" if length_m < UNMOVED_M else "link",
        length_m=length_m,
        extra_cost=extra_cost,
    )
