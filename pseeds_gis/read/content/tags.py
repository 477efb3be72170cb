"""What OpenStreetMap's tags say of buildings and streets, in an extract or in a layer made from one."""

from collections import Counter

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.read.content.footprints import has_own_supply
from pseeds_gis.read.files.entry import OSM
from pseeds_gis.read.spelling import is_among, matching_columns
from pseeds_gis.read.table.cells import Mask, Texts, among, folded, texts_of, value_key
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import content as say
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.model import Settings

_CREDIT = "© OpenStreetMap contributors"
#: Tags by which a roof is a filling station, and a shed a workshop.
_USES = ("amenity", "shop", "craft", "office")
_IDLE_USES = ("parking", "parking_space", "bicycle_parking", "shelter", "waste_disposal", "recycling")
_MOTORWAYS = ("motorway", "motorway_link")
#: Ways that no line can follow, or that are not there.
_BARRED = (
    *_MOTORWAYS, "raceway", "proposed", "abandoned", "razed", "corridor", "elevator", "platform",
    "bus_guideway", "via_ferrata",
)  # fmt: skip
#: No lorry reaches these, so poles and drums are carried.
USUAL_COST_FACTORS = {"steps": 2.0}


def credit_for(sheet: Sheet) -> str:
    from_osm = sheet.entry.suffix in OSM
    return _CREDIT * (
        from_osm or any(is_among(name, "osm_id osm_way_id osm_type") or name == "@id" for name in sheet.table)
    )


def _tag(sheet: Sheet, key: str) -> Texts:
    names = matching_columns(key, sheet.table.columns)
    return folded(texts_of(sheet.table[names[0]] if len(names) == 1 else np.full(len(sheet), "")))


def _counted(kinds: Texts) -> str:
    return listing((f"{kind} {count:,}" for kind, count in Counter(sorted(kinds)).most_common()), 6)


def outbuildings(sheet: Sheet, settings: Settings) -> Mask:
    """The footprints that are no customers by their kind, unless the layer or the settings say otherwise."""
    chosen = [value for values in sheet.spec.keep.values() for value in values]
    idle = {value_key(kind) for kind in settings.demand.outbuildings}
    idle -= {value_key(kind) for kind in (*settings.demand.by_class, *chosen)}
    tagged = _tag(sheet, "building")
    kinds = np.where(among(tagged, ("", "yes")), folded(sheet.text("class")), tagged)
    found = among(kinds, idle) | (among(_tag(sheet, "power"), ("substation", "transformer")) & bool(idle))
    if not found.any():
        return found
    # A point is a meter, unless it is the middle of one of OpenStreetMap's buildings.
    found &= (shapely.get_dimensions(sheet.shapes) == 2) | ((tagged != "") & bool(credit_for(sheet)))
    found &= ~among(folded(sheet.text("class")), map(value_key, settings.demand.by_class))
    found &= ~has_own_supply(sheet)
    for key in _USES:
        found &= among(_tag(sheet, key), ("", *_IDLE_USES))
    if found.any():
        sheet.note(say.OUTBUILDINGS_LEFT_OUT(count=found.sum(), kinds=_counted(kinds[found])))
    return np.asarray(found)


def bar_streets(sheet: Sheet, settings: Settings) -> pd.DataFrame:
    """Take out the ways that no line may follow, and return the motorways among them as obstacles."""
    classes = folded(sheet.text("street_class"))
    chosen = [
        *getattr(sheet.spec, "cost_factors", {}),
        *(v for values in sheet.spec.keep.values() for v in values),
    ]
    barred = among(classes, set(_BARRED) - set(map(value_key, chosen))) & ~(sheet.number("cost_factor") > 0)
    crossed = barred & among(classes, _MOTORWAYS) & among(folded(sheet.text("tunnel")), ("", "no"))
    price = settings.costs.pole * getattr(sheet.spec, "motorway_poles", 0)
    obstacles = pd.DataFrame(
        {"obstacle_id": sheet.text("street_id"), "crossing_cost": price, "geometry": sheet.shapes}
    )
    if barred.any():
        message = say.MOTORWAYS_BARRED if crossed.any() else say.STREETS_BARRED
        sheet.note(message(count=barred.sum(), classes=_counted(classes[barred]), price=price))
    sheet.take(~barred)
    return obstacles[crossed]
