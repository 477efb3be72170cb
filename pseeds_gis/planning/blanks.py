"""Sizes, phases and fuses for whatever a planner left blank."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from types import SimpleNamespace

import numpy as np

import solver
from pseeds_gis.network.arrays import Ints, objects, pick
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.network.rows import rows_of
from pseeds_gis.planning.assess.layers.fuses import fuse_nodes
from pseeds_gis.planning.open_phases import (
    busiest_phase,
    follow_unit,
    onto_live_phases,
    phases_beyond,
    phases_on_offer,
)
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.decisions import conductor_rows, unit_options
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.tables import records
from pseeds_gis.study.edits.draft import place_of
from pseeds_gis.study.study import Edits
from solver import Design, Evaluation


def completed(outcome: Outcome) -> tuple[Outcome, list[Finding]]:
    """With nothing left to be chosen but fuses, and a finding for each size that was chosen."""
    network, problem, sale = outcome.network, outcome.problem, outcome.sale
    strung = np.flatnonzero(network.spans["strung"])
    lines = strung[conductor_rows(network.spans.iloc[strung], sale.conductors) < 0]
    units = {unit.node: SimpleNamespace(**unit._asdict()) for unit in records(network.units) if not unit.like}
    unphased = [unit for unit in units.values() if not unit.phases]
    turned = [
        unit
        for unit in records(network.units)
        if unit.system == "1ph" and unit.phases and unit.was_phases not in ("", unit.phases)
    ]
    added, unsized = (
        np.flatnonzero(network.customers["unphased"]),
        [n for n in units if np.isnan(units[n].kva)],
    )
    if not (len(lines) or unphased or turned or len(added) or unsized):
        return outcome, []

    def options(node: int) -> Ints:
        return unit_options(units[node], sale.transformers, problem.electrical.volts_ln)

    design, flow = deepcopy(outcome.design), outcome.evaluation
    for unit in unphased:
        unit.phases = PHASE_NAMES[busiest_phase(problem, design, flow, unit.node)]
        design.transformer[unit.node] = options(unit.node)[-1]
    for unit in turned:
        was, now = phase_masks([unit.was_phases, unit.phases])
        follow_unit(problem, sale.conductors, design, solver.evaluate(problem, design), unit.node, was, now)
    if len(added):
        design.permutation[added] = onto_live_phases(problem, design, solver.evaluate(problem, design), added)
    flow = solver.evaluate(problem, design)
    notes = [
        *_size_lines(outcome, design, flow, lines),
        *_size_units(outcome, design, flow, {n: options(n) for n in unsized}),
    ]
    return outcome.with_design(design), notes


def fuse_findings(outcome: Outcome, edits: Edits) -> list[Finding]:
    """For each fuse that the edits left open, and that has come out otherwise than it was."""
    if outcome.problem.fuses is None:
        return []
    spans = rows_of(edits.open_fuses.index, outcome.network.spans["line_id"])
    chosen_a = pick(outcome.problem.fuses.rating_a, outcome.evaluation.fuse[spans], 0.0)
    places = outcome.node_points[fuse_nodes(outcome, spans)]
    return [
        (say.FUSE_CHOSEN if rating_a else say.NO_FUSE_CHOSEN)(line=line, rating_a=rating_a).at(
            "fuses", str(line), place
        )
        for (line, before_a), rating_a, place in zip(edits.open_fuses.items(), chosen_a, places, strict=True)
        if rating_a != before_a
    ]


def _size_lines(outcome: Outcome, design: Design, flow: Evaluation, blank: Ints) -> Iterator[Finding]:
    """The smallest conductor with the phases and the ampacity, and no smaller than one that it feeds."""
    problem, sale, spans = outcome.problem, outcome.sale.conductors, outcome.network.spans
    conductor, given = design.conductor, objects(spans["new_conductor"])
    sizes, masks, names = sale["size"].to_numpy(), phase_masks(sale["phases"]), sale["name"].to_numpy()
    wanted = phases_beyond(problem, design, flow) | phase_masks(spans["new_phases"])
    # A line that feeds nobody yet gets every phase that reaches it.
    wanted = np.where(wanted > 0, wanted, phases_on_offer(problem, flow))
    current_a = np.nan_to_num(flow.risk_current_a)

    settled = np.setdiff1d(np.flatnonzero((conductor >= 0) & (conductor != problem.sections.existing)), blank)
    ordered = set(names[conductor[settled]])

    def choose(span: int, least_size: int) -> int:
        named = names == given[span] if given[span] else True
        lacking = np.bitwise_count(wanted[span] & ~masks)
        short_a = np.maximum(current_a[span] - sale["ampacity_a"].to_numpy(), 0)
        one_too_many = ~np.isin(names, list(ordered)) & (len(ordered) >= problem.economics.max_cable_kinds)
        faults = (one_too_many, short_a, sizes < least_size, lacking, ~np.broadcast_to(named, len(sale)))
        best = int(np.lexsort(faults)[0])
        ordered.add(names[best])
        return best

    conductor[blank] = [choose(span, 0) for span in blank]
    fed = np.flatnonzero(flow.feeder >= 0)
    line, above = flow.feeder[fed], flow.feeder[flow.parent[fed]]
    sized = blank[given[blank] == ""]
    bound = np.isin(above, sized) & (conductor[line] != problem.sections.existing[line])
    for _ in range(len(sized) * problem.electrical.telescopic):
        thin = bound.copy()
        thin[bound] = sizes[conductor[above[bound]]] < sizes[conductor[line[bound]]]
        if not thin.any():
            break
        for feeder, span in zip(above[thin], line[thin], strict=True):
            conductor[feeder] = choose(feeder, sizes[conductor[[feeder, span]]].max())
    for span in sized.tolist():
        yield say.LINE_SIZED(name=names[conductor[span]]).at(
            "lv_lines", spans["line_id"].iat[span], place_of(spans.geometry.iat[span])
        )


def _size_units(
    outcome: Outcome, design: Design, flow: Evaluation, blank: Mapping[int, Ints]
) -> Iterator[Finding]:
    """Each was measured as the largest of its options, and gets the smallest that carries that load."""
    for node, options in blank.items():
        sizes_kva, limits = outcome.problem.transformers.kva[options], outcome.problem.electrical
        shares = (
            flow.unit_load_pct[node] / limits.max_loading,
            flow.risk_winding_pct[node] / limits.max_winding,
        )
        use = np.nan_to_num(shares).max() / 100
        place = min(int(np.searchsorted(sizes_kva, use * sizes_kva[-1])), len(options) - 1)
        design.transformer[node] = options[place]
        yield say.UNIT_SIZED(kva=sizes_kva[place]).at(
            "nodes", outcome.node_ids[node], outcome.node_points[node]
        )
