"""The list of works: every row of a plan that is a job for a crew."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.network.today import phases_on_record
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.read.content.assemblies import AND
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.costs import CIRCUIT_TERMS, without_charges
from pseeds_gis.schema.tables import make_table, records

Tables = Mapping[str, gpd.GeoDataFrame]
_GROUND_WORK = {
    "pillar": "Set a pillar",
    "joint": "Make a joint",
    "substation": "End the cables at the substation",
}
_STAYS = {1: "a stay", 2: "two stays"}
_MOUNTS = {"two_poles": "a second pole for its transformer", "plinth": "a plinth for its transformer"}
_UNITS = {"3ph": "transformer", "split": "split-phase transformer", "1ph": "single-phase transformer"}
_LINE_WORK = {"new": "install", "replace": "reconductor", "keep": "close", "open": "open", "remove": "remove"}


def works(outcome: Outcome, tables: Tables) -> gpd.GeoDataFrame:
    """Circuit by circuit, in the order of building. Their costs add up to the investment."""
    circuit_of = dict(zip(tables["nodes"]["node_id"], tables["nodes"]["trafo_id"], strict=True))
    jobs = [
        _poles(tables["nodes"]),
        _tee_offs(tables["mv_lines"], circuit_of),
        _assemblies(tables["nodes"]),
        _primary(tables["mv_lines"], circuit_of),
        _units(tables["transformers"]),
        *_charges(tables["transformers"]),
        _lines(outcome, tables["lv_lines"], circuit_of),
        _fuses(tables["fuses"], circuit_of),
        _drops(tables["service_drops"], tables["customers"]),
        _phase_changes(tables["customers"], outcome),
    ]
    table = pd.concat(jobs, ignore_index=True)
    rank = pd.Index(tables["transformers"]["trafo_id"]).get_indexer(table["trafo_id"])
    table = table.iloc[np.argsort(rank, kind="stable")].reset_index(drop=True)
    table["work_id"] = np.arange(1, len(table) + 1)
    return table


def _jobs(
    rows: gpd.GeoDataFrame, layer: str, key: str, detail: Sequence[str], **columns: object
) -> gpd.GeoDataFrame:
    places, usual = shapes_of(rows), {"trafo_id": rows.get("trafo_id"), "quantity": 1.0, "unit": "each"}
    if "length_m" in rows:
        places = shapely.line_interpolate_point(
            places, 1.0 if layer == "service_drops" else 0.5, normalized=True
        )
        usual |= {"quantity": rows["length_m"], "unit": "m"}
    columns = {
        **usual,
        "layer": layer,
        "feature": rows[key],
        "detail": detail,
        "cost": rows["cost"],
        **columns,
    }
    return make_table(plan_layers.WORKS, places, rows.crs, **columns)


def _poles(nodes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    nodes = nodes.assign(cost=(nodes["cost"] - nodes["assy_cost"]).round(9))
    new = nodes[(nodes["action"] != "keep") | (nodes["cost"] != 0)]
    # Of the nodes of one pole, the one that bears its cost.
    rows = new.sort_values("cost", ascending=False, kind="stable").drop_duplicates("pole_id").sort_index()
    detail = [_pole_job(pole) for pole in records(rows)]
    work = rows["action"].where(rows["action"] == "replace", "install")
    return _jobs(rows, "nodes", "node_id", detail, work=work)


def _pole_job(pole: Any) -> str:
    extras = [
        _STAYS.get(pole.stays),
        pole.struts > 0 and "a strut",
        pole.mount_cst > 0 and _MOUNTS[pole.mounting],
    ]
    extra = " and ".join(filter(None, extras))
    if pole.action == "keep" and not pole.buried:  # a joint that stands may become a pillar
        return f"Give the pole {extra}"
    what = ", ".join(filter(None, [pole.kind.replace("_", " "), pole.pole_type]))
    verb = "Set a pole" if pole.action == "new" else "Replace the pole with another"
    return _GROUND_WORK.get(pole.kind, f"{verb} ({what}){extra and f' with {extra}'}")


def _assemblies(nodes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rows = nodes[nodes["assembly"] != ""]
    detail = [f"Fit {row.assembly.replace(AND, ', ')} at {row.pole_no}" for row in records(rows)]
    return _jobs(rows, "nodes", "node_id", detail, work="install", cost=rows["assy_cost"])


def _tee_offs(lines: gpd.GeoDataFrame, circuit_of: Mapping[str, str]) -> gpd.GeoDataFrame:
    rows = lines[lines["tee_cost"] > 0]
    detail = [f"Tee the primary line {name} off the MV that stands" for name in rows["line_id"]]
    job = {"quantity": 1.0, "unit": "each", "cost": rows["tee_cost"], "trafo_id": _circuits(rows, circuit_of)}
    return _jobs(rows, "mv_lines", "line_id", detail, work="connect", **job)


def _primary(lines: gpd.GeoDataFrame, circuit_of: Mapping[str, str]) -> gpd.GeoDataFrame:
    rows = lines[lines["action"] == "new"]
    detail = [
        f"{'Lay primary cable' if row.buried else 'String primary line'} "
        f"from {row.from_node} to {row.to_node}{_on(row.phases)}"
        + (row.conductor and f", with {f'{row.parallel:g} circuits of ' * (row.parallel > 1)}{row.conductor}")
        for row in records(rows)
    ]
    rows = rows.assign(cost=rows["cost"] - rows["tee_cost"])
    return _jobs(rows, "mv_lines", "line_id", detail, work="install", trafo_id=_circuits(rows, circuit_of))


def _on(phases: str) -> str:
    """Nothing needs saying of all three."""
    return "" if phases == "ABC" else f", on {phases}"


def _circuits(lines: gpd.GeoDataFrame, circuit_of: Mapping[str, str]) -> list[str]:
    return [circuit_of[a] or circuit_of[b] for a, b in zip(lines["from_node"], lines["to_node"], strict=True)]


def _units(units: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rows = units[units["action"] != "keep"]
    goes_to = dict(zip(units["moved_from"], units["node_id"], strict=True))
    work, detail = [], []
    for unit in records(rows):
        fate = f"goes to {goes_to[unit.node_id]}" if unit.node_id in goes_to else "goes to stock"
        replaces = not np.isnan(unit.old_kva)
        instead = f", in place of the {unit.old_kva:g} kVA unit, which {fate}" if replaces else ""
        size, at = f"{unit.bank_kva or f'{unit.kva:g}'} kVA {_UNITS[unit.system]}", unit.node_id
        if unit.action != "remove" and unit.mv_phases not in ("", "ABC"):
            at += f", on MV phase {unit.mv_phases}"
        if unit.action == "remove":
            work.append("remove")
            detail.append(f"Take down the {size} at {at}, which {fate}")
        elif unit.action == "relocate":
            work.append("move")
            detail.append(f"Move the {size} from {unit.moved_from} to {at}{instead}")
        else:
            work.append("replace" if replaces else "install")
            what = f"{size} from stock" if unit.action == "from_stock" else f"new {size}"
            detail.append(f"Install a {what} at {at}{instead}")
    return _jobs(rows, "transformers", "trafo_id", detail, work=work, cost=without_charges(rows))


def _charges(units: gpd.GeoDataFrame) -> Iterator[gpd.GeoDataFrame]:
    """A circuit may be charged although its transformer is kept."""
    for term in CIRCUIT_TERMS:
        rows = units[units[term.field] != 0]
        yield _jobs(rows, "transformers", "trafo_id", term.label, work="install", cost=rows[term.field])


def _lines(outcome: Outcome, lines: gpd.GeoDataFrame, circuit_of: Mapping[str, str]) -> gpd.GeoDataFrame:
    spans = outcome.network.spans[outcome.network.lv_spans]
    unchanged = lines["action"] == np.where(spans["live"], "keep", "open")
    rows, jumper = lines[~unchanged], (spans["kind"] == "jumper").to_numpy()[~unchanged]
    texts = {
        "new": "String {new} from {a} to {b}{on}",
        "buried": "Dig a trench and lay {new} from {a} to {b}{on}",
        "replace": "Replace {old} with {new} from {a} to {b}{on}",
        "keep": "Bring the existing {old} from {a} to {b} into service",
        "open": "Open the {old} from {a} to {b}, and leave it up",
        "remove": "Take down the {old} from {a} to {b}",
    }
    rows = rows.assign(job=rows["action"].mask(rows["buried"], "buried"))
    columns = (rows[name] for name in ("job", "conductor", "old_cond", "from_node", "to_node", "phases"))
    detail = [
        ("Join {a} to {b} with a jumper" if joins else texts[action]).format(
            new=new, old=old, a=a, b=b, on=_on(phases)
        )
        for joins, action, new, old, a, b, phases in zip(jumper, *columns, strict=True)
    ]
    once = jumper | rows["action"].isin(["keep", "open"])
    return _jobs(
        rows, "lv_lines", "line_id", detail,
        work=np.where(jumper, "close", rows["action"].map(_LINE_WORK)),
        trafo_id=_circuits(rows, circuit_of),
        quantity=np.where(once, 1.0, rows["wire_m"]),
        unit=np.where(once, "each", "m").astype(object),
    )  # fmt: skip


def _fuses(fuses: gpd.GeoDataFrame, circuit_of: Mapping[str, str]) -> gpd.GeoDataFrame:
    rows = fuses[fuses["action"] != "keep"]
    texts = {
        "new": "Fit {rating_a:g} A fuses in {line_id} at {node_id}",
        "replace": "Replace the {old_a:g} A fuses of {line_id} at {node_id} with {rating_a:g} A",
        "remove": "Take the {old_a:g} A fuses out of {line_id} at {node_id}",
    }
    detail = [texts[fuse.action].format(**fuse._asdict()) for fuse in records(rows)]
    circuits = [circuit_of[node] for node in rows["node_id"]]
    return _jobs(
        rows, "fuses", "fuse_id", detail, work=rows["action"].replace("new", "install"), trafo_id=circuits
    )


def _drops(drops: gpd.GeoDataFrame, customers: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rows = drops[drops["action"] != "keep"]
    phases = customers.set_index("cust_id")["phases"].reindex(rows["cust_id"])
    detail = [
        f"{'Connect' if action == 'new' else 'Reconnect'} {who} to {node} on {on}"
        + (cable and f", with {cable}")
        for action, who, node, on, cable in zip(
            rows["action"], rows["cust_id"], rows["node_id"], phases, rows["cable"], strict=True
        )
    ]
    return _jobs(rows, "service_drops", "drop_id", detail, work="connect")


def _phase_changes(customers: gpd.GeoDataFrame, outcome: Outcome) -> gpd.GeoDataFrame:
    # A three-phase customer keeps its letters when its loads change places.
    shifted = (outcome.evaluation.kva != outcome.problem.customers.kva).any(axis=1)
    shifted &= phases_on_record(outcome.network)
    changed = (customers["old_phases"] != "") & (shifted | (customers["phases"] != customers["old_phases"]))
    rows = customers[changed | (customers["cost"] > 0)]
    detail = [
        f"Move {row.cust_id} from {row.old_phases} to {row.phases}"
        if row.old_phases != row.phases
        else f"Swap the phases of {row.cust_id}, for "
        f"{row.kva_a:.2f}, {row.kva_b:.2f} and {row.kva_c:.2f} kVA on A, B and C"
        for row in records(rows)
    ]
    return _jobs(rows, "customers", "cust_id", detail, work="rephase")
