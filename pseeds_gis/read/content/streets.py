"""A street's width, and whether the lines along it are overhead or buried.

Most runs use neither, and surveys fill both with free text, so a cell that cannot be read is only a warning.
"""

import re

import numpy as np

from pseeds_gis.read.numbers import BLANKS
from pseeds_gis.read.table.cells import Floats, Texts, among, folded, per_value, value_key
from pseeds_gis.read.table.sheet import FLAGS, Sheet
from pseeds_gis.schema.messages import content as say

_BURIED = "buried underground ug subterranea subterraneo enterrada enterrado soterrada soterrado"
_PLACEMENTS = (
    dict.fromkeys(("overhead", "oh", "aerial", "aerea", "aereo"), "overhead")
    | dict.fromkeys(_BURIED.split(), "buried")
    | {word: "buried" if meaning else "overhead" for word, meaning in FLAGS.items()}
    # OpenStreetMap has a tag of this name, which says where the centre line runs among the lanes.
    | {f"{side}of{lane}": "" for side in ("left", "middle", "right") for lane in range(1, 10)}
    | {"transition": ""}
)
#: Metres, or feet as OpenStreetMap writes them: 24'6".
_WIDTH = re.compile(r"(\d+(?:[.,]\d*)?)\s*(?:m|(ft|feet|')\s*(?:(\d+)\s*\")?)?")
_FOOT_M = 0.3048
#: Anything wider is in another unit, or is no carriageway.
_WIDEST_M = 60.0
#: Assumed carriageways of OpenStreetMap's classes. A `_link` is as wide as its class.
CLASS_WIDTHS_M = {
    "motorway": 14.0, "trunk": 11.0, "primary": 10.0, "secondary": 9.0, "tertiary": 8.0, "residential": 7.0,
    "unclassified": 6.0, "living_street": 5.0, "pedestrian": 5.0, "service": 4.0, "track": 3.0,
    "cycleway": 2.0, "footway": 2.0, "path": 2.0, "steps": 2.0,
}  # fmt: skip


def placements(sheet: Sheet) -> Texts:
    return sheet.choice("placement", _PLACEMENTS, "", strict=False)


def widths_m(sheet: Sheet) -> Floats:
    """The street's own, or else its class's; NaN where neither is known."""
    texts = folded(sheet.text("width_m"))
    widths = per_value(texts, _metres).astype(float) * sheet.spec.scale.get("width_m", 1.0)
    unread = ~among(texts, BLANKS) & ~(widths <= _WIDEST_M)
    sheet.note_cells(say.WIDTH_UNKNOWN, "width_m", unread)
    known = CLASS_WIDTHS_M | {value_key(name): m for name, m in getattr(sheet.spec, "widths_m", {}).items()}
    classes = folded(sheet.text("street_class"))
    usual = per_value(classes, lambda name: known.get(name, known.get(name.removesuffix("_link"), np.nan)))
    return np.where((widths > 0) & ~unread, widths, usual.astype(float))


def _metres(text: str) -> float:
    if not (found := _WIDTH.fullmatch(text)):
        return np.nan
    number, feet, inches = float(found[1].replace(",", ".")), found[2], int(found[3] or 0)
    return (number + inches / 12) * _FOOT_M if feet else number
