"""Two bytes for each cell of a plan as it was written, which tell later whether the cell was edited."""

import base64
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pseeds_gis.network.rows import rows_of
from pseeds_gis.schema import plan_layers
from pseeds_gis.store.marks import KEYS
from solver.problem import Bools

#: Per layer, its `ids`, and under `fields` the digests of each column in base64.
Digests = Mapping[str, Mapping[str, Any]]


def digests_of(tables: Mapping[str, pd.DataFrame]) -> Digests:
    return {
        layer: {
            "ids": tables[layer][key].tolist(),
            "fields": {
                name: base64.b64encode(_digest(tables[layer][name], default).tobytes()).decode()
                for name, default in plan_layers.LAYERS[layer].items()
                if name in tables[layer] and name not in (key, "pinned")
            },
        }
        for layer, key in KEYS.items()
        if layer in tables
    }


def changed_cells(table: pd.DataFrame, layer: str, digests: Digests) -> dict[str, Bools]:
    """Per field that was edited, the rows of `table` in which it was."""
    if layer not in digests or not digests[layer]["ids"]:
        return {}
    ids, fields = table[KEYS[layer]], plan_layers.LAYERS[layer]
    was = np.where(ids.duplicated(keep=False), -1, rows_of(ids, digests[layer]["ids"]))
    changed = {
        name: (was >= 0)
        & (np.frombuffer(base64.b64decode(text), "<u2")[was] != _digest(table[name], fields[name]))
        for name, text in digests[layer]["fields"].items()
        if name in fields
    }
    return {name: rows for name, rows in changed.items() if rows.any()}


def _digest(column: pd.Series, default: object) -> NDArray[np.uint16]:
    if isinstance(default, str):
        codes, texts = pd.factorize(column.fillna(""))
        bits = np.array([zlib.crc32(text.encode(errors="replace")) for text in texts], dtype=np.uint32)[codes]
    else:
        # Single precision forgives a tool that rewrites a number with fewer digits.
        with np.errstate(over="ignore"):
            bits = (np.nan_to_num(column.to_numpy(float), nan=-1.0) + 0.0).astype(np.float32).view(np.uint32)
    return np.asarray((bits ^ (bits >> 16)).astype("<u2"))
