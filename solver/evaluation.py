"""The exact load flow and price of a design. Everything that is reported comes from here."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from solver.design import PERMUTATIONS, Days, Design, Evaluation, Violation
from solver.model import costs
from solver.model.grid import Grid, pack
from solver.model.laterals import given_mv_phases, primary_phases, widened
from solver.model.limits import LIMITS
from solver.model.protection import fault_current_a
from solver.model.rules import broken_rules
from solver.model.runs import kinds_ordered, most_kinds
from solver.model.spans import pulls, stays_for
from solver.model.steps import LANES
from solver.model.systems import PHASES, phase_columns
from solver.model.topology import trace
from solver.native.jit import interpreted
from solver.problem import ALL_PHASES, TRANSFORMER, Floats, Ints, Problem
from solver.readings import Readings, lay_out_design, measure_all
from solver.validate import validate


def evaluate(problem: Problem, design: Design) -> Evaluation:
    """Price a design and check it against every limit. Raises ValueError if it is not valid or not radial."""
    validate(problem, design)
    return evaluate_packed(problem, pack(problem), design)


def evaluate_packed(problem: Problem, grid: Grid, design: Design) -> Evaluation:
    """The same, for a caller that keeps the packed problem."""
    trees = trace(grid, design)
    readings = lay_out_design(grid, design, trees)
    measure_all(readings)
    result = Evaluation(
        terms={},
        violations=(),
        root=trees.root,
        own_source=np.r_[grid.units["kind"] != TRANSFORMER, False][design.transformer],
        parent=trees.parent,
        feeder=trees.feeder,
        annuity=problem.economics.annuity,
        charges=_charges(grid, readings),
        excess_kinds=int(max(len(kinds_ordered(grid, design.conductor)) - most_kinds(grid), 0)),
        **_node_results(grid, design, readings),
        **_route_results(problem, grid, design),
        **_line_results(grid, design, readings),
        **_fuse_results(grid, readings),
        **_unit_costs(problem, grid, design),
        **_unit_results(grid, readings),
        days=_days(grid, readings) if problem.curves and grid.model["timed"] else None,
        **_customer_results(problem, design, readings),
    )
    result = replace(result, terms=_terms(grid, design, result, readings.circuit.charges))
    breaches = np.sort(readings.circuit.breaches[: readings.circuit.head["breaches"]], order=["limit", "row"])
    violations = [
        Violation(LIMITS[limit].kind, row, value * LIMITS[limit].scale, bound * LIMITS[limit].scale)
        for value, bound, limit, row in breaches.tolist()
    ]
    return replace(result, violations=(*violations, *broken_rules(grid, design, result)))


def _terms(grid: Grid, design: Design, result: Evaluation, charges: Floats) -> dict[str, float]:
    units, kwh_value = grid.units[design.transformer[design.transformer >= 0]], grid.model["kwh_value"]
    no_load_kwh = np.sum(interpreted(costs.no_load_loss_kwh)(units.view(np.recarray)))
    terms = {
        "line_removal": result.line_removal_cost.sum(),
        "lines": result.line_cost.sum(),
        "transformer_removal": result.unit_removal_cost.sum(),
        "transformers": result.unit_cost.sum(),
        "stock_credit": -result.unit_credit.sum(),
        "phase_changes": result.phase_change_cost.sum(),
        "primary": result.primary_cost[design.primary].sum(),
        "poles": result.pole_cost.sum() - result.charges["poles"].sum(),  # both have the pillars
        "service_drops": grid.drops["cost"][design.drop[design.drop >= 0]].sum(),
        "stays": result.stay_cost.sum(),
        "trenches": result.trench_cost.sum(),
        "line_losses": kwh_value * np.nansum(result.line_loss_kwh),
        "transformer_no_load_losses": kwh_value * no_load_kwh,
        "transformer_load_losses": kwh_value * (np.nansum(result.unit_loss_kwh) - no_load_kwh),
    }
    return {
        name: float(terms.get(name, 0.0) + charged)
        for name, charged in zip(costs.TERMS, charges, strict=True)
    }


def _charges(grid: Grid, readings: Readings) -> dict[str, Floats]:
    roots = readings.buses["node"][readings.circuits["first"]]
    charged = np.diff(readings.charges.reshape(-1, len(costs.TERMS)), axis=0, prepend=0.0)
    return dict(zip(costs.TERMS, _spread(len(grid.nodes), roots, charged, 0.0).T, strict=True))


def _spread(count: int, where: Any, values: Any, fill: float = np.nan) -> Any:
    result = np.full((count, *np.shape(values)[1:]), fill)
    result[where] = values
    return result


def _on_phases(values: Floats, masks: Ints) -> Floats:
    return np.where(phase_columns(masks), values[:, :PHASES], np.nan)


def _node_results(grid: Grid, design: Design, readings: Readings) -> dict[str, Any]:
    count, buses, circuits = len(grid.nodes), readings.buses, readings.circuits
    used, strung = design.transformer >= 0, (design.conductor >= 0) | design.primary
    used[grid.sections["from_node"][strung]] = used[grid.sections["to_node"][strung]] = True
    used[grid.drops["node"][design.drop[design.drop >= 0]]] = True
    pillar = _spread(count, buses["node"], buses["pillar"], False)
    with np.errstate(divide="ignore"):  # at an ideal source
        fault_3ph_a = interpreted(fault_current_a)(
            grid.model.view(np.recarray), buses["phase_r"], buses["phase_x"]
        )
    most_a = np.repeat(grid.units["fault_a"][circuits["unit"]], circuits["last"] - circuits["first"])
    fault_3ph_a = np.minimum(fault_3ph_a, most_a)
    return {
        "pole_cost": np.where(used, grid.nodes["pole_cost"], 0.0) + pillar * grid.nodes["pillar_cost"],
        "cable_change": _spread(count, buses["node"], buses["changes"], False),
        "v_pu": _spread(count, buses["node"], _on_phases(buses["v_pu"], buses["phases"])),
        "fault_a": _spread(count, buses["node"], buses["fault_a"]),
        "fault_3ph_a": _spread(
            count, buses["node"], np.where(buses["phases"] == ALL_PHASES, fault_3ph_a, np.nan)
        ),
    }


def _route_results(problem: Problem, grid: Grid, design: Design) -> dict[str, Any]:
    """What the low-voltage lines and the primary share, and the primary itself."""
    sections, chosen = grid.sections, design.conductor
    pull, spans = pulls(grid, (chosen >= 0) | design.primary)
    stays = stays_for(abs(pull)) * grid.nodes["stayed"]
    dug = design.primary | ((chosen >= 0) & (chosen != sections["existing"]))
    mv_phases, carried = primary_phases(grid, design, given_mv_phases(grid, design))
    carried = widened(carried, problem.electrical.least_primary_phases)
    price, tee = np.where(design.primary, sections["primary_cost"], 0.0), problem.sections.tee_cost
    whole = 0.0 if tee is None else np.minimum(tee, price)
    share = np.r_[0.0, grid.model["primary_shares"]][np.bitwise_count(carried)]
    return {
        "stays": stays,
        "stay_cost": stays * grid.nodes["stay_cost"],
        "angle_deg": np.where(spans == 2, 2 * np.degrees(np.arcsin(np.minimum(abs(pull) / 2, 1))), np.nan),
        "trench_cost": sections["trench_cost"] * dug,
        "mv_phases": mv_phases,
        "primary_phases": carried,
        "primary_cost": (price - whole) * share + whole,
    }


def _line_results(grid: Grid, design: Design, readings: Readings) -> dict[str, Any]:
    count, chosen, buses = len(grid.sections), design.conductor, readings.buses
    sections, wires = grid.sections.view(np.recarray), grid.wires.view(np.recarray)
    new = (chosen >= 0) & (chosen != sections.existing)
    line_cost = interpreted(costs.new_line_cost)(sections[new], wires[chosen[new]])
    removal = np.where(new, sections.removal_cost, np.where(chosen < 0, sections.idle_cost, 0.0))
    fed = buses["section"] >= 0
    live, squared_a = buses["section"][fed], buses["squared_a"][fed]
    loss_kwh = partial(interpreted(costs.line_loss_kwh), sections[live], wires[chosen[live]])
    loss_kw = loss_kwh(squared_a[:, :PHASES].sum(axis=1), squared_a[:, PHASES])
    return {
        "current_a": _spread(count, live, np.sqrt(squared_a)),
        "risk_current_a": _spread(count, live, np.sqrt(buses["duty_a2"][fed].max(axis=1))),
        "line_load_pct": _spread(count, live, 100 * readings.line_loading[fed]),
        "line_loss_kw": _spread(count, live, buses["top_loss_kw"][fed] if grid.model["timed"] else loss_kw),
        "line_loss_kwh": _spread(count, live, loss_kwh(buses["a2h"][fed], buses["neutral_a2h"][fed])),
        "line_cost": _spread(count, new, line_cost, 0.0),
        "line_removal_cost": np.where(sections.existing >= 0, removal, 0.0),
    }


def _fuse_results(grid: Grid, readings: Readings) -> dict[str, Any]:
    count, buses = len(grid.sections), readings.buses if len(grid.fuses) else readings.buses[:0]
    fused = buses["fuse"] >= 0
    at, types = buses["section"][fused], buses["fuse"][fused]
    sections, fuses = grid.sections.view(np.recarray), grid.fuses.view(np.recarray)
    prices = interpreted(costs.fuse_price)(sections[at], fuses[types], types)
    guards = np.where(buses["breaker"], -1, buses["guard"])
    return {
        "fuse": _spread(count, at, types, -1),
        "fuse_cost": _spread(count, at, prices, 0.0),
        "needs_breaker": _spread(len(grid.nodes), buses["node"], buses["breaker"], False),
        "fault_need_a": _spread(len(grid.nodes), buses["node"], np.r_[fuses.need_a, np.nan][guards]),
    }


def _unit_costs(problem: Problem, grid: Grid, design: Design) -> dict[str, Any]:
    count, chosen = len(grid.nodes), design.transformer
    nodes, types = grid.nodes.view(np.recarray), grid.units.view(np.recarray)
    put_up = (chosen >= 0) & (chosen != nodes.existing)
    taken_down = (nodes.existing >= 0) & (chosen != nodes.existing)
    spare = problem.transformers.stock + np.bincount(nodes.existing[taken_down], minlength=len(types))
    reused = np.zeros(count, dtype=bool)
    for kind in np.flatnonzero(spare):
        reused[np.flatnonzero(put_up & (chosen == kind))[: spare[kind]]] = True
    new = types[chosen[put_up]]
    cost = new.purchase_cost + interpreted(costs.mounting_cost)(nodes[put_up], new)
    return {
        "unit_cost": _spread(count, put_up, cost, 0.0),
        "unit_credit": _spread(count, reused, types.purchase_cost[chosen[reused]], 0.0),
        "unit_reused": reused,
        "unit_removal_cost": _spread(count, taken_down, types.removal_cost[nodes.existing[taken_down]], 0.0),
    }


def _unit_results(grid: Grid, readings: Readings) -> dict[str, Any]:
    heads, unit = (
        readings.buses[readings.circuits["first"]],
        grid.units[readings.circuits["unit"]].view(np.recarray),
    )
    current_a, duty_a = (_on_phases(np.sqrt(heads[name]), unit.phases) for name in ("squared_a", "duty_a2"))
    # The first lane of each phase is left at the circuit's peak.
    v_pu, amps = ((heads[f"{name}_re"] + 1j * heads[f"{name}_im"])[:, ::LANES] for name in "vi")
    power_kva, peak_a = (v_pu * amps.conj()).sum(axis=1) * unit.volts_ln / 1000, current_a
    total_a = np.sqrt(heads["squared_a"][:, :PHASES]).sum(axis=1)
    if grid.model["timed"]:
        days = readings.days.reshape(len(heads), grid.model["checked_cases"])[:, : grid.model["dark_cases"]]
        top = days[np.arange(len(days)), days["kw"].argmax(axis=1)]
        power_kva, total_a = top["kw"] + 1j * top["kvar"], readings.circuits["total_a"]
        peak_a = _on_phases(abs(amps), unit.phases)
    mean_a, rated_a = np.nanmean(peak_a, axis=1), unit.winding_a[:, None] / unit.winding_z[:, :PHASES]
    unbalance = np.nanmax(abs(peak_a - mean_a[:, None]), axis=1) / np.where(mean_a > 0, mean_a, 1.0)
    load_kwh = interpreted(costs.load_loss_kwh)(unit, heads["a2h"], heads["neutral_a2h"])
    results = {
        "unit_load_pct": 100 * total_a / unit.capacity_a,
        "unit_kw": power_kva.real,
        "unit_kvar": power_kva.imag,
        "winding_pct": 100 * np.nanmax(current_a / rated_a, axis=1),
        "risk_winding_pct": 100 * np.nanmax(duty_a / rated_a, axis=1),
        "unit_unbalance_pct": 100 * unbalance,
        "unit_loss_kwh": interpreted(costs.no_load_loss_kwh)(unit) + load_kwh,
    }
    broken = _spread(len(grid.nodes), heads["node"], readings.circuits["broken"], 0)
    return {name: _spread(len(grid.nodes), heads["node"], values) for name, values in results.items()} | {
        "broken": broken
    }


def _days(grid: Grid, readings: Readings) -> Days:
    circuits, dark, checked = readings.circuits, grid.model["dark_cases"], grid.model["checked_cases"]
    days, sunny = np.split(readings.days.reshape(len(circuits), checked), [dark], axis=1)
    net_kw = days["kw"].copy()
    net_kw[:, grid.cases["step"][dark:checked]], net_kw[~circuits["generating"]] = sunny["kw"], np.nan
    load_pct = 100 * days["total_a"] / grid.units["capacity_a"][circuits["unit"], None]
    nodes = readings.buses["node"][circuits["first"]]
    return Days(nodes, load_pct, days["kw"].copy(), net_kw, days["line_loss_kw"].copy())


def _customer_results(problem: Problem, design: Design, readings: Readings) -> dict[str, Any]:
    count, loads, economics = len(design.drop), readings.loads, problem.economics
    circuit = np.repeat(readings.circuits, readings.circuits["last_load"] - readings.circuits["first_load"])
    bus = circuit["first"] + loads["bus"]
    v_pu = _on_phases(readings.buses["v_pu"][bus], loads["phases"] & readings.buses["phases"][bus])
    tap_pu = readings.circuit.grid.nodes["tap_pu"][readings.buses["node"][circuit["first"]]]
    tap_pu = np.where(tap_pu > 0, tap_pu, problem.transformers.source_pu[circuit["unit"]])
    high_pu = np.maximum(tap_pu, loads["light_pu"] * circuit["generating"])
    results = {
        "drop_pct": 100 * (1 - np.fmin.reduce(v_pu - loads["service_pu"][:, :PHASES], axis=1)),
        "risk_drop_pct": 100 * (1 - np.fmin.reduce(v_pu - loads["allowance_pu"][:, :PHASES], axis=1)),
        "rise_pct": 100 * (high_pu - 1),
        "service_a": loads["current_a"],
        "risk_service_a": loads["duty_a"],
        "service_loss_kwh": loads["loss_kwh"],
        "dip_pct": 100 * loads["dip_pu"],
        "caused_dip_pct": 100 * loads["caused_pu"],
        "own_dip_pct": 100 * loads["own_dip_pu"],
    }
    peak_kw = problem.customers.kva[loads["customer"]].sum() * problem.electrical.power_factor
    energy_kwh = peak_kw * np.dot(economics.load_levels, economics.level_hours)
    if readings.circuit.grid.model["timed"]:
        own = readings.circuit.grid.customers[loads["customer"]]
        energy_kwh = problem.customers.kva[loads["customer"]].sum(axis=1) @ (
            own["cos_phi"] * own["energy_hours"]
        )
    return {name: _spread(count, loads["customer"], values) for name, values in results.items()} | {
        "watch": _spread(count, loads["customer"], loads["watch"], -1),
        "served": _spread(count, loads["customer"], np.ones(len(loads), bool), False),
        "kva": np.take_along_axis(problem.customers.kva, PERMUTATIONS[design.permutation], axis=1),
        "phases": readings.services["phases"].copy(),
        "phase_change_cost": readings.services["cost"].copy(),
        "energy_kwh": float(energy_kwh),
    }
