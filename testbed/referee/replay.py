"""Meter readings played through a plan's circuits, one load flow for each interval."""

import numpy as np
import pandas as pd

from testbed.referee.network import has_phases


def drops_pct(folder, kw):
    """At each customer's meter, on its lowest phase. Like `kw`, it has a column for each `cust_id`."""
    drops = {}
    for circuit in folder.circuits:
        customers = circuit.customers
        wired = has_phases(customers["phases"])
        each = kw[customers["cust_id"]].to_numpy().T / circuit.network["power_factor"]
        kva = (wired / wired.sum(axis=1, keepdims=True))[:, :, None] * each[:, None, :]
        volts, _ = circuit.flow(circuit.at_nodes(kva))
        for row, customer in enumerate(customers.itertuples()):
            at_pole = volts[customer.node, wired[row]]
            drawn = circuit.load_amps(kva[row, wired[row]], at_pole)
            at_meter = np.abs(at_pole - customer.service_ohm * (drawn + drawn.sum(axis=0)))
            drops[customer.cust_id] = 100 * (1 - at_meter.min(axis=0) / circuit.unit.volts_ln)
    return pd.DataFrame(drops, index=kw.index)
