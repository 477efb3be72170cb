"""The fields that the page is given, and what it calls them and their values."""

from dataclasses import replace
from math import nan

from pseeds_gis.schema import styles
from pseeds_gis.schema.field import MONEY, Field, Use
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.write.layers import Tables
from pseeds_gis.write.terms import term
from pseeds_gis.write.webmap.packing import Json

#: The scripts draw with these, or word them in a way of their own, so no table of fields has them.
_UNLISTED = (
    *(LAYERS["findings"].field[name] for name in ("code", "layer", "feature", "message")),
    *(LAYERS["works"].field[name] for name in ("work", "detail")),
    LAYERS["lv_lines"].field["profile"],
    LAYERS["fuses"].field["line_deg"],
    Field("breaks", "", "Broken limits"),
    Field("worst_pct", nan, "Share of its limit", "%"),
    Field("kinds", "", "Change"),
    Field("change", "", "Change"),
)
#: A reader of the map sees poles, and not the nodes that are on them.
_RENAMED = (
    Field("node_id", "", "Pole"),
    Field("pole_id", "", "Id of the pole", same_as="pole_no"),
    Field("from_node", "", "From pole"),
    Field("to_node", "", "To pole"),
    Field("moved_from", "", "Moved from pole"),
    Field("action", "", "Work"),
    Field("sigma_kva", nan, "Spread of its demand"),
    Field("need_a", nan, "Fault needed"),
)
#: A name has one label and one unit in all the layers that show it.
FIELDS = {field.name: field for layer in LAYERS.values() for field in layer.used(Use.MAP)}
FIELDS |= {field.name: replace(field, use=Use.FILE) for field in _UNLISTED}
FIELDS |= {own.name: replace(FIELDS[own.name], label=own.label, same_as=own.same_as) for own in _RENAMED}
#: The scripts reckon with these, so they are given more decimals than are shown.
EXACT_DECIMALS = {"volts_ln": 2, "cost": 4}

_CODED = ("action", "kind", "system", "duty", "mounting", "source", "supply")
_STYLED = {"action": styles.ACTIONS, "kind": styles.SPAN_KINDS, "supply": styles.SUPPLIES}
#: These values are not worth saying.
_USUAL = {"parallel": 1, "dwellings": 1, "source": "transformer", "supply": "grid"}


def describe_fields(tables: Tables, currency: str) -> Json:
    """What js/fields.js needs to know of each field."""
    return {
        name: {
            "label": field.label,
            "short": field.short or field.label,
            "unit": currency if field.unit == MONEY else field.unit,
            "decimals": field.decimals,
            "tick": isinstance(field.default, bool),
            "usual": _USUAL.get(name, 0 if Use.QUIET in field.use else None),
            "listed": Use.MAP in field.use,
            "sameAs": field.same_as,
        }
        | ({"words": _words(tables, name)} if name in _CODED else {})
        for name, field in FIELDS.items()
    }


def _words(tables: Tables, name: str) -> dict[str, str]:
    """For each of a field's codes that the plan has."""
    codes = {code for table in tables.values() if name in table for code in table[name].dropna().unique()}
    styled = _STYLED.get(name, {})
    return {code: styled[code].label if code in styled else term(code) for code in sorted(codes)}
