"""A transformer's no-load voltage, given in per unit or as the position of its tap."""

import re

import numpy as np

from pseeds_gis.read.numbers import BLANKS
from pseeds_gis.read.spelling import squash
from pseeds_gis.read.table.cells import Floats, per_value
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import content as say

#: The usual off-load changer: five positions from 1, in which the LV voltage rises with the number.
_POSITIONS, _NEUTRAL, _STEP_PCT = 5, 3, 2.5
_LOWEST_PU, _HIGHEST_PU = 0.5, 1.5
#: Plates letter their positions, or number them in Roman.
_MARKED = {
    mark: str(place)
    for marks in ("a b c d e", "i ii iii iv v")
    for place, mark in enumerate(marks.split(), 1)
}
_SPELLED = re.compile(
    r"(?:(?:tap|pos\w*|step|no|n°|nº|#)[\s.:]*)*(?P<place>[+-]?\d\d?|[a-e]|i{1,3}|i?v)"
    r"(?:\s*(?:/|of|de)\s*(?P<among>\d+))?"
)


def source_voltages_pu(sheet: Sheet, neutral_pu: float) -> Floats:
    """NaN where none is given. `neutral_pu` is the voltage on the neutral position."""
    _number_positions(sheet, "tap_pos")
    if _holds_positions(sheet):
        _number_positions(sheet, "source_pu")
        return _from_positions(sheet, "source_pu", neutral_pu)
    given = sheet.number("source_pu", -np.inf)
    wrong = (np.abs(given) > 0) & ((given < _LOWEST_PU) | (given > _HIGHEST_PU))
    sheet.note_cells(say.SOURCE_NOT_PER_UNIT, "source_pu", wrong)
    return np.where(given > 0, given, _from_positions(sheet, "tap_pos", neutral_pu))


def _position(sheet: Sheet, text: str) -> str | None:
    """The number of `Pos. 4`, `4 of 5`, `IV` or `D`. Four of seven needs its changer described."""
    parts = _SPELLED.fullmatch(re.sub(r"[.,]0$", "", text.casefold()))
    if not parts or (parts["among"] not in (None, str(_POSITIONS)) and not sheet.has("tap_mid")):
        return None
    return _MARKED.get(parts["place"], parts["place"])


def _number_positions(sheet: Sheet, name: str) -> None:
    if name in sheet.columns and name not in sheet.spec.values:
        sheet.set_column(
            sheet.columns[name], per_value(sheet.text(name), lambda text: _position(sheet, text) or text)
        )


def _holds_positions(sheet: Sheet) -> bool:
    """A column called tap may hold either. Ones alone are per unit, unless a changer is described."""
    settled = "source_pu" in (*sheet.spec.values, *sheet.spec.scale)
    if squash(sheet.columns.get("source_pu", "")) != "tap" or settled:
        return False
    texts = {text for text in sheet.text("source_pu") if text.casefold() not in BLANKS}
    per_unit = all(re.fullmatch(r"\+?[01]([.,]0)?", text) for text in texts)
    return all(_position(sheet, text) for text in texts) and (not per_unit or sheet.has("tap_mid"))


def _from_positions(sheet: Sheet, name: str, neutral_pu: float) -> Floats:
    positions = sheet.number(name, -99, 99)
    neutral, step_pct = sheet.number("tap_mid", -99, 99), sheet.number("tap_pct", -20, 20)
    if (positions < 0).any():
        neutral = np.nan_to_num(neutral)
    else:
        positions[(positions == 0) & (neutral != 0)] = np.nan  # an export's blank
    lacking = ~np.isnan(positions) & np.isnan(neutral + step_pct)
    if lacking.any() and not np.isin(positions[lacking], np.arange(1, _POSITIONS + 1)).all():
        sheet.note(say.TAP_UNKNOWN(column=sheet.heading(name), role=sheet.role))
    elif lacking.any():
        sheet.note(
            say.TAP_ASSUMED(column=sheet.heading(name), neutral=_NEUTRAL, step_pct=_STEP_PCT, role=sheet.role)
        )
    steps = positions - np.nan_to_num(neutral, nan=_NEUTRAL)
    # The taps are on the primary winding, whose turns divide the voltage.
    turns = 1 - steps * np.nan_to_num(step_pct, nan=_STEP_PCT) / 100
    beyond = (turns < neutral_pu / _HIGHEST_PU) | (turns > neutral_pu / _LOWEST_PU)
    sheet.note_cells(say.TAP_TOO_FAR, name, beyond & ~lacking)
    return np.asarray(neutral_pu / np.where(beyond, np.nan, turns))
