"""A plan's primary worked out again from its folder: its drop by pandapower, and its poles by counting."""

import numpy as np

from testbed.referee.network import KVA, read_folder


def _drawn_mva(circuit):
    """At the transformer's primary terminals, by the referee's own load flow."""
    kva = circuit.at_nodes(circuit.customers[KVA].to_numpy()[:, :, None])
    amps = circuit.flow(kva)[1][0, :, 0]
    return (circuit.source[0] @ np.conj(amps) + circuit.unit.no_load_w) / 1e6


def drop_errors(plan):
    """By transformer, its `mv_drop` less pandapower's, in points. `plan` is a construction Folder."""
    import pandapower as pp

    net, primary = pp.create_empty_network(), plan.summary["primary"]
    lines = plan.new("mv_lines") if "mv_lines" in plan.names else None
    names = {supply["node_id"] for supply in primary["supplies"]}
    names |= set() if lines is None else {*lines["from_node"], *lines["to_node"]}
    bus = {name: pp.create_bus(net, primary["kv"]) for name in sorted(names)}
    for supply in primary["supplies"]:
        pp.create_ext_grid(net, bus[supply["node_id"]], 1 - supply["drop_pct"] / 100)
    sag = 1 + plan.summary["settings"]["network"]["sag_pct"] / 100
    for line in () if lines is None else lines.itertuples():
        pp.create_line_from_parameters(
            net, bus[line.from_node], bus[line.to_node], max(sag * line.length_m / 1000, 1e-5),
            line.r_ohm_km, line.x_ohm_km, 0.0, 1.0, parallel=int(line.parallel),
        )  # fmt: skip
    circuits = read_folder(plan.file.parent).circuits
    for circuit in circuits:
        mva = _drawn_mva(circuit)
        pp.create_load(net, bus[circuit.unit.node_id], mva.real, mva.imag)
    pp.runpp(net, numba=False)
    drop_pct = 100 * (1 - net.res_bus["vm_pu"])
    return {c.unit.trafo_id: c.unit.mv_drop - drop_pct[bus[c.unit.node_id]] for c in circuits}


def running_alone(plan):
    """Where the primary carries no LV line: its kilometres, its spans, and the poles that it alone needs."""
    lv, mv = plan["lv_lines"], plan.new("mv_lines")
    shared = set(map(frozenset, zip(lv["from_node"], lv["to_node"], strict=True)))
    alone = mv[[frozenset(ends) not in shared for ends in zip(mv["from_node"], mv["to_node"], strict=True)]]
    nodes = plan.new("nodes")
    own = nodes["node_id"].isin([*alone["from_node"], *alone["to_node"]]) & (nodes["trafo_id"] == "")
    return alone["length_m"].sum() / 1000, len(alone), int(own.sum())
