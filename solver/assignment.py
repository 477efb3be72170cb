"""Assigning customers to poles of limited room."""

import heapq
from math import fsum

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_flow
from scipy.spatial import KDTree

from solver.problem import Floats, Ints


def match(customer: Ints, pole: Ints, room: Ints, start: Ints) -> Ints:
    """Give as many customers as possible a pole, using the (customer, pole) pairs.

    `start` holds each customer's pole or -1, and so does the result. Whoever has a pole in `start` keeps
    one, and is moved only to make room for another.
    """
    waiting = np.unique(customer[start[customer] < 0])
    if not len(waiting):
        return start
    first_pole = len(start)
    source, sink = first_pole + len(room), first_pole + len(room) + 1
    placed = np.flatnonzero(start >= 0)
    left = np.maximum(room - np.bincount(start[placed], minlength=len(room)), 0)
    unused = start[customer] != pole
    # The residual network of `start`: a placed customer can be pushed back off its pole.
    tail = np.r_[np.full(len(waiting), source), customer[unused], first_pole + start[placed]]
    head = np.r_[waiting, first_pole + pole[unused], placed]
    capacity = np.r_[np.ones(len(tail)), np.minimum(left, len(start))].astype(np.int32)
    tail, head = np.r_[tail, first_pole + np.arange(len(room))], np.r_[head, np.full(len(room), sink)]
    network = csr_matrix((capacity, (tail.astype(np.int32), head.astype(np.int32))), shape=(sink + 1,) * 2)
    flow = maximum_flow(network, source, sink).flow.tocoo()
    moved = (flow.data > 0) & (flow.row < first_pole)
    result = start.copy()
    result[flow.row[moved]] = flow.col[moved] - first_pole
    return result


def with_slack(room: Ints) -> Ints:
    """Each pole's room less a margin, which lets the search move customers about."""
    return np.asarray(room - np.where(room >= 4, np.maximum(room // 8, 1), 0))


def cover(
    spots: Floats, offers: list[list[tuple[int, int]]], fixed: list[int], room: int, spacing_m: float
) -> dict[int, list[int]]:
    """Greedy set cover: again and again, the spot with the lowest price per customer still waiting."""
    covered: set[int] = set()

    def bid(spot: int) -> tuple[float, list[int]]:
        taken = [offer for offer in offers[spot] if offer[0] not in covered][:room]
        return (fixed[spot] + fsum(cost for _, cost in taken)) / max(len(taken), 1), [who for who, _ in taken]

    queue = sorted((bid(spot)[0], spot) for spot in range(len(spots)) if offers[spot])
    tree, crowded, chosen = KDTree(spots), set[int](), {}
    while queue:
        known, spot = heapq.heappop(queue)
        if spot in crowded:
            continue
        price, taken = bid(spot)
        if taken and price > known:
            heapq.heappush(queue, (price, spot))
        elif taken:
            chosen[spot] = taken
            covered.update(taken)
            crowded.update(tree.query_ball_point(spots[spot], spacing_m))
    return chosen


def assign(cost: Floats, room: list[int]) -> Ints:
    """A row of `cost` for each column, within each row's room, those with most to lose first; -1 for none."""
    picked = cost.argmin(axis=0)
    if all(taken <= most for taken, most in zip(np.bincount(picked).tolist(), room, strict=False)):
        return np.asarray(picked)
    left, ranked = list(room), np.sort(np.minimum(cost, 1e9), axis=0)
    choices = np.argsort(cost, axis=0, kind="stable").T.tolist()
    for column in np.argsort(ranked[0] - ranked[min(1, len(room) - 1)], kind="stable").tolist():
        picked[column] = row = next((k for k in choices[column] if left[k] > 0), -1)
        left[row] -= 1
    return np.asarray(picked)
