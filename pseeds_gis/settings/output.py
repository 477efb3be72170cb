"""Settings of the files that are written."""

from pseeds_gis.settings.base import Section


class OutputSettings(Section):
    crs: str | None = None
    """CRS of the plan's layers; the customers' by default."""
