"""Where position alone would no longer say what is connected, so that the layers must name the nodes."""

import numpy as np
import shapely

from pseeds_gis.network.arrays import objects
from pseeds_gis.write.gis.handback.books import IN_SERVICE, Books, Row


class Crowding:
    def __init__(self, books: Books) -> None:
        self.books = books
        lines = list(books.lines.values())
        #: Those that a line ends at.
        self.wired = {node for line in lines for node in (line.from_node, line.to_node)}
        was_wired = {node for line in books.old_lines.values() for node in (line.from_node, line.to_node)}
        self._fresh = [node for node in self.wired if node not in was_wired or books.has_moved(node)]
        self._tree = shapely.STRtree([books.nodes[node].geometry for node in self._fresh])
        self._was_wired = was_wired
        self._feeders = {line.to_node: line for line in lines if line.trafo_id}
        #: The lines that are new, or are connected or fed otherwise than they were.
        self.rewired = [line for line in lines if self._is_rewired(line)]
        gone = [old for name, old in books.old_lines.items() if name not in books.lines]
        self.touched = {node for line in (*self.rewired, *gone) for node in (line.from_node, line.to_node)}
        restrung = {line.to_node for line in lines if line.action == "replace"}
        #: The circuits in which any line has changed.
        self.circuits = {books.nodes[n].trafo_id for n in self.touched | restrung if n in books.nodes} - {""}

    def _is_rewired(self, line: Row) -> bool:
        old = self.books.old_lines.get(line.line_id)
        if old is None or {old.from_node, old.to_node} != {line.from_node, line.to_node}:
            return True
        fed_by = self.books.old_nodes[old.from_node].trafo_id if old.live else ""
        return bool(old.live != (line.action in IN_SERVICE) or fed_by != line.trafo_id)

    def nodes_on_pole(self, node: str) -> list[str]:
        """Those with lines, beside itself."""
        others = self.books.on_pole[self.books.nodes[node].pole_id]
        return [other for other in others if other in self.wired and other != node]

    def way_to(self, node: str) -> tuple[set[str], float]:
        """The phases that reach it from its transformer, and the resistance on the way."""
        phases, ohm = set("ABC"), 0.0
        while line := self._feeders.get(node):
            phases, ohm, node = phases & set(line.phases), ohm + line.r_ohm_km * line.wire_m, line.from_node
        return phases, ohm / 1000

    def is_stirred(self, node: str) -> bool:
        """Whether it shares its pole with another, and the lines there have changed."""
        others = self.nodes_on_pole(node)
        return bool(others) and not self.touched.isdisjoint([node, *others])

    def is_contested(self, node: str) -> bool:
        """Whether the readers might now prefer another node of its pole, by the whole way there."""
        others = self.nodes_on_pole(node)
        circuits = {self.books.nodes[other].trafo_id for other in (node, *others)}
        return self.is_stirred(node) or bool(others and circuits & self.circuits)

    def has_rival(self, shape: shapely.Geometry, node: str) -> bool:
        """Whether something that found `node` by distance might now find another."""
        if node not in self.wired:
            return node in self._was_wired
        reach_m = shapely.distance(shape, self.books.nodes[node].geometry)
        near = [self._fresh[k] for k in self._tree.query(shape, "dwithin", reach_m)]
        return bool(set(near) - {node}) or self.is_stirred(node) or self.books.has_moved(node)

    def is_near_new_line(self, shape: shapely.Geometry, reach_m: float) -> bool:
        return len(self._tree.query(shape, "dwithin", reach_m)) > 0

    def ambiguous(self) -> set[str]:
        """The nodes that lie on a line which does not end there, and its ends, where either has changed."""
        books, nodes = self.books, sorted(self.wired)
        lines, rewired = list(books.lines.values()), {line.line_id for line in self.rewired}
        tree = shapely.STRtree(objects([line.geometry for line in lines]))
        points = objects([books.nodes[node].geometry for node in nodes])
        found = {node for node in nodes if self.is_stirred(node)}
        for k, row in np.transpose(tree.query(points, "dwithin", books.settings.existing.snap_m)).tolist():
            ends = {lines[row].from_node, lines[row].to_node}
            passes = ends.isdisjoint([nodes[k], *self.nodes_on_pole(nodes[k])])
            if passes and (nodes[k] in self._fresh or lines[row].line_id in rewired):
                found |= {nodes[k], *ends}
        return found
