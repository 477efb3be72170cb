"""What a transformer's columns say of its system, its phases and its secondary voltage."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from pseeds_gis.read.content.phases import unit_phases
from pseeds_gis.read.layers import ONE_PHASE_IN
from pseeds_gis.read.numbers import BLANKS
from pseeds_gis.read.spelling import words
from pseeds_gis.read.table.cells import Texts, among, folded, is_blank, per_value
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import content as say
from pseeds_gis.schema.wording import Phrase

_DELTA, _STAR = "(delta|triangulo|d)", "(wye|star|estrella|estrela|zigzag|yn?|yg)"
_ONE = r"1 ?(ph|f|p|phase|fase|φ|ø)|single( ?phase)?|mono(fasic[oa]|phase)?"
_THREE = r"3 ?(ph|f|p|phases?|fases?|φ|ø)|three ?phase|tri(fasic[oa]|phase)?"
_THREE_WIRES = r"(3|three|tres) ?(w|h|wires?|hilos|fios)|trifilar"
#: The first that is found in a cell, as whole words, is what the cell says.
_SPELLINGS = (
    ("SWER", r"swer|mrt|single wire|earth return|retorno (por|pela) (tierra|terra)"),
    ("open delta", r"open ?(wye )?delta|delta (abert|abiert)[oa]|oyod|v v|vv"),
    ("3ph", rf"{_DELTA} ?(to |grounded )?{_STAR}|(d|yn?)(y|z)n?\d*"),
    ("delta", rf"delta|triangulo|(d|yn?|zn?)d\d*|(high|wild) leg|({_THREE}) (a )?({_THREE_WIRES})"),
    ("split", rf"split( ?phase)?|cent(er|re) ?tap(ped)?|({_ONE}) ?(a )?({_THREE_WIRES})|fase partida"),
    ("split", r"2 ?(ph|f|p|phases?|fases?)|two ?phase|bifasic[oa]"),
    ("1ph", rf"^1ph$|({_ONE}) ?(a )?((2|two|dos|dois) ?(w|h|wires?|hilos|fios)|bifilar)"),
    (ONE_PHASE_IN, rf"{_ONE}|ii[06]"),
    ("3ph", rf"({_THREE})( ?4 ?[wh])?"),
)
#: Codes that mean a system only in a column of systems: counts, and those of Brazil's BDGD.
_CODES = {
    "1": ONE_PHASE_IN, "2": "split", "3": "3ph", "ct": "split",
    "m": "1ph", "mt": "split", "b": "split", "t": "3ph", "da": "open delta", "df": "delta",
}  # fmt: skip
#: Outside these a figure is a primary voltage, or a code.
_LEAST_VOLTS, _MOST_VOLTS = 90.0, 1100.0
_RATIO_TOLERANCE = 0.06
_OTHER_SYSTEMS = ("SWER", Phrase("open delta"), "delta")


@dataclass(frozen=True)
class _Voltage:
    """What a cell such as "13200/240-120" says of the secondary."""

    system: str = ""
    volts_ln: float = math.nan
    lone: float = math.nan  #: a single figure, which may be between phases or to the neutral


def system_named(text: str, *, codes: bool = True) -> str:
    """A system, ONE_PHASE_IN, the name of a system that is not modelled, or "" if the text names none."""
    plain = " ".join(words(text.removesuffix(".0").replace("Δ", " delta ").replace("∆", " delta ")))
    if codes and plain in _CODES:
        return _CODES[plain]
    return next((name for name, pattern in _SPELLINGS if re.search(rf"\b(?:{pattern})\b", plain)), "")


def _voltage(text: str) -> _Voltage:
    figures = re.findall(r"(\d*[.,]?\d+)\s*(?:k?v)?\s*(δ|∆|d\b|delta\b)?", re.sub(r"\b[123] ?x", "", text))
    in_volts = [(float(figure.replace(",", ".")), mark) for figure, mark in figures]
    in_volts = [(1000 * value if value < 2 else value, mark) for value, mark in in_volts]
    secondary = [(value, mark) for value, mark in in_volts if _LEAST_VOLTS <= value <= _MOST_VOLTS]
    volts = sorted({value for value, _ in secondary})
    if any(mark for _, mark in secondary):
        return _Voltage("delta")
    if len(volts) < 2:
        return _Voltage(lone=volts[0]) if volts else _Voltage()
    halved, starred = (
        any(math.isclose(value / volts[0], ratio, rel_tol=_RATIO_TOLERANCE) for value in volts)
        for ratio in (2, math.sqrt(3))
    )
    if halved and starred:  # 120/208/240 has a high leg
        return _Voltage("delta")
    return _Voltage("split" if halved else "3ph", volts[0]) if halved or starred else _Voltage()


def _system(named: set[str], phases: str, voltage: _Voltage) -> str:
    """One system from what the columns name, the phases as letters or a count, and the voltage."""
    if other := [name for name in _OTHER_SYSTEMS if name in (*named, voltage.system)]:
        return other[0]
    count = int(phases) if phases.isdigit() else len(phases)
    if voltage.system == "split" or "split" in named:
        # Three phases with a centre tap are a four-wire delta.
        return "delta" if count == 3 or "3ph" in named else "split"
    if count == 2:
        return "3ph" if "3ph" in (*named, voltage.system) else "split"
    if count == 3 or ("3ph" in named and count != 1):
        return "3ph"
    if count == 1 or named:
        return "1ph" if {"1ph", "3ph"} & {*named, voltage.system} else ONE_PHASE_IN
    return voltage.system


def _named(sheet: Sheet, column: str) -> Texts:
    texts = sheet.text(column)
    named = per_value(texts, lambda text: system_named(text, codes=column == "system"))
    if column == "system":
        unknown = (named == "") & ~is_blank(texts)
        first = np.isin(np.arange(len(texts)), np.unique(texts, return_index=True)[1])
        sheet.note_cells(say.SYSTEM_UNKNOWN, column, unknown & first, role=sheet.role)
    return named


def read_systems(sheet: Sheet) -> dict[str, Any]:
    """The columns of EXISTING_TRANSFORMERS that describe the supply. A system not modelled is refused."""
    phases, counts = unit_phases(sheet, "phases"), unit_phases(sheet, "phase_count")
    phases = np.where(phases == "", counts, phases)
    named = [_named(sheet, column) for column in ("system", "connection", "kind")]
    line, other = (per_value(folded(sheet.text(column)), _voltage) for column in ("volts_ll", "volts"))
    voltages = [a if a.system else b for a, b in zip(line, other, strict=True)]
    words_of_row = [set(names) - {""} for names in zip(*named, strict=True)]
    systems = np.array(list(map(_system, words_of_row, phases, voltages)), dtype=object)
    for name in _OTHER_SYSTEMS:
        sheet.note_rows(say.SYSTEM_NOT_MODELLED(name=name), systems == name)
    banked = (phases == "ABC") & np.any([among(names, ("1ph", ONE_PHASE_IN)) for names in named], axis=0)
    own = sheet.number("volts_ln", 0, _MOST_VOLTS)
    sheet.note_cells(say.VOLTS_TOO_LOW, "volts_ln", (own > 0) & (own < _LEAST_VOLTS))
    return {
        "system": systems,
        "units": np.where(banked, 3, 1),
        "bank_kva": "",
        "phases": _letters(phases),
        "mv_phases": _letters(unit_phases(sheet, "mv_phases")),
        "volts_ln": np.where(own > 0, own, [voltage.volts_ln for voltage in voltages]),
        "volts_ll": np.array([voltage.lone for voltage in line], dtype=float),
        "volts": np.array([voltage.lone for voltage in other], dtype=float),
    }


def _letters(phases: Texts) -> Texts:
    return per_value(phases, lambda text: text if text.isalpha() else "")


def catalogue_systems(sheet: Sheet, usual: str) -> Texts:
    """The system of each transformer for sale. One that is only called single-phase follows the project."""
    single = "split" if usual == "split" else "1ph"

    def meaning(text: str) -> str:
        named = usual if text.casefold() in BLANKS else system_named(text)
        return single if named == ONE_PHASE_IN else named

    systems = per_value(sheet.text("system"), meaning)
    sheet.note_cells(say.CATALOGUE_SYSTEM_UNKNOWN, "system", ~among(systems, ("3ph", "split", "1ph")))
    return systems
