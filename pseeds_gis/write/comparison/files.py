"""A comparison's folder: comparison.html, changes.gpkg and comparison.json."""

from dataclasses import replace
from pathlib import Path

from pseeds_gis.schema.styles import CHANGES, CUSTOMER, NEW, NEW_MV, TRANSFORMERS
from pseeds_gis.store.locks import writing
from pseeds_gis.store.staging import staged
from pseeds_gis.write.comparison.changes import GEOMETRY_TYPES
from pseeds_gis.write.comparison.data import ComparisonData
from pseeds_gis.write.comparison.page import page_html
from pseeds_gis.write.gis.geopackage import write_layers
from pseeds_gis.write.gis.qgis_style import plain_style
from pseeds_gis.write.jsonfile import write_json
from pseeds_gis.write.symbology import Look
from pseeds_gis.write.target import check_target

OUTPUTS = ("changes.gpkg", "comparison.html", "comparison.json")
_SQLITE_SIDECARS = tuple(f"changes.gpkg-{end}" for end in ("wal", "shm", "journal"))
_SYMBOLS = {
    "transformers": (TRANSFORMERS["new"], 5),
    "lv_lines": (NEW, 0.8),
    "mv_lines": (NEW_MV, 0.6),
    "poles": (NEW, 1.8),
    "customers": (CUSTOMER, 1.5),
}


def write_comparison(comparison: ComparisonData, folder: Path, *, overwrite: bool) -> Path:
    """Write all three files or none, and return the folder."""
    styles = {layer: plain_style(layer, kind, _looks(layer)) for layer, kind in GEOMETRY_TYPES.items()}
    with writing(folder):
        check_target(folder, OUTPUTS, overwrite=overwrite)
        with staged(folder, (*_SQLITE_SIDECARS, *OUTPUTS)) as aside:
            write_layers(comparison.changes, GEOMETRY_TYPES, styles, aside / "changes.gpkg")
            (aside / "comparison.html").write_bytes(page_html(comparison).encode(errors="replace"))
            write_json(comparison.summary, aside / "comparison.json")
    return folder


def _looks(layer: str) -> list[Look]:
    symbol, size_mm = _SYMBOLS[layer]
    return [
        Look(replace(symbol, label=kind.capitalize(), colour=style.colour), size_mm, {"change": (kind,)})
        for kind, style in CHANGES.items()
    ]
