"""Settings of the existing network, and of what a plan may do to it."""

from typing import Literal

from pydantic import Field, NonNegativeInt

from pseeds_gis.settings.base import Section


class ExistingSettings(Section):
    unused_sections: Literal["cheaper", "open", "remove"] = "cheaper"
    """What becomes of a live section that the plan no longer uses."""
    stock: dict[str, NonNegativeInt] = Field(default_factory=dict)
    """Transformers in the warehouse: catalogue kVA to number of units."""
    lock_phases: bool = False
    """No customer's phases may change, new customers' included."""
