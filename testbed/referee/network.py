"""The circuits of an output folder, and their load flow for many cases at once."""

import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio

PHASES = "ABC"
KVA = ["kva_a", "kva_b", "kva_c"]


def has_phases(names):
    """A row of three flags for each text such as "AC"."""
    return np.array([[phase in name for phase in PHASES] for name in names], dtype=bool).reshape(-1, 3)


@dataclass(frozen=True)
class Circuit:
    """Node 0 is the transformer's, parents come first, and row k of `lines` feeds node k + 1."""

    unit: pd.Series
    nodes: pd.DataFrame
    lines: pd.DataFrame
    parent: np.ndarray
    customers: pd.DataFrame  #: with `node` and `service_ohm`
    network: dict

    @property
    def phases(self):
        """Per node, the phases that reach it."""
        reach = has_phases([self.unit.phases, *self.lines["phases"]])
        for node in range(1, len(reach)):
            reach[node] &= reach[self.parent[node]]
        return reach

    @property
    def winding_kva(self):
        """Per phase; infinite where there is no winding."""
        wound, kva = has_phases([self.unit.phases])[0], np.full(3, np.inf)
        bank = [float(size) for size in (self.unit.bank_kva or "").split("+") if size]
        kva[wound] = bank if len(bank) == wound.sum() else self.unit.kva / wound.sum()
        return kva

    @property
    def source(self):
        """The no-load volts of each phase, and the matrix of the source's ohms."""
        unit = self.unit
        r, x = unit.r_pct / 100, unit.x_pct / 100
        if unit.system == "split":
            base = unit.volts_ln**2 / (1000 * unit.kva)
            shared, half = (0.5 * r + 0.8j * x) * base, (r + 0.4j * x) * base
            ohms = np.array([[shared + half, -shared, 0], [-shared, shared + half, 0], [0, 0, 0]])
            return unit.source_pu * unit.volts_ln * np.array([1, -1, 1], dtype=complex), ohms
        ohms = np.diag((r + 1j * x) * unit.volts_ln**2 / (1000 * self.winding_kva))
        return unit.source_pu * unit.volts_ln * np.exp(-2j * np.pi / 3 * np.arange(3)), ohms

    @property
    def primary_ohm(self):
        """In faults. An older plan has none."""
        return complex(
            np.nan_to_num(self.unit.get("mv_r_ohm", 0)), np.nan_to_num(self.unit.get("mv_x_ohm", 0))
        )

    def line_ohms(self, warming=1.0):
        """Per line, of a phase and of the neutral."""
        lines = self.lines
        km = lines["wire_m"].to_numpy() / 1000
        return tuple(
            (warming * lines[r].to_numpy() + 1j * lines[x].to_numpy()) * km
            for r, x in (("r_ohm_km", "x_ohm_km"), ("rn_ohm_km", "xn_ohm_km"))
        )

    def load_amps(self, kva, volts):
        """What loads draw at their voltages."""
        share, size = self.network["z_share"], np.abs(volts)
        pu = np.maximum(size / self.unit.volts_ln, 0.5)  # a draw far beyond the circuit has no solution
        lag = np.exp(-1j * np.arccos(self.network["power_factor"]))
        return kva * (share * pu + (1 - share) / pu) / size * volts * (1000 * lag / self.unit.volts_ln)

    def flow(self, kva, pv_kw=None):
        """Volts to neutral at each node, and amperes into it. All have the shape (nodes, 3, cases)."""
        (no_load, source_ohms), (phase_ohms, neutral_ohms) = self.source, self.line_ohms()
        if pv_kw is not None and self.unit.get("tap_pu", 0) > 0:  # at light load the primary drops nothing
            no_load = no_load * self.unit.tap_pu / self.unit.source_pu
        volts = np.broadcast_to(no_load[:, None], kva.shape).copy()
        for _ in range(40):
            amps = self.load_amps(kva, volts)
            if pv_kw is not None:
                amps -= np.conj(1000 * pv_kw / volts)
            for node in range(len(amps) - 1, 0, -1):
                amps[self.parent[node]] += amps[node]
            before, volts = volts, np.empty_like(volts)
            volts[0] = no_load[:, None] - source_ohms @ amps[0]
            for node in range(1, len(amps)):
                lost = phase_ohms[node - 1] * amps[node] + neutral_ohms[node - 1] * amps[node].sum(axis=0)
                volts[node] = volts[self.parent[node]] - lost
            if np.quantile(np.abs(volts - before).max(axis=(0, 1)), 0.99) < 1e-3:
                break
        return volts, amps

    def at_nodes(self, values):
        """The customers' values, summed at each node."""
        total = np.zeros((len(self.nodes), *values.shape[1:]))
        np.add.at(total, self.customers["node"].to_numpy(), values)
        return total


@dataclass(frozen=True)
class Folder:
    summary: dict
    circuits: list[Circuit]
    fuses: pd.DataFrame  #: those in service, by `line_id`


def read_folder(folder):
    file = Path(folder) / "plan.gpkg"
    summary = json.loads((Path(folder) / "summary.json").read_text("utf-8"))

    def layer(name):
        return pyogrio.read_dataframe(file, layer=name, read_geometry=False)

    def in_service(name):
        table = layer(name)
        return table[~table["action"].isin(["open", "remove"])]

    nodes, lines, customers = layer("nodes").set_index("node_id"), in_service("lv_lines"), layer("customers")
    service_ohm = layer("service_drops").set_index("cust_id")["r_ohm"]
    customers = customers[customers["served"]].assign(service_ohm=lambda c: c["cust_id"].map(service_ohm))
    touching = defaultdict(list)
    for row, (start, end) in enumerate(zip(lines["from_node"], lines["to_node"], strict=True)):
        touching[start].append((row, end))
        touching[end].append((row, start))
    circuits = []
    for _, unit in in_service("transformers").iterrows():
        order, place, parent, feeders = [unit.node_id], {unit.node_id: 0}, [-1], []
        for name in order:
            for row, other in touching[name]:
                if other not in place:
                    place[other] = len(order)
                    order.append(other)
                    parent.append(place[name])
                    feeders.append(row)
        fed = customers[customers["node_id"].isin(order)]
        fed = fed.assign(node=fed["node_id"].map(place).astype(int))
        circuits.append(
            Circuit(unit, nodes.loc[order], lines.iloc[feeders], np.array(parent), fed, summary["network"])
        )
    has_fuses = "fuses" in pyogrio.list_layers(file)[:, 0]
    return Folder(
        summary, circuits, in_service("fuses").set_index("line_id") if has_fuses else pd.DataFrame()
    )
