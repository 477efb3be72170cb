"""Settings that say where the input is and what it means."""

from typing import Literal

from pydantic import Field

from pseeds_gis.settings.base import Section


class LayersSettings(Section):
    """Per role: file, layer, column names, values and row filters."""


class IoSettings(Section):
    engine: Literal["pyogrio", "fiona"] = "pyogrio"
    """The library that reads and writes GIS files."""
    crs: str | None = None
    """CRS of the layers that have none."""


class DemandSettings(Section):
    kva: float | None = Field(None, ge=0)
    """Peak demand after diversity of a customer that has none in its layer."""
    growth_pct: float = Field(0.0, gt=-100)
    """Added to every demand before planning or evaluating: 100 doubles it."""


class CatalogueSettings(Section):
    conductors: str | None = None
    """CSV or XLSX file that replaces the preset's conductors."""
    transformers: str | None = None
    """CSV or XLSX file that replaces the preset's transformers."""
