"""The many ways of writing phases."""

import re

import numpy as np

from pseeds_gis.read.numbers import BLANKS
from pseeds_gis.read.spelling import squash
from pseeds_gis.read.table.cells import Texts, per_value

_COUNTS = {
    "1": r"1 ?(ph|f|p|phase|fase|φ|ø)|single(phase)?|mono(fasic[oa])?",
    "2": r"2 ?(ph|f|p|phases?|fases?|φ|ø)|two(phase)?|bi(fasic[oa])?",
    "3": r"3 ?(ph|f|p|phases?|fases?|φ|ø)|three(phase)?|tri(fasic[oa])?",
}
#: R is the first phase in both R/S/T and R/Y/B, but B is the second in A/B/C: a Y in the column decides.
_ALPHABETS = ("abc", "rst", "123", "uvw")
_COLOURS = "ryb"
_COLOUR_NAMES = {"red": "l1", "yellow": "l2", "blue": "l3"}
#: How a survey or an export says that the phases are not known. A shapefile's blank number is 0.
_UNKNOWN = re.compile(
    r"|0|nd|sd|unk(nown)?|not(known|set|recorded)|un(assigned|defined|determined)|tb[cd]|nodata"
    r"|desconocid[oa]|desconhecid[oa]|indefinid[oa]|sin(datos?|informacion)"
    r"|sem(dados?|informacao)|naoinformad[oa]"
)


def are_phases(cells: set[str]) -> bool:
    """Whether every cell names phases, with no bare number that would need a setting."""
    phases, ambiguous = phase_meanings(np.array(sorted(cells), dtype=object), None)
    return not ambiguous and not {"?", "N"} & set(phases)


def phase_meanings(texts: Texts, numbers: str | None) -> tuple[Texts, bool]:
    """Each cell's phases or "?", and whether a bare number was taken as a count without proof."""
    keys = per_value(texts, lambda t: "" if t.casefold() in BLANKS else squash(re.sub(r"[.,]0+$", "", t)))
    different = set(keys)
    coloured = any("y" in key and set(key) <= set("rybn") for key in different)
    if numbers is None and any(re.fullmatch("[123]{2,3}n?", key) for key in different):
        numbers = "phase"
    phases = per_value(keys, lambda key: _meaning(key, numbers, _COLOURS if coloured else ""))
    return phases, numbers is None and bool(different & {"1", "2", "3"})


def _meaning(key: str, numbers: str | None, first_alphabet: str) -> str:
    if _UNKNOWN.fullmatch(key):
        return ""
    key = re.sub(f"({'|'.join(_COLOUR_NAMES)})(phase)?", lambda colour: _COLOUR_NAMES[colour[1]], key)
    if key in _COUNTS and numbers != "phase":
        return key
    for count, pattern in _COUNTS.items():
        if re.fullmatch(f"({pattern})n?", key):
            return count
    letters = re.sub(r"^(phases?|fases?)|l(?=[123])|pen$|n", "", key)
    if not letters:
        return "N" if key in ("n", "pen") else "?"
    for alphabet in (first_alphabet, *_ALPHABETS):
        if set(letters) <= set(alphabet) and len(set(letters)) == len(letters):
            return "".join(sorted("ABC"[alphabet.index(letter)] for letter in letters))
    return "?"
