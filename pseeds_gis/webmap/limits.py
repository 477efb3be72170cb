"""The limits that a plan was held to."""

from dataclasses import dataclass, fields
from typing import Any

from pseeds_gis.settings.planning import NetworkSettings

#: A value that rounding error alone takes past a limit still holds it.
TOLERANCE_PCT = 1e-6


@dataclass(frozen=True)
class Limits:
    max_drop_pct: float
    max_rise_pct: float
    max_loading_pct: float


def read_limits(summary: dict[str, Any]) -> Limits:
    network = NetworkSettings().model_dump() | (summary.get("network") or {})
    return Limits(*(float(network[field.name]) for field in fields(Limits)))
