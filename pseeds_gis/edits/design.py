"""The edited draft as a design, with sizes for whatever the planner left blank."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

import solver
from pseeds_gis.edits.draft import AUTOMATIC, KEEP, Draft
from pseeds_gis.edits.units import Unit
from pseeds_gis.plans.outcome import Outcome, pick
from pseeds_gis.problem.build import build_problem, phases_on_record
from solver.design import Design, Evaluation
from solver.problem import PHASES_FREE, PHASES_PRICED, Ints, Problem


def evaluate_draft(draft: Draft, units: Mapping[int, Unit]) -> Outcome:
    graph, take_down, kept = draft.graph(), draft.spans.array("take_down"), ~draft.customers.array("deleted")
    problem = build_problem(graph, draft.catalogue, draft.settings, take_down=take_down)
    # A change of locked phases is reported as an edit, and measured like any other.
    rule = np.where(phases_on_record(graph), PHASES_PRICED, PHASES_FREE).astype(np.int64)
    problem = replace(problem, customers=replace(problem.customers, phase_rule=rule))
    conductor = draft.spans.array("choice")
    transformer = np.full(len(graph.nodes), -1, dtype=np.int64)
    standing = problem.nodes.existing[graph.transformers["node"].to_numpy()]
    for node, unit in units.items():
        transformer[node] = standing[unit.like] if unit.choice == KEEP else unit.choice
    blank_lines, blank_units = (
        np.flatnonzero(conductor == AUTOMATIC),
        np.flatnonzero(transformer == AUTOMATIC),
    )
    conductor[blank_lines] = len(draft.catalogue.conductors) - 1
    transformer[blank_units] = len(draft.catalogue.transformers) - 1
    drop_row = np.full(len(draft.drops), -1, dtype=np.int64)
    drop_row[draft.drop_order()] = np.arange(len(graph.drops))
    design = Design(
        conductor=np.where(conductor == KEEP, problem.sections.existing, conductor),
        transformer=transformer,
        drop=pick(drop_row, draft.customers.array("drop"), -1)[kept],
        permutation=draft.customers.array("permutation")[kept],
        primary=draft.spans.array("primary"),
    )
    evaluation = solver.evaluate(problem, design)
    if len(blank_lines) or len(blank_units):
        _size_lines(draft, problem, design, evaluation, blank_lines)
        _size_units(draft, problem, design, evaluation, blank_units)
        evaluation = solver.evaluate(problem, design)
    names = {node: unit.name for node, unit in units.items() if unit.name}
    old_phases = draft.customers.array("old_phases")[kept]
    return Outcome(
        graph, draft.catalogue, draft.settings, problem, design, evaluation, take_down, names, old_phases
    )


def _smallest(ratings: np.ndarray, needed: np.ndarray) -> Ints:
    """Per need, the first rating that meets it, else the last."""
    enough = ratings >= np.nan_to_num(needed)[:, None]
    return np.where(enough.any(axis=1), enough.argmax(axis=1), len(ratings) - 1)


def _size_lines(draft: Draft, problem: Problem, design: Design, flow: Evaluation, blank: Ints) -> None:
    """The smallest conductor that carries the current and is no smaller than a new line that it feeds."""
    conductor, ratings_a = design.conductor, problem.conductors.ampacity_a[problem.conductors.for_sale]
    conductor[blank] = _smallest(ratings_a, np.fmax.reduce(flow.current_a[blank], axis=1))
    fed = np.flatnonzero(flow.feeder >= 0)
    line, above = flow.feeder[fed], flow.feeder[flow.parent[fed]]
    bound = np.isin(above, blank) & (conductor[line] != problem.sections.existing[line])
    while problem.electrical.telescopic and (conductor[above[bound]] < conductor[line[bound]]).any():
        np.maximum.at(conductor, above[bound], conductor[line[bound]])
    for span in blank:
        name = draft.catalogue.conductors["name"].iat[conductor[span]]
        message = (
            f"It has no conductor from the catalogue, so it was given {name}, the smallest that will do."
        )
        draft.note(
            "edit_size_chosen", "lv_lines", draft.spans["line_id"][span], draft.spans.shapes[span], message
        )


def _size_units(draft: Draft, problem: Problem, design: Design, flow: Evaluation, blank: Ints) -> None:
    sizes_kva = problem.transformers.kva[problem.transformers.for_sale]
    needed_kva = flow.unit_load_pct[blank] / 100 * sizes_kva[-1] / problem.electrical.max_loading
    design.transformer[blank] = _smallest(sizes_kva, needed_kva)
    for node in blank:
        message = f"The transformer has no size, so it was given {sizes_kva[design.transformer[node]]:g} kVA."
        draft.note(
            "edit_size_chosen", "nodes", draft.nodes["node_id"][node], draft.nodes.shapes[node], message
        )
