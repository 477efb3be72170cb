"""A network's decisions as a design of its problem, and back. A design holds for one problem only."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Ints, bools, floats, ints, mask_of, objects, pick
from pseeds_gis.network.assets import UNITS
from pseeds_gis.network.network import Network
from pseeds_gis.network.phases import PHASE_NAMES
from pseeds_gis.network.rows import rows_named, rows_of
from pseeds_gis.planning.problem.equipment import SYSTEM_NAMES, fuse_rows
from pseeds_gis.planning.problem.sale import Sale
from pseeds_gis.schema.tables import make_table, records
from solver import ANY_FUSE, Design, Problem


def design_of(network: Network, problem: Problem, sale: Sale) -> Design:
    """What is left to be chosen is the largest on sale, for now."""
    spans, units = network.spans, network.units
    conductor = np.where(spans["keep"], problem.sections.existing, -1)
    strung = bools(spans["strung"])
    chosen = conductor_rows(spans[["new_conductor", "new_phases"]][strung], sale.conductors)
    conductor[strung] = np.where(chosen >= 0, chosen, _widest(sale.conductors))
    standing = problem.nodes.existing[ints(network.transformers["node"])]
    kinds = pick(standing, rows_named(units["like"], network.transformers["trafo_id"]), -1)
    types: dict[tuple[Any, ...], int] = {}
    for row, unit in zip(np.flatnonzero(kinds < 0), records(units[kinds < 0]), strict=True):
        if (key := (unit.kva, unit.system, unit.phases, unit.volts_ln)) not in types:
            types[key] = unit_options(unit, sale.transformers, problem.electrical.volts_ln)[-1]
        kinds[row] = types[key]
    transformer, mv_phase = np.full(len(network.nodes), -1), np.zeros(len(network.nodes), dtype=np.int64)
    transformer[ints(units["node"])], mv_phase[ints(units["node"])] = kinds, units["mv_phase"]
    fuse_a = floats(spans["new_fuse_a"])
    return Design(
        conductor=conductor,
        transformer=transformer,
        drop=network.customer_drops.copy(),
        permutation=ints(network.customers["permutation"]),
        primary=bools(spans["primary"]),
        fuse=None if problem.fuses is None or np.isnan(fuse_a).all() else fuse_rows(problem.fuses, fuse_a),
        mv_phase=mv_phase if mv_phase.any() else None,
    )


def conductor_rows(spans: pd.DataFrame, sale: pd.DataFrame) -> Ints:
    """The type of each span's new conductor; -1 where its size or its phases are open."""
    names = objects(spans["new_conductor"])
    exact = rows_of(objects(spans["new_phases"]) + " " + names, sale["phases"] + " " + sale["name"])
    only = sale["name"].where(~sale["name"].duplicated(keep=False), "")
    return np.where(exact >= 0, exact, rows_named(names, only))


def _widest(sale: pd.DataFrame) -> int:
    three_phase = sale["phases"] == "ABC"
    return int(np.flatnonzero(three_phase if three_phase.any() else sale["phases"].isin(["AB", "A"]))[-1])


def unit_options(unit: Any, sale: pd.DataFrame, usual_volts: float) -> Ints:
    """The types that a row of `units` may be, smallest first. What is not on sale gives way to what is."""
    rows = np.arange(len(sale))
    for fits in (
        sale["system"] == unit.system,
        sale["phases"] == (unit.phases or "A"),
        np.isclose(sale["volts_ln"], unit.volts_ln),
        sale["volts_ln"] == usual_volts,
    ):
        rows = rows[fitting] if (fitting := bools(fits)[rows]).any() else rows
    if np.isnan(unit.kva):
        return rows
    return rows[[min(int(np.searchsorted(floats(sale["kva"])[rows], unit.kva - 1e-6)), len(rows) - 1)]]


def decided(network: Network, design: Design, problem: Problem, sale: Sale) -> Network:
    """The network with the decisions of a design. Pins stay, and so does the id of a unit that stays."""
    keep = (design.conductor >= 0) & (design.conductor == problem.sections.existing)
    new = np.where(keep, -1, design.conductor)
    fuse_a: Any = np.nan
    if design.fuse is not None and problem.fuses is not None:
        fuse_a = np.where(
            design.fuse == ANY_FUSE, np.nan, pick(problem.fuses.rating_a, design.fuse.clip(-1), 0)
        )
    return replace(network, units=_units(network, design, problem)).assign(
        spans={
            "keep": keep,
            "strung": new >= 0,
            "new_conductor": pd.Series(pick(objects(sale.conductors["name"]), new), dtype=object),
            "new_phases": pd.Series(pick(objects(sale.conductors["phases"]), new), dtype=object),
            "primary": design.primary,
            "new_fuse_a": fuse_a,
        },
        drops={"chosen": mask_of(design.drop[design.drop >= 0], len(network.drops))},
        customers={"permutation": design.permutation, "unphased": False},
    )


def _units(network: Network, design: Design, problem: Problem) -> Any:
    at, types, standing = np.flatnonzero(design.transformer >= 0), problem.transformers, network.transformers
    kinds, was = design.transformer[at], rows_of(at, ints(network.units["node"]))
    like = pick(objects(standing["trafo_id"]), rows_of(kinds, problem.nodes.existing[ints(standing["node"])]))
    assert types.system is not None and types.phases is not None and types.volts_ln is not None
    return make_table(
        UNITS,
        [None] * len(at),
        trafo_id=pick(objects(network.units["trafo_id"]), was),
        node=at,
        like=np.where(types.for_sale[kinds], "", like),
        kva=types.kva[kinds],
        system=SYSTEM_NAMES[types.system[kinds]],
        phases=PHASE_NAMES[types.phases[kinds]],
        volts_ln=types.volts_ln[kinds],
        mv_phase=0 if design.mv_phase is None else design.mv_phase[at],
        unsized=pick(bools(network.units["unsized"]), was, False),
    )
