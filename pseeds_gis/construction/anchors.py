"""Where a pole's stays are drawn."""

from math import isfinite

#: Two stays are drawn this far to either side of their bearing.
SPLAY_DEG = 25.0


def stay_bearings(stays: float, stay_deg: float) -> list[float]:
    """From the fields of a node, a bearing for each stay."""
    if not (stays > 0 and isfinite(stay_deg)):
        return []
    return [stay_deg] if stays == 1 else [(stay_deg - SPLAY_DEG) % 360, (stay_deg + SPLAY_DEG) % 360]
