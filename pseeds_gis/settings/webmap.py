"""Settings of map.html."""

from pseeds_gis.settings.base import Section


class MapSettings(Section):
    title: str = ""
    """Heading of the map."""
