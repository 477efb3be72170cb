"""Changes to the fuses."""

import math
from collections.abc import Mapping

from pseeds_gis.read.table.cells import cell_text
from pseeds_gis.write.gis.handback.books import Books, Row

#: A fuse that names no line is drawn this far along its own, so that it is on no other.
_ALONG_M = 0.5


def mark_fused_nodes(books: Books) -> None:
    """A new fuse partway along a line needs the line to be split there."""
    stood = {old.line_id for old in books.old_lines.values() if old.fuse_id}
    books.attached |= {fuse.node_id for fuse in books.fuses.values() if fuse.line_id not in stood}


def change_fuses(books: Books, line_ids: Mapping[str, str]) -> None:
    """`line_ids` are those of the layers, by the plan's. With no rule for faults, a plan chooses no fuse."""
    given, olds = books.features("fuses"), {name: old for name, old in books.old_lines.items() if old.fuse_id}
    planned = {fuse.line_id: fuse for fuse in books.fuses.values()}
    is_checked = books.settings.network.fault_rule is not None
    if not given and all(name in olds and _is_as_it_was(fuse, olds[name]) for name, fuse in planned.items()):
        return
    # One that was drawn at a fork stands for a fuse in each line, under ids with a suffix.
    own = {name: given[old.fuse_id] for name, old in olds.items() if old.fuse_id in given}
    forked = {old.fuse_id.rpartition("~")[0] for old in olds.values() if old.fuse_id not in given}
    for name, reads in own.items():
        for read in reads if name not in planned and (is_checked or name not in books.lines) else ():
            read.ledger.delete(read.row, read.id)
    for name, fuse in planned.items():
        old, line_id = olds.get(name), line_ids.get(name, "")
        if name in own:
            read = own[name][0]
            change = read.ledger.modify(read.row, fuse.fuse_id)
            same_line = line_id in ("", read.line_id) if read.line_id else name in books.old_lines
            stays = same_line and read.id not in forked and not books.has_moved(fuse.node_id)
        else:
            change, stays = books.home("fuses").add(fuse.fuse_id, None), False
            change.put({"fuse_id": books.name("fuse", fuse.fuse_id)}, need=True)
        if not fuse.assumed and not (old and name in own and _is_as_it_was(fuse, old)):
            change.put({"rating_a": fuse.rating_a}, need=True)
        if not stays:
            change.put({"line_id": line_id}, need=True)
            line = books.lines[name].geometry
            on_line = line.interpolate(min(_ALONG_M, line.length / 2))
            change.shape = fuse.geometry if cell_text(change.cell("line_id")) else on_line
            change.put({"node_id": books.known("node", fuse.node_id), "pole_id": books.pole_of(fuse.node_id)})
        if not stays or (old and books.old_nodes[old.from_node].trafo_id != fuse.trafo_id and fuse.trafo_id):
            change.put({"trafo_id": books.known("unit", fuse.trafo_id)})


def _is_as_it_was(fuse: Row, old: Row) -> bool:
    return bool(fuse.assumed) or math.isclose(fuse.rating_a, old.fuse_a)
