"""What the record of a plan in format 1 lacks, worked out from what it has."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import components, pick
from pseeds_gis.network.rows import rows_of
from pseeds_gis.store.digests import Digests, digests_of


def upgrade_record(graph: Mapping[str, pd.DataFrame], columns: Mapping[str, Any]) -> Digests:
    """Complete the graph's tables, and give the digests of the written fields and of each row's circuit."""
    written = {layer: pd.DataFrame(cells, dtype=object) for layer, cells in columns.items()}
    nodes, lines, units, customers = (written[n] for n in ("nodes", "lv_lines", "transformers", "customers"))
    # It billed a change of phases even if they were only assumed.
    graph["customers"]["phases_given"] |= (customers["old_phases"] != "").to_numpy(bool)
    ids, live = nodes["node_id"], ~lines["action"].isin(["open", "remove"])
    ends = np.column_stack([rows_of(lines[end], ids) for end in ("from_node", "to_node")])
    part, units = components(len(nodes), ends[live]), units[units["action"] != "remove"]
    circuit = pick(units["trafo_id"].to_numpy(), rows_of(part, part[rows_of(units["node_id"], ids)]))
    nodes["trafo_id"], lines["trafo_id"] = circuit, np.where(live, circuit[ends[:, 0]], "")
    customers["trafo_id"] = pick(circuit, rows_of(customers["node_id"], ids))
    customers["served"] = customers["trafo_id"] != ""
    return digests_of(written)
