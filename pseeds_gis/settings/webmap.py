"""Settings of map.html."""

import re
from typing import Any, Literal

from pydantic import Field, field_validator

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.base import Section


class BaseMap(Section):
    """A tile service to draw under the plan."""

    name: str = Field(min_length=1)
    """Its label among the layer switches."""
    url: str
    """Address of a Web Mercator tile, with {z}, {x} and {y}."""
    attribution: str = ""
    """The credit that its provider asks for, as plain text."""
    max_zoom: int = Field(19, ge=0, le=24)
    """Its most detailed level; closer views enlarge that one."""

    @field_validator("url")
    @classmethod
    def _is_a_tile_address(cls, url: str) -> str:
        fields = set(re.findall(r"\{([^{}]*)\}", url))
        if not {"z", "x"} <= fields or not {"y", "-y"} & fields:
            raise ValueError(Phrase("a tile address needs {{z}}, {{x}} and {{y}}"))
        if unknown := fields - {"z", "x", "y", "-y", "s", "r"}:
            raise ValueError(
                Phrase("replace {{{name}}} in the tile address with its value", name=min(unknown))
            )
        return url


class MapSettings(Section):
    title: str = ""
    """Heading of the map."""
    attribution: str = ""
    """Credit for the input data, shown on the map: "© OpenStreetMap contributors", for example."""
    colour_by: Literal[
        "auto", "circuit", "voltage", "loading", "risk", "winding", "fault", "spare", "spare_pv", "conductor",
        "phase", "system", "phase_count", "service", "action", "strength",
    ] = "auto"  # fmt: skip
    """The first colouring; `auto` is the drop for `evaluate`, action for a reinforcement, else circuit."""
    base_maps: tuple[BaseMap, ...] = ()
    """Tile services on offer, as tables or by name ("Esri.WorldImagery"); the map opens with the first."""

    @field_validator("base_maps", mode="before")
    @classmethod
    def _look_up_names(cls, given: Any) -> Any:
        entries = given if isinstance(given, list | tuple) else [given]
        return [_known_base_map(entry) if isinstance(entry, str) else entry for entry in entries]


def _known_base_map(name: str) -> BaseMap:
    import xyzservices

    try:
        provider = xyzservices.providers.query_name(
            "OpenStreetMap.Mapnik" if name.lower() == "openstreetmap" else name
        )
    except ValueError:
        raise ValueError(
            Phrase(
                'no base map is called "{name}": use a name from xyzservices, such as "Esri.WorldImagery", '
                "or give a table with a name and a url",
                name=name,
            )
        ) from None
    if provider.requires_token():
        raise ValueError(
            Phrase('"{name}" needs a key: give a table with a name and a url that holds yours', name=name)
        )
    return BaseMap(
        name=name,
        url=provider.build_url(),
        attribution=provider.attribution.replace("(C)", "©"),
        max_zoom=min(provider.get("max_zoom", 19), 24),
    )
