"""The limits that a plan was held to."""

from dataclasses import dataclass, fields
from typing import Any

from pseeds_gis.settings.planning import NetworkSettings


@dataclass(frozen=True)
class Limits:
    """None where a rule is off."""

    max_drop_pct: float
    max_rise_pct: float
    max_loading_pct: float
    max_winding_pct: float | None
    risk_pct: float | None
    fault_rule: str | None


def read_limits(summary: dict[str, Any]) -> Limits:
    stored = (summary.get("settings") or {}).get("network") or {}
    network = NetworkSettings().model_dump() | stored | (summary.get("network") or {})
    return Limits(*(network[field.name] for field in fields(Limits)))
