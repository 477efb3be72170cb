"""Risk and fuses on real places: whether plans hold them, and what they and a repair cost."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import pseeds_gis
import solver
from benchmarks.cases import CASES, DATA, arguments, print_table
from benchmarks.commands import plan_command
from pseeds_gis.job import prepare
from pseeds_gis.planning.problem.build import build_problem
from solver.arrays import rows_in
from testbed.candidates import build_graph
from testbed.referee.faults import against_pandapower, protection_faults
from testbed.referee.monte_carlo import draw_demand
from testbed.referee.network import read_folder
from testbed.spare import try_spare

EFFORT = 0.2
PLANS = [
    (case, preset)
    for case in ("Township", "Duitama neighbourhood", "Butiama")
    for preset in ("overhead-400", "overhead-240")
]
_OFF = {"network.risk_pct": "off", "network.fault_rule": "off"}
_VARIANTS = {
    "Risk": {"network.fault_rule": "off"},
    "Fuses": {"network.risk_pct": "off"},
    "Both": {},
    "Both, PV on 30%": {"generation.share_pct": 30},
    "Both, chargers on 30%": {"chargers.share_pct": 30},
}
_SPARE_NODES = 20


def _settings(case, preset):
    return {"preset": preset, "demand.kva": CASES[case][1], "search.effort": EFFORT}


def referee() -> None:
    head = [
        "Plan", "Feasible", "Worst drop drawn, %", "Mean error of `risk_drop`", "Worst winding drawn, %",
        "Faults of protection", "Against pandapower", "Spare holds / 10% more breaks",
    ]  # fmt: skip
    print_table(head, (_refereed(case, preset) for case, preset in PLANS))


def _refereed(case, preset):
    with TemporaryDirectory() as name:
        pseeds_gis.plan(DATA / CASES[case][0], settings=_settings(case, preset)).write(name)
        folder, spare = read_folder(name), np.array(list(try_spare(Path(name), _SPARE_NODES)))
    drawn, errors = draw_demand(folder), np.concatenate(list(against_pandapower(folder).values()))
    return [
        f"{case}, `{preset}`",
        "yes" if folder.summary["feasible"] else "no",
        f"{drawn.drop_pct.max():.2f}",
        f"{drawn.mean_error:.2f}",
        f"{drawn.winding_pct.max():.1f}",
        len(protection_faults(folder)),
        f"{np.abs(errors).max():.3%}" if len(errors) else "No three-phase unit",
        f"{spare[:, 0].sum()} / {spare[:, 1].sum()} of {len(spare)}",
    ]


def pace() -> None:
    """Whole commands at the default effort, in turn. A first, short run compiles the solver."""
    presets, seconds = ("iec-400", "overhead-400", "overhead-240"), []
    with TemporaryDirectory() as name:
        plan_command(Path(name), *arguments("Butiama"), "--preset", presets[1], "--set", "search.effort=0.01")
        for seed in ("0", "1"):
            runs = (
                plan_command(Path(name), *arguments("Township"), "--preset", p, "--seed", seed)
                for p in presets
            )
            seconds.append([run.seconds for run in runs])
    means = np.mean(seconds, axis=0)
    rows = ([f"`{p}`", f"{s:.1f}", f"{s / means[0]:.2f}"] for p, s in zip(presets, means, strict=True))
    print_table(["Township", "Command, s", "Over `iec-400`"], rows)


def prices() -> None:
    """Every plan pays for the losses of random demand, so that the differences are those of the rules."""
    head = ["Plan", "Neither, US$", *_VARIANTS, "Repair by sizes", "Repair with more units", "Saved"]
    print_table(head, (_priced(case, preset) for case, preset in PLANS))


@cache
def _graph(case, preset):
    job = prepare("plan", DATA / CASES[case][0], {}, _settings(case, preset))
    layers = job.read()
    return build_graph(layers, job.settings), layers.catalogue


def _problem(case, preset, overrides):
    def build(more):
        settings = prepare("plan", DATA / CASES[case][0], {}, _settings(case, preset) | more).settings
        return build_problem(*_graph(case, preset), settings)

    problem = build(overrides)
    sigma_kva = build(overrides | {"network.risk_pct": 10}).customers.sigma_kva
    return replace(problem, customers=replace(problem.customers, sigma_kva=sigma_kva))


def _solve(problem, start=None):
    return solver.solve(problem, solver.Options(effort=EFFORT, start=start))


def _priced(case, preset):
    plain_problem = _problem(case, preset, _OFF)
    plain = _solve(plain_problem)

    def is_sound(result):
        return result.feasible and result.served.sum() == plain.evaluation.served.sum()

    def extra(result):
        return (
            f"{result.total / plain.evaluation.total - 1:+.1%}{'' if is_sound(result) else ', not feasible'}"
        )

    found = {name: _solve(_problem(case, preset, more)).evaluation for name, more in _VARIANTS.items()}
    repairs = list(
        repaired(_problem(case, preset, {}), plain.design, plain_problem.drops.node[plain.design.drop])
    )
    best = min((result.total for result in repairs if is_sound(result)), default=np.nan)
    return [
        f"{case}, `{preset}`",
        f"{plain.evaluation.total:,.0f}",
        *map(extra, (*found.values(), *repairs)),
        f"{1 - found['Both'].total / best:.1%}" if np.isfinite(best) else "No repair holds",
    ]


def repaired(problem, design, poles):
    """Two ways to make a drawing hold, with its routes, its sites and its customers' `poles` kept.

    The first chooses conductors, phases, service cables, fuses and the transformers' sizes again. The second
    may also add transformers, with the primary that they need.
    """
    drops, has_unit = problem.drops, design.transformer >= 0
    kept = drops.node == poles[drops.customer]
    drops = rows_in(drops, np.flatnonzero(kept))
    sections = replace(problem.sections, secondary=design.conductor >= 0)
    start = replace(design, drop=np.searchsorted(drops.customer, np.arange(len(poles))), fuse=None)
    for site in (has_unit, problem.nodes.site):
        nodes = replace(problem.nodes, site=site, forced=has_unit)
        result = _solve(replace(problem, nodes=nodes, sections=sections, drops=drops), start)
        yield result.evaluation
