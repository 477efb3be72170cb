"""Low, medium or high voltage, from the many ways of writing one."""

import re

from pseeds_gis.read.numbers import BLANKS
from pseeds_gis.read.spelling import words

_MOST_LV_KV, _MOST_MV_KV = 1.1, 52.0
_WORDS = {
    "L": "lv bt low baja baixa basse secondary secundaria secundario ns niederspannung",
    "M": "mv mt medium media moyenne hta primary primaria primario ms mittelspannung",
    "H": "hv ht at ehv high alta haute htb transmission hs hochspannung",
}
NUMBER = re.compile(r"\d+(?:[.,]\d+)?")


def levels_of(text: str, *, in_kv: bool = False) -> str:
    """The levels that a cell names, from L, M and H. A line that carries two circuits has two."""
    if text.casefold() in BLANKS:
        return ""
    plain, found = " ".join(words(text)), set()
    in_kv = "kv" in plain or (in_kv and not re.search(r"\d ?v", plain))
    for circuit in re.sub(r"(?<=\d)[\s'](?=\d{3}\b)", "", text).split(";"):
        # In 13.2/7.62 kV and 3x400/230 V, the largest number is the line's voltage.
        if value := max((float(n.replace(",", ".")) for n in NUMBER.findall(circuit)), default=0):
            kv = value if in_kv or (value < 100 and not _is_few_volts(circuit)) else value / 1000
            found.add("L" if kv <= _MOST_LV_KV else "M" if kv <= _MOST_MV_KV else "H")
    named = {level for level, names in _WORDS.items() if set(names.split()) & set(plain.split())}
    return "".join(sorted(found or named)) or ("" if NUMBER.fullmatch(text) else "?")


def _is_few_volts(text: str) -> bool:
    return bool(re.fullmatch(r"\s*\d\d\s*v\w*\s*", text, re.IGNORECASE))
