"""Changes to the poles, and the new primary."""

import re
from dataclasses import replace

from pseeds_gis.read.states import EXISTING
from pseeds_gis.read.table.cells import cell_text, texts_of
from pseeds_gis.write.gis.handback.books import Books, Row
from pseeds_gis.write.gis.handback.ledger import Change, Ledger


def change_poles(books: Books) -> None:
    given, old = books.features("poles"), {node.pole_id for node in books.old_nodes.values()}
    wired = {
        books.old_nodes[end].pole_id
        for line in books.old_lines.values()
        for end in (line.from_node, line.to_node)
    }
    wired |= {books.old_nodes[unit.node_id].pole_id for unit in books.old_units.values()}
    for pole, nodes in books.on_pole.items():
        node = books.nodes[nodes[0]]
        for read in given.get(pole, ()):
            change = read.ledger.modify(read.row, pole)
            if books.has_moved(node.node_id) or (pole not in old and _is_off(books, read, node)):
                change.shape = node.geometry
            if not read.existing and pole not in wired:
                mark_existing(change)
            if node.action != "keep":
                change.put({"pole_type": node.pole_type}, need=True)
        # An earlier stage's poles stand, and are still new to the layers.
        is_new = node.action == "new" or (books.given.staged and pole not in wired)
        if pole not in given and is_new and not node.buried:
            change = books.home("poles").add(pole, node.geometry)
            change.put({"pole_id": books.name("pole", pole), "pole_type": node.pole_type}, need=True)
            change.put({"pole_no": node.pole_no, "lot": node.lot, "ground_m": node.ground_m})
            mark_existing(change)


def _is_off(books: Books, read: Row, node: Row) -> bool:
    drawn = books.drawn(read.ledger)[read.row]
    return drawn is not None and bool(drawn.distance(node.geometry) > books.settings.existing.snap_m)


def mark_existing(change: Change) -> None:
    """In whichever columns the layer has for that."""
    change.put({"existing": True, "status": EXISTING})
    if change.ledger.word("in_service", EXISTING) is not None:
        change.put({"in_service": EXISTING})


def add_primary(books: Books) -> None:
    standing = set(books.given.mv_ids)
    for name, line in books.mv.items():
        if line.action == "keep" and name in standing:
            continue
        ledger = books.home("mv")
        _borrow_columns(ledger, books)
        change = ledger.add(name, line.geometry)
        change.put({"mv_id": books.name("mv", name if name not in standing else f"{name}~2")}, need=True)
        start, end = line.from_node or line.given_from, line.to_node or line.given_to
        poles = [books.pole_of(node) or books.known("pole", node) for node in (start, end)]
        change.put(dict(zip(("from_pole", "to_pole"), poles, strict=True)))
        change.put({"conductor": line.conductor, "phases": line.phases, "length_m": round(line.length_m, 2)})


def _borrow_columns(mv: Ledger, books: Books) -> None:
    """The planner does not read these of the MV. Where they are called as the LV lines', they are alike."""
    for lv in books.of_role("existing_lines"):
        for name in ("conductor", "phases", "length_m"):
            if not mv.has(name) and lv.columns.get(name) in mv.original.cells:
                mv.columns[name] = lv.columns[name]
                cells = texts_of(mv.original.cells[lv.columns[name]])
                if name == "phases":
                    neutral = "" if any(cell.upper().endswith("N") for cell in cells) else r"\W*[Nn]$"
                    words = lv.words.get(name, {}).items()
                    mv.words[name] = {meant: re.sub(neutral, "", cell_text(cell)) for meant, cell in words}
                if name in lv.idiom.amounts:
                    mv.idiom = replace(mv.idiom, amounts=mv.idiom.amounts | {name: lv.idiom.amounts[name]})
