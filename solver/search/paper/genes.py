"""Changing genes and taking the changes back. The investment follows each change."""

from solver.costs import mounting_cost, new_line_cost
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import larger, put, quad
from solver.phases import connected_load, rephasing_cost, service_drop_pu
from solver.search.paper.space import RANDOM_MODULUS, Space


@kernel
def uniform(s: Space) -> float:
    """A random number between 0 and 1, from the Park-Miller generator."""
    s.state.random = s.state.random * 48271 % RANDOM_MODULUS
    return float(s.state.random / RANDOM_MODULUS)


@kernel
def below(s: Space, count: int) -> int:
    """A random whole number from 0 to `count` - 1."""
    return int(uniform(s) * count)


@kernel
def primary_gene(s: Space, section: int) -> int:
    """Its position in the vector. That of a section's conductor is the section's own row."""
    return len(s.sections) + section


@kernel
def unit_gene(s: Space, node: int) -> int:
    return 2 * len(s.sections) + node


@kernel
def phase_gene(s: Space, customer: int) -> int:
    return 2 * len(s.sections) + len(s.nodes) + customer


@kernel
def change(s: Space, gene: int, value: int) -> None:
    """Set a gene, until `undo` or `keep`."""
    if s.genes[gene] != value:
        note = s.gene_notes[gene]
        if not note.logged:
            note.logged, note.saved = True, s.genes[gene]
            s.journal[s.state.logged] = gene
            s.state.logged += 1
        _write(s, gene, value)


@kernel
def keep(s: Space) -> None:
    """Make the pending changes final."""
    for k in range(s.state.logged):
        s.gene_notes[s.journal[k]].logged = False
    s.state.logged = s.state.touched = 0
    s.state.kept_investment = s.state.investment


@kernel
def undo(s: Space) -> None:
    """Take back the pending changes."""
    for k in range(s.state.logged):
        _write(s, s.journal[k], s.gene_notes[s.journal[k]].saved)
    s.state.investment = s.state.kept_investment
    keep(s)


@kernel
def line_price(section: Row, wires: Row, wire: int) -> float:
    """Of having this conductor on the section, over having none."""
    if wire < 0:
        return 0.0
    if wire == section.existing:
        return float(-section.idle_cost)
    replacing = section.removal_cost - section.idle_cost if section.existing >= 0 else 0.0
    return new_line_cost(section, wires[wire]) + replacing


@kernel
def is_spare(s: Space, node: int, kind: int) -> bool:
    """Whether a unit of this type is owned and not in service at another node."""
    return bool(s.in_service[kind] - (s.transformer[node] == kind) < s.units[kind].owned)


@kernel
def unit_price(s: Space, node: int, kind: int) -> float:
    """Of having this type at the node, over having none. A unit that is already owned is not bought."""
    if kind < 0:
        return 0.0
    unit = s.units[kind]
    purchase: float = 0.0 if is_spare(s, node, kind) else unit.purchase_cost
    if kind == s.nodes[node].existing:
        return float(purchase - unit.removal_cost)
    return purchase + mounting_cost(s.nodes[node], unit)


@kernel
def gather_load(s: Space, node: int) -> None:
    """Add up the node's customers on their present phases."""
    place = s.places[node]
    total = service = quad(0.0, 0.0, 0.0, 0.0)
    for k in range(place.first_customer, place.last_customer):
        customer = s.clients[k]
        load = connected_load(s.customers[customer], s.permutation[customer])
        total += load
        service = larger(service, service_drop_pu(s.model, s.drops[s.drop[customer]], load))
    put(place.load_a, total)
    put(place.service_pu, service)


@kernel
def _write(s: Space, gene: int, value: int) -> None:
    old, lines, state = s.genes[gene], len(s.sections), s.state
    if gene < lines:
        section, step = s.sections[gene], int(value >= 0) - int(old >= 0)
        s.genes[gene] = value
        state.investment += line_price(section, s.wires, value) - line_price(section, s.wires, old)
        _use(s, section.from_node, step, 0)
        _use(s, section.to_node, step, 0)
    elif gene < 2 * lines:
        section = s.sections[gene - lines]
        s.genes[gene] = value
        state.investment += section.primary_cost * (value - old)
        _use(s, section.from_node, 0, value - old)
        _use(s, section.to_node, 0, value - old)
    elif gene < 2 * lines + len(s.nodes):
        _write_unit(s, gene - 2 * lines, value)
    else:
        row = gene - 2 * lines - len(s.nodes)
        customer = s.customers[row]
        s.genes[gene] = value
        state.investment += rephasing_cost(s.model, customer, value) - rephasing_cost(s.model, customer, old)
        if s.drop[row] >= 0:
            gather_load(s, s.drops[s.drop[row]].node)


@kernel
def _write_unit(s: Space, node: int, kind: int) -> None:
    old = s.transformer[node]
    s.state.investment += unit_price(s, node, kind) - unit_price(s, node, old)
    s.transformer[node] = kind
    if old >= 0:
        s.in_service[old] -= 1
    if kind >= 0:
        s.in_service[kind] += 1
    _pay_pole(s, node, int(kind >= 0) - int(old >= 0))


@kernel
def _use(s: Space, node: int, lv_step: int, mv_step: int) -> None:
    s.places[node].lv_degree += lv_step
    s.places[node].mv_degree += mv_step
    _pay_pole(s, node, lv_step + mv_step)


@kernel
def _pay_pole(s: Space, node: int, step: int) -> None:
    place = s.places[node]
    s.state.investment += s.nodes[node].pole_cost * (int(place.uses + step > 0) - int(place.uses > 0))
    place.uses += step
