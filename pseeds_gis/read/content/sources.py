"""What feeds a circuit: a transformer, a generator or an inverter."""

from difflib import get_close_matches
from typing import Any

import numpy as np

from pseeds_gis.read.content.systems import read_systems
from pseeds_gis.read.layers import GENERATOR, INVERTER, OWN_SOURCES, TRANSFORMER
from pseeds_gis.read.plausible.transformers import ratings_kva
from pseeds_gis.read.spelling import words
from pseeds_gis.read.table.cells import Floats, Texts, is_blank, per_value
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import motors as say

#: The weakest first: a plant of several kinds must be protected while that one runs alone.
_WORDS = {
    INVERTER: "inverter inversor onduleur solar pv battery bess",
    GENERATOR: "generator genset diesel alternator hydro generador gerador electrogeno",
    TRANSFORMER: "transformer trafo grid transformador",
}
_KINDS = {word: kind for kind, names in _WORDS.items() for word in names.split()}
#: A word this like one of those is a slip of the pen.
_LIKENESS = 0.85


def source_named(text: str) -> str:
    """The kind of source, or "" if the text names none."""
    named = {_KINDS[like] for word in words(text) for like in get_close_matches(word, _KINDS, 1, _LIKENESS)}
    return next((kind for kind in _WORDS if kind in named), "")


def read_sources(sheet: Sheet) -> Texts:
    """A column of this name often says where the data came from. It then stays the user's own."""
    texts = sheet.text("source")
    kinds = per_value(texts, source_named)
    unknown = (kinds == "") & ~is_blank(texts)
    if np.isin(kinds, OWN_SOURCES).any() or "source" in sheet.spec.columns:
        sheet.note_cells(say.SOURCE_UNKNOWN, "source", unknown)
    elif unknown.any():
        sheet.note(say.SOURCE_COLUMN_UNUSED(**sheet.cell("source", int(unknown.argmax()))))
        sheet.columns.pop("source", None)
    return np.where(kinds == "", TRANSFORMER, kinds).astype(object)


def check_ratings(sheet: Sheet, kinds: Texts, kva: Floats) -> None:
    sheet.note_rows(say.SOURCE_UNRATED(), (kinds != TRANSFORMER) & ~(kva > 0))


def site_sources(sheet: Sheet) -> dict[str, Any]:
    """A plan sizes a site's transformer itself, so a rating and a system are read only for another source."""
    kinds = read_sources(sheet)
    if (kinds == TRANSFORMER).all():
        for name in ("kva", "system"):
            sheet.columns.pop(name, None)
    kva = ratings_kva(sheet, sheet.number("kva"))
    check_ratings(sheet, kinds, kva)
    return {"source": kinds, "kva": kva, "system": read_systems(sheet)["system"]}
