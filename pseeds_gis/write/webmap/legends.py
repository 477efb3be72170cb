"""What the colourings are made of: legends, and the class of each feature in one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pseeds_gis.schema.styles import Style
from pseeds_gis.write.webmap.layers import Tables
from pseeds_gis.write.webmap.packing import Json

#: Per layer, each feature's entry in the legend; -1 leaves it its layer's own colour.
Classes = dict[str, NDArray[np.intp]]


def pack(label: str, note: str, entries: list[Style], classes: Classes) -> Json:
    """One character a feature: its entry's number, counted from "0"."""
    used = set(np.unique(np.concatenate(list(classes.values()))).tolist())
    return {
        "label": label,
        "note": note,
        "entries": [
            {"label": entry.label, "colour": entry.colour, "weight": entry.weight, "used": index in used}
            for index, entry in enumerate(entries)
        ],
        "classes": {
            name: (rows + ord("0")).astype("<u2").tobytes().decode("utf-16-le")
            for name, rows in classes.items()
        },
    }


def look_up(keys: pd.Series, known: Any, values: Any, missing: float) -> NDArray[Any]:
    """For each key, the value beside its first match in `known`."""
    table = pd.Series(np.asarray(values), index=pd.Index(known, dtype=object))
    table = table[~table.index.duplicated()]
    return np.append(table.to_numpy(dtype=type(missing)), missing)[table.index.get_indexer(pd.Index(keys))]


def with_drops(tables: Tables, classes: Classes) -> Classes:
    """A service drop takes its customer's colour."""
    drops = look_up(tables["drops"]["cust_id"], tables["customers"]["cust_id"], classes["customers"], -1)
    return classes | {"drops": drops}


def by_name(kinds: Mapping[str, Style], columns: Mapping[str, pd.Series]) -> tuple[list[Style], Classes]:
    classes = {name: look_up(column, list(kinds), range(len(kinds)), -1) for name, column in columns.items()}
    return list(kinds.values()), classes


def by_node(tables: Tables, at_node: NDArray[np.intp], dead: int) -> Classes:
    """A line takes the class of its far end, and a transformer or a customer that of its pole."""
    fields = {"lines": "to_node", "transformers": "node_id", "customers": "node_id"}
    ids = tables["nodes"]["node_id"]
    classes = {name: look_up(tables[name][field], ids, at_node, dead) for name, field in fields.items()}
    # A pole without LV is not dead: it may carry the primary.
    return with_drops(tables, classes | {"nodes": np.where(at_node == dead, -1, at_node)})
