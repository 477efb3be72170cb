"""The list of works: every row of a plan that is a job for a crew."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.network.service_cables import cable_in_words
from pseeds_gis.network.today import phases_on_record
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.read.content.assemblies import AND
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.costs import CIRCUIT_TERMS, without_charges
from pseeds_gis.schema.tables import make_table, records
from pseeds_gis.schema.wording import Phrase, Template, each, joined, numbers

Tables = Mapping[str, gpd.GeoDataFrame]
_GROUND_WORK = {
    "pillar": Phrase("Set a pillar"),
    "joint": Phrase("Make a joint"),
    "substation": Phrase("End the cables at the substation"),
}
_STAYS = {1: Phrase("a stay"), 2: Phrase("two stays")}
_MOUNTS = {
    "two_poles": Phrase("a second pole for its transformer"),
    "plinth": Phrase("a plinth for its transformer"),
}
_UNITS = {
    "3ph": Template("{kva} kVA transformer"),
    "split": Template("{kva} kVA split-phase transformer"),
    "1ph": Template("{kva} kVA single-phase transformer"),
}
_DUTIES = {
    "tangent": Phrase("tangent"),
    "angle": Phrase("angle"),
    "dead_end": Phrase("dead end"),
    "junction": Phrase("junction"),
}
_BOUGHT = Template("Install a new {unit} at {at}{instead}")
_FROM_STOCK = Template("Install a {unit} from stock at {at}{instead}")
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
        _taps(tables["transformers"], outcome),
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
        _STAYS.get(pole.stays, ""),
        Phrase("a strut") if pole.struts > 0 else "",
        _MOUNTS[pole.mounting] if pole.mount_cst > 0 else "",
    ]
    extra = each(extras)
    if pole.action == "keep" and not pole.buried:  # a joint that stands may become a pillar
        return Phrase("Give the pole {extra}", extra=extra)
    if pole.kind in _GROUND_WORK:
        return _GROUND_WORK[pole.kind]
    what = joined([_DUTIES.get(pole.kind, pole.kind.replace("_", " ")), pole.pole_type])
    extra = extra and Phrase(" with {extra}", extra=extra)
    if pole.action == "new":
        return Phrase("Set a pole ({what}){extra}", what=what, extra=extra)
    return Phrase("Replace the pole with another ({what}){extra}", what=what, extra=extra)


def _assemblies(nodes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rows = nodes[nodes["assembly"] != ""]
    detail = [
        Phrase("Fit {codes} at {pole}", codes=row.assembly.replace(AND, ", "), pole=row.pole_no)
        for row in records(rows)
    ]
    return _jobs(rows, "nodes", "node_id", detail, work="install", cost=rows["assy_cost"])


def _tee_offs(lines: gpd.GeoDataFrame, circuit_of: Mapping[str, str]) -> gpd.GeoDataFrame:
    rows = lines[lines["tee_cost"] > 0]
    detail = [
        Phrase("Tee the primary line {name} off the MV that stands", name=name) for name in rows["line_id"]
    ]
    job = {"quantity": 1.0, "unit": "each", "cost": rows["tee_cost"], "trafo_id": _circuits(rows, circuit_of)}
    return _jobs(rows, "mv_lines", "line_id", detail, work="connect", **job)


def _primary(lines: gpd.GeoDataFrame, circuit_of: Mapping[str, str]) -> gpd.GeoDataFrame:
    rows = lines[lines["action"] == "new"]
    detail = [_primary_job(row) for row in records(rows)]
    rows = rows.assign(cost=rows["cost"] - rows["tee_cost"])
    return _jobs(rows, "mv_lines", "line_id", detail, work="install", trafo_id=_circuits(rows, circuit_of))


def _primary_job(line: Any) -> str:
    cable = line.conductor
    if cable and line.parallel > 1:
        cable = Phrase("{circuits:g} circuits of {cable}", circuits=line.parallel, cable=cable)
    values = {"a": line.from_node, "b": line.to_node, "on": _on(line.phases), "cable": _with(cable)}
    if line.buried:
        return Phrase("Lay primary cable from {a} to {b}{on}{cable}", **values)
    return Phrase("String primary line from {a} to {b}{on}{cable}", **values)


def _with(cable: str) -> str:
    return cable and Phrase(", with {cable}", cable=cable_in_words(cable))


def _on(phases: str) -> str:
    """Nothing needs saying of all three."""
    return "" if phases == "ABC" else Phrase(", on {phases}", phases=phases)


def _circuits(lines: gpd.GeoDataFrame, circuit_of: Mapping[str, str]) -> list[str]:
    return [circuit_of[a] or circuit_of[b] for a, b in zip(lines["from_node"], lines["to_node"], strict=True)]


def _units(units: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rows = units[units["action"] != "keep"]
    goes_to = dict(zip(units["moved_from"], units["node_id"], strict=True))
    work, detail = [], []
    for unit in records(rows):
        fate = (
            Phrase("goes to {node}", node=goes_to[unit.node_id])
            if unit.node_id in goes_to
            else Phrase("goes to stock")
        )
        replaces = not np.isnan(unit.old_kva)
        instead = (
            Phrase(", in place of the {kva:g} kVA unit, which {fate}", kva=unit.old_kva, fate=fate)
            if replaces
            else ""
        )
        size, at = _UNITS[unit.system].format(kva=unit.bank_kva or numbers([unit.kva])), unit.node_id
        if unit.action != "remove" and unit.mv_phases not in ("", "ABC"):
            at = Phrase("{node}, on MV phase {phases}", node=at, phases=unit.mv_phases)
        if unit.action == "remove":
            work.append("remove")
            detail.append(Phrase("Take down the {unit} at {at}, which {fate}", unit=size, at=at, fate=fate))
        elif unit.action == "relocate":
            work.append("move")
            detail.append(
                Phrase(
                    "Move the {unit} from {start} to {at}{instead}",
                    unit=size,
                    start=unit.moved_from,
                    at=at,
                    instead=instead,
                )
            )
        else:
            work.append("replace" if replaces else "install")
            job = _FROM_STOCK if unit.action == "from_stock" else _BOUGHT
            detail.append(job.format(unit=size, at=at, instead=instead))
    return _jobs(rows, "transformers", "trafo_id", detail, work=work, cost=without_charges(rows))


def _taps(units: gpd.GeoDataFrame, outcome: Outcome) -> gpd.GeoDataFrame:
    """Of those that stay, and of those that a package puts up on a tap of its choice."""
    is_set = outcome.node_ids[outcome.network.nodes["mend_tap_pu"].notna()]
    rows = units[units["old_tap"].notna() | (units["node_id"].isin(is_set) & (units["action"] != "keep"))]
    rows = rows[rows["action"] != "remove"]
    detail = [
        Phrase(
            "Set the tap of the transformer at {node} to {tap_pu:g} pu", node=unit.node_id, tap_pu=unit.tap_pu
        )
        for unit in records(rows)
    ]
    cost = without_charges(rows).where(rows["action"] == "keep", 0.0)
    return _jobs(rows, "transformers", "trafo_id", detail, work="tap", cost=cost)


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
        "new": Template("String {new} from {a} to {b}{on}"),
        "buried": Template("Dig a trench and lay {new} from {a} to {b}{on}"),
        "replace": Template("Replace {old} with {new} from {a} to {b}{on}"),
        "keep": Template("Bring the existing {old} from {a} to {b} into service"),
        "open": Template("Open the {old} from {a} to {b}, and leave it up"),
        "remove": Template("Take down the {old} from {a} to {b}"),
    }
    rows = rows.assign(job=rows["action"].mask(rows["buried"], "buried"))
    columns = (rows[name] for name in ("job", "conductor", "old_cond", "from_node", "to_node", "phases"))
    detail = [
        (Template("Join {a} to {b} with a jumper") if joins else texts[action]).format(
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
        "new": Template("Fit {rating_a:g} A fuses in {line_id} at {node_id}"),
        "replace": Template("Replace the {old_a:g} A fuses of {line_id} at {node_id} with {rating_a:g} A"),
        "remove": Template("Take the {old_a:g} A fuses out of {line_id} at {node_id}"),
    }
    detail = [
        texts[f.action].format(rating_a=f.rating_a, old_a=f.old_a, line_id=f.line_id, node_id=f.node_id)
        for f in records(rows)
    ]
    circuits = [circuit_of[node] for node in rows["node_id"]]
    return _jobs(
        rows, "fuses", "fuse_id", detail, work=rows["action"].replace("new", "install"), trafo_id=circuits
    )


def _drops(drops: gpd.GeoDataFrame, customers: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rows = drops[drops["action"] != "keep"]
    phases = customers.set_index("cust_id")["phases"].reindex(rows["cust_id"])
    connect = Template("Connect {who} to {node} on {phases}{cable}")
    reconnect = Template("Reconnect {who} to {node} on {phases}{cable}")
    detail = [
        (connect if action == "new" else reconnect).format(who=who, node=node, phases=on, cable=_with(cable))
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
        Phrase("Move {who} from {old} to {new}", who=row.cust_id, old=row.old_phases, new=row.phases)
        if row.old_phases != row.phases
        else Phrase(
            "Swap the phases of {who}, for {a:.2f}, {b:.2f} and {c:.2f} kVA on A, B and C",
            who=row.cust_id,
            a=row.kva_a,
            b=row.kva_b,
            c=row.kva_c,
        )
        for row in records(rows)
    ]
    return _jobs(rows, "customers", "cust_id", detail, work="rephase")
