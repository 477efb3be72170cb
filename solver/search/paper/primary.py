"""The primary network: a Steiner tree by Takahashi and Matsuyama's heuristic, mended as sites change."""

from solver.native.jit import kernel
from solver.search.paper.genes import change, primary_gene
from solver.search.paper.paths import forget_labels, label_of, offer, relax, take_nearest
from solver.search.paper.space import Space


@kernel
def route_primary(s: Space) -> None:
    """Lay the whole primary anew: join the nearest transformer to it, again and again."""
    for section in range(len(s.sections)):
        change(s, primary_gene(s, section), 0)
    forget_labels(s)
    for node in range(len(s.nodes)):
        if s.nodes[node].mv_source:
            offer(s, node, 0.0, -1, -1)
    for first in range(-1, len(s.nodes)):
        # Where no source reaches, the primary starts from a transformer.
        if first >= 0 and s.transformer[first] >= 0 and label_of(s, first) > 0:
            offer(s, first, 0.0, -1, -1)
        while s.state.queued:
            node = take_nearest(s)
            if s.transformer[node] >= 0 and s.places[node].via >= 0:
                _string_back(s, node)
            else:
                relax(s, node, s.mv_price)


@kernel
def _string_back(s: Space, node: int) -> None:
    """Build the way by which the search came, and let it go on from there."""
    while s.places[node].via >= 0:
        via, before = s.places[node].via, s.places[node].before
        change(s, primary_gene(s, via), 1)
        offer(s, node, 0.0, -1, -1)
        node = before


@kernel
def extend_primary(s: Space, site: int) -> None:
    """Join a new transformer to the nearest point of the primary."""
    s.state.sites_changed = True
    forget_labels(s)
    offer(s, site, 0.0, -1, -1)
    while s.state.queued:
        node = take_nearest(s)
        if s.places[node].mv_degree or s.nodes[node].mv_source or (s.transformer[node] >= 0 and node != site):
            _string_back(s, node)
            return
        relax(s, node, s.mv_price)


@kernel
def trim_primary(s: Space, node: int) -> None:
    """Take away the branch that led only to a transformer that is gone."""
    s.state.sites_changed = True
    while s.places[node].mv_degree == 1 and s.transformer[node] < 0 and not s.nodes[node].mv_source:
        k = s.places[node].first_link
        while not s.primary[s.links[k].section]:
            k += 1
        change(s, primary_gene(s, s.links[k].section), 0)
        node = s.links[k].node
