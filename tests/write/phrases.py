"""The templates of every Phrase that the report may show."""

import ast
import re

from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.costs import CIRCUIT_TERMS
from pseeds_gis.schema.field import Use
from pseeds_gis.write import pole_schedule, staking
from tests.conftest import ROOT

SOURCE = ROOT / "pseeds_gis"


def templates():
    """A finding's message is stored in English, so the phrases of the planning are left out."""
    fields = [
        *staking.FIELDS,
        *pole_schedule.FIELDS,
        *(f for layer in plan_layers.LAYERS.values() for f in layer.used(Use.REPORT)),
    ]
    found = [term.label for term in CIRCUIT_TERMS]
    for file in (*(SOURCE / "write").rglob("*.py"), *(SOURCE / "schema").glob("*.py")):
        for call in ast.walk(ast.parse(file.read_text("utf-8"))):
            name = getattr(getattr(call, "func", None), "id", "")
            if name == "Phrase" and isinstance(call.args[0], ast.Constant):
                found.append(call.args[0].value)
            elif name == "_columns" and file.name == "circuit_tables.py":
                layer = getattr(plan_layers, call.args[0].id)
                fields += [layer.field[n.value] for n in ast.walk(call) if isinstance(n, ast.Constant)]
    texts = dict.fromkeys([*found, *(field.heading.template for field in fields)])
    # One with no words but units reads the same in any language.
    return [text for text in texts if re.search("[A-Za-z]{2}", re.sub(r"\{.*?\}|kVA", "", text))]
