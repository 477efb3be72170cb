"""An output folder rebuilt in OpenDSS with real transformers, and with none of pseeds' code in between."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio

WIRES = {"A": 1, "B": 2, "C": 3}
VOLTAGES = ["v_a_pu", "v_b_pu", "v_c_pu"]
#: OpenDSS cannot take a branch without impedance.
_LEAST = 1e-7
PRIMARY_KV = 7.2  # to neutral


def _transformer(name, unit, bus):
    """On a stiff primary of its own, whose voltage stands for the tap."""
    kv, r, x, across_kv = (
        unit.volts_ln / 1000,
        unit.r_pct,
        max(unit.x_pct, _LEAST),
        PRIMARY_KV * math.sqrt(3),
    )
    stiff = f"r1=0 r0=0 x1={_LEAST} x0={_LEAST}"
    if getattr(unit, "source", "") in ("generator", "inverter"):  # it holds its own terminals
        for wire in map(WIRES.get, unit.phases):
            angle = (1 - wire) * (180 if unit.system == "split" else 120)
            at = f"phases=1 bus1={bus}.{wire} basekv={kv} pu={unit.source_pu} angle={angle}"
            yield f"New Vsource.{name}_{wire} {at} {stiff}"
        return
    yield f"New Vsource.{name} bus1={name} basekv={across_kv} pu={unit.source_pu} {stiff}"
    if unit.system == "split":
        yield (
            f"New Transformer.{name} phases=1 windings=3 buses=[{name}.1.0 {bus}.1.0 {bus}.0.2] "
            f"kvs=[{PRIMARY_KV} {kv} {kv}] kvas=[{unit.kva} {unit.kva} {unit.kva}] %rs=[{r / 2} {r} {r}] "
            f"xhl={1.2 * x} xht={1.2 * x} xlt={0.8 * x} ppm=0"
        )
    elif unit.phases == "ABC" and unit.units == 1:
        yield (
            f"New Transformer.{name} phases=3 buses=[{name} {bus}.1.2.3.0] conns=[delta wye] "
            f"kvs=[{across_kv} {kv * math.sqrt(3)}] kvas=[{unit.kva} {unit.kva}] %rs=[{r / 2} {r / 2}] "
            f"xhl={x} ppm=0"
        )
    else:
        sizes = (
            unit.bank_kva.split("+") if unit.bank_kva else [unit.kva / len(unit.phases)] * len(unit.phases)
        )
        for wire, kva in zip(map(WIRES.get, unit.phases), sizes, strict=True):
            yield (
                f"New Transformer.{name}_{wire} phases=1 buses=[{name}.{wire}.0 {bus}.{wire}.0] "
                f"kvs=[{PRIMARY_KV} {kv}] kvas=[{kva} {kva}] %rs=[{r / 2} {r / 2}] xhl={x} ppm=0"
            )


def _commands(layers, network, bus):
    """Each wire is a branch of its own. The neutral is wire 4, and is earthed at the transformer only."""
    share, units = network["z_share"], layers["transformers"]
    kv = dict(zip(units["trafo_id"], units["volts_ln"] / 1000, strict=True))
    neutral = dict.fromkeys(bus, 4) | dict.fromkeys(units["node_id"], 0)
    yield "New Circuit.plan"
    for k, unit in enumerate(units.itertuples()):
        yield from _transformer(f"t{k}", unit, bus[unit.node_id])
    for k, line in enumerate(layers["lv_lines"].itertuples()):
        km, a, b = line.wire_m / 1000, line.from_node, line.to_node
        wires = [(WIRES[phase], WIRES[phase], line.r_ohm_km, line.x_ohm_km) for phase in line.phases]
        for w, (near, far, r, x) in enumerate(
            [*wires, (neutral[a], neutral[b], line.rn_ohm_km, line.xn_ohm_km)]
        ):
            ends = f"bus1={bus[a]}.{near} bus2={bus[b]}.{far}"
            yield f"New Reactor.l{k}_{w} phases=1 {ends} r={max(r * km, _LEAST)} x={x * km}"
    # A wire that no winding feeds would float.
    for name in bus.values():
        yield f"New Capacitor.{name} bus1={name} cuf=1e-6"
    for k, customer in enumerate(layers["customers"].itertuples()):
        pf = getattr(customer, "pf", network["power_factor"])
        for wire, kva in enumerate((customer.kva_a, customer.kva_b, customer.kva_c), 1):
            for model, part in ((1, kva * (1 - share)), (2, kva * share)):
                if part:
                    yield (
                        f"New Load.c{k}_{wire}_{model} phases=1 kv={kv[customer.trafo_id]} kw={part * pf} "
                        f"bus1={bus[customer.node_id]}.{wire}.{neutral[customer.node_id]} pf={pf} "
                        f"model={model} vminpu=0.1 vmaxpu=2 vlowpu=0.05"
                    )
    # Without bases, convergence is judged against each node's own voltage, which for a neutral is about zero.
    yield f"Set VoltageBases=[{PRIMARY_KV * math.sqrt(3)} 0.4]"
    yield "CalcVoltageBases"
    yield "Set tolerance=1e-9 maxiterations=200"
    yield "Solve"


def solved(folder):
    """An engine with the plan at its peak, the layers in service, the summary, and each node's bus."""
    import opendssdirect

    summary, layers = json.loads((Path(folder) / "summary.json").read_text("utf-8")), {}
    for name in ("nodes", "lv_lines", "transformers", "customers", "service_drops"):
        table = pyogrio.read_dataframe(Path(folder) / "plan.gpkg", layer=name, read_geometry=False)
        idle = table["action"].isin(["open", "remove"]) if "action" in table else False
        layers[name] = table[(table["trafo_id"] != "") & ~np.asarray(idle)]
    bus = {node: f"n{k}" for k, node in enumerate(layers["nodes"]["node_id"])}
    dss = opendssdirect.dss.NewContext()
    for command in _commands(layers, summary["network"], bus):
        dss.Text.Command(command)
    if not dss.Solution.Converged():
        raise RuntimeError("OpenDSS did not converge")
    return dss, layers, summary, bus


def node_volts(dss, bus):
    """To the neutral, by node and phase."""
    at = dict(zip(dss.Circuit.AllNodeNames(), np.array(dss.Circuit.AllBusVolts()).view(complex), strict=True))
    volts = [[at[f"{name}.{wire}"] - at.get(f"{name}.4", 0) for wire in (1, 2, 3)] for name in bus.values()]
    return pd.DataFrame(np.abs(volts), list(bus), list(WIRES))


def differences(folder):
    """The worst difference of a node's voltage in per unit, and that of the line loss as a share."""
    dss, layers, summary, bus = solved(folder)
    nodes = layers["nodes"]
    nominal = nodes["trafo_id"].map(layers["transformers"].set_index("trafo_id")["volts_ln"]).to_numpy()
    # A phase that does not arrive is blank in the plan, and within the neutral's shift of zero here.
    theirs = node_volts(dss, bus).to_numpy() / nominal[:, None]
    apart = np.abs(nodes[VOLTAGES].fillna(0).to_numpy() - np.where(theirs > 0.5, theirs, 0))
    loss_kw = sum(dss.CktElement.Losses()[0] for _ in dss.Reactors) / 1000
    return apart.max(), abs(summary["peak_line_loss_kw"] / loss_kw - 1)
