"""Putting a whole branch on other phases, so that its lines or its transformer may have fewer."""

from solver.model.systems import PHASES, connected_load, loaded_phases, phase_sum
from solver.native.jit import kernel
from solver.native.quad import Quad, get, quad
from solver.native.rng import uniform
from solver.problem import PHASES_FREE
from solver.search.district.estimate import cheapest_wire
from solver.search.district.forest import connect, disconnect
from solver.search.district.state import Forest, Router
from solver.sizing.phases import lightest_permutation, lightest_phase


@kernel
def regroup(router: Router, top: int, phases: int) -> None:
    """Deal the new customers at and beyond a node to those phases. A spur that pays takes one of them."""
    node, spur, own, total = top, -1, phases, quad(0.0, 0.0, 0.0, 0.0)
    while True:
        row = router.nodes[node]
        if spur < 0 and node != top and phases & (phases - 1) and _pays_as_spur(router, get(row.flow)):
            spur, own = node, 1 << lightest_phase(total, phases)
        customer = row.first_customer
        while customer >= 0:
            demand, service = router.grid.customers[customer], router.services[customer]
            following, permutation = service.next, service.permutation
            if demand.phase_rule == PHASES_FREE:
                permutation = lightest_permutation(demand, total, own, permutation)
                set_phases(router, customer, permutation)
            total += connected_load(demand, permutation)
            router.run.work += 4
            customer = following
        if row.first_child >= 0:
            node = row.first_child
            continue
        while node != top:
            if node == spur:
                spur, own = -1, phases
            if router.nodes[node].next >= 0:
                break
            node = router.nodes[node].parent
        if node == top:
            return
        node = router.nodes[node].next


@kernel
def _pays_as_spur(router: Router, flow: Quad) -> bool:
    total_a = phase_sum(flow)
    price, loss = cheapest_wire(router, quad(total_a, 0.0, 0.0, 0.0), 1.0)
    shared_price, shared_loss = cheapest_wire(router, quad(1.0, 1.0, 1.0, 0.0) * (total_a / PHASES), 1.0)
    return price + loss < shared_price + shared_loss * uniform(router.rng) * 2


@kernel
def set_phases(forest: Forest, customer: int, permutation: int) -> None:
    drop = forest.services[customer].drop
    if permutation != forest.services[customer].permutation:
        disconnect(forest, customer)
        connect(forest, customer, drop, permutation)


@kernel
def is_flexible(forest: Forest, top: int) -> bool:
    """Whether a tree is on one phase, and looks free to take any other."""
    phases = loaded_phases(get(forest.nodes[top].flow))
    if not forest.run.regrouping or phases == 0 or phases & (phases - 1):
        return False
    while forest.nodes[top].first_customer < 0 and forest.nodes[top].first_child >= 0:
        top = forest.nodes[top].first_child
    customer = forest.nodes[top].first_customer
    return bool(customer >= 0 and forest.grid.customers[customer].phase_rule == PHASES_FREE)
