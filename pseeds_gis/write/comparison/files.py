"""A comparison's folder: comparison.html, changes.gpkg and comparison.json."""

from dataclasses import replace
from pathlib import Path

from pseeds_gis.schema.styles import CHANGES
from pseeds_gis.store.locks import writing
from pseeds_gis.store.staging import staged
from pseeds_gis.write.comparison.changes import COMPARED
from pseeds_gis.write.comparison.data import ComparisonData
from pseeds_gis.write.comparison.page import page_html
from pseeds_gis.write.gis.geopackage import write_layers
from pseeds_gis.write.gis.qgis_style import DEFAULT, plain_style
from pseeds_gis.write.jsonfile import write_json
from pseeds_gis.write.symbology import Look
from pseeds_gis.write.target import check_target

OUTPUTS = ("changes.gpkg", "comparison.html", "comparison.json")
_SQLITE_SIDECARS = tuple(f"changes.gpkg-{end}" for end in ("wal", "shm", "journal"))


def write_comparison(comparison: ComparisonData, folder: Path, *, overwrite: bool) -> Path:
    """Write all three files or none, and return the folder."""
    language = comparison.language
    kinds = {layer: compared.geometry for layer, compared in COMPARED.items()}
    styles = {
        (layer, DEFAULT): plain_style(layer, kind, _looks(layer), language) for layer, kind in kinds.items()
    }
    with writing(folder):
        check_target(folder, OUTPUTS, overwrite=overwrite)
        with staged(folder, (*_SQLITE_SIDECARS, *OUTPUTS)) as aside:
            write_layers(comparison.changes, kinds, styles, aside / "changes.gpkg", language=language)
            (aside / "comparison.html").write_bytes(page_html(comparison).encode(errors="replace"))
            write_json(comparison.summary, aside / "comparison.json")
    return folder


def _looks(layer: str) -> list[Look]:
    symbol, size_mm = COMPARED[layer].symbol, COMPARED[layer].size_mm
    return [
        Look(replace(symbol, label=style.label, colour=style.colour), size_mm, {"change": (kind,)})
        for kind, style in CHANGES.items()
    ]
