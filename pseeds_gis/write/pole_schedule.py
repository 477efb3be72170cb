"""The pole schedule: a row for each pole, with all that is set and fitted there."""

from collections import Counter
from math import nan
from types import SimpleNamespace

from pseeds_gis.schema.field import Field, Use
from pseeds_gis.schema.plan_layers import KIND, LOT, NODES
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.assemblies import codes_in, in_words
from pseeds_gis.write.staking import by
from pseeds_gis.write.terms import rating, term

_DECLARED = NODES.used(Use.REPORT)
FIELDS = [
    Field("pole_no", "", "Pole"),
    Field("node_id", "", "Node"),
    LOT,
    Field("action", "", "Work"),
    KIND,
    NODES.field["height_m"],
    *_DECLARED,
    Field("assembly", "", "Assemblies"),
    Field("earth", "", "Earth"),
    Field("drops", nan, "New services"),
    Field("unit", "", "Transformer"),
    Field("east", nan, "East", "m", 1),
    Field("north", nan, "North", "m", 1),
]


def pole_schedule(surveyed: PlanData) -> list[SimpleNamespace]:
    """Of a survey's plan, or of one of its lots, in walking order."""
    drops = Counter(surveyed.service_drops["node_id"][surveyed.service_drops["action"] != "keep"])
    units, rows = by(surveyed.transformers[surveyed.transformers["action"] != "remove"], "node_id"), []
    for number, nodes in by(surveyed.nodes, "pole_id").items():
        pole = max(
            nodes, key=lambda node: node.stays > 0 or node.struts > 0
        )  # of circuits that share it, one bears its stays
        here = [unit for node in nodes for unit in units[node.node_id]]
        cells = {field.name: getattr(pole, field.name, None) for field in FIELDS} | {
            "pole_no": number,
            "action": term(pole.action),
            "kind": term(pole.kind),
            "assembly": in_words(codes_in(node.assembly for node in nodes)),
            "earth": Phrase("yes") if any(node.earth for node in nodes) else "",
            "drops": sum(drops[node.node_id] for node in nodes) or nan,
            "unit": joined(joined([unit.trafo_id, rating(unit), term(unit.mounting)], " ") for unit in here),
        }
        rows.append(SimpleNamespace(**cells))
    return rows
