"""Each motor of an output folder started in OpenDSS, from its plate and with none of pseeds' code."""

import math

import numpy as np
import pandas as pd

from testbed.referee.opendss import PRIMARY_KV, WIRES, node_volts, solved

_LEAST = 1e-7


def dips_pct(folder):
    """A column for each motor, with the dip that its start gives each customer of its circuit at its pole.

    An inverter is taken to hold its voltage: OpenDSS has no source that limits its current.
    """
    dss, layers, summary, bus = solved(folder)
    units, customers = layers["transformers"], layers["customers"]
    for k, unit in enumerate(units.itertuples()):
        if unit.source == "generator":
            _behind_reactance(dss, f"t{k}", unit, summary["settings"]["sources"]["generator_reactance_pct"])
        elif unit.source == "transformer":
            ohm = complex(unit.mv_r_ohm, unit.mv_x_ohm) * (1000 * PRIMARY_KV / unit.volts_ln) ** 2
            r, x = ohm.real, max(ohm.imag, _LEAST)
            dss.Text.Command(f"Edit Vsource.t{k} r1={r} r0={r} x1={x} x0={x}")
    dss.Solution.Solve()
    before, dips = node_volts(dss, bus), {}
    service_ohm, units = layers["service_drops"].set_index("cust_id")["r_ohm"], units.set_index("trafo_id")
    for k, motor in enumerate(customers[customers["motor_kw"] > 0].itertuples()):
        unit = units.loc[motor.trafo_id]
        neutral = 0 if motor.node_id == unit.node_id else 4
        ends = bus[motor.node_id], neutral, service_ohm[motor.cust_id]
        for command in _motor(f"m{k}", motor, unit, summary["settings"]["motors"], *ends):
            dss.Text.Command(command)
        dss.Solution.Solve()
        if not dss.Solution.Converged():
            raise RuntimeError("OpenDSS did not converge")
        fall = 100 * (before - node_volts(dss, bus)) / unit.volts_ln
        fed = customers[customers["trafo_id"] == motor.trafo_id]
        dips[motor.cust_id] = {
            c.cust_id: max(0, *fall.loc[c.node_id, list(c.phases)]) for c in fed.itertuples()
        }
        dss.Text.Command(f"BatchEdit Reactor.m{k}_.* enabled=no")
    return pd.DataFrame(dips)


def worst_difference(folder):
    """In points, between `dip_pct` and what it stands for."""
    dips, customers = dips_pct(folder), solved(folder)[1]["customers"].set_index("cust_id")
    theirs = dips.max(axis=1)
    for motor in dips:
        theirs[motor] = np.nan_to_num(dips[motor].drop(motor).max())
    return float(np.abs(customers["dip_pct"][theirs.index] - theirs).to_numpy().max())


def _behind_reactance(dss, name, unit, reactance_pct):
    """With the voltage behind it that leaves the terminals as they were."""
    x = reactance_pct / 100 * unit.volts_ln**2 / (1000 * unit.kva / len(unit.phases))
    edits = []
    for wire in map(WIRES.get, unit.phases):
        dss.Circuit.SetActiveElement(f"Vsource.{name}_{wire}")
        volts, amps = complex(*dss.CktElement.Voltages()[:2]), -complex(*dss.CktElement.Currents()[:2])
        behind = volts + 1j * x * amps
        edits.append(
            f"Edit Vsource.{name}_{wire} pu={abs(behind) / unit.volts_ln} "
            f"angle={np.degrees(np.angle(behind))} r1=0 r0=0 x1={x} x0={x}"
        )
    for edit in edits:
        dss.Text.Command(edit)


def _motor(name, motor, unit, rules, bus, neutral, service_ohm):
    """Its service cable, and its windings: between two wires, or in delta."""
    va = 1000 * motor.motor_kw / rules["efficiency"] / rules["power_factor"] * motor.start_x
    wires = [WIRES[phase] for phase in motor.phases]
    across = unit.volts_ln * (1 if len(wires) == 1 else 2 if unit.system == "split" else math.sqrt(3))
    wires += [neutral] * (len(wires) == 1)
    pairs = [(1, 2), (2, 3), (3, 1)] if len(wires) == 3 else [(1, 2)]
    ohm = across**2 / (va / len(pairs)) * np.exp(1j * np.arccos(rules["start_power_factor"]))
    for end, wire in enumerate(wires, 1):
        ends = f"bus1={bus}.{wire} bus2={name}.{end}"
        yield f"New Reactor.{name}_s{end} phases=1 {ends} r={max(service_ohm, _LEAST)} x=0"
    for a, b in pairs:
        yield f"New Reactor.{name}_w{a} phases=1 bus1={name}.{a} bus2={name}.{b} r={ohm.real} x={ohm.imag}"
