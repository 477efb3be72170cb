"""The layers of an OpenStreetMap extract, each picked by its tags."""

import re
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from pseeds_gis.read.voltage_levels import levels_of

#: Layer name to GDAL's layer and the features that it takes from it.
_BASE = {
    "buildings": ("multipolygons", "building IS NOT NULL AND building <> 'no'"),
    "streets": ("lines", "highway IS NOT NULL"),
    "poles": ("points", """other_tags LIKE '%"power"=>"pole"%'"""),
}
#: Only part of each name is a role's, so a layer of the user's own is preferred.
TRANSFORMERS, LV, MV = NETWORK = ("osm_transformers", "osm_lv_lines", "osm_mv_lines")
_POWER = """other_tags LIKE '%"power"=>%'"""
_NETWORK_TAGS = (
    "power", "voltage", "voltage:primary", "voltage:secondary", "substation", "transformer", "rating",
    "phases", "cables", "line",
)  # fmt: skip
_DISTRIBUTION = ("minor_distribution", "kiosk", "yes")
#: A substation that says nothing else of itself is an MV/LV one if it is no larger than this.
_LARGEST_KIOSK_M = 20.0
_LARGEST_KVA = 3150
_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')


def layer_names(path: Path) -> list[str]:
    return [*_BASE, *(name for name, frame in _network(path).items() if len(frame))]


def read_osm(path: Path, name: str, known: Callable[[str], bool], most: int) -> pd.DataFrame:
    """The layer, with a column for each tag that is `known`."""
    if name in NETWORK:
        frame = _network(path)[name][:most]
        return _with_tags(frame, lambda key: key not in _NETWORK_TAGS and known(key))
    layer, where = _BASE[name]
    return _with_tags(_features(path, layer, where, most), lambda key: key == "power" or known(key))


def _features(path: Path, layer: str, where: str, most: int | None = None) -> gpd.GeoDataFrame:
    frame: gpd.GeoDataFrame = pyogrio.read_dataframe(
        path, layer, where=where, max_features=most, on_invalid="fix"
    )
    if "osm_way_id" in frame:
        frame["osm_id"] = frame.pop("osm_way_id").fillna("r" + frame["osm_id"].fillna(""))
    return frame.drop(columns="type", errors="ignore")


def _with_tags(frame: pd.DataFrame, known: Callable[[str], bool]) -> pd.DataFrame:
    tags = [
        {key: value for key, value in _TAG.findall(text) if known(key) and key not in frame}
        for text in frame["other_tags"].fillna("")
    ]
    return frame.drop(columns="other_tags").join(pd.DataFrame(tags, index=frame.index))


def _network(path: Path) -> dict[str, gpd.GeoDataFrame]:
    return _read_network(path, path.stat().st_mtime_ns, path.stat().st_size)


@lru_cache(maxsize=1)
def _read_network(path: Path, *_version: int) -> dict[str, gpd.GeoDataFrame]:
    parts = [_features(path, layer, _POWER) for layer in ("points", "lines", "multipolygons")]
    found = pd.concat([part[["osm_id", "other_tags", "geometry"]] for part in parts], ignore_index=True)
    found = found[found.geometry.notna()]
    tags = _with_tags(pd.DataFrame(found["other_tags"]), _NETWORK_TAGS.__contains__)
    tags = tags.reindex(columns=_NETWORK_TAGS).astype(object).fillna("")
    levels = (tags["voltage"] + ";" + tags["voltage:secondary"]).map(lambda text: levels_of(text.strip(";")))
    lv, mv, hv = (np.array([level in text for text in levels], dtype=bool) for level in "LMH")

    shapes = found.geometry.to_numpy().copy()
    # GDAL takes a fenced substation for a line, unless another of its tags makes it an area.
    fenced = (
        shapely.is_ring(shapes) & tags["power"].isin(["substation", "sub_station", "transformer"]).to_numpy()
    )
    shapes[fenced] = [shapely.Polygon(ring.coords) for ring in shapes[fenced]]
    wire = tags["power"].isin(["minor_line", "cable", "line"]).to_numpy() & (
        shapely.get_dimensions(shapes) == 1
    )
    wire &= ~tags["line"].isin(["busbar", "bay"]).to_numpy()
    mv_wire = wire & (mv | ((tags["power"] == "minor_line").to_numpy() & ~lv & ~hv))
    units, supplies = _stations(shapes, tags, lv, mv, hv)
    places = found.set_geometry(np.where(wire, shapes, shapely.point_on_surface(shapes)), crs=found.crs)
    count = tags["phases"].map({"1": "1ph", "3": "3ph"})
    return {
        TRANSFORMERS: places.assign(kva=tags["rating"].map(_rating_kva), system=count)[units],
        LV: places[wire & lv],
        MV: places[mv_wire | supplies],
    }


def _stations(
    shapes: np.ndarray, tags: pd.DataFrame, lv: np.ndarray, mv: np.ndarray, hv: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which features are MV/LV transformers, and which are substations that supply the MV."""
    station = tags["power"].isin(["substation", "sub_station"]).to_numpy()
    on_pole = ((tags["power"] == "pole") & ~tags["transformer"].isin(["", "no"])).to_numpy()
    on_pole |= ((tags["power"] == "pole") & tags["substation"].isin(_DISTRIBUTION)).to_numpy()
    small = shapely.minimum_bounding_radius(shapes) * 2 * 111e3 <= _LARGEST_KIOSK_M
    minor = (
        tags["substation"].isin(_DISTRIBUTION).to_numpy()
        | lv
        | ((tags["substation"] == "").to_numpy() & small)
    )
    kiosk = station & minor & ~hv
    unit = (tags["power"] == "transformer").to_numpy() & tags["transformer"].isin(
        ["", "yes", "distribution", "main"]
    ).to_numpy()
    steps_to_mv = tags["voltage:secondary"].map(levels_of).isin(["M", "H"]).to_numpy()
    steps_to_mv = steps_to_mv | (tags["rating"].map(_rating_kva) > _LARGEST_KVA).to_numpy()
    unit = (unit | on_pole) & ~hv & ~steps_to_mv
    # A transformer within a substation is that substation's: it stands for a kiosk, and is else no LV unit.
    stations, units = np.flatnonzero(station), np.flatnonzero(unit)
    outer, inner = shapely.STRtree(shapes[units]).query(shapes[stations], "intersects")
    unit[units[inner[~kiosk[stations[outer]]]]] = False
    supplies = station & ~kiosk & (mv | (tags["substation"] == "distribution").to_numpy())
    kiosk[stations[outer]] = False
    return unit | kiosk, supplies


def _rating_kva(text: str) -> float:
    """Anyone may write the tag, so what is not a plain rating counts as none."""
    rating = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(k|m|)va", text.strip(), re.IGNORECASE)
    if not rating:
        return float(text) if text.isdecimal() and 5 <= int(text) <= _LARGEST_KVA else np.nan
    return float(rating[1].replace(",", ".")) * {"": 1e-3, "k": 1, "m": 1e3}[rating[2].lower()]
