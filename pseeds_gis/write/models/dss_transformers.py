"""Each system of transformer in OpenDSS, on a primary bus that the load cannot move."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from pseeds_gis.schema.tables import records
from pseeds_gis.write.models.circuits import PHASES
from pseeds_gis.write.text import number_text

PRIMARY = "primary"


def parts_of(units: pd.DataFrame) -> pd.DataFrame:
    """A row for each Transformer element: one for a unit, and one for each unit of a bank."""
    banked = (units["units"] > 1) | ((units["system"] == "3ph") & (units["phases"] != PHASES))
    parts = [
        units[banked & units["phases"].str.contains(phase)].assign(
            system="1ph",
            phases=phase,
            mv_phases=phase,
            suffix=f"_{phase.lower()}",
            no_load_w=units["no_load_w"] * units[f"rated_{phase}"] / units["kva"],
            kva=units[f"rated_{phase}"],
        )
        for phase in PHASES
        if (banked & units["phases"].str.contains(phase)).any()
    ]
    return pd.concat([units[~banked].assign(suffix=""), *parts]).sort_index(kind="stable")


def transformer_commands(
    parts: pd.DataFrame, names: list[str], buses: list[str], mv_kv: float
) -> Iterator[str]:
    yield "! Each core's loss is a resistor on the primary, so that it drops no voltage, as in the plan."
    for name, unit in zip(names, records(parts), strict=True):
        three_phase = unit.system == "3ph"
        wire = PHASES.index(unit.mv_phases[:1] or "A") + 1
        source, source_kv = (PRIMARY, mv_kv) if three_phase else (f"{PRIMARY}.{wire}.0", mv_kv / math.sqrt(3))
        windings = _windings(unit, source, buses[unit.node], number_text(source_kv))
        yield f"New Transformer.{name} {windings} ppm_antifloat=0{'' if unit.in_service else ' enabled=no'}"
        if unit.in_service and unit.no_load_w > 0:
            core_ohm = number_text((1000 * source_kv) ** 2 / unit.no_load_w)
            at = f"{PRIMARY} phases=3" if three_phase else f"{PRIMARY}.{wire} phases=1"
            yield f"New Reactor.{name} bus1={at} r={core_ohm} x=0"


def _windings(unit: Any, source: str, bus: str, source_kv: str) -> str:
    # OpenDSS refers per cent impedances to the tapped voltage.
    r_pct, x_pct = (100 * value / unit.source_pu**2 for value in (unit.r_pu, unit.x_pu))
    kv, kva, tap = (number_text(value) for value in (unit.volts_ln / 1000, unit.kva, unit.source_pu))
    r, half_r, x = (number_text(value) for value in (r_pct, r_pct / 2, x_pct))
    if unit.system == "split":
        across, between = number_text(1.2 * x_pct), number_text(0.8 * x_pct)
        return (
            f"phases=1 windings=3 buses=[{source} {bus}.1.0 {bus}.0.2] kvs=[{source_kv} {kv} {kv}] "
            f"kvas=[{kva} {kva} {kva}] %rs=[{half_r} {r} {r}] xhl={across} xht={across} xlt={between} "
            f"taps=[1 {tap} {tap}]"
        )
    if unit.system == "1ph":
        ends = f"phases=1 windings=2 buses=[{source} {bus}.{PHASES.index(unit.phases) + 1}.0]"
    else:
        ends = f"phases=3 windings=2 buses=[{source} {bus}.1.2.3.0] conns=[delta wye]"
        kv = number_text(unit.volts_ln * math.sqrt(3) / 1000)
    return (
        f"{ends} kvs=[{source_kv} {kv}] kvas=[{kva} {kva}] %rs=[{half_r} {half_r}] xhl={x} "
        f"maxtap=1.5 mintap=0.5 taps=[1 {tap}]"
    )
