"""The electrical network of a plan, as the OpenDSS and pandapower models both need it."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pseeds_gis.network.phases import phase_masks
from pseeds_gis.planning.problem.equipment import ohm_per_pct, winding_ratings
from pseeds_gis.schema.messages import writing as say
from pseeds_gis.settings.load import load_settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import OUT_OF_SERVICE

PHASES = "ABC"
IMPEDANCES = ["r_ohm_km", "x_ohm_km", "rn_ohm_km", "xn_ohm_km"]
#: Stands for no impedance, which neither program accepts. At 1,000 A it drops a tenth of a millivolt.
TINY_OHM = 1e-7


@dataclass(frozen=True)
class Circuits:
    """The plan's tables with range indexes, and with the columns that each comment names added."""

    nodes: pd.DataFrame  #: `live`: the phases that arrive; `fed`: a unit reaches it; `volts_ln`
    lines: pd.DataFrame  #: `start` and `end`: rows of `nodes`; `in_service`; `jumper`
    #: `node`; `in_service`; `ideal`; `r_pu` and `x_pu` on its rating; `rated_A` to `rated_C`, in kVA;
    #: `no_load_pu`: its ratio in the model, which has the primary's drop in it if the model has no primary
    units: pd.DataFrame
    loads: pd.DataFrame  #: the customers with a node: `node`; `in_service`; `service_ohm`; a full `pf`
    z_share: float
    kv: float  #: of the primary
    #: The nodes at which the primary is fed: `node`, `drop_pct`, `r_ohm`, `x_ohm`. None if not designed.
    supplies: pd.DataFrame | None
    mv_lines: pd.DataFrame  #: its new lines, if it was: `start`, `end`, and `km` of wire


def trace_circuits(plan: PlanData) -> Circuits:
    """Find what is in service by following the lines from each transformer."""
    if not (~plan.transformers["action"].isin(OUT_OF_SERVICE)).any():
        raise say.NOTHING_TO_MODEL().refusal()
    network = plan.summary["network"]
    nodes = pd.DataFrame(plan.nodes).reset_index(drop=True)
    lines = _joined(plan.lv_lines, nodes, "lv_lines", start="from_node", end="to_node")
    units = _joined(plan.transformers, nodes, "transformers", node="node_id")
    connected = plan.customers["served"] | plan.customers["node_id"].isin(nodes["node_id"])
    loads = _joined(plan.customers[connected], nodes, "customers", node="node_id")

    units["in_service"] = ~units["action"].isin(OUT_OF_SERVICE)
    # A plan of format 1 lacks these fields, and has only three-phase units at the project's voltage.
    units = units.replace({"system": {"": "3ph"}, "phases": {"": PHASES}}).fillna(
        {"volts_ln": network["volts_ln"]}
    )
    live, volts_ln, used = _energise(lines, units[units["in_service"]])
    nodes["live"] = [live.get(node, "") for node in nodes.index]
    nodes["volts_ln"] = [volts_ln.get(node, network["volts_ln"]) for node in nodes.index]
    nodes["fed"] = nodes.index.isin(live)
    lines["in_service"] = lines.index.isin(used)
    loads["pf"] = loads["pf"].fillna(network["power_factor"])
    cables = plan.service_drops.drop_duplicates("cust_id").set_index("cust_id")["r_ohm"]
    loads["service_ohm"] = loads["cust_id"].map(cables).astype(float).fillna(0.0)
    loads["in_service"] = loads["served"] & loads["node"].isin(live)
    _add_impedances(lines, units)
    settings, primary = load_settings(stored=plan.summary.get("settings")), plan.summary.get("primary")
    new = plan.mv_lines[(plan.mv_lines["action"] == "new") & bool(primary)]
    mv_lines = _joined(new, nodes, "mv_lines", start="from_node", end="to_node")
    mv_lines["km"] = mv_lines["length_m"] * (1 + settings.network.sag_pct / 100) / 1000
    kv, supplies = settings.primary.kv, None
    units["no_load_pu"] = units["source_pu"]
    if primary:
        kv, supplies = (
            primary["kv"],
            _joined(pd.DataFrame(primary["supplies"]), nodes, "nodes", node="node_id"),
        )
        units["no_load_pu"] = units["tap_pu"].fillna(units["source_pu"])
        if (blank := mv_lines[["r_ohm_km", "x_ohm_km", "parallel", "km"]].isna().any()).any():
            raise say.FIGURE_MISSING(field=blank.idxmax()).refusal("mv_lines")
    return Circuits(nodes, lines, units, loads, network["z_share"], kv, supplies, mv_lines)


def _joined(table: pd.DataFrame, nodes: pd.DataFrame, layer: str, **fields: str) -> pd.DataFrame:
    """The table with the row of each node that it names."""
    table = pd.DataFrame(table).reset_index(drop=True)
    rows = dict(zip(nodes["node_id"], nodes.index, strict=True))
    for column, field in fields.items():
        found = table[field].map(rows)
        if found.isna().any():
            raise say.NODE_MISSING(field=field, node=table.loc[found.isna(), field].iloc[0]).refusal(layer)
        table[column] = found.astype(np.int64)
    return table


def _energise(lines: pd.DataFrame, units: pd.DataFrame) -> tuple[dict[int, str], dict[int, float], set[int]]:
    """Each live node's phases and voltage, and the lines that bring them. A line with no circuit is idle."""
    closed = lines[~lines["action"].isin(OUT_OF_SERVICE) & (lines["trafo_id"] != "")]
    touching = defaultdict(list)
    for line, start, end, phases in closed[["start", "end", "phases"]].itertuples(name=None):
        touching[start].append((line, end, phases))
        touching[end].append((line, start, phases))
    used, queue = set(), units["node"].tolist()
    live, volts_ln = (dict(zip(queue, units[name], strict=True)) for name in ("phases", "volts_ln"))
    for node in queue:
        for line, other, phases in touching[node]:
            if other not in live:
                live[other] = "".join(phase for phase in live[node] if phase in phases)
                volts_ln[other] = volts_ln[node]
                used.add(line)
                queue.append(other)
    return live, volts_ln, used


def _add_impedances(lines: pd.DataFrame, units: pd.DataFrame) -> None:
    for layer, table, fields in (
        ("lv_lines", lines, [*IMPEDANCES, "wire_m"]),
        ("transformers", units, ["kva", "source_pu", "r_ohm", "x_ohm"]),
    ):
        blank = table.loc[table["in_service"], fields].isna().any()
        if blank.any():
            raise say.FIGURE_MISSING(field=blank.idxmax()).refusal(layer)
    lines.fillna(dict.fromkeys([*IMPEDANCES, "wire_m"], 0.0), inplace=True)
    lines["jumper"] = lines[IMPEDANCES].abs().max(axis=1) * lines["wire_m"] / 1000 < TINY_OHM
    units["kva"] = units["kva"].fillna(units["old_kva"]).fillna(1.0)
    units.fillna({"source_pu": 1.0, "r_ohm": 0.0, "x_ohm": 0.0, "no_load_w": 0.0}, inplace=True)
    units["ideal"] = np.hypot(units["r_ohm"], units["x_ohm"]) < TINY_OHM
    units[[f"rated_{phase}" for phase in PHASES]] = winding_ratings(units)
    base_ohm = 100 * ohm_per_pct(
        units["kva"].to_numpy(), units["volts_ln"].to_numpy(), phase_masks(units["phases"])
    )
    units["r_pu"] = units["r_ohm"] / base_ohm
    units["x_pu"] = units["x_ohm"].clip(lower=TINY_OHM) / base_ohm
