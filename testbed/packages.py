"""Checks of `--mend` that use only its layers: jobs undone by edits, and a knapsack by enumeration."""

import shutil
from itertools import combinations
from pathlib import Path

import geopandas as gpd
import pandas as pd

import pseeds_gis
from pseeds_gis.schema.plan_layers import LAYERS

_KEYS = {
    "nodes": "node_id",
    "lv_lines": "line_id",
    "mv_lines": "line_id",
    "transformers": "trafo_id",
    "fuses": "line_id",
    "customers": "cust_id",
}


def with_jobs(today: pseeds_gis.Plan, mended: Path, jobs: pd.DataFrame, folder: Path) -> pseeds_gis.Plan:
    """`evaluate` of a mended plan with only these of its works: a planner has edited the others back."""
    shutil.copytree(mended, folder, dirs_exist_ok=True)
    plan = pseeds_gis.load(mended)
    for layer, features in plan.works.drop(index=jobs.index).groupby("layer")["feature"]:
        if layer != "fuses":
            _undo(today, plan, layer, plan.layers[layer][_KEYS[layer]].isin(features), folder)
    found = pseeds_gis.evaluate(folder)
    # An edit has the fuses of its circuit chosen again, so they are undone last.
    wanted = plan.fuses["line_id"][plan.fuses["fuse_id"].isin(jobs["feature"][jobs["layer"] == "fuses"])]
    unwanted = (found.fuses["action"] != "keep") & ~found.fuses["line_id"].isin(wanted)
    if not unwanted.any():
        return found
    _undo(today, found, "fuses", unwanted, found.write(folder, overwrite=True))
    return pseeds_gis.evaluate(folder)


def _undo(today: pseeds_gis.Plan, plan: pseeds_gis.Plan, layer: str, rows: pd.Series, folder: Path) -> None:
    key, table, before = _KEYS[layer], plan.layers[layer], today.layers[layer]
    back = before[before[key].isin(table[key][rows])]
    if layer == "transformers":  # one that was moved takes its row back with it
        moved = table[rows & (table["action"] == "relocate")]
        places = before.set_index("node_id").loc[moved["moved_from"], ["geometry", "tap_pu"]].reset_index()
        moved = moved.assign(**{name: places[name].to_numpy() for name in places})
        back = pd.concat([back[~back["node_id"].isin(moved["node_id"])], moved])
    edited = gpd.GeoDataFrame(pd.concat([table[~rows], back], ignore_index=True), crs=table.crs)
    edited.to_file(folder / "plan.gpkg", layer=layer, geometry_type=LAYERS[layer].geometry)


def is_needed(today: pseeds_gis.Plan, mended: Path, job: int, folder: Path) -> bool:
    """Whether, without that row of its works, a plan breaks a limit, cuts someone off or is not radial."""
    return bool(breaches(with_jobs(today, mended, pseeds_gis.load(mended).works.drop(index=job), folder)))


def breaches(plan: pseeds_gis.Plan) -> set[tuple[str, str]]:
    """Each error's code, with its feature. A transformer goes by its node, since it may be moved."""
    errors, units = plan.findings[plan.findings["severity"] == "error"], plan.transformers
    at = errors["feature"].map(dict(zip(units["trafo_id"], units["node_id"], strict=True)))
    return set(
        zip(errors["code"], at.where(errors["layer"] == "transformers", errors["feature"]), strict=True)
    )


def breaches_of(today: pseeds_gis.Plan, circuits: list[str]) -> set[tuple[str, str]]:
    layers = {name: today.layers[name] for name in ("nodes", "lv_lines", "customers")}
    own = {name for layer, t in layers.items() for name in t[_KEYS[layer]][t["trafo_id"].isin(circuits)]}
    return {breach for breach in breaches(today) if breach[1] in own}


def most_relieved(packages: pd.DataFrame, budget: float) -> int:
    """By trying every set."""
    rows = list(zip(packages["cost"], packages["relieved"], strict=True))
    sets = (chosen for size in range(len(rows) + 1) for chosen in combinations(rows, size))
    return max(sum(n for _, n in chosen) for chosen in sets if sum(cost for cost, _ in chosen) <= budget)
