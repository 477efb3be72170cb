"""The layers that a plan was made from, and the network that they described, packed for its record."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from pseeds_gis.network.arrays import bools, components, ints, objects, pick
from pseeds_gis.network.assets import KVA, LINE_VALUES, TRANSFORMERS
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import Layers
from pseeds_gis.read.original import Idiom, Original
from pseeds_gis.schema.messages import study as say
from pseeds_gis.schema.plan_layers import AS_WRITTEN
from pseeds_gis.schema.tables import appended, make_table
from pseeds_gis.store import packing
from pseeds_gis.store.record import GIVEN

_OF_A_LINE = [
    "line_id",
    "live",
    "conductor",
    "phases",
    "length_m",
    *LINE_VALUES,
    "twin_ids",
    "fuse_id",
    "fuse_a",
]
_OF_A_CUSTOMER = ["cust_id", "phases", "phases_given", "status", *KVA]
#: A later stage may bring these afresh. It takes the rest from the plan that was built.
_RENEWED = ("customers", "poles", "mv")


@dataclass(frozen=True)
class Given:
    """The layers, and the network as it was read from them, under the ids that a plan keeps."""

    originals: list[Original]
    crs: CRS  #: of the nodes' `x` and `y`
    nodes: pd.DataFrame
    lines: pd.DataFrame
    units: pd.DataFrame
    customers: pd.DataFrame
    mv_ids: list[str]
    staged: bool = False  #: an earlier stage has been built since


def given_of(network: Network, originals: Sequence[Original], mv_ids: list[str]) -> Given:
    """`network` is the one that stands, as it was made from the layers."""
    nodes, units, drops = network.nodes, network.transformers, network.drops
    ids, spans = objects(nodes["node_id"]), network.spans[network.spans["kind"] == "existing"]
    piece = components(len(nodes), network.ends[bools(network.spans["live"])])
    feeder = np.full(len(nodes), "", dtype=object)
    feeder[piece[ints(units["node"])]] = objects(units["trafo_id"])
    at = np.full(len(network.customers), -1)
    at[ints(drops["customer"][drops["existing"]])] = ints(drops["node"][drops["existing"]])
    x, y = shapely.get_coordinates(nodes.geometry).T
    return Given(
        list(originals),
        network.crs,
        pd.DataFrame(nodes[["node_id", "pole_id"]]).assign(x=x, y=y, trafo_id=feeder[piece]),
        pd.DataFrame(spans[[*_OF_A_LINE, "given"]]).assign(
            from_node=ids[ints(spans["from_idx"])], to_node=ids[ints(spans["to_idx"])]
        ),
        pd.DataFrame(units[list(TRANSFORMERS)]).assign(node_id=ids[ints(units["node"])]),
        pd.DataFrame(network.customers[_OF_A_CUSTOMER]).assign(node_id=pick(ids, at)),
        mv_ids,
    )


def later_stage(packed: str, layers: Layers | None, ids: Mapping[str, str], network: Network) -> str:
    """That of a plan on top of a built one. Its changes are still to the layers that the first was given.

    `ids` has the network's id for each customer of `layers`.
    """
    if not packed:
        return ""
    first = unpack_given(packed)
    fresh = [layer for layer in (layers.originals if layers else ()) if layer.role in _RENEWED]
    for k in (k for k, layer in enumerate(fresh) if layer.role == "customers"):
        features = fresh[k].features
        fresh[k] = replace(
            fresh[k], features=features.assign(id=features["id"].map(dict(ids))).dropna(subset="id")
        )
    kept = []
    for layer in first.originals:  # a feature that is given again is changed where it is given now
        again = [name for other in fresh if other.role == layer.role for name in other.features["id"]]
        rest = layer.features[~layer.features["id"].isin(again)]
        kept += [replace(layer, features=rest)] if len(rest) or not again else []
    people = network.customers[~network.customers["cust_id"].isin(first.customers["cust_id"])]
    customers = pd.concat([first.customers, pd.DataFrame(people[_OF_A_CUSTOMER]).assign(node_id="")])
    mv_ids = [*first.mv_ids, *(layers.mv["mv_id"] if layers else ())]
    return pack_given(
        Given([*kept, *fresh], first.crs, first.nodes, first.lines, first.units, customers, mv_ids, True)
    )


def with_given(record: gpd.GeoDataFrame, packed: str) -> gpd.GeoDataFrame:
    """The record with further parts, which only a hand-back has to unpack."""
    parts = [GIVEN + part for part in packing.parts_of(packed)]
    numbers = range(len(record), len(record) + len(parts))
    further = make_table(AS_WRITTEN, [None] * len(parts), record.crs, part=numbers, data=parts)
    return appended(record, further) if parts else record


def packed_given(record: pd.DataFrame) -> str:
    return "".join(p.removeprefix(GIVEN) for p in record.sort_values("part")["data"] if p.startswith(GIVEN))


def pack_given(given: Given) -> str:
    """Nothing, for layers that did not come from the readers."""
    if not given.originals:
        return ""
    own = {"crs": given.crs.to_wkt(), "originals": list(map(_packed, given.originals))}
    return packing.packed(vars(given) | own)


def unpack_given(packed: str) -> Given:
    try:
        content = packing.unpacked(packed)
        tables = {name: pd.DataFrame(content[name]) for name in ("nodes", "lines", "units", "customers")}
        originals = list(map(_unpacked, content["originals"]))
        return Given(**content | tables | {"crs": CRS.from_wkt(content["crs"]), "originals": originals})
    except (ValueError, KeyError, TypeError, zlib.error) as error:
        raise say.RECORD_DAMAGED().refusal("as_written", file="plan.gpkg") from error


def _packed(layer: Original) -> dict[str, Any]:
    return vars(layer) | {
        "crs": layer.crs and layer.crs.to_wkt(),
        "cells": [[name, *_typed(column)] for name, column in layer.cells.items()],
        "shapes": [wkb and base64.b64encode(wkb).decode() for wkb in shapely.to_wkb(layer.shapes)],
        "features": {str(name): cells.tolist() for name, cells in layer.features.items()},
        "idiom": asdict(layer.idiom),
    }


def _unpacked(layer: dict[str, Any]) -> Original:
    shapes = shapely.from_wkb(objects([text and base64.b64decode(text) for text in layer["shapes"]]))
    cells = {name: pd.Series(values, dtype=kind) for name, kind, values in layer["cells"]}
    layer["crs"] = layer["crs"] and CRS.from_wkt(layer["crs"])
    layer["cells"], layer["shapes"] = pd.DataFrame(cells, index=pd.RangeIndex(len(shapes))), shapes
    layer["features"], layer["idiom"] = pd.DataFrame(layer["features"]), Idiom(**layer["idiom"])
    return Original(**layer)


def _typed(column: pd.Series) -> tuple[str, list[Any]]:
    """The type that holds every cell as it is, blanks and long integers too, and the cells for JSON."""
    cells = column.array.to_numpy(dtype=object, na_value=None, copy=True)
    blank = pd.isna(cells)
    kind = pd.api.types.infer_dtype(cells[~blank])
    if kind in ("floating", "mixed-integer-float", "decimal") or column.dtype.kind == "f":
        numbers = cells[~blank].astype(float)
        # Integers with blanks among them arrive as floats.
        whole = blank.any() and len(numbers) and (np.abs(numbers) < 2**53).all() and not (numbers % 1).any()
        kind = "integer" if whole else "floating"
    if kind == "integer" and all(abs(cell) < 2**63 for cell in cells[~blank]):
        return "Int64", [None if gap else int(cell) for cell, gap in zip(cells, blank, strict=True)]
    if kind in ("floating", "boolean"):
        dtype, convert = ("float64", float) if kind == "floating" else ("boolean", bool)
        return dtype, [None if gap else convert(cell) for cell, gap in zip(cells, blank, strict=True)]
    is_time = isinstance(column.dtype, np.dtype) and column.dtype.kind == "M"
    texts = [
        None if gap else cell.hex() if isinstance(cell, bytes) else str(cell)
        for cell, gap in zip(cells, blank, strict=True)
    ]
    return "datetime64[ms]" if is_time else "object", texts
