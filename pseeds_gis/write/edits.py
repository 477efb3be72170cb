"""Whether plan.gpkg was edited after its costs and voltages were computed."""

import numpy as np
import pandas as pd

from pseeds_gis.network.match import same_shapes
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.schema.tables import reprojected
from pseeds_gis.store.data import PlanData
from pseeds_gis.store.record import Record, unpack

#: Layer to the field of the record that points into the graph, and the table that it points into.
_PLACES = {"nodes": ("node", "nodes"), "transformers": ("node", "nodes"), "lv_lines": ("span", "spans")}


def edited_layers(plan: PlanData) -> list[str]:
    """The layers that differ from the record that the plan carries, if it has one."""
    if not any(plan.as_written["data"]):
        return []
    record = unpack(plan.as_written, "plan.gpkg")
    return [layer for layer in record.written if _differs(plan, layer, record)]


def _differs(plan: PlanData, layer: str, record: Record) -> bool:
    now, then = plan.layers[layer], record.written[layer]
    if layer == "mv_lines":
        now = now[now["action"] != "keep"]
    if len(now) != len(then):
        return True
    if not all(_same(now[field], then[field]) for field in then.columns.intersection(list(LAYERS[layer]))):
        return True
    if layer not in _PLACES or now.empty:
        return False
    field, table = _PLACES[layer]
    before = getattr(record.network, table).geometry.to_numpy()[then[field].to_numpy()]
    after = reprojected(now, record.network.crs).geometry.to_numpy()
    return not same_shapes(before, after).all()


def _same(now: pd.Series, then: pd.Series) -> bool:
    if now.dtype.kind == "f":
        return bool(np.allclose(now, then.to_numpy(float), rtol=1e-9, atol=0, equal_nan=True))
    return bool(now.tolist() == then.tolist())
