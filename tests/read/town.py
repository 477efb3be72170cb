"""A small town, and the means to write it in many forms and compare what is read."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, Point

from pseeds_gis.read.load import read_layers
from pseeds_gis.schema.findings import InputError
from pseeds_gis.settings.model import Settings

UTM = "EPSG:32618"
X, Y = 718_000.0, 644_000.0
ROLES = ("customers", "streets", "poles", "sites", "existing_lines", "existing_transformers", "obstacles")


def at(x, y):
    return Point(X + x, Y + y)


def line(*points):
    return LineString([(X + x, Y + y) for x, y in points])


def house(x, y, side=8):
    return shapely.box(X + x, Y + y, X + x + side, Y + y + side)


def layer(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=UTM)


def customers():
    return layer(
        [at(12, 9), at(47, -11), at(83, 14), at(118, -8), at(71, 62)],
        cust_id=["007", "010", "Peña", "A-4", "5"],
        kva=[1.5, 2.25, 0.8, 12.0, 3.0],
        phases=["A", "B", "C", "ABC", "AC"],
    )


def town():
    return {
        "customers": customers(),
        "streets": layer(
            [line((0, 0), (60, 2), (130, 0)), line((60, 2), (64, 80))],
            street_id=["main", "side"],
            highway=["primary", "track"],
        ),
        "poles": layer([at(10, 3), at(45, 4), at(90, 4)], pole_id=["01", "02", "03"]),
        "sites": layer([at(45, 4)], site_id=["S1"]),
    }


def write_town(folder, suffix=".shp", layers=None, **options):
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in (layers or town()).items():
        table.to_file(folder / f"{name}{suffix}", **options)
    return folder


def write_container(path, layers=None, **options):
    for name, table in (layers or town()).items():
        table.to_file(path, layer=name, **options)
    return path


def as_rows(table):
    """The table with x and y in place of its geometry."""
    return pd.DataFrame(table.drop(columns="geometry")).assign(x=table.geometry.x, y=table.geometry.y)


def read(source=None, *, base=Path(), settings=None, **given):
    return read_layers(Settings(**(settings or {})), source=source, base=base, given=given)


def mapped(role, **spec):
    """Settings for one layer."""
    return {"layers": {role: spec}}


def faults(source=None, **options):
    """The findings of a run that must be refused."""
    with pytest.raises(InputError) as refusal:
        read(source, **options)
    return refusal.value.findings


def codes(findings):
    return [finding.code for finding in findings]


def by_id(layers):
    return layers.customers.set_index("cust_id")


def assert_same(found, expected, *, ignoring=(), within_m=0.0):
    for role in ROLES:
        ours, theirs = getattr(found, role), getattr(expected, role)
        columns = [name for name in theirs if name not in ("geometry", "source", *ignoring)]
        pd.testing.assert_frame_equal(
            pd.DataFrame(ours[columns]), pd.DataFrame(theirs[columns]), rtol=0, atol=0
        )
        assert np.all(shapely.equals_exact(ours.geometry.values, theirs.geometry.values, within_m)), role


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
