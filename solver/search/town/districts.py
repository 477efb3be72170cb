"""A town as districts of neighbouring circuits, which can be searched apart and put together again."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from solver.design import Design, Evaluation
from solver.model.grid import HEAVY, Grid
from solver.model.spans import pulls
from solver.model.topology import components, nearest_of
from solver.params import SearchParams
from solver.problem import Bools, Floats, Ints


@dataclass(frozen=True)
class District:
    """A part of the town as a problem of its own, with the town's rows that it was cut from."""

    grid: Grid
    design: Design
    ports: Ints
    bridges: Ints
    nodes: Ints
    sections: Ints
    customers: Ints
    drops: Ints


def draw(
    grid: Grid,
    design: Design,
    result: Evaluation,
    rng: np.random.Generator,
    whole: bool,
    params: SearchParams,
) -> list[District]:
    """Cut the town along new random borders. No circuit is cut, and unserved customers are left out."""
    roots, poles = np.unique(result.root[result.root >= 0], return_counts=True)
    count = (
        1
        if whole
        else max(
            int(min(len(roots) / params.district_circuits, poles.sum() / params.district_poles) / 2) * 2, 1
        )
    )
    xy = np.column_stack([grid.nodes["x_m"][roots], grid.nodes["y_m"][roots]])
    label = np.full(len(grid.nodes) + 1, -1)
    for number, members in enumerate(_bisect(xy, poles, np.arange(len(roots)), count, rng)):
        label[roots[members]] = number
    nearest = nearest_of(grid, np.flatnonzero(result.root >= 0))[1]
    label = label[np.where(nearest >= 0, result.root[np.maximum(nearest, 0)], -1)]
    first, second = label[grid.sections["from_node"]], label[grid.sections["to_node"]]
    of_section = np.where(first == second, first, -1)
    of_drop = label[grid.drops["node"]]
    of_customer = np.r_[of_drop, -1][design.drop]
    of_drop = np.where(of_drop == of_customer[grid.drops["customer"]], of_drop, -1)
    groups = [_group(labels, count) for labels in (label, of_section, of_customer, of_drop)]
    districts = [_cut(grid, design, *members) for members in zip(*groups, strict=True)]
    _share_units(grid, districts, rng)
    town_pull = pulls(grid, design.primary)[0]
    for part in districts:
        outside = town_pull[part.nodes] - pulls(part.grid, part.design.primary)[0]
        part.grid.nodes["pull_x"], part.grid.nodes["pull_y"] = outside.real, outside.imag
    return districts


def _bisect(xy: Floats, weight: Ints, members: Ints, count: int, rng: np.random.Generator) -> Iterator[Ints]:
    if count == 1:
        yield members
        return
    # Directions are drawn from the cloud's own spread, so that cuts tend to cross its longer side.
    offsets = xy[members] - xy[members].mean(axis=0)
    order = members[np.argsort(offsets @ (rng.normal(size=len(members)) @ offsets), kind="stable")]
    left = count // 2
    share = (left + rng.uniform(-0.25, 0.25)) / count
    middles = np.cumsum(weight[order]) - weight[order] / 2
    place = np.clip(np.searchsorted(middles, share * weight[order].sum()), left, len(order) - count + left)
    yield from _bisect(xy, weight, order[:place], left, rng)
    yield from _bisect(xy, weight, order[place:], count - left, rng)


def _group(labels: Ints, count: int) -> list[Ints]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.searchsorted(labels[order], np.arange(count)))[1:]


def _cut(grid: Grid, design: Design, nodes: Ints, sections: Ints, customers: Ints, drops: Ints) -> District:
    part = replace(
        grid,
        nodes=grid.nodes[nodes],
        sections=grid.sections[sections],
        customers=grid.customers[customers],
        drops=grid.drops[drops],
        units=grid.units.copy(),
    )
    for table, column, kept in (
        (part.sections, "from_node", nodes),
        (part.sections, "to_node", nodes),
        (part.drops, "node", nodes),
        (part.drops, "customer", customers),
        (part.customers, "first_drop", drops),
        (part.customers, "last_drop", drops),
    ):
        table[column] = np.searchsorted(kept, table[column])
    own = Design(
        design.conductor[sections],
        design.transformer[nodes],
        np.searchsorted(drops, design.drop[customers]),
        design.permutation[customers],
        design.primary[sections],
    )
    ports, bridges, supplied, weight = _ports(grid, design, nodes, sections)
    part.nodes["mv_source"][ports[supplied]] = True
    part.nodes["pole_cost"][ports] = 0.0
    part.nodes["mv_weight"][ports] += np.where(supplied, HEAVY, weight)
    return District(part, own, ports, bridges, nodes, sections, customers, drops)


def _ports(grid: Grid, design: Design, nodes: Ints, sections: Ints) -> tuple[Ints, Ints, Bools, Floats]:
    """Where the primary leaves a district, the pairs of these joined outside, and which are supplied.

    The last is the weight of the units outside, each counted at one port.
    """
    outside = np.setdiff1d(np.flatnonzero(design.primary), sections, assume_unique=True)
    ends = np.r_[grid.sections["from_node"][outside], grid.sections["to_node"][outside]]
    touched, ends = np.unique(ends, return_inverse=True)
    part = components(len(touched), ends[: len(outside)], ends[len(outside) :])
    inside = np.flatnonzero(np.isin(touched, nodes))
    inside = inside[np.argsort(part[inside], kind="stable")]
    ports, group = np.searchsorted(nodes, touched[inside]), part[inside]
    bridges = np.column_stack([ports[:-1], ports[1:]])[group[:-1] == group[1:]]
    weight = np.r_[grid.units["mv_weight"], 0.0][design.transformer[touched]]
    weight[inside] = 0.0
    weight = np.bincount(part, weight)[group] * (np.diff(group, prepend=-1) != 0)
    return ports, bridges, np.isin(group, part[grid.nodes["mv_source"][touched]]), weight


def _share_units(grid: Grid, districts: Sequence[District], rng: np.random.Generator) -> None:
    """Give each owned transformer to one district: to one that uses its type if any does, else by lot."""
    types = len(grid.units)
    left = grid.units["owned"].astype(np.int64)
    for district in districts:
        chosen = district.design.transformer
        district.grid.units["owned"] = np.minimum(np.bincount(chosen[chosen >= 0], minlength=types), left)
        left = left - district.grid.units["owned"]
    spares = rng.multinomial(left, np.full(len(districts), 1 / len(districts)))
    for district, spare in zip(districts, spares.T, strict=True):
        district.grid.units["owned"] += spare


def merge(design: Design, districts: Sequence[District], parts: Sequence[Design]) -> Design:
    """The town with each district's new design. Its primary may need mending, and its fuses are open."""
    whole = replace(deepcopy(design), fuse=None, mv_phase=None)
    for district, part in zip(districts, parts, strict=True):
        whole.conductor[district.sections], whole.primary[district.sections] = part.conductor, part.primary
        whole.transformer[district.nodes] = part.transformer
        whole.drop[district.customers] = np.r_[district.drops, -1][part.drop]
        whole.permutation[district.customers] = part.permutation
    return whole
