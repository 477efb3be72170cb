"""The numbers and the lots that a planner typed. They change no figure, so they pin nothing."""

import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Bools, Objects, objects
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import rows_of
from pseeds_gis.schema.messages import tender as say
from pseeds_gis.store.digests import changed_cells
from pseeds_gis.store.marks import KEYS
from pseeds_gis.study.edits.draft import Draft


def with_typed_labels(network: Network, draft: Draft) -> Network:
    """A cell that was cleared is worked out again."""
    nodes = network.nodes
    poles = objects(nodes["pole_id"].mask(nodes["pole_id"] == "", nodes["node_id"]))
    numbers, typed = _typed(network, draft, "nodes", "pole_no")
    lots, moved = _typed(network, draft, "nodes", "lot")
    for cells, given in ((numbers, typed), (lots, moved)):  # the nodes of one pole go together
        rows = rows_of(poles, poles[given])
        cells[rows >= 0] = cells[given][rows[rows >= 0]]
    for node in np.flatnonzero(typed & (numbers != "")).tolist():
        others = np.flatnonzero((numbers == numbers[node]) & (poles != poles[node]) & network.used_nodes)
        if len(others):
            said = say.NUMBER_TAKEN(number=numbers[node], other=nodes["node_id"].iat[others[0]])
            draft.faults.append(said.at("nodes", nodes["node_id"].iat[node], file=draft.file))
    draft.refuse_faults()
    return network.assign(
        nodes={"pole_no": pd.Series(numbers, dtype=object), "lot": pd.Series(lots, dtype=object)},
        customers={"lot": pd.Series(_typed(network, draft, "customers", "lot")[0], dtype=object)},
    )


def _typed(network: Network, draft: Draft, layer: str, field: str) -> tuple[Objects, Bools]:
    """The network's column with what was typed into the layer, and the rows in which it was."""
    shown, table, key = draft.layers[layer], network.table(layer), KEYS[layer]
    texts = shown[field].str.strip()
    written = draft.record.digests.get(layer, {"ids": [], "fields": {}})
    # A copied row repeats the original's cells, which say nothing of the copy.
    fresh = (texts != "") & ~texts.duplicated(keep=False)
    if field in written["fields"]:
        changed = changed_cells(shown, layer, draft.record.digests).get(field, np.zeros(len(shown), bool))
        changed = changed | (fresh & ~shown[key].isin(written["ids"])).to_numpy()
    else:  # an earlier release carried it as a column of the user's own
        changed = (fresh if field == "pole_no" else texts != "").to_numpy()
    rows, names = draft.ids_of(layer)
    found = rows_of(table[key], names[changed[rows]])
    cells = objects(table[field])
    cells[found >= 0] = objects(texts)[rows[changed[rows]]][found[found >= 0]]
    return cells, found >= 0
