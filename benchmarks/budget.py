"""Butiama at ten budgets: against the last release, and against dropping the dearest branches one by one."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from benchmarks.cases import CASES, DATA, ROOT, print_table
from benchmarks.commands import plan_command
from benchmarks.release import unpack_release

_OPTIONS = ("--kva", "0.5", "--set", "search.effort=0.3", "--set", "economics.customers_may_wait=true")
#: Of six customers that are drawn from the whole village.
_PRIORITIES = (2, 2, 1, 1, 1, 1)


def _layer(folder: Path, name: str) -> gpd.GeoDataFrame:
    return gpd.read_file(folder / "plan.gpkg", layer=name)


def _ways(lines: pd.DataFrame, nodes: pd.Index, root: str) -> dict[str, list[str]]:
    """By node, the nodes and the lines on the way to it from the root."""
    ends = [nodes.get_indexer(lines[name]) for name in ("from_node", "to_node")]
    tree = coo_array((np.ones(len(lines)), ends), (len(nodes), len(nodes))).tocsr()
    order, before = breadth_first_order(tree, nodes.get_loc(root), directed=False)
    names = {frozenset(pair): item for *pair, item in zip(*ends, lines["item"], strict=True)}
    ways = {root: [f"node {root}"]}
    for node in order[1:]:
        step = [f"node {nodes[node]}", names[frozenset((node, before[node]))]]
        ways[nodes[node]] = ways[nodes[before[node]]] + step
    return ways


def _by_dropping(folder: Path) -> list[tuple[float, int]]:
    """Investment and customers, as the branch that costs most for each customer goes, again and again.

    The prices are those of the plan's layers, so a new dead end costs nothing and no limit is checked.
    """
    keys = {"nodes": "node_id", "lv_lines": "line_id", "mv_lines": "line_id", "transformers": "trafo_id"}
    layers = {name: _layer(folder, name) for name in (*keys, "service_drops")}
    for name, table in layers.items():
        table["item"] = f"{name.removesuffix('s')} " + table[keys.get(name, "cust_id")]
    price = pd.concat([table.set_index("item")["cost"] for table in layers.values()])
    nodes, units = pd.Index(layers["nodes"]["node_id"]), layers["transformers"].set_index("trafo_id")
    primary = _ways(layers["mv_lines"], nodes, units["node_id"][units["customers"].idxmax()])
    lines = {name: _ways(layers["lv_lines"], nodes, node) for name, node in units["node_id"].items()}
    needs = np.array(
        [
            price.index.isin(
                [
                    d.item,
                    units["item"][d.trafo_id],
                    *lines[d.trafo_id][d.node_id],
                    *primary[units["node_id"][d.trafo_id]],
                ]
            )
            for d in layers["service_drops"].itertuples()
        ],
        dtype=float,
    )
    steps = []
    while len(needs):
        users = needs.sum(axis=0)
        steps.append((float(price[users > 0].sum()), len(needs)))
        saving = ((needs.T @ needs == users) & (users > 0)) @ price.to_numpy()
        needs = needs[needs[:, np.argmax(saving / users.clip(1))] == 0]
    return [*steps, (0.0, 0)]


def _rows(preset: str, work: Path) -> Iterator[list[object]]:
    plain, ranked, out = DATA / CASES["Butiama"][0], work / "ranked.gpkg", work / "out"

    def planned(source: Path, budget: float | None, checkout: Path = ROOT) -> dict:
        limit = ("--set", f"economics.budget={budget}") if budget else ()
        return plan_command(
            out, str(source), "--preset", preset, *_OPTIONS, *limit, checkout=checkout
        ).summary

    def outcome(summary: dict, budget: float) -> list[str]:
        mark = "" if summary["feasible"] else " (breaks a limit)"
        return [f"{summary['customers']['served']}{mark}", f"{summary['cost']['investment'] / budget:.1%}"]

    free = planned(plain, None)
    dropping, curve = _by_dropping(out), free["budget_curve"]
    for tenths in range(1, 11):
        budget = round(free["cost"]["investment"] * tenths / 10 + 0.005, 2)
        row = [f"{10 * tenths}%: {budget:,.0f}", *outcome(planned(plain, budget), budget)]
        row += outcome(planned(plain, budget, work / "old"), budget)
        row.append(next(count for investment, count in dropping if investment <= budget))
        row.append(max(point["customers"] for point in curve if point["investment"] <= budget))
        row += outcome(planned(ranked, budget), budget)
        served = _layer(out, "customers").query("served")["priority"]
        yield [*row, f"{(served == 2).sum()} + {(served == 1).sum()}"]


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        work, village = Path(name), gpd.read_file(DATA / CASES["Butiama"][0])
        unpack_release(work / "old")
        priority = np.zeros(len(village))
        priority[np.random.default_rng(0).choice(len(village), len(_PRIORITIES), replace=False)] = _PRIORITIES
        village.assign(priority=priority).to_file(work / "ranked.gpkg", FID="row")
        head = ["Served", "Used", "Release: served", "Used", "Dropping branches", "Curve"]
        for preset in ("iec-400", "overhead-400"):
            print_table(
                [f"Budget, `{preset}`", *head, "With priorities: served", "Used", "Of 2 + 4"],
                _rows(preset, work),
            )
