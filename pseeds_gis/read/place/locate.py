"""Places the rows that have no geometry by the pole or node that they name."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.read.files.features import Shapes
from pseeds_gis.read.place.geometry import ESSENTIAL
from pseeds_gis.read.table.cells import Texts
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import coordinates as say
from pseeds_gis.schema.wording import Phrase, either

#: Each layer can be located by those before it.
LOCATING_ORDER = (
    "poles", "sections", "existing_lines", "existing_transformers", "mv", "sites", "customers", "streets",
    "obstacles", "buildings", "fuses", "switches",
)  # fmt: skip
_LINES = ("sections", "existing_lines", "mv")


@dataclass
class Gazetteer:
    """Where each pole and node is, by its id."""

    poles: dict[str, Any] = field(default_factory=dict)
    nodes: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, Any] = field(default_factory=dict)  #: a point on each existing line
    units: dict[str, Any] = field(default_factory=dict)
    complete: bool = True  #: no layer that might have located a row has failed
    fed_from: dict[str, str] = field(default_factory=dict)  #: a service cable's far node to its near one
    _waiting: list[Sheet] = field(default_factory=list)

    def learn(self, sheet: Sheet) -> None:
        self._waiting.append(sheet)

    def _index(self) -> None:
        """Put off until a row needs it, since most projects have none."""
        for sheet in self._waiting:
            if sheet.role == "existing_lines":
                _record(self.lines, sheet.text("line_id"), shapely.point_on_surface(sheet.shapes))
            elif sheet.role == "existing_transformers":
                _record(self.units, sheet.text("trafo_id"), shapely.point_on_surface(sheet.shapes))
            if sheet.role in _LINES:
                for kind, places in (("pole", self.poles), ("node", self.nodes)):
                    ids = np.concatenate([sheet.text(f"from_{kind}"), sheet.text(f"to_{kind}")])
                    _record(places, ids, _ends_of(ids, sheet.shapes))
            elif sheet.role in ("poles", "existing_transformers"):
                _record(self.poles, sheet.text("pole_id"), sheet.shapes)
                _record(
                    self.nodes, sheet.text("pole_id" if sheet.role == "poles" else "node_id"), sheet.shapes
                )
        self._waiting.clear()

    def _find(self, poles: Texts, nodes: Texts) -> Shapes:
        found = [self.poles.get(p) or self._node(n) for p, n in zip(poles, nodes, strict=True)]
        return np.array(found, dtype=object)

    def _node(self, node: str) -> Any:
        return self._node(self.fed_from[node]) if node in self.fed_from else self.nodes.get(node)

    def locate(self, sheet: Sheet) -> None:
        """Leave the sheet with a shape in every row."""
        missing = shapely.is_missing(sheet.shapes)
        if not missing.any():
            return
        self._index()
        points = self._find(sheet.text("pole_id"), sheet.text("node_id"))
        if sheet.role in _LINES:
            starts, ends = (
                self._find(sheet.text(f"{e}_pole"), sheet.text(f"{e}_node")) for e in ("from", "to")
            )
            lines = shapely.shortest_line(starts, ends)
            points = np.where(shapely.is_missing(lines), points, lines)
        if sheet.role == "switches":
            points = np.where(
                shapely.is_missing(points), self._find(sheet.text("pole_id"), sheet.text("from_node")), points
            )
        if sheet.role in ("fuses", "switches"):
            named = zip(points, sheet.text("line_id"), sheet.text("trafo_id"), strict=True)
            points[:] = [at or self.lines.get(line) or self.units.get(unit) for at, line, unit in named]
        if sheet.role != "poles":
            sheet.shapes = np.where(missing, points, sheet.shapes)
        lost = shapely.is_missing(sheet.shapes)
        if count := int((missing & ~lost).sum()):
            sheet.note(say.LOCATED_BY_ID(count=count))
        self._report_lost(sheet, lost)
        sheet.take(~lost)

    def _report_lost(self, sheet: Sheet, lost: Any) -> None:
        references = [n for n in ("pole_id", "node_id", "from_node", "to_node") if sheet.has(n)]
        if sheet.role == "poles":
            references = []
        if references and not self.complete:
            return
        refused = sheet.role in ESSENTIAL or lost.all()
        at_origin = lost & sheet.table.index.isin(sheet.at_origin)
        sheet.note_rows(say.ORIGIN_REFUSED() if refused else say.ORIGIN_LEFT_OUT(), at_origin)

        def message_for(row: int) -> Said:
            named = either(repr(sheet.text(n)[row]) for n in references if sheet.text(n)[row])
            unknown = named and Phrase(", and no other layer has the pole or node {named}", named=named)
            return (say.UNPLACED_REFUSED if refused else say.UNPLACED_LEFT_OUT)(unknown_id=unknown)

        sheet.note_rows(message_for, lost & ~at_origin)


def _ends_of(ids: Texts, lines: Shapes) -> Shapes:
    """The point of each from id and then each to id. A line drawn backwards shows by its neighbours."""
    here = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    there = np.roll(here, len(lines))
    both = np.concatenate([here, there])
    ends = pd.DataFrame({"id": np.tile(ids, 2), "x": shapely.get_x(both), "y": shapely.get_y(both)})
    votes = ends.round({"x": 1, "y": 1}).groupby(["id", "x", "y"], dropna=False)["id"].transform("size")
    as_drawn, reversed_ = np.where(ends["id"] != "", votes, 0).reshape(2, 2, -1).sum(axis=1)
    return np.where(np.tile(reversed_ > as_drawn, 2), there, here)


def _record(places: dict[str, Any], ids: Texts, points: Shapes) -> None:
    known = np.flatnonzero((ids != "") & ~shapely.is_missing(points))
    # In order of position, so that the order of rows does not decide between two places of one id.
    for row in known[np.lexsort(shapely.get_coordinates(points[known]).T)]:
        places.setdefault(ids[row], points[row])
