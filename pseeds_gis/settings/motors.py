"""Settings of motors, and of the generators and inverters that feed a mini-grid. All are assumptions."""

from pydantic import Field

from pseeds_gis.settings.base import Section


class MotorSettings(Section):
    start_multiple: float = Field(6.5, ge=1, le=20)
    """A motor's starting current over its rated current. A customer's own `start_x` comes first."""
    start_power_factor: float = Field(0.3, gt=0, le=1)
    """While it starts."""
    power_factor: float = Field(0.85, gt=0, le=1)
    """At its rating. With `efficiency`, it turns `motor_kw` into a rated current."""
    efficiency: float = Field(0.9, gt=0, le=1)
    """At its rating. `motor_kw` is the power at the shaft, as on its plate."""
    three_phase_above_kw: float = Field(3.0, ge=0)
    """A customer with a larger motor, whose phases are not given, gets three."""

    @property
    def kva_per_kw(self) -> float:
        return 1 / (self.power_factor * self.efficiency)


class SourceSettings(Section):
    voltage_pu: float = Field(1.0, gt=0.5, lt=1.5)
    """What a generator or an inverter holds at its terminals, unless its layer gives a `source_pu`."""
    generator_multiple: float = Field(3.0, gt=1)
    """A generator feeds a fault with this many times its rated current."""
    inverter_multiple: float = Field(2.0, gt=1)
    """An inverter feeds a fault, or a motor's start, with at most this many times its rated current."""
    generator_reactance_pct: float = Field(20.0, gt=0, le=100)
    """A generator's transient reactance, which a motor's start meets before the regulator acts."""
