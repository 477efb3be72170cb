"""The edited draft as a design, with sizes and phases for whatever the planner left blank."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

import solver
from pseeds_gis.network.arrays import pick
from pseeds_gis.network.phases import phase_masks
from pseeds_gis.network.rows import rows_of
from pseeds_gis.network.today import phases_on_record
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.build import build_problem
from pseeds_gis.planning.problem.sale import on_sale
from pseeds_gis.study.edits.draft import AUTOMATIC, KEEP, Draft
from pseeds_gis.study.edits.phases import (
    busiest_phase,
    follow_unit,
    onto_live_phases,
    phases_beyond,
    phases_on_offer,
)
from pseeds_gis.study.edits.unit_types import Unit
from solver import Design, Evaluation, Problem
from solver.problem import PHASES_FREE, PHASES_PRICED, Ints


def evaluate_draft(draft: Draft, units: Mapping[int, Unit]) -> Outcome:
    graph, take_down, kept = draft.graph(), draft.spans.array("take_down"), ~draft.customers.array("deleted")
    draft.catalogue = replace(draft.catalogue, systems_in_use=tuple({unit.system for unit in units.values()}))
    problem = build_problem(graph, draft.catalogue, draft.settings, take_down=take_down)
    sale = on_sale(graph, draft.catalogue, draft.settings)
    # A change of locked phases is reported as an edit, and measured like any other.
    rule = np.where(phases_on_record(graph), PHASES_PRICED, PHASES_FREE).astype(np.int64)
    problem = replace(problem, customers=replace(problem.customers, phase_rule=rule))
    transformer = np.full(len(graph.nodes), -1, dtype=np.int64)
    standing = problem.nodes.existing[graph.transformers["node"].to_numpy()]
    options = {
        node: _options(draft, unit, sale.transformers) for node, unit in units.items() if unit.choice != KEEP
    }
    for node, unit in units.items():
        transformer[node] = standing[unit.like] if unit.choice == KEEP else options[node][-1]
    conductor, blank_lines = _conductors(draft, problem, sale.conductors)
    mv_phase = np.zeros(len(graph.nodes), dtype=np.int64)
    mv_phase[list(units)] = [unit.phase * (unit.system == "split") for unit in units.values()]
    drop_row = np.full(len(draft.drops), -1, dtype=np.int64)
    drop_row[draft.drop_order()] = np.arange(len(graph.drops))
    design = Design(
        conductor=conductor,
        transformer=transformer,
        drop=pick(drop_row, draft.customers.array("drop"), -1)[kept],
        permutation=draft.customers.array("permutation")[kept],
        primary=draft.spans.array("primary"),
        mv_phase=mv_phase,
    )
    evaluation = solver.evaluate(problem, design)
    if unphased := [node for node in options if units[node].system == "1ph" and not units[node].phase]:
        for node in unphased:
            unit = replace(units[node], phase=busiest_phase(problem, design, evaluation, node))
            options[node] = _options(draft, unit, sale.transformers)
            transformer[node] = options[node][-1]
        evaluation = solver.evaluate(problem, design)
    for node, unit in units.items():
        if unit.system == "1ph" and unit.was_phase and unit.phase not in (0, unit.was_phase):
            follow_unit(problem, sale.conductors, design, evaluation, node, unit.was_phase, unit.phase)
            evaluation = solver.evaluate(problem, design)
    if len(added := np.flatnonzero(graph.customers["cust_id"].isin(draft.unphased))):
        design.permutation[added] = onto_live_phases(problem, design, evaluation, added)
        evaluation = solver.evaluate(problem, design)
    blank_units = {node: rows for node, rows in options.items() if units[node].choice == AUTOMATIC}
    if len(blank_lines) or blank_units:
        _size_lines(draft, problem, sale.conductors, design, evaluation, blank_lines)
        _size_units(draft, problem, design, evaluation, blank_units)
        evaluation = solver.evaluate(problem, design)
    names = {node: unit.name for node, unit in units.items() if unit.name}
    old_phases = draft.customers.array("old_phases")[kept]
    return Outcome(
        graph, draft.catalogue, draft.settings, problem, design, evaluation, take_down, names, old_phases
    )


def _options(draft: Draft, unit: Unit, sale: pd.DataFrame) -> Ints:
    """The types that the unit may be, smallest first. A voltage that is not on sale is the project's."""
    fits = (sale["system"] == unit.system).to_numpy(bool, copy=True)
    if unit.system == "1ph":
        fits &= phase_masks(sale["phases"]) == (unit.phase or 1)
    if unit.choice != AUTOMATIC:
        fits &= sale["kva"].to_numpy() == draft.catalogue.transformers["kva"].iat[unit.choice]
    at_voltage = fits & np.isclose(sale["volts_ln"], unit.volts_ln)
    usual = fits & (sale["volts_ln"].to_numpy() == draft.settings.network.volts_ln)
    return np.flatnonzero(at_voltage if at_voltage.any() else usual)


def _conductors(draft: Draft, problem: Problem, sale: pd.DataFrame) -> tuple[Ints, Ints]:
    """Each span's type, and the spans whose size or phases are open. Those have the widest cable for now."""
    choice = draft.spans.array("choice")
    names = pick(draft.catalogue.conductors["name"].to_numpy(object), np.maximum(choice, -1))
    exact = rows_of(draft.spans.array("strung") + " " + names, sale["phases"] + " " + sale["name"])
    only = sale["name"].where(~sale["name"].duplicated(keep=False), " ")
    chosen = np.where(exact >= 0, exact, rows_of(names, only))
    blank = (choice == AUTOMATIC) | ((choice >= 0) & (chosen < 0))
    chosen[blank] = (
        sale.iloc[::-1]["phase_count"].idxmax() if (sale["phases"] == "ABC").any() else _first_legs(sale)
    )
    return np.where(choice == KEEP, problem.sections.existing, chosen), np.flatnonzero(blank)


def _first_legs(sale: pd.DataFrame) -> int:
    return int(sale.index[sale["phases"].isin(["AB", "A"])][-1])


def _size_lines(
    draft: Draft, problem: Problem, sale: pd.DataFrame, design: Design, flow: Evaluation, blank: Ints
) -> None:
    """The smallest conductor with the phases and the ampacity, and no smaller than one that it feeds."""
    conductor, choice = design.conductor, draft.spans.array("choice")
    sizes, masks, names = sale["size"].to_numpy(), phase_masks(sale["phases"]), sale["name"].to_numpy()
    wanted = phases_beyond(problem, design, flow) | phase_masks(draft.spans["strung"])
    # A line that feeds nobody yet gets every phase that reaches it.
    wanted = np.where(wanted > 0, wanted, phases_on_offer(problem, flow))
    current_a = np.nan_to_num(flow.risk_current_a)

    def choose(span: int, least_size: int) -> int:
        named = names == draft.catalogue.conductors["name"].iat[choice[span]] if choice[span] >= 0 else True
        lacking = np.bitwise_count(wanted[span] & ~masks)
        short_a = np.maximum(current_a[span] - sale["ampacity_a"].to_numpy(), 0)
        return int(np.lexsort((short_a, sizes < least_size, lacking, ~np.broadcast_to(named, len(sale))))[0])

    conductor[blank] = [choose(span, 0) for span in blank]
    fed = np.flatnonzero(flow.feeder >= 0)
    line, above = flow.feeder[fed], flow.feeder[flow.parent[fed]]
    sized = blank[choice[blank] == AUTOMATIC]
    bound = np.isin(above, sized) & (conductor[line] != problem.sections.existing[line])
    for _ in range(len(sized) * problem.electrical.telescopic):
        thin = bound.copy()
        thin[bound] = sizes[conductor[above[bound]]] < sizes[conductor[line[bound]]]
        if not thin.any():
            break
        for feeder, span in zip(above[thin], line[thin], strict=True):
            conductor[feeder] = choose(feeder, sizes[conductor[[feeder, span]]].max())
    for span in sized:
        name = names[conductor[span]]
        message = (
            f"It has no conductor from the catalogue, so it was given {name}, the smallest that will do."
        )
        draft.note(
            "edit_size_chosen", "lv_lines", draft.spans["line_id"][span], draft.spans.shapes[span], message
        )


def _size_units(
    draft: Draft, problem: Problem, design: Design, flow: Evaluation, blank: Mapping[int, Ints]
) -> None:
    """Each was measured as the largest of its options, and gets the smallest that carries that load."""
    for node, options in blank.items():
        sizes_kva = problem.transformers.kva[options]
        limits = problem.electrical
        shares = (
            flow.unit_load_pct[node] / limits.max_loading,
            flow.risk_winding_pct[node] / limits.max_winding,
        )
        use = np.nan_to_num(shares).max() / 100
        place = min(int(np.searchsorted(sizes_kva, use * sizes_kva[-1])), len(options) - 1)
        design.transformer[node] = options[place]
        message = f"The transformer has no size, so it was given {sizes_kva[place]:g} kVA."
        draft.note(
            "edit_size_chosen", "nodes", draft.nodes["node_id"][node], draft.nodes.shapes[node], message
        )
