"""Dijkstra's algorithm, in steps that its users put together."""

from math import inf

from solver.native.jit import kernel
from solver.problem import Floats
from solver.search.paper.space import Space


@kernel
def forget_labels(s: Space) -> None:
    """Begin a new search."""
    s.state.stamp += 1
    s.state.queued = 0


@kernel
def label_of(s: Space, node: int) -> float:
    place = s.places[node]
    return float(place.label) if place.stamp == s.state.stamp else inf


@kernel
def offer(s: Space, node: int, label: float, via: int, before: int) -> None:
    """Queue a node, reached from `before` by the section `via`. Its label never rises."""
    place, state = s.places[node], s.state
    if place.stamp != state.stamp:
        place.stamp, place.label, place.queued_at = state.stamp, inf, -1
    place.label, place.via, place.before = min(label, place.label), via, before
    at = place.queued_at
    if at < 0:
        at = state.queued
        state.queued += 1
    while at > 0 and s.places[s.queue[(at - 1) // 2]].label > place.label:
        s.queue[at] = s.queue[(at - 1) // 2]
        s.places[s.queue[at]].queued_at = at
        at = (at - 1) // 2
    s.queue[at], place.queued_at = node, at


@kernel
def take_nearest(s: Space) -> int:
    """Take the node with the least label out of the queue."""
    state, nearest = s.state, s.queue[0]
    state.queued -= 1
    last, at = s.queue[state.queued], 0
    while 2 * at + 1 < state.queued:
        child = 2 * at + 1
        if child + 1 < state.queued and s.places[s.queue[child + 1]].label < s.places[s.queue[child]].label:
            child += 1
        if s.places[s.queue[child]].label >= s.places[last].label:
            break
        s.queue[at] = s.queue[child]
        s.places[s.queue[at]].queued_at = at
        at = child
    s.queue[at], s.places[last].queued_at = last, at
    s.places[nearest].queued_at = -1
    return int(nearest)


@kernel
def relax(s: Space, node: int, price: Floats) -> None:
    """Offer a node's neighbours the way through it."""
    place = s.places[node]
    for k in range(place.first_link, place.last_link):
        link = s.links[k]
        label = place.label + price[link.section]
        if label < label_of(s, link.node):
            offer(s, link.node, label, link.section, node)


@kernel
def bar(s: Space, node: int) -> None:
    """Keep the search out of a node that it has not yet met."""
    place = s.places[node]
    place.stamp, place.label, place.queued_at = s.state.stamp, -inf, -1
