"""The exact load flow and price of a design. Everything that is reported comes from here."""

from dataclasses import replace
from typing import Any

import numpy as np

from solver.design import PERMUTATIONS, Design, Evaluation, Violation
from solver.model import costs
from solver.model.circuit import BUS, LOAD, Circuit, add_bus, add_load, start_circuit
from solver.model.costs import rephasing_cost
from solver.model.grid import Grid, pack
from solver.model.limits import LIMITS, line_loading, lowest_pu
from solver.model.measure import make_circuit, measure
from solver.model.rules import broken_rules
from solver.model.systems import PHASES, connected_phases
from solver.model.topology import Trees, trace
from solver.native.bundle import Rows, copy_rows, record, rows
from solver.native.jit import entry, interpreted
from solver.native.quad import get
from solver.problem import Bools, Floats, Problem
from solver.validate import validate

_TOLERANCE_PU = 1e-10
_CIRCUIT = record(loading="f8", first="i8", last="i8", first_load="i8", last_load="i8", unit="i8")
_SERVICE = record(cost="f8", drop_pct="f8", permutation="i8", phases="i8")


def evaluate(problem: Problem, design: Design) -> Evaluation:
    """Price a design and check it against every limit. Raises ValueError if it is not valid or not radial."""
    validate(problem, design)
    return evaluate_packed(problem, pack(problem), design)


def evaluate_packed(problem: Problem, grid: Grid, design: Design) -> Evaluation:
    """The same, for a caller that keeps the packed problem."""
    forest = trace(grid, design)
    buses, loads, circuits = _lay_out(grid, design, forest)
    circuit = make_circuit(grid, np.zeros(len(grid.units), np.int64), _TOLERANCE_PU, 0.0)
    services = rows(_SERVICE, len(design.drop), permutation=design.permutation, drop_pct=np.nan)
    load_pct = np.full(len(grid.sections), np.nan)
    _run_flows(circuit, circuits, buses, loads, services, load_pct)
    lines = _line_results(grid, design, buses)
    units = _unit_results(problem, grid, design, buses, circuits)
    v_pu = np.full((len(grid.nodes), 3), np.nan)
    v_pu[forest.order] = np.where(
        buses["phases"][:, None] >> np.arange(PHASES) & 1, buses["v_pu"][:, :3], np.nan
    )
    pole_cost = np.where(_poles_used(grid, design), grid.nodes["pole_cost"], 0.0)
    kwh_value, no_load_kwh = problem.economics.kwh_value, units.pop("no_load_kwh").sum()
    terms = {
        "line_removal": lines["line_removal_cost"].sum(),
        "lines": lines["line_cost"].sum(),
        "transformer_removal": units["unit_removal_cost"].sum(),
        "transformers": units["unit_cost"].sum(),
        "stock_credit": 0.0 - units["unit_credit"].sum(),
        "phase_changes": services["cost"].sum(),
        "primary": grid.sections["primary_cost"][design.primary].sum(),
        "poles": pole_cost.sum(),
        "service_drops": grid.drops["cost"][design.drop[design.drop >= 0]].sum(),
        "line_losses": kwh_value * np.nansum(lines["line_loss_kwh"]),
        "transformer_no_load_losses": kwh_value * no_load_kwh,
        "transformer_load_losses": kwh_value * (np.nansum(units["unit_loss_kwh"]) - no_load_kwh),
    }
    evaluation = Evaluation(
        terms={name: float(value) for name, value in terms.items()},
        violations=(),
        root=forest.root,
        parent=forest.parent,
        feeder=forest.feeder,
        v_pu=v_pu,
        pole_cost=pole_cost,
        served=np.r_[forest.root[grid.drops["node"]], -1][design.drop] >= 0,
        line_load_pct=load_pct,
        kva=np.take_along_axis(problem.customers.kva, PERMUTATIONS[design.permutation], axis=1),
        phases=services["phases"].copy(),
        drop_pct=services["drop_pct"].copy(),
        phase_change_cost=services["cost"].copy(),
        annuity=problem.economics.annuity,
        **lines,
        **units,
    )
    breaches = np.sort(circuit.breaches[: circuit.head["breaches"]], order=["limit", "row"])
    violations = [
        Violation(LIMITS[limit].kind, row, value * LIMITS[limit].scale, bound * LIMITS[limit].scale)
        for value, bound, limit, row in breaches.tolist()
    ]
    return replace(evaluation, violations=(*violations, *broken_rules(grid, design, evaluation)))


def _lay_out(grid: Grid, design: Design, forest: Trees) -> tuple[Rows, Rows, Rows]:
    """The buses and the loads of all circuits, end to end, and where each circuit's are."""
    order = forest.order
    place = np.full(len(grid.nodes) + 1, -1)
    place[order] = np.arange(len(order))
    section = forest.feeder[order]
    wire = np.r_[design.conductor, -1][section]
    buses = rows(BUS, len(order), node=order, section=section, parent=place[forest.parent[order]], wire=wire)
    bus = place[np.r_[grid.drops["node"], -1][design.drop]]
    served = np.argsort(bus, kind="stable")[(bus < 0).sum() :]
    loads = rows(LOAD, len(served), customer=served, bus=bus[served], drop=design.drop[served])
    bounds = np.r_[np.flatnonzero(section < 0), len(order)]
    circuits = rows(_CIRCUIT, len(bounds) - 1, first=bounds[:-1], last=bounds[1:])
    circuits["unit"] = design.transformer[order[bounds[:-1]]]
    for end in ("first", "last"):
        circuits[f"{end}_load"] = np.searchsorted(loads["bus"], circuits[end])
    return buses, loads, circuits


@entry
def _run_flows(
    circuit: Circuit, circuits: Rows, buses: Rows, loads: Rows, services: Rows, load_pct: Floats
) -> None:
    grid, head = circuit.grid, circuit.head
    for k in range(len(services)):
        services[k].phases = connected_phases(grid.customers[k], services[k].permutation)
        services[k].cost = rephasing_cost(grid.model, grid.customers[k], services[k].permutation)
    for row in circuits:
        start_circuit(circuit, buses[row.first].node, row.unit)
        for bus in buses[row.first + 1 : row.last]:
            add_bus(circuit, bus.node, bus.parent - row.first, bus.section, bus.wire)
        for load in loads[row.first_load : row.last_load]:
            add_load(
                circuit, load.bus - row.first, load.customer, load.drop, services[load.customer].permutation
            )
        measure(circuit)
        row.loading = head.loading
        copy_rows(buses, row.first, circuit.buses, 0, head.buses)
        for bus in circuit.buses[1 : head.buses]:
            load_pct[bus.section] = 100 * line_loading(grid.wires[bus.wire], get(bus.squared_a))
        for load in circuit.loads[: head.loads]:
            bus, service = circuit.buses[load.bus], services[load.customer]
            if service.phases & bus.phases:
                service.drop_pct = 100 * (
                    1 - lowest_pu(get(bus.v_pu) - get(load.service_pu), service.phases & bus.phases)
                )


def _spread(count: int, where: Any, values: Any, fill: float = np.nan) -> Floats:
    result = np.full((count, *np.shape(values)[1:]), fill)
    result[where] = values
    return result


def _line_results(grid: Grid, design: Design, buses: Rows) -> dict[str, Any]:
    count, chosen = len(grid.sections), design.conductor
    sections, wires = grid.sections.view(np.recarray), grid.wires.view(np.recarray)
    new = (chosen >= 0) & (chosen != sections.existing)
    line_cost = interpreted(costs.new_line_cost)(sections[new], wires[chosen[new]])
    removal = np.where(new, sections.removal_cost, np.where(chosen < 0, sections.idle_cost, 0.0))
    fed = buses["section"] >= 0
    live, squared_a = buses["section"][fed], buses["squared_a"][fed]
    wire = wires[chosen[live]]
    loss_kwh = interpreted(costs.line_loss_kwh)
    peak_kw = loss_kwh(sections[live], wire, squared_a[:, :3].sum(axis=1), squared_a[:, 3])
    year_kwh = loss_kwh(sections[live], wire, buses["a2h"][fed], buses["neutral_a2h"][fed])
    return {
        "current_a": _spread(count, live, np.sqrt(squared_a)),
        "line_loss_kw": _spread(count, live, peak_kw),
        "line_loss_kwh": _spread(count, live, year_kwh),
        "line_cost": _spread(count, new, line_cost, 0.0),
        "line_removal_cost": np.where(sections.existing >= 0, removal, 0.0),
    }


def _unit_results(
    problem: Problem, grid: Grid, design: Design, buses: Rows, circuits: Rows
) -> dict[str, Any]:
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
    heads, unit = buses[circuits["first"]], types[circuits["unit"]]
    current_a = np.sqrt(heads["squared_a"][:, :3])
    mean_a = current_a.mean(axis=1)
    unbalance = np.abs(current_a - mean_a[:, None]).max(axis=1) / np.where(mean_a > 0, mean_a, 1.0)
    no_load_kwh = interpreted(costs.no_load_loss_kwh)(unit)
    load_kwh = interpreted(costs.load_loss_kwh)(unit, heads["a2h"])
    return {
        "no_load_kwh": no_load_kwh,
        "unit_load_pct": _spread(count, heads["node"], 100 * circuits["loading"]),
        "unit_unbalance_pct": _spread(count, heads["node"], 100 * unbalance),
        "unit_loss_kwh": _spread(count, heads["node"], no_load_kwh + load_kwh),
        "unit_cost": _spread(count, put_up, cost, 0.0),
        "unit_credit": _spread(count, reused, types.purchase_cost[chosen[reused]], 0.0),
        "unit_reused": reused,
        "unit_removal_cost": _spread(count, taken_down, types.removal_cost[nodes.existing[taken_down]], 0.0),
    }


def _poles_used(grid: Grid, design: Design) -> Bools:
    used: Bools = design.transformer >= 0
    strung = (design.conductor >= 0) | design.primary
    used[grid.sections["from_node"][strung]] = used[grid.sections["to_node"][strung]] = True
    used[grid.drops["node"][design.drop[design.drop >= 0]]] = True
    return used
