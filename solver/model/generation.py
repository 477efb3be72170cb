"""A circuit at light load, while its PV generates."""

from solver.model.circuit import Circuit
from solver.model.grid import no_load_pu
from solver.model.loadflow import squared_currents, sweep, voltages_pu
from solver.model.services import exported_a, service_effect_pu
from solver.model.systems import on_phases, permuted, phase_max
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, put, quad


@kernel
def sum_generation(circuit: Circuit) -> None:
    """The PV at each bus, and beyond each branch."""
    for k in range(circuit.head.buses):
        put(circuit.buses[k].pv_a, quad(0.0, 0.0, 0.0, 0.0))
        put(circuit.buses[k].pv_flow_a, quad(0.0, 0.0, 0.0, 0.0))
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        if circuit.grid.customers[load.customer].generates:
            add_generation(
                circuit, load.bus, permuted(circuit.grid.customers[load.customer].pv_a, load.permutation, 0.0)
            )


@kernel
def add_generation(circuit: Circuit, k: int, pv_a: Quad) -> None:
    put(circuit.buses[k].pv_a, get(circuit.buses[k].pv_a) + pv_a)
    while k >= 0:
        put(circuit.buses[k].pv_flow_a, get(circuit.buses[k].pv_flow_a) + pv_a)
        k = circuit.buses[k].parent


@kernel
def run_light_load(circuit: Circuit, unit: Row) -> bool:
    """Leave the currents and the highest voltages in the buses and the loads. False without a solution."""
    grid, head, buses, light = circuit.grid, circuit.head, circuit.buses, circuit.grid.model.light_load
    level = quad(light, light, light, light)
    source_pu = no_load_pu(grid.nodes[buses[0].node], unit)
    solved = sweep(
        grid.model,
        unit,
        source_pu,
        buses,
        head.buses,
        level,
        grid.model.pv_output,
        head.tolerance_pu,
        circuit.timed,
    )
    for k in range(head.buses):
        a, b, c, neutral = squared_currents(buses[k])
        put(buses[k].light_a2, quad(a[0], b[0], c[0], neutral[0]))
        put(buses[k].v_pu, voltages_pu(buses[k]))
        put(buses[k].light_pu, get(buses[k].v_pu))
    for k in range(head.loads):
        load = circuit.loads[k]
        bus, pv_a = buses[load.bus], permuted(grid.customers[load.customer].pv_a, load.permutation, 0.0)
        rise_pu = service_effect_pu(
            unit, grid.drops[load.drop], exported_a(grid.model, pv_a, get(load.load_a)), 1.0
        )
        at_meter = (get(bus.v_pu) + rise_pu) * on_phases(load.phases)
        load.light_pu = phase_max(at_meter)
        put(bus.light_pu, larger(get(bus.light_pu), at_meter))
    head.work += 25 * head.buses + 2 * head.loads
    return solved
