"""Butiama at ten budgets: against the last release, and against dropping the dearest branches one by one."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

import pseeds_gis
from benchmarks.cases import CASES, DATA, ROOT, print_table
from benchmarks.commands import plan_command
from benchmarks.release import unpack_release

_OPTIONS = ("--kva", "0.5", "--set", "search.effort=0.1", "--set", "economics.customers_may_wait=true")
#: Of six customers that are drawn from the whole village.
_PRIORITIES = (2, 2, 1, 1, 1, 1)


def _layer(folder: Path, name: str) -> gpd.GeoDataFrame:
    return pseeds_gis.load(folder).layers[name]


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


def _by_dropping(folder: Path, budget: float) -> int:
    """The customers that are left when the branch that costs most for each has gone, again and again.

    The prices are those of the plan's layers, so a new dead end costs nothing and no limit is checked.
    """
    keys = {"nodes": "node_id", "lv_lines": "line_id", "mv_lines": "line_id", "transformers": "trafo_id"}
    layers = {name: _layer(folder, name) for name in (*keys, "service_drops")}
    for name, table in layers.items():
        table["item"] = f"{name.removesuffix('s')} " + table[keys.get(name, "cust_id")]
    price = pd.concat([table.set_index("item")["cost"] for table in layers.values()])
    fuses = _layer(folder, "fuses")
    price["lv_line " + fuses["line_id"]] += fuses["cost"].to_numpy()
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
    while (excess := price[needs.any(axis=0)].sum() - budget) > 0:
        users = needs.sum(axis=0)
        saving = ((needs.T @ needs == users) & (users > 0)) @ price.to_numpy()
        # No branch goes that saves more than is needed, until every branch would.
        fitting = (users > 0) & (saving <= excess)
        merit = (
            np.where(fitting, saving / users.clip(1), 0) if fitting.any() else -np.where(users, users, np.inf)
        )
        needs = needs[needs[:, merit.argmax()] == 0]
    return len(needs)


def _planned(source: Path, preset: str, budget: float | None, out: Path, checkout: Path = ROOT) -> dict:
    limit = ("--set", f"economics.budget={budget}") if budget else ()
    return plan_command(out, str(source), "--preset", preset, *_OPTIONS, *limit, checkout=checkout).summary


def _cells(summary: dict, budget: float) -> list[str]:
    mark = "" if summary["feasible"] else " (breaks a limit)"
    return [f"{summary['customers']['served']}{mark}", f"{summary['cost']['investment'] / budget:.1%}"]


def _by_priority(preset: str, budgets: dict[int, float], work: Path) -> Iterator[list[object]]:
    village, source = gpd.read_file(DATA / CASES["Butiama"][0]), work / "ranked.gpkg"
    priority = np.zeros(len(village))
    priority[np.random.default_rng(0).choice(len(village), len(_PRIORITIES), replace=False)] = _PRIORITIES
    village.assign(priority=priority).to_file(source, FID="row")
    for pct, budget in budgets.items():
        cells = _cells(_planned(source, preset, budget, work / "out"), budget)
        served = _layer(work / "out", "customers").query("served")["priority"]
        yield [f"{pct}%: {budget:,.0f}", *cells, (served == 2).sum(), (served == 1).sum()]


def _compared(preset: str, budgets: dict[int, float], free: dict, work: Path) -> Iterator[list[object]]:
    """The release has fewer rules to pay for, so its budgets are shares of its own plan for everyone."""
    source, old = DATA / CASES["Butiama"][0], (work / "old_out", work / "old")
    old_investment = _planned(source, preset, None, *old)["cost"]["investment"]
    for pct, budget in list(budgets.items())[::2]:
        old_budget = math.ceil(old_investment * pct / 100)
        yield [
            f"{pct}%",
            *_cells(_planned(source, preset, budget, work / "out"), budget),
            *_cells(_planned(source, preset, old_budget, *old), old_budget),
            _by_dropping(work / "free", budget),
            max(point["customers"] for point in free["budget_curve"] if point["investment"] <= budget),
        ]


def run(presets: tuple[str, ...] = ("iec-400", "overhead-400")) -> None:
    with tempfile.TemporaryDirectory() as name:
        unpack_release((work := Path(name)) / "old")
        for preset in presets:
            free = _planned(DATA / CASES["Butiama"][0], preset, None, work / "free")
            budgets = {pct: math.ceil(free["cost"]["investment"] * pct / 100) for pct in range(10, 101, 10)}
            head = [f"Budget, `{preset}`", "Served", "Used"]
            print_table(
                [*head, "Of 2 with priority 2", "Of 4 with priority 1"], _by_priority(preset, budgets, work)
            )
            others = ["Release: served", "Used", "Dropping branches", "The curve"]
            print_table([*head, *others], _compared(preset, budgets, free, work))
