"""Values that the model's ranges admit, and that can only be a slip of the unit."""

from collections.abc import Iterator, Mapping
from typing import Any

from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import settings as say
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.model import Settings

_METRES, _PER_CENT = Phrase("metres, not kilometres"), Phrase("per cent, not a fraction")
#: Key to its least or its greatest sensible value, and its unit.
_LEAST = {
    "graph.max_span_m": (5.0, _METRES),
    "primary.max_span_m": (5.0, _METRES),
    "graph.max_drop_m": (0.5, _METRES),
    "network.volts_ln": (12.0, Phrase("volts, not kV")),
    "graph.min_pole_spacing_m": (0.05, _METRES),
    "network.max_drop_pct": (0.16, _PER_CENT),
    "services.max_drop_pct": (0.06, _PER_CENT),
    "network.max_loading_pct": (3.0, _PER_CENT),
    "network.max_winding_pct": (3.0, _PER_CENT),
}
_MOST = dict.fromkeys(("generation.kw", "chargers.kw"), (1000.0, Phrase("kW, not watts")))


def unit_slips(settings: Settings, stored: Mapping[str, Any]) -> Iterator[tuple[str, Said]]:
    """Each key at fault, with a message. What a stored plan was made with is let pass, so that it opens."""
    for key, (limit, unit) in (_LEAST | _MOST).items():
        section, name = key.split(".")
        value = getattr(getattr(settings, section), name)
        if value in (None, stored.get(section, {}).get(name)):
            continue
        if value < limit if key in _LEAST else value > limit:
            message = say.SETTING_TOO_SMALL if key in _LEAST else say.SETTING_TOO_LARGE
            yield key, message(key=key, value=value, limit=limit, unit=unit)
