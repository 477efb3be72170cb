"""Tiny problems, and their optimum by trying every design, with prices and a load flow of its own."""

from itertools import chain, combinations, product

import numpy as np

from solver.design import PERMUTATIONS
from solver.problem import PHASES_FREE, PHASES_LOCKED, PHASES_PRICED
from testbed.problems import changed, make_design, make_problem

WIRES = [(1.2, 70, 6.0), (0.45, 150, 13.0)]
UNITS = [(15, 80, 310, 1300), (30, 135, 515, 2100)]
#: Within the voltage limits of these problems, no phase of a branch carries less of its nominal current.
LEAST_CURRENT = 0.95
PHASORS = np.exp(-2j * np.pi / 3 * np.arange(3))


def tiny_problem(seed):
    """Five or six nodes, two loops, three sites and four customers.

    Odd seeds have an existing circuit and a stock, and every fourth seed has a lock or a forced site.
    """
    rng = np.random.default_rng(seed)
    count = 5 + (seed % 3 == 0)
    pairs = [(int(rng.integers(max(node - 2, 0), node)), node) for node in range(1, count)]
    others = [pair for pair in combinations(range(count), 2) if pair not in pairs]
    pairs += [others[k] for k in rng.choice(len(others), 2, replace=False)]
    length_m = rng.uniform(25, 90, len(pairs)).round()
    poles = [rng.choice(count, size, replace=False) for size in (2, 2, 1, 1)]
    kva = rng.uniform(2, 7, (4, 1)).round(1) * np.array(
        [[1, 0, 0], [0.8, 0.6, 0.7], [1, 0, 0], [0.7, 0.7, 0]]
    )
    sites = [0, *rng.choice(np.arange(1, count), 2, replace=False)]
    drop_m = rng.uniform(5, 30, 6).round()
    problem = make_problem(
        np.column_stack([pairs, length_m]),
        [(list(choice), *load) for choice, load in zip(poles, kva, strict=True)],
        sites,
        wires=WIRES,
        units=UNITS,
        nodes={
            "x_m": rng.uniform(0, 100, count),
            "y_m": rng.uniform(0, 100, count),
            "pole_cost": 150,
            "max_drops": 2,
            "site_cost": rng.choice([0, 200], count),
            "forced": {sites[1]: seed % 8 == 2},
        },
        sections={"primary_cost": rng.choice([2, 10]) * length_m},
        customers={"phase_rule": [PHASES_FREE, PHASES_LOCKED, PHASES_FREE, PHASES_FREE]},
        drops={"cost": 2.5 * drop_m, "r_ohm": 0.0005 * drop_m},
        transformers={"r_ohm": [0.03, 0.015], "x_ohm": [0.04, 0.02], "source_pu": 1.02},
    )
    if seed % 2 == 0:
        return problem
    removal = {row: 2 * length_m[row] for row in (0, 1)}
    return changed(
        problem,
        nodes={"existing": {0: 0}, "mv_source": {0: True}, "pole_cost": {0: 0, 1: 0, 2: 0}},
        sections={
            "existing": {0: 0, 1: 0},
            "removal_cost": removal,
            "idle_cost": {0: 50, 1: 50},
            "locked": {0: seed % 8 == 7},
        },
        customers={"phase_rule": {0: PHASES_PRICED, 3: PHASES_PRICED}},
        transformers={"stock": {int(rng.integers(2)): int(rng.integers(2))}},
        economics={"phase_change_cost": 30.0},
    )


def optimum(problem):
    """(total, investment, design) of the cheapest feasible design that serves everyone, or None.

    Designs are visited by a lower bound on their cost, so that most need no load flow.
    """
    best, phasings = (np.inf, None, None), _phasings(problem)
    for bound, wiring in sorted(_wirings(problem), key=lambda found: found[0]):
        if bound >= best[0]:
            break
        best = min(best, _best_equipment(problem, phasings, *wiring, best[0]), key=lambda found: found[0])
    return best if best[2] else None


def _subsets(items):
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))


def _reach(ends, used, starts):
    """For each node that the `used` sections join to `starts`: its start, and the sections on the way."""
    ways, queue = {node: (node, []) for node in starts}, list(starts)
    for node in queue:
        for row in used:
            other = sum(ends[row]) - node
            if node in ends[row] and other not in ways:
                ways[other] = ways[node][0], [*ways[node][1], row]
                queue.append(other)
    return ways


def _wirings(problem):
    """Every choice of sites, radial routes and drops, with the cheapest primary and poles that go with it."""
    nodes, sections, drops = problem.nodes, problem.sections, problem.drops
    ends = list(zip(sections.from_node.tolist(), sections.to_node.tolist(), strict=True))
    routes = list(_subsets(range(len(ends))))
    choices = [np.flatnonzero(drops.customer == k) for k in range(len(problem.customers.kva))]
    hookups = [
        (list(rows), set(drops.node[list(rows)].tolist()), drops.cost[list(rows)].sum())
        for rows in product(*choices)
        if (np.bincount(drops.node[list(rows)], minlength=len(nodes.site)) <= nodes.max_drops).all()
    ]
    cheapest_line = np.where(sections.existing >= 0, 0, sections.length_m * problem.conductors.cost_m.min())
    for roots in _subsets(np.flatnonzero(nodes.site).tolist()):
        if not roots or set(np.flatnonzero(nodes.forced)) - set(roots):
            continue
        sources = np.flatnonzero(nodes.mv_source).tolist() or roots[:1]
        primaries = [
            (sections.primary_cost[list(rows)].sum(), rows, {node for row in rows for node in ends[row]})
            for rows in routes
            if set(roots) <= set(reached := _reach(ends, rows, sources))
            and len(rows) == len(reached) - len(sources)
        ]
        units = _unit_costs(problem, roots)
        # Windings lose least when the load is balanced, and shared in inverse proportion to their resistance.
        total_a = problem.customers.kva.sum() * 1000 / problem.electrical.volts_ln
        windings = total_a**2 / 3 / (1 / _winding_ohm(problem)[units[0]]).sum(axis=1)
        unit_cost = (units[1] + windings * _least_watt_value(problem)).min()
        for used in routes:
            ways = _reach(ends, used, roots)
            if len(used) != len(ways) - len(roots) or set(np.flatnonzero(sections.locked)) - set(used):
                continue
            fitting = [(rows, cost) for rows, poles, cost in hookups if poles <= set(ways)]
            if not fitting:
                continue
            fixed, primary = min(
                (cost + sum(nodes.pole_cost[node] for node in poles | set(ways)), rows)
                for cost, rows, poles in primaries
            )
            fixed += sum(sections.idle_cost[row] for row in range(len(ends)) if row not in used)
            for rows, cost in fitting:
                bound = fixed + cost + unit_cost + cheapest_line[list(used)].sum()
                yield bound, (units, roots, list(used), ways, rows, list(primary), fixed + cost)


def _unit_costs(problem, roots):
    """Every choice of types for the sites, and its price with the no-load losses, and those losses."""
    nodes, types = problem.nodes, problem.transformers
    choices, prices = list(product(range(len(types.kva)), repeat=len(roots))), []
    for kinds in choices:
        at, spare, price = dict(zip(roots, kinds, strict=True)), types.stock.copy(), 0.0
        for node, old in enumerate(nodes.existing):
            if old >= 0 and at.get(node) != old:
                price += types.removal_cost[old]
                spare[old] += 1
        for node, kind in at.items():
            if kind != nodes.existing[node]:
                price += types.install_cost[kind] + nodes.site_cost[node] * (nodes.existing[node] < 0)
                price += types.purchase_cost[kind] * (spare[kind] <= 0)
                spare[kind] -= 1
        prices.append(price)
    no_load = types.no_load_w[choices].sum(axis=1) * 8.76 * _kwh_value(problem.economics)
    return np.array(choices), prices + no_load, no_load


def _kwh_value(economics):
    ratio = (1 + economics.energy_growth) / (1 + economics.discount_rate)
    return economics.energy_price_kwh * ratio * (1 - ratio**economics.years) / (1 - ratio)


def _least_watt_value(problem):
    """No more than the value of what a branch loses for each watt that it would at nominal peak current."""
    economics = problem.economics
    hours = np.dot(np.square(economics.load_levels), economics.level_hours)
    return LEAST_CURRENT**2 * hours / 1000 * _kwh_value(economics)


def _winding_ohm(problem):
    types = problem.transformers
    return types.load_loss_w / 3 / (types.kva * 1000 / 3 / problem.electrical.volts_ln) ** 2


def _phasings(problem):
    """Every distinct way to connect the customers, and its price."""
    customers, options = problem.customers, []
    for kva, rule in zip(customers.kva, customers.phase_rule, strict=True):
        distinct = np.unique(kva[PERMUTATIONS], axis=0, return_index=True)[1]
        options.append([0] if rule == PHASES_LOCKED else distinct)
    chosen = np.array(list(product(*options)))
    changes = ((chosen != 0) & (customers.phase_rule == PHASES_PRICED)).sum(axis=1)
    return chosen, changes * problem.economics.phase_change_cost


def _conductor_costs(problem, used, ways):
    """Every telescopic choice of conductors that respects the locks, and its price."""
    sections, existing = problem.sections, problem.sections.existing[used]
    wires = np.array(list(product(range(len(problem.conductors.cost_m)), repeat=len(used))), dtype=int)
    new = wires != existing
    allowed = ~(new & sections.locked[used]).any(axis=1)
    for _, way in ways.values():
        if len(way) > 1:
            feeder, last = used.index(way[-2]), used.index(way[-1])
            allowed &= ~(new[:, last] & (wires[:, last] > wires[:, feeder]))
    price = new * (problem.conductors.cost_m[wires] * sections.length_m[used] + sections.removal_cost[used])
    return wires[allowed], price.sum(axis=1)[allowed]


def _best_equipment(problem, phasings, units, roots, used, ways, drop, primary, fixed, ceiling):
    """Of one wiring, over every choice of conductors (w), units (u) and phases (p)."""
    wires, line_cost = _conductor_costs(problem, used, ways)
    (kinds, unit_cost, no_load), (phasings, phase_cost) = units, phasings
    price = fixed + line_cost[:, None, None] + unit_cost[:, None] + phase_cost
    investment = price - no_load[:, None]
    beyond = [[ways[node][0] == root for node in problem.drops.node[drop]] for root in roots]
    beyond += [[row in ways[node][1] for node in problem.drops.node[drop]] for row in used]
    own_a = _customer_amperes(problem, phasings)
    unit_sq, line_sq = np.split(((np.array(beyond, float) @ own_a) ** 2).sum(axis=2).T, [len(roots)])
    line_ohm = problem.conductors.r_ohm_km[wires] * problem.sections.length_m[used] / 1000
    watts = (line_ohm @ line_sq)[:, None] + _winding_ohm(problem)[kinds] @ unit_sq
    bound = np.where(
        investment <= problem.economics.budget, price + watts * _least_watt_value(problem), np.inf
    )
    waiting, best = np.flatnonzero(bound < ceiling), (np.inf, None, None)
    waiting = waiting[np.argsort(bound.flat[waiting])]
    while len(waiting):
        w, u, p = np.unravel_index(waiting[:128], bound.shape)
        total = price[w, u, p] + _load_losses(problem, roots, used, ways, drop, wires[w], kinds[u], own_a[p])
        k = total.argmin()
        if total[k] < best[0]:
            lines, sites = (
                dict(zip(used, wires[w[k]], strict=True)),
                dict(zip(roots, kinds[u[k]], strict=True)),
            )
            design = make_design(
                problem,
                lines,
                sites,
                drop=drop,
                permutation=phasings[p[k]],
                primary=dict.fromkeys(primary, True),
            )
            best = total[k], investment[w[k], u[k], p[k]], design
        waiting = waiting[128:][bound.flat[waiting[128:]] < best[0]]
    return best


def _customer_amperes(problem, phasings):
    kva = np.take_along_axis(problem.customers.kva[None], PERMUTATIONS[phasings], axis=2)
    return kva * 1000 / problem.electrical.volts_ln


def _load_losses(problem, roots, used, ways, drop, wires, kinds, own_a):
    """The value of the losses of many designs with one wiring; inf for those that break a limit."""
    rules, types, cables = problem.electrical, problem.transformers, problem.conductors
    economics, volts, live = problem.economics, problem.electrical.volts_ln, list(ways)
    # Branches are the transformers, then the sections. `feeds` says which nodes lie beyond each.
    feeds = np.array(
        [[ways[node][0] == root for node in live] for root in roots]
        + [[row in ways[node][1] for node in live] for row in used],
        dtype=float,
    )
    km = problem.sections.length_m[used] / 1000
    z = np.hstack(
        [(types.r_ohm + 1j * types.x_ohm)[kinds], (cables.r_ohm_km + 1j * cables.x_ohm_km)[wires] * km]
    )
    zn = np.hstack([0 * kinds, (cables.rn_ohm_km + 1j * cables.xn_ohm_km)[wires] * km])
    at = [live.index(node) for node in problem.drops.node[drop]]
    load_a = np.eye(len(live))[at].T @ own_a
    source = (types.source_pu[kinds] @ feeds[: len(roots)])[..., None] * PHASORS
    rated_a, lag = types.kva[kinds] * 1000 / 3 / volts, np.exp(-1j * np.arccos(rules.power_factor))
    kwh, holds = 0.0, True
    for level, hours in zip(economics.load_levels, economics.level_hours, strict=True):
        v = source
        for _ in range(6):
            drawn = level * load_a * lag * (rules.z_share * v + (1 - rules.z_share) / v.conj())
            current = _along(feeds, drawn)
            neutral = current.sum(axis=2)
            v = source - _along(feeds.T, z[..., None] * current + (zn * neutral)[..., None]) / volts
        unit_a, line_a = np.split(abs(current), [len(roots)], axis=1)
        watts = (z.real[:, len(roots) :] * (line_a**2).sum(axis=2)).sum(axis=1)
        watts += (zn.real * abs(neutral) ** 2).sum(axis=1)
        watts += (types.load_loss_w[kinds] * (unit_a**2).mean(axis=2) / rated_a**2).sum(axis=1)
        kwh += watts * hours / 1000
        if level == 1:
            # The service cable's neutral carries back what the other phases do not.
            back_a = 1.5 * own_a - 0.5 * own_a.sum(axis=2, keepdims=True)
            service = (
                np.maximum(own_a + back_a, 0) * problem.drops.r_ohm[drop, None] * rules.power_factor / volts
            )
            holds = (abs(v) >= rules.v_min_pu).all(axis=(1, 2)) & (abs(v) <= rules.v_max_pu).all(axis=(1, 2))
            holds &= (abs(v)[:, at] - service >= rules.v_min_pu).all(axis=(1, 2))
            holds &= (line_a.max(axis=2) <= cables.ampacity_a[wires]).all(axis=1)
            holds &= (abs(neutral[:, len(roots) :]) <= cables.neutral_ampacity_a[wires]).all(axis=1)
            holds &= (unit_a.mean(axis=2) <= rules.max_loading * rated_a).all(axis=1)
    return np.where(holds, kwh * _kwh_value(economics), np.inf)


def _along(matrix, values):
    """`matrix @ values` for a stack of values, which numpy is slow at."""
    return np.tensordot(values, matrix, (1, 1)).swapaxes(1, 2)
