"""Who is connected today, and to which transformer."""

import numpy as np

from pseeds_gis.network.arrays import Bools, bools, components, ints
from pseeds_gis.network.network import Network
from solver.problem import Ints


def feeders(graph: Network) -> Ints:
    """Per customer, the row of the existing unit whose circuit it is connected to, or -1."""
    found = np.full(len(graph.customers), -1, dtype=np.int64)
    if graph.transformers.empty:
        return found
    circuit = components(
        len(graph.nodes), graph.spans.loc[graph.spans["live"], ["from_idx", "to_idx"]].to_numpy()
    )
    unit = np.full(len(graph.nodes), -1)
    unit[circuit[graph.transformers["node"]]] = np.arange(len(graph.transformers))
    drops = graph.drops[graph.drops["existing"]]
    found[drops["customer"]] = unit[circuit[drops["node"]]]
    return found


def connected_today(graph: Network) -> Bools:
    """The customers that have a connection already, so that changing their phases is a job."""
    status, drops = graph.customers["status"], graph.drops
    has_drop = np.isin(np.arange(len(status)), ints(drops["customer"])[bools(drops["existing"])])
    return bools((status == "existing") | ((status == "") & has_drop))


def phases_on_record(graph: Network) -> Bools:
    """The customers whose phases today are known. A change from an assumed phase is not billed."""
    return connected_today(graph) & bools(graph.customers["phases_given"])
