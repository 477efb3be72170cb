"""The fields that say what kind of transformer a row is."""

from typing import Any

import numpy as np

from pseeds_gis.network.arrays import objects, pick
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.network.rows import rows_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.equipment import ohm_per_pct
from solver.problem import Ints


def system_fields(outcome: Outcome, nodes: Ints, shown: Ints) -> dict[str, Any]:
    """For the units of types `shown` at `nodes`."""
    types, sale, standing = (
        outcome.problem.transformers,
        outcome.sale.transformers,
        outcome.network.transformers,
    )
    standing_types = outcome.problem.nodes.existing[standing["node"].to_numpy(int)]

    def of_type(column: str, on_sale: Any) -> Any:
        values = np.empty(len(types.kva), dtype=object)
        values[standing_types], values[: len(sale)] = standing[column], on_sale
        return values[shown]

    system, phases = (of_type(column, sale[column]) for column in ("system", "phases"))
    volts_ln = of_type("volts_ln", sale["volts_ln"]).astype(float)
    volts_ln = np.nan_to_num(volts_ln, nan=outcome.settings.network.volts_ln)
    ohm = ohm_per_pct(types.kva[shown], volts_ln, phase_masks(phases))
    # A split-phase unit that stands has the primary phase of the input, or none that is known.
    here = rows_of(nodes, standing["node"])
    stood_split = (system == "split") & (pick(objects(standing["system"]), here) == "split")
    mv_phases = np.where(system == "split", PHASE_NAMES[outcome.evaluation.mv_phases[nodes]], phases)
    known = pick(objects(standing["mv_phases"]), here)
    given = (
        np.zeros(len(nodes), bool) if outcome.design.mv_phase is None else outcome.design.mv_phase[nodes] > 0
    )
    return {
        "system": system,
        "phases": phases,
        "mv_phases": np.where(stood_split & ~given, known, mv_phases),
        "volts_ln": volts_ln,
        "units": of_type("units", 1).astype(int),
        "bank_kva": of_type("bank_kva", ""),
        "r_pct": types.r_ohm[shown] / ohm,
        "x_pct": types.x_ohm[shown] / ohm,
    }
