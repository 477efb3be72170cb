"""The limits that a plan was held to."""

from typing import Any

from pseeds_gis.settings.planning import NetworkSettings


def read_limits(summary: dict[str, Any]) -> NetworkSettings:
    """A limit that an older plan lacks takes its default."""
    stored = (summary.get("settings") or {}).get("network") or {}
    return NetworkSettings.model_construct(**stored | (summary.get("network") or {}))
