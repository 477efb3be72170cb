"""A transformer's no-load voltage, given in per unit or as the position of its tap."""

import numpy as np

from pseeds_gis.read.names import squash
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.read.table.sheet import Sheet

#: The usual off-load changer: five positions from 1, in which the LV voltage rises with the number.
_POSITIONS, _NEUTRAL, _STEP_PCT = 5, 3, 2.5
_LOWEST_PU, _HIGHEST_PU = 0.5, 1.5


def source_voltages_pu(sheet: Sheet, neutral_pu: float) -> Floats:
    """NaN where none is given. `neutral_pu` is the voltage on the neutral position."""
    if _holds_positions(sheet):
        return _from_positions(sheet, "source_pu", neutral_pu)
    given = sheet.number("source_pu", 0, _HIGHEST_PU)
    remedy = "which is no voltage in per unit, such as 1.025. Map a tap's position as columns.tap_pos."
    low = (given > 0) & (given < _LOWEST_PU)
    sheet.note("error", "value_out_of_range", lambda i: f"{sheet.quote('source_pu', i)}, {remedy}", low)
    return np.where(given > 0, given, _from_positions(sheet, "tap_pos", neutral_pu))


def _holds_positions(sheet: Sheet) -> bool:
    """A column called tap may hold either. Ones alone are per unit, unless a changer is described."""
    if squash(sheet.columns.get("source_pu", "")) != "tap" or "source_pu" in (
        *sheet.spec.values,
        *sheet.spec.scale,
    ):
        return False
    texts = {text.removesuffix(".0").lstrip("+") for text in sheet.text("source_pu")} - {"", "-"}
    whole = all(text.removeprefix("-").isdecimal() and len(text) < 3 for text in texts)
    return whole and bool(texts - {"0", "1"} or sheet.has("tap_mid"))


def _from_positions(sheet: Sheet, name: str, neutral_pu: float) -> Floats:
    positions = sheet.number(name, -99, 99)
    neutral, step_pct = sheet.number("tap_mid", -99, 99), sheet.number("tap_pct", -20, 20)
    if (positions < 0).any():
        neutral = np.nan_to_num(neutral)
    else:
        positions[(positions == 0) & (neutral != 0)] = np.nan  # an export's blank
    lacking = ~np.isnan(positions) & np.isnan(neutral + step_pct)
    remedy = (
        f"Give defaults.tap_mid, the neutral position, and defaults.tap_pct in [layers.{sheet.role}]: the "
        "rise of the LV voltage with each step up, which is negative where it falls."
    )
    if lacking.any() and not np.isin(positions[lacking], np.arange(1, _POSITIONS + 1)).all():
        message = (
            f"The column {sheet.columns.get(name, name)} holds tap positions of an unknown changer. {remedy}"
        )
        sheet.say("error", "tap_unknown", message)
    elif lacking.any():
        message = (
            f"The column {sheet.columns.get(name, name)} is read as tap positions. By default, "
            f"position {_NEUTRAL} is network.source_pu, and each step up adds {_STEP_PCT}%. {remedy}"
        )
        sheet.say("warning", "tap_assumed", message)
    steps = positions - np.nan_to_num(neutral, nan=_NEUTRAL)
    # The taps are on the primary winding, whose turns divide the voltage.
    turns = 1 - steps * np.nan_to_num(step_pct, nan=_STEP_PCT) / 100
    beyond = (turns < neutral_pu / _HIGHEST_PU) | (turns > neutral_pu / _LOWEST_PU)
    fault = "which is further from the neutral position than any tap. Correct it, or tap_mid and tap_pct."
    sheet.note("error", "value_out_of_range", lambda i: f"{sheet.quote(name, i)}, {fault}", beyond & ~lacking)
    return np.asarray(neutral_pu / np.where(beyond, np.nan, turns))
