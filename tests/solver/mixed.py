"""Problems with every system, and their optimum by trying every design, with a load flow of its own."""

import cmath
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np

import solver
from solver import PERMUTATIONS, PHASES_FREE, SINGLE_PHASE, SPLIT_PHASE, THREE_PHASE
from testbed.problems import changed, make_problem, random_problem

SIZES = [(1.2, 90, 6.0), (0.45, 180, 12.0)]
PRICE_SHARES = {1: 0.6, 2: 0.8, 3: 1.0}
#: System, phases, kVA, no-load W, load W, price.
UNITS = [
    *[(SINGLE_PHASE, phase, 10, 45, 180, 1100) for phase in (1, 2, 4)],
    (SPLIT_PHASE, 3, 15, 60, 240, 1450),
    (THREE_PHASE, 7, 15, 80, 310, 1900),
    (THREE_PHASE, 7, 30, 135, 515, 2600),
]
FUSES = solver.Fuses(
    np.array([32.0, 40, 50, 63, 80, 100, 125, 160]),
    3 * np.array([32.0, 40, 50, 63, 80, 100, 125, 160]),
    np.full(8, 60.0),
    np.ones(8, bool),
)
WIRES = [
    (r, ampacity, price * PRICE_SHARES[mask.bit_count()])
    for r, ampacity, price in SIZES
    for mask in range(1, 8)
]
CATALOGUE = {"wires": WIRES, "units": [unit[2:] for unit in UNITS]}


def with_systems(problem):
    """Of a problem that was made with CATALOGUE. Every unit has 2% resistance and 2.5% reactance."""
    system, phases, kva = np.array(UNITS).T[:3]
    base_ohm = problem.electrical.volts_ln**2 / (kva * 1000 / np.bitwise_count(phases))
    return changed(
        problem,
        conductors={
            "phases": np.tile(np.arange(1, 8), len(SIZES)),
            "size": np.repeat(np.arange(len(SIZES)), 7),
        },
        transformers={
            "system": system,
            "phases": phases,
            "r_ohm": 0.02 * base_ohm,
            "x_ohm": 0.025 * base_ohm,
            "source_pu": 1.03,
        },
    )


def hamlet_under_every_rule(seed, **keywords):
    """With systems, random demand, PV, fuses, stays, some trenches, laterals and rated service cables."""
    problem, rng = random_problem(seed, **keywords), np.random.default_rng(seed)
    catalogue = make_problem([(0, 1, 1)], [(0, 1, 0, 0)], [0], **CATALOGUE)
    problem = replace(
        problem, conductors=catalogue.conductors, transformers=catalogue.transformers, fuses=FUSES
    )
    kva, sections = problem.customers.kva * 0.4, len(problem.sections.length_m)
    return changed(
        with_systems(problem),
        customers={
            "kva": kva,
            "sigma_kva": 0.7 * kva.sum(axis=1),
            "pv_kw": 2.0 * (rng.random(len(kva)) < 0.2),
        },
        nodes={
            "stay_cost": np.full(len(problem.nodes.site), 120.0),
            "existing": np.where(problem.nodes.existing < 0, -1, 4),
        },
        sections={"trench_cost": 200.0 * ((rng.random(sections) < 0.1) & (problem.sections.existing < 0))},
        drops={"ampacity_a": np.full(len(problem.drops.node), 70.0)},
        electrical={"risk_z": 1.2816, "max_winding": 1.0, "lateral_kva": 25.0, "v_max_pu": 1.06},
        economics={"primary_shares": (0.5, 0.8, 1.0), "price_service_losses": True},
    )


def tiny_mixed_problem(seed):
    """Five nodes in a ring with the primary's source at node 0, three sites and four customers."""
    rng = np.random.default_rng(seed)
    spans = [(k, (k + 1) % 5, rng.uniform(30, 130) // 1) for k in range(5)]
    kinds = np.array([[1, 0, 0], [0.5, 0.5, 0], [1 / 3, 1 / 3, 1 / 3]])
    kva = (
        rng.uniform(0.5, 2 + seed % 3 * 2, (4, 1)).round(1) * kinds[[0, 0, seed % 4 == 1, seed % 4 // 3 * 2]]
    )
    problem = make_problem(
        spans,
        [(node, *load) for node, load in zip(rng.choice(5, 4, replace=False), kva, strict=True)],
        rng.choice(5, 3, replace=False),
        nodes={"mv_source": {0: True}},
        sections={"primary_cost": [3 * span[2] for span in spans]},
        customers={"phase_rule": PHASES_FREE},
        electrical={"max_winding": 1.0},
        economics={"primary_shares": (0.5, 1.0, 1.0)},
        **CATALOGUE,
    )
    return with_systems(problem)


def mixed_optimum(problem):
    """The least total. Each circuit is independent, given whether its unit is three-phase."""
    sections, loaded = problem.sections, set(problem.drops.node.tolist())
    ends = list(zip(sections.from_node.tolist(), sections.to_node.tolist(), strict=True))
    routes = [used for size in range(5) for used in combinations(range(5), size)]
    best_circuit, best = cache(lambda tree: _best_circuit(problem, tree)), np.inf
    for roots in (
        r for size in (1, 2, 3) for r in combinations(np.flatnonzero(problem.nodes.site).tolist(), size)
    ):
        for used in routes:
            trees = [_tree(ends, used, root) for root in roots]
            nodes = [step[0] for tree in trees for step in tree]
            if len(nodes) != len(set(nodes)) or len(nodes) - len(roots) != len(used) or loaded - set(nodes):
                continue
            for heavy in product((False, True), repeat=len(roots)):
                cost = sum(best_circuit(tree)[kind] for tree, kind in zip(trees, heavy, strict=True))
                if cost < best:
                    units = dict(zip(roots, heavy, strict=True))
                    best = min(
                        best, cost + min(_primary(problem, _tree(ends, mv, 0), units) for mv in routes)
                    )
    return best


def _tree(ends, used, root):
    """(node, place of its parent, section), parents first."""
    tree = [(root, -1, -1)]
    for place, (node, _, feeder) in enumerate(tree):
        tree += [(sum(ends[row]) - node, place, row) for row in used if node in ends[row] and row != feeder]
    return tuple(tree)


def _primary(problem, tree, units):
    """Half price where no three-phase unit lies beyond: these units are too small to fill a lateral."""
    if set(units) - {step[0] for step in tree}:
        return np.inf
    heavy, cost = [units.get(node, False) for node, _, _ in tree], 0.0
    for place in range(len(tree) - 1, 0, -1):
        heavy[tree[place][1]] |= heavy[place]
        cost += problem.sections.primary_cost[tree[place][2]] * (1.0 if heavy[place] else 0.5)
    return cost


def _best_circuit(problem, tree):
    """The least cost with a unit that is not three-phase, and with one that is."""
    nodes, best = [step[0] for step in tree], [np.inf, np.inf]
    here = [k for k, node in enumerate(problem.drops.node) if node in nodes]
    value = problem.economics.kwh_value
    for loads in product(*[np.unique(problem.customers.kva[k][PERMUTATIONS], axis=0) for k in here]):
        kva = np.zeros((len(tree), 3))
        kva[[nodes.index(problem.drops.node[k]) for k in here]] = loads or 0
        beyond = kva > 0
        for place in range(len(tree) - 1, 0, -1):
            beyond[tree[place][1]] |= beyond[place]
        for sizes in product(range(len(SIZES)), repeat=len(tree) - 1):
            if any(
                step[1] > 0 and size > sizes[step[1] - 1] for size, step in zip(sizes, tree[1:], strict=True)
            ):
                continue
            lines = sum(
                SIZES[size][2] * PRICE_SHARES[max(needed.sum(), 1)] * problem.sections.length_m[step[2]]
                for size, step, needed in zip(sizes, tree[1:], beyond[1:], strict=True)
            )
            for unit in UNITS:
                fixed, kind = lines + unit[5] + unit[3] * 8.76 * value, unit[0] == THREE_PHASE
                if fixed < best[kind] and not int(beyond[0] @ [1, 2, 4]) & ~unit[1]:
                    best[kind] = min(
                        best[kind], fixed + value * _loss_kwh(problem, tree, sizes, unit, kva, beyond)
                    )
    return best


def _loss_kwh(problem, tree, sizes, unit, kva, beyond):
    """Infinite if it breaks a limit. A centre-tapped unit is its matrix of two half windings."""
    system, mask, rating, _, load_w, _ = unit
    rules, volts, windings = problem.electrical, problem.electrical.volts_ln, mask.bit_count()
    rated_a, base_ohm = rating * 1000 / windings / volts, volts**2 / rating / 1000
    source = 1.03 * volts * np.exp(-2j * np.pi / 3 * np.arange(3))
    unit_z, unit_r = (
        np.eye(3) * (0.02 + 0.025j) * base_ohm * windings,
        np.eye(3) * load_w / windings / rated_a**2,
    )
    if system == SPLIT_PHASE:
        source, tap = 1.03 * volts * np.array([1, -1, 1]), np.array([[1, -1, 0], [-1, 1, 0], [0, 0, 0]])
        unit_z = base_ohm * ((0.02 + 0.4j * 0.025) * np.eye(3) + (0.5 * 0.02 + 0.8j * 0.025) * tap)
        unit_r = base_ohm * load_w / rating / 1000 * (np.eye(3) + 0.5 * tap)
    line_z = [
        (SIZES[size][0] + 0.1j) * problem.sections.length_m[step[2]] / 1000
        for size, step in zip(sizes, tree[1:], strict=True)
    ]
    matrices = np.array([unit_z, *(z * (np.eye(3) + 1) for z in line_z)])
    feeds = np.eye(len(tree))
    for place in range(len(tree) - 1, 0, -1):
        feeds[tree[place][1]] += feeds[place]
    levels = np.array(problem.economics.load_levels)[:, None, None]
    drawn, v = levels * kva * 1000 / volts * cmath.exp(-1j * np.arccos(rules.power_factor)), source / volts
    for _ in range(8):
        current = feeds @ (drawn * (rules.z_share * v + (1 - rules.z_share) / v.conj()))
        v = (source - feeds.T @ (matrices @ current[..., None])[..., 0]) / volts
    peak_a = np.c_[abs(current[0]), abs(current[0].sum(axis=1))]
    ampacity = np.array([SIZES[size][1] for size in sizes])
    if (
        (abs(v[0])[beyond] < rules.v_min_pu).any()
        or peak_a[0, :3].max() > rated_a
        or (peak_a[1:].max(axis=1) > ampacity).any()
    ):
        return np.inf
    resistances = np.array([unit_r, *matrices[1:].real])
    watts = np.einsum("lkp,kpq,lkq->l", current.conj(), resistances, current).real
    return watts @ problem.economics.level_hours / 1000
