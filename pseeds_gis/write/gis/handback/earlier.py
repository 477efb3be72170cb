"""Stand-ins for the input's layers, for a plan of an earlier format, which kept only the network."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import bools, ints, objects, pick, shapes_of
from pseeds_gis.network.assets import KVA, LINE_VALUES
from pseeds_gis.network.network import Network
from pseeds_gis.read.original import REFERENCES, Idiom, Original
from pseeds_gis.schema.tables import crs_of, reprojected
from pseeds_gis.store.data import PlanData
from pseeds_gis.store.originals import Given, given_of
from pseeds_gis.store.record import unpack

_OF_A_LINE = ["line_id", "conductor", "phases", "length_m", *LINE_VALUES]
_OF_A_UNIT = [
    "trafo_id",
    "kva",
    "system",
    "phases",
    "no_load_w",
    "load_loss_w",
    "r_pct",
    "x_pct",
    "source_pu",
]


def given_by_record(plan: PlanData) -> Given:
    """They have the user's ids, and our names for layers and columns."""
    network = unpack(plan.as_written, "plan.gpkg").network
    standing = plan.mv_lines["line_id"][plan.mv_lines["action"] == "keep"]
    originals = [
        _original(role, name, reprojected(table, crs_of(plan.customers)))
        for role, name, table in _layers(network)
        if len(table)
    ]
    return given_of(network, originals, standing.tolist())


def _layers(network: Network) -> Iterator[tuple[str, str, gpd.GeoDataFrame]]:
    nodes, units, drops = network.nodes, network.transformers, network.drops[network.drops["existing"]]
    ids, spans = objects(nodes["node_id"]), network.spans[network.spans["kind"] == "existing"]
    at = np.full(len(network.customers), -1)
    at[ints(drops["customer"])] = ints(drops["node"])
    people = network.customers[["cust_id", *KVA, "phases", "status", "geometry"]]
    yield "customers", "customers", people.assign(node_id=pick(ids, at))
    poles = nodes.assign(pole_id=nodes["pole_id"].where(nodes["pole_id"] != "", ids))[nodes["existing"]]
    yield "poles", "poles", poles[["pole_id", "existing", "geometry"]].drop_duplicates("pole_id")
    ends = {"from_node": ids[ints(spans["from_idx"])], "to_node": ids[ints(spans["to_idx"])]}
    yield (
        "existing_lines",
        "lv_lines",
        spans[[*_OF_A_LINE, "geometry"]].assign(**ends, open=~bools(spans["live"])),
    )
    at_node = ids[ints(units["node"])]
    yield "existing_transformers", "transformers", units[[*_OF_A_UNIT, "geometry"]].assign(node_id=at_node)


def _original(role: str, name: str, table: gpd.GeoDataFrame) -> Original:
    cells = pd.DataFrame(table.drop(columns="geometry")).reset_index(drop=True)
    key = str(cells.columns[0])
    read = {"node_id": "", "pole_id": ""} | dict(cells.drop(columns=key).items())
    return Original(
        role=role,
        name=name,
        source="",
        crs=table.crs,
        swap_xy=False,
        cells=cells,
        shapes=shapes_of(table),
        features=pd.DataFrame({**read, "id": cells[key], "row": cells.index, "named": True}),
        key=key,
        places={},
        taken={column: cells[column].tolist() for column in cells.columns if column in REFERENCES},
        idiom=Idiom({column: column for column in cells.columns}, amounts=dict.fromkeys(KVA, (1.0, "", "."))),
    )
