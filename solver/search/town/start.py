"""The first plan: transformers at the centres of clusters of load, and lines grown outwards from them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from solver.design import Design
from solver.model.grid import Grid
from solver.model.systems import PHASES, SPLIT_OPPOSITION
from solver.model.topology import nearest_of, parts, trace
from solver.native.bundle import Rows
from solver.problem import ALL_PHASES, PHASES_FREE, Bools, Floats, Ints
from solver.search.district.task import Recipe, Task


def empty_design(grid: Grid) -> Design:
    """Nothing in service."""
    sections, customers = len(grid.sections), len(grid.customers)
    none = (np.full(count, -1) for count in (sections, len(grid.nodes), customers))
    return Design(*none, np.zeros(customers, np.int64), np.zeros(sections, dtype=bool))  # type: ignore[call-arg]


def _full_wires(grid: Grid) -> Rows:
    """Each size, with as many phases as it comes in."""
    return grid.wires[grid.wire_table[ALL_PHASES :: ALL_PHASES + 1]]


def span_price(grid: Grid) -> float:
    """What a typical span costs with its pole."""
    length_m = grid.sections["length_m"][grid.sections["secondary"]]
    span_m = np.percentile(length_m, 75) if len(length_m) else 0.0
    return max(float(span_m * _full_wires(grid)["cost_m"][0] + grid.nodes["pole_cost"].mean()), 1.0)


def first_task(grid: Grid, start: Design, seed: int) -> Task:
    """Complete `start`, with new transformers where it leaves much load unserved."""
    fed = trace(grid, start).root >= 0
    transformer = start.transformer.copy()
    sites = _seed_sites(grid, start, fed)
    transformer[sites[~fed[sites]]] = 0
    conductor = np.where(fed[grid.sections["from_node"]], start.conductor, -1)
    order = outwards(grid, fed | (transformer >= 0))
    begun = replace(
        start, transformer=transformer, conductor=conductor, permutation=_first_phases(grid, start)
    )
    none = np.zeros(0, np.int64)
    return Task(grid, begun, Recipe(), (seed,), span_price(grid), none, none.reshape(0, 2), order)


def outwards(grid: Grid, fed: Bools) -> Ints:
    """The nodes in order of their distance from those that are fed."""
    return np.argsort(nearest_of(grid, np.flatnonzero(fed))[0], kind="stable")


def _first_phases(grid: Grid, start: Design) -> Ints:
    """Where lines may have fewer phases, no one customer would pay for a second: new ones take turns."""
    on_sale = grid.units["phases"][grid.units["for_sale"]]
    if (
        not grid.model["fewer_phases"]
        or grid.model["opposition"] == SPLIT_OPPOSITION
        or ALL_PHASES not in on_sale
    ):
        return start.permutation
    new = (start.drop < 0) & (grid.customers["phase_rule"] == PHASES_FREE)
    return np.where(new, np.arange(len(new)) % PHASES, start.permutation)


def _seed_sites(grid: Grid, start: Design, fed: Bools) -> Ints:
    customers, nodes = grid.customers, grid.nodes
    waiting = ~np.r_[fed[grid.drops["node"]], False][start.drop] & (
        customers["last_drop"] > customers["first_drop"]
    )
    home = grid.drops["node"][customers["first_drop"][waiting]]
    load_a, xy = customers["load_a"][waiting, :3].sum(axis=1), np.column_stack([nodes["x_m"], nodes["y_m"]])
    load_a *= grid.model["coincidence"]
    part, sites = parts(grid, grid.sections["secondary"]), []
    for label in np.unique(part[home]):
        here, free = part[home] == label, np.flatnonzero(nodes["site"] & (part == label))
        # Beside a network that stands, a cluster must be worth a transformer.
        least_a = grid.units["capacity_a"].min() if fed[part == label].any() else 0.0
        centres = [
            centre for centre, size_a in _clusters(grid, xy[home[here]], load_a[here]) if size_a >= least_a
        ]
        if len(free) and centres:
            sites.extend(free[KDTree(xy[free]).query(centres)[1]])
    return np.unique(np.array(sites, dtype=np.int64))


def _clusters(grid: Grid, xy: Floats, load_a: Floats) -> Iterator[tuple[Floats, float]]:
    """Centres and loads of groups that one transformer could feed, by halving along the longer side."""
    weight = load_a + 1e-9
    centre = np.average(xy, axis=0, weights=weight)
    spread = np.average((xy - centre) ** 2, axis=0, weights=weight)
    if len(xy) == 1 or _one_unit_suffices(grid, load_a.sum(), np.sqrt(spread.sum())):
        yield centre, load_a.sum()
        return
    order = np.argsort(xy[:, np.argmax(spread)], kind="stable")
    half = np.clip(np.searchsorted(np.cumsum(weight[order]), weight.sum() / 2), 1, len(xy) - 1)
    for side in (order[:half], order[half:]):
        yield from _clusters(grid, xy[side], load_a[side])


def _one_unit_suffices(grid: Grid, load_a: float, radius_m: float) -> bool:
    model, units = grid.model, grid.units
    on_sale: Rows = units[units["for_sale"]] if units["for_sale"].any() else units
    wire = _full_wires(grid)[model["sizes"] // 2]
    # Three feeders of a middling conductor may use half of the voltage band.
    drop_pu = load_a / 9 * wire["r"] * radius_m / model["volts_ln"]
    band_pu = on_sale["source_pu"].max() - model["v_min_pu"]
    return bool(load_a <= 0.9 * on_sale["capacity_a"].max() * model["max_loading"] and drop_pu <= band_pu / 2)
