"""Problems for the solver: small ones by hand, the paper's cases, and seeded random ones."""

from dataclasses import fields, replace
from pathlib import Path
from typing import get_args

import numpy as np
from scipy.spatial import KDTree

import solver
from solver.problem import ALL_PHASES, PHASES_FREE, PHASES_LOCKED, PHASES_PRICED

SAMPLES = Path(__file__).parent.parent / "sample_layers"
PAPER_SITES = {1: [2, 8, 11, 16, 30, 33, 37, 45, 48, 51], 2: [1, 15, 16, 32, 39, 43]}
PAPER_EXISTING = "16-12 12-8 8-4 8-11 8-13 4-2 2-1 13-17 17-24 17-30"
PAPER_CONDUCTORS = [(0.854, 150, 11.77), (0.548, 180, 18.52), (0.429, 205, 24.09), (0.271, 275, 28.0)]
PAPER_UNITS = [(30, 135, 515, 3500), (45, 180, 710, 4345), (75, 265, 1090, 5445), (112.5, 365, 1540, 6985)]


def table(kind, count, **columns):
    """One of the problem's tables. A single value fills its column."""
    types = {solver.problem.Floats: float, solver.problem.Ints: np.int64, solver.problem.Bools: bool}
    given = [f for f in fields(kind) if f.name in columns]
    return kind(**{f.name: np.full(count, columns[f.name], types[_plain(f.type)]) for f in given})


def _plain(kind):
    return get_args(kind)[0] if type(None) in get_args(kind) else kind


def conductors(rows):
    """Types on sale, from (ohm/km, ampacity, price of a metre)."""
    r, ampacity, price = np.array(rows, float).T
    return table(
        solver.Conductors, len(r), r_ohm_km=r, x_ohm_km=0.1, rn_ohm_km=r, xn_ohm_km=0.1, ampacity_a=ampacity,
        neutral_ampacity_a=ampacity, cost_m=price, phases=ALL_PHASES, for_sale=True,
    )  # fmt: skip


def transformers(rows):
    """Ideal sources on sale, from (kVA, no-load W, load W, price). 500 of the price is installation."""
    kva, no_load, load, price = np.array(rows, float).T
    return table(
        solver.Transformers, len(kva), kva=kva, no_load_w=no_load, load_loss_w=load, r_ohm=0, x_ohm=0,
        source_pu=1, purchase_cost=price - 500, install_cost=500, removal_cost=300, stock=0, for_sale=True,
    )  # fmt: skip


def make_problem(spans, loads, sites, *, wires=PAPER_CONDUCTORS, units=PAPER_UNITS, **changes):
    """A greenfield at 120 V, with locked phases and free poles, drops and primary.

    `spans` are (from, to, metres). `loads` are (node, kVA of A, B and C), with a list for the node if the
    customer has a choice. `changes` are those of `changed`.
    """
    first, second, length_m = np.array(spans, float).reshape(-1, 3).T
    drops = np.array([(k, node) for k, load in enumerate(loads) for node in np.atleast_1d(load[0])])
    count = int(max([*first, *second, *sites, *drops[:, 1]])) + 1
    kva = np.array([load[1:] for load in loads], float)
    phases = np.where(kva.any(axis=1), (kva > 0) @ [1, 2, 4], ALL_PHASES)
    problem = solver.Problem(
        table(
            solver.Nodes, count, x_m=0, y_m=0, pole_cost=0, max_drops=8, required=False, site_cost=0,
            site=np.isin(np.arange(count), sites), forced=False, existing=-1, locked=False, mv_source=False,
        ),
        table(
            solver.Sections, len(first), from_node=first, to_node=second, length_m=length_m, cost_factor=1,
            extra_cost=0, secondary=True, primary_cost=0, existing=-1, removal_cost=0, idle_cost=0,
            locked=False,
        ),
        solver.Customers(kva, phases, np.full(len(kva), PHASES_LOCKED)),
        table(solver.Drops, len(drops), customer=drops[:, 0], node=drops[:, 1], cost=0, r_ohm=0),
        conductors(wires),
        transformers(units),
        solver.Electrical(volts_ln=120.0, power_factor=0.9, z_share=0.8, v_min_pu=0.95, v_max_pu=1.1),
        solver.Economics(0.16, 20, 0.1, 0.0, (1.0, 0.7, 0.3), (1000.0, 6760.0, 1000.0)),
    )  # fmt: skip
    return changed(problem, **changes)


def changed(problem, **tables):
    """A copy with other values, as in `nodes={"pole_cost": 300, "existing": {0: 1}}`.

    A column takes one value, a value for each row, or a dict of the rows that change.
    """
    for name, columns in tables.items():
        old = getattr(problem, name)
        new = {column: _filled(getattr(old, column), values) for column, values in columns.items()}
        problem = replace(problem, **{name: replace(old, **new)})
    return problem


def _filled(old, values):
    if old is None:
        return np.array(values)
    if not isinstance(old, np.ndarray):
        return values
    new = old.copy()
    for rows, value in values.items() if isinstance(values, dict) else [(..., values)]:
        new[rows] = value
    return new


def make_design(problem, conductor, transformer, *, drop=None, permutation=0, primary=True):
    """Each part is given as a column of `changed` is. By default customers take their first drop."""
    lines, customers = len(problem.sections.length_m), len(problem.customers.kva)
    first_drop = np.searchsorted(problem.drops.customer, np.arange(customers))
    return solver.Design(
        _filled(np.full(lines, -1), conductor),
        _filled(np.full(len(problem.nodes.site), -1), transformer),
        _filled(first_drop, {} if drop is None else drop),
        _filled(np.zeros(customers, np.int64), permutation),
        _filled(np.zeros(lines, bool), primary),
    )


def paper_section(problem, name):
    """The row of a section such as "16-12". The paper counts nodes from 1."""
    ends = np.sort([problem.sections.from_node, problem.sections.to_node], axis=0).T + 1
    return int(np.flatnonzero((ends == sorted(map(int, name.split("-")))).all(axis=1))[0])


def paper_problem(case, *, existing=False):
    """Case 1 or 2 under the reference assumptions; case 2 also with its `existing` network."""
    folder = SAMPLES / f"paper_case{case}" / "published"
    loads, sections = (
        np.loadtxt(folder / f"{t}.csv", delimiter=",", skiprows=1) for t in ("loads", "sections")
    )
    problem = make_problem(
        sections - [1, 1, 0],
        [(int(node) - 1, *kva) for node, *kva in loads if any(kva)],
        np.array(PAPER_SITES[case]) - 1,
        nodes={"required": True},
        electrical={"volts_ln": 127.0 if case == 1 else 120.0},
        economics={"energy_growth": 0.0 if case == 1 else 0.02},
    )
    if not existing:
        return problem
    length_m = problem.sections.length_m
    standing = [paper_section(problem, name) for name in PAPER_EXISTING.split()]
    removal = {row: 2 * length_m[row] for row in standing}
    return changed(
        problem,
        nodes={"existing": {15: 0}, "mv_source": {15: True}},
        sections={
            "existing": dict.fromkeys(standing, 0),
            "removal_cost": removal,
            "idle_cost": removal,
            "primary_cost": 20 * length_m,
        },
        customers={"phase_rule": PHASES_PRICED},
        economics={"phase_change_cost": 30.0},
    )


def random_problem(seed, *, nodes=40, customers=50, existing=False):
    """A hamlet with optional poles, a choice of drops, free phases and a priced primary.

    With `existing` it has a standing circuit with a locked section, and a transformer in stock.
    """
    rng = np.random.default_rng(seed)
    across = int(np.ceil(np.sqrt(nodes)))
    xy = 35.0 * np.column_stack(np.divmod(np.arange(nodes), across)) + rng.uniform(-8, 8, (nodes, 2))
    pairs = [(k, k - 1) for k in range(1, nodes) if k % across]
    pairs += [(k, k - across) for k in range(across, nodes) if k % across == 0 or rng.random() < 0.5]
    length_m = np.array([np.hypot(*(xy[a] - xy[b])) for a, b in pairs])
    drop_m, poles = KDTree(xy).query(
        xy[rng.integers(nodes, size=customers)] + rng.normal(0, 9, (customers, 2)), 3
    )
    kva = rng.uniform(0.8, 3.0, (customers, 1)) * np.where(rng.random((customers, 1)) < 0.15, 1, [1, 0, 0])
    problem = make_problem(
        np.column_stack([pairs, length_m]),
        [(list(choice), *load) for choice, load in zip(poles, kva, strict=True)],
        [0, *np.flatnonzero(rng.random(nodes) < 0.5)],
        nodes={"x_m": xy[:, 0], "y_m": xy[:, 1], "pole_cost": 300, "max_drops": 5},
        sections={"primary_cost": 20 * length_m},
        customers={"phase_rule": PHASES_FREE},
        drops={"cost": 40 + 2.5 * drop_m.ravel(), "r_ohm": 0.00191 * drop_m.ravel()},
    )
    if not existing:
        return problem
    standing = range(across - 1)
    removal = {row: 2 * length_m[row] for row in standing}
    return changed(
        problem,
        nodes={"existing": {0: 0}, "mv_source": {0: True}, "pole_cost": dict.fromkeys(range(across), 0)},
        sections={
            "existing": dict.fromkeys(standing, 0),
            "removal_cost": removal,
            "idle_cost": removal,
            "locked": {across - 2: True},
        },
        customers={"phase_rule": np.where(poles[:, 0] < across, PHASES_PRICED, PHASES_FREE)},
        transformers={"stock": {1: 1}},
        economics={"phase_change_cost": 30.0},
    )
