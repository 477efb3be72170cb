"""Each existing transformer's system, phases and voltage, from its own columns and from what it feeds."""

import math
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.graph.existing.phasing import CARRIES
from pseeds_gis.network.arrays import Bools, Ints, mask_of, objects
from pseeds_gis.network.assets import KVA
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.read.layers import ONE_PHASE_IN
from pseeds_gis.schema.findings import Finding, InputError
from pseeds_gis.schema.messages import existing as say
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import numbers
from pseeds_gis.settings.planning import NetworkSettings

_A, _B, _C, _LEGS, _ALL = 1, 2, 4, 3, 7
#: Nominal voltages this near are one voltage, rounded: 400 V between phases is 230.9 V to the neutral.
_SAME_VOLTS = 0.005
#: A lone figure this near the project's voltage to the neutral is one too: 220 and 240 V beside 230.
_LIKE_VOLTS = 0.06
#: Networks under this voltage to the neutral have a centre tap on their single-phase units.
_CENTRE_TAPPED_BELOW_V = 150.0
_LAYER = "existing_transformers"


def settle_systems(
    units: gpd.GeoDataFrame,
    lines: gpd.GeoDataFrame,
    customers: gpd.GeoDataFrame,
    feeders: tuple[Ints, Ints],
    network: NetworkSettings,
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame, gpd.GeoDataFrame, list[Finding]]:
    """The three tables with every unit's supply settled, and with the legs of split phase called A and B.

    `feeders` has the row of the unit that feeds each line, and each customer; -1 for none.
    """
    of_line, of_customer = feeders
    stated = (lines["phases_given"] & ~lines["phases_blank"] & ~lines["section"]).to_numpy()
    line_masks, given = phase_masks(lines["phases"]), customers["phases_given"].to_numpy()
    strung, loaded = np.zeros((2, len(units) + 1), dtype=np.int64)
    np.bitwise_or.at(strung, of_line[stated], line_masks[stated])
    np.bitwise_or.at(loaded, of_customer[given], phase_masks(customers["phases"])[given])
    used, own = (strung | loaded)[:-1], phase_masks(units["phases"])
    system = np.array(
        [_system(*row, network) for row in zip(records(units), own, used, strict=True)], dtype=object
    )
    split, count = system == "split", np.bitwise_count(own)
    phases = np.select(
        [split, system == "3ph", count == 1, np.bitwise_count(used) == 1],
        [_LEGS, np.where(count > 1, own, _ALL), own, used],
        _A,
    )
    # Some records give everything behind a split-phase unit the letter of its primary phase.
    by_primary = split & (count == 1) & (used == own)
    legs = np.where(count == 2, own, np.where(np.bitwise_count(used) == 2, used, _LEGS))
    c_becomes = np.where(split & (legs & _C > 0), _LEGS & ~legs, _C)
    line_masks = _relabelled(line_masks, of_line, stated, by_primary, c_becomes)
    blank = lines["phases_blank"].to_numpy() & (of_line >= 0)
    line_masks[blank] = phases[of_line[blank]]
    volts_ln = _voltages(units, system, network)
    mv_phases = np.where(split, np.where(count == 1, units["phases"], ""), PHASE_NAMES[phases])
    settled = units.assign(
        system=pd.Series(system, dtype=object),
        phases=pd.Series(PHASE_NAMES[phases], dtype=object),
        mv_phases=units["mv_phases"].mask(~split | (units["mv_phases"] == ""), mv_phases),
        units=np.where((system == "3ph") & (np.bitwise_count(phases) == 2), 2, units["units"]),
        volts_ln=np.where(np.array(volts_ln) == network.volts_ln, np.nan, volts_ln),
    )
    two_only = (np.bitwise_count(used) == 2) & (strung[:-1] == used) & ~mask_of(of_line[blank], len(units))
    return (
        settled,
        lines.assign(phases=pd.Series(PHASE_NAMES[line_masks], dtype=object)),
        _on_legs(customers, of_customer, split, by_primary, c_becomes),
        _findings(units, settled, used, two_only, by_primary | (c_becomes != _C), network),
    )


def _system(unit: Any, own: int, used: int, network: NetworkSettings) -> str:
    """`own` are the phases that the unit names, and `used` those that its lines and customers do."""
    usual = network.systems[0]
    if unit.system == "":
        return "3ph" if used == _ALL else usual
    if unit.system != ONE_PHASE_IN:
        return str(unit.system)
    across = np.fmin(unit.volts, unit.volts_ll)
    if int(used).bit_count() == 2 or math.isclose(across, 2 * network.volts_ln, rel_tol=_LIKE_VOLTS):
        return "split"
    if own and used == own:
        return "1ph"
    return "split" if usual == "split" or network.volts_ln < _CENTRE_TAPPED_BELOW_V else "1ph"


def _relabelled(masks: Ints, unit: Ints, named: Bools, by_primary: Bools, c_becomes: Ints) -> Ints:
    moved = np.where((masks & _C > 0) & (masks != _ALL), masks & ~_C | np.append(c_becomes, _C)[unit], masks)
    return np.where(named, np.where(np.append(by_primary, False)[unit], _LEGS, moved), masks)


def _on_legs(
    customers: gpd.GeoDataFrame, unit: Ints, split: Bools, by_primary: Bools, c_becomes: Ints
) -> gpd.GeoDataFrame:
    """A customer of a split-phase unit takes both legs, unless its layer says otherwise."""
    if not split.any():
        return customers
    before, kva = phase_masks(customers["phases"]), customers[KVA].to_numpy(copy=True)
    masks = _relabelled(before, unit, customers["phases_given"].to_numpy(), by_primary, c_becomes)
    stated = (customers["count_given"] | customers["phases_given"]).to_numpy()
    unstated = ~stated & np.append(split, False)[unit]
    masks[unstated] = _LEGS
    moved, shared = np.flatnonzero(masks != before), unstated | np.append(by_primary, False)[unit]
    renamed = kva[moved] * [1, 1, 0] + kva[moved, 2:] * CARRIES[np.append(c_becomes, _C)[unit[moved]]]
    kva[moved] = np.where(shared[moved, None], kva[moved].sum(axis=1)[:, None] * CARRIES[_LEGS] / 2, renamed)
    phases = pd.Series(PHASE_NAMES[masks], dtype=object)
    return customers.assign(phases=phases, **dict(zip(KVA, kva.T, strict=True)))


def _voltages(units: gpd.GeoDataFrame, systems: Any, network: NetworkSettings) -> list[float]:
    """To the neutral, each rounded to the project's or to that of an earlier unit."""
    known, found, faults = [network.volts_ln], [], []
    for unit, system in zip(records(units), systems, strict=True):
        volts = _volts_ln(unit, system, network.volts_ln)
        if volts is None:
            faults.append(say.DELTA_VOLTAGE().at(_LAYER, unit.trafo_id))
            continue
        found.append(next((v for v in known if math.isclose(v, volts, rel_tol=_SAME_VOLTS)), round(volts, 1)))
        known += [] if found[-1] in known else found[-1:]
    if faults:
        raise InputError(faults)
    return found


def _volts_ln(unit: Any, system: str, usual: float) -> float | None:
    """None for the voltage of a delta."""
    between = not math.isnan(unit.volts_ll)
    figure: float = unit.volts_ll if between else unit.volts
    if not math.isnan(unit.volts_ln) or math.isnan(figure):
        return usual if math.isnan(unit.volts_ln) else float(unit.volts_ln)
    if figure < _CENTRE_TAPPED_BELOW_V:
        return figure
    if system == "split":
        return figure / 2
    if math.isclose(figure / math.sqrt(3), usual, rel_tol=_LIKE_VOLTS):
        return figure / math.sqrt(3)
    to_neutral = math.isclose(figure, usual, rel_tol=_LIKE_VOLTS) and (not between or unit.units > 1)
    if system == "1ph" or (to_neutral):
        return figure
    return None if math.isclose(figure, 240, rel_tol=_SAME_VOLTS) else figure / math.sqrt(3)


def _findings(
    given: gpd.GeoDataFrame,
    units: gpd.GeoDataFrame,
    used: Ints,
    two_only: Bools,
    relabelled: Bools,
    network: NetworkSettings,
) -> list[Finding]:
    """One finding of each kind, at its first unit."""
    blank, system = objects(given["system"]) == "", objects(units["system"])
    doubtful = blank & two_only & (system == "3ph")
    unstated = given[["volts_ln", "volts_ll", "volts"]].isna().all(axis=1).to_numpy()
    others = numbers(sorted(set(units["volts_ln"].dropna())))
    usual, volts = network.systems[0], network.volts_ln
    one_phase_in = (objects(given["system"]) == ONE_PHASE_IN) & (np.bitwise_count(used) != 2)
    cases = (
        (doubtful, say.THREE_PHASE_ASSUMED),
        (blank & ~doubtful & (used != _ALL) & (system == usual), say.SYSTEM_ASSUMED),
        (one_phase_in & (system == "split"), say.CENTRE_TAP_ASSUMED),
        (one_phase_in & (system == "1ph"), say.TWO_WIRES_ASSUMED),
        (relabelled, say.LEGS_RENAMED),
        ((system == "split") & unstated & (volts >= _CENTRE_TAPPED_BELOW_V), say.LEG_VOLTAGE_ASSUMED),
        (units["volts_ln"].notna().to_numpy(), say.OTHER_VOLTAGE),
    )
    values = {"system": usual, "volts": volts, "others": others}
    return [
        message(count=rows.sum(), **values).at(_LAYER, first.trafo_id, first.geometry)
        for rows, message in cases
        for first in records(units[rows].head(1))
    ]
