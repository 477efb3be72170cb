"""Settings of the primary. With all its rules off, it is a price a metre that is built to the LV's rules."""

from typing import Annotated

from pydantic import Field, field_validator

from pseeds_gis.settings.base import Section


class PrimarySettings(Section):
    kv: float = Field(11.0, gt=1, le=150)
    """Voltage between phases, kV. `output.mv_kv` sets it too."""
    max_span_m: float | None = Field(None, gt=0)
    """Longest new span that carries no LV line. Unset or "off", it is `graph.max_span_m`."""
    wall_clearance_m: float = Field(0.0, ge=0, le=20)
    """Least distance from a bare conductor to a footprint. With 0, the primary keeps the LV's clearance."""
    covered_clearance_m: float = Field(1.5, gt=0, le=20)
    """The same for a covered conductor, if that is less."""
    max_drop_pct: float | None = Field(None, gt=0, lt=30)
    """From the supply point to a transformer at peak. Unset or "off", no conductor is sized for its drop."""
    fault_ka: float | None = Field(None, gt=0, le=100)
    """Least three-phase fault current at the supply point. Unset or "off", the supply has no impedance."""
    least_phases: int = Field(1, ge=1, le=3)
    """Of a lateral: 2 on a three-wire system, and 1 where the primary has a neutral."""
    taps_pu: tuple[Annotated[float, Field(gt=0.5, lt=1.5)], ...] = (0.95, 0.975, 1.0, 1.025, 1.05)
    """The no-load voltages that a new or a mended transformer can be set to, beside `network.source_pu`."""

    @field_validator("max_span_m", "max_drop_pct", "fault_ka", mode="before")
    @classmethod
    def _off_is_unset(cls, value: object) -> object:
        """TOML has no null with which to turn off a preset's rule."""
        return None if value == "off" else value
