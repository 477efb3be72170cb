"""Applies a hand-back to the layers, as a utility's own script would. It knows nothing of the planner."""

import json
from collections import defaultdict
from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

SHAPE = object()


@dataclass
class Layer:
    rows: list[dict]  #: a row's shape is under SHAPE
    crs: str | None
    notes: dict = field(default_factory=dict)

    def frame(self):
        names = dict.fromkeys(name for row in self.rows for name in row if name is not SHAPE)
        table = pd.DataFrame({name: pd.array([row.get(name) for row in self.rows]) for name in names})
        shapes = [row.get(SHAPE) for row in self.rows]
        return gpd.GeoDataFrame(table, geometry=shapes, crs=self.crs) if any(shapes) else table


def read_layers(path):
    """Through Arrow, which keeps every digit of a long integer beside a blank."""
    layers = {}
    for name, _ in pyogrio.list_layers(path):
        about, table = pyogrio.read_arrow(path, layer=name)
        rows = table.to_pylist()
        for row in rows:
            row[SHAPE] = shapely.from_wkb(row.pop(about["geometry_name"] or "wkb_geometry", None))
        notes = pyogrio.read_info(path, layer=name)["layer_metadata"] or {}
        layers[name] = Layer(rows, about["crs"], notes)
    return layers


def applied(layers, changes, keys):
    """The layers afterwards. `keys` has the id column of each. A change that finds no row is an error."""
    after = dict(layers)
    for name, changed in changes.items():
        before = layers.get(name, Layer([], changed.crs))
        key, theirs = keys.get(name), json.loads(changed.notes.get("RENAMED", "{}"))
        rows = dict(enumerate(before.rows, 1))
        numbers = defaultdict(list)
        for number, row in rows.items():
            numbers[str(row.get(key))].append(number)
        for k, change in enumerate(changed.rows):
            row = {theirs.get(column, column): cell for column, cell in change.items()}
            kind, number = row.pop("change"), row.pop("source_row", None)
            row.pop("source_fid", None)
            if "own_change" in row:
                row["change"] = row.pop("own_change")
            found = [number] if number else numbers[str(row[key])] if key else []
            assert len(found) == (kind != "add"), f"cannot {kind} {row.get(key)} in {name}"
            at = found[0] if found else -k
            numbers[str(row.get(key))] += [at] * (kind == "add")
            if kind == "delete":
                del rows[at]
            else:
                filled = [{c: v for c, v in one.items() if v is not None} for one in (row, rows.get(at, {}))]
                assert kind in ("add", "modify") and filled[0] != filled[1], (
                    f"row {at} of {name} is as it was"
                )
                rows[at] = row
        after[name] = Layer(list(rows.values()), before.crs)
    return after


def write_layers(layers, path):
    for name, layer in layers.items():
        options = {"FID": "ogc_fid", "GEOMETRY_NAME": "the shape"} if path.suffix == ".gpkg" else {}
        pyogrio.write_dataframe(layer.frame(), path, layer=name, layer_options=options)
    return path
