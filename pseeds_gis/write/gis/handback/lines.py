"""Changes to the LV lines. A line that the plan treats in pieces is deleted, and its pieces are added."""

import math
import re
from collections import defaultdict

import shapely

from pseeds_gis.network.assets import LINE_VALUES
from pseeds_gis.read.names import COLUMNS
from pseeds_gis.read.spelling import is_among
from pseeds_gis.read.states import DISCONNECTED, EXISTING
from pseeds_gis.read.table.cells import cell_text, texts_of
from pseeds_gis.write.gis.handback.books import IN_SERVICE, Books, Row
from pseeds_gis.write.gis.handback.crowding import Crowding
from pseeds_gis.write.gis.handback.ledger import Change, Ledger
from pseeds_gis.write.gis.handback.switches import switches_of
from pseeds_gis.write.gis.handback.wires import figures_needed, put_wires

#: A length that the readers would measure this well from the geometry needs no column.
_SAME_LENGTH_M = 0.005


class Lines:
    def __init__(self, books: Books, crowding: Crowding) -> None:
        self.books, self.crowding = books, crowding
        self.given = books.features("existing_lines", "services")
        self.switches = switches_of(books)
        #: The plan's lines that are rows of their own afterwards, to the id of that row in the layers.
        self.rows: dict[str, str] = {}
        self._needed: dict[tuple[object, ...], set[str]] = {}
        for ledger in books.of_role("existing_lines"):
            _find_circuit_column(ledger, books)

    def change(self) -> None:
        books = self.books
        new = [line for name, line in books.lines.items() if name not in books.old_lines]
        books.attached |= {node for line in new for node in (line.from_node, line.to_node)}
        books.to_name |= self.crowding.ambiguous()
        if new and books.home("existing_lines").owns("from_node"):
            books.to_name |= {node for line in new for node in (line.from_node, line.to_node)}
        for (ledger, row), (reads, olds) in self._by_row().items():
            self._change_row(ledger, row, reads, olds)
        for line in new:
            change = books.home("existing_lines").add(line.line_id, line.geometry)
            self._name(change, line)
            self._put_ends(change, line.from_node, line.to_node)
            self._put_conductor(change, line)
            self._put_length(change, line)
            self._put_state(change, line, was_open=False, is_new=True)

    def _by_row(self) -> dict[tuple[Ledger, int], tuple[list[Row], list[Row]]]:
        """For each row of the layers, what was read of it and the spans that it became."""
        found: dict[tuple[Ledger, int], tuple[list[Row], list[Row]]] = defaultdict(lambda: ([], []))
        for name, old in self.books.old_lines.items():
            for whole in (name, *self._twins(old)):
                whole = whole if whole in self.given else re.sub(r"\.\d+(~\d+)?$", "", whole)
                for read in self.given.get(whole, [])[:1]:
                    found[read.ledger, read.row][0].append(read)
                    found[read.ledger, read.row][1].append(old)
        return found

    def _twins(self, old: Row) -> list[str]:
        """Their ids are joined by commas, which an id may hold too."""
        parts, names = old.twin_ids.split(", ") if old.twin_ids else [], []
        while parts:
            size = next((k for k in range(len(parts), 0, -1) if ", ".join(parts[:k]) in self.given), 1)
            names.append(", ".join(parts[:size]))
            parts = parts[size:]
        return names

    def _change_row(self, ledger: Ledger, row: int, reads: list[Row], olds: list[Row]) -> None:
        books, read = self.books, reads[0]
        is_twin = not any(old.line_id == read.id or old.line_id.startswith(f"{read.id}.") for old in olds)
        pairs = [(old, line) for old in olds if (line := books.lines.get(old.line_id))]
        # One conductor takes the place of all that ran side by side.
        pairs = [(old, line) for old, line in pairs if not (is_twin and _is_restrung(old, line))]
        if len(olds) == 1 and pairs:
            self._edit(ledger.modify(row, read.id), read, *pairs[0], is_piece=False)
            self.rows.setdefault(olds[0].line_id, books.known("line", read.id))
        elif len(pairs) == len(olds) and not self._must_split(read, pairs):
            self._put_circuit(ledger.modify(row, read.id), *pairs[0])
            self.rows |= {line.line_id: "" for _, line in pairs}
        else:
            ledger.delete(row, read.id)
            for old, line in pairs:
                name = f"{read.id}.{line.line_id.rpartition('.')[2]}" if is_twin else line.line_id
                change = ledger.add(name, line.geometry, piece_of=row)
                change.put(
                    {"line_id": books.name("line", name if name != read.id else f"{name}.1")}, need=True
                )
                self.rows.setdefault(line.line_id, cell_text(change.cell("line_id")))
                self._edit(change, read, old, line, is_piece=True)

    def _must_split(self, read: Row, pairs: list[tuple[Row, Row]]) -> bool:
        books = self.books
        ends = [node for old, _ in pairs for node in (old.from_node, old.to_node)]
        inner = {node for node in ends if ends.count(node) > 1}
        unnamed = {
            node for node in ends if node in books.to_name and node not in (read.from_node, read.to_node)
        }
        circuits = {line.trafo_id for _, line in pairs if line.trafo_id}
        return bool(
            inner & books.attached
            or unnamed
            or len(circuits) > 1
            or any(map(books.has_moved, ends))
            or any(_is_restrung(old, line) or _is_rejoined(old, line) for old, line in pairs)
            or any(self._turns(read, old, line) for old, line in pairs)
        )

    def _turns(self, read: Row, old: Row, line: Row) -> bool:
        """Whether the layers have to say that it is opened or closed."""
        if line.action in IN_SERVICE:
            return not old.live and bool(read.open or old.line_id in self.switches)
        # One that the readers only took to be open, in a loop, might be another once the circuit changes.
        circuits = {self.books.nodes[end].trafo_id for end in (line.from_node, line.to_node)}
        unsaid = not (read.open or old.line_id in self.switches) and old.phases != ""
        return bool(old.live or (unsaid and circuits & self.crowding.circuits))

    def _edit(self, change: Change, read: Row, old: Row, line: Row, *, is_piece: bool) -> None:
        books = self.books
        backwards = line.from_node == old.to_node or line.to_node == old.from_node
        start, end = (line.to_node, line.from_node) if backwards else (line.from_node, line.to_node)
        reshaped = _is_rejoined(old, line) or books.has_moved(start) or books.has_moved(end)
        if (is_piece or reshaped) and change.ledger.original.role != "services":
            turned = backwards != (old.given == "against")
            change.shape = shapely.reverse(line.geometry) if turned else line.geometry
        if is_piece or _is_rejoined(old, line):
            self._put_ends(change, start, end)
        elif change.ledger.original.role != "services":
            for name, node in (("from_node", start), ("to_node", end)):
                if node in books.to_name and not getattr(read, name):
                    change.put({name: books.name("node", node)}, need=True)
        if _is_restrung(old, line):
            self._put_conductor(change, line)
        if is_piece or reshaped or not math.isclose(line.wire_m, old.length_m, abs_tol=_SAME_LENGTH_M):
            self._put_length(change, line)
        self._put_circuit(change, old, line)
        if self._turns(read, old, line):
            self._put_state(change, line, was_open=read.open, is_new=False)

    def _name(self, change: Change, line: Row) -> None:
        self.rows[line.line_id] = self.books.name("line", line.line_id)
        change.put({"line_id": self.rows[line.line_id]}, need=True)
        change.put({"trafo_id": self.books.known("unit", line.trafo_id)})

    def _put_ends(self, change: Change, start: str, end: str) -> None:
        books = self.books
        for side, node in (("from", start), ("to", end)):
            named = node in books.to_name or change.ledger.owns(f"{side}_node")
            change.put({f"{side}_node": books.name("node", node) if named else ""}, need=True)
            change.put({f"{side}_pole": books.pole_of(node)})

    def _put_circuit(self, change: Change, old: Row, line: Row) -> None:
        books = self.books
        was = books.old_nodes[old.from_node].trafo_id
        # An open line belongs to a circuit that it touches, and to its own while that is one of them.
        beside = [books.nodes[end].trafo_id for end in (line.from_node, line.to_node)]
        now = line.trafo_id or (
            was if was in beside else next(filter(None, beside), was if was in books.units else "")
        )
        if now != was and (
            line.trafo_id or old.live or cell_text(change.cell("trafo_id")) not in books.units
        ):
            change.put({"trafo_id": books.known("unit", now)})

    def _put_conductor(self, change: Change, line: Row) -> None:
        figures = {name: getattr(line, name) for name in LINE_VALUES}
        key = (change.ledger, line.conductor, *figures.values())
        if key not in self._needed:
            self._needed[key] = figures_needed(self.books, change.ledger, line.conductor, figures)
        put_wires(change, line.conductor, figures, self._needed[key])
        change.put(
            {"phases": line.phases},
            need=line.phases != "ABC" or self.books.settings.network.systems[0] != "3ph",
        )

    def _put_length(self, change: Change, line: Row) -> None:
        """That of the wire, which is what the readers take a length for."""
        change.put(
            {"length_m": round(line.wire_m, 4)}, need=abs(line.wire_m - line.geometry.length) > _SAME_LENGTH_M
        )

    def _put_state(self, change: Change, line: Row, *, was_open: bool, is_new: bool) -> None:
        ledger = change.ledger
        states = [name for name in ("status", "in_service") if ledger.has(name)]
        if line.action in IN_SERVICE:
            for switch in self.switches.get(line.line_id, ()):
                switch.ledger.modify(switch.row, switch.id).put({"open": False}, need=True)
            if was_open or (is_new and ledger.owns("open")):
                change.put({"open": False}, need=was_open and not states)
                change.put({name: EXISTING for name in states if ledger.word(name, EXISTING) is not None})
        elif not ledger.has("open") and (
            off := [n for n in states if ledger.word(n, DISCONNECTED) is not None]
        ):
            change.put({off[0]: DISCONNECTED})
        else:
            change.put({"open": True}, need=True)


def _is_restrung(old: Row, line: Row) -> bool:
    same = all(math.isclose(getattr(line, name), getattr(old, name), rel_tol=1e-6) for name in LINE_VALUES)
    return (
        line.action == "replace" or not same or line.conductor != old.conductor or line.phases != old.phases
    )


def _is_rejoined(old: Row, line: Row) -> bool:
    return {old.from_node, old.to_node} != {line.from_node, line.to_node}


def _find_circuit_column(ledger: Ledger, books: Books) -> None:
    """A column that names each line's transformer is kept true, even if the project does not read it."""
    cells, names = ledger.original.cells, COLUMNS["existing_lines"]["trafo_id"]
    for column in () if ledger.has("trafo_id") else cells.columns:
        if (
            is_among(column, names)
            and sum(t in books.old_units for t in texts_of(cells[column])) > len(cells) / 2
        ):
            ledger.columns["trafo_id"] = column
