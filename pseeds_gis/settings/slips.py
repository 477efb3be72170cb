"""Values that the model's ranges admit, and that can only be a slip of the unit."""

from collections.abc import Iterator, Mapping
from typing import Any

from pseeds_gis.settings.model import Settings

#: Key to its least sensible value, and its unit.
_LEAST = {
    "graph.max_span_m": (5.0, "metres, not kilometres"),
    "graph.max_drop_m": (0.5, "metres, not kilometres"),
    "network.volts_ln": (12.0, "volts, not kV"),
    "network.max_loading_pct": (3.0, "per cent, not a fraction"),
    "network.max_winding_pct": (3.0, "per cent, not a fraction"),
}


def unit_slips(settings: Settings, stored: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each key at fault, with a message. What a stored plan was made with is let pass, so that it opens."""
    for key, (least, unit) in _LEAST.items():
        section, name = key.split(".")
        value = getattr(getattr(settings, section), name)
        if value is not None and value < least and value != stored.get(section, {}).get(name):
            yield key, f"The setting {key} cannot be {value:g}: it should be at least {least:g}, in {unit}."
