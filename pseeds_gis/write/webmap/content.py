"""All that the page's scripts are given about a plan."""

import re

from pseeds_gis.settings.webmap import BaseMap, MapSettings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.symbology import conductor_looks
from pseeds_gis.write.webmap.colourings import make_colourings
from pseeds_gis.write.webmap.frame import STEP_M, make_frame
from pseeds_gis.write.webmap.layers import describe_fields, pack_layer, split_layers
from pseeds_gis.write.webmap.overview import currency_of, make_overview
from pseeds_gis.write.webmap.packing import Json
from pseeds_gis.write.webmap.scales import read_limits

#: OpenStreetMap's policy requires a Referer, which a page opened from disk cannot send.
_NEEDS_REFERER = re.compile(r"//([^/]*\.)?tile\.(openstreetmap|osm)\.org/", re.IGNORECASE)
_CARTO_WITHOUT_KEY = re.compile(r"//[^/]*\.cartocdn\.com/(?!.*[?&]key=)", re.IGNORECASE)
_WATERMARK = "CARTO prints a watermark on its tiles unless the address ends in ?key= and a key of yours."


def make_content(plan: PlanData) -> Json:
    summary = plan.summary
    settings = MapSettings.model_validate((summary.get("settings") or {}).get("map") or {})
    frame, tables, limits = make_frame(plan), split_layers(plan), read_limits(summary)
    overview = make_overview(plan, tables)
    colourings = make_colourings(tables, limits, frame, conductor_looks(plan))
    colour_by = _telling_colouring(plan) if settings.colour_by == "auto" else settings.colour_by
    return {
        **overview,
        "title": settings.title or overview["title"],
        "command": summary.get("command", "plan"),
        "attribution": _attribution(settings.attribution, summary),
        # Tiles would put a local grid in the Gulf of Guinea.
        "baseMaps": [describe_base_map(base) for base in settings.base_maps] if frame.on_earth else [],
        "frame": {"origin": frame.origin.tolist(), "step": STEP_M, "stretch": frame.stretch},
        "limits": {"drop": limits.max_drop_pct, "rise": limits.max_rise_pct, "risk": limits.risk_pct},
        "fields": describe_fields(currency_of(summary)),
        "colourBy": colour_by if colour_by in colourings else next(iter(colourings)),
        "colourings": colourings,
        "layers": {name: pack_layer(table, frame) for name, table in tables.items()},
    }


def _attribution(own: str, summary: Json) -> str:
    credits = {entry.get("credit", "") for entry in summary.get("inputs") or ()}
    return " · ".join(filter(None, (own, *sorted(credit for credit in credits if credit not in own))))


def _telling_colouring(plan: PlanData) -> str:
    if plan.summary.get("command") == "evaluate":
        return "risk" if read_limits(plan.summary).risk_pct else "voltage"
    return "action" if plan.summary.get("before") and len(plan.works) else "circuit"


def describe_base_map(base: BaseMap) -> Json:
    """With what the page must know of the service's published terms, since a refusal comes as a picture."""
    return {
        **base.model_dump(),
        "needsServer": bool(_NEEDS_REFERER.search(base.url)),
        "caution": _WATERMARK if _CARTO_WITHOUT_KEY.search(base.url) else "",
    }
