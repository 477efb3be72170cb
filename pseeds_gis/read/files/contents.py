"""The layers of a file that may hold several."""

from collections.abc import Callable
from pathlib import Path

import pyogrio

from pseeds_gis.read.files import drawing, osm
from pseeds_gis.read.files.entry import OSM, gdal_options
from pseeds_gis.read.files.spreadsheet import WORKBOOKS, worksheet_names
from pseeds_gis.read.names import role_of

_OWN_TABLES = ("layer_styles", "qgis_projects")
#: GDAL also lists the vertices of routes and tracks as layers.
_GPX_LAYERS = ("waypoints", "routes", "tracks")


def layer_names(path: Path, openable: Callable[[Path], Path]) -> tuple[list[str], list[str]]:
    """Every layer that can be named, and those of them that may be recognised unasked."""
    suffix = path.suffix.lower()
    if suffix in (*OSM, *WORKBOOKS):
        with gdal_options():
            names = osm.layer_names(openable(path)) if suffix in OSM else worksheet_names(path)
        return names, names
    opened = openable(path)
    with gdal_options(DXF_INLINE_BLOCKS="FALSE"):
        if suffix == ".dxf":
            parts = drawing.part_names(pyogrio.read_dataframe(opened, drawing.WHOLE, read_geometry=False))
            roles = {role[0] for name in parts if (role := role_of(name))}
            in_parts = roles - {(role_of(path.stem) or ("",))[0]}
            return [drawing.WHOLE, *parts], parts if in_parts else [drawing.WHOLE]
        names = [str(name) for name, _ in pyogrio.list_layers(opened) if name not in _OWN_TABLES]
        if suffix == ".gpx":
            return names, [n for n in _GPX_LAYERS if len(pyogrio.read_dataframe(opened, n, max_features=1))]
    return names, names
