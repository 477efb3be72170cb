"""What the page must know of a tile service's published terms, since a refusal comes as a picture."""

import re

from pseeds_gis.settings.webmap import BaseMap
from pseeds_gis.write.webmap.packing import Json

#: OpenStreetMap's policy requires a Referer, which a page opened from disk cannot send.
_NEEDS_REFERER = re.compile(r"//([^/]*\.)?tile\.(openstreetmap|osm)\.org/", re.IGNORECASE)
_CARTO_WITHOUT_KEY = re.compile(r"//[^/]*\.cartocdn\.com/(?!.*[?&]key=)", re.IGNORECASE)
_WATERMARK = "CARTO prints a watermark on its tiles unless the address ends in ?key= and a key of yours."


def describe_base_map(base: BaseMap) -> Json:
    """A base map, with whether it needs a served page and what to tell the reader while it is shown."""
    return {
        **base.model_dump(),
        "needsServer": bool(_NEEDS_REFERER.search(base.url)),
        "caution": _WATERMARK if _CARTO_WITHOUT_KEY.search(base.url) else "",
    }
