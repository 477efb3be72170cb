"""What spurs and single-phase units save, and whether OpenDSS agrees with plans that have them."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import pseeds_gis
from benchmarks.cases import CASES, DATA, print_table
from testbed.referee.opendss import differences

_CASES = ("Township", "Duitama neighbourhood", "Butiama")
#: A preset and its changes. The first is what the savings are measured against.
_VARIANTS = {
    "`overhead-400`, three-phase only": (
        "overhead-400",
        {"network.systems": ["3ph"], "network.spurs": False},
    ),
    "With spurs": ("overhead-400", {"network.systems": ["3ph"]}),
    "With spurs and single-phase units": ("overhead-400", {}),
    "`overhead-240`": ("overhead-240", {}),
}
#: Lower it for a quick trial.
_EFFORT = float(os.environ.get("PSEEDS_EFFORT", 1))


def _widening(plan: pseeds_gis.Plan) -> float:
    """What the plan's own lines would cost more with three phases throughout. No search is involved."""
    cables = pd.DataFrame(plan.summary["catalogue"]["conductors"]).set_index("name")
    extra_m = cables.groupby("r_ohm_km")["cost_m"].transform("max") - cables["cost_m"]
    lines, primary = plan.lv_lines, plan.mv_lines[plan.mv_lines["action"] == "new"]
    shares = np.array(plan.summary["settings"]["costs"]["primary_shares"])[primary["phases"].map(len) - 1]
    laterals = (primary["cost"] * (1 / shares - 1)).sum()
    return (lines["conductor"].map(extra_m) * lines["wire_m"]).sum() + laterals


def _rows(scratch: Path) -> Iterator[list[object]]:
    for case in _CASES:
        (file, kva), totals = CASES[case], []
        for variant, (preset, changes) in _VARIANTS.items():
            settings = {"demand.kva": kva, "search.effort": _EFFORT, **changes}
            plan = pseeds_gis.plan(DATA / file, preset=preset, settings=settings)
            totals.append(plan.summary["cost"]["total"])
            units, lines, served = plan.transformers, plan.lv_lines, plan.summary["customers"]
            widest = lines["trafo_id"].map(units.set_index("trafo_id")["phases"].str.len())
            spur_m = lines["length_m"][lines["phases"].str.len() < widest].sum()
            yield [
                f"{case}: {variant}",
                f"{totals[-1] / 1e3:.1f}",
                f"{1 - totals[-1] / totals[0]:.1%}" if preset == "overhead-400" and len(totals) > 1 else "",
                f"{(units['system'] != '3ph').sum()} of {len(units)}",
                f"{spur_m / lines['length_m'].sum():.0%}",
                f"{_widening(plan) / 1e3:.1f}" if preset == "overhead-400" else "",
                "yes" if plan.summary["feasible"] and served["served"] == served["total"] else "no",
                f"{differences(plan.write(scratch / f'{case} {len(totals)}'))[0]:.0e}",
            ]


def run() -> None:
    head = ["Plan", "Total, US$ thousand", "Saving", "Single- or split-phase units", "Spurs, of LV length"]
    with tempfile.TemporaryDirectory() as scratch:
        print_table(
            [*head, "Wire saved, US$ thousand", "Feasible, all served", "OpenDSS, pu"], _rows(Path(scratch))
        )
