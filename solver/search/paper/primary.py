"""The primary network in the genes, mended as sites change."""

from solver.native.heap import pop
from solver.native.jit import kernel
from solver.search.paper.genes import change, primary_gene
from solver.search.paper.paths import forget_labels, offer, relax
from solver.search.paper.space import Space
from solver.search.primary import OFF, grow


@kernel
def route_primary(space: Space) -> None:
    """Lay the whole primary anew."""
    points = space.mv.points
    for section in range(len(space.sections)):
        change(space, primary_gene(space, section), 0)
    for node in range(len(points)):
        points[node].toll = 0.0 if space.places[node].uses else space.nodes[node].pole_cost
        points[node].terminal, points[node].held = space.transformer[node] >= 0, OFF
    grow(space.mv, space.rng, 1.0, 0.0, False)
    for node in range(len(points)):
        if points[node].joined and points[node].via >= 0:
            change(space, primary_gene(space, points[node].via), 1)


@kernel
def extend_primary(space: Space, site: int) -> None:
    """Join a new transformer to the nearest point of the primary."""
    space.status.sites_changed = True
    forget_labels(space)
    offer(space, site, 0.0, -1, -1)
    while space.heap.fill.count:
        node = pop(space.heap)
        if (
            space.places[node].mv_degree
            or space.nodes[node].mv_source
            or (space.transformer[node] >= 0 and node != site)
        ):
            while node != site:
                change(space, primary_gene(space, space.places[node].via), 1)
                node = space.places[node].before
            return
        relax(space, node, space.mv_price)


@kernel
def trim_primary(space: Space, node: int) -> None:
    """Take away the branch that led only to a transformer that is gone."""
    space.status.sites_changed = True
    while (
        space.places[node].mv_degree == 1 and space.transformer[node] < 0 and not space.nodes[node].mv_source
    ):
        k = space.places[node].first_link
        while not space.primary[space.links[k].section]:
            k += 1
        change(space, primary_gene(space, space.links[k].section), 0)
        node = space.links[k].node
