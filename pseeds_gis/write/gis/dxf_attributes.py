"""The attributes of the DXF's blocks, which CAD lists, edits and extracts into tables."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pseeds_gis.schema.field import Use
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.write.renaming import ExportLayer
from pseeds_gis.write.text import number_text

_FIELDS = {
    "nodes": [
        *("pole_no", "node_id", "lot", "action", "kind", "trafo_id", "assembly", "earth"),
        *(field.name for field in LAYERS["nodes"].used(Use.REPORT)),
    ],
    "transformers": ["trafo_id", "node_id", "action", "kva", "system", "phases", "mv_phases"],
    "fuses": ["fuse_id", "line_id", "trafo_id", "action", "rating_a", "phases"],
}
#: Hidden, since the labels are placed where they have room. ATTDISP shows them.
_HIDDEN = {"flags": 1, "height": 0.5, "layer": "ATTRIBUTES"}
#: The most that a string of DXF 2004 holds, if every letter is written as its code.
_MOST_LETTERS = 290


def attributes_of(layer: ExportLayer, as_text: Callable[[str], str]) -> Iterator[dict[str, str]]:
    """Per row, its values by tag, under the user's names."""
    places = [list(layer.ours.columns).index(name) for name in dict.fromkeys(_FIELDS.get(layer.layer, ()))]
    table = layer.table.iloc[:, places]
    tags = [str(name).upper() for name in table.columns]
    for values in table.to_numpy(dtype=object).tolist():
        yield {tag: as_text(_shown(value)[:_MOST_LETTERS]) for tag, value in zip(tags, values, strict=True)}


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    return number_text(round(value, 2)) if math.isfinite(value) else ""


def attach(drawing: Any, insert: Any, attributes: Mapping[str, str]) -> None:
    """The block gets their definitions with its first insert."""
    block = drawing.blocks[insert.dxf.name]
    if _HIDDEN["layer"] not in drawing.layers:
        drawing.layers.add(_HIDDEN["layer"])
    defined = block.has_attdef(next(iter(attributes)))
    for row, (tag, text) in enumerate(attributes.items()):
        step = (1.0, -0.7 * row)
        if not defined:
            block.add_attdef(tag, step, dxfattribs=_HIDDEN)
        insert.add_attrib(tag, text, insert.dxf.insert + step, dxfattribs=_HIDDEN)
