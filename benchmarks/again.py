"""Moving one of the township's transformers and searching again, against planning it from its layers."""

import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

import geopandas as gpd

import pseeds_gis
from benchmarks.cases import CASES, DATA, arguments, print_table
from benchmarks.commands import plan_command

_MOVE_M = 80
_DECISIONS = {
    "transformers": ["node_id", "kva"],
    "lv_lines": ["line_id", "conductor"],
    "customers": ["cust_id", "node_id", "phases"],
}


def _circuits(folder: Path) -> dict[str, set[tuple]]:
    found: dict[str, set[tuple]] = {}
    for layer, fields in _DECISIONS.items():
        for name, *row in gpd.read_file(folder / "plan.gpkg", layer=layer)[["trafo_id", *fields]].to_numpy():
            found.setdefault(name, set()).add(tuple(row))
    return found


def _move(folder: Path, name: str) -> None:
    file = folder / "plan.gpkg"
    units, nodes = (gpd.read_file(file, layer=layer) for layer in ("transformers", "nodes"))
    nodes = nodes[nodes["trafo_id"] == name]
    units.loc[units["trafo_id"] == name, "geometry"] = nodes.geometry[
        (nodes["dist_m"] - _MOVE_M).abs().idxmin()
    ]
    units.to_file(file, layer="transformers")


def _seconds(source: Path, **options: object) -> float:
    began = time.perf_counter()
    pseeds_gis.plan(source, **options)
    return time.perf_counter() - began


def run() -> None:
    """Each of three transformers in turn. `Python` leaves out starting up and writing."""
    file, kva = CASES["Township"]
    with tempfile.TemporaryDirectory() as scratch:
        first, edited, again = (Path(scratch) / name for name in ("first", "edited", "again"))
        plan_command(first, *arguments("Township"))  # so that the solver is compiled
        full = plan_command(first, *arguments("Township"))
        full_s = min(_seconds(DATA / file, kva=kva) for _ in range(2))
        before = _circuits(first)
        rows = [["Full plan", f"{full.seconds:.1f}", f"{full_s:.1f}", len(before), "", ""]]
        for label in ("--circuit", "--near-edits"):
            figures = []
            for name in list(before)[:3]:
                shutil.copytree(first, edited, dirs_exist_ok=True)
                _move(edited, name)
                options = [label, name] if label == "--circuit" else [label]
                setting = {"search.circuits": [name]} if label == "--circuit" else {"search.near_edits": True}
                done = plan_command(again, str(edited), *options)
                after = _circuits(again)
                changed = sum(after.get(circuit) != rows_of for circuit, rows_of in before.items())
                dearer = done.summary["cost"]["total"] / full.summary["cost"]["total"] - 1
                figures.append(
                    (
                        done.seconds,
                        _seconds(edited, settings=setting),
                        changed,
                        dearer,
                        done.summary["feasible"],
                    )
                )
            command_s, python_s, changed, dearer, feasible = zip(*figures, strict=True)
            rows.append([
                f"`{label}`",
                f"{median(command_s):.1f} ({median(command_s) / full.seconds:.0%})",
                f"{median(python_s):.1f} ({median(python_s) / full_s:.0%})",
                ", ".join(map(str, changed)),
                ", ".join(f"{share:+.1%}" for share in dearer),
                "yes" if all(feasible) else "no",
            ])  # fmt: skip
        print_table(["", "Command, s", "Python, s", "Circuits changed", "Cost", "Feasible"], rows)
