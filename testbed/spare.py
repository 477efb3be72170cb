"""Whether the spare capacity that a plan reports is there, tried by adding a customer."""

from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

import pseeds_gis
import solver
from pseeds_gis.job import prepare
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.primary.supply import supplied
from pseeds_gis.study.stored import study_of_plan


def try_spare(folder: Path, count: int) -> Iterator[tuple[bool, bool]]:
    """At a seeded sample of nodes, for load and PV: whether the spare holds, and 10% more breaks."""
    study = study_of_plan(folder, prepare("evaluate", folder, {}, {}).settings)
    outcome = supplied(Outcome(study.network, study.layers.catalogue, study.settings))
    nodes = pseeds_gis.load(folder).nodes.query("trafo_id != ''")
    row_of = {name: row for row, name in enumerate(outcome.node_ids)}
    for node in nodes.sample(min(count, len(nodes)), random_state=0).itertuples():
        for more in (np.array([node.spare_kva, 0]), np.array([0, node.spare_pv])):
            holds, still = (_holds(outcome, row_of[node.node_id], *more * share) for share in (1, 1.1))
            yield holds, not still


def _holds(outcome, node, kva, pv_kw):
    """With one more customer, on every phase at the node and with no service cable."""

    def longer(table, **row):
        given = (field.name for field in fields(table) if getattr(table, field.name) is not None)
        return replace(table, **{k: np.concatenate([getattr(table, k), [row[k]]]) for k in given if k in row})

    problem, live = outcome.problem, np.isfinite(outcome.evaluation.v_pu[node])
    customers = longer(
        problem.customers, kva=live * kva / live.sum(), phases=live @ [1, 2, 4],
        phase_rule=solver.PHASES_FREE, sigma_kva=0.0, pv_kw=pv_kw, fed_by=-1,
        start_kva=0.0, pf=problem.electrical.power_factor, curve=-1, growth=0.0, sigma_growth=0.0,
        flats=False,
    )  # fmt: skip
    drops = longer(
        problem.drops, customer=len(problem.customers.kva), node=node, cost=0.0, r_ohm=0.0, ampacity_a=np.inf
    )
    nodes = replace(problem.nodes, max_drops=problem.nodes.max_drops + 1)
    design = longer(outcome.design, drop=len(problem.drops.node), permutation=0)
    design = replace(design, fuse=outcome.evaluation.fuse)
    return solver.evaluate(replace(problem, customers=customers, drops=drops, nodes=nodes), design).feasible
