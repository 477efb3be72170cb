"""What kind of transformer an edited row asks for."""

import math
from typing import Any

import numpy as np

from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.read.content.systems import system_named
from pseeds_gis.read.layers import ONE_PHASE_IN, TRANSFORMER
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.wording import Phrase, listing, numbers
from pseeds_gis.study.edits.draft import Draft
from pseeds_gis.study.edits.rows import Rows
from solver.model.laterals import widened

#: The fields that say so.
TYPE_FIELDS = ("kva", "system", "phases", "volts_ln")


def typed_unit(
    draft: Draft, rows: Rows, row: int, node: int, *, retyped: bool, is_source: bool
) -> dict[str, Any]:
    """Its row of a network's `units`. `retyped` says that one of TYPE_FIELDS was edited.

    A generator or an inverter is of whatever type its row says.
    """
    now, standing = rows.now.iloc[row], draft.record.network.transformers
    system, kva = _system(draft, row, now["system"]), now["kva"]
    phase = _phase(draft, rows, row, system)
    was_single = rows.was[row] >= 0 and rows.before("system", row) == "1ph"
    was_phase = int(phase_masks([rows.before("phases", row)])[0]) if was_single else 0
    retyped = retyped or (was_single and phase not in (0, was_phase))

    def unit(like: int = -1) -> dict[str, Any]:
        phases = {"1ph": PHASE_NAMES[phase], "split": "AB", "3ph": "ABC"}[system]
        unit = {"trafo_id": rows.ids[row], "node": node, "system": system, "phases": phases}
        unit |= {"kva": kva, "volts_ln": now["volts_ln"], "unsized": like < 0 and math.isnan(kva)}
        unit |= {"mv_phase": phase * (system == "split"), "was_phases": PHASE_NAMES[was_phase]}
        return unit | {"like": standing["trafo_id"].iat[like] if like >= 0 else ""}

    if is_source:
        return unit() | {"like": rows.ids[row], "unsized": False, "mv_phase": 0}
    unchanged = rows.was[row] >= 0 and not retyped
    if unchanged and rows.before("unit", row) >= 0:
        return unit(rows.before("unit", row))
    table = draft.catalogue.transformers
    offered = (table["system"] == system).to_numpy()
    alike = np.isclose(standing["kva"], kva) & (standing["system"] == system).to_numpy()
    alike &= (standing["source"] == TRANSFORMER).to_numpy()
    alike &= (system != "1ph") | (phase == 0) | (phase_masks(standing["phases"]) == phase)
    volts_ln = standing["volts_ln"].fillna(draft.settings.network.volts_ln)
    alike &= np.isclose(volts_ln, now["volts_ln"]) | math.isnan(now["volts_ln"])
    if not unchanged and (here := alike & (standing["node"].to_numpy() == node)).any():
        return unit(int(here.argmax()))
    if (offered & np.isclose(table["kva"], kva)).any():
        return unit()
    if alike.any():
        return unit(int(alike.argmax()))
    if not offered.any():
        draft.fault(
            say.UNKNOWN_UNIT(kind=system, choices=listing(table["system"].unique())), "transformers", row
        )
    elif not math.isnan(kva):
        kind = Phrase("{kva:g} kVA{system}", kva=kva, system=f" {system}" * (table["system"].nunique() > 1))
        sizes = numbers(table["kva"][offered])
        draft.fault(say.UNKNOWN_UNIT(kind=kind, choices=sizes), "transformers", row)
    return unit()


def _system(draft: Draft, row: int, text: str) -> str:
    usual = draft.settings.network.systems[0]
    system = system_named(text) if text.strip() else usual
    if system == ONE_PHASE_IN:
        return "split" if usual == "split" else "1ph"
    if system not in ("3ph", "split", "1ph"):
        draft.fault(say.NOT_A_SYSTEM(text=text), "transformers", row)
        return usual
    return system


def _phase(draft: Draft, rows: Rows, row: int, system: str) -> int:
    """Letters that are left over from another system count as blank."""

    def is_typed(field: str) -> bool:
        text = rows.now[field].iat[row].strip()
        return bool(text and (rows.was[row] < 0 or text != rows.before(field, row)))

    # Either field may be edited: as in the input, one letter on a split-phase unit is its primary's phase.
    lettered = is_typed("phases") and (system != "split" or len(rows.now["phases"].iat[row].strip()) == 1)
    by_primary = not lettered and (system == "split" or is_typed("mv_phases"))
    field = "mv_phases" if by_primary else "phases"
    text = rows.now[field].iat[row].strip()
    mask = int(phase_masks([text.upper()])[0])
    single = mask.bit_count() == 1 and text.upper().removesuffix("N") == PHASE_NAMES[mask]
    if by_primary and draft.settings.primary.least_phases > 1 and mask.bit_count() == 2:
        mask, single = int((widened(np.arange(mask + 1), 2) == mask).argmax()), True
    if is_typed(field) and system != "3ph" and not single:
        draft.fault(say.NOT_ONE_PHASE(field=field, text=text, system=system), "transformers", row)
    return mask if single and system != "3ph" else 0
