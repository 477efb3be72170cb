"""Each customer's pole. The paper's loads stand at their nodes, so its methods take this as given."""

import heapq
from collections import defaultdict

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from solver.problem import Bools, Floats, Ints, Problem, plain_sum


def assign_drops(problem: Problem, usable: Bools) -> Ints:
    """A row of Drops per customer, or -1: as many served as `usable` nodes allow, and cheaply."""
    drops, nodes = problem.drops, problem.nodes
    rows = np.flatnonzero(usable[drops.node])
    pole_cost = np.where(nodes.required | nodes.forced, 0.0, nodes.pole_cost)
    if not pole_cost[drops.node[rows]].any():
        return match_drops(problem, rows, drops.cost[rows])
    unpaid = np.where(_cover(problem, rows, pole_cost), 0.0, pole_cost)
    chosen = match_drops(problem, rows, drops.cost[rows] + unpaid[drops.node[rows]])
    while True:
        used = np.isin(np.arange(len(usable)), drops.node[chosen[chosen >= 0]])
        rows = rows[used[drops.node[rows]]]
        closed = _close_poles(problem, rows, chosen, pole_cost)
        if not closed:
            return chosen
        rows = rows[~np.isin(drops.node[rows], closed)]
        chosen = match_drops(problem, rows, drops.cost[rows])


def match_drops(problem: Problem, rows: Ints, cost: Floats) -> Ints:
    """The cheapest choice among the drops in `rows` that serves most customers and overfills no pole."""
    customer, node = problem.drops.customer[rows], problem.drops.node[rows]
    count, room = len(problem.customers.kva), problem.nodes.max_drops
    order = np.lexsort((cost, customer))
    taken = order[np.unique(customer[order], return_index=True)[1]]
    if (np.bincount(node[taken], minlength=len(room)) > room).any():
        # A transport problem: its vertices are whole. The reward pays for any chain of displaced customers.
        reward = (cost.max() + 1) * min(count, 1000)
        ends = np.r_[customer, count + node], np.tile(np.arange(len(rows)), 2)
        limits = coo_array((np.ones(2 * len(rows)), ends), shape=(count + len(room), len(rows)))
        solution = linprog(cost - reward, limits, np.r_[np.ones(count), room], method="highs-ds")
        taken = np.flatnonzero(solution.x > 0.5)
    chosen = np.full(count, -1, dtype=np.int64)
    chosen[customer[taken]] = rows[taken]
    return chosen


def _cover(problem: Problem, rows: Ints, pole_cost: Floats) -> Bools:
    """Greedy set cover: open the pole that serves waiting customers at the least cost for each."""
    drops, room = problem.drops, problem.nodes.max_drops
    offers: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for row in rows[np.argsort(drops.cost[rows], kind="stable")]:
        offers[int(drops.node[row])].append((float(drops.cost[row]), int(drops.customer[row])))
    opened = np.zeros(len(room), dtype=np.bool_)
    served: set[int] = set()
    queue = sorted((0.0, node) for node in offers)
    while queue:
        known, node = heapq.heappop(queue)
        waiting = [offer for offer in offers[node] if offer[1] not in served][: room[node]]
        if not waiting:
            continue
        each = (pole_cost[node] + plain_sum(cost for cost, _ in waiting)) / len(waiting)
        if each > known:
            heapq.heappush(queue, (each, node))
        else:
            opened[node] = True
            served.update(customer for _, customer in waiting)
    return opened


def _close_poles(problem: Problem, rows: Ints, chosen: Ints, pole_cost: Floats) -> list[int]:
    """The poles whose customers can move to others in use for less than the pole's price."""
    drops = problem.drops
    options: dict[int, list[int]] = defaultdict(list)
    for row in rows[np.argsort(drops.cost[rows], kind="stable")]:
        options[drops.customer[row]].append(row)
    held: dict[int, list[int]] = defaultdict(list)
    for row in chosen[chosen >= 0]:
        held[drops.node[row]].append(row)
    room = problem.nodes.max_drops - np.bincount(drops.node[chosen[chosen >= 0]], minlength=len(pole_cost))
    closed = []
    for node in sorted(held, key=lambda node: len(held[node])):
        spare, room[node] = room[node], 0
        moved = []
        for row in held[node]:
            for other in options[drops.customer[row]]:
                if room[drops.node[other]] > 0:
                    room[drops.node[other]] -= 1
                    moved.append(other)
                    break
        dearer = drops.cost[moved].sum() - drops.cost[held[node]].sum()
        if len(moved) == len(held[node]) and dearer < pole_cost[node]:
            closed.append(node)
            for row in moved:
                held[drops.node[row]].append(row)
        else:
            room[node] = spare
            np.add.at(room, drops.node[moved], 1)
    return closed
