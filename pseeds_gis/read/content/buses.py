"""Node ids that are one node: OpenDSS's spellings of a bus, and the two sides of a closed switch."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from pseeds_gis.read.content.status import open_states
from pseeds_gis.read.files.features import Shapes
from pseeds_gis.read.table.cells import among, per_value
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import reading as say
from pseeds_gis.schema.wording import listing

_IDS = ("from_node", "to_node", "node_id")
#: OpenDSS writes the wires that are connected after the bus: 0 is the earth, and 4 the neutral.
_WIRES = re.compile(r"(.+?)((?:\.[0-4]){1,5})")
#: Lines that are drawn further apart than this do not share a node, however alike its names are.
_APART_M = 5.0


def _columns(sheets: list[Sheet]) -> Iterator[tuple[Sheet, str]]:
    return ((sheet, name) for sheet in sheets for name in _IDS if name in sheet.columns)


def _rename(sheets: list[Sheet], renamed: dict[str, str]) -> None:
    for sheet, name in _columns(sheets):
        if among(sheet.text(name), renamed).any():
            sheet.set_column(sheet.columns[name], per_value(sheet.text(name), lambda n: renamed.get(n, n)))


def unite_spellings(sheets: list[Sheet]) -> None:
    """`N1`, `n1` and `n1.1.2.3` become one id, unless the lines show them to be different nodes."""
    lines = [sheet for sheet in sheets if sheet.role == "existing_lines" and sheet.has("from_node")]
    ids = {node for sheet, name in _columns(sheets) for node in sheet.text(name)} - {""}
    if not lines:
        return
    # Poles are numbered 12.1 and 12.2 too, so only a bus's heading or a full set of wires shows OpenDSS.
    wired = any(".1.2.3" in node for node in ids) or any(
        sheet.heading("from_node").casefold() == "bus1" for sheet in lines
    )
    spellings = defaultdict(list)
    for node in sorted(ids, key=lambda node: (len(node), node)):
        parts = _WIRES.fullmatch(node) if wired else None
        spellings[(parts[1] if parts else node).casefold()].append(node)
    groups = [group for group in spellings.values() if len(group) > 1]
    if not groups:
        return
    networks, drawn = DisjointSet(ids | {""}), dict[str, Any]()
    for sheet in lines:
        for start, end, shape in zip(
            sheet.text("from_node"), sheet.text("to_node"), sheet.shapes, strict=True
        ):
            if start and end:
                networks.merge(start, end)
            drawn |= dict.fromkeys((start, end), shape if sheet.placed else None)
    poles = {pole for sheet in sheets if sheet.role == "poles" for pole in sheet.text("pole_id")}
    renamed: dict[str, str] = {}
    for group in groups:
        shapes: Shapes = np.array([drawn.get(node) for node in group], dtype=object)
        apart = (shapely.distance(shapes[:, None], shapes) > _APART_M).any()
        if len({networks[node] for node in group}) == len(group) and not apart and len(poles & {*group}) < 2:
            kept = min(group, key=lambda node: node not in poles)
            renamed |= {node: kept for node in group if node != kept}
    if renamed:
        for sheet in sheets if wired else ():
            _phases_from_wires(sheet)
        _rename(sheets, renamed)
        pairs = listing((f"{node} = {kept}" for node, kept in sorted(renamed.items())), 3)
        lines[0].note(say.BUSES_UNITED(count=len(renamed), pairs=pairs))


def _phases_from_wires(sheet: Sheet) -> None:
    """A load at `bus.2` is on phase B."""
    name = {"customers": "node_id", "existing_lines": "from_node"}.get(sheet.role, "")
    stated = any(sheet.has(field) for field in ("phases", "phase_count", "kva_a", "kw_a"))
    if name not in sheet.columns or stated or "phases" in sheet.spec.columns:
        return

    def letters(node: str) -> str:
        parts = _WIRES.fullmatch(node)
        return "".join(phase for wire, phase in zip("123", "ABC", strict=True) if parts and wire in parts[2])

    phases = per_value(sheet.text(name), letters)
    if (phases != "").any():
        heading = f"wires in {sheet.columns[name]}"
        sheet.set_column(heading, phases)
        sheet.columns = sheet.columns | {"phases": heading}


def join_across_switches(sheets: list[Sheet]) -> None:
    """A switch between two nodes that no line joins is that link: closed, it makes them one node."""
    lines = [sheet for sheet in sheets if sheet.role == "existing_lines"]
    for sheet in (sheet for sheet in sheets if sheet.role == "switches" and sheet.has("to_node")):
        spans = {
            frozenset(e) for s in lines for e in zip(s.text("from_node"), s.text("to_node"), strict=True)
        }
        known = {
            node for s, name in _columns([s for s in sheets if s.role != "switches"]) for node in s.text(name)
        }
        ends = list(zip(sheet.text("from_node"), sheet.text("to_node"), strict=True))
        link = np.array([{*pair} <= known - {""} and frozenset(pair) not in spans for pair in ends], bool)
        closed = link & ~among(open_states(sheet), (True,))
        nodes = DisjointSet(known)
        for row in np.flatnonzero(closed).tolist():
            nodes.merge(*ends[row])
        if link.any():
            _rename(sheets, {n: min(group) for group in nodes.subsets() if len(group) > 1 for n in group})
            sheet.note(say.SWITCHES_AS_LINKS(closed=closed.sum(), opened=(link & ~closed).sum()))
            sheet.take(~link)
