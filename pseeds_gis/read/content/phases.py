"""The phases of a layer's rows."""

import numpy as np

from pseeds_gis.read.table.cells import Texts, per_value
from pseeds_gis.read.table.phase_words import phase_meanings
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import content as say


def read_phases(sheet: Sheet) -> Texts:
    """Per row: letters from "ABC", "N" for a neutral alone, a count from "123", or "" if blank."""
    phases, ambiguous = phase_meanings(sheet.text("phases"), sheet.io.phase_numbers)
    if ambiguous:
        sheet.note(say.PHASES_AMBIGUOUS(column=sheet.heading("phases")))
    unknown = np.asarray(phases == "?")
    sheet.note_cells(say.PHASES_UNKNOWN, "phases", unknown, role=sheet.role)
    phases[unknown] = ""
    return phases


def unit_phases(sheet: Sheet, name: str) -> Texts:
    """The same of a transformer, where a bare number is a count, and what is not understood is blank."""
    phases = phase_meanings(sheet.text(name), "count" if name == "phase_count" else sheet.io.phase_numbers)[0]
    unknown = np.asarray(phases == "?")
    first = unknown & (np.cumsum(unknown) == 1)
    sheet.note_cells(say.UNIT_PHASES_UNKNOWN, name, first, role=sheet.role, name=name)
    phases[unknown | (phases == "N")] = ""
    return phases


def first_phases(phases: Texts) -> Texts:
    """Counts as letters: two phases are AB."""
    return per_value(phases, lambda text: "ABC"[: int(text)] if text.isdigit() else text)
