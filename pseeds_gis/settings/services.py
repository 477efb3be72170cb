"""Settings of service cables, and of customers too large to share a line."""

from pydantic import Field

from pseeds_gis.settings.base import Section


class ServiceSettings(Section):
    max_drop_pct: float | None = Field(None, gt=0, lt=50)
    """Drop that a new service cable is sized for. Unset, the smallest cable stays wherever it serves."""
    price_losses: bool = False
    """Count the losses of service cables in the cost, and in the choice of each cable."""
    own_transformer_kva: float | None = Field(None, gt=0)
    """Above this demand, a customer's poles become sites. Unset, above what the largest conductor carries."""
