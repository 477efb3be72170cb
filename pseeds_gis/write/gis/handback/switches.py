"""Which line each open switch of the input opens."""

from collections import defaultdict

import shapely

from pseeds_gis.write.gis.handback.books import Books, Row

#: As far from its line as the readers let a switch be.
_REACH_M = 3.0


def switches_of(books: Books) -> dict[str, list[Row]]:
    """By line that is out of service today, the open switches that make it so."""
    dead = [old for old in books.old_lines.values() if not old.live and old.line_id in books.lines]
    found = defaultdict(list)
    for switch in (read for reads in books.features("switches").values() for read in reads if read.open):
        named = [
            old
            for old in dead
            if switch.line_id in (old.line_id, old.line_id.rpartition(".")[0] or old.line_id)
            or {switch.from_node, switch.to_node} == {old.from_node, old.to_node}
        ]
        drawn = books.drawn(switch.ledger)[switch.row]
        off_m = {
            old.line_id: shapely.distance(drawn, books.lines[old.line_id].geometry) for old in named or dead
        }
        nearest = min(off_m, key=lambda name: off_m[name], default=None)
        if nearest is not None and (named or off_m[nearest] <= _REACH_M):
            found[nearest].append(switch)
    return dict(found)
