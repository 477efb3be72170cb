"""The words for a plan's coded values, and for its equipment."""

from typing import Any

from pseeds_gis.read.layers import OWN_SOURCES
from pseeds_gis.schema.field import Field
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.write.codes import CODES

_TERMS = {
    "new": Phrase("new"),
    "keep": Phrase("existing"),
    "replace": Phrase("replace"),
    "relocate": Phrase("relocate"),
    "from_stock": Phrase("from stock"),
    "open": Phrase("open"),
    "remove": Phrase("remove"),
    "tangent": Phrase("tangent"),
    "angle": Phrase("angle"),
    "dead_end": Phrase("dead end"),
    "junction": Phrase("junction"),
    "in_line": Phrase("in line"),
    "strain": Phrase("strain"),
    "tee": Phrase("tee"),
    "pole": Phrase("on one pole"),
    "two_poles": Phrase("on two poles"),
    "plinth": Phrase("on a plinth"),
    "joint": Phrase("joint"),
    "pillar": Phrase("pillar"),
    "substation": Phrase("substation"),
    "3ph": Phrase("three-phase"),
    "split": Phrase("split-phase"),
    "1ph": Phrase("single-phase"),
    "generator": Phrase("generator"),
    "inverter": Phrase("inverter"),
    "error": Phrase("error"),
    "warning": Phrase("warning"),
}
#: What each input layer is.
ROLES = {
    "customers": Phrase("Customers"),
    "streets": Phrase("Streets"),
    "poles": Phrase("Poles"),
    "sites": Phrase("Transformer sites"),
    "sections": Phrase("Candidate sections"),
    "existing_lines": Phrase("Existing lines"),
    "existing_transformers": Phrase("Existing transformers"),
    "fuses": Phrase("Fuses"),
    "switches": Phrase("Switches"),
    "mv": Phrase("MV network"),
    "obstacles": Phrase("Obstacles"),
    "buildings": Phrase("Buildings"),
    "elevation": Phrase("Elevation"),
    "load_curves": Phrase("Load curves"),
    "readings": Phrase("Meter readings"),
}


def term(value: str) -> str:
    """An action, a kind of pole, a system or a severity, in words."""
    return _TERMS.get(value) or CODES.get(value, value)


def shown(row: Any, field: Field, *, grouped: bool = True) -> str:
    """A field of a row, for a table whose heading has the unit."""
    value = getattr(row, field.name, None)
    if field.is_number:
        return figure(value, field.decimals, grouped=grouped)
    return value if isinstance(value, str) else Phrase("yes") if value else ""


def supports(pole: Any) -> str:
    """The stays or the strut of a row of `nodes`."""
    stays = {1: Phrase("stay"), 2: Phrase("two stays")}.get(pole.stays, "")
    return Phrase("strut") if pole.struts > 0 else stays


def rating(unit: Any) -> str:
    """Of a row of `transformers`: "50 kVA", "25+25+50 kVA" for a bank, or "60 kVA inverter"."""
    if unit.source in OWN_SOURCES:
        return Phrase("{kva:g} kVA {source}", kva=unit.kva, source=term(unit.source))
    return Phrase("{bank} kVA", bank=unit.bank_kva) if unit.bank_kva else Phrase("{kva:g} kVA", kva=unit.kva)


def system(unit: Any) -> str:
    """A plan from before there were systems has three-phase units only."""
    partial = unit.system != "split" and unit.phases != "ABC"
    return joined([term(unit.system or "3ph"), unit.phases if partial else ""], " ")


def fuse_rating(fuse: Any) -> str:
    """Of a row of `fuses`. The rating of one that stands may have been assumed."""
    if fuse.rating_a > 0:
        return joined(
            [Phrase("{amps:g} A", amps=fuse.rating_a), Phrase("(assumed)") if fuse.assumed else ""], " "
        )
    return Phrase("{amps:g} A", amps=fuse.old_a) if fuse.old_a > 0 else ""


def fuse_towards(fuse: Any, pole: str) -> str:
    """A row of `fuses`, with the pole that its line goes to."""
    what = Phrase("{name} {rating} to {pole}", name=fuse.fuse_id, rating=fuse_rating(fuse), pole=pole)
    return joined([what, "" if fuse.action == "new" else term(fuse.action)])
