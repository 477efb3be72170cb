"""The memory of one search, since kernels cannot allocate."""

from dataclasses import replace

import numpy as np

from solver.model.grid import Grid
from solver.model.measure import make_circuit
from solver.native.bundle import Rows, record, rows
from solver.native.heap import make_heap
from solver.native.rng import make_rng
from solver.native.stack import make_stack
from solver.params import PARAMS, SearchParams
from solver.problem import Ints
from solver.search.choices import bare_investment, typical_current_ratio
from solver.search.clashes import SPAN
from solver.search.district.state import DEAD, FACT, MARK, NODE, RUN, SERVICE, TALLY, Plan, State
from solver.search.primary import adjacency, make_primary

_STACKS = "changed_nodes changed_services dirty orphans waiting region queue path picks loose"
_PARAMS = record(**{name: np.array(value).dtype for name, value in PARAMS._asdict().items()})


def _plans(grid: Grid, count: int) -> Plan:
    return Plan(
        rows(NODE, count * len(grid.nodes)),
        rows(SERVICE, count * len(grid.customers)),
        np.zeros(count * len(grid.units), np.int64),
        rows(TALLY, count),
    )


def make_state(
    grid: Grid,
    ports: Ints,
    bridges: Ints,
    outside: Rows,
    span_price: float,
    seeds: tuple[int, ...],
    slots: int,
    params: SearchParams,
) -> State:
    """A state in which nothing is in service, with room to put `slots` plans aside."""
    grid = replace(grid, model=grid.model.copy())  # the search sets its own budget
    places, sections, model = grid.nodes, grid.sections, grid.model
    count, customers = len(places), len(grid.customers)
    arcs, bounds = adjacency(count, sections["from_node"], sections["to_node"], sections["secondary"])
    facts = rows(FACT, count, first_arc=bounds[:-1], last_arc=bounds[1:])
    facts["fixed"] = places["forced"] | (places["locked"] & (places["existing"] >= 0))
    facts["port"][ports] = True
    for end in ("from_node", "to_node"):
        facts["kept"][sections[end][(sections["idle_cost"] > 0) | sections["locked"]]] = True
    now = _plans(grid, 1)
    for name in ("unit", "held_unit", "feeder", "wire", "first_child", "first_customer"):
        now.nodes[name] = -1
    now.nodes["parent"] = DEAD
    now.nodes["pull_x"], now.nodes["pull_y"] = places["pull_x"], places["pull_y"]
    now.nodes["flow"][:, 3] = now.nodes["load"][:, 3] = places["required"]
    now.tallies["investment"] = bare_investment(grid)
    now.tallies["unserved"] = customers + sections["locked"].sum()
    current_ratio = typical_current_ratio(grid)
    prices = (grid.units["purchase_cost"] + grid.units["install_cost"])[grid.units["for_sale"]]
    run = rows(
        RUN,
        (),
        loss_weight=1.0,
        voltage_weight=1.0,
        current_ratio=current_ratio,
        span_price=span_price,
    )
    run["loss_price"] = model["kwh_value"] * model["loss_hours"] * current_ratio**2 / 1000
    run["variance_a"] = (grid.customers["sigma_a"] ** 2).sum() / max(grid.customers["load_a"].sum(), 1e-9)
    run["unit_price"] = max(np.median(prices) if len(prices) else 0.0, 5 * span_price)
    return State(
        grid=grid,
        facts=facts,
        arcs=arcs,
        primary=make_primary(grid, bridges),
        now=now,
        nodes=now.nodes,
        services=now.services,
        tally=now.tallies.reshape(()),
        old=_plans(grid, 1),
        saved=_plans(grid, slots),
        run=run,
        params=rows(_PARAMS, (), **params._asdict()),
        span=rows(SPAN, ()),
        outside=outside,
        rng=make_rng(*seeds),
        marks=rows(MARK, count),
        service_journalled=np.zeros(customers, np.int64),
        heap=make_heap(count),
        circuit=make_circuit(grid, now.used, PARAMS.tolerance_pu, PARAMS.safety),
        **{name: make_stack(2 * count + customers) for name in _STACKS.split()},
    )
