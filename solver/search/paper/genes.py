"""Changing genes and taking the changes back. The investment follows each change."""

from solver.model.costs import line_price, purchase_price, rephasing_cost, siting_price
from solver.model.spans import change_span
from solver.native.jit import kernel
from solver.search.paper.space import Space


@kernel
def primary_gene(space: Space, section: int) -> int:
    """Its position in the vector. That of a section's conductor is the section's own row."""
    return len(space.sections) + section


@kernel
def unit_gene(space: Space, node: int) -> int:
    return 2 * len(space.sections) + node


@kernel
def phase_gene(space: Space, customer: int) -> int:
    return 2 * len(space.sections) + len(space.nodes) + customer


@kernel
def change(space: Space, gene: int, value: int) -> None:
    """Set a gene, until `undo` or `keep`."""
    if space.genes[gene] != value:
        note = space.gene_notes[gene]
        if not note.logged:
            note.logged, note.saved = True, space.genes[gene]
            space.journal[space.status.logged] = gene
            space.status.logged += 1
        _write(space, gene, value)


@kernel
def keep(space: Space) -> None:
    """Make the pending changes final."""
    for k in range(space.status.logged):
        space.gene_notes[space.journal[k]].logged = False
    space.status.logged = space.status.touched = 0
    space.status.kept_investment = space.status.investment


@kernel
def undo(space: Space) -> None:
    """Take back the pending changes."""
    for k in range(space.status.logged):
        _write(space, space.journal[k], space.gene_notes[space.journal[k]].saved)
    space.status.investment = space.status.kept_investment
    keep(space)


@kernel
def unit_price(space: Space, node: int, kind: int) -> float:
    """Of having this type at the node, over having none."""
    if kind < 0:
        return 0.0
    freed = int(space.transformer[node] == kind)
    return siting_price(space.grid, node, kind) + purchase_price(space.grid, space.in_service, kind, freed)


@kernel
def _write(space: Space, gene: int, value: int) -> None:
    old, lines, status = space.genes[gene], len(space.sections), space.status
    number = gene % lines if gene < 2 * lines and space.model.priced_spans else -1
    was = _span_use(space, number)
    if gene < lines:
        section, step = space.sections[gene], int(value >= 0) - int(old >= 0)
        space.genes[gene] = value
        status.investment += line_price(space.grid, gene, value) if value >= 0 else 0.0
        status.investment -= line_price(space.grid, gene, old) if old >= 0 else 0.0
        _use(space, section.from_node, step, 0)
        _use(space, section.to_node, step, 0)
    elif gene < 2 * lines:
        section = space.sections[gene - lines]
        space.genes[gene] = value
        status.investment += section.primary_cost * (value - old)
        _use(space, section.from_node, 0, value - old)
        _use(space, section.to_node, 0, value - old)
    elif gene < 2 * lines + len(space.nodes):
        _write_unit(space, gene - 2 * lines, value)
    else:
        row = gene - 2 * lines - len(space.nodes)
        customer = space.customers[row]
        space.genes[gene] = value
        status.investment += rephasing_cost(space.model, customer, value) - rephasing_cost(
            space.model, customer, old
        )
    if number >= 0:
        first, second = (
            space.places[space.sections[number].from_node],
            space.places[space.sections[number].to_node],
        )
        status.investment += change_span(space.grid, number, first, second, was, _span_use(space, number))


@kernel
def _span_use(space: Space, section: int) -> int:
    return int(space.conductor[section] >= 0) + 2 * int(space.primary[section]) if section >= 0 else 0


@kernel
def _write_unit(space: Space, node: int, kind: int) -> None:
    old = space.transformer[node]
    space.status.investment += unit_price(space, node, kind) - unit_price(space, node, old)
    space.transformer[node] = kind
    if old >= 0:
        space.in_service[old] -= 1
    if kind >= 0:
        space.in_service[kind] += 1
    _pay_pole(space, node, int(kind >= 0) - int(old >= 0))


@kernel
def _use(space: Space, node: int, lv_step: int, mv_step: int) -> None:
    space.places[node].lv_degree += lv_step
    space.places[node].mv_degree += mv_step
    _pay_pole(space, node, lv_step + mv_step)


@kernel
def _pay_pole(space: Space, node: int, step: int) -> None:
    place = space.places[node]
    space.status.investment += space.nodes[node].pole_cost * (
        int(place.uses + step > 0) - int(place.uses > 0)
    )
    place.uses += step
