"""Settings of the candidate graph."""

from pydantic import Field

from pseeds_gis.settings.base import Section


class GraphSettings(Section):
    max_span_m: float = Field(45.0, gt=0)
    """Longest new span."""
    max_drop_m: float = Field(30.0, gt=0)
    """Longest new service drop, from the pole to the customer's point or nearest wall."""
    max_drops_per_pole: int = Field(8, ge=1)
    """Service drops that one pole may carry."""
