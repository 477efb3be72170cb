"""Solving the exported models in their own programs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

VOLTAGES = ["v_a_pu", "v_b_pu", "v_c_pu"]


def solve_opendss(master):
    """A solved engine of its own, and the table from its names back to the plan's ids."""
    import opendssdirect

    dss = opendssdirect.dss.NewContext()
    dss.Basic.AllowChangeDir(False)
    dss.Text.Command(f'Redirect "{master}"')
    assert dss.Solution.Converged()
    return dss, json.loads(Path(master).with_name("names.json").read_text("utf-8"))


def opendss_voltages(dss, names, volts_ln):
    """Phase-to-neutral voltages in per unit, by node id."""
    volts = np.array(dss.Circuit.AllBusVolts()).view(complex)
    at = dict(zip(dss.Circuit.AllNodeNames(), volts, strict=True))
    rows = {
        node: [abs(at.get(f"{bus}.{wire}", np.nan) - at.get(f"{bus}.4", 0)) / volts_ln for wire in (1, 2, 3)]
        for bus, node in names["bus"].items()
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=VOLTAGES)


def solve_pandapower(path):
    import pandapower as pp

    net = pp.from_json(str(path))
    pp.runpp_3ph(net, numba=False)
    return net


def pandapower_voltages(net):
    table = net.res_bus_3ph[["vm_a_pu", "vm_b_pu", "vm_c_pu"]].set_axis(VOLTAGES, axis=1)
    return table.set_axis(net.bus["name"])


def worst_difference_pu(plan, theirs):
    """Over every phase of every node that the plan says is live; NaN if the other program has one dead."""
    ours = plan.nodes.set_index("node_id")[VOLTAGES]
    live = ours.notna().to_numpy()
    return np.abs(ours.to_numpy() - theirs.loc[ours.index].to_numpy())[live].max()
