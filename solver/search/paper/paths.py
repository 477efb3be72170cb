"""Dijkstra's algorithm, in steps that its users put together."""

from math import inf

from solver.native.heap import clear, push
from solver.native.jit import kernel
from solver.problem import Floats
from solver.search.paper.space import Space


@kernel
def forget_labels(space: Space) -> None:
    """Begin a new search."""
    space.status.stamp += 1
    clear(space.heap)


@kernel
def label_of(space: Space, node: int) -> float:
    place = space.places[node]
    return float(place.label) if place.stamp == space.status.stamp else inf


@kernel
def offer(space: Space, node: int, label: float, via: int, before: int) -> None:
    """Queue a node, reached from `before` by the section `via`. Its label never rises."""
    place = space.places[node]
    place.label, place.via, place.before = min(label, label_of(space, node)), via, before
    place.stamp = space.status.stamp
    push(space.heap, node, place.label)


@kernel
def relax(space: Space, node: int, price: Floats) -> None:
    """Offer a node's neighbours the way through it."""
    place = space.places[node]
    for k in range(place.first_link, place.last_link):
        link = space.links[k]
        label = place.label + price[link.section]
        if label < label_of(space, link.node):
            offer(space, link.node, label, link.section, node)


@kernel
def bar(space: Space, node: int) -> None:
    """Keep the search out of a node that it has not yet met."""
    place = space.places[node]
    place.stamp, place.label = space.status.stamp, -inf
