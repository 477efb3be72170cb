"""Load curves: Mux against an OpenDSS time series, and what curves add to the time of a plan.

python -m benchmarks.curves [EFFORT]. Times are CPU seconds in this process, on one worker, without writing.
"""

import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np

import pseeds_gis
from benchmarks.cases import CASES, DATA, ROOT, print_table
from testbed.referee.time_series import mux_demand_kw, year_of

_MUX, _MUX_CURVES = (
    ROOT / "benchmarks" / "projects" / f"mux_{name}.toml" for name in ("small_town", "curves")
)
#: The shares in which footprints draw a built-in curve.
_MIX = {"home": 0.8, "shop": 0.15, "school": 0.03, "mill": 0.02}


def agreement() -> None:
    plan = pseeds_gis.evaluate(_MUX_CURVES)
    with tempfile.TemporaryDirectory() as scratch:
        plan.write(Path(scratch) / "out")
        year = year_of(Path(scratch) / "out", mux_demand_kw(DATA / "mux"))
    units = plan.transformers.set_index("trafo_id").query("customers > 0")
    worst = (units["peak_kw"] / year.peak_kw).sub(1).abs().idxmax()
    pairs = {
        f"Peak of {worst}, the furthest off of {len(units)}, kW": (
            units["peak_kw"][worst],
            year.peak_kw[worst],
        ),
        "Loss in lines, kWh a year": (plan.lv_lines["loss_kwh"].sum(), year.line_kwh),
        "Loss in windings, kWh a year": (
            plan.transformers["loss_kwh"].sum() - year.core_kwh,
            year.winding_kwh,
        ),
    }
    rows = [
        [name, f"{ours:,.2f}", f"{theirs:,.2f}", f"{ours / theirs - 1:+.4%}"]
        for name, (ours, theirs) in pairs.items()
    ]
    print_table(["Mux", "pseeds", "OpenDSS", "Difference"], rows)


def _footprints(case: str, preset: str) -> tuple[dict, dict]:
    """The arguments of its plan without curves and with them."""
    file, kva = CASES[case]
    layers = gpd.list_layers(DATA / file)["name"].tolist()
    buildings = gpd.read_file(DATA / file, layer="buildings" if "buildings" in layers else None)[["geometry"]]
    streets = {"streets": gpd.read_file(DATA / file, layer="streets")} if "streets" in layers else {}
    curve = np.random.default_rng(0).choice(list(_MIX), len(buildings), p=list(_MIX.values()))
    plain = {"customers": buildings.assign(kva=kva), "preset": preset, **streets}
    return plain, plain | {"customers": plain["customers"].assign(curve=curve)}


def pace(effort: float = 1.0) -> None:
    def timed(arguments: dict, effort: float) -> tuple[float, dict]:
        began = time.process_time()
        summary = pseeds_gis.plan(
            **arguments, settings={"search.workers": 1, "search.effort": effort}
        ).summary
        return time.process_time() - began, summary

    def row(name: str, plain: dict, curved: dict) -> list[object]:
        (without_s, without), (with_s, found) = timed(plain, effort), timed(curved, effort)
        costs = [
            f"{each['cost']['investment']:,.0f}{'' if each['feasible'] else ', broken'}"
            for each in (without, found)
        ]
        return [name, f"{without_s:.1f}", f"{with_s:.1f}", f"{with_s / without_s:.2f}", *costs]

    cases = {
        "Mux, its own curves, iec-400": ({"source": _MUX}, {"source": _MUX_CURVES}),
        "Butiama, built-in curves, overhead-400": _footprints("Butiama", "overhead-400"),
        "Township, built-in curves, overhead-400": _footprints("Township", "overhead-400"),
    }
    timed(cases["Butiama, built-in curves, overhead-400"][1], 0.01)  # loads the solver
    head = ["Plan", "Without, s", "With curves, s", "Ratio", "Investment without", "With curves"]
    print_table(head, (row(name, *pair) for name, pair in cases.items()))


def run() -> None:
    agreement()
    pace()


if __name__ == "__main__":
    pace(float(sys.argv[1])) if sys.argv[1:] else run()
