"""The network that stands, and ready candidate sections, as the base of the candidate graph."""

from pseeds_gis.graph.existing.build import build_existing

__all__ = ["build_existing"]
