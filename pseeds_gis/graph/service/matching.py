"""Assigning customers to poles of limited room."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_flow

from pseeds_gis.network.arrays import Ints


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
