"""Lines of several voltages in one layer, told apart by its voltage column."""

import re

import numpy as np
import pandas as pd

from pseeds_gis.read.spelling import is_among, squash, words
from pseeds_gis.read.table.cells import Mask, Texts, among, folded, per_value, texts_of
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.read.voltage_levels import NUMBER, levels_of
from pseeds_gis.schema.messages import content as say
from pseeds_gis.schema.wording import Phrase, listing

#: Names that say nothing of the voltage of a layer's lines.
_ANY_VOLTAGE = "lines lineas linhas"
_VOLTAGE = r"volt(?:s|age|aje)?|kv|[uv]n|[uv](?=nom)|ten(?:s|sion|sao)?|(?:nenn|betriebs)?spannung(?:sebene)?"
_QUALIFIER = (
    r"nom(?:inal)?|op(?:er(?:ating|ation)?)?|line|linea|linha|sys(?:tem)?|net(?:work)?|rede?|level|nivel"
    r"|class|clase|classe|type|tipo|kind|category|categoria|layer|de|ll|base"
)
#: Without a heading about voltage, "low" may be a priority and "primary" a road.
_SURE_LEVEL = re.compile(r"\b([lmh]v|[bmalh]t|hta|voltage|tension|tensao)\b|\d ?k?v\b")


def find_voltage(sheet: Sheet) -> None:
    """Take a column under another name for the voltage, if it shows both LV and a higher one."""
    if sheet.has("voltage") or "voltage" in sheet.spec.columns:
        return
    for name in sheet.table.columns[~sheet.table.columns.duplicated(keep=False)]:
        heading = squash(name)[:40]
        if name in sheet.columns.values() or not re.fullmatch(f"({_VOLTAGE}|{_QUALIFIER})+", heading):
            continue
        texts = texts_of(sheet.table[name])
        sure = all(_SURE_LEVEL.search(" ".join(words(text))) for text in set(texts) - {""})
        levels = set(_levels_in(sheet, texts, name)) - {""}
        # Beside a 2, a 1 is a code and no kilovolt.
        named = not re.fullmatch(f"({_QUALIFIER})+", heading) and "1" not in texts
        if (named or sure) and "L" in levels and len(levels) > 1 and "?" not in levels:
            sheet.columns = sheet.columns | {"voltage": name}
            return


def _levels_in(sheet: Sheet, texts: Texts, theirs: str) -> Texts:
    stated = "kv" in words(f"{theirs} {sheet.units.get(theirs, '')}")
    # Beside 0.4, the 110 of a line is in kV too, unless another line has 400 or 13200.
    bare = [float(text.replace(",", ".")) for text in set(texts) if NUMBER.fullmatch(text)]
    in_kv = stated or (any(0 < value < 1 for value in bare) and max(bare) <= 150)
    levels = per_value(texts, lambda text: levels_of(text, in_kv=in_kv))
    if not (levels == "L").any():
        levels[folded(texts) == "lt"] = "L"  # low tension; beside BT it is a Brazilian transmission line
    # Where there is only low and high, as in Britain and India, the high is what feeds the transformers.
    if (levels == "L").any() and not _holds(levels, "M").any():
        levels[
            (levels == "H") & among(folded(texts), ("hv", "ht", "high", "high voltage", "high tension"))
        ] = "M"
    return levels


def _levels(sheet: Sheet) -> Texts:
    texts, theirs = sheet.text("voltage"), sheet.columns.get("voltage", "")
    levels = _levels_in(sheet, texts, theirs)
    if (unknown := levels == "?").any():
        sheet.note(
            say.VOLTAGE_UNKNOWN(column=theirs, values=listing(sorted(set(texts[unknown]))), role=sheet.role)
        )
    return np.where(unknown, "", levels)


def _holds(levels: Texts, level: str) -> Mask:
    return per_value(levels, lambda text: level in text).astype(bool)


def take_other_voltages(sheet: Sheet) -> pd.DataFrame:
    """Leave a layer of LV or MV lines with those of its own voltage, and return the MV lines among the LV."""
    levels, own = _levels(sheet), "M" if sheet.role == "mv" else "L"
    other, theirs = (levels != "") & ~_holds(levels, own), sheet.heading("voltage")
    moved = _holds(levels, "M") & (own == "L")
    level = Phrase("LV" if own == "L" else "MV")
    if other.any() and other.sum() == (levels != "").sum() and not _may_be_mixed(sheet, other):
        # An LV line often carries the voltage of the feeder that supplies it.
        sheet.note(say.VOLTAGE_DOUBTFUL(column=theirs, level=level, role=sheet.role))
        other[:] = moved[:] = False
    names = {"mv_id": "line_id", "from_pole": "from_pole", "to_pole": "to_pole", "node_id": ""}
    primary = pd.DataFrame(
        {ours: sheet.text(name) for ours, name in names.items()} | {"geometry": sheet.shapes}
    )
    fates = []
    if moved.any():
        fates.append(Phrase("{count:,} are taken as the existing MV", count=moved.sum()))
    if count := (other & ~moved).sum():
        fates.append(Phrase("{count:,} are not {level} and are left out", count=count, level=level))
    if fates:
        message = say.LV_PARTED if own == "L" else say.MV_PARTED
        both = Phrase("{first}, and {last}", first=fates[0], last=fates[1]) if fates[1:] else fates[0]
        sheet.note(message(total=len(sheet), column=theirs, fates=both, role=sheet.role))
    sheet.take(~other)
    return primary[moved]


def _may_be_mixed(sheet: Sheet, other: Mask) -> bool:
    """Where only the MV lines give their voltage, the blank ones are the LV."""
    return is_among(sheet.entry.name, _ANY_VOLTAGE) or not other.all()
