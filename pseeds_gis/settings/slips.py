"""Values that the model's ranges admit, and that can only be a slip of the unit."""

from collections.abc import Iterator, Mapping
from typing import Any

from pseeds_gis.settings.model import Settings

#: Key to its least or its greatest sensible value, and its unit.
_LEAST = {
    "graph.max_span_m": (5.0, "metres, not kilometres"),
    "graph.max_drop_m": (0.5, "metres, not kilometres"),
    "network.volts_ln": (12.0, "volts, not kV"),
    "graph.min_pole_spacing_m": (0.05, "metres, not kilometres"),
    "network.max_drop_pct": (0.16, "per cent, not a fraction"),
    "services.max_drop_pct": (0.06, "per cent, not a fraction"),
    "network.max_loading_pct": (3.0, "per cent, not a fraction"),
    "network.max_winding_pct": (3.0, "per cent, not a fraction"),
}
_MOST = {"generation.kw": (1000.0, "kW, not watts"), "chargers.kw": (1000.0, "kW, not watts")}


def unit_slips(settings: Settings, stored: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each key at fault, with a message. What a stored plan was made with is let pass, so that it opens."""
    for key, (limit, unit) in (_LEAST | _MOST).items():
        section, name = key.split(".")
        value, side = getattr(getattr(settings, section), name), "least" if key in _LEAST else "most"
        if value in (None, stored.get(section, {}).get(name)):
            continue
        if value < limit if key in _LEAST else value > limit:
            yield key, f"The setting {key} cannot be {value:g}: it should be at {side} {limit:g}, in {unit}."
