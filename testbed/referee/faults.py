"""A plan's fault currents worked out again, by hand and by pandapower, and its fuses checked against them."""

import warnings

import numpy as np

_RISE_PER_DEGREE = 0.004


def _heating(folder):
    """From the resistances of `lv_lines`, which are those in operation, to those in a fault."""
    settings = folder.summary["settings"]
    warming = 1 + _RISE_PER_DEGREE * (settings["network"]["conductor_temp_c"] - 20)
    return settings["protection"]["resistance_factor"] / warming


def least_fault_a(folder, circuit):
    """Per node, from phase to neutral."""
    loop = np.r_[circuit.primary_ohm, sum(circuit.line_ohms(_heating(folder)))]
    for node in range(1, len(loop)):
        loop[node] += loop[circuit.parent[node]]
    unit, settings = circuit.unit, folder.summary["settings"]
    volts, most_a = settings["protection"]["voltage_factor"] * unit.volts_ln, np.inf
    if (kind := unit.get("source")) in ("generator", "inverter"):
        most_a = settings["sources"][f"{kind}_multiple"] * 1000 * unit.kva / len(unit.phases) / unit.volts_ln
        loop += 1j * volts / most_a * (kind == "generator")
    ohms = np.where(circuit.phases, np.abs(loop[:, None] + np.diag(circuit.source[1])), 0).max(axis=1)
    return volts / np.maximum(ohms, volts / most_a)


def protection_faults(folder):
    """Each breach of the rules of fuses, as (what is wrong, the line or the node)."""
    protection, faults = folder.summary["settings"]["protection"], []
    melts_a = {fuse["rating_a"]: fuse["melt_5s_a"] for fuse in folder.summary["catalogue"]["fuses"]}
    by_multiple = folder.summary["network"]["fault_rule"] == "multiple"
    for circuit in folder.circuits:
        fault_a, guard_a = least_fault_a(folder, circuit), np.full(len(circuit.nodes), np.inf)
        for node, line in enumerate(circuit.lines.itertuples(), 1):
            guard_a[node] = above_a = guard_a[circuit.parent[node]]
            if line.line_id in folder.fuses.index:
                guard_a[node] = rating_a = folder.fuses["rating_a"][line.line_id]
                broken = {
                    "blows at risk": rating_a < line.risk_amps - 1e-6,
                    "over the ampacity": rating_a > line.ampacity_a,
                    "not graded": rating_a * protection["grading"] > above_a + 1e-6,
                }
                faults += [(fault, line.line_id) for fault, found in broken.items() if found]
            need_a = (
                protection["multiple"] * guard_a[node] if by_multiple else melts_a.get(guard_a[node], np.inf)
            )
            if fault_a[node] < need_a * (1 - 1e-9):
                faults.append(("unprotected", circuit.nodes.index[node]))
    return faults


def against_pandapower(folder):
    """Relative errors of `ik_min_a` and `ik_3ph_a`, over the circuits of plain three-phase transformers."""
    import pandapower as pp
    from pandapower.shortcircuit import calc_sc

    net, stated = pp.create_empty_network(), []
    for circuit in folder.circuits:
        if circuit.unit.system == "3ph" and not circuit.unit.bank_kva:
            stated += [
                (bus, *row)
                for bus, row in zip(
                    _add(pp, net, circuit, _heating(folder)),
                    circuit.nodes[["ik_min_a", "ik_3ph_a"]].to_numpy(),
                    strict=True,
                )
            ]
    errors = {}
    for column, fault in enumerate(("1ph", "3ph"), 1):
        errors[fault] = np.array([])
        if stated:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                calc_sc(net, fault=fault, case="min", lv_tol_percent=6)  # a voltage factor of 0.95
            table = np.array(stated)
            table = table[np.isfinite(table[:, column])]
            errors[fault] = (
                table[:, column] / (1000 * net.res_bus_sc["ikss_ka"][table[:, 0].astype(int)].to_numpy()) - 1
            )
    return errors


def _add(pp, net, circuit, heating):
    unit = circuit.unit
    # The plan takes the primary's impedance in every sequence, as a transformer's is.
    z_pct = (
        unit.r_pct + 1j * unit.x_pct + 100 * circuit.primary_ohm * 1000 * unit.kva / (3 * unit.volts_ln**2)
    )
    lv_kv, vk_pct = unit.volts_ln * np.sqrt(3) / 1000, abs(z_pct)
    primary, buses = pp.create_bus(net, 11.0), pp.create_buses(net, len(circuit.nodes), lv_kv)
    pp.create_ext_grid(net, primary, s_sc_min_mva=1e6, rx_min=0.1, x0x_min=1.0, r0x0_min=0.1)
    pp.create_transformer_from_parameters(
        net, primary, buses[0], unit.kva / 1000, 11.0, lv_kv, z_pct.real, vk_pct, 0, 0, vector_group="Dyn",
        vk0_percent=vk_pct, vkr0_percent=z_pct.real, mag0_percent=1e8, mag0_rx=0.0, si0_hv_partial=0.5,
    )  # fmt: skip
    if len(buses) > 1:
        phase, neutral = (ohms + 1e-9 * (1 + 1j) for ohms in circuit.line_ohms())  # a jumper has none
        rows = pp.create_lines_from_parameters(
            net, buses[circuit.parent[1:]], buses[1:], 1.0, phase.real, phase.imag, 0.0, 1.0
        )
        zero = phase + 3 * neutral
        net.line.loc[rows, "r0_ohm_per_km"], net.line.loc[rows, "x0_ohm_per_km"] = zero.real, zero.imag
        net.line.loc[rows, ["c0_nf_per_km", "g0_us_per_km"]] = 0.0
        net.line.loc[rows, "endtemp_degree"] = 20 + (heating - 1) / _RISE_PER_DEGREE
    return buses
