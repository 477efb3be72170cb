"""Settings of the fuses, which count when `network.fault_rule` is set."""

from pydantic import Field

from pseeds_gis.settings.base import Section


class ProtectionSettings(Section):
    multiple: float = Field(3.0, gt=1)
    """Under the fault rule "multiple", a fault must draw this many times the rating of its fuse."""
    grading: float = Field(1.6, ge=1)
    """Least ratio of a fuse's rating to that of the next fuse down the line."""
    voltage_factor: float = Field(0.95, gt=0.5, le=1.1)
    """Share of the nominal voltage that drives the least fault current."""
    resistance_factor: float = Field(1.24, ge=1, le=2)
    """Line resistance during a fault over that at 20 °C. The default is for 80 °C."""
