"""All that the page's scripts are given about a plan."""

import re
from collections.abc import Sequence

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.webmap import BaseMap, MapSettings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.credit import credit_of
from pseeds_gis.write.jsonfile import plain
from pseeds_gis.write.layers import figure_at
from pseeds_gis.write.symbology import conductor_looks
from pseeds_gis.write.terms import ROLES
from pseeds_gis.write.webmap.breaches import TITLES
from pseeds_gis.write.webmap.colourings import SPARE_MEANS, make_colourings
from pseeds_gis.write.webmap.fields import describe_fields
from pseeds_gis.write.webmap.frame import STEP_M, Frame, make_frame
from pseeds_gis.write.webmap.grid import describe_grid
from pseeds_gis.write.webmap.layers import pack_layer, split_layers
from pseeds_gis.write.webmap.overview import currency_of, make_overview
from pseeds_gis.write.webmap.packing import Json, deflated
from pseeds_gis.write.webmap.scales import read_limits

#: OpenStreetMap's policy requires a Referer, which a page opened from disk cannot send.
_NEEDS_REFERER = re.compile(r"//([^/]*\.)?tile\.(openstreetmap|osm)\.org/", re.IGNORECASE)
_CARTO_WITHOUT_KEY = re.compile(r"//[^/]*\.cartocdn\.com/(?!.*[?&]key=)", re.IGNORECASE)
_WATERMARK = Phrase(
    "CARTO prints a watermark on its tiles unless the address ends in ?key= and a key of yours."
)
_OF_WORKS = ("layer", "feature", "trafo_id", "work", "detail", "cost", "package", "geometry")


def make_content(plan: PlanData) -> Json:
    """In the plan's language."""
    summary, language, settings = plan.summary, plan.language, _settings(plan)
    frame, tables, limits = make_frame(plan), split_layers(plan), read_limits(summary)
    overview = make_overview(plan, tables)
    colourings = make_colourings(tables, limits, frame, conductor_looks(plan))
    colour_by = _telling_colouring(plan) if settings.colour_by == "auto" else settings.colour_by
    live = plan.nodes[plan.nodes["trafo_id"] != ""]
    content = {
        **overview,
        **describe_ground([plan], frame),
        "title": settings.title or overview["title"],
        "command": summary.get("command", "plan"),
        "currency": currency_of(summary),
        "limits": {"drop": limits.max_drop_pct, "rise": limits.max_rise_pct, "risk": limits.risk_pct},
        "sharesPoles": bool(live[live["pole_id"] != ""].groupby("pole_id")["trafo_id"].nunique().max() > 1),
        "volts": limits.volts_ln,
        "fields": describe_fields(tables, currency_of(summary)),
        "spareMeans": SPARE_MEANS,
        "findingTitles": TITLES,
        "roles": ROLES,
        "groundIsFlat": bool((plan.findings["code"] == "ground_flat").any()),
        "groundIsCoarse": bool((plan.findings["code"] == "ground_coarse").any()),
        "colourBy": colour_by if colour_by in colourings else next(iter(colourings)),
        "colourings": colourings,
    }
    works = plan.works[[name for name in plan.works if name in _OF_WORKS]]
    return dict(language.throughout(content)) | {
        "layers": {name: pack_layer(table, frame, language) for name, table in tables.items() if len(table)},
        "works": deflated(pack_layer(works, frame, language)) if len(works) else "",
        "days": deflated(plain(summary["days"])) if summary.get("days") else "",
    }


def _settings(plan: PlanData) -> MapSettings:
    return MapSettings.model_validate(figure_at(plan.summary, "settings.map") or {})


def describe_ground(plans: Sequence[PlanData], frame: Frame) -> Json:
    """Where the map is, what lies under it and who is credited. The first plan is the one that is framed."""
    return {
        "attribution": credit_of(*plans),
        # Tiles would put a local grid in the Gulf of Guinea.
        "baseMaps": [describe_base_map(base) for base in _settings(plans[0]).base_maps if frame.on_earth],
        "frame": {
            "origin": frame.origin.tolist(),
            "step": STEP_M,
            "stretch": frame.stretch,
            "onEarth": frame.on_earth,
            "grid": describe_grid(plans[0], frame),
        },
    }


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
