"""The exact load flow and price of a design. Everything that is reported comes from here."""

from dataclasses import replace
from typing import Any

import numpy as np

from solver import costs
from solver.circuit import measure
from solver.design import PERMUTATIONS, Design, Evaluation
from solver.grid import Grid, pack
from solver.limits import find_violations
from solver.loadflow import BUS
from solver.native.bundle import Rows, record, rows
from solver.native.jit import entry, interpreted
from solver.native.quad import get, larger, put
from solver.phases import connected_load, connected_phases, rephasing_cost, service_drop_pu
from solver.problem import Bools, Floats, Ints, Problem
from solver.topology import Forest, trace

TOLERANCE_PU = 1e-10

_CIRCUIT = record(loading="f8", first="i8", count="i8", unit="i8", solved="?")
_SERVICE = record(service_pu=4, cost="f8", bus="i8", drop="i8", permutation="i8", phases="i8")


def evaluate(problem: Problem, design: Design) -> Evaluation:
    """Price a design and check it against every limit. Raises ValueError if it is not radial."""
    return evaluate_packed(problem, pack(problem), design)


def evaluate_packed(problem: Problem, grid: Grid, design: Design) -> Evaluation:
    """The same, for a caller that keeps the packed problem."""
    forest = trace(grid, design)
    buses, circuits, services = _lay_out(grid, design, forest)
    _run_flows(grid, buses, circuits, services)
    lines = _line_results(grid, design, buses)
    units = _unit_results(problem, grid, design, buses, circuits)
    v_pu = np.full((len(grid.nodes), 3), np.nan)
    v_pu[forest.order] = np.where(_lanes(buses["phases"]), buses["v_pu"][:, :3], np.nan)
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
        served=services["bus"] >= 0,
        kva=np.take_along_axis(problem.customers.kva, PERMUTATIONS[design.permutation], axis=1),
        phases=services["phases"].copy(),
        drop_pct=_customer_drops(v_pu[forest.order], services),
        phase_change_cost=services["cost"].copy(),
        annuity=problem.economics.annuity,
        **lines,
        **units,
    )
    diverged = buses["node"][circuits["first"][~circuits["solved"]]]
    return replace(evaluation, violations=find_violations(grid, design, evaluation, diverged))


def _lanes(masks: Ints) -> Bools:
    lanes: Bools = (masks[:, None] >> np.arange(3) & 1).astype(bool)
    return lanes


def _lay_out(grid: Grid, design: Design, forest: Forest) -> tuple[Rows, Rows, Rows]:
    order = forest.order
    place = np.full(len(grid.nodes) + 1, -1)
    place[order] = np.arange(len(order))
    first = np.flatnonzero(forest.parent[order] < 0)
    count = np.diff(np.r_[first, len(order)])
    section = forest.feeder[order]
    parent = place[forest.parent[order]] - np.repeat(first, count)
    wire = np.r_[design.conductor, -1][section]
    buses = rows(BUS, len(order), node=order, section=section, parent=parent, wire=wire)
    circuits = rows(_CIRCUIT, len(first), first=first, count=count, unit=design.transformer[order[first]])
    bus = place[np.r_[grid.drops["node"], -1][design.drop]]
    return (
        buses,
        circuits,
        rows(_SERVICE, len(bus), bus=bus, drop=design.drop, permutation=design.permutation),
    )


@entry
def _run_flows(grid: Grid, buses: Rows, circuits: Rows, services: Rows) -> None:
    for k in range(len(services)):
        service, customer = services[k], grid.customers[k]
        service.phases = connected_phases(customer, service.permutation)
        service.cost = rephasing_cost(grid.model, customer, service.permutation)
        if service.bus >= 0:
            bus, load = buses[service.bus], connected_load(customer, service.permutation)
            put(service.service_pu, service_drop_pu(grid.model, grid.drops[service.drop], load))
            put(bus.load_a, get(bus.load_a) + load)
            put(bus.service_pu, larger(get(bus.service_pu), get(service.service_pu)))
    for k in range(len(circuits)):
        circuit = circuits[k]
        reading = measure(grid, buses[circuit.first :], circuit.count, circuit.unit, TOLERANCE_PU)
        circuit.loading, circuit.solved = reading.loading, reading.solved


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
    wire, current_a = wires[chosen[live]], np.sqrt(squared_a)
    load = np.maximum(
        current_a[:, :3].max(axis=1) / wire.ampacity_a, current_a[:, 3] / wire.neutral_ampacity_a
    )
    loss_kwh = interpreted(costs.line_loss_kwh)
    peak_kw = loss_kwh(sections[live], wire, squared_a[:, :3].sum(axis=1), squared_a[:, 3])
    year_kwh = loss_kwh(sections[live], wire, buses["heat"][fed], buses["neutral_heat"][fed])
    return {
        "current_a": _spread(count, live, current_a),
        "line_load_pct": _spread(count, live, 100 * load),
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
    load_kwh = interpreted(costs.load_loss_kwh)(unit, heads["heat"])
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


def _customer_drops(bus_v_pu: Floats, services: Rows) -> Floats:
    served = services[services["bus"] >= 0]
    v_pu = np.where(_lanes(served["phases"]), bus_v_pu[served["bus"]] - served["service_pu"][:, :3], np.nan)
    return _spread(len(services), services["bus"] >= 0, 100 * (1 - np.fmin.reduce(v_pu, axis=1)))
